package settings

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/linkwave/linkwave/internal/files/table"
	"github.com/linkwave/linkwave/server/internal/format/draft"
)

var sectionStart = regexp.MustCompile(`^[ "]*\[([^\]]*)\][ "]*([,;\t|]|$)`)

// readSections reads a settings.csv. A line that starts with [name] is the header of a
// section. Without any, the file is one table.
func (doc *document) readSections(f *draft.File, text string) error {
	lines := strings.SplitAfter(text, "\n")
	var starts []int
	for i, line := range lines {
		if sectionStart.MatchString(strings.TrimSuffix(line, "\n")) {
			starts = append(starts, i)
		}
	}
	if starts == nil {
		return doc.readTable(f.Name, "", text, 0, flatColumns)
	}
	for i, start := range starts {
		end := len(lines)
		if i+1 < len(starts) {
			end = starts[i+1]
		}
		title := sectionStart.FindStringSubmatch(strings.TrimSuffix(lines[start], "\n"))[1]
		if err := doc.readTable(f.Name, title, strings.Join(lines[start:end], ""), start, nil); err != nil {
			return err
		}
	}
	return nil
}

// flatColumns find the header of a settings.csv without sections, below any title.
var flatColumns = []string{"key", startHour, "length_unit", "speed_unit", "number_of_iterations"}

// readTable makes a record of each row, or of each setting where rows are keys and values.
func (doc *document) readTable(file, title, text string, linesAbove int, markers []string) error {
	t, err := table.Read(file, []byte(text), doc.Options.Table([][]string{markers}))
	if err != nil {
		t, err = table.Read(file, []byte(text), doc.Options.Table(nil))
	}
	if err != nil {
		return err
	}
	section, key, value := t.Column("section"), t.Column("key"), t.Column("value")
	for row := range t.Rows() {
		at := draft.Where{File: file, Line: linesAbove + row.Line}
		if err := doc.Budget.Reserve(int64(len(t.Header)) * draft.BytesPerPoint); err != nil {
			return err
		}
		if key != table.Absent && value != table.Absent {
			doc.newRecord(row.Text(section), at, nil).add(row.Text(key), row.Text(value), at.Line)
			continue
		}
		r := doc.newRecord(title, at, nil)
		for c, name := range t.Header {
			r.add(cmp.Or(name, fmt.Sprintf("column %d", c+1)), row.Peek(table.Column(c)), at.Line)
		}
	}
	if fault, ok := errors.AsType[*table.Error](t.Err()); ok {
		fault.Line += linesAbove
	}
	return t.Err()
}
