// Package counts reads files of traffic counts and observed travel times as people
// save them: as text or workbooks, with times in any usual form.
package counts

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/linkwave/linkwave/internal/files/table"
	"github.com/linkwave/linkwave/internal/files/unpack"
)

// largest bounds times and counts, so that their sums stay exact enough.
const largest = 1e15

// Options settle what a file leaves open. The zero value suits most files.
type Options struct {
	CodePage    string // of text that is not Unicode
	DecimalMark string // "." or ","
	TimeFormat  string // one of TimeFormats

	// StartTime is the time of day at time 0, as HH:MM. Without it, times of day in
	// link counts and route times are counted from the earliest.
	StartTime string
	// PeriodS is the start and end of every row, for a file that has no times.
	PeriodS []float64
}

// A file is a table, and what the user must be told of how it was read.
type file struct {
	*table.Table
	options Options
	notes   []string
	units   map[table.Column]float64 // seconds, from a row of units
}

func open(name string, data []byte, options Options, required ...[]string) (*file, error) {
	tableOptions := table.Options{Required: required, CodePage: options.CodePage, DecimalHint: "give --decimal-mark"}
	switch options.DecimalMark {
	case "":
	case ".", ",":
		tableOptions.Decimal = options.DecimalMark[0]
	default:
		return nil, fmt.Errorf("--decimal-mark: want . or , not %q", options.DecimalMark)
	}
	if options.TimeFormat != "" && !slices.Contains(TimeFormats, options.TimeFormat) {
		return nil, fmt.Errorf("--time-format: want one of %s, not %q", strings.Join(TimeFormats, ", "), options.TimeFormat)
	}
	data, err := unpack.One(name, data)
	if err != nil {
		return nil, err
	}
	t, err := table.Read(name, data, tableOptions)
	if err != nil {
		return nil, err
	}
	f := &file{Table: t, options: options, units: map[table.Column]float64{}}
	if t.Note != "" {
		f.note("%s; --encoding names another code page", t.Note)
	}
	return f, nil
}

func (f *file) note(format string, args ...any) {
	f.notes = append(f.notes, f.Name+": "+fmt.Sprintf(format, args...))
}

// errorf is a fault on a line, or in the whole file for line 0.
func (f *file) errorf(line int, format string, args ...any) error {
	return &table.Error{File: f.Name, Line: line, Problem: fmt.Sprintf(format, args...)}
}

func (f *file) noteUnread() {
	const mostNamed = 20
	var names []string
	unread := f.Unread()
	for _, column := range unread[:min(len(unread), mostNamed)] {
		names = append(names, fmt.Sprintf("%.40q", column.Name))
	}
	if len(unread) > mostNamed {
		names = append(names, fmt.Sprintf("%d more", len(unread)-mostNamed))
	}
	if names != nil {
		f.note("columns not read: %s", strings.Join(names, ", "))
	}
}

// dataRows passes over a row of units below the header, and rows of totals, which
// are known by their label.
func (f *file) dataRows(label table.Column) iter.Seq[table.Row] {
	return func(yield func(table.Row) bool) {
		first := true
		for row := range f.Rows() {
			switch {
			case first && f.readUnits(row):
				f.note("line %d was read as units, as it has no numbers", row.Line)
			case isTotal(row.Peek(label)):
				f.note("line %d was passed over, as it is a total", row.Line)
			case !yield(row):
				return
			}
			first = false
		}
	}
}

func (f *file) readUnits(row table.Row) bool {
	for c := range table.Column(len(f.Header)) {
		if strings.ContainsAny(row.Peek(c), "0123456789") {
			return false
		}
	}
	for c := range table.Column(len(f.Header)) {
		f.units[c] = namedUnit(row.Peek(c))
	}
	return true
}

// unit returns the seconds in the unit that a column states, or 0.
func (f *file) unit(c table.Column) float64 { return cmp.Or(f.units[c], namedUnit(f.Header[c])) }

func isTotal(label string) bool {
	return slices.Contains([]string{"total", "totals", "grandtotal", "sum", "summe", "gesamt"}, table.Key(label))
}
