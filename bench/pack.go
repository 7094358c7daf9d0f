package main

import (
	"encoding/binary"
	"math"
	"slices"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

const floatBytes = 8

func packFloats(values []float64) []byte {
	packed := make([]byte, 0, floatBytes*len(values))
	for _, value := range values {
		packed = binary.LittleEndian.AppendUint64(packed, math.Float64bits(value))
	}
	return packed
}

// packRoutes appends listed routes to the packed ones.
func (w *workload) packRoutes(listed []*pb.Route) {
	w.Routes = nil
	if w.PackedRoutes == nil {
		w.PackedRoutes = &pb.PackedRoutes{}
	}
	linkIndex := map[string]uint32{}
	for i, link := range w.GetNetwork().GetLinks() {
		linkIndex[link.GetId()] = uint32(i)
	}
	packed := w.PackedRoutes
	add := func(column *[]string, value string) {
		*column = append(append(*column, make([]string, len(packed.LinkCounts)-len(*column))...), value)
	}
	for _, route := range listed {
		add(&packed.Ids, route.GetId())
		add(&packed.Origins, route.GetOrigin())
		add(&packed.Destinations, route.GetDestination())
		add(&packed.VehicleClasses, route.GetVehicleClass())
		packed.LinkCounts = append(packed.LinkCounts, uint32(len(route.GetLinks())))
		for _, link := range route.GetLinks() {
			packed.LinkIndices = append(packed.LinkIndices, linkIndex[link])
		}
	}
}

// packRates adds the demand's three forms into one matrix. The generated routes are
// the last, one for each pair of the trips in order of first mention.
func (w *workload) packRates(generated []*pb.Route) {
	demand := w.GetDemand()
	packed, columns := demand.GetPacked(), int(demand.GetPacked().GetIntervals())
	intervals := columns
	for _, row := range demand.GetRoutes() {
		intervals = max(intervals, len(row.GetRatesVps()))
	}
	for _, row := range demand.GetTrips() {
		intervals = max(intervals, len(row.GetRatesVps()))
	}
	w.rates = make([]float64, w.routeCount()*intervals)
	add := func(route int, rates []float64) {
		for k, rate := range rates {
			w.rates[route*intervals+k] += rate
		}
	}
	row := 0
	for data := range slices.Chunk(packed.GetRatesVps(), max(columns, 1)*floatBytes) {
		route := row
		if indices := packed.GetRouteIndices(); len(indices) > 0 {
			route = int(indices[row])
		}
		for k := range columns {
			w.rates[route*intervals+k] += math.Float64frombits(binary.LittleEndian.Uint64(data[k*floatBytes:]))
		}
		row++
	}
	routeIndex := map[string]int{}
	for i, id := range w.GetPackedRoutes().GetIds() {
		routeIndex[id] = i
	}
	for _, listed := range demand.GetRoutes() {
		add(routeIndex[listed.GetRoute()], listed.GetRatesVps())
	}
	pairRoute := map[[3]string]int{}
	for _, trips := range demand.GetTrips() {
		pair := [3]string{trips.GetOrigin(), trips.GetDestination(), trips.GetVehicleClass()}
		if _, ok := pairRoute[pair]; !ok {
			pairRoute[pair] = w.routeCount() - len(generated) + len(pairRoute)
		}
		add(pairRoute[pair], trips.GetRatesVps())
	}
	w.Demand = &pb.Demand{IntervalS: demand.GetIntervalS(), Packed: &pb.PackedRates{Intervals: uint32(intervals), RatesVps: packFloats(w.rates)}}
}
