package routing

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/linkwave/linkwave/ltm"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

// A Loading is a scenario and the times that loading it gave.
type Loading struct {
	Scenario   *scenario.Scenario
	Times      Times
	Sampling   ltm.Sampling
	Costs      *Costs
	RouteCosts []float64 // as from Costs.Routes
}

// A Query says what to find. The gap and the routes share their searches.
type Query struct {
	Gap    bool
	Routes bool
	Pairs  []scenario.Pair // whose routes are wanted; empty means those of the route set
	// OnlyNew leaves out a route unless it beats the pair's best known one by more
	// than the fraction MinSaving of its own cost.
	OnlyNew   bool
	MinSaving float64
	// Rivals, unless 0, is how many routes to one node are followed where no single
	// one is best. Fewer than the usual 16 are quicker, and may miss the cheapest.
	Rivals int
}

// An Answer holds what a query asked for.
type Answer struct {
	// Gap is the sum of flow x (route cost - least cost) over that of flow x least cost.
	Gap float64
	// Excess is the first of those sums, in vehicle seconds.
	Excess float64

	*index
	asked     []int32 // pairs
	intervals int
	least     []float64 // [pair*intervals+interval]; +Inf where there is no route
	times     []float64 // likewise: of the cheapest route; nil where that is its cost
	choices   []int32   // likewise: a route of the pair's source, or none
	routes    []groups  // by source: the links of each route
}

// Len returns the number of pairs whose routes were asked for.
func (a *Answer) Len() int { return len(a.asked) }

// Pair returns one of those pairs.
func (a *Answer) Pair(i int) scenario.Pair { return a.pairs[a.asked[i]] }

// Least returns a pair's least cost in each interval, which is +Inf if it has no
// route, and a number for each interval's route, which is negative if it has none
// or the route is left out. Within a pair, equal routes have equal numbers.
func (a *Answer) Least(i int) (costs []float64, routes []int32) {
	start := int(a.asked[i]) * a.intervals
	return a.least[start:][:a.intervals], a.choices[start:][:a.intervals]
}

// Times returns the times of a pair's cheapest routes, or nil if time is the only cost.
func (a *Answer) Times(i int) []float64 {
	if a.times == nil {
		return nil
	}
	return a.times[int(a.asked[i])*a.intervals:][:a.intervals]
}

// Links returns the links of a pair's route.
func (a *Answer) Links(i int, route int32) []int32 { return a.routes[a.sources[a.asked[i]]].of(route) }

// A survey is the state that the threads of one search share.
type survey struct {
	Loading
	Query
	*Answer
	graph      *graph
	funds      *account
	known      groups // by pair: routes of the set
	wanted     []bool // by pair: whether its routes were asked for
	departures []float64
	sums       []gapSums // by source, so that their order does not depend on the threads
}

type gapSums struct{ excess, least float64 }

// Search answers a query about a loading.
func Search(ctx context.Context, l Loading, q Query, budget Budget) (*Answer, error) {
	s := &survey{Loading: l, Query: q, funds: &account{Budget: budget}}
	if err := s.prepare(); err != nil {
		return nil, err
	}
	err := s.forEachSource(ctx, budget.Threads, func() func(int32) error {
		w := &worker{survey: s, finder: newTree(s.graph)}
		if s.Sampling.Samples > 1 || s.Costs.onTheWay() {
			w.finder = newFrontier(s.graph, l.Costs, s.rivals())
		}
		return func(source int32) error { return w.searchFrom(ctx, source) }
	})
	if err != nil {
		return nil, err
	}
	var total gapSums
	for _, sums := range s.sums {
		total.excess, total.least = total.excess+sums.excess, total.least+sums.least
	}
	if total.excess > 0 {
		s.Excess = total.excess * l.Sampling.Interval
		// Only routes without length take no time, and the gap must stay finite even then.
		s.Answer.Gap = min(total.excess/total.least, math.MaxFloat64)
	}
	return s.Answer, nil
}

// rivals returns how many routes to one vertex a search must follow.
func (s *survey) rivals() int {
	if s.Sampling.Samples > 1 || s.Costs.onTheWay() {
		return cmp.Or(s.Rivals, mostRivals)
	}
	return 1
}

func (s *survey) prepare() error {
	set, n := s.Scenario.Routes, s.Scenario.Network()
	if err := s.funds.spend(64*float64(set.Len()+len(s.Pairs)), 0); err != nil {
		return err
	}
	list := make([]scenario.Pair, set.Len(), set.Len()+len(s.Pairs))
	for route := range list {
		list[route] = set.Pair(route)
	}
	x := newIndex(n, append(list, s.Pairs...))
	s.Answer = &Answer{index: x, intervals: s.Sampling.Intervals, routes: make([]groups, x.bySource.len())}
	s.known = groupBy(len(x.pairs), set.Len(), func(route int) int32 { return x.numbers[route] })
	s.sums, s.wanted = make([]gapSums, x.bySource.len()), make([]bool, len(x.pairs))
	cells, samples := float64(len(x.pairs))*float64(s.intervals), float64(s.intervals)*float64(s.Sampling.Samples)
	if err := s.funds.spend(20*cells+8*samples, workPerElement*cells*float64(s.Sampling.Samples)); err != nil {
		return err
	}
	if err := s.funds.searches(s.searched(), graphSize(n, s.Loading.Times), s.intervals, s.Sampling.Samples, s.rivals()); err != nil {
		return err
	}
	if s.Routes {
		s.ask(x.numbers[set.Len():])
	}
	s.graph, s.departures = newGraph(n, s.Loading.Times), departureTimes(s.Sampling)
	return nil
}

// searched returns an index of the sources that the query needs.
func (s *survey) searched() *index {
	if s.Query.Gap || len(s.Pairs) == 0 {
		return s.index
	}
	return newIndex(s.Scenario.Network(), s.Pairs)
}

func (s *survey) ask(pairs []int32) {
	if s.asked = pairs; len(pairs) == 0 {
		s.asked = make([]int32, len(s.pairs))
		for pair := range s.asked {
			s.asked[pair] = int32(pair)
		}
	}
	for _, pair := range s.asked {
		s.wanted[pair] = true
	}
	s.least = make([]float64, len(s.pairs)*s.intervals)
	if !s.Costs.TimeOnly() {
		s.times = make([]float64, len(s.least))
	}
	s.choices = slices.Repeat([]int32{none}, len(s.least))
}
