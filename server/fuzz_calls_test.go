package server

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strings"
	"testing"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protopath"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"
)

// pricedScenario has tolls, turn rules, classes and departure choice.
const pricedScenario = "../internal/files/scenariofile/testdata/priced.json"

// A sampleCall is a good request to a method, in JSON. SCENARIO stands for pricedScenario.
type sampleCall struct{ method, request string }

var sampleCalls = []sampleCall{
	{"LoadingService.Load", `{"scenario": SCENARIO, "outputs": {"relative_gap": true, "shortest_routes": {}, "marginal_costs": true,
		"assignment_matrix": {"links": ["bridge"], "period_edges_s": [0, 150, 400], "by_pair": true, "samples": 2},
		"gradient": {"travel_time_weight": 1, "delay_weight": 2, "by_capacities": true, "by_signals": true,
			"count_weights": {"links": ["bridge"], "times_s": [200], "cumulative_in": [1], "cumulative_out": [-1]}}}}`},
	{"LoadingService.PutRoutes", `{"routes": [{"id": "r", "links": ["a"]}], "network": {"links": [
		{"id": "a", "from_node": "A", "to_node": "B", "length_m": 90, "free_speed_mps": 9, "capacity_vps": 0.5, "jam_density_vpm": 0.2}]}}`},
	{"AssignmentService.Assign", `{"start": {"scenario": SCENARIO, "options": {"iterations": 3, "gap": 1e-6}}}`},
	{"AssignmentService.Assign", `{"start": {"scenario": SCENARIO, "start_from": SCENARIO,
		"options": {"iterations": 2, "method": "ASSIGN_METHOD_LOGIT", "logit_scale_s": 30, "logit_routes": 2}}}`},
	{"AssignmentService.Compare", `{"baseline": SCENARIO, "plan": SCENARIO, "options": {"iterations": 2}}`},
	{"EstimationService.Estimate", `{"start": {"scenario": SCENARIO, "options": {"rounds": 2, "prior_error": 0.5, "count_error": 0.1},
		"counts": [{"link": "bridge", "start_s": 50, "end_s": 300, "count_veh": 40}],
		"held_out_counts": [{"link": "in", "start_s": 10, "end_s": 200, "count_veh": 70}],
		"route_times": [{"route": "quick", "start_s": 1, "end_s": 100, "travel_time_s": 130}]}}`},
	{"AnalysisService.FindStationaryState", `{"scenario": SCENARIO, "time_s": 10, "include_initial_state": true}`},
	{"ExportService.Export", `{"scenario": SCENARIO, "files": ["FILE_KIND_LINKS_CSV", "FILE_KIND_ROUTES_CSV", "FILE_KIND_REPORT"]}`},
}

func (c sampleCall) descriptor() protoreflect.MethodDescriptor {
	return must(protoregistry.GlobalFiles.FindDescriptorByName(protoreflect.FullName("linkwave.v1." + c.method))).(protoreflect.MethodDescriptor)
}

func newMessage(d protoreflect.MessageDescriptor) proto.Message {
	return must(protoregistry.GlobalTypes.FindMessageByName(d.FullName())).New().Interface()
}

func (c sampleCall) message(t testing.TB) proto.Message {
	request := newMessage(c.descriptor().Input())
	text := strings.ReplaceAll(c.request, "SCENARIO", string(must(os.ReadFile(pricedScenario))))
	if err := protojson.Unmarshal([]byte(text), request); err != nil {
		t.Fatalf("%s: %v", c.method, err)
	}
	return request
}

// send makes the call with any request, and fails the test on a number that is not finite.
func (c sampleCall) send(ctx context.Context, t testing.TB, r *rig, request proto.Message) error {
	method := c.descriptor()
	stream := must(r.conn.NewStream(ctx, &grpc.StreamDesc{ServerStreams: true}, fmt.Sprintf("/%s/%s", method.Parent().FullName(), method.Name())))
	_ = stream.SendMsg(request) // RecvMsg gives the reason of a failure.
	for {
		response := newMessage(method.Output())
		if err := stream.RecvMsg(response); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		wantFinite(t, response)
	}
}

func (c sampleCall) wantAnswerOrRefusal(t *testing.T, r *rig, request proto.Message) {
	switch err := c.send(fuzzContext(t), t, r, request); status.Code(err) {
	case codes.OK, codes.InvalidArgument, codes.NotFound, codes.ResourceExhausted, codes.FailedPrecondition:
	default:
		t.Errorf("%s: %v", c.method, err)
	}
}

func FuzzCalls(f *testing.F) {
	r := newRig(f, fuzzLimits)
	for i, c := range sampleCalls {
		if err := c.send(f.Context(), f, r, c.message(f)); err != nil {
			f.Fatalf("%s: %v", c.method, err)
		}
		f.Add(uint8(i), must(proto.Marshal(c.message(f))))
	}
	f.Fuzz(func(t *testing.T, call uint8, wire []byte) {
		c := sampleCalls[int(call)%len(sampleCalls)]
		request := newMessage(c.descriptor().Input())
		request.ProtoReflect().SetUnknown(wire)
		c.wantAnswerOrRefusal(t, r, request)
	})
}

func countNumbers(message proto.Message) (count int) {
	eachNumber(message, func(_ protopath.Path, number float64) float64 {
		count++
		return number
	})
	return count
}

// FuzzCallNumbers keeps a request's structure, so that most inputs reach the solvers.
func FuzzCallNumbers(f *testing.F) {
	r := newRig(f, fuzzLimits)
	for i := range sampleCalls {
		f.Add(uint8(i), uint8(7*i), 0.3, uint8(30+i), 17.0)
	}
	f.Fuzz(func(t *testing.T, call, i uint8, x float64, j uint8, y float64) {
		c := sampleCalls[int(call)%len(sampleCalls)]
		request := c.message(t)
		count := countNumbers(request)
		c.wantAnswerOrRefusal(t, r, withNumbers(request, map[int]float64{int(i) % count: x, int(j) % count: y}))
	})
}

func TestNoExtremeNumberBreaksACall(t *testing.T) {
	r := newRig(t, fuzzLimits)
	for _, c := range sampleCalls {
		sample, position := c.message(t), 0
		eachNumber(c.message(t), func(path protopath.Path, kept float64) float64 {
			for _, number := range []float64{0, 5e-324, 1e15, math.NaN()} {
				t.Run(fmt.Sprint(c.method, path[1:], "=", number), func(t *testing.T) {
					c.wantAnswerOrRefusal(t, r, withNumbers(proto.Clone(sample), map[int]float64{position: number}))
				})
			}
			position++
			return kept
		})
	}
}
