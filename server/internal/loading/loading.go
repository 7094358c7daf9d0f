// Package loading drives the engine at a job's expense: it starts a loading, advances
// it to its end, applies changes on the way, and plays it all again.
package loading

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/linkwave/linkwave/internal/limits"
	"github.com/linkwave/linkwave/ltm"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/admission"
	"github.com/linkwave/linkwave/server/internal/faults"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

// A run's memory and the queue are looked at after some steps or some time, whichever is first.
const (
	checkEvery = 240
	checkAfter = 50 * time.Millisecond
)

// headroom is how much is reserved for memory that has outgrown its forecast.
const headroom = 1.25

// mostApproaches bounds a junction at which queues may stand. Real ones have under twenty.
const mostApproaches = 256

// ToTheEnd is a step that no loading reaches.
const ToTheEnd = math.MaxInt

// A Script is all that a loading depends on. Playing it again gives the same bits.
type Script struct {
	First    *scenario.Scenario
	Settings scenario.Settings
	Log      Log
}

// A Loading is a script and the engine that plays it.
type Loading struct {
	Script
	Scenario *scenario.Scenario // with the changes so far
	Notices  []string
	Record   []int // links whose curves the engine keeps
	Engine   *ltm.Run
	Stop     pb.StopReason // zero while it can go on

	ReportSteps, HorizonSteps, LastStep int

	estimate       ltm.Cost // up to the horizon
	Reserved       float64  // bytes for the engine
	lastBytes      float64  // that the engine had at the last look
	Grow           func(j *admission.Job, what string, bytes float64) error
	largestChanged int64 // bytes of the largest scenario that a change has made
	awaitsChange   bool  // in a replay: a change is to come, so the loading did not stop early
	still          standstill

	prepareTime, loadTime float64
}

// A Listener hears of a loading's progress. Report is true at a report time.
// It may use the engine only as a visitor of ltm.Run.AdvanceEach may.
type Listener func(l *Loading, report bool) error

// New checks a script against the limits. It allocates little.
func New(j *admission.Job, sc Script, record []int) (*Loading, error) {
	set, most := sc.Settings, j.Limits().Steps
	if steps := set.Steps(set.Horizon); steps > float64(most) {
		return nil, limits.Exceeded(limits.FlagSteps, most, "a horizon of %g s in time steps of %g s takes %.4g steps", set.Horizon, set.Step, steps)
	}
	if steps := set.Steps(set.MaxHorizon); set.MaxHorizonGiven && steps > float64(most) {
		return nil, limits.Exceeded(limits.FlagSteps, most, "a greatest horizon of %g s in time steps of %g s takes %.4g steps", set.MaxHorizon, set.Step, steps)
	}
	steps := func(span float64) int { return int(min(set.Steps(span), 1<<53)) }
	l := &Loading{
		Script: Script{First: sc.First, Settings: set}, Scenario: sc.First, Record: slices.Compact(slices.Sorted(slices.Values(record))),
		ReportSteps: steps(set.Report), HorizonSteps: steps(set.Horizon), LastStep: steps(set.MaxHorizon), Grow: (*admission.Job).Reserve,
	}
	l.estimate = ltm.Estimate(sc.First.Routes.Engine, l.input(), set.Horizon)
	l.Reserved = l.estimate.Bytes
	return l, nil
}

func (l *Loading) input() ltm.Input {
	input := l.First.Input(l.Settings)
	input.Options.Record = l.Record
	return input
}

// ChargeFor counts the loading's memory, and its work up to a step, against a job.
func (l *Loading) ChargeFor(j *admission.Job, steps int) error {
	return j.Charge("the loading", admission.Cost{Bytes: l.Reserved, Work: l.Work(min(steps, l.HorizonSteps))})
}

// Work estimates the nanoseconds that some steps take.
func (l *Loading) Work(steps int) float64 {
	return l.estimate.Work * float64(steps) / float64(l.HorizonSteps)
}

// Start makes the engine, at time 0.
func (l *Loading) Start(j *admission.Job) (err error) {
	if err := j.Compute(); err != nil {
		return err
	}
	elapsed, input := j.Stopwatch(), l.input()
	input.Demand = l.First.Demand()
	if l.Engine, err = ltm.Start(l.First.Routes.Engine, input); err != nil {
		return faults.One("scenario", "%v", err)
	}
	l.loadTime += elapsed()
	return l.checkJunctions()
}

func (l *Loading) checkJunctions() error {
	approaches, link := l.Engine.Busiest()
	if approaches <= mostApproaches {
		return nil
	}
	return faults.One("scenario.network", "link %s is one of %d approaches to a junction where traffic may be held up; the limit is %d",
		faults.Quote(l.Scenario.Network().LinkID(link)), approaches, mostApproaches)
}

