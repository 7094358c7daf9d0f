package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// longestMove bounds the change of a factor's logarithm in one round.
	longestMove = 1.0
	// Damping is in units of the prior's own curvature. A bold move on part of the
	// observations wanders where the later ones cannot call it back.
	firstDamping, usualDamping, noDamping = 20, 10, 0.1
)

// A fitting improves a demand at fixed route shares.
type fitting struct {
	*response
	at      *trial
	final   bool // whether its trials may be the result
	damping float64
	moves   int // made so far
}

// fit returns a better trial, or t, and drops those that it leaves behind.
//
// An error in the demand grows with time as it builds queues, until the counts no longer
// show which way it lies. So the fit takes in the observations in stages, earliest first.
func (s *search) fit(t *trial, final bool) (*trial, error) {
	f := &fitting{response: s.newResponse(), at: t, final: final, damping: firstDamping}
	if err := s.job.Reserve("the lessons of past moves", f.bytes); err != nil {
		return nil, err
	}
	defer f.release()
	for i, stage := range s.stages() {
		f.focus = s.focusOn(stage)
		if i == 0 {
			if err := f.lighten(stage); err != nil {
				return nil, err
			}
		}
		moves := f.moves
		err := f.descend(stage)
		if err == nil && f.moves > moves && !stage.last {
			err = f.reshare()
		}
		if err != nil {
			return nil, err
		}
	}
	return f.at, nil
}

// objective is what a move must lower.
func (f *fitting) objective(t *trial) float64 {
	return floats.Dot(t.unknowns, t.unknowns) + squares(f.focus, t.misfits)
}

// descend takes damped Gauss-Newton steps until the stage is done.
func (f *fitting) descend(stage stage) error {
	past := []float64{f.objectiveOf(stage, f.at)}
	for moved := true; f.moves < stage.moves && !stage.done(past, floats.Dot(f.at.unknowns, f.at.unknowns)); {
		if moved {
			f.focus = f.tempered(stage, f.at)
			if err := f.moveTo(f.at); err != nil {
				return err
			}
		}
		now := f.objective(f.at)
		move, expected, err := f.step(f.at, f.damping)
		// After a success, it may be only the damping that leaves nothing to gain.
		for err == nil && expected <= negligible*now && moved && f.damping > noDamping {
			f.damping /= 10
			move, expected, err = f.step(f.at, f.damping)
		}
		if err != nil || !(expected > negligible*now) {
			f.damping = min(f.damping, firstDamping)
			return err
		}
		next, err := f.tryFrom(move)
		if err != nil {
			return err
		}
		gain := (now - f.objective(next)) / expected
		f.adaptDamping(gain, stage)
		if err := f.learnFrom(move, f.at, next, gain <= 0); err != nil {
			return err
		}
		if moved, err = f.keepIfBetter(next); err != nil {
			return err
		}
		past = append(past, f.objectiveOf(stage, f.at))
	}
	return nil
}

// adaptDamping takes the part of its expected gain that a move made.
func (f *fitting) adaptDamping(gain float64, stage stage) {
	switch {
	case gain <= 0:
		f.damping = max(1.5*f.damping, usualDamping)
	case math.Abs(gain-1) < 0.1:
		f.damping /= 3
	case gain > 0.3:
		f.damping /= 1.5
	}
	if !stage.last {
		f.damping = max(f.damping, usualDamping)
	}
}

// lighten takes off the whole demand while that helps. Under too much of it, queues hold
// the counts down, and their slopes say nothing.
func (f *fitting) lighten(stage stage) error {
	const factor = 0.85
	move, whole := make([]float64, f.prior.unknowns), f.prior.effects[0]
	move[whole.first] = math.Log(factor) / whole.deviation
	for better := true; better && f.at.queues() && f.moves < stage.moves; {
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
	unknowns := slices.Clone(move)
	floats.Add(unknowns, f.at.unknowns)
	return f.try(f.at.base, unknowns)
}

// keepIfBetter ends a round at a trial that lowers the objective, and drops the loser.
func (f *fitting) keepIfBetter(next *trial) (bool, error) {
	if !(f.objective(next) < f.objective(f.at)) {
		f.drop(next)
		return false, nil
	}
	f.drop(f.at)
	f.at, f.moves = next, f.moves+1
	return true, f.endRound(next, nil, f.final)
}
