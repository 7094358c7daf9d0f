// Package counts reads files of traffic counts as people save them.
package counts

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/linkwave/linkwave/internal/files/table"
	"github.com/linkwave/linkwave/internal/wave"
)

// The names that a file's columns may have.
var (
	timeNames       = []string{"time_s", "time", "t", "seconds", "timestamp"}
	upstreamNames   = []string{"upstream_veh", "upstream", "upstream_count", "up", "entry", "in"}
	downstreamNames = []string{"downstream_veh", "downstream", "downstream_count", "down", "exit", "out"}
)

// Detectors are the curves in a file. One may be nil.
type Detectors struct {
	Upstream, Downstream wave.Curve
	Notes                []string
}

// ReadDetectors reads a table of times and the counts at one or both ends. A blank
// count is no reading. With perInterval, each count is of the vehicles since the row
// before, and the first interval is as long as the second.
func ReadDetectors(name string, data []byte, options table.Options, perInterval bool) (Detectors, error) {
	options.Required = [][]string{timeNames, slices.Concat(upstreamNames, downstreamNames)}
	t, err := table.Read(name, data, options)
	if err != nil {
		return Detectors{}, err
	}
	var counts Detectors
	times := clock{column: t.Column(timeNames...)}
	ends := []series{
		{"upstream", t.Column(upstreamNames...), &counts.Upstream, perInterval},
		{"downstream", t.Column(downstreamNames...), &counts.Downstream, perInterval},
	}
	for row := range t.Rows() {
		now := times.read(row)
		for _, end := range ends {
			end.read(row, now)
		}
	}
	if err := t.Err(); err != nil {
		return Detectors{}, err
	}
	for _, end := range ends {
		if c := *end.curve; end.column != table.Absent && len(c) < 2 {
			return Detectors{}, &table.Error{File: name, Problem: "needs at least two " + end.name + " counts"}
		} else if c != nil && perInterval {
			*end.curve = slices.Insert(c, 0, wave.Point{X: 2*c[0].X - c[1].X})
		}
	}
	counts.Notes = slices.DeleteFunc([]string{t.Note, times.note}, func(note string) bool { return note == "" })
	return counts, nil
}

// A series is one detector's column.
type series struct {
	name        string
	column      table.Column
	curve       *wave.Curve
	perInterval bool
}

func (s series) read(row table.Row, now float64) {
	const largest = 1e15
	count, given := row.OptionalNumber(s.column)
	if !given {
		if s.perInterval && s.column != table.Absent {
			row.Fail("the %s count is blank, so the vehicles of this interval are unknown", s.name)
		}
		return
	}
	c := *s.curve
	if s.perInterval && count < 0 {
		row.Fail("the %s count must not be negative, but is %g", s.name, count)
	} else if s.perInterval && len(c) > 0 {
		count += c.Last().Y
	}
	switch {
	case max(count, -count, now, -now) > largest:
		row.Fail("times and counts must be within %g of zero", largest)
	case len(c) == 0 || now > c.Last().X && count >= c.Last().Y:
		*s.curve = append(*s.curve, wave.Point{X: now, Y: count})
	case now < c.Last().X:
		row.Fail("times must not fall, but %g s follows %g s", now, c.Last().X)
	case count < c.Last().Y:
		row.Fail("cumulative counts must not fall, but the %s count %g follows %g; are they counts by interval?", s.name, count, c.Last().Y)
	default:
		c[len(c)-1].Y = count // several vehicles within one tick of the clock
	}
}

// A clock reads seconds, times of day, or dates with times. The first row settles which.
type clock struct {
	column table.Column
	layout string
	zero   time.Time
	rows   int
	note   string
}

var layouts = []string{"15:04:05", "15:04", time.DateTime, "2006-01-02 15:04", "2006-01-02 15:04:05Z07:00"}

func (c *clock) read(row table.Row) float64 {
	text := strings.Replace(row.Text(c.column), "T", " ", 1)
	if c.rows++; c.rows == 1 {
		for _, layout := range layouts {
			if first, err := time.Parse(layout, text); err == nil {
				c.layout, c.zero = layout, time.Date(first.Year(), first.Month(), first.Day(), 0, 0, 0, 0, first.Location())
				c.note = fmt.Sprintf("times are counted in seconds from the midnight before %s", text)
			}
		}
	}
	if c.layout == "" {
		return row.Number(c.column)
	}
	now, err := time.Parse(c.layout, text)
	if err != nil {
		row.Fail("the time %.40q is not written like that of the first row", row.Text(c.column))
		return 0
	}
	return now.Sub(c.zero).Seconds()
}
