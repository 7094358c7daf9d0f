package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// negligible is the part of the objective that is not worth a loading.
const negligible = 2e-4

// A stage fits the observations that are complete by some time.
type stage struct {
	end   float64
	moves int // the most, with those of earlier stages
	last  bool
}

// stages picks evenly among the observations' ends, and shares out the rounds.
func (p *problem) stages() (stages []stage) {
	const most, roundsForEach = 12, 10
	ends := slices.Compact(slices.Sorted(slices.Values(p.observationEnds())))
	ends = slices.DeleteFunc(ends, func(end float64) bool { return math.IsInf(end, 1) })
	count := max(min(most, len(ends), p.rounds/roundsForEach), 1)
	for i := 1; i <= count; i++ {
		stages = append(stages, stage{end: ends[(i*len(ends)-1)/count], moves: p.rounds / (count + 2) * i})
	}
	return append(stages, stage{ends[len(ends)-1], p.rounds, true})
}

// observationEnds returns, by misfit, when each observation is complete, or infinity if it is held out.
func (p *problem) observationEnds() (ends []float64) {
	for _, c := range p.counts {
		if c.heldOut {
			ends = append(ends, math.Inf(1))
		} else {
			ends = append(ends, c.GetEndS())
		}
	}
	for _, observed := range p.routeTimes {
		ends = append(ends, min(observed.end+observed.value, math.MaxFloat64))
	}
	return ends
}

// focusOn returns, by misfit, 1 if it counts in a stage, or 0.
func (p *problem) focusOn(s stage) []float64 {
	focus := p.observationEnds()
	for i, end := range focus {
		focus[i] = 0
		if end <= s.end {
			focus[i] = 1
		}
	}
	return focus
}

// tempered is focusOn with less weight while a trial misses by more than the stated errors.
// Or else a queue in the wrong place would justify any change to the demand. The last
// stage takes the errors as stated.
func (p *problem) tempered(s stage, t *trial) []float64 {
	focus := p.focusOn(s)
	if meanSquare := squares(focus, t.misfits) / floats.Sum(focus); !s.last && meanSquare > 1 {
		floats.Scale(1/meanSquare, focus)
	}
	return focus
}

// objectiveOf is the objective with only a stage's observations.
func (p *problem) objectiveOf(s stage, t *trial) float64 {
	return floats.Dot(t.unknowns, t.unknowns) + squares(p.focusOn(s), t.misfits)
}

func squares(weights, values []float64) (sum float64) {
	for i, value := range values {
		sum += weights[i] * value * value
	}
	return sum
}

// done takes the objective after each loading of the stage, and the prior's part in the last.
// An early stage need only come near, as the later ones go on with its observations.
func (s stage) done(past []float64, prior float64) bool {
	now, patience, leastGain := past[len(past)-1], 10, 0.05
	if !s.last {
		patience, leastGain = 4, 0.1
	}
	stalled := len(past) > patience && now > (1-leastGain)*past[len(past)-1-patience]
	return stalled || !s.last && now-prior < 2*prior
}
