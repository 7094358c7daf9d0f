package client

import (
	"encoding/binary"
	"math"
	"slices"
	"strconv"

	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

const floatBytes = 8

// packRoutes returns nil for routes that have no exact packed form.
func packRoutes(routes []*linkwavev1.Route, network *linkwavev1.Network) *linkwavev1.PackedRoutes {
	if network == nil || len(routes) == 0 {
		return nil
	}
	linkIndex := make(map[string]uint32, len(network.GetLinks()))
	for i, link := range network.GetLinks() {
		linkIndex[link.GetId()] = uint32(i)
	}
	total := 0
	for _, route := range routes {
		total += len(route.GetLinks())
	}
	packed := &linkwavev1.PackedRoutes{
		LinkCounts:     make([]uint32, len(routes)),
		LinkIndices:    make([]uint32, 0, total),
		Ids:            column(routes, (*linkwavev1.Route).GetId),
		Origins:        column(routes, (*linkwavev1.Route).GetOrigin),
		Destinations:   column(routes, (*linkwavev1.Route).GetDestination),
		VehicleClasses: column(routes, (*linkwavev1.Route).GetVehicleClass),
	}
	for i, route := range routes {
		if route.GetId() == "" {
			return nil
		}
		packed.LinkCounts[i] = uint32(len(route.GetLinks()))
		for _, id := range route.GetLinks() {
			index, ok := linkIndex[id]
			if !ok {
				return nil
			}
			packed.LinkIndices = append(packed.LinkIndices, index)
		}
	}
	return packed
}

// column lists one field of every route, or nothing if it is empty throughout.
func column(routes []*linkwavev1.Route, field func(*linkwavev1.Route) string) []string {
	if !slices.ContainsFunc(routes, func(route *linkwavev1.Route) bool { return field(route) != "" }) {
		return nil
	}
	values := make([]string, len(routes))
	for i, route := range routes {
		values[i] = field(route)
	}
	return values
}

// unpackRoutes names routes without ids by their index, counted from first.
func unpackRoutes(packed *linkwavev1.PackedRoutes, network *linkwavev1.Network, first int) []*linkwavev1.Route {
	routes := make([]*linkwavev1.Route, len(packed.GetLinkCounts()))
	indices := packed.GetLinkIndices()
	for i, count := range packed.GetLinkCounts() {
		route := &linkwavev1.Route{
			Id:           entry(packed.GetIds(), i),
			Links:        make([]string, min(int(count), len(indices))),
			Origin:       entry(packed.GetOrigins(), i),
			Destination:  entry(packed.GetDestinations(), i),
			VehicleClass: entry(packed.GetVehicleClasses(), i),
		}
		if route.Id == "" {
			route.Id = strconv.Itoa(first + i)
		}
		for j := range route.Links {
			route.Links[j] = idAt(network.GetLinks(), int(indices[j]))
		}
		routes[i], indices = route, indices[len(route.Links):]
	}
	return routes
}

func entry(column []string, i int) string {
	if i < len(column) {
		return column[i]
	}
	return ""
}

// idAt names a link or class by its index where the network is not at hand.
func idAt[T interface{ GetId() string }](items []T, i int) string {
	if i < len(items) {
		return items[i].GetId()
	}
	return strconv.Itoa(i)
}

// packDemand returns nil for demand that has no exact packed form, or whose lists
// are so uneven that a matrix would be mostly padding.
func packDemand(demand *linkwavev1.Demand, routeIDs []string) *linkwavev1.PackedRates {
	rows := demand.GetRoutes()
	intervals, values := 0, 0
	for _, row := range rows {
		intervals = max(intervals, len(row.GetRatesVps()))
		values += len(row.GetRatesVps())
	}
	if demand.GetPacked() != nil || values == 0 || intervals*len(rows) > 4*values {
		return nil
	}
	unused := make(map[string]uint32, len(routeIDs))
	for i, id := range routeIDs {
		unused[id] = uint32(i)
	}
	packed := &linkwavev1.PackedRates{
		Intervals:    uint32(intervals),
		RatesVps:     make([]byte, len(rows)*intervals*floatBytes),
		RouteIndices: make([]uint32, len(rows)),
	}
	for i, row := range rows {
		index, ok := unused[row.GetRoute()]
		if !ok {
			return nil
		}
		delete(unused, row.GetRoute())
		packed.RouteIndices[i] = index
		putFloats(packed.RatesVps[i*intervals*floatBytes:], row.GetRatesVps())
	}
	return packed
}

func unpackDemand(packed *linkwavev1.PackedRates, routeIDs []string) []*linkwavev1.RouteDemand {
	rows := make([]*linkwavev1.RouteDemand, len(packed.GetRouteIndices()))
	rowBytes := int(packed.GetIntervals()) * floatBytes
	for i, route := range packed.GetRouteIndices() {
		rates := appendFloats(nil, packed.GetRatesVps()[i*rowBytes:][:rowBytes])
		rows[i] = &linkwavev1.RouteDemand{Route: routeIDs[route], RatesVps: rates}
	}
	return rows
}

func putFloats(dst []byte, values []float64) {
	for i, value := range values {
		binary.LittleEndian.PutUint64(dst[i*floatBytes:], math.Float64bits(value))
	}
}

func appendFloats(dst []float64, data []byte) []float64 {
	dst = slices.Grow(dst, len(data)/floatBytes)
	for ; len(data) >= floatBytes; data = data[floatBytes:] {
		dst = append(dst, math.Float64frombits(binary.LittleEndian.Uint64(data)))
	}
	return dst
}
