package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

var formNames = []string{"plain Go", "AVX2", "AVX-512"}

// Whole numbers and halves add exactly in any order, so a simple loop is their reference.
// Other values must give the bits of the plain form.
func TestEveryFormOfThisMachine(t *testing.T) {
	found := best
	defer func() { best = found }()
	t.Logf("runs %q; this machine or build lacks %q", formNames[:found+1], formNames[found+1:])
	for f, name := range formNames[:found+1] {
		t.Run(name, func(t *testing.T) {
			rng := rand.New(rand.NewPCG(1, 2))
			for n := range 100 {
				best = form(f)
				whole := func() float64 { return float64(rng.IntN(1000)) }
				checkExactly(t, fill(n, whole), fill(n, whole), fill(n, func() float64 { return 440 + whole() }))
				a, b, limits := fill(n, rng.Float64), fill(n, rng.Float64), fill(n, func() float64 { return 0.2 + rng.Float64() })
				got := results(a, b, limits)
				if best = plain; !slices.Equal(got, results(a, b, limits)) {
					t.Errorf("%d values give other bits than in plain Go", n)
				}
			}
		})
	}
}

func fill(n int, next func() float64) []float64 {
	values := make([]float64, n+1)[1:] // not aligned
	for i := range values {
		values[i] = next()
	}
	return values
}

func results(a, b, limits []float64) []float64 {
	added, blended := make([]float64, len(a)), make([]float64, len(a))
	AddScaled(added, a, b, 0.37)
	Blend(blended, a, b, 0.37)
	return append(slices.Concat(added, blended), Sum(a), float64(FirstAbove(limits, a, b, 0.37)))
}

func checkExactly(t *testing.T, a, b, limits []float64) {
	t.Helper()
	added, blended, sum, first := slices.Clone(a), make([]float64, len(a)), 0.0, len(a)
	AddScaled(added, added, b, 0.5)
	Blend(blended, a, b, 0.5)
	for i := range slices.Backward(a) {
		if sum += a[i]; (b[i]-a[i])*2 > limits[i] {
			first = i
		}
		if added[i] != a[i]+b[i]/2 || blended[i] != (a[i]+b[i])/2 {
			t.Fatalf("value %d of %d: added %g, blended %g from %g and %g", i, len(a), added[i], blended[i], a[i], b[i])
		}
	}
	if Sum(a) != sum || FirstAbove(limits, a, b, 2) != first {
		t.Errorf("%d values: sum %g, want %g; first above %d, want %d", len(a), Sum(a), sum, FirstAbove(limits, a, b, 2), first)
	}
}

func TestLargestFlagsBadValues(t *testing.T) {
	if Largest([]float64{1, 3, 2}, 0) != 3 || !math.IsNaN(Largest([]float64{1, -1}, 0)) || !math.IsNaN(Largest([]float64{math.NaN()}, 0)) {
		t.Error("Largest missed the greatest value, or a bad one")
	}
}

func BenchmarkSumAndAdd(b *testing.B) {
	found, values := best, fill(1024, rand.Float64)
	defer func() { best = found }()
	for f, name := range formNames[:found+1] {
		b.Run(name, func(b *testing.B) {
			b.SetBytes(int64(8 * len(values)))
			for best = form(f); b.Loop(); {
				AddScaled(values, values, values, 0*Sum(values))
			}
		})
	}
}
