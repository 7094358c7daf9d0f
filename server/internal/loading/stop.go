package loading

import (
	"math"
	"slices"

	"github.com/linkwave/linkwave/ltm"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

func (l *Loading) reasonToStop() pb.StopReason {
	now, set := l.Steps(), &l.Settings
	report := now%l.ReportSteps == 0 || now == l.LastStep
	overtime := set.UntilEmpty && (now == l.HorizonSteps || report && now > l.HorizonSteps)
	switch {
	case report && set.StopOnGridlock && l.Engine.Gridlock() != nil:
		return pb.StopReason_STOP_REASON_GRIDLOCK
	case overtime && l.Engine.Empty():
		return pb.StopReason_STOP_REASON_EMPTY
	case overtime && l.still.lasts(l):
		return pb.StopReason_STOP_REASON_GRIDLOCK
	case now == l.LastStep:
		return pb.StopReason_STOP_REASON_HORIZON
	}
	return 0
}

// A standstill tells when gridlock has stopped all traffic, and not only its own.
type standstill struct {
	since  float64
	census ltm.Census
}

func (s *standstill) lasts(l *Loading) bool {
	const (
		trickle = 1e-3 // vehicles; a gridlock only ever approaches a standstill
		quiet   = 300  // s
	)
	now, census := l.Time(), l.Engine.Census()
	moved := math.Abs(census.Arrived-s.census.Arrived) + math.Abs(census.EnRoute-s.census.EnRoute) + math.Abs(census.Departed-s.census.Departed)
	if moved > trickle || l.Engine.Gridlock() == nil {
		s.since, s.census = now, census
		return false
	}
	// Traffic elsewhere may only be waiting for a green or for a road to open.
	controls, settled, cycle := &l.Scenario.Controls, l.Scenario.Interval()*float64(l.Scenario.Intervals()), 0.0
	for _, limit := range slices.Concat(controls.Exits, controls.Entries, controls.Destinations) {
		if limit.End < l.Settings.MaxHorizon {
			settled = max(settled, limit.End)
		}
	}
	for _, bottleneck := range controls.Bottlenecks {
		if end := bottleneck.Path[len(bottleneck.Path)-1].Time; end < l.Settings.MaxHorizon {
			settled = max(settled, end)
		}
	}
	for _, signal := range controls.Signals {
		cycle = max(cycle, signal.Cycle)
	}
	driving := census.EnRoute - census.Queued
	return now >= max(s.since, settled)+quiet+cycle && driving <= trickle+1e-3*census.EnRoute
}
