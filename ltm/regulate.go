package ltm

import (
	"math"
)

// regulatedStep takes one step of any junction. It splits the step at each instant
// at which a gate changes.
func (r *Run) regulatedStep(w *worker, j *node, step int) {
	inlets, outlets := within(r.inlets, j.live), within(r.outlets, j.outlets)
	first, last := float64(step)*j.step, float64(step+1)*j.step
	j.idle, j.idleSteps, j.hindered = true, 0, true
	for start := first; start < last; {
		if start+instant(start) >= j.nextSwitch {
			r.readGates(j, start)
		}
		p := period{start: start, end: last, length: last - start, steps: step + 1}
		if j.nextSwitch+instant(last) < last {
			p.end, p.length, p.early = j.nextSwitch, j.nextSwitch-start, (last-j.nextSwitch)/j.step
		} else if start == first {
			p.length = j.step
		}
		r.move(w, j, &p)
		start = p.end
	}
	for i := range inlets {
		r.history[inlets[i].history.slot(step+1)] = inlets[i].passed
	}
	for i := range outlets {
		out := &outlets[i]
		r.history[out.history.slot(step+1)] = out.entered
		if out.rules != nil {
			out.rules.record(last, out.entered)
			out.recordClasses(last)
		}
	}
}

// A period is a step, or a part of one, in which no gate changes.
type period struct {
	start, end, length float64
	steps              int     // of the junction, when the whole step is taken
	early              float64 // the part of the step that remains after the period
}

func (r *Run) readGates(j *node, now float64) {
	j.nextSwitch = math.Inf(1)
	read := func(g *gate) float64 {
		capacity, until := g.at(now)
		j.nextSwitch = min(j.nextSwitch, until)
		return capacity
	}
	for _, in := range within(r.inlets, j.inlets) {
		if in.rules != nil {
			in.rules.allowed = read(in.rules.gate)
			j.nextSwitch = min(j.nextSwitch, in.rules.inside.nextTouch(atExit, now))
		}
	}
	for _, out := range within(r.outlets, j.outlets) {
		if out.rules != nil {
			out.rules.allowed = min(read(out.rules.gates[0]), read(out.rules.gates[1]))
			out.rules.touch = out.rules.inside.nextTouch(atEntry, now)
			j.nextSwitch = min(j.nextSwitch, out.rules.touch)
		}
	}
}

// move takes a junction through one period.
func (r *Run) move(w *worker, j *node, p *period) {
	inlets, outlets := within(r.inlets, j.live), within(r.outlets, j.outlets)
	for i := range inlets {
		in := &inlets[i]
		r.aim(w, in, p)
		j.idle = j.idle && in.arrived <= in.passed
		if in.target > in.passed && in.lanes == nil {
			r.claimAcross(in, outlets)
		}
	}
	for i := range outlets {
		r.open(&outlets[i], p)
	}
	r.resolve(w, inlets, outlets, p.start, p.end)
	for i := range inlets {
		in := &inlets[i]
		for in.lanes == nil && in.target > in.headEnd {
			r.nextCohort(w, in)
		}
		in.passed = in.target
		if in.rules != nil {
			in.rules.record(p, in.passed, in.queue)
		}
	}
	for i := range outlets {
		out := &outlets[i]
		out.take()
		if out.rules != nil && out.rules.touch == p.end {
			out.rules.record(p.end, out.entered)
			out.recordClasses(p.end)
		}
	}
}

// aim sets what an inlet can send in a period (eq. 18).
func (r *Run) aim(w *worker, in *inlet, p *period) {
	if in.lanes != nil {
		r.openLanes(w, in, p)
	} else {
		in.arrived = r.reach(in, &in.arrivals, r.freeTime(in, 0), p)
	}
	capacity, sendable := in.capacity, in.arrived
	if rules := in.rules; rules != nil {
		capacity = lesser(capacity, rules.allowed)
		if rules.broken {
			capacity = lesser(capacity, rules.drop.Discharge)
		}
		sendable = lesser(sendable, rules.inside.sendable(p.end))
	}
	in.limit = float64(capacity * p.length)
	in.target = max(in.passed, lesser(sendable, in.passed+in.limit))
}

// reach returns the last label that free flow brings to an inlet's exit by the end
// of a period (eq. 23a).
func (r *Run) reach(in *inlet, arrivals *tap, freeTime float64, p *period) float64 {
	if in.origin != nil {
		return in.origin.at(p.end)
	}
	if inside := in.inside(); inside != nil && p.end < freeTime {
		return min(inside.road.Initial(inside.length*(1-p.end/freeTime)), inside.initial)
	}
	return arrivals.partWay(r.history, p.steps, p.early)
}

// freeTime is zero for an origin.
func (r *Run) freeTime(in *inlet, class int) float64 {
	switch network := r.routes.network; {
	case in.origin != nil:
		return 0
	case network.mixed:
		return network.FreeTime(int(in.carrier), class)
	default:
		return network.roads[in.carrier].forward
	}
}

// open sets what an outlet can receive in a period (eq. 19).
func (r *Run) open(out *outlet, p *period) {
	capacity := out.capacity
	if out.open != nil {
		out.room = out.departures.partWay(r.history, p.steps, p.early) + out.storage
	}
	if out.rules != nil {
		capacity = lesser(capacity, out.rules.allowed)
		out.room = lesser(out.room, out.rules.inside.receivable(p.end))
	}
	out.limit = capacity * p.length
}

// record notes an exit's state at the end of a period.
func (e *exitRules) record(p *period, passed, queue float64) {
	if e.inside != nil && e.inside.solved {
		const stepsBetweenForgetting = 64
		e.inside.road.RecordExit(p.end, passed)
		if p.steps%stepsBetweenForgetting == 0 {
			e.inside.road.Forget()
		}
	}
	if e.curve != nil {
		e.curve = extend(e.curve, Count{p.end, passed})
		e.queues = extend(e.queues, Count{p.end, queue})
	}
	if e.drop != nil {
		if e.inside != nil && e.inside.solved {
			queue = min(queue, e.inside.road.Unhindered(p.end)-passed)
		}
		e.broken = queue > e.drop.Onset+noise || e.broken && queue > e.drop.Recovery+noise
	}
}

func (e *entryRules) record(time, entered float64) {
	if e.inside != nil && e.inside.solved {
		e.inside.road.RecordEntry(time, entered)
	}
	if e.curve != nil {
		if e.inside != nil {
			entered -= e.inside.initial
		}
		e.curve = extend(e.curve, Count{time, entered})
	}
}
