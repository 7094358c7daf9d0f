// Package assign finds the dynamic user equilibrium of a scenario: flows under which
// nobody could lower their cost by another route or departure time. It also finds the
// system optimum, and compares plans. The server's AssignmentService does the work.
package assign

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"sync"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/linkwave/linkwave/client"
	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// A Method is a way to move flow between routes.
type Method int

const (
	// Newton moves as much as evens out the costs, judging by how each queue responds.
	Newton Method = iota
	// MSA is the method of successive averages, the usual baseline.
	MSA
	// Logit finds the stochastic equilibrium, in which a route's share falls by a
	// factor e with each Options.LogitScale of cost.
	Logit
)

// What the zero fields of Options stand for.
const (
	DefaultIterations  = 100
	DefaultGap         = 1e-4
	DefaultLogitScale  = 60.0
	DefaultLogitRoutes = 5
)

// Options steer a search. The zero value asks for the defaults.
type Options struct {
	Method Method
	// Iterations is the most to make. Each ends with a search for shortest routes.
	Iterations int
	// Gap ends the search once the relative gap is no greater, or for Logit the logit
	// gap, or for the system optimum the marginal gap. A negative one never does.
	Gap float64
	// LogitScale is in seconds.
	LogitScale float64
	// OnIteration, if set, is called after each iteration.
	OnIteration func(*linkwavev1.Iteration)
	// LogitRoutes is how many routes Logit looks for between each pair at the start.
	LogitRoutes int
	// Objective is the user equilibrium unless it says otherwise.
	Objective linkwavev1.Objective
	// StartFrom, if set, is an earlier solution's scenario, whose route shares the
	// search starts from. It may have another network or demand.
	StartFrom *linkwavev1.Scenario
}

// A Solution is the best flows that a search loaded.
type Solution struct {
	// Assignment is the course of the search.
	Assignment *linkwavev1.Assignment
	// Scenario has those flows as explicit routes and demand, and gives the same gap
	// when loaded. It shares its other parts with the scenario given.
	Scenario *linkwavev1.Scenario
	// ExternalCosts holds the tolls that go with a system optimum, or is nil.
	ExternalCosts *linkwavev1.Controls
}

type assignStream = grpc.BidiStreamingClient[linkwavev1.AssignRequest, linkwavev1.AssignResponse]

// Solve searches from the scenario's own flows. It keeps each pair's departures in
// each interval, unless the pair chooses when to leave. The scenario must hold its
// network and routes, not name stored ones.
//
// If ctx ends after the first iteration, Solve returns the best flows so far, marked
// as interrupted, and no error. If the server refuses to go on, as at one of its
// limits, it returns them with the error.
func Solve(ctx context.Context, c *client.Client, scenario *linkwavev1.Scenario, options Options) (*Solution, error) {
	wanted, err := options.message(scenario)
	if err != nil {
		return nil, err
	}
	// After the first iteration the call outlives ctx, to bring the flows home.
	call, hangUp := context.WithCancel(context.WithoutCancel(ctx))
	defer hangUp()
	untie := context.AfterFunc(ctx, hangUp)
	var stream assignStream
	var response *linkwavev1.AssignResponse
	err = c.Call(ctx, scenario, func(scenario *linkwavev1.Scenario) (err error) {
		if stream, err = linkwavev1.NewAssignmentServiceClient(c.Conn()).Assign(call); err != nil {
			return err
		}
		start := &linkwavev1.AssignStart{Scenario: scenario, Options: wanted, StartFrom: options.StartFrom, Paced: true}
		if err = stream.Send(&linkwavev1.AssignRequest{Command: &linkwavev1.AssignRequest_Start{Start: start}}); err == nil || errors.Is(err, io.EOF) {
			response, err = stream.Recv()
		}
		return err
	})
	if !untie() && (err == nil || status.Code(err) == codes.Canceled) {
		return nil, status.FromContextError(ctx.Err()).Err()
	}
	if err != nil {
		return nil, err
	}
	return follow(ctx, stream, response, newGatherer(scenario), options.OnIteration)
}

// follow reads a search from its first response to its end.
func follow(ctx context.Context, stream assignStream, response *linkwavev1.AssignResponse, flows *gatherer, onIteration func(*linkwavev1.Iteration)) (*Solution, error) {
	var sending sync.Mutex
	steer := func() {
		sending.Lock()
		defer sending.Unlock()
		request := &linkwavev1.AssignRequest{Command: &linkwavev1.AssignRequest_Proceed{Proceed: &linkwavev1.AssignProceed{}}}
		if ctx.Err() != nil {
			request.Command = &linkwavev1.AssignRequest_Stop{Stop: &linkwavev1.AssignStop{}}
		}
		_ = stream.Send(request) // Recv tells why it failed.
	}
	defer context.AfterFunc(ctx, steer)()
	var solution *Solution
	var err error
	for ; err == nil; response, err = stream.Recv() {
		switch part := response.GetPart().(type) {
		case *linkwavev1.AssignResponse_Iteration:
			if onIteration != nil {
				onIteration(part.Iteration)
			}
			steer()
		case *linkwavev1.AssignResponse_Flows:
			flows.add(part.Flows)
		case *linkwavev1.AssignResponse_Assignment:
			solution = flows.solution(part.Assignment)
		}
	}
	return solution, endOf(err, solution != nil)
}

// endOf returns what is wrong with the way in which a stream ended.
func endOf(err error, complete bool) error {
	switch {
	case !errors.Is(err, io.EOF):
		return err
	case !complete:
		return status.Error(codes.Unavailable, "the stream ended before the answer was complete")
	}
	return nil
}

// message checks the options, and the scenarios that they are for.
func (o *Options) message(scenarios ...*linkwavev1.Scenario) (*linkwavev1.AssignOptions, error) {
	for _, s := range scenarios {
		if s.GetNetworkId() != "" || s.GetRouteSetId() != "" {
			return nil, errors.New("assign: the scenario must hold its network and routes, not network_id or route_set_id")
		}
	}
	switch {
	case o.Method < Newton || o.Method > Logit:
		return nil, fmt.Errorf("assign: there is no method %d", o.Method)
	case o.Iterations < 0:
		return nil, fmt.Errorf("assign: Iterations must not be negative, not %d", o.Iterations)
	case o.LogitRoutes < 0:
		return nil, fmt.Errorf("assign: LogitRoutes must not be negative, not %d", o.LogitRoutes)
	case math.IsNaN(o.Gap):
		return nil, errors.New("assign: Gap must be a number")
	case !(o.LogitScale >= 0) || math.IsInf(o.LogitScale, 0):
		return nil, fmt.Errorf("assign: LogitScale must be finite and not negative, not %g", o.LogitScale)
	}
	message := &linkwavev1.AssignOptions{
		Objective: o.Objective, Method: linkwavev1.AssignMethod_ASSIGN_METHOD_NEWTON + linkwavev1.AssignMethod(o.Method),
		Iterations: uint32(min(o.Iterations, math.MaxInt32)), LogitScaleS: o.LogitScale, LogitRoutes: uint32(min(o.LogitRoutes, math.MaxInt32)),
	}
	if o.Gap != 0 {
		message.Gap = new(min(max(o.Gap, 0), 1e9))
	}
	return message, nil
}
