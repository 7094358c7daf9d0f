package outcome

import (
	"math"
	"math/rand/v2"
	"testing"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// The link lets out 1 veh/s for 300 s and then 3 veh/s, until the loading ends at 600 s.
func TestCountsFollowTheCumulativeCurve(t *testing.T) {
	exited := func(time float64) float64 { return min(time, 600) + 2*max(0, min(time, 600)-300) }
	random := rand.New(rand.NewPCG(3, 4))
	for _, emptied := range []bool{false, true} {
		counts, covered := make([]Count, 200), 0
		for i := range counts {
			start := 700 * random.Float64()
			counts[i] = Count{Start: start, End: start + 200*random.Float64()}
			if emptied || counts[i].End <= 600 {
				covered++
			}
		}
		counter := NewCounter(counts)
		for minute := range 11 { // The result keeps only the latest time, as a recorder may.
			time := 60 * float64(minute)
			counter.Observe(&pb.Result{TimesS: []float64{time}, Links: []*pb.LinkResult{{CumulativeOutVeh: []float64{exited(time)}}}})
		}
		counts = counter.Finish(emptied)
		if len(counts) != covered || !counter.Interpolated {
			t.Errorf("%d counts are kept, want %d; interpolated: %v", len(counts), covered, counter.Interpolated)
		}
		for _, c := range counts {
			if want := exited(c.End) - exited(c.Start); math.Abs(c.Modelled-want) > 1e-9 {
				t.Errorf("%+v, want %v", c, want)
			}
		}
	}
}
