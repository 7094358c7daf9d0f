package scenario

import (
	"github.com/linkwave/linkwave/ltm"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

func (c *Compiler) initialState(routes *Routes, path string, source *pb.InitialState) []ltm.InitialLink {
	var state []ltm.InitialLink
	n, seen := routes.Network, map[int]bool{}
	for i, given := range source.GetLinks() {
		it := c.Item(Join(path, "links"), i)
		link, known := n.soleEntry(it, given.GetLink(), seen)
		if !known {
			continue
		}
		it = it.About("link", given.GetLink())
		initial := ltm.InitialLink{Link: link}
		for _, segment := range given.GetSegments() {
			initial.Segments = append(initial.Segments, ltm.Segment{From: segment.GetFromM(), To: segment.GetToM(), Density: segment.GetDensityVpm()})
		}
		for k, share := range given.GetRoutes() {
			initial.Shares = append(initial.Shares, routeShare(routes, it, indexed("routes", k), link, share))
		}
		if !n.unsound[link] {
			initial.Check(n.links[link], it.report)
		}
		state = append(state, initial)
	}
	return state
}

func routeShare(routes *Routes, it Item, field string, link int, source *pb.RouteShare) ltm.Share {
	route, known := routes.Find(it, field+".route", source.GetRoute())
	share := ltm.Share{Route: route, Pass: int(source.GetPass()), Share: source.GetShare()}
	if !known || len(routes.Links(route)) == 0 {
		return share
	}
	passes := 0
	for _, used := range routes.Links(route) {
		if int(used) == link {
			passes++
		}
	}
	switch it = it.About("route", source.GetRoute()); {
	case passes == 0:
		it.Fault(field+".route", "does not use link %s", routes.Network.quoteLink(link))
	case share.Pass >= passes:
		it.Fault(field+".pass", "must be below %d, the number of its passes over link %s", passes, routes.Network.quoteLink(link))
	}
	return share
}
