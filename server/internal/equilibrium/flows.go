package equilibrium

import (
	"math"
	"slices"

	"github.com/linkwave/linkwave/server/internal/routing"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

// none marks a missing index.
const none = -1

// flows are the routes that a search works with, and their departures. Matrices have
// a column for each interval, and a cell is a position in one.
type flows struct {
	source    *scenario.Scenario
	intervals int
	pairs     []pair
	routes    []route
	rates     []float64 // by route, vehicles a second
	costs     []float64 // by route, in the last loading; +Inf where not yet known
	moves     []float32 // by route: the change of rate in newton's last step
	marginals []float64 // like costs, for the system optimum; it lacks the newest routes
	demand    []float64 // by pair, vehicles a second
}

// A pair is the travellers who choose among the same routes.
type pair struct {
	scenario.Pair
	schedule *routing.Schedule // nil unless they choose when to leave
	routes   []int32
	given    []int32 // its routes in the source
}

type route struct {
	links  []int32
	pair   int32
	given  int32 // its index in the source, or none
	pinned bool  // it stays even without flow
}

// newFlows takes the scenario's routes, but for those of pairs without traffic.
func newFlows(s *scenario.Scenario, costs *routing.Costs) *flows {
	f := &flows{source: s, intervals: s.Intervals()}
	onRoad := map[int]bool{}
	for _, link := range s.Initial {
		for _, share := range link.Shares {
			onRoad[share.Route] = true
		}
	}
	numbers := map[scenario.Pair]int32{}
	for r := range s.Routes.Len() {
		name := s.Routes.Pair(r)
		if _, known := numbers[name]; !known && (onRoad[r] || anyFlow(s.Rates(r))) {
			numbers[name] = int32(len(f.pairs))
			f.pairs = append(f.pairs, pair{Pair: name, schedule: costs.Schedule(name)})
		}
	}
	f.demand = make([]float64, len(f.pairs)*f.intervals)
	cells := s.Routes.Len() * f.intervals
	f.rates, f.costs, f.moves = make([]float64, 0, cells), make([]float64, 0, cells), make([]float32, 0, cells)
	for r := range s.Routes.Len() {
		p, known := numbers[s.Routes.Pair(r)]
		if !known {
			continue
		}
		f.pairs[p].given = append(f.pairs[p].given, int32(r))
		// No search finds a round trip again.
		added := f.add(route{links: s.Routes.Links(r), pair: p, given: int32(r), pinned: onRoad[r] || s.Network().StaysPut(f.pairs[p].Pair)})
		for i, rate := range s.Rates(r) {
			f.row(f.rates, added)[i] = rate
			f.row(f.demand, p)[i] += rate
		}
	}
	return f
}

func anyFlow(rates []float64) bool {
	return slices.ContainsFunc(rates, func(rate float64) bool { return rate > 0 })
}

func (f *flows) row(matrix []float64, i int32) []float64 {
	return matrix[int(i)*f.intervals:][:f.intervals]
}

func (f *flows) cell(row int32, interval int) int { return int(row)*f.intervals + interval }

func (f *flows) path(r route) scenario.Path {
	return scenario.Path{Pair: f.pairs[r.pair].Pair, Links: r.links}
}

// Len, Links, Class and Rates make the flows a forecast.Routes.
func (f *flows) Len() int                  { return len(f.routes) }
func (f *flows) Links(route int) []int32   { return f.routes[route].links }
func (f *flows) Class(route int) int       { return int(f.pairs[f.routes[route].pair].Class) }
func (f *flows) Rates(route int) []float64 { return f.row(f.rates, int32(route)) }

// add appends a route without departures or costs.
func (f *flows) add(r route) int32 {
	number := int32(len(f.routes))
	f.routes, f.pairs[r.pair].routes = append(f.routes, r), append(f.pairs[r.pair].routes, number)
	for range f.intervals {
		f.rates, f.costs, f.moves = append(f.rates, 0), append(f.costs, math.Inf(1)), append(f.moves, 0)
	}
	return number
}

// routeOf returns a pair's route over some links, which it adds if need be.
func (f *flows) routeOf(p int32, links []int32) int32 {
	for _, r := range f.pairs[p].routes {
		if slices.Equal(f.routes[r].links, links) {
			return r
		}
	}
	for _, given := range f.pairs[p].given {
		if known := f.source.Routes.Links(int(given)); slices.Equal(known, links) {
			return f.add(route{links: known, pair: p, given: given})
		}
	}
	return f.add(route{links: slices.Clone(links), pair: p, given: none})
}

// keep removes the routes that are not wanted, which must have no flow. The others move up.
func (f *flows) keep(wanted []bool) {
	for p := range f.pairs {
		f.pairs[p].routes = f.pairs[p].routes[:0]
	}
	kept := int32(0)
	for number, r := range f.routes {
		if !wanted[number] {
			continue
		}
		f.routes[kept], f.pairs[r.pair].routes = r, append(f.pairs[r.pair].routes, kept)
		copy(f.row(f.rates, kept), f.row(f.rates, int32(number)))
		copy(f.row(f.costs, kept), f.row(f.costs, int32(number)))
		copy(f.moves[f.cell(kept, 0):], f.moves[f.cell(int32(number), 0):][:f.intervals])
		kept++
	}
	clear(f.routes[kept:])
	cells := f.cell(kept, 0)
	f.routes, f.rates, f.costs, f.moves = f.routes[:kept], f.rates[:cells], f.costs[:cells], f.moves[:cells]
}

// A choice is travellers who share their options: a pair in one interval, or in all
// those of its window if it chooses when to leave.
type choice struct {
	pair   int32
	place  int     // in the demand: that of its first interval
	demand float64 // the sum of the options' rates
	cells  []int   // the options; valid until the next choice
}

// choices yields each choice that has travellers.
func (f *flows) choices(yield func(choice) bool) {
	var cells []int
	for p := range int32(len(f.pairs)) {
		demand, schedule := f.row(f.demand, p), f.pairs[p].schedule
		if schedule != nil {
			cells = cells[:0]
			for interval := schedule.First; interval < schedule.End; interval++ {
				cells = f.appendCells(cells, p, interval)
			}
			if total := sum(demand); total > 0 && !yield(choice{p, f.cell(p, schedule.First), total, cells}) {
				return
			}
			continue
		}
		for interval, rate := range demand {
			if rate == 0 {
				continue
			}
			cells = f.appendCells(cells[:0], p, interval)
			if !yield(choice{p, f.cell(p, interval), rate, cells}) {
				return
			}
		}
	}
}

func (f *flows) appendCells(cells []int, p int32, interval int) []int {
	for _, r := range f.pairs[p].routes {
		cells = append(cells, f.cell(r, interval))
	}
	return cells
}

func sum(values []float64) (total float64) {
	for _, value := range values {
		total += value
	}
	return total
}

// cheapest returns the first of the cells with the least cost.
func (f *flows) cheapest(cells []int) int { return f.cheapestBy(f.costs, cells) }

func (f *flows) cheapestBy(costs []float64, cells []int) int {
	best := cells[0]
	for _, cell := range cells[1:] {
		if costs[cell] < costs[best] {
			best = cell
		}
	}
	return best
}

// trace is the share of a choice below which an option is given no flow.
const trace = 1e-6

// tidy removes traces, and makes the rates of each choice add up to its demand.
func (f *flows) tidy() {
	for c := range f.choices {
		total, largest := 0.0, c.cells[0]
		for _, cell := range c.cells {
			if f.rates[cell] > f.rates[largest] {
				largest = cell
			}
		}
		for _, cell := range c.cells {
			if f.rates[cell] < trace*c.demand && cell != largest {
				f.rates[cell] = 0
			}
			total += f.rates[cell]
		}
		switch {
		case total == 0:
			f.rates[f.cheapest(c.cells)] = c.demand
		case math.Abs(total-c.demand) > 1e-14*c.demand:
			for _, cell := range c.cells {
				f.rates[cell] = c.demand * (f.rates[cell] / total)
			}
		}
	}
}

// excess returns the relative gap among the known routes, in some costs.
func (f *flows) excess(costs []float64) float64 {
	var excess, total float64
	for c := range f.choices {
		least := costs[f.cheapestBy(costs, c.cells)]
		for _, cell := range c.cells {
			if rate := f.rates[cell]; rate > 0 {
				excess += rate * (costs[cell] - least)
			}
		}
		total += c.demand * math.Abs(least)
	}
	if excess == 0 {
		return 0
	}
	return min(excess/total, math.MaxFloat64)
}

// average moves a part of each choice's flow to its cheapest option.
func (f *flows) average(part float64) {
	for c := range f.choices {
		for _, cell := range c.cells {
			f.rates[cell] *= 1 - part
		}
		f.rates[f.cheapest(c.cells)] += part * c.demand
	}
}

// bytes estimates the memory of the flows, with room to grow.
func (f *flows) bytes() float64 {
	links := 0
	for _, r := range f.routes {
		links += len(r.links)
	}
	return float64(8*(cap(f.rates)+cap(f.costs)+cap(f.marginals)+2*len(f.demand)) + 4*cap(f.moves) + 48*cap(f.routes) + 4*links + 100*len(f.pairs))
}

// A snapshot is the routes that had flow at some time, and their rates.
type snapshot struct {
	routes []route
	rates  []float64
}

func (f *flows) snapshot(into *snapshot) {
	into.routes, into.rates = into.routes[:0], into.rates[:0]
	for number, r := range f.routes {
		if rates := f.row(f.rates, int32(number)); anyFlow(rates) {
			into.routes, into.rates = append(into.routes, r), append(into.rates, rates...)
		}
	}
}

// blend moves the flows a part of the way to a snapshot.
func (f *flows) blend(to *snapshot, part float64) {
	for cell := range f.rates {
		f.rates[cell] *= 1 - part
	}
	for i, r := range to.routes {
		number := f.routeOf(r.pair, r.links)
		for interval, rate := range f.row(to.rates, int32(i)) {
			f.rates[f.cell(number, interval)] += part * rate
		}
	}
}
