package equilibrium

import (
	"math"
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/linkwave/linkwave/ltm"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/admission"
	"github.com/linkwave/linkwave/server/internal/forecast"
	"github.com/linkwave/linkwave/server/internal/inputs"
	"github.com/linkwave/linkwave/server/internal/routing"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

// begin makes the flows of the first loading.
func (s *search) begin(j *admission.Job) error {
	if err := s.chooseRule(j); err != nil {
		return err
	}
	source := s.Scenario
	if err := j.Reserve("the scenario's costs", routing.CostsBytes(source)); err != nil {
		return err
	}
	s.loader = &loader{job: j, ctx: j.Context(), costs: routing.NewCosts(source), threads: source.Settings(j.Threads()).Threads}
	err := s.holding(func() error {
		return j.Reserve("the routes of the search", float64(source.Routes.Len())*float64(200+48*source.Intervals()))
	})
	if err != nil {
		return err
	}
	s.flows = newFlows(source, s.costs)
	if len(s.flows.routes) == source.Routes.Len() {
		s.compiled = source
	}
	if s.StartFrom != nil {
		s.adoptShares(s.StartFrom)
	}
	s.keepToWindows()
	if err := s.planOnEmptyRoads(); err != nil {
		return err
	}
	s.flows.tidy()
	if s.Options.logit() {
		return s.addAlternatives()
	}
	return nil
}

// chooseRule judges routes by their mean time where signals make a midpoint's jump.
func (s *search) chooseRule(j *admission.Job) error {
	given := s.Scenario.GivenSettings()
	if len(s.Scenario.Controls.Signals) == 0 || given.GetRouteTimeRule() != pb.RouteTimeRule_ROUTE_TIME_RULE_UNSPECIFIED {
		return nil
	}
	settings, c := &pb.Settings{}, inputs.Compiler(j)
	proto.Merge(settings, given)
	settings.RouteTimeRule = pb.RouteTimeRule_ROUTE_TIME_RULE_MEAN
	s.Scenario = c.SetSettings(s.Scenario, "settings", settings)
	s.notice("No route time rule was given: it is the mean over each interval, because a midpoint's time jumps at signals. The result's settings say so.")
	return c.Err()
}

// keepToWindows spreads over its window what a pair has outside it.
func (s *search) keepToWindows() {
	f, moved := s.flows, 0.0
	for _, p := range f.pairs {
		if p.schedule == nil {
			continue
		}
		for _, r := range p.routes {
			rates := f.row(f.rates, r)
			before, window, after := rates[:p.schedule.First], rates[p.schedule.First:p.schedule.End], rates[p.schedule.End:]
			outside := sum(before) + sum(after)
			clear(before)
			clear(after)
			for i := range window {
				window[i] += outside / float64(len(window))
			}
			moved += outside * f.source.Interval()
		}
	}
	if moved > 0 {
		s.notice("%.6g vehicles that left outside their pair's window of departures were moved into it.", moved)
	}
}

// adoptShares splits each pair's departures as another scenario does.
func (s *search) adoptShares(earlier *scenario.Scenario) {
	f, n, m := s.flows, s.Scenario.Network(), earlier.Network()
	type name struct{ origin, destination, class string }
	nameOf := func(n *scenario.Network, p scenario.Pair) name {
		if p.Class == 0 { // the first class may have no id
			return name{n.PlaceID(p.Origin), n.PlaceID(p.Destination), ""}
		}
		return name{n.PlaceID(p.Origin), n.PlaceID(p.Destination), n.ClassID(int(p.Class))}
	}
	numbers := make(map[name]int32, len(f.pairs))
	for p := range f.pairs {
		numbers[nameOf(n, f.pairs[p].Pair)] = int32(p)
	}
	// The cost matrix is free until the first loading, and gathers the earlier rates.
	clear(f.costs)
	var links []int32
	lost := 0
	for r := range earlier.Routes.Len() {
		p, known := numbers[nameOf(m, earlier.Routes.Pair(r))]
		if !known || !anyFlow(earlier.Rates(r)) {
			continue
		}
		links = links[:0]
		for _, link := range earlier.Routes.Links(r) {
			if index, exists := n.LinkIndex(m.LinkID(int(link))); exists {
				links = append(links, int32(index))
			}
		}
		if len(links) < len(earlier.Routes.Links(r)) || !n.Drivable(scenario.Path{Pair: f.pairs[p].Pair, Links: links}) {
			lost++
			continue
		}
		count := len(f.routes)
		number := f.routeOf(p, links)
		weights := f.row(f.costs, number)
		if int(number) == count {
			clear(weights)
		}
		for i := range weights {
			weights[i] += forecast.Integral(earlier.Rates(r), earlier.Interval(), float64(i)*f.source.Interval(), float64(i+1)*f.source.Interval())
		}
	}
	for c := range f.choices {
		total := 0.0
		for _, cell := range c.cells {
			total += f.costs[cell]
		}
		for i := 0; total > 0 && i < len(c.cells); i++ {
			f.rates[c.cells[i]] = c.demand * f.costs[c.cells[i]] / total
		}
		if schedule := f.pairs[c.pair].schedule; schedule != nil && total > 0 {
			for _, r := range f.pairs[c.pair].routes {
				clear(f.row(f.rates, r)[:schedule.First])
				clear(f.row(f.rates, r)[schedule.End:])
			}
		}
	}
	if lost > 0 {
		s.notice("%d routes of the flows to start from cannot be driven here. Their travellers start on their pairs' other routes.", lost)
	}
}

// closes reports whether a scenario ever shuts a road.
func closes(s *scenario.Scenario) bool {
	shut := func(limit ltm.Limit) bool { return limit.Capacity == 0 }
	return slices.ContainsFunc(s.Controls.Entries, shut) || slices.ContainsFunc(s.Controls.Exits, shut) ||
		slices.ContainsFunc(s.Controls.Destinations, shut) ||
		slices.ContainsFunc(s.Controls.Bottlenecks, func(b ltm.Bottleneck) bool { return b.PassingRate == 0 })
}

// closureSamples is how many departures of an interval are held against closures.
const closureSamples = 8

// planOnEmptyRoads takes flow off routes that run into a closure, where it could go
// round. Once traffic queues for a closed road, it blocks the way round too, and no
// driver gains by turning off.
func (s *search) planOnEmptyRoads() error {
	f := s.flows
	if !closes(s.Scenario) || len(f.rates) == 0 {
		return nil
	}
	return s.holding(func() (err error) {
		if s.compiled, err = s.compile(f, s.compiled, f.routes); err != nil {
			return err
		}
		if err := s.job.Reserve("the routes of the search", 2*f.bytes()); err != nil {
			return err
		}
		bare := *s.compiled.WithRates(make([]float64, len(f.rates)))
		bare.Initial, bare.Controls.Signals = nil, nil
		settings := s.Scenario.Settings(s.threads)
		// Closures hold after the end of a loading too, so a short one will do.
		settings.Horizon, settings.MaxHorizon, settings.UntilEmpty = settings.Step, settings.Step, false
		l, err := s.play(&bare, settings, false)
		if err != nil {
			return err
		}
		l.Sampling.Samples = closureSamples
		times := make([]float64, len(f.rates))
		if err := s.price(l, times); err != nil {
			return err
		}
		found, err := routing.Search(s.ctx, l.Loading, routing.Query{Routes: true, Pairs: f.names()}, s.budget())
		if err != nil {
			return err
		}
		s.avoidClosures(times, l.RouteCosts, found)
		return nil
	})
}

// avoidClosures is given the routes' times and costs on empty roads.
func (s *search) avoidClosures(times, costs []float64, found *routing.Answer) {
	f, engine, moved := s.flows, s.Scenario.Network().Engine, 0.0
	for number, r := range slices.Clone(f.routes) {
		free := 0.0
		for _, link := range r.links {
			free += engine.FreeTime(int(link), int(f.pairs[r.pair].Class))
		}
		least, shortest := found.Least(int(r.pair))
		for interval := range f.intervals {
			const rounding = 1e-3 // s
			cell := f.cell(int32(number), interval)
			if rate := f.rates[cell]; rate > 0 && shortest[interval] >= 0 && math.Min(times[cell]-free, costs[cell]-least[interval]) > rounding {
				detour := f.routeOf(r.pair, found.Links(int(r.pair), shortest[interval]))
				f.rates[cell] = 0
				f.rates[f.cell(detour, interval)] += rate
				moved += rate * f.source.Interval()
			}
		}
	}
	if moved > 0 {
		s.notice("%.6g vehicles whose first route ran into a closure start on the best way round it.", moved)
	}
}
