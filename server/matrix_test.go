package server

import (
	"math"
	"slices"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/linkwave/linkwave/internal/testkit/fixture"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

func (r *rig) matrix(t *testing.T, s *pb.Scenario, q *pb.AssignmentMatrixQuery) *pb.AssignmentMatrix {
	t.Helper()
	whole := &pb.AssignmentMatrix{}
	for _, part := range r.load(t, s, &pb.Outputs{AssignmentMatrix: q}) {
		proto.Merge(whole, part.GetAssignmentMatrix())
	}
	return whole
}

func columnOf(m *pb.AssignmentMatrix, column uint32, rows int) []float64 {
	values := make([]float64, rows)
	for i, share := range m.GetShares() {
		if m.Columns[i] == column {
			values[m.Rows[i]] += share
		}
	}
	return values
}

// The 80 vehicles of the narrow route leave b evenly from 100 s to 260 s.
func TestTheMatrixOfABottleneckMatchesTheClosedForm(t *testing.T) {
	r, s := newRig(t, Limits{}), fixture.Bottleneck()
	m := r.matrix(t, s, &pb.AssignmentMatrixQuery{Links: []string{"c", "b"}})
	wantSlopes(t, "edges", m.GetPeriodEdgesS(), 0, 100, 200, 300)
	wantSlopes(t, "narrow", columnOf(m, 0, 6), 0, 0, 0, 0, 100.0/160, 60.0/160)
	wantSlopes(t, "the unused bypass", columnOf(m, 3, 6), 0, 0, 1, 0, 0, 0)

	m = r.matrix(t, s, &pb.AssignmentMatrixQuery{Links: []string{"b"}, AtEntry: true, PeriodEdgesS: []float64{0, 90, 1000}})
	wantSlopes(t, "at the entry", columnOf(m, 0, 2), 40.0/160, 120.0/160)

	s.Settings.HorizonS = 200
	m = r.matrix(t, s, &pb.AssignmentMatrixQuery{Links: []string{"b"}, PeriodEdgesS: []float64{0, 1000}})
	wantSlopes(t, "cut off by the horizon", columnOf(m, 0, 1), 100.0/160)
}

func TestAPairsRoutesCountByTheirShares(t *testing.T) {
	s := fixture.Bottleneck()
	s.Settings.HorizonS = 500
	s.Demand.Routes = []*pb.RouteDemand{{Route: "narrow", RatesVps: []float64{0.3, 0.1, 0}}, {Route: "bypass", RatesVps: []float64{0.1, 0.3, 0}}}
	m := newRig(t, Limits{}).matrix(t, s, &pb.AssignmentMatrixQuery{Links: []string{"b", "c"}, PeriodEdgesS: []float64{0, 500}, ByPair: true})
	if !slices.Equal(m.GetRoutePairs(), []uint32{0, 0}) {
		t.Errorf("the routes' pairs are %v", m.GetRoutePairs())
	}
	wantSlopes(t, "the first interval", columnOf(m, 0, 2), 0.75, 0.25)
	wantSlopes(t, "an interval without flow", columnOf(m, 2, 2), 0.5, 0.5)
}

// The two differ because a loading mixes the routes of vehicles that are a step apart.
func TestTheMatrixTimesTheDeparturesGivesTheCounts(t *testing.T) {
	r := newRig(t, Limits{})
	for seed := range uint64(5) {
		s := town(seed, 4, 30)
		s.Settings.TimeStepS, s.Settings.ReportIntervalS = 1, 150
		m, steps := r.matrix(t, s, &pb.AssignmentMatrixQuery{Samples: 150}), r.load(t, s, nil).steps()
		periods := len(steps) - 1
		counts := make([]float64, len(s.Network.Links)*periods)
		for i, share := range m.GetShares() {
			counts[m.Rows[i]] += share * 150 * s.Demand.Routes[m.Columns[i]/4].RatesVps[m.Columns[i]%4]
		}
		for row, count := range counts {
			link, period := row/periods, row%periods
			if want := steps[period+1].Links.CumulativeOutVeh[link] - steps[period].Links.CumulativeOutVeh[link]; math.Abs(count-want) > 0.5 {
				t.Errorf("seed %d: %g vehicles leave %s in period %d, but the matrix has %g", seed, want, s.Network.Links[link].Id, period, count)
			}
		}
	}
}

func TestALargeMatrixReachesAStockClient(t *testing.T) {
	s, passes := town(1, 12, 12_000), 0
	s.Settings.HorizonS = 0
	for i, route := range s.Routes {
		passes += len(route.Links)
		s.Demand.Routes[i].RatesVps = make([]float64, 4)
	}
	m, total := newRig(t, Limits{}).matrix(t, s, &pb.AssignmentMatrixQuery{PeriodEdgesS: []float64{0, 100, 200, 300, 400, 500, 600, 2000}}), 0.0
	for _, share := range m.GetShares() {
		total += share
	}
	if wantClose(t, "the sum of the shares", total, float64(4*passes)); proto.Size(m) < 4<<20 {
		t.Errorf("the matrix has only %d bytes", proto.Size(m))
	}
}
