package ltm

import (
	"slices"

	"github.com/linkwave/linkwave/junction"
)

// A worker is one thread's working space.
type worker struct {
	stock
	strips  []strip
	solver  junction.Solver
	problem junction.Problem
	flows   []float64
	_       [64]byte // keeps workers on separate cache lines
}

// resolve settles a period [start, end] in which the inlets' targets may not fit
// the outlets. It lowers the targets and flows to what passes, and logs the queues.
func (r *Run) resolve(w *worker, inlets []inlet, outlets []outlet, start, end float64) {
	for i := range inlets {
		inlets[i].before = inlets[i].passed
	}
	fits := !r.routes.network.mixed // lanes claim nothing in advance
	for i := range outlets {
		fits = fits && outlets[i].flow <= outlets[i].supply()
	}
	if !fits {
		r.share(w, inlets, outlets)
	}
	for i := range inlets {
		if in := &inlets[i]; in.lanes != nil {
			r.logLanes(w, in, outlets, start, end)
		} else if in.queue > 0 || in.arrived > in.target {
			r.logQueue(in, outlets, start, end)
		}
	}
}

// share divides scarce supply. To keep order, it solves with the shares of the
// vehicles at the head of each inlet, moves until one head runs out, and solves
// again for what is left.
func (r *Run) share(w *worker, inlets []inlet, outlets []outlet) {
	p := &w.problem
	p.Supply, p.Priority = p.Supply[:0], p.Priority[:0]
	for i := range outlets {
		outlets[i].flow = 0
		p.Supply = append(p.Supply, outlets[i].supply())
	}
	for i := range inlets {
		p.Priority = append(p.Priority, inlets[i].priority)
	}
	w.flows = slices.Grow(w.flows[:0], len(inlets))[:len(inlets)]
	for first := 0; first != none; {
		r.pose(w, p, inlets)
		w.solver.Solve(w.flows, p)
		var part float64
		first, part = firstToRunOut(inlets, w.flows)
		for i := range inlets {
			in, flow := &inlets[i], w.flows[i]
			switch {
			case i == first:
				r.pass(in, in.headEnd, outlets, p.Supply)
			case first == none && flow == p.Demand[i]:
				r.pass(in, lesser(in.target, in.headEnd), outlets, p.Supply)
			default:
				r.pass(in, min(in.passed+part*flow, in.target, in.headEnd), outlets, p.Supply)
			}
		}
	}
	for i := range inlets {
		inlets[i].target = inlets[i].passed
	}
}

// pose fills in the demands and the turn shares of the inlets' heads.
func (r *Run) pose(w *worker, p *junction.Problem, inlets []inlet) {
	p.Demand, p.Turns = p.Demand[:0], p.Turns[:0]
	for i := range inlets {
		in := &inlets[i]
		for in.target > in.passed && in.passed >= in.headEnd {
			if in.lanes != nil {
				r.nextPlatoon(w, in)
			} else {
				r.nextCohort(w, in)
			}
		}
		p.Demand = append(p.Demand, in.target-in.passed)
		if in.target <= in.passed {
			continue
		}
		for _, a := range within(r.arcs, in.arcs) {
			if a.Share > 0 {
				p.Turns = append(p.Turns, junction.Turn{Inlet: i, Outlet: int(a.Outlet), Share: a.Share})
			}
		}
	}
}

// firstToRunOut returns the inlet whose head ends first at these flows, and the
// part of the flows that has passed by then; or none and 1.
func firstToRunOut(inlets []inlet, flows []float64) (first int, part float64) {
	first, part = none, 1
	for i := range inlets {
		if left := inlets[i].headEnd - inlets[i].passed; flows[i] > 0 && left < part*flows[i] {
			first, part = i, left/flows[i]
		}
	}
	return first, part
}

// pass moves an inlet's head vehicles through the junction, up to a count.
func (r *Run) pass(in *inlet, count float64, outlets []outlet, supply []float64) {
	amount := count - in.passed
	if amount <= 0 {
		return
	}
	in.passed = count
	for _, a := range within(r.arcs, in.arcs) {
		out, flow := &outlets[a.Outlet], amount*a.Share
		out.flow += flow
		if supply[a.Outlet] -= flow; supply[a.Outlet] < 0 {
			supply[a.Outlet] = 0
		}
		if in.lanes != nil {
			out.byClass[r.turns[in.turns.from+a.Turn].class] += flow
		}
	}
}
