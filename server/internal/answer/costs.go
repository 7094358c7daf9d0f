package answer

import (
	"github.com/linkwave/linkwave/server/internal/admission"
	"github.com/linkwave/linkwave/server/internal/routing"
)

// priced returns the loading with its route costs, which are found once for all sections.
func (a *Answer) priced() (*routing.Loading, error) {
	table, err := a.RouteTimes()
	if err != nil {
		return nil, err
	}
	if table.priced != nil {
		return table.priced, nil
	}
	const what = "finding the routes' costs"
	if err := a.Job.Reserve(what, routing.CostsBytes(a.Scenario)); err != nil {
		return nil, err
	}
	l := &routing.Loading{Scenario: a.Scenario, Times: routing.Of(table.linkTimes), Sampling: a.Sampling(), Costs: routing.NewCosts(a.Scenario)}
	if !l.Costs.TimeOnly() {
		const walk = 5 // how much longer it takes to follow each route by itself
		if err := a.Job.Charge(what, admission.Cost{Bytes: 8 * float64(len(table.times)), Work: walk * a.RouteTableCost().Work}); err != nil {
			return nil, err
		}
	}
	if l.RouteCosts, err = l.Costs.Routes(a.Job.Context(), a.Scenario.Routes, l.Times, l.Sampling, table.times, a.Settings.Threads); err != nil {
		return nil, err
	}
	table.priced = l
	return l, nil
}

// routeCosts returns the costs to send beside the route times, which is nil where
// time is the only cost.
func (a *Answer) routeCosts() ([]float64, error) {
	l, err := a.priced()
	if err != nil || l.Costs.TimeOnly() {
		return nil, err
	}
	return l.RouteCosts, a.Job.Charge("sending the routes' costs", admission.Cost{Output: 8 * float64(len(l.RouteCosts))})
}
