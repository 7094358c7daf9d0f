package assign_test

import (
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/linkwave/linkwave/client"
	"github.com/linkwave/linkwave/client/assign"
	"github.com/linkwave/linkwave/internal/inprocess"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server"
)

func connect(t testing.TB) *client.Client {
	pipe := inprocess.Serve(server.New(server.Config{}))
	t.Cleanup(pipe.Close)
	c, err := client.Connect(pipe.Target, client.Config{Attempts: 1, DialOptions: pipe.DialOptions})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { c.Close() })
	return c
}

func solve(t testing.TB, scenario *pb.Scenario, options assign.Options) *assign.Solution {
	t.Helper()
	before := proto.CloneOf(scenario)
	solution, err := assign.Solve(t.Context(), connect(t), scenario, options)
	if err != nil {
		t.Fatal(err)
	}
	if !proto.Equal(before, scenario) {
		t.Error("the scenario was changed")
	}
	return solution
}

// checkFreshGap loads a solution's scenario on a new server.
func checkFreshGap(t testing.TB, solution *assign.Solution) {
	t.Helper()
	result, err := connect(t).Run(t.Context(), solution.Scenario, client.RunOptions{Outputs: &pb.Outputs{RelativeGap: true}})
	if err != nil {
		t.Fatal(err)
	}
	if got, want := result.GetSummary().GetRelativeGap(), solution.Assignment.GetRelativeGap(); math.Abs(got-want) > 1e-6*want+1e-12 {
		t.Errorf("loaded afresh, the gap is %v and not %v", got, want)
	}
}

func road(id, from, to string, seconds, capacity float64) *pb.Link {
	return &pb.Link{Id: id, FromNode: from, ToNode: to, LengthM: 20 * seconds, FreeSpeedMps: 20, CapacityVps: capacity, JamDensityVpm: capacity / 2}
}

// twoRoutes sends 1 vehicle a second over "short", of 200 s and 0.4 vehicles a
// second, or "long", of 380 s.
func twoRoutes(longCapacity float64) *pb.Scenario {
	return &pb.Scenario{
		Network:  &pb.Network{Links: []*pb.Link{road("short", "a", "b", 200, 0.4), road("long", "a", "b", 380, longCapacity)}},
		Demand:   &pb.Demand{IntervalS: 80, Trips: []*pb.Trips{{Origin: "a", Destination: "b", RatesVps: slices.Repeat([]float64{1}, 6)}}},
		Settings: &pb.Settings{TimeStepS: 2},
	}
}

// ratesOn adds up the departures of the routes that start on a link.
func ratesOn(s *pb.Scenario, link string) []float64 {
	sums := make([]float64, len(s.GetDemand().GetRoutes()[0].GetRatesVps()))
	for _, row := range s.GetDemand().GetRoutes() {
		route := s.GetRoutes()[slices.IndexFunc(s.GetRoutes(), func(r *pb.Route) bool { return r.GetId() == row.GetRoute() })]
		for i, rate := range row.GetRatesVps() {
			if route.GetLinks()[0] == link {
				sums[i] += rate
			}
		}
	}
	return sums
}

func checkRates(t *testing.T, got, want []float64, within float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= within }) {
		t.Errorf("rates %v, want %v", got, want)
	}
}

func TestTwoRoutesReachTheClosedForm(t *testing.T) {
	// With everyone on the short route, its wait grows by 1.5 s a second: to 120 s in
	// the first interval, and 240 s in the second, at whose midpoint it is the 180 s by
	// which the routes differ. It stays so at each later midpoint if the rates x obey
	// 240 + 40 (x2/0.4 - 1) = 180 and then x(k) + x(k+1) = 0.8, but x2 cannot be negative:
	// it is 0, the wait falls to 160 s, x3 = 0.6, and 0.2 and 0.6 follow.
	want := []float64{1, 1, 0, 0.6, 0.2, 0.6}
	solution := solve(t, twoRoutes(2), assign.Options{Gap: 1e-8})
	checkRates(t, ratesOn(solution.Scenario, "short"), want, 1e-4)
	checkFreshGap(t, solution)

	averaged := solve(t, twoRoutes(2), assign.Options{Method: assign.MSA, Iterations: 300})
	checkRates(t, ratesOn(averaged.Scenario, "short"), want, 0.05)
}

