package ltm

import (
	"fmt"
	"math"
)

// finestLevel keeps the fixed-point times of taps in range.
const finestLevel = 20

// build lays the planned junctions out in the run's flat arrays.
func (r *Run) build(in *Input) error {
	n, p := r.routes.network, r.plan
	r.inletOf, r.outletOf = filled[int32](2*n.Len(), none), filled[int32](n.Len(), none)
	r.turns = make([]turn, 0, len(r.routes.layout.turns))
	r.arcs = make([]arc, 0, len(r.routes.layout.turns))
	r.nodes = make([]node, len(p.sites))
	inlets, outlets := 0, 0
	for i := range p.sites {
		inlets, outlets = inlets+len(p.sites[i].inlets), outlets+len(p.sites[i].outlets)+1
	}
	r.inlets, r.outlets = make([]inlet, 0, inlets), make([]outlet, 0, outlets)
	for i := range p.sites {
		if p.sites[i].level > finestLevel {
			return fmt.Errorf("ltm: a time step of %g s is over a million times the time to cross some link", p.step)
		}
		r.addNode(i)
		r.nodes[i].alone = p.sites[i].level == 0 && p.clusters[p.sites[i].cluster].len() == 1
	}
	for link := range p.usedLinks {
		r.links = append(r.links, linkEnds{link, r.outletOf[link], r.inletOf[link]})
	}
	r.makeLists()
	if err := r.layRings(); err != nil {
		return err
	}
	r.initial = make([]float64, n.Len())
	r.addInteriors(in)
	r.recorded = make([]bool, n.Len())
	for _, link := range in.Options.Record {
		r.record(link)
	}
	return nil
}

func (r *Run) addNode(index int) {
	n, j, s := r.routes.network, &r.nodes[index], &r.plan.sites[index]
	*j = node{index: int32(index), level: int32(s.level), step: math.Ldexp(r.options.Step, -s.level), foresight: math.MaxInt32}
	j.outlets.from, j.inlets.from = int32(len(r.outlets)), int32(len(r.inlets))
	for _, link := range s.outlets {
		r.outletOf[link] = int32(len(r.outlets))
		r.addOutlet(j, link, none, n.roads[link].capacity)
	}
	j.firstOrigin = j.inlets.from
	for _, carrier := range s.inlets {
		r.addInlet(j, carrier)
		if int(carrier) < n.Len() {
			j.firstOrigin++
		}
	}
	j.outlets.to, j.inlets.to = int32(len(r.outlets)), int32(len(r.inlets))
}

func (r *Run) addOutlet(j *node, link, destination int32, capacity float64) {
	r.outlets = append(r.outlets, outlet{
		link: link, node: destination, capacity: capacity, limit: capacity * j.step, room: math.Inf(1),
		byClass: make([]float64, r.classLanes),
	})
}

// destinationOutlet finds or adds the outlet of the newest junction for trips
// that end at a node.
func (r *Run) destinationOutlet(j *node, destination int32) int32 {
	for i := int32(len(r.outlets)) - 1; i >= j.outlets.from && r.outlets[i].link == none; i-- {
		if r.outlets[i].node == destination {
			return i
		}
	}
	r.destinations = append(r.destinations, int32(len(r.outlets)))
	r.addOutlet(j, none, destination, math.Inf(1))
	return int32(len(r.outlets)) - 1
}

func (r *Run) addInlet(j *node, carrier int32) {
	n := r.routes.network
	road := &n.roads[int(carrier)%n.Len()]
	in := inlet{carrier: carrier, capacity: road.capacity, limit: road.capacity * j.step, priority: road.priority, head: &cohort{}}
	in.masks = r.routes.layout.carriers[carrier].masks
	in.head.size(r.routes.layout.carriers[carrier].turns.len(), r.classLanes)
	if int(carrier) >= n.Len() {
		in.origin, in.priority = &origin{}, n.OriginPriority(int(carrier)-n.Len())
	}
	if r.classLanes > 0 {
		in.lanes = &lanes{byClass: filled(r.classLanes, lane{head: in.head, front: in.head})}
	}
	r.inletOf[carrier] = int32(len(r.inlets))
	if in.origin != nil {
		r.origins = append(r.origins, r.inletOf[carrier])
	}
	in.turns.from, in.arcs.from = int32(len(r.turns)), int32(len(r.arcs))
	for i, shape := range r.routes.layout.turnsOf(carrier) {
		t := turn{from: in.head, inlet: r.inletOf[carrier], index: int32(i), class: shape.class, slots: shape.slots, mask: shape.mask}
		claim := func(outlet int32) { r.arcs = append(r.arcs, arc{Outlet: outlet - j.outlets.from, Turn: t.index}) }
		for _, link := range shape.via {
			claim(r.outletOf[link])
		}
		if shape.to == none {
			t.outlet = r.destinationOutlet(j, int32(n.destination(&shape.movement)))
		} else {
			t.outlet = r.outletOf[shape.to]
		}
		claim(t.outlet)
		r.turns = append(r.turns, t)
	}
	in.turns.to, in.arcs.to = int32(len(r.turns)), int32(len(r.arcs))
	r.inlets = append(r.inlets, in)
}

// makeLists gives each outlet its feeders, origins last, and its own turns' ends.
func (r *Run) makeLists() {
	counts := make([]int32, len(r.outlets))
	for _, t := range r.turns {
		counts[t.outlet]++
	}
	r.lists = make([]int32, 0, 2*len(r.turns))
	for i := range r.outlets {
		out, start := &r.outlets[i], int32(len(r.lists))
		r.lists = r.lists[:start+counts[i]]
		if out.link != none {
			r.lists = r.routes.layout.appendTurnEnds(r.lists, out.link)
		}
		out.feeders, out.firstOriginFeeder, out.turnEnds = span{start, start}, start, span{start + counts[i], int32(len(r.lists))}
	}
	for i, t := range r.turns {
		out := &r.outlets[t.outlet]
		r.lists[out.feeders.to] = int32(i)
		if out.feeders.to++; r.inlets[t.inlet].origin == nil {
			out.firstOriginFeeder++
		}
	}
}
