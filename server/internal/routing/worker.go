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
	targets   groups      // by member: the vertices of its destination
	bestKnown []float64   // [member*intervals+interval]: the least cost in the route set
	cheapest  []float64   // likewise: the least cost of all
	schedules []*Schedule // by member
	found     groups      // by route: its links
	latest    []int32     // by member: its last route in found
	earlier   []int32     // by route: the member's route before it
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
	return nil
}

func (w *worker) row(matrix []float64, i int) []float64 { return matrix[i*w.intervals:][:w.intervals] }

func (w *worker) reset() {
	first, cells := w.pairs[w.members[0]], len(w.members)*w.intervals
	w.finder.start(first.Origin, int(first.Class))
	w.targets = groups{append(w.targets.bounds[:0], 0), w.targets.members[:0]}
	w.found = groups{append(w.found.bounds[:0], 0), w.found.members[:0]}
	w.latest, w.earlier, w.schedules = w.latest[:0], w.earlier[:0], w.schedules[:0]
	w.bestKnown, w.cheapest = slices.Grow(w.bestKnown[:0], cells)[:cells], slices.Grow(w.cheapest[:0], cells)[:cells]
	for member, pair := range w.members {
		if !w.graph.network.StaysPut(w.pairs[pair]) {
			w.targets.members = w.graph.appendAt(w.targets.members, w.graph.ends, w.pairs[pair].Destination)
		}
		w.targets.bounds = append(w.targets.bounds, int32(len(w.targets.members)))
		w.latest, w.schedules = append(w.latest, none), append(w.schedules, w.Costs.Schedule(w.pairs[pair]))
		best := w.row(w.bestKnown, member)
		for i := range best {
			best[i] = math.Inf(1)
		}
		for _, route := range w.known.of(pair) {
			for i, cost := range w.row(w.RouteCosts, int(route)) {
				best[i] = min(best[i], cost)
			}
		}
	}
}

// readOff takes the members' costs and routes from the last search.
func (w *worker) readOff(interval int) {
	clock := float64(interval+1) * w.Sampling.Interval
	for member, pair := range w.members {
		targets, cell := w.targets.of(int32(member)), member*w.intervals+interval
		known := w.bestKnown[cell]
		w.cheapest[cell] = known
		if len(targets) == 0 {
			// A round trip can only be held against the others given. Its answer stays 0.
			continue
		}
		found := w.finder.best(targets, w.schedules[member])
		isNew := known-found.cost > rounding*(clock+found.cost)
		if isNew {
			w.cheapest[cell] = found.cost
		}
		if !w.wanted[pair] {
			continue
		}
		at := int(pair)*w.intervals + interval
		w.least[at] = w.cheapest[cell]
		if w.times != nil {
			w.times[at] = found.time
		}
		if found.end != none && (!w.OnlyNew || isNew && known-found.cost > w.MinSaving*found.cost) {
			w.choices[at] = w.keep(member, found.end)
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
		least := w.row(w.cheapest, member)
		if schedule := w.schedules[member]; schedule != nil {
			// These travellers could leave in any interval of their window.
			anyTime := slices.Min(least[schedule.First:schedule.End])
			for i := range least {
				least[i] = min(least[i], anyTime)
			}
		}
		for _, route := range w.known.of(pair) {
			costs := w.row(w.RouteCosts, int(route))
			for i, rate := range w.Scenario.Rates(int(route)) {
				sums.excess += float64(rate * (costs[i] - least[i]))
				sums.least += float64(rate * least[i])
			}
		}
	}
	return sums
}
