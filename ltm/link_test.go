package ltm_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/linkwave/linkwave/ltm"
)

func TestFreeFlowTakesLengthOverSpeedAtAnyStep(t *testing.T) {
	lengths := []float64{0, 503, 4, 0, 0, 15, 0.3, 61, 1.1, 777, 0}
	free := (503 + 4 + 15 + 0.3 + 61 + 1.1 + 777) / 20
	for _, step := range []float64{0.5, 3, 10, 60, 300} {
		c := corridor(step, 0.5, lengths, 900, 0.5, 0.2) // the first at capacity
		run := c.runTo(4500)
		times, estimated := c.routeTimes(run, 1)
		for i, got := range times {
			expect(t, fmt.Sprint("step ", step, ": route time"), got, free, 1e-6)
			if estimated[i] {
				t.Errorf("step %g: interval %d is flagged", step, i)
			}
		}
		totals := run.Totals()
		expect(t, "arrived", totals.Arrived, 630, 1e-8)
		expect(t, "delay", totals.Delay, 0, 1e-5)
		expect(t, "total travel time", totals.TravelTime, 630*free, 1e-5)
	}
}

func TestTravelTimeCountsTripsUnderWay(t *testing.T) {
	// Until the first arrival at 150 s, the integral of 0.4 t.
	expect(t, "total travel time", corridor(4, 1, []float64{1000, 2000}, 600, 0.4).runTo(120).Totals().TravelTime, 0.2*120*120, 1)
}

func TestLinksStoreJamDensityTimesLength(t *testing.T) {
	c := corridor(10, 0.5, []float64{300, 4, 0, 15, 30, 200}, 2000, 0.4)
	c.Controls.Exits = []ltm.Limit{{At: 5, End: 2000}}
	run := c.runTo(2000)
	expect(t, "en route", run.Totals().EnRoute, 0.125*549, 1e-9)
	expect(t, "waiting", fieldOf(run, ltm.Waiting, 0), 800-0.125*549, 1e-9)
	if run.Gridlock() != nil {
		t.Error("a queue behind a closure is reported as gridlock")
	}
}

func TestEntryReopensWhenTheBackwardWaveArrives(t *testing.T) {
	c := corridor(2, 0.5, []float64{1000}, 2000, 0.4)
	c.Controls.Exits = []ltm.Limit{{At: 0, End: 1000}}
	run := c.runTo(1200) // L/W = 200 s after the exit opens
	expect(t, "entered", fieldOf(run, ltm.CumulativeIn, 0), 125, 1e-9)
	expect(t, "supply", fieldOf(run, ltm.LinkSupply, 0), 0.5, 1e-9)
	expect(t, "entered later", fieldOf(c.advance(run, 1300), ltm.CumulativeIn, 0), 175, 1e-9)
}

// A bottleneck of capacity mu for a time tau delays by (C-mu)(q-mu)tau^2 / 2(C-q),
// wherever it acts and wherever it falls between steps.
func TestTemporaryBottleneckDelay(t *testing.T) {
	limit := ltm.Limit{At: 1, Start: 601.3, End: 901.3, Capacity: 0.2}
	for name, controls := range map[string]ltm.Controls{
		"exit":      {Exits: []ltm.Limit{limit}},
		"entry":     {Entries: []ltm.Limit{limit}},
		"overlaps":  {Exits: []ltm.Limit{{At: 1, Start: 500, End: 700, Capacity: 1}, limit, {At: 1, Start: 650, End: 800, Capacity: 0.7}}},
		"at a node": {Destinations: []ltm.Limit{{At: 3, Start: limit.Start, End: limit.End, Capacity: 0.2}}},
	} {
		for _, middle := range []float64{0, 2000} {
			c := corridor(6, 1, []float64{3000, middle, 3000}, 1800, 0.6)
			c.Controls = controls
			expect(t, fmt.Sprint(name, ", ", middle, " m: delay"), c.runTo(2400).Totals().Delay, 0.8*0.4*300*300/(2*0.4), 1e-3)
		}
	}
}

func TestSignalGivesUniformDelayAtAnyStep(t *testing.T) {
	const cycle, red, flow, capacity, cycles = 90, 48.7, 0.15, 0.5, 20
	for _, step := range []float64{1, 6, 30} {
		c := corridor(step, capacity, []float64{1200}, 9000, flow)
		c.Controls.Signals = []ltm.Signal{{Cycle: cycle, Offset: -13, Greens: []ltm.Green{{Start: 20, End: cycle - red}, {End: 25}}}}
		run := c.runTo(900)
		before := run.Totals().Delay
		perCycle := (c.advance(run, 900+cycles*cycle).Totals().Delay - before) / cycles
		expect(t, fmt.Sprint("step ", step, ": delay in a cycle"), perCycle, flow*red*red/(2*(1-flow/capacity)), 1e-6)

		// One who comes 10 s into a red leaves 10 s of arrivals into the green.
		redStart := 10*cycle - 13 + cycle - red
		expect(t, "exit", run.Times().Pass(0, 0, redStart+10-60), redStart+red+10*flow/capacity, 1e-6)
	}
}

