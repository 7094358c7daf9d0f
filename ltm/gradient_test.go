package ltm_test

import (
	"errors"
	"math"
	"testing"

	"github.com/linkwave/linkwave/ltm"
)

// A rate q for a time T into a capacity c queues for (q-c) q T^2 / (2c) vehicle seconds.
func TestGradientOfOneBottleneckMatchesItsClosedForm(t *testing.T) {
	const q, c, period, free = 0.8, 0.5, 600.0, 50.0
	network, err := ltm.NewNetwork([]ltm.Link{{To: 1, Length: 20 * free, FreeSpeed: 20, Capacity: 1, JamDensity: 0.4}}, nil)
	if err != nil {
		t.Fatal(err)
	}
	routes, err := ltm.NewRoutes(network, []ltm.Route{{Links: []int32{0}}})
	if err != nil {
		t.Fatal(err)
	}
	in := ltm.Input{
		Demand:   ltm.Demand{Interval: period, Intervals: 1, Rates: []float64{q}},
		Controls: ltm.Controls{Exits: []ltm.Limit{{End: 1e4, Capacity: c}}},
		Options:  ltm.Options{Step: 1},
	}
	g, err := ltm.Differentiate(t.Context(), routes, in, 1500, ltm.Objective{TravelTime: 1}, ltm.Wanted{Capacities: true})
	if err != nil {
		t.Fatal(err)
	}
	if want := free*period + (2*q-c)*period*period/(2*c); math.Abs(g.Rates[0]/want-1) > 1e-5 {
		t.Errorf("by the rate: %g, want %g", g.Rates[0], want)
	}
	if want := -q * q * period * period / (2 * c * c); math.Abs(g.Exits[0]/want-1) > 1e-5 {
		t.Errorf("by the exit's capacity: %g, want %g", g.Exits[0], want)
	}

	in.Controls.Drops = []ltm.CapacityDrop{{Discharge: 0.4, Onset: 5}}
	var refused *ltm.UncoveredError
	if _, err = ltm.Differentiate(t.Context(), routes, in, 1500, ltm.Objective{TravelTime: 1}, ltm.Wanted{}); !errors.As(err, &refused) {
		t.Errorf("a capacity drop gave %v", err)
	}
}

// A bridge of capacity c is busy until B. A vehicle that enters it at t delays the c (B - t)
// behind it by 1/c each. The street before it and the bypass add nothing to that.
func TestExternalCostLiesOnTheBottleneck(t *testing.T) {
	const q, capacity, period, free = 0.8, 0.5, 300.0, 50.0
	links := []ltm.Link{street(0, 1, 20*free, 2), street(1, 2, 500, capacity), street(1, 2, 3000, 1)}
	c := steady(1, period, links, [][]int32{{0, 1}, {0, 2}}, q, 0)
	c.Options.MinorTurnShare = 0.1
	g := must(ltm.Differentiate(t.Context(), c.compile(), c.Input, 900, ltm.Objective{TravelTime: 1}, ltm.Wanted{External: true}))
	busyUntil := free + q*period/capacity
	for _, at := range []float64{80, 200, 450} {
		expect(t, "on the bridge", g.External(1, 0, at), busyUntil-at, 1.5)
		expect(t, "on the bypass", g.External(2, 0, at), 0, 1e-3)
	}
	expect(t, "on the street", g.External(0, 0, 100), 0, 1.5)
	expect(t, "after the queue", g.External(1, 0, busyUntil+10), 0, 1e-3)
}
