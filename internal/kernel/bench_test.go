package kernel

import (
	"math/rand/v2"
	"testing"
)

// BenchmarkSpread works within the cache, on a third of 256 slots.
func BenchmarkSpread(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 1))
	dst, mask, count := make([]float64, 256), make([]uint64, 4), 0
	for slot := range dst {
		if rng.IntN(3) == 0 {
			mask[slot/64] |= 1 << (slot % 64)
			count++
		}
	}
	x, y := randoms(rng, count), randoms(rng, count)
	b.Run("chosen", func(b *testing.B) {
		for b.Loop() {
			Spread(dst, mask, x, y, 0.3, 0.7)
		}
	})
	b.Run("plain", func(b *testing.B) {
		for b.Loop() {
			spreadPlain(dst, mask, x, y, 0.3, 0.7)
		}
	})
}
