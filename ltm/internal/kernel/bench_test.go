package kernel

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// BenchmarkSpread fills a third of 256 slots from sources that lie in the cache or
// stream from memory, beside a bare read of that memory. Bytes are those of the sources.
func BenchmarkSpread(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 1))
	dst, mask, count := make([]float64, 256), make([]uint64, 4), 0
	for slot := range dst {
		if rng.IntN(3) == 0 {
			mask[slot/64] |= 1 << (slot % 64)
			count++
		}
	}
	cache := randoms(rng, 16*count)
	memory := slices.Repeat(cache, 1<<25/len(cache))
	for _, c := range []struct {
		name    string
		sources []float64
		spread  func(dst []float64, mask []uint64, a, b []float64, weightA, weightB float64)
	}{{"cache", cache, Spread}, {"cache-plain", cache, spreadPlain}, {"memory", memory, Spread}} {
		b.Run(c.name, func(b *testing.B) {
			b.SetBytes(int64(8 * len(c.sources)))
			for b.Loop() {
				for pair := range slices.Chunk(c.sources, 2*count) {
					c.spread(dst, mask, pair[:count], pair[count:], 0.3, 0.7)
				}
			}
		})
	}
	b.Run("bare-read", func(b *testing.B) {
		b.SetBytes(int64(8 * len(memory)))
		for b.Loop() {
			Sums(dst, memory, []int32{int32(len(memory))})
		}
	})
}
