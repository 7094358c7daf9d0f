package main

import (
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"google.golang.org/protobuf/encoding/protojson"

	"github.com/linkwave/linkwave/internal/files/scenariofile"
	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// The scenarios in testdata/loading are small, and easy to get wrong. They run with default settings.

func sample(name string) string { return filepath.Join("testdata", "loading", name+".json") }

// changedSample returns the path of a sample with a change.
func changedSample(t *testing.T, name string, change func(*linkwavev1.Scenario)) string {
	t.Helper()
	scenario := &linkwavev1.Scenario{}
	if _, err := scenariofile.Read(sample(name), scenario); err != nil {
		t.Fatal(err)
	}
	change(scenario)
	return scenarioFile(t, scenario)
}

func runFile(t *testing.T, path string, flags ...string) *linkwavev1.Result {
	t.Helper()
	stdout, result := succeed(t, append([]string{"run", path, "--json"}, flags...)...), &linkwavev1.Result{}
	if err := protojson.Unmarshal([]byte(stdout), result); err != nil {
		t.Fatal(err)
	}
	return result
}

func delayOf(t *testing.T, path string, flags ...string) float64 {
	t.Helper()
	return runFile(t, path, flags...).GetSummary().GetTotalDelayVehS()
}

func checkNear(t *testing.T, what string, got, want, within float64) {
	t.Helper()
	if !(math.Abs(got-want) <= within) {
		t.Errorf("%s = %.10g, want %.10g within %g", what, got, want, within)
	}
}

func TestDelaysOfTheSamples(t *testing.T) {
	const (
		incident = 10.5 * (30 + 10.5/0.05) / 2           // 30 s at 0.45 - 0.1 veh/s leave 10.5 vehicles
		blocked  = 40.0 / 3 * (600 - (200.0/3-80.0/3)/2) // 13.3 trucks come over 66.7 s and leave over 26.7 s
		firstRed = 792 * 50 * 50 / (2 * 90 * (1 - 0.22/0.5))
		sideRoad = 0.1 * 1800 * 3600 / 2
	)
	for name, want := range map[string]struct{ delay, within float64 }{
		"capacity-drop-incident": {incident, 1e-6}, "capacity-drop-incident-split": {incident, 1e-6},
		"blocked-trucks": {blocked, 1}, "blocked-trucks-split": {blocked, 1},
		"green-wave":       {firstRed, 0.002 * firstRed},
		"huge-jam-density": {24 * 3600, 1e-6},
		"trace":            {sideRoad, 1e-4}, "trace-without": {sideRoad, 1e-6}, "trace-closed": {0, 1e-4},
	} {
		checkNear(t, name, delayOf(t, sample(name)), want.delay, want.within)
	}
}

func TestRouteTimesOfTheSamples(t *testing.T) {
	for name, times := range map[string][]float64{
		"two-blocks": {265}, "blocked-trucks": {790}, "blocked-trucks-split": {790},
		"connector-priority": {370, 290}, "connector-priority-unused-link": {370, 290}, "connector-priority-longer-connector": {370, 290},
		"trace": {75, 970, 310}, "trace-without": {75, 970, 310}, "trace-closed": {75, 925},
	} {
		routes := runFile(t, sample(name)).GetRoutes()
		for i, want := range times {
			checkNear(t, name+": "+routes[i].GetId(), routes[i].GetTravelTimesS()[0], want, 0.1)
		}
	}
}

// In the step in which a queue forms, classes share the exit by their flows and not by
// their order, so the error is in proportion to the step.
func TestCarsYieldToTrucksAtEachNode(t *testing.T) {
	const delay = 1775 + 1725 + 1275 + 825 // at each node, the cars get what the trucks leave
	for _, step := range []float64{5, 0.25} {
		result := runFile(t, sample("overtaking-split"), "--time-step", fmt.Sprint(step))
		checkNear(t, "delay", result.GetSummary().GetTotalDelayVehS(), delay, 0.004*step*delay)
		checkNear(t, "the middle car's time", result.GetRoutes()[0].GetTravelTimesS()[1], 450, step)
	}
}

func TestDefaultsResolveSignals(t *testing.T) {
	paths := map[string]string{"green wave": sample("green-wave")}
	for _, length := range []float64{30, 75} {
		for _, offset := range []float64{62, 0, 15, 31, 45} {
			paths[fmt.Sprint("bays of ", length, " m at offset ", offset)] = changedSample(t, "signal-bays", func(s *linkwavev1.Scenario) {
				for bay := range 2 {
					s.Network.Links[3+bay].LengthM, s.Controls.Signals[2+bay].OffsetS = length, offset
				}
			})
		}
	}
	for name, path := range paths {
		want := delayOf(t, path, "--time-step", "0.25", "--cohort-span", "0.25")
		checkNear(t, name, delayOf(t, path), want, 0.02*want)
	}
	checkNear(t, "delay with unused routes", delayOf(t, sample("signal-bays-with-unused-routes")), delayOf(t, sample("signal-bays")), 0)
}

func TestTravelTimeHasNoJumpsInARate(t *testing.T) {
	total := func(rate float64, flags ...string) float64 {
		path := changedSample(t, "staircase", func(s *linkwavev1.Scenario) { s.Demand.Routes[2].RatesVps[1] = rate })
		return runFile(t, path, flags...).GetSummary().GetTotalTravelTimeVehS()
	}
	// At 0.07 the route's last vehicle enters its second link just at a step.
	checkNear(t, "the rise over 2e-9 veh/s", total(0.07+1e-9)-total(0.07-1e-9), 0, 0.1)
	slope := func(h float64) float64 {
		return (total(0.0652+h, "--minor-turn-share", "1") - total(0.0652-h, "--minor-turn-share", "1")) / (2 * h)
	}
	checkNear(t, "a zipper's local slope over its wide one", slope(1e-6)/slope(1e-2), 1, 0.01)
}

func TestGridlockOfTheSamples(t *testing.T) {
	for _, c := range []struct {
		name, share string
		locked      bool
	}{
		{"gridlock-critical-level", "0.1", true},
		{"gridlock-trace", "0", true},
		{"gridlock-trace", "0.1", false},
		{"gridlock-false-alarm", "0", false},
		{"gridlock-false-alarm", "0.1", false},
	} {
		s := runFile(t, sample(c.name), "--stop-on-gridlock", "--minor-turn-share", c.share).GetSummary()
		if emptied := s.GetArrivedVeh() > 1079.999; s.GetGridlocked() != c.locked || emptied == c.locked {
			t.Errorf("%s at a share of %s: %v", c.name, c.share, s)
		}
	}
}

func TestClassesThatOverlapInsideALinkGetANotice(t *testing.T) {
	const notice = `caught up with slower ones inside link "a0"`
	_, stderr, _ := linkwave(t, "run", sample("overtaking"))
	checkContains(t, stderr, notice)
	checkContains(t, strings.Join(runFile(t, sample("overtaking")).GetNotices(), " "), notice)
	belowCapacity := changedSample(t, "overtaking", func(s *linkwavev1.Scenario) { s.Demand.Routes[0].RatesVps[1] = 0.1 })
	if notices := runFile(t, belowCapacity).GetSummary().GetNotices(); notices != nil {
		t.Errorf("a joint flow at capacity has the notices %q", notices)
	}
}

func TestSlowTrucksLowerAStationaryFlow(t *testing.T) {
	state := decodeState(t, succeed(t, "stationary", sample("stationary-slow-class"), "--json"))
	checkNear(t, "flow", *state.Links[0].Flow, 0.15/(1/15.0+1/3.75), 1e-9)
}