func TestUnusedRouteWaitsAtWhatIsClosed(t *testing.T) {
	c := corridor(5, 1, []float64{200, 200, 200}, 100, 0)
	c.Controls = ltm.Controls{
		Signals:      []ltm.Signal{{Link: 0, Cycle: 100, Greens: []ltm.Green{{End: 30}}}},
		Entries:      []ltm.Limit{{At: 2, End: 133}},
		Destinations: []ltm.Limit{{At: 3, Start: 140, End: 150}},
	}
	times, _ := c.routeTimes(c.runTo(400), 1)
	// Leaves at 50, green at 100, enters the last link at 133, is let in at 150.
	expect(t, "route time", times[0], 100, 1e-9)
}

func TestMeanRouteTimeOverAnInterval(t *testing.T) {
	// The wait of a departure at t is t/2, then 300 - t/2 once demand has stopped.
	c := corridor(2, 0.4, []float64{400}, 200, 0.6, 0)
	run := c.runTo(1000)
	midpoints, _ := c.routeTimes(run, 1)
	means, _ := c.routeTimes(run, 100)
	expect(t, "first midpoint", midpoints[0], 20+50, 1e-9)
	expect(t, "first mean", means[0], 20+50, 1e-9)
	// In the second interval the queue of 40 clears in 100 s, so the wait is 300 - t.
	expect(t, "second midpoint", midpoints[1], 20, 1e-9)
	expect(t, "second mean", means[1], 20+25, 1e-9)
}

func TestTripsCutOffGetAFlaggedEstimate(t *testing.T) {
	c := corridor(2, 0.4, []float64{400}, 200, 0.8, 0.8, 0.8)
	times, estimated := c.routeTimes(c.runTo(400), 1)
	if !slices.Equal(estimated, []bool{false, true, true}) {
		t.Errorf("estimated = %v", estimated)
	}
	for i, got := range times {
		expect(t, "route time", got, 20+100+200*float64(i), 1e-6) // a steady queue makes the estimate exact
	}
}

func TestTransonicInitialStateLeavesAtCapacity(t *testing.T) {
	c := corridor(4, 0.5, []float64{1000, 400}, 100, 0)
	c.Initial = []ltm.InitialLink{{Segments: []ltm.Segment{{To: 500, Density: 0.125}}, Shares: []ltm.Share{{Share: 1}}}}
	run := c.start()
	for until := 4.0; until <= 200; until += 4 {
		want := min(max(0, 0.5*(until-25)), 62.5)
		expect(t, fmt.Sprint("left by ", until), fieldOf(c.advance(run, until), ltm.CumulativeOut, 0), want, 1e-9)
	}
	// The first vehicle leaves at 25 s and the last at 150 s, and then 20 s remain.
	expect(t, "total travel time", run.Totals().TravelTime, 62.5*(87.5+20), 2)
}

func TestInitialJamBlocksTheEntryUntilItsWaveArrives(t *testing.T) {
	c := corridor(4, 0.5, []float64{1000}, 1000, 0.5)
	c.Initial = []ltm.InitialLink{{Segments: []ltm.Segment{{To: 510, Density: 0.125}}, Shares: []ltm.Share{{Share: 1}}}}
	expect(t, "entered", fieldOf(c.runTo(200), ltm.CumulativeIn, 0), 0.5*(200-510.0/5), 1e-9)
}

// Eq. 36 and 37 for a link whose downstream part beta is congested.
func TestStationaryStateInBothFormulations(t *testing.T) {
	const flow, capacity, length, jam = 0.3, 0.5, 1010, 0.125
	for _, beta := range []float64{0, 0.4, 1} {
		c := corridor(3, capacity, []float64{length}, 3000, flow)
		c.Controls.Exits = []ltm.Limit{{End: 3000, Capacity: flow}}
		segments := []ltm.Segment{{To: (1 - beta) * length, Density: flow / 20}, {From: (1 - beta) * length, To: length, Density: jam - flow/5}}
		segments = slices.DeleteFunc(segments, func(s ltm.Segment) bool { return s.From == s.To })
		c.Initial = []ltm.InitialLink{{Segments: segments, Shares: []ltm.Share{{Share: 1}}}}
		run, slack := c.runTo(900), (1-flow/capacity)*jam*length
		for field, want := range map[ltm.Field]float64{
			ltm.CumulativeIn: flow * 900, ltm.CumulativeOut: flow * 900, ltm.Inflow: flow, ltm.Outflow: flow,
			ltm.Queue: beta * slack, ltm.Vacancy: (1 - beta) * slack,
			ltm.LinkDemand: math.Min(flow+beta*slack, capacity), ltm.LinkSupply: math.Min(flow+(1-beta)*slack, capacity),
		} {
			expect(t, fmt.Sprint("beta ", beta, ": field ", field), fieldOf(run, field, 0), want, 1e-9)
		}
		totals := run.Totals()
		expect(t, "time on links", totals.TimeOnLinks, 900*totals.Initial, 1e-4*totals.TimeOnLinks)
	}
}
