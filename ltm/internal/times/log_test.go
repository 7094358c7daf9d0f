package times

import (
	"math"
	"math/rand/v2"
	"testing"
)

// The queue's rates change every 100 s, and it is logged in steps of 0.7 s or less.
func TestStraightStretchesTakeOnePointAndKeepTheirDelays(t *testing.T) {
	for seed := range uint64(20) {
		random := rand.New(rand.NewPCG(seed, 1))
		var short, whole Log
		const stretches = 30
		at := Point{Time: 80_000, Arrived: 9000, Passed: 9000}
		for range stretches {
			in, out := 0.5+random.Float64(), 0.5*float64(random.IntN(2))
			for end := at.Time + 100; at.Time < end; {
				to := Point{Time: min(at.Time+0.7, end)}
				to.Arrived, to.Passed = at.Arrived+in*(to.Time-at.Time), at.Passed+out*(to.Time-at.Time)
				short.Note(at, to, false)
				whole.Note(at, to, true)
				at = to
			}
		}
		if len(short) > stretches+2 {
			t.Errorf("seed %d: %d points for %d stretches", seed, len(short), stretches)
		}
		got, want := NewTable(short.WithFuture(nil, 1)), NewTable(whole.WithFuture(nil, 1))
		for time := 80_000.3; time < at.Time; time += 11 {
			if math.Abs(got.at(time)-want.at(time)) > 1e-6 {
				t.Fatalf("seed %d: at %g s the delay is %g s, not %g s", seed, time, got.at(time), want.at(time))
			}
		}
	}
}
