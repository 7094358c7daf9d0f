package importer

import (
	"cmp"
	"slices"
)

// A place is where trips start or end: a node, a zone, or an unknown id with no nodes.
type place struct {
	id     string
	nodes  []int // in rising order
	isZone bool
}

func (p place) holds(node int) bool {
	_, found := slices.BinarySearch(p.nodes, node)
	return found
}

// Prefixes in importer.placeIndex.
const (
	nodeKey = "n"
	zoneKey = "z"
)

type pairKey struct{ origin, destination, class int }

// A pair is the trips between two places, before scaling.
type pair struct {
	pairKey
	volume float64
	at     where
}

type route struct {
	id, origin, destination string
	links                   []*link
	class                   int
	volume                  float64
	at                      where
	fault                   string
}

func (im *importer) placeOfNode(id string) int {
	i, ok := im.placeIndex[nodeKey+id]
	if !ok {
		i = len(im.places)
		im.placeIndex[nodeKey+id] = i
		p := place{id: id}
		if n, ok := im.nodeIndex[id]; ok {
			p.nodes = []int{n}
		}
		im.places = append(im.places, p)
	}
	return i
}

func (im *importer) placeOfZone(id string) int {
	if i, ok := im.placeIndex[zoneKey+id]; ok {
		return i
	}
	// No node's id holds a NUL, so this place has no nodes.
	return im.placeOfNode("\x00" + id)
}

// addTrips adds a row's volume to its pair, or accounts for it.
func (im *importer) addTrips(origin, destination, class int, volume float64, at where) {
	key := pairKey{origin, destination, class}
	switch i, repeated := im.pairIndex[key]; {
	case volume == 0:
	case origin == destination:
		im.dropTrips("intrazonal_trips", "intrazonal pairs, which use no link", at, volume)
	case im.places[origin].nodes == nil || im.places[destination].nodes == nil:
		im.dropTrips("unknown_places", "pairs with a zone or node that is not in the network", at, volume)
	case repeated:
		im.pairs[i].volume += volume
		im.count(assumed, "repeated_pairs", "rows that repeat a pair, added to it", at)
	default:
		im.pairIndex[key] = len(im.pairs)
		im.pairs = append(im.pairs, pair{key, volume, at})
	}
}

// volume is the unscaled total of pairs and routes.
func (im *importer) volume() float64 {
	total := 0.0
	for _, p := range im.pairs {
		total += p.volume
	}
	for _, r := range im.routes {
		total += r.volume
	}
	return total
}

// settleDemand leaves only trips that can be made, or generates some.
func (im *importer) settleDemand(g *graph) error {
	shape := "evenly"
	if len(im.options.Profile) > 0 {
		shape = "by the profile"
	}
	im.note(assumed, "demand_profile", "trips depart %s over %g min, scaled by %g; --period, --profile and --scale set this",
		shape, im.options.period/60, im.options.scale)
	var dropped where
	for _, topic := range []string{"unknown_places", "broken_routes", "banned_routes"} {
		if t := im.tallies[topic]; t != nil && t.note.VolumeVeh > 0 {
			dropped = cmp.Or(dropped, t.first)
		}
	}
	if len(im.pairs) == 0 && im.volume() == 0 && dropped.file == "" {
		return im.generate(g)
	}
	if len(im.pairs) > 0 {
		dropped = im.pairs[0].at
	}
	if err := im.dropUnreachable(g); err != nil {
		return err
	}
	if im.volume() == 0 {
		return dropped.errorf("none of the trips can be made, from this row on: their zones, nodes or links are not in %s, "+
			"or no way joins them; --generate-pairs makes other demand", im.networkFile)
	}
	return im.warnOfOverload(g)
}

// byOrigin returns the indices of the pairs of each origin that has any.
func (im *importer) byOrigin() [][]int {
	groups := make([][]int, len(im.places))
	for i, p := range im.pairs {
		groups[p.origin] = append(groups[p.origin], i)
	}
	return slices.DeleteFunc(groups, func(group []int) bool { return group == nil })
}

func (im *importer) dropUnreachable(g *graph) error {
	groups := im.byOrigin()
	if err := g.affordSearches(len(groups)); err != nil {
		return err
	}
	for _, group := range groups {
		if err := g.search(im.places[im.pairs[group[0]].origin], false); err != nil {
			return err
		}
		for _, i := range group {
			if p := &im.pairs[i]; g.lastLink(im.places[p.destination]) == unreached {
				im.dropTrips("unreachable_trips", "pairs that no route joins", p.at, p.volume)
				p.volume = 0
			}
		}
	}
	im.pairs = slices.DeleteFunc(im.pairs, func(p pair) bool { return p.volume == 0 })
	return nil
}

// warnOfOverload compares the vehicles that the demand would put on the roads in
// free flow with those that the roads hold at capacity. A sample of origins gives
// the mean trip time.
func (im *importer) warnOfOverload(g *graph) error {
	const mostOrigins = 32
	groups := im.byOrigin()
	var sampled, tripTime, room float64
	for i := 0; i < len(groups); i += 1 + len(groups)/mostOrigins {
		if err := g.search(im.places[im.pairs[groups[i][0]].origin], true); err != nil {
			return err
		}
		for _, j := range groups[i] {
			p := im.pairs[j]
			sampled += p.volume
			tripTime += p.volume * g.time[g.lastLink(im.places[p.destination])]
		}
	}
	for _, r := range im.routes {
		sampled += r.volume
		for _, l := range r.links {
			tripTime += r.volume * l.freeTime()
		}
	}
	for _, l := range im.links {
		room += l.capacity * l.freeTime()
	}
	// Traffic never spreads evenly, so the main roads are over capacity well before 100%.
	if use := im.volume() * im.options.scale / im.options.period * tripTime / sampled / room; use > 0.5 && len(im.links) >= manyLinks && room > 0 {
		im.note(warning, "overload", "the trips would take %.0f%% of the capacity of all roads together, so expect long queues or gridlock; "+
			"if they are for a longer time, set --period, or try --scale %.1g", 100*use, im.options.scale*0.25/use)
	}
	return nil
}
