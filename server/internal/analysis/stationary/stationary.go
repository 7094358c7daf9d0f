// Package stationary finds the states of a network in which no density changes, and
// judges their stability. Equation numbers refer to W.-L. Jin, "Continuous
// formulations and analytical properties of the link transmission model".
//
// Flows, densities and queues count passenger cars.
package stationary

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/linkwave/linkwave/ltm"
)

// A Problem is a network under demand and controls that never change.
type Problem struct {
	Routes   *ltm.Routes
	Rates    []float64    // by route, in vehicles
	PCE      []float64    // by class: the passenger cars that one vehicle is; nil for 1
	Controls ltm.Controls // those in force at Time are held for ever
	Time     float64
	Options  ltm.Options // the junction rule, and the resolution of a measured disturbance

	TurnCapacities []ltm.TurnCapacity

	Work  float64 // about the nanoseconds that the search may take, and again a measurement
	Bytes float64 // the most that a measurement may hold
	Yield func()  // if set, is called often, and may block
}

func (p *Problem) pce(class int) float64 {
	if p.PCE == nil {
		return 1
	}
	return p.PCE[class]
}

// A Type is a kind of stationary state on one link (theorem 4.1).
type Type int

const (
	// UnderCritical is free flow below capacity.
	UnderCritical Type = iota
	// Critical is flow at capacity, which slow classes lower.
	Critical
	// OverCritical is a queue from end to end.
	OverCritical
	// ZeroSpeedShock is free flow upstream of a queue.
	ZeroSpeedShock
	// InnerBottleneck is a queue from the entry to a fixed bottleneck.
	InnerBottleneck
)

// A State is one stationary state.
type State struct {
	Links      []Link
	Origins    []Origin
	Gridlocked bool

	model   *model
	served  []float64 // by origin
	flows   []float64 // by road
	paces   []float64 // by road: the mean of its classes in light traffic
	jammed  []bool    // by road: its queue reaches its entry
	shocked []bool    // by road: its queue ends within it
	broken  []bool    // by road: its capacity drop is in force

	minorTurns int // that meet a full exit
	turnsAside int // of those, the ones whose room aside is full
}

// An Origin is the queue of the routes that start on a link.
type Origin struct {
	Link         int
	Demand, Flow float64
}

// A Solution is all that a search met.
type Solution struct {
	States  []*State // the one found from an empty network first
	Notices []string
}

// Unique reports whether the search met one state alone, with no free shock and no gridlock.
func (s *Solution) Unique() bool {
	return len(s.States) == 1 && s.States[0].freeShares() == 0 && !s.States[0].Gridlocked
}

// Solve searches from an empty network, from a jammed one and from levels between.
// Every state that it returns has been checked against eq. 35 and 37 and the
// junction model. The only error is the context's.
func Solve(ctx context.Context, p Problem) (*Solution, error) {
	if p.Yield == nil {
		p.Yield = func() {}
	}
	m := newModel(p)
	solution := &Solution{Notices: m.notices}
	m.allow(ctx, 0.5)
	solution.add(m.search(start{room: 1}))
	fromEmpty := len(solution.States) > 0
	for _, from := range otherStarts {
		m.allow(ctx, 0.5/float64(len(otherStarts)))
		solution.add(m.search(from))
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	solution.describe(fromEmpty)
	return solution, nil
}

var otherStarts = []start{
	{room: 0, broken: true}, {room: 1, broken: true},
	{room: 0.9, direct: true}, {room: 0.7, direct: true}, {room: 0.5, direct: true}, {room: 0.25, direct: true},
}

func (s *Solution) add(states []*State) {
	for _, state := range states {
		if !slices.ContainsFunc(s.States, state.same) {
			s.States = append(s.States, state)
		}
	}
}

func (s *Solution) describe(fromEmpty bool) {
	note := func(format string, args ...any) { s.Notices = append(s.Notices, fmt.Sprintf(format, args...)) }
	if len(s.States) == 0 {
		note("no stationary state was found: there may be none, or the search ran out of work")
		return
	}
	if !fromEmpty {
		note("the search from an empty network found no state, so traffic may never come near those found from elsewhere")
	}
	if len(s.States) > 1 {
		for i, state := range s.States {
			served, gridlock := 0.0, ""
			for _, origin := range state.Origins {
				served += origin.Flow
			}
			if state.Gridlocked {
				gridlock = ", in gridlock"
			}
			note("the state is not unique: state %d lets in %.6g veh/s%s", i, served, gridlock)
		}
	}
	if s.States[0].Gridlocked {
		note("gridlock is not unique: which vehicles it traps, and which side roads they block, depends on how it formed")
	}
	if first := s.States[0]; first.minorTurns > 0 {
		note("%d turns of state 0 have less than the minor turn share of %g and meet a full exit, where they claim that share; 0 is strictly first in, first out",
			first.minorTurns, first.model.problem.Options.MinorTurnShare)
	}
	if aside := s.States[0].turnsAside; aside > 0 {
		note("%d minor turns of state 0 hold up their approaches; an initial state has nobody aside, so a loading from it first fills their room", aside)
	}
	if held := s.States[0].partlyHeld(); held > 0 {
		note("on %d of the links of state 0 the queue delays fast classes but not the slowest, so a loading may share their exits otherwise", held)
	}
	if free := s.States[0].freeShares(); free > 0 {
		note("the state is not unique: a queue of any length may stand on %d of the links of state 0", free)
	}
}

func (s *State) freeShares() (count int) {
	for _, link := range s.Links {
		if link.ShareFree {
			count++
		}
	}
	return count
}

// same does not tell states apart by where a free shock stands.
func (s *State) same(other *State) bool {
	for i, r := range s.model.roads {
		a, b := s.Links[r.link], other.Links[r.link]
		if math.Abs(s.flows[i]-other.flows[i]) > 1e3*tolerance*r.scale || a.Type != b.Type && !a.ShareFree && !b.ShareFree {
			return false
		}
	}
	return true
}

// A budget counts work rather than time, so that the same input gives the same answer.
type budget struct {
	ctx        context.Context
	yield      func()
	left, poll float64
}

// allow starts a budget of a share of the problem's work.
func (m *model) allow(ctx context.Context, share float64) {
	m.budget = &budget{ctx: ctx, yield: m.problem.Yield, left: share * m.problem.Work}
}

func (b *budget) spend(work float64) {
	const betweenPolls = 1e6
	b.left -= work
	b.poll -= work
	if b.poll < 0 {
		b.yield()
		b.poll = betweenPolls
		if b.ctx.Err() != nil {
			b.left = 0
		}
	}
}

func (b *budget) spent() bool { return b.left <= 0 }
