package times

import (
	"sort"
	"unsafe"
)

// A Table gives the time spent queueing as a function of the time at which
// free flow reaches an exit. It is piecewise linear with jumps, and 0 outside.
// A nil table has no delay.
type Table struct {
	log     Log       // read only for derivatives, since a run may go on to change its last point
	prices  []Point   // of the log's points, once a Reversal has given any
	spells  []float64 // when each spell of queueing began and ended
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
		if i > 0 && p.queued() != points[i-1].queued() {
			t.spells = append(t.spells, points[i-1+len(t.spells)%2].Time)
		}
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

// clears returns when the queue that stands at some time is gone.
func (t *Table) clears(at float64) float64 {
	if next := sort.SearchFloat64s(t.spells, at); next%2 == 1 && next < len(t.spells) {
		return t.spells[next]
	}
	return at
}

// PointBytes is about the memory that a table takes for each point of its log.
const PointBytes = int64(2*(unsafe.Sizeof(corner{})+4) + 8)
