// Package times tells how long a vehicle of negligible size takes through a loaded
// network. All that it needs of the loading is a log of each queue while it stood.
package times

import (
	"math"
	"slices"
	"sort"
)

// Noise is a number of vehicles below which a queue delays nobody.
const Noise = 1e-9

// A Point holds the vehicles that have joined a queue and left it by some time.
type Point struct{ Time, Arrived, Passed float64 }

func (p Point) queued() bool { return p.Arrived-p.Passed > Noise }

// liesBetween says whether a point is on the line between two others, but for rounding.
func (p Point) liesBetween(from, to Point) bool {
	span, part := to.Time-from.Time, p.Time-from.Time
	on := func(low, value, high float64) bool {
		return math.Abs((value-low)*span-(high-low)*part) < 4e-15*(high*span+(high-low)*to.Time) || low == high
	}
	return on(from.Arrived, p.Arrived, to.Arrived) && on(from.Passed, p.Passed, to.Passed)
}

// A Log is a queue's two curves, for as long as anyone waited. So it does not grow in
// free flow.
type Log []Point

// Standing says whether the log ends within a queue.
func (l Log) Standing() bool { return len(l) > 0 && l[len(l)-1].queued() }

// Note logs a stretch in which both curves are straight, and returns how many points
// it added: 2 for both ends, 1 for the later, or 0. Unless whole is set, the last point
// moves on while both curves stay straight.
func (l *Log) Note(from, to Point, whole bool) (added int) {
	n := len(*l)
	switch {
	case l.Standing():
		last := (*l)[n-1]
		// Rounding must not make a curve fall.
		to.Arrived, to.Passed = max(to.Arrived, last.Arrived), max(to.Passed, last.Passed)
		if !to.queued() {
			to.Passed = to.Arrived
		}
		if before := (*l)[n-2]; !whole && before.queued() && to.queued() && last.liesBetween(before, to) {
			(*l)[n-1] = to
			return 0
		}
		*l = append(*l, to)
		return 1
	case to.queued():
		*l = append(*l, Point{from.Time, from.Passed, from.Passed}, to)
		return 2
	}
	return 0
}

// after returns the first point later than a time.
func (l Log) after(time float64) int {
	return sort.Search(len(l), func(i int) bool { return l[i].Time > time })
}

// The estimate for a queue that stands at the end of a run.
const (
	recentTime    = 300.0 // s over which its rate of discharge is taken
	slowestRelief = 0.05  // the least rate assumed, as a part of capacity
)

// WithFuture continues a log that ends in a queue: the arrivals that are already
// certain join it, and it discharges at its recent rate.
func (l Log) WithFuture(arrivals []Point, capacity float64) Log {
	last, first := l[len(l)-1], len(l)-1
	for first > 0 && l[first].queued() && l[first].Time > last.Time-recentTime {
		first--
	}
	rate := slowestRelief * capacity
	if from := l[first]; from.Time < last.Time {
		if since := last.Time - recentTime; from.Time < since {
			from.Time, from.Passed = since, crossing(from.Passed, l[first+1].Passed, from.Time, l[first+1].Time, since)
		}
		rate = max(rate, (last.Passed-from.Passed)/(last.Time-from.Time))
	}
	l = slices.Clip(l)
	for _, a := range arrivals {
		if a.Time > last.Time {
			arrived := max(a.Arrived, last.Arrived)
			last = Point{a.Time, arrived, min(arrived, last.Passed+rate*(a.Time-last.Time))}
			l = append(l, last)
		}
	}
	return append(l, Point{last.Time + (last.Arrived-last.Passed)/rate, last.Arrived, last.Arrived})
}

// Stops are the periods in which a link took nobody in, as start, end, start and so on.
type Stops []float64

// Note adds a period.
func (s *Stops) Note(start, end float64) {
	if n := len(*s); n > 0 && (*s)[n-1] == start {
		(*s)[n-1] = end
	} else {
		*s = append(*s, start, end)
	}
}

// nextOpen returns the first time from t on that lies in no stop.
func (s Stops) nextOpen(t float64) float64 {
	if next := sort.Search(len(s), func(i int) bool { return s[i] > t }); next%2 == 1 {
		return s[next]
	}
	return t
}
