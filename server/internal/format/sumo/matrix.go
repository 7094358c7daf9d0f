package sumo

import (
	"bytes"
	"math"
	"regexp"
	"strings"

	"github.com/linkwave/linkwave/server/internal/format/draft"
)

var matrixHeader = regexp.MustCompile(`^(\s*\*[^\n]*\n)*\s*\$[OV]`)

// isMatrix is true of VISUM's O and V formats, which od2trips reads.
func isMatrix(f *draft.File) bool {
	return matrixHeader.Match(bytes.TrimPrefix(f.Data[:min(len(f.Data), 4096)], []byte("\ufeff")))
}

// words are those of a matrix, without its comments.
type words struct {
	file  string
	texts []string
	lines []int
	line  int // of the last that was taken
	err   error
}

func (w *words) at() draft.Where { return draft.Where{File: w.file, Line: w.line} }

func (w *words) more() bool { return w.err == nil && len(w.texts) > 0 }

func (w *words) take(what string) string {
	if !w.more() {
		w.fail("the file ends where %s should follow", what)
		return ""
	}
	text := w.texts[0]
	w.texts, w.line, w.lines = w.texts[1:], w.lines[0], w.lines[1:]
	return text
}

func (w *words) fail(format string, args ...any) {
	if w.err == nil {
		w.err = w.at().Errorf(format, args...)
	}
}

func (w *words) amount(what string) float64 {
	text := w.take(what)
	value, ok := parseAmount(text)
	if !ok {
		w.fail("%s must be a number from 0 to 1e12, not %.40q", what, text)
		return 0
	}
	return value
}

// time reads hours and minutes, so that 7.30 is half past seven.
func (w *words) time(what string) float64 {
	hours, minutes := math.Modf(w.amount(what))
	minutes = math.Round(100 * minutes)
	if minutes >= 60 {
		w.fail("%s must be hours and minutes, such as 7.30", what)
	}
	return hours*draft.Hour + minutes*60
}

func (r *reader) readMatrix(f *draft.File) error {
	text, err := r.Text(f, 0)
	if err != nil {
		return err
	}
	if err := r.Budget.Reserve(int64(len(text)) * draft.BytesPerPoint); err != nil {
		return err
	}
	w, header := &words{file: f.Name}, ""
	for i, line := range strings.Split(text, "\n") {
		line = strings.TrimSpace(line)
		if strings.HasPrefix(line, "$") && header != "" {
			break // the names of zones follow
		}
		if strings.HasPrefix(line, "$") {
			header, _, _ = strings.Cut(line, ";")
		} else if !strings.HasPrefix(line, "*") {
			for word := range strings.FieldsSeq(line) {
				w.texts, w.lines = append(w.texts, word), append(w.lines, i+1)
			}
		}
	}
	v := departure{relation: true}
	if strings.Contains(header, "M") {
		v.typeID = w.take("the type of vehicle")
	}
	v.span = draft.Span{Start: w.time("the period's start"), End: w.time("the period's end")}
	if v.span.End <= v.span.Start {
		w.fail("the period must end after it starts")
	}
	factor := w.amount("the factor")
	add := func(from, to string) {
		v.from, v.to, v.volume = end{zoneEnd, from}, end{zoneEnd, to}, factor*w.amount("a number of trips")
		v.at = w.at()
		if v.volume > 0 {
			r.departures = append(r.departures, v)
		}
	}
	if strings.HasPrefix(header, "$V") {
		w.eachCell(add)
	}
	for w.more() {
		add(w.take("an origin"), w.take("a destination"))
	}
	return w.err
}

// eachCell reads the zones of a square matrix, and has add read each cell.
func (w *words) eachCell(add func(from, to string)) {
	var zones []string
	for count := w.amount("the number of zones"); float64(len(zones)) < count && w.err == nil; {
		zones = append(zones, w.take("a zone"))
	}
	if len(w.texts) != len(zones)*len(zones) {
		w.fail("%d zones need %d numbers of trips, but %d follow", len(zones), len(zones)*len(zones), len(w.texts))
		return
	}
	for _, from := range zones {
		for _, to := range zones {
			add(from, to)
		}
	}
}
