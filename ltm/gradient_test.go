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
