package equilibrium

import (
	"math"
	"slices"

	"github.com/linkwave/linkwave/server/internal/routing"
)

// Every route costs time and memory in each loading, and each search finds several for
// every pair. So the default method adds only those that matter yet, and drops idle ones.

// forgone is the part of the gap that may be left to routes not yet added.
const forgone = 0.05

// addRoutes searches a loading for shortest routes, gives the flows some, and returns the
// gap. Rivals is as in routing.Query.
func (s *search) addRoutes(l *loaded, rivals int) (float64, error) {
	found, err := s.search(l.Loading, routing.Query{Rivals: rivals, Gap: true, Routes: true, Pairs: s.flows.names(), OnlyNew: true})
	if err != nil {
		return 0, err
	}
	l.excess = found.Excess
	if s.Options.msa() || s.Options.logit() {
		s.flows.addAll(found)
	} else {
		s.flows.addWorthwhile(found, l.Loading)
	}
	return found.Gap, nil
}

// addAll adds the routes that a search found, where somebody might take them. Their
// costs are known only where they are the cheapest.
func (f *flows) addAll(found *routing.Answer) {
	for p := range int32(len(f.pairs)) {
		costs, routes := found.Least(int(p))
		for interval, route := range routes {
			if route >= 0 && f.mayLeave(p, interval) > 0 {
				cell := f.cell(f.routeOf(p, found.Links(int(p), route)), interval)
				f.costs[cell] = costs[interval]
			}
		}
	}
}

// mayLeave returns the rate at which a pair leaves in an interval, or might if it may choose.
func (f *flows) mayLeave(p int32, interval int) float64 {
	switch schedule := f.pairs[p].schedule; {
	case schedule == nil:
		return f.demand[f.cell(p, interval)]
	case schedule.First <= interval && interval < schedule.End:
		return slices.Max(f.row(f.demand, p))
	}
	return 0
}

// findGains writes what a pair could save in each interval by the route found for it, beyond
// what its known routes offer, in vehicles a second x seconds. It returns their sum.
func (f *flows) findGains(gains []float64, p int32, found *routing.Answer) (total float64) {
	costs, routes := found.Least(int(p))
	dearest := math.Inf(1)
	if f.pairs[p].schedule != nil {
		dearest = f.dearestUsed(p)
	}
	for interval := range gains {
		demand, known := f.mayLeave(p, interval), dearest
		gains[interval] = 0
		if routes[interval] < 0 || demand == 0 {
			continue
		}
		for _, r := range f.pairs[p].routes {
			known = min(known, f.costs[f.cell(r, interval)])
		}
		gains[interval] = demand * max(known-costs[interval], 0)
		total += gains[interval]
	}
	return total
}

// dearestUsed returns the greatest cost that any of a pair's travellers pays.
func (f *flows) dearestUsed(p int32) (dearest float64) {
	for _, r := range f.pairs[p].routes {
		for interval, rate := range f.row(f.rates, r) {
			if rate > 0 {
				dearest = max(dearest, f.costs[f.cell(r, interval)])
			}
		}
	}
	return dearest
}

// addWorthwhile adds each pair's routes, the most useful first, until little is left to gain.
func (f *flows) addWorthwhile(found *routing.Answer, l routing.Loading) {
	gains, totals := make([]float64, f.intervals), make([]float64, len(f.pairs))
	for p := range totals {
		totals[p] = f.findGains(gains, int32(p), found)
	}
	least := cutoff(slices.Clone(totals), forgone*found.Excess/l.Sampling.Interval)
	for p := range int32(len(f.pairs)) {
		costs, routes := found.Least(int(p))
		for range f.intervals { // each route settles at least one
			if left := f.findGains(gains, p, found); left < max(least, forgone*totals[p]) || !(left > 0) {
				break
			}
			best := mostUseful(routes, gains)
			number := f.routeOf(p, found.Links(int(p), best))
			for interval, route := range routes {
				if cell := f.cell(number, interval); route == best {
					f.costs[cell] = costs[interval]
				} else if l.Sampling.Samples == 1 && math.IsInf(f.costs[cell], 1) {
					// It may be nearly as good as the route found here, which is then not needed.
					_, f.costs[cell] = l.Costs.Trip(l.Times, f.pairs[p].Pair, f.routes[number].links, (float64(interval)+0.5)*l.Sampling.Interval)
				}
			}
		}
	}
}

// mostUseful returns the route whose intervals have the greatest gains together.
func mostUseful(routes []int32, gains []float64) (best int32) {
	most := 0.0
	for first, route := range routes {
		if gains[first] == 0 || first > 0 && routes[first-1] == route && gains[first-1] > 0 {
			continue
		}
		total := 0.0
		for interval := first; interval < len(routes); interval++ {
			if routes[interval] == route {
				total += gains[interval]
			}
		}
		if total > most {
			best, most = route, total
		}
	}
	return best
}

// cutoff sorts some values, and returns the first with which their sum exceeds an amount,
// or the last.
func cutoff(values []float64, amount float64) (value float64) {
	slices.Sort(values)
	for _, value = range values {
		amount -= value
		if amount < 0 {
			break
		}
	}
	return value
}

// retire drops the routes that have no flow, had none lately and have no prospect of any,
// once they are enough to pay for compiling the rest again.
func (s *search) retire(gap float64) {
	const worthwhile = 0.1
	f := s.flows
	wanted := make([]bool, len(f.routes))
	for c := range f.choices {
		near := f.costs[f.cheapest(c.cells)] * (1 + min(gap, 0.01))
		for _, cell := range c.cells {
			if f.rates[cell] > 0 || f.moves[cell] != 0 && c.demand >= s.newton.small || f.costs[cell] <= near {
				wanted[cell/f.intervals] = true
			}
		}
	}
	count := 0
	for number, r := range f.routes {
		wanted[number] = wanted[number] || r.pinned
		if !wanted[number] {
			count++
		}
	}
	if float64(count) > worthwhile*float64(len(f.routes)) {
		f.keep(wanted)
		s.compiled = nil
	}
}
