package scenario

import (
	"slices"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/faults"
)

// trips are departures that have no route yet.
type trips struct {
	pair  Pair
	rates []float64
	entry int // in the request's list
}

// tripRows is routeTrips for Demand.trips.
func (c *Compiler) tripRows(s *Scenario, path string, sources []*pb.Trips, reuseRoutes bool) []row {
	if len(sources) == 0 || !c.reserve("the trips", 250*float64(len(sources))) {
		return nil
	}
	list := make([]trips, len(sources))
	for i, source := range sources {
		checkRates(c.Item(path, i).About("origin", source.GetOrigin()), source.GetRatesVps())
		pair, _ := s.Network().FindPair(c.Item(path, i), source)
		list[i] = trips{pair, source.GetRatesVps(), i}
	}
	return c.routeTrips(s, path, list, reuseRoutes)
}

// routeTrips puts trips on their free-flow shortest routes, which it appends to
// s.Routes: one for each pair, in order of first appearance. Trips that end where
// they start need no road, and are only counted.
func (c *Compiler) routeTrips(s *Scenario, path string, list []trips, reuseRoutes bool) []row {
	if c.sound() {
		list = s.setAsideStaying(list)
	}
	if len(list) == 0 {
		return nil
	}
	n := s.Routes.Network
	var pairs []Pair
	position, rows := make(map[Pair]int, len(list)), make([]row, len(list))
	for i, t := range list {
		if _, seen := position[t.pair]; !seen {
			position[t.pair], pairs = len(pairs), append(pairs, t.pair)
		}
		rows[i] = row{position[t.pair], t.rates} // until routes are known, the pair's position
	}
	paths := c.shortestRoutes(n, pairs)
	if paths == nil {
		return nil
	}
	for i, t := range list {
		if len(paths[rows[i].route]) == 0 {
			c.Item(path, t.entry).Fault("destination", "no route leads from %s to %s",
				faults.Quote(n.PlaceID(t.pair.Origin)), faults.Quote(n.PlaceID(t.pair.Destination)))
		}
	}
	routes := slices.Repeat([]int{-1}, len(pairs))
	for route := 0; reuseRoutes && route < s.Routes.Len(); route++ {
		if p, wanted := position[s.Routes.Pair(route)]; wanted && slices.Equal(s.Routes.Links(route), paths[p]) {
			routes[p] = route
		}
	}
	if !c.sound() || !c.appendMissing(s, routes, pairs, paths) {
		return nil
	}
	for i := range rows {
		rows[i].route = routes[rows[i].route]
	}
	return rows
}

func (s *Scenario) setAsideStaying(list []trips) (moving []trips) {
	moving = list[:0]
	for _, t := range list {
		if !s.Network().StaysPut(t.pair) {
			moving = append(moving, t)
			continue
		}
		for _, rate := range t.rates {
			s.staying += rate
		}
	}
	return moving
}

func (c *Compiler) shortestRoutes(n *Network, pairs []Pair) (paths [][]int32) {
	switch {
	case !c.sound():
	case c.Router == nil:
		c.refusal = status.Error(codes.Unimplemented, "demand must be given by route here, not as trips")
	default:
		paths, c.refusal = c.Router(n, pairs)
	}
	if !c.sound() {
		return nil
	}
	return paths
}

// appendMissing gives a new route to each pair whose entry in routes is negative.
func (c *Compiler) appendMissing(s *Scenario, routes []int, pairs []Pair, paths [][]int32) bool {
	missing, links := 0, 0
	for p, route := range routes {
		if route < 0 {
			missing, links = missing+1, links+len(paths[p])
		}
	}
	if missing == 0 {
		return true
	}
	a, ok := c.beginRoutes(s.Routes, missing, links, 0)
	if !ok {
		return false
	}
	for p, route := range routes {
		if route < 0 {
			routes[p], a.batch.links = a.count, append(a.batch.links, paths[p]...)
			a.name("")
			a.push(pairs[p])
		}
	}
	s.Routes, s.Generated = c.endRoutes(a), append(slices.Clip(s.Generated), Span{a.batch.first, a.count})
	return true
}
