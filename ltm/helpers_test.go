package ltm_test

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/linkwave/linkwave/ltm"
)

// A testCase is a whole scenario.
type testCase struct {
	links   []ltm.Link
	classes []ltm.Class
	routes  []ltm.Route
	ltm.Input
}

// street has V = 20 m/s and W = 5 m/s, so K = C/4.
func street(from, to int, length, capacity float64) ltm.Link {
	return ltm.Link{From: from, To: to, Length: length, FreeSpeed: 20, Capacity: capacity, JamDensity: capacity / 4}
}

// corridor is one route over streets in a row, with one rate for each interval.
func corridor(step, capacity float64, lengths []float64, interval float64, rates ...float64) *testCase {
	c := &testCase{routes: []ltm.Route{{}}}
	for i, length := range lengths {
		c.links = append(c.links, street(i, i+1, length, capacity))
		c.routes[0].Links = append(c.routes[0].Links, int32(i))
	}
	c.Demand, c.Options.Step = ltm.Demand{Interval: interval, Intervals: len(rates), Rates: rates}, step
	return c
}

// steady gives each route one rate, for one interval.
func steady(step, interval float64, links []ltm.Link, routes [][]int32, rates ...float64) *testCase {
	c := &testCase{links: links}
	for _, route := range routes {
		c.routes = append(c.routes, ltm.Route{Links: route})
	}
	c.Demand, c.Options.Step = ltm.Demand{Interval: interval, Intervals: 1, Rates: rates}, step
	return c
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func (c *testCase) compile() *ltm.Routes {
	return must(ltm.NewRoutes(must(ltm.NewNetwork(c.links, c.classes)), c.routes))
}

func (c *testCase) start() *ltm.Run { return must(ltm.Start(c.compile(), c.Input)) }

func (c *testCase) runTo(until float64) *ltm.Run { return c.advance(c.start(), until) }

func (c *testCase) advance(run *ltm.Run, until float64) *ltm.Run {
	return must(run, run.Advance(context.Background(), int(math.Round(until/c.Options.Step))-run.Steps()))
}

func (c *testCase) routeTimes(run *ltm.Run, samples int) (times []float64, estimated []bool) {
	times, estimated = make([]float64, len(c.Demand.Rates)), make([]bool, len(c.Demand.Rates))
	sampling := ltm.Sampling{Interval: c.Demand.Interval, Intervals: c.Demand.Intervals, Samples: samples}
	return must(times, run.Times().Routes(context.Background(), times, estimated, sampling)), estimated
}

func fieldOf(run *ltm.Run, field ltm.Field, link int) float64 {
	var value [1]float64
	run.Read(value[:], field, []int{link})
	return value[0]
}

func expect(t *testing.T, what string, got, want, within float64) {
	t.Helper()
	if !(math.Abs(got-want) <= within) {
		t.Errorf("%s = %.12g, want %.12g within %g", what, got, want, within)
	}
}

// randomGrid is a two-way grid with random roads, and routes that wander through
// it, some over a link twice. Its demand congests it for ten minutes.
func randomGrid(seed uint64, side, routes int, length func(*rand.Rand) float64) *testCase {
	rng, c := rand.New(rand.NewPCG(seed, 7)), &testCase{}
	leaving := make([][]int32, side*side)
	for node := range side * side {
		for _, other := range []int{node + 1, node + side} {
			if other >= side*side || other == node+1 && other%side == 0 {
				continue
			}
			for _, ends := range [][2]int{{node, other}, {other, node}} {
				leaving[ends[0]] = append(leaving[ends[0]], int32(len(c.links)))
				c.links = append(c.links, street(ends[0], ends[1], length(rng), 0.3+rng.Float64()))
			}
		}
	}
	c.Demand, c.Options.Step = ltm.Demand{Interval: 120, Intervals: 5}, 4
	for range routes {
		var route ltm.Route
		for node, left := rng.IntN(side*side), 1+rng.IntN(7); left > 0; left-- {
			link := leaving[node][rng.IntN(len(leaving[node]))]
			route.Links, node = append(route.Links, link), c.links[link].To
		}
		c.routes = append(c.routes, route)
		for range c.Demand.Intervals {
			c.Demand.Rates = append(c.Demand.Rates, max(0, rng.Float64()-0.3)*0.3*float64(len(c.links))/float64(routes))
		}
	}
	for range side {
		start := 4 * float64(rng.IntN(100))
		c.Controls.Exits = append(c.Controls.Exits, ltm.Limit{At: rng.IntN(len(c.links)), Start: start, End: start + 120, Capacity: 0.1 * float64(rng.IntN(2))})
	}
	return c
}

func longLinks(rng *rand.Rand) float64 { return 400 + 1200*rng.Float64() }

// anyLinks runs from points to many steps long.
func anyLinks(rng *rand.Rand) float64 {
	return []float64{0, 0.4, 15, 45, 100, 300, 500, 700, 700, 1000, 1000, 1500}[rng.IntN(12)] * (1 + rng.Float64())
}

// withEverything adds each optional feature to a random case.
func withEverything(c *testCase, seed uint64) *testCase {
	rng := rand.New(rand.NewPCG(seed, 9))
	var roads []int
	for _, route := range c.routes {
		for _, link := range route.Links {
			if c.links[link].Length > 250 {
				roads = append(roads, int(link))
			}
		}
	}
	pick := func() int { return roads[rng.IntN(len(roads))] }
	c.Controls.Signals = []ltm.Signal{{Link: pick(), Cycle: 61, Offset: 7.3, Greens: []ltm.Green{{Start: 3, End: 40.5}}}}
	c.Controls.Entries = []ltm.Limit{{At: rng.IntN(len(c.links)), Start: 50.5, End: 170, Capacity: 0.05}}
	c.Controls.Destinations = []ltm.Limit{{At: c.links[pick()].To, Start: 0, End: 333, Capacity: 0.02}}
	c.Controls.Drops = []ltm.CapacityDrop{{Link: pick(), Discharge: 0.25, Onset: 2}}
	c.Controls.Bottlenecks = []ltm.Bottleneck{{Link: pick(), PassingRate: 0.05, Path: []ltm.Waypoint{{Time: 101, Position: 10}, {Time: 201, Position: 240}}}}
	for i, route := range c.routes {
		if link := c.links[route.Links[0]]; link.Length > 250 {
			c.Initial = []ltm.InitialLink{{
				Link: int(route.Links[0]), Segments: []ltm.Segment{{From: 20, To: 200, Density: 0.8 * link.JamDensity}}, Shares: []ltm.Share{{Route: i, Share: 1}},
			}}
		}
	}
	curved := &c.links[pick()]
	*curved = ltm.Link{From: curved.From, To: curved.To, Length: curved.Length, Diagram: []ltm.Corner{
		{}, {Density: curved.Capacity / 40, Flow: curved.Capacity / 2}, {Density: curved.Capacity / 12, Flow: curved.Capacity}, {Density: curved.JamDensity},
	}}
	if seed%2 == 1 {
		c.classes = []ltm.Class{{}, {PCE: 2, MaxSpeed: 13}, {PCE: 0.5, SpeedFactor: 0.9}}
		for i := range c.routes {
			c.routes[i].Class = rng.IntN(len(c.classes))
		}
	}
	return c
}
