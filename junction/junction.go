// Package junction holds node models: demands, supplies and turn shares go in,
// and flows come out. All are first in first out, so an inlet's flow splits over
// its turns by their shares, and all are invariant: raising the demand of an
// inlet that is held back, or a supply that is not used up, changes nothing.
package junction

import "math"

// A Model is a rule for sharing scarce supply.
type Model int

const (
	// General is the node model of Tampère and others (2011). A full outlet holds
	// back only the inlets that want it, and they share it by priority.
	General Model = iota
	// CriticalLevel is Jin's eq. 27: every inlet is held to the same multiple of
	// its priority, so a full outlet also holds back inlets that do not want it.
	CriticalLevel
)

// A Turn takes a share of an inlet's flow from an outlet's supply. An inlet's
// shares add up to 1, or more where its traffic passes several outlets in a row.
type Turn struct {
	Inlet, Outlet int
	Share         float64
}

// A Problem is one junction at one moment. Demand and supply may be rates or
// amounts, in any one unit.
type Problem struct {
	Demand   []float64 // by inlet, finite and not negative
	Priority []float64 // by inlet, positive; usually the capacity
	Supply   []float64 // by outlet, not negative, possibly infinite
	Turns    []Turn
}

// A Solver holds working space, so that solving again allocates nothing. The
// zero value solves the General model. It is not safe for concurrent use.
type Solver struct {
	Model Model

	state []inletState
	left  []float64 // by outlet: supply that settled inlets leave
	claim []float64 // by outlet: sum of priority x share over open inlets
}

type inletState uint8

const (
	open inletState = iota
	settling
	settled
)

// Solve writes each inlet's outflow to flows, which has one entry for each inlet.
//
// Think of a level that rises from zero, with each open inlet sending level x
// priority. An inlet settles when it meets its demand or an outlet fills.
func (s *Solver) Solve(flows []float64, p *Problem) {
	s.left = append(s.left[:0], p.Supply...)
	s.claim = append(s.claim[:0], p.Supply...)
	s.state = s.state[:0]
	remaining := 0
	for i, demand := range p.Demand {
		flows[i] = 0
		if demand > 0 {
			s.state = append(s.state, open)
			remaining++
		} else {
			s.state = append(s.state, settled)
		}
	}
	for remaining > 0 {
		level, outlet := s.tightest(p)
		count := s.markSatisfied(flows, p, level)
		if count == 0 {
			count = s.markHeld(flows, p, level, outlet)
		}
		if count == 0 {
			return // only NaN input leaves an inlet neither satisfied nor held
		}
		if remaining -= count; remaining > 0 {
			s.settle(flows, p)
		}
	}
}

// tightest returns the level at which the first outlet fills, and that outlet.
func (s *Solver) tightest(p *Problem) (level float64, outlet int) {
	clear(s.claim)
	for _, turn := range p.Turns {
		if s.state[turn.Inlet] == open {
			s.claim[turn.Outlet] += p.Priority[turn.Inlet] * turn.Share
		}
	}
	level, outlet = math.Inf(1), -1
	for o, claim := range s.claim {
		if claim > 0 {
			if full := max(s.left[o], 0) / claim; full < level {
				level, outlet = full, o
			}
		}
	}
	return level, outlet
}

// markSatisfied gives their whole demand to the inlets that reach it by level.
func (s *Solver) markSatisfied(flows []float64, p *Problem, level float64) (count int) {
	for i, state := range s.state {
		if state == open && p.Demand[i] <= level*p.Priority[i] {
			flows[i], s.state[i] = p.Demand[i], settling
			count++
		}
	}
	return count
}

// markHeld stops at level the inlets that the full outlet holds back.
func (s *Solver) markHeld(flows []float64, p *Problem, level float64, outlet int) (count int) {
	for _, turn := range p.Turns {
		held := s.Model == CriticalLevel || turn.Outlet == outlet && turn.Share > 0
		if i := turn.Inlet; held && s.state[i] == open {
			flows[i], s.state[i] = level*p.Priority[i], settling
			count++
		}
	}
	return count
}

// settle takes the marked inlets' flows out of the supplies.
func (s *Solver) settle(flows []float64, p *Problem) {
	for _, turn := range p.Turns {
		if s.state[turn.Inlet] == settling {
			s.left[turn.Outlet] -= flows[turn.Inlet] * turn.Share
		}
	}
	for i, state := range s.state {
		if state == settling {
			s.state[i] = settled
		}
	}
}
