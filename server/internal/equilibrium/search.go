// Package equilibrium chooses routes and departure times for a scenario's demand: the
// user equilibrium, its logit form, or the system optimum.
//
// A search alternates between the engine and a cheap guess at how queues respond. Each
// iteration moves flow and loads it a few times, and then searches the whole network
// for shortest routes, which gives the gap and the routes to add.
package equilibrium

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/admission"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

// ErrStopped is what Problem.Report returns to end a search with its best flows.
var ErrStopped = errors.New("the search was stopped")

// A Problem is what to search for.
type Problem struct {
	Scenario *scenario.Scenario
	// StartFrom, unless nil, has the flows whose shares the search starts from.
	StartFrom *scenario.Scenario
	Options   Options
	// Stop, unless nil, ends the search with its best flows when it is done.
	Stop context.Context
	// Report hears of each iteration, and whether the search would go on.
	Report func(it *pb.Iteration, more bool) error
}

// A search is the state of one call of Solve.
type search struct {
	Problem
	*loader
	flows   *flows
	started time.Time
	record  *pb.Assignment
	notices []string
	newton  *newton
	descent *descent // nil until the search for the system optimum has left the equilibrium
	raises  int      // attempts to raise the demand in stages

	best       snapshot
	bestRank   rank
	bestExcess float64
}

// A rank orders loadings.
type rank struct {
	whole bool
	stuck float64 // vehicles
	score float64 // what the search lowers
}

// above never puts a loading that locked above a whole one, whatever their gaps.
func (r rank) above(other rank) bool {
	const alike = 0.01
	switch {
	case r.whole != other.whole:
		return r.whole
	case !r.whole && max(r.stuck, other.stuck)*(1-alike) > min(r.stuck, other.stuck):
		return r.stuck < other.stuck
	}
	return r.score < other.score
}

// Solve searches at a job's expense. If it fails after the first iteration, it returns
// the best flows so far with the error.
func Solve(j *admission.Job, p Problem) (*Solution, error) {
	s := &search{Problem: p, started: time.Now(), record: &pb.Assignment{Objective: p.Options.objective}}
	if err := s.begin(j); err != nil {
		return nil, j.Explain(err)
	}
	s.newton = s.newNewton()
	err := s.run()
	if len(s.record.GetIterations()) == 0 || j.Context().Err() != nil {
		return nil, j.Explain(cmp.Or(err, j.Context().Err()))
	}
	if errors.Is(err, ErrStopped) || errors.Is(err, context.Canceled) && s.Stop != nil && s.Stop.Err() != nil {
		s.record.Interrupted, err = true, nil
	}
	s.ctx = j.Context()
	return s.finish(err)
}

func (s *search) run() error {
	l, err := s.load(s.flows, !s.Options.msa())
	for number := 1; err == nil; number++ {
		var gap float64
		var more bool
		if gap, more, err = s.measure(l, number); err != nil || !more {
			break
		}
		if number == 1 && s.Stop != nil {
			var cancel func()
			s.ctx, cancel = context.WithCancel(s.ctx)
			defer cancel()
			defer context.AfterFunc(s.Stop, cancel)()
		}
		l, err = s.improve(l, number, gap)
	}
	return err
}

// measure ends an iteration. It adds the shortest routes, and returns the gap that the
// method lowers and whether to go on.
func (s *search) measure(l *loaded, number int) (gap float64, more bool, err error) {
	it := &pb.Iteration{
		Number: uint32(number), RouteCount: uint32(len(s.flows.routes)), Loadings: uint32(s.loadings),
		TotalTravelTimeVehS: l.summary.GetTotalTravelTimeVehS(), Gridlocked: l.summary.GetGridlocked(),
	}
	if it.RelativeGap, err = s.addRoutes(l, 0); err != nil {
		return 0, false, err
	}
	gap = it.GetRelativeGap()
	if s.Options.logit() {
		gap = s.flows.logitGap(s.Options.logitScale)
		it.LogitGap = new(gap)
	}
	now, settled := rank{l.whole(), l.unfinished(), gap}, true
	if s.Options.system() {
		now.score, settled = it.GetTotalTravelTimeVehS(), s.descent != nil
	}
	if s.descent != nil {
		gap = s.descent.gap
		it.MarginalGap = new(gap)
	}
	if number == 1 || now.above(s.bestRank) {
		s.flows.snapshot(&s.best)
		s.bestExcess = l.excess
		s.bestRank, s.record.BestIteration, s.record.RelativeGap, s.record.Summary = now, uint32(number), it.GetRelativeGap(), l.summary
	}
	it.ElapsedS = time.Since(s.started).Seconds()
	s.record.Iterations = append(s.record.Iterations, it)
	reached := s.Options.gap > 0 && settled && (gap <= s.Options.gap || s.descent.spent()) && !it.GetGridlocked() && now.whole == s.bestRank.whole
	more = !reached && number < s.Options.iterations
	return gap, more, s.Report(it, more)
}

// improve moves flow after an iteration, and returns the loading that ends the next.
func (s *search) improve(l *loaded, number int, gap float64) (*loaded, error) {
	locked := l.summary.GetGridlocked()
	if s.Options.system() && s.descent == nil && (gap < nearEquilibrium && !locked || number > min(s.Options.iterations/4, 10)) {
		if err := s.beginDescent(); err != nil {
			return nil, err
		}
	}
	switch {
	case s.descent != nil:
		return s.descent.improve(s, l)
	case s.Options.msa():
	case !locked:
		return s.newton.improve(s, l, gap)
	case s.bestRank.whole:
		s.newton.damping = min(2*s.newton.damping, mostDamping)
		return s.retreat()
	case number > s.raises*s.raises*10 && s.raises < mostRaises:
		s.raises++
		return s.raiseDemand(s.raises)
	}
	s.flows.average(1 / float64(number+1))
	s.flows.tidy()
	return s.load(s.flows, !s.Options.msa())
}

func (s *search) notice(format string, args ...any) {
	s.notices = append(s.notices, fmt.Sprintf(format, args...))
}
