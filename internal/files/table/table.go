// Package table reads delimited text as people and spreadsheets save it: in any
// encoding and line ending, with commas, semicolons, tabs or bars, decimal commas,
// padding, empty rows, a title above the header, and names in any case.
//
// A table keeps its first error, so a reader checks once:
//
//	t, err := table.Read("counts.csv", data, table.Options{Required: [][]string{{"time_s", "time"}}})
//	time := t.Column("time_s", "time")
//	for row := range t.Rows() {
//		times = append(times, row.Number(time))
//	}
//	err = t.Err()
//
// Unread then lists the columns that the reader passed over, to tell the user.
package table

import (
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/linkwave/linkwave/internal/files/textfile"
)

// Options say what to look for, and settle what a file leaves open.
type Options struct {
	// Required lists the columns, each by its possible names, that mark the header.
	Required [][]string
	// CodePage is for text that is not Unicode. Empty means Windows-1252, with a note.
	CodePage string
	// Decimal is '.' or ','. Zero leaves it to the file's numbers.
	Decimal byte
	// DecimalHint ends the message about an ambiguous number, to name an option.
	DecimalHint string
}

// An Error is a fault at a place in a file.
type Error struct {
	File    string
	Line    int // 0 for the whole file
	Problem string
}

func (e *Error) Error() string {
	if e.Line == 0 {
		return e.File + ": " + e.Problem
	}
	return fmt.Sprintf("%s line %d: %s", e.File, e.Line, e.Problem)
}

// A Table is a header and the text of the rows below it.
type Table struct {
	Name   string
	Header []string // as written
	Note   string   // an assumption to show the user, or empty

	options    Options
	columns    map[string][]Column // by Key
	twins      map[Column][]Column // the repeats of each column that was asked for
	read       []bool              // by column
	headerLine int
	body       scanner
	marks      []Evidence // by column; gathered when first needed
	fileMarks  Evidence
	err        error
}

// A Column is an index into the header. Every cell of Absent is blank.
type Column int

// Absent stands for a column that a table lacks.
const Absent Column = -1

// titleLines is how far down the header may stand.
const titleLines = 100

// Read finds the header: the first line that has all required columns.
func Read(name string, data []byte, options Options) (*Table, error) {
	text, note, err := textfile.DecodeAs(data, options.CodePage)
	if err != nil {
		return nil, &Error{File: name, Problem: err.Error()}
	}
	text = textfile.UnixLines(text)
	var nearest *Table
	nearestScore := 0
	for line := 1; line <= titleLines && text != ""; {
		first, rest, _ := strings.Cut(text, "\n")
		if t, score := bestHeader(first, options.Required); score > nearestScore {
			t.Name, t.Note, t.options, t.headerLine = name, note, options, line
			t.body.text, t.body.line = rest, line+1
			t.twins, t.read = map[Column][]Column{}, make([]bool, len(t.Header))
			if t.missing(options.Required) == nil {
				return t, nil
			}
			nearest, nearestScore = t, score
		}
		text, line = rest, line+1
	}
	if nearest == nil {
		return nil, &Error{File: name, Problem: "the file is empty: it needs a header that names its columns"}
	}
	return nil, &Error{name, nearest.headerLine, fmt.Sprintf("the header needs a column %s, but has %.200q",
		strings.Join(nearest.missing(options.Required), " or "), strings.Join(nearest.Header[:min(len(nearest.Header), 30)], ", "))}
}

// bestHeader splits a line at the delimiter that yields the most required columns,
// and then the most columns.
func bestHeader(line string, required [][]string) (best *Table, bestScore int) {
	for _, delimiter := range []byte(",;\t|") {
		s := scanner{text: line, delimiter: delimiter}
		cells, problem := s.next(nil)
		if problem != "" || blank(cells) {
			continue
		}
		t := &Table{Header: cells, body: scanner{delimiter: delimiter}, columns: map[string][]Column{}}
		for i, cell := range cells {
			key := Key(cell)
			t.columns[key] = append(t.columns[key], Column(i))
		}
		score := len(cells)
		for _, names := range required {
			if t.find(names) != nil {
				score += mostColumns
			}
		}
		if score > bestScore {
			best, bestScore = t, score
		}
	}
	return best, bestScore
}

// Rows yields the rows that are not empty, and stops at the first error. A row is
// valid until the next one. Cells missing from its end are blank.
func (t *Table) Rows() iter.Seq[Row] {
	return func(yield func(Row) bool) {
		var cells []string
		for s := t.body; t.err == nil && s.text != ""; {
			line, problem := s.line, ""
			cells, problem = s.next(cells[:0])
			switch {
			case problem != "":
				t.fail(line, problem)
			case t.holdsNoData(cells):
			case len(cells) > len(t.Header) && !blank(cells[len(t.Header):]):
				t.fail(line, fmt.Sprintf("the row has %d cells but the header has %d: put quotes round a value that holds %q",
					len(cells), len(t.Header), s.delimiter))
			case !yield(Row{Line: line, table: t, cells: cells}):
				return
			}
		}
	}
}

// Err returns the first error of Column, Rows or a Row's method. It is an *Error.
func (t *Table) Err() error { return t.err }

func (t *Table) fail(line int, problem string) {
	if t.err == nil {
		t.err = &Error{t.Name, line, problem}
	}
}

func (t *Table) holdsNoData(cells []string) bool {
	return blank(cells) || t.repeatsHeader(cells) || strings.HasPrefix(cells[0], "#") && blank(cells[1:])
}

// repeatsHeader is true where files were joined.
func (t *Table) repeatsHeader(cells []string) bool {
	return slices.EqualFunc(cells, t.Header, func(cell, name string) bool { return strings.TrimPrefix(cell, "\ufeff") == name })
}

func blank(cells []string) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool { return cell != "" })
}
