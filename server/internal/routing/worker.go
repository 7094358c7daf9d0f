package routing

import (
	"context"
	"math"
	"slices"
)

// rounding is the fraction by which two sums of the same times may differ.
const rounding = 1e-12

// A worker is one thread's part of a survey. Its slices by member are by position
// among the pairs of the source at hand.
type worker struct {
	*survey
	finder finder

	members   []int32
	targets   groups    // by member: the vertices of its destination
	bestKnown []float64 // [member*intervals+interval]: the least time in the route set
	quickest  []float64 // likewise: the least time of all
	found     groups    // by route: its links
	latest    []int32   // by member: its last route in found
	earlier   []int32   // by route: the member's route before it
}

func (w *worker) searchFrom(ctx context.Context, source int32) error {
	w.members = w.bySource.of(source)
	if !w.Query.Gap && !slices.ContainsFunc(w.members, func(pair int32) bool { return w.wanted[pair] }) {
		return nil
	}
	w.reset()
	paid := 0
	for interval := range w.intervals {
		if err := ctx.Err(); err != nil {
			return err
		}
		w.finder.search(w.departures[interval*w.Sampling.Samples:][:w.Sampling.Samples])
		w.readOff(interval)
		if size := len(w.found.members) + len(w.found.bounds); size > paid+1<<16 || interval == w.intervals-1 {
			if err := w.funds.spend(4*float64(size-paid), 0); err != nil {
				return err
			}
			paid = size
		}
	}
	w.routes[source] = groups{slices.Clone(w.found.bounds), slices.Clone(w.found.members)}
	if w.Query.Gap {
		w.sums[source] = w.gapSums()
	}
	for member, pair := range w.members {
		if w.wanted[pair] {
			copy(w.least[int(pair)*w.intervals:], w.row(w.quickest, member))
		}
	}
	return nil
}

func (w *worker) row(matrix []float64, i int) []float64 { return matrix[i*w.intervals:][:w.intervals] }

func (w *worker) reset() {
	first, cells := w.pairs[w.members[0]], len(w.members)*w.intervals
	w.finder.start(first.Origin, int(first.Class))
	w.targets = groups{append(w.targets.bounds[:0], 0), w.targets.members[:0]}
	w.found = groups{append(w.found.bounds[:0], 0), w.found.members[:0]}
	w.latest, w.earlier = w.latest[:0], w.earlier[:0]
	w.bestKnown, w.quickest = slices.Grow(w.bestKnown[:0], cells)[:cells], slices.Grow(w.quickest[:0], cells)[:cells]
	for member, pair := range w.members {
		w.targets.members = w.graph.appendAt(w.targets.members, w.graph.ends, w.pairs[pair].Destination)
		w.targets.bounds = append(w.targets.bounds, int32(len(w.targets.members)))
		w.latest = append(w.latest, none)
		best := w.row(w.bestKnown, member)
		for i := range best {
			best[i] = math.Inf(1)
		}
		for _, route := range w.known.of(pair) {
			for i, time := range w.row(w.RouteTimes, int(route)) {
				best[i] = min(best[i], time)
			}
		}
	}
}

// readOff takes the members' times and routes from the last search.
func (w *worker) readOff(interval int) {
	clock := float64(interval+1) * w.Sampling.Interval
	for member, pair := range w.members {
		time, end := w.finder.best(w.targets.of(int32(member)))
		cell := member*w.intervals + interval
		known := w.bestKnown[cell]
		w.quickest[cell] = known
		isNew := known-time > rounding*(clock+time)
		if isNew {
			w.quickest[cell] = time
		}
		if w.wanted[pair] && end != none && (!w.OnlyNew || isNew && known-time > w.MinSaving*time) {
			w.choices[int(pair)*w.intervals+interval] = w.keep(member, end)
		}
	}
}

// keep returns the number of the route with an end, adding it to found if it is new.
func (w *worker) keep(member int, end int32) int32 {
	start := len(w.found.members)
	w.found.members = w.finder.appendRoute(w.found.members, end)
	for route := w.latest[member]; route != none; route = w.earlier[route] {
		if slices.Equal(w.found.of(route), w.found.members[start:]) {
			w.found.members = w.found.members[:start]
			return route
		}
	}
	w.earlier, w.latest[member] = append(w.earlier, w.latest[member]), int32(w.found.len())
	w.found.bounds = append(w.found.bounds, int32(len(w.found.members)))
	return w.latest[member]
}

func (w *worker) gapSums() (sums gapSums) {
	for member, pair := range w.members {
		least := w.row(w.quickest, member)
		for _, route := range w.known.of(pair) {
			times := w.row(w.RouteTimes, int(route))
			for i, rate := range w.Scenario.Rates(int(route)) {
				sums.excess += float64(rate * (times[i] - least[i]))
				sums.least += float64(rate * least[i])
			}
		}
	}
	return sums
}
