package ltm

import (
	"math"
	"slices"

	"github.com/linkwave/linkwave/junction"
	"github.com/linkwave/linkwave/ltm/internal/times"
)

// noise is a number of vehicles below which a queue delays nobody.
const noise = times.Noise

// asideTime is the time for which the room aside of the smallest turn holds its
// approach's capacity: about one vehicle for each lane.
const asideTime = 2 // s

// solve finds a junction's flows for one round, in vehicles a second.
func (r *Run) solve(w *worker, j *steppedJunction, timeLeft float64, exact bool) {
	p := &w.problem
	p.Demand, p.Priority, p.Movements = p.Demand[:0], p.Priority[:0], p.Movements[:0]
	for i := range j.outlets {
		j.outlets[i].load = 0
	}
	for i := range j.approaches {
		r.pose(p, j, &j.approaches[i], timeLeft, exact)
	}
	p.Supply = p.Supply[:0]
	for i := range j.outlets {
		o := &j.outlets[i]
		supply, _ := o.supply(timeLeft)
		if supply > 0 && (o.load-supply)*timeLeft <= dust(o.entered) {
			supply = math.Inf(1)
		}
		p.Supply = append(p.Supply, supply)
	}
	// Vehicles aside share their approach's capacity with its head. That seldom binds, so
	// it is first left out, wherever a full outlet bounds them.
	for i := range j.approaches {
		a := &j.approaches[i]
		for k := 0; a.posed != none && k < len(a.movements); k++ {
			m := &p.Movements[a.posed+k]
			if math.IsInf(m.Aside, 1) && !slices.ContainsFunc(m.Outlets, func(o int) bool { return !math.IsInf(p.Supply[o], 1) }) {
				a.shareCapacity(p)
				break
			}
		}
	}
	for again := true; again; {
		w.solver.Solve(p)
		again = false
		for i := range j.approaches {
			if a := &j.approaches[i]; a.overflows(w) {
				a.shareCapacity(p)
				again = true
			}
		}
	}
}

// pose adds an approach to the junction's problem.
func (r *Run) pose(p *junction.MinorProblem, j *steppedJunction, a *approach, timeLeft float64, exact bool) {
	a.limit, a.posed = a.discharge(timeLeft), none
	demand, _ := a.demand(timeLeft, exact)
	aside := a.gather()
	p.Demand, p.Priority = append(p.Demand, demand), append(p.Priority, a.claim())
	if a.limit == 0 || demand == 0 && aside == 0 && r.tape == nil {
		return
	}
	a.posed = len(p.Movements)
	for k := range a.movements {
		m := &a.movements[k]
		posed := junction.Movement{Inlet: len(p.Demand) - 1, Outlets: m.passed(), Share: m.share}
		if m.aside > noise && exact {
			posed.Aside = math.Inf(1) // they go as fast as they can, until none is left
		} else if m.aside > 0 {
			posed.Aside = m.aside / timeLeft
		}
		if m.thin < p.MinorShare || m.aside > 0 {
			posed.Room = (a.roomAside(m, p.MinorShare) - m.aside) / timeLeft
		}
		for _, o := range posed.Outlets {
			j.outlets[o].load += demand*m.share + posed.Aside
		}
		p.Movements = append(p.Movements, posed)
	}
}

// gather adds up the turns of each movement, and returns the vehicles aside.
func (a *approach) gather() (aside float64) {
	for k := range a.movements {
		m := &a.movements[k]
		m.share, m.thin, m.aside, m.reached, m.left = 0, 0, 0, 0, 0
	}
	for k := range a.queues {
		q := &a.queues[k]
		for i := range q.turns {
			t := &q.turns[i]
			m := &a.movements[t.movement]
			m.share, m.thin = m.share+q.weight*t.share, m.thin+q.weight*t.thin
			m.reached, m.left, m.aside = m.reached+t.reached, m.left+t.left, m.aside+(t.reached-t.left)
			aside += t.reached - t.left
		}
	}
	return aside
}

// roomAside is 2 s x capacity x (1 - share / m) for a turn with a share under m.
func (a *approach) roomAside(m *movement, minorShare float64) float64 {
	if m.thin >= minorShare {
		return 0
	}
	return asideTime * a.capacity * (1 - m.thin/minorShare)
}

// claim is an approach's priority. A connector's capacity is often a placeholder that would
// win every merge, so it has that of the roads that its head vehicles take.
func (a *approach) claim() float64 {
	if !a.connector {
		return a.priority
	}
	headway := 0.0
	for k := range a.movements {
		headway += a.movements[k].share / a.movements[k].roadway
	}
	if headway == 0 {
		return a.priority
	}
	return 1 / headway
}

// overflows says whether the vehicles aside take an approach above its limit.
func (a *approach) overflows(w *worker) bool {
	if a.posed == none || a.sharesCapacity(&w.problem) {
		return false
	}
	flow, anyAside := 0.0, false
	for k := range a.movements {
		flow, anyAside = flow+w.solver.Passed[a.posed+k], anyAside || a.movements[k].aside > noise
	}
	return anyAside && flow > a.limit*(1+1e-12)
}

func (a *approach) sharesCapacity(p *junction.MinorProblem) bool {
	return len(p.Movements[a.posed].Outlets) == len(a.movements[0].outlets)
}

// shareCapacity makes an approach's limit an outlet that all its movements pass.
func (a *approach) shareCapacity(p *junction.MinorProblem) {
	for k := range a.movements {
		outlets := a.movements[k].outlets
		outlets[len(outlets)-1], p.Movements[a.posed+k].Outlets = len(p.Supply), outlets
	}
	p.Supply = append(p.Supply, a.limit)
}
