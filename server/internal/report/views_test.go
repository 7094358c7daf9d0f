package report_test

import (
	"testing"

	"github.com/linkwave/linkwave/internal/testkit/fixture"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/report"
)

// corridor is links of 1,000 m at 20 m/s from west to east, with a rate on all for 1,800 s.
func corridor(rate float64, capacities ...float64) *pb.Scenario {
	s := &pb.Scenario{
		Network:  &pb.Network{Coordinates: pb.Coordinates_COORDINATES_METRES},
		Routes:   []*pb.Route{{Id: "through"}},
		Demand:   &pb.Demand{IntervalS: 1800, Routes: []*pb.RouteDemand{{Route: "through", RatesVps: []float64{rate}}}},
		Settings: &pb.Settings{TimeStepS: 5, ReportIntervalS: 100, HorizonS: 3000},
	}
	node := func(i int) string { return string(rune('A' + i)) }
	for i := range len(capacities) + 1 {
		s.Network.Nodes = append(s.Network.Nodes, &pb.Node{Id: node(i), Position: &pb.Point{X: 1000 * float64(i)}})
	}
	for i, capacity := range capacities {
		link := &pb.Link{
			Id: node(i) + node(i+1), FromNode: node(i), ToNode: node(i + 1),
			LengthM: 1000, FreeSpeedMps: 20, CapacityVps: capacity, JamDensityVpm: 0.25,
		}
		s.Network.Links, s.Routes[0].Links = append(s.Network.Links, link), append(s.Routes[0].Links, link.Id)
	}
	return s
}

// 0.2 veh/s drive a connector and BC, and 0.2 more join for CD: 360 and 720 vehicles,
// and 1,080 veh km on roads. All count as 2 cars, and CD's signal is green for half the time.
func TestVolumesInChromium(t *testing.T) {
	b, s := report.StartBrowser(t), corridor(0.2, 10, 1, 2)
	s.Network.Links[0].Connector = true
	s.Network.VehicleClasses = []*pb.VehicleClass{{Id: "truck", Pce: 2}}
	s.Network.Links[0].JamDensityVpm = 2
	s.Routes = append(s.Routes, &pb.Route{Id: "short", Links: []string{"CD"}})
	s.Demand.Routes = append(s.Demand.Routes, &pb.RouteDemand{Route: "short", RatesVps: []float64{0.2}})
	s.Controls = &pb.Controls{Signals: []*pb.Signal{{Link: "CD", CycleS: 20, Greens: []*pb.Green{{StartS: 5, EndS: 10}, {EndS: 10}}}}}
	b.Open(reportOf(t, s, nil))
	b.Expect("#figures", "Distance1,080 veh·km")
	b.Expect("#link-detail", "50% green")
	b.Expect("#link-facts", "Volume720 vehPeak V/C0.8 ")

	b.Choose("Volume")
	b.Click("#slider", 1.0/3, 0)
	b.Hover("#map", 0.5, 4)
	b.Expect("#tooltip", "BCVolume 720 veh/h")
	b.Choose("Whole period")
	b.Click("#map", 0.2, 2) // The outline of the selected link would add to its width.
	b.Expect("#link-title", "Connector AB")
	narrow, _ := b.MapColumn(0.45)
	wide, _ := b.MapColumn(0.75)
	if narrow < 5 || wide < 2*narrow-2 || wide > 2*narrow+2 {
		t.Errorf("360 vehicles are %d pixels wide, and 720 are %d", narrow, wide)
	}

	b.Choose("V/C")
	b.Click("#map", 0.5, 4)
	b.Expect("#tooltip", "BCVolume 360 veh, V/C 0.4")
	b.Hover("#map", 0.8, 4)
	b.Expect("#tooltip", "CDVolume 720 veh, V/C 0.8")
	b.Keep("volume over capacity")

	gaps := 0
	for i := range 14 {
		if painted, _ := b.MapColumn(0.12 + float64(i)/880); painted == 0 {
			gaps++
		}
	}
	if gaps < 3 || gaps > 9 {
		t.Errorf("%d of 14 columns across the connector are blank", gaps)
	}
}

// 0.6 veh/s want a link that takes 0.5, so 180 wait after 1,800 s and clear in 360 s, for
// 180 x 2,160 / 2 veh s or 54 veh h. The link itself flows freely.
func TestAnOriginQueueAndZonesInChromium(t *testing.T) {
	b, s := report.StartBrowser(t), corridor(0.6, 0.5, 1)
	s.Settings.ReportIntervalS = 60
	s.Network.Zones = []*pb.Zone{{Id: "Old town <b>", Nodes: []string{"B", "C"}}}
	s.Notes = []string{"Imported with every volume scaled by 0.3.", "Warning: lengths may be in miles."}
	b.Open(reportOf(t, s, nil))
	b.Expect("#clock", "0:30:00")
	b.Expect("#now-waiting", "180 waiting at origins")
	b.Expect("#bottleneck-table tbody", "At origin A, to enter AB541800:30:00")
	b.Expect("#link-facts", "Delay on it0 veh·hAt its origin54 veh·h")
	b.Expect("#route-detail", "Up to 180 vehicles wait at its origin")
	b.Hover("#map", 0.035, -5)
	b.Expect("#tooltip", "Queue 0 veh180 veh waiting at origin A to enter it")
	b.Expect("#subtitle", "1 warning")
	b.Expect("#notes", "The scenarioImported with every volume scaled by 0.3.Warning: lengths")
	b.Keep("origin queue")

	named, _ := b.MapColumn(0.72)
	b.Choose("Zones")
	if bare, _ := b.MapColumn(0.72); bare >= named {
		t.Errorf("the zone's middle has %d pixels with its name and %d without", named, bare)
	}
}

