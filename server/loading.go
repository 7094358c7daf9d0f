package server

import (
	"math"
	"slices"

	"github.com/linkwave/linkwave/ltm"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/faults"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

// checkEvery is the most steps between looks at a run's memory and at the queue.
// Most of the engine's block lengths divide it.
const checkEvery = 240

// A script is all that a loading depends on. Playing it again gives the same bits.
type script struct {
	first    *scenario.Scenario
	settings scenario.Settings
	changes  []*pb.Change
}

// A loading is a script and the engine that plays it.
type loading struct {
	script
	scenario *scenario.Scenario // with the changes so far
	notices  []string
	record   []int // links whose curves the engine keeps
	engine   *ltm.Run
	stop     pb.StopReason // zero while it can go on

	reportSteps, horizonSteps, lastStep int

	estimate ltm.Cost // up to the horizon
	reserved float64  // bytes for the engine
	grow     func(j *job, what string, bytes float64) error
	still    standstill

	prepareTime, loadTime float64
}

// A listener hears of a loading's progress. Report is true at a report time.
// It may use the engine only as a visitor of ltm.Run.AdvanceEach may.
type listener func(l *loading, report bool) error

// newLoading checks a script against the limits. It allocates little.
func (j *job) newLoading(sc script, record []int) (*loading, error) {
	set, most := sc.settings, j.server.limits.Steps
	if steps := set.Steps(set.Horizon); steps > float64(most) {
		return nil, exhausted(flagSteps, most, "a horizon of %g s in time steps of %g s takes %.4g steps", set.Horizon, set.Step, steps)
	}
	if steps := set.Steps(set.MaxHorizon); set.MaxHorizonGiven && steps > float64(most) {
		return nil, exhausted(flagSteps, most, "a greatest horizon of %g s in time steps of %g s takes %.4g steps", set.MaxHorizon, set.Step, steps)
	}
	steps := func(time float64) int { return int(min(set.Steps(time), 1<<53)) }
	l := &loading{
		script: script{first: sc.first, settings: set}, scenario: sc.first, record: slices.Compact(slices.Sorted(slices.Values(record))),
		reportSteps: steps(set.Report), horizonSteps: steps(set.Horizon), lastStep: steps(set.MaxHorizon), grow: (*job).reserve,
	}
	l.estimate = ltm.Estimate(sc.first.Routes.Engine, l.input(), set.Horizon)
	l.reserved = l.estimate.Bytes
	return l, nil
}

func (l *loading) input() ltm.Input {
	input := l.first.Input(l.settings)
	input.Options.Record = l.record
	return input
}

// chargeFor counts the loading's memory, and its work up to a step, against a job.
func (l *loading) chargeFor(j *job, steps int) error {
	return j.charge("the loading", cost{bytes: l.reserved, work: l.work(min(steps, l.horizonSteps))})
}

func (l *loading) work(steps int) float64 {
	return l.estimate.Work * float64(steps) / float64(l.horizonSteps)
}

// start makes the engine, at time 0.
func (l *loading) start(j *job) (err error) {
	if err := j.compute(); err != nil {
		return err
	}
	elapsed, input := j.stopwatch(), l.input()
	input.Demand = l.first.Demand()
	if l.engine, err = ltm.Start(l.first.Routes.Engine, input); err != nil {
		return faults.One("scenario", "%v", err)
	}
	l.loadTime += elapsed()
	return nil
}

func (l *loading) steps() int {
	if l.engine == nil {
		return 0
	}
	return l.engine.Steps()
}

func (l *loading) time() float64 { return l.settings.Time(l.steps()) }

// report returns the number of the last report.
func (l *loading) report() uint64 {
	if l.stop != 0 {
		return uint64((l.steps() + l.reportSteps - 1) / l.reportSteps)
	}
	return uint64(l.steps() / l.reportSteps)
}

// advance goes on until a step or the end. After an error the loading can go on.
func (l *loading) advance(j *job, until int, hear listener) error {
	if err := j.compute(); err != nil {
		return err
	}
	for now := l.steps(); l.stop == 0 && now < until; now = l.steps() {
		next := min(until, l.lastStep, (now/checkEvery+1)*checkEvery)
		if now < l.horizonSteps {
			next = min(next, l.horizonSteps)
		}
		if now >= l.horizonSteps || l.settings.StopOnGridlock {
			next = min(next, (now/l.reportSteps+1)*l.reportSteps) // any report may be the last
		}
		if err := l.checkGrowth(j, next); err != nil {
			return err
		}
		if err := l.stride(j, next, hear); err != nil {
			return err
		}
	}
	return nil
}

// stride goes to a step before which the loading cannot end.
func (l *loading) stride(j *job, next int, hear listener) error {
	elapsed := j.stopwatch()
	err := l.engine.AdvanceEach(j.ctx, next-l.steps(), l.reportSteps, func() error {
		if l.steps() == next {
			return nil
		}
		l.loadTime += elapsed()
		defer func() { elapsed = j.stopwatch() }()
		if err := hear(l, true); err != nil {
			return err
		}
		return j.yield()
	})
	if l.loadTime += elapsed(); l.steps() == next {
		l.stop = l.reasonToStop()
	}
	if err != nil {
		return j.explain(err)
	}
	return hear(l, l.stop != 0 || next%l.reportSteps == 0)
}

// checkGrowth covers what no estimate can: long queues, and time past the horizon.
func (l *loading) checkGrowth(j *job, next int) error {
	if most := j.server.limits.Steps; next > most {
		return exhausted(flagSteps, most, "the network is not empty after %d steps, at %g s", l.steps(), l.time())
	}
	if next > l.horizonSteps {
		if err := j.charge("going on past the horizon", cost{work: l.work(next - l.steps())}); err != nil {
			return err
		}
	}
	if l.steps()%checkEvery != 0 {
		return j.yield()
	}
	if bytes := float64(l.engine.Bytes()); bytes > l.reserved {
		const headroom = 1.25
		if err := l.grow(j, "the growth of the loading", headroom*bytes-l.reserved); err != nil {
			return err
		}
		l.reserved = headroom * bytes
	}
	return j.yield()
}

func (l *loading) reasonToStop() pb.StopReason {
	now, set := l.steps(), &l.settings
	report := now%l.reportSteps == 0 || now == l.lastStep
	overtime := set.UntilEmpty && (now == l.horizonSteps || report && now > l.horizonSteps)
	switch {
	case report && set.StopOnGridlock && l.engine.Gridlock() != nil:
		return pb.StopReason_STOP_REASON_GRIDLOCK
	case overtime && l.engine.Empty():
		return pb.StopReason_STOP_REASON_EMPTY
	case overtime && l.still.lasts(l):
		return pb.StopReason_STOP_REASON_GRIDLOCK
	case now == l.lastStep:
		return pb.StopReason_STOP_REASON_HORIZON
	}
	return 0
}

// A standstill tells when gridlock has stopped all traffic, and not only its own.
type standstill struct {
	since  float64
	census ltm.Census
}

func (s *standstill) lasts(l *loading) bool {
	const (
		trickle = 1e-3 // vehicles; a gridlock only ever approaches a standstill
		quiet   = 300  // s
	)
	now, census := l.time(), l.engine.Census()
	moved := math.Abs(census.Arrived-s.census.Arrived) + math.Abs(census.EnRoute-s.census.EnRoute) + math.Abs(census.Departed-s.census.Departed)
	if moved > trickle || l.engine.Gridlock() == nil {
		s.since, s.census = now, census
		return false
	}
	// Traffic elsewhere may only be waiting for a green or for a road to open.
	controls, settled, cycle := &l.scenario.Controls, l.scenario.Interval()*float64(l.scenario.Intervals()), 0.0
	for _, limit := range slices.Concat(controls.Exits, controls.Entries, controls.Destinations) {
		if limit.End < l.settings.MaxHorizon {
			settled = max(settled, limit.End)
		}
	}
	for _, bottleneck := range controls.Bottlenecks {
		if end := bottleneck.Path[len(bottleneck.Path)-1].Time; end < l.settings.MaxHorizon {
			settled = max(settled, end)
		}
	}
	for _, signal := range controls.Signals {
		cycle = max(cycle, signal.Cycle)
	}
	driving := census.EnRoute - census.Queued
	return now >= max(s.since, settled)+quiet+cycle && driving <= trickle+1e-3*census.EnRoute
}

// change applies new inputs from now on, or on error nothing.
func (l *loading) change(j *job, path string, change *pb.Change) error {
	c := j.compiler()
	next := c.UpdateDemand(l.scenario, scenario.Join(path, "demand"), change.GetDemand())
	if next != nil && next.Routes != l.scenario.Routes {
		c.Faults.Add(scenario.Join(path, "demand.demand.trips"), "need routes that the run lacks, and a run's routes cannot change")
	}
	next = c.UpdateControls(next, scenario.Join(path, "controls"), change.GetControls())
	if err := c.Err(); err != nil {
		return err
	}
	if err := j.compute(); err != nil {
		return err
	}
	estimate := ltm.Estimate(next.Routes.Engine, next.Input(l.settings), l.settings.Horizon)
	more := max(estimate.Bytes-l.estimate.Bytes, 0) + float64(max(next.Bytes()-l.scenario.Bytes(), 0))
	if len(l.changes) == 0 {
		more += float64(l.first.Bytes())
	}
	if err := l.grow(j, "the change", more+float64(changeBytes(change))); err != nil {
		return err
	}
	if change.GetControls() != nil {
		if err := l.engine.SetControls(next.Controls); err != nil {
			return faults.One(scenario.Join(path, "controls"), "%v", err)
		}
	}
	if change.GetDemand() != nil {
		if err := l.engine.SetDemand(next.Demand()); err != nil {
			return faults.One(scenario.Join(path, "demand"), "%v", err)
		}
	}
	l.scenario, l.changes = next, append(slices.Clip(l.changes), change)
	l.estimate = ltm.Cost{Bytes: max(estimate.Bytes, l.estimate.Bytes), Work: estimate.Work}
	l.notices = next.Notices(l.settings)
	return nil
}

// bytes returns the memory to hold for the loading, without routes and network.
func (l *loading) bytes() int64 {
	bytes := int64(l.reserved) + l.scenario.Bytes()
	if len(l.changes) > 0 {
		bytes += l.first.Bytes()
	}
	for _, change := range l.changes {
		bytes += changeBytes(change)
	}
	return bytes
}

func (l *loading) clone() *loading {
	twin := *l
	twin.engine = l.engine.Clone()
	return &twin
}

func unheard(*loading, bool) error { return nil }

// replay plays a script up to a step, keeping the curves of some links.
func (j *job) replay(sc script, steps int, record []int, hear listener) (*loading, error) {
	l, err := j.newLoading(sc, record)
	if err != nil {
		return nil, err
	}
	if err := l.chargeFor(j, steps); err != nil {
		return nil, err
	}
	if err := l.start(j); err != nil {
		return nil, err
	}
	if err := hear(l, true); err != nil {
		return nil, err
	}
	return l, l.play(j, sc.changes, steps, hear)
}