func TestQueuedRoutesShareByCapacity(t *testing.T) {
	scenario := twoRoutes(0.2)
	scenario.Network.Links[1].LengthM = scenario.Network.Links[0].LengthM
	for _, rule := range []pb.RouteTimeRule{pb.RouteTimeRule_ROUTE_TIME_RULE_MIDPOINT, pb.RouteTimeRule_ROUTE_TIME_RULE_MEAN} {
		scenario.Settings.RouteTimeRule = rule
		solution := solve(t, scenario, assign.Options{Gap: 1e-8})
		checkRates(t, ratesOn(solution.Scenario, "short"), slices.Repeat([]float64{2.0 / 3}, 6), 1e-4)
	}
}

func TestLogitReachesTheClosedForm(t *testing.T) {
	const scale = 100
	scenario := twoRoutes(2)
	scenario.Routes = []*pb.Route{{Id: "long", Links: []string{"long"}}}
	// In each interval, the rate x on the short route solves x = 1/(1 + exp((wait - 180)/scale)).
	var want []float64
	for wait := 0.0; len(want) < 6; {
		low, high := 0.0, 1.0
		for range 60 {
			if x := (low + high) / 2; x < 1/(1+math.Exp((max(wait+40*(x/0.4-1), 0)-180)/scale)) {
				low = x
			} else {
				high = x
			}
		}
		want, wait = append(want, low), max(wait+80*(low/0.4-1), 0)
	}
	solution := solve(t, scenario, assign.Options{Method: assign.Logit, LogitScale: scale, Gap: 1e-7})
	checkRates(t, ratesOn(solution.Scenario, "short"), want, 1e-5)
	checkFreshGap(t, solution)

	scenario.Network.Links[0] = road("short", "a", "b", 200, 2)
	solution = solve(t, scenario, assign.Options{Method: assign.Logit, LogitScale: scale, Gap: 1e-7})
	checkRates(t, ratesOn(solution.Scenario, "short"), slices.Repeat([]float64{1 / (1 + math.Exp(-1.8))}, 6), 1e-6)
}

func TestEachClassTakesItsOwnQuickestRoute(t *testing.T) {
	// Cars take 100 s on the bypass and 150 s through town; trucks 200 s and 150 s.
	town := &pb.Link{Id: "town", FromNode: "a", ToNode: "b", LengthM: 1500, FreeSpeedMps: 10, CapacityVps: 1, JamDensityVpm: 0.3}
	scenario := &pb.Scenario{
		Network: &pb.Network{
			Links:          []*pb.Link{road("bypass", "a", "b", 100, 1), town},
			VehicleClasses: []*pb.VehicleClass{{Id: "car"}, {Id: "truck", Pce: 2, MaxSpeedMps: 10}},
		},
		Routes: []*pb.Route{{Id: "2", Links: []string{"town"}}, {Id: "3", Links: []string{"bypass"}, VehicleClass: "truck"}},
		Demand: &pb.Demand{IntervalS: 100, Routes: []*pb.RouteDemand{{Route: "2", RatesVps: []float64{0.3, 0.2}}, {Route: "3", RatesVps: []float64{0.1}}}},
	}
	solution := solve(t, scenario, assign.Options{})
	checkRates(t, ratesOn(solution.Scenario, "bypass"), []float64{0.3, 0.2}, 1e-9)
	checkRates(t, ratesOn(solution.Scenario, "town"), []float64{0.1, 0}, 1e-9)
	checkFreshGap(t, solution)
}

func TestPackedRoutesKeepTheirIds(t *testing.T) {
	scenario := twoRoutes(2)
	scenario.PackedRoutes = &pb.PackedRoutes{LinkCounts: []uint32{1, 1}, LinkIndices: []uint32{0, 1}, Ids: []string{"1", ""}}
	scenario.Demand = &pb.Demand{IntervalS: 80, Routes: []*pb.RouteDemand{{Route: "1_2", RatesVps: []float64{0.3}}}}
	solution := solve(t, scenario, assign.Options{})
	if rows := solution.Scenario.GetDemand().GetRoutes(); len(rows) != 1 || rows[0].GetRoute() != "1" {
		t.Errorf("want everyone on the short route: %v", rows)
	}
	checkRates(t, ratesOn(solution.Scenario, "short"), []float64{0.3}, 1e-12)
	checkFreshGap(t, solution)
}

