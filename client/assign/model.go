package assign

import "slices"

// A model forecasts how a loading's delays change when flow moves between routes.
//
// It is a coarse link transmission model of the busy nodes alone, written in the
// differences from the loading, and fitted so that no move gives that loading back.
// It knows turns but no routes: moved vehicles reach each node when the loading says
// that they would, and the vehicles that they hold up follow the turn shares.
//
// Its times are in steps and its amounts in passenger cars. Its tables have a row
// for each time from 0 to steps; a flow is in the row at the end of its step.
type model struct {
	*layout
	problem *problem
	step    float64 // s
	steps   int

	nodes   []node
	inlets  []inlet
	outlets []outlet
	targets []int32 // by turn: the position among its node's outlets, or none
	hops    []hop
	paths   []span // by route: its hops

	linkInlet, originInlet []int32 // by link; none where the node is not busy
	outletOf               []int32 // by link, likewise

	states   []inletState  // by inlet
	supplies []outletState // by outlet
	delays   []float64     // by inlet: of a vehicle that reaches the exit then
	loaded   []float64     // by turn: vehicles that have entered its inlet, in the loading
	moves    []float64     // by turn: second differences of the change in those
	mix      []float64     // by turn: both together
	junction junction
}

type node struct{ inlets, outlets span }

// A span is the index range [from, to).
type span struct{ from, to int32 }

func (s span) len() int { return int(s.to - s.from) }

func within[T any](all []T, s span) []T { return all[s.from:s.to] }

// An inlet is a link or origin queue that ends at a busy node.
type inlet struct {
	turns    span
	feeder   int32 // the outlet that is the same link, or none
	forward  float64
	priority float64
	capacity float64 // in a step
	initial  float64
	queued   bool // at any time, in the last forecast
	head     int  // the step in which the next vehicle to leave entered
}

type inletState struct {
	in, out, queue float64 // in the loading
	limit          float64 // the most that may leave in the step
	defect         float64 // what the loading let out beyond the model

	moved, dOut, dQueue float64 // changes: vehicles moved onto it, and the outcome
}

// An outlet is a link that starts at a busy node.
type outlet struct {
	inlet    int32 // the same link, or none
	backward float64
}

type outletState struct {
	inflow, vacancy float64 // in the loading
	limit           float64 // the most that may enter in the step
	claimed         float64 // the inflow by the model's turn shares

	dIn float64
}

func newModel(p *problem, l *layout, o *observation) *model {
	m := &model{layout: l, problem: p, step: o.step, steps: o.steps}
	inletLinks, outletLinks := m.connect(o)
	rows := m.steps + 1
	m.states, m.supplies = make([]inletState, rows*len(m.inlets)), make([]outletState, rows*len(m.outlets))
	m.delays = make([]float64, rows*len(m.inlets))
	for i, link := range inletLinks {
		m.observeInlet(i, link, o)
	}
	for i, link := range outletLinks {
		m.observeOutlet(i, link, o)
	}
	m.findDelays()
	m.findTurns()
	m.loadRoutes()
	m.moves, m.mix = make([]float64, len(m.loaded)), make([]float64, len(m.loaded))
	m.simulate(true)
	return m
}

// connect lays out the busy nodes, and returns the link of each inlet and outlet.
func (m *model) connect(o *observation) (inletLinks, outletLinks []int) {
	entering, leaving := make([][]int, m.layout.nodes), make([][]int, m.layout.nodes)
	for link, road := range m.roads {
		entering[road.to], leaving[road.from] = append(entering[road.to], link), append(leaving[road.from], link)
	}
	m.linkInlet = slices.Repeat([]int32{none}, len(m.roads))
	m.originInlet, m.outletOf = slices.Clone(m.linkInlet), slices.Clone(m.linkInlet)
	addInlet := func(link int, byLink []int32) {
		byLink[link], inletLinks = int32(len(inletLinks)), append(inletLinks, link)
	}
	for at, busy := range o.busyNodes(m.layout) {
		if !busy {
			continue
		}
		n := node{span{from: int32(len(inletLinks))}, span{from: int32(len(outletLinks))}}
		for _, link := range entering[at] {
			addInlet(link, m.linkInlet)
		}
		for _, link := range leaving[at] {
			if o.origins[link].in != nil {
				addInlet(link, m.originInlet)
			}
			m.outletOf[link], outletLinks = int32(len(outletLinks)), append(outletLinks, link)
		}
		n.inlets.to, n.outlets.to = int32(len(inletLinks)), int32(len(outletLinks))
		m.nodes = append(m.nodes, n)
	}
	m.inlets, m.outlets = make([]inlet, len(inletLinks)), make([]outlet, len(outletLinks))
	return inletLinks, outletLinks
}

func (m *model) observeInlet(i, link int, o *observation) {
	road, in, c := &m.roads[link], &m.inlets[i], &o.origins[link]
	*in = inlet{feeder: none, priority: road.priority, capacity: road.capacity * m.step}
	isLink := m.linkInlet[link] == int32(i)
	if isLink {
		c, in.feeder, in.forward, in.initial = &o.links[link], m.outletOf[link], m.classes[0].free[link]/m.step, road.initial
	}
	in.queued = c.queued()
	for t := range m.steps + 1 {
		s := &m.states[t*len(m.inlets)+i]
		*s = inletState{in: c.in[t], out: c.out[t], queue: c.queue[t], limit: in.capacity}
		if t > 0 && isLink {
			s.limit = max(road.exitRoom(float64(t-1)*m.step, float64(t)*m.step), c.out[t]-c.out[t-1])
		}
	}
}

func (m *model) observeOutlet(i, link int, o *observation) {
	road, c := &m.roads[link], &o.links[link]
	m.outlets[i] = outlet{inlet: m.linkInlet[link], backward: road.backward / m.step}
	for t := 1; t <= m.steps; t++ {
		m.supplies[t*len(m.outlets)+i] = outletState{
			inflow: c.in[t] - c.in[t-1], vacancy: c.vacancy[t], limit: road.room(road.entryCaps, float64(t-1)*m.step, float64(t)*m.step),
		}
	}
}

// findDelays matches each arrival at an inlet's exit with the departure of the same count.
func (m *model) findDelays() {
	width := len(m.inlets)
	clear(m.delays)
	for i := range m.inlets {
		if !m.inlets[i].queued {
			continue
		}
		left := func(t int) float64 { return m.states[t*width+i].out + m.states[t*width+i].dOut }
		exit := 0
		for t := range m.steps + 1 {
			queue := m.states[t*width+i].queue + m.states[t*width+i].dQueue
			if queue < leastQueue {
				continue
			}
			count := left(t) + queue
			for exit = max(exit, t); exit < m.steps && left(exit+1) < count-leastQueue/2; {
				exit++
			}
			// After the end, a queue discharges as in the last step, and at no less than this.
			flow := 0.05 * m.inlets[i].capacity
			if exit < m.steps {
				flow = max(left(exit+1)-left(exit), leastQueue)
			} else if exit > 0 {
				flow = max(flow, left(exit)-left(exit-1))
			}
			m.delays[t*width+i] = float64(exit-t) + (count-left(exit))/flow
		}
	}
}

// delay interpolates an inlet's delays.
func (m *model) delay(inlet int32, at float64) float64 {
	width := len(m.inlets)
	if !(at < float64(m.steps)) {
		return max(m.delays[m.steps*width+int(inlet)]-(at-float64(m.steps)), 0)
	}
	t := int(at)
	before := m.delays[t*width+int(inlet)]
	return before + (at-float64(t))*(m.delays[(t+1)*width+int(inlet)]-before)
}
