package ltm

import "math"

// lanes let vehicle classes pass each other on one link. Each class has its own
// place in the link's cohorts, and the exit always serves the earliest vehicles
// that have had their class's free-flow time. So classes keep their own speeds in
// light traffic and their order in a queue (Daganzo's N-curve paper, eq. 15).
type lanes struct {
	byClass []lane

	// The platoon is the lanes that are being served together, over a range of labels.
	from, to float64
	start    float64 // the inlet's count at from
	density  float64 // the platoon's vehicles for each label; 0 without a platoon
}

// A lane is one class's progress through a link's labels.
type lane struct {
	arrivals tap
	head     *cohort // holds passed
	front    *cohort // holds arrived
	passed   float64 // the class's vehicles with lower labels have left
	arrived  float64 // those with lower labels could have
	before   queuePoint
	serving  bool
	queue    float64 // passenger cars
	log      queueLog
}

// classShare returns the part of a cohort that one class makes up.
func classShare(c *cohort, turns []turn, class int) (share float64) {
	for i := range turns {
		if int(turns[i].class) == class {
			share += c.shares[i]
		}
	}
	return share
}

// classCount returns the passenger cars of a class up to a label within a cohort.
func classCount(c *cohort, turns []turn, class int, label float64) float64 {
	return c.classes[class] - (c.end-label)*classShare(c, turns, class)
}

// laneExit returns one class's state at an inlet, in passenger cars.
func (r *Run) laneExit(in *inlet, class int) exitState {
	l := &in.lanes.byClass[class]
	return exitState{max(0, classCount(l.head, within(r.turns, in.turns), class, l.passed)), l.queue, l.log.delay}
}

// waiting returns the passenger cars of a class that could have left but have not.
func (r *Run) waiting(in *inlet, class int) float64 {
	l, turns := &in.lanes.byClass[class], within(r.turns, in.turns)
	if l.passed >= l.arrived {
		return 0
	}
	return max(0, classCount(l.front, turns, class, l.arrived)-classCount(l.head, turns, class, l.passed))
}

// openLanes lets each class's arrivals of a period reach the exit.
func (r *Run) openLanes(w *worker, in *inlet, p *period) {
	in.arrived, in.headEnd = in.passed, in.passed
	for class := range in.lanes.byClass {
		l := &in.lanes.byClass[class]
		l.before = queuePoint{p.start, l.arrived, l.passed}
		l.arrived = max(l.arrived, r.reach(in, &l.arrivals, r.freeTime(in, class), p))
		for l.front.end < l.arrived {
			l.front = w.leave(l.front)
		}
		in.arrived += r.waiting(in, class)
	}
}

// nextPlatoon makes the earliest vehicles that may leave the inlet's head. Labels
// at which the lanes served have no vehicles pass at no cost.
func (r *Run) nextPlatoon(w *worker, in *inlet) {
	ls := in.lanes
	for r.settlePlatoon(in); r.pickLanes(w, in); ls.moveTo(ls.to) {
		turns := within(r.turns, in.turns)
		for i := range turns {
			if l := &ls.byClass[turns[i].class]; l.serving {
				ls.density += l.head.shares[i]
			}
		}
		if ls.start, in.headEnd = in.passed, in.passed+ls.density*(ls.to-ls.from); in.headEnd <= in.passed {
			continue
		}
		arcs := within(r.arcs, in.arcs)
		for i := range arcs {
			arcs[i].Share = 0
			if l := &ls.byClass[turns[arcs[i].Turn].class]; l.serving {
				arcs[i].Share = l.head.shares[arcs[i].Turn] / ls.density
			}
		}
		return
	}
	in.target, in.headEnd = in.passed, in.passed // what is left of the target is rounding
}

// pickLanes marks the lanes that are furthest behind, and finds how far they go
// before anything changes. It says whether any lane has labels to pass.
func (r *Run) pickLanes(w *worker, in *inlet) bool {
	ls := in.lanes
	ls.from, ls.to = math.Inf(1), math.Inf(1)
	for class := range ls.byClass {
		if l := &ls.byClass[class]; l.passed < l.arrived {
			ls.from = min(ls.from, l.passed)
		}
	}
	for class := range ls.byClass {
		switch l := &ls.byClass[class]; {
		case l.passed >= l.arrived:
		case l.passed > ls.from:
			ls.to = min(ls.to, l.passed)
		default:
			for l.head.end <= l.passed {
				l.head = w.leave(l.head)
			}
			l.serving, ls.to = true, min(ls.to, l.arrived, l.head.end)
		}
	}
	return !math.IsInf(ls.from, 1)
}

// settlePlatoon moves the lanes served as far as the inlet's count has come.
func (r *Run) settlePlatoon(in *inlet) {
	if ls := in.lanes; ls.density > 0 && in.passed >= in.headEnd {
		ls.moveTo(ls.to)
	} else if ls.density > 0 {
		ls.moveTo(min(ls.to, ls.from+(in.passed-ls.start)/ls.density))
	}
}

// moveTo ends the platoon at a label.
func (ls *lanes) moveTo(label float64) {
	ls.density = 0
	for class := range ls.byClass {
		if l := &ls.byClass[class]; l.serving {
			l.passed, l.serving = label, false
		}
	}
}

// logLanes ends a period: it settles each lane and accounts for its queue.
func (r *Run) logLanes(w *worker, in *inlet, outlets []outlet, start, end float64) {
	ls := in.lanes
	r.nextPlatoon(w, in)
	// Counts and labels round differently; a queue of that size is none.
	cleared := in.arrived-in.passed <= 1e-14*in.arrived
	for cleared && ls.density > 0 {
		ls.moveTo(ls.to)
		r.nextPlatoon(w, in)
	}
	r.settlePlatoon(in)
	queue := 0.0
	for class := range ls.byClass {
		queue += r.waiting(in, class)
	}
	part := r.queuedPart(in, outlets, queue)
	for class := range ls.byClass {
		l, waiting := &ls.byClass[class], r.waiting(in, class)
		l.log.delay += (l.queue + waiting) / 2 * part * (end - start)
		l.log.note(l.before, queuePoint{end, l.arrived, l.passed}, part)
		l.queue = waiting
	}
	in.noteClearing(start+part*(end-start), part)
	in.queue = queue
}

// logOf returns the queue log of one class at an inlet.
func (in *inlet) logOf(class int) *queueLog {
	if in.lanes == nil {
		return &in.log
	}
	return &in.lanes.byClass[class].log
}
