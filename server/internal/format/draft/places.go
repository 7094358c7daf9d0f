package draft

import (
	"slices"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// A Place is where trips start or end: a node, a zone, or an unknown id with no nodes.
type Place struct {
	ID     string
	Nodes  []int // in rising order
	IsZone bool
}

// Holds is true of the place's own nodes.
func (p Place) Holds(node int) bool {
	_, found := slices.BinarySearch(p.Nodes, node)
	return found
}

// PlaceOfNode returns the index of the place that is one node.
func (d *Draft) PlaceOfNode(id string) int {
	i, ok := d.nodePlaces[id]
	if !ok {
		i = len(d.Places)
		d.nodePlaces[id] = i
		p := Place{ID: id}
		if n, ok := d.NodeIndex[id]; ok {
			p.Nodes = []int{n}
		}
		d.Places = append(d.Places, p)
	}
	return i
}

// AddZone adds a zone after all nodes, and returns its place. One whose id is also
// another node's is named zone_ID.
func (d *Draft) AddZone(id string, nodes []int) int {
	nodes = slices.Compact(slices.Sorted(slices.Values(nodes)))
	if len(nodes) == 1 && d.Nodes[nodes[0]].ID == id {
		d.zonePlaces[id] = d.PlaceOfNode(id)
		return d.zonePlaces[id]
	}
	if d.placeIDs == nil {
		d.placeIDs = Names{}
		for id := range d.NodeIndex {
			d.placeIDs[id] = 1
		}
	}
	name := id
	if d.placeIDs[id] > 0 {
		name = "zone_" + id
	}
	d.zonePlaces[id] = len(d.Places)
	d.Places = append(d.Places, Place{ID: d.placeIDs.Claim(name), Nodes: nodes, IsZone: true})
	return d.zonePlaces[id]
}

// Zone returns the place of a zone that was added.
func (d *Draft) Zone(id string) (place int, ok bool) {
	place, ok = d.zonePlaces[id]
	return place, ok
}

// Zones returns the number of zones.
func (d *Draft) Zones() int { return len(d.zonePlaces) }

// PlaceOfZone returns a zone's place, which has no nodes if the zone is unknown.
func (d *Draft) PlaceOfZone(id string) int {
	if i, ok := d.zonePlaces[id]; ok {
		return i
	}
	// No node's id holds a NUL.
	return d.PlaceOfNode("\x00" + id)
}

// ApplyCentroidRule lets the option overrule the files.
func (d *Draft) ApplyCentroidRule() {
	switch d.Options.Centroids {
	case pb.CentroidRule_CENTROID_RULE_OPEN:
		for i := range d.Nodes {
			d.Nodes[i].NoThrough = false
		}
	case pb.CentroidRule_CENTROID_RULE_CLOSED:
		for i := range d.Nodes {
			d.Nodes[i].NoThrough = d.Nodes[i].NoThrough || d.Nodes[i].Centroid
		}
		for _, p := range d.Places {
			if len(p.Nodes) == 1 {
				d.Nodes[p.Nodes[0]].NoThrough = true
			}
		}
	}
}
