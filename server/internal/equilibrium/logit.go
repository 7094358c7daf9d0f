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

// logitGap is the part of all departures that would have to choose otherwise.
func (f *flows) logitGap(scale float64) float64 {
	var misplaced, total float64
	var shares []float64
	for c := range f.choices {
		shares = shares[:0]
		for _, cell := range c.cells {
			shares = append(shares, f.costs[cell])
		}
		logitShares(shares, scale)
		for i, cell := range c.cells {
			if shares[i] >= trace || f.rates[cell] > 0 {
				misplaced += math.Abs(shares[i]*c.demand-f.rates[cell]) / 2
			}
		}
		total += c.demand
	}
	if total == 0 {
		return 0
	}
	return misplaced / total
}

// spread moves a group toward its logit shares, as far as the queues let them stand.
func (s *sweep) spread(st *stage, g *group, shares []float64) []float64 {
	options := st.options[g.first:g.end]
	shares = shares[:0]
	for _, o := range options {
		shares = append(shares, s.costs[o.cell]+s.delay(st.visits[o.first:o.end]))
	}
	logitShares(shares, s.logitScale)
	// Along the move, the entropy of the shares pulls and the queues push back.
	var pull, push float64
	for k, o := range options {
		if rate, wanted := s.rates[o.cell], shares[k]*g.demand; wanted != rate {
			square := (wanted - rate) * (wanted - rate)
			pull, push = pull+2*s.logitScale*square/(wanted+rate), push+o.stiffness*square
		}
	}
	for k := 0; pull > 0 && k < len(options); k++ {
		s.shift(st, g, &options[k], pull/(pull+push)*(shares[k]*g.demand-s.rates[options[k].cell]))
	}
	return shares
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
