package ltm

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"

	"github.com/linkwave/linkwave/junction"
)

// A Run is one loading of a route set. It is not safe for concurrent use.
type Run struct {
	fixed

	steps     int
	nodes     []node
	inlets    []inlet  // node after node
	outlets   []outlet // node after node
	arcs      []arc    // inlet after inlet
	turns     []turn   // inlet after inlet
	history   []float64
	eras      []era
	interval  float64 // of the demand
	intervals int
	demandEnd float64
	gridlock  *Gridlock
	crew      *crew

	tape   *tape  // made when first needed
	taping *tape  // the tape, while steps are written to it
	shown  *frame // the past step that a visitor sees
}

// fixed is the part of a run that never changes, which its clones share.
type fixed struct {
	routes       *Routes
	options      Options
	plan         *plan
	inletOf      []int32    // by carrier; none where no route comes
	outletOf     []int32    // by link; none where no route comes
	lists        []int32    // outlet after outlet, so that closing cohorts reads it in order
	links        []linkEnds // of the links that carry vehicles
	origins      []int32    // their inlets
	initial      []float64  // by link: passenger cars at time 0
	destinations []int32    // the outlets where trips end
	recorded     []bool     // by link
	bottlenecks  []Bottleneck
	prefetching  bool
	classLanes   int     // on each link; 0 without mixed traffic
	weight       float64 // link ends updated in one step
}

// Start checks the input and returns a run at time 0. It keeps none of the
// input's slices.
func Start(routes *Routes, in Input) (*Run, error) {
	if err := in.check(routes); err != nil {
		return nil, err
	}
	r := &Run{fixed: fixed{routes: routes, options: in.Options, plan: newPlan(routes, &in)}}
	r.options.Record = nil
	if r.options.Threads == 0 {
		r.options.Threads = runtime.GOMAXPROCS(0)
	}
	for _, b := range in.Controls.Bottlenecks {
		b.Path = slices.Clone(b.Path)
		r.bottlenecks = append(r.bottlenecks, b)
	}
	if routes.network.mixed {
		r.classLanes = routes.network.Classes()
	}
	for i := range r.plan.sites {
		r.weight += r.plan.sites[i].weight()
	}
	r.prefetching = routes.Commodities()+20*len(routes.layout.turns) > leastToPrefetch
	r.crew = newCrew(r)
	if err := r.build(&in); err != nil {
		return nil, err
	}
	if err := errors.Join(r.SetControls(in.Controls), r.SetDemand(in.Demand)); err != nil {
		return nil, err
	}
	return r, nil
}

// check covers all but the demand.
func (in *Input) check(routes *Routes) error {
	var faults faultList
	n, options := routes.network, faults.about("options", 0)
	options.positive("time_step_s", in.Options.Step)
	options.notNegative("cohort_span_s", in.Options.CohortSpan)
	options.notNegative("threads", float64(in.Options.Threads))
	if model := in.Options.Junction; model != junction.General && model != junction.CriticalLevel {
		options("junction_model", fmt.Sprintf("there is no model %d", model))
	}
	for _, link := range in.Options.Record {
		n.checkLink(link, options)
	}
	in.Controls.check(n, &faults)
	seen := map[int]bool{}
	for i, state := range in.Initial {
		report := faults.about("initial link", i)
		if !n.checkLink(state.Link, report) {
			continue
		}
		checkOnce(seen, state.Link, report)
		state.Check(n.links[state.Link], report)
		for _, s := range state.Shares {
			if s.Route < 0 || s.Route >= routes.Len() ||
				!n.roads[state.Link].point && routes.suffixes.onLink(s.Route, state.Link, s.Pass) == none {
				report("routes", fmt.Sprintf("route %d makes no pass %d over link %d", s.Route, s.Pass, state.Link))
			}
		}
	}
	return faults.err()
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
// It is much quicker than advancing a few steps at a time. The visitor may call
// Steps, Time, Census, Read and ReadClass, and nothing else. After an error from it,
// the run may stand a few steps past that visit.
func (r *Run) AdvanceEach(ctx context.Context, steps, every int, visit func() error) error {
	if every < 1 {
		return fmt.Errorf("ltm: cannot visit every %d steps", every)
	}
	block, checkEvery := r.plan.block, r.gridlockPeriod()
	if every < block && steps > every && r.canTape() {
		if r.tape == nil {
			r.tape = r.newTape()
		}
		r.taping = r.tape
		clear(r.tape.calm)
		defer func() { r.taping = nil }()
	}
	defer r.crew.hire(steps)()
	for end := r.steps + steps; r.steps < end; {
		err := ctx.Err()
		if err != nil {
			return err
		}
		// Blocks end at multiples of their length, which the cohort periods rely on.
		start, next := r.steps, min(end, (r.steps/block+1)*block)
		if r.taping == nil {
			next = min(next, (r.steps/every+1)*every)
		}
		r.crew.run(start, next)
		if r.steps = next; next%checkEvery == 0 {
			r.findGridlock()
		}
		if r.taping != nil {
			err = r.play(start, every, visit)
		} else if next%every == 0 {
			err = visit()
		}
		if err != nil {
			return err
		}
	}
	return nil
}
