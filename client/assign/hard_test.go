package assign_test

import (
	"cmp"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/linkwave/linkwave/client"
	"github.com/linkwave/linkwave/client/assign"
	"github.com/linkwave/linkwave/internal/files/scenariofile"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

var methods = map[string]assign.Method{"newton": assign.Newton, "msa": assign.MSA, "logit": assign.Logit}

func readScenario(t *testing.T, path string) *pb.Scenario {
	t.Helper()
	scenario := &pb.Scenario{}
	if _, err := scenariofile.Read(path, scenario); err != nil {
		t.Fatal(err)
	}
	return scenario
}

func summaryOf(t *testing.T, scenario *pb.Scenario) *pb.Summary {
	t.Helper()
	result, err := connect(t).Run(t.Context(), scenario, client.RunOptions{Outputs: &pb.Outputs{}})
	if err != nil {
		t.Fatal(err)
	}
	return result.GetSummary()
}

func checkNear(t *testing.T, what string, got, want, part float64) {
	t.Helper()
	if !(math.Abs(got-want) <= part*math.Abs(want)) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

// fork sends vehicles for 30 minutes over an approach of 50 s, and then one of two roads.
func fork(rate float64, first, second *pb.Link) *pb.Scenario {
	return &pb.Scenario{
		Network: &pb.Network{Links: []*pb.Link{road("approach", "home", "a", 50, 1.5), first, second, road("exit", "b", "work", 50, 1.5)}},
		Demand:  &pb.Demand{IntervalS: 600, Trips: []*pb.Trips{{Origin: "home", Destination: "work", RatesVps: []float64{rate, rate, rate}}}},
	}
}

func TestTrafficGoesRoundAClosure(t *testing.T) {
	for name, controls := range map[string]*pb.Controls{
		"entry for an hour": {EntryCapacities: []*pb.LinkCapacity{{Link: "bridge", EndS: 3600}}},
		"entry for ever":    {EntryCapacities: []*pb.LinkCapacity{{Link: "bridge", EndS: 1e6}}},
		"exit for ever":     {ExitCapacities: []*pb.LinkCapacity{{Link: "bridge", EndS: 1e6}}},
	} {
		for methodName, method := range methods {
			t.Run(name+"/"+methodName, func(t *testing.T) {
				scenario := fork(0.4, road("bridge", "a", "b", 50, 1), road("detour", "a", "b", 150, 1))
				scenario.Controls = controls
				a := solve(t, scenario, assign.Options{Method: method}).Assignment
				checkNear(t, "the travel time", a.GetSummary().GetTotalTravelTimeVehS(), 720*250, 1e-9)
				if a.GetRelativeGap() > 1e-12 || len(a.GetIterations()) > 2 {
					t.Errorf("want an equilibrium at once: %v", a.GetIterations())
				}
			})
		}
	}
}

func TestAQueueBesideAnEmptyRoadIsNamed(t *testing.T) {
	for rate, want := range map[float64]bool{1.2: true, 0.4: false} {
		scenario := fork(rate, road("narrow", "a", "b", 50, 0.5), road("wide", "a", "b", 55, 1.5))
		notices := solve(t, scenario, assign.Options{}).Assignment.GetNotices()
		got := slices.ContainsFunc(notices, func(notice string) bool {
			return strings.Contains(notice, `"approach"`) && strings.Contains(notice, `"narrow"`) && strings.Contains(notice, `"wide"`)
		})
		if got != want {
			t.Errorf("at %v vehicles a second the notices are %q", rate, notices)
		}
	}
}

func TestLogitHasRoutesToChooseWithoutQueues(t *testing.T) {
	scenario := &pb.Scenario{
		Network: &pb.Network{Links: []*pb.Link{road("p", "a", "b", 100, 1), road("q", "a", "b", 100, 1), road("r", "a", "b", 160, 1)}},
		Demand:  &pb.Demand{IntervalS: 300, Trips: []*pb.Trips{{Origin: "a", Destination: "b", RatesVps: []float64{0.2}}}},
	}
	for routes, want := range map[int]float64{2: 0.1, 3: 0.2 / (2 + 1/math.E)} {
		solution := solve(t, scenario, assign.Options{Method: assign.Logit, LogitRoutes: routes, Gap: 1e-7})
		checkRates(t, ratesOn(solution.Scenario, "p"), []float64{want}, 1e-6)
		checkRates(t, ratesOn(solution.Scenario, "q"), []float64{want}, 1e-6)
	}
}

// Every pair's quickest route goes three quarters round a ring, which then locks.
func TestFlowsThatClearRankAboveAGridlock(t *testing.T) {
	for _, bypassM := range []float64{1300, 6000} {
		scenario := readScenario(t, filepath.Join("testdata", "ring.json"))
		scenario.Settings = &pb.Settings{StopOnGridlock: true}
		for _, link := range scenario.GetNetwork().GetLinks() {
			if strings.HasPrefix(link.GetId(), "by") {
				link.LengthM = bypassM
			}
		}
		solution := solve(t, scenario, assign.Options{Iterations: 30})
		if !solution.Assignment.GetIterations()[0].GetGridlocked() {
			t.Error("the first flows do not lock")
		}
		solution.Scenario.Settings.StopOnGridlock = false
		checkNear(t, "the number that arrive", summaryOf(t, solution.Scenario).GetArrivedVeh(), 2880, 1e-6)
	}
}

func TestAGridlockWithNoWayOutIsSaidFirst(t *testing.T) {
	scenario := readScenario(t, filepath.Join("testdata", "ring.json"))
	scenario.Network.Links = slices.DeleteFunc(scenario.Network.Links, func(link *pb.Link) bool { return strings.HasPrefix(link.GetId(), "by") })
	notices := solve(t, scenario, assign.Options{Iterations: 3}).Assignment.GetNotices()
	if !strings.Contains(notices[0], "end in gridlock") || !strings.Contains(notices[0], "Lower the demand") {
		t.Errorf("notices: %q", notices)
	}
}

// Route "via" takes at least 240 s against 85 s, and any flow on it holds up "main".
func TestNoTraceStaysOnASlowRoute(t *testing.T) {
	// 720 + 18 trips of 85 s, and 360 of 70 s that wait 900 s on average for 0.1 vehicles a second.
	const want = 738*85 + 360*970
	scenario := readScenario(t, filepath.Join("testdata", "trace.json"))
	// Averages leave 1% on "via" after 100 loadings, which only the strict rule makes much of.
	checkNear(t, "the travel time by MSA", solve(t, scenario, assign.Options{Method: assign.MSA}).Assignment.GetSummary().GetTotalTravelTimeVehS(), want, 0.01)
	for _, minorShare := range []float64{0, 0.1} {
		scenario.Settings = &pb.Settings{MinorTurnShare: &minorShare}
		solution := solve(t, scenario, assign.Options{})
		checkRates(t, ratesOn(solution.Scenario, "p"), make([]float64, 6), 0)
		checkNear(t, "the travel time", solution.Assignment.GetSummary().GetTotalTravelTimeVehS(), want, 1e-4)
	}
}

// withoutTraces drops every flow under a millionth of its pair's in the interval.
func withoutTraces(s *pb.Scenario) *pb.Scenario {
	type choice struct {
		origin, destination, class string
		interval                   int
	}
	s = proto.CloneOf(s)
	links, pairs, demand := map[string]*pb.Link{}, map[string]choice{}, map[choice]float64{}
	for _, link := range s.GetNetwork().GetLinks() {
		links[link.GetId()] = link
	}
	for _, r := range s.GetRoutes() {
		first, last := links[r.GetLinks()[0]], links[r.GetLinks()[len(r.GetLinks())-1]]
		pairs[r.GetId()] = choice{cmp.Or(r.GetOrigin(), first.GetFromNode()), cmp.Or(r.GetDestination(), last.GetToNode()), r.GetVehicleClass(), 0}
	}
	for _, dropping := range []bool{false, true} {
		for _, row := range s.GetDemand().GetRoutes() {
			c := pairs[row.GetRoute()]
			for c.interval = range row.GetRatesVps() {
				if rate := &row.RatesVps[c.interval]; !dropping {
					demand[c] += *rate
				} else if *rate < 1e-6*demand[c] {
					*rate = 0
				}
			}
		}
	}
	return s
}

func TestTheResultIsTheLoadingOfFlowsWithoutTraces(t *testing.T) {
	for name, method := range methods {
		for seed := range uint64(2) {
			scenario := grid(seed)
			scenario.Controls.Signals = nil
			solution := solve(t, scenario, assign.Options{Method: method, Iterations: 12})
			if !proto.Equal(withoutTraces(solution.Scenario), solution.Scenario) {
				t.Errorf("%s, seed %d: there are traces", name, seed)
			}
			if got, want := summaryOf(t, solution.Scenario).GetTotalDelayVehS(), solution.Assignment.GetSummary().GetTotalDelayVehS(); got != want {
				t.Errorf("%s, seed %d: the delay is %v, but %v was reported", name, seed, got, want)
			}
		}
	}
}
