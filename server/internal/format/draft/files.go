package draft

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/linkwave/linkwave/internal/files/table"
	"github.com/linkwave/linkwave/internal/files/textfile"
	"github.com/linkwave/linkwave/server/internal/faults"
)

// Begin reserves the memory for reading a file, and counts it as read.
func (d *Draft) Begin(f *File, bytesPerLine int64) error {
	if err := d.ctx.Err(); err != nil {
		return err
	}
	if f.Err != nil {
		return Where{File: f.Name}.Errorf("%v", f.Err)
	}
	f.Read = true
	lines := 1 + max(bytes.Count(f.Data, []byte("\n")), bytes.Count(f.Data, []byte("\r")))
	return d.Budget.Reserve(8*int64(len(f.Data)) + int64(lines)*bytesPerLine)
}

func (d *Draft) noteEncoding(f *File, note string) {
	if note != "" {
		d.Note(Assumed, "encoding", "%s: %s; --encoding names another code page", f.Name, note)
	}
}

// Text returns a file's text, with line feeds.
func (d *Draft) Text(f *File, bytesPerLine int64) (string, error) {
	if err := d.Begin(f, bytesPerLine); err != nil {
		return "", err
	}
	text, note, err := textfile.DecodeAs(f.Data, d.Options.Encoding)
	if err != nil {
		return "", Where{File: f.Name}.Errorf("%v", err)
	}
	d.noteEncoding(f, note)
	return textfile.UnixLines(text), nil
}

// WithTable hands a file's table to read, and returns the first fault found in it.
// A nil file is an optional one that the folder lacks.
func (d *Draft) WithTable(f *File, bytesPerLine int64, required [][]string, read func(*table.Table)) error {
	if f == nil {
		return nil
	}
	if err := d.Begin(f, bytesPerLine); err != nil {
		return err
	}
	t, err := table.Read(f.Name, f.Data, d.Options.Table(required))
	if err != nil {
		return err
	}
	d.noteEncoding(f, t.Note)
	read(t)
	if t.Err() == nil {
		d.noteUnreadColumns(t)
	}
	return t.Err()
}

// Dispense turns a fault in a file that the scenario can do without into a warning.
// It returns any other error.
func (d *Draft) Dispense(f *File, err error) error {
	fault, ok := errors.AsType[*table.Error](err)
	if !ok {
		return err
	}
	f.Read, f.broken = false, true
	d.Note(Warning, "broken_files", "a file that is not needed was passed over: %v", fault)
	return nil
}

// OptionalTable is WithTable for the table of a given name. An empty file has no rows.
func (d *Draft) OptionalTable(stem string, required [][]string, read func(*table.Table)) error {
	f := First(d.Folder.Tables(stem).Nearest())
	if f != nil && f.IsEmpty() {
		return nil
	}
	return d.WithTable(f, BytesPerRow, required, read)
}

// SpareTable is OptionalTable for one that the scenario can do without if it is broken.
func (d *Draft) SpareTable(stem string, required [][]string, read func(*table.Table)) error {
	return d.Dispense(First(d.Folder.Tables(stem).Nearest()), d.OptionalTable(stem, required, read))
}

// Amount returns a cell that must not be negative, or NaN if it is blank.
func Amount(row table.Row, t *table.Table, c table.Column) float64 {
	value, ok := row.OptionalNumber(c)
	if !ok {
		return math.NaN()
	}
	if value < 0 || value > Largest {
		row.Fail("%.60s must be from 0 to %g, not %g", t.Header[c], Largest, value)
	}
	return value
}

// ShortID returns a cell that goes into the scenario as an id.
func ShortID(row table.Row, c table.Column) string {
	id := row.ID(c)
	if len(id) > longestID {
		row.Fail("the id %.40q... has over %d bytes", id, longestID)
	}
	return id
}

// Known is false for NaN, which stands for a blank.
func Known(value float64) bool { return !math.IsNaN(value) }

// Or returns the value, or the fallback if it is unknown.
func Or(value, fallback float64) float64 {
	if Known(value) {
		return value
	}
	return fallback
}

// StartsWithDigit is false for empty text.
func StartsWithDigit(line string) bool { return line != "" && line[0] >= '0' && line[0] <= '9' }

// DemandFiles returns the files that the options name, or nil.
func (d *Draft) DemandFiles() (Folder, error) {
	var chosen Folder
	for i, name := range d.Options.DemandFiles {
		found, field := d.Folder.Called(name), fmt.Sprintf("options.demand_files[%d]", i)
		if found == nil {
			return nil, faults.One(field, "no file is named %s; the files are %s", faults.Quote(name), d.Folder.Names())
		}
		if slices.Contains(chosen, found[0]) {
			return nil, faults.One(field, "%s is named twice", faults.Quote(name))
		}
		chosen = append(chosen, found...)
	}
	return chosen, nil
}

// OneOf picks among files of demand that may be alternatives, such as AM and PM.
func (d *Draft) OneOf(candidates Folder) Folder {
	if len(candidates) > 1 {
		d.Note(Warning, "demand_files", "of %s, only the first was read: choose one or add up several with --demand-file", candidates.Names())
	}
	return candidates[:min(1, len(candidates))]
}
