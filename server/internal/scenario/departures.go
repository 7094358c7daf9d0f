package scenario

import (
	"cmp"
	"math"
	"slices"

	"google.golang.org/protobuf/proto"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/faults"
)

// A DepartureChoice says when a pair's travellers want to arrive and may leave.
type DepartureChoice struct {
	Pair
	ArrivalStart, ArrivalEnd     float64
	EarlyCost, LateCost          float64 // money for an hour
	DepartureStart, DepartureEnd float64

	trips float64 // 0 where the other forms of demand give them
}

// Window returns the demand intervals [first, end) in which the trips may leave.
func (d DepartureChoice) Window(interval float64) (first, end int) {
	index := func(time float64) int { return int(min(math.Ceil(time/interval-0.5), mostIntervals+1)) }
	return index(d.DepartureStart), index(d.DepartureEnd)
}

// departureChoices are compiled choices and where they came from.
type departureChoices struct {
	list    []DepartureChoice
	path    string
	sources []*pb.DepartureChoice
}

// withoutTrips returns the sources for a demand whose rates give the trips.
func (d departureChoices) withoutTrips() []*pb.DepartureChoice {
	var sources []*pb.DepartureChoice
	for _, source := range d.sources {
		bare := proto.CloneOf(source)
		bare.TripsVeh = 0
		sources = append(sources, bare)
	}
	return sources
}

// DepartureChoices returns the pairs that choose when to leave.
func (s *Scenario) DepartureChoices() []DepartureChoice { return s.choices.list }

func (c *Compiler) departureChoices(n *Network, path string, sources []*pb.DepartureChoice) departureChoices {
	if !c.reserve("the departure choices", 300*float64(len(sources))) {
		return departureChoices{}
	}
	choices, seen := departureChoices{path: path, sources: sources}, map[Pair]bool{}
	for i, source := range sources {
		pair, known := n.FindPair(c.Item(path, i), source)
		it := c.Item(path, i).About("origin", source.GetOrigin())
		if known && seen[pair] {
			it.Fault("destination", "the pair has an earlier entry too")
		}
		seen[pair] = seen[pair] || known
		d := DepartureChoice{
			Pair: pair, trips: source.GetTripsVeh(), EarlyCost: source.GetEarlyCostPerH(), LateCost: source.GetLateCostPerH(),
			ArrivalStart: source.GetArrivalStartS(), ArrivalEnd: cmp.Or(source.GetArrivalEndS(), source.GetArrivalStartS()),
			DepartureStart: source.GetDepartureStartS(),
		}
		d.DepartureEnd = cmp.Or(source.GetDepartureEndS(), d.ArrivalEnd+hour)
		it.NotNegative("trips_veh", d.trips)
		it.NotNegative("early_cost_per_h", d.EarlyCost)
		it.NotNegative("late_cost_per_h", d.LateCost)
		if it.NotNegative("arrival_start_s", d.ArrivalStart) && it.NotNegative("arrival_end_s", d.ArrivalEnd) && d.ArrivalEnd < d.ArrivalStart {
			it.Fault("arrival_end_s", "must not be before arrival_start_s, which is %g s", d.ArrivalStart)
		}
		it.NotNegative("departure_start_s", d.DepartureStart)
		it.NotNegative("departure_end_s", source.GetDepartureEndS())
		choices.list = append(choices.list, d)
	}
	return choices
}

// windowIntervals returns how many demand intervals hold every window.
func (c *Compiler) windowIntervals(choices departureChoices, interval float64) (intervals int) {
	if !c.sound() || interval < shortestTime {
		return min(len(choices.list), 1) // so that a missing interval is reported
	}
	for i, d := range choices.list {
		first, end := d.Window(interval)
		if first >= end {
			c.Item(choices.path, i).Fault("departure_end_s", "no demand interval has its midpoint between %g s and %g s", d.DepartureStart, d.DepartureEnd)
		}
		intervals = max(intervals, end)
	}
	return intervals
}

// checkEarlyCosts refuses a price at which it would pay to drive in circles.
func (c *Compiler) checkEarlyCosts(s *Scenario) {
	for i, d := range s.choices.list {
		if value, _ := s.ValueOfTime(int(d.Class)); d.EarlyCost >= value {
			c.Item(s.choices.path, i).Fault("early_cost_per_h", "must be below the value of time, which is %g, not %g", value, d.EarlyCost)
		}
	}
}

// spreadTrips adds the trips of the departure choices that s.demand lacks.
func (c *Compiler) spreadTrips(s *Scenario, reuseRoutes bool) {
	given := make(map[Pair]float64, len(s.choices.list))
	for route := range s.Routes.Len() {
		for _, rate := range s.Rates(route) {
			if rate > 0 {
				given[s.Routes.Pair(route)] += rate * s.Interval()
			}
		}
	}
	const rounding = 1e-9
	var rest []trips
	for i, d := range s.choices.list {
		switch missing := d.trips - given[d.Pair]; {
		case missing > rounding*d.trips && c.reserve("the departure choices", 8*float64(s.Intervals())):
			first, end := d.Window(s.Interval())
			rates := slices.Repeat([]float64{missing / (float64(end-first) * s.Interval())}, end)
			clear(rates[:first])
			rest = append(rest, trips{d.Pair, rates, i})
		case d.trips > 0 && missing < -rounding*d.trips:
			c.Item(s.choices.path, i).Fault("trips_veh", "is %g, but %.10g vehicles already leave %s for %s in the other forms of demand",
				d.trips, given[d.Pair], faults.Quote(s.Network().PlaceID(d.Origin)), faults.Quote(s.Network().PlaceID(d.Destination)))
		}
	}
	rows := c.routeTrips(s, s.choices.path, rest, reuseRoutes)
	if cells := s.Routes.Len() * s.Intervals(); len(rows) > 0 && c.reserve("the matrix of routes by demand intervals", 8*float64(cells)) {
		rates := make([]float64, cells) // the old matrix may be the request's own memory
		copy(rates, s.demand.Rates)
		s.demand.Rates = rates
		c.sum(s.demand, s.choices.path, rows, matrix{})
	}
}
