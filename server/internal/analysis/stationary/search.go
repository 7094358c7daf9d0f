package stationary

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A guess is a point of the search, with every number between 0 and 1.
//
// A road's offer is what would enter if it had room, and its room is what would leave
// if it had a queue, both as parts of its scale. The junction models are invariant,
// so offer and room can stand for the road's demand and supply. Its flow is then the
// lesser of the two, and it is congested where the offer is the greater. That turns
// the cases of eq. 37 into a continuous map, whose fixed points are the stationary states.
type guess struct {
	all         []float64
	offer, room []float64 // by road
	served      []float64 // by origin
}

func (m *model) view(all []float64) guess {
	n := len(m.roads)
	return guess{all, all[:n], all[n : 2*n], all[2*n:]}
}

// A start is where one search begins.
type start struct {
	room   float64 // of every road
	broken bool    // capacity drops are in force
	direct bool    // use Newton's method alone, which is not repelled by unstable states
}

// search returns the states at the fixed point that a start leads to. Capacity drops
// switch until they agree with the queues.
func (m *model) search(from start) []*State {
	const mostSwitches = 12
	broken := make([]bool, len(m.roads))
	for i, r := range m.roads {
		broken[i] = from.broken && r.drop != nil
	}
	if from.broken && from.room == 1 && !slices.Contains(broken, true) {
		return nil
	}
	for range mostSwitches {
		m.setDrops(broken)
		x := m.view(slices.Repeat([]float64{1}, 2*len(m.roads)+len(m.origins)))
		for i := range m.roads {
			x.offer[i], x.room[i] = 0.5, from.room
		}
		if from.direct && !newton(x.all, m.sweep, m.budget) || !from.direct && !m.converge(x.all) {
			return nil
		}
		states := m.statesAt(x, broken)
		if len(states) == 0 {
			return nil
		}
		if next := states[0].dropsInForce(); !slices.Equal(next, broken) {
			broken = next
			continue
		}
		return slices.DeleteFunc(states, func(s *State) bool { return !slices.Equal(s.dropsInForce(), broken) })
	}
	return nil
}

func (m *model) setDrops(broken []bool) {
	for i := range m.roads {
		r := &m.roads[i]
		r.exit = m.limits[r.link].exit
		if broken[i] {
			r.exit = min(r.exit, r.drop.Discharge)
		}
	}
}

func (s *State) dropsInForce() []bool {
	broken := make([]bool, len(s.broken))
	for i, r := range s.model.roads {
		// On a curved diagram, free traffic has a queue size too.
		link := s.Links[r.link]
		broken[i] = r.drop != nil && link.Share > 0 && (link.Queue > r.drop.Onset || s.broken[i] && link.Queue > r.drop.Recovery)
	}
	return broken
}

// converge moves x to a fixed point. Damped sweeps follow traffic's own drift, and
// settle the oscillations that make a state unstable. Newton's method finishes what
// they approach too slowly or circle round.
func (m *model) converge(x []float64) bool {
	next, mean := make([]float64, len(x)), make([]float64, len(x))
	for _, damping := range []float64{0.5, 0.25, 0.1, 0.5, 0.04, 0.015, 0.005} {
		sweeps, before := int(150/damping), 1.0
		for count := 1; count <= sweeps && !m.budget.spent(); count++ {
			m.sweep(next, x)
			// Going on while it helps gets round numbers to come out round.
			change := floats.Distance(next, x, math.Inf(1))
			if change == 0 || change <= converged && change >= before {
				return true
			}
			before = change
			if change <= converged {
				damping = 1
			}
			for i := range x {
				x[i] = withoutTrace(x[i]+damping*(next[i]-x[i]), next[i] <= x[i])
				mean[i] += (x[i] - mean[i]) / float64(max(count-sweeps/2, 1))
			}
		}
		for _, from := range [][]float64{x, mean} {
			copy(next, from)
			if newton(next, m.sweep, m.budget) {
				copy(x, next)
				return true
			}
		}
	}
	return false
}

// withoutTrace ends a decay to zero, which gridlock would only approach.
func withoutTrace(value float64, falling bool) float64 {
	if falling && value < 1e-12 {
		return 0
	}
	return value
}

// sweep writes the map's value at x to dst: offers downstream, then rooms upstream.
func (m *model) sweep(dst, x []float64) {
	copy(dst, x)
	g := m.view(dst)
	m.setShares(g.served)
	for at := range m.junctions {
		m.updateOffers(&m.junctions[at], g)
	}
	for at := range slices.Backward(m.junctions) {
		m.updateRooms(&m.junctions[at], g)
	}
	if m.budget.spent() && len(dst) > 0 {
		dst[0] = x[0] + 1 // a sweep that was cut short must not pass for a fixed point
	}
}

func (m *model) solveAt(j *junction, g guess) {
	for i, in := range j.inlets {
		if in.road == none {
			j.Demand[i] = m.origins[in.origin].most
		} else {
			r := &m.roads[in.road]
			j.Demand[i] = min(g.offer[in.road]*r.scale, r.inner, r.exit)
		}
	}
	for o, out := range j.outlets {
		if out.road != none {
			r := &m.roads[out.road]
			j.Supply[o] = min(g.room[out.road]*r.scale, r.inner, r.entry)
		}
	}
	m.solve(j)
}

func (m *model) updateOffers(j *junction, g guess) {
	m.solveAt(j, g)
	for i, in := range j.inlets {
		if in.road == none {
			g.served[in.origin] = j.flows[i] / j.Demand[i]
		}
	}
	var buffer [8]int
	full := buffer[:0]
	for o, out := range j.outlets {
		if out.road != none {
			g.offer[out.road] = j.inflows[o] / m.roads[out.road].scale
			if j.inflows[o] >= j.Supply[o]*(1-tolerance) {
				full = append(full, o)
			}
		}
	}
	for _, o := range full {
		r, supply := &m.roads[j.outlets[o].road], j.Supply[o]
		j.Supply[o] = min(r.scale, r.entry)
		if j.Supply[o] > supply && !m.budget.spent() {
			m.solve(j)
			g.offer[j.outlets[o].road] = j.inflows[o] / r.scale
		}
		j.Supply[o] = supply
	}
}

func (m *model) updateRooms(j *junction, g guess) {
	m.solveAt(j, g)
	var buffer [8]int
	satisfied := buffer[:0]
	for i, in := range j.inlets {
		if in.road != none {
			g.room[in.road] = j.flows[i] / m.roads[in.road].scale
			if j.flows[i] == j.Demand[i] {
				satisfied = append(satisfied, i)
			}
		}
	}
	for _, i := range satisfied {
		r, demand := &m.roads[j.inlets[i].road], j.Demand[i]
		j.Demand[i] = min(r.scale, r.exit)
		if j.Demand[i] > demand && !m.budget.spent() {
			m.solve(j)
			g.room[j.inlets[i].road] = j.flows[i] / r.scale
		}
		j.Demand[i] = demand
	}
}
