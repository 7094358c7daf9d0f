package server

import (
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/proto"

	"github.com/linkwave/linkwave/internal/testkit/fixture"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/faults"
)

func TestLoadMatchesTheBottleneckClosedForm(t *testing.T) {
	output := newRig(t, Limits{}).load(t, fixture.Bottleneck(), nil)
	if h := output.header(); h.GetLinkCount() != 3 || h.GetRouteCount() != 2 || h.GetIntervalCount() != 2 || h.GetReplica() != "here:1" {
		t.Errorf("header %v", h)
	}
	steps := output.steps()
	if len(steps) != 7 || output[1].GetInitial() == nil {
		t.Fatalf("%d steps", len(steps))
	}
	for n, step := range steps {
		time := 50 * float64(n)
		if step.GetNumber() != uint64(n) || step.GetTimeS() != time {
			t.Errorf("step %d is number %d at %v s", n, step.GetNumber(), step.GetTimeS())
		}
		wantClose(t, "F of a", step.GetLinks().GetCumulativeInVeh()[0], min(0.8*time, 80))
		wantClose(t, "G of a", step.GetLinks().GetCumulativeOutVeh()[0], min(max(0.5*(time-50), 0), 80))
		wantClose(t, "arrived", step.GetTotals().GetArrivedVeh(), min(max(0.5*(time-100), 0), 80))
	}
	for i, want := range [][]float64{{130, 110}, {100, 100}} {
		for k, time := range want {
			wantClose(t, "route time", output.routes()[i].GetTravelTimesS()[k], time)
		}
	}
	wantClose(t, "delay", output.summary().GetTotalDelayVehS(), 2400)
	wantClose(t, "travel time", output.summary().GetTotalTravelTimeVehS(), 80*100+2400)
}

func TestStepsCarryTheChosenLinksAndFields(t *testing.T) {
	selection := everyField()
	selection.Links = []string{"b", "a"}
	output := newRig(t, Limits{}).load(t, fixture.Bottleneck(), &pb.Outputs{Steps: selection})
	// At 100 s, 80 have entered a, 40 would have left it at free speed, and 25 have.
	// Each link's 250 places reach its entry with the wave, in 450 s on b and 200 s on a.
	at100 := output.steps()[2].GetLinks()
	for name, c := range map[string]struct{ got, want []float64 }{
		"in": {at100.CumulativeInVeh, []float64{25, 80}}, "out": {at100.CumulativeOutVeh, []float64{0, 25}},
		"queue": {at100.QueueVeh, []float64{0, 15}}, "on link": {at100.OnLinkVeh, []float64{25, 55}},
		"inflow": {at100.InflowVps, []float64{0.5, 0.8}}, "outflow": {at100.OutflowVps, []float64{0, 0.5}},
		"demand": {at100.DemandVps, []float64{0.5, 1}}, "supply": {at100.SupplyVps, []float64{0.5, 1}},
		"waiting": {at100.WaitingVeh, []float64{0, 0}}, "delay": {at100.DelayVehS, []float64{0, 15 * 50 / 2}},
		"vacancy": {at100.VacancyVeh, []float64{250*100/450. - 25, 250*100/200. - 80}},
	} {
		for i := range c.want {
			wantClose(t, name, c.got[i], c.want[i])
		}
	}
	if len(output.routes()) != 0 {
		t.Error("route times came unasked")
	}
}

func TestLinkTimesAndMeanRouteTimes(t *testing.T) {
	s := fixture.Bottleneck()
	s.Settings.RouteTimeRule = pb.RouteTimeRule_ROUTE_TIME_RULE_MEAN
	output := newRig(t, Limits{}).load(t, s, &pb.Outputs{
		RouteTimes: pb.RouteTimesForm_ROUTE_TIMES_FORM_BY_ID, LinkTimes: &pb.LinkTimesQuery{Links: []string{"a"}, IntervalS: 40},
	})
	// The delay on a rises to 60 s for entry at 100 s, and is gone at 160 s.
	wantClose(t, "first mean", output.routes()[0].GetTravelTimesS()[0], 130)
	wantClose(t, "second mean", output.routes()[0].GetTravelTimesS()[1], 100+60*60/2/100)
	table := output[2].GetLinkTimes().GetLinks()[0].GetTravelTimesS()
	if len(table) != 8 {
		t.Fatalf("table %v", table)
	}
	for i, time := range table {
		entry := 40 * float64(i)
		wantClose(t, "time on a", time, 50+max(0, min(0.6*entry, 160-entry)))
	}
}

