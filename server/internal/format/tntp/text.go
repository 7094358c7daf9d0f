package tntp

import (
	"cmp"
	"iter"
	"math"
	"strings"
	"unicode"

	"github.com/linkwave/linkwave/internal/files/table"
	"github.com/linkwave/linkwave/server/internal/format/draft"
)

// A tntpText is a TNTP file: tags, comments that start with "~", and data.
type tntpText struct {
	name      string
	tags      map[string]string // by table.Key of the name
	headers   []string          // the lines just above the data, the last first
	body      string            // from the first line of data
	bodyLine  int
	decimal   byte
	marksSeen bool
	err       error
}

// mostFields bounds the memory that one line takes.
const mostFields = 64

func (r *reader) openTNTP(f *draft.File, bytesPerLine int64, isData func(line string) bool) (*tntpText, error) {
	text, err := r.Text(f, bytesPerLine)
	if err != nil {
		return nil, err
	}
	t := &tntpText{name: f.Name, tags: map[string]string{}, decimal: r.Options.Decimal, bodyLine: 1}
	// Whatever stands above the end of the metadata is not data, even if it looks so.
	inMetadata := strings.Contains(strings.ToUpper(text[:min(len(text), 1<<14)]), "<END OF METADATA>")
	for ; text != ""; t.bodyLine++ {
		raw, rest, _ := strings.Cut(text, "\n")
		line := trimLine(raw)
		if tag, value, ok := strings.Cut(line, ">"); ok && line[0] == '<' {
			key := table.Key(tag)
			t.tags[key], line = trimLine(value), ""
			if key == "endofmetadata" {
				inMetadata, line = false, trimLine(value)
			}
		}
		if line != "" && !inMetadata && isData(line) {
			text = text[strings.Index(raw, line):]
			break
		}
		if line != "" {
			t.headers = append([]string{line}, t.headers[:min(len(t.headers), 4)]...)
		}
		text = rest
	}
	t.body = text
	return t, nil
}

func trimLine(line string) string {
	return strings.TrimFunc(line, func(r rune) bool { return unicode.IsSpace(r) || r == ';' || r == ',' || r == '"' })
}

// lines yields the data's lines without comments, up to the first fault.
func (t *tntpText) lines() iter.Seq2[draft.Where, string] {
	return func(yield func(draft.Where, string) bool) {
		at := draft.Where{File: t.name, Line: t.bodyLine - 1}
		for line := range strings.Lines(t.body) {
			at.Line++
			line, _, _ = strings.Cut(line, "~")
			if line = trimLine(line); line != "" && line[0] != '#' && (t.err != nil || !yield(at, line)) {
				return
			}
		}
	}
}

func (t *tntpText) fail(at draft.Where, format string, args ...any) {
	t.err = cmp.Or(t.err, at.Errorf(format, args...))
}

// splitFields splits at white space and semicolons, or at commas if that gives too
// few. If a field of the usual number is missing, tabs show which.
func splitFields(line string, least, usual int) []string {
	var fields []string
	for field := range strings.FieldsFuncSeq(line, func(r rune) bool { return unicode.IsSpace(r) || r == ';' || r == '"' }) {
		if fields = append(fields, strings.TrimSuffix(field, ",")); len(fields) == mostFields {
			break
		}
	}
	for _, delimiter := range []string{"\t", ";", ","} {
		n := strings.Count(line, delimiter) + 1
		if len(fields) < usual && n == usual && (delimiter != "," || len(fields) < least) || len(fields) < least && n >= least && delimiter == "," {
			fields = strings.SplitN(line, delimiter, mostFields)
			for i := range fields {
				fields[i] = trimLine(fields[i])
			}
			break
		}
	}
	return fields
}

// number reads a field. A blank or infinite one is NaN.
func (t *tntpText) number(at draft.Where, name, text string) float64 {
	switch strings.ToLower(text) {
	case "", "inf", "+inf", "infinity", "nan", "null", "na":
		return math.NaN()
	}
	value, problem := table.ParseNumber(text, t.decimalMark)
	switch {
	case problem == table.Ambiguous:
		t.fail(at, "%s %.40q %s, or %s", name, text, problem, draft.DecimalHint)
	case problem != "":
		t.fail(at, "%s %.40q %s", name, text, problem)
	case math.Abs(value) > draft.Largest:
		t.fail(at, "%s %.40q is too large", name, text)
	}
	return value
}

func (t *tntpText) amount(at draft.Where, name, text string) float64 {
	value := t.number(at, name, text)
	if value < 0 {
		t.fail(at, "%s must not be negative, but is %g", name, value)
	}
	return value
}

func (t *tntpText) decimalMark() byte {
	if t.decimal != 0 || t.marksSeen {
		return t.decimal
	}
	t.marksSeen = true
	var seen table.Evidence
	commas := false
	for _, line := range t.lines() {
		for field := range strings.FieldsFuncSeq(line, func(r rune) bool { return unicode.IsSpace(r) || r == ';' || r == ':' }) {
			seen.Add(field)
			commas = commas || strings.Count(field, ",") == 1
		}
	}
	t.decimal = seen.Decimal()
	if !commas {
		t.decimal = '.'
	}
	return t.decimal
}

// tag returns a number of the metadata, or NaN.
func (t *tntpText) tag(name string) float64 {
	fields := splitFields(t.tags[table.Key(name)], 1, 1)
	if len(fields) == 0 || fields[0] == "" {
		return math.NaN()
	}
	value, problem := table.ParseNumber(fields[0], t.decimalMark)
	if problem != "" {
		t.fail(draft.Where{File: t.name}, "<%s> %.40q %s", name, fields[0], problem)
	}
	return value
}

// id reads a node's number.
func (t *tntpText) id(at draft.Where, text string) string {
	id := table.CleanID(text)
	if id == "" || len(id) > 20 || strings.Trim(id, "0123456789") != "" {
		t.fail(at, "%.40q is not a node's number", text)
	}
	return cmp.Or(strings.TrimLeft(id, "0"), "0")
}

// headerCells splits a line of column names, which may hold spaces if tabs part them.
func headerCells(line string) []string {
	line = trimLine(strings.TrimLeft(line[:min(len(line), 4096)], "~# \t"))
	for _, delimiter := range []string{"\t", ";", ","} {
		if strings.Count(line, delimiter) >= 2 {
			return strings.FieldsFunc(line, func(r rune) bool { return string(r) == delimiter })
		}
	}
	return strings.Fields(line)
}
