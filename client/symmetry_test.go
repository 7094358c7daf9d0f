package client_test

import (
	"strings"
	"testing"

	"github.com/linkwave/linkwave/client"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server"
)

// rampCorridor queues at a merge, a signal, an incident, a bus and its destination, and ends empty.
func rampCorridor() *pb.Scenario {
	return &pb.Scenario{
		Network: &pb.Network{Links: []*pb.Link{
			freeway("first", "a", "b", 1), freeway("off", "b", "x", 0.5), freeway("second", "b", "c", 1), freeway("on", "y", "c", 0.5), freeway("third", "c", "d", 1),
		}},
		Routes: []*pb.Route{
			{Id: "through", Links: []string{"first", "second", "third"}}, {Id: "leave", Links: []string{"first", "off"}}, {Id: "join", Links: []string{"on", "third"}},
		},
		Demand: &pb.Demand{IntervalS: 300, Routes: []*pb.RouteDemand{
			{Route: "through", RatesVps: []float64{0.7, 0.5}}, {Route: "leave", RatesVps: []float64{0.2, 0.3}}, {Route: "join", RatesVps: []float64{0.3, 0.45}},
		}},
		Controls: &pb.Controls{
			Signals:               []*pb.Signal{{Link: "off", CycleS: 60, Greens: []*pb.Green{{EndS: 25}}}},
			ExitCapacities:        []*pb.LinkCapacity{{Link: "on", EndS: 200, CapacityVps: 0.1}},
			EntryCapacities:       []*pb.LinkCapacity{{Link: "first", StartS: 400, EndS: 450, CapacityVps: 0.3}},
			DestinationCapacities: []*pb.DestinationCapacity{{Node: "d", StartS: 500, EndS: 600, CapacityVps: 0.4}},
			FixedBottlenecks:      []*pb.FixedBottleneck{{Link: "second", PositionM: 300, StartS: 100, EndS: 250, CapacityVps: 0.2}},
			MovingBottlenecks:     []*pb.MovingBottleneck{{Link: "third", StartS: 300, SpeedMps: 10, PassingRateVps: 0.2}},
		},
		Settings: &pb.Settings{TimeStepS: 0.25, HorizonS: 1500, ReportIntervalS: 10},
	}
}

func TestTransformationsKeepFlowDistanceAndDelay(t *testing.T) {
	c, original := analyst(t, server.Limits{}), rampCorridor()
	load := func(s *pb.Scenario) *pb.Result {
		outputs := &pb.Outputs{Steps: &pb.StepSelection{Fields: []pb.LinkField{pb.LinkField_LINK_FIELD_CUMULATIVE_IN}}}
		for _, link := range s.GetNetwork().GetLinks() {
			outputs.Regions = append(outputs.Regions, &pb.RegionQuery{Links: []string{link.GetId()}})
		}
		result, err := c.Run(t.Context(), s, client.RunOptions{Outputs: outputs})
		if err != nil {
			t.Fatal(err)
		}
		closeTo(t, "vehicles left", result.GetSummary().GetEnRouteVeh(), 0, 1e-6)
		return result
	}
	want := load(original)
	for _, shape := range []pb.DiagramShape{
		pb.DiagramShape_DIAGRAM_SHAPE_ISOSCELES, pb.DiagramShape_DIAGRAM_SHAPE_ISOSCELES_OFFSET,
		pb.DiagramShape_DIAGRAM_SHAPE_NEWELL, pb.DiagramShape_DIAGRAM_SHAPE_NEWELL_MIRROR,
	} {
		t.Run(shape.String(), func(t *testing.T) {
			twin, err := c.TransformScenario(t.Context(), &pb.TransformScenarioRequest{Scenario: original, Target: &pb.TransformScenarioRequest_Shape{Shape: shape}})
			if err != nil {
				t.Fatal(err)
			}
			// Only a limiting shape puts corners between time steps, and must say that it was eased.
			within := 1e-9
			if strings.Contains(strings.Join(twin.GetNotices(), " "), "nearby shape") {
				within = 1e-3
			}
			got := load(twin.GetScenario())
			delay := want.GetSummary().GetTotalDelayVehS()
			closeTo(t, "delay", got.GetSummary().GetTotalDelayVehS(), delay, within*delay)
			for i, frame := range twin.GetFrames() {
				frame.DensityOffsetVpm = 0
				dual, primal := got.GetRegions()[i].GetPeriods()[0], want.GetRegions()[i].GetPeriods()[0]
				back, err := c.MapTraffic(t.Context(), &pb.MapTrafficRequest{Frame: frame, Measures: []*pb.TrafficMeasures{
					{TotalTimeVehS: dual.GetTotalTimeVehS(), TotalDistanceVehM: dual.GetTotalDistanceVehM()},
				}})
				if err != nil {
					t.Fatal(err)
				}
				closeTo(t, "distance", dual.GetTotalDistanceVehM(), primal.GetTotalDistanceVehM(), 1e-3)
				closeTo(t, "total time (eq. 18)", back.GetMeasures()[0].GetTotalTimeVehS(), primal.GetTotalTimeVehS(), within*primal.GetTotalTimeVehS())
				// Each clock is within a fraction of a second of a whole report interval.
				reports := int(frame.GetClockOffsetS()/10+100.5) - 100
				late := frame.GetClockOffsetS() - 10*float64(reports)
				for k, count := range want.GetLinks()[i].GetCumulativeInVeh() {
					closeTo(t, "count", got.GetLinks()[i].GetCumulativeInVeh()[max(k+reports, 0)], count, max(late, -late)+100*within)
				}
			}
		})
	}
}

func TestDemandIsSpreadWhereClocksDoNotFitIt(t *testing.T) {
	c := analyst(t, server.Limits{})
	twin, err := c.TransformScenario(t.Context(), &pb.TransformScenarioRequest{
		Scenario: rampCorridor(), Target: &pb.TransformScenarioRequest_CriticalShare{CriticalShare: 0.31415926},
	})
	if err != nil || !strings.Contains(strings.Join(twin.GetNotices(), " "), "spread") {
		t.Fatalf("notices %q, error %v", twin.GetNotices(), err)
	}
	vehicles, demand := 0.0, twin.GetScenario().GetDemand()
	for _, rate := range demand.GetRoutes()[2].GetRatesVps() {
		vehicles += rate * demand.GetIntervalS()
	}
	closeTo(t, "vehicles that join", vehicles, 300*0.75, 1e-9)
}
