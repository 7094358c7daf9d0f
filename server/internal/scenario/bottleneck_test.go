package scenario

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

func TestBottlenecksAreCutIntoLinks(t *testing.T) {
	const onward = `network{links:[{id:"p" from_node:"C" to_node:"D" free_speed_mps:20 capacity_vps:1 jam_density_vpm:1},
		{id:"e" from_node:"D" to_node:"E" length_m:100 free_speed_mps:20 capacity_vps:1 jam_density_vpm:1}]}
		routes{id:"long" links:["a","b","p","e"]}`
	for controls, want := range map[string]string{
		`moving_bottlenecks{link:"a" start_s:10 start_m:500 speed_mps:10}`:                                                                "0 [{10 500} {60 1000}]",
		`moving_bottlenecks{link:"a" start_m:1000 speed_mps:10}`:                                                                          "",
		`moving_bottlenecks{link:"a" start_m:300}`:                                                                                        "0 [{0 300} {1e+15 300}]",
		`moving_bottlenecks{link:"b" route:"long" speed_mps:10}`:                                                                          "1 [{0 0} {100 1000}], 4 [{100 0} {110 100}]",
		`moving_bottlenecks{link:"a" route:"long" waypoints{time_s:150 position_m:1500}}`:                                                 "0 [{0 0} {100 1000}], 1 [{100 0} {150 500}]",
		`moving_bottlenecks{link:"a" route:"narrow" speed_mps:20 waypoints:[{time_s:100 position_m:1000}, {time_s:130 position_m:1000}]}`: "0 [{0 0} {100 1000} {130 1000}], 1 [{130 0} {180 1000}]",
		`fixed_bottlenecks{link:"b" position_m:40 start_s:5 end_s:9}`:                                                                     "1 [{5 40} {9 40}]",
		`fixed_bottlenecks{link:"p" start_s:5 end_s:9 capacity_vps:2}`:                                                                    "exit {3 5 9 2}",
	} {
		var got []string
		s := compiled(t, extended(t, onward+"controls{"+controls+"}"))
		for _, b := range s.Controls.Bottlenecks {
			got = append(got, fmt.Sprint(b.Link, b.Path))
		}
		for _, limit := range s.Controls.Exits {
			got = append(got, fmt.Sprint("exit ", limit))
		}
		if strings.Join(got, ", ") != want {
			t.Errorf("%s: got %v, want %s", controls, got, want)
		}
	}
}

func TestPiecesOfAJourneyJoinAndPassTheEnginesCheck(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 300 {
		source, length := &pb.Scenario{Network: &pb.Network{}, Routes: []*pb.Route{{Id: "r"}}}, 0.0
		for i := range 5 {
			link := &pb.Link{Id: fmt.Sprint(i), FromNode: fmt.Sprint(i), ToNode: fmt.Sprint(i + 1), LengthM: 1 + 300*random.Float64(), FreeSpeedMps: 13.9, CapacityVps: 1, JamDensityVpm: 1}
			source.Network.Links, source.Routes[0].Links, length = append(source.Network.Links, link), append(source.Routes[0].Links, link.Id), length+link.LengthM
		}
		bus := &pb.MovingBottleneck{Link: "0", Route: "r", StartS: 1e5 * random.Float64(), SpeedMps: 13.9}
		time, position := bus.StartS, 0.0
		for range random.IntN(6) {
			duration := 20 * random.Float64()
			time, position = time+duration, min(position+duration*[]float64{0, 5, 13.9}[random.IntN(3)], length)
			bus.Waypoints = append(bus.Waypoints, &pb.Waypoint{TimeS: time, PositionM: position})
		}
		source.Controls = &pb.Controls{MovingBottlenecks: []*pb.MovingBottleneck{bus}}
		s, at := compiled(t, source), bus.StartS
		for _, piece := range s.Controls.Bottlenecks {
			road, first, last := s.Network().Link(piece.Link), piece.Path[0], piece.Path[len(piece.Path)-1]
			piece.Check(road, func(field, problem string) { t.Errorf("%v: %s: %s", piece, field, problem) })
			if math.Abs(first.Time-at)+first.Position+math.Abs(last.Position-road.Length) > 1e-6 {
				t.Errorf("%v does not cross its link from %v s", piece, at)
			}
			at = last.Time
		}
		if want := time + (length-position)/13.9; math.Abs(at-want) > 1e-6 {
			t.Errorf("the journey ends at %v s, want %v s", at, want)
		}
	}
}