// Link x is jammed until its exit opens at 110 s and the wave has crossed it, in 90 s.
// Trips that end at B are let in from 120 s. Those for b wait for neither.
func TestLinkTimesListTheTurnsThatWait(t *testing.T) {
	s := fixture.Bottleneck()
	s.Network.Links = append(s.Network.Links, testLink("x", "B", "X", 200, 0.5))
	s.Routes = append(s.Routes, &pb.Route{Id: "minor", Links: []string{"a", "x"}})
	s.Demand.Routes = []*pb.RouteDemand{{Route: "narrow", RatesVps: []float64{0.4}}}
	s.InitialState = &pb.InitialState{Links: []*pb.InitialLink{{
		Link: "x", Segments: []*pb.Segment{{ToM: 200, DensityVpm: 0.25}}, Routes: []*pb.RouteShare{{Route: "minor", Share: 1}},
	}}}
	s.Controls = &pb.Controls{
		ExitCapacities:        []*pb.LinkCapacity{{Link: "x", EndS: 110}},
		DestinationCapacities: []*pb.DestinationCapacity{{Node: "B", EndS: 120}},
	}
	tables := newRig(t, Limits{}).load(t, s, &pb.Outputs{LinkTimes: &pb.LinkTimesQuery{Links: []string{"a", "c"}, IntervalS: 40}})[1].GetLinkTimes()
	opens := map[string]float64{"x": 200, "": 120}
	if len(tables.GetTurns()) != len(opens) {
		t.Fatalf("got %v", tables.GetTurns())
	}
	for _, turn := range tables.GetTurns() {
		if turn.GetFromLink() != "a" || len(turn.GetWaitsS()) != 8 {
			t.Fatalf("got %v", turn)
		}
		for i, wait := range turn.GetWaitsS() {
			wantClose(t, "the time on a", tables.GetLinks()[0].GetTravelTimesS()[i], 50)
			wantClose(t, "the wait for "+turn.GetToLink(), wait, max(0, opens[turn.GetToLink()]-50-40*float64(i)))
		}
	}
}

func TestTheLastReportIsAtTheHorizon(t *testing.T) {
	s := fixture.Bottleneck()
	s.Settings.HorizonS = 170
	output := newRig(t, Limits{}).load(t, s, nil)
	steps := output.steps()
	if last := steps[len(steps)-1]; last.GetNumber() != 4 || last.GetTimeS() != 170 || len(steps) != 5 {
		t.Errorf("%d steps, the last being %v", len(steps), last)
	}
	// Only the trip that leaves on the bypass at 50 s has ended by then.
	if got := output.summary().GetEstimatedRouteTimes(); got != 3 || !slices.Equal(output.routes()[1].GetEstimatedIntervals(), []uint32{1}) {
		t.Errorf("%d estimates in %v", got, output.routes())
	}
}

// ringRoad is four links in a circle, each with trips that go three links round.
func ringRoad() *pb.Scenario {
	s := &pb.Scenario{Network: &pb.Network{}, Demand: &pb.Demand{IntervalS: 1200}, Settings: &pb.Settings{}}
	name := func(i int) string { return fmt.Sprint(i % 4) }
	for i := range 4 {
		s.Network.Links = append(s.Network.Links, testLink(name(i), name(i), name(i+1), 200, 1))
		s.Routes = append(s.Routes, &pb.Route{Id: name(i), Links: []string{name(i), name(i + 1), name(i + 2), name(i + 3)}})
		s.Demand.Routes = append(s.Demand.Routes, &pb.RouteDemand{Route: name(i), RatesVps: []float64{1}})
	}
	return s
}

func TestWhereALoadingStops(t *testing.T) {
	r := newRig(t, Limits{})
	closed := fixture.Bottleneck()
	closed.Controls = &pb.Controls{ExitCapacities: []*pb.LinkCapacity{{Link: "a", EndS: 1e9}}}
	for _, c := range []struct {
		name     string
		scenario *pb.Scenario
		settings *pb.Settings
		reason   pb.StopReason
		from, to float64
	}{
		{"the last arrives at 260 s", fixture.Bottleneck(), &pb.Settings{ReportIntervalS: 50}, pb.StopReason_STOP_REASON_EMPTY, 300, 300},
		{"empty at an odd horizon", fixture.Bottleneck(), &pb.Settings{ReportIntervalS: 50, HorizonS: 270, UntilEmpty: true}, pb.StopReason_STOP_REASON_EMPTY, 270, 270},
		{"a closed road", closed, &pb.Settings{MaxHorizonS: 1010}, pb.StopReason_STOP_REASON_HORIZON, 1010, 1010},
		{"stop on gridlock", ringRoad(), &pb.Settings{StopOnGridlock: true}, pb.StopReason_STOP_REASON_GRIDLOCK, 60, 1140},
		{"gridlock never empties", ringRoad(), nil, pb.StopReason_STOP_REASON_GRIDLOCK, 1200, 3600},
	} {
		c.scenario.Settings = c.settings
		summary := r.load(t, c.scenario, nil).summary()
		gridlock := c.reason == pb.StopReason_STOP_REASON_GRIDLOCK
		if summary.GetStopReason() != c.reason || summary.GetTimeS() < c.from || summary.GetTimeS() > c.to ||
			summary.GetGridlocked() != gridlock || gridlock && len(summary.GetGridlock().GetLinks()) != 4 {
			t.Errorf("%s: %v", c.name, summary)
		}
	}
}

