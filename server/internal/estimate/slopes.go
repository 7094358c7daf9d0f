package estimate

import (
	"github.com/linkwave/linkwave/ltm"
)

// exactSlopes returns half the gradient of the squared misfits, from the derivatives of
// the loading.
func (s *search) exactSlopes(t *trial, misfits []float64) ([]float64, error) {
	l := t.loading
	rates := l.Scenario.Demand().Rates
	defer s.job.Scope()()
	if err := s.job.Reserve("the derivatives", 8*float64(2*len(rates)+s.prior.cells()+20*len(s.counts))); err != nil {
		return nil, err
	}
	o := ltm.Objective{Sampling: l.Sampling()}
	for i, c := range s.counts {
		if misfits[i] != 0 {
			o.Counts = c.appendWeights(o.Counts, l, misfits[i]*c.weight)
		}
	}
	if len(s.routeTimes) > 0 {
		o.RouteTimes = make([]float64, len(rates))
	}
	for i, observed := range s.routeTimes {
		for cell, weight := range observed.cells(l.Scenario) {
			o.RouteTimes[cell] += weight * misfits[len(s.counts)+i] / (s.routeTimeError * observed.value)
		}
	}
	gradient, err := l.Differentiate(s.job, t.times, o, ltm.Wanted{})
	if err != nil {
		return nil, err
	}
	cells, intervals := make([]float64, s.prior.cells()), s.prior.intervals
	for pair, routes := range t.base.routes {
		for _, route := range routes {
			for i := range intervals {
				at := int(route)*intervals + i
				cells[pair*intervals+i] += gradient.Rates[at] * rates[at]
			}
		}
	}
	slopes := make([]float64, s.prior.unknowns)
	s.prior.addSlopes(slopes, cells)
	return slopes, nil
}

