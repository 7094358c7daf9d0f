package city

import (
	"math"
	"slices"

	"github.com/linkwave/linkwave/internal/shortest"
	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// worstExcessVps bounds what a road's peak demand exceeds its capacity by. That makes
// queues of a few blocks; longer ones would meet their own tails in gridlock.
const worstExcessVps = 0.19

// widenRoads adds lanes where trips on their free-flow routes need them, so that the
// peak clears whatever the size and seed.
func (c *city) widenRoads(demand *linkwavev1.Demand) {
	// In a larger city, more roads feed the queues of one bottleneck.
	excess := worstExcessVps * min(1, float64(DefaultSize*blocksPerDistrict)/float64(c.blocks))
	for i, flow := range peakFlows(c.network, demand.GetTrips()) {
		link := c.network.Links[i]
		flow -= excess
		// Traffic passes a signal, on both sides of it, only during the green.
		if c.signalled[link.GetFromNode()] || c.signalled[link.GetToNode()] {
			flow *= cycleS / greenS
		}
		lanes := math.Round(link.GetJamDensityVpm() / laneJamDensityVpm)
		laneCapacity := link.GetCapacityVps() / lanes
		lanes = max(lanes, math.Ceil(flow/laneCapacity))
		link.CapacityVps, link.JamDensityVpm = rounded(lanes*laneCapacity), rounded(lanes*laneJamDensityVpm)
	}
}

// peakFlows adds up, for each link, the highest rates of the trips whose free-flow
// route uses it. Trips with one origin must be neighbours in the list.
func peakFlows(network *linkwavev1.Network, trips []*linkwavev1.Trips) []float64 {
	numbers := map[string]int{}
	for i, node := range network.GetNodes() {
		numbers[node.GetId()] = i
	}
	roads, leaving := make(shortest.Graph, len(numbers)), make([][]int, len(numbers))
	for i, link := range network.GetLinks() {
		from := numbers[link.GetFromNode()]
		roads[from] = append(roads[from], shortest.Arc{To: numbers[link.GetToNode()], Length: link.GetLengthM() / link.GetFreeSpeedMps()})
		leaving[from] = append(leaving[from], i)
	}
	zoneOf, nodesOf := make([]string, len(numbers)), map[string][]int{}
	for id, node := range numbers {
		nodesOf[id] = []int{node}
	}
	for _, zone := range network.GetZones() {
		for _, node := range zone.GetNodes() {
			zoneOf[numbers[node]], nodesOf[zone.GetId()] = zone.GetId(), append(nodesOf[zone.GetId()], numbers[node])
		}
	}
	flows, search := make([]float64, len(network.GetLinks())), shortest.NewSearch(roads)
	for len(trips) > 0 {
		origin, wanted := trips[0].GetOrigin(), map[string]float64{}
		for ; len(trips) > 0 && trips[0].GetOrigin() == origin; trips = trips[1:] {
			wanted[trips[0].GetDestination()] = slices.Max(trips[0].GetRatesVps())
		}
		for node := range search.From(nodesOf[origin]...) {
			place := network.GetNodes()[node].GetId()
			if _, ok := wanted[place]; !ok {
				place = zoneOf[node]
			}
			rate, ok := wanted[place]
			if !ok {
				continue
			}
			for path := search.Paths[node]; path.From >= 0; path = search.Paths[path.From] {
				flows[leaving[path.From][path.Arc]] += rate
			}
			delete(wanted, place)
			if len(wanted) == 0 {
				break
			}
		}
	}
	return flows
}
