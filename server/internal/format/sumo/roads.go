package sumo

import (
	"slices"
	"strings"

	"github.com/linkwave/linkwave/server/internal/format/draft"
)

// addLinks makes a link of each edge that some class of the demand may use.
func (r *reader) addLinks() error {
	if err := r.Budget.Reserve(int64(len(r.net.edges)) * draft.BytesPerLink); err != nil {
		return err
	}
	for _, e := range r.net.edges {
		// A bus lane adds nothing to the capacity for cars.
		lanes := e.lanesFor(r.fleet.vClasses[:1])
		if len(lanes) == 0 {
			lanes = e.lanesFor(r.fleet.vClasses)
		}
		if len(lanes) == 0 {
			r.Count(draft.LeftOut, "other_uses", "edges with no lane for "+strings.Join(r.fleet.vClasses, " or ")+" (--uses names other classes)", e.at)
			continue
		}
		if len(lanes) < len(e.lanes) {
			r.Count(draft.LeftOut, "reserved_lanes", "edges with lanes for other classes than the main one, which add no capacity", e.at)
		}
		l := &draft.Link{
			ID: r.LinkIDs.Claim(e.id), Name: e.name, Line: e.at.Line, From: r.node(e.from), To: r.node(e.to),
			Length: lanes[0].length, Lanes: float64(len(lanes)), Exits: []int{}, Barred: r.fleet.barredFrom(e),
		}
		for _, lane := range lanes {
			l.Speed = max(l.Speed, lane.speed)
		}
		if slices.ContainsFunc(lanes, func(lane lane) bool { return lane.speed < l.Speed }) {
			r.Count(draft.Assumed, "lane_speeds", "edges whose lanes differ in speed, given the highest", e.at)
		}
		if len(e.shape) > 1 {
			l.Shape = e.shape
		}
		l.Kind = e.roadType(l.Speed)
		l.Capacity = l.Lanes * l.Kind.Capacity
		e.link, r.Links = l, append(r.Links, l)
	}
	r.Note(draft.Assumed, "default_capacity", "SUMO states no capacities, so a lane carries 600 to 2,100 vehicles an hour, by road type; --capacity-scale scales them")
	r.Note(draft.Assumed, "junctions", "a junction takes no time to cross, and streams that cross or give way do not hinder each other unless they want the same edge")
	return nil
}

func (e *edge) lanesFor(vClasses []string) []lane {
	return slices.DeleteFunc(slices.Clone(e.lanes), func(l lane) bool { return l.speed == 0 || !slices.ContainsFunc(vClasses, l.admits) })
}

// roadType goes by OpenStreetMap's types, such as highway.primary, and then by speed.
func (e *edge) roadType(speed float64) *draft.RoadType {
	const leastMotorwaySpeed = 27.5 // m/s
	first, _, _ := strings.Cut(e.kind, "|")
	switch kind := draft.TypeOf(strings.TrimPrefix(first, "highway.")); {
	case e.connector:
		return draft.Connector
	case kind != draft.OtherRoad && kind != draft.Footpath:
		return kind
	case speed >= leastMotorwaySpeed:
		return draft.TypeOf("motorway")
	}
	return draft.OtherRoad
}

func (r *reader) node(id string) int {
	i := r.Node(id)
	if j, ok := r.net.junctions[id]; ok {
		r.Nodes[i].Position, r.Nodes[i].Signalised = &j.position, j.signalised
	}
	return i
}

var turnKinds = map[string]string{"s": "through", "l": "left", "L": "left", "r": "right", "R": "right", "t": "uturn", "T": "uturn"}

