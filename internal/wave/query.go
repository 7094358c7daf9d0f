package wave

import (
	"math"
	"slices"
)

// The queries in this file need a road that has never forgotten, and a time up to
// which both ends are recorded. They change nothing.

// Replay records both ends' whole curves, in order of time.
func (r *Road) Replay(entry, exit Curve) {
	for len(entry) > 0 || len(exit) > 0 {
		if len(exit) == 0 || len(entry) > 0 && entry[0].X <= exit[0].X {
			r.RecordEntry(entry[0].X, entry[0].Y)
			entry = entry[1:]
		} else {
			r.RecordExit(exit[0].X, exit[0].Y)
			exit = exit[1:]
		}
	}
}

// Position returns the dual X(t, n) (Daganzo 2006, eq. 11): how far along the road
// vehicle n can be, up to a limit. On an empty stretch that is just behind the
// vehicle ahead. Where classes pass each other, a vehicle leaves with another number
// than it entered with; otherwise the two are the same.
func (r *Road) Position(t, entered, leaves, limit float64) float64 {
	reached := func(x float64) bool {
		upstream := min(r.diagram.FromUpstream(r.entry, t, x), r.inside(r.legs.live, t, x), r.inside(r.past, t, x))
		return upstream >= entered-noise(entered) && r.diagram.FromDownstream(r.exit, t, r.length-x) >= leaves-noise(leaves)
	}
	low, high := 0.0, min(limit, r.length)
	if reached(high) {
		return high
	}
	for high-low > 1e-13*r.length {
		if middle := (low + high) / 2; reached(middle) {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}

// Snapshot returns the traffic at a time. Streams, if any, together bound it too
// (Daganzo's N-curve paper, eq. 10).
func (r *Road) Snapshot(t float64, streams []Stream) Snapshot {
	b := bounds{Road: r, t: t}
	if t <= r.initialEnd {
		b.addInitial()
	}
	for _, end := range r.ends() {
		b.addEnd(end)
	}
	for _, legs := range [][]leg{r.past, r.legs.live} {
		for i := range legs {
			if l := &legs[i]; l.start <= t && t <= l.retired {
				b.addLeg(l)
			}
		}
	}
	b.addStreams(streams)
	// Positions come from times, so late ones round more coarsely.
	return lowest(b.stretches).whole(r.length, 1e-10*r.length+1e-13*t*r.diagram.FreeSpeed())
}

// bounds gathers what each piece and corner of the data allows at time t. A piece
// sends one state along parallel waves, and a corner sends a fan.
type bounds struct {
	*Road
	t         float64
	stretches []Stretch
}

// A source is a point with a known count.
type source struct{ t, x, n float64 }

// add notes the state that spreads from a source and lies between two positions.
func (b *bounds) add(s source, state Corner, one, other float64) {
	from, to := max(min(one, other), 0), min(max(one, other), b.length)
	if from < to {
		congested := state.Density > b.diagram.critical()*(1+1e-9)
		b.stretches = append(b.stretches, Stretch{from, to, s.n + state.passes(b.t-s.t, from-s.x), state, congested})
	}
}

func (b *bounds) reach(s source, wave float64) float64 { return s.x + wave*(b.t-s.t) }

func (b *bounds) addPiece(first, last source, by branch) {
	b.add(last, by.Corner, b.reach(first, by.wave), b.reach(last, by.wave))
}

// addFan notes the corners' states between two densities.
func (b *bounds) addFan(s source, lightest, densest float64) {
	d := b.diagram
	margin := 1e-9 * d.JamDensity()
	for i := 1; i < len(d.waves); i++ {
		if c := d.corners[i]; c.Density >= lightest-margin && c.Density <= densest+margin {
			b.add(s, c, b.reach(s, d.waves[i]), b.reach(s, d.waves[i-1]))
		}
	}
}

func (b *bounds) addInitial() {
	behind := math.Inf(1)
	for i, p := range b.initial {
		here, ahead := source{0, p.X, p.Y}, max(-b.initial.slopeBefore(i+1), 0)
		b.addFan(here, ahead, behind)
		if i+1 < len(b.initial) {
			b.addPiece(here, source{0, b.initial[i+1].X, b.initial[i+1].Y}, b.diagram.withDensity(ahead))
		}
		behind = ahead
	}
}

func (b *bounds) addEnd(e end) {
	state := func(i int) branch { return b.diagram.withFlow(e.counts.slopeBefore(i), e.position > 0) }
	_, left := spread(e.bands, e.counts, b.t, b.length)
	first := max(e.counts.After(left)-2, 0)
	before, known := state(first), len(b.stretches)
	for i := first; i+1 < len(e.counts) && e.counts[i].X < b.t; i++ {
		here, after := source{e.counts[i].X, e.position, e.counts[i].Y}, state(i+1)
		if e.position > 0 {
			b.addFan(here, after.Density, before.Density)
		} else {
			b.addFan(here, before.Density, after.Density)
		}
		until := min(e.counts[i+1].X, b.t)
		b.addPiece(here, source{until, e.position, e.counts.before(i+1, until)}, after)
		before = after
	}
	if e.position == 0 {
		// Stretches in the road's order are cheaper to merge.
		slices.Reverse(b.stretches[known:])
	}
}

func (b *bounds) addLeg(l *leg) {
	oldest := min(l.departure(b.t, 0), l.departure(b.t, b.length), l.end)
	for i := max(l.holds.After(oldest)-1, 0); i < len(l.holds) && l.holds[i].X <= b.t; i++ {
		hold, until := l.holds[i], min(l.end, b.t)
		if i+1 < len(l.holds) {
			until = min(until, l.holds[i+1].X)
		}
		first, last := source{hold.X, l.position(hold.X), hold.Y}, source{until, l.position(until), hold.Y + l.rate*(until-hold.X)}
		b.addPiece(first, last, l.light)
		b.addPiece(first, last, l.dense)
		if until == l.end {
			b.addFan(last, l.light.Density, l.dense.Density)
		}
	}
}

// addStreams notes the sum of the streams' counts, each shifted at its own speed.
func (b *bounds) addStreams(streams []Stream) {
	if len(streams) == 0 {
		return
	}
	edges := []float64{0, b.length}
	for _, s := range streams {
		for _, p := range s.Counts[s.Counts.After(b.t-b.length/s.Speed):s.Counts.After(b.t)] {
			edges = append(edges, min((b.t-p.X)*s.Speed, b.length))
		}
	}
	slices.Sort(edges)
	edges = slices.Compact(edges)
	for i, to := range edges[1:] {
		sum := Stretch{From: edges[i], To: to}
		for _, s := range streams {
			flow := s.Counts.Slope(b.t - (sum.From+to)/2/s.Speed)
			sum.Count += s.Counts.At(b.t - sum.From/s.Speed)
			sum.Flow, sum.Density = sum.Flow+flow, sum.Density+flow/s.Speed
		}
		b.stretches = append(b.stretches, sum)
	}
}
