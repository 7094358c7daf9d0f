package equilibrium

import (
	"math"
	"slices"

	"github.com/linkwave/linkwave/server/internal/admission"
	"github.com/linkwave/linkwave/server/internal/forecast"
)

// newton is the default method. After each loading it solves the route choice on a
// forecast, with a damping that keeps the flows where the forecast holds.
type newton struct {
	wariness *wariness
	// damping is a factor on that of every choice, and grows when a step has ended in gridlock.
	damping float64
	// small is the demand under which choices are damped less, so that they leave their
	// old routes at once and those can be dropped.
	small float64
}

const (
	// An option may get flow within so many gaps of the cheapest, up to a part of its cost.
	reach, mostReach = 4, 0.2
	// A step's sweeps end when this part of what the forecast offers is left.
	enough                  = 0.2
	leastSweeps, mostSweeps = 3, 30
	// A choice is small if it has under one vehicle, and all smaller ones have under this part of the traffic.
	smallPart = 0.1
)

func (s *search) newNewton() *newton {
	scale := 0.0
	if s.Options.logit() {
		scale = s.Options.logitScale
	}
	small := min(cutoff(slices.Clone(s.flows.demand), smallPart*sum(s.flows.demand)), 1/s.Scenario.Interval())
	return &newton{newWariness(s.flows, scale), 1, small}
}

// Under the mean rule a full search for shortest routes costs as much as many loadings.
// An iteration then has several steps, with rough searches between them.
const (
	meanRuleSteps = 6
	roughRivals   = 1
)

// improve returns the loading that ends the next iteration.
func (n *newton) improve(s *search, l *loaded, gap float64) (*loaded, error) {
	for step := 1; ; step++ {
		var err error
		if l, err = n.move(s, l, gap); err != nil || l.Sampling.Samples == 1 || step == meanRuleSteps || l.summary.GetGridlocked() || s.Options.logit() {
			return l, err
		}
		if gap, err = s.addRoutes(l, roughRivals); err != nil || gap <= s.Options.gap/2 {
			return l, err
		}
	}
}

// move takes one step from a loading with some gap, and loads the result.
func (n *newton) move(s *search, l *loaded, gap float64) (*loaded, error) {
	n.wariness.learn(s.flows)
	if err := n.solve(s, l, gap); err != nil {
		return nil, err
	}
	n.wariness.expect(s.flows)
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
		return s.job.Charge("forecasting the queues", admission.Cost{Bytes: bytes, Work: bytes * leastSweeps})
	}
	model, err := forecast.New(l.observation, l.Scenario, s.flows, l.run.Settings, reserve)
	if err != nil {
		return err
	}
	l.observation = nil
	// Moving all of an interval's flow onto a bottleneck delays those behind by about an interval.
	c := &contest{
		flows: s.flows, model: model, threads: s.threads, logitScale: n.wariness.logitScale,
		damping: n.damping * l.Sampling.Interval * math.Sqrt(min(max(gap, 1e-12), 1)), wariness: n.wariness.factors, small: n.small,
	}
	if err := c.enter(s.ctx, min(reach*gap, mostReach), reserve); err != nil {
		return err
	}
	return c.solve(s.ctx)
}
