package stationary_test

import (
	"fmt"
	"testing"

	"github.com/linkwave/linkwave/ltm"
	"github.com/linkwave/linkwave/server/internal/analysis/stationary"
)

// wide keeps link 1 congested and link 2 free for xi between 3/7 and 3/4.
var wide = [4]float64{3, 1.5, 2, 2}

const roundTrip = 80 + 20 // L1/W1 + L2/V2

func TestVerdictFlipsAtOneHalf(t *testing.T) {
	for xi, want := range map[float64]stationary.Verdict{
		0.44: stationary.Grows, 0.49: stationary.Grows, 0.5: stationary.Persists, 0.51: stationary.Dies, 0.7: stationary.Dies,
	} {
		t.Run(fmt.Sprint(xi), func(t *testing.T) {
			s := solve(t, divergeMerge(t, wide, xi)).States[0]
			measured, err := s.Measure(t.Context())
			if err != nil {
				t.Fatal(err)
			}
			for within, got := range map[float64]stationary.Stability{1e-9: stabilityOf(t, s), 1e-3: measured} {
				if got.Verdict != want || got.Measured != (within > 1e-9) {
					t.Errorf("%+v, want verdict %d", got, want)
				}
				near(t, "factor", got.Factor, (1-xi)/xi, within)
				near(t, "round trip", got.RoundTrip, roundTrip, 1e-9)
				near(t, "period", got.Period, 2*roundTrip, 1e-9)
			}
		})
	}
}

func TestLoadingsFollowThePoincareMap(t *testing.T) {
	for _, xi := range []float64{0.45, 0.5, 0.6} {
		p := divergeMerge(t, wide, xi)
		initial := solve(t, p).States[0].Initial()
		initial[1].Segments[0].Density -= 1e-5
		l := load(t, p, initial)
		previous := l.inflows(roundTrip)[1] - 2*xi
		for range 10 {
			off := l.inflows(roundTrip)[1] - 2*xi
			near(t, "ratio of one round trip to the last", off/previous, -(1-xi)/xi, 1e-6)
			previous = off
		}
	}
}

func TestCongestionOnLinkTwoIsStable(t *testing.T) {
	got := stabilityOf(t, solve(t, divergeMerge(t, [4]float64{3, 1, 2, 2}, 0.25)).States[0])
	if got.Verdict != stationary.Dies || got.Measured {
		t.Errorf("%+v", got)
	}
	near(t, "factor", got.Factor, 0.25/0.75, 1e-9)
}

func TestLoopOverChainsOfLinks(t *testing.T) {
	p := problem(t, []ltm.Link{road(0, 1, 3), road(1, 4, 1.2), road(4, 2, 1), road(1, 5, 2), road(5, 2, 2), road(2, 3, 2)},
		along(1.2, 0, 1, 2, 5), along(1.8, 0, 3, 4, 5))
	got := stabilityOf(t, solve(t, p).States[0])
	if got.Verdict != stationary.Grows || got.Measured {
		t.Errorf("%+v", got)
	}
	near(t, "factor", got.Factor, 1.5, 1e-9)
	near(t, "period", got.Period, 4*roundTrip, 1e-9)
}
