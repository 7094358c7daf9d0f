package outcome

import (
	"math"
	"slices"
	"testing"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// road is 1,000 m at 20 m/s, so 50 s in free flow, with states at 0 and 100 s.
func road(states *pb.LinkResult, classes ...*pb.VehicleClass) *Loading {
	return &Loading{
		Network: &pb.Network{VehicleClasses: classes, Links: []*pb.Link{{LengthM: 1000, FreeSpeedMps: 20, CapacityVps: 0.5, JamDensityVpm: 0.125}}},
		Result:  &pb.Result{TimesS: []float64{0, 100}, Links: []*pb.LinkResult{states}},
	}
}

func traffic(entered, exited, delay float64) *pb.LinkResult {
	return &pb.LinkResult{
		CumulativeInVeh: []float64{0, entered}, CumulativeOutVeh: []float64{0, exited},
		DelayVehS: []float64{0, delay}, OnLinkVeh: []float64{0, entered - exited},
	}
}

func TestSpeed(t *testing.T) {
	mixed := traffic(30, 30, 0)
	mixed.Classes = []*pb.LinkResult{traffic(20, 20, 0), traffic(10, 10, 0)}
	for name, c := range map[string]struct {
		loading *Loading
		want    float64
	}{
		"empty":      {road(traffic(0, 0, 0)), 20},
		"filling":    {road(traffic(30, 15, 0)), 20},
		"standstill": {road(traffic(0, 0, 12500)), 0},
		// 0.25 veh/s with a queue of 25 wait 100 s each, by Little's law.
		"steady queue": {road(traffic(25, 25, 2500)), 1000.0 / 150},
		// 20 cars take 50 s and 10 trucks 100 s.
		"slow class": {road(mixed, &pb.VehicleClass{}, &pb.VehicleClass{MaxSpeedMps: 10}), 30_000.0 / 2000},
	} {
		if got := c.loading.Link(0).Speed(0, 1); math.Abs(got-c.want) > 1e-12 {
			t.Errorf("%s: speed %v, want %v", name, got, c.want)
		}
	}
}

func TestFillCountsPassengerCars(t *testing.T) {
	states := traffic(50, 0, 0)
	states.Classes = []*pb.LinkResult{traffic(25, 0, 0), traffic(25, 0, 0)}
	got := road(states, &pb.VehicleClass{}, &pb.VehicleClass{Pce: 3}).Link(0).Fill(1)
	if want := (25 + 75) / 125.0; math.Abs(got-want) > 1e-12 {
		t.Errorf("fill %v, want %v", got, want)
	}
}

func TestCurvedDiagram(t *testing.T) {
	link := Link{Link: &pb.Link{Diagram: []*pb.DiagramCorner{{}, {DensityVpm: 0.01, FlowVps: 0.25}, {DensityVpm: 0.04, FlowVps: 0.5}, {DensityVpm: 0.2}}}}
	if link.FreeSpeed() != 25 || link.Capacity() != 0.5 || link.JamDensity() != 0.2 {
		t.Errorf("got %v m/s, %v veh/s, %v veh/m", link.FreeSpeed(), link.Capacity(), link.JamDensity())
	}
}

func TestRecorderKeepsTheFinestGridThatFits(t *testing.T) {
	network := &pb.Network{Links: []*pb.Link{{Id: "a"}, {Id: "b"}}, VehicleClasses: []*pb.VehicleClass{{Id: "car"}}}
	for most := 3; most < 12; most++ {
		for last := range 70 {
			result := &pb.Result{}
			recorder := NewRecorder(result, network, most)
			for step := range last + 1 {
				v := []float64{float64(step)}
				states := &pb.LinkStates{CumulativeInVeh: v, CumulativeOutVeh: v, QueueVeh: v, OnLinkVeh: v, WaitingVeh: v, DelayVehS: v}
				for part := range uint32(2) {
					recorder.Add(&pb.Step{TimeS: v[0], FirstLink: part, Links: states, Classes: []*pb.LinkStates{states}})
				}
			}
			var want []float64
			for stride := 1; want == nil || len(want) > most; stride *= 2 {
				want = nil
				for step := range last + 1 {
					if step%stride == 0 || step == last {
						want = append(want, float64(step))
					}
				}
			}
			for _, got := range [][]float64{result.TimesS, result.Links[0].DelayVehS, result.Links[1].Classes[0].QueueVeh} {
				if !slices.Equal(got, want) {
					t.Fatalf("at most %d of steps 0 to %d: got %v, want %v", most, last, got, want)
				}
			}
		}
	}
}
