package stationary

import (
	"fmt"
	"maps"
	"math"
	"slices"

	sharing "github.com/linkwave/linkwave/junction"
)

// statesAt returns the states at a fixed point. Where offer and room are equal a road
// may be free or congested, so there can be one with the fewest queues and one with the most.
func (m *model) statesAt(x guess, broken []bool) (states []*State) {
	// Checking is quick, and must not be cut short by a search that used up its work.
	m.budget.left = max(m.budget.left, m.problem.Work/100)
	served := slices.Clone(x.served)
	for i := range served {
		served[i] = withoutTrace(served[i], true)
		if served[i] > 1-1e-12 {
			served[i] = 1
		}
	}
	m.setShares(served)
	linkFlows, paces := m.linkFlows(served), make([]float64, len(m.roads))
	flows, tied := make([]float64, len(m.roads)), make([]bool, len(m.roads))
	fewest, most := make([]bool, len(m.roads)), make([]bool, len(m.roads))
	for i, r := range m.roads {
		flows[i], paces[i] = linkFlows[r.link], r.classes.pace
		excess := x.offer[i] - min(x.room[i], r.inner/r.scale)
		below := flows[i] < r.capacity*(1-tolerance)
		fewest[i], most[i] = below && excess > tolerance, below && excess >= -tolerance
		tied[i] = most[i] && !fewest[i]
	}
	for _, jammed := range [][]bool{fewest, most} {
		s := &State{model: m, served: served, flows: flows, paces: paces, jammed: jammed, shocked: make([]bool, len(flows)), broken: broken}
		s.jamOverfed(tied)
		if s.holds() {
			s.describe(linkFlows, tied)
			states = append(states, s)
		}
	}
	return states
}

// linkFlows adds up the routes, so that vehicles are conserved whatever the search's error.
func (m *model) linkFlows(served []float64) []float64 {
	flows := make([]float64, m.network.Len())
	for route, rate := range m.rates {
		if rate > 0 {
			links, _ := m.reach(route)
			i := m.originOf[links[0]]
			for _, link := range links {
				flows[link] += rate * (served[i] * m.origins[i].most / m.origins[i].demand)
			}
		}
	}
	for link := range flows {
		flows[link] = min(flows[link], m.network.Link(link).Triangle().Capacity) // which rounding may pass
	}
	return flows
}

// inner reports whether a road's fixed bottleneck, or its slow classes, hold its queue.
func (s *State) inner(road int) bool {
	r := &s.model.roads[road]
	return s.jammed[road] && s.flows[road] >= r.inner-tolerance*r.scale
}

// demand is eq. 37a, within the road's limits.
func (s *State) demand(road int) float64 {
	r := &s.model.roads[road]
	if s.jammed[road] && !s.inner(road) || s.shocked[road] {
		return r.exit
	}
	return min(s.flows[road], r.exit)
}

// supply is eq. 37b, within the road's limits.
func (s *State) supply(road int) float64 {
	r := &s.model.roads[road]
	if s.jammed[road] {
		return min(s.flows[road], r.entry)
	}
	return r.entry
}

// pose gives a junction the state's demands and supplies. A flow that just fits must not
// be held back by rounding, so supplies get a little slack.
func (s *State) pose(at *junction, slack float64) {
	for i, in := range at.inlets {
		switch {
		case in.road != none:
			at.Demand[i] = s.demand(in.road)
		case s.served[in.origin] == 1:
			at.Demand[i] = s.model.origins[in.origin].most
		default:
			at.Demand[i] = s.model.network.Link(s.model.origins[in.origin].link).Triangle().Capacity
		}
	}
	for o, out := range at.outlets {
		if out.road != none {
			at.Supply[o] = s.supply(out.road) * (1 + slack)
		}
	}
}

const roundingSlack = 1e-13

// balanced reports whether a posed junction passes the state's flows (eq. 35).
func (s *State) balanced(at *junction) bool {
	m := s.model
	m.solve(at)
	equal := func(a, b, scale float64) bool { return math.Abs(a-b) <= 10*tolerance*scale }
	for i, in := range at.inlets {
		if in.road == none {
			if most := m.origins[in.origin].most; !equal(at.flows[i], s.served[in.origin]*most, most) {
				return false
			}
		} else if r := &m.roads[in.road]; !equal(at.flows[i], s.flows[in.road], r.scale) || s.flows[in.road] > r.inner+10*tolerance*r.scale {
			return false
		}
	}
	for o, out := range at.outlets {
		if out.road == none && at.inflows[o] > at.Supply[o]*(1+10*tolerance) ||
			out.road != none && !equal(at.inflows[o], s.flows[out.road], m.roads[out.road].scale) {
			return false
		}
	}
	return true
}

