package estimate

import (
	"gonum.org/v1/gonum/floats"

	"github.com/linkwave/linkwave/ltm"
)

// slopes are the derivatives of a weighted sum of the misfits.
type slopes struct {
	weights []float64 // by misfit
	values  []float64 // by unknown
}

// exactSlopes differentiates a trial's loading. It returns nil where the matrix is exact,
// or has to do.
func (s *search) exactSlopes(t *trial, weights []float64) (*slopes, error) {
	const faint = 1e-20
	if !t.queues() || s.uncovered || floats.Dot(weights, weights) < faint {
		return nil, nil
	}
	l := t.loading
	rates := l.Scenario.Demand().Rates
	defer s.job.Scope()()
	if err := s.job.Reserve("the derivatives", 8*float64(2*len(rates)+s.prior.cells()+20*len(s.counts))); err != nil {
		return nil, err
	}
	o := ltm.Objective{Sampling: l.Sampling()}
	for i, c := range s.counts {
		if weights[i] != 0 {
			o.Counts = c.appendWeights(o.Counts, l, weights[i]*c.weight)
		}
	}
	if floats.Norm(weights[len(s.counts):], 1) > 0 {
		o.RouteTimes = make([]float64, len(rates))
		for i, observed := range s.routeTimes {
			for cell, part := range observed.cells(l.Scenario) {
				o.RouteTimes[cell] += part * weights[len(s.counts)+i] / (s.routeTimeError * observed.value)
			}
		}
	}
	gradient, err := l.Differentiate(s.job, t.times, o, ltm.Wanted{})
	if err != nil {
		return nil, s.forgive(err)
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
	values := make([]float64, s.prior.unknowns)
	s.prior.addSlopes(values, cells)
	return &slopes{weights, values}, nil
}
