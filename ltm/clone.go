package ltm

import (
	"math"
	"slices"
)

// Clone returns a run that goes on independently, with the same bits.
func (r *Run) Clone() *Run {
	c := *r
	c.crew, c.tape = newCrew(&c), nil
	c.nodes, c.inlets, c.outlets = slices.Clone(r.nodes), slices.Clone(r.inlets), slices.Clone(r.outlets)
	c.arcs, c.turns, c.history = slices.Clone(r.arcs), slices.Clone(r.turns), slices.Clone(r.history)
	for i := range c.outlets {
		out := &c.outlets[i]
		out.byClass = slices.Clone(out.byClass)
		if out.rules != nil {
			out.rules = new(*out.rules)
			out.rules.curve, out.rules.byClass = slices.Clone(out.rules.curve), cloneCurves(out.rules.byClass)
		}
	}
	for i := range c.inlets {
		c.detach(&c.inlets[i])
	}
	return &c
}

// detach gives a copied inlet, and its link's entry, their own memory.
func (r *Run) detach(in *inlet) {
	var out *outlet
	if in.origin != nil {
		in.origin = new(*in.origin)
	} else {
		out = &r.outlets[r.outletOf[in.carrier]]
	}
	in.log.points = slices.Clone(in.log.points)
	if in.lanes != nil {
		in.lanes = new(*in.lanes)
		in.lanes.byClass = slices.Clone(in.lanes.byClass)
		for i := range in.lanes.byClass {
			log := &in.lanes.byClass[i].log
			log.points = slices.Clone(log.points)
		}
	}
	if in.rules != nil {
		in.rules = new(*in.rules)
		in.rules.curve, in.rules.queues = slices.Clone(in.rules.curve), slices.Clone(in.rules.queues)
	}
	if inside := in.inside(); inside != nil && inside.solved {
		inside = new(*inside)
		inside.road = inside.road.Clone()
		in.rules.inside, out.rules.inside = inside, inside
	}
	r.detachCohorts(in, out)
}

func (r *Run) detachCohorts(in *inlet, out *outlet) {
	w := &r.crew.workers[0]
	var previous *cohort
	for old := r.oldestCohort(in); old != nil; old = old.next {
		c := w.newCohort()
		if previous != nil {
			previous.next = c
		}
		if out != nil && old == out.open {
			out.last, out.open = previous, c
			if out.partial != nil {
				out.partial = append(w.newMix(len(out.partial))[:0], out.partial...)
			}
			return
		}
		// An origin's mixes never change, so clones share them.
		c.end, c.total, c.readers, c.pooled, c.mix = old.end, old.total, old.readers, old.pooled, old.mix
		if old.pooled {
			c.mix = w.newMix(len(old.mix))
			copy(c.mix, old.mix)
		}
		c.size(len(old.shares), r.classLanes)
		copy(c.shares, old.shares)
		copy(c.classes, old.classes)
		r.repoint(in, old, c)
		previous = c
	}
}

func (r *Run) repoint(in *inlet, old, c *cohort) {
	if in.head == old {
		in.head = c
	}
	for at := in.turns.from; at < in.turns.to; at++ {
		if r.turns[at].from == old {
			r.turns[at].from = c
		}
	}
	if in.lanes == nil {
		return
	}
	for i := range in.lanes.byClass {
		l := &in.lanes.byClass[i]
		if l.head == old {
			l.head = c
		}
		if l.front == old {
			l.front = c
		}
	}
}

// Hash returns a fingerprint of the counts and delays at every link end.
func (r *Run) Hash() uint64 {
	hash := uint64(r.steps)
	mix := func(value float64) {
		hash = (hash ^ math.Float64bits(value)) * 0x9e3779b97f4a7c15
		hash ^= hash >> 32
	}
	// In the order of links, which does not depend on the plan.
	for _, at := range r.inletOf {
		if at != none {
			mix(r.inlets[at].passed)
			mix(r.inlets[at].logOf(0).delay)
		}
	}
	for _, at := range r.outletOf {
		if at != none {
			mix(r.outlets[at].entered)
		}
	}
	return hash
}
