package server

import (
	"context"
	"math"
	"os"
	"testing"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protopath"
	"google.golang.org/protobuf/reflect/protorange"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/linkwave/linkwave/internal/testkit/fixture"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

var fuzzLimits = Limits{MemoryBytes: 64 << 20, Steps: 2000, Work: 300 * time.Millisecond, OutputBytes: 4 << 20}

// everyFeature returns a request that uses most fields, for the fuzzer to change.
func everyFeature() *pb.LoadRequest {
	s := fixture.Bottleneck()
	curved := &pb.Link{Id: "d", FromNode: "C", ToNode: "D", LengthM: 300, MergePriority: 2, Diagram: []*pb.DiagramCorner{
		{}, {DensityVpm: 0.02, FlowVps: 0.4}, {DensityVpm: 0.06, FlowVps: 0.6}, {DensityVpm: 0.2},
	}}
	s.Network.Links = append(s.Network.Links, curved, testLink("p", "D", "A", 0, 1), testLink("short", "B", "C", 25, 0.3))
	s.Network.Nodes = []*pb.Node{{Id: "A", Position: &pb.Point{X: 1, Y: 2}}}
	s.Network.Zones = []*pb.Zone{{Id: "Z", Nodes: []string{"C", "D"}}}
	s.Network.BannedTurns = []*pb.Turn{{FromLink: "p", ToLink: "c"}}
	s.Routes = append(s.Routes, &pb.Route{Id: "loop", Links: []string{"a", "short", "d", "p", "a", "b"}, Destination: "Z"})
	s.Demand.Routes = append(s.Demand.Routes, &pb.RouteDemand{Route: "loop", RatesVps: []float64{0.2, 0.3}})
	s.Demand.Trips = []*pb.Trips{{Origin: "B", Destination: "Z", RatesVps: []float64{0.1}}}
	s.Controls = &pb.Controls{
		ExitCapacities:        []*pb.LinkCapacity{{Link: "b", StartS: 110, EndS: 130, CapacityVps: 0.1}},
		EntryCapacities:       []*pb.LinkCapacity{{Link: "d", StartS: 20, EndS: 90, CapacityVps: 0.2}},
		DestinationCapacities: []*pb.DestinationCapacity{{Node: "C", StartS: 1, EndS: 200, CapacityVps: 0.4}},
		Signals:               []*pb.Signal{{Link: "short", CycleS: 30, OffsetS: 3, Greens: []*pb.Green{{StartS: 2, EndS: 17}}}},
		CapacityDrops:         []*pb.CapacityDrop{{Link: "a", DischargeVps: 0.45, OnsetQueueVeh: 3, RecoveryQueueVeh: 1}},
		FixedBottlenecks:      []*pb.FixedBottleneck{{Link: "b", PositionM: 500, StartS: 80, EndS: 120, CapacityVps: 0.2}},
		MovingBottlenecks: []*pb.MovingBottleneck{{
			Link: "a", Route: "loop", StartS: 10, StartM: 800, SpeedMps: 8, PassingRateVps: 0.1,
			Waypoints: []*pb.Waypoint{{TimeS: 30, PositionM: 950}, {TimeS: 40, PositionM: 950}},
		}},
	}
	s.InitialState = &pb.InitialState{Links: []*pb.InitialLink{{
		Link: "a", Segments: []*pb.Segment{{FromM: 100, ToM: 300, DensityVpm: 0.2}},
		Routes: []*pb.RouteShare{{Route: "narrow", Share: 0.5}, {Route: "loop", Share: 0.5, Pass: 1}},
	}}}
	s.Settings.CohortSpanS, s.Settings.MaxHorizonS, s.Settings.UntilEmpty = 20, 600, true
	return &pb.LoadRequest{Scenario: s, Outputs: &pb.Outputs{
		Steps: everyField(), RouteTimes: pb.RouteTimesForm_ROUTE_TIMES_FORM_BY_ID, RelativeGap: true,
		ShortestRoutes: &pb.ShortestRoutesQuery{}, LinkTimes: &pb.LinkTimesQuery{IntervalS: 70},
		Profiles:     []*pb.ProfileQuery{{Link: "a", TimesS: []float64{35}, PositionsM: []float64{900}}},
		Trajectories: []*pb.TrajectoriesQuery{{Route: "loop", DeparturesS: []float64{5}, IntervalS: 50}},
		Regions:      []*pb.RegionQuery{{StartS: 10, EndS: 250, IntervalS: 120}},
	}}
}

func withTrucks(request *pb.LoadRequest) *pb.LoadRequest {
	request.Scenario.Network.VehicleClasses = []*pb.VehicleClass{{Id: "car"}, {Id: "truck", Pce: 2, MaxSpeedMps: 15, SpeedFactor: 0.9}}
	request.Scenario.Routes[2].VehicleClass = "truck"
	return request
}

// eachNumber visits a message's doubles in a fixed order, and replaces each with the result.
func eachNumber(message proto.Message, visit func(path protopath.Path, number float64) float64) {
	_ = protorange.Options{Stable: true}.Range(message.ProtoReflect(), func(v protopath.Values) error {
		last := v.Index(-1)
		number, ok := last.Value.Interface().(float64)
		if !ok {
			return nil
		}
		if changed := protoreflect.ValueOfFloat64(visit(v.Path, number)); last.Step.Kind() == protopath.ListIndexStep {
			v.Index(-2).Value.List().Set(last.Step.ListIndex(), changed)
		} else {
			v.Index(-2).Value.Message().Set(last.Step.FieldDescriptor(), changed)
		}
		return nil
	}, nil)
}

func wantFinite(t testing.TB, message proto.Message) {
	eachNumber(message, func(path protopath.Path, number float64) float64 {
		if math.IsNaN(number) || math.IsInf(number, 0) {
			t.Fatalf("%v is %v", path, number)
		}
		return number
	})
}

// wantSound accepts a clear refusal, or finite numbers that conserve vehicles.
func wantSound(t *testing.T, output parts, err error) {
	switch status.Code(err) {
	case codes.InvalidArgument, codes.NotFound, codes.ResourceExhausted:
		return
	case codes.OK:
	default:
		t.Fatal(err)
	}
	for _, part := range output {
		wantFinite(t, part)
	}
	s := output.summary()
	came, are := s.GetInitialVeh()+s.GetDepartedVeh(), s.GetWaitingVeh()+s.GetEnRouteVeh()+s.GetArrivedVeh()
	if s == nil || math.Abs(came-are) > 1e-6*max(came, 1) {
		t.Fatalf("vehicles are not conserved in %v", s)
	}
}

// fuzzContext ends a loading that takes far longer than its estimate allowed.
func fuzzContext(t *testing.T) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), 9*time.Second)
	t.Cleanup(cancel)
	return ctx
}

