package gmns

import (
	"slices"

	"github.com/linkwave/linkwave/server/internal/format/draft"
)

// findZones makes a place of each zone. Its centroids stand for it if it has any,
// and otherwise all nodes that lie in it.
func (g *reader) findZones() {
	members := map[string][]int{}
	var zones []string
	for _, i := range g.UsedNodes() {
		if zone := g.Nodes[i].Zone; zone != "" {
			if members[zone] == nil {
				zones = append(zones, zone)
			}
			members[zone] = append(members[zone], i)
		}
	}
	namesake := func(i int) bool { return g.Nodes[i].ID == g.Nodes[i].Zone }
	// Zones 0 and -1 mean none, unless they look like any other.
	zones = slices.DeleteFunc(zones, func(zone string) bool {
		return zone == "-1" || zone == "0" && (len(members[zone]) > 1 || !namesake(members[zone][0]))
	})
	named := 0
	for _, zone := range zones {
		if slices.ContainsFunc(members[zone], namesake) {
			named++
		}
	}
	ids := draft.Names{}
	for id := range g.NodeIndex {
		ids[id] = 1
	}
	for _, zone := range zones {
		nodes := slices.DeleteFunc(slices.Clone(members[zone]), func(i int) bool {
			return !g.Nodes[i].Centroid && (10*named < 9*len(zones) || !namesake(i))
		})
		if len(nodes) == 0 {
			nodes = members[zone]
		}
		if len(nodes) == 1 && namesake(nodes[0]) {
			g.PlaceIndex[draft.ZoneKey+zone] = g.PlaceOfNode(zone)
			continue
		}
		id := zone
		if ids[id] > 0 {
			id = "zone_" + zone
		}
		g.PlaceIndex[draft.ZoneKey+zone] = len(g.Places)
		g.Places = append(g.Places, draft.Place{ID: ids.Claim(id), Nodes: nodes, IsZone: true})
	}
}

// closeCentroids keeps routes from cutting through nodes typed as centroids, and
// through places that only connectors touch.
func (g *reader) closeCentroids() {
	onRoad := make([]bool, len(g.Nodes))
	for _, l := range g.Links {
		if l.Kind != draft.Connector {
			onRoad[l.From], onRoad[l.To] = true, true
		}
	}
	for _, p := range g.Places {
		for _, i := range p.Nodes {
			g.Nodes[i].Centroid = g.Nodes[i].Centroid || !onRoad[i]
		}
	}
	// Centroids that join each other are junctions, whatever they are called.
	balance := 0
	for _, l := range g.Links {
		if from, to := g.Nodes[l.From].Centroid, g.Nodes[l.To].Centroid; from && to {
			balance--
		} else if from || to {
			balance++
		}
	}
	for i := range g.Nodes {
		g.Nodes[i].NoThrough = g.Nodes[i].Centroid && balance > 0
	}
	g.ApplyCentroidRule()
}
