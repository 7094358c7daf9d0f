// Package wave solves the kinematic wave problem on one road by the variational
// formula (Daganzo 2006, eq. 5): the count N(t, x) is the least, over all paths from
// known counts, of the count there plus the vehicles that can pass on the way.
//
// Counts number the vehicles so that N(0, length) = 0. The solution is exact for
// piecewise linear diagrams, boundary curves and bottleneck paths: no grid is used.
package wave

import (
	"cmp"
	"math"
	"slices"
)

// A Segment is a stretch of constant density, measured from a road's entry.
type Segment struct {
	From, To, Density float64
}

// A Road is one road's initial traffic, its bottlenecks and the counts recorded at
// its ends. One goroutine uses it at a time.
type Road struct {
	length      float64
	diagram     *Diagram
	initial     Curve    // N(0, x)
	initialEnd  float64  // from this time on, the ends' curves imply the initial bound
	entry, exit Curve    // N(t, 0) and N(t, length)
	streams     []Stream // nil unless the classes are told apart
	legs        schedule
	past        []leg // legs that no longer bound the present
	scratch     []leg // for looking ahead
	kept        int   // points that Forget last left
}

// NewRoad returns a road at time 0. The input must be well posed: a concave diagram,
// densities up to jam, and bottlenecks that move forwards within the road.
func NewRoad(length float64, diagram []Corner, initial []Segment, bottlenecks []Bottleneck) *Road {
	r := &Road{length: length, diagram: NewDiagram(diagram), initial: profileOf(initial, length), initialEnd: math.Inf(1)}
	r.entry, r.exit = Curve{{0, r.initial[0].Y}}, Curve{{0, 0}}
	r.legs.planned = r.plan(bottlenecks)
	return r
}

func profileOf(segments []Segment, length float64) Curve {
	profile := Curve{{length, 0}}
	for _, s := range slices.SortedFunc(slices.Values(segments), func(a, b Segment) int { return cmp.Compare(b.From, a.From) }) {
		ahead := profile.Last()
		to := min(s.To, ahead.X)
		if s.From >= to {
			continue
		}
		if to < ahead.X {
			profile = append(profile, Point{to, ahead.Y})
		}
		profile = append(profile, Point{s.From, ahead.Y + s.Density*(s.To-s.From)})
	}
	if last := profile.Last(); last.X > 0 {
		profile = append(profile, Point{0, last.Y})
	}
	slices.Reverse(profile)
	return profile
}

// Initial returns N(0, x).
func (r *Road) Initial(x float64) float64 { return r.initial.At(x) }

// InitialBound returns the bound that the initial traffic alone puts on N(t, x).
func (r *Road) InitialBound(t, x float64) float64 { return r.diagram.fromProfile(r.initial, t, x) }

// RecordEntry appends N(t, 0) = n. A time that does not rise is ignored.
func (r *Road) RecordEntry(t, n float64) { r.record(&r.entry, 0, t, n) }

// RecordExit appends N(t, length) = n. A time that does not rise is ignored.
func (r *Road) RecordExit(t, n float64) { r.record(&r.exit, r.length, t, n) }

func (r *Road) record(counts *Curve, x, t, n float64) {
	points := len(*counts)
	*counts = counts.Append(t, n)
	if len(*counts) > points {
		for i := range r.legs.live {
			r.legs.live[i].watchCorner(*counts, points-1, x)
		}
	}
	now := r.recorded()
	r.advance(&r.legs, now)
	r.retire(now)
}

// recorded returns the time up to which both ends are known.
func (r *Road) recorded() float64 { return min(r.entry.Last().X, r.exit.Last().X) }

// Sendable returns the most that N(t, length) can be, given all recorded so far
// (Jin, eq. 18b). It leaves out the bound of capacity since the last exit count.
func (r *Road) Sendable(t float64) float64 {
	legs := r.lookAhead(t)
	return min(r.diagram.FromUpstream(r.entry, t, r.length), r.inside(legs, t, r.length), r.byClass(legs, t, r.length))
}

// Receivable returns the most that N(t, 0) can be, given all recorded so far (Jin,
// eq. 19b). It leaves out the bound of capacity since the last entry count.
func (r *Road) Receivable(t float64) float64 {
	return min(r.diagram.FromDownstream(r.exit, t, r.length), r.inside(r.lookAhead(t), t, 0))
}

// Unhindered returns the count against which a queue at the exit itself is measured:
// the vehicles that could have reached it. That leaves out those whom a bottleneck holds,
// and traffic that a curved diagram makes slower than free flow.
func (r *Road) Unhindered(t float64) float64 {
	n := min(r.diagram.FromUpstream(r.entry, t, r.length), r.fromLegs(r.legs.live, t, r.length), r.byClass(r.legs.live, t, r.length))
	if t > r.initialEnd {
		return n
	}
	return min(n, r.InitiallyUnhindered(t))
}

