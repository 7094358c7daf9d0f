package routing

import (
	"context"
	"math"
	"slices"

	"github.com/linkwave/linkwave/ltm"
	"github.com/linkwave/linkwave/server/internal/parallel"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

// Costs say what a trip costs besides its time, in seconds. They are the one
// definition that route costs, shortest routes, the gap and the solver share.
type Costs struct {
	classes   []charges
	penalties map[scenario.Turn]float64
	schedules map[scenario.Pair]*Schedule
}

// charges are what one class pays for links.
type charges struct {
	fixed []float64 // by link: for distance and constant tolls; nil if there are none
	timed []*steps  // by link, nil where no toll changes; nil if none does
	falls *steps    // by how much all tolls together will yet fall
}

// A Schedule prices a pair's arrivals, and bounds its departures.
type Schedule struct {
	start, end  float64 // of the wanted arrival
	early, late float64 // seconds of cost for each second
	// The trips may leave in the demand intervals [First, End).
	First, End int
}

// Cost returns the cost of arriving at some time. It is 0 for a nil schedule.
func (s *Schedule) Cost(arrival float64) float64 {
	if s == nil {
		return 0
	}
	return float64(s.early*max(s.start-arrival, 0)) + float64(s.late*max(arrival-s.end, 0))
}

// Slope returns what a second more costs one who arrives at some time.
func (s *Schedule) Slope(arrival float64) float64 {
	switch {
	case arrival < s.start:
		return -s.early
	case arrival > s.end:
		return s.late
	}
	return 0
}

// CostsBytes estimates the memory of NewCosts.
func CostsBytes(s *scenario.Scenario) float64 {
	n := s.Network()
	bytes := 150 * float64(len(s.DepartureChoices()))
	for class := range n.Engine.Classes() {
		if len(s.Tolls) > 0 || s.DistanceCost(class) > 0 {
			bytes += 16*float64(n.Len()) + 200*float64(len(s.Tolls))
		}
	}
	return bytes
}

// NewCosts returns a scenario's costs.
func NewCosts(s *scenario.Scenario) *Costs {
	n := s.Network()
	c := &Costs{classes: make([]charges, n.Engine.Classes()), penalties: n.TurnPenalties(), schedules: map[scenario.Pair]*Schedule{}}
	for class := range c.classes {
		c.classes[class] = newCharges(s, class)
	}
	const hour = 3600
	for _, d := range s.DepartureChoices() {
		schedule := &Schedule{
			start: d.ArrivalStart, end: d.ArrivalEnd,
			early: s.Seconds(int(d.Class), d.EarlyCost/hour), late: s.Seconds(int(d.Class), d.LateCost/hour),
		}
		schedule.First, schedule.End = d.Window(s.Interval())
		c.schedules[d.Pair] = schedule
	}
	return c
}

func newCharges(s *scenario.Scenario, class int) (ch charges) {
	n := s.Network()
	addFixed := func(link int, money float64) {
		if ch.fixed == nil {
			ch.fixed = make([]float64, n.Len())
		}
		ch.fixed[link] += s.Seconds(class, money)
	}
	for link := 0; s.DistanceCost(class) > 0 && link < n.Len(); link++ {
		addFixed(link, s.DistanceCost(class)*n.Link(link).Length)
	}
	periods := map[int][]period{}
	for _, toll := range s.Tolls {
		switch {
		case toll.Amount == 0 || toll.Class != scenario.AllClasses && toll.Class != class:
		case toll.Start == 0 && math.IsInf(toll.End, 1):
			addFixed(toll.Link, toll.Amount)
		default:
			periods[toll.Link] = append(periods[toll.Link], period{toll.Start, toll.End, s.Seconds(class, toll.Amount)})
		}
	}
	if len(periods) == 0 {
		return ch
	}
	ch.timed = make([]*steps, n.Len())
	var falls []period
	for link := range ch.timed {
		if list := periods[link]; list != nil {
			ch.timed[link] = sumOf(list)
			falls = ch.timed[link].appendFalls(falls)
		}
	}
	ch.falls = sumOf(falls)
	return ch
}

// TimeOnly reports whether every route's cost is its time.
func (c *Costs) TimeOnly() bool { return !c.onTheWay() && len(c.schedules) == 0 }

// onTheWay reports whether links or turns cost anything.
func (c *Costs) onTheWay() bool {
	return len(c.penalties) > 0 || slices.ContainsFunc(c.classes, func(ch charges) bool { return ch.fixed != nil || ch.timed != nil })
}

// Schedule returns nil unless a pair chooses when to leave.
func (c *Costs) Schedule(pair scenario.Pair) *Schedule { return c.schedules[pair] }

// fixed returns what entering a link costs at any time. The link before may be none.
func (c *Costs) fixed(class int, before, link int32) (cost float64) {
	if fixed := c.classes[class].fixed; fixed != nil {
		cost = fixed[link]
	}
	if before != none && len(c.penalties) > 0 {
		cost += c.penalties[scenario.Turn{From: before, To: link}]
	}
	return cost
}

// timed returns nil unless a link's toll changes with time.
func (c *Costs) timed(class int, link int32) *steps {
	if timed := c.classes[class].timed; timed != nil {
		return timed[link]
	}
	return nil
}

// Trip returns the time and the cost of one trip.
func (c *Costs) Trip(times Times, pair scenario.Pair, links []int32, departure float64) (time, cost float64) {
	class, before := int(pair.Class), int32(none)
	at := times.Depart(int(links[0]), departure)
	for _, link := range links {
		at = entryTime(times, before, link, at)
		cost += c.fixed(class, before, link) + c.timed(class, link).at(at)
		at, before = times.Pass(int(link), class, at), link
	}
	at = times.Arrive(int(before), at)
	return at - departure, at - departure + cost + c.Schedule(pair).Cost(at)
}

// entryTime returns when a vehicle enters a link, having left its origin queue or
// passed the link before at some time.
func entryTime(times Times, before, link int32, at float64) float64 {
	if before == none {
		return times.Enter(int(link), at)
	}
	return times.Turn(int(before), int(link), at)
}

// Routes returns every route's cost in every interval, laid out as the route times
// that it is given. Where time is the only cost, it returns those.
func (c *Costs) Routes(ctx context.Context, set *scenario.Routes, times Times, s ltm.Sampling, routeTimes []float64, threads int) ([]float64, error) {
	if c.TimeOnly() {
		return routeTimes, nil
	}
	costs, departures := make([]float64, len(routeTimes)), departureTimes(s)
	err := parallel.For(ctx, threads, set.Len(), func(route int) {
		pair, links := set.Pair(route), set.Links(route)
		fixed, before, schedule := 0.0, int32(none), c.Schedule(pair)
		followed := schedule != nil && s.Samples > 1 // whether the mean time does not give the cost
		for _, link := range links {
			fixed, before = fixed+c.fixed(int(pair.Class), before, link), link
			followed = followed || c.timed(int(pair.Class), link) != nil
		}
		for interval := range s.Intervals {
			cell := route*s.Intervals + interval
			if !followed {
				costs[cell] = routeTimes[cell] + fixed + schedule.Cost(departures[interval]+routeTimes[cell])
				continue
			}
			for _, departure := range departures[interval*s.Samples:][:s.Samples] {
				_, cost := c.Trip(times, pair, links, departure)
				costs[cell] += cost
			}
			costs[cell] /= float64(s.Samples)
		}
	})
	return costs, err
}

// departureTimes returns the departures that stand for the intervals, in order.
func departureTimes(s ltm.Sampling) []float64 {
	departures := make([]float64, s.Intervals*s.Samples)
	for i := range departures {
		departures[i] = (float64(i) + 0.5) * s.Interval / float64(s.Samples)
	}
	return departures
}

// TimeAnd returns costs of time and of some seconds for entering a link: by class and
// link, nil or one for each of equal periods. A search takes no account of what coming
// later would save, so its routes are cheap but need not be the cheapest.
func TimeAnd(seconds [][][]float64, period float64) *Costs {
	c := &Costs{classes: make([]charges, len(seconds))}
	for class, links := range seconds {
		c.classes[class].timed = make([]*steps, len(links))
		for link, values := range links {
			if values == nil {
				continue
			}
			s := &steps{}
			for i, value := range append(slices.Clip(values), 0) {
				s.times, s.values = append(s.times, float64(i)*period), append(s.values, max(value, 0))
			}
			c.classes[class].timed[link] = s
		}
	}
	return c
}
