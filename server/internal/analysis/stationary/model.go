package stationary

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/linkwave/linkwave/junction"
	"github.com/linkwave/linkwave/ltm"
)

const none = -1

// tolerance is the part of a road's scale within which two flows are equal.
const tolerance = 1e-10

// A model is the part of a network that demand reaches, with junctions formed as a
// loading forms them.
type model struct {
	problem  Problem
	network  *ltm.Network
	rates    []float64       // by route, in passenger cars
	limits   []limits        // by link
	arrivals map[int]float64 // by node with a destination capacity
	notices  []string

	roads    []road
	origins  []origin
	sites    []site // upstream first, as far as cycles allow
	roadOf   []int  // by link
	originOf []int  // by link

	solver junction.Solver
	budget *budget
}

// A road is a link that stores vehicles and that some demand wants.
type road struct {
	limits
	link     int
	capacity float64
	// scale is the capacity, or twice the flow wanted if that is less. No flow comes
	// near the latter, so it can stand in for a placeholder capacity.
	scale float64

	classes classMix
}

type origin struct {
	link   int
	demand float64
	most   float64 // the demand, within its link's capacity
}

// weight is the part of an origin's demand that gets in, when it sends a share of
// its most. It stays above zero so that standing traffic still has a mix of routes.
func (o origin) weight(served float64) float64 { return max(served, 1e-30) * o.most / o.demand }

// A site is one junction: a node, or the nodes that point links join.
type site struct {
	junction.Problem
	inlets  []end
	outlets []end
	feeds   []feed

	flows, inflows []float64 // by inlet and by outlet, from the last solve
}

// An end is an inlet or an outlet. One that is neither a road nor an origin has a
// constant supply: it is a point link or a destination.
type end struct{ road, origin int }

// A feed is the flow that one origin wants to send through an inlet, or one of its turns.
type feed struct {
	origin, inlet, turn int
	rate                float64
	pace                float64 // on an inlet that is a road: the mean of its routes, times the rate
}

func (m *model) note(applies bool, format string, args ...any) {
	if applies {
		m.notices = append(m.notices, fmt.Sprintf(format, args...))
	}
}

func newModel(p Problem) *model {
	n := p.Routes.Network()
	m := &model{problem: p, network: n, solver: junction.Solver{Model: p.Options.Junction}}
	m.roadOf, m.originOf = slices.Repeat([]int{none}, n.Len()), slices.Repeat([]int{none}, n.Len())
	m.freezeControls()
	b := newBuilder(m)
	m.rates = slices.Clone(p.Rates)
	for route := range m.rates {
		m.rates[route] *= p.pce(p.Routes.Route(route).Class)
		if m.rates[route] > 0 {
			b.addRoute(route, m.rates[route])
		}
	}
	for i := range m.roads {
		m.roads[i].scale = min(m.roads[i].scale, m.roads[i].capacity)
	}
	m.orderSites()
	m.note(b.usesPoints, "links crossed in under %g s store nothing, so they are never congested", ltm.PointTime)
	return m
}

// A builder numbers sites, ends, turns and feeds as routes first meet them. Its
// places are point links, then nodes, then destinations.
type builder struct {
	*model
	points     []bool // by link
	usesPoints bool
	joined     map[int]int // place -> a place of the same site
	siteAt     map[int]int
	inletAt    map[int]int    // link, or links + link for an origin -> index in its site
	outletAt   map[[2]int]int // site, and link or destination
	turnAt     map[[3]int]int // site, inlet, outlet
	feedAt     map[[4]int]int // site, inlet, turn, origin
}

func newBuilder(m *model) *builder {
	b := &builder{
		model: m, points: make([]bool, m.network.Len()), joined: map[int]int{}, siteAt: map[int]int{},
		inletAt: map[int]int{}, outletAt: map[[2]int]int{}, turnAt: map[[3]int]int{}, feedAt: map[[4]int]int{},
	}
	for link := range b.points {
		b.points[link] = isPoint(m.network.Link(link))
	}
	for route := range m.problem.Routes.Len() {
		b.joinPlaces(m.problem.Routes.Route(route).Links)
	}
	return b
}

func (b *builder) node(node int) int        { return len(b.points) + 2*node }
func (b *builder) destination(node int) int { return b.node(node) + 1 }

func (b *builder) entry(link int32) int {
	if b.points[link] {
		return int(link)
	}
	return b.node(b.network.Link(int(link)).From)
}

func (b *builder) root(place int) int {
	next, ok := b.joined[place]
	if !ok {
		return place
	}
	root := b.root(next)
	b.joined[place] = root
	return root
}

func (b *builder) joinPlaces(links []int32) {
	at := b.entry(links[0])
	join := func(place int) {
		if place != at {
			if x, y := b.root(at), b.root(place); x != y {
				b.joined[y] = x
			}
		}
	}
	last := 0
	for _, link := range links {
		join(b.entry(link))
		last = b.network.Link(int(link)).To
		if !b.points[link] {
			at = b.node(last)
		}
	}
	if _, limited := b.arrivals[last]; limited {
		join(b.destination(last))
	}
}

// number returns a key's index in a list, and whether the caller must append it.
func number[K comparable](index map[K]int, key K, length int) (i int, isNew bool) {
	i, known := index[key]
	if !known {
		i, index[key] = length, length
	}
	return i, !known
}

// A leg is a route's way through one site.
type leg struct {
	site, inlet, origin int
	rate, pace          float64
}

