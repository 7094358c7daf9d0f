package city

import (
	"container/heap"
	"math"
	"slices"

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
	leaving, zoneOf, nodesOf := map[string][]int{}, map[string]string{}, map[string][]string{}
	for i, link := range network.GetLinks() {
		leaving[link.GetFromNode()] = append(leaving[link.GetFromNode()], i)
	}
	for _, zone := range network.GetZones() {
		nodesOf[zone.GetId()] = zone.GetNodes()
		for _, node := range zone.GetNodes() {
			zoneOf[node] = zone.GetId()
		}
	}
	flows := make([]float64, len(network.GetLinks()))
	for len(trips) > 0 {
		origin, wanted := trips[0].GetOrigin(), map[string]float64{}
		for ; len(trips) > 0 && trips[0].GetOrigin() == origin; trips = trips[1:] {
			wanted[trips[0].GetDestination()] = slices.Max(trips[0].GetRatesVps())
		}
		// Dijkstra's search, until every destination has been reached.
		var open frontier
		for _, node := range nodesOf[origin] {
			open = append(open, &label{node: node})
		}
		for settled := map[string]bool{}; len(wanted) > 0 && len(open) > 0; {
			at := heap.Pop(&open).(*label)
			if settled[at.node] {
				continue
			}
			settled[at.node] = true
			if rate, ok := wanted[zoneOf[at.node]]; ok {
				delete(wanted, zoneOf[at.node])
				for step := at; step.previous != nil; step = step.previous {
					flows[step.link] += rate
				}
			}
			for _, i := range leaving[at.node] {
				if link := network.Links[i]; !settled[link.GetToNode()] {
					heap.Push(&open, &label{link.GetToNode(), at.seconds + link.GetLengthM()/link.GetFreeSpeedMps(), i, at})
				}
			}
		}
	}
	return flows
}

// label is a way to a node: the previous label's, and then one link.
type label struct {
	node     string
	seconds  float64
	link     int
	previous *label
}

// frontier is a heap with the earliest label on top.
type frontier []*label

func (f frontier) Len() int           { return len(f) }
func (f frontier) Less(i, j int) bool { return f[i].seconds < f[j].seconds }
func (f frontier) Swap(i, j int)      { f[i], f[j] = f[j], f[i] }
func (f *frontier) Push(item any)     { *f = append(*f, item.(*label)) }

func (f *frontier) Pop() any {
	last := (*f)[len(*f)-1]
	*f = (*f)[:len(*f)-1]
	return last
}
