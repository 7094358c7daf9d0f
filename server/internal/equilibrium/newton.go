package equilibrium

import (
	"fmt"
	"math"
)

// newton is the state of the default method.
type newton struct {
	damping float64
}

var (
	inner      = int(knob("INNER", 4))
	sweeps     = int(knob("SWEEPS", 3))
	dampGain   = knob("DAMP", 1)
	dampPower  = knob("DAMPPOW", 0.5)
	relaxation = knob("RELAX", 1)
	pace = knob("PACE", 0.3)
)

func (n *newton) improve(s *search, l *loaded, gap float64) (*loaded, error) {
	f := s.flows
	scale := 0.0
	if s.Options.logit() {
		scale = s.Options.logitScale
	} else {
		s.retire(gap)
	}
	for range inner {
		w, err := newSweep(s.ctx, f, l, gap, scale, s.threads)
		if err != nil {
			return nil, err
		}
		w.damping = dampGain * l.Sampling.Interval * math.Pow(gap, dampPower)
		w.pace = pace
		if err := w.run(s.ctx, sweeps); err != nil {
			return nil, err
		}
		opts, visits := 0, 0
		for _, st := range w.stages {
			opts, visits = opts+len(st.options), visits+len(st.visits)
			for _, o := range st.options {
				f.rates[o.cell] = o.loaded + relaxation*(f.rates[o.cell]-o.loaded)
			}
		}
		f.tidy()
		if l, err = s.load(f, true); err != nil {
			return nil, err
		}
		if scale == 0 {
			gap = max(f.excess(), gap/3)
		}
		if debug {
			fmt.Printf("    known gap %.2e damping %.2g queues %d options %d visits %d\n", f.excess(), w.damping, len(w.current), opts, visits)
		}
	}
	return l, nil
}

// retire drops the routes that have had no flow and no prospect of any for a while,
// once they are enough to pay for compiling the rest again.
func (s *search) retire(gap float64) {
	const patience, worthwhile = 2, 0.1
	f := s.flows
	wanted := make([]bool, len(f.routes))
	for c := range f.choices {
		least := f.costs[f.cheapest(c.cells)]
		for _, cell := range c.cells {
			if f.rates[cell] > 0 || f.costs[cell] <= least*(1+min(gap, 0.01)) {
				wanted[cell/f.intervals] = true
			}
		}
	}
	unwanted, count := func(r route) bool { return r.idle >= patience }, 0
	for number := range f.routes {
		r := &f.routes[number]
		r.idle = min(r.idle+1, patience)
		if wanted[number] || r.pinned {
			r.idle = 0
		}
		if unwanted(*r) {
			count++
		}
	}
	if float64(count) > worthwhile*float64(len(f.routes)) {
		f.drop(unwanted)
		s.compiled = nil
	}
}
