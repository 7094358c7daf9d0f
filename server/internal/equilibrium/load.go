package equilibrium

import (
	"context"

	"github.com/linkwave/linkwave/ltm"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/admission"
	"github.com/linkwave/linkwave/server/internal/forecast"
	"github.com/linkwave/linkwave/server/internal/inputs"
	"github.com/linkwave/linkwave/server/internal/loading"
	"github.com/linkwave/linkwave/server/internal/routing"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

// A loader loads flows at a job's expense.
type loader struct {
	job *admission.Job
	// ctx also ends when the caller asks the search to stop.
	ctx      context.Context
	costs    *routing.Costs
	threads  int
	loadings int

	compiled *scenario.Scenario // on the first routes of the flows; nil once they have moved
	held     float64            // bytes reserved for the flows and their last loading
}

// A loaded is what one loading showed.
type loaded struct {
	routing.Loading
	run         *loading.Loading
	engineTimes *ltm.Times
	summary     *pb.Summary
	excess      float64               // as in routing.Answer, once shortest routes have been found
	observation *forecast.Observation // nil unless it was asked for
}

// whole reports whether the loading neither locked nor was given up.
func (l *loaded) whole() bool {
	return !l.summary.GetGridlocked() && (!l.run.Settings.UntilEmpty || l.run.Stop == pb.StopReason_STOP_REASON_EMPTY)
}

// holding runs some work in place of the last, and keeps what it reserves until the next.
func (d *loader) holding(work func() error) error {
	d.job.Release(d.held)
	before := d.job.Held()
	defer func() { d.held = float64(d.job.Held() - before) }()
	return work()
}

// compile returns the source on some routes, the first of which the base may have.
func (d *loader) compile(f *flows, base *scenario.Scenario, routes []route) (*scenario.Scenario, error) {
	set := f.source.Network().NoRoutes()
	if base != nil {
		if set = base.Routes; set.Len() == len(routes) {
			return base, nil
		}
	}
	paths, moved := make([]scenario.Path, 0, len(routes)-set.Len()), map[int]int{}
	for number, r := range routes {
		if number >= set.Len() {
			paths = append(paths, f.path(r))
		}
		if r.pinned {
			moved[int(r.given)] = number
		}
	}
	set, err := d.extend(set, paths)
	if err != nil {
		return nil, err
	}
	return f.source.OnRoutes(set, func(given int) int { return moved[given] }), nil
}

// extend compiles more routes. The caller reserves the memory that stays.
func (d *loader) extend(set *scenario.Routes, paths []scenario.Path) (*scenario.Routes, error) {
	defer d.job.Scope()()
	c := inputs.Compiler(d.job)
	set = c.AddPaths(set, paths)
	return set, c.Err()
}

func (d *loader) budget() routing.Budget {
	return inputs.RoutingBudget(d.job, "finding shortest routes", d.threads)
}

// load loads the flows, and sets their costs. The result is valid until the next call.
func (d *loader) load(f *flows, observe bool) (l *loaded, err error) {
	err = d.holding(func() error {
		if d.compiled, err = d.compile(f, d.compiled, f.routes); err != nil {
			return err
		}
		const copies = 2 // the best flows are kept too
		if err := d.job.Reserve("the routes of the search", copies*f.bytes()+float64(d.compiled.Routes.Bytes())); err != nil {
			return err
		}
		s := d.compiled.WithRates(f.rates)
		settings := s.Settings(d.threads)
		settings.StopOnGridlock = false // the times of a loading cut short would mislead
		if l, err = d.play(s, settings, observe); err != nil {
			return err
		}
		if err := d.price(l, f.costs); err != nil {
			return err
		}
		copy(f.costs, l.RouteCosts)
		return nil
	})
	return l, err
}

// play loads a scenario to its end.
func (d *loader) play(s *scenario.Scenario, settings scenario.Settings, observe bool) (*loaded, error) {
	run, err := loading.New(d.job, loading.Script{First: s, Settings: settings}, nil)
	if err != nil {
		return nil, err
	}
	if err := run.ChargeFor(d.job, loading.ToTheEnd); err != nil {
		return nil, err
	}
	l := &loaded{run: run}
	if observe {
		l.observation = forecast.NewObservation(s, settings)
		run.ReportSteps = l.observation.Steps
		if err := d.job.Reserve("the links' counts", l.observation.Bytes()); err != nil {
			return nil, err
		}
	}
	if err := run.Start(d.job); err != nil {
		return nil, err
	}
	err = run.Advance(d.job, loading.ToTheEnd, func(_ *loading.Loading, report bool) error {
		if report && observe {
			l.observation.Read(run.Engine)
		}
		return d.ctx.Err()
	})
	if err != nil {
		return nil, err
	}
	d.job.CountLoading()
	d.loadings++
	times, err := run.Times(d.job)
	if err != nil {
		return nil, err
	}
	l.Loading = routing.Loading{Scenario: s, Times: routing.Of(times), Sampling: run.Sampling(), Costs: d.costs}
	l.summary, l.engineTimes = run.Summary(), times
	return l, nil
}

// price finds the routes' costs, with room for their times in a matrix.
func (d *loader) price(l *loaded, times []float64) (err error) {
	if len(times) == 0 {
		return nil
	}
	if err := d.job.Charge("reading off the route costs", l.run.RouteTableCost()); err != nil {
		return err
	}
	if err := l.engineTimes.Routes(d.ctx, times, nil, l.Sampling); err != nil {
		return err
	}
	l.RouteCosts, err = d.costs.Routes(d.ctx, l.Scenario.Routes, l.Times, l.Sampling, times, d.threads)
	return err
}

// search answers a query about a loading. Its memory is held until the next loading.
func (d *loader) search(l routing.Loading, q routing.Query) (*routing.Answer, error) {
	before := d.job.Held()
	defer func() { d.held += float64(d.job.Held() - before) }()
	return routing.Search(d.ctx, l, q, d.budget())
}

func (f *flows) names() []scenario.Pair {
	names := make([]scenario.Pair, len(f.pairs))
	for p := range names {
		names[p] = f.pairs[p].Pair
	}
	return names
}
