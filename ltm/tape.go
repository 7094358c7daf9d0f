package ltm

import "github.com/linkwave/linkwave/internal/kernel"

// A tape holds the state after each step of a block. With it a caller can see
// every step, while junctions still take whole blocks at once.
type tape struct {
	start  int // the run's steps before the block
	frames []frame
}

// A frame is the part of one step's state that the rings do not keep.
type frame struct {
	exits   []exitState // by inlet
	entered []float64   // by outlet
}

type exitState struct{ passed, queue, delay float64 }

// canTape says whether frames and rings hold all that Read and Census need.
func (r *Run) canTape() bool {
	for link := range r.plan.usedLinks {
		if r.plan.solved[link] {
			return false
		}
	}
	return r.classLanes == 0
}

func (r *Run) newTape() *tape {
	t := &tape{frames: make([]frame, r.plan.block)}
	for i := range t.frames {
		t.frames[i] = frame{make([]exitState, len(r.inlets)), make([]float64, len(r.outlets))}
	}
	return t
}

// frameAfter returns the frame for when the run has taken some steps.
func (t *tape) frameAfter(steps int) *frame { return &t.frames[steps-t.start-1] }

// tapeStep copies a junction's state once it has taken some of its own steps.
func (r *Run) tapeStep(j *node, steps int) {
	if steps&(1<<j.level-1) != 0 {
		return
	}
	f := r.taping.frameAfter(steps >> j.level)
	for at := j.inlets.from; at < j.inlets.to; at++ {
		f.exits[at] = r.inlets[at].state()
	}
	for at := j.outlets.from; at < j.outlets.to; at++ {
		f.entered[at] = r.outlets[at].entered
	}
}

// tapeSprint copies the strips of a sprint.
func (r *Run) tapeSprint(j *node, passed, entered []strip, step, count int) {
	inlets := within(r.inlets, j.inlets)
	for k := 1; k <= count; k++ {
		f := r.taping.frameAfter(step + k)
		exits, entries := within(f.exits, j.inlets), within(f.entered, j.outlets)
		for i := range exits {
			if exits[i] = inlets[i].state(); i < len(passed) {
				exits[i].passed = passed[i][k]
			}
		}
		for i := range entries {
			entries[i] = entered[i][k]
		}
	}
}

func (in *inlet) state() exitState { return exitState{in.passed, in.queue, in.log.delay} }

// exitState returns an inlet's state at the step being shown, without classes.
func (r *Run) exitState(at int32) exitState {
	if r.shown != nil {
		return r.shown.exits[at]
	}
	return r.inlets[at].state()
}

// entered returns an outlet's count at the step being shown.
func (r *Run) entered(at int32) float64 {
	if r.shown != nil {
		return r.shown.entered[at]
	}
	return r.outlets[at].entered
}

// readTapedCounts is a tight form of ReadClass for the fields that are streamed most.
func (r *Run) readTapedCounts(dst []float64, f Field, links []int) {
	exits, entered, outletOf, inletOf, initial := r.shown.exits, r.shown.entered, r.outletOf, r.inletOf, r.initial
	for i := range dst {
		link := i
		if links != nil {
			link = links[i]
		}
		switch outlet, inlet := outletOf[link], inletOf[link]; {
		case outlet == none:
			dst[i] = 0
		case f == CumulativeIn || inlet == none:
			dst[i] = entered[outlet] - initial[link]
		default:
			dst[i] = exits[inlet].passed
		}
	}
}

// tapedCensus is a tight form of classCensus.
func (r *Run) tapedCensus() Census {
	exits, entered := r.shown.exits, r.shown.entered
	var initial, departed, waiting, enRoute, arrived, queued float64
	for _, at := range r.origins {
		departed, waiting = departed+(exits[at].passed+exits[at].queue), waiting+exits[at].queue
	}
	for _, ends := range r.links {
		start, exit := r.initial[ends.link], &exits[ends.inlet]
		initial, queued = initial+start, queued+exit.queue
		enRoute += greater(0, start+(entered[ends.outlet]-start)-exit.passed)
	}
	for _, at := range r.destinations {
		arrived += entered[at]
	}
	return Census{initial, departed, waiting, enRoute, arrived, queued}
}

// play visits the taped steps that are multiples of every.
func (r *Run) play(every int, visit func() error) error {
	end := r.steps
	defer func() { r.steps, r.shown = end, nil }()
	for steps := (r.taping.start/every + 1) * every; steps <= end; steps += every {
		r.steps, r.shown = steps, r.taping.frameAfter(steps)
		kernel.Prefetch(r.shown.exits) // other threads wrote much of it
		kernel.Prefetch(r.shown.entered)
		if err := visit(); err != nil {
			return err
		}
	}
	return nil
}
