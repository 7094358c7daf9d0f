package stationary

import (
	"cmp"
	"encoding/binary"
	"maps"
	"slices"

	"github.com/linkwave/linkwave/internal/junctions"
	sharing "github.com/linkwave/linkwave/junction"
)

// A builder numbers junctions, their ends, movements and feeds as routes first meet them.
type builder struct {
	*model
	links      []junctions.Link
	layout     junctions.Layout
	usesPoints bool

	turnCapacities map[[2]int32]float64

	junctionAt map[int32]int // by its number in the layout
	inletAt    map[int32]int // by approach: its index in its junction
	outletAt   map[outletKey]int
	movementAt map[movementKey]int
	feedAt     map[[4]int]int // junction, inlet, movement, origin
}

// An outletKey is a link's entry, a turn from one link to another, or a destination.
type outletKey struct {
	junction    int
	from, to    int32
	destination int
}

type movementKey struct {
	junction, inlet int
	outlets         string
}

func newBuilder(m *model) *builder {
	b := &builder{
		model: m, links: make([]junctions.Link, m.network.Len()), junctionAt: map[int32]int{}, inletAt: map[int32]int{},
		outletAt: map[outletKey]int{}, movementAt: map[movementKey]int{}, feedAt: map[[4]int]int{}, turnCapacities: map[[2]int32]float64{},
	}
	for _, turn := range m.problem.TurnCapacities {
		key := [2]int32{int32(turn.From), int32(turn.To)}
		b.turnCapacities[key] = min(turn.Capacity, cmp.Or(b.turnCapacities[key], turn.Capacity))
	}
	nodes := 0
	for i := range b.links {
		link := m.network.Link(i)
		b.links[i] = junctions.Link{From: int32(link.From), To: int32(link.To), Point: isPoint(link)}
		nodes = max(nodes, link.From+1, link.To+1)
	}
	b.layout = junctions.Form(b.links, nodes, func(yield func(*junctions.Turn) bool) {
		for route := range m.problem.Routes.Len() {
			for turn := range b.turnsOf(m.problem.Routes.Route(route).Links) {
				if !yield(turn) {
					return
				}
			}
		}
	}, slices.Collect(maps.Keys(m.arrivals)))
	return b
}

