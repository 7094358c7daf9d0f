package report

import (
	"cmp"
	"slices"

	"github.com/linkwave/linkwave/server/internal/outcome"
)

// A zone is a place that the map labels: a zone of the network, or a node at which
// trips start or end.
type zone struct {
	ID string `json:"id"`
	// Ends has an end of a link for each of its nodes: 2 x link, plus 1 for the exit.
	Ends  []int `json:"ends"`
	trips float64
}

// describeZones lists the busiest first, since they keep their labels in a crowd.
func describeZones(l *outcome.Loading) []zone {
	ends := make(map[string]int)
	for i, link := range l.Network.Links {
		ends[link.FromNode], ends[link.ToNode] = 2*i, 2*i+1
	}
	var zones []zone
	indices := make(map[string]int)
	add := func(id string, nodes ...string) {
		z := zone{ID: id}
		for _, node := range nodes {
			if end, linked := ends[node]; linked {
				z.Ends = append(z.Ends, end)
			}
		}
		indices[id], zones = len(zones), append(zones, z)
	}
	for _, z := range l.Network.Zones {
		add(z.Id, z.Nodes...)
	}
	for _, route := range l.Routes {
		var rates float64
		for _, rate := range route.Rates {
			rates += rate
		}
		for _, place := range []string{route.Origin, route.Destination} {
			if _, known := indices[place]; !known {
				add(place, place)
			}
			zones[indices[place]].trips += rates * l.DemandInterval
		}
	}
	zones = slices.DeleteFunc(zones, func(z zone) bool { return len(z.Ends) == 0 })
	slices.SortStableFunc(zones, func(a, b zone) int { return cmp.Compare(b.trips, a.trips) })
	return zones
}
