package wave

import (
	"math"
	"slices"
)

// A Stream is one class of vehicles that keeps its own speed in light traffic.
type Stream struct {
	Counts Curve // at the entry; before time 0 for the initial vehicles
	Speed  float64
}

// NewStream returns a class whose counts start at time 0 with its part of the initial
// vehicles. Those enter before time 0, so that its speed takes them to their places.
func (r *Road) NewStream(counts Curve, speed float64) Stream {
	if counts[0].Y == 0 {
		return Stream{counts, speed}
	}
	var whole Curve
	for _, p := range slices.Backward(r.initial) {
		whole = whole.Append(-p.X/speed, p.Y*counts[0].Y/r.Initial(0))
	}
	for _, p := range counts {
		whole = whole.Append(p.X, p.Y)
	}
	return Stream{whole, speed}
}

// SetStreams divides all the road's traffic into classes, before anything is recorded.
// Each then reaches a bottleneck, and drives on from it, at its own speed.
func (r *Road) SetStreams(streams []Stream) { r.streams = streams }

// RecordStream appends a class's count at the entry, before RecordEntry does the total.
func (r *Road) RecordStream(stream int, t, n float64) {
	s := &r.streams[stream]
	points := len(s.Counts)
	s.Counts = s.Counts.Append(t, n)
	for i := 0; len(s.Counts) > points && i < len(r.legs.live); i++ {
		r.legs.live[i].watchAtSpeed(s.Counts[points-1].X, 0, s.Speed)
	}
}

// slowest returns the longest time that any of the traffic so far takes over the road in
// light traffic, or 0 if all of it has the free speed.
func (r *Road) slowest() (time float64) {
	for _, s := range r.streams {
		if s.Counts.Last().Y > 0 && s.Speed < r.diagram.FreeSpeed()*(1-1e-12) {
			time = max(time, r.length/s.Speed)
		}
	}
	return time
}

// watchStreams has a leg that begins expect the corners of the classes' counts, and the
// vehicles that other legs let go.
func (r *Road) watchStreams(l *leg, others []leg) {
	for _, s := range r.streams {
		for _, p := range s.Counts[max(s.Counts.After(l.start-r.length/s.Speed)-1, 0):s.Counts.After(l.end)] {
			l.watchAtSpeed(p.X, 0, s.Speed)
		}
		for i := range others {
			other := &others[i]
			l.watchAtSpeed(other.end, other.position(other.end), s.Speed)
			other.watchAtSpeed(l.end, l.position(l.end), s.Speed)
		}
	}
}

// watchAtSpeed expects a vehicle that drives on from (t, x).
func (l *leg) watchAtSpeed(t, x, speed float64) {
	if speed != l.speed {
		l.expect(t + (l.position(t)-x)/(speed-l.speed))
	}
}

// free returns the count that the classes bring to (t, x) if nothing holds them.
func (r *Road) free(t, x float64) (n float64) {
	for _, s := range r.streams {
		n += s.Counts.At(t - x/s.Speed)
	}
	return n
}

// byClass returns the bound on N(t, x) from the classes' own speeds, up to the given legs
// and on from them. It is +Inf without slow traffic.
func (r *Road) byClass(legs []leg, t, x float64) float64 {
	if r.slowest() == 0 {
		return math.Inf(1)
	}
	n := r.free(t, x)
	for i := range legs {
		if l := &legs[i]; l.start <= t && t <= l.retired {
			n = min(n, r.releasedBy(l, t, x))
		}
	}
	// Beyond its last record, the entry may run at capacity.
	return n + r.diagram.capacity*max(t-x/r.diagram.FreeSpeed()-r.streams[0].Counts.Last().X, 0)
}

// releasedBy returns the count that the classes bring to (t, x) if only a leg holds them.
// It lets them by in the order in which they come to it.
func (r *Road) releasedBy(l *leg, t, x float64) (n float64) {
	for _, s := range r.streams {
		entered := t - x/s.Speed
		if left, at, passes := l.passedBy(t, x, s.Speed); passes {
			entered = r.whenFree(l.bound(r.diagram, left, at), at, left) - at/s.Speed
		}
		n += s.Counts.At(entered)
	}
	return n
}

// passedBy returns when and where a vehicle that drives to (t, x) passed the leg, or the
// place where the leg had ended.
func (l *leg) passedBy(t, x, speed float64) (time, position float64, passes bool) {
	position = l.position(l.end)
	if time = t - (x-position)/speed; time < l.end {
		if speed <= l.speed {
			return 0, 0, false
		}
		time = t - (x-l.position(t))/(speed-l.speed)
		position = l.position(time)
	}
	return time, position, time >= l.start && time <= t
}

// whenFree returns the last time, up to a limit, at which free(time, x) is at most n.
func (r *Road) whenFree(n, x, limit float64) float64 {
	if r.free(limit, x) <= n+noise(n) {
		return limit
	}
	low, high := limit, limit
	for _, s := range r.streams {
		low = min(low, s.Counts[0].X)
	}
	for middle := (low + high) / 2; high-low > 1e-12 && middle > low && middle < high; middle = (low + high) / 2 {
		if r.free(middle, x) <= n {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}

// holdsSlowTraffic reports whether the last that an ended leg held may still be on their way.
func (r *Road) holdsSlowTraffic(l *leg, now float64) bool {
	slowest := r.slowest()
	if slowest == 0 {
		return false
	}
	free := r.free(now, r.length)
	return now < l.end+slowest || r.releasedBy(l, now, r.length) < free-noise(free)
}

// forgetStreams drops the counts of vehicles that have long left the road.
func (r *Road) forgetStreams(now float64) {
	longest := 0.0
	for _, s := range r.streams {
		longest = max(longest, r.length/s.Speed)
	}
	gone := r.whenFree(r.exit[0].Y-r.diagram.capacity*longest, 0, now) - 2*longest
	for i := range r.streams {
		s := &r.streams[i]
		s.Counts = slices.Delete(s.Counts, 0, max(s.Counts.After(gone)-2, 0))
	}
}
