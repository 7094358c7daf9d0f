// Package assign finds the dynamic user equilibrium of a scenario: route flows under
// which nobody could arrive sooner by another route. It uses the public API alone.
package assign

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/linkwave/linkwave/client"
	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// A Method is a way to move flow between routes.
type Method int

const (
	// Newton solves, after each loading, a coarse model of the queues that it showed.
	Newton Method = iota
	// MSA is the method of successive averages, the usual baseline.
	MSA
	// Logit finds the stochastic equilibrium, in which a route's share falls by a
	// factor e with each Options.LogitScale of travel time. The choice is among the
	// scenario's routes and those that were shortest in some loading.
	Logit
)

// What the zero fields of Options stand for.
const (
	DefaultIterations = 100
	DefaultGap        = 1e-4
	DefaultLogitScale = 60.0
)

// Options steer a search. The zero value asks for the defaults.
type Options struct {
	Method Method
	// Iterations is the most loadings to make.
	Iterations int
	// Gap ends the search once the relative gap, or for Logit the logit gap, is no
	// greater. A negative one never does.
	Gap float64
	// LogitScale is in seconds.
	LogitScale float64
	// OnIteration, if set, is called after each loading.
	OnIteration func(*linkwavev1.Iteration)
}

// A Solution is the best flows that a search loaded.
type Solution struct {
	// Assignment is the course of the search.
	Assignment *linkwavev1.Assignment
	// Scenario has those flows as explicit routes and demand, and gives the same gap
	// when loaded. It shares its other parts with the scenario given.
	Scenario *linkwavev1.Scenario
}

// Solve searches from the scenario's own flows, and keeps each pair's departures in
// each interval. The scenario must hold its network and routes, not name stored ones.
//
// If ctx ends after the first loading, Solve returns the best flows so far, marked
// as interrupted, and no error. If a later loading fails, it returns them with the error.
func Solve(ctx context.Context, c *client.Client, scenario *linkwavev1.Scenario, options Options) (*Solution, error) {
	if scenario.GetNetworkId() != "" || scenario.GetRouteSetId() != "" {
		return nil, errors.New("assign: the scenario must hold its network and routes, not network_id or route_set_id")
	}
	if err := options.complete(); err != nil {
		return nil, err
	}
	s := &search{Options: options, source: scenario, started: time.Now(), record: &linkwavev1.Assignment{}}
	session, err := c.Iterate(ctx, scenario)
	if err != nil {
		return nil, err
	}
	defer session.Close()
	err = s.run(ctx, session)
	if s.problem == nil {
		return nil, err
	}
	if err != nil && ctx.Err() != nil {
		s.record.Interrupted, err = true, nil
	}
	return s.solution(), err
}

func (o *Options) complete() error {
	switch {
	case o.Method < Newton || o.Method > Logit:
		return fmt.Errorf("assign: there is no method %d", o.Method)
	case o.Iterations < 0:
		return fmt.Errorf("assign: Iterations must not be negative, not %d", o.Iterations)
	case math.IsNaN(o.Gap):
		return errors.New("assign: Gap must be a number")
	case !(o.LogitScale >= 0) || math.IsInf(o.LogitScale, 0):
		return fmt.Errorf("assign: LogitScale must be finite and not negative, not %g", o.LogitScale)
	}
	o.Iterations, o.Gap = cmp.Or(o.Iterations, DefaultIterations), cmp.Or(o.Gap, DefaultGap)
	o.LogitScale = cmp.Or(o.LogitScale, DefaultLogitScale)
	return nil
}
