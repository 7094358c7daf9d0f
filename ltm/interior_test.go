package ltm_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/linkwave/linkwave/ltm"
)

// incidents returns a road with some fixed bottlenecks, and the same road cut at each of
// them, with an exit capacity there. The cut road needs no wave solution.
func incidents(rng *rand.Rand, count int, classes []ltm.Class) (whole, cut *testCase) {
	const length = 3000
	whole = corridor(1, 1, []float64{length}, 100, 0)
	whole.classes, whole.routes, whole.Demand.Intervals, whole.Demand.Rates = classes, nil, 4, nil
	for class := range max(1, len(classes)) {
		whole.routes = append(whole.routes, ltm.Route{Links: []int32{0}, Class: class})
		for range whole.Demand.Intervals {
			whole.Demand.Rates = append(whole.Demand.Rates, (0.2+0.5*rng.Float64())/float64(max(1, len(classes))))
		}
	}
	cut, behind := whole, 0.0
	var bottlenecks []ltm.Bottleneck
	for i := range count {
		at, start := length*(float64(i)+0.1+0.8*rng.Float64())/float64(count), 400*rng.Float64()
		limit := ltm.Limit{At: i, Start: start, End: start + 100 + 300*rng.Float64(), Capacity: 0.2 * float64(rng.IntN(2))}
		bottlenecks = append(bottlenecks, ltm.Bottleneck{
			PassingRate: limit.Capacity, Path: []ltm.Waypoint{{Time: limit.Start, Position: at}, {Time: limit.End, Position: at}},
		})
		cut, behind = cut.cut(i, (at-behind)/(length-behind)), at
		cut.Controls.Exits = append(cut.Controls.Exits, limit)
	}
	whole.Controls.Bottlenecks = bottlenecks
	return whole, cut
}

func TestBottlenecksInsideALinkActLikeLimitsAtNodes(t *testing.T) {
	for name, c := range map[string]struct {
		classes      []ltm.Class
		delay, times float64 // the errors allowed: a part, and seconds
	}{
		"cars":   {nil, 1e-3, 0.5},
		"trucks": {[]ltm.Class{{MaxSpeed: 12}}, 0.025, 15},
		"both":   {[]ltm.Class{{}, {MaxSpeed: 14}}, 0.035, 75},
	} {
		for seed := range uint64(15) {
			whole, cut := incidents(rand.New(rand.NewPCG(seed, 16)), 1+int(seed%3), c.classes)
			a, b, what := whole.runTo(2500), cut.runTo(2500), fmt.Sprint(name, ", seed ", seed)
			errors := timeErrors(whole, a, cut, b)
			expect(t, what+": delay", a.Totals().Delay, b.Totals().Delay, c.delay*b.Totals().Delay)
			expect(t, what+": the largest error of a route time", errors[len(errors)-1], 0, c.times)
		}
	}
}

// Lone vehicles meet the blocks that they reach, and no others.
func TestUnusedRoutesMeetBlocksLikeClosures(t *testing.T) {
	for seed := range uint64(40) {
		whole, cut := incidents(rand.New(rand.NewPCG(seed, 17)), 4, []ltm.Class{{}, {MaxSpeed: 9}})
		clear(whole.Demand.Rates)
		errors := timeErrors(whole, whole.runTo(1500), cut, cut.runTo(1500))
		expect(t, fmt.Sprint("seed ", seed, ": the largest error"), errors[len(errors)-1], 0, 1e-9)
	}
}

// The queue of an incident, or an initial one, leaves at capacity, far from the exit.
func TestOnlyAQueueAtTheExitDropsItsCapacity(t *testing.T) {
	for seed := range uint64(10) {
		c, _ := incidents(rand.New(rand.NewPCG(seed, 18)), 1, [][]ltm.Class{nil, {{MaxSpeed: 15}}, nil}[seed%3])
		if seed%3 == 2 {
			c.Controls.Bottlenecks = nil
			c.Initial = []ltm.InitialLink{{Segments: []ltm.Segment{{From: 500, To: 1000, Density: 0.25}}, Shares: []ltm.Share{{Share: 1}}}}
		}
		want := c.runTo(2500).Totals().Delay
		c.Controls.Drops = []ltm.CapacityDrop{{Discharge: 0.6, Onset: 2}}
		expect(t, fmt.Sprint("seed ", seed, ": delay"), c.runTo(2500).Totals().Delay, want, 1e-9*want)
	}
}

// Trucks do not get ahead of the cars that stand among them.
func TestAnInitialQueueOfClassesLeavesMixed(t *testing.T) {
	c := steady(1, 1, []ltm.Link{street(0, 1, 1000, 1)}, [][]int32{{0}, {0}}, 0, 0)
	c.classes, c.routes[1].Class = []ltm.Class{{}, {MaxSpeed: 10}}, 1
	c.Initial = []ltm.InitialLink{{Segments: []ltm.Segment{{To: 1000, Density: 0.25}}, Shares: []ltm.Share{{Share: 0.5}, {Route: 1, Share: 0.5}}}}
	expect(t, "trucks out", c.runTo(100).ClassTotals(1).Arrived, 50, 0.5)
}

func TestAHugeJamDensityTakesNoMemory(t *testing.T) {
	for _, density := range []float64{1e4, 1e9, 1e15} {
		c := corridor(5, 1, []float64{1000, 1000}, 600, 0.8)
		c.links[0].JamDensity, c.links[1].JamDensity, c.links[1].Capacity = density, density, 0.5
		run := c.runTo(1200)
		expect(t, "delay", run.Totals().Delay, 180*(600+180/0.5)/2, 1e-6)
		if bytes := max(float64(run.Bytes()), ltm.Estimate(c.compile(), c.Input, 1200).Bytes); bytes > 1e6 {
			t.Errorf("a jam density of %g takes %g bytes", density, bytes)
		}
	}
}
