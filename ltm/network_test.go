package ltm_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/linkwave/linkwave/junction"
	"github.com/linkwave/linkwave/ltm"
)

func TestMergeSharesByPriority(t *testing.T) {
	for _, c := range []struct{ secondRate, secondPriority, wantSecond float64 }{{0.25, 0, 0.25}, {1, 0, 0.5}, {1, 3, 0.75}} {
		links := []ltm.Link{street(0, 2, 500, 1), street(1, 2, 500, 1), street(2, 3, 500, 1)}
		links[1].Priority = c.secondPriority
		run := steady(2, 3000, links, [][]int32{{0, 2}, {1, 2}}, 1, c.secondRate).runTo(2000)
		expect(t, "first", fieldOf(run, ltm.Outflow, 0), 1-c.wantSecond, 1e-9)
		expect(t, "second", fieldOf(run, ltm.Outflow, 1), c.wantSecond, 1e-9)
	}
}

func TestPlaceholderConnectorDoesNotWinTheMerge(t *testing.T) {
	connector := ltm.Link{From: 1, To: 2, FreeSpeed: 20, Capacity: 277, JamDensity: 0.1}
	links := []ltm.Link{street(0, 2, 500, 1), connector, street(2, 3, 500, 1)}
	run := steady(5, 3000, links, [][]int32{{0, 2}, {1, 2}}, 1, 1).runTo(2000)
	expect(t, "road", fieldOf(run, ltm.Outflow, 0), 0.5, 1e-9)
	expect(t, "connector", fieldOf(run, ltm.Outflow, 1), 0.5, 1e-9)
}

func TestPointLinkLimitsFlow(t *testing.T) {
	c := corridor(5, 1, []float64{500, 0, 500}, 3000, 0.8)
	c.links[1].Capacity = 0.3
	expect(t, "flow", fieldOf(c.runTo(1000), ltm.Outflow, 2), 0.3, 1e-9)
}

func TestFullExitHoldsBackOthersOnlyUnderEq27(t *testing.T) {
	links := []ltm.Link{street(0, 1, 600, 1), street(1, 2, 300, 0.1), street(1, 3, 300, 1), street(4, 1, 600, 0.5), street(1, 5, 300, 0.5)}
	c := steady(2, 3000, links, [][]int32{{0, 1}, {0, 2}, {3, 4}}, 0.2, 0.6, 0.3)
	// The slow branch takes a quarter of the approach, which so runs at 0.4 of capacity.
	for model, wantCrossing := range map[junction.Model]float64{junction.General: 0.3, junction.CriticalLevel: 0.4 * 0.5} {
		c.Options.Junction = model
		run := c.runTo(2000)
		expect(t, "fast branch", fieldOf(run, ltm.Inflow, 2), 0.3, 1e-9)
		expect(t, "crossing", fieldOf(run, ltm.Inflow, 4), wantCrossing, 1e-9)
	}
}

func TestPlatoonsKeepTheirOrder(t *testing.T) {
	links := []ltm.Link{street(0, 1, 3000, 1), street(1, 2, 300, 1), street(1, 3, 300, 1)}
	for _, span := range []float64{0, 70} {
		c := steady(2, 300, links, [][]int32{{0, 1}, {0, 2}}, 0.4, 0, 0, 0.4)
		c.Demand.Intervals, c.Options.CohortSpan = 2, span
		c.Controls.Exits = []ltm.Limit{{End: 800}, {End: 4000, Capacity: 0.1}}
		run := c.runTo(2000) // the first platoon of 120 has just left
		expect(t, "left", fieldOf(run, ltm.CumulativeIn, 1), 120, 1e-9)
		expect(t, "right", fieldOf(run, ltm.CumulativeIn, 2), 0, 1e-9)
	}
}

func ringRoad(rate float64) *testCase {
	var links []ltm.Link
	var routes [][]int32
	for i := range 4 {
		links = append(links, street(i, (i+1)%4, 200, 0.5), street(10+i, i, 200, 0.5))
		routes = append(routes, []int32{int32(2*i + 1), int32(2 * i), int32(2 * ((i + 1) % 4)), int32(2 * ((i + 2) % 4))})
	}
	return steady(2, 3600, links, routes, rate, rate, rate, rate)
}

func TestGridlockIsReported(t *testing.T) {
	run := ringRoad(0.4).runTo(7200)
	g := run.Gridlock()
	if g == nil || !slices.Equal(g.Cycle, []int{0, 2, 4, 6}) || g.Time <= 0 || g.Time >= 7200 {
		t.Fatalf("gridlock = %+v", g)
	}
	expect(t, "on the cycle", g.OnCycle, 4*25, 0.01)
	expect(t, "trapped", g.Trapped, 8*25, 0.01)
	if ringRoad(0.4).runTo(g.Time-60).Gridlock() != nil {
		t.Error("gridlock stood before the time reported")
	}
	if free := ringRoad(0.15).runTo(7200); free.Gridlock() != nil || !free.Empty() {
		t.Error("a ring below capacity locked")
	}
}

func TestBadInputIsRefusedByName(t *testing.T) {
	for want, spoil := range map[string]func(c *testCase){
		"link 1: length_m":      func(c *testCase) { c.links[1].Length = math.NaN() },
		"no congested branch":   func(c *testCase) { c.links[0].JamDensity = 0.01 },
		"gap before link 0":     func(c *testCase) { c.routes[0].Links = []int32{1, 0} },
		"there is no link 9":    func(c *testCase) { c.Controls.Exits = []ltm.Limit{{At: 9, End: 1}} },
		"route 0: rates_vps":    func(c *testCase) { c.Demand.Rates[0] = math.Inf(1) },
		"time_step_s":           func(c *testCase) { c.Options.Step = 0 },
		"above the jam density": func(c *testCase) { c.Initial = []ltm.InitialLink{{Segments: []ltm.Segment{{To: 1, Density: 1}}}} },
		"makes no pass 1":       func(c *testCase) { c.Initial = []ltm.InitialLink{{Shares: []ltm.Share{{Pass: 1, Share: 1}}}} },
	} {
		c := corridor(2, 1, []float64{100, 100}, 100, 0.5)
		spoil(c)
		network, err := ltm.NewNetwork(c.links, nil)
		var routes *ltm.Routes
		if err == nil {
			routes, err = ltm.NewRoutes(network, c.routes)
		}
		if err == nil {
			_, err = ltm.Start(routes, c.Input)
		}
		if !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestATrickleIntoAJamDoesNotFillMemory(t *testing.T) {
	links := []ltm.Link{street(0, 1, 200, 0.5), street(1, 2, 200, 0.5), street(1, 3, 200, 0.5)}
	c := steady(5, 100_000, links, [][]int32{{0, 1}, {0, 2}}, 0.001, 0.003)
	c.Options.CohortSpan, c.Controls.Exits = 60, []ltm.Limit{{End: 100_000, Capacity: 0.0001}}
	run := c.runTo(100_000)
	// A cohort for each period would make 10,000; the queue's log needs 24 bytes a step.
	if bytes := run.Bytes(); bytes > 1_500_000 {
		t.Errorf("the run holds %d bytes", bytes)
	}
	expect(t, "left", fieldOf(c.advance(run, 102_000), ltm.CumulativeOut, 1), 100, 1e-7)
	expect(t, "right", fieldOf(run, ltm.CumulativeOut, 2), 300, 1e-7)
}
