package answer

import (
	"math"
	"slices"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/linkwave/linkwave/internal/limits"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/admission"
	"github.com/linkwave/linkwave/server/internal/inputs"
	"github.com/linkwave/linkwave/server/internal/loading"
	"github.com/linkwave/linkwave/server/internal/routing"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

// shortestRoutesSection serves the relative gap too, from the same searches.
func shortestRoutesSection(q Question) *Section {
	source := q.outputs.GetShortestRoutes()
	if source == nil && !q.outputs.GetRelativeGap() {
		return nil
	}
	asked := routing.Query{
		Gap: q.outputs.GetRelativeGap(), Routes: source != nil, OnlyNew: source.GetOnlyNew(), MinSaving: source.GetMinSaving(),
	}
	path := scenario.Join(q.path, "shortest_routes")
	q.Message(path).NotNegative("min_saving", asked.MinSaving)
	pairsPath := scenario.Join(path, "pairs")
	for i, named := range source.GetPairs() {
		pair, _ := q.scenario.Network().FindPair(q.Item(pairsPath, i), named)
		asked.Pairs = append(asked.Pairs, pair)
	}
	const what = "finding shortest routes"
	return &Section{
		What: what,
		Cost: func(l *loading.Loading, _ float64) admission.Cost {
			if q.outputs.GetRouteTimes() != pb.RouteTimesForm_ROUTE_TIMES_FORM_UNSPECIFIED {
				return admission.Cost{} // the route times are paid for, and the search pays as it goes
			}
			return l.RouteTableCost()
		},
		Send: func(a *Answer) error {
			loaded, err := a.priced()
			if err != nil {
				return err
			}
			elapsed := a.Job.Stopwatch()
			found, err := routing.Search(a.Job.Context(), *loaded, asked, inputs.RoutingBudget(a.Job, what, a.Settings.Threads))
			if err != nil {
				return err
			}
			a.Summary.Timing.ShortestRoutesS = elapsed()
			if asked.Gap {
				gap := found.Gap
				a.Summary.RelativeGap = &gap
			}
			return sendShortestRoutes(a, found)
		},
	}
}

func sendShortestRoutes(a *Answer, found *routing.Answer) error {
	for first := 0; first < found.Len(); {
		part := newShortestPart(a.Scenario, found, first)
		for i := first; i < found.Len() && part.add(i); {
			i++
		}
		if part.bytes > admission.MessageBytes {
			return status.Errorf(codes.ResourceExhausted,
				"the shortest routes of pair %d take about %s, which is too much for one message; use fewer demand intervals",
				first, limits.FormatBytes(float64(part.bytes)))
		}
		if err := a.Job.Charge("sending shortest routes", admission.Cost{Output: float64(part.bytes)}); err != nil {
			return err
		}
		first += len(part.message.Pairs)
		if err := a.send(&pb.LoadResponse{Part: &pb.LoadResponse_ShortestRoutes{ShortestRoutes: part.message}}); err != nil {
			return err
		}
	}
	return nil
}

// A shortestPart builds one ShortestRoutes message.
type shortestPart struct {
	network  *scenario.Network
	found    *routing.Answer
	message  *pb.ShortestRoutes
	pairs    []pb.OdPair // allocated at once
	bytes    int
	distinct []int32 // the routes of the pair at hand, sorted
}

// Upper bounds on encoded sizes, in bytes.
const (
	bytesPerEntry    = 24 // of a pair or a route, without its ids and links
	bytesPerInterval = 19
	bytesPerLink     = 5
)

func newShortestPart(s *scenario.Scenario, found *routing.Answer, first int) *shortestPart {
	most := min(found.Len()-first, admission.PartBytes/(bytesPerEntry+bytesPerInterval*s.Intervals())+1)
	return &shortestPart{
		network: s.Network(), found: found, pairs: make([]pb.OdPair, most),
		message: &pb.ShortestRoutes{
			FirstPair: uint32(first), Intervals: uint32(s.Intervals()), Pairs: make([]*pb.OdPair, 0, most), Routes: &pb.PackedRoutes{},
			TravelTimesS: make([]float64, 0, most*s.Intervals()), RoutePositions: make([]int32, 0, most*s.Intervals()),
		},
	}
}

// add appends a pair, unless it is better left for the next part.
func (p *shortestPart) add(i int) bool {
	m, pair := p.message, p.found.Pair(i)
	if len(m.Pairs) == len(p.pairs) {
		return false
	}
	named := &p.pairs[len(m.Pairs)]
	named.Origin, named.Destination = p.network.PlaceID(pair.Origin), p.network.PlaceID(pair.Destination)
	named.VehicleClass = p.network.ClassID(int(pair.Class))
	costs, routes := p.found.Least(i)
	p.distinct = p.distinct[:0]
	for _, route := range routes {
		if at, known := slices.BinarySearch(p.distinct, route); route >= 0 && !known {
			p.distinct = slices.Insert(p.distinct, at, route)
		}
	}
	entry := bytesPerEntry + len(named.Origin) + len(named.Destination) + len(named.VehicleClass)
	bytes := entry + bytesPerInterval*len(costs)
	for _, route := range p.distinct {
		bytes += entry + bytesPerLink*len(p.found.Links(i, route))
	}
	if len(m.Pairs) > 0 && p.bytes+bytes > admission.PartBytes {
		return false
	}
	p.addTimes(costs, p.found.Times(i), routes)
	for _, route := range p.distinct {
		p.addRoute(named, p.found.Links(i, route))
	}
	m.Pairs, p.bytes = append(m.Pairs, named), p.bytes+bytes
	return true
}

// addTimes appends a pair's least costs. Times is nil where they are its times.
func (p *shortestPart) addTimes(costs, times []float64, routes []int32) {
	m, priced := p.message, times != nil
	if len(costs) > 0 && math.IsInf(costs[0], 1) {
		m.Unreachable, costs = append(m.Unreachable, uint32(len(m.Pairs))), make([]float64, len(costs))
		times = costs
	}
	if priced {
		m.TravelTimesS, m.CostsS = append(m.TravelTimesS, times...), append(m.CostsS, costs...)
	} else {
		m.TravelTimesS = append(m.TravelTimesS, costs...)
	}
	for _, route := range routes {
		position := -1
		if at, sent := slices.BinarySearch(p.distinct, route); sent {
			position = len(m.Routes.LinkCounts) + at
		}
		m.RoutePositions = append(m.RoutePositions, int32(position))
	}
}

func (p *shortestPart) addRoute(pair *pb.OdPair, links []int32) {
	routes := p.message.Routes
	routes.LinkCounts = append(routes.LinkCounts, uint32(len(links)))
	for _, link := range links {
		routes.LinkIndices = append(routes.LinkIndices, uint32(link))
	}
	routes.Origins, routes.Destinations = append(routes.Origins, pair.Origin), append(routes.Destinations, pair.Destination)
	if p.network.Classes() > 0 {
		routes.VehicleClasses = append(routes.VehicleClasses, pair.VehicleClass)
	}
}
