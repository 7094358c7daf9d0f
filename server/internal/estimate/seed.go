package estimate

import (
	"gonum.org/v1/gonum/floats"

	"github.com/linkwave/linkwave/server/internal/faults"
)

// seed gives a scenario without departures a prior: one rate for all pairs and
// intervals, at which the counts on empty roads add up to those observed.
func (s *search) seed() error {
	const trace = 1e-9 // veh/s, which leaves the roads empty
	routes, intervals := s.prior.routesByPair(s.given.Routes), s.given.Intervals()
	rates := make([]float64, s.given.Routes.Len()*intervals)
	for _, group := range routes {
		for _, route := range group {
			floats.AddConst(trace/float64(len(group)), rates[int(route)*intervals:][:intervals])
		}
	}
	t, err := s.try(&base{scenario: s.given.WithRates(rates), logFactors: make([]float64, s.prior.cells()), routes: routes}, make([]float64, s.prior.unknowns))
	if err != nil {
		return err
	}
	s.drop(t)
	var observed, modelled float64
	for i, c := range s.counts {
		if !c.heldOut && t.counts[i] > 0 {
			observed, modelled = observed+c.GetCountVeh(), modelled+t.counts[i]
		}
	}
	if observed == 0 {
		return faults.One("scenario.demand", "has no departures, and no route passes a count from which to make some")
	}
	rate := min(trace*observed/modelled, mostRate)
	floats.Scale(rate/trace, rates)
	s.given = s.given.WithRates(rates)
	s.notice("The scenario has no departures, so the prior is %.4g veh/h for each pair in each interval, which gives the counts' total.", 3600*rate)
	return nil
}
