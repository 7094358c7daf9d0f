package server

import (
	"fmt"
	"slices"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/proto"

	"github.com/linkwave/linkwave/internal/limits"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

func loadShortest(t *testing.T, r *rig, s *pb.Scenario, query *pb.ShortestRoutesQuery) (found []*pb.ShortestRoutes, summary *pb.Summary, err error) {
	request := &pb.LoadRequest{Scenario: s, Outputs: &pb.Outputs{RelativeGap: true, ShortestRoutes: query}}
	messages, err := readAll(r.Load(t.Context(), request))
	for _, message := range messages {
		if part := message.GetShortestRoutes(); part != nil {
			found = append(found, part)
		}
		summary = message.GetSummary()
	}
	return found, summary, err
}

// overloadedShortcut has trips that wait 1 s for each second since time 0, on a link
// that is 100 s quicker than an empty one.
func overloadedShortcut() *pb.Scenario {
	link := func(id string, seconds float64) *pb.Link {
		return &pb.Link{Id: id, FromNode: "a", ToNode: "b", LengthM: 20 * seconds, FreeSpeedMps: 20, CapacityVps: 0.5, JamDensityVpm: 0.2}
	}
	return &pb.Scenario{
		Network: &pb.Network{Links: []*pb.Link{link("slow", 200), link("quick", 100)}},
		Demand:  &pb.Demand{IntervalS: 100, Trips: []*pb.Trips{{Origin: "a", Destination: "b", RatesVps: []float64{1, 1}}}},
	}
}

func TestShortestRoutesCountTheOriginWait(t *testing.T) {
	r, pairs := newRig(t, Limits{}), []*pb.OdPair{{Origin: "b", Destination: "a"}, {Origin: "a", Destination: "b"}}
	for onlyNew, want := range map[bool][]int32{false: {-1, -1, 0, 1}, true: {-1, -1, -1, 0}} {
		found, summary, err := loadShortest(t, r, overloadedShortcut(), &pb.ShortestRoutesQuery{Pairs: pairs, OnlyNew: onlyNew})
		if err != nil || len(found) != 1 {
			t.Fatal(found, err)
		}
		part := found[0]
		links := part.GetRoutes().GetLinkIndices()
		if !slices.Equal(part.GetRoutePositions(), want) || !slices.Equal(part.GetUnreachable(), []uint32{0}) || links[want[3]] != 0 {
			t.Errorf("only new %v: %v", onlyNew, part)
		}
		for i, time := range []float64{0, 0, 150, 200} {
			wantClose(t, "least time", part.GetTravelTimesS()[i], time)
		}
		wantClose(t, "gap", summary.GetRelativeGap(), (250.0-200)/(150+200))
	}
}

func TestRoutingFaultsAreNamed(t *testing.T) {
	r, s := newRig(t, Limits{}), overloadedShortcut()
	_, _, err := loadShortest(t, r, s, &pb.ShortestRoutesQuery{MinSaving: -1, Pairs: []*pb.OdPair{{Origin: "a", Destination: "c"}}})
	wantStatus(t, err, codes.InvalidArgument, "shortest_routes.min_saving", "shortest_routes.pairs[0].destination")
	s.Demand.Trips[0].Origin, s.Demand.Trips[0].Destination = "b", "a"
	_, _, err = loadShortest(t, r, s, nil)
	wantStatus(t, err, codes.InvalidArgument, "demand.trips[0].destination", "no route")
}

func TestShortestRoutesComeInPartsWithinLimits(t *testing.T) {
	const nodes = 230
	s, query := &pb.Scenario{Network: &pb.Network{}}, &pb.ShortestRoutesQuery{}
	for i := range nodes {
		s.Network.Links = append(s.Network.Links, testLink(fmt.Sprint(i), fmt.Sprint(i), fmt.Sprint((i+1)%nodes), 500, 0.5))
		for k := range nodes {
			query.Pairs = append(query.Pairs, &pb.OdPair{Origin: fmt.Sprint(k), Destination: fmt.Sprint(i)})
		}
	}
	s.Demand = &pb.Demand{IntervalS: 60, Trips: []*pb.Trips{{Origin: "0", Destination: "1", RatesVps: []float64{0.1, 0.1}}}}
	found, _, err := loadShortest(t, newRig(t, Limits{}), s, query)
	if err != nil || len(found) < 2 {
		t.Fatal(len(found), err)
	}
	next := 0
	for _, part := range found {
		for i, pair := range part.GetPairs() {
			at, got := int(part.GetFirstPair())+i, uint32(0)
			if position := part.GetRoutePositions()[2*i+1]; position >= 0 {
				got = part.GetRoutes().GetLinkCounts()[position]
			}
			// From a node to itself there is no link to drive, even on a ring.
			if want := uint32((at/nodes - at%nodes + nodes) % nodes); at != next || got != want || !proto.Equal(pair, query.Pairs[at]) {
				t.Fatalf("pair %d, %v, has %d links, want %d", at, pair, got, want)
			}
			next++
		}
	}
	if next != nodes*nodes {
		t.Errorf("got %d pairs", next)
	}
	_, _, err = loadShortest(t, newRig(t, Limits{OutputBytes: mebibyte}), s, query)
	wantStatus(t, err, codes.ResourceExhausted, limits.FlagOutput)
}
