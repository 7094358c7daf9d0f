package client

import (
	"context"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// FindStationaryState returns a state in which no density changes under constant
// demand and controls, and its stability. Finding none is no error: see the state's Found.
func (c *Client) FindStationaryState(ctx context.Context, request *linkwavev1.FindStationaryStateRequest) (*linkwavev1.StationaryState, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	var state *linkwavev1.StationaryState
	call := func(scenario *linkwavev1.Scenario) error {
		sent := shallowCopy(request)
		sent.Scenario, state = scenario, &linkwavev1.StationaryState{}
		stream, err := linkwavev1.NewAnalysisServiceClient(c.conn).FindStationaryState(ctx, sent)
		if err != nil {
			return err
		}
		return receiveAll(stream.Recv, func(part *linkwavev1.FindStationaryStateResponse) error {
			proto.Merge(state, part.GetState())
			return nil
		})
	}
	u := c.newUpload(request.GetScenario())
	if err := c.retry(ctx, func() error { return c.send(ctx, u, call) }); err != nil {
		return nil, err
	}
	if initial := state.GetInitialState(); initial != nil {
		initial.Links = joinRuns(initial.GetLinks(), (*linkwavev1.InitialLink).GetLink)
	}
	return state, nil
}

// joinRuns merges each run of messages with one key into its first.
func joinRuns[M proto.Message, K comparable](parts []M, key func(M) K) (whole []M) {
	for _, part := range parts {
		if n := len(whole); n > 0 && key(whole[n-1]) == key(part) {
			proto.Merge(whole[n-1], part)
		} else {
			whole = append(whole, part)
		}
	}
	return whole
}

// PredictCounts returns the cumulative counts along a road, from those measured at its ends.
func (c *Client) PredictCounts(ctx context.Context, request *linkwavev1.PredictCountsRequest) (*linkwavev1.CountPrediction, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	var prediction *linkwavev1.CountPrediction
	err := c.retry(ctx, func() error {
		stream, err := linkwavev1.NewAnalysisServiceClient(c.conn).PredictCounts(ctx, request)
		if err != nil {
			return err
		}
		prediction = &linkwavev1.CountPrediction{}
		return receiveAll(stream.Recv, func(part *linkwavev1.PredictCountsResponse) error {
			proto.Merge(prediction, part.GetPrediction())
			return nil
		})
	})
	if err != nil {
		return nil, err
	}
	prediction.Curves = joinRuns(prediction.GetCurves(), (*linkwavev1.PredictedCurve).GetIndex)
	if len(prediction.GetCurves()) != len(request.GetPositionsM()) {
		return nil, status.Error(codes.Internal, "the server did not send one curve for each position")
	}
	return prediction, nil
}

// TransformScenario returns a corridor's twin under another triangular shape, which
// has the same flows, distance and delay.
func (c *Client) TransformScenario(ctx context.Context, request *linkwavev1.TransformScenarioRequest) (response *linkwavev1.TransformScenarioResponse, err error) {
	call := func(scenario *linkwavev1.Scenario) (err error) {
		response, err = linkwavev1.NewAnalysisServiceClient(c.conn).TransformScenario(ctx,
			&linkwavev1.TransformScenarioRequest{Scenario: scenario, Target: request.GetTarget()})
		return err
	}
	u := c.newUpload(request.GetScenario())
	err = c.retry(ctx, func() error { return c.send(ctx, u, call) })
	return response, err
}

// MapTraffic maps states and measures between a link and its transformed twin.
func (c *Client) MapTraffic(ctx context.Context, request *linkwavev1.MapTrafficRequest) (response *linkwavev1.MapTrafficResponse, err error) {
	err = c.retry(ctx, func() (err error) {
		response, err = linkwavev1.NewAnalysisServiceClient(c.conn).MapTraffic(ctx, request)
		return err
	})
	return response, err
}
