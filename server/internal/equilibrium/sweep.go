package equilibrium

import (
	"context"
	"math"
	"slices"

	"github.com/linkwave/linkwave/server/internal/parallel"
)

// A sweep moves flow on the queues of one loading. It takes the choices one after
// another, early departures first, so that each sees the moves of those ahead of it.
type sweep struct {
	*flows
	*queues
	loading *loaded
	// damping is the seconds added to an option for gaining all of its choice's flow.
	// It keeps moves small enough for the queues to foresee.
	damping    float64
	pace float64
	logitScale float64           // 0 unless the choice is logit
	markets    map[int32]*market // by pair
	stages     []stage           // by interval
}

// A stage is the groups of one interval.
type stage struct {
	groups  []group
	options []option
	visits  []visit
}

// A group is the options of one pair in one interval that are worth weighing.
type group struct {
	first, end int32 // options
	pair       int32
	demand     float64
	cars       float64 // passenger cars for a rate of one vehicle a second
}

type option struct {
	cell       int
	first, end int32   // visits
	arrival    float32 // of its middle traveller, where the pair chooses when to leave
	loaded     float64 // its rate in the loading
	stiffness  float64 // seconds of delay for a rate of one vehicle a second
}

var (
	reachGaps = knob("REACH", 20)
	moreGain  = knob("MORE", 3)
)

func newSweep(ctx context.Context, f *flows, l *loaded, gap, logitScale float64, threads int) (*sweep, error) {
	s := &sweep{flows: f, loading: l, logitScale: logitScale, stages: make([]stage, f.intervals)}
	if logitScale == 0 && len(f.source.DepartureChoices()) > 0 {
		s.openMarkets()
	}
	if err := parallel.For(ctx, threads, f.intervals, func(interval int) { s.findRivals(interval, reachGaps*gap) }); err != nil {
		return nil, err
	}
	s.queues = newQueues(l, f, s.movable(min(moreGain*math.Sqrt(gap), 1)))
	return s, parallel.For(ctx, threads, f.intervals, s.findVisits)
}

// findRivals takes the routes that have flow, or cost at most a fraction more than the least.
func (s *sweep) findRivals(interval int, fraction float64) {
	st := &s.stages[interval]
	var cells []int
	for p := range int32(len(s.pairs)) {
		demand, schedule, m := s.demand[s.cell(p, interval)], s.pairs[p].schedule, s.markets[p]
		cells = cells[:0]
		switch {
		case schedule == nil && demand > 0 && len(s.pairs[p].routes) > 1, m != nil && schedule.First <= interval && interval < schedule.End:
			cells = s.appendCells(cells, p, interval)
		case schedule != nil && m == nil && interval == schedule.First:
			// Logit choice takes the whole window at once.
			demand = sum(s.row(s.demand, p))
			for i := schedule.First; demand > 0 && i < schedule.End; i++ {
				cells = s.appendCells(cells, p, i)
			}
		}
		if len(cells) == 0 {
			continue
		}
		limit, first := s.costs[s.cheapest(cells)]*(1+min(fraction, 0.5))+1-math.Log(trace)*s.logitScale, len(st.options)
		if m != nil {
			limit, demand = min(limit, m.offer*(1.1+min(fraction, 0.5))+1), m.rate
		}
		for _, cell := range cells {
			if s.rates[cell] > 0 || s.costs[cell] < limit {
				st.options = append(st.options, option{cell: cell, loaded: s.rates[cell]})
			}
		}
		if count := len(st.options) - first; count == 0 || count == 1 && m == nil {
			st.options = st.options[:first]
			continue
		}
		cars := s.loading.Sampling.Interval * s.loading.outflows.pce[s.pairs[p].Class]
		st.groups = append(st.groups, group{int32(first), int32(len(st.options)), p, demand, cars})
	}
}

// movable returns a part of the passenger cars a second that could move to each link.
func (s *sweep) movable(part float64) []float64 {
	byRoute, byLink := make([]float64, len(s.routes)), make([]float64, s.source.Network().Len())
	for i := range s.stages {
		st := &s.stages[i]
		for _, g := range st.groups {
			for _, o := range st.options[g.first:g.end] {
				r := o.cell / s.intervals
				byRoute[r] = max(byRoute[r], (g.demand-o.loaded)*g.cars/s.loading.Sampling.Interval)
			}
		}
	}
	for r, cars := range byRoute {
		for i := 0; cars > 0 && i < len(s.routes[r].links); i++ {
			byLink[s.routes[r].links[i]] += part * cars
		}
	}
	return byLink
}

