package draft

import (
	"cmp"
	"encoding/binary"
	"slices"
	"strconv"
)

// A Route is a list of links, with the trips that take it.
type Route struct {
	ID      string
	Links   []*Link // none if the file's list could not be followed
	Class   int
	Volume  float64
	Departs Departs
	At      Where

	// Pair holds the places that the file names as its ends, or is nil.
	Pair *PairKey
	// Optional sends the trips back to Pair if the route cannot be driven.
	Optional bool
	// OwnID keeps it apart from an equal route of another id.
	OwnID bool
}

type route struct {
	id, origin, destination string
	links                   []*Link
	class                   int
	pair                    *PairKey
	optional                bool
	flow
}

type routeKey struct {
	id, roads string
	pair      PairKey
	optional  bool
}

// AddRoute adds a route, or adds its trips to an equal one.
func (d *Draft) AddRoute(given Route) {
	var roads []byte
	for _, l := range given.Links {
		roads = binary.AppendUvarint(roads, uint64(l.Road))
	}
	key := routeKey{roads: string(roads), pair: PairKey{-1, -1, given.Class}, optional: given.Optional}
	if given.OwnID {
		key.id = given.ID
	}
	if given.Pair != nil {
		key.pair = *given.Pair
	}
	r := d.routeIndex[key]
	if r == nil || len(given.Links) == 0 {
		r = &route{
			id: given.ID, links: slices.Clone(given.Links), class: given.Class, pair: given.Pair,
			optional: given.Optional && given.Pair != nil, flow: flow{at: given.At},
		}
		d.routeIndex[key] = r
		d.routes = append(d.routes, r)
	}
	if given.Volume > 0 {
		d.ledger.enter(given.Volume, given.Departs)
		r.add(given.Volume, given.Departs)
	}
}

// settleRoutes puts the routes on the lane groups, leaves out those that cannot be
// driven, and names the rest.
func (d *Draft) settleRoutes() {
	if len(d.routes) == 0 {
		return
	}
	groups := map[int][]*Link{} // by road
	for _, l := range d.Links {
		groups[l.Road] = append(groups[l.Road], l)
	}
	d.routes = slices.DeleteFunc(d.routes, func(r *route) bool {
		topic, fault := d.follow(r, groups)
		switch {
		case fault == "":
			return false
		case !r.optional:
			d.dropTrips(topic, "routes that "+fault, r.at, r.volume)
			return true
		}
		d.Count(LeftOut, topic, "routes that "+fault, r.at)
		for _, part := range append(r.timed, timedVolume{volume: r.untimed}) {
			if part.volume > 0 {
				d.placeTrips(Trips{r.pair.Origin, r.pair.Destination, r.class, part.volume, part.departs, r.at})
			}
		}
		return true
	})
	d.nameRoutes()
}

// follow replaces each link by the lane group that leads to the next. A fault
// completes "routes that".
func (d *Draft) follow(r *route, groups map[int][]*Link) (topic, fault string) {
	const unknown = "name a link or node that is not in the scenario, or have a gap"
	if len(r.links) == 0 {
		return "broken_routes", unknown
	}
	for i, l := range r.links {
		choices, last := groups[l.Road], i == len(r.links)-1
		if choices == nil || !last && l.To != r.links[i+1].From {
			return "broken_routes", unknown
		}
		j := slices.IndexFunc(choices, func(l *Link) bool { return last || l.mayEnter(r.links[i+1]) })
		if j < 0 || !last && d.Nodes[l.To].NoThrough || slices.Contains(l.Barred, r.class) {
			return "banned_routes", "take a banned turn or a link closed to their class, or pass through a centroid"
		}
		r.links[i] = choices[j]
	}
	return "", ""
}

func (d *Draft) nameRoutes() {
	seen := map[string]bool{"": true}
	for _, r := range d.routes {
		seen[r.id] = true
	}
	ids, ofPair := Names{}, map[string]int{}
	for _, r := range d.routes {
		from, to := r.links[0].From, r.links[len(r.links)-1].To
		if r.pair != nil {
			r.origin, r.destination = d.zoneAt(r.pair.Origin, from), d.zoneAt(r.pair.Destination, to)
		}
		if len(seen) <= len(d.routes) {
			ends := cmp.Or(r.origin, d.Nodes[from].ID) + "-" + cmp.Or(r.destination, d.Nodes[to].ID)
			ofPair[ends]++
			r.id = ends + "-" + cmp.Or(r.id, strconv.Itoa(ofPair[ends]))
			d.Count(Repaired, "route_ids", "routes without an id of their own, named ORIGIN-DESTINATION-ID", r.at)
		}
		r.id = ids.Claim(r.id)
	}
}

// zoneAt returns the id of a place if it is a zone that holds the node.
func (d *Draft) zoneAt(place, node int) string {
	if p := d.Places[place]; p.IsZone && p.Holds(node) {
		return p.ID
	}
	return ""
}
