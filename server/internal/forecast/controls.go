package forecast

import (
	"cmp"
	"math"
	"slices"

	"github.com/linkwave/linkwave/ltm"
)

// A gate is the controls at one end of a link, in outline.
type gate struct {
	limits []ltm.Limit
	signal *ltm.Signal // with its greens apart and in order
}

// gatesOf returns the gates of the links that have one.
func gatesOf(limits []ltm.Limit, signals []ltm.Signal) map[int32]gate {
	gates := map[int32]gate{}
	for _, limit := range limits {
		gates[int32(limit.At)] = gate{limits: append(gates[int32(limit.At)].limits, limit)}
	}
	for _, signal := range signals {
		signal.Greens = joined(signal.Greens)
		gates[int32(signal.Link)] = gate{gates[int32(signal.Link)].limits, &signal}
	}
	return gates
}

func joined(greens []ltm.Green) (apart []ltm.Green) {
	for _, g := range slices.SortedFunc(slices.Values(greens), func(a, b ltm.Green) int { return cmp.Compare(a.Start, b.Start) }) {
		if last := len(apart) - 1; last >= 0 && g.Start <= apart[last].End {
			apart[last].End = max(apart[last].End, g.End)
		} else {
			apart = append(apart, g)
		}
	}
	return apart
}

// room writes about how much may pass in each period.
func (g gate) room(dst []float64, capacity, period float64) {
	for t := range dst {
		dst[t] = capacity * period
	}
	for _, limit := range g.limits {
		for t := int(min(limit.Start/period, float64(len(dst)))); t < len(dst) && float64(t)*period < limit.End; t++ {
			overlap := min(float64(t+1)*period, limit.End) - max(float64(t)*period, limit.Start)
			dst[t] = max(min(dst[t], max(dst[t]-(capacity-limit.Capacity)*overlap, limit.Capacity*period)), 0)
		}
	}
	if g.signal == nil {
		return
	}
	before := g.greenUntil(0)
	for t := range dst {
		after := g.greenUntil(float64(t+1) * period)
		dst[t], before = dst[t]*max(after-before, 0)/period, after
	}
}

// greenUntil returns the seconds of green between the signal's offset and a time.
func (g gate) greenUntil(time float64) (total float64) {
	cycles := math.Floor((time - g.signal.Offset) / g.signal.Cycle)
	phase := time - g.signal.Offset - cycles*g.signal.Cycle
	for _, green := range g.signal.Greens {
		total += cycles*(green.End-green.Start) + max(min(phase, green.End)-green.Start, 0)
	}
	return total
}
