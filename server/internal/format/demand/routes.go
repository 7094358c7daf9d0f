package demand

import (
	"cmp"
	"math"
	"strings"

	"github.com/linkwave/linkwave/server/internal/format/draft"
)

// A routeSet is the rows of all files of routes. Beside a table of trips they only say
// how its volumes divide, as they are often left from an earlier run.
type routeSet struct {
	*Demand
	rows   []routeRow
	byPair map[draft.PairKey]*routedPair // of the rows that may share a table's trips
	table  *file                         // the first, or nil
}

type routeRow struct {
	draft.Route
	file  *file
	share float64
	empty bool // it lists no links
}

type routedPair struct {
	rows           []int
	volume, shares float64 // of its routes
	tableVolume    float64
}

func (x *Demand) gatherRoutes(follow Follower) *routeSet {
	s := &routeSet{Demand: x, byPair: map[draft.PairKey]*routedPair{}}
	for _, f := range x.files {
		if !f.routes {
			s.table = cmp.Or(s.table, f)
			continue
		}
		placeOf := x.placesOf(f)
		for i := range f.rows {
			if r := &f.rows[i]; !x.skips(f, r) {
				s.gather(f, r, placeOf, follow)
			}
		}
	}
	return s
}

func (s *routeSet) gather(f *file, r *row, placeOf func(string) int, follow Follower) {
	route := draft.Route{
		ID: r.route.id, OwnID: !f.vehicles, Links: follow(r.route.links, r.route.nodes),
		Class: r.mode.class, Volume: r.volume, Departs: r.departs, At: f.at(r),
	}
	if r.origin != "" && r.destination != "" {
		route.Pair = &draft.PairKey{Origin: placeOf(r.origin), Destination: placeOf(r.destination), Class: route.Class}
	} else if route.Links != nil {
		route.Pair = &draft.PairKey{Origin: s.placeAt(route.Links[0].From), Destination: s.placeAt(route.Links[len(route.Links)-1].To), Class: route.Class}
	}
	if route.Pair != nil && !f.Adds {
		p := cmp.Or(s.byPair[*route.Pair], &routedPair{})
		p.rows, p.volume, p.shares = append(p.rows, len(s.rows)), p.volume+draft.Or(r.volume, 0), p.shares+draft.Or(r.route.share, 0)
		s.byPair[*route.Pair] = p
	}
	s.rows = append(s.rows, routeRow{route, f, r.route.share, strings.Trim(r.route.links+r.route.nodes, "; ") == ""})
}

// placeAt returns a node's zone, or else the node.
func (x *Demand) placeAt(node int) int {
	d := x.draft
	if i, ok := d.Zone(d.Nodes[node].Zone); ok && d.Places[i].Holds(node) {
		return i
	}
	return d.PlaceOfNode(d.Nodes[node].ID)
}

// share divides a table's trips among their pair's routes, if it has any with a volume
// or a share. Shares that fall short of 1 leave the rest to the pair.
func (s *routeSet) share(trips draft.Trips) (routed bool, err error) {
	p := s.byPair[draft.PairKey{Origin: trips.Origin, Destination: trips.Destination, Class: trips.Class}]
	if p == nil {
		return false, nil
	}
	p.tableVolume += trips.Volume
	if p.volume == 0 && p.shares == 0 || trips.Origin == trips.Destination {
		return false, nil
	}
	const rounding = 0.02
	whole := p.shares
	if p.volume == 0 && p.shares < 1-rounding {
		rest := trips
		whole, rest.Volume = 1, trips.Volume*(1-p.shares)
		s.draft.AddTrips(rest)
	}
	for _, i := range p.rows {
		route := s.rows[i].Route
		if p.volume > 0 {
			route.Volume = draft.Or(route.Volume, 0) * (trips.Volume / p.volume)
		} else {
			route.Volume = trips.Volume * draft.Or(s.rows[i].share, 0) / whole
		}
		if trips.Departs != nil || !s.rows[i].file.vehicles {
			route.Departs = trips.Departs
		}
		route.Optional = true
		s.draft.AddRoute(route)
	}
	return true, s.draft.Budget.Reserve(int64(len(p.rows)) * draft.BytesPerPoint)
}

// addRest adds the routes that share no table's trips, and compares the others.
func (s *routeSet) addRest() {
	d := s.draft
	var ofRoutes, ofTable float64
	var overlaps, differs bool
	for i, r := range s.rows {
		if p := s.pairOf(r); p != nil && p.rows[0] == i && p.tableVolume > 0 {
			overlaps = true
			if p.volume > 0 {
				d.Count(draft.Assumed, "routed_pairs", "pairs whose trips divide among their routes as the routes' volumes do", r.At)
				ofRoutes, ofTable = ofRoutes+p.volume, ofTable+p.tableVolume
				differs = differs || math.Abs(p.volume-p.tableVolume) > 0.01*p.tableVolume+0.5
			}
		}
	}
	for _, r := range s.rows {
		p, volume := s.pairOf(r), draft.Or(r.Volume, 0)
		inTable := p != nil && p.tableVolume > 0
		if inTable && (p.volume > 0 || p.shares > 0) {
			continue
		}
		if !draft.Known(r.Volume) {
			d.Count(draft.Assumed, "blank_route_volumes", "routes with a blank volume, kept without departures", r.At)
		}
		switch isOutput := r.file.File.HasWord("assignment", "columns", "agent"); {
		case s.table == nil || r.file.Adds || volume == 0:
		case overlaps || isOutput:
			d.SkipTrips("stale_routes", "routes of pairs that the table of trips lacks, kept without departures", r.At, volume)
			volume = 0
		default:
			d.Count(draft.Assumed, "added_routes", "routes whose trips come on top of the table's, as they share no pair with it", r.At)
		}
		s.add(r, volume)
	}
	if differs {
		d.Note(draft.Warning, "route_volumes", "the routes of %s have %s trips where the table has %s, so they may be from another run; "+
			"the table's volumes were kept and divided among them; --demand-file %s leaves the routes out",
			s.rows[0].At.File, draft.Figure(ofRoutes), draft.Figure(ofTable), s.table.File.Name)
	}
}

func (s *routeSet) pairOf(r routeRow) *routedPair {
	if r.Pair == nil || r.file.Adds {
		return nil
	}
	return s.byPair[*r.Pair]
}

func (s *routeSet) add(r routeRow, volume float64) {
	switch {
	case !r.empty:
		r.Volume = volume
		s.draft.AddRoute(r.Route)
	case r.Pair != nil:
		s.draft.AddTrips(draft.Trips{Origin: r.Pair.Origin, Destination: r.Pair.Destination, Class: r.Class, Volume: volume, Departs: r.Departs, At: r.At})
	default:
		s.draft.SkipTrips("empty_routes", "routes that have no links", r.At, volume)
	}
}