// The baseline has 80 vehicles on a and b with 2,400 veh s of delay, and 10 on c. The
// scenario replaces c by d, and moves 40 there, which ends the queue.
func TestADifferenceInChromium(t *testing.T) {
	b, baseline, s := report.StartBrowser(t), fixture.Bottleneck(), fixture.Bottleneck()
	for _, each := range []*pb.Scenario{baseline, s} {
		each.Network.Nodes = corridor(0, 1, 1).Network.Nodes
	}
	baseline.Name, baseline.Settings.ReportIntervalS = "<i>Today</i>", 10
	baseline.Network.Links[2].Shape = []*pb.Point{{X: 1000, Y: 500}}
	baseline.Demand.Routes = append(baseline.Demand.Routes, &pb.RouteDemand{Route: "bypass", RatesVps: []float64{0.1}})
	s.Network.Links[2].Id, s.Network.Links[2].Shape = "d", []*pb.Point{{X: 1000, Y: -500}}
	s.Routes[1].Links = []string{"d"}
	s.Demand.Routes = []*pb.RouteDemand{{Route: "narrow", RatesVps: []float64{0.4}}, {Route: "bypass", RatesVps: []float64{0.5}}}
	b.Open(reportOf(t, s, &pb.ReportOptions{Baseline: baseline}))

	b.Expect("#subtitle", "3 links")
	b.Expect("#baseline-detail", "<i>Today</i>")
	b.Expect("#baseline-table", "Distance, veh·km18018000%Travel time, veh·h3.172.5−0.67−21.1%")
	b.Expect("#change-table tbody", "d050+500a8040−40−0.67b8040−400c100−100")
	b.Expect("#notes", "2 are in both, 1 only in the scenario and 1 only in the baseline")
	b.Expect("#map-legend", "Total volume less the baseline's")
	b.Hover("#map", 0.3, 4)
	b.Expect("#tooltip", "aTotal volume 80 → 40 veh (−40)")
	b.Keep("difference")

	// From 50 s to 100 s, a lets out its 0.4 veh/s, and in the baseline b's capacity.
	b.Click("#slider", 1.0/3, 0)
	b.Click("#map", 0.3, 4)
	b.Expect("#tooltip", "Volume 1,800 → 1,440 veh/h (−360)")
	b.Expect("#link-flow figcaption", "Baseline out 1,800")
	b.Choose("Δ Delay")
	b.Expect("#tooltip", "Queue 15 → 0 veh (−15)")
	b.Choose("c")
	b.Expect("#link-detail", "only in the baseline")

	// Less is blue, and more is red.
	for rate, sign := range map[float64]float64{0.1: -1, 0.3: 1} {
		b.Open(reportOf(t, corridor(rate, 1, 1), &pb.ReportOptions{Baseline: corridor(0.2, 1, 1)}))
		if _, redness := b.MapColumn(0.8); sign*redness < 60 {
			t.Errorf("%v veh/s against 0.2 has a redness of %v", rate, redness)
		}
	}
}

// Both links let out 720 veh/h. Against 1,080, the GEH is 360 / sqrt(900) = 12. With one
// exact count, the RMSE is 360 / sqrt(2), and R² is 1 - 360² / (2 x 180²).
func TestCountsInChromium(t *testing.T) {
	b := report.StartBrowser(t)
	b.Open(reportOf(t, corridor(0.2, 1, 1, 1), &pb.ReportOptions{Counts: []*pb.LinkCount{
		{Link: "AB", StartS: 300, EndS: 1200, CountVeh: 180},
		{Link: "BC", StartS: 300, EndS: 1200, CountVeh: 270},
	}}))
	b.Expect("#count-facts", "Counts2 on 2 linksGEH under 550 %RMSE255 veh/hR²-1.000 Modelled / observed0.800")
	b.Expect("#misfit-table tbody", "BC0:05:00 to 0:20:001,08072012AB0:05:00 to 0:20:007207200")
	b.Hover("#map", 0.5, 4)
	b.Expect("#tooltip", "Observed 1,080, modelled 720 veh/h, GEH 12")
	b.Hover("#map", 0.8, 2)
	b.Expect("#tooltip", "No count")
	b.Keep("counts")

	// Both axes end at 1.06 x 1,080, and the plot is about 270 pixels high.
	b.Click("#map", 0.2, 4)
	b.Expect("#link-title", "AB")
	b.Hover("#count-plot .u-over", 1/1.06, -35)
	b.Expect("#count-plot figcaption", "BC · 0:05:00 to 0:20:00 · GEH 12")
	b.Click("#count-plot .u-over", 1/1.06, -35)
	b.Expect("#link-title", "BC")
	b.Expect("#link-flow figcaption", "Out 720Observed 1,080")
}