func TestClassesAreSplitOnRequest(t *testing.T) {
	s := fixture.Bottleneck()
	s.Network.VehicleClasses = []*pb.VehicleClass{{Id: "car"}, {Id: "truck", Pce: 2, MaxSpeedMps: 10}}
	s.Routes[1].VehicleClass = "truck"
	s.Demand.Routes = append(s.Demand.Routes, &pb.RouteDemand{Route: "bypass", RatesVps: []float64{0.1}})
	output := newRig(t, Limits{}).load(t, s, &pb.Outputs{Steps: everyField(), RouteTimes: pb.RouteTimesForm_ROUTE_TIMES_FORM_BY_ID})
	trucks := output.steps()[5].GetClasses()[1]
	wantClose(t, "trucks out of c at 250 s", trucks.GetCumulativeOutVeh()[2], 5)
	wantClose(t, "trucks into a", trucks.GetCumulativeInVeh()[0], 0)
	wantClose(t, "a truck's time", output.routes()[1].GetTravelTimesS()[0], 200)
	wantClose(t, "trucks arrived", output.summary().GetClasses()[1].GetArrivedVeh(), 10)
	if class := output.routes()[1].GetVehicleClass(); class != "truck" {
		t.Errorf("class %q", class)
	}
}

func TestLargeOutputsComeInPartsThatAStockClientTakes(t *testing.T) {
	const links, intervals = 45_000, 15 // 4 MB a step, 5.4 MB of route times
	s := &pb.Scenario{
		Network: &pb.Network{}, PackedRoutes: &pb.PackedRoutes{}, Settings: &pb.Settings{HorizonS: 60, TimeStepS: 20},
		Demand: &pb.Demand{IntervalS: 10, Routes: []*pb.RouteDemand{{Route: "44999", RatesVps: slices.Repeat([]float64{0.5}, intervals)}}},
	}
	for i := range links {
		s.Network.Links = append(s.Network.Links, testLink(fmt.Sprint(i), fmt.Sprint("from", i), fmt.Sprint("to", i), float64(400+i%100*20), 1))
		s.PackedRoutes.LinkCounts, s.PackedRoutes.LinkIndices = append(s.PackedRoutes.LinkCounts, 1), append(s.PackedRoutes.LinkIndices, uint32(i))
	}
	r := newRig(t, Limits{})
	output := r.load(t, s, &pb.Outputs{Steps: everyField(), RouteTimes: pb.RouteTimesForm_ROUTE_TIMES_FORM_BY_ID, LinkTimes: &pb.LinkTimesQuery{IntervalS: 10}})
	var entered []float64
	for _, part := range output.steps()[2:] {
		if int(part.GetFirstLink()) != len(entered) {
			t.Fatalf("a part starts at link %d, after %d", part.GetFirstLink(), len(entered))
		}
		entered = append(entered, part.GetLinks().GetCumulativeInVeh()...)
		if part.GetMore() != (len(entered) < links) {
			t.Errorf("more is %v after %d links", part.GetMore(), len(entered))
		}
	}
	wantClose(t, "F of the last link", entered[links-1], 30)
	var packed []byte
	tables := 0
	for _, part := range append(r.load(t, s, &pb.Outputs{RouteTimes: pb.RouteTimesForm_ROUTE_TIMES_FORM_PACKED}), output...) {
		if times := part.GetPackedRouteTimes(); times != nil && int(times.GetFirstRoute())*8*intervals == len(packed) {
			packed = append(packed, times.GetTravelTimesS()...)
		}
		tables += len(part.GetLinkTimes().GetLinks())
	}
	routes := output.routes()
	if len(routes) != links || len(packed) != 8*links*intervals || tables != links {
		t.Fatalf("%d routes, %d packed bytes, %d tables", len(routes), len(packed), tables)
	}
	for i, route := range routes {
		want := float64(20 + i%100)
		wantClose(t, "time by id", route.GetTravelTimesS()[intervals-1], want)
		wantClose(t, "packed time", math.Float64frombits(binary.LittleEndian.Uint64(packed[8*i*intervals:])), want)
	}
}

