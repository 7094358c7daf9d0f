package ltm_test

import (
	"flag"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/linkwave/linkwave/ltm"
)

// value loads a case and adds up an objective from its results.
func (c *testCase) value(o *ltm.Objective, until float64) (sum float64) {
	run := c.start()
	for _, count := range o.Counts {
		sum += count.Weight * fieldOf(c.advance(run, float64(count.Step)*c.Options.Step), count.Field, count.Link)
	}
	if c.advance(run, until); o.RouteTimes != nil {
		times, _ := c.routeTimes(run, o.Sampling.Samples)
		for i, weight := range o.RouteTimes {
			sum += weight * times[i]
		}
	}
	totals := run.Totals()
	return sum + o.TravelTime*totals.TravelTime + o.Delay*totals.Delay
}

// An input is one number of a case, and the derivative found for it.
type input struct {
	name  string
	value *float64
	slope float64
	unit  float64 // a large change
}

func (c *testCase) inputs(g *ltm.Gradient) map[string][]input {
	kinds := map[string][]input{}
	add := func(kind string, index int, value *float64, slope, unit float64) {
		kinds[kind] = append(kinds[kind], input{fmt.Sprint(kind, " ", index), value, slope, unit})
	}
	for i := range c.Demand.Rates {
		add(map[bool]string{true: "rate", false: "unused rate"}[c.Demand.Rates[i] > 0], i, &c.Demand.Rates[i], g.Rates[i], 1)
	}
	for i := range c.links {
		add("capacity", i, &c.links[i].Capacity, g.Capacities[i], 1)
	}
	for kind, slopes := range [][]float64{g.Exits, g.Entries, g.Destinations} {
		limits := [][]ltm.Limit{c.Controls.Exits, c.Controls.Entries, c.Controls.Destinations}[kind]
		for i := range limits {
			add(map[bool]string{true: "limit", false: "closure"}[limits[i].Capacity > 0], 100*kind+i, &limits[i].Capacity, slopes[i], 1)
		}
	}
	for i := range c.Controls.Signals {
		s := &c.Controls.Signals[i]
		add("signal", 100*i, &s.Offset, g.Signals[i].Offset, 100)
		for k := range s.Greens {
			add("signal", 100*i+2*k+1, &s.Greens[k].Start, g.Signals[i].Greens[k].Start, 100)
			add("signal", 100*i+2*k+2, &s.Greens[k].End, g.Signals[i].Greens[k].End, 100)
		}
	}
	return kinds
}

// difference returns a finite difference by one input, and whether it is away from kinks:
// the quotients over two steps agree, and so does the one from below unless the input is 0.
func (c *testCase) difference(o *ltm.Objective, until, base float64, in input, scale float64) (slope float64, smooth bool) {
	was := *in.value
	defer func() { *in.value = was }()
	quotient := func(h float64) float64 {
		*in.value = was + h*in.unit
		return (c.value(o, until) - base) / (h * in.unit)
	}
	const h = 2e-7
	near, far := quotient(h), quotient(2*h)
	slope = 2*near - far
	other := 2*far - quotient(4*h)
	if was > 0 {
		other = (near + quotient(-h)) / 2
	}
	return slope, math.Abs(other-slope) <= 3e-6*(math.Abs(slope)+scale)
}

var features = map[string]func(c *testCase, rng *rand.Rand){
	"long links": func(*testCase, *rand.Rand) {},
	"any links": func(c *testCase, rng *rand.Rand) {
		for i := range c.links {
			c.links[i].Length = anyLinks(rng)
		}
	},
	"spillback": shorten,
	"strict rule": func(c *testCase, rng *rand.Rand) {
		shorten(c, rng)
		c.Options.MinorTurnShare = 0
	},
	"long cohorts": func(c *testCase, rng *rand.Rand) {
		controls, options := c.Controls, c.Options
		*c = *randomGrid(rng.Uint64(), 2, 200, longLinks)
		c.Controls.Exits, c.Options, c.Options.CohortSpan = nil, options, 30
		for i := range c.Demand.Rates {
			c.Demand.Rates[i] *= 1.5
		}
		c.Controls.Signals = controls.Signals
	},
	"limits": func(c *testCase, rng *rand.Rand) {
		for range 3 {
			start := 300 * rng.Float64()
			c.Controls.Entries = append(c.Controls.Entries, ltm.Limit{At: rng.IntN(len(c.links)), Start: start, End: start + 150, Capacity: 0.1 * float64(rng.IntN(2))})
			c.Controls.Destinations = append(c.Controls.Destinations, ltm.Limit{At: rng.IntN(9), Start: start, End: start + 200, Capacity: 0.02 + 0.1*rng.Float64()})
		}
	},
	"signals":       addSignals,
	"classes":       addClasses,
	"initial state": addVehicles,
	"all at once": func(c *testCase, rng *rand.Rand) {
		shorten(c, rng)
		addSignals(c, rng)
		addClasses(c, rng)
		addVehicles(c, rng)
	},
}

func shorten(c *testCase, rng *rand.Rand) {
	for i := range c.links {
		c.links[i].Length = 90 + 200*rng.Float64()
	}
}