// grid is a congested town with classes, a zone, a signal, a closure, a banned turn,
// a connector, initial traffic, and demand in all three forms.
func grid(seed uint64) *pb.Scenario {
	const side = 4
	rng, network := rand.New(rand.NewPCG(seed, 2)), &pb.Network{
		VehicleClasses: []*pb.VehicleClass{{Id: "car"}, {Id: "truck", Pce: 2, SpeedFactor: 0.8}},
		Zones:          []*pb.Zone{{Id: "east", Nodes: []string{"3", "7"}}},
		BannedTurns:    []*pb.Turn{{FromLink: "4>5", ToLink: "5>9"}},
		Links:          []*pb.Link{road("gate", "home", "5", 0, 10)},
	}
	for a := range side * side {
		for _, b := range []int{a + 1, a + side} {
			if b < side*side && (b%side > 0 || b == a+side) {
				from, to, seconds, capacity := fmt.Sprint(a), fmt.Sprint(b), 30+40*rng.Float64(), 0.3+0.3*rng.Float64()
				network.Links = append(network.Links, road(from+">"+to, from, to, seconds, capacity), road(to+">"+from, to, from, seconds, capacity))
			}
		}
	}
	s := &pb.Scenario{
		Network: network, Routes: []*pb.Route{{Id: "1", Links: []string{"0>1", "1>2", "2>3"}, Destination: "east"}},
		Demand: &pb.Demand{
			IntervalS: 200, Routes: []*pb.RouteDemand{{Route: "1", RatesVps: []float64{0.1}}},
			Packed: &pb.PackedRates{Intervals: 1, RatesVps: binary.LittleEndian.AppendUint64(nil, math.Float64bits(0.2))},
		},
		Controls: &pb.Controls{
			Signals:        []*pb.Signal{{Link: "5>6", CycleS: 50, Greens: []*pb.Green{{EndS: 30}}}},
			ExitCapacities: []*pb.LinkCapacity{{Link: "9>10", StartS: 300, EndS: 500}},
		},
		InitialState: &pb.InitialState{Links: []*pb.InitialLink{{
			Link: "1>2", Segments: []*pb.Segment{{ToM: 300, DensityVpm: 0.05}}, Routes: []*pb.RouteShare{{Route: "1", Share: 1}},
		}}},
	}
	for i, origin := range []string{"home", "0", "4", "8", "12", "13"} {
		for _, destination := range []string{"east", "11", "15"} {
			rate := 0.04 + 0.06*rng.Float64()
			s.Demand.Trips = append(s.Demand.Trips, &pb.Trips{
				Origin: origin, Destination: destination, RatesVps: []float64{rate, 1.5 * rate, rate, rate / 2}, VehicleClass: []string{"", "car", "truck"}[i%3],
			})
		}
	}
	return s
}

// A signal makes a midpoint's time jump, so that there may be no equilibrium to reach.
func TestTownsWithoutSignalsConverge(t *testing.T) {
	for seed := range uint64(3) {
		scenario := grid(seed)
		scenario.Controls.Signals = nil
		if gap := solve(t, scenario, assign.Options{Gap: 1e-3}).Assignment.GetRelativeGap(); gap > 1e-3 {
			t.Errorf("seed %d: the gap is %v", seed, gap)
		}
	}
}