// InitiallyUnhindered is Unhindered for the initial traffic alone. Its bound lets a jam
// out at capacity, so the excess of one that reaches the exit is added back.
func (r *Road) InitiallyUnhindered(t float64) float64 {
	n := r.InitialBound(t, r.length)
	for i := len(r.initial) - 1; i > 0; i-- {
		excess, stretch := -r.initial.slopeBefore(i)-r.diagram.critical(), r.initial[i].X-r.initial[i-1].X
		if excess <= 0 && stretch > 1e-9*r.length {
			break
		}
		n += excess * stretch
	}
	return n
}

// bound returns the least bound on N(t, x) from the road's edges and the given legs.
func (r *Road) bound(legs []leg, t, x float64) float64 {
	return min(r.diagram.FromUpstream(r.entry, t, x), r.diagram.FromDownstream(r.exit, t, r.length-x), r.inside(legs, t, x))
}

// inside returns the least bound from the initial traffic and the given legs.
func (r *Road) inside(legs []leg, t, x float64) float64 {
	if t <= r.initialEnd {
		return min(r.InitialBound(t, x), r.fromLegs(legs, t, x))
	}
	return r.fromLegs(legs, t, x)
}

func (r *Road) fromLegs(legs []leg, t, x float64) float64 {
	n := math.Inf(1)
	for i := range legs {
		if l := &legs[i]; l.start <= t && t <= l.retired {
			n = min(n, l.bound(r.diagram, t, x))
		}
	}
	return n
}

// retire sets aside the initial traffic and the legs that can never bind again.
func (r *Road) retire(now float64) {
	if now < r.initialEnd && r.superseded(now, 0, func(x float64) float64 { return r.InitialBound(now, x) }) {
		r.initialEnd = now
	}
	for i := len(r.legs.live) - 1; i >= 0; i-- {
		l := &r.legs.live[i]
		if l.end < now && !r.holdsSlowTraffic(l, now) && r.superseded(now, l.end, func(x float64) float64 { return l.wholeBound(r.diagram, now, x) }) {
			l.retired = now
			r.past = append(r.past, *l)
			r.legs.live = slices.Delete(r.legs.live, i, i+1)
		}
	}
}

// superseded reports whether a path that left one end after a source ended does as
// well as that source at the other end now. Every later path from the source must
// cross that one, so it can do no better.
func (r *Road) superseded(now, ended float64, bound func(x float64) float64) bool {
	if n, left := spread(r.diagram.downstream, r.entry, now, r.length); left >= ended && n <= bound(r.length)+noise(n) {
		return true
	}
	n, left := spread(r.diagram.upstream, r.exit, now, r.length)
	return left >= ended && n <= bound(0)+noise(n)
}

// noise returns the difference from a count that may be rounding alone.
func noise(n float64) float64 { return 1e-13 * (1 + math.Abs(n)) }

// Forget drops the history that Sendable and Receivable no longer need. Queries
// about the past are wrong afterwards.
func (r *Road) Forget() {
	r.past = r.past[:0]
	if r.points() < r.kept+r.kept/4+8 {
		return
	}
	// Best paths do not cross, so later ones leave each end no earlier than these.
	now := r.recorded()
	_, left := spread(r.diagram.downstream, r.entry, now, r.length)
	r.entry = slices.Delete(r.entry, 0, max(r.entry.After(left)-2, 0))
	_, left = spread(r.diagram.upstream, r.exit, now, r.length)
	r.exit = slices.Delete(r.exit, 0, max(r.exit.After(left)-2, 0))
	r.forgetStreams(now)
	r.kept = r.points()
	for i := range r.legs.live {
		l := &r.legs.live[i]
		oldest := min(l.departure(now, 0), l.departure(now, r.length), now-r.slowest())
		l.holds = slices.Delete(l.holds, 0, max(l.holds.After(oldest)-2, 0))
	}
}

func (r *Road) points() int {
	points := len(r.entry) + len(r.exit)
	for _, s := range r.streams {
		points += len(s.Counts)
	}
	return points
}

// Clone returns a road that goes on independently of r.
func (r *Road) Clone() *Road {
	c := *r
	c.entry, c.exit = slices.Clone(r.entry), slices.Clone(r.exit)
	c.streams = slices.Clone(r.streams)
	for i := range c.streams {
		c.streams[i].Counts = slices.Clone(r.streams[i].Counts)
	}
	c.past, c.scratch = slices.Clone(r.past), nil
	c.legs.live = slices.Clone(r.legs.live)
	for i := range c.legs.live {
		l := &c.legs.live[i]
		l.holds, l.due = slices.Clone(l.holds), slices.Clone(l.due)
	}
	return &c
}

// Bytes returns about how much memory the road holds.
func (r *Road) Bytes() int64 {
	const roadBytes, pointBytes, legBytes = 512, 16, 160
	points := len(r.initial) + cap(r.entry) + cap(r.exit)
	for _, s := range r.streams {
		points += cap(s.Counts)
	}
	for i := range r.legs.live {
		points += cap(r.legs.live[i].holds) + cap(r.legs.live[i].due)
	}
	legs := len(r.legs.planned) + cap(r.legs.live) + cap(r.past) + cap(r.scratch)
	return int64(roadBytes + points*pointBytes + legs*legBytes)
}
