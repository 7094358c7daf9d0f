package ltm_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/linkwave/linkwave/ltm"
)

// congestedTown has signals, closures, links of all lengths, unused routes and a
// scenario's default settings.
func congestedTown(seed uint64) *testCase {
	rng, c := rand.New(rand.NewPCG(seed, 11)), randomGrid(seed, 4, 60, anyLinks)
	c.Options = ltm.Options{Step: 5, CohortSpan: 60, MinorTurnShare: 0.1, Threads: 1}
	for route := 0; route < len(c.routes); route += 3 {
		clear(c.Demand.Rates[route*c.Demand.Intervals:][:c.Demand.Intervals])
	}
	for _, link := range rng.Perm(len(c.links))[:8] {
		cycle := 40 + 60*rng.Float64()
		c.Controls.Signals = append(c.Controls.Signals, ltm.Signal{
			Link: link, Cycle: cycle, Offset: cycle * rng.Float64(), Greens: []ltm.Green{{End: cycle * (0.4 + 0.3*rng.Float64())}},
		})
	}
	for range 2 {
		start := 400 * rng.Float64()
		c.Controls.Entries = append(c.Controls.Entries, ltm.Limit{At: rng.IntN(len(c.links)), Start: start, End: start + 150})
	}
	return c
}

// withMore returns the case with a rate added to every route, used or not.
func (c *testCase) withMore(rate float64) *testCase {
	more := *c
	more.Demand.Rates = slices.Clone(c.Demand.Rates)
	for i := range more.Demand.Rates {
		more.Demand.Rates[i] += rate
	}
	return &more
}

var propertySeeds = flag.Uint64("property-seeds", 9, "random networks for each property")

// towns yields congested towns, every third with all optional features that are continuous.
func towns(yield func(string, *testCase) bool) {
	for seed := range *propertySeeds {
		c := congestedTown(seed)
		if seed%3 == 1 {
			c = withEverything(c, seed)
			c.Controls.Drops = nil
		}
		if !yield(fmt.Sprint("seed ", seed), c) {
			return
		}
	}
}

const townHorizon = 1200

// timeErrors returns the rising differences between the times of the trips that end in both runs.
func timeErrors(c *testCase, a *ltm.Run, other *testCase, b *ltm.Run) (errors []float64) {
	timesA, lateA := c.routeTimes(a, 1)
	timesB, lateB := other.routeTimes(b, 1)
	for i := range timesA {
		if !lateA[i] && !lateB[i] {
			errors = append(errors, math.Abs(timesA[i]-timesB[i]))
		}
	}
	slices.Sort(errors)
	return errors
}

func TestATraceOnEveryRouteChangesNextToNothing(t *testing.T) {
	for name, c := range towns {
		without, with := c.runTo(townHorizon), c.withMore(1e-9).runTo(townHorizon)
		delay := without.Totals().Delay
		if delay < 10_000 {
			t.Errorf("%s: a delay of %g tests no congestion", name, delay)
		}
		expect(t, name+": delay", with.Totals().Delay, delay, 1e-5*delay)
		// A third of the routes have no flow without the trace, which a step may spread.
		errors := timeErrors(c, without, c, with)
		expect(t, name+": the change that nine in ten route times keep to", errors[len(errors)*9/10], 0, 0.01)
		expect(t, name+": the largest change of a route time", errors[len(errors)-1], 0, c.Options.Step)
	}
}

// A vehicle that a closure has held must still wait for its own green.
func TestAnUnusedRouteWaitsUntilItsWholeWayIsOpen(t *testing.T) {
	for _, rate := range []float64{0, 1e-6} {
		for _, lengths := range [][]float64{{200, 200}, {200, 0, 200}} {
			c := corridor(5, 0.5, lengths, 10, rate)
			c.Options.MinorTurnShare = 0.1
			c.Controls.Signals = []ltm.Signal{{Cycle: 100, Greens: []ltm.Green{{End: 30}}}}
			c.Controls.Entries = []ltm.Limit{{At: len(lengths) - 1, End: 150}}
			times, _ := c.routeTimes(c.runTo(400), 1)
			expect(t, fmt.Sprint("time over ", lengths, " at a rate of ", rate), times[0], 200+10-5, 1e-3)
		}
	}
}

// Trucks reach the narrow link from 300 s on, and leave the cars 0.25 veh/s of it. The
// car that departs at 300 s has 45 ahead of it that have not yet passed.
func TestACarWaitsOnlyForTrucksThatHaveReachedTheExit(t *testing.T) {
	c := steady(5, 600, []ltm.Link{street(0, 1, 3000, 1), street(1, 2, 100, 0.3)}, [][]int32{{0, 1}, {0, 1}}, 0.3, 0.05)
	c.classes, c.routes[1].Class = []ltm.Class{{}, {MaxSpeed: 10}}, 1
	c.links[1].JamDensity = 1 // so that the trucks take none of its capacity
	times, _ := c.routeTimes(c.runTo(1500), 1)
	expect(t, "the middle car's time", times[0], 185, 1)
}

