package detector

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"github.com/linkwave/linkwave/internal/wave"
)

// extend appends a corner, and keeps rounding from making the curve fall or fold back.
func extend(c wave.Curve, p wave.Point) wave.Curve {
	if len(c) > 0 {
		p.Y = max(p.Y, c.Last().Y)
	}
	return c.Append(p.X, p.Y)
}

// A pair is the values of two curves at one time.
type pair struct{ time, a, b float64 }

// together yields both curves at each corner of either.
func together(a, b wave.Curve) iter.Seq[pair] {
	return func(yield func(pair) bool) {
		for i, j := 0, 0; i < len(a) || j < len(b); {
			time := math.Inf(1)
			if i < len(a) {
				time = a[i].X
			}
			if j < len(b) {
				time = min(time, b[j].X)
			}
			if i < len(a) && !(a[i].X > time) {
				i++
			}
			if j < len(b) && !(b[j].X > time) {
				j++
			}
			if !yield(pair{time, a[max(i-1, 0):min(i+1, len(a))].At(time), b[max(j-1, 0):min(j+1, len(b))].At(time)}) {
				return
			}
		}
	}
}

// crossing returns the time between two pairs at which a - b equals a level.
func crossing(p, q pair, level float64) float64 {
	return p.time + (q.time-p.time)*(level-(p.a-p.b))/((q.a-q.b)-(p.a-p.b))
}

// rounding is the error to expect in a count after many operations.
func rounding(c wave.Curve) float64 {
	return 1e-13 * (1 + math.Abs(c[0].Y) + math.Abs(c.Last().Y))
}

// lower returns the lower envelope of two curves, either of which may be nil.
func lower(a, b wave.Curve) wave.Curve {
	if a == nil {
		return b
	} else if b == nil {
		return a
	}
	envelope := make(wave.Curve, 0, max(len(a), len(b)))
	var last pair
	for p := range together(a, b) {
		if (last.a-last.b)*(p.a-p.b) < 0 {
			time := crossing(last, p, 0)
			envelope = extend(envelope, wave.Point{X: time, Y: last.a + (p.a-last.a)*(time-last.time)/(p.time-last.time)})
		}
		envelope, last = extend(envelope, wave.Point{X: p.time, Y: min(p.a, p.b)}), p
	}
	return simplify(envelope, rounding(envelope))
}

// separation returns the greatest difference between two curves.
func separation(a, b wave.Curve) (most float64) {
	for p := range together(a, b) {
		most = max(most, math.Abs(p.a-p.b))
	}
	return most
}

// within returns a curve from one time to another.
func within(c wave.Curve, start, end float64) wave.Curve {
	inside := c[c.After(start):c.After(end)]
	part := append(append(make(wave.Curve, 0, len(inside)+2), wave.Point{X: start, Y: c.At(start)}), inside...)
	return extend(part, wave.Point{X: end, Y: c.At(end)})
}

// simplify keeps the corners that it must to stay within a tolerance of the curve.
// From each corner kept it narrows the range of slopes that pass near all later ones.
func simplify(c wave.Curve, tolerance float64) wave.Curve {
	kept := wave.Curve{c[0]}
	low, high := math.Inf(-1), math.Inf(1)
	for i := 1; i < len(c); i++ {
		from := kept.Last()
		if slope := (c[i].Y - from.Y) / (c[i].X - from.X); slope < low || slope > high {
			from, low, high = c[i-1], math.Inf(-1), math.Inf(1)
			kept = append(kept, from)
		}
		low = max(low, (c[i].Y-tolerance-from.Y)/(c[i].X-from.X))
		high = min(high, (c[i].Y+tolerance-from.Y)/(c[i].X-from.X))
	}
	if len(c) > 1 {
		kept = append(kept, c.Last())
	}
	return kept
}

// passable returns the vehicles that a place can pass from start on, up to end.
func passable(capacity float64, limits []Limit, start, end float64) wave.Curve {
	times := []float64{start, end}
	for _, l := range limits {
		times = append(times, min(max(l.Start, start), end), min(max(l.End, start), end))
	}
	slices.Sort(times)
	times = slices.Compact(times)
	rates := slices.Repeat([]float64{capacity}, len(times))
	for _, l := range limits {
		first, _ := slices.BinarySearch(times, l.Start)
		for i := first; i < len(times) && times[i] < l.End; i++ {
			rates[i] = min(rates[i], l.Capacity)
		}
	}
	total := wave.Curve{{X: start}}
	for i := 1; i < len(times); i++ {
		total = append(total, wave.Point{X: times[i], Y: total.Last().Y + rates[i-1]*(times[i]-times[i-1])})
	}
	return total
}

// through returns the departures from a bottleneck, over the time of its passable
// counts: the highest curve under the arrivals that never rises faster (postulate 5).
func through(arrivals, passable wave.Curve) wave.Curve {
	arrivals = within(arrivals, passable[0].X, passable.Last().X)
	departures, least := make(wave.Curve, 0, len(arrivals)), math.Inf(1)
	var last pair
	for p := range together(arrivals, passable) {
		count := min(p.a, p.b+least)
		if p.a-p.b < least && len(departures) > 0 && last.a-last.b > least {
			time := crossing(last, p, least) // the queue clears
			departures = extend(departures, wave.Point{X: time, Y: arrivals.At(time)})
		}
		departures, least, last = extend(departures, wave.Point{X: p.time, Y: count}), min(least, p.a-p.b), p
	}
	return simplify(departures, rounding(departures))
}

// excesses returns the first few periods in which one curve is above another by more than a margin.
func excesses(a, b wave.Curve, margin float64, upstream bool) (found []Inconsistency) {
	var last pair
	above := false
	for p := range together(a, b) {
		excess, time := p.a-p.b, p.time
		if (excess > margin) != above && p.time > a[0].X {
			time = crossing(last, p, margin)
		}
		if excess > margin && !above {
			if len(found) == MostInconsistencies {
				break
			}
			found = append(found, Inconsistency{Upstream: upstream, Start: time})
		}
		if excess > margin || above {
			open := &found[len(found)-1]
			open.End, open.Excess = time, max(open.Excess, excess)
			if excess > margin {
				open.End = p.time
			}
		}
		above, last = excess > margin, p
	}
	return found
}

func byStart(a, b Inconsistency) int { return cmp.Compare(a.Start, b.Start) }
