package junction

import (
	"math"
	"slices"
)

// A Sensitivity holds the derivative of one number by each input of a MinorProblem.
// It also holds working space.
type Sensitivity struct {
	Demand, Priority   []float64 // by inlet
	Supply             []float64 // by outlet
	Share, Aside, Room []float64 // by movement

	level, sent, passed []float64
	full                []int // the outlets whose levels are unknowns
	system              []float64
}

// Differentiate follows Solve under the General model. Given the derivatives of some
// number by Sent and Passed, it writes that number's derivatives by the problem to d.
// Where bounds tie, they go through the one that Solve chose.
//
// The levels solve "what enters a full outlet = its supply", so each such equation
// gets the multiplier that takes the levels out of the derivative.
func (s *MinorSolver) Differentiate(d *Sensitivity, p *MinorProblem, bySent, byPassed []float64) {
	d.full = d.full[:0]
	for t, o := range s.Full {
		if s.binds(p, t) && !slices.Contains(d.full, o) {
			d.full = append(d.full, o)
		}
	}
	n := len(d.full)
	d.system = resized(d.system, n*(n+1)) // a row for each level, a column for each multiplier
	d.sent, d.passed = resized(d.sent, len(p.Demand)), resized(d.passed, len(p.Movements))
	for column := 0; n > 0 && column <= n; column++ {
		if column == n {
			copy(d.sent, bySent)
			copy(d.passed, byPassed)
		} else {
			clear(d.sent)
			clear(d.passed)
			d.weighEntries(p, d.full[column], 1)
		}
		s.goBack(d, p)
		for row, o := range d.full {
			d.system[row*(n+1)+column] = d.level[o]
		}
	}
	eliminate(d.system, n)
	copy(d.sent, bySent)
	copy(d.passed, byPassed)
	for row, o := range d.full {
		d.weighEntries(p, o, -d.system[row*(n+1)+n])
	}
	s.goBack(d, p)
	for row, o := range d.full {
		d.Supply[o] = d.system[row*(n+1)+n]
	}
}

// binds says whether more supply would give a movement more.
func (s *MinorSolver) binds(p *MinorProblem, t int) bool {
	m := &p.Movements[t]
	return s.Full[t] >= 0 && s.demand[m.Inlet]*m.Share+m.Aside > 0
}

func (d *Sensitivity) weighEntries(p *MinorProblem, outlet int, weight float64) {
	for t := range p.Movements {
		if slices.Contains(p.Movements[t].Outlets, outlet) {
			d.passed[t] += weight
		}
	}
}

func zeroed(s []float64, n int) []float64 {
	s = resized(s, n)
	clear(s)
	return s
}

// goBack carries d.sent and d.passed back to the inputs and the levels.
func (s *MinorSolver) goBack(d *Sensitivity, p *MinorProblem) {
	inlets, outlets, movements := len(p.Demand), len(p.Supply), len(p.Movements)
	d.Demand, d.Priority = zeroed(d.Demand, inlets), zeroed(d.Priority, inlets)
	d.Supply, d.level = zeroed(d.Supply, outlets), zeroed(d.level, outlets)
	d.Share, d.Aside, d.Room = zeroed(d.Share, movements), zeroed(d.Aside, movements), zeroed(d.Room, movements)
	allowance := func(t int, weight float64) { // = level x priority x max(share, MinorShare)
		m, o := &p.Movements[t], s.Full[t]
		d.level[o] += weight * s.claim[t]
		d.Priority[m.Inlet] += weight * s.level[o] * p.claimedShare(m)
		if m.Share == p.claimedShare(m) {
			d.Share[t] += weight * s.level[o] * p.Priority[m.Inlet]
		}
	}
	for t := range p.Movements {
		switch m := &p.Movements[t]; {
		case s.Full[t] < 0: // passed = sent x share + aside
			d.sent[m.Inlet] += d.passed[t] * m.Share
			d.Share[t] += d.passed[t] * s.Sent[m.Inlet]
			d.Aside[t] += d.passed[t]
		case s.binds(p, t):
			allowance(t, d.passed[t])
		}
	}
	for i, t := range s.HeldBy {
		if t < 0 {
			d.Demand[i] = d.sent[i]
		} else if m := &p.Movements[t]; s.allowance[t]+m.Room >= 0 { // sent = (allowance + room) / share
			weight := d.sent[i] / m.Share
			allowance(t, weight)
			d.Room[t] += weight
			d.Share[t] -= weight * s.Sent[i]
		}
	}
}

// eliminate solves n equations, given row after row with their right-hand sides, and
// leaves the solution in place of those. An unknown that nothing fixes is zero. There
// are mostly one or two, for which a general library's set-up would cost the most.
func eliminate(system []float64, n int) {
	row := func(i int) []float64 { return system[i*(n+1):][:n+1] }
	for column := range n {
		best := column
		for i := column + 1; i < n; i++ {
			if math.Abs(row(i)[column]) > math.Abs(row(best)[column]) {
				best = i
			}
		}
		pivot, other := row(column), row(best)
		for k := range pivot {
			pivot[k], other[k] = other[k], pivot[k]
		}
		scale := 0.0
		if math.Abs(pivot[column]) > 1e-200 {
			scale = 1 / pivot[column]
		}
		for k := range pivot {
			pivot[k] *= scale
		}
		for i := range n {
			if factor := row(i)[column]; i != column {
				for k, value := range pivot {
					row(i)[k] -= factor * value
				}
			}
		}
	}
}
