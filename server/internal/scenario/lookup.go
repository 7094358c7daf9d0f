package scenario

import (
	"fmt"
	"slices"

	"github.com/linkwave/linkwave/ltm"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/faults"
)

// Source returns the network as it was given.
func (n *Network) Source() *pb.Network { return n.source }

// Bytes estimates the network's memory.
func (n *Network) Bytes() int64 { return n.bytes }

// Len returns the number of links.
func (n *Network) Len() int { return len(n.links) }

// Link returns a link's nodes and numbers.
func (n *Network) Link(link int) ltm.Link { return n.links[link] }

// LinkID returns a link's id.
func (n *Network) LinkID(link int) string { return n.source.GetLinks()[link].GetId() }

// LinkIndex returns the link that has an id.
func (n *Network) LinkIndex(id string) (int, bool) {
	link, ok := n.linkIndex[id]
	return int(link), ok
}

// IsPoint reports whether a link is too quick to store vehicles.
func (n *Network) IsPoint(link int) bool {
	return n.links[link].Length/n.links[link].Triangle().FreeSpeed < ltm.PointTime
}

// Nodes returns the number of nodes.
func (n *Network) Nodes() int { return n.nodes }

// NodeIndex returns the node that has an id.
func (n *Network) NodeIndex(id string) (int, bool) {
	place, ok := n.placeIndex[id]
	return int(place), ok && int(place) < n.nodes
}

// Places returns the number of nodes and zones.
func (n *Network) Places() int { return len(n.placeIDs) }

// PlaceID returns the id of a node or zone.
func (n *Network) PlaceID(place Place) string { return n.placeIDs[place] }

// PlaceNodes returns the nodes at which a place's trips may start or end, in order.
func (n *Network) PlaceNodes(place Place) []int32 {
	if zone := int(place) - n.nodes; zone >= 0 {
		return n.zones[zone]
	}
	return []int32{int32(place)}
}

func (n *Network) holds(place Place, node int32) bool {
	_, found := slices.BinarySearch(n.PlaceNodes(place), node)
	return found
}

// NoThrough reports whether routes may not pass through a node.
func (n *Network) NoThrough(node int) bool { return n.noThrough[node] }

// TurnAllowed reports whether a route may go from one link into another: they
// meet, the turn is not banned, and their node may be passed through.
func (n *Network) TurnAllowed(from, to int32) bool {
	e := n.ends[from]
	return e.to == n.ends[to].from && (!e.ruled || !n.noThrough[e.to] && !n.banned[Turn{from, to}])
}

func (n *Network) describeBadTurn(from, to int32) string {
	switch node := n.ends[from].to; {
	case node != n.ends[to].from:
		return n.describeGap(from, to)
	case n.noThrough[node]:
		return fmt.Sprintf("passes through node %s, which is no_through", faults.Quote(n.placeIDs[node]))
	}
	return fmt.Sprintf("the turn from link %s to link %s is banned", n.quoteLink(int(from)), n.quoteLink(int(to)))
}

func (n *Network) describeGap(from, to int32) string {
	return fmt.Sprintf("there is a gap: link %s ends at node %s, but link %s starts at node %s",
		n.quoteLink(int(from)), faults.Quote(n.placeIDs[n.ends[from].to]),
		n.quoteLink(int(to)), faults.Quote(n.placeIDs[n.ends[to].from]))
}

func (n *Network) quoteLink(link int) string { return faults.Quote(n.LinkID(link)) }

// Classes returns the number of classes that the network names, which may be 0.
func (n *Network) Classes() int { return len(n.source.GetVehicleClasses()) }

// ClassID returns a class's id, which is empty where the network names none.
func (n *Network) ClassID(class int) string {
	if n.Classes() == 0 {
		return ""
	}
	return n.source.GetVehicleClasses()[class].GetId()
}

// FindLink returns the link that a field of an item names, or reports the field.
func (n *Network) FindLink(it Item, field, id string) (int, bool) {
	return it.find(field, "link", n.linkIndex, id)
}

// FindLinks returns the links that a list names, in its order. An empty list
// names every link.
func (n *Network) FindLinks(it Item, field string, ids []string) []int {
	if len(ids) == 0 {
		all := make([]int, n.Len())
		for link := range all {
			all[link] = link
		}
		return all
	}
	links := make([]int, len(ids))
	for i, id := range ids {
		var known bool
		if links[i], known = n.LinkIndex(id); !known {
			n.FindLink(it, indexed(field, i), id)
		}
	}
	return links
}

// FindClass is FindLink for a class. An empty id names the first.
func (n *Network) FindClass(it Item, field, id string) (int, bool) {
	return it.find(field, "vehicle class", n.classIndex, id)
}

// FindPlace is FindLink for a node or zone.
func (n *Network) FindPlace(it Item, field, id string) (Place, bool) {
	place, ok := it.find(field, "node or zone", n.placeIndex, id)
	return Place(place), ok
}

// A Pair is two places and the class of vehicle that travels between them.
type Pair struct {
	Origin, Destination Place
	Class               int32
}

// StaysPut reports whether a pair's trips end where they start, and so need no road.
func (n *Network) StaysPut(pair Pair) bool {
	return pair.Origin == pair.Destination ||
		int(max(pair.Origin, pair.Destination)) >= n.nodes && slices.Equal(n.PlaceNodes(pair.Origin), n.PlaceNodes(pair.Destination))
}

// PairSource is a message with the fields origin, destination and vehicle_class.
type PairSource interface {
	GetOrigin() string
	GetDestination() string
	GetVehicleClass() string
}

// FindPair returns the pair that an item names, or reports what is unknown.
func (n *Network) FindPair(it Item, source PairSource) (Pair, bool) {
	origin, originOK := n.FindPlace(it, "origin", source.GetOrigin())
	destination, destinationOK := n.FindPlace(it, "destination", source.GetDestination())
	class, classOK := n.FindClass(it, "vehicle_class", source.GetVehicleClass())
	return Pair{origin, destination, int32(class)}, originOK && destinationOK && classOK
}
