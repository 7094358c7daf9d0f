package ltm

import "math/bits"

// runCluster takes a cluster through the run's steps [from, to). A junction of
// level l takes 2^l steps for each, and always reads a past that is complete.
func (r *Run) runCluster(w *worker, cluster, task span, from, to int) {
	nodes := within(r.nodes, cluster)
	if j := &nodes[0]; j.alone {
		r.prefetchFor(cluster.from, task, from, to)
		r.runAlone(w, j, from, to)
		return
	}
	finest := nodes[0].level
	for tick := from << finest; tick < to<<finest; tick++ {
		coarsest := finest - int32(bits.TrailingZeros(uint(tick)))
		for i := range nodes {
			j := &nodes[i]
			if j.level < coarsest {
				break
			}
			if tick == from<<finest {
				r.prefetchFor(cluster.from+int32(i), task, from, to)
			}
			step := tick >> (finest - j.level)
			if step < j.wake || j.idle && r.doze(j, step, to<<j.level) {
				continue
			}
			r.step(w, j, step)
			r.tidy(w, j, step+1)
		}
	}
}

// runAlone is runCluster for a junction that needs no news within a block.
func (r *Run) runAlone(w *worker, j *node, from, to int) {
	for step := from; step < to; {
		if j.idle && r.doze(j, step, to) {
			return
		}
		end := min(to, max(j.nextClose, step+1))
		if j.regulated || end == step+1 || !r.sprint(w, j, step, end-step) {
			for ; step < end; step++ {
				r.step(w, j, step)
			}
		}
		step = end
		r.tidy(w, j, step)
	}
}

func (r *Run) step(w *worker, j *node, step int) {
	if j.regulated {
		r.regulatedStep(w, j, step)
	} else {
		r.plainStep(w, j, step)
	}
	if r.taping != nil {
		r.tapeStep(j, step+1)
	}
}

// tidy does what is due when a junction has taken some steps.
func (r *Run) tidy(w *worker, j *node, steps int) {
	if steps >= j.nextClose {
		r.closeCohorts(w, j, steps)
		r.retireOrigins(j)
	}
}

// plainStep takes one step of a junction of plain links. It gives the same bits
// as regulatedStep, with the common case of a step that nothing holds back inline.
func (r *Run) plainStep(w *worker, j *node, step int) {
	inlets, outlets, history := within(r.inlets, j.live), within(r.outlets, j.outlets), r.history
	end := float64(step+1) * j.step
	idle, unusual := true, false
	for i := range inlets {
		in := &inlets[i]
		var arrived float64
		if in.origin != nil {
			arrived = in.origin.at(end)
		} else {
			arrived = in.arrivals.at(history, step+1)
		}
		in.arrived, in.target = arrived, in.passed
		if arrived <= in.passed {
			continue
		}
		idle = false
		target := lesser(arrived, in.passed+in.limit)
		in.target = target
		unusual = unusual || target < arrived || in.queue > 0
		if target > in.headEnd {
			r.claimAcross(in, outlets)
			continue
		}
		amount := target - in.passed
		for _, a := range within(r.arcs, in.arcs) {
			outlets[a.Outlet].flow += float64(amount * a.Share)
		}
	}
	j.idle, j.idleSteps = idle, 0
	for i := range outlets {
		out := &outlets[i]
		if out.flow > out.room-out.entered {
			out.findRoom(history, step+1)
		}
		unusual = unusual || out.flow > out.limit || out.flow > out.room-out.entered
	}
	if j.hindered = unusual; unusual {
		for i := range outlets {
			outlets[i].findRoom(history, step+1)
		}
		r.resolve(w, inlets, outlets, float64(step)*j.step, end)
	}
	for i := range inlets {
		in := &inlets[i]
		for in.target > in.headEnd {
			r.nextCohort(w, in)
		}
		in.passed = in.target
		history[in.history.slot(step+1)] = in.target
	}
	for i := range outlets {
		out := &outlets[i]
		out.take()
		history[out.history.slot(step+1)] = out.entered
	}
}

// take counts in the flow of a step.
func (out *outlet) take() {
	out.entered, out.fresh, out.flow = out.entered+out.flow, out.fresh+out.flow, 0
}

// findRoom updates the bound G(t - L/W) + KL on a link's inflow (eq. 19).
func (out *outlet) findRoom(history []float64, steps int) {
	if out.open != nil {
		out.room = out.departures.at(history, steps) + out.storage
	}
}

// supply is what the outlet can take in the step being taken.
func (out *outlet) supply() float64 { return max(0, lesser(out.limit, out.room-out.entered)) }

// claimAcross adds to the outlets' flows what an inlet sends up to its target,
// through as many cohorts as that takes.
func (r *Run) claimAcross(in *inlet, outlets []outlet) {
	arcs := within(r.arcs, in.arcs)
	for c, label := in.head, in.passed; ; c = c.next {
		reach := lesser(c.end, in.target)
		for _, a := range arcs {
			outlets[a.Outlet].flow += float64((reach - label) * c.shares[a.Turn])
		}
		if label = reach; label >= in.target {
			return
		}
	}
}

// doze skips a junction's steps for as long as it can see that nothing will
// arrive, up to the end of the block. It says whether it did.
func (r *Run) doze(j *node, step, blockEnd int) bool {
	if j.sleepless {
		return false
	}
	wake := min(blockEnd, step+j.foresight)
	inlets, outlets := within(r.inlets, j.live), within(r.outlets, j.outlets)
	for i := range inlets {
		in := &inlets[i]
		if in.origin != nil && in.origin.peek(float64(wake)*j.step) > in.passed ||
			in.origin == nil && in.arrivals.at(r.history, wake) > in.passed {
			return false
		}
	}
	if j.idleSteps < j.deepest {
		for i := range outlets {
			if out := &outlets[i]; out.open != nil && out.fresh > 0 || out.partial != nil {
				return false
			}
		}
		for i := range inlets {
			r.hold(inlets[i].history, inlets[i].passed, step, wake)
		}
		for i := range outlets {
			r.hold(outlets[i].history, outlets[i].entered, step, wake)
		}
		j.idleSteps += wake - step
	}
	for ; r.taping != nil && step < wake; step++ {
		r.tapeStep(j, step+1)
	}
	j.wake = wake
	return true
}

// hold writes a constant count for the steps [from, to).
func (r *Run) hold(history ring, count float64, from, to int) {
	for step := from; step < to; step++ {
		r.history[history.slot(step+1)] = count
	}
}
