package symmetry_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/linkwave/linkwave/ltm"
	"github.com/linkwave/linkwave/server/internal/analysis/symmetry"
)

func near(t *testing.T, what string, got, want, within float64) {
	t.Helper()
	if !(math.Abs(got-want) <= within) {
		t.Errorf("%s = %.12g, want %.12g", what, got, want)
	}
}

func TestStatesMapOntoTheNewTriangleAndBack(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	for _, share := range []float64{0, 0.5, 1, 0.3} {
		f := symmetry.Frame{FreeSpeed: 20, Capacity: 2, JamDensity: 0.5, CriticalShare: share, ClockOffset: 7, DensityOffset: 0.25}
		for range 50 {
			flow := 2 * random.Float64()
			for density, want := range map[float64]float64{flow / 20: share * flow / 4, 0.5 - flow/5: 0.5 - (1-share)*flow/4} {
				original := symmetry.State{Time: 100, Position: 300, Density: density, Flow: flow}
				mapped := f.State(original, symmetry.Forth)
				near(t, "density", mapped.Density, want-0.25, 1e-15)
				near(t, "time", mapped.Time, 107+300*(share/4-0.05), 1e-12)
				back := f.State(mapped, symmetry.Back)
				near(t, "the way back", math.Abs(back.Time-100)+math.Abs(back.Density-density)+math.Abs(back.Flow-flow), 0, 1e-12)
			}
		}
	}
}

// The paper's units make capacity and jam density 1, and its eq. 22 gives the totals.
func TestSingleBottleneckFollowsEquation22(t *testing.T) {
	const flow, passing, duration = 0.6, 0.2, 100
	const area = (1 - passing) * (flow - passing) * duration * duration / ((1 - flow) * (1 - flow))
	totalTime := func(share float64) float64 { return area/2 - (0.5-share)*area*flow }
	primal := symmetry.Measures{Time: totalTime(0.2), Distance: area * flow, Area: area}
	for _, share := range []float64{0, 0.5, 1} {
		f := symmetry.Frame{FreeSpeed: 5, Capacity: 1, JamDensity: 1, CriticalShare: share}
		near(t, "total time", f.Measures(primal, symmetry.Forth).Time, totalTime(share), 1e-9)
	}
	centred := symmetry.Frame{FreeSpeed: 5, Capacity: 1, JamDensity: 1, CriticalShare: 0.5, DensityOffset: 0.5}
	near(t, "total time with an offset (eq. 21)", centred.Measures(primal, symmetry.Forth).Time, 0, 1e-9)

	for _, share := range []float64{0.2, 0.5, 0.8} {
		network, _ := ltm.NewNetwork([]ltm.Link{{To: 1, Length: 200, FreeSpeed: 1 / share, Capacity: 1, JamDensity: 1}}, nil)
		routes, _ := ltm.NewRoutes(network, []ltm.Route{{Links: []int32{0}}})
		run, err := ltm.Start(routes, ltm.Input{
			Demand:   ltm.Demand{Interval: 600, Intervals: 1, Rates: []float64{flow}},
			Controls: ltm.Controls{Exits: []ltm.Limit{{Start: 200, End: 200 + duration, Capacity: passing}}},
			Options:  ltm.Options{Step: 1, Threads: 1},
		})
		if err != nil || run.Advance(t.Context(), 1000) != nil {
			t.Fatal(err)
		}
		near(t, "delay", run.Totals().Delay, (1-flow)*area/2, 1e-6)
	}
}
