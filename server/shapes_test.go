package server

import (
	"fmt"
	"slices"
	"testing"

	"google.golang.org/grpc/codes"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// A shape builds a scenario that is large in one respect only.
type shape struct{ *pb.Scenario }

func newShape(horizon, interval float64) shape {
	return shape{&pb.Scenario{
		Network: &pb.Network{}, Demand: &pb.Demand{IntervalS: interval}, Controls: &pb.Controls{}, Settings: &pb.Settings{HorizonS: horizon},
	}}
}

// link adds a link that takes 25 s.
func (s shape) link(from, to string, capacity float64) string {
	id := from + "-" + to
	s.Network.Links = append(s.Network.Links, testLink(id, from, to, 500, capacity))
	return id
}

func (s shape) route(rate float64, links ...string) *pb.Route {
	route := &pb.Route{Id: fmt.Sprint(len(s.Routes)), Links: links}
	s.Routes = append(s.Routes, route)
	s.Demand.Routes = append(s.Demand.Routes, &pb.RouteDemand{Route: route.Id, RatesVps: []float64{rate}})
	return route
}

// signalledRoads returns separate roads whose queues form and clear in every cycle.
func signalledRoads(count int, cycle, horizon float64) *pb.Scenario {
	s := newShape(horizon, horizon)
	s.Settings.TimeStepS = 20
	for i := range count {
		link := s.link(fmt.Sprint("from", i), fmt.Sprint("to", i), 0.5)
		s.route(0.1, link)
		s.Controls.Signals = append(s.Controls.Signals, &pb.Signal{Link: link, CycleS: cycle, OffsetS: 7, Greens: []*pb.Green{{EndS: 0.45 * cycle}}})
	}
	return s.Scenario
}

// sharedLink has 90 vehicles pass freely from many approaches over one link to many exits.
func sharedLink(approaches int) *pb.Scenario {
	s := newShape(600, 300)
	middle := s.link("A", "B", 0.5)
	for i := range approaches {
		s.route(0.3/float64(approaches), s.link(fmt.Sprint("o", i), "A", 0.5), middle, s.link("B", fmt.Sprint("d", i), 0.5))
	}
	return s.Scenario
}

func ringRoute(laps int) *pb.Scenario {
	s := newShape(600, 300)
	s.route(0.01, slices.Repeat([]string{s.link("A", "B", 0.5), s.link("B", "A", 0.5)}, laps)...)
	return s.Scenario
}

// jammedStar has approaches that each queue at one node for their own exit, of 0.15 veh/s on average.
func jammedStar(approaches int) *pb.Scenario {
	s := newShape(100, 100)
	for i := range approaches {
		capacity := 0.1 + 0.1*(float64(i)+0.5)/float64(approaches)
		s.route(0.4, s.link(fmt.Sprint("o", i), "A", 0.5), s.link("A", fmt.Sprint("d", i), capacity))
	}
	return s.Scenario
}

// manyGreens has a queue at a signal that is green for half of each part of its cycle.
func manyGreens(greens int) *pb.Scenario {
	s := newShape(270, 270)
	signal, part := &pb.Signal{Link: s.link("A", "B", 0.5), CycleS: 90}, 90/float64(greens)
	for i := range greens {
		signal.Greens = append(signal.Greens, &pb.Green{StartS: part * float64(i), EndS: part * (float64(i) + 0.5)})
	}
	s.route(0.4, signal.Link)
	s.Controls.Signals = []*pb.Signal{signal}
	return s.Scenario
}

// manyClasses has 120 vehicles of different speeds pass a bottleneck.
func manyClasses(classes int) *pb.Scenario {
	s := newShape(900, 300)
	links := []string{s.link("A", "B", 0.5), s.link("B", "C", 0.5), s.link("C", "D", 0.3)}
	for i := range classes {
		class := &pb.VehicleClass{Id: fmt.Sprint(i), SpeedFactor: 1 - 0.5*float64(i)/float64(classes)}
		s.Network.VehicleClasses = append(s.Network.VehicleClasses, class)
		s.route(0.4/float64(classes), links...).VehicleClass = class.Id
	}
	return s.Scenario
}

var shapes = []struct {
	name    string
	build   func(size int) *pb.Scenario
	size    int
	arrived float64
}{
	{"shared link", sharedLink, 20_000, 90},
	{"laps", ringRoute, 50_000, 0},
	{"approaches", jammedStar, 256, 256 * 0.15 * (100 - 50)},
	{"greens", manyGreens, 18_000, 0.25*(270-25) - (0.5-0.4)*0.0025}, // the first green has no queue
	{"classes", manyClasses, 256, 120},
}

func TestScenariosThatAreLargeInOneRespectLoad(t *testing.T) {
	r := newRig(t, Limits{MemoryBytes: 512 << 20})
	for _, s := range shapes {
		wantClose(t, s.name, r.load(t, s.build(s.size), &pb.Outputs{}).summary().GetArrivedVeh(), s.arrived)
	}
}

func TestTooManyClassesOrQueueingApproachesAreRefused(t *testing.T) {
	r := newRig(t, Limits{})
	for words, s := range map[string]*pb.Scenario{
		"vehicle_classes: must have at most 256": manyClasses(257),
		`"o0-A" is one of 257 approaches`:        jammedStar(257),
		`"o0-A" is one of 20000 approaches`:      jammedStar(20_000),
	} {
		output, err := readAll(r.Load(t.Context(), &pb.LoadRequest{Scenario: s}))
		wantStatus(t, err, codes.InvalidArgument, words)
		if steps := parts(output).steps(); len(steps) > 1 {
			t.Errorf("%s came after %d reports", words, len(steps))
		}
	}
}

// BenchmarkShapes shows how the time grows when one size is multiplied by eight.
func BenchmarkShapes(b *testing.B) {
	r := newRig(b, Limits{})
	for _, s := range shapes {
		for _, size := range []int{s.size / 8, s.size} {
			request := &pb.LoadRequest{Scenario: s.build(size), Outputs: &pb.Outputs{}}
			b.Run(fmt.Sprint(s.name, "/", size), func(b *testing.B) {
				for b.Loop() {
					must(readAll(r.Load(b.Context(), request)))
				}
			})
		}
	}
}
