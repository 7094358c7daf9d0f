package equilibrium

import (
	"errors"
	"math"

	"github.com/linkwave/linkwave/ltm"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/admission"
	"github.com/linkwave/linkwave/server/internal/faults"
	"github.com/linkwave/linkwave/server/internal/routing"
)

// A descent is the search for the system optimum. It follows the engine's derivative of
// total travel time by each rate, which is that option's marginal cost.
//
// The optimum lies on kinks: a road at capacity has one marginal cost with a vehicle
// more, and another with one less. So the descent follows a running mean of the marginal
// costs, in which the two sides blend, and shortens its steps when they stop paying.
type descent struct {
	pace  float64 // the share that moves for a saving as large as the mean trip's cost
	steps int
	least float64 // total travel time
	gap   float64

	// The running mean of what a vehicle that enters a link costs others, in seconds:
	// by class and link, for each demand interval while the loading lasts. A link
	// that never costs anything has nil.
	external [][][]float64
}

const (
	stepsPerIteration = 8
	firstPace         = 0.3
	// novelty is the weight of the newest derivative in the running means.
	novelty         = 0.3
	externalNovelty = 0.01 // at least: a toll is a mean over both sides of a kink
	faster, slower  = 1.1, 0.6
)

// nearEquilibrium is the gap at which the descent takes over. Until then the default
// method lowers travel time far more quickly.
const nearEquilibrium = 1e-2

func (s *search) beginDescent() error {
	n, f := s.Scenario.Network(), s.flows
	s.descent = &descent{pace: firstPace, least: s.bestRank.score}
	f.blend(&s.best, 1)
	const perToll = 200 // bytes
	return s.job.Reserve("the external costs", perToll*float64(n.Engine.Classes())*float64(n.Len())*float64(tollPeriods(f.intervals, s.Scenario.Interval())))
}

// spent reports whether the steps have become too short to matter. A nil descent's have not.
func (d *descent) spent() bool { return d != nil && d.pace < 1e-4*firstPace }

// improve takes some steps, and returns the loading of the best of them.
func (d *descent) improve(s *search, l *loaded) (*loaded, error) {
	f := s.flows
	if d.steps > 0 {
		if err := d.addRoutes(s, l); err != nil {
			return nil, err
		}
	}
	var best snapshot
	var bestRank rank
	for step := range stepsPerIteration {
		var err error
		if l, err = s.load(f, false); err != nil {
			return nil, err
		}
		now := rank{l.whole(), l.unfinished(), l.summary.GetTotalTravelTimeVehS()}
		if step == 1 || step > 1 && now.above(bestRank) {
			f.snapshot(&best)
			bestRank = now
		}
		if err := d.differentiate(s, l); err != nil {
			return nil, err
		}
		d.step(f)
	}
	if bestRank.whole == s.bestRank.whole && bestRank.score < d.least {
		d.least, d.pace = bestRank.score, d.pace*faster
	} else {
		d.pace *= slower
	}
	f.blend(&best, 1)
	return s.load(f, false)
}

// differentiate adds a loading's marginal costs to the running means.
func (d *descent) differentiate(s *search, l *loaded) error {
	defer s.job.Scope()()
	const loadings = 5 // what a derivative costs
	routes, input, steps := l.Scenario.Routes.Engine, l.Scenario.Input(l.run.Settings), l.run.Steps()
	input.Demand = l.Scenario.Demand()
	cost := admission.Cost{Bytes: ltm.GradientBytes(routes, input, l.run.Time()), Work: loadings * l.run.Work(steps)}
	if err := s.job.Charge("the marginal costs", cost); err != nil {
		return err
	}
	g, err := ltm.Differentiate(s.ctx, routes, input, steps, ltm.Objective{TravelTime: 1}, ltm.Wanted{External: true})
	if uncovered, is := errors.AsType[*ltm.UncoveredError](err); is {
		return faults.One("options.objective", "the system optimum needs derivatives, which do not cover %s", uncovered.Feature)
	}
	if err != nil {
		return err
	}
	f := s.flows
	for len(f.marginals) < len(f.rates) {
		f.marginals = append(f.marginals, math.Inf(1))
	}
	for cell, slope := range g.Rates {
		if mean, cost := &f.marginals[cell], slope/l.Sampling.Interval; math.IsInf(*mean, 1) {
			*mean = cost
		} else {
			*mean += novelty * (cost - *mean)
		}
	}
	d.steps++
	d.gap = f.excess(f.marginals)
	d.addExternal(l, g, max(externalNovelty, 2/float64(d.steps+1)))
	return nil
}

