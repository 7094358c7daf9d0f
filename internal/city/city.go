// Package city generates the demo's scenario: a round city of square districts
// between signalled arterials, with a river, a ring freeway and a morning peak.
package city

import (
	"fmt"
	"math"
	"math/rand/v2"

	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// Sizes are the number of districts across the city. Links and trips grow with the
// square, and the length of a trip is bounded.
const (
	MinSize     = 4
	DefaultSize = 10
	MaxSize     = 100
)

// Generate returns a city with trips between its districts. The same size and seed
// give the same city.
func Generate(size int, seed uint64) (*linkwavev1.Scenario, error) {
	return GenerateBetweenCorners(size, seed, 0)
}

// GenerateBetweenCorners is Generate with the trips of each pair of districts spread
// over so many pairs of their street corners. Zero leaves them between districts.
func GenerateBetweenCorners(size int, seed uint64, pairs int) (*linkwavev1.Scenario, error) {
	if size < MinSize || size > MaxSize {
		return nil, fmt.Errorf("a city is %d to %d districts across, not %d", MinSize, MaxSize, size)
	}
	random := rand.New(rand.NewPCG(seed, uint64(size)))
	c := &city{
		terrain:   newTerrain(size*blocksPerDistrict, random),
		random:    random,
		network:   &linkwavev1.Network{Coordinates: linkwavev1.Coordinates_COORDINATES_METRES},
		controls:  &linkwavev1.Controls{},
		corners:   map[corner]*linkwavev1.Node{},
		signalled: map[string]bool{},
	}
	c.addStreets()
	c.addFreeway()
	demand := c.addDistricts()
	if pairs > 0 {
		demand.Trips = c.spread(demand.GetTrips(), pairs)
	}
	c.widenRoads(demand)
	return &linkwavev1.Scenario{
		Name:     "Demo city",
		Network:  c.network,
		Demand:   demand,
		Controls: c.controls,
		Settings: &linkwavev1.Settings{TimeStepS: 5, HorizonS: horizonS, ReportIntervalS: 90, CohortSpanS: 60},
	}, nil
}

type city struct {
	terrain
	random    *rand.Rand
	network   *linkwavev1.Network
	controls  *linkwavev1.Controls
	corners   map[corner]*linkwavev1.Node
	signalled map[string]bool // by node id
}

// roadType gives a link's diagram.
type roadType struct{ lanes, speedMps, laneCapacityVps float64 }

var (
	localStreet = roadType{1, 8.5, 0.35}
	arterial    = roadType{2, 14, 0.5}
	ramp        = roadType{1, 17, 0.5}
	freeway     = roadType{3, 28, 0.55}
)

const laneJamDensityVpm = 0.14

func (c *city) addNode(id string, position *linkwavev1.Point) *linkwavev1.Node {
	node := &linkwavev1.Node{Id: id, Position: position}
	c.network.Nodes = append(c.network.Nodes, node)
	return node
}

// addLink joins two nodes, straight or by way of some points.
func (c *city) addLink(from, to *linkwavev1.Node, road roadType, name string, via ...*linkwavev1.Point) *linkwavev1.Link {
	line := append(append([]*linkwavev1.Point{from.GetPosition()}, via...), to.GetPosition())
	length := 0.0
	for i, point := range line[1:] {
		length += math.Hypot(point.GetX()-line[i].GetX(), point.GetY()-line[i].GetY())
	}
	link := &linkwavev1.Link{
		Id: from.GetId() + "-" + to.GetId(), FromNode: from.GetId(), ToNode: to.GetId(), Name: name,
		LengthM: math.Round(length), FreeSpeedMps: road.speedMps,
		CapacityVps: rounded(road.lanes * road.laneCapacityVps), JamDensityVpm: rounded(road.lanes * laneJamDensityVpm),
	}
	if len(via) > 0 {
		link.Shape = line
	}
	c.network.Links = append(c.network.Links, link)
	return link
}

// rounded keeps six decimals, so that a saved scenario is short and readable.
func rounded(value float64) float64 { return math.Round(value*1e6) / 1e6 }
