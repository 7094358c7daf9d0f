package inspect_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/linkwave/linkwave/ltm"
)

// randomCorridor has points, short and curved links, initial traffic and every kind
// of control, none of them in time with the steps. It is empty by 4000 s.
func randomCorridor(seed uint64, classes ...ltm.Class) *study {
	rng := rand.New(rand.NewPCG(seed, 5))
	between := func(low, high float64) float64 { return low + (high-low)*rng.Float64() }
	links := []ltm.Link{street(between(300, 900)), street(0), curved(between(300, 900)), street(0.4), street(between(10, 90)), street(between(300, 900))}
	rng.Shuffle(len(links)-1, func(i, j int) { links[i+1], links[j+1] = links[j+1], links[i+1] })
	s := corridor(links...).mix(classes...).fill(0, 40, 250, between(0, 0.25))
	var rates []float64
	for range 5 * len(s.routes) {
		rates = append(rates, max(between(-0.2, 0.9), 0)/float64(len(s.routes)))
	}
	s.demand(90, rates...).limitExit(rng.IntN(6), between(50, 150), between(200, 300), max(between(-0.2, 0.3), 0))
	s.Controls.Signals = []ltm.Signal{{Link: rng.IntN(6), Cycle: between(50, 70), Greens: []ltm.Green{{Start: 2.2, End: 41}}}}
	s.Controls.Entries = []ltm.Limit{{At: rng.IntN(6), Start: between(300, 350), End: 400.5}}
	for i, link := range links {
		if start := between(0, 400); link.Length > 100 && rng.IntN(2) == 0 {
			s.with(bottleneck(i, max(between(-0.1, 0.3), 0), start, 0, start+40, 200, start+60, 200, start+160, link.Length))
		}
	}
	s.Options.Step = []float64{1, 2, 5}[rng.IntN(3)]
	return s
}

func TestEdiesTotalTimeIsTheTimeOnLinks(t *testing.T) {
	for seed := range uint64(40) {
		o := randomCorridor(seed).runTo(0)
		for _, at := range []float64{10, 130, 370, 700} {
			want, sum := o.goOn(at).Totals().TimeOnLinks, 0.0
			for _, period := range o.travel(o.all(), 0, at/7, at/2, at) {
				sum += period.Time
			}
			within := 1e-10 * want
			for _, b := range o.Controls.Bottlenecks {
				// A bus bends the entry's curve within a step. The totals leave out that
				// corner until free flow has carried it to the exit.
				if since, link := at-b.Path[0].Time, o.links[b.Link].Triangle(); since > 0 && since < link.Length/link.FreeSpeed+o.Options.Step {
					within += link.Capacity * o.Options.Step * o.Options.Step / 8
				}
			}
			expect(t, fmt.Sprintf("seed %d: total time at %g s", seed, at), sum, want, within)
		}
	}
}

func TestEdiesTotalsOfFinishedTrips(t *testing.T) {
	for seed := range uint64(20) {
		for _, classes := range [][]ltm.Class{nil, {{}, {MaxSpeed: 12}}} {
			s := randomCorridor(seed, classes...)
			o, length := s.runTo(4000), 0.0
			for _, link := range s.links {
				length += link.Length
			}
			totals, got := o.Totals(), o.travel(o.all(), 0, 4000)[0]
			// The initial vehicles start 145 m along, on average.
			want := totals.Arrived*length - totals.Initial*145
			expect(t, fmt.Sprintf("seed %d, %d classes: total distance", seed, len(classes)), got.Distance, want, 1e-9*want)
			expect(t, fmt.Sprintf("seed %d, %d classes: total time", seed, len(classes)), got.Time, totals.TimeOnLinks, 1e-9*got.Time)
		}
	}
}

