package loading

import (
	"fmt"
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/linkwave/linkwave/ltm"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/admission"
	"github.com/linkwave/linkwave/server/internal/faults"
	"github.com/linkwave/linkwave/server/internal/inputs"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

// Change applies new inputs from now on, or on error nothing.
func (l *Loading) Change(j *admission.Job, path string, change *pb.Change) error {
	c := inputs.Compiler(j)
	next := c.UpdateDemand(l.Scenario, scenario.Join(path, "demand"), change.GetDemand())
	if next != nil && next.Routes != l.Scenario.Routes {
		c.Faults.Add(scenario.Join(path, "demand.demand.trips"), "need routes that the run lacks, and a run's routes cannot change")
	}
	next = c.UpdateControls(next, scenario.Join(path, "controls"), change.GetControls())
	if err := c.Err(); err != nil {
		return err
	}
	if err := j.Compute(); err != nil {
		return err
	}
	estimate := ltm.Estimate(next.Routes.Engine, next.Input(l.Settings), l.Settings.Horizon)
	more := max(estimate.Bytes-l.estimate.Bytes, 0) + float64(max(next.Bytes()-l.Scenario.Bytes(), 0))
	if len(l.Changes) == 0 {
		more += float64(l.First.Bytes())
	}
	if err := l.Grow(j, "the change", more+float64(changeBytes(change))); err != nil {
		return err
	}
	if change.GetControls() != nil {
		if err := l.Engine.SetControls(next.Controls); err != nil {
			return faults.One(scenario.Join(path, "controls"), "%v", err)
		}
	}
	if change.GetDemand() != nil {
		if err := l.Engine.SetDemand(next.Demand()); err != nil {
			return faults.One(scenario.Join(path, "demand"), "%v", err)
		}
	}
	l.Scenario, l.Changes = next, append(slices.Clip(l.Changes), change)
	l.estimate = ltm.Cost{Bytes: max(estimate.Bytes, l.estimate.Bytes), Work: estimate.Work}
	l.Notices = next.Notices(l.Settings)
	return nil
}

// Replay plays a script up to a step, keeping the curves of some links.
func Replay(j *admission.Job, sc Script, steps int, record []int, hear Listener) (*Loading, error) {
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
	return l, l.play(j, sc.Changes, steps, hear)
}

// play advances to a step, applying each change at its time.
func (l *Loading) play(j *admission.Job, changes []*pb.Change, steps int, hear Listener) error {
	for i, change := range changes {
		at := l.Settings.Steps(change.GetTimeS())
		if at > float64(steps) {
			break
		}
		if err := l.Advance(j, int(at), hear); err != nil {
			return err
		}
		if err := j.Charge("replaying the changes", admission.Cost{Work: changeWork(l.Scenario)}); err != nil {
			return err
		}
		if err := l.Change(j, fmt.Sprintf("checkpoint.changes[%d]", i), change); err != nil {
			return err
		}
	}
	return l.Advance(j, steps, hear)
}

// changeWork estimates what even an empty change takes.
func changeWork(s *scenario.Scenario) float64 {
	return float64(s.Bytes() + s.Network().Bytes())
}

// changeBytes estimates the memory of a change in a run's log and in its engine.
func changeBytes(change *pb.Change) int64 {
	demand := change.GetDemand().GetDemand()
	entries := len(demand.GetRoutes()) + len(demand.GetTrips())
	return int64(1024 + 128*entries + 2*proto.Size(demand) + 16*proto.Size(change.GetControls()))
}
