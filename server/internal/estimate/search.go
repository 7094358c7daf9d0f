// Package estimate fits a scenario's demand to link counts and route times.
//
// It lowers the sum of the squares of the misfits and of the changes to the prior, each
// over its standard deviation. A round takes a damped Gauss-Newton step on the
// assignment matrix, and keeps it only if a real loading fits better. Once such steps
// stall, the exact gradient steers them, where it covers the scenario.
package estimate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/linkwave/linkwave/ltm"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/admission"
	"github.com/linkwave/linkwave/server/internal/equilibrium"
)

const (
	// longestMove bounds the change of a factor's logarithm in one round.
	longestMove = 1.0
	// A round that lowers the objective by less than this part has stalled.
	leastGain = 0.005
	// mostTries is how many ever shorter moves a round loads.
	mostTries = 5
)

var errStopped = errors.New("the search was stopped")

// A search is the state of one call of Estimate.
type search struct {
	*problem
	job     *admission.Job
	stopped context.Context
	report  func(*pb.EstimateRound) error
	started time.Time
	prior   *prior
	layout  layout

	record      *pb.Estimation
	first, best *trial // of the prior, and the one to return
	uncovered   bool   // whether derivatives refuse the scenario
}

// run leaves its result in best, even after an error.
func (s *search) run() error {
	s.started, s.record = time.Now(), &pb.Estimation{}
	cells := float64(s.given.Routes.Len()) * float64(s.given.Intervals())
	if err := s.job.Reserve("the prior", 300*float64(s.given.Routes.Len()+len(s.counts))+16*cells); err != nil {
		return err
	}
	s.prior, s.layout = newPrior(s.given, s.priorError), newLayout(s.counts)
	if s.blank {
		if err := s.seed(); err != nil {
			return err
		}
	}
	given := &base{s.given, equilibrium.Given(s.given), make([]float64, s.prior.cells()), s.prior.routesByPair(s.given.Routes)}
	if s.equilibria > 0 {
		return s.alternate(given)
	}
	t, err := s.try(given, make([]float64, s.prior.unknowns))
	if err != nil {
		return err
	}
	if err := s.endRound(t, nil, true); err != nil {
		return err
	}
	_, err = s.fit(t, true)
	return err
}

// alternate fits the demand and finds its equilibrium in turn. Only equilibria can be the result.
func (s *search) alternate(given *base) error {
	unknowns, last := make([]float64, s.prior.unknowns), (*base)(nil)
	for done := 0; ; done++ {
		logFactors := s.logFactors(unknowns)
		p := equilibrium.Problem{
			Scenario: given.scaled(logFactors), Options: s.assign, Stop: s.stopped, Report: func(*pb.Iteration, bool) error { return nil },
		}
		if last != nil {
			p.StartFrom = last.scenario
		}
		solution, err := equilibrium.Solve(s.job, p)
		if err != nil {
			return err
		}
		last = &base{solution.Scenario, solution, logFactors, s.prior.routesByPair(solution.Scenario.Routes)}
		t, err := s.try(last, unknowns)
		if err != nil {
			return err
		}
		if err := s.endRound(t, &solution.Assignment.RelativeGap, true); err != nil || done == s.equilibria {
			return err
		}
		if t, err = s.fit(t, false); err != nil {
			return err
		}
		unknowns = t.unknowns
		s.drop(t)
	}
}

// A course is what one fit carries from round to round.
type course struct {
	damping   float64
	curvature *curvature // nil until the exact gradient steers
}

