package loading

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/linkwave/linkwave/ltm"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/admission"
	"github.com/linkwave/linkwave/server/internal/faults"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

// cutDemand keeps the intervals of a demand that touch the time from start to end.
// Before and after are each route's rate at the end of the last cut and of this one.
func cutDemand(d ltm.Demand, start, end float64, before []float64, routes int) (_ *pb.PastDemand, after []float64) {
	first := 0
	for first < d.Intervals && float64(first+1)*d.Interval <= start {
		first++
	}
	count := 0
	for first+count < d.Intervals && float64(first+count)*d.Interval <= end {
		count++
	}
	rates := &pb.PackedRates{Intervals: uint32(count)}
	after = make([]float64, routes)
	copy(after, before)
	var kept []float64
	for route, held := range after {
		row := d.Rates[route*d.Intervals+first:][:count]
		if slices.ContainsFunc(row, func(rate float64) bool { return rate != held }) {
			kept, rates.RouteIndices, after[route] = append(kept, row...), append(rates.RouteIndices, uint32(route)), row[count-1]
		}
	}
	if len(rates.RouteIndices) == routes {
		rates.RouteIndices = nil
	}
	rates.RatesVps = scenario.PackFloats(kept)
	return &pb.PastDemand{IntervalS: d.Interval, IntervalCount: uint32(d.Intervals), FirstInterval: uint32(first), Rates: rates}, after
}

// widenDemand undoes cutDemand, with zeros for what was cut. It moves held, which
// has a rate for each route, on to the end of this demand.
func widenDemand(j *admission.Job, path string, past *pb.PastDemand, held []float64) (*pb.DemandUpdate, error) {
	intervals, first, count := int64(past.GetIntervalCount()), int64(past.GetFirstInterval()), int64(past.GetRates().GetIntervals())
	data, routes := past.GetRates().GetRatesVps(), past.GetRates().GetRouteIndices()
	rows := len(routes)
	if rows == 0 && len(data) > 0 {
		rows = len(held)
	}
	switch {
	case first+count > intervals:
		return nil, faults.One(path, "its rates end after its %d intervals", intervals)
	case float64(len(data)) != 8*float64(rows)*float64(count):
		return nil, faults.One(path, "its rates have %d bytes, which are not %d routes by %d intervals", len(data), rows, count)
	case len(routes) > 0 && int64(slices.Max(routes)) >= int64(len(held)):
		return nil, faults.One(path, "%d is not the index of one of the %d routes", slices.Max(routes), len(held))
	}
	bytes := 8 * float64(len(held)) * float64(intervals)
	if err := j.Charge("replaying the changes", admission.Cost{Bytes: bytes, Work: bytes}); err != nil {
		return nil, err
	}
	matrix := make([]float64, int64(len(held))*intervals)
	window := func(route int) []float64 { return matrix[int64(route)*intervals+first:][:count] }
	for route, rate := range held {
		for i := range window(route) {
			window(route)[i] = rate
		}
	}
	for route := range rows {
		if len(routes) > 0 {
			route = int(routes[route])
		}
		for i := range window(route) {
			held[route], data = math.Float64frombits(binary.LittleEndian.Uint64(data)), data[8:]
			window(route)[i] = held[route]
		}
	}
	packed := &pb.PackedRates{Intervals: uint32(intervals), RatesVps: scenario.PackFloats(matrix)}
	return &pb.DemandUpdate{Demand: &pb.Demand{IntervalS: past.GetIntervalS(), Packed: packed}}, nil
}
