package ltm

import (
	"fmt"
	"math"
	"slices"

	"github.com/linkwave/linkwave/internal/wave"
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
		r.addNode(&r.nodes[i], &p.sites[i])
		r.nodes[i].alone = p.sites[i].level == 0 && p.clusters[p.sites[i].cluster].len() == 1
	}
	r.makeLists()
	if err := r.layRings(); err != nil {
		return err
	}
	r.addInteriors(in)
	r.recorded = make([]bool, n.Len())
	for _, link := range in.Options.Record {
		r.record(link)
	}
	return nil
}

func (r *Run) addNode(j *node, s *site) {
	n := r.routes.network
	*j = node{level: int32(s.level), step: math.Ldexp(r.options.Step, -s.level), foresight: math.MaxInt32}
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

// ringSizes returns the slots that a link's F and G need.
func (p *plan) ringSizes(link int32) (entry, exit float64) {
	n, slowest := p.routes.network, 0.0
	if n.roads[link].point {
		return ringSize(0, p.sites[p.entryAt[link]].level, 1), 0
	}
	for class := range n.classes {
		slowest = max(slowest, n.FreeTime(int(link), class))
	}
	_, backward := p.lags(link)
	return ringSize(p.inSteps(slowest), p.sites[p.entryAt[link]].level, p.block), ringSize(backward, p.sites[p.exitAt[link]].level, p.block)
}

// layRings gives each link end its ring, and joins the two ends of each link.
func (r *Run) layRings() error {
	const cacheLine = 8 // slots; nobody reads an origin's or a destination's ring
	used := 0
	take := func(j *node, size float64) ring {
		j.deepest = max(j.deepest, int(size))
		used += max(int(size), cacheLine)
		return ring{used - max(int(size), cacheLine), uint64(size) - 1}
	}
	for i := range r.nodes {
		j := &r.nodes[i]
		unread := take(j, 1)
		for at := j.inlets.from; at < j.inlets.to; at++ {
			r.inlets[at].history = unread
		}
		for at := j.outlets.from; at < j.outlets.to; at++ {
			r.outlets[at].history = unread
		}
	}
	for i := range r.nodes {
		for _, link := range r.plan.sites[i].outlets {
			entry, exit := r.plan.ringSizes(link)
			if max(entry, exit) > longestRing {
				return fmt.Errorf("ltm: link %d: a wave or a class takes over %d steps to cross it", link, longestRing)
			}
			r.outlets[r.outletOf[link]].history = take(&r.nodes[i], entry)
			if at := r.inletOf[link]; at != none {
				r.inlets[at].history = take(&r.nodes[r.plan.exitAt[link]], exit)
				r.joinEnds(link)
			}
		}
	}
	r.history = make([]float64, used)
	return nil
}

func (r *Run) joinEnds(link int32) {
	p, n := r.plan, r.routes.network
	out, in := &r.outlets[r.outletOf[link]], &r.inlets[r.inletOf[link]]
	entry, exit := &p.sites[p.entryAt[link]], &p.sites[p.exitAt[link]]
	forward, backward := p.lags(link)
	in.arrivals = newTap(out.history, forward, entry.level, exit.level)
	for class := range r.classLanes {
		lag := max(forward, p.inSteps(n.FreeTime(int(link), class)))
		in.lanes.byClass[class].arrivals = newTap(out.history, lag, entry.level, exit.level)
	}
	out.departures = newTap(in.history, backward, exit.level, entry.level)
	out.width = r.routes.layout.carriers[link].width
	out.storage, out.room = n.roads[link].storage, 0
	out.period = p.cohortPeriod(link, r.options.CohortSpan)
	out.last, out.open = in.head, r.crew.workers[0].newCohort()
	in.head.next = out.open
	if j := &r.nodes[p.exitAt[link]]; entry.cluster == exit.cluster {
		j.foresight = min(j.foresight, int(math.Ldexp(forward, exit.level)))
		j.alone = j.alone && entry != exit
	}
}

// addInteriors gives a wave solution to the links that need one.
func (r *Run) addInteriors(in *Input) {
	states, bottlenecks := map[int]*InitialLink{}, map[int][]Bottleneck{}
	for i := range in.Initial {
		states[in.Initial[i].Link] = &in.Initial[i]
	}
	for _, b := range r.bottlenecks {
		bottlenecks[b.Link] = append(bottlenecks[b.Link], b)
	}
	for link := range r.plan.usedLinks {
		state := states[int(link)]
		if state == nil && !r.plan.solved[link] {
			continue
		}
		spec := r.routes.network.links[link]
		inside := &interior{length: spec.Length, solved: r.plan.solved[link], byClass: make([]float64, r.routes.network.Classes())}
		if state != nil {
			inside.start = slices.Clone(state.Segments)
		}
		inside.road = newRoad(spec, inside.start, bottlenecks[int(link)])
		inside.touches = touches(bottlenecks[int(link)], spec.Length)
		inside.initial = inside.road.Initial(0)
		r.inlets[r.inletOf[link]].rules = &exitRules{inside: inside}
		r.outlets[r.outletOf[link]].rules = &entryRules{inside: inside}
		if inside.initial > 0 {
			r.placeVehicles(link, inside, state.Shares)
		}
	}
}

func touches(bottlenecks []Bottleneck, length float64) map[place][]float64 {
	times := map[place][]float64{}
	for _, b := range bottlenecks {
		for _, p := range b.Path {
			if p.Position*slack >= length {
				times[atExit] = append(times[atExit], p.Time)
			} else if p.Position <= length*(slack-1) {
				times[atEntry] = append(times[atEntry], p.Time)
			}
		}
	}
	slices.Sort(times[atExit])
	slices.Sort(times[atEntry])
	return times
}

func newRoad(link Link, segments []Segment, bottlenecks []Bottleneck) *wave.Road {
	return wave.NewRoad(link.Length,
		convert(link.Corners(), func(c Corner) wave.Corner { return wave.Corner(c) }),
		convert(segments, func(s Segment) wave.Segment { return wave.Segment(s) }),
		convert(bottlenecks, func(b Bottleneck) wave.Bottleneck {
			return wave.Bottleneck{PassingRate: b.PassingRate, Path: convert(b.Path, func(p Waypoint) wave.Waypoint { return wave.Waypoint(p) })}
		}))
}

func convert[From, To any](values []From, to func(From) To) []To {
	converted := make([]To, len(values))
	for i, value := range values {
		converted[i] = to(value)
	}
	return converted
}

// placeVehicles makes a link's initial vehicles its first cohort.
func (r *Run) placeVehicles(link int32, inside *interior, shares []Share) {
	out, in, tree := &r.outlets[r.outletOf[link]], &r.inlets[r.inletOf[link]], &r.routes.suffixes
	w := &r.crew.workers[0]
	mix := w.newMix(int(out.width))
	for _, share := range shares {
		mix[r.routes.layout.slots[tree.onLink(share.Route, int(link), share.Pass)]] += share.Share
	}
	out.entered = inside.initial
	r.hold(out.history, out.entered, 0, int(out.history.mask)+1)
	r.sealOpen(w, out, mix)
	if inside.byClass[0] = inside.initial; in.lanes != nil {
		copy(inside.byClass, out.last.classes)
	}
}

func (r *Run) record(link int) {
	r.recorded[link] = true
	if at := r.outletOf[link]; at != none {
		if r.outlets[at].rules == nil {
			r.outlets[at].rules = &entryRules{}
		}
		out := &r.outlets[at]
		out.rules.curve = []Count{{}}
		for class := range out.byClass {
			out.rules.byClass = append(out.rules.byClass, []Count{{Vehicles: out.initialOf(class)}})
		}
	}
	if at := r.inletOf[link]; at != none {
		if r.inlets[at].rules == nil {
			r.inlets[at].rules = &exitRules{}
		}
		r.inlets[at].rules.curve, r.inlets[at].rules.queues = []Count{{}}, []Count{{}}
	}
}