func (s *sweep) findVisits(interval int) {
	st, span := &s.stages[interval], s.loading.Sampling.Interval
	delays := s.loading.Times
	for _, g := range st.groups {
		options, class := st.options[g.first:g.end], int(s.pairs[g.pair].Class)
		// Moves cancel on the links that all the routes start or end with.
		head, tail, timed := 0, 0, s.pairs[g.pair].schedule != nil
		if !timed {
			head, tail = s.sharedEnds(options)
		}
		for k := range options {
			o, links := &options[k], s.routes[options[k].cell/s.intervals].links
			o.first = int32(len(st.visits))
			start := float64(o.cell%s.intervals) * span
			first, last := delays.Depart(int(links[0]), start), delays.Depart(int(links[0]), start+span)
			if queue := s.ofOrigin[links[0]]; queue != none && head == 0 {
				st.visits = append(st.visits, s.newVisit(queue, first, last))
			}
			for i, link := range links[:len(links)-tail] {
				first, last = delays.Pass(int(link), class, first), delays.Pass(int(link), class, last)
				if queue := s.ofLink[link]; queue != none && i >= head {
					st.visits = append(st.visits, s.newVisit(queue, first, last))
				}
			}
			o.end, o.arrival = int32(len(st.visits)), float32(first+last)/2
			o.stiffness = g.cars * s.stiffness(st.visits[o.first:o.end], timed || s.logitScale > 0)
		}
	}
}

// sharedEnds returns how many links all the options start with, and end with.
func (s *sweep) sharedEnds(options []option) (head, tail int) {
	model := s.routes[options[0].cell/s.intervals].links
	head, tail = len(model), len(model)
	shortest := len(model)
	for _, o := range options[1:] {
		links := s.routes[o.cell/s.intervals].links
		shortest = min(shortest, len(links))
		same := 0
		for same < min(head, len(links)) && links[same] == model[same] {
			same++
		}
		head, same = same, 0
		for same < min(tail, len(links)) && links[len(links)-1-same] == model[len(model)-1-same] {
			same++
		}
		tail = same
	}
	return head, min(tail, shortest-head)
}

// run sweeps so many times.
func (s *sweep) run(ctx context.Context, times int) error {
	var costs []float64
	for range times {
		for i := range s.stages {
			if err := ctx.Err(); err != nil {
				return err
			}
			st := &s.stages[i]
			for k := range st.groups {
				switch g := &st.groups[k]; {
				case s.logitScale > 0:
					costs = s.spread(st, g, costs)
				case s.pairs[g.pair].schedule != nil:
					s.meetOffer(st, g, s.markets[g.pair])
				default:
					costs = s.level(st, g, costs)
				}
			}
		}
		for _, m := range s.markets {
			m.adjust()
		}
	}
	return nil
}

// cost returns an option's cost after the moves so far, with the damping.
func (s *sweep) cost(st *stage, g *group, o *option) float64 {
	return s.pace*s.costs[o.cell] + s.delay(st.visits[o.first:o.end]) + s.damping*(s.rates[o.cell]-o.loaded)/g.demand
}

func (s *sweep) shift(st *stage, g *group, o *option, rate float64) {
	s.rates[o.cell] = max(s.rates[o.cell]+rate, 0)
	s.move(st.visits[o.first:o.end], rate*g.cars)
}

// level moves flow from each of a group's options to the cheapest, until they cost the same.
func (s *sweep) level(st *stage, g *group, costs []float64) []float64 {
	options := st.options[g.first:g.end]
	costs = costs[:0]
	for k := range options {
		costs = append(costs, s.cost(st, g, &options[k]))
	}
	best := slices.Index(costs, slices.Min(costs))
	to := &options[best]
	for k := range options {
		from, saving := &options[k], costs[k]-costs[best]
		if s.rates[from.cell] == 0 || saving <= 1e-9 {
			continue
		}
		rate := min(saving/(from.stiffness+to.stiffness+2*s.damping/g.demand), s.rates[from.cell])
		s.shift(st, g, from, -rate)
		s.shift(st, g, to, rate)
		costs[best] += rate * (to.stiffness + s.damping/g.demand)
		// A large move may have made a new queue.
		if rate*g.cars < 0.5 {
			continue
		}
		if left := s.cost(st, g, from) - s.cost(st, g, to); left < 0 {
			back := rate * left / (left - saving)
			s.shift(st, g, from, back)
			s.shift(st, g, to, -back)
		}
		costs[best] = s.cost(st, g, to)
	}
	return costs
}
