package symmetry

import "math"

// mostParts is the most new intervals to an old one that exactness may cost.
const mostParts = 600

// Parts returns into how many parts to cut a demand interval so that each clock offset
// is a whole number of them. If no such number is small, it makes them at most a step long.
func Parts(interval, step float64, offsets []float64) (parts int, exact bool) {
	for parts = 1; parts <= mostParts; parts++ {
		exact = true
		for _, offset := range offsets {
			_, rest := inParts(offset, interval/float64(parts))
			if exact = rest == 0; !exact {
				break
			}
		}
		if exact {
			return parts, true
		}
	}
	return int(min(math.Ceil(interval/step), mostParts)), false
}

func inParts(offset, part float64) (whole, rest float64) {
	count := offset / part
	if math.Abs(count-math.Round(count)) < 1e-9 {
		return math.Round(count), 0
	}
	return math.Modf(count)
}

// Delay returns departure rates that start an offset later, over intervals cut into
// parts. A part that holds a change of rate gets the mean, so no vehicle is lost.
func Delay(rates []float64, interval float64, parts int, offset float64) []float64 {
	whole, rest := inParts(offset, interval/float64(parts))
	delayed := make([]float64, int(whole)+len(rates)*parts+int(math.Ceil(rest)))
	for i := range len(rates) * parts {
		delayed[int(whole)+i] += (1 - rest) * rates[i/parts]
		if rest > 0 {
			delayed[int(whole)+i+1] += rest * rates[i/parts]
		}
	}
	return delayed
}
