package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func randoms(rng *rand.Rand, n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = rng.ExpFloat64()
	}
	return values
}

func TestSpreadMatchesItsDefinitionInBothForms(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for width := 1; width < 200; width++ {
		offset := rng.IntN(Chunk)
		want := randoms(rng, offset+width+2*Chunk) // the margins catch stray writes
		chosen, plain := slices.Clone(want), slices.Clone(want)
		mask := make([]uint64, (width+63)/64)
		var a, b []float64
		for slot := range width {
			if rng.IntN(3) == 0 || slot == width/2 {
				mask[slot/64] |= 1 << (slot % 64)
				a, b = append(a, rng.Float64()), append(b, rng.Float64())
				want[offset+slot] += float64(0.3*a[len(a)-1]) + float64(0.7*b[len(b)-1])
			}
		}
		Spread(chosen[offset:][:width], mask, a, b, 0.3, 0.7)
		spreadPlain(plain[offset:][:width], mask, a, b, 0.3, 0.7)
		if !slices.Equal(chosen, want) || !slices.Equal(plain, want) {
			t.Fatalf("width %d: got %v and %v, want %v", width, chosen, plain, want)
		}
	}
}

func TestSumsAgreeInBothForms(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	var ends []int32
	total := int32(0)
	for _, length := range rng.Perm(70) {
		total += int32(length + 1)
		ends = append(ends, total)
	}
	values, chosen, plain := randoms(rng, int(total)), make([]float64, len(ends)), make([]float64, len(ends))
	Sums(chosen, values, ends)
	sumsPlain(plain, values, ends)
	for i, start := range append([]int32{0}, ends[:len(ends)-1]...) {
		want := 0.0
		for _, value := range values[start:ends[i]] {
			want += value
		}
		if chosen[i] != plain[i] || math.Abs(plain[i]-want) > 1e-12 {
			t.Errorf("part %d: got %v and %v, want %v", i, chosen[i], plain[i], want)
		}
	}
}

func TestClaimMatchesItsDefinitionInBothForms(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for range 2000 {
		var counts Strip
		for k := range StripSteps {
			counts[k+1] = counts[k] + max(0, rng.NormFloat64())
		}
		steps, low, shares := 1+rng.IntN(StripSteps), 6*rng.Float64()-1, randoms(rng, 3)
		high := max(low, 0) + 4*rng.Float64()
		arcs := []Arc{{Outlet: 2, Turn: 0}, {Outlet: 0, Turn: 2}, {Outlet: 2, Turn: 1}}
		want := make([]Strip, 4)
		for i := range want {
			copy(want[i][:], randoms(rng, len(want[i])))
		}
		chosen, plain := slices.Clone(want), slices.Clone(want)
		for _, arc := range arcs {
			for k := 1; k <= steps; k++ {
				amount := min(max(counts[k], low), high) - min(max(counts[k-1], low), high)
				want[arc.Outlet][k] += float64(amount * shares[arc.Turn])
			}
		}
		Claim(chosen, &counts, steps, low, high, arcs, shares)
		claimPlain(plain, &counts, steps, low, high, arcs, shares)
		if !slices.Equal(chosen, want) || !slices.Equal(plain, want) {
			t.Fatalf("%d steps of %v in [%g, %g]: got %v and %v, want %v", steps, counts, low, high, chosen, plain, want)
		}
	}
}
