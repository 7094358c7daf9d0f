package gmns

import (
	"cmp"
	"math"
	"slices"

	"github.com/linkwave/linkwave/server/internal/format/draft"
)

// dropClosed leaves out the links of 0 lanes or no capacity, unless they open at some
// time of day. A column that is nearly all zeros is a blank one.
func (g *reader) dropClosed() {
	opened := map[string]timedRow{}
	for _, r := range g.timedRows {
		if r.lanes > 0 || r.capacity > 0 && r.lanes != 0 {
			most := opened[r.link]
			opened[r.link] = timedRow{lanes: max(most.lanes, draft.Or(r.lanes, 0)), capacity: max(most.capacity, draft.Or(r.capacity, 0))}
		}
	}
	var with, without int
	hasCapacities := false
	for _, l := range g.Links {
		hasCapacities = hasCapacities || l.Capacity > 0
		if l.Lanes > 0 {
			with++
		} else if l.Lanes == 0 {
			without++
		}
	}
	lanesBlank := with == 0 || without > with && without >= draft.ManyLinks
	g.Links = slices.DeleteFunc(g.Links, func(l *draft.Link) bool {
		noLanes, noCapacity := l.Lanes == 0 && !lanesBlank, l.Capacity == 0 && hasCapacities
		switch open, opens := opened[l.ID]; {
		case l.Lanes == 0 && lanesBlank:
			g.Count(draft.Warning, "blank_lanes", "links of 0 lanes kept open, as so many have 0 that it stands for a blank", g.At(l))
		case opens && (noLanes || noCapacity):
			g.rows[l].closed = true
			l.Lanes, l.Capacity = cmp.Or(l.Lanes, open.lanes), cmp.Or(l.Capacity, open.capacity, math.NaN())
		case noLanes && !(l.Capacity > 0):
			g.Count(draft.LeftOut, "no_lanes", "links of 0 lanes", g.At(l))
			return true
		case noLanes && (l.IsConnector() || g.Nodes[l.From].Centroid || g.Nodes[l.To].Centroid):
			g.Count(draft.Assumed, "laneless_connectors", "connectors of 0 lanes, kept open as they have a capacity", g.At(l))
		case noLanes:
			g.Count(draft.Warning, "zero_lanes", "links left out for their 0 lanes, although they have a capacity", g.At(l))
			return true
		}
		return false
	})
	g.DropClosedLinks()
}

// takeLinkCapacities fills in blank capacities from a column for all lanes together,
// and compares the others with it.
func (g *reader) takeLinkCapacities() {
	for _, l := range g.Links {
		whole, lanes := g.rows[l].linkCapacity, 1.0
		if g.perLane {
			lanes = cmp.Or(draft.Or(l.Lanes, 0), l.Kind.Lanes)
		}
		switch {
		case !(whole > 0):
		case !draft.Known(l.Capacity):
			l.Capacity = whole / lanes
			g.Count(draft.Assumed, "link_capacity", "links whose capacity is that of VDF_cap1 or the like, taken as for all lanes and an hour", g.At(l))
		case math.Abs(l.Capacity*lanes-whole) > 0.05*whole && !l.IsConnector():
			g.Count(draft.Warning, "capacity_conflict", "links whose capacity and lanes disagree with VDF_cap1 or the like, which was passed over", g.At(l))
		}
	}
}