// addTurns allows the turns that connections make, and no others.
func (r *reader) addTurns() error {
	if err := r.Budget.Reserve(int64(len(r.net.connections)) * draft.BytesPerRow); err != nil {
		return err
	}
	turns, err := r.net.turns()
	if err != nil {
		return err
	}
	listed, main := r.listedTurns(), r.fleet.vClasses[0]
	for _, t := range turns {
		usable := t.connectionsFor(r.fleet.vClasses[:1])
		if len(usable) == 0 {
			usable = t.connectionsFor(r.fleet.vClasses)
			// A scenario bans a turn to all classes or to none.
			if len(usable) > 0 && t.in.admits(main) && t.out.admits(main) && !listed[[2]string{t.in.id, t.out.id}] {
				r.Count(draft.Warning, "reserved_turns", "turns that the main class may not take, closed to all classes", usable[0].at)
				continue
			}
		}
		if len(usable) > 0 && slices.ContainsFunc(r.fleet.vClasses, t.barsAlone) {
			r.Count(draft.Warning, "opened_turns", "turns that some classes may not take, opened to all that may use both edges", usable[0].at)
		}
		for _, c := range usable {
			signal, err := r.timingOf(c)
			if err != nil {
				return err
			}
			r.addTurn(&draft.Turn{In: t.in.link, Out: t.out.link, Kind: turnKinds[c.direction], Lanes: []int{c.fromLane + 1}, Signal: signal, At: c.at})
		}
	}
	return nil
}

// addTurn keeps each approach's first turn, with which trips that end on it wait.
func (r *reader) addTurn(t *draft.Turn) {
	r.AddTurn(t)
	if known := r.mainTurns[t.In]; known == nil || t.GoesThrough() && !known[0].GoesThrough() {
		r.mainTurns[t.In] = []*draft.Turn{t}
	} else if known[0].Out == t.Out {
		r.mainTurns[t.In] = append(known, t)
	}
}

// A turn is all the connections between two edges that became links.
type turn struct {
	in, out     *edge
	connections []connection
}

func (n *net) turns() (turns []*turn, err error) {
	byEdges := map[[2]*edge]*turn{}
	for _, c := range n.connections {
		in, out := n.edgeByID[c.from], n.edgeByID[c.to]
		switch {
		case n.inner[c.from] || n.inner[c.to]:
			continue
		case in == nil || out == nil:
			return nil, c.at.Errorf("<connection>: the network lacks edge %q or %q", c.from, c.to)
		case c.fromLane >= len(in.lanes) || c.toLane >= len(out.lanes):
			return nil, c.at.Errorf("<connection>: edge %q has no lane %d, or %q no lane %d", c.from, c.fromLane, c.to, c.toLane)
		case in.to != out.from:
			return nil, c.at.Errorf("<connection>: edge %q ends at %q, but %q starts at %q", c.from, in.to, c.to, out.from)
		case in.link == nil || out.link == nil:
			continue
		}
		t := byEdges[[2]*edge{in, out}]
		if t == nil {
			t = &turn{in: in, out: out}
			byEdges[[2]*edge{in, out}], turns = t, append(turns, t)
		}
		t.connections = append(t.connections, c)
	}
	return turns, nil
}

func (t *turn) connectionsFor(vClasses []string) []connection {
	return slices.DeleteFunc(slices.Clone(t.connections), func(c connection) bool {
		return !slices.ContainsFunc(vClasses, func(vClass string) bool {
			return c.admits(vClass) && t.in.lanes[c.fromLane].admits(vClass) && t.out.lanes[c.toLane].admits(vClass)
		})
	})
}

// barsAlone is true if a class may use both edges, but not the turn between them.
func (t *turn) barsAlone(vClass string) bool {
	return t.in.admits(vClass) && t.out.admits(vClass) && len(t.connectionsFor([]string{vClass})) == 0
}

// listedTurns are those of the routes in the files.
func (r *reader) listedTurns() map[[2]string]bool {
	listed := map[[2]string]bool{}
	for _, route := range r.routes {
		for i := 1; i < len(route.edges); i++ {
			listed[[2]string{route.edges[i-1], route.edges[i]}] = true
		}
	}
	return listed
}
