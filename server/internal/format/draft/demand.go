package draft

import (
	"cmp"
	"slices"
)

// A Place is where trips start or end: a node, a zone, or an unknown id with no nodes.
type Place struct {
	ID     string
	Nodes  []int // in rising order
	IsZone bool
}

func (p Place) Holds(node int) bool {
	_, found := slices.BinarySearch(p.Nodes, node)
	return found
}

// Prefixes in importer.placeIndex.
const (
	nodeKey = "n"
	ZoneKey = "z"
)

type PairKey struct{ Origin, Destination, Class int }

// A Pair is the trips between two places, before scaling.
type Pair struct {
	PairKey
	Volume float64
	At     Where
}

type Route struct {
	ID, Origin, Destination string
	Links                   []*Link
	Class                   int
	Volume                  float64
	At                      Where
	Fault                   string
}

func (d *Draft) PlaceOfNode(id string) int {
	i, ok := d.PlaceIndex[nodeKey+id]
	if !ok {
		i = len(d.Places)
		d.PlaceIndex[nodeKey+id] = i
		p := Place{ID: id}
		if n, ok := d.NodeIndex[id]; ok {
			p.Nodes = []int{n}
		}
		d.Places = append(d.Places, p)
	}
	return i
}

func (d *Draft) PlaceOfZone(id string) int {
	if i, ok := d.PlaceIndex[ZoneKey+id]; ok {
		return i
	}
	// No node's id holds a NUL, so this place has no nodes.
	return d.PlaceOfNode("\x00" + id)
}

// AddTrips adds a row's volume to its pair, or accounts for it.
func (d *Draft) AddTrips(origin, destination, class int, volume float64, at Where) {
	key := PairKey{origin, destination, class}
	switch i, repeated := d.PairIndex[key]; {
	case volume == 0:
	case origin == destination:
		d.DropTrips("intrazonal_trips", "intrazonal pairs, which use no link", at, volume)
	case d.Places[origin].Nodes == nil || d.Places[destination].Nodes == nil:
		d.DropTrips("unknown_places", "pairs with a zone or node that is not in the network", at, volume)
	case repeated:
		d.Pairs[i].Volume += volume
		d.Count(Assumed, "repeated_pairs", "rows that repeat a pair, added to it", at)
	default:
		d.PairIndex[key] = len(d.Pairs)
		d.Pairs = append(d.Pairs, Pair{key, volume, at})
	}
}

// volume is the unscaled total of pairs and routes.
func (d *Draft) volume() float64 {
	total := 0.0
	for _, p := range d.Pairs {
		total += p.Volume
	}
	for _, r := range d.Routes {
		total += r.Volume
	}
	return total
}

// settleDemand leaves only trips that can be made, or generates some.
func (d *Draft) settleDemand(g *graph) error {
	shape := "evenly"
	if len(d.Options.Profile) > 0 {
		shape = "by the profile"
	}
	d.Note(Assumed, "demand_profile", "trips depart %s over %g min, scaled by %g; --period, --profile and --scale set this",
		shape, d.Options.Period/60, d.Options.TripFactor)
	var dropped Where
	for _, topic := range []string{"unknown_places", "broken_routes", "banned_routes"} {
		if t := d.tallies[topic]; t != nil && t.note.VolumeVeh > 0 {
			dropped = cmp.Or(dropped, t.first)
		}
	}
	if len(d.Pairs) == 0 && d.volume() == 0 && dropped.File == "" {
		return d.generate(g)
	}
	if len(d.Pairs) > 0 {
		dropped = d.Pairs[0].At
	}
	if err := d.dropUnreachable(g); err != nil {
		return err
	}
	if d.volume() == 0 {
		return dropped.Errorf("none of the trips can be made, from this row on: their zones, nodes or links are not in %s, "+
			"or no way joins them; --generate-pairs makes other demand", d.NetworkFile)
	}
	return d.warnOfOverload(g)
}

// byOrigin returns the indices of the pairs of each origin that has any.
func (d *Draft) byOrigin() [][]int {
	groups := make([][]int, len(d.Places))
	for i, p := range d.Pairs {
		groups[p.Origin] = append(groups[p.Origin], i)
	}
	return slices.DeleteFunc(groups, func(group []int) bool { return group == nil })
}

func (d *Draft) dropUnreachable(g *graph) error {
	groups := d.byOrigin()
	if err := g.affordSearches(len(groups)); err != nil {
		return err
	}
	for _, group := range groups {
		if err := g.search(d.Places[d.Pairs[group[0]].Origin], false); err != nil {
			return err
		}
		for _, i := range group {
			if p := &d.Pairs[i]; g.lastLink(d.Places[p.Destination]) == unreached {
				d.DropTrips("unreachable_trips", "pairs that no route joins", p.At, p.Volume)
				p.Volume = 0
			}
		}
	}
	d.Pairs = slices.DeleteFunc(d.Pairs, func(p Pair) bool { return p.Volume == 0 })
	return nil
}

// warnOfOverload compares the vehicles that the demand would put on the roads in
// free flow with those that the roads hold at capacity. A sample of origins gives
// the mean trip time.
func (d *Draft) warnOfOverload(g *graph) error {
	const mostOrigins = 32
	groups := d.byOrigin()
	var sampled, tripTime, room float64
	for i := 0; i < len(groups); i += 1 + len(groups)/mostOrigins {
		if err := g.search(d.Places[d.Pairs[groups[i][0]].Origin], true); err != nil {
			return err
		}
		for _, j := range groups[i] {
			p := d.Pairs[j]
			sampled += p.Volume
			tripTime += p.Volume * g.time[g.lastLink(d.Places[p.Destination])]
		}
	}
	for _, r := range d.Routes {
		sampled += r.Volume
		for _, l := range r.Links {
			tripTime += r.Volume * l.FreeTime()
		}
	}
	for _, l := range d.Links {
		room += l.Capacity * l.FreeTime()
	}
	// Traffic never spreads evenly, so the main roads are over capacity well before 100%.
	if use := d.volume() * d.Options.TripFactor / d.Options.Period * tripTime / sampled / room; use > 0.5 && len(d.Links) >= ManyLinks && room > 0 {
		d.Note(Warning, "overload", "the trips would take %.0f%% of the capacity of all roads together, so expect long queues or gridlock; "+
			"if they are for a longer time, set --period, or try --scale %.1g", 100*use, d.Options.TripFactor*0.25/use)
	}
	return nil
}
