package demand

import (
	"slices"
	"strings"

	"github.com/linkwave/linkwave/internal/files/table"
	"github.com/linkwave/linkwave/internal/files/textfile"
	"github.com/linkwave/linkwave/server/internal/format/draft"
)

var totalNames = []string{"total", "totals", "sum", "grandtotal", "all"}

func isTotal(id string) bool { return slices.Contains(totalNames, table.Key(id)) }

// asMatrix returns a file's table if its header is a row of destinations, and each of
// its rows starts with an origin. Otherwise it returns nil.
func (x *Demand) asMatrix(f *file) *table.Table {
	if f.routes || f.File.Err != nil || x.HoldsPairs(f.File) {
		return nil
	}
	text, _, err := textfile.DecodeAs(f.File.Data, x.draft.Options.Encoding)
	if err != nil {
		return nil
	}
	text = textfile.UnixLines(text)
	const mostTitleLines = 10
	for skipped := range mostTitleLines {
		// Empty lines in place of a title keep the lines' numbers.
		t, err := table.Read(f.File.Name, []byte(strings.Repeat("\n", skipped)+text), x.draft.Options.Table(nil))
		if err == nil && isMatrix(t) {
			return t
		}
		_, text, _ = strings.Cut(text, "\n")
	}
	return nil
}

// isMatrix wants most origins among the destinations, or else only whole numbers for
// both under a corner that is none. A list without a header has neither.
func isMatrix(t *table.Table) bool {
	whole := func(id string) bool { return id != "" && strings.Trim(id, "0123456789") == "" }
	destinations, numbered := map[string]bool{}, true
	for _, heading := range t.Header[1:] {
		if id := table.CleanID(heading); id != "" && !isTotal(id) {
			if destinations[id] {
				return false
			}
			destinations[id], numbered = true, numbered && whole(id)
		}
	}
	var rows, shared int
	for cells := range t.Rows() {
		if id := table.CleanID(cells.Peek(0)); !isTotal(id) {
			rows++
			numbered = numbered && whole(id)
			if destinations[id] {
				shared++
			}
		}
	}
	if draft.StartsWithDigit(t.Header[0]) {
		return rows > 2 && shared == rows && rows == len(destinations)
	}
	return rows > 0 && len(destinations) > 0 && (2*shared > max(rows, len(destinations)) || numbered)
}

func (x *Demand) readMatrix(f *file, t *table.Table) error {
	if err := x.draft.Begin(f.File, 0); err != nil {
		return err
	}
	at := draft.Where{File: t.Name}
	mode := x.mode(f.Mode, at)
	if mode == nil {
		return at.Errorf("the demand has over %d modes", MostModes)
	}
	for cells := range t.Rows() {
		origin, before := draft.ShortID(cells, 0), len(f.rows)
		for c := 1; c < len(t.Header); c++ {
			volume, destination := draft.Amount(cells, t, table.Column(c)), table.CleanID(t.Header[c])
			if volume > 0 && !isTotal(origin) && !isTotal(destination) {
				f.rows = append(f.rows, row{
					origin: origin, destination: draft.Clip(destination), mode: mode, volume: f.Factor * volume, departs: f.Departs, line: cells.Line,
				})
			}
		}
		if err := x.draft.Budget.Reserve(int64(len(f.rows)-before) * draft.BytesPerRow); err != nil {
			return err
		}
	}
	f.ids = zoneIDs
	x.draft.Note(draft.Assumed, "matrix", "%s was read as a matrix, with a row for each origin and a column for each destination, totals aside", t.Name)
	return t.Err()
}
