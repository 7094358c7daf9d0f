package ltm_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/linkwave/linkwave/junction"
	"github.com/linkwave/linkwave/ltm"
)

// worstCount returns the greatest difference from the textbook's counts over all
// links and steps, relative to the largest count.
func worstCount(c *testCase, book *textbook, steps int) (worst float64) {
	run, largest := c.start(), 0.0
	in, out := make([]float64, len(c.links)), make([]float64, len(c.links))
	finer := int(math.Round(c.Options.Step / book.c.Options.Step))
	for step := 1; step <= steps; step++ {
		c.advance(run, float64(step)*c.Options.Step)
		run.Read(in, ltm.CumulativeIn, nil)
		run.Read(out, ltm.CumulativeOut, nil)
		for link := range c.links {
			q := book.queues[link]
			worst = max(worst, math.Abs(in[link]-q.in[step*finer]), math.Abs(out[link]-q.out[step*finer]))
			largest = max(largest, in[link])
		}
	}
	return worst / largest
}

// The textbook rounds the events within a step, so the two agree as the step shrinks.
func TestOneStepCohortsConvergeToTheTextbookModel(t *testing.T) {
	var coarse, fine float64
	for seed := range uint64(12) {
		c := randomGrid(seed, 3+int(seed%2), 60, longLinks)
		c.Options.Junction = junction.Model(seed / 2 % 2)
		if delay := c.runTo(800).Totals().Delay; delay < 1000 {
			t.Errorf("seed %d: a delay of %g tests no congestion", seed, delay)
		}
		worstAt := func(step float64) float64 {
			c.Options.Step = step
			book := newTextbook(c)
			book.load(int(800 / step))
			return worstCount(c, book, int(800/step))
		}
		long, short := worstAt(4), worstAt(0.5)
		expect(t, fmt.Sprint("seed ", seed, ": worst count"), short, 0, 1e-3)
		coarse, fine = coarse+long, fine+short
	}
	expect(t, "the part of the differences left at an eighth of the step", fine/coarse, 0, 0.2)
}

func TestLongCohortsStayCloseToTheTextbookModel(t *testing.T) {
	for seed := range uint64(6) {
		c := randomGrid(seed, 4, 400, longLinks)
		book := newTextbook(c)
		book.load(400)
		c.Options.CohortSpan = 60
		expect(t, fmt.Sprint("seed ", seed, ": worst count"), worstCount(c, book, 400), 0, 0.02)
	}
}

func TestRouteTimesAgreeWithTheTextbookModel(t *testing.T) {
	for seed := range uint64(6) {
		c := randomGrid(seed, 4, 60, longLinks)
		c.Controls.Exits = slices.DeleteFunc(c.Controls.Exits, func(l ltm.Limit) bool { return l.Capacity == 0 })
		fine := *c
		fine.Options.Step = c.Options.Step / 4
		book := newTextbook(&fine)
		book.load(4000)
		times, estimated := c.routeTimes(c.runTo(4000), 1)
		mean := 0.0
		for i, got := range times {
			want := book.routeTime(i/c.Demand.Intervals, (float64(i%c.Demand.Intervals)+0.5)*c.Demand.Interval)
			if estimated[i] != math.IsInf(want, 1) {
				t.Fatalf("seed %d: time %d is %g, flagged %t; the textbook has %g", seed, i, got, estimated[i], want)
			}
			if !estimated[i] {
				mean += math.Abs(got/want-1) / float64(len(times))
			}
		}
		// The textbook's times carry its interpolation error, a part of a step on each link.
		expect(t, fmt.Sprint("seed ", seed, ": mean relative error"), mean, 0, 0.005)
	}
}

func TestShortLinksAgreeWithAFineTextbookModel(t *testing.T) {
	for seed := range uint64(4) {
		c := randomGrid(seed, 3, 40, anyLinks)
		for i := range c.links {
			c.links[i].Length = max(c.links[i].Length, 10)
			c.links[i].JamDensity *= 8 // room enough to keep the short loops from locking
		}
		fine := *c
		fine.Options.Step = c.Options.Step / 8
		book := newTextbook(&fine)
		book.load(8 * 250)
		expect(t, fmt.Sprint("seed ", seed, ": worst count"), worstCount(c, book, 250), 0, 0.01)
	}
}

// Once the network is empty, each link must have carried exactly the routes that
// use it. Every route ends on a spur of its own, so this holds for each commodity.
func TestEveryVehicleReachesItsOwnDestination(t *testing.T) {
	emptied := 0
	for seed := range uint64(24) {
		c := randomGrid(seed, 4, 50, anyLinks)
		for i := range c.links {
			c.links[i].JamDensity *= 30
		}
		c = withEverything(c, seed)
		c.Initial, c.Options.CohortSpan = nil, float64(seed%3)*45
		for i := range c.routes {
			links := &c.routes[i].Links
			c.links = append(c.links, street(c.links[(*links)[len(*links)-1]].To, 100+i, float64(i%3)*60, 1))
			*links = append(*links, int32(len(c.links)-1))
		}
		run := c.runTo(4000)
		if !run.Empty() {
			continue
		}
		emptied++
		want := make([]float64, len(c.links))
		for i, rate := range c.Demand.Rates {
			for _, link := range c.routes[i/c.Demand.Intervals].Links {
				want[link] += rate * c.Demand.Interval
			}
		}
		for link := range c.links {
			expect(t, fmt.Sprint("seed ", seed, ": vehicles out of link ", link), fieldOf(run, ltm.CumulativeOut, link), want[link], 1e-9*want[link])
		}
	}
	if emptied < 20 {
		t.Errorf("only %d networks emptied", emptied)
	}
}

