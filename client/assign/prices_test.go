package assign_test

import (
	"slices"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/linkwave/linkwave/client/assign"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// Programs use solutions as keys and compare them.
var _ = map[assign.Solution]bool{}

func TestATollActsLikeTheTimeThatItIsWorth(t *testing.T) {
	// The long route is 240 s slower, and the toll on the short one is worth 60 s. That
	// leaves the 180 s of TestTwoRoutesReachTheClosedForm.
	scenario := twoRoutes(2)
	scenario.Network.Links[1] = road("long", "a", "b", 440, 2)
	scenario.Controls = &pb.Controls{Tolls: []*pb.Toll{{Link: "short", Amount: 0.6}}}
	scenario.Settings.ValueOfTimePerH = 36
	solution := solve(t, scenario, assign.Options{Gap: 1e-8})
	checkRates(t, ratesOn(solution.Scenario, "short"), []float64{1, 1, 0, 0.6, 0.2, 0.6}, 1e-4)
	checkFreshGap(t, solution)
}

func TestThoseWhoValueTimePayTheToll(t *testing.T) {
	// The toll saves 180 s. It is worth 90 s to the hurried, and 540 s to the thrifty.
	scenario := twoRoutes(2)
	scenario.Network.VehicleClasses = []*pb.VehicleClass{{Id: "hurried", ValueOfTimePerH: 60}, {Id: "thrifty", ValueOfTimePerH: 10}}
	scenario.Controls = &pb.Controls{Tolls: []*pb.Toll{{Link: "short", Amount: 1.5}}}
	scenario.Demand.Trips = []*pb.Trips{
		{Origin: "a", Destination: "b", VehicleClass: "hurried", RatesVps: []float64{0.3}},
		{Origin: "a", Destination: "b", VehicleClass: "thrifty", RatesVps: []float64{0.5}},
	}
	solution := solve(t, scenario, assign.Options{Gap: 1e-9})
	checkRates(t, ratesOn(solution.Scenario, "short"), []float64{0.3}, 1e-9)
	checkNear(t, "the cost", solution.Assignment.GetTotalCostVehS(), 24*290+40*380, 1e-9)
}

func TestVickreysBottleneck(t *testing.T) {
	const trips, capacity, value, early, late, free = 900, 0.5, 20.0, 10.0, 40.0, 50
	solution := solve(t, &pb.Scenario{
		Network: &pb.Network{Links: []*pb.Link{road("road", "a", "b", free, capacity)}},
		Demand: &pb.Demand{IntervalS: 30, DepartureChoices: []*pb.DepartureChoice{{
			Origin: "a", Destination: "b", TripsVeh: trips, ArrivalStartS: 2400, ArrivalEndS: 2400,
			EarlyCostPerH: early, LateCostPerH: late, DepartureEndS: 3600,
		}}},
		Settings: &pb.Settings{ValueOfTimePerH: value},
	}, assign.Options{Gap: 1e-3})
	// Each pays early x late / (early + late) for the time that the bottleneck needs, half of it in the queue.
	each := early * late / (early + late) * trips / capacity / value
	checkNear(t, "a trip's cost", solution.Assignment.GetTotalCostVehS()/trips, free+each, 0.01)
	checkNear(t, "a trip's delay", solution.Assignment.GetSummary().GetTotalDelayVehS()/trips, each/2, 0.01)
	checkFreshGap(t, solution)
}

func TestAComparisonTellsAGainFromNone(t *testing.T) {
	baseline := twoRoutes(2)
	for link, significant := range []bool{true, false} {
		plan := proto.CloneOf(baseline)
		plan.Network.Links[link].CapacityVps, plan.Network.Links[link].JamDensityVpm = 4, 2
		plans, err := assign.Compare(t.Context(), connect(t), baseline, plan, assign.Options{Gap: 1e-7})
		if err != nil {
			t.Fatal(err)
		}
		if change := plans.Comparison.GetTravelTime(); change.GetSignificant() != significant || significant && change.GetChangeVehS() > 0 {
			t.Errorf("widening link %d: %v", link, change)
		}
		idOfShort := func(s *assign.Solution) string {
			routes := s.Scenario.GetRoutes()
			return routes[slices.IndexFunc(routes, func(r *pb.Route) bool { return r.GetLinks()[0] == "short" })].GetId()
		}
		if a, b := idOfShort(plans.Baseline), idOfShort(plans.Plan); a != b {
			t.Errorf("one path is %q and %q", a, b)
		}
	}
}

func TestTheOptimumFillsABottleneckAndTollsIt(t *testing.T) {
	// The short road takes its capacity, and the long one the rest. In the last interval of
	// T = 150 s, x more on the short road save 180 x, and queue for T x / 2 + x² / (2 x 0.4).
	// Before that, a place on the short road is worth the 180 s that it saves.
	const x = (180 - 75) * 0.4
	scenario := twoRoutes(2)
	scenario.Demand.IntervalS, scenario.Demand.Trips[0].RatesVps = 150, slices.Repeat([]float64{1}, 8)
	scenario.Settings = &pb.Settings{ValueOfTimePerH: 3600}
	solution := solve(t, scenario, assign.Options{Objective: pb.Objective_OBJECTIVE_SYSTEM})
	checkNear(t, "the travel time", solution.Assignment.GetSummary().GetTotalTravelTimeVehS(), 480*200+720*380-x*x/0.8, 0.002)
	inner := 0
	for _, toll := range solution.ExternalCosts.GetTolls() {
		if toll.GetLink() == "short" && toll.GetStartS() >= 150 && toll.GetEndS() <= 900 {
			t.Log(toll)
			checkNear(t, "a toll", toll.GetAmount(), 180, 0.1)
			inner++
		}
	}
	if inner != 5 {
		t.Errorf("%d of the five inner intervals have a toll", inner)
	}
}
