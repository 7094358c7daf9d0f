package table

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// A Row is one record. A method that finds a fault records it in the table and
// returns a zero value.
type Row struct {
	Line int // where the row starts, from 1

	table *Table
	cells []string
}

// Fail records a fault in this row, which ends the table's rows.
func (r Row) Fail(format string, args ...any) { r.table.fail(r.Line, fmt.Sprintf(format, args...)) }

// Text returns a cell without padding.
func (r Row) Text(c Column) string {
	if c < 0 || int(c) >= len(r.table.read) {
		return ""
	}
	r.table.read[c] = true
	cell := r.Peek(c)
	for _, twin := range r.table.twins[c] {
		r.table.read[twin] = true
		switch other := r.Peek(twin); {
		case isMissing(cell) && other != "":
			cell = other
		case !isMissing(other) && !sameValue(cell, other):
			r.Fail("two columns are named %.60q and they differ: %.40q and %.40q", r.table.Header[c], cell, other)
		}
	}
	return cell
}

func sameValue(a, b string) bool {
	if a == b {
		return true
	}
	x, problemA := ParseNumber(a, func() byte { return 0 })
	y, problemB := ParseNumber(b, func() byte { return 0 })
	return x == y && problemA == "" && problemB == ""
}

// Peek returns a cell without counting its column as read.
func (r Row) Peek(c Column) string {
	if c < 0 || int(c) >= len(r.cells) {
		return ""
	}
	cell := r.cells[c]
	// ="007" is how a file makes a spreadsheet keep text as text.
	if len(cell) >= 3 && strings.HasPrefix(cell, `="`) && strings.HasSuffix(cell, `"`) {
		return cell[2 : len(cell)-1]
	}
	return cell
}

// OptionalID returns a cell as CleanID does.
func (r Row) OptionalID(c Column) string { return CleanID(r.Text(c)) }

// ID is OptionalID for a cell that must not be blank.
func (r Row) ID(c Column) string {
	id := r.OptionalID(c)
	if id == "" {
		r.Fail("%s is blank", r.name(c))
	}
	return id
}

// CleanID undoes what data frames do to a column of ids: 12.0 and 1.2e+01 are 12, and
// NULL and NaN are blank.
func CleanID(id string) string {
	if strings.EqualFold(id, "null") || strings.EqualFold(id, "nan") {
		return ""
	}
	if i := strings.IndexAny(id, ".,"); i > 0 && digits(strings.TrimPrefix(id[:i], "-")) && (id[i+1:] == "0" || id[i+1:] == "00") {
		return id[:i]
	}
	// R and NumPy write all the digits. A spreadsheet's 1.23457E+11 has lost some.
	if mantissa, _, found := strings.Cut(id, "e+"); found && mantissa != "" && digits(mantissa[:1]) {
		if value, err := strconv.ParseFloat(id, 64); err == nil && value == math.Floor(value) && value < 1e15 {
			return strconv.FormatFloat(value, 'f', 0, 64)
		}
	}
	return id
}

// OptionalNumber returns a finite number, or false for a blank cell.
func (r Row) OptionalNumber(c Column) (float64, bool) {
	cell := r.Text(c)
	if isMissing(cell) {
		return 0, false
	}
	return r.parse(c, cell, cell)
}

// Measure is OptionalNumber for a cell that may end in a unit, such as "25 mph".
// The unit of a bare number is empty.
func (r Row) Measure(c Column) (value float64, unit string, given bool) {
	cell := r.Text(c)
	if isMissing(cell) {
		return 0, "", false
	}
	number, unit := cutUnit(cell)
	value, given = r.parse(c, cell, number)
	return value, unit, given
}

// parse reads the number in a cell.
func (r Row) parse(c Column, cell, number string) (float64, bool) {
	value, problem := ParseNumber(number, func() byte { return r.table.decimal(c, number) })
	if problem == Ambiguous && r.table.options.DecimalHint != "" {
		problem += ", or " + r.table.options.DecimalHint
	}
	if problem != "" {
		r.Fail("%s %.40q %s", r.name(c), cell, problem)
	}
	return value, problem == ""
}

// Number is OptionalNumber for a cell that must not be blank.
func (r Row) Number(c Column) float64 {
	value, ok := r.OptionalNumber(c)
	if !ok {
		r.Fail("%s needs a number, but is %.40q", r.name(c), r.Text(c))
	}
	return value
}

// Bool returns a truth value; given is false for a blank cell.
func (r Row) Bool(c Column) (value, given bool) {
	switch cell := strings.ToLower(r.OptionalID(c)); cell {
	case "1", "true", "t", "yes", "y", "wahr", "vrai", "verdadero":
		return true, true
	case "0", "false", "f", "no", "n", "falsch", "faux", "falso":
		return false, true
	default:
		if !isMissing(cell) {
			r.Fail("%s must be true or false, not %.40q", r.name(c), r.Text(c))
		}
		return false, false
	}
}

func (r Row) name(c Column) string {
	if c < 0 {
		return "a column that the header lacks"
	}
	return fmt.Sprintf("%.60s", r.table.Header[c])
}

func isMissing(cell string) bool {
	if len(cell) > 4 {
		return false
	}
	switch strings.ToLower(cell) {
	case "", "null", "nan", "na", "n/a", "#n/a", "none", "-", `\n`, "<na>":
		return true
	}
	return false
}
