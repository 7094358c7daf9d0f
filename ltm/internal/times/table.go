package times

import (
	"cmp"
	"slices"
	"sort"
	"unsafe"

	"github.com/linkwave/linkwave/ltm/internal/gates"
)

// A Table gives the time spent queueing as a function of the time at which
// free flow reaches an exit. It is piecewise linear with jumps, and 0 outside.
// A nil table has no delay.
type Table struct {
	log     Log     // read only for derivatives, since a run may go on to change its last point
	prices  []Point // of the log's points, once a Reversal has given any
	spells  []spell // nil until FindSpells
	corners []corner
	index   []int32 // by equal slice of the corners' time: the corner before it
	scale   float64 // slices a second
}

type corner struct{ time, delay, slope float64 }

// NewTable matches each arrival with the departure of the same count. Its
// corners are those of both curves, so it rounds nothing to a step.
func NewTable(points Log) *Table {
	if len(points) == 0 {
		return nil
	}
	t := &Table{log: points, corners: make([]corner, 0, 2*len(points))}
	next := 0 // the first point whose departures reach the arrivals at hand
	for i, p := range points {
		for ; points[next].Passed < p.Arrived && next < len(points)-1; next++ {
			if q := points[next]; i > 0 && q.Passed >= points[i-1].Arrived {
				t.add(crossing(points[i-1].Time, p.Time, points[i-1].Arrived, p.Arrived, q.Passed), q.Time)
			}
		}
		exit := points[next].Time
		if q := points[next]; next > 0 && q.Passed > p.Arrived {
			exit = crossing(points[next-1].Time, q.Time, points[next-1].Passed, q.Passed, p.Arrived)
		}
		t.add(p.Time, exit)
	}
	t.buildIndex()
	return t
}

// crossing returns when a count that rises from low to high reaches a value.
func crossing(start, end, low, high, value float64) float64 {
	return start + (end-start)*(value-low)/(high-low)
}

func (t *Table) add(arrival, exit float64) {
	c := corner{time: arrival, delay: max(0, exit-arrival)}
	if n := len(t.corners); n > 0 {
		last := &t.corners[n-1]
		c.time = max(c.time, last.time)
		if c.time > last.time {
			last.slope = (c.delay - last.delay) / (c.time - last.time)
		}
	}
	t.corners = append(t.corners, c)
}

func (t *Table) buildIndex() {
	first, last := t.corners[0].time, t.corners[len(t.corners)-1].time
	t.index = make([]int32, len(t.corners)+1)
	if last > first {
		t.scale = float64(len(t.corners)) / (last - first)
	}
	slice := 1
	for i, corner := range t.corners {
		for reach := int((corner.time - first) * t.scale); slice <= reach; slice++ {
			t.index[slice] = int32(i - 1)
		}
	}
	for ; slice < len(t.index); slice++ {
		t.index[slice] = t.index[slice-1]
	}
}

// at returns the delay of an arrival. At a jump it is the shorter one.
func (t *Table) at(arrival float64) float64 {
	if t == nil {
		return 0
	}
	corners := t.corners
	if !(arrival > corners[0].time && arrival < corners[len(corners)-1].time) {
		return 0
	}
	i := t.index[int((arrival-corners[0].time)*t.scale)]
	for corners[i+1].time < arrival {
		i++
	}
	return corners[i].delay + corners[i].slope*(arrival-corners[i].time)
}

// A spell is a time in which a class keeps faster ones waiting.
type spell struct {
	start, end float64
	last       float64 // the arrival that is served at the end, or 0 if the queue is gone by then
}

// FindSpells finds the table's spells. A loading lets faster classes by once this one is
// no more than about a step behind, so short waits count only just before they grow long or
// their queue is gone.
func (t *Table) FindSpells(step float64) {
	long, start := 1.5*step, 0.0
	var spells []spell
	for i := 1; i < len(t.corners); i++ {
		a, b := t.corners[i-1], t.corners[i]
		if a.delay == 0 {
			start = a.time
		}
		if a.delay <= long && b.delay > long {
			start = max(start, crossing(a.time, b.time, a.delay, b.delay, long)-2*long)
		} else if a.delay > long && b.delay <= long {
			last := crossing(a.time, b.time, a.delay, b.delay, long)
			spells = append(spells, spell{start, last + long, last})
		}
	}
	for i := 1; i < len(t.log); i++ {
		if a, b := t.log[i-1], t.log[i]; !a.queued() && b.queued() {
			start = a.Time
		} else if a.queued() && !b.queued() {
			spells = append(spells, spell{start: max(start, b.Time-2*long), end: b.Time})
		}
	}
	slices.SortFunc(spells, func(a, b spell) int { return cmp.Compare(a.start, b.start) })
	for _, s := range spells {
		if n := len(t.spells) - 1; n < 0 || s.start >= t.spells[n].end {
			t.spells = append(t.spells, s)
		} else if s.end > t.spells[n].end-gates.Instant(s.end) {
			t.spells[n].end, t.spells[n].last = s.end, s.last
		}
	}
}

// spellAt returns the first spell that ends at a time or later.
func (t *Table) spellAt(at float64) int {
	return sort.Search(len(t.spells), func(i int) bool { return t.spells[i].end >= at })
}

// clears returns the end of the spell at some time, or that time.
func (t *Table) clears(at float64) float64 {
	if i := t.spellAt(at); i < len(t.spells) && t.spells[i].start < at {
		return t.spells[i].end
	}
	return at
}

// PointBytes is about the memory that a table takes for each point of its log.
const PointBytes = int64(2*(unsafe.Sizeof(corner{})+4) + 8)
