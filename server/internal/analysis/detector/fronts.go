package detector

import (
	"container/heap"
	"slices"

	"github.com/linkwave/linkwave/internal/wave"
)

// A relation gives, for each flow from 0 to capacity, the vehicles by which a count
// grows over a metre. Upstream through a queue it is the queued density, the paper's
// m(q); downstream in light traffic it is minus the light density. Both fall.
type relation wave.Curve

// pace returns the time that the boundary between two flows takes over a metre (eq. 2).
func (r relation) pace(a, b float64) float64 {
	c := wave.Curve(r)
	low, high := min(a, b), max(a, b)
	// Waves of one piece must get the same bits, or they would meet by rounding.
	if i := min(c.After(low), len(c)-1); high <= c[i].X {
		return (c[i-1].Y - c[i].Y) / (c[i].X - c[i-1].X)
	}
	return (c.At(low) - c.At(high)) / (high - low)
}

// transition appends to dst the stable sequence of flows from one to another, both
// included: the hull of the relation between them, whose waves spread apart (postulate 3).
func (r relation) transition(dst []float64, from, to float64) []float64 {
	first := len(dst)
	dst = append(dst, from)
	visit := func(flow float64) {
		for n := len(dst); n-first > 1 && r.pace(dst[n-2], dst[n-1]) >= r.pace(dst[n-1], flow); n-- {
			dst = dst[:n-1]
		}
		dst = append(dst, flow)
	}
	for i := range r {
		if from > to {
			i = len(r) - 1 - i
		}
		if flow := r[i].X; min(from, to) < flow && flow < max(from, to) {
			visit(flow)
		}
	}
	visit(to)
	return dst
}

// A front is a corner of the curve on its way along the road.
type front struct {
	born           float64    // distance
	at             wave.Point // time and count, where it was born
	before, after  float64    // flows
	pace, gain     float64    // time and count over a metre
	previous, next int
	gone           bool
}

func (f *front) position(distance float64) wave.Point {
	return wave.Point{X: f.at.X + f.pace*(distance-f.born), Y: f.at.Y + f.gain*(distance-f.born)}
}

// A meeting is where the state between two fronts vanishes.
type meeting struct {
	distance     float64
	first, later int
}

type meetings []meeting

func (m meetings) Len() int           { return len(m) }
func (m meetings) Less(i, j int) bool { return m[i].distance < m[j].distance }
func (m meetings) Swap(i, j int)      { m[i], m[j] = m[j], m[i] }
func (m *meetings) Push(x any)        { *m = append(*m, x.(meeting)) }
func (m *meetings) Pop() any {
	last := (*m)[len(*m)-1]
	*m = (*m)[:len(*m)-1]
	return last
}

// A tracker carries a curve along a road. Its fronts form a ring through a
// sentinel at index 0.
type tracker struct {
	relation relation
	length   float64
	fronts   []front
	due      meetings
	flows    []float64
	meter    *Meter
}

// carry is algorithm U: it smooths every corner into a stable transition, shifts the
// curve until a state vanishes, and smooths the corner that this leaves. The counts
// must rise no faster than capacity. Like every Curve they are flat beyond their ends.
func (r relation) carry(counts wave.Curve, distance float64, meter *Meter) wave.Curve {
	if distance == 0 {
		return counts
	}
	t := tracker{relation: r, length: distance, fronts: make([]front, 1, len(counts)+2), meter: meter}
	last, flow := 0, 0.0
	for i, corner := range counts {
		next := 0.0
		if i+1 < len(counts) {
			next = min(max((counts[i+1].Y-corner.Y)/(counts[i+1].X-corner.X), 0), r[len(r)-1].X)
		}
		last, flow = t.smooth(last, 0, corner, flow, next), next
	}
	for len(t.due) > 0 && meter.err == nil {
		m := heap.Pop(&t.due).(meeting)
		first, later := &t.fronts[m.first], &t.fronts[m.later]
		if first.gone || later.gone {
			continue
		}
		first.gone, later.gone = true, true
		previous, next := first.previous, later.next
		t.link(t.smooth(previous, m.distance, first.position(m.distance), first.before, later.after), next, m.distance)
	}
	carried := make(wave.Curve, 0, len(counts))
	for i := t.fronts[0].next; i != 0; i = t.fronts[i].next {
		carried = extend(carried, t.fronts[i].position(distance))
	}
	if len(carried) == 0 {
		return wave.Curve{{X: counts[0].X, Y: counts[0].Y + r[0].Y*distance}}
	}
	return slices.Clip(carried)
}

// smooth puts the fronts of one corner after a front, and returns the last.
func (t *tracker) smooth(last int, distance float64, corner wave.Point, before, after float64) int {
	if before == after {
		return last
	}
	t.flows = t.relation.transition(t.flows[:0], before, after)
	t.meter.spend(len(t.relation)+20*len(t.flows), len(t.fronts))
	for i, flow := range t.flows[:len(t.flows)-1] {
		if t.meter.err != nil {
			break
		}
		f := front{born: distance, at: corner, before: flow, after: t.flows[i+1]}
		f.pace = t.relation.pace(f.before, f.after)
		f.gain = wave.Curve(t.relation).At(flow) + flow*f.pace
		t.fronts = append(t.fronts, f)
		t.link(last, len(t.fronts)-1, distance)
		last = len(t.fronts) - 1
	}
	return last
}

// link makes two fronts neighbours at a distance, and notes where they will meet.
func (t *tracker) link(first, later int, distance float64) {
	a, b := &t.fronts[first], &t.fronts[later]
	a.next, b.previous = later, first
	if first == 0 || later == 0 || a.pace <= b.pace {
		return
	}
	if at := distance + max(b.position(distance).X-a.position(distance).X, 0)/(a.pace-b.pace); at < t.length {
		heap.Push(&t.due, meeting{at, first, later})
	}
}
