package forecast

import (
	"slices"

	"github.com/linkwave/linkwave/junction"
)

// Update forecasts the delays and pressures after the moves so far.
func (m *Model) Update() {
	for t := 1; t <= m.periods; t++ {
		m.step(t, false)
	}
	m.findDelays()
	m.weigh()
}

// step takes every junction through the period that ends at t. With fit, which is for
// when nothing has moved, it sets the corrections that give the loading back.
func (m *Model) step(t int, fit bool) {
	turns := len(m.targets)
	now, before, earlier := m.mix[t*turns:][:turns], m.mix[(t-1)*turns:][:turns], m.mix[max(t-2, 0)*turns:][:turns]
	for turn := range now {
		now[turn] = 2*before[turn] - earlier[turn] + m.bends[turn*(m.periods+3)+t]
	}
	for _, at := range m.junctions {
		m.offer(at, t, fit)
		flows := m.problem.Demand
		if !m.admit(at, t, fit) {
			flows = m.share(at, t)
		}
		m.transfer(at, t, flows, fit)
	}
}

func between(a, b, part float64) float64 { return a + part*(b-a) }

// offer finds each inlet's demand and turn shares.
func (m *Model) offer(at site, t int, fit bool) {
	width := len(m.inlets)
	m.problem.Demand, m.ready = m.problem.Demand[:0], m.ready[:0]
	for i := int(at.inlets.from); i < int(at.inlets.to); i++ {
		in, before, now := &m.inlets[i], &m.states[(t-1)*width+i], &m.states[t*width+i]
		mixed := 0.0
		for _, count := range within(m.mix[t*len(m.targets):], in.turns) {
			mixed += count
		}
		if fit {
			now.mixed = mixed
		}
		now.moved, now.head, now.heldShare = mixed-now.mixed, before.head, 0
		loaded := now.out - before.out
		ready := max(now.queue+loaded+m.extraArrivals(i, t)-before.dOut, 0)
		demand := min(ready, now.limit)
		m.problem.Demand, m.ready = append(m.problem.Demand, demand), append(m.ready, ready)
		// The shares are those of the vehicles that are likely to pass.
		if now.queue > leastQueue {
			demand = min(demand, max(loaded, demand/20))
		}
		m.findShares(i, t, before.out+before.dOut, demand)
	}
}

// extraArrivals returns the change in the count that has reached an inlet's exit.
func (m *Model) extraArrivals(i, t int) float64 {
	in, moved := &m.inlets[i], m.states[t*len(m.inlets)+i].moved
	entry := float64(t) - in.forward
	if in.feeder == none {
		return moved
	}
	if entry <= 0 {
		return 0
	}
	step := min(int(entry), t-1)
	fed, part := m.supplies[step*len(m.outlets)+int(in.feeder):], entry-float64(step)
	if step+1 == t {
		// The junction upstream may not have taken this step yet.
		return fed[0].dIn + part*(moved-m.states[step*len(m.inlets)+i].moved)
	}
	return between(fed[0].dIn, fed[len(m.outlets)].dIn, part)
}

// findShares sets the turn shares of an amount of vehicles from a count on.
func (m *Model) findShares(i, t int, count, amount float64) {
	const narrowest = 0.1
	turns, now := m.inlets[i].turns, &m.states[t*len(m.inlets)+i]
	shares := within(m.shares, turns)
	if len(shares) == 1 {
		shares[0] = 1
		return
	}
	from := min(m.arrivalOf(i, int(now.head), t, count), float64(t)-narrowest)
	to := max(m.arrivalOf(i, int(from), t, count+amount), from+narrowest)
	head, tail, width := int(from), min(int(to), t-1), len(m.targets)
	first, last, total := m.mix[head*width+int(turns.from):], m.mix[tail*width+int(turns.from):], 0.0
	now.head = int32(head)
	for k := range shares {
		cars := between(last[k], last[width+k], to-float64(tail)) - between(first[k], first[width+k], from-float64(head))
		if cars < 1e-9 {
			cars = 0
		}
		shares[k], total = cars, total+cars
	}
	for k := 0; total > 0 && k < len(shares); k++ {
		shares[k] /= total
	}
}

// arrivalOf returns when a count reaches an inlet's exit, between two times.
func (m *Model) arrivalOf(i, from, to int, count float64) float64 {
	width := len(m.inlets)
	s := &m.states[from*width+i]
	for before := s.out + s.queue + s.moved; from < to; from++ {
		s = &m.states[(from+1)*width+i]
		after := s.out + s.queue + s.moved
		if after > count && after > before {
			return float64(from) + max(count-before, 0)/(after-before)
		}
		before = after
	}
	return float64(to)
}