func FuzzLoad(f *testing.F) {
	r := newRig(f, fuzzLimits)
	for _, request := range []*pb.LoadRequest{{Scenario: fixture.Bottleneck()}, {Scenario: ringRoad()}, everyFeature(), withTrucks(everyFeature())} {
		must(readAll(r.Load(f.Context(), request)))
		f.Add(must(proto.Marshal(request)))
	}
	f.Fuzz(func(t *testing.T, wire []byte) {
		request := &pb.LoadRequest{}
		request.ProtoReflect().SetUnknown(wire)
		output, err := readAll(r.Load(fuzzContext(t), request))
		wantSound(t, output, err)
	})
}

// FuzzLoadNumbers keeps a request's structure, so that most inputs reach the engine.
func FuzzLoadNumbers(f *testing.F) {
	r := newRig(f, fuzzLimits)
	f.Add(true, uint8(20), 0.3, uint8(50), 17.0, uint8(80), 0.05)
	f.Add(false, uint8(0), 3.0, uint8(9), 1e-12, uint8(40), 1e14)
	f.Fuzz(func(t *testing.T, trucks bool, i uint8, x float64, j uint8, y float64, k uint8, z float64) {
		request := everyFeature()
		if trucks {
			withTrucks(request)
		}
		output, err := readAll(r.Load(fuzzContext(t), withNumbers(request, map[int]float64{int(i % 128): x, int(j % 128): y, int(k % 128): z})))
		wantSound(t, output, err)
	})
}

func withNumbers[M proto.Message](request M, numbers map[int]float64) M {
	position := -1
	eachNumber(request, func(_ protopath.Path, number float64) float64 {
		position++
		if changed, ok := numbers[position]; ok {
			return changed
		}
		return number
	})
	return request
}

func FuzzCheckpoint(f *testing.F) {
	r := newRig(f, fuzzLimits)
	id := r.create(f, withTrucks(everyFeature()).Scenario)
	r.advance(f, id, 60)
	must(r.UpdateRun(f.Context(), closeAndDivert(id)))
	f.Add(r.save(f, id))
	f.Add(must(os.ReadFile(sampleCheckpoint)))
	sample := must(os.ReadFile(secondSample))
	f.Add(sample[:len(sample)-len(seal(nil))])
	f.Fuzz(func(t *testing.T, checkpoint []byte) {
		checkpoint = seal(checkpoint) // or no change to a version 2 would get past the checksum
		ctx := fuzzContext(t)
		resumed, err := r.ResumeRun(ctx, &pb.ResumeRunRequest{Checkpoint: checkpoint})
		if err != nil {
			wantSound(t, nil, err)
			return
		}
		id := resumed.GetRun().GetId()
		output, err := readAll(r.AdvanceRun(ctx, &pb.AdvanceRunRequest{RunId: id}))
		wantSound(t, outputsOf(output), err)
		must(r.DeleteRun(ctx, &pb.DeleteRunRequest{RunId: id}))
	})
}
