package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/linkwave/linkwave/client"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

func (b *bench) loading(w *workload) error {
	s, err := b.compare(packedTimes, w.onThreads(1), w.onThreads(2))
	if err != nil {
		return err
	}
	row("loading, 1 thread", "%8.4f s", s[0].load)
	row("loading, 2 threads", "%8.4f s   %.2f times faster; same bits: %t", s[1].load, s[0].load/s[1].load, slices.Equal(s[0].times, s[1].times))
	row(fmt.Sprintf("%d route times, 2 threads", len(s[1].times)), "%8.4f s   %.2f of a loading", s[1].routeTimes, s[1].routeTimes/s[1].load)
	return nil
}

// routes times the server's own work on routes that come with link ids.
func (b *bench) routes(w *workload) error {
	routes := w.listed()
	kept := len(routes) - len(routes)/101
	var compile, add []float64
	for range b.repeats {
		session, err := b.client.Iterate(context.Background(), &pb.Scenario{Network: w.GetNetwork(), Settings: &pb.Settings{HorizonS: 1}})
		if err != nil {
			return err
		}
		var seconds [3]float64 // for the network, most routes, and the rest
		for i, part := range [][]*pb.Route{nil, routes[:kept], routes[kept:]} {
			loading, err := session.Load(client.Change{AddRoutes: part}, summaryOnly)
			if err != nil {
				return err
			}
			seconds[i] = loading.Result.GetSummary().GetTiming().GetPrepareS()
		}
		session.Close()
		compile, add = append(compile, seconds[1]), append(add, seconds[2])
	}
	s, err := b.compare(summaryOnly, w.Scenario)
	if err != nil {
		return err
	}
	same := func(x float64) float64 { return x }
	row("checking and compiling routes", "%8.4f s   %.2f loadings", median(compile, same), median(compile, same)/s[0].load)
	row("adding 1% more", "%8.4f s   %.2f of that", median(add, same), median(add, same)/median(compile, same))
	return nil
}

// streaming times whole calls on stored routes, from request to summary.
func (b *bench) streaming(w *workload) error {
	ctx := context.Background()
	network, err := b.client.PutNetwork(ctx, w.GetNetwork())
	if err != nil {
		return err
	}
	routes, err := b.client.PutRoutes(ctx, network, w.listed())
	if err != nil {
		return err
	}
	b.client.Forget(routes) // this server will not lose them
	call := func(everyStep bool, outputs *pb.Outputs) func() (sample, error) {
		s := w.with(func(s *pb.Scenario) {
			if s.Network, s.PackedRoutes, s.RouteSetId = nil, nil, routes; everyStep {
				s.Settings.ReportIntervalS = s.GetSettings().GetTimeStepS()
			}
		})
		return func() (sample, error) {
			for _, err := range b.client.Load(ctx, &pb.LoadRequest{Scenario: s, Outputs: outputs}) {
				if err != nil {
					return sample{}, err
				}
			}
			return sample{}, nil
		}
	}
	counts := &pb.StepSelection{Fields: []pb.LinkField{pb.LinkField_LINK_FIELD_CUMULATIVE_IN, pb.LinkField_LINK_FIELD_CUMULATIVE_OUT}}
	s, err := b.takeTurns(call(false, summaryOnly), call(true, &pb.Outputs{Steps: counts}))
	if err != nil {
		return err
	}
	row("a Load call, summary only", "%8.4f s", s[0].wall)
	row("with both counts of every link at every step", "%8.4f s   %.2f times as long", s[1].wall, s[1].wall/s[0].wall)
	return nil
}

// cohorts gives the route times' relative error against cohorts of one step.
func (b *bench) cohorts(w *workload) error {
	spans := []float64{w.GetSettings().GetTimeStepS(), 30, 60, 120, 300}
	var scenarios []*pb.Scenario
	for _, span := range spans {
		scenarios = append(scenarios, w.with(func(s *pb.Scenario) { s.Settings.CohortSpanS = span }))
	}
	samples, err := b.compare(packedTimes, scenarios...)
	if err != nil {
		return err
	}
	for i, s := range samples {
		errors, mean := make([]float64, len(s.times)), 0.0
		for k, time := range s.times {
			if exact := samples[0].times[k]; exact > 0 {
				errors[k] = math.Abs(time/exact - 1)
			}
			mean += errors[k] / float64(len(errors))
		}
		slices.Sort(errors)
		row(fmt.Sprintf("cohort span %g s", spans[i]), "%8.4f s   error: mean %.1e, 99.9%% under %.1e, worst %.1e",
			s.load, mean, errors[len(errors)*999/1000], errors[len(errors)-1])
	}
	return nil
}

func (b *bench) shortLinks(w *workload) error {
	short := 0
	lengthened := w.with(func(s *pb.Scenario) {
		for _, link := range s.GetNetwork().GetLinks() {
			if step := link.GetFreeSpeedMps() * s.GetSettings().GetTimeStepS(); link.GetLengthM() < step {
				link.LengthM, short = step, short+1
				// A point may have had no room to match its capacity.
				link.JamDensityVpm = max(link.GetJamDensityVpm(), 2*link.GetCapacityVps()/link.GetFreeSpeedMps())
			}
		}
	})
	if short == 0 {
		return nil
	}
	s, err := b.compare(summaryOnly, w.Scenario, lengthened)
	if err != nil {
		return err
	}
	row(fmt.Sprintf("with its %d short links lengthened", short), "%8.4f s   as they are: %.4f s, %.2f times as long", s[1].load, s[0].load, s[0].load/s[1].load)
	return nil
}

func (b *bench) scaling(w *workload) error {
	longer := w.with(func(s *pb.Scenario) { s.Settings.HorizonS *= 10 })
	s, err := b.compare(summaryOnly, w.Scenario, w.tiled(10), longer, w.repeated(10))
	if err != nil {
		return err
	}
	for i, label := range []string{"10 times the links and routes", "10 times the horizon", "10 times the horizon, demand repeated"} {
		row(label, "%8.4f s   %.1f times as long", s[i+1].load, s[i+1].load/s[0].load)
	}
	return nil
}
