// Package kernel holds the engine's inner loops.
package kernel

import "math"

// Sum adds values.
func Sum(values []float64) (sum float64) {
	for _, v := range values {
		sum += v
	}
	return sum
}

// AddScaled sets dst = a + weight*b.
func AddScaled(dst, a, b []float64, weight float64) {
	a, b = a[:len(dst)], b[:len(dst)]
	for i := range dst {
		dst[i] = a[i] + float64(weight*b[i])
	}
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

// Blend sets dst = low + part*(high-low).
func Blend(dst, low, high []float64, part float64) {
	low, high = low[:len(dst)], high[:len(dst)]
	for k := range dst {
		dst[k] = low[k] + float64(part*(high[k]-low[k]))
	}
}

// FirstAbove returns the first k at which scale*(high[k]-low[k]) exceeds limits[k], or their number.
func FirstAbove(limits, low, high []float64, scale float64) int {
	low, high = low[:len(limits)], high[:len(limits)]
	for k, limit := range limits {
		if scale*(high[k]-low[k]) > limit {
			return k
		}
	}
	return len(limits)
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
