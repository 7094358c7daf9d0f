package loading

import (
	"math"

	"github.com/linkwave/linkwave/ltm"
)

// AppendCountWeights spreads the weight of a cumulative count at some time over the
// one or two steps from which it is interpolated.
func (l *Loading) AppendCountWeights(weights []ltm.CountWeight, link int, field ltm.Field, time, weight float64) []ltm.CountWeight {
	const rounding = 1e-9 // of a step
	steps := min(time/l.Settings.Step, float64(l.LastStep))
	whole := math.Floor(steps + rounding)
	if part := steps - whole; part > rounding {
		weights = append(weights, ltm.CountWeight{Link: link, Field: field, Step: int(whole) + 1, Weight: part * weight})
		weight -= part * weight
	}
	return append(weights, ltm.CountWeight{Link: link, Field: field, Step: int(whole), Weight: weight})
}
