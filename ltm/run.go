package ltm

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/linkwave/linkwave/internal/quantity"
	"github.com/linkwave/linkwave/ltm/internal/demand"
	"github.com/linkwave/linkwave/ltm/internal/gates"
	"github.com/linkwave/linkwave/ltm/internal/routes"
)

// A Run is one loading of a route set. It is not safe for concurrent use.
type Run struct {
	fixed

	steps        int
	demand       *demand.Table
	book         gates.Book
	drops        map[int32]*CapacityDrop
	appointments []appointment // the next is last
	bounds       bounds
	chosen       []int32 // junctions to be stepped

	junctions   []*steppedJunction // by junction; nil where it is a pure delay
	stepped     []*steppedJunction
	queues      []*queue // by queue of the route set; nil likewise
	sources     []*queue // those that are not nil, oldest first
	newestLeg   []legRef // by turn
	turnIndex   []int32  // by stepped turn: its place in its queue
	outletIndex []int32  // by link with a stepped entry: its place in its junction
	interiors   map[int32]*interior
	curves      map[int32]*curves

	busiest struct{ seen, approaches, link int } // of the first so many stepped junctions

	gridlock *Gridlock
	suspects []suspect
	overlaps []int
	gauges   gauges
	driven   []float64 // see drivingTimes
	drivenAt int       // 1 + the step that driven is for
	tape     *tape     // nil unless derivatives are taken

	schedule   schedule
	workers    []worker
	job        func(w *worker, task int) // that the crew does in place of a step
	forgetting func(w *worker, i int)    // made once, so that a step allocates nothing
	advancing  bool
}

// fixed is the part of a run that never changes, which its clones share.
type fixed struct {
	routes         *Routes
	network        *Network
	set            *routes.Set
	layout         *layout
	options        Options
	bottlenecks    []Bottleneck
	turnCapacities map[[2]int32]float64
	initial        []float64       // by class: passenger cars at time 0
	arrivals       map[int32]int32 // see arrivalJunctions
	noShortcuts    bool
}

// Start checks the input and returns a run at time 0. It keeps none of the
// input's slices.
func Start(routes *Routes, in Input) (*Run, error) { return start(routes, &in, nil) }

func start(routes *Routes, in *Input, tape *tape) (*Run, error) {
	if err := in.check(routes); err != nil {
		return nil, err
	}
	n, set := routes.network, routes.set
	r := &Run{tape: tape, fixed: fixed{
		routes: routes, network: n, set: set, layout: routes.layoutFor(&in.Controls), options: in.Options,
		turnCapacities: map[[2]int32]float64{}, initial: make([]float64, n.Classes()),
	}}
	r.options.Record, r.options.Threads = nil, threadsOrAll(in.Options.Threads)
	r.hireWorkers()
	r.junctions, r.queues = make([]*steppedJunction, r.layout.Count), make([]*queue, len(set.Queues))
	r.turnIndex, r.outletIndex = make([]int32, len(set.Turns)), make([]int32, n.Len())
	r.bounds = bounds{
		peaks: make([]int64, len(set.Commodities)), loads: make([]int64, len(set.Turns)),
		lastTurns: make([]bool, len(set.Turns)), checked: make([]int32, n.Len()),
	}
	r.demand = demand.NewTable(set, convert(n.classes, func(c Class) float64 { return c.PCE }))
	for _, b := range in.Controls.Bottlenecks {
		b.Path = slices.Clone(b.Path)
		r.bottlenecks = append(r.bottlenecks, b)
	}
	for _, turn := range in.TurnCapacities {
		key := [2]int32{int32(turn.From), int32(turn.To)}
		if capacity, limited := r.turnCapacities[key]; !limited || turn.Capacity < capacity {
			r.turnCapacities[key] = turn.Capacity
		}
	}
	if err := errors.Join(r.SetControls(in.Controls), r.SetDemand(in.Demand)); err != nil {
		return nil, err
	}
	r.addInteriors(in)
	r.startCurves(in.Options.Record)
	r.stepChosen()
	r.placeVehicles(in.Initial)
	r.recordAll()
	return r, nil
}

// SetDemand replaces the departures from now on. Its intervals count from time 0,
// and what it says of the past is ignored. On error nothing changes.
func (r *Run) SetDemand(d Demand) error {
	if err := d.checkShape(r.routes.Len()); err != nil {
		return err
	}
	changed, valid := r.demand.Replace(r.Time(), d.Interval, d.Intervals, d.Rates, r.options.Threads, quantity.Valid)
	if !valid {
		return d.checkRates()
	}
	r.bounds.columns = min(r.bounds.columns, changed)
	for _, q := range r.sources {
		if a := &r.junctions[q.junction].approaches[q.approach]; a.origin {
			q.endDepartures(r.Time(), a.capacity)
		}
	}
	for _, q := range r.sources {
		r.findLabelsAgain(q)
	}
	return nil
}

// Steps returns the number of steps taken.
func (r *Run) Steps() int { return r.steps }

// Time returns the time reached.
func (r *Run) Time() float64 { return float64(r.steps) * r.options.Step }

// Advance takes more steps. If the context ends first, it returns the context's
// error and the run stands at a whole step, from which it can go on.
func (r *Run) Advance(ctx context.Context, steps int) error {
	return r.AdvanceEach(ctx, steps, math.MaxInt32, func() error { return nil })
}

// AdvanceEach is Advance that calls visit whenever Steps reaches a multiple of every.
// The visitor may read the run, but not change or advance it. An error from it ends the call.
func (r *Run) AdvanceEach(ctx context.Context, steps, every int, visit func() error) error {
	if every < 1 {
		return fmt.Errorf("ltm: cannot visit every %d steps", every)
	}
	r.advancing = true
	defer func() {
		r.advancing = false
		r.schedule.crew.Dismiss()
	}()
	for range steps {
		if err := ctx.Err(); err != nil {
			return err
		}
		r.takeStep()
		if r.steps%every != 0 {
			continue
		}
		if err := visit(); err != nil {
			return err
		}
	}
	return nil
}

// takeStep first steps the junctions that may bind in the coming step, and then moves all
// that are stepped. The others need no work.
func (r *Run) takeStep() {
	end := float64(r.steps+1) * r.options.Step
	r.coverDemand(end)
	for n := len(r.appointments); n > 0 && r.appointments[n-1].time+gates.Instant(end) < end; n-- {
		r.choose(r.appointments[n-1].junction)
		r.appointments = r.appointments[:n-1]
	}
	r.stepChosen()
	if r.schedule.stale {
		r.plan()
	}
	r.stepAll()
	r.steps++
	r.hearWorkers()
	r.recordAll()
	r.tidy()
}

// tidy does what is due every so many steps.
func (r *Run) tidy() {
	const checkTime, forgetEvery = 30, 32 // s, steps
	if r.steps%int(min(max(1, math.Round(checkTime/r.options.Step)), 1<<30)) == 0 {
		r.findGridlock()
		r.findOverlaps()
	}
	if r.steps%forgetEvery == 0 && r.tape == nil {
		r.forEach(len(r.stepped), 200*len(r.stepped), r.forgetting)
	}
}
