package forecast

import (
	"cmp"
	"slices"

	"github.com/linkwave/linkwave/server/internal/scenario"
)

// none marks a missing index.
const none = -1

// A layout is the busy junctions of a loading: those that have a queue, or could soon
// have one. Its times are in periods, and its amounts in passenger cars.
type layout struct {
	periods   int // until nothing is busy any more
	junctions []site
	inlets    []inlet
	outlets   []outlet
	targets   []int32 // by turn: its outlet, or none for a destination
	hops      []hop
	freeTimes []float64 // by route
	paths     []int32   // by route: its first hop; one more ends the last

	exits, entries map[int32]gate // by link
}

// A site is one junction: a node, or several that are joined by point links.
type site struct{ inlets, outlets span }

// A span is the index range [from, to).
type span struct{ from, to int32 }

func within[T any](all []T, s span) []T { return all[s.from:s.to] }

// An inlet is a link's exit, or the queue of the routes that start on a link.
type inlet struct {
	link     int32
	origin   bool
	turns    span
	feeder   int32   // the outlet that is the same link, or none
	forward  float64 // the link's free time
	priority float64
	capacity float64 // in a period
	gated    bool
	cycle    float64 // of its signal, or 0
}

// An outlet is a link's entry.
type outlet struct {
	link     int32
	inlet    int32   // the same link, or none
	backward float64 // the time that a wave takes upstream
}

// A hop is a route's way to an inlet's exit, and its turn there.
type hop struct {
	inlet, turn int32
	free        float32 // the time since the last hop, without delay
}

// nearCapacity is the part of its capacity from which a link may soon be overloaded.
const nearCapacity = 0.7

func newLayout(o *Observation, s *scenario.Scenario, routes Routes) *layout {
	l := &layout{exits: gatesOf(s.Controls.Exits, s.Controls.Signals), entries: gatesOf(s.Controls.Entries, nil)}
	ends := junctionsOf(o.network)
	busy := l.findBusy(o, ends)
	l.periods = min(max(l.periods, int(s.Interval()*float64(s.Intervals())/o.period))+int(2*min(s.Interval(), 600)/o.period)+1, len(o.rows))
	linkInlets, originInlets, outlets := l.connect(o, routes, ends, busy)
	l.findHops(o, routes, linkInlets, originInlets, outlets)
	return l
}

// linkEnds are the junctions of a link's entry and exit, and of the routes that start on it.
type linkEnds struct{ entry, exit, origin int32 }

func junctionsOf(n *scenario.Network) []linkEnds {
	parents := make([]int32, n.Nodes())
	for node := range parents {
		parents[node] = int32(node)
	}
	root := func(node int) int32 {
		for parents[node] != int32(node) {
			parents[node] = parents[parents[node]]
			node = int(parents[node])
		}
		return int32(node)
	}
	for link := range n.Len() {
		if road := n.Link(link); n.IsPoint(link) && !n.NoThrough(road.From) && !n.NoThrough(road.To) {
			parents[root(road.From)] = root(road.To)
		}
	}
	ends := make([]linkEnds, n.Len())
	for link := range ends {
		from, to := root(n.Link(link).From), root(n.Link(link).To)
		ends[link] = linkEnds{from, to, from}
		if n.IsPoint(link) {
			ends[link].origin = to
		}
	}
	return ends
}

// findBusy marks the busy junctions, and sets periods to the last in which any is.
func (l *layout) findBusy(o *Observation, ends []linkEnds) []bool {
	busy, heavy := make([]bool, o.network.Nodes()), make([]float32, len(ends))
	for link := range heavy {
		heavy[link] = float32(nearCapacity * o.network.Link(link).Triangle().Capacity * o.period)
	}
	for t, row := range o.rows {
		for link, cars := range row.in {
			if cars > heavy[link] {
				busy[ends[link].entry], l.periods = true, t
			}
		}
		for link, cars := range row.queue {
			if cars > leastQueue {
				busy[ends[link].exit], l.periods = true, t
			}
		}
		for link, cars := range row.waiting {
			if cars > leastQueue {
				busy[ends[link].origin], l.periods = true, t
			}
		}
	}
	for link, gate := range l.exits {
		busy[ends[link].exit] = busy[ends[link].exit] || len(gate.limits) > 0
	}
	for link := range l.entries {
		busy[ends[link].entry] = true
	}
	return busy
}

