package counts

import (
	"math"
	"slices"

	"github.com/linkwave/linkwave/internal/files/table"
	"github.com/linkwave/linkwave/internal/wave"
)

// The names that a file's columns may have.
var (
	timeNames = []string{
		"time_s", "time", "t", "seconds", "timestamp", "datetime", "time_of_day", "time_sec", "time_min", "minutes", "time_h", "date",
	}
	upstreamNames   = endNames("upstream", "up", "entry", "in")
	downstreamNames = endNames("downstream", "down", "exit", "out")
)

func endNames(ends ...string) (names []string) {
	for _, end := range ends {
		names = append(names, end+"_veh", end, end+"_count")
	}
	return names
}

// Detectors are the curves in a file. One may be nil.
type Detectors struct {
	Upstream, Downstream wave.Curve
	Notes                []string
}

// A detector is one column of counts.
type detector struct {
	name   string
	column table.Column
	counts []float64 // by row; NaN is no reading
}

// ReadDetectors reads a table of times and the counts at one or both ends. A blank
// count is no reading. With perInterval, each count is of the vehicles since the row
// before, and the first interval is as long as the second.
func ReadDetectors(name string, data []byte, options Options, perInterval bool) (Detectors, error) {
	f, err := open(name, data, options, timeNames, slices.Concat(upstreamNames, downstreamNames))
	if err != nil {
		return Detectors{}, err
	}
	time := f.Column(timeNames...)
	date := f.dateColumn(time)
	ends := []*detector{{name: "upstream", column: f.Column(upstreamNames...)}, {name: "downstream", column: f.Column(downstreamNames...)}}
	var stamps []stamp
	for row := range f.dataRows(time) {
		stamps = append(stamps, readStamp(row, time, date))
		for _, end := range ends {
			end.read(row, perInterval)
		}
	}
	if err := f.Err(); err != nil {
		return Detectors{}, err
	}
	times, err := f.readingTimes(stamps, time)
	if err != nil {
		return Detectors{}, err
	}
	var curves [2]wave.Curve
	for i, end := range ends {
		if end.column == table.Absent {
			f.note("only %s counts were found: no column is named %s", ends[1-i].name, end.name)
		} else if curves[i], err = f.curve(end, stamps, times, perInterval); err != nil {
			return Detectors{}, err
		}
	}
	f.noteUnread()
	return Detectors{Upstream: curves[0], Downstream: curves[1], Notes: f.notes}, nil
}

// dateColumn returns the column of dates that stands beside one of times, or Absent.
func (f *file) dateColumn(time table.Column) table.Column {
	if date := f.Column("date", "datum", "fecha"); date != time {
		return date
	}
	return table.Absent
}

// readingTimes reads times that follow each other down the file.
func (f *file) readingTimes(stamps []stamp, column table.Column) ([]float64, error) {
	times, kind, err := f.seconds(stamps, column)
	if err != nil {
		return nil, err
	}
	if kind != elapsed {
		f.note("times are counted in seconds from the midnight before %s", stamps[0].text)
	}
	passed := 0.0
	for i := 1; i < len(times); i++ {
		if kind == timeOfDay && times[i]+passed < times[i-1]-day/2 {
			if passed == 0 {
				f.note("%s on line %d was taken to be on the next day", stamps[i].text, stamps[i].line)
			}
			passed += day
		}
		times[i] += passed
		if times[i] < times[i-1] {
			return nil, f.errorf(stamps[i].line, "times must not fall, but %.40s follows %.40s", stamps[i].text, stamps[i-1].text)
		}
	}
	return times, nil
}

func (d *detector) read(row table.Row, perInterval bool) {
	count, given := row.OptionalNumber(d.column)
	switch {
	case !given && perInterval && d.column != table.Absent:
		row.Fail("the %s count is blank, so the vehicles of this interval are unknown", d.name)
	case !given:
		count = math.NaN()
	case perInterval && count < 0:
		row.Fail("the %s count must not be negative, but is %g", d.name, count)
	case math.Abs(count) > largest:
		row.Fail("counts must be within %g of zero", largest)
	}
	d.counts = append(d.counts, count)
}

func (f *file) curve(d *detector, stamps []stamp, times []float64, perInterval bool) (wave.Curve, error) {
	var c wave.Curve
	for i, count := range d.counts {
		if perInterval && len(c) > 0 {
			count += c.Last().Y
		}
		switch {
		case math.IsNaN(count):
		case len(c) > 0 && count < c.Last().Y:
			return nil, f.errorf(stamps[i].line,
				"cumulative counts must not fall, but the %s count %g follows %g; for counts by interval, give --per-interval", d.name, count, c.Last().Y)
		case len(c) > 0 && times[i] == c.Last().X:
			c[len(c)-1].Y = count // several vehicles within one tick of the clock
		default:
			c = append(c, wave.Point{X: times[i], Y: count})
		}
	}
	if len(c) < 2 {
		return nil, f.errorf(0, "needs at least two %s counts", d.name)
	}
	if perInterval {
		c = slices.Insert(c, 0, wave.Point{X: c[0].X - (c[1].X - c[0].X)})
	}
	return c, nil
}
