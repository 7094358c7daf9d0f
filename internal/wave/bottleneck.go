package wave

import (
	"cmp"
	"math"
	"slices"
)

// A Bottleneck is a fixed or moving obstacle. It exists from the first point of its
// path to the last.
type Bottleneck struct {
	Path        []Waypoint // joined by straight lines
	PassingRate float64    // in the bottleneck's own frame
}

// A Waypoint is a time and a distance from a road's entry.
type Waypoint struct {
	Time, Position float64
}

// A schedule is a road's legs at some time.
type schedule struct {
	planned []leg // not yet begun, by start; shared and never changed
	live    []leg
}

// plan returns the legs that can hold traffic back, in order of their starts.
func (r *Road) plan(bottlenecks []Bottleneck) []leg {
	var legs []leg
	for _, b := range bottlenecks {
		for i := 1; i < len(b.Path); i++ {
			p, q := b.Path[i-1], b.Path[i]
			l := leg{start: p.Time, end: q.Time, from: min(p.Position, r.length), rate: b.PassingRate, retired: math.Inf(1)}
			l.speed = (min(q.Position, r.length) - l.from) / (l.end - l.start)
			var binds bool
			if l.light, l.dense, binds = r.diagram.passing(l.speed, l.rate); binds {
				legs = append(legs, l)
			}
		}
	}
	slices.SortStableFunc(legs, func(a, b leg) int { return cmp.Compare(a.start, b.start) })
	return legs
}

// advance begins the legs and finds the holds up to a time, in order of time.
func (r *Road) advance(s *schedule, until float64) {
	for {
		var next *leg
		t := math.Inf(1)
		for i := range s.live {
			if l := &s.live[i]; len(l.due) > 0 && l.due[0] < t {
				next, t = l, l.due[0]
			}
		}
		switch {
		case len(s.planned) > 0 && s.planned[0].start <= min(t, until):
			next = r.begin(s)
			t = next.start
		case next != nil && t <= until:
			next.due = next.due[1:]
		default:
			return
		}
		x := min(next.position(t), r.length)
		next.hold(r.reconcile(next, Point{t, min(r.bound(s.live, t, x), r.byClass(s.live, t, x))}))
	}
}

// begin makes the next planned leg live, and has it expect the waves under way.
func (r *Road) begin(s *schedule) *leg {
	s.live, s.planned = append(s.live, s.planned[0]), s.planned[1:]
	l := &s.live[len(s.live)-1]
	if l.start <= r.initialEnd {
		for _, p := range r.initial {
			l.watch(0, p.X)
		}
	}
	for _, end := range r.ends() {
		// Waves that left before the best path to the far end have been overtaken.
		_, left := spread(end.bands, end.counts, l.start, r.length)
		for i := max(end.counts.After(left)-1, 0); i < len(end.counts)-1; i++ {
			l.watchCorner(end.counts, i, end.position)
		}
		l.watch(end.counts.Last().X, end.position)
	}
	for i := range s.live[:len(s.live)-1] {
		l.watchLeg(&s.live[i])
		s.live[i].watchLeg(l)
	}
	r.watchStreams(l, s.live[:len(s.live)-1])
	return l
}

// An end is the entry or the exit.
type end struct {
	position float64
	counts   Curve
	bands    []band // of the waves that run into the road
}

func (r *Road) ends() [2]end {
	return [2]end{{0, r.entry, r.diagram.downstream}, {r.length, r.exit, r.diagram.upstream}}
}

// reconcile raises a hold until it allows the next count recorded at each end. A
// hold that begins between two records, close to an end, bends the true curve there;
// the straight line between the records would charge its first moments twice.
func (r *Road) reconcile(l *leg, hold Point) Point {
	for _, end := range r.ends() {
		if i := end.counts.After(hold.X); i < len(end.counts) {
			p := end.counts[i]
			leave := max(min(l.departure(p.X, end.position), l.end), hold.X)
			hold.Y += max(p.Y-l.via(r.diagram, hold, leave, p.X, end.position), 0)
		}
	}
	return hold
}

// lookAhead returns the legs as they would be at time t if both ends ran at capacity
// from their last records. The result lasts until the next call.
func (r *Road) lookAhead(t float64) []leg {
	if len(r.legs.live) == 0 && (len(r.legs.planned) == 0 || r.legs.planned[0].start > t) {
		return nil
	}
	// The copies add holds beyond the originals' lengths, where those do not look.
	s := schedule{r.legs.planned, append(r.scratch[:0], r.legs.live...)}
	for i := range s.live {
		l := &s.live[i]
		l.due = slices.Clip(l.due)
		for _, end := range r.ends() {
			if arrival, _ := l.arrival(end.counts.Last().X, end.position); arrival <= t {
				l.expect(arrival)
			}
		}
	}
	r.advance(&s, t)
	r.scratch = s.live
	return s.live
}
