package stationary

import (
	"fmt"
	"slices"

	sharing "github.com/linkwave/linkwave/junction"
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

	roads     []road
	origins   []origin
	junctions []junction // upstream first, as far as cycles allow
	roadOf    []int      // by link
	originOf  []int      // by link

	solver sharing.MinorSolver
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

// A junction is a node, or the nodes that point links join. Its movements have no room
// aside: in a state that lasts, that room is either full or not needed.
type junction struct {
	sharing.MinorProblem
	inlets  []end
	outlets []end
	feeds   []feed

	connectors []connectorTurn

	flows, inflows []float64 // by inlet and by outlet, from the last solve
}

// A connectorTurn is a movement from a connector, and the capacity of the road that it leads to.
type connectorTurn struct {
	movement int
	roadway  float64
}

// rankConnectors gives each connector the priority of the roads that its traffic takes.
func (j *junction) rankConnectors() {
	if j.connectors == nil {
		return
	}
	headways := make([]float64, len(j.inlets))
	for _, c := range j.connectors {
		movement := j.Movements[c.movement]
		headways[movement.Inlet] += movement.Share / c.roadway
	}
	for i, headway := range headways {
		if headway > 0 {
			j.Priority[i] = 1 / headway
		}
	}
}

// ends returns where a movement starts and where it leaves the junction.
func (j *junction) ends(m sharing.Movement) (in, out end) {
	return j.inlets[m.Inlet], j.outlets[m.Outlets[len(m.Outlets)-1]]
}

// An end is an inlet or an outlet. One that is neither a road nor an origin has a
// constant supply: it is a point link, a turn's capacity or a destination.
type end struct{ road, origin int }

// A feed is the flow that one origin wants to send through an inlet, or one of its movements.
type feed struct {
	origin, inlet, movement int
	rate                    float64
	pace                    float64 // on an inlet that is a road: the mean of its routes, times the rate
}

func (m *model) note(applies bool, format string, args ...any) {
	if applies {
		m.notices = append(m.notices, fmt.Sprintf(format, args...))
	}
}

func newModel(p Problem) *model {
	n := p.Routes.Network()
	m := &model{problem: p, network: n, solver: sharing.MinorSolver{Model: p.Options.Junction}}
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
	m.orderJunctions()
	m.note(b.usesPoints, "links crossed in under %g s store nothing, so they are never congested", ltm.PointTime)
	return m
}

// orderJunctions sorts the junctions into reverse postorder, so that one sweep carries
// demand down, and supply up, every chain of links.
func (m *model) orderJunctions() {
	exitAt := make([]int, len(m.roads))
	for at, j := range m.junctions {
		for _, in := range j.inlets {
			if in.road != none {
				exitAt[in.road] = at
			}
		}
	}
	seen, order := make([]bool, len(m.junctions)), make([]junction, 0, len(m.junctions))
	var visit func(at int)
	visit = func(at int) {
		if seen[at] {
			return
		}
		seen[at] = true
		for _, out := range m.junctions[at].outlets {
			if out.road != none {
				visit(exitAt[out.road])
			}
		}
		order = append(order, m.junctions[at])
	}
	for at := range m.junctions {
		visit(at)
	}
	slices.Reverse(order)
	m.junctions = order
}

// setShares gives every movement the share that follows from what the origins send (eq. 31d),
// and every road its mix of classes.
func (m *model) setShares(served []float64) {
	weights := make([]float64, len(served))
	for i, o := range m.origins {
		weights[i] = o.weight(served[i])
	}
	for at := range m.junctions {
		j := &m.junctions[at]
		clear(j.flows)
		for t := range j.Movements {
			j.Movements[t].Share = 0
		}
		for _, f := range j.feeds {
			if f.movement == none {
				j.flows[f.inlet] += f.rate * weights[f.origin]
			} else {
				j.Movements[f.movement].Share += f.rate * weights[f.origin]
			}
		}
		for t, movement := range j.Movements {
			if movement.Share > 0 {
				j.Movements[t].Share /= j.flows[movement.Inlet]
			}
		}
		j.rankConnectors()
		m.mixClasses(j, weights)
		m.budget.spend(float64(20 + 3*len(j.feeds)))
	}
}

// solve sets a junction's flows and inflows from its demands and supplies.
func (m *model) solve(j *junction) {
	m.solver.Solve(&j.MinorProblem)
	copy(j.flows, m.solver.Sent)
	clear(j.inflows)
	held := 0
	for t, movement := range j.Movements {
		for _, o := range movement.Outlets {
			j.inflows[o] += movement.Share * j.flows[movement.Inlet]
		}
		if m.solver.HeldBy[movement.Inlet] == t {
			held++
		}
	}
	m.budget.spend(float64(60 + (20+40*held)*len(j.Movements)))
}
