package ltm

import "github.com/linkwave/linkwave/ltm/internal/kernel"

// A large run spends most of its time waiting for memory, unless it asks for each
// junction's data before it needs it. That takes three stages, since each needs
// the addresses that the one before fetched. None changes any result.

// leastToPrefetch is the number of commodities and link ends below which a run
// fits the cache anyway.
const leastToPrefetch = 30_000

// prefetchFor prepares the junctions after the one at some position in a task,
// which a worker is about to take through the steps [from, to).
func (r *Run) prefetchFor(at int32, task span, from, to int) {
	if !r.prefetching {
		return
	}
	first := at == task.from
	for ahead := int32(3); ahead >= 0; ahead-- {
		if (ahead == 3 || first) && at+ahead < task.to {
			r.prefetchEnds(&r.nodes[at+ahead])
		}
	}
	for ahead := int32(2); ahead >= 0; ahead-- {
		if (ahead == 2 || first) && at+ahead < task.to {
			r.prefetchHeads(&r.nodes[at+ahead], from, to)
		}
	}
	for ahead := int32(0); ahead <= 1; ahead++ {
		if (ahead == 1 || first) && at+ahead < task.to {
			r.prefetchMixes(&r.nodes[at+ahead], to)
		}
	}
}

func (r *Run) prefetchEnds(j *node) {
	kernel.Prefetch(within(r.inlets, j.live))
	kernel.Prefetch(within(r.outlets, j.outlets))
}

func (r *Run) prefetchHeads(j *node, from, to int) {
	from, to = from<<j.level, to<<j.level
	inlets, outlets := within(r.inlets, j.live), within(r.outlets, j.outlets)
	if len(inlets) == 0 {
		return
	}
	closing := j.nextClose <= to
	kernel.Prefetch(r.arcs[inlets[0].arcs.from:inlets[len(inlets)-1].arcs.to])
	if closing {
		kernel.Prefetch(r.lists[outlets[0].feeders.from:outlets[len(outlets)-1].turnEnds.to])
		kernel.Prefetch(r.turns[inlets[0].turns.from:inlets[len(inlets)-1].turns.to])
	}
	for i := range inlets {
		in := &inlets[i]
		if in.origin != nil {
			kernel.PrefetchOne(in.origin)
		} else {
			r.prefetchSlots(in.arrivals.ring, in.arrivals.stepAt(from), in.arrivals.stepAt(to))
			r.prefetchSlots(in.history, from+1, to)
		}
		if closing {
			kernel.PrefetchOne(in.head)
			kernel.PrefetchOne(in.coming)
		}
	}
	for i := range outlets {
		if out := &outlets[i]; out.open != nil {
			r.prefetchSlots(out.history, from+1, to)
			if closing {
				kernel.PrefetchOne(out.open)
			}
		}
	}
}

func (r *Run) prefetchSlots(history ring, first, last int) {
	from, to := history.slot(first), history.slot(last)
	if to < from {
		kernel.Prefetch(r.history[from : history.base+int(history.mask)+1])
		from = history.base
	}
	kernel.Prefetch(r.history[from : to+1])
}

func (r *Run) prefetchMixes(j *node, to int) {
	if to <<= j.level; j.nextClose > to || j.idle || r.classLanes > 0 {
		return
	}
	inlets := within(r.inlets, j.live)
	for i := range inlets {
		in := &inlets[i]
		// Only a cohort that this block can reach is sure to be closed.
		var reach float64
		if in.origin != nil {
			reach = in.origin.peek(float64(to) * j.step)
		} else {
			reach = in.arrivals.at(r.history, to)
		}
		if reach <= in.passed {
			continue
		}
		kernel.Prefetch(within(r.routes.layout.masks, in.masks))
		if in.passed < in.headEnd {
			kernel.Prefetch(in.head.mix)
		}
		if in.queue == 0 && reach > in.headEnd && j.alone {
			kernel.Prefetch(in.head.next.mix)
		}
	}
}
