package client_test

import (
	"context"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/linkwave/linkwave/client"
	"github.com/linkwave/linkwave/internal/inprocess"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server"
)

func analyst(t *testing.T, limits server.Limits) *client.Client {
	t.Helper()
	pipe := inprocess.Serve(server.New(server.Config{Limits: limits}))
	t.Cleanup(pipe.Close)
	c, err := client.Connect(pipe.Target, client.Config{Attempts: 1, DialOptions: pipe.DialOptions})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { c.Close() })
	return c
}

func closeTo(t *testing.T, what string, got, want, within float64) {
	t.Helper()
	if !(math.Abs(got-want) <= within) {
		t.Errorf("%s = %.12g, want %.12g", what, got, want)
	}
}

// freeway is 600 m long and has a critical share of 1/7.
func freeway(id, from, to string, capacity float64) *pb.Link {
	return &pb.Link{Id: id, FromNode: from, ToNode: to, LengthM: 600, FreeSpeedMps: 30, CapacityVps: capacity, JamDensityVpm: capacity * 7 / 30}
}

func laneDrop(rates ...float64) *pb.Scenario {
	return &pb.Scenario{
		Network: &pb.Network{Links: []*pb.Link{freeway("wide", "a", "b", 1), freeway("narrow", "b", "c", 0.5)}},
		Routes:  []*pb.Route{{Id: "r", Links: []string{"wide", "narrow"}}},
		Demand:  &pb.Demand{IntervalS: 600, Routes: []*pb.RouteDemand{{Route: "r", RatesVps: rates}}},
	}
}

func TestStationaryStateCountsEquivalentsAtTheTimeAskedFor(t *testing.T) {
	c, s := analyst(t, server.Limits{}), laneDrop(0.1, 0.3)
	s.Network.VehicleClasses = []*pb.VehicleClass{{Id: "truck", Pce: 2}}
	for at, want := range map[float64][2]float64{0: {0.2, 0}, 600: {0.5, 1}, 1200: {0, 0}} {
		state, err := c.FindStationaryState(t.Context(), &pb.FindStationaryStateRequest{Scenario: s, TimeS: at, MeasureStability: true})
		if err != nil {
			t.Fatal(err)
		}
		closeTo(t, "flow", state.GetLinks()[0].GetFlowVps(), want[0], 1e-12)
		closeTo(t, "congested share", state.GetLinks()[0].GetCongestedShare(), want[1], 0)
		if !state.GetStable() || !strings.Contains(strings.Join(state.GetNotices(), " "), "equivalents") {
			t.Errorf("at %g s: %v", at, state)
		}
	}
}

func TestInitialStateLargerThanOneMessageComesWhole(t *testing.T) {
	const routes = 5000
	s := laneDrop()
	s.Routes, s.Demand.Routes = nil, nil
	for i := range routes {
		id := fmt.Sprintf("%01000d", i)
		s.Routes = append(s.Routes, &pb.Route{Id: "r" + id, Links: []string{"wide", "narrow"}})
		s.Demand.Routes = append(s.Demand.Routes, &pb.RouteDemand{Route: "r" + id, RatesVps: []float64{1.0 / routes}})
	}
	state, err := analyst(t, server.Limits{}).FindStationaryState(t.Context(), &pb.FindStationaryStateRequest{Scenario: s, IncludeInitialState: true})
	if err != nil {
		t.Fatal(err)
	}
	links := state.GetInitialState().GetLinks()
	if len(links) != 2 || len(links[0].GetRoutes()) != routes || len(links[1].GetRoutes()) != routes || len(links[0].GetSegments()) != 1 {
		t.Errorf("%d links, the first with %d routes", len(links), len(links[0].GetRoutes()))
	}
}

// sawtooth has a corner every second.
func sawtooth(corners int) *pb.PredictCountsRequest {
	counts := &pb.CountCurve{}
	for i := range corners {
		counts.TimesS, counts.CountsVeh = append(counts.TimesS, float64(i)), append(counts.CountsVeh, float64(i/2)+0.25*float64(i%2))
	}
	return &pb.PredictCountsRequest{
		Sections: []*pb.RoadSection{{LengthM: 1000, FreeSpeedMps: 20, CapacityVps: 1, JamDensityVpm: 0.25}}, Upstream: counts, PositionsM: []float64{200},
	}
}

func TestCurveLargerThanOneMessageComesWhole(t *testing.T) {
	const corners = 300_000
	prediction, err := analyst(t, server.Limits{}).PredictCounts(t.Context(), sawtooth(corners))
	if err != nil {
		t.Fatal(err)
	}
	counts := prediction.GetCurves()[0].GetCounts()
	if n := len(counts.GetTimesS()); n != corners-9 || counts.GetCountsVeh()[n-1] != (corners-12)/2+0.25 {
		t.Errorf("%d corners, up to %g", n, counts.GetCountsVeh()[n-1])
	}
}

