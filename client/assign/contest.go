package assign

import (
	"math"
	"slices"
)

// A contest is route choice on a model: the pairs and intervals that have more than
// one route worth taking. Shares, times and options lie group after group.
type contest struct {
	*model
	minor   bool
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

// newContests takes in the routes with more than a trace, and those that the choice
// considers if times may change by a fraction. Groups with less than some demand go
// to a minor contest, which reads the model but does not move it.
func newContests(m *model, c choice, fraction, leastDemand float64) (major, minor *contest) {
	p := m.problem
	major, minor = &contest{model: m}, &contest{model: m, minor: true}
	var routes []int32
	for interval := range p.intervals {
		for pair := range int32(len(p.pairs)) {
			g := group{pair: pair, interval: interval}
			switch routes, g.demand = p.appendRivals(routes[:0], g, c, fraction); {
			case len(routes) < 2:
			case g.demand < leastDemand:
				minor.addGroup(g, routes)
			default:
				major.addGroup(g, routes)
			}
		}
	}
	major.applied = slices.Clone(major.start)
	return major, minor
}

// appendRivals appends the routes that a group chooses among, and returns their flow.
func (p *problem) appendRivals(routes []int32, g group, c choice, fraction float64) (_ []int32, flow float64) {
	demand, all := p.demand[p.cell(g.pair, g.interval)], p.pairs[g.pair].routes
	if demand == 0 || len(all) == 1 {
		return routes, 0
	}
	least := math.Inf(1)
	for _, r := range all {
		least = min(least, p.times[p.cell(r, g.interval)])
	}
	for _, r := range all {
		if at := p.cell(r, g.interval); p.rates[at] > 2*trace*demand || c.considers((p.times[at]-least)/(fraction*least+1)) {
			routes, flow = append(routes, r), flow+p.rates[at]
		}
	}
	return routes, flow
}

// In a large problem most groups are tiny. Those that make up minorPart of the demand
// are minor, unless they are among the leastMajor largest.
const (
	minorPart  = 0.04
	leastMajor = 50_000
)

// leastMajorDemand returns the demand below which a group is minor.
func (p *problem) leastMajorDemand() float64 {
	if len(p.demand) <= leastMajor {
		return 0
	}
	sorted, left := slices.Clone(p.demand), 0.0
	slices.Sort(sorted)
	for _, demand := range sorted {
		left += minorPart * demand
	}
	for _, demand := range sorted[:len(sorted)-leastMajor] {
		if left -= demand; left < 0 {
			return demand
		}
	}
	return sorted[len(sorted)-leastMajor]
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
		if !x.minor {
			x.visits = x.appendVisits(x.visits, r, g.interval, len(shared))
		}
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
	x.read(times)
}

// read writes the options' times in the model's last forecast.
func (x *contest) read(times []float64) {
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