func TestOneAnswerNamesTheFaultsOfEveryPart(t *testing.T) {
	s := fixture.Bottleneck()
	for i := range 5000 {
		s.Network.Links = append(s.Network.Links, testLink(fmt.Sprint("道", i), "X", "Y", -1, 1))
	}
	s.Routes[0].Links = []string{"b", "a"}
	s.Demand.Routes[0].RatesVps[1] = math.NaN()
	s.Settings.HorizonS = math.Inf(1)
	_, err := readAll(newRig(t, Limits{}).Load(t.Context(), &pb.LoadRequest{Scenario: s, Outputs: &pb.Outputs{Steps: &pb.StepSelection{Links: []string{"z"}}}}))
	wantStatus(t, err, codes.InvalidArgument, "5004 faults", `link "道0"`, `route "narrow": there is a gap`, "more")
	for _, field := range []string{
		"scenario.network.links[3].length_m", "scenario.routes[0].links[1]", "scenario.demand.routes[0].rates_vps[1]",
		"scenario.settings.horizon_s", "outputs.steps.links[0]",
	} {
		if !slices.ContainsFunc(faults.Of(err), func(f faults.Fault) bool { return f.Field == field }) {
			t.Errorf("no fault names %s", field)
		}
	}
}

func TestStoredContentLoadsLikeInlineContent(t *testing.T) {
	r, ctx, inline := newRig(t, Limits{}), t.Context(), town(2, 4, 30)
	network := must(r.PutNetwork(ctx, &pb.PutNetworkRequest{Network: inline.Network})).GetNetworkId()
	routes := must(r.PutRoutes(ctx, &pb.PutRoutesRequest{NetworkId: network, Routes: inline.Routes})).GetRouteSetId()
	want := r.load(t, inline, nil).results()
	wantSameBits(t, "stored routes", r.load(t, &pb.Scenario{RouteSetId: routes, Demand: inline.Demand, Settings: inline.Settings}, nil).results(), want)
	wantSameBits(t, "stored network", r.load(t, &pb.Scenario{NetworkId: network, Routes: inline.Routes, Demand: inline.Demand, Settings: inline.Settings}, nil).results(), want)

	other := newRig(t, Limits{})
	_, err := readAll(other.Load(ctx, &pb.LoadRequest{Scenario: &pb.Scenario{RouteSetId: routes}}))
	wantStatus(t, err, codes.NotFound, "scenario.route_set_id", "PutRoutes")
	if again := must(other.PutNetwork(ctx, &pb.PutNetworkRequest{Network: inline.Network})).GetNetworkId(); again != network {
		t.Errorf("one network has ids %s and %s", network, again)
	}
	if fewer := must(other.PutRoutes(ctx, &pb.PutRoutesRequest{NetworkId: network, Routes: inline.Routes[1:]})).GetRouteSetId(); fewer == routes {
		t.Error("two route sets share an id")
	}
	changed := proto.CloneOf(inline.Network)
	changed.Links[0].LengthM++
	second := must(r.PutNetwork(ctx, &pb.PutNetworkRequest{Network: changed})).GetNetworkId()
	_, err = readAll(r.Load(ctx, &pb.LoadRequest{Scenario: &pb.Scenario{NetworkId: second, RouteSetId: routes}}))
	wantStatus(t, err, codes.InvalidArgument, "scenario.network_id")
}

func TestCancellingALoadFreesIt(t *testing.T) {
	r, request := newRig(t, Limits{Steps: 1e9, Work: 1e15, MemoryBytes: 1 << 40}), &pb.LoadRequest{Scenario: fixture.Bottleneck(), Outputs: &pb.Outputs{}}
	request.Scenario.Settings = &pb.Settings{TimeStepS: 1, HorizonS: 1e9, ReportIntervalS: 1e9}
	ctx, cancel := context.WithCancel(t.Context())
	must(must(r.Load(ctx, request)).Recv())
	eventually(t, "it computes", func() bool { return r.server.Stats().Running == 1 })
	cancel()
	eventually(t, "all is freed", func() bool { return r.server.Stats() == Stats{} })
}

func TestDefaultsAndRepairsAreStated(t *testing.T) {
	s := fixture.Bottleneck()
	s.Network.Links[2].LengthM, s.Settings = 0, &pb.Settings{TimeStepS: 7, HorizonS: 60, CohortSpanS: 30}
	notices := strings.Join(newRig(t, Limits{}).load(t, s, nil).header().GetNotices(), "\n")
	for _, want := range []string{"shortened from 7 s", "No report interval", "within up to 30 s share", `points`, `link "c"`, "32 vehicles want to depart after"} {
		if !strings.Contains(notices, want) {
			t.Errorf("%q is not in\n%s", want, notices)
		}
	}
}
