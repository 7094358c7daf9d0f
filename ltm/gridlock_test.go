package ltm_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/linkwave/linkwave/junction"
	"github.com/linkwave/linkwave/ltm"
)

// throttledRing has ramps at each node. Trips take two links of the ring, and one
// off-ramp is closed or held to a trickle for a while.
func throttledRing(seed uint64) *testCase {
	rng := rand.New(rand.NewPCG(seed, 13))
	nodes, priority := 2+rng.IntN(3), []float64{0.2, 0.35, 1.5, 5}[rng.IntN(4)]
	var links []ltm.Link
	var routes [][]int32
	var rates []float64
	for i := range nodes {
		ring := street(i, (i+1)%nodes, 50+300*rng.Float64(), 0.5)
		ring.Priority = priority
		links = append(links, ring, street(10+i, i, 200, 0.5), street(i, 20+i, 200*float64(rng.IntN(2)), 0.5))
		routes = append(routes, []int32{int32(3*i + 1), int32(3 * i), int32(3 * ((i + 1) % nodes)), int32(3*((i+2)%nodes) + 2)})
		rates = append(rates, 0.15+0.1*rng.Float64())
	}
	c := steady(5, 1800, links, routes, rates...)
	c.Options.MinorTurnShare, c.Options.Junction = []float64{0, 0.1, 1}[rng.IntN(3)], junction.Model(rng.IntN(4)/3)
	limit := []ltm.Limit{{At: 2, Start: 300, End: 900 + 900*rng.Float64(), Capacity: math.Pow(10, -float64(2+rng.IntN(5)))}}
	if rng.IntN(5) == 0 {
		limit[0].Capacity = 0
	}
	if c.Controls.Entries = limit; rng.IntN(2) == 0 {
		c.Controls.Entries, c.Controls.Exits = nil, limit
	}
	if rng.IntN(3) == 0 {
		c.Controls.Signals = []ltm.Signal{{Link: rng.IntN(2), Cycle: 70, Greens: []ltm.Green{{End: 55}}}}
	}
	return c
}

func TestGridlockIsReportedIfAndOnlyIfTheRingNeverRecovers(t *testing.T) {
	locked, recovered := 0, 0
	for seed := range uint64(60) {
		c := throttledRing(seed)
		run, reported := c.start(), false
		for until := 30.0; until <= 12000; until += 30 {
			reported = c.advance(run, until).Gridlock() != nil || reported
		}
		before := run.Census().Arrived
		stuck := !c.advance(run, 15000).Empty() && run.Census().Arrived-before < 1e-3
		if reported != stuck || stuck != (run.Gridlock() != nil) {
			t.Errorf("seed %d: stuck %t, reported %t, and at the end %+v", seed, stuck, reported, run.Gridlock())
		}
		if stuck {
			locked++
		} else if run.Empty() {
			recovered++
		}
	}
	if locked < 15 || recovered < 15 {
		t.Errorf("only %d rings locked and %d recovered", locked, recovered)
	}
}
