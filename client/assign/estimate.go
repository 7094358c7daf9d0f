package assign

import (
	"context"
	"errors"
	"io"

	"google.golang.org/grpc"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/linkwave/linkwave/client"
	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// A Calibration is what to fit a demand to, and how.
type Calibration struct {
	Counts     []*linkwavev1.LinkCount
	RouteTimes []*linkwavev1.ObservedRouteTime
	// HeldOutCounts only judge the result.
	HeldOutCounts []*linkwavev1.LinkCount
	// Options may be nil, for the defaults.
	Options *linkwavev1.EstimateOptions
	// OnRound, if set, is called for the prior and after each round.
	OnRound func(*linkwavev1.EstimateRound)
}

// Estimate fits a scenario's demand to observations. It returns the scenario with the
// fitted flows, which shares its other parts with the one given, and the course of the
// search. The scenario must hold its network and routes, not name stored ones.
//
// If ctx ends after round 0, Estimate returns the best demand so far, marked as
// interrupted, and no error. If the server refuses to go on, it returns that with the error.
func Estimate(ctx context.Context, c *client.Client, scenario *linkwavev1.Scenario, to Calibration) (*linkwavev1.Scenario, *linkwavev1.Estimation, error) {
	if _, err := (&Options{}).message(scenario); err != nil {
		return nil, nil, err
	}
	// After round 0 the call outlives ctx, to bring the flows home.
	call, hangUp := context.WithCancel(context.WithoutCancel(ctx))
	defer hangUp()
	untie := context.AfterFunc(ctx, hangUp)
	var stream grpc.BidiStreamingClient[linkwavev1.EstimateRequest, linkwavev1.EstimateResponse]
	var response *linkwavev1.EstimateResponse
	err := c.Call(ctx, scenario, func(scenario *linkwavev1.Scenario) (err error) {
		if stream, err = linkwavev1.NewEstimationServiceClient(c.Conn()).Estimate(call); err != nil {
			return err
		}
		start := &linkwavev1.EstimateStart{Scenario: scenario, Counts: to.Counts, RouteTimes: to.RouteTimes, HeldOutCounts: to.HeldOutCounts, Options: to.Options}
		if err = stream.Send(&linkwavev1.EstimateRequest{Command: &linkwavev1.EstimateRequest_Start{Start: start}}); err == nil || errors.Is(err, io.EOF) {
			response, err = stream.Recv()
		}
		return err
	})
	if !untie() {
		return nil, nil, status.FromContextError(ctx.Err()).Err()
	}
	if err != nil {
		return nil, nil, err
	}
	defer context.AfterFunc(ctx, func() {
		// Recv tells why this failed.
		_ = stream.Send(&linkwavev1.EstimateRequest{Command: &linkwavev1.EstimateRequest_Stop{Stop: &linkwavev1.EstimateStop{}}})
	})()
	flows, estimation := newGatherer(scenario), &linkwavev1.Estimation{}
	for ; err == nil; response, err = stream.Recv() {
		switch part := response.GetPart().(type) {
		case *linkwavev1.EstimateResponse_Round:
			if to.OnRound != nil {
				to.OnRound(part.Round)
			}
		case *linkwavev1.EstimateResponse_Flows:
			flows.add(part.Flows)
		case *linkwavev1.EstimateResponse_Estimation:
			proto.Merge(estimation, part.Estimation)
		}
	}
	if estimation.GetSummary() == nil {
		return nil, nil, endOf(err, false)
	}
	return flows.scenario, estimation, endOf(err, true)
}
