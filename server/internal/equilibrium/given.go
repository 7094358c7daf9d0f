package equilibrium

import "github.com/linkwave/linkwave/server/internal/scenario"

// Given returns a scenario's own flows as a solution, for SendFlows.
func Given(s *scenario.Scenario) *Solution {
	solution := &Solution{Scenario: s, source: s, given: s.Routes.Len(), rates: s.Demand().Rates}
	if len(s.Generated) > 0 {
		solution.given = s.Generated[0].First
	}
	for route := range s.Routes.Len() {
		solution.paths = append(solution.paths, scenario.Path{Pair: s.Routes.Pair(route), Links: s.Routes.Links(route)})
	}
	return solution
}

// WithRates returns the solution with other departures on the routes of its scenario.
func (s *Solution) WithRates(rates []float64) *Solution {
	changed := *s
	changed.Scenario, changed.rates = s.Scenario.WithRates(rates), rates
	return &changed
}