func TestStateStaysPhysical(t *testing.T) {
	for seed := range uint64(16) {
		c := withEverything(randomGrid(seed, 3, 40, anyLinks), seed)
		c.Options.CohortSpan, c.Options.MinorTurnShare = 30, 0.1*float64(seed/2%2)
		run, values := c.start(), make([]float64, len(c.links))
		for until := 0.0; until <= 1200; until += 20 {
			n := c.advance(run, until).Totals()
			expect(t, fmt.Sprint("seed ", seed, ": vehicles lost"), n.Initial+n.Departed-n.Waiting-n.EnRoute-n.Arrived, 0, 1e-9)
			for link := range c.links {
				if queue, all := fieldOf(run, ltm.Queue, link), fieldOf(run, ltm.OnLink, link); queue > all+1e-9 {
					t.Fatalf("seed %d at %g s: %g vehicles queue on link %d, of %g", seed, until, queue, link, all)
				}
			}
			for field := ltm.CumulativeIn; field <= ltm.Delay; field++ {
				run.Read(values, field, nil)
				for link, value := range values {
					most, road := 1e7, c.links[link].Triangle()
					switch field {
					case ltm.Inflow, ltm.Outflow, ltm.LinkDemand, ltm.LinkSupply:
						most = road.Capacity
					case ltm.OnLink, ltm.Queue, ltm.Vacancy:
						most = 2 * road.JamDensity * road.Length // the smallest class is half a car
						if c.classes == nil {
							most /= 2
						}
					}
					if !(value >= -1e-9 && value <= most+1e-9) {
						t.Fatalf("seed %d at %g s: field %d of link %d is %g, beyond [0, %g]", seed, until, field, link, value, most)
					}
				}
			}
		}
	}
}

func TestLaterDeparturesNeverArriveEarlier(t *testing.T) {
	for seed := range uint64(8) {
		c := withEverything(randomGrid(seed, 3, 40, anyLinks), seed)
		times := c.runTo(500).Times()
		for link := range c.links {
			for class := range max(1, len(c.classes)) {
				left, passed := 0.0, 0.0
				for at := 0.0; at < 900; at += 0.7 {
					leaves, passes := times.Depart(link, at), times.Pass(link, class, at)
					if !(leaves >= max(at, left-1e-6) && passes >= max(at, passed-1e-6) && passes < 1e9) {
						t.Fatalf("seed %d, link %d at %g s: leaves %g after %g, passes %g after %g", seed, link, at, leaves, left, passes, passed)
					}
					left, passed = leaves, passes
				}
			}
		}
	}
}

// sameBits compares everything that can be read of two runs.
func sameBits(t *testing.T, what string, c *testCase, a, b *ltm.Run) {
	t.Helper()
	timesA, _ := c.routeTimes(a, 1)
	timesB, _ := c.routeTimes(b, 1)
	if a.Hash() != b.Hash() || a.Totals() != b.Totals() || !slices.Equal(timesA, timesB) {
		t.Errorf("%s changes the result: %+v against %+v", what, a.Totals(), b.Totals())
	}
}

func TestThreadsDoNotChangeTheBits(t *testing.T) {
	for seed, c := range []*testCase{randomGrid(0, 14, 1500, longLinks), withEverything(randomGrid(2, 12, 500, anyLinks), 2), withEverything(randomGrid(3, 12, 400, longLinks), 3)} {
		c.Options.CohortSpan, c.Options.MinorTurnShare, c.Options.Threads = 40, 0.1, 1
		alone := c.runTo(800)
		for _, threads := range []int{2, 5} {
			c.Options.Threads = threads
			sameBits(t, fmt.Sprint("case ", seed, " on ", threads, " threads"), c, alone, c.runTo(800))
		}
		visited, arrived := c.start(), 0.0
		must(0, visited.AdvanceEach(context.Background(), alone.Steps(), 1, func() error {
			arrived = visited.Census().Arrived
			return nil
		}))
		expect(t, "arrived at the last visit", arrived, alone.Census().Arrived, 0)
	}
}

