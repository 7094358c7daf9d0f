package equilibrium

import (
	"math"
	"slices"
)

// wariness damps each choice by itself. A forecast misplaces a few kinks, as where a
// minor turn begins to hold up its approach, and the travellers there would swing to
// and fro for ever. Damping everyone enough to calm them would stall all the others.
type wariness struct {
	logitScale float64 // 0 unless the choice is logit
	// By pair and interval, as the flows' demand.
	factors []float32 // on the damping
	slopes  []float32 // of the cost along the last move, at its start
}

// A move is judged by the slope at its end, as a part of that at its start.
const (
	overshot, warier = 0.3, 6    // reversed and this steep, the damping grows by this factor
	short, bolder    = 0.5, 0.65 // still this steep, it falls
	fading           = 0.8       // otherwise

	leastWariness, mostWariness = 1, 3000
)

func newWariness(f *flows, logitScale float64) *wariness {
	return &wariness{logitScale, slices.Repeat([]float32{1}, len(f.demand)), make([]float32, len(f.demand))}
}

// slope returns how a choice's cost changes along its last move, at the costs of the last
// loading. Back is 1 where that came before the move, and 0 where it came after.
func (w *wariness) slope(f *flows, c choice, back float64) (slope float64) {
	base := math.NaN() // costs count from one of them, since the moves add up to 0 only roughly
	for _, cell := range c.cells {
		move, cost := float64(f.moves[cell]), f.costs[cell]
		if move == 0 || math.IsInf(cost, 1) {
			continue
		}
		if w.logitScale > 0 {
			cost += w.logitScale * math.Log(max((f.rates[cell]-back*move)/c.demand, trace))
		}
		if math.IsNaN(base) {
			base = cost
		}
		slope += move * (cost - base)
	}
	return slope
}

// expect notes what the moves just made should gain.
func (w *wariness) expect(f *flows) {
	for c := range f.choices {
		w.slopes[c.place] = float32(w.slope(f, c, 1))
	}
}

// learn adapts the factors to the loading of those moves.
func (w *wariness) learn(f *flows) {
	for c := range f.choices {
		change := fading
		switch before, after := math.Abs(float64(w.slopes[c.place])), w.slope(f, c, 0); {
		case after > overshot*before:
			change = warier
		case after <= -short*before:
			change = bolder
		}
		w.factors[c.place] = float32(min(max(float64(w.factors[c.place])*change, leastWariness), mostWariness))
	}
}
