package equilibrium

import (
	"math"
	"slices"

	"github.com/linkwave/linkwave/server/internal/routing"
)

// logitShares replaces costs by shares in proportion to exp(-cost/scale).
func logitShares(costs []float64, scale float64) {
	least, total := slices.Min(costs), 0.0
	for i, cost := range costs {
		costs[i] = math.Exp((least - cost) / scale)
		total += costs[i]
	}
	for i := range costs {
		costs[i] /= total
	}
}

// misplaced returns the flow that would have to move for some rates to have the logit
// shares of their costs. It overwrites the costs.
func misplaced(costs, rates []float64, demand, scale float64) (flow float64) {
	logitShares(costs, scale)
	for k, share := range costs {
		if share >= trace || rates[k] > 0 {
			flow += math.Abs(share*demand-rates[k]) / 2
		}
	}
	return flow
}

// logitGap is the part of all departures that would have to choose otherwise.
func (f *flows) logitGap(scale float64) float64 {
	var wrong, total float64
	var costs, rates []float64
	for c := range f.choices {
		costs, rates = costs[:0], rates[:0]
		for _, cell := range c.cells {
			costs, rates = append(costs, f.costs[cell]), append(rates, f.rates[cell])
		}
		wrong, total = wrong+misplaced(costs, rates, c.demand, scale), total+c.demand
	}
	if total == 0 {
		return 0
	}
	return wrong / total
}

// spread writes rates that go toward the bids' logit shares, as far as the queues let them.
func spread(rates []float64, bids []bid, demand, scale float64) {
	for k, b := range bids {
		rates[k] = b.cost
	}
	logitShares(rates, scale)
	// Along the move, the entropy of the shares pulls and the queues push back.
	var pull, push float64
	for k, b := range bids {
		rates[k] *= demand
		if change := rates[k] - b.rate; change != 0 {
			pull, push = pull+2*scale*change*change/(rates[k]+b.rate), push+b.slope*change*change
		}
	}
	for k := 0; pull > 0 && k < len(bids); k++ {
		rates[k] = bids[k].rate + pull/(pull+push)*(rates[k]-bids[k].rate)
	}
}

// sensibleScales bounds what a route of the first choice set may cost beyond the
// cheapest, in logit scales. One that dear gets under 1% of the cheapest's flow.
const sensibleScales = 5

// addAlternatives gives each pair a set of routes to choose from, since without queues
// the shortest routes of every loading are the same.
func (s *search) addAlternatives() error {
	if s.Options.logitRoutes < 2 {
		return nil
	}
	defer s.job.Scope()()
	f := s.flows
	found, err := routing.Alternatives(s.ctx, s.Scenario.Network(), s.costs, f.names(), s.Options.logitRoutes, sensibleScales*s.Options.logitScale, s.budget())
	for p, routes := range found {
		for _, links := range routes {
			f.routeOf(int32(p), links)
		}
	}
	s.notice("Each pair chooses among its own routes, up to %d that cost at most %.6g s more than its cheapest on empty roads, and those that prove shortest. See --logit-routes.",
		s.Options.logitRoutes, sensibleScales*s.Options.logitScale)
	return err
}
