// Package demand reads tables of trips: lists of pairs, square matrices, single
// vehicles and routes, each by mode and by time of day.
//
// The tables are read before the network, as their modes decide which links are kept
// and their ids which zones exist. [Demand.Add] then puts the trips in the draft.
package demand

import (
	"maps"

	"github.com/linkwave/linkwave/server/internal/format/draft"
)

// A Source is a file of trips, and what other files say of it.
type Source struct {
	File    *draft.File
	Mode    string        // for rows that name none
	Period  string        // the key of the period that Departs is for
	Departs draft.Departs // for rows without times
	Factor  float64       // on its volumes; 0 means 1
	// Adds says that its routes' trips come on top of the other files'.
	Adds bool
}

// A Demand is the tables that have been read.
type Demand struct {
	draft *draft.Draft
	// Periods are the times of day that rows may name, by [table.Key].
	Periods map[string]draft.Departs
	// PCEs are for the modes that give none, by [table.Key].
	PCEs map[string]float64
	// NodesOnly says that the format has no zones apart from its nodes.
	NodesOnly bool

	modes   []*Mode
	byName  map[string]*Mode
	classes []*Mode
	files   []*file
}

// A file is the rows of one source.
type file struct {
	Source
	rows      []row
	ids       idKind
	routes    bool
	vehicles  bool     // each row is one
	differing []string // unread columns in which rows differ
}

// An idKind is what a table's header calls its origins and destinations.
type idKind int

const (
	zonesOrNodes idKind = iota
	zoneIDs
	nodeIDs
)

type row struct {
	origin, destination string
	mode                *Mode
	volume              float64 // NaN where blank
	departs             draft.Departs
	route               *routeCells
	line                int
	otherCase           bool // it is for another year or scenario than the first row
}

type routeCells struct {
	id, links, nodes string
	share            float64
}

// New returns an empty demand for a draft.
func New(d *draft.Draft) *Demand {
	return &Demand{draft: d, Periods: map[string]draft.Departs{}, PCEs: map[string]float64{}, byName: map[string]*Mode{}}
}

func (f *file) at(r *row) draft.Where { return draft.Where{File: f.File.Name, Line: r.line} }

// IDs returns the origins and destinations that may be zones, and have trips.
func (x *Demand) IDs() map[string]bool {
	ids := map[string]bool{}
	for _, f := range x.files {
		if f.ids != nodeIDs {
			maps.Copy(ids, f.usedIDs())
		}
	}
	return ids
}

func (f *file) usedIDs() map[string]bool {
	ids := map[string]bool{}
	for _, r := range f.rows {
		if r.volume != 0 {
			ids[r.origin], ids[r.destination] = true, true
		}
	}
	delete(ids, "")
	return ids
}

// A Follower turns a route's lists of link and node ids into links, or nil.
type Follower func(links, nodes string) []*draft.Link

// Add puts all trips in the draft, once that has its links and zones.
func (x *Demand) Add(follow Follower) error {
	routes := x.gatherRoutes(follow)
	for _, f := range x.files {
		if f.routes {
			continue
		}
		placeOf, repeats := x.placesOf(f), false
		for i := range f.rows {
			r := &f.rows[i]
			if x.skips(f, r) {
				continue
			}
			trips := draft.Trips{
				Origin: placeOf(r.origin), Destination: placeOf(r.destination), Class: r.mode.class,
				Volume: r.volume, Departs: r.departs, At: f.at(r),
			}
			if routed, err := routes.share(trips); err != nil {
				return err
			} else if !routed && x.draft.AddTrips(trips) && !f.vehicles {
				repeats = true
				x.draft.Count(draft.Assumed, "repeated_pairs", "rows that repeat a pair, added to it", trips.At)
			}
		}
		if repeats && f.differing != nil {
			x.draft.Note(draft.Warning, "differing_rows", "%s: rows of one pair were added together, although they may differ in the unread columns %s",
				f.File.Name, draft.List(f.differing, 8))
		}
	}
	routes.addRest()
	return nil
}

// skips accounts for a row that has no trips for the roads.
func (x *Demand) skips(f *file, r *row) bool {
	switch {
	case r.volume == 0 && !f.routes:
	case !draft.Known(r.volume) && !f.routes:
		x.draft.Count(draft.LeftOut, "blank_volumes", "rows of demand with a blank volume", f.at(r))
	case r.otherCase:
		x.draft.SkipTrips("other_cases", "rows for another year, date or scenario than the first row's", f.at(r), draft.Or(r.volume, 0))
	case r.mode.class == offRoad:
		x.draft.SkipTrips("other_modes", "rows of walking, cycling, transit and other modes that are no road vehicles", f.at(r), draft.Or(r.volume, 0))
	default:
		return false
	}
	return true
}

// placesOf decides whether a table's origins and destinations are zones or nodes.
func (x *Demand) placesOf(f *file) func(id string) int {
	d, ids := x.draft, f.usedIDs()
	if f.ids == nodeIDs || x.NodesOnly || len(ids) == 0 {
		return d.PlaceOfNode
	}
	var zones, nodes, namesakes int
	for id := range ids {
		node, isNode := d.NodeIndex[id]
		if isNode {
			nodes++
		}
		if place, isZone := d.Zone(id); isZone {
			zones++
			if isNode && d.Places[place].Holds(node) {
				namesakes++
			}
		}
	}
	name := f.File.Name
	switch {
	// A few unknown zones do not turn the others into nodes that lie elsewhere.
	case nodes <= zones || 10*namesakes < 9*zones:
		return d.PlaceOfZone
	case zones > 0:
		d.Note(draft.Warning, "demand_ids", "%s: origins and destinations were read as node ids, as %d of them are nodes and only %d are zones", name, nodes, zones)
	case d.Zones() > 0:
		d.Note(draft.Warning, "demand_ids", "%s: its zone ids match no zone of the network and were read as node ids: is it this network's table?", name)
	case f.ids == zoneIDs:
		d.Note(draft.Warning, "demand_ids", "%s: its zone ids were read as node ids, as neither node.csv nor zone.csv says where zones are", name)
	default:
		d.Note(draft.Assumed, "demand_ids", "%s: origins and destinations were read as node ids, as the network has no zones", name)
	}
	return d.PlaceOfNode
}
