package loading

import (
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/linkwave/linkwave/ltm"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/admission"
)

// gradientLoadings is about how many loadings' work a gradient takes.
const gradientLoadings = 4

// GradientCost forecasts Differentiate for a loading that stands at some time.
func (l *Loading) GradientCost(end float64) admission.Cost {
	return admission.Cost{
		Bytes: ltm.GradientBytes(l.First.Routes.Engine, l.First.Input(l.Settings), end),
		Work:  gradientLoadings * l.Work(int(l.Settings.Steps(end))),
	}
}

// Emptied reports whether the loading stopped because nothing would move any more.
func (l *Loading) Emptied() bool { return l.Stop == pb.StopReason_STOP_REASON_EMPTY }

// Differentiate returns the gradient of an objective of the loading as it stands, at
// a job's expense. Its counts may lie past the end of a loading that has emptied. A
// feature that derivatives do not cover gives an *ltm.UncoveredError.
func (l *Loading) Differentiate(j *admission.Job, times *ltm.Times, o ltm.Objective, by ltm.Wanted) (*ltm.Gradient, error) {
	if l.Scenario != l.First {
		return nil, status.Error(codes.FailedPrecondition, "derivatives do not cover a run that has been changed on its way")
	}
	defer j.Scope()()
	steps, err := l.stepsOfAnyTrip(j, times)
	if err != nil {
		return nil, err
	}
	lastCount := 0
	for i := range o.Counts {
		o.Counts[i].Step = min(o.Counts[i].Step, steps)
		lastCount = max(lastCount, o.Counts[i].Step)
	}
	if o.TravelTime == 0 && o.Delay == 0 && o.RouteTimes == nil && lastCount > 0 {
		steps = lastCount // Nothing later can change them.
	}
	cost := l.GradientCost(l.Settings.Time(steps))
	if err := j.Charge("the derivatives", cost); err != nil {
		return nil, err
	}
	by.Reserve = func(bytes float64) error {
		if bytes <= cost.Bytes {
			return j.Yield()
		}
		more := headroom*bytes - cost.Bytes
		cost.Bytes += more
		return j.Reserve("the growth of the derivatives", more)
	}
	if err := j.Compute(); err != nil {
		return nil, err
	}
	input := l.First.Input(l.Settings)
	input.Demand = l.First.Demand()
	gradient, err := ltm.Differentiate(j.Context(), l.First.Routes.Engine, input, steps, o, by)
	return gradient, j.Explain(err)
}

// stepsOfAnyTrip returns how far the loading would go with a trace of traffic on every
// route. One that stops when it is empty would wait for that trace.
func (l *Loading) stepsOfAnyTrip(j *admission.Job, times *ltm.Times) (int, error) {
	s := l.Scenario
	demandEnd := s.Interval() * float64(s.Intervals())
	if !l.Emptied() || demandEnd == 0 {
		return l.Steps(), nil
	}
	if err := j.Reserve("the derivatives", 8*float64(s.Routes.Len())); err != nil {
		return 0, err
	}
	lastTrips, end := make([]float64, s.Routes.Len()), 0.0
	if err := times.Routes(j.Context(), lastTrips, nil, ltm.Sampling{Interval: 2 * demandEnd, Intervals: 1, Samples: 1}); err != nil {
		return 0, j.Explain(err)
	}
	for route, time := range lastTrips {
		// Each link may spread a platoon by one step.
		end = max(end, demandEnd+time+float64(len(s.Routes.Links(route)))*l.Settings.Step)
	}
	return max(l.Steps(), int(l.Settings.Steps(min(end, l.Settings.MaxHorizon)))), nil
}
