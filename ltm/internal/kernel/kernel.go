// Package kernel holds the engine's inner loops. Those over plain arrays have forms for AVX2
// and AVX-512, which give the same bits as plain Go.
package kernel

import "math"

// A form does the whole blocks of a loop.
type form uint8

const (
	plain form = iota
	avx2
	avx512
)

const (
	block    = 8  // values; the lanes of a sum
	shortest = 16 // for which a call to a vector form pays
)

// blocks returns how many of n values a vector form takes.
func blocks(n int) int {
	if n < shortest {
		return 0
	}
	return n &^ (block - 1)
}

// Sum adds values.
func Sum(values []float64) (sum float64) {
	if n := blocks(len(values)); n > 0 {
		sum, values = best.sum(values[:n]), values[n:]
	}
	for _, v := range values {
		sum += v
	}
	return sum
}

func sumPlain(values []float64) float64 {
	var l [block]float64
	for i, v := range values {
		l[i%block] += v
	}
	return ((l[0] + l[4]) + (l[2] + l[6])) + ((l[1] + l[5]) + (l[3] + l[7]))
}

// AddScaled sets dst = a + weight*b.
func AddScaled(dst, a, b []float64, weight float64) {
	a, b = a[:len(dst)], b[:len(dst)]
	for i := best.addScaled(dst[:blocks(len(dst))], a, b, weight); i < len(dst); i++ {
		dst[i] = a[i] + float64(weight*b[i])
	}
}

// Blend sets dst = low + part*(high-low).
func Blend(dst, low, high []float64, part float64) {
	low, high = low[:len(dst)], high[:len(dst)]
	for k := best.blend(dst[:blocks(len(dst))], low, high, part); k < len(dst); k++ {
		dst[k] = low[k] + float64(part*(high[k]-low[k]))
	}
}

// FirstAbove returns the first k at which scale*(high[k]-low[k]) exceeds limits[k], or their number.
func FirstAbove(limits, low, high []float64, scale float64) int {
	low, high = low[:len(limits)], high[:len(limits)]
	for k := best.skipBelow(limits[:blocks(len(limits))], low, high, scale); k < len(limits); k++ {
		if scale*(high[k]-low[k]) > limits[k] {
			return k
		}
	}
	return len(limits)
}

// Largest returns the greatest of some values and another, or NaN if any is NaN or negative.
func Largest(values []float64, largest float64) float64 {
	for _, v := range values {
		if v > largest {
			largest = v
		} else if !(v >= 0) {
			return math.NaN()
		}
	}
	return largest
}

// Spread adds low[k] + part*(high[k]-low[k]) to dst[slots[k]].
func Spread(dst []float64, slots []int32, low, high []float64, part float64) {
	low, high = low[:len(slots)], high[:len(slots)]
	for k, slot := range slots {
		dst[slot] += low[k] + float64(part*(high[k]-low[k]))
	}
}

// Dot adds the products a[k]*b[k].
func Dot(a, b []float64) (sum float64) {
	for k, v := range a {
		sum += float64(v * b[k])
	}
	return sum
}

// Gather is the reverse of Spread. With p = prices[slots[k]], it adds lowPart*p to ofLow[k]
// and highPart*p to ofHigh[k], and returns the sum of p*(high[k]-low[k]).
func Gather(prices []float64, slots []int32, low, high, ofLow, ofHigh []float64, lowPart, highPart float64) (sum float64) {
	low, high, ofLow, ofHigh = low[:len(slots)], high[:len(slots)], ofLow[:len(slots)], ofHigh[:len(slots)]
	for k, slot := range slots {
		p := prices[slot]
		ofLow[k] += float64(lowPart * p)
		ofHigh[k] += float64(highPart * p)
		sum += float64(p * (high[k] - low[k]))
	}
	return sum
}
