package main

import (
	"context"
	"runtime"
	"slices"
	"time"

	"github.com/linkwave/linkwave/client"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// A sample is one loading's figures, or the medians of several.
type sample struct {
	load, routeTimes, wall float64 // s
	times                  []float64
}

var (
	summaryOnly = &pb.Outputs{}
	packedTimes = &pb.Outputs{RouteTimes: pb.RouteTimesForm_ROUTE_TIMES_FORM_PACKED}
)

func median[T any](items []T, value func(T) float64) float64 {
	values := make([]float64, len(items))
	for i, item := range items {
		values[i] = value(item)
	}
	slices.Sort(values)
	return values[len(values)/2]
}

// compare loads the scenarios as an optimizer would, again and again on open
// streams. They take turns, so that a busy spell of the machine hits all alike.
func (b *bench) compare(outputs *pb.Outputs, scenarios ...*pb.Scenario) ([]sample, error) {
	var loaders []func() (sample, error)
	for _, s := range scenarios {
		session, err := b.client.Iterate(context.Background(), s)
		if err != nil {
			return nil, err
		}
		defer session.Close()
		loaders = append(loaders, func() (sample, error) {
			loading, err := session.Load(client.Change{}, outputs)
			if err != nil {
				return sample{}, err
			}
			summary := loading.Result.GetSummary()
			return sample{load: summary.GetTiming().GetLoadS(), routeTimes: summary.GetTiming().GetRouteTimesS(), times: loading.Times}, nil
		})
	}
	return b.takeTurns(loaders...)
}

func (b *bench) takeTurns(loaders ...func() (sample, error)) ([]sample, error) {
	all, medians := make([][]sample, len(loaders)), make([]sample, len(loaders))
	for range b.repeats {
		for i, load := range loaders {
			runtime.GC() // so that none pays for another's garbage
			start := time.Now()
			s, err := load()
			if err != nil {
				return nil, err
			}
			s.wall, medians[i] = time.Since(start).Seconds(), s
			s.times = nil
			all[i] = append(all[i], s)
		}
	}
	for i := range medians {
		medians[i].load = median(all[i], func(s sample) float64 { return s.load })
		medians[i].routeTimes = median(all[i], func(s sample) float64 { return s.routeTimes })
		medians[i].wall = median(all[i], func(s sample) float64 { return s.wall })
	}
	return medians, nil
}
