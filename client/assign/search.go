package assign

import (
	"context"
	"time"

	"github.com/linkwave/linkwave/client"
	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// A search is the state of one call of Solve.
type search struct {
	Options
	source  *linkwavev1.Scenario
	started time.Time
	problem *problem // nil until the first loading
	newton  *newton
	record  *linkwavev1.Assignment

	firstSpan float64 // the cohort span of the first loading
	best      struct {
		gap      float64 // the one that the method lowers
		rates    []float64
		settings *linkwavev1.Settings
	}
}

func (s *search) run(ctx context.Context, session *client.Session) error {
	outputs := &linkwavev1.Outputs{
		RouteTimes: linkwavev1.RouteTimesForm_ROUTE_TIMES_FORM_PACKED, RelativeGap: true,
		ShortestRoutes: &linkwavev1.ShortestRoutesQuery{OnlyNew: true},
	}
	var change client.Change
	for number := 1; ; number++ {
		loading, err := session.Load(change, outputs)
		if err != nil {
			return err
		}
		result := loading.Result
		if s.problem == nil {
			s.problem = newProblem(s.source, result.GetGeneratedRoutes(), session.Intervals())
		}
		p := s.problem
		p.times = loading.Times
		change = client.Change{AddPackedRoutes: p.addShortest(result.GetShortestRoutes())}
		gap := s.note(number, session.Routes(), result)
		if gap <= s.Gap || number == s.Iterations {
			return nil
		}
		if err := s.move(ctx, number, result, gap); err != nil {
			return err
		}
		if change.Rates = p.rates; s.Method != MSA {
			change.Settings, outputs.Steps = modelSettings(p, result), modelSteps(p)
		}
		if s.Method == Newton {
			// A route that saves much less than the gap is not worth its upkeep yet.
			outputs.ShortestRoutes.MinSaving = 0.3 * min(gap, 0.01)
		}
	}
}

// move changes the rates after a loading.
func (s *search) move(ctx context.Context, number int, result *linkwavev1.Result, gap float64) error {
	switch {
	case s.Method == MSA:
		s.problem.average(1 / float64(number+1))
	case number == 1:
		// This loading has told the time step, without which a model's reports cannot be asked for.
		s.newton = newNewton(s.problem, s.choice())
		s.problem.average(min(0.2, gap))
	default:
		return s.newton.improve(ctx, result, gap)
	}
	return nil
}

func (s *search) choice() choice {
	if s.Method == Logit {
		return logitChoice{s.LogitScale}
	}
	return quickestChoice{}
}

// note records a loading, and returns the gap that the method lowers.
func (s *search) note(number, routes int, result *linkwavev1.Result) float64 {
	summary := result.GetSummary()
	gap := summary.GetRelativeGap()
	iteration := &linkwavev1.Iteration{
		Number: uint32(number), RelativeGap: gap, ElapsedS: time.Since(s.started).Seconds(),
		RouteCount: uint32(routes), TotalTravelTimeVehS: summary.GetTotalTravelTimeVehS(),
	}
	if s.Method == Logit {
		gap = s.problem.logitGap(logitChoice{s.LogitScale})
		iteration.LogitGap = &gap
	}
	s.record.Iterations = append(s.record.Iterations, iteration)
	if number == 1 {
		s.record.Notices, s.firstSpan = result.GetNotices(), result.GetSettings().GetCohortSpanS()
	}
	if number == 1 || gap < s.best.gap {
		s.best.gap, s.best.rates = gap, append(s.best.rates[:0], s.problem.rates...)
		s.best.settings = result.GetSettings()
		s.record.RelativeGap, s.record.BestIteration, s.record.Summary = iteration.GetRelativeGap(), uint32(number), summary
	}
	if s.OnIteration != nil {
		s.OnIteration(iteration)
	}
	return gap
}

// average moves a part of each pair's flow to its quickest route.
func (p *problem) average(part float64) {
	for cell, demand := range p.demand {
		if demand == 0 {
			continue
		}
		routes, interval := p.pairs[cell/p.intervals].routes, cell%p.intervals
		quickest := p.cell(routes[0], interval)
		for _, r := range routes {
			at := p.cell(r, interval)
			if p.rates[at] *= 1 - part; p.times[at] < p.times[quickest] {
				quickest = at
			}
		}
		p.rates[quickest] += part * demand
	}
}