// fit improves a trial at fixed route shares, and drops those that it leaves behind.
func (s *search) fit(t *trial, final bool) (*trial, error) {
	var c course
	for round := 0; round < s.rounds; {
		next, err := s.improve(t, &c, round == 0)
		if err != nil {
			return nil, err
		}
		stalled := next == nil || next.objective > (1-leastGain)*t.objective
		if next != nil {
			s.drop(t)
			t, round = next, round+1
			if err := s.endRound(t, nil, final); err != nil {
				return nil, err
			}
		}
		if !stalled {
			continue
		}
		queues := t.summary.GetTotalDelayVehS() > 1e-9*t.summary.GetTotalTravelTimeVehS()
		if c.curvature != nil || s.uncovered || !queues || knob("EXACT", 1) == 0 {
			break
		}
		bytes := 8 * float64((2*remembered+4)*s.prior.unknowns)
		if err := s.job.Reserve("the past moves", bytes); err != nil {
			return nil, err
		}
		defer s.job.Release(bytes)
		c = course{curvature: &curvature{}}
	}
	return t, nil
}

// improve returns a better trial, or nil if it finds none.
func (s *search) improve(t *trial, c *course, first bool) (*trial, error) {
	held := s.job.Held()
	model, err := s.linearise(t)
	if err != nil {
		return nil, err
	}
	slopes, solve := model.slopes(t), model.solve
	if c.curvature != nil {
		if slopes, err = s.exactSlopes(t); err != nil {
			return nil, s.forgive(err)
		}
		c.curvature.add(t.unknowns, slopes)
		solve = func(b []float64, damping float64) ([]float64, error) { return c.curvature.solve(model, b, damping) }
	}
	defer s.job.Release(float64(s.job.Held() - held))
	var best *trial
	for try := range mostTries {
		move, err := solve(slopes, c.damping)
		if err != nil {
			return nil, err
		}
		length := min(math.Pow(knob("SHRINK", 0.5), float64(try)), longestMove/floats.Norm(s.logFactors(move), math.Inf(1)))
		if best, err = s.better(t, nil, floats.AddScaledTo(move, t.unknowns, -length, move)); err != nil {
			return nil, err
		}
		if best != nil {
			c.damping /= knob("EASE", 3)
			break
		}
		c.damping = max(knob("GROW", 10)*c.damping, knob("FIRST", 10))
	}
	if !first {
		return best, nil
	}
	return s.lighter(t, best)
}

// lighter also tries less of the whole demand. Under too much of it, queues hold the
// counts down, and the matrix would ask for still more.
func (s *search) lighter(t, best *trial) (_ *trial, err error) {
	const tries, factor = 4, 0.85
	if t.summary.GetTotalDelayVehS() == 0 {
		return best, nil
	}
	whole := s.prior.effects[0]
	for try := range tries {
		unknowns := slices.Clone(t.unknowns)
		unknowns[whole.first] += float64(try+1) * math.Log(factor) / whole.deviation
		if best, err = s.better(t, best, unknowns); err != nil {
			return nil, err
		}
	}
	return best, nil
}

// better loads some unknowns, and returns that trial if it beats both t and best. It
// drops the loser of the two.
func (s *search) better(t, best *trial, unknowns []float64) (*trial, error) {
	if s.stopped.Err() != nil {
		return nil, errStopped
	}
	next, err := s.try(t.base, unknowns)
	if err == nil && knob("DEBUG", 0) > 0 {
		fmt.Fprintln(os.Stderr, "   try", next.objective, floats.Dot(unknowns, unknowns))
	}
	switch {
	case err != nil:
		return nil, err
	case next.objective >= t.objective || best != nil && next.objective >= best.objective:
		s.drop(next)
		return best, nil
	case best != nil:
		s.drop(best)
	}
	return next, nil
}

// forgive lets the search end well where derivatives refuse the scenario.
func (s *search) forgive(err error) error {
	uncovered, ok := errors.AsType[*ltm.UncoveredError](err)
	if !ok {
		return err
	}
	s.uncovered = true
	s.notice("Derivatives do not cover %s, so the assignment matrix alone steered the fit. It does not see how queues respond to demand.", uncovered.Feature)
	if len(s.routeTimes) > 0 {
		s.notice("Without derivatives, the route times only judged the moves that the counts proposed.")
	}
	return nil
}