func (b *builder) addRoute(route int, rate float64) {
	links, arrives := b.reach(route)
	first := b.network.Link(int(links[0])).Triangle()
	if b.originOf[links[0]] == none {
		b.originOf[links[0]], b.origins = len(b.origins), append(b.origins, origin{link: int(links[0])})
	}
	l := leg{origin: b.originOf[links[0]], rate: rate}
	o := &b.origins[l.origin]
	o.demand += rate
	o.most = min(o.demand, first.Capacity)
	b.enter(&l, b.entry(links[0]), len(b.points)+o.link, end{none, l.origin}, b.network.OriginPriority(o.link))

	var spec ltm.Link
	class := b.problem.Routes.Route(route).Class
	for _, link := range links {
		spec = b.network.Link(int(link)).Triangle()
		if b.points[link] {
			b.usesPoints = true
			b.leave(l, int(link), end{none, none}, min(b.limits[link].entry, b.limits[link].exit))
			continue
		}
		if b.roadOf[link] == none {
			b.roadOf[link], b.roads = len(b.roads), append(b.roads, road{limits: b.limits[link], link: int(link), capacity: spec.Capacity})
		}
		i := b.roadOf[link]
		b.roads[i].scale += 2 * rate
		b.leave(l, int(link), end{i, none}, 0)
		l.pace = b.roads[i].classes.admit(b.network, int(link), class)
		b.enter(&l, b.node(spec.To), int(link), end{i, none}, cmp.Or(spec.Priority, spec.Capacity))
	}
	if arrives {
		b.leave(l, b.destination(spec.To), end{none, none}, b.arrivalLimit(spec.To))
	}
}

func (b *builder) enter(l *leg, place, key int, inlet end, priority float64) {
	var isNew bool
	l.site, isNew = number(b.siteAt, b.root(place), len(b.sites))
	if isNew {
		b.sites = append(b.sites, site{})
	}
	s := &b.sites[l.site]
	l.inlet, isNew = number(b.inletAt, key, len(s.inlets))
	if isNew {
		s.inlets, s.Priority = append(s.inlets, inlet), append(s.Priority, priority)
		s.Demand, s.flows = append(s.Demand, 0), append(s.flows, 0)
	}
	b.feed(*l, none)
}

func (b *builder) leave(l leg, key int, outlet end, supply float64) {
	s := &b.sites[l.site]
	o, isNew := number(b.outletAt, [2]int{l.site, key}, len(s.outlets))
	if isNew {
		s.outlets, s.Supply, s.inflows = append(s.outlets, outlet), append(s.Supply, supply), append(s.inflows, 0)
	}
	turn, isNew := number(b.turnAt, [3]int{l.site, l.inlet, o}, len(s.Turns))
	if isNew {
		s.Turns = append(s.Turns, junction.Turn{Inlet: l.inlet, Outlet: o})
	}
	b.feed(l, turn)
}

func (b *builder) feed(l leg, turn int) {
	s := &b.sites[l.site]
	i, isNew := number(b.feedAt, [4]int{l.site, l.inlet, turn, l.origin}, len(s.feeds))
	if isNew {
		s.feeds = append(s.feeds, feed{origin: l.origin, inlet: l.inlet, turn: turn})
	}
	s.feeds[i].rate += l.rate
	s.feeds[i].pace += l.rate * l.pace
}

// orderSites sorts the sites into reverse postorder, so that one sweep carries
// demand down, and supply up, every chain of links.
func (m *model) orderSites() {
	exitAt := make([]int, len(m.roads))
	for at, s := range m.sites {
		for _, in := range s.inlets {
			if in.road != none {
				exitAt[in.road] = at
			}
		}
	}
	seen, order := make([]bool, len(m.sites)), make([]site, 0, len(m.sites))
	var visit func(at int)
	visit = func(at int) {
		if seen[at] {
			return
		}
		seen[at] = true
		for _, out := range m.sites[at].outlets {
			if out.road != none {
				visit(exitAt[out.road])
			}
		}
		order = append(order, m.sites[at])
	}
	for at := range m.sites {
		visit(at)
	}
	slices.Reverse(order)
	m.sites = order
}

// setShares gives every turn the share that follows from what the origins send (eq. 31d),
// and every road its mix of classes.
func (m *model) setShares(served []float64) {
	weights := make([]float64, len(served))
	for i, o := range m.origins {
		weights[i] = o.weight(served[i])
	}
	for at := range m.sites {
		s := &m.sites[at]
		clear(s.flows)
		for t := range s.Turns {
			s.Turns[t].Share = 0
		}
		for _, f := range s.feeds {
			if f.turn == none {
				s.flows[f.inlet] += f.rate * weights[f.origin]
			} else {
				s.Turns[f.turn].Share += f.rate * weights[f.origin]
			}
		}
		for t, turn := range s.Turns {
			if turn.Share > 0 {
				s.Turns[t].Share /= s.flows[turn.Inlet]
			}
		}
		m.mixClasses(s, weights)
		m.budget.spend(float64(20 + 3*len(s.feeds)))
	}
}

// solve sets a site's flows and inflows from its demands and supplies.
func (m *model) solve(s *site) {
	m.solver.Solve(s.flows, &s.Problem)
	clear(s.inflows)
	for _, turn := range s.Turns {
		s.inflows[turn.Outlet] += turn.Share * s.flows[turn.Inlet]
	}
	m.budget.spend(float64(60 + (8+2*len(s.inlets))*len(s.Turns)))
}
