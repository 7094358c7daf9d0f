package loading

import (
	"cmp"

	"github.com/linkwave/linkwave/ltm"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/admission"
)

// Summary returns the totals so far.
func (l *Loading) Summary() *pb.Summary {
	stop := l.Clock()
	t, network := l.Engine.Totals(), l.Scenario.Network()
	summary := &pb.Summary{
		InitialVeh: t.Initial, DepartedVeh: t.Departed, WaitingVeh: t.Waiting, EnRouteVeh: t.EnRoute, ArrivedVeh: t.Arrived,
		TotalTravelTimeVehS: t.TravelTime, TotalDelayVehS: t.Delay, TimeOnLinksVehS: t.TimeOnLinks,
		TimeS: l.Time(), StopReason: cmp.Or(l.Stop, pb.StopReason_STOP_REASON_PAUSED), Notices: network.OverlapNotices(l.Engine.Overlaps()),
	}
	for class := range network.Classes() {
		t := l.Engine.ClassTotals(class)
		summary.Classes = append(summary.Classes, &pb.ClassSummary{
			Id: network.ClassID(class), InitialVeh: t.Initial, DepartedVeh: t.Departed, WaitingVeh: t.Waiting,
			EnRouteVeh: t.EnRoute, ArrivedVeh: t.Arrived, TotalTravelTimeVehS: t.TravelTime, TotalDelayVehS: t.Delay,
		})
	}
	if g := l.Engine.Gridlock(); g != nil {
		summary.Gridlocked, summary.Gridlock = true, &pb.Gridlock{TimeS: g.Time, TrappedVeh: g.Trapped, CycleVeh: g.OnCycle}
		for i, bytes := 0, 0; i < len(g.Cycle) && bytes < 2*admission.PartBytes; i++ {
			summary.Gridlock.Links = append(summary.Gridlock.Links, network.LinkID(g.Cycle[i]))
			bytes += 4 + len(summary.Gridlock.Links[i])
		}
	}
	stop()
	summary.Timing = &pb.Timing{PrepareS: l.prepareTime, LoadS: l.loadTime}
	return summary
}

// Sampling returns the departures that stand for the demand intervals.
func (l *Loading) Sampling() ltm.Sampling {
	s := l.Scenario
	return ltm.Sampling{Interval: s.Interval(), Intervals: s.Intervals(), Samples: l.Settings.Samples(s.Interval())}
}

// RouteTableCost forecasts answer.routeTimes.
func (l *Loading) RouteTableCost() admission.Cost {
	routes, sampling := l.Scenario.Routes, l.Sampling()
	departures := float64(sampling.Intervals) * float64(sampling.Samples)
	return admission.Cost{
		Bytes: 9*float64(routes.Len())*float64(sampling.Intervals) + 8*departures*float64((1+l.Settings.Threads)*(2+min(routes.Longest(), routes.Len()))),
		Work:  3 * departures * float64(routes.TotalLinks()),
	}
}

// Times returns the travel times so far, and reserves their tables until the job ends.
func (l *Loading) Times(j *admission.Job) (*ltm.Times, error) {
	if err := j.Reserve("the tables of delays", float64(l.Engine.TimesBytes())); err != nil {
		return nil, err
	}
	return l.Engine.Times(), nil
}