func addSignals(c *testCase, rng *rand.Rand) {
	for _, link := range rng.Perm(len(c.links))[:6] {
		c.Controls.Signals = append(c.Controls.Signals, ltm.Signal{
			Link: link, Cycle: 60, Offset: 1 + 50*rng.Float64(), Greens: []ltm.Green{{Start: 1 + 5*rng.Float64(), End: 35 + 20*rng.Float64()}},
		})
	}
}

func addClasses(c *testCase, rng *rand.Rand) {
	c.classes = []ltm.Class{{}, {PCE: 2, MaxSpeed: 13}, {PCE: 0.5, SpeedFactor: 0.9}}
	for i := range c.routes {
		c.routes[i].Class = rng.IntN(len(c.classes))
	}
}

func addVehicles(c *testCase, rng *rand.Rand) {
	for i, route := range c.routes[:min(6, len(c.routes))] {
		index := int(route.Links[0])
		if link := c.links[index]; !slices.ContainsFunc(c.Initial, func(s ltm.InitialLink) bool { return s.Link == index }) {
			c.Initial = append(c.Initial, ltm.InitialLink{Link: index, Shares: []ltm.Share{{Route: i, Share: 1}}, Segments: []ltm.Segment{
				{From: 0.05 * rng.Float64() * link.Length, To: (0.5 + 0.5*rng.Float64()) * link.Length, Density: 0.9 * rng.Float64() * link.JamDensity},
			}})
		}
	}
}

func randomObjective(kind string, c *testCase, rng *rand.Rand, steps int) (o ltm.Objective) {
	switch kind {
	case "travel time":
		o.TravelTime, o.Delay = 1, 0.3
	case "counts":
		for step := 10; step < steps/2; step += 5 {
			o.Counts = append(o.Counts, ltm.CountWeight{Link: rng.IntN(len(c.links)), Field: ltm.Field(rng.IntN(2)), Step: step, Weight: rng.NormFloat64()})
		}
	default:
		o.Sampling = ltm.Sampling{Interval: c.Demand.Interval, Intervals: c.Demand.Intervals, Samples: 2}
		_, estimated := c.routeTimes(c.runTo(float64(steps)*c.Options.Step), 2)
		o.RouteTimes = make([]float64, len(estimated))
		for i := range o.RouteTimes {
			if !estimated[i] && c.Demand.Rates[i] > 0 {
				o.RouteTimes[i] = rng.Float64()
			}
		}
	}
	return o
}

// keepOneZero leaves one rate at 0 and at most one limit. The slopes from above at several
// zeros depend on which of them rises first, and a closure that opens is a jump in route times.
func (c *testCase) keepOneZero(rng *rand.Rand, closure bool) {
	for i, rate := range c.Demand.Rates {
		c.Demand.Rates[i] = max(rate, 0.01*rng.Float64())
	}
	if c.Options.MinorTurnShare > 0 {
		c.Demand.Rates[rng.IntN(len(c.Demand.Rates))] = 0
	}
	for _, limits := range [][]ltm.Limit{c.Controls.Entries, c.Controls.Exits} {
		for i := range limits {
			if limits[i].Capacity == 0 && !closure {
				limits[i].Capacity = 0.02
			}
			closure = closure && limits[i].Capacity > 0
		}
	}
}

func TestGradientsMatchFiniteDifferences(t *testing.T) {
	const steps, tries = 250, 3
	for name, feature := range features {
		for number, kind := range []string{"travel time", "counts", "route times"} {
			t.Run(name+"/"+kind, func(t *testing.T) {
				t.Parallel()
				compared, within := 0, 1e-5
				if name == "all at once" { // docs/derivatives.md states this shortfall
					within = 1e-3
				}
				for seed := range uint64(*gradientSeeds) {
					rng := rand.New(rand.NewPCG(seed, uint64(number)))
					c := randomGrid(rng.Uint64(), 3, 24, longLinks)
					c.Options.MinorTurnShare, c.Options.Threads = 0.1, 1
					feature(c, rng)
					c.keepOneZero(rng, kind != "route times")
					o, until := randomObjective(kind, c, rng, steps), steps*c.Options.Step
					g := must(ltm.Differentiate(t.Context(), c.compile(), c.Input, steps, o, ltm.Wanted{Capacities: true, Signals: true}))
					base, kinds := c.value(&o, until), c.inputs(g)
					for _, kind := range slices.Sorted(maps.Keys(kinds)) {
						inputs, scale := kinds[kind], 0.0
						for _, in := range inputs {
							scale += math.Abs(in.slope) / float64(len(inputs))
						}
						scale = max(scale, 1e-2*math.Abs(base)/inputs[0].unit) // below this, differences are rounding
						for _, i := range rng.Perm(len(inputs))[:min(tries, len(inputs))] {
							if want, smooth := c.difference(&o, until, base, inputs[i], scale); smooth {
								compared++
								expect(t, fmt.Sprintf("seed %d: by %s", seed, inputs[i].name), inputs[i].slope, want, within*(math.Abs(want)+scale))
							}
						}
					}
				}
				if t.Logf("%d compared", compared); compared < 5**gradientSeeds {
					t.Errorf("only %d differences were away from kinks", compared)
				}
			})
		}
	}
}

var gradientSeeds = flag.Int("gradient-seeds", 1, "networks for each feature and objective")
