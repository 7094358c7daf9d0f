package scenario

import (
	"slices"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/faults"
)

// tripRows puts trips on their free-flow shortest routes, which it appends to
// s.Routes: one for each pair, in order of first appearance.
func (c *Compiler) tripRows(s *Scenario, path string, trips []*pb.Trips, reuseRoutes bool) []row {
	if len(trips) == 0 || !c.reserve("the trips", 200*float64(len(trips))) {
		return nil
	}
	n := s.Routes.Network
	var pairs []Pair
	position, rows := make(map[Pair]int, len(trips)), make([]row, len(trips))
	for i, source := range trips {
		checkRates(c.Item(path, i).About("origin", source.GetOrigin()), source.GetRatesVps())
		pair, _ := n.FindPair(c.Item(path, i), source)
		if _, seen := position[pair]; !seen {
			position[pair], pairs = len(pairs), append(pairs, pair)
		}
		rows[i] = row{position[pair], source.GetRatesVps()} // until routes are known, the pair's position
	}
	paths := c.shortestRoutes(n, pairs)
	if paths == nil {
		return nil
	}
	for i, r := range rows {
		if len(paths[r.route]) == 0 {
			c.Item(path, i).Fault("destination", "no route leads from %s to %s", faults.Quote(trips[i].GetOrigin()), faults.Quote(trips[i].GetDestination()))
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
