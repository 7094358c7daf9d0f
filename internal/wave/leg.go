package wave

import (
	"math"
	"slices"
)

// A leg is a part of a bottleneck's path with one speed: a short cut on which
// vehicles pass at a fixed rate (Daganzo 2006, section 2.1).
//
// While it holds traffic back, the state ahead of it is light and the state behind
// is dense. So best paths join and leave it only at its ends or along the waves of
// those two states, and it can begin to hold only where such a wave arrives from a
// corner of other data. Those few instants stand for its whole count curve.
type leg struct {
	start, end   float64 // s
	from, speed  float64
	rate         float64
	light, dense branch
	retired      float64   // after this time it bounds nothing
	holds        Curve     // instants from which the count rises at no more than rate
	due          []float64 // rising times at which a hold may begin
}

func (l *leg) position(t float64) float64 { return l.from + l.speed*(t-l.start) }

// departure returns when the best path to (t, x) would leave an endless leg.
func (l *leg) departure(t, x float64) float64 {
	ahead := x - l.position(t)
	if ahead > 0 {
		return t - ahead/(l.light.wave-l.speed)
	}
	return t - ahead/(l.dense.wave-l.speed)
}

// arrival returns when the best path from (t, x) would join an endless leg, and the
// flow on that path above which the leg holds traffic back.
func (l *leg) arrival(t, x float64) (time, flow float64) {
	ahead, by := x-l.position(t), l.light
	if ahead > 0 {
		by = l.dense
	}
	return t + ahead/(l.speed-by.wave), by.Flow
}

// bound returns the bound on N(t, x) from paths that run along the leg.
func (l *leg) bound(d *Diagram, t, x float64) float64 {
	leave := min(l.departure(t, x), l.end)
	i := l.holds.After(leave)
	if i == 0 {
		return math.Inf(1)
	}
	return l.via(d, l.holds[i-1], leave, t, x)
}

// wholeBound is bound with the paths that only touch the leg, too.
func (l *leg) wholeBound(d *Diagram, t, x float64) float64 {
	n := l.bound(d, t, x)
	for _, hold := range l.holds[l.holds.After(l.departure(t, x)):] {
		n = min(n, l.via(d, hold, hold.X, t, x))
	}
	return n
}

// via returns the bound on N(t, x) from following the leg from a hold until leave.
func (l *leg) via(d *Diagram, hold Point, leave, t, x float64) float64 {
	return hold.Y + l.rate*(leave-hold.X) + d.Cost(t-leave, x-l.position(leave))
}

// hold notes that the count on the leg is at most p.Y at time p.X.
func (l *leg) hold(p Point) {
	if len(l.holds) > 0 {
		if last := l.holds.Last(); p.X < last.X || p.Y >= last.Y+l.rate*(p.X-last.X)-noise(p.Y) {
			return
		}
	}
	l.holds = append(l.holds, p)
}

// expect notes a time at which a hold may begin.
func (l *leg) expect(t float64) {
	if t > l.start && t < l.end {
		if i, found := slices.BinarySearch(l.due, t); !found {
			l.due = slices.Insert(l.due, i, t)
		}
	}
}

// watch expects the wave from a corner of other data at (t, x).
func (l *leg) watch(t, x float64) {
	arrival, _ := l.arrival(t, x)
	l.expect(arrival)
}

// watchCorner expects the wave from point i of the counts at x, if the flow there
// rises past what the leg lets by. The point must not be the last.
func (l *leg) watchCorner(counts Curve, i int, x float64) {
	arrival, flow := l.arrival(counts[i].X, x)
	margin := 1e-9 * (1 + flow)
	if counts.slopeBefore(i) <= flow+margin && counts.slopeBefore(i+1) >= flow-margin {
		l.expect(arrival)
	}
}

// watchLeg expects the wave from another leg's end, and the meeting of the two.
func (l *leg) watchLeg(other *leg) {
	l.watch(other.end, other.position(other.end))
	if l.speed != other.speed {
		meeting := l.start + (other.position(l.start)-l.from)/(l.speed-other.speed)
		if meeting >= other.start && meeting <= other.end {
			l.expect(meeting)
		}
	}
}
