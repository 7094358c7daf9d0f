package equilibrium

import (
	"fmt"
	"math"

	"github.com/linkwave/linkwave/server/internal/admission"
	"github.com/linkwave/linkwave/server/internal/forecast"
)

// newton is the default method. After each loading it solves the route choice on a
// forecast, with a damping that keeps the flows where the forecast holds.
type newton struct {
	// wariness sets the damping, and grows when a step has widened the gap.
	wariness float64
	last     float64 // the gap before the last step; 0 before the first
}

var (
	firstWariness               = knob("DAMP", 1)
	leastWariness, mostWariness = knob("DAMPMIN", 0.05), knob("DAMPMAX", 30)
	warier, bolder              = knob("UP", 1.5), knob("DOWN", 0.75)
	reach                       = knob("REACH", 10) // an option within this many gaps of the cheapest may get flow
	mostSweeps, enough          = int(knob("SWEEPS", 24)), knob("ENOUGH", 0.2)
)

func newNewton() *newton { return &newton{wariness: firstWariness} }

// Under the mean rule a full search for shortest routes costs as much as many loadings.
// An iteration then has several steps, with rough searches between them.
var (
	meanRuleSteps = int(knob("ROUNDS", 6))
	roughRivals   = int(knob("RIVALS", 1))
)

// improve returns the loading that ends the next iteration.
func (n *newton) improve(s *search, l *loaded, gap float64) (*loaded, error) {
	for step := 1; ; step++ {
		var err error
		if l, err = n.move(s, l, gap); err != nil || l.Sampling.Samples == 1 || step == meanRuleSteps || l.summary.GetGridlocked() || s.Options.logit() {
			return l, err
		}
		if gap, err = s.addRoutes(l, minSaving*min(gap, 0.03), roughRivals); err != nil || gap <= s.Options.gap/2 {
			return l, err
		}
	}
}

// move takes one step from a loading with some gap, and loads the result.
func (n *newton) move(s *search, l *loaded, gap float64) (*loaded, error) {
	switch {
	case n.last == 0:
	case gap > n.last:
		n.wariness = min(n.wariness*warier, mostWariness)
	default:
		n.wariness = max(n.wariness*bolder, leastWariness)
	}
	n.last = gap
	if err := n.solve(s, l, gap); err != nil {
		return nil, err
	}
	s.flows.tidy()
	if !s.Options.logit() {
		s.retire(gap)
	}
	return s.load(s.flows, true)
}

func (n *newton) solve(s *search, l *loaded, gap float64) error {
	defer s.job.Scope()()
	reserve := func(bytes float64) error {
		// Each sweep takes about a nanosecond for each byte.
		return s.job.Charge("forecasting the queues", admission.Cost{Bytes: bytes, Work: bytes * float64(leastSweeps)})
	}
	model, err := forecast.New(l.observation, l.Scenario, s.flows, l.run.Settings, reserve)
	if err != nil {
		return err
	}
	l.observation = nil
	// Moving all of an interval's flow onto a bottleneck delays those behind by about an interval.
	c := &contest{flows: s.flows, model: model, threads: s.threads, damping: n.wariness * l.Sampling.Interval * math.Sqrt(min(max(gap, 1e-12), 1))}
	if s.Options.logit() {
		c.logitScale = s.Options.logitScale
	}
	if err := c.enter(s.ctx, min(reach*gap, 0.5), reserve); err != nil {
		return err
	}
	left, err := c.solve(s.ctx, enough, mostSweeps)
	if debug {
		fmt.Printf("    known %.1e damping %.2g options %d sweeps %d left %.2f\n", gap, c.damping, len(c.current), c.sweeps, left)
	}
	return err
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