// admit finds each outlet's supply, and reports whether the demands fit.
func (m *Model) admit(at site, t int, fit bool) (fits bool) {
	width := len(m.outlets)
	before, now := within(m.supplies[(t-1)*width:], at.outlets), within(m.supplies[t*width:], at.outlets)
	if fit {
		m.ready = append(m.ready, m.ready...)
		flows := m.ready[len(m.problem.Demand):]
		for k := range flows {
			i := t*len(m.inlets) + int(at.inlets.from) + k
			flows[k] = m.states[i].out - m.states[i-len(m.inlets)].out
		}
		for k, load := range m.loadsOf(at, flows) {
			now[k].claimed = load
		}
	}
	m.problem.Supply, fits = m.problem.Supply[:0], true
	for k, load := range m.loadsOf(at, m.problem.Demand) {
		spare := now[k].limit - now[k].inflow
		if out := &m.outlets[int(at.outlets.from)+k]; out.inlet != none {
			spare = m.spareRoom(out, t, now[k].vacancy-before[k].dIn, spare)
		}
		supply := max(now[k].claimed+spare, 0)
		m.problem.Supply, now[k].full, fits = append(m.problem.Supply, supply), false, fits && load <= supply
	}
	return fits
}

// loadsOf returns what some flows of a junction's inlets bring to each outlet.
func (m *Model) loadsOf(at site, flows []float64) []float64 {
	m.loads = slices.Grow(m.loads[:0], int(at.outlets.to-at.outlets.from))[:at.outlets.to-at.outlets.from]
	clear(m.loads)
	for k, in := range within(m.inlets, at.inlets) {
		for turn := in.turns.from; turn < in.turns.to; turn++ {
			if target := m.targets[turn]; target != none {
				m.loads[target-at.outlets.from] += m.shares[turn] * flows[k]
			}
		}
	}
	return m.loads
}

// spareRoom returns what a link could take beyond its inflow in the loading, up to some
// amount. Only a queue can fill it: on a short link a whole period's flow would seem to.
func (m *Model) spareRoom(out *outlet, t int, vacancy, most float64) float64 {
	width := len(m.inlets)
	states := m.states[out.inlet:]
	if last := &states[(t-1)*width]; last.queue+last.dQueue < leastQueue && states[t*width].queue < leastQueue {
		return most
	}
	if exit := min(float64(t)-out.backward, float64(t-1)-1e-9); exit > 0 {
		step := int(exit)
		vacancy += between(states[step*width].dOut, states[(step+1)*width].dOut, exit-float64(step))
	}
	return min(vacancy, most)
}

// share solves a junction whose demands do not fit.
func (m *Model) share(at site, t int) []float64 {
	p := &m.problem
	p.Priority, p.Movements, m.moving = p.Priority[:0], p.Movements[:0], m.moving[:0]
	for k, in := range within(m.inlets, at.inlets) {
		p.Priority = append(p.Priority, in.priority)
		for turn := in.turns.from; turn < in.turns.to && p.Demand[k] > 0; turn++ {
			// An outlet that all the demand fits into holds nobody back.
			if way := m.targets[turn] - at.outlets.from; m.targets[turn] != none && m.shares[turn] > 0 && m.loads[way] > p.Supply[way] {
				p.Movements = append(p.Movements, junction.Movement{Inlet: k, Outlets: m.ways[way : way+1], Share: m.shares[turn]})
				m.moving = append(m.moving, turn)
			}
		}
	}
	m.solver.Solve(p)
	for k, movement := range m.solver.HeldBy {
		if movement < 0 {
			continue
		}
		held, s := &p.Movements[movement], &m.states[t*len(m.inlets)+int(at.inlets.from)+k]
		m.supplies[t*len(m.outlets)+int(at.outlets.from)+held.Outlets[0]].full = true
		if held.Share < p.MinorShare {
			s.heldBy, s.heldShare = m.moving[movement], float32(held.Share)
		}
	}
	return m.solver.Sent
}

// transfer takes a junction's flows.
func (m *Model) transfer(at site, t int, flows []float64, fit bool) {
	before, now := within(m.states[(t-1)*len(m.inlets):], at.inlets), within(m.states[t*len(m.inlets):], at.inlets)
	for k := range now {
		s := &now[k]
		loaded := s.out - before[k].out
		if fit {
			s.defect = loaded - flows[k]
		}
		flows[k] = min(max(flows[k]+s.defect, 0), m.ready[k])
		s.dOut, s.dQueue = before[k].dOut+flows[k]-loaded, m.ready[k]-flows[k]-s.queue
	}
	earlier, later := within(m.supplies[(t-1)*len(m.outlets):], at.outlets), within(m.supplies[t*len(m.outlets):], at.outlets)
	for k, load := range m.loadsOf(at, flows) {
		later[k].dIn = earlier[k].dIn + load - later[k].claimed
	}
}
