package junction

import (
	"iter"
	"math"
	"slices"
)

// A Movement is the part of an inlet's traffic that takes one way through a junction.
type Movement struct {
	Inlet   int
	Outlets []int   // that it passes, each at most once
	Share   float64 // of the vehicles at the inlet's head
	// Aside is what those who wait aside want besides. It may be infinite, if one of
	// the outlets is finite.
	Aside float64
	// Room is how many more may step aside. It is negative where too many have.
	Room float64
}

// A MinorProblem is one junction at one moment under the minor-turn rule. All
// amounts are in one unit, as in Problem.
type MinorProblem struct {
	Demand    []float64 // by inlet, finite and not negative
	Priority  []float64 // by inlet, positive
	Supply    []float64 // by outlet, not negative, possibly infinite
	Movements []Movement
	// MinorShare is the least share with which a movement claims a full outlet. At 0,
	// with nothing aside and no room, the rule is the strict one of Solver.
	MinorShare float64
}

// A MinorSolver solves the general model with minor turns, whose flows are continuous
// in the shares. A full outlet is shared in proportion to priority x max(share,
// MinorShare), and no movement gets more than it wants. What a movement does not get
// steps aside, and its inlet slows only when there is no room left.
//
// It holds working space, so that solving again allocates nothing. It is not safe for
// concurrent use.
type MinorSolver struct {
	Model Model

	// The solution, which the next Solve overwrites.
	Sent   []float64 // by inlet: what passes its head
	Passed []float64 // by movement: what enters its outlets
	HeldBy []int     // by inlet: the movement that slows it, or -1
	Full   []int     // by movement: the outlet that gives it less than it could use, or -1

	demand    []float64 // by inlet
	claim     []float64 // by movement
	level     []float64 // by outlet: what it gives for each unit of claim
	load      []float64 // by outlet
	allowance []float64 // by movement
	contested []int     // outlets
	crossing  []int     // the movements through the outlet being filled
	sent      []sloped  // by inlet, at the level being tried

	// With these, filling an outlet costs only as much as the inlets that use it.
	from, through lists // movements by inlet, and by outlet
}

// lists are many lists of numbers in one array.
type lists struct {
	first []int32 // by list: 1 + its first entry, or 0
	nodes []node
}

type node struct{ item, next int32 }

func (l *lists) reset(count int) {
	l.first, l.nodes = resized(l.first, count), l.nodes[:0]
	clear(l.first)
}

func (l *lists) prepend(list, item int) {
	l.nodes = append(l.nodes, node{int32(item), l.first[list]})
	l.first[list] = int32(len(l.nodes))
}

func (l *lists) items(list int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for at := l.first[list]; at > 0 && yield(int(l.nodes[at-1].item)); {
			at = l.nodes[at-1].next
		}
	}
}

// A sloped is a piecewise linear function of a level: its value, and its slope above.
type sloped struct{ value, slope float64 }

func (a sloped) least(b sloped) sloped {
	if b.value < a.value || b.value == a.value && b.slope < a.slope {
		return b
	}
	return a
}

const (
	// tie is the relative excess over a supply that is taken for rounding. It keeps a
	// road that runs exactly at capacity free.
	tie = 1 + 1e-11
	// leastClaim lets vehicles aside leave under the strict rule, where a movement
	// without a share has no claim.
	leastClaim = 1e-6
	// extraSweeps are allowed beyond the one for each outlet that the strict rule needs.
	extraSweeps = 40
)

// Solve finds the flows.
//
// Each full outlet has a level, and gives a movement up to level x claim. The levels
// are found one at a time, each filling its outlet given the others, until none moves.
func (s *MinorSolver) Solve(p *MinorProblem) {
	s.demand = append(s.demand[:0], p.Demand...)
	s.solveGeneral(p)
	if s.Model != CriticalLevel {
		return
	}
	critical := math.Inf(1)
	for i, movement := range s.HeldBy {
		if movement >= 0 {
			critical = min(critical, s.Sent[i]/p.Priority[i])
		}
	}
	if critical < math.Inf(1) {
		for i := range s.demand {
			s.demand[i] = min(s.demand[i], critical*p.Priority[i])
		}
		s.solveGeneral(p)
	}
}

