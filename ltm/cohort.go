package ltm

import "github.com/linkwave/linkwave/ltm/internal/kernel"

// A cohort is consecutive vehicles on a carrier that share one mix of commodities.
// Vehicles are labelled by the carrier's cumulative inflow as they enter.
//
// A step moves only labels and turn shares. A link's open cohort has no mix yet:
// when it closes, it gathers one from the cohorts upstream that its vehicles left.
//
// The junction at a link's entry closes cohorts while the one at its exit drains
// older ones, possibly on another thread. The plan closes each cohort in time for
// the exit to need no lock.
type cohort struct {
	next    *cohort
	end     float64    // the label of its last vehicle
	total   float64    // the sum of mix, equal to its range of labels but for rounding
	shares  []float64  // by turn
	readers int32      // cursors of the exit that have yet to pass it
	pooled  bool       // its memory goes back to a pool after them
	few     [9]float64 // holds shares where they fit, which saves a cache miss
	mix     []float64  // by commodity, vehicles
	classes []float64  // with mixed traffic: by class, its count up to end
}

// seal fixes the turn shares of a cohort whose mix is complete. It follows
// previous on its inlet.
func (r *Run) seal(c, previous *cohort, carrier int32, turnEnds []int32, end float64) {
	c.size(len(turnEnds), r.classLanes)
	// The exit's cursors: one for each turn, and its head or two for each lane.
	c.end, c.total, c.readers = end, 0, int32(len(turnEnds)+max(1, 2*r.classLanes))
	kernel.Sums(c.shares, c.mix, turnEnds)
	for _, share := range c.shares {
		c.total += share
	}
	if c.total > 0 {
		for i := range c.shares {
			c.shares[i] /= c.total
		}
	}
	if r.classLanes > 0 {
		copy(c.classes, previous.classes)
		for i, turn := range r.routes.layout.turnsOf(carrier) {
			c.classes[turn.class] += c.shares[i] * (end - previous.end)
		}
	}
}

// size makes room for a cohort's shares and class counts.
func (c *cohort) size(turns, classes int) {
	switch {
	case turns <= len(c.few):
		c.shares = c.few[:turns]
	case turns <= cap(c.shares):
		c.shares = c.shares[:turns]
	default:
		c.shares = make([]float64, turns)
	}
	if classes > 0 && c.classes == nil {
		c.classes = make([]float64, classes)
	}
}

// A turn carries a part of an inlet's mix to the next link.
type turn struct {
	from   *cohort // holds copied
	copied float64 // the label up to which the mix has been copied
	inlet  int32
	outlet int32
	index  int32 // among the inlet's turns
	class  int32
	slots  span
	mask   span
}

// nextCohort moves an inlet on from a cohort whose vehicles have all left.
func (r *Run) nextCohort(w *worker, in *inlet) {
	in.head = w.leave(in.head)
	in.headEnd, in.coming = in.head.end, in.head.next
	arcs := within(r.arcs, in.arcs)
	for i := range arcs {
		arcs[i].Share = in.head.shares[arcs[i].Turn]
	}
}

// position returns how far a turn's vehicles have left their inlet.
func (r *Run) position(t *turn) (head *cohort, label float64) {
	in := &r.inlets[t.inlet]
	if r.classLanes > 0 {
		lane := &in.lanes.byClass[t.class]
		return lane.head, lane.passed
	}
	return in.head, in.passed
}

// gather adds to a mix the vehicles that have taken a turn since the last time.
func (r *Run) gather(w *worker, mix []float64, t *turn) {
	head, label := r.position(t)
	mask := within(r.routes.layout.masks, t.mask)
	// Two cohorts at a time, since that is how many there mostly are.
	var held []float64
	var heldWeight float64
	for c := t.from; ; c = c.next {
		reach := lesser(c.end, label)
		if reach > t.copied && c.shares[t.index] > 0 {
			part, weight := within(c.mix, t.slots), (reach-t.copied)/c.total
			if held == nil {
				held, heldWeight = part, weight
			} else {
				kernel.Spread(mix, mask, held, part, heldWeight, weight)
				held = nil
			}
		}
		if t.copied = reach; c == head {
			break
		}
	}
	if held != nil {
		kernel.Spread(mix, mask, held, held, heldWeight, 0)
	}
	r.skip(w, t)
}

// skip moves a turn up to its inlet's position, whatever it has not copied.
func (r *Run) skip(w *worker, t *turn) {
	head, label := r.position(t)
	for t.copied = label; t.from != head; {
		t.from = w.leave(t.from)
	}
}

// closeCohorts closes those that are due when a junction has taken some steps.
func (r *Run) closeCohorts(w *worker, j *node, steps int) {
	isEdge, nextEdge := r.demandEdge(j, steps)
	j.nextClose = nextEdge
	outlets := within(r.outlets, j.outlets)
	for i := range outlets {
		out := &outlets[i]
		if out.open == nil {
			for _, feeder := range r.liveFeeders(j, out) {
				r.skip(w, &r.turns[feeder])
			}
			continue
		}
		if out.nextClose < steps {
			out.nextClose = (steps + out.period - 1) / out.period * out.period
		}
		due := out.nextClose == steps
		if due {
			out.nextClose += out.period
		}
		if due || isEdge && out.firstOriginFeeder < out.feeders.to {
			r.closeCohort(w, out, r.liveFeeders(j, out), steps)
		}
		j.nextClose = min(j.nextClose, out.nextClose)
	}
	// Turns that end trips must let go of cohorts even where none ever closes.
	const longestHold = 64
	j.nextClose = min(j.nextClose, steps+longestHold)
}

// liveFeeders returns the turns into an outlet, but for those of retired origins.
func (r *Run) liveFeeders(j *node, out *outlet) []int32 {
	if j.live.to < j.inlets.to {
		return r.lists[out.feeders.from:out.firstOriginFeeder]
	}
	return within(r.lists, out.feeders)
}

func (r *Run) closeCohort(w *worker, out *outlet, feeders []int32, steps int) {
	entries := out.fresh > 0 && out.entered > out.closedUpTo // some are too small to count
	if out.fresh = 0; entries && out.partial == nil {
		out.partial = w.newMix(int(out.width))
	}
	for _, feeder := range feeders {
		if entries {
			r.gather(w, out.partial, &r.turns[feeder])
		} else {
			r.skip(w, &r.turns[feeder])
		}
	}
	if out.partial != nil && !r.mayStayOpen(out, steps) {
		r.sealOpen(w, out, out.partial)
		out.partial = nil
	}
}

// sliverPart is the part of a link's storage, and sliver the vehicles, below both
// of which a cohort at the back of a long queue stays open. A trickle into a jam
// would otherwise fill memory with cohorts for as long as the run lasts.
const (
	sliverPart = 0.02
	sliver     = 0.5
)

// mayStayOpen says whether a link's open cohort is a sliver that its exit cannot
// reach before the next chance to close it.
func (r *Run) mayStayOpen(out *outlet, steps int) bool {
	if out.entered-out.closedUpTo >= lesser(sliver, sliverPart*out.storage) || out.quickest == 0 {
		return false
	}
	recent := out.departures
	recent.lag = out.knownLag
	return recent.at(r.history, steps)+out.quickest < out.closedUpTo
}

// sealOpen closes a link's open cohort with a mix from the pool.
func (r *Run) sealOpen(w *worker, out *outlet, mix []float64) {
	closed := out.open
	closed.mix = mix
	r.seal(closed, out.last, out.link, within(r.lists, out.turnEnds), out.entered)
	closed.next = w.newCohort()
	out.last, out.open, out.closedUpTo = closed, closed.next, out.entered
}
