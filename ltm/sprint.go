package ltm

import (
	"slices"

	"github.com/linkwave/linkwave/ltm/internal/kernel"
)

// longestBlock is the most steps in a block, and so in a sprint.
const longestBlock = kernel.StripSteps

type strip = kernel.Strip

// sprint takes a plain junction through several steps at once, link by link, if
// nothing is held back in any of them. It gives the same bits as plainStep. If it
// returns false, it has changed nothing.
func (r *Run) sprint(w *worker, j *node, step, count int) bool {
	inlets, outlets := within(r.inlets, j.live), within(r.outlets, j.outlets)
	w.strips = slices.Grow(w.strips[:0], len(inlets)+len(outlets))[:len(inlets)+len(outlets)]
	passed, entered := w.strips[:len(inlets)], w.strips[len(inlets):]
	clear(entered)
	for i := range inlets {
		in, counts := &inlets[i], &passed[i]
		if in.queue > 0 || !r.freeArrivals(counts, in, j, step, count) {
			return false
		}
		if counts[count] > in.passed {
			r.claimStrip(in, counts, entered, count)
		}
	}
	for i := range outlets {
		if !r.admit(&outlets[i], &entered[i], step, count) {
			return false
		}
	}

	idle := true
	for i := range inlets {
		in, counts := &inlets[i], &passed[i]
		idle = idle && counts[count] == in.passed
		for counts[count] > in.headEnd {
			r.nextCohort(w, in)
		}
		if in.passed = counts[count]; in.origin == nil {
			r.store(in.history, step, counts[1:count+1])
		}
	}
	for i := range outlets {
		out, counts := &outlets[i], &entered[i]
		out.entered, out.fresh = counts[count], out.fresh+counts[0]
		if out.link != none {
			r.store(out.history, step, counts[1:count+1])
		}
	}
	if r.taping != nil {
		r.tapeSprint(j, passed, entered, step, count)
	}
	j.idle, j.idleSteps, j.hindered = idle, 0, false
	return true
}

// freeArrivals fills a strip with an inlet's counts if all that arrives passes, and
// says whether its capacity allows that.
func (r *Run) freeArrivals(counts *strip, in *inlet, j *node, step, count int) bool {
	arrivals := counts[1 : count+1]
	if in.origin != nil {
		in.origin.fill(arrivals, step, j.step)
	} else {
		in.arrivals.fill(arrivals, r.history, step)
	}
	passed, limit := in.passed, in.limit
	counts[0] = passed
	for _, arrived := range arrivals {
		if arrived > passed+limit || arrived < passed {
			return false
		}
		passed = arrived
	}
	return true
}

// claimStrip adds an inlet's flow in each step to its outlets' strips.
func (r *Run) claimStrip(in *inlet, counts *strip, flows []strip, count int) {
	arcs := within(r.arcs, in.arcs)
	for c, label := in.head, in.passed; ; c = c.next {
		if c.end > label {
			kernel.Claim(flows, counts, count, label, c.end, arcs, c.shares)
		}
		if label = c.end; label >= counts[count] {
			return
		}
	}
}

// admit turns a strip of flows into an outlet's counts, with their sum in front, and
// says whether they all fit.
func (r *Run) admit(out *outlet, flows *strip, step, count int) bool {
	entered, total, room, limit := out.entered, 0.0, out.room, out.limit
	for k, flow := range flows[1 : count+1] {
		if flow > room-entered {
			room = out.departures.at(r.history, step+k+1) + out.storage
			if flow > room-entered {
				return false
			}
			if k == 0 {
				out.room = room
			}
		}
		if flow > limit {
			return false
		}
		entered, total = entered+flow, total+flow
		flows[k+1] = entered
	}
	flows[0] = total
	return true
}

// store writes the counts that follow some steps to a ring.
func (r *Run) store(history ring, steps int, counts []float64) {
	slots := r.history[history.base:][:history.mask+1]
	for k, count := range counts {
		slots[uint64(steps+1+k)&history.mask] = count
	}
}