// tollPeriods returns how many demand intervals external costs are kept for.
func tollPeriods(intervals int, interval float64) int {
	const aftermath = 3600 // s
	return 2*intervals + int(min(aftermath/interval, 100))
}

func (d *descent) addExternal(l *loaded, g *ltm.Gradient, weight float64) {
	const samples = 4
	n, interval := l.Scenario.Network(), l.Sampling.Interval
	periods := tollPeriods(l.Sampling.Intervals, interval)
	for class := range n.Engine.Classes() {
		if class == len(d.external) {
			d.external = append(d.external, make([][]float64, n.Len()))
		}
		for link, means := range d.external[class] {
			for period := range periods {
				cost := 0.0
				for k := 0; k < samples && float64(period)*interval < l.run.Time(); k++ {
					cost += g.External(link, class, (float64(period)+(float64(k)+0.5)/samples)*interval) / samples
				}
				if means == nil && cost > leastToll {
					means = make([]float64, periods)
					d.external[class][link] = means
				}
				if means != nil {
					means[period] += weight * (cost - means[period])
				}
			}
		}
	}
}

// leastToll is the external cost below which a link has none, in seconds.
const leastToll = 1e-2

// step moves each choice's flow toward its options of least marginal cost.
func (d *descent) step(f *flows) {
	var paid, demand float64
	for c := range f.choices {
		paid, demand = paid+c.demand*math.Abs(f.marginals[f.cheapestBy(f.marginals, c.cells)]), demand+c.demand
	}
	var bids []bid
	var rates []float64
	for c := range f.choices {
		bids, rates = bids[:0], rates[:0]
		for _, cell := range c.cells {
			bids, rates = append(bids, bid{f.rates[cell], f.marginals[cell], max(paid/demand, 1e-3) / d.pace / c.demand}), append(rates, 0)
		}
		level(rates, bids)
		for k, cell := range c.cells {
			f.rates[cell] = rates[k]
		}
	}
	f.tidy()
}

// addRoutes adds the routes that are cheapest in time and external costs together.
func (d *descent) addRoutes(s *search, l *loaded) (err error) {
	priced, times := l.Loading, make([]float64, l.Scenario.Routes.Len()*l.Sampling.Intervals)
	// One departure in each interval is enough to suggest a route.
	priced.Costs, priced.Sampling.Samples = routing.TimeAnd(d.external, l.Sampling.Interval), 1
	if err := l.engineTimes.Routes(s.ctx, times, nil, priced.Sampling); err != nil {
		return err
	}
	if priced.RouteCosts, err = priced.Costs.Routes(s.ctx, l.Scenario.Routes, l.Times, priced.Sampling, times, s.threads); err != nil {
		return err
	}
	found, err := s.search(priced, routing.Query{Routes: true, Pairs: s.flows.names(), OnlyNew: true, MinSaving: 1e-3})
	if err == nil {
		s.flows.addAll(found)
	}
	return err
}

// tolls returns the external costs as money.
func (d *descent) tolls(s *search) (tolls []*pb.Toll) {
	n, interval := s.Scenario.Network(), s.Scenario.Interval()
	for class, links := range d.external {
		perSecond := 1 / s.Scenario.Seconds(class, 1)
		for link, costs := range links {
			for period, cost := range costs {
				if cost > leastToll {
					tolls = append(tolls, &pb.Toll{
						Link: n.LinkID(link), VehicleClass: n.ClassID(class), Amount: cost * perSecond,
						StartS: float64(period) * interval, EndS: float64(period+1) * interval,
					})
				}
			}
		}
	}
	return tolls
}
