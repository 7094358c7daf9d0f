package main

import (
	"fmt"
	"slices"

	"google.golang.org/protobuf/proto"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// A workload is a scenario with packed routes and rates, and a fixed horizon.
type workload struct {
	*pb.Scenario
	rates []float64 // route by interval
}

// newWorkload packs a scenario. A loading of it gives the settings in force and
// the routes of its trips.
func newWorkload(source *pb.Scenario, loaded *pb.Result) *workload {
	w := &workload{Scenario: proto.CloneOf(source)}
	w.Settings = proto.CloneOf(loaded.GetSettings())
	w.Settings.UntilEmpty, w.Settings.MaxHorizonS, w.Settings.Threads = false, 0, 0
	w.packRoutes(slices.Concat(source.GetRoutes(), loaded.GetGeneratedRoutes()))
	w.packRates(loaded.GetGeneratedRoutes())
	return w
}

func (w *workload) routeCount() int { return len(w.GetPackedRoutes().GetLinkCounts()) }

func (w *workload) intervals() int { return int(w.GetDemand().GetPacked().GetIntervals()) }

// with returns a copy of the scenario, changed.
func (w *workload) with(change func(*pb.Scenario)) *pb.Scenario {
	s := proto.CloneOf(w.Scenario)
	change(s)
	return s
}

func (w *workload) onThreads(threads uint32) *pb.Scenario {
	return w.with(func(s *pb.Scenario) { s.Settings.Threads = threads })
}

// eachRoute yields each route's index and links.
func (w *workload) eachRoute(yield func(int, []uint32) bool) {
	links := w.GetPackedRoutes().GetLinkIndices()
	for route, count := range w.GetPackedRoutes().GetLinkCounts() {
		if !yield(route, links[:count]) {
			return
		}
		links = links[count:]
	}
}

// listed returns the routes by link ids, as most clients send them.
func (w *workload) listed() (routes []*pb.Route) {
	for i, links := range w.eachRoute {
		route := &pb.Route{Id: fmt.Sprint("r", i)}
		for _, link := range links {
			route.Links = append(route.Links, w.GetNetwork().GetLinks()[link].GetId())
		}
		routes = append(routes, route)
	}
	return routes
}

// tiled returns copies of the roads, routes and demand side by side.
func (w *workload) tiled(copies int) *pb.Scenario {
	s := &pb.Scenario{Network: &pb.Network{}, PackedRoutes: &pb.PackedRoutes{}, Demand: proto.CloneOf(w.GetDemand()), Settings: w.GetSettings()}
	s.Demand.Packed.RatesVps = slices.Repeat(s.GetDemand().GetPacked().GetRatesVps(), copies)
	s.PackedRoutes.LinkCounts = slices.Repeat(w.GetPackedRoutes().GetLinkCounts(), copies)
	for tile := range copies {
		first, prefix := uint32(len(s.Network.Links)), fmt.Sprint(tile, "/")
		for _, link := range w.GetNetwork().GetLinks() {
			link = proto.CloneOf(link)
			link.Id, link.FromNode, link.ToNode = prefix+link.GetId(), prefix+link.GetFromNode(), prefix+link.GetToNode()
			s.Network.Links = append(s.Network.Links, link)
		}
		for _, link := range w.GetPackedRoutes().GetLinkIndices() {
			s.PackedRoutes.LinkIndices = append(s.PackedRoutes.LinkIndices, first+link)
		}
	}
	return s
}

// repeated returns the scenario with its horizon, and the demand within it, over
// and over.
func (w *workload) repeated(times int) *pb.Scenario {
	return w.with(func(s *pb.Scenario) {
		period := max(w.intervals(), int(s.GetSettings().GetHorizonS()/s.GetDemand().GetIntervalS()))
		rates := make([]float64, w.routeCount()*period*times)
		for i := range w.routeCount() * times {
			copy(rates[i*period:], w.rates[i/times*w.intervals():][:w.intervals()])
		}
		s.Demand.Packed = &pb.PackedRates{Intervals: uint32(period * times), RatesVps: packFloats(rates)}
		s.Settings.HorizonS *= float64(times)
	})
}
