// Package kernel holds the engine's inner loops. Each has a plain Go form, and an
// AVX-512 form that gives the same bits and is chosen where the processor has it.
// Products are converted to float64 so that no compiler fuses them with a sum.
package kernel

import "math/bits"

// Chunk is the number of values that the kernels take at a time.
const Chunk = 8

// Spread adds weightA*a[k] + weightB*b[k] to the slot of dst that the k-th set bit
// of mask names. The capacity of dst is a whole number of chunks, mask has a bit for
// each of its slots, and a and b have a value for each set bit.
func Spread(dst []float64, mask []uint64, a, b []float64, weightA, weightB float64) {
	if wide {
		spreadWide(&dst[0], (len(dst)+Chunk-1)/Chunk, &mask[0], &a[0], &b[0], weightA, weightB)
	} else {
		spreadPlain(dst, mask, a, b, weightA, weightB)
	}
}

func spreadPlain(dst []float64, mask []uint64, a, b []float64, weightA, weightB float64) {
	k, b := 0, b[:len(a)]
	for i, word := range mask {
		for ; word != 0; word &= word - 1 {
			dst[64*i+bits.TrailingZeros64(word)] += float64(weightA*a[k]) + float64(weightB*b[k])
			k++
		}
	}
}

// Sums writes the sum of each part of values to dst. Part i ends at ends[i], where
// the next begins. No part is empty.
func Sums(dst, values []float64, ends []int32) {
	if wide {
		_, _ = dst[len(ends)-1], values[ends[len(ends)-1]-1]
		sumsWide(&dst[0], &values[0], &ends[0], len(ends))
	} else {
		sumsPlain(dst, values, ends)
	}
}

func sumsPlain(dst, values []float64, ends []int32) {
	start := int32(0)
	for i, end := range ends {
		dst[i], start = Sum(values[start:end]), end
	}
}

// Sum adds in eight strands, as a vector register does.
func Sum(values []float64) float64 {
	var a, b, c, d, e, f, g, h float64
	v := values
	for ; len(v) >= Chunk; v = v[Chunk:] {
		a, b, c, d, e, f, g, h = a+v[0], b+v[1], c+v[2], d+v[3], e+v[4], f+v[5], g+v[6], h+v[7]
	}
	var rest [Chunk]float64
	copy(rest[:], v)
	a, b, c, d, e, f, g = a+rest[0], b+rest[1], c+rest[2], d+rest[3], e+rest[4], f+rest[5], g+rest[6]
	return ((a + e) + (c + g)) + ((b + f) + (d + h))
}

// StripSteps is the most steps in a strip.
const StripSteps = 2 * Chunk

// A Strip holds a value for each of some consecutive steps, from index 1 on. For a
// cumulative count, index 0 is its value before them.
type Strip [1 + StripSteps]float64

// An Arc leads a share of some flow to an outlet.
type Arc struct {
	Share  float64
	Outlet int32
	Turn   int32
}

// Claim takes, in each step, the part of a count's rise that lies between low and
// high. It adds shares[arc.Turn] of that to flows[arc.Outlet] for each arc. The
// arcs' indices are not checked.
func Claim(flows []Strip, counts *Strip, steps int, low, high float64, arcs []Arc, shares []float64) {
	if wide {
		claimWide(&flows[0], counts, steps, low, high, &arcs[0], len(arcs), &shares[0])
	} else {
		claimPlain(flows, counts, steps, low, high, arcs, shares)
	}
}

func claimPlain(flows []Strip, counts *Strip, steps int, low, high float64, arcs []Arc, shares []float64) {
	var amounts Strip
	first := 1
	for first <= steps && counts[first] <= low {
		first++
	}
	last, before := first, max(low, counts[first-1])
	for ; last <= steps && before < high; last++ {
		reach := counts[last]
		if reach > high {
			reach = high
		}
		amounts[last], before = reach-before, reach
	}
	part := amounts[first:last]
	for _, arc := range arcs {
		share, flow := shares[arc.Turn], flows[arc.Outlet][first:][:len(part)]
		for k, amount := range part {
			flow[k] += float64(amount * share)
		}
	}
}
