package ltm

import "github.com/linkwave/linkwave/ltm/internal/kernel"

// A tape holds the state after each step of a block. With it a caller can see
// every step, while junctions still take whole blocks at once.
type tape struct {
	frames []frame // by step, round and round
	calm   []int   // by junction: frames written since its queues last changed
}

// A frame is the part of one step's state that the rings do not keep.
type frame struct {
	passed, queue, delay []float64 // by inlet
	entered              []float64 // by outlet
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
	t := &tape{frames: make([]frame, r.plan.block), calm: make([]int, len(r.nodes))}
	byInlet := func() []float64 { return make([]float64, len(r.inlets)) }
	for i := range t.frames {
		t.frames[i] = frame{byInlet(), byInlet(), byInlet(), make([]float64, len(r.outlets))}
	}
	return t
}

// frameAfter returns the frame for when the run has taken some steps.
func (t *tape) frameAfter(steps int) *frame { return &t.frames[steps%len(t.frames)] }

// tapeStep copies a junction's state once it has taken some of its own steps.
func (r *Run) tapeStep(j *node, steps int) {
	if j.hindered {
		r.taping.calm[j.index] = 0
	}
	if steps&(1<<j.level-1) != 0 {
		return
	}
	f := r.tapeQueues(j, steps>>j.level)
	for at := j.inlets.from; at < j.inlets.to; at++ {
		f.passed[at] = r.inlets[at].passed
	}
	for at := j.outlets.from; at < j.outlets.to; at++ {
		f.entered[at] = r.outlets[at].entered
	}
}

// tapeQueues writes a junction's queues to a frame, unless all frames have them.
func (r *Run) tapeQueues(j *node, steps int) *frame {
	f, calm := r.taping.frameAfter(steps), &r.taping.calm[j.index]
	if *calm < len(r.taping.frames) {
		for at := j.inlets.from; at < j.inlets.to; at++ {
			f.queue[at], f.delay[at] = r.inlets[at].queue, r.inlets[at].log.delay
		}
		*calm++
	}
	return f
}

// tapeSprint copies the strips of a sprint.
func (r *Run) tapeSprint(j *node, passed, entered []strip, step, count int) {
	retired := r.inlets[j.live.to:j.inlets.to]
	for k := 1; k <= count; k++ {
		f := r.tapeQueues(j, step+k)
		exits, entries := within(f.passed, j.inlets), within(f.entered, j.outlets)
		for i := range passed {
			exits[i] = passed[i][k]
		}
		for i := range retired {
			exits[len(passed)+i] = retired[i].passed
		}
		for i := range entries {
			entries[i] = entered[i][k]
		}
	}
}

// exitState returns an inlet's state at the step being shown, without classes.
func (r *Run) exitState(at int32) exitState {
	if f := r.shown; f != nil {
		return exitState{f.passed[at], f.queue[at], f.delay[at]}
	}
	in := &r.inlets[at]
	return exitState{in.passed, in.queue, in.log.delay}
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
	passed, entered, outletOf, inletOf, initial := r.shown.passed, r.shown.entered, r.outletOf, r.inletOf, r.initial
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
			dst[i] = passed[inlet]
		}
	}
}

// tapedCensus is a tight form of classCensus.
func (r *Run) tapedCensus() Census {
	passed, queue, entered := r.shown.passed, r.shown.queue, r.shown.entered
	var initial, departed, waiting, enRoute, arrived, queued float64
	for _, at := range r.origins {
		departed, waiting = departed+(passed[at]+queue[at]), waiting+queue[at]
	}
	for _, ends := range r.links {
		start := r.initial[ends.link]
		initial, queued = initial+start, queued+queue[ends.inlet]
		enRoute += greater(0, start+(entered[ends.outlet]-start)-passed[ends.inlet])
	}
	for _, at := range r.destinations {
		arrived += entered[at]
	}
	return Census{initial, departed, waiting, enRoute, arrived, queued}
}

// play visits the taped steps after start that are multiples of every.
func (r *Run) play(start, every int, visit func() error) error {
	end := r.steps
	defer func() { r.steps, r.shown = end, nil }()
	for steps := (start/every + 1) * every; steps <= end; steps += every {
		r.steps, r.shown = steps, r.taping.frameAfter(steps)
		kernel.Prefetch(r.shown.passed) // other threads wrote much of it
		kernel.Prefetch(r.shown.entered)
		if err := visit(); err != nil {
			return err
		}
	}
	return nil
}