func TestEveryMethodKeepsTheTrips(t *testing.T) {
	for seed, method := range []assign.Method{assign.Newton, assign.MSA, assign.Logit} {
		scenario := grid(uint64(seed))
		solution := solve(t, scenario, assign.Options{Method: method, Iterations: 6})
		if a := solution.Assignment; a.GetRelativeGap() > a.GetIterations()[0].GetRelativeGap()/2 {
			t.Errorf("seed %d: little progress: %v", seed, a.GetIterations())
		}
		checkFreshGap(t, solution)
		left := map[string]float64{fmt.Sprint("0", "east", false, 0): 0.3}
		for _, trips := range scenario.GetDemand().GetTrips() {
			for i, rate := range trips.GetRatesVps() {
				left[fmt.Sprint(trips.GetOrigin(), trips.GetDestination(), trips.GetVehicleClass() == "truck", i)] += rate
			}
		}
		for _, row := range solution.Scenario.GetDemand().GetRoutes() {
			routes := solution.Scenario.GetRoutes()
			route := routes[slices.IndexFunc(routes, func(r *pb.Route) bool { return r.GetId() == row.GetRoute() })]
			origin, _, _ := strings.Cut(strings.Replace(route.GetLinks()[0], "gate", "home", 1), ">")
			_, end, _ := strings.Cut(route.GetLinks()[len(route.GetLinks())-1], ">")
			for i, rate := range row.GetRatesVps() {
				left[fmt.Sprint(origin, cmp.Or(route.GetDestination(), end), route.GetVehicleClass() == "truck", i)] -= rate
			}
		}
		for trips, rate := range left {
			if math.Abs(rate) > 1e-12 {
				t.Errorf("seed %d: %s has lost %v vehicles a second", seed, trips, rate)
			}
		}
	}
}

func TestSameFlowsAtAnyThreadCount(t *testing.T) {
	var demands []*pb.Demand
	for _, threads := range []uint32{1, 4} {
		scenario := grid(5)
		scenario.Settings = &pb.Settings{Threads: threads}
		demands = append(demands, solve(t, scenario, assign.Options{Iterations: 5}).Scenario.GetDemand())
	}
	if !proto.Equal(demands[0], demands[1]) {
		t.Error("the flows differ")
	}
}

func TestAnInterruptedSearchKeepsItsBest(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	least := math.Inf(1)
	solution, err := assign.Solve(ctx, connect(t), grid(1), assign.Options{Method: assign.MSA, OnIteration: func(it *pb.Iteration) {
		if least = min(least, it.GetRelativeGap()); it.GetNumber() == 4 {
			cancel()
		}
	}})
	if err != nil {
		t.Fatal(err)
	}
	if a := solution.Assignment; !a.GetInterrupted() || len(a.GetIterations()) != 4 || a.GetRelativeGap() != least {
		t.Errorf("want 4 iterations, interrupted, with a gap of %v: %v", least, a)
	}
	checkFreshGap(t, solution)
}

func TestTripsCutOffByTheHorizonAreStated(t *testing.T) {
	scenario := grid(1)
	scenario.Settings = &pb.Settings{HorizonS: 333}
	solution := solve(t, scenario, assign.Options{Iterations: 6})
	if notices := strings.Join(solution.Assignment.GetNotices(), " "); !strings.Contains(notices, "still on the way") {
		t.Errorf("notices: %s", notices)
	}
	checkFreshGap(t, solution)
}

func TestNothingToAssign(t *testing.T) {
	scenario := twoRoutes(1)
	scenario.Demand = nil
	if a := solve(t, scenario, assign.Options{}).Assignment; len(a.GetIterations()) != 1 || a.GetRelativeGap() != 0 {
		t.Errorf("got %v", a)
	}
	checkFreshGap(t, solve(t, scenario, assign.Options{Gap: -1, Iterations: 3}))
}

func TestBadInputIsNamed(t *testing.T) {
	c, backwards := connect(t), twoRoutes(1)
	backwards.Demand.Trips[0].Origin, backwards.Demand.Trips[0].Destination = "b", "a"
	for want, row := range map[string]struct {
		scenario *pb.Scenario
		options  assign.Options
	}{
		"Iterations":           {twoRoutes(1), assign.Options{Iterations: -1}},
		"LogitScale":           {twoRoutes(1), assign.Options{LogitScale: math.NaN()}},
		"method 9":             {twoRoutes(1), assign.Options{Method: 9}},
		"network_id":           {&pb.Scenario{NetworkId: "x"}, assign.Options{}},
		"trips[0].destination": {backwards, assign.Options{}},
	} {
		if solution, err := assign.Solve(t.Context(), c, row.scenario, row.options); solution != nil || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want an error about %s, got %v", want, err)
		}
	}
}
