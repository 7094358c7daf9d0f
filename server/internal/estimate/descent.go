package estimate

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/linkwave/linkwave/ltm"
)

// exactSlopes returns half the objective's gradient, from the derivatives of the loading.
// It knows that a queue hides demand from the counts behind it, and delays other pairs.
func (s *search) exactSlopes(t *trial) ([]float64, error) {
	l := t.loading
	rates := l.Scenario.Demand().Rates
	if err := s.job.Reserve("the derivatives", 8*float64(2*len(rates)+s.prior.cells()+20*len(s.counts))); err != nil {
		return nil, err
	}
	o := ltm.Objective{Sampling: l.Sampling()}
	for i, c := range s.counts {
		if !c.heldOut {
			o.Counts = c.appendWeights(o.Counts, l, s.countMisfit(t, i)*c.weight)
		}
	}
	if len(s.routeTimes) > 0 {
		o.RouteTimes = make([]float64, len(rates))
	}
	for i, observed := range s.routeTimes {
		for cell, weight := range observed.cells(l.Scenario) {
			o.RouteTimes[cell] += weight * s.routeTimeMisfit(t, i) / (s.routeTimeError * observed.value)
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
	slopes := slices.Clone(t.unknowns)
	s.prior.addSlopes(slopes, cells)
	return slopes, nil
}

// remembered is how many moves a curvature keeps.
const remembered = 6

// A curvature corrects the linear model by how the exact slopes changed over the last
// moves, as L-BFGS does.
type curvature struct {
	moves, changes   [][]float64 // of the unknowns and of their slopes, oldest first
	unknowns, slopes []float64   // the latest
}

func (c *curvature) add(unknowns, slopes []float64) {
	if c.unknowns != nil {
		move, change := floats.SubTo(make([]float64, len(slopes)), unknowns, c.unknowns), floats.SubTo(make([]float64, len(slopes)), slopes, c.slopes)
		// The prior alone curves the objective by 1. Less than that comes from a kink.
		if floats.Dot(move, change) > floats.Dot(move, move)/2 {
			first := max(len(c.moves)+1-remembered, 0)
			c.moves, c.changes = append(slices.Delete(c.moves, 0, first), move), append(slices.Delete(c.changes, 0, first), change)
		}
	}
	c.unknowns, c.slopes = unknowns, slopes
}

// solve is linearModel.solve with the corrections.
func (c *curvature) solve(m *linearModel, slopes []float64, damping float64) ([]float64, error) {
	rest, parts := slices.Clone(slopes), make([]float64, len(c.moves))
	for i, move := range slices.Backward(c.moves) {
		parts[i] = floats.Dot(move, rest) / floats.Dot(move, c.changes[i])
		floats.AddScaled(rest, -parts[i], c.changes[i])
	}
	x, err := m.solve(rest, damping)
	if err != nil {
		return nil, err
	}
	for i, move := range c.moves {
		floats.AddScaled(x, parts[i]-floats.Dot(c.changes[i], x)/floats.Dot(move, c.changes[i]), move)
	}
	return x, nil
}
