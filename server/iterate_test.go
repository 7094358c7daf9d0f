package server

import (
	"slices"
	"testing"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/proto"

	"github.com/linkwave/linkwave/internal/testkit/fixture"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/answer"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

type iterateStream = grpc.BidiStreamingClient[pb.IterateRequest, pb.IterateResponse]

// exchange sends a request and returns its output and its last part.
func exchange(stream iterateStream, request *pb.IterateRequest) (output parts, last *pb.IterateResponse, err error) {
	for err = stream.Send(request); err == nil; {
		last, err = stream.Recv()
		if last.GetOutput() == nil {
			break
		}
		output = append(output, last.GetOutput())
	}
	return output, last, err
}

func succeed(t testing.TB, stream iterateStream, request *pb.IterateRequest) (parts, *pb.IterateDone) {
	t.Helper()
	output, last, err := exchange(stream, request)
	if last.GetDone() == nil {
		t.Fatalf("got %v, %v", last, err)
	}
	return output, last.GetDone()
}

func loadAll() *pb.IterateRequest_Load { return &pb.IterateRequest_Load{Load: answer.OrDefault(nil)} }

func TestIterateEqualsAFreshLoad(t *testing.T) {
	r, whole := newRig(t, Limits{}), town(3, 8, 400)
	stream, s := must(r.Iterate(t.Context())), proto.CloneOf(whole)
	check := func(what string, request *pb.IterateRequest) *pb.Header {
		request.Action = loadAll()
		output, _ := succeed(t, stream, request)
		wantSameBits(t, what, output.results(), r.load(t, s, nil).results())
		return output.header()
	}
	s.Routes, s.Demand.Routes = whole.Routes[:10], whole.Demand.Routes[:10]
	few := check("the first scenario", &pb.IterateRequest{Scenario: s})

	s.Routes = whole.Routes
	many := check("routes without demand", &pb.IterateRequest{AddRoutes: whole.Routes[10:]})
	if !proto.Equal(few.GetSettings(), many.GetSettings()) {
		t.Errorf("added routes changed the settings from %v to %v", few.GetSettings(), many.GetSettings())
	}

	s.Demand.Routes = whole.Demand.Routes
	check("some more demand", &pb.IterateRequest{Demand: &pb.DemandUpdate{KeepOthers: true, Demand: &pb.Demand{Routes: whole.Demand.Routes[10:]}}})

	rates := []float64{0.1, 0, 0.2, 0, 0.3}
	s.Demand.Routes[7] = &pb.RouteDemand{Route: "r7", RatesVps: rates}
	row := &pb.Demand{Packed: &pb.PackedRates{Intervals: 5, RatesVps: scenario.PackFloats(rates), RouteIndices: []uint32{7}}}
	check("one longer packed row", &pb.IterateRequest{Demand: &pb.DemandUpdate{KeepOthers: true, Demand: row}})

	s.Demand.Routes = s.Demand.Routes[7:8]
	s.Controls = &pb.Controls{ExitCapacities: []*pb.LinkCapacity{{Link: whole.Routes[7].Links[0], EndS: 300}}}
	s.Settings = &pb.Settings{TimeStepS: 3}
	check("all replaced", &pb.IterateRequest{Demand: &pb.DemandUpdate{Demand: row}, Controls: s.Controls, Settings: s.Settings})
}

func TestABadIterateRequestLeavesTheState(t *testing.T) {
	stream := must(newRig(t, Limits{RequestBytes: 10_000}).Iterate(t.Context()))
	refuse := func(request *pb.IterateRequest, code codes.Code, field string) {
		t.Helper()
		_, last, err := exchange(stream, request)
		if failure := last.GetError(); codes.Code(failure.GetCode()) != code || field != "" && failure.GetFaults()[0].GetField() != field {
			t.Fatalf("got %v, %v; want %v for %s", last, err, code, field)
		}
	}
	read := &pb.IterateRequest{Action: &pb.IterateRequest_Read{Read: &pb.Outputs{RouteTimes: pb.RouteTimesForm_ROUTE_TIMES_FORM_BY_ID}}}
	refuse(&pb.IterateRequest{Action: loadAll()}, codes.InvalidArgument, "scenario")
	succeed(t, stream, &pb.IterateRequest{Scenario: fixture.Bottleneck()})
	refuse(read, codes.FailedPrecondition, "")
	before, _ := succeed(t, stream, &pb.IterateRequest{Action: loadAll()})

	extra := []*pb.Route{{Id: "extra", Links: []string{"a"}}}
	none := &pb.DemandUpdate{Demand: &pb.Demand{}}
	refuse(&pb.IterateRequest{AddRoutes: extra, Demand: none, Controls: &pb.Controls{Signals: []*pb.Signal{{Link: "z"}}}}, codes.InvalidArgument, "controls.signals[0].link")
	refuse(&pb.IterateRequest{AddRoutes: extra, Demand: none, Settings: &pb.Settings{HorizonS: 1e12}, Action: loadAll()}, codes.ResourceExhausted, "")
	refuse(&pb.IterateRequest{Scenario: &pb.Scenario{NetworkId: "gone"}}, codes.NotFound, "")
	refuse(&pb.IterateRequest{Scenario: town(1, 20, 1)}, codes.ResourceExhausted, "")

	again, _ := succeed(t, stream, read)
	wantSameBits(t, "the last loading", again.routes(), before.routes())
	after, _ := succeed(t, stream, &pb.IterateRequest{Action: loadAll()})
	wantSameBits(t, "the next loading", after.results(), before.results())
	_, last, _ := exchange(stream, &pb.IterateRequest{AddRoutes: extra})
	if done := last.GetDone(); last.GetRequest() != 11 || done.GetRouteCount() != 3 || done.GetLoadings() != 2 || done.GetRunId() != before.header().GetRunId() {
		t.Errorf("got %v", last)
	}
}

func TestIteratingDoesNotAccumulateMemory(t *testing.T) {
	r, s := newRig(t, Limits{}), town(4, 4, 50)
	stream := must(r.Iterate(t.Context()))
	succeed(t, stream, &pb.IterateRequest{Scenario: s, Action: loadAll()})
	first := r.server.Stats()
	for range 20 {
		succeed(t, stream, &pb.IterateRequest{Demand: &pb.DemandUpdate{Demand: s.Demand}, Action: loadAll()})
	}
	if last := r.server.Stats(); last.MemoryBytes != first.MemoryBytes || last.Running != 0 {
		t.Errorf("from %+v to %+v", first, last)
	}
}

func TestDrainingEndsIdleStreams(t *testing.T) {
	r := newRig(t, Limits{})
	stream := must(r.Iterate(t.Context()))
	_, done := succeed(t, stream, &pb.IterateRequest{Scenario: fixture.Bottleneck()})
	watch := must(r.WatchRun(t.Context(), &pb.WatchRunRequest{RunId: done.GetRunId()}))
	must(watch.Recv())
	r.server.Drain()
	_, err := stream.Recv()
	wantStatus(t, err, codes.Unavailable)
	_, err = watch.Recv()
	wantStatus(t, err, codes.Unavailable)
}

func TestRoutesForTripsAreMadeAndSentOnce(t *testing.T) {
	s := fixture.Bottleneck()
	trips := func(destination string) *pb.Trips {
		return &pb.Trips{Origin: "A", Destination: destination, RatesVps: []float64{0.1}}
	}
	s.Demand.Trips = []*pb.Trips{trips("B")}
	stream := must(newRig(t, Limits{}).Iterate(t.Context()))
	succeed(t, stream, &pb.IterateRequest{Scenario: s})
	for i, c := range []struct {
		request *pb.IterateRequest
		want    []string
	}{
		{&pb.IterateRequest{AddRoutes: []*pb.Route{{Id: "mine", Links: []string{"c"}}}}, []string{"2"}},
		{&pb.IterateRequest{Demand: &pb.DemandUpdate{Demand: &pb.Demand{Trips: []*pb.Trips{trips("B")}}}}, nil},
		{&pb.IterateRequest{Demand: &pb.DemandUpdate{Demand: &pb.Demand{Trips: []*pb.Trips{trips("B"), {Origin: "B", Destination: "C"}}}}}, []string{"4"}},
	} {
		c.request.Action = loadAll()
		if output, _ := succeed(t, stream, c.request); !slices.Equal(output[1].GetGeneratedRoutes().GetIds(), c.want) {
			t.Errorf("loading %d began with %v, want routes %v", i, output[1], c.want)
		}
	}
}
