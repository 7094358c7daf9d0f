package client_test

import (
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server"
)

// stretch sets a few of a message's numbers to extremes.
func stretch(m protoreflect.Message, random *rand.Rand) {
	extreme := func(v protoreflect.Value) protoreflect.Value {
		if random.IntN(25) > 0 {
			return v
		}
		return protoreflect.ValueOfFloat64([]float64{0, 1e-300, 1e-15, 1e-6, 1e6, 1e15}[random.IntN(6)])
	}
	for i, fields := 0, m.Descriptor().Fields(); i < fields.Len(); i++ {
		switch f := fields.Get(i); {
		case !m.Has(f):
		case f.IsList():
			for k, list := 0, m.Get(f).List(); k < list.Len(); k++ {
				if f.Message() != nil {
					stretch(list.Get(k).Message(), random)
				} else if f.Kind() == protoreflect.DoubleKind {
					list.Set(k, extreme(list.Get(k)))
				}
			}
		case f.Message() != nil:
			stretch(m.Get(f).Message(), random)
		case f.Kind() == protoreflect.DoubleKind:
			m.Set(f, extreme(m.Get(f)))
		}
	}
}

func TestExtremeNumbersGiveAFiniteAnswerOrARefusal(t *testing.T) {
	c := analyst(t, server.Limits{Work: 100 * time.Millisecond})
	for seed := range uint64(200) {
		check := func(answer proto.Message, err error) {
			text := protojson.Format(answer)
			if code := status.Code(err); code != codes.OK && code != codes.InvalidArgument && code != codes.ResourceExhausted ||
				strings.Contains(text, "NaN") || strings.Contains(text, "Infinity") {
				t.Errorf("seed %d: %T: %v %.300s", seed, answer, err, text)
			}
		}
		random, s, counts := rand.New(rand.NewPCG(seed, 8)), rampCorridor(), sawtooth(6)
		s.Settings.TimeStepS = 5
		counts.Downstream, counts.ToleranceVeh = &pb.CountCurve{TimesS: []float64{0, 3, 90}, CountsVeh: []float64{0, 1, 20}}, 0.1
		counts.Sections = append(counts.Sections, &pb.RoadSection{
			LengthM: 10, ExitCapacities: []*pb.CapacityPeriod{{StartS: 1, EndS: 2, CapacityVps: 0.1}},
			Diagram: []*pb.DiagramCorner{{}, {DensityVpm: 0.05, FlowVps: 1}, {DensityVpm: 0.1, FlowVps: 0.2}, {DensityVpm: 0.25}},
		})
		stretch(s.ProtoReflect(), random)
		stretch(counts.ProtoReflect(), random)
		check(c.FindStationaryState(t.Context(), &pb.FindStationaryStateRequest{Scenario: s, TimeS: 150, IncludeInitialState: true, MeasureStability: seed%2 == 0}))
		check(c.TransformScenario(t.Context(), &pb.TransformScenarioRequest{Scenario: s}))
		check(c.PredictCounts(t.Context(), counts))
	}
}
