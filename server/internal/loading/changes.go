package loading

import (
	"fmt"
	"iter"
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/linkwave/linkwave/ltm"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/admission"
	"github.com/linkwave/linkwave/server/internal/faults"
	"github.com/linkwave/linkwave/server/internal/inputs"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

// Change applies new inputs from now on, or on error nothing. Either may be nil.
func (l *Loading) Change(j *admission.Job, path string, demand *pb.DemandUpdate, controls *pb.Controls) error {
	next, err := l.changed(j, path, demand, controls)
	if err != nil {
		return err
	}
	log, reserved := l.Log, l.Reserved
	estimate := ltm.Estimate(next.Routes.Engine, next.Input(l.Settings), l.Settings.Horizon)
	reserved += max(estimate.Bytes-l.estimate.Bytes, 0)
	if controls != nil {
		log = log.with(&pb.Change{TimeS: l.Time(), Controls: controls})
		reserved += gateBytes(controls)
	}
	if demand != nil {
		log = log.withDemand(instant{l.Time(), l.Engine.Time()}, next)
	}
	largest := max(l.largestChanged, next.Bytes())
	if err := l.Grow(j, "the change", reserved-l.Reserved+float64(log.Bytes()-l.Log.Bytes()+largest-l.largestChanged)); err != nil {
		return err
	}
	l.Reserved, l.largestChanged = reserved, largest
	if controls != nil {
		if err := l.Engine.SetControls(next.Controls); err != nil {
			return faults.One(scenario.Join(path, "controls"), "%v", err)
		}
	}
	if demand != nil {
		if err := l.Engine.SetDemand(next.Demand()); err != nil {
			return faults.One(scenario.Join(path, "demand"), "%v", err)
		}
	}
	l.Scenario, l.Log, l.Notices = next, log, next.Notices(l.Settings)
	l.estimate = ltm.Cost{Bytes: max(estimate.Bytes, l.estimate.Bytes), Work: estimate.Work}
	return nil
}

// changed compiles the scenario as a change leaves it. The caller reserves what lasts.
func (l *Loading) changed(j *admission.Job, path string, demand *pb.DemandUpdate, controls *pb.Controls) (*scenario.Scenario, error) {
	defer j.Scope()()
	c := inputs.Compiler(j)
	next := c.UpdateDemand(l.Scenario, scenario.Join(path, "demand"), demand)
	if next != nil && next.Routes != l.Scenario.Routes {
		c.Faults.Add(scenario.Join(path, "demand.demand.trips"), "need routes that the run lacks, and a run's routes cannot change")
	}
	next = c.UpdateControls(next, scenario.Join(path, "controls"), controls)
	if err := c.Err(); err != nil {
		return nil, err
	}
	return next, j.Compute()
}

// gateBytes estimates what the engine keeps of a set of controls, for travel times.
func gateBytes(controls *pb.Controls) float64 { return float64(512 + 6*proto.Size(controls)) }

// Replay plays a script up to a step, keeping the curves of some links.
func Replay(j *admission.Job, sc Script, steps int, record []int, hear Listener) (*Loading, error) {
	return replay(j, sc, sc.Log.all(), steps, record, hear)
}

// Restore plays a scenario with a checkpoint's changes, which are in order, up to a step.
func Restore(j *admission.Job, sc Script, changes []*pb.Change, steps int) (*Loading, error) {
	return replay(j, sc, slices.All(changes), steps, nil, Unheard)
}

func replay(j *admission.Job, sc Script, changes iter.Seq2[int, *pb.Change], steps int, record []int, hear Listener) (*Loading, error) {
	l, err := New(j, sc, record)
	if err != nil {
		return nil, err
	}
	if err := l.ChargeFor(j, steps); err != nil {
		return nil, err
	}
	if err := l.Start(j); err != nil {
		return nil, err
	}
	if err := hear(l, true); err != nil {
		return nil, err
	}
	return l, l.play(j, changes, steps, hear)
}

// play advances to a step, applying each change at its time.
func (l *Loading) play(j *admission.Job, changes iter.Seq2[int, *pb.Change], steps int, hear Listener) error {
	var held []float64
	for i, change := range changes {
		if held == nil {
			held = make([]float64, l.First.Routes.Len())
		}
		at := l.Settings.Steps(change.GetTimeS())
		l.awaitsChange = true
		err := l.Advance(j, int(min(at, float64(steps))), hear)
		l.awaitsChange = false
		if err != nil || at > float64(steps) {
			return err
		}
		if err := l.repeat(j, fmt.Sprintf("checkpoint.changes[%d]", i), change, held); err != nil {
			return err
		}
	}
	return l.Advance(j, steps, hear)
}

func (l *Loading) repeat(j *admission.Job, path string, change *pb.Change, held []float64) (err error) {
	// Even an empty change takes about a nanosecond for each byte of the inputs.
	if err := j.Charge("replaying the changes", admission.Cost{Work: float64(l.Scenario.Bytes() + l.Scenario.Network().Bytes())}); err != nil {
		return err
	}
	demand := change.GetDemand()
	if past := change.GetPastDemand(); past != nil {
		release := j.Scope()
		if demand, err = widenDemand(j, scenario.Join(path, "past_demand"), past, held); err != nil {
			return err
		}
		release()
	}
	return l.Change(j, path, demand, change.GetControls())
}
