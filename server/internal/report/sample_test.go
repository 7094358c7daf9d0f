package report

import (
	"bytes"
	"fmt"
	"math"
	"testing"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/outcome"
)

func newLoading(minutes int) *outcome.Loading {
	l := &outcome.Loading{
		Network:        &pb.Network{},
		DemandInterval: 600,
		Result:         &pb.Result{Summary: &pb.Summary{}, Settings: &pb.Settings{TimeStepS: 5, ReportIntervalS: 60}},
	}
	for minute := range minutes + 1 {
		l.Result.TimesS = append(l.Result.TimesS, 60*float64(minute))
		l.Result.Totals = append(l.Result.Totals, &pb.Totals{})
	}
	return l
}

// addLink adds 1,200 m at 20 m/s, which hold 150 vehicles in a jam. Traffic enters
// at a steady rate, and leaves at another from the first minute on.
func addLink(l *outcome.Loading, id, from, to string, inflow, outflow float64) {
	l.Network.Links = append(l.Network.Links, &pb.Link{
		Id: id, FromNode: from, ToNode: to, LengthM: 1200, FreeSpeedMps: 20, CapacityVps: 0.5, JamDensityVpm: 0.125,
	})
	s := &pb.LinkResult{WaitingVeh: make([]float64, len(l.Result.TimesS))}
	for i, time := range l.Result.TimesS {
		since := max(0, time-60)
		queue, onLink := (inflow-outflow)*since, inflow*time-outflow*since
		s.CumulativeInVeh, s.CumulativeOutVeh = append(s.CumulativeInVeh, inflow*time), append(s.CumulativeOutVeh, outflow*since)
		s.QueueVeh, s.OnLinkVeh = append(s.QueueVeh, queue), append(s.OnLinkVeh, onLink)
		s.DelayVehS = append(s.DelayVehS, queue*since/2)
		l.Result.Totals[i].QueuedVeh += queue
		l.Result.Totals[i].EnRouteVeh += onLink
	}
	l.Result.Links = append(l.Result.Links, s)
}

func addRoute(l *outcome.Loading, id string, rate, time float64, links ...int32) {
	l.Routes = append(l.Routes, outcome.Route{ID: id, Links: links, Rates: []float64{rate}})
	l.Result.Routes = append(l.Result.Routes, &pb.RouteResult{TravelTimesS: []float64{time}})
}

func addNode(l *outcome.Loading, id string, x, y float64) {
	l.Network.Nodes = append(l.Network.Nodes, &pb.Node{Id: id, Position: &pb.Point{X: x, Y: y}})
}

// gridCity has about 4 x side x side links, no two with the same traffic.
func gridCity(side, minutes int) *outcome.Loading {
	l := newLoading(minutes)
	node := func(x, y int) string { return fmt.Sprint(x, "/", y) }
	for x := range side {
		for y := range side {
			addNode(l, node(x, y), float64(x), float64(y))
			for _, to := range [][2]int{{x + 1, y}, {x - 1, y}, {x, y + 1}, {x, y - 1}} {
				if min(to[0], to[1]) < 0 || max(to[0], to[1]) == side {
					continue
				}
				n := len(l.Network.Links)
				inflow := 0.2 + 0.1*math.Sin(float64(n))
				addLink(l, fmt.Sprint(n), node(x, y), node(to[0], to[1]), inflow, inflow-max(0, 0.01*math.Sin(float64(x)/9)*math.Sin(float64(y)/7)))
			}
		}
	}
	return l
}

// answer fills in the diagrams' queries with a jam on the second half of each link
// after 300 s, and vehicles at 20 m/s.
func answer(l *outcome.Loading, d Diagrams) {
	for query, q := range d.Queries.Profiles {
		for _, time := range q.TimesS {
			profile := &pb.Profile{Query: uint32(query), TimeS: time}
			for _, position := range q.PositionsM {
				density, speed := 0.0, 20.0
				if time > 300 && position > 600 {
					density, speed = 0.125, 0
				}
				profile.DensityVpm, profile.SpeedMps = append(profile.DensityVpm, density), append(profile.SpeedMps, speed)
			}
			l.Result.Profiles = append(l.Result.Profiles, profile)
		}
	}
	for query, q := range d.Queries.Trajectories {
		for _, t := range q.DeparturesS {
			l.Result.Trajectories = append(l.Result.Trajectories,
				&pb.Trajectory{Query: uint32(query), TimesS: []float64{t, t + 30, t + 60}, PositionsM: []float64{0, 600, 1200}})
		}
	}
}

func render(t testing.TB, l *outcome.Loading, assignment *pb.Assignment) []byte {
	t.Helper()
	diagrams := PlanDiagrams(l, WorstRoutes(l))
	answer(l, diagrams)
	var page bytes.Buffer
	if err := (Page{Loading: l, Diagrams: diagrams, Assignment: assignment}).Write(&page); err != nil {
		t.Fatal(err)
	}
	return page.Bytes()
}