// turnsOf yields a route's way through each junction, from its origin on.
func (b *builder) turnsOf(links []int32) func(yield func(*junctions.Turn) bool) {
	return func(yield func(*junctions.Turn) bool) {
		turn, first := &junctions.Turn{Approach: int32(len(b.links)) + links[0]}, 0
		for i, link := range links {
			if b.links[link].Point {
				continue
			}
			turn.Via, turn.To = links[first:i], link
			if !yield(turn) {
				return
			}
			turn.Approach, first = link, i+1
		}
		turn.Via, turn.To = links[first:], junctions.None
		yield(turn)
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

// A leg is a route's way through one junction.
type leg struct {
	junction, inlet, origin int
	rate, pace              float64
}

func (b *builder) addRoute(route int, rate float64) {
	links, arrives := b.reach(route)
	if b.originOf[links[0]] == none {
		b.originOf[links[0]], b.origins = len(b.origins), append(b.origins, origin{link: int(links[0])})
	}
	l := leg{origin: b.originOf[links[0]], rate: rate}
	o := &b.origins[l.origin]
	o.demand += rate
	o.most = min(o.demand, b.network.Link(o.link).Triangle().Capacity)

	for turn := range b.turnsOf(links) {
		if link := int(turn.Approach); link >= len(b.links) {
			b.enter(&l, turn.Approach, end{none, l.origin}, b.network.OriginPriority(o.link))
		} else {
			spec, road := b.network.Link(link).Triangle(), b.roadOf[link]
			l.pace = b.roads[road].classes.admit(b.network, link, b.problem.Routes.Route(route).Class)
			b.enter(&l, turn.Approach, end{road, none}, cmp.Or(spec.Priority, spec.Capacity))
		}
		b.leave(l, turn, b.outletsOf(l, turn, arrives))
	}
}

func (b *builder) enter(l *leg, approach int32, inlet end, priority float64) {
	var isNew bool
	l.junction, isNew = number(b.junctionAt, b.layout.Exit[approach], len(b.junctions))
	if isNew {
		b.junctions = append(b.junctions, junction{MinorProblem: sharing.MinorProblem{MinorShare: b.problem.Options.MinorTurnShare}})
	}
	j := &b.junctions[l.junction]
	l.inlet, isNew = number(b.inletAt, approach, len(j.inlets))
	if isNew {
		j.inlets, j.Priority = append(j.inlets, inlet), append(j.Priority, priority)
		j.Demand, j.flows = append(j.Demand, 0), append(j.flows, 0)
	}
	b.feed(*l, none)
}

// outletsOf returns all that limits a turn, in the order in which it meets them.
func (b *builder) outletsOf(l leg, turn *junctions.Turn, arrives bool) (outlets []int) {
	pass := func(key outletKey, outlet end, supply float64) {
		j := &b.junctions[l.junction]
		o, isNew := number(b.outletAt, key, len(j.outlets))
		if isNew {
			j.outlets, j.Supply, j.inflows = append(j.outlets, outlet), append(j.Supply, supply), append(j.inflows, 0)
		}
		if !slices.Contains(outlets, o) {
			outlets = append(outlets, o)
		}
	}
	from := turn.Approach
	enter := func(link int32, outlet end) {
		if capacity, ok := b.turnCapacities[[2]int32{from, link}]; ok {
			pass(outletKey{l.junction, from, link, none}, end{none, none}, capacity)
		}
		pass(outletKey{l.junction, none, link, none}, outlet, min(b.limits[link].entry, b.limits[link].exit))
		from = link
	}
	for _, link := range turn.Via {
		b.usesPoints = true
		enter(link, end{none, none})
	}
	if turn.To != junctions.None {
		enter(turn.To, end{b.admit(int(turn.To), l.rate), none})
	} else if node := int(turn.Destination(b.links)); arrives {
		pass(outletKey{l.junction, none, none, node}, end{none, none}, b.arrivalLimit(node))
	}
	return outlets
}

// admit returns the road of a link that a flow wants.
func (b *builder) admit(link int, rate float64) int {
	if b.roadOf[link] == none {
		b.roadOf[link] = len(b.roads)
		b.roads = append(b.roads, road{limits: b.limits[link], link: link, capacity: b.network.Link(link).Triangle().Capacity})
	}
	b.roads[b.roadOf[link]].scale += 2 * rate
	return b.roadOf[link]
}

func (b *builder) leave(l leg, turn *junctions.Turn, outlets []int) {
	if outlets == nil {
		return // the route ends on a closed road
	}
	var packed []byte
	for _, o := range outlets {
		packed = binary.AppendUvarint(packed, uint64(o))
	}
	j := &b.junctions[l.junction]
	movement, isNew := number(b.movementAt, movementKey{l.junction, l.inlet, string(packed)}, len(j.Movements))
	if isNew {
		j.Movements = append(j.Movements, sharing.Movement{Inlet: l.inlet, Outlets: outlets})
		if roadway, isConnector := b.roadwayOf(turn); isConnector {
			j.connectors = append(j.connectors, connectorTurn{movement, roadway})
		}
	}
	b.feed(l, movement)
}

// roadwayOf returns the capacity with which a connector's traffic competes on a turn.
func (b *builder) roadwayOf(turn *junctions.Turn) (capacity float64, isConnector bool) {
	link := int(turn.Approach) % len(b.links)
	spec, isOrigin := b.network.Link(link).Triangle(), link != int(turn.Approach)
	if capacity = spec.Capacity; turn.To != junctions.None {
		capacity = min(capacity, b.network.Link(int(turn.To)).Triangle().Capacity)
	}
	return capacity, isOrigin == b.links[link].Point && junctions.IsConnector(spec.Length/spec.FreeSpeed, spec.Capacity, spec.Priority)
}

func (b *builder) feed(l leg, movement int) {
	j := &b.junctions[l.junction]
	i, isNew := number(b.feedAt, [4]int{l.junction, l.inlet, movement, l.origin}, len(j.feeds))
	if isNew {
		j.feeds = append(j.feeds, feed{origin: l.origin, inlet: l.inlet, movement: movement})
	}
	j.feeds[i].rate += l.rate
	j.feeds[i].pace += l.rate * l.pace
}
