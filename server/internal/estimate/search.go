// Package estimate fits a scenario's demand to link counts and route times.
//
// It lowers the sum of the squares of the misfits and of the changes to the prior, each
// over its standard deviation. A round takes a damped Gauss-Newton step on the
// assignment matrix, corrected by exact gradients, and keeps it only if a real loading
// fits better.
package estimate

import (
	"context"
	"errors"
	"time"

	"github.com/linkwave/linkwave/ltm"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/admission"
	"github.com/linkwave/linkwave/server/internal/equilibrium"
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

// forgive lets the search end well where derivatives refuse the scenario.
func (s *search) forgive(err error) error {
	uncovered, ok := errors.AsType[*ltm.UncoveredError](err)
	if !ok {
		return err
	}
	s.uncovered = true
	s.notice("Derivatives do not cover %s, so the fit learned how queues respond from its own moves, which is less sure.", uncovered.Feature)
	return nil
}
