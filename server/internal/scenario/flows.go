package scenario

import (
	"slices"

	"github.com/linkwave/linkwave/ltm"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// A Path is a route that the server has made or already checked. It has no id.
type Path struct {
	Pair  Pair
	Links []int32
}

// Drivable reports whether a path joins its pair by links and turns that are open to its class.
func (n *Network) Drivable(p Path) bool {
	for i, link := range p.Links {
		if n.ClosedTo(int(link), int(p.Pair.Class)) || i > 0 && !n.TurnAllowed(p.Links[i-1], link) {
			return false
		}
	}
	return len(p.Links) > 0 && n.holds(p.Pair.Origin, n.ends[p.Links[0]].from) && n.holds(p.Pair.Destination, n.ends[p.Links[len(p.Links)-1]].to)
}

// AddPaths is AddRoutes for paths, each of which is named by its index.
func (c *Compiler) AddPaths(base *Routes, paths []Path) *Routes {
	links := 0
	for _, path := range paths {
		links += len(path.Links)
	}
	if links == 0 {
		return base
	}
	a, ok := c.beginRoutes(base, len(paths), links, 0)
	if !ok {
		return nil
	}
	for _, path := range paths {
		a.batch.links = append(a.batch.links, path.Links...)
		a.name("")
		a.push(path.Pair)
	}
	return c.endRoutes(a)
}

// OnRoutes returns the scenario on another route set, without departures. Moved gives
// the new index of each route that has vehicles at time 0.
func (s *Scenario) OnRoutes(routes *Routes, moved func(route int) int) *Scenario {
	changed := *s
	changed.Routes, changed.Generated, changed.demand.Rates, changed.Initial = routes, nil, nil, slices.Clone(s.Initial)
	for i, link := range changed.Initial {
		changed.Initial[i].Shares = make([]ltm.Share, len(link.Shares))
		for k, share := range link.Shares {
			share.Route = moved(share.Route)
			changed.Initial[i].Shares[k] = share
		}
	}
	return &changed
}

// WithRates returns the scenario with other departures, laid out as in ltm.Demand.
// It keeps the slice.
func (s *Scenario) WithRates(rates []float64) *Scenario {
	changed := *s
	changed.demand.Rates = rates
	return &changed
}

// GivenSettings returns the settings as they were given, or nil.
func (s *Scenario) GivenSettings() *pb.Settings { return s.settings }

// GivenDepartureChoices returns the departure choices as they were given.
func (s *Scenario) GivenDepartureChoices() []*pb.DepartureChoice { return s.choices.sources }
