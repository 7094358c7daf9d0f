package ltm

import "sync/atomic"

// A cohort is consecutive vehicles on a carrier that share one mix of commodities.
// Vehicles are labelled by the carrier's cumulative inflow as they enter.
//
// A step moves only labels and turn shares. The mix is copied downstream when the
// cohort runs out, or when the cohort that receives it closes.
//
// The junction at a link's entry fills its open cohort while the one at its exit
// drains older ones, possibly on another thread. The plan closes each cohort in
// time for the exit to need no lock.
type cohort struct {
	next    *cohort
	end     float64   // the label of its last vehicle
	total   float64   // the sum of mix, equal to its range of labels but for rounding
	shares  []float64 // by turn
	mix     []float64 // by commodity, vehicles
	classes []float64 // with mixed traffic: by class, its count up to end
	readers atomic.Int32
}

// newCohort makes an empty cohort for a carrier.
func (r *Run) newCohort(carrier int32) *cohort {
	c := &cohort{}
	c.place(r, carrier, make([]float64, r.cohortSize(carrier)))
	return c
}

func (r *Run) cohortSize(carrier int32) int {
	shape := &r.routes.layout.carriers[carrier]
	return shape.turns.len() + r.lanesPerLink() + int(shape.width)
}

// place lays the cohort's vectors out in memory of cohortSize.
func (c *cohort) place(r *Run, carrier int32, memory []float64) {
	turns, classes := r.routes.layout.carriers[carrier].turns.len(), r.lanesPerLink()
	c.shares, c.classes, c.mix = memory[:turns], memory[turns:turns+classes], memory[turns+classes:]
}

// seal fixes a filled cohort's turn shares. It follows previous on its carrier.
func (c *cohort) seal(turns []turnLayout, previous *cohort, end float64) {
	c.end, c.total = end, 0
	for i := range turns {
		c.shares[i] = sum(within(c.mix, turns[i].slots))
		c.total += c.shares[i]
	}
	if c.total > 0 {
		for i := range c.shares {
			c.shares[i] /= c.total
		}
	}
	if len(c.classes) > 0 {
		copy(c.classes, previous.classes)
		for i := range turns {
			c.classes[turns[i].class] += c.shares[i] * (end - previous.end)
		}
	}
}

// A turn carries a part of an inlet's mix to the next link.
type turn struct {
	copied  float64 // the label up to which the mix has been copied
	inlet   int32
	outlet  int32 // none where the trip ends
	index   int32 // among the inlet's turns
	class   int32
	slots   span
	targets int32 // where its part of the layout's targets starts
}

// copyMix brings the next link's open cohort up to date with the vehicles of a
// cohort that have taken a turn, up to a label.
func (r *Run) copyMix(t *turn, from *cohort, label float64) {
	if label > t.copied && t.outlet != none && from.shares[t.index] > 0 {
		mix := within(from.mix, t.slots)
		scatter(r.outlets[t.outlet].open.mix, mix, r.routes.layout.targets[t.targets:][:len(mix)], (label-t.copied)/from.total)
	}
	t.copied = label
}

// nextCohort moves an inlet on from a cohort whose vehicles have all left.
func (r *Run) nextCohort(in *inlet) {
	done, turns := in.head, within(r.turns, in.turns)
	for i := range turns {
		r.copyMix(&turns[i], done, done.end)
	}
	in.head = done.next
	done.readers.Add(1)
	r.faceHead(in)
}

// faceHead copies what each step needs of the head cohort into the flat arrays.
func (r *Run) faceHead(in *inlet) {
	in.headEnd = in.head.end
	arcs := within(r.arcs, in.arcs)
	for i := range arcs {
		arcs[i].share = in.head.shares[arcs[i].turn]
	}
}

// closeCohorts closes those that are due when a junction has taken some steps.
func (r *Run) closeCohorts(j *node, steps int) {
	isEdge, nextEdge := r.demandEdge(j, steps)
	j.nextClose = nextEdge
	outlets := within(r.outlets, j.outlets)
	for i := range outlets {
		out := &outlets[i]
		if out.open == nil {
			continue
		}
		if out.nextClose < steps {
			out.nextClose = (steps + out.period - 1) / out.period * out.period
		}
		due := out.nextClose == steps
		if due {
			out.nextClose += out.period
		}
		if (due || isEdge && out.fedByOrigin) && out.entered > out.last.end {
			r.closeCohort(out)
		}
		j.nextClose = min(j.nextClose, out.nextClose)
	}
}

func (r *Run) closeCohort(out *outlet) {
	for _, feeder := range within(r.feeders, out.feeders) {
		t := &r.turns[feeder]
		if in := &r.inlets[t.inlet]; in.lanes != nil {
			lane := &in.lanes.byClass[t.class]
			r.copyMix(t, lane.head, lane.passed)
		} else {
			r.copyMix(t, in.head, in.passed)
		}
	}
	closed := out.open
	closed.seal(r.routes.layout.turnsOf(out.link), out.last, out.entered)
	out.last = closed

	if spare := out.oldest; spare != closed && spare.readers.Load() == r.readersPerCohort() {
		out.oldest, out.open = spare.next, spare
		spare.next = nil
		spare.readers.Store(0)
		clear(spare.mix)
	} else {
		out.open = r.newCohort(out.link)
		out.cohorts++
	}
	closed.next = out.open
}

// readersPerCohort is how many cursors pass a cohort before its memory is free:
// the inlet's one, or two for each lane.
func (r *Run) readersPerCohort() int32 { return int32(max(1, 2*r.lanesPerLink())) }