func TestPredictionsAreBoundedAndCanBeCancelled(t *testing.T) {
	endless := sawtooth(5000)
	endless.SpacingM, endless.Sections = 0.01, []*pb.RoadSection{{LengthM: 1e5, Diagram: []*pb.DiagramCorner{
		{}, {DensityVpm: 0.05, FlowVps: 1}, {DensityVpm: 0.1, FlowVps: 0.2}, {DensityVpm: 0.25},
	}}}
	_, err := analyst(t, server.Limits{Work: 50 * time.Millisecond}).PredictCounts(t.Context(), endless)
	if status.Code(err) != codes.ResourceExhausted || !strings.Contains(err.Error(), "max-work") {
		t.Errorf("past the work limit: %v", err)
	}
	_, err = analyst(t, server.Limits{MemoryBytes: 16 << 20}).PredictCounts(t.Context(), sawtooth(50_000))
	if status.Code(err) != codes.ResourceExhausted || !strings.Contains(err.Error(), "max-memory") {
		t.Errorf("past the memory limit: %v", err)
	}
	// With one slot, the second call is answered only if the first has stopped.
	c := analyst(t, server.Limits{Running: 1})
	ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
	defer cancel()
	if _, err := c.PredictCounts(ctx, endless); status.Code(err) != codes.DeadlineExceeded {
		t.Errorf("past the deadline: %v", err)
	}
	if _, err := c.PredictCounts(t.Context(), sawtooth(10)); err != nil {
		t.Error(err)
	}
}

func TestAnalysisFaultsNameTheirFields(t *testing.T) {
	c, nan := analyst(t, server.Limits{}), math.NaN()
	errorOf := func(_ any, err error) error { return err }
	state := func(request *pb.FindStationaryStateRequest) error {
		request.Scenario = laneDrop(0.8)
		return errorOf(c.FindStationaryState(t.Context(), request))
	}
	counts := func(spoil func(*pb.PredictCountsRequest)) error {
		request := sawtooth(4)
		spoil(request)
		return errorOf(c.PredictCounts(t.Context(), request))
	}
	twin := func(spoil func(*pb.Scenario)) error {
		s := laneDrop(0.8)
		spoil(s)
		return errorOf(c.TransformScenario(t.Context(), &pb.TransformScenarioRequest{Scenario: s}))
	}
	humps := []*pb.DiagramCorner{{}, {DensityVpm: 1, FlowVps: 1}, {DensityVpm: 2, FlowVps: 0.5}, {DensityVpm: 3, FlowVps: 0.6}, {DensityVpm: 4}}
	for _, row := range []struct {
		field string
		err   error
	}{
		{"scenario.network", errorOf(c.FindStationaryState(t.Context(), &pb.FindStationaryStateRequest{}))},
		{"time_s", state(&pb.FindStationaryStateRequest{TimeS: nan})},
		{"congested_shares", state(&pb.FindStationaryStateRequest{CongestedShares: map[string]float64{"nowhere": 1}})},
		{"congested_shares", state(&pb.FindStationaryStateRequest{CongestedShares: map[string]float64{"wide": 0.5}})},
		{"sections", counts(func(r *pb.PredictCountsRequest) { r.Sections = nil })},
		{"sections[0].jam_density_vpm", counts(func(r *pb.PredictCountsRequest) { r.Sections[0].JamDensityVpm = 0.01 })},
		{"sections[0].diagram[3].flow_vps", counts(func(r *pb.PredictCountsRequest) { r.Sections[0] = &pb.RoadSection{LengthM: 500, Diagram: humps} })},
		{"upstream.times_s[2]", counts(func(r *pb.PredictCountsRequest) { r.Upstream.TimesS[2] = 1 })},
		{"upstream.counts_veh[1]", counts(func(r *pb.PredictCountsRequest) { r.Upstream.CountsVeh[1] = nan })},
		{"downstream", counts(func(r *pb.PredictCountsRequest) { r.Upstream = nil })},
		{"positions_m[0]", counts(func(r *pb.PredictCountsRequest) { r.PositionsM[0] = 1001 })},
		{"scenario.network.links[2]", twin(func(s *pb.Scenario) { s.Network.Links = append(s.Network.Links, freeway("back", "b", "a", 1)) })},
		{"scenario.initial_state", twin(func(s *pb.Scenario) { s.InitialState = &pb.InitialState{Links: []*pb.InitialLink{{Link: "wide"}}} })},
		{"frame.capacity_vps", errorOf(c.MapTraffic(t.Context(), &pb.MapTrafficRequest{}))},
	} {
		found := false
		for _, fault := range client.Faults(row.err) {
			found = found || strings.HasPrefix(fault.GetField(), row.field)
		}
		if !found {
			t.Errorf("%v does not name %s", row.err, row.field)
		}
	}
	if err := state(&pb.FindStationaryStateRequest{StateIndex: 1}); status.Code(err) != codes.OutOfRange {
		t.Errorf("a state that was not found: %v", err)
	}
}