func (s *State) holds() bool {
	for i := range s.model.junctions {
		at := &s.model.junctions[i]
		s.pose(at, roundingSlack)
		if !s.balanced(at) {
			return false
		}
	}
	return true
}

// jamOverfed congests each tied road that would otherwise take in more than its flow.
func (s *State) jamOverfed(tied []bool) {
	m := s.model
	for changed := true; changed && !m.budget.spent(); {
		changed = false
		for i := range m.junctions {
			at := &m.junctions[i]
			s.pose(at, roundingSlack)
			m.solve(at)
			for o, out := range at.outlets {
				if r := out.road; r != none && tied[r] && !s.jammed[r] && at.inflows[o] > s.flows[r]*(1+tolerance) {
					s.jammed[r], changed = true, true
				}
			}
		}
	}
}

func (s *State) describe(linkFlows []float64, tied []bool) {
	m := s.model
	free := s.freeShocks(tied)
	s.Links = make([]Link, len(linkFlows))
	for link, flow := range linkFlows {
		spec, i := s.diagramOf(link), m.roadOf[link]
		switch {
		case i == none || !s.jammed[i] || s.slowedToCapacity(i):
			s.Links[link] = describeLink(spec, flow, 0)
		case s.inner(i):
			s.Links[link] = describeLink(spec, flow, min(m.roads[i].innerAt/spec.Length, 1))
			s.Links[link].Type = InnerBottleneck
		default:
			s.Links[link] = describeLink(spec, flow, 1)
		}
		s.Links[link].ShareFree = i != none && free[i] && !s.slowedToCapacity(i)
	}
	for i, o := range m.origins {
		s.Origins = append(s.Origins, Origin{Link: o.link, Demand: o.demand, Flow: s.served[i] * o.most})
	}
	slices.SortFunc(s.Origins, func(a, b Origin) int { return a.Link - b.Link })
	s.Gridlocked = s.blocksItself()
	s.countMinorTurns()
}

// freeShocks says which roads stay in balance with both a queue and a vacancy.
func (s *State) freeShocks(tied []bool) []bool {
	m, free := s.model, slices.Clone(tied)
	for i := range m.junctions {
		at := &m.junctions[i]
		try := func(road int, bound *float64, open float64) {
			s.pose(at, roundingSlack)
			*bound = open
			free[road] = !m.budget.spent() && s.balanced(at)
		}
		for i, in := range at.inlets {
			if in.road != none && free[in.road] {
				try(in.road, &at.Demand[i], m.roads[in.road].exit)
			}
		}
		for o, out := range at.outlets {
			if out.road != none && free[out.road] {
				try(out.road, &at.Supply[o], m.roads[out.road].entry)
			}
		}
	}
	return free
}

func (s *State) blocksItself() bool {
	standing := func(e end) bool { return e.road != none && s.standing(e.road) }
	var waits []edge
	for _, at := range s.model.junctions {
		for _, movement := range at.Movements {
			in, out := at.ends(movement)
			held := []end{in}
			if s.model.solver.Model == sharing.CriticalLevel { // what holds up one approach holds up all
				held = at.inlets
			}
			for _, in := range held {
				if standing(in) && standing(out) {
					waits = append(waits, edge{from: in.road, to: out.road})
				}
			}
		}
	}
	return len(cyclicPart(len(s.flows), waits)) > 0
}

// A ShareError says that a link's congested share cannot be chosen.
type ShareError struct{ Link int }

func (e ShareError) Error() string {
	return fmt.Sprintf("stationary: no other congested share is stationary on link %d", e.Link)
}

// WithShares returns the state with other congested shares, by link, where they are
// free. Shares that are each free need not be so together.
func (s *State) WithShares(shares map[int]float64) (*State, error) {
	m, changed := s.model, *s
	changed.Links, changed.jammed = slices.Clone(s.Links), slices.Clone(s.jammed)
	changed.shocked = make([]bool, len(m.roads))
	m.setDrops(s.broken)
	m.setShares(s.served)
	links := slices.Sorted(maps.Keys(shares))
	for _, link := range links {
		if !s.Links[link].ShareFree {
			return nil, ShareError{link}
		}
		road, share := m.roadOf[link], shares[link]
		changed.jammed[road], changed.shocked[road] = share == 1, share > 0 && share < 1
		changed.Links[link] = describeLink(s.diagramOf(link), s.flows[road], share)
		changed.Links[link].ShareFree = true
	}
	if len(links) > 0 && (!changed.holds() || !slices.Equal(changed.dropsInForce(), s.broken)) {
		return nil, ShareError{links[len(links)-1]}
	}
	return &changed, nil
}
