package city

import (
	"fmt"
	"math"
	"slices"
	"strings"

	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

const (
	intervalS = 900
	horizonS  = 3 * 3600
	// peakVpsPerCorner is the departure rate that a street corner's residents reach.
	peakVpsPerCorner = 0.052
	// mostDestinations keeps the number of trips in proportion to the districts.
	mostDestinations = 40
	// Distances are in districts.
	longestTrip   = 7.0
	distanceDecay = 5.0
)

// peak is each interval's departure rate, as a share of the highest.
var peak = []float64{0.3, 0.6, 0.9, 1, 0.85, 0.55, 0.3, 0.15}

// district is a zone: the street corners between four arterials.
type district struct {
	id              string
	x, y            float64
	residents, jobs float64
}

// addDistricts adds the zones and returns trips between them, by a gravity model.
func (c *city) addDistricts() *linkwavev1.Demand {
	var districts []district
	size := c.blocks / blocksPerDistrict
	for y := range size {
		for x := range size {
			if d, ok := c.addDistrict(x, y); ok {
				districts = append(districts, d)
			}
		}
	}
	demand := &linkwavev1.Demand{IntervalS: intervalS}
	for _, origin := range districts {
		demand.Trips = append(demand.Trips, c.tripsFrom(origin, districts)...)
	}
	return demand
}

// tripsFrom shares a district's departures among some of the districts in reach.
func (c *city) tripsFrom(origin district, districts []district) []*linkwavev1.Trips {
	var destinations []district
	for _, d := range districts {
		if origin.attractionOf(d) > 0 {
			destinations = append(destinations, d)
		}
	}
	for len(destinations) > mostDestinations {
		i := c.random.IntN(len(destinations))
		destinations = slices.Delete(destinations, i, i+1)
	}
	total := 0.0
	for _, d := range destinations {
		total += origin.attractionOf(d)
	}
	trips := make([]*linkwavev1.Trips, len(destinations))
	for i, d := range destinations {
		trips[i] = &linkwavev1.Trips{Origin: origin.id, Destination: d.id}
		for _, share := range peak {
			trips[i].RatesVps = append(trips[i].RatesVps, rounded(share*peakVpsPerCorner*origin.residents*origin.attractionOf(d)/total))
		}
	}
	return trips
}

// spread shares each of the trips among random pairs of corners, in order of origin.
func (c *city) spread(trips []*linkwavev1.Trips, pairs int) (spread []*linkwavev1.Trips) {
	corners := map[string][]string{}
	for _, zone := range c.network.GetZones() {
		corners[zone.GetId()] = zone.GetNodes()
	}
	for _, t := range trips {
		from, to := corners[t.GetOrigin()], corners[t.GetDestination()]
		chosen := c.random.Perm(len(from) * len(to))[:min(pairs, len(from)*len(to))]
		rates := make([]float64, len(t.GetRatesVps()))
		for i, rate := range t.GetRatesVps() {
			rates[i] = rate / float64(len(chosen))
		}
		for _, pair := range chosen {
			spread = append(spread, &linkwavev1.Trips{Origin: from[pair/len(to)], Destination: to[pair%len(to)], RatesVps: slices.Clone(rates)})
		}
	}
	slices.SortStableFunc(spread, func(a, b *linkwavev1.Trips) int { return strings.Compare(a.GetOrigin(), b.GetOrigin()) })
	return spread
}

// addDistrict skips slivers on the outline.
func (c *city) addDistrict(x, y int) (d district, ok bool) {
	zone := &linkwavev1.Zone{Id: fmt.Sprintf("district-%d-%d", x, y)}
	for row := 1; row < blocksPerDistrict; row++ {
		for column := 1; column < blocksPerDistrict; column++ {
			if node := c.corners[corner{x*blocksPerDistrict + column, y*blocksPerDistrict + row}]; node != nil {
				zone.Nodes = append(zone.Nodes, node.GetId())
			}
		}
	}
	const fewestCorners = 4
	if len(zone.Nodes) < fewestCorners {
		return district{}, false
	}
	c.network.Zones = append(c.network.Zones, zone)
	d = district{id: zone.GetId(), x: float64(x) + 0.5, y: float64(y) + 0.5}
	// Downtown has the same extent at any size, so its streets carry the same load.
	fromCentre := math.Hypot(d.x-c.radius()/blocksPerDistrict, d.y-c.radius()/blocksPerDistrict)
	downtown := math.Exp(-fromCentre * fromCentre / 4)
	corners := float64(len(zone.Nodes))
	d.residents = corners * (1 - 0.5*downtown) * (0.8 + 0.4*c.random.Float64())
	d.jobs = corners * (1 + 3*downtown) * (0.6 + 0.8*c.random.Float64())
	return d, true
}

func (d district) attractionOf(other district) float64 {
	distance := math.Hypot(d.x-other.x, d.y-other.y)
	if distance == 0 || distance > longestTrip {
		return 0
	}
	return other.jobs * math.Exp(-distance/distanceDecay)
}