func TestPausingCloningAndRecordingDoNotChangeTheBits(t *testing.T) {
	for seed := range uint64(8) {
		c := randomGrid(seed, 4, 40, anyLinks)
		if seed < 6 {
			c = withEverything(c, seed)
		}
		c.Options.CohortSpan, c.Options.MinorTurnShare = 40, 0.1*float64(seed/2%2)
		whole := c.runTo(2000)
		run := c.start()
		for until := 4.0; until < 2000; until += 4 * float64(1+run.Steps()%11) {
			original := c.advance(run, until)
			run = original.Clone()
			c.advance(original, until+40) // must not touch the clone
		}
		sameBits(t, fmt.Sprint("seed ", seed, ": pausing and cloning"), c, whole, c.advance(run, 2000))
		for link := range c.links {
			c.Options.Record = append(c.Options.Record, link)
		}
		sameBits(t, fmt.Sprint("seed ", seed, ": recording"), c, whole, c.runTo(2000))
	}
}

func TestAddedRoutesEqualRoutesCompiledAtOnce(t *testing.T) {
	c := withEverything(randomGrid(1, 4, 200, anyLinks), 1)
	first := must(ltm.NewRoutes(must(ltm.NewNetwork(c.links, c.classes)), c.routes[:120]))
	must(first.Add(c.routes[:50])) // must not touch first
	all := must(first.Add(c.routes[120:]))
	for i, want := range c.routes {
		if got := all.Route(i); got.Class != want.Class || !slices.Equal(got.Links, want.Links) {
			t.Fatalf("route %d is %v, want %v", i, got, want)
		}
	}
	sameBits(t, "adding routes", c, c.runTo(800), c.advance(must(ltm.Start(all, c.Input)), 800))
}

func TestChangesInAPauseEqualTheSameInputFromTheStart(t *testing.T) {
	for seed := range uint64(6) {
		c := randomGrid(seed, 4, 60, anyLinks)
		c.Controls.Exits = []ltm.Limit{{At: int(c.routes[0].Links[0]), Start: 250, End: 400}}
		c.Controls.Signals = nil
		if seed%2 == 1 {
			c.classes = []ltm.Class{{}, {PCE: 2, MaxSpeed: 13}}
			c.routes[0].Class, c.routes[7].Class = 1, 1
		}
		other := *c
		other.Controls, other.Demand.Rates = ltm.Controls{}, slices.Clone(c.Demand.Rates)
		for i := range other.Demand.Rates {
			if i%c.Demand.Intervals >= 2 {
				other.Demand.Rates[i] = 0.01
			}
		}
		run := other.runTo(200) // within the second interval
		must(0, run.SetDemand(c.Demand))
		must(0, run.SetControls(c.Controls))
		got, want := c.advance(run, 640).Totals(), c.runTo(640).Totals()
		expect(t, "departed", got.Departed, want.Departed, 1e-9)
		expect(t, "arrived", got.Arrived, want.Arrived, 1e-6)
		expect(t, "delay", got.Delay, want.Delay, 1e-6*want.Delay)
	}
}

func TestStepsAllocateNothing(t *testing.T) {
	c := randomGrid(1, 4, 100, longLinks)
	c.Controls, c.Demand.Interval, c.Options.CohortSpan = ltm.Controls{}, 1e6, 20
	for i := range c.Demand.Rates {
		c.Demand.Rates[i] /= 10
	}
	run := c.runTo(4000)
	if allocations := testing.AllocsPerRun(5, func() { must(0, run.Advance(context.Background(), 500)) }); allocations > 0 {
		t.Errorf("500 steps made %g allocations", allocations)
	}
}

func TestCancelledRunStandsStill(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	run := corridor(2, 1, []float64{500}, 100, 0.5).start()
	if err := run.Advance(ctx, 100); err == nil || run.Steps() != 0 {
		t.Errorf("took %d steps, with error %v", run.Steps(), err)
	}
}

func TestVisitorsSeeWhatAPauseShows(t *testing.T) {
	state := func(c *testCase, run *ltm.Run) []float64 {
		n, values := run.Census(), make([]float64, len(c.links))
		all := []float64{run.Time(), n.Initial, n.Departed, n.Waiting, n.EnRoute, n.Arrived, n.Queued}
		for field := ltm.CumulativeIn; field <= ltm.Delay; field++ {
			run.Read(values, field, nil)
			all = append(all, values...)
		}
		return all
	}
	for seed := range uint64(8) {
		c := randomGrid(seed, 4, 40, longLinks)
		if seed >= 2 {
			c = withEverything(randomGrid(seed, 4, 40, anyLinks), seed)
		}
		if seed%4 == 2 { // keep only what a tape can hold
			c.links, c.Controls.Bottlenecks = randomGrid(seed, 4, 40, anyLinks).links, nil
		}
		c.Options.CohortSpan = 40
		paused, visited, every, visits := c.runTo(12), c.runTo(12), 1+int(seed%3), 0
		must(0, visited.AdvanceEach(context.Background(), 357, every, func() error {
			if visits++; !slices.Equal(state(c, visited), state(c, c.advance(paused, visited.Time()))) {
				t.Fatalf("seed %d: the visit at %g s differs", seed, visited.Time())
			}
			return nil
		}))
		if visits != 360/every-3/every {
			t.Errorf("seed %d: %d visits, every %d steps", seed, visits, every)
		}
		sameBits(t, "visiting", c, paused, visited)
	}
}
