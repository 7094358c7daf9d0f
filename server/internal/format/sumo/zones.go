package sumo

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/linkwave/linkwave/server/internal/format/draft"
)

// An end is where a trip without a route starts or stops.
type end struct {
	kind endKind
	id   string
}

type endKind int

const (
	noEnd endKind = iota
	edgeEnd
	zoneEnd
	junctionEnd
)

// A zone is the edges on which its trips may start and end.
type zone struct {
	id             string
	sources, sinks []string
	centre         *draft.Point
	at             draft.Where
}

func (r *reader) readZone(e *element) {
	edges := strings.Fields(e.text("edges"))
	z := &zone{id: e.id("id"), at: e.at()}
	var unevenSources, unevenSinks bool
	z.sources, unevenSources = readWeighted(e.all("tazSource"), edges)
	z.sinks, unevenSinks = readWeighted(e.all("tazSink"), edges)
	if unevenSources || unevenSinks {
		r.Count(draft.Warning, "zone_weights", "zones whose edges have unequal weights, which are not used: od2trips draws trips by them", z.at)
	}
	if outline := e.points("shape"); len(outline) > 0 {
		z.centre = &draft.Point{}
		for _, p := range outline {
			z.centre.X, z.centre.Y = z.centre.X+p.X/float64(len(outline)), z.centre.Y+p.Y/float64(len(outline))
		}
	}
	if earlier := r.zoneByID[z.id]; earlier != nil {
		e.fail("the id %q is also that of %v", z.id, earlier.at)
	}
	r.zones, r.zoneByID[z.id] = append(r.zones, z), z
}

// readWeighted leaves out the edges of weight 0.
func readWeighted(elements []*element, plain []string) (edges []string, uneven bool) {
	edges, first := slices.Clone(plain), 0.0
	for _, e := range elements {
		id, weight := e.id("id"), e.amount("weight", 1)
		if first == 0 {
			first = weight
		}
		if weight > 0 {
			edges, uneven = append(edges, id), uneven || weight != first
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(edges))), uneven
}

// A gate is a node of its own at which trips start or stop. Connectors tie it to edges, as
// a trip must drive its first and last edge, and not just reach their junctions.
type gate struct {
	end
	arrives bool
}

// addGates gives every zone its two gates, and every edge one if trips start or end on it.
func (r *reader) addGates() error {
	for _, z := range r.zones {
		for _, id := range slices.Concat(z.sources, z.sinks) {
			if r.net.edgeByID[id] == nil {
				r.Count(draft.Warning, "zone_edges", "edges of zones that are not in the network", z.at)
			}
		}
		if len(z.sources) > 1 || len(z.sinks) > 1 {
			r.Count(draft.Assumed, "zone_choice", "zones with several edges, of which a trip takes whichever suits its route, where od2trips draws one at random", z.at)
		}
		r.addGate(gate{end{zoneEnd, z.id}, false}, z.sources, z.centre)
		r.addGate(gate{end{zoneEnd, z.id}, true}, z.sinks, z.centre)
	}
	for _, v := range r.departures {
		for _, g := range []gate{{v.from, false}, {v.to, true}} {
			if _, known := r.gates[g]; !known && g.kind == edgeEnd {
				r.addGate(g, []string{g.id}, nil)
			}
		}
	}
	return r.Budget.Reserve(int64(len(r.connectors)) * (draft.BytesPerLink + draft.BytesPerRow))
}

// A connector joins a gate and a road.
type connector struct {
	link, road *draft.Link
	arrives    bool
}

func (r *reader) addGate(g gate, edges []string, position *draft.Point) {
	side, node := "from:", -1
	if g.arrives {
		side = "to:"
	}
	for _, id := range edges {
		e := r.net.edgeByID[id]
		if e == nil || e.link == nil {
			continue
		}
		road := e.link
		l := &draft.Link{Line: road.Line, Kind: draft.Connector, Speed: road.Speed, Lanes: road.Lanes, Capacity: road.Capacity, Exits: []int{}}
		junction := road.From
		if g.arrives {
			junction = road.To
		}
		if node < 0 {
			node = r.newNode(side+g.id, cmp.Or(position, r.Nodes[junction].Position))
			r.gates[g] = node
		}
		l.ID, l.From, l.To = r.Nodes[node].ID, node, junction
		if g.arrives {
			l.From, l.To = junction, node
		}
		if g.kind == zoneEnd {
			l.ID += ":" + id
		}
		l.ID = r.LinkIDs.Claim(l.ID)
		r.Links, r.connectors = append(r.Links, l), append(r.connectors, connector{l, road, g.arrives})
	}
}

// newNode adds a node whose id no other has.
func (r *reader) newNode(id string, position *draft.Point) int {
	for {
		if _, taken := r.NodeIndex[id]; !taken {
			break
		}
		id += "'"
	}
	i := r.Node(id)
	if position != nil {
		r.Nodes[i].Position = new(*position)
	}
	return i
}

// joinGates lets each connector meet its own road alone. A trip that ends at a signal
// waits with the road's main turn, or it would get a lane group of its own.
func (r *reader) joinGates() {
	for _, c := range r.connectors {
		switch turns := r.mainTurns[c.road]; {
		case !c.arrives:
			r.AddTurn(&draft.Turn{In: c.link, Out: c.road, At: r.At(c.road)})
		case turns == nil:
			r.AddTurn(&draft.Turn{In: c.road, Out: c.link, At: r.At(c.road)})
		default:
			for _, t := range turns {
				alike := *t
				alike.Out = c.link
				r.AddTurn(&alike)
			}
		}
	}
	for _, z := range r.zones {
		var nodes []int
		for _, arrives := range []bool{false, true} {
			if node, ok := r.gates[gate{end{zoneEnd, z.id}, arrives}]; ok {
				nodes = append(nodes, node)
			}
		}
		r.AddZone(z.id, nodes)
	}
}

// placeOf returns a place without nodes for an end that the scenario lacks.
func (r *reader) placeOf(g gate) int {
	_, isJunction := r.net.junctions[g.id]
	switch node, isGate := r.gates[g]; {
	case g.kind == edgeEnd && isGate:
		return r.PlaceOfNode(r.Nodes[node].ID)
	case g.kind == edgeEnd:
		return r.PlaceOfZone(fmt.Sprint("\x00", g))
	case g.kind == junctionEnd, isJunction && r.zoneByID[g.id] == nil: // as with SUMO's --junction-taz
		return r.PlaceOfNode(g.id)
	}
	return r.PlaceOfZone(g.id)
}
