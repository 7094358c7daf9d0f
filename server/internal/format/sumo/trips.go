package sumo

import (
	"maps"
	"slices"

	"github.com/linkwave/linkwave/server/internal/format/draft"
)

// typesOf returns the types of a departure's vehicles.
func (r *reader) typesOf(v *departure) ([]share, error) {
	f := &r.fleet
	if _, isType := f.types[v.typeID]; v.relation && !isType && f.mixes[v.typeID] == nil {
		v.typeID = defaultType
	}
	if r.typeShares[v.typeID] == nil {
		shares, err := resolve("vehicle type", v.typeID, f.mixes, f.weights, v.at)
		if err != nil {
			return nil, err
		}
		r.typeShares[v.typeID] = shares
	}
	return r.typeShares[v.typeID], nil
}

func (r *reader) volumesByType() (map[string]float64, error) {
	named := map[string]float64{}
	for i := range r.departures {
		v := &r.departures[i]
		if _, err := r.typesOf(v); err != nil {
			return nil, err
		}
		named[v.typeID] += v.volume
	}
	volumes := map[string]float64{}
	for _, id := range slices.Sorted(maps.Keys(named)) {
		for _, s := range r.typeShares[id] {
			volumes[s.id] += s.weight * named[id]
		}
	}
	return volumes, nil
}

// A classShare is a part of some vehicles. Those of no class are not road vehicles.
type classShare struct {
	class  int
	weight float64
}

const noClass = -1

func (f *fleet) classShares(types []share) (shares []classShare) {
	for _, s := range types {
		class, ok := f.classOf[s.id]
		if !ok {
			class = noClass
		}
		if i := slices.IndexFunc(shares, func(c classShare) bool { return c.class == class }); i >= 0 {
			shares[i].weight += s.weight
		} else {
			shares = append(shares, classShare{class, s.weight})
		}
	}
	return shares
}

// addTrips puts every departure in the draft, or accounts for it.
func (r *reader) addTrips() error {
	classes := map[string][]classShare{}
	for id, types := range r.typeShares {
		classes[id] = r.fleet.classShares(types)
	}
	for _, v := range r.departures {
		if !r.keepSimulated(&v) {
			continue
		}
		for _, s := range classes[v.typeID] {
			if err := r.addDeparture(v, s.class, v.volume*s.weight); err != nil {
				return err
			}
		}
	}
	return nil
}

// keepSimulated cuts a departure to the time that the configuration simulates.
func (r *reader) keepSimulated(v *departure) bool {
	if !draft.Known(v.span.Start) {
		r.SkipTrips("triggered_trips", "vehicles that wait for a passenger or a load to depart", v.at, v.volume)
		return false
	}
	within := draft.Span{Start: max(v.span.Start, r.kept.Start), End: min(v.span.End, r.kept.End)}
	if within == v.span && within.Start < r.kept.End {
		return true
	}
	kept := 0.0
	if within.End > within.Start {
		kept = v.volume * (within.End - within.Start) / (v.span.End - v.span.Start)
	}
	r.SkipTrips("unsimulated_trips", "vehicles and flows that depart outside the configuration's begin and end", v.at, v.volume-kept)
	v.span, v.volume = within, kept
	return kept > 0
}

func (r *reader) addDeparture(v departure, class int, volume float64) error {
	departs := draft.During(v.span.Start, v.span.End)
	switch {
	case class == noClass:
		r.SkipTrips("other_modes", "vehicles and flows of classes that are no road vehicles, or not among --uses", v.at, volume)
	case v.routeID != "":
		return r.addRoutes(v, class, volume)
	case v.from.kind == noEnd || v.to.kind == noEnd:
		r.SkipTrips("open_trips", "trips and flows that name no edge, zone or junction at one end, which need duarouter or jtrrouter first", v.at, volume)
	default:
		trips := draft.Trips{
			Origin: r.placeOf(gate{v.from, false}), Destination: r.placeOf(gate{v.to, true}), Class: class,
			Volume: volume, Departs: departs, At: v.at,
		}
		if volume == 0 && v.relation {
			r.AddEmptyPair(trips)
		} else {
			r.AddTrips(trips)
		}
		return r.Budget.Reserve(draft.BytesPerRow)
	}
	return nil
}

func (r *reader) addRoutes(v departure, class int, volume float64) error {
	shares, err := resolve("route", v.routeID, r.routeMixes, r.routeWeights, v.at)
	if err != nil {
		return err
	}
	for _, s := range shares {
		given := r.routes[s.id]
		if err := r.Budget.Spend(200 * float64(len(given.edges))); err != nil {
			return err
		}
		if err := r.Budget.Reserve(draft.BytesPerRow + 8*int64(len(given.edges))); err != nil {
			return err
		}
		r.AddRoute(draft.Route{
			ID: given.name, OwnID: true, Links: r.linksOf(given), Class: class,
			Volume: volume * s.weight, Departs: draft.During(v.span.Start, v.span.End), At: v.at,
		})
	}
	return nil
}

// linksOf is nil if the scenario lacks one of a route's edges.
func (r *reader) linksOf(given route) []*draft.Link {
	links := make([]*draft.Link, 0, len(given.edges))
	for _, id := range given.edges {
		if e := r.net.edgeByID[id]; e != nil && e.link != nil {
			links = append(links, e.link)
		} else if !r.net.inner[id] {
			return nil
		}
	}
	return links
}
