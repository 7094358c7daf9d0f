package assign

import (
	"math"
	"slices"
)

// A contest is route choice on a model: the pairs and intervals that have more than
// one route worth taking. Shares, times and options lie group after group.
type contest struct {
	*model
	groups  []group
	options []option
	visits  []visit
	start   []float64 // the shares in the loading
	applied []float64 // the shares that the model has
}

// A group is the travellers of one pair in one interval.
type group struct {
	options  span
	pair     int32
	interval int
	demand   float64 // vehicles a second
}

type option struct {
	route  int32
	visits span
	traced bool    // whether it keeps a trace
	offset float64 // its time in the loading, less the model's waiting there
}

// trace is the share that stays on a route with queues once it has had flow. Junctions
// are first in first out, so the least flow towards a full link holds up a whole
// approach, and travel times jump where that flow ends. Traces keep them continuous.
const trace = 1e-7

// newContest takes in the routes with more than a trace, and those that the choice
// considers if times may change by a fraction.
func newContest(m *model, c choice, fraction float64) *contest {
	p, x := m.problem, &contest{model: m}
	var routes []int32
	for interval := range p.intervals {
		for pair := range int32(len(p.pairs)) {
			demand, all := p.demand[p.cell(pair, interval)], p.pairs[pair].routes
			if demand == 0 || len(all) == 1 {
				continue
			}
			least := math.Inf(1)
			for _, r := range all {
				least = min(least, p.times[p.cell(r, interval)])
			}
			routes = routes[:0]
			contested := 0.0
			for _, r := range all {
				if at := p.cell(r, interval); p.rates[at] > 2*trace*demand || c.considers((p.times[at]-least)/(fraction*least+1)) {
					routes, contested = append(routes, r), contested+p.rates[at]
				}
			}
			if len(routes) > 1 {
				x.addGroup(group{pair: pair, interval: interval, demand: contested}, routes)
			}
		}
	}
	x.applied = append(x.applied, x.start...)
	return x
}

func (x *contest) addGroup(g group, routes []int32) {
	// Moves cancel on the hops that all the routes start with.
	shared := within(x.hops, x.paths[routes[0]])
	for _, r := range routes[1:] {
		hops, same := within(x.hops, x.paths[r]), 0
		for same < min(len(shared), len(hops)) && hops[same] == shared[same] {
			same++
		}
		shared = shared[:same]
	}
	g.options = span{int32(len(x.options)), int32(len(x.options) + len(routes))}
	for _, r := range routes {
		at, first := x.problem.cell(r, g.interval), len(x.visits)
		x.visits = x.appendVisits(x.visits, r, g.interval, len(shared))
		queues := slices.ContainsFunc(within(x.hops, x.paths[r]), func(h hop) bool { return x.inlets[h.inlet].queued })
		x.options = append(x.options, option{
			route: r, visits: span{int32(first), int32(len(x.visits))},
			traced: queues && x.problem.rates[at] > 0, offset: x.problem.times[at] - x.waiting(r, g.interval),
		})
		x.start = append(x.start, x.problem.rates[at]/g.demand)
	}
	x.groups = append(x.groups, g)
}

// forecast writes the options' times under some shares.
func (x *contest) forecast(times, shares []float64) {
	moved := false
	for _, g := range x.groups {
		cars := g.demand * x.problem.interval * x.classOf[g.pair].pce
		for i := g.options.from; i < g.options.to; i++ {
			if shares[i] != x.applied[i] {
				x.move(within(x.visits, x.options[i].visits), cars*(shares[i]-x.applied[i]))
				x.applied[i], moved = shares[i], true
			}
		}
	}
	if moved {
		x.simulate(false)
	}
	for _, g := range x.groups {
		for i := g.options.from; i < g.options.to; i++ {
			times[i] = x.options[i].offset + x.waiting(x.options[i].route, g.interval)
		}
	}
}

// adopt makes some shares the problem's rates.
func (x *contest) adopt(shares []float64) {
	for _, g := range x.groups {
		total := 0.0
		for _, share := range within(shares, g.options) {
			total += share
		}
		for i := g.options.from; i < g.options.to; i++ {
			x.problem.rates[x.problem.cell(x.options[i].route, g.interval)] = g.demand * shares[i] / total
		}
	}
}

func (x *contest) keepTraces(shares []float64) {
	for i, o := range x.options {
		if o.traced && shares[i] < trace {
			shares[i] = trace
		}
	}
}
