package assign

import (
	"math"
	"slices"
)

// A choice is how the travellers of one pair and interval pick a route. Shares add
// up to 1, and times are in seconds.
type choice interface {
	// considers reports whether a route without flow may get some, if it is slower
	// than the quickest by so many times what the model may change.
	considers(slower float64) bool
	// respond writes the shares after one move towards the choice. Pace is the share
	// moved for each second saved. The shares stay only if they are the choice.
	respond(dst, shares, times []float64, pace float64)
	// regret is zero if the shares are the choice, and positive otherwise.
	regret(shares, times []float64) float64
}

// quickestChoice takes a quickest route.
type quickestChoice struct{}

func (quickestChoice) considers(slower float64) bool { return slower < 1 }

func (quickestChoice) respond(dst, shares, times []float64, pace float64) {
	for i, share := range shares {
		dst[i] = share - pace*(times[i]-times[0])
	}
	project(dst)
}

func (quickestChoice) regret(shares, times []float64) (excess float64) {
	least := slices.Min(times)
	for i, share := range shares {
		excess += share * (times[i] - least)
	}
	return excess
}

// project replaces values by the nearest shares, by Michelot's method.
func project(values []float64) {
	if len(values) == 2 {
		values[0] = min(max((values[0]-values[1]+1)/2, 0), 1)
		values[1] = 1 - values[0]
		return
	}
	cut := math.Inf(-1)
	for {
		sum, count := 0.0, 0.0
		for _, value := range values {
			if value > cut {
				sum, count = sum+value, count+1
			}
		}
		next := (sum - 1) / count
		if count == 0 || !(next > cut) {
			break
		}
		cut = next
	}
	for i, value := range values {
		values[i] = max(value-cut, 0)
	}
}

// logitChoice gives each route a share in proportion to exp(-time/scale).
type logitChoice struct{ scale float64 }

func (logitChoice) considers(slower float64) bool { return !math.IsInf(slower, 1) }

// weights returns the least time, and the sum of the routes' weights beside it.
func (c logitChoice) weights(times []float64) (least, sum float64) {
	least = slices.Min(times)
	for _, time := range times {
		sum += math.Exp((least - time) / c.scale)
	}
	return least, sum
}

func (c logitChoice) respond(dst, shares, times []float64, pace float64) {
	least, sum := c.weights(times)
	part := min(2*pace*c.scale, 1) // at an even split, a share falls by 1/(4 scale) a second
	for i, share := range shares {
		dst[i] = share + part*(math.Exp((least-times[i])/c.scale)/sum-share)
	}
}

// regret is the share that would have to change route.
func (c logitChoice) regret(shares, times []float64) (misplaced float64) {
	least, sum := c.weights(times)
	for i, share := range shares {
		misplaced += math.Abs(math.Exp((least-times[i])/c.scale)/sum-share) / 2
	}
	return misplaced
}

// logitGap is the part of all departures that would have to change route.
func (p *problem) logitGap(c logitChoice) float64 {
	var misplaced, total float64
	var shares, times []float64
	for cell, demand := range p.demand {
		if demand == 0 {
			continue
		}
		shares, times = shares[:0], times[:0]
		for _, r := range p.pairs[cell/p.intervals].routes {
			at := p.cell(r, cell%p.intervals)
			shares, times = append(shares, p.rates[at]/demand), append(times, p.times[at])
		}
		misplaced, total = misplaced+demand*c.regret(shares, times), total+demand
	}
	if total == 0 {
		return 0
	}
	return misplaced / total
}