// connect lays out the inlets and outlets that routes use, and returns them by link.
func (l *layout) connect(o *Observation, routes Routes, ends []linkEnds, busy []bool) (linkInlets, originInlets, outlets []int32) {
	n := o.network
	used, first := make([]bool, n.Len()), make([]bool, n.Len())
	for r := range routes.Len() {
		first[routes.Links(r)[0]] = true
		for _, link := range routes.Links(r) {
			used[link] = true
		}
	}
	entering, leaving := make([][]inlet, n.Nodes()), make([][]outlet, n.Nodes())
	for link, at := range ends {
		road, isRoad := n.Link(link), used[link] && !n.IsPoint(link)
		if first[link] && busy[at.origin] {
			entering[at.origin] = append(entering[at.origin], inlet{link: int32(link), origin: true, priority: n.Engine.OriginPriority(link)})
		}
		if isRoad && busy[at.exit] {
			in := inlet{link: int32(link), forward: n.Engine.FreeTime(link, 0) / o.period, priority: cmp.Or(road.Priority, road.Triangle().Capacity)}
			exit, gated := l.exits[in.link]
			if in.gated = gated; exit.signal != nil {
				in.cycle = exit.signal.Cycle / o.period
			}
			entering[at.exit] = append(entering[at.exit], in)
		}
		if isRoad && busy[at.entry] {
			leaving[at.entry] = append(leaving[at.entry], outlet{link: int32(link), backward: road.Length / road.WaveSpeed() / o.period})
		}
	}
	for node := range entering {
		if len(entering[node]) > 0 {
			at := site{span{from: int32(len(l.inlets))}, span{from: int32(len(l.outlets))}}
			l.inlets, l.outlets = append(l.inlets, entering[node]...), append(l.outlets, leaving[node]...)
			at.inlets.to, at.outlets.to = int32(len(l.inlets)), int32(len(l.outlets))
			l.junctions = append(l.junctions, at)
		}
	}
	linkInlets = slices.Repeat([]int32{none}, n.Len())
	originInlets, outlets = slices.Clone(linkInlets), slices.Clone(linkInlets)
	for k, out := range l.outlets {
		outlets[out.link] = int32(k)
	}
	for i := range l.inlets {
		in := &l.inlets[i]
		in.capacity = n.Link(int(in.link)).Triangle().Capacity * o.period
		if in.origin {
			originInlets[in.link], in.feeder = int32(i), none
		} else {
			linkInlets[in.link], in.feeder = int32(i), outlets[in.link]
		}
	}
	for k := range l.outlets {
		l.outlets[k].inlet = linkInlets[l.outlets[k].link]
	}
	return linkInlets, originInlets, outlets
}

// findHops follows the routes, and numbers the turns that they take.
func (l *layout) findHops(o *Observation, routes Routes, linkInlets, originInlets, outlets []int32) {
	n := o.network
	isPoint, free := make([]bool, n.Len()), make([]float64, n.Len()*len(o.pce))
	for i := range free {
		isPoint[i%n.Len()], free[i] = n.IsPoint(i%n.Len()), n.Engine.FreeTime(i%n.Len(), i/n.Len())/o.period
	}
	siteOf := make([]span, len(l.inlets)) // the outlets that an inlet may reach
	for _, at := range l.junctions {
		for i := at.inlets.from; i < at.inlets.to; i++ {
			siteOf[i] = at.outlets
		}
	}
	targets := make([][]int32, len(l.inlets))
	add := func(in int32, since float64, rest []int32) {
		target := int32(none)
		for len(rest) > 0 && isPoint[rest[0]] {
			rest = rest[1:]
		}
		if len(rest) > 0 && siteOf[in].from <= outlets[rest[0]] && outlets[rest[0]] < siteOf[in].to {
			target = outlets[rest[0]]
		}
		turn := slices.Index(targets[in], target)
		if turn < 0 {
			turn, targets[in] = len(targets[in]), append(targets[in], target)
		}
		l.hops = append(l.hops, hop{in, int32(turn), float32(since)})
	}
	l.paths = make([]int32, 1, routes.Len()+1)
	for r := range routes.Len() {
		links, free, since, total := routes.Links(r), free[routes.Class(r)*n.Len():], 0.0, 0.0
		if in := originInlets[links[0]]; in != none {
			add(in, 0, links)
		}
		for i, link := range links {
			since, total = since+free[link], total+free[link]
			if in := linkInlets[link]; in != none {
				add(in, since, links[i+1:])
				since = 0
			}
		}
		l.paths, l.freeTimes = append(l.paths, int32(len(l.hops))), append(l.freeTimes, total)
	}
	for i, list := range targets {
		l.inlets[i].turns = span{int32(len(l.targets)), int32(len(l.targets) + len(list))}
		l.targets = append(l.targets, list...)
	}
	for i := range l.hops {
		l.hops[i].turn += l.inlets[l.hops[i].inlet].turns.from
	}
}

func (l *layout) path(route int) []hop { return l.hops[l.paths[route]:l.paths[route+1]] }

// Hops returns the number of busy junctions on a route.
func (l *layout) Hops(route int) int { return len(l.path(route)) }
