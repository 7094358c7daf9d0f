package assign

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"

	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// A problem is a scenario's routes and departures in the form that methods work on.
// Its matrices have a column for each interval, and lie row after row.
type problem struct {
	source    *linkwavev1.Scenario
	links     []*linkwavev1.Link
	linkIndex map[string]uint32
	interval  float64 // s
	intervals int

	routes    []route
	given     int // how many of the routes the scenario lists
	pairs     []pair
	pairIndex map[pairName]int32

	demand []float64 // by pair, vehicles a second
	rates  []float64 // by route, vehicles a second
	times  []float64 // by route, in the last loading; +Inf where not yet known
}

type route struct {
	links []uint32
	pair  int32
}

// A pair is the travellers who choose among the same routes.
type pair struct {
	pairName
	routes []int32
}

type pairName struct{ origin, destination, class string }

// newProblem reads a scenario that the server has accepted, with the routes that it
// made for the trips.
func newProblem(s *linkwavev1.Scenario, generated []*linkwavev1.Route, intervals int) *problem {
	p := &problem{
		source: s, links: s.GetNetwork().GetLinks(), interval: s.GetDemand().GetIntervalS(), intervals: intervals,
		linkIndex: map[string]uint32{}, pairIndex: map[pairName]int32{},
	}
	for i, link := range p.links {
		p.linkIndex[link.GetId()] = uint32(i)
	}
	p.addListed(s.GetRoutes())
	p.addPacked(s.GetPackedRoutes())
	p.given = len(p.routes)
	p.addListed(generated)
	p.readDemand(s.GetDemand())
	p.demand = make([]float64, len(p.pairs)*intervals)
	for r, route := range p.routes {
		addTo(p.row(p.demand, route.pair), p.row(p.rates, int32(r)))
	}
	return p
}

func (p *problem) row(matrix []float64, i int32) []float64 {
	return matrix[int(i)*p.intervals:][:p.intervals]
}

func addTo(sums, values []float64) {
	for i, value := range values {
		sums[i] += value
	}
}

func (p *problem) addListed(routes []*linkwavev1.Route) {
	for _, r := range routes {
		links := make([]uint32, len(r.GetLinks()))
		for i, id := range r.GetLinks() {
			links[i] = p.linkIndex[id]
		}
		p.addRoute(links, pairName{r.GetOrigin(), r.GetDestination(), r.GetVehicleClass()})
	}
}

func (p *problem) addPacked(packed *linkwavev1.PackedRoutes) {
	indices := packed.GetLinkIndices()
	for i, count := range packed.GetLinkCounts() {
		p.addRoute(indices[:count], pairName{entry(packed.GetOrigins(), i), entry(packed.GetDestinations(), i), entry(packed.GetVehicleClasses(), i)})
		indices = indices[count:]
	}
}

func entry(column []string, i int) string {
	if len(column) == 0 {
		return ""
	}
	return column[i]
}

// addRoute appends a route without departures or times.
func (p *problem) addRoute(links []uint32, name pairName) int32 {
	name.origin = cmp.Or(name.origin, p.links[links[0]].GetFromNode())
	name.destination = cmp.Or(name.destination, p.links[links[len(links)-1]].GetToNode())
	name.class = cmp.Or(name.class, p.firstClass())
	number, known := p.pairIndex[name]
	if !known {
		number = int32(len(p.pairs))
		p.pairIndex[name], p.pairs = number, append(p.pairs, pair{pairName: name})
	}
	r := int32(len(p.routes))
	p.routes, p.pairs[number].routes = append(p.routes, route{links, number}), append(p.pairs[number].routes, r)
	for range p.intervals {
		p.rates, p.times = append(p.rates, 0), append(p.times, math.Inf(1))
	}
	return r
}

func (p *problem) firstClass() string {
	if classes := p.source.GetNetwork().GetVehicleClasses(); len(classes) > 0 {
		return classes[0].GetId()
	}
	return ""
}

// givenIDs returns the ids of the routes that the scenario lists, and the route of each id.
func (p *problem) givenIDs() (ids []string, routes map[string]int32) {
	ids, routes = make([]string, p.given), make(map[string]int32, p.given)
	for r := range ids {
		if listed := p.source.GetRoutes(); len(listed) > 0 {
			ids[r] = listed[r].GetId()
		} else if ids[r] = entry(p.source.GetPackedRoutes().GetIds(), r); ids[r] == "" {
			ids[r] = freeID(r, routes)
		}
		routes[ids[r]] = int32(r)
	}
	return ids, routes
}

func (p *problem) readDemand(demand *linkwavev1.Demand) {
	if len(demand.GetRoutes()) > 0 {
		_, routes := p.givenIDs()
		for _, row := range demand.GetRoutes() {
			addTo(p.row(p.rates, routes[row.GetRoute()]), row.GetRatesVps())
		}
	}
	packed := demand.GetPacked()
	for i := range len(packed.GetRatesVps()) / 8 {
		r, interval := i/int(packed.GetIntervals()), i%int(packed.GetIntervals())
		if indices := packed.GetRouteIndices(); len(indices) > 0 {
			r = int(indices[r])
		}
		p.rates[r*p.intervals+interval] += math.Float64frombits(binary.LittleEndian.Uint64(packed.GetRatesVps()[8*i:]))
	}
	for _, trips := range demand.GetTrips() {
		// The route made for a pair's trips is its last.
		routes := p.pairs[p.pairIndex[pairName{trips.GetOrigin(), trips.GetDestination(), cmp.Or(trips.GetVehicleClass(), p.firstClass())}]].routes
		addTo(p.row(p.rates, routes[len(routes)-1]), trips.GetRatesVps())
	}
}

// addShortest appends the new shortest routes that have travellers, and returns them
// for the server. Their times are known only where they are the shortest.
func (p *problem) addShortest(parts []*linkwavev1.ShortestRoutes) *linkwavev1.PackedRoutes {
	added := &linkwavev1.PackedRoutes{}
	for _, part := range parts {
		links, indices := make([][]uint32, len(part.GetRoutes().GetLinkCounts())), part.GetRoutes().GetLinkIndices()
		for i, count := range part.GetRoutes().GetLinkCounts() {
			links[i], indices = indices[:count], indices[count:]
		}
		numbers := slices.Repeat([]int32{-1}, len(links))
		for cell, position := range part.GetRoutePositions() {
			// The server numbers pairs as we do, in order of first appearance.
			pair, interval := int32(part.GetFirstPair())+int32(cell/p.intervals), cell%p.intervals
			if position < 0 || p.row(p.demand, pair)[interval] == 0 {
				continue
			}
			if name := p.pairs[pair].pairName; numbers[position] < 0 {
				numbers[position] = p.addRoute(links[position], name)
				appendPacked(added, links[position], name)
			}
			p.row(p.times, numbers[position])[interval] = part.GetTravelTimesS()[cell]
		}
	}
	return added
}

func appendPacked(packed *linkwavev1.PackedRoutes, links []uint32, name pairName) {
	packed.LinkCounts, packed.LinkIndices = append(packed.LinkCounts, uint32(len(links))), append(packed.LinkIndices, links...)
	packed.Origins, packed.Destinations = append(packed.Origins, name.origin), append(packed.Destinations, name.destination)
	packed.VehicleClasses = append(packed.VehicleClasses, name.class)
}

func (p *problem) cell(row int32, interval int) int { return int(row)*p.intervals + interval }
