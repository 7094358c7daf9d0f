package server

import (
	"slices"
	"strings"
	"testing"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

func TestTripsToTheirOwnOriginDriveNoLoop(t *testing.T) {
	s := &pb.Scenario{
		Network: &pb.Network{
			Links: []*pb.Link{testLink("out", "a", "b", 500, 1), testLink("back", "b", "a", 500, 1)},
			Zones: []*pb.Zone{{Id: "z", Nodes: []string{"a", "b"}}},
		},
		Demand: &pb.Demand{IntervalS: 100, Trips: []*pb.Trips{
			{Origin: "a", Destination: "a", RatesVps: []float64{0.1, 0.2}},
			{Origin: "a", Destination: "b", RatesVps: []float64{0.5}},
			{Origin: "z", Destination: "z", RatesVps: []float64{0.1}},
		}},
	}
	r := newRig(t, Limits{})
	for _, want := range []struct {
		trips    int
		departed float64
		notice   string
	}{{3, 50, "40 trips end where they start"}, {1, 0, "30 trips end where they start"}} {
		s.Demand.Trips = s.Demand.Trips[:want.trips]
		answer := r.load(t, s, &pb.Outputs{RelativeGap: true})
		wantClose(t, "departed", answer.summary().GetDepartedVeh(), want.departed)
		if notices := strings.Join(answer.header().GetNotices(), "\n"); !strings.Contains(notices, want.notice) {
			t.Errorf("want %q in the notices:\n%s", want.notice, notices)
		}
	}
	found, _, err := loadShortest(t, r, s, &pb.ShortestRoutesQuery{Pairs: []*pb.OdPair{{Origin: "a", Destination: "a"}}})
	if err != nil || !slices.Equal(found[0].GetTravelTimesS(), []float64{0, 0}) || len(found[0].GetUnreachable()) > 0 {
		t.Errorf("want times of 0, got %v, %v", found, err)
	}
}

func TestValuesThatNoRoadHasAreNoticed(t *testing.T) {
	r := newRig(t, Limits{})
	for field, spoil := range map[string]func(*pb.Link){
		"":                func(*pb.Link) {},
		"free_speed_mps":  func(l *pb.Link) { l.FreeSpeedMps = 50 },
		"capacity_vps":    func(l *pb.Link) { l.CapacityVps, l.JamDensityVpm = 1800, 150 },
		"jam_density_vpm": func(l *pb.Link) { l.JamDensityVpm = 150 },
	} {
		s := overloadedShortcut()
		spoil(s.Network.Links[1])
		notices := strings.Join(r.load(t, s, nil).header().GetNotices(), "\n")
		if strings.Contains(notices, "No road") != (field != "") || field != "" && (!strings.Contains(notices, field) || !strings.Contains(notices, `"quick"`)) {
			t.Errorf("with a wrong %q, the notices are:\n%s", field, notices)
		}
	}
}