// Edie's averages of a steady state are that state, so they trace the diagram.
func TestEdiesAveragesOfSteadyTraffic(t *testing.T) {
	for _, state := range corners(0.01, 0.25, 0.04, 0.7, 0.075, 0.7, 0.15, 0.2) {
		s := corridor(curved(400), curved(650)).fill(0, 0, 400, state.Density).fill(1, 0, 650, state.Density)
		o := s.demand(300, state.Flow).limitExit(1, 0, 300, state.Flow).runTo(300)
		got, area := o.travel(o.all(), 33.3, 250)[0], 1050*(250-33.3)
		expect(t, "density", got.Time/area, state.Density, exact)
		expect(t, "flow", got.Distance/area, state.Flow, exact)
	}
}

func TestFreeFlowShowsNoQueueBetweenSteps(t *testing.T) {
	s := corridor(street(333)).demand(50, 0.9, 0, 0.5)
	s.Options.Step = 5
	link := s.runTo(200).Link(0)
	for at := 0.0; at <= 200; at += 0.7 {
		p := link.Profile(at)
		expect(t, fmt.Sprint("queue tail at ", at), p.QueueTail(), 333, 0)
		expect(t, fmt.Sprint("speed at the exit at ", at), p.At(333).Speed, 20, exact)
	}
}

// The loading reads each end's curve as straight within a step, so a wave from a
// switch between steps may let a quarter of a step's capacity in early.
func TestProfilesMeetTheLinksCounts(t *testing.T) {
	for seed := range uint64(40) {
		o := randomCorridor(seed).runTo(0)
		for at := 50.0; at <= 600; at += 110 {
			o.goOn(at)
			for link, spec := range o.links {
				p, where := o.Link(link).Profile(at), fmt.Sprintf("seed %d, link %d at %g s: ", seed, link, at)
				early := o.Options.Step / 4
				expect(t, where+"count at the entry", p.At(0).Count, o.read(ltm.CumulativeIn, link)-early/2, early/2+1e-6)
				expect(t, where+"count at the exit", p.At(spec.Length).Count, o.read(ltm.CumulativeOut, link), 1e-6)
			}
		}
	}
}

func TestTrajectoriesAgreeWithRouteTimesAndNeverJump(t *testing.T) {
	for seed := range uint64(30) {
		s := randomCorridor(seed, [][]ltm.Class{nil, {{}, {PCE: 2, MaxSpeed: 12}}}[seed%2]...)
		o, length := s.runTo(4000), 0.0
		for _, link := range s.links {
			length += link.Length
		}
		times := make([]float64, len(s.Demand.Rates))
		if err := o.Times().Routes(t.Context(), times, nil, ltm.Sampling{Interval: 90, Intervals: 5, Samples: 1}); err != nil {
			t.Fatal(err)
		}
		for i, want := range times {
			departure := 90 * (float64(i%5) + 0.5)
			before, was := math.Nextafter(departure, 0), 0.0
			for at, x := range o.route(i/5).Trajectory(departure, 3) {
				if at <= before || x < was || x-was > 25*(at-before)+1e-6 {
					t.Fatalf("seed %d, trip %d: from %g m at %g s to %g m at %g s", seed, i, was, before, x, at)
				}
				before, was = at, x
			}
			expect(t, fmt.Sprintf("seed %d, trip %d: time", seed, i), before-departure, want, exact)
			expect(t, fmt.Sprintf("seed %d, trip %d: distance", seed, i), was, length, exact)
		}
	}
}

func TestALoneVehicleStopsAtEachObstacle(t *testing.T) {
	s := corridor(street(1000), street(1000)).with(bottleneck(0, 0, 10, 400, 50, 400, 70, 500)).limitExit(1, 0, 200, 0)
	s.Controls.Entries = []ltm.Limit{{At: 1, End: 120}}
	route := s.runTo(300).route(0)
	expect(t, "arrival", route.Arrival(0), 200, exact)
	for at, x := range route.Trajectory(0, 1) {
		behindBlock := min(20*at, 400+5*max(at-50, 0)+15*max(at-70, 0))
		expect(t, fmt.Sprint("position at ", at), x, min(behindBlock, 1000+20*max(at-120, 0), 2000), exact)
	}
}