func resized[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

func (s *MinorSolver) solveGeneral(p *MinorProblem) {
	s.prepare(p)
	settled := false
	for sweep := 0; !settled && sweep < len(s.contested)+extraSweeps; sweep++ {
		settled = true
		for _, o := range s.contested {
			before := s.level[o]
			s.level[o] = s.fill(p, o)
			const converged = 1e-14
			if s.level[o] != before && !(math.Abs(s.level[o]-before) <= converged*min(before, s.level[o])) {
				settled = len(s.contested) == 1
			}
		}
	}
	s.slowInlets(p)
	for t := range p.Movements {
		m := &p.Movements[t]
		s.Passed[t] = s.Sent[m.Inlet]*m.Share + m.Aside
		if s.allowance[t] <= s.Passed[t] || s.HeldBy[m.Inlet] == t {
			s.Passed[t] = min(s.Passed[t], s.allowance[t])
		} else {
			s.Full[t] = -1
		}
	}
	if !settled {
		s.trim(p)
	}
}

// prepare finds the claims, and the outlets that full demands would fill.
func (s *MinorSolver) prepare(p *MinorProblem) {
	inlets, outlets, movements := len(p.Demand), len(p.Supply), len(p.Movements)
	s.Sent, s.HeldBy, s.sent = resized(s.Sent, inlets), resized(s.HeldBy, inlets), resized(s.sent, inlets)
	s.Passed, s.Full = resized(s.Passed, movements), resized(s.Full, movements)
	s.claim, s.allowance = resized(s.claim, movements), resized(s.allowance, movements)
	s.level, s.load = resized(s.level, outlets), resized(s.load, outlets)
	clear(s.load)
	for t := range p.Movements {
		m := &p.Movements[t]
		s.claim[t] = p.Priority[m.Inlet] * p.claimedShare(m)
		want := s.demand[m.Inlet]*m.Share + m.Aside
		for _, o := range m.Outlets {
			s.load[o] += want
		}
	}
	s.contested = s.contested[:0]
	for o, supply := range p.Supply {
		s.level[o] = math.Inf(1)
		if supply == 0 {
			s.level[o] = 0
		} else if s.load[o] > supply*tie {
			s.contested = append(s.contested, o)
		}
	}
	if len(s.contested) == 0 {
		return
	}
	s.from.reset(inlets)
	s.through.reset(outlets)
	for t := movements - 1; t >= 0; t-- {
		s.from.prepend(p.Movements[t].Inlet, t)
		for _, o := range p.Movements[t].Outlets {
			s.through.prepend(o, t)
		}
	}
}

func (p *MinorProblem) claimedShare(m *Movement) float64 {
	switch {
	case m.Aside > 0 || m.Share == 0:
		return max(m.Share, p.MinorShare, leastClaim)
	case m.Share > p.MinorShare:
		return m.Share
	}
	return p.MinorShare
}

// slowInlets finds each movement's allowance and each inlet's flow at the present levels.
func (s *MinorSolver) slowInlets(p *MinorProblem) {
	for i, demand := range s.demand {
		s.Sent[i], s.HeldBy[i] = demand, -1
	}
	for t := range p.Movements {
		s.allow(p, t)
	}
}

// allow finds a movement's allowance, and slows its inlet to it.
func (s *MinorSolver) allow(p *MinorProblem, t int) {
	m, level, full := &p.Movements[t], math.Inf(1), -1
	for _, o := range m.Outlets {
		if s.level[o] < level {
			level, full = s.level[o], o
		}
	}
	s.allowance[t], s.Full[t] = level, full
	if full < 0 {
		return
	}
	s.allowance[t] = level * s.claim[t]
	if most := s.allowance[t] + m.Room; m.Share > 0 && most < s.Sent[m.Inlet]*m.Share {
		s.Sent[m.Inlet], s.HeldBy[m.Inlet] = max(0, most/m.Share), t
	}
}

// fill returns the level at which an outlet is just full, given the other levels.
func (s *MinorSolver) fill(p *MinorProblem, outlet int) float64 {
	s.level[outlet], s.crossing = math.Inf(1), s.crossing[:0]
	supply, want, inlet := p.Supply[outlet], 0.0, -1
	for t := range s.through.items(outlet) {
		m := &p.Movements[t]
		if m.Inlet != inlet {
			inlet, s.Sent[m.Inlet] = m.Inlet, s.demand[m.Inlet]
			for other := range s.from.items(inlet) {
				s.allow(p, other)
			}
		}
		if own := min(s.allowance[t], s.Sent[inlet]*m.Share+m.Aside); own > 0 {
			s.crossing, want = append(s.crossing, t), want+own
		}
	}
	if want <= supply*tie {
		return math.Inf(1)
	}
	// Newton's method ends in a few steps on a piecewise linear function. The bracket
	// guards it at the convex corners that negative room makes.
	level, low, high := 0.0, 0.0, math.Inf(1)
	for range len(s.crossing) + 100 {
		flow := s.flowAt(p, level)
		if math.Abs(flow.value-supply) <= 4e-16*supply {
			break
		}
		if flow.value < supply {
			low = level
		} else {
			high = level
		}
		next := level + (supply-flow.value)/flow.slope
		if math.Abs(next-level) <= 1e-15*level {
			break
		}
		if !(next > low && next < high) {
			next = min((low+high)/2, 2*low+supply)
		}
		level = next
	}
	return level
}

// flowAt returns what enters the outlet being filled at a level.
func (s *MinorSolver) flowAt(p *MinorProblem, level float64) (flow sloped) {
	for _, t := range s.crossing {
		i := p.Movements[t].Inlet
		s.sent[i] = sloped{value: s.Sent[i]}
	}
	for _, t := range s.crossing {
		if m := &p.Movements[t]; m.Share > 0 {
			most := sloped{(level*s.claim[t] + m.Room) / m.Share, s.claim[t] / m.Share}
			if most.value < 0 {
				most = sloped{}
			}
			s.sent[m.Inlet] = s.sent[m.Inlet].least(most)
		}
	}
	for _, t := range s.crossing {
		m := &p.Movements[t]
		sent := s.sent[m.Inlet]
		passed := sloped{level * s.claim[t], s.claim[t]}.
			least(sloped{value: s.allowance[t]}).
			least(sloped{sent.value*m.Share + m.Aside, sent.slope * m.Share})
		flow.value, flow.slope = flow.value+passed.value, flow.slope+passed.slope
	}
	return flow
}

// trim keeps flows within the supplies when the levels have not settled. What is
// cut steps aside.
func (s *MinorSolver) trim(p *MinorProblem) {
	clear(s.load)
	for t := range p.Movements {
		for _, o := range p.Movements[t].Outlets {
			s.load[o] += s.Passed[t]
		}
	}
	for t := range p.Movements {
		part := 1.0
		for _, o := range p.Movements[t].Outlets {
			if s.load[o] > p.Supply[o]*tie {
				part = min(part, p.Supply[o]/s.load[o])
			}
		}
		s.Passed[t] *= part
	}
}