// Steps returns the number of steps taken.
func (l *Loading) Steps() int {
	if l.Engine == nil {
		return 0
	}
	return l.Engine.Steps()
}

// Time returns the time reached.
func (l *Loading) Time() float64 { return l.Settings.Time(l.Steps()) }

// Report returns the number of the last report.
func (l *Loading) Report() uint64 {
	if l.Stop != 0 {
		return uint64((l.Steps() + l.ReportSteps - 1) / l.ReportSteps)
	}
	return uint64(l.Steps() / l.ReportSteps)
}

// Advance goes on until a step or the end. After an error the loading can go on.
func (l *Loading) Advance(j *admission.Job, until int, hear Listener) error {
	if err := j.Compute(); err != nil {
		return err
	}
	for now := l.Steps(); l.Stop == 0 && now < until; now = l.Steps() {
		next := min(until, l.LastStep, (now/checkEvery+1)*checkEvery)
		if now < l.HorizonSteps {
			next = min(next, l.HorizonSteps)
		}
		if now >= l.HorizonSteps || l.Settings.StopOnGridlock {
			next = min(next, (now/l.ReportSteps+1)*l.ReportSteps) // any report may be the last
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
func (l *Loading) stride(j *admission.Job, next int, hear Listener) error {
	elapsed, checked := j.Stopwatch(), time.Now()
	err := l.Engine.AdvanceEach(j.Context(), next-l.Steps(), 1, func() error {
		if err := l.checkJunctions(); err != nil {
			return err
		}
		report, overdue := l.Steps()%l.ReportSteps == 0, time.Since(checked) > checkAfter
		if l.Steps() == next || !report && !overdue {
			return nil
		}
		l.loadTime += elapsed()
		defer func() { elapsed = j.Stopwatch() }()
		if report {
			if err := hear(l, true); err != nil {
				return err
			}
		}
		if overdue {
			if err := l.reserveGrowth(j); err != nil {
				return err
			}
			checked = time.Now()
		}
		return j.Yield()
	})
	if l.Steps() == next {
		l.Stop = l.reasonToStop()
		if l.awaitsChange && next < l.LastStep {
			l.Stop = 0
		}
	}
	l.loadTime += elapsed()
	if err != nil {
		return j.Explain(err)
	}
	return hear(l, l.Stop != 0 || next%l.ReportSteps == 0)
}

// checkGrowth covers what no estimate can: long queues, and time past the horizon.
func (l *Loading) checkGrowth(j *admission.Job, next int) error {
	if most := j.Limits().Steps; next > most {
		return limits.Exceeded(limits.FlagSteps, most, "the network is not empty after %d steps, at %g s", l.Steps(), l.Time())
	}
	if next > l.HorizonSteps {
		if err := j.Charge("going on past the horizon", admission.Cost{Work: l.Work(next - l.Steps())}); err != nil {
			return err
		}
	}
	if l.Steps()%checkEvery == 0 {
		if err := l.reserveGrowth(j); err != nil {
			return err
		}
	}
	return j.Yield()
}

// reserveGrowth takes the engine to grow as much by the next look as since the last.
func (l *Loading) reserveGrowth(j *admission.Job) error {
	bytes := float64(l.Engine.Bytes())
	coming := bytes + max(bytes-cmp.Or(l.lastBytes, bytes), 0)
	l.lastBytes = bytes
	if coming <= l.Reserved {
		return nil
	}
	wanted := max(headroom*bytes, coming)
	if err := l.Grow(j, "the growth of the loading", wanted-l.Reserved); err != nil {
		return err
	}
	l.Reserved = wanted
	return nil
}

// Bytes returns the memory to hold for the loading, without routes and network.
func (l *Loading) Bytes() int64 {
	return int64(l.Reserved) + l.First.Bytes() + l.largestChanged + l.Log.Bytes()
}

// Clone returns a loading that goes on independently.
func (l *Loading) Clone() *Loading {
	twin := *l
	twin.Engine = l.Engine.Clone()
	return &twin
}

// Unheard is the Listener that does nothing.
func Unheard(*Loading, bool) error { return nil }

// SplitTime books the seconds spent before a loading starts. Demand counts as loading.
func (l *Loading) SplitTime(seconds float64, c *scenario.Compiler) {
	l.loadTime = c.DemandTime.Seconds()
	l.prepareTime = max(seconds-l.loadTime, 0)
}

// Clock books the time until stop is called as loading. Reading the engine needs it,
// because free-flowing traffic is counted only when someone asks.
func (l *Loading) Clock() (stop func()) {
	start := time.Now()
	return func() { l.loadTime += time.Since(start).Seconds() }
}