// withUnused adds wide and narrow roads, a slow class, and routes that wander over all links without flow.
func (c *testCase) withUnused(rng *rand.Rand) *testCase {
	more := *c
	more.links, more.routes = slices.Clone(c.links), slices.Clone(c.routes)
	for range 10 {
		from, to := c.links[rng.IntN(len(c.links))].To, c.links[rng.IntN(len(c.links))].From
		more.links = append(more.links, street(from, to, 15+anyLinks(rng), 0.1+3*rng.Float64()))
	}
	if more.classes = append(slices.Clone(c.classes), ltm.Class{MaxSpeed: 5}); c.classes == nil {
		more.classes = []ltm.Class{{}, {MaxSpeed: 5}}
	}
	for range 100 {
		route := ltm.Route{Links: []int32{int32(rng.IntN(len(more.links)))}, Class: rng.IntN(len(more.classes))}
		for _, link := range slices.Concat(rng.Perm(len(more.links)), rng.Perm(len(more.links))) {
			if more.links[link].From == more.links[route.Links[len(route.Links)-1]].To {
				route.Links = append(route.Links, int32(link))
			}
		}
		more.routes = append(more.routes, route)
	}
	more.Demand.Rates = append(slices.Clone(c.Demand.Rates), make([]float64, 100*c.Demand.Intervals)...)
	return &more
}

// An unused route can join junctions or bring a signal or a short link to one, which then
// takes shorter steps. So the result moves, within the error of the step.
func TestUnusedRoutesLinksAndClassesChangeLittle(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 14))
	for name, c := range towns {
		more := c.withUnused(rng)
		a, b := c.runTo(townHorizon), more.runTo(townHorizon)
		errors := timeErrors(c, a, more, b)
		expect(t, name+": delay", b.Totals().Delay, a.Totals().Delay, 0.01*a.Totals().Delay)
		expect(t, name+": the change that nine in ten route times keep to", errors[len(errors)*9/10], 0, 1)
	}
}

// cut returns the case with a link cut in two at a part of its length. The link keeps its
// index and entry, and the new last link takes over its exit.
func (c *testCase) cut(link int, part float64) *testCase {
	halves, second := *c, len(c.links)
	halves.links, halves.routes = append(slices.Clone(c.links), c.links[link]), nil
	first := &halves.links[link]
	first.To, first.Length = 1000+second, part*first.Length
	halves.links[second].From, halves.links[second].Length = first.To, c.links[link].Length-first.Length
	for _, route := range c.routes {
		var links []int32
		for _, l := range route.Links {
			if links = append(links, l); int(l) == link {
				links = append(links, int32(second))
			}
		}
		halves.routes = append(halves.routes, ltm.Route{Links: links, Class: route.Class})
	}
	controls := &halves.Controls
	controls.Exits, controls.Signals, controls.Drops = slices.Clone(controls.Exits), slices.Clone(controls.Signals), slices.Clone(controls.Drops)
	move := func(at *int) {
		if *at == link {
			*at = second
		}
	}
	for i := range controls.Exits {
		move(&controls.Exits[i].At)
	}
	for i := range controls.Signals {
		move(&controls.Signals[i].Link)
	}
	for i := range controls.Drops {
		move(&controls.Drops[i].Link)
	}
	return &halves
}

func TestCuttingLinksInTwoChangesLittle(t *testing.T) {
	for seed := range *propertySeeds {
		c, rng := congestedTown(seed), rand.New(rand.NewPCG(seed, 15))
		halves := c
		for link := range c.links {
			if c.links[link].Length > 100 && rng.IntN(2) == 0 {
				halves = halves.cut(link, 0.2+0.6*rng.Float64())
			}
		}
		want := c.runTo(townHorizon).Totals().Delay
		expect(t, fmt.Sprint("seed ", seed, ": delay"), halves.runTo(townHorizon).Totals().Delay, want, 0.01*want)
	}
}

func TestShortcutsChangeNothing(t *testing.T) {
	for name, c := range towns {
		short, long := c.runTo(townHorizon), c.advance(c.start().WithoutShortcuts(), townHorizon)
		errors := timeErrors(c, short, c, long)
		expect(t, name+": delay", short.Totals().Delay, long.Totals().Delay, 1e-9*long.Totals().Delay)
		expect(t, name+": the largest change of a route time", errors[len(errors)-1], 0, 1e-6)
	}
}

// Parts of the network that no route joins to the traffic change no bit of it.
func TestASeparateTownWithoutFlowChangesNothing(t *testing.T) {
	c, other := congestedTown(0), congestedTown(1)
	want, first := c.runTo(townHorizon).Totals().Delay, int32(len(c.links))
	for _, link := range other.links {
		link.From, link.To = link.From+100, link.To+100
		c.links = append(c.links, link)
	}
	for _, route := range other.routes {
		for i := range route.Links {
			route.Links[i] += first
		}
		c.routes, c.Demand.Rates = append(c.routes, route), append(c.Demand.Rates, make([]float64, c.Demand.Intervals)...)
	}
	expect(t, "delay", c.runTo(townHorizon).Totals().Delay, want, 0)
}

// An unused route through a short link does not change who wins its merge.
func TestAShortLinksPriorityDoesNotDependOnItsRoutes(t *testing.T) {
	for capacity, want := range map[float64]float64{1.5: 0.5 / 4, 100: 0.5 / 2} {
		for _, length := range []float64{0.9, 1.1, 15} {
			links := []ltm.Link{street(0, 2, 500, 0.5), street(1, 2, length, capacity), street(2, 3, 500, 0.5), street(4, 1, 500, 0.5)}
			for routes := 2; routes <= 3; routes++ {
				c := steady(5, 3000, links, [][]int32{{0, 2}, {1, 2}, {3, 1, 2}}[:routes], []float64{0.5, 0.5, 0}[:routes]...)
				expect(t, fmt.Sprint("the road's flow beside ", links[1]), fieldOf(c.runTo(1000), ltm.Outflow, 0), want, 1e-9)
			}
		}
	}
}
