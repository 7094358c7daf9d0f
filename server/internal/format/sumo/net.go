package sumo

import (
	"slices"
	"strings"

	"github.com/linkwave/linkwave/server/internal/format/draft"
)

// A net is a network file as it stands.
type net struct {
	location    location
	edges       []*edge
	edgeByID    map[string]*edge
	junctions   map[string]junction
	connections []connection
	// Edges within junctions: lanes across them, crossings and walking areas.
	inner map[string]bool
}

type edge struct {
	id, name, kind string
	from, to       string
	connector      bool
	shape          []draft.Point
	lanes          []lane // from the kerb
	at             draft.Where
	link           *draft.Link // nil if it is left out
}

type lane struct {
	speed, length float64
	permission
}

type junction struct {
	position   draft.Point
	signalised bool
}

type connection struct {
	from, to         string
	fromLane, toLane int
	direction        string
	signal           string // the id of its traffic light
	index            int    // its place in that light's states
	permission
	at draft.Where
}

// A permission says which vehicle classes may pass.
type permission struct{ allow, disallow string }

func readPermission(e *element) permission { return permission{e.text("allow"), e.text("disallow")} }

func (p permission) admits(vClass string) bool {
	names := func(list string) bool {
		for name := range strings.FieldsSeq(list) {
			if name == vClass || name == "all" {
				return true
			}
		}
		return false
	}
	if p.allow != "" {
		return names(p.allow) || vClass == ignoring
	}
	return !names(p.disallow) || vClass == ignoring
}

func (e *edge) admits(vClass string) bool {
	return slices.ContainsFunc(e.lanes, func(l lane) bool { return l.admits(vClass) })
}

func (r *reader) readNet(f *draft.File) error {
	r.net = net{edgeByID: map[string]*edge{}, junctions: map[string]junction{}, inner: map[string]bool{}}
	return readXML(r.Draft, f, func(e *element) bool {
		switch e.name {
		case "location":
			r.net.location = readLocation(e)
		case "edge":
			r.net.readEdge(e)
		case "junction":
			r.net.readJunction(e)
		case "connection":
			r.net.readConnection(e)
		case "type":
			// Its values stand on every lane too, but its speeds by class do not.
		case "tlLogic":
			r.readProgram(e)
		case "taz":
			r.readZone(e)
		default:
			return false
		}
		return true
	})
}

func (n *net) readEdge(e *element) {
	id, function := e.id("id"), e.text("function")
	if function == "internal" || function == "crossing" || function == "walkingarea" {
		n.inner[id] = true
		e.skip()
		return
	}
	if earlier := n.edgeByID[id]; earlier != nil {
		e.fail("the id %q is also that of line %d", id, earlier.at.Line)
	}
	own := &edge{
		id: id, name: draft.Clip(e.text("name")), kind: e.text("type"), from: e.id("from"), to: e.id("to"),
		connector: function == "connector", shape: e.points("shape"), at: e.at(),
	}
	lanes := e.all("lane")
	if len(lanes) == 0 {
		e.fail("edge %q has no lane: is this file netconvert's output?", id)
	}
	own.lanes = make([]lane, len(lanes))
	seen := make([]bool, len(lanes))
	for i, l := range lanes {
		l.text("id")
		index := int(l.amount("index", float64(i)))
		if index >= len(lanes) || seen[index] {
			l.fail("the lanes of edge %q must have the indices 0 to %d, each once", id, len(lanes)-1)
			return
		}
		seen[index], own.lanes[index] = true, lane{l.amount("speed", required), l.amount("length", required), readPermission(l)}
	}
	n.edges, n.edgeByID[id] = append(n.edges, own), own
}

func (n *net) readJunction(e *element) {
	kind := e.text("type")
	if kind == "internal" {
		e.skip()
		return
	}
	n.junctions[e.id("id")] = junction{draft.Point{X: e.number("x", required), Y: e.number("y", required)}, strings.HasPrefix(kind, "traffic_light")}
}

func (n *net) readConnection(e *element) {
	n.connections = append(n.connections, connection{
		from: e.id("from"), to: e.id("to"), fromLane: int(e.amount("fromLane", required)), toLane: int(e.amount("toLane", required)),
		direction: e.text("dir"), signal: e.text("tl"), index: int(e.number("linkIndex", -1)), permission: readPermission(e), at: e.at(),
	})
}
