package table

import (
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Ambiguous is ParseNumber's problem with a number such as 1,234.
const Ambiguous = "is ambiguous, as its mark may set off decimals or thousands: write it without a thousands mark or with four decimals"

var typography = strings.NewReplacer("\u2212", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "\u2019", " ", "'", " ")

// ParseNumber reads a finite number with either decimal mark, and with or without
// thousands marks. Where the text fits both conventions it asks for the decimal
// mark, which may be 0 for unknown. A problem completes a sentence about the text.
func ParseNumber(text string, decimal func() byte) (value float64, problem string) {
	if digits(text) {
		if value, ok := parseWith(text, '.'); ok {
			return value, ""
		}
	}
	point, pointOK := parseWith(text, '.')
	comma, commaOK := parseWith(text, ',')
	switch {
	case pointOK && (!commaOK || point == comma):
		return point, ""
	case commaOK && !pointOK:
		return comma, ""
	case !pointOK:
		return 0, "is not a finite number"
	}
	switch decimal() {
	case '.':
		return point, ""
	case ',':
		return comma, ""
	}
	return 0, Ambiguous
}

// parseWith reads a number whose decimal mark is known.
func parseWith(text string, decimal byte) (float64, bool) {
	if strings.ContainsFunc(text, func(r rune) bool { return r > 127 || r == '\'' }) {
		text = strings.TrimSpace(typography.Replace(text))
	}
	whole, fraction, hasFraction := strings.Cut(text, string(decimal))
	if at := strings.IndexAny(whole, "., "); at >= 0 {
		groups := strings.Split(whole, whole[at:at+1])
		lead := strings.TrimLeft(groups[0], "+-")
		if !digits(lead) || len(lead) > 3 || lead[0] == '0' {
			return 0, false
		}
		for _, group := range groups[1:] {
			if len(group) != 3 || !digits(group) {
				return 0, false
			}
		}
		text = strings.Join(groups, "") + "." + fraction
	} else if hasFraction && decimal != '.' {
		text = whole + "." + fraction
	}
	value, err := strconv.ParseFloat(text, 64)
	return value, err == nil && !math.IsInf(value, 0) && !math.IsNaN(value) && !strings.ContainsAny(text, "xX_")
}

// cutUnit splits a cell after its last digit, if a word follows.
func cutUnit(cell string) (number, unit string) {
	end := strings.LastIndexAny(cell, "0123456789") + 1
	unit = strings.TrimSpace(cell[end:])
	if first, _ := utf8.DecodeRuneInString(unit); end == 0 || !unicode.IsLetter(first) {
		return cell, ""
	}
	return cell[:end], unit
}

func digits(text string) bool {
	return text != "" && !strings.ContainsFunc(text, func(r rune) bool { return r < '0' || r > '9' })
}

// Evidence records which decimal marks a set of numbers has shown beyond doubt.
type Evidence struct{ point, comma bool }

// Add takes in what one cell shows.
func (e *Evidence) Add(cell string) {
	if len(cell) > 40 || !strings.ContainsAny(cell, ".,") || e.point && !strings.Contains(cell, ",") {
		return
	}
	_, pointOK := parseWith(cell, '.')
	_, commaOK := parseWith(cell, ',')
	e.point = e.point || pointOK && !commaOK
	e.comma = e.comma || commaOK && !pointOK
}

// Decimal returns the one mark shown, or 0.
func (e Evidence) Decimal() byte {
	switch {
	case e.point && !e.comma:
		return '.'
	case e.comma && !e.point:
		return ','
	}
	return 0
}

// decimal settles an ambiguous cell by the option, its column, then the whole file.
func (t *Table) decimal(c Column, cell string) byte {
	if t.options.Decimal != 0 {
		return t.options.Decimal
	}
	if t.marks == nil {
		t.gatherMarks()
	}
	if mark := t.marks[c].Decimal(); mark != 0 {
		return mark
	}
	if mark := t.fileMarks.Decimal(); mark != 0 {
		return mark
	}
	// Programs that write decimal commas do not delimit with commas, and seldom with
	// anything but semicolons.
	if strings.Contains(cell, ".") && (t.body.delimiter == ',' || t.body.delimiter != ';' && !t.fileMarks.comma) {
		return '.'
	}
	return 0
}

func (t *Table) gatherMarks() {
	t.marks = make([]Evidence, len(t.Header))
	var cells []string
	for s, problem := t.body, ""; s.text != "" && problem == ""; {
		cells, problem = s.next(cells[:0])
		for i, cell := range cells[:min(len(cells), len(t.marks))] {
			number, _ := cutUnit(cell)
			t.marks[i].Add(number)
		}
	}
	for _, column := range t.marks {
		t.fileMarks.point = t.fileMarks.point || column.point
		// Between commas, a quoted "1,2" is as likely a list as a number.
		t.fileMarks.comma = t.fileMarks.comma || column.comma && t.body.delimiter != ','
	}
}
