package estimate

import (
	"fmt"
	"math"
	"os"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// longestMove bounds the change of a factor's logarithm in one round.
const longestMove = 1.0

// A fitting improves a demand at fixed route shares.
type fitting struct {
	*response
	at      *trial
	final   bool // whether its trials may be the result
	damping float64
	rounds  int // made so far
}

// fit returns a better trial, or t, and drops those that it leaves behind.
//
// An error in the demand grows with time as it builds queues, until the counts no longer
// show which way it lies. So the fit takes in the observations in stages, earliest first.
func (s *search) fit(t *trial, final bool) (*trial, error) {
	f := &fitting{response: s.newResponse(), at: t, final: final}
	if err := s.job.Reserve("the lessons of past moves", f.bytes); err != nil {
		return nil, err
	}
	defer f.release()
	ends := s.observationEnds()
	stages := stageEnds(ends)
	for i, end := range stages {
		f.focus = make([]float64, len(ends))
		for k := range ends {
			if ends[k] <= end {
				f.focus[k] = 1
			}
		}
		patience, gain := int(knob("PATIENCE", 15)), knob("GAIN", 0.02)
		if i < len(stages)-1 {
			patience, gain = int(knob("SP", 4)), knob("SG", 0.1)
		}
		if i == 0 {
			if err := f.lighten(); err != nil {
				return nil, err
			}
		}
		if err := f.descend(patience, gain); err != nil {
			return nil, err
		}
	}
	return f.at, nil
}

// observationEnds returns, by misfit, when each observation is complete, or infinity if it is held out.
func (s *search) observationEnds() (ends []float64) {
	for _, c := range s.counts {
		if c.heldOut {
			ends = append(ends, math.Inf(1))
		} else {
			ends = append(ends, c.GetEndS())
		}
	}
	for _, observed := range s.routeTimes {
		ends = append(ends, observed.end+observed.value)
	}
	return ends
}

// stageEnds picks some of the observations' ends, evenly, and the last.
func stageEnds(ends []float64) (stages []float64) {
	most := int(knob("STAGES", 12))
	distinct := slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(ends))), func(end float64) bool { return math.IsInf(end, 1) })
	for i := 1; i <= most; i++ {
		stages = append(stages, distinct[(i*len(distinct)-1)/most])
	}
	return slices.Compact(stages)
}

// focused returns the misfits that count in this stage, and zeros for the others.
func (r *response) focused(misfits []float64) []float64 {
	return floats.MulTo(make([]float64, len(misfits)), r.focus, misfits)
}

func (f *fitting) objective(t *trial) float64 {
	return floats.Dot(t.unknowns, t.unknowns) + floats.Dot(f.focused(t.misfits), t.misfits)
}

// descend moves until so many loadings in a row have together gained less than some part of the objective.
func (f *fitting) descend(patience int, leastGain float64) error {
	past := []float64{f.objective(f.at)}
	for moved := true; f.rounds < f.search.rounds; {
		if moved {
			if err := f.moveTo(f.at); err != nil {
				return err
			}
		}
		now := past[len(past)-1]
		move, expected, err := f.step(f.at, f.damping)
		if err != nil || !(expected > leastGain/float64(4*patience)*now) {
			f.damping /= 10
			return err
		}
		next, err := f.tryFrom(move)
		if err != nil {
			return err
		}
		f.learnMove(move, f.at, next)
		gain := (now - f.objective(next)) / expected
		if knob("DEBUG", 0) > 0 {
			fmt.Fprintf(os.Stderr, "   %v try %.0f of %.0f prior %.0f damping %.3g gain %.2f\n", floats.Sum(f.focus), f.objective(next), next.objective, floats.Dot(next.unknowns, next.unknowns), f.damping, gain)
		}
		switch {
		case gain < knob("LOW", 0):
			f.damping = max(knob("GROW", 2)*f.damping, knob("FIRST", 10))
		case gain > knob("HIGH", 0.3):
			f.damping /= knob("EASE", 3)
		}
		if moved, err = f.keepIfBetter(next); err != nil {
			return err
		}
		if past = append(past, f.objective(f.at)); len(past) > patience && past[len(past)-1] > (1-leastGain)*past[len(past)-1-patience] {
			break
		}
	}
	return nil
}

// lighten takes off the whole demand while that helps. Under too much of it, queues hold
// the counts down, and the matrix would ask for still more.
func (f *fitting) lighten() error {
	const factor = 0.85
	move, whole := make([]float64, f.prior.unknowns), f.prior.effects[0]
	move[whole.first] = math.Log(factor) / whole.deviation
	for better := true; better && f.at.queues() && f.rounds < f.search.rounds; {
		next, err := f.tryFrom(move)
		if err != nil {
			return err
		}
		if better, err = f.keepIfBetter(next); err != nil {
			return err
		}
	}
	return nil
}

func (f *fitting) tryFrom(move []float64) (*trial, error) {
	if f.stopped.Err() != nil {
		return nil, errStopped
	}
	return f.try(f.at.base, floats.AddTo(make([]float64, len(move)), f.at.unknowns, move))
}

// keepIfBetter ends a round at a trial that lowers the objective, and drops the loser.
func (f *fitting) keepIfBetter(next *trial) (bool, error) {
	if !(f.objective(next) < f.objective(f.at)) {
		f.drop(next)
		return false, nil
	}
	f.drop(f.at)
	f.at, f.rounds = next, f.rounds+1
	return true, f.endRound(next, nil, f.final)
}
