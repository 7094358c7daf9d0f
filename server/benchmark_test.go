package server

import (
	"testing"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/linkstate"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

// largeTown has 2178 links and 100,000 routes, with its routes and demand packed.
func largeTown() *pb.Scenario {
	source := town(1, 33, 100_000)
	return must(scenario.Compile(source)).Source(source.Settings)
}

func BenchmarkCompile(b *testing.B) {
	for name, source := range map[string]*pb.Scenario{"by id": town(1, 33, 100_000), "packed": largeTown()} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				must(scenario.Compile(source))
			}
		})
	}
}

func BenchmarkAddOnePercentOfRoutes(b *testing.B) {
	all := town(1, 33, 101_000)
	base := must(scenario.Compile(&pb.Scenario{Network: all.Network, Routes: all.Routes[:100_000]})).Routes
	b.ReportAllocs()
	for b.Loop() {
		new(scenario.Compiler).AddRoutes(base, "routes", all.Routes[100_000:])
	}
}

// BenchmarkIterate sends all departures and receives all route times. Its ratio
// is that of the round trip to the server's own loading and route times.
func BenchmarkIterate(b *testing.B) {
	s, stream := largeTown(), must(newRig(b, Limits{}).Iterate(b.Context()))
	succeed(b, stream, &pb.IterateRequest{Scenario: s})
	request := &pb.IterateRequest{
		Demand: &pb.DemandUpdate{Demand: s.Demand},
		Action: &pb.IterateRequest_Load{Load: &pb.Outputs{RouteTimes: pb.RouteTimesForm_ROUTE_TIMES_FORM_PACKED}},
	}
	computing := 0.0
	for b.Loop() {
		output, _ := succeed(b, stream, request)
		computing += output.summary().GetTiming().GetLoadS() + output.summary().GetTiming().GetRouteTimesS()
	}
	b.ReportMetric(b.Elapsed().Seconds()/computing, "ratio")
}

func BenchmarkStreamEveryStep(b *testing.B) {
	r, s := newRig(b, Limits{}), town(1, 33, 1000)
	s.Settings.ReportIntervalS = s.Settings.TimeStepS
	for name, outputs := range map[string]*pb.Outputs{"no steps": {}, "counts": {Steps: linkstate.DefaultSteps()}} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				r.load(b, s, outputs)
			}
		})
	}
}
