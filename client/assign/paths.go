package assign

import "slices"

// A hop is a route's passage through a busy node.
type hop struct {
	inlet, turn int32
	before      float32 // free-flow time from the last hop's exit to this inlet's entry
	free        float32 // and from there to its exit
}

// appendHops appends a route's hops. Each has the outlet that it enters, or none,
// in place of its turn.
func (m *model) appendHops(hops []hop, r route) []hop {
	if inlet := m.originInlet[r.links[0]]; inlet != none {
		hops = append(hops, hop{inlet: inlet, turn: m.outletOf[r.links[0]]})
	}
	times, before := m.classOf[r.pair].free, 0.0
	for i, link := range r.links {
		inlet := m.linkInlet[link]
		if inlet == none {
			before += times[link]
			continue
		}
		next := int32(none)
		if i+1 < len(r.links) {
			next = m.outletOf[r.links[i+1]]
		}
		hops, before = append(hops, hop{inlet, next, float32(before / m.step), float32(times[link] / m.step)}), 0
	}
	return hops
}

// findTurns finds every route's hops, and numbers the turns that they take.
func (m *model) findTurns() {
	entered := make([][]int32, len(m.inlets))
	m.paths = make([]span, len(m.problem.routes))
	for r, route := range m.problem.routes {
		first := len(m.hops)
		m.hops = m.appendHops(m.hops, route)
		m.paths[r] = span{int32(first), int32(len(m.hops))}
		for i := first; i < len(m.hops); i++ {
			h := &m.hops[i]
			position := slices.Index(entered[h.inlet], h.turn)
			if position < 0 {
				position, entered[h.inlet] = len(entered[h.inlet]), append(entered[h.inlet], h.turn)
			}
			h.turn = int32(position)
		}
	}
	for _, n := range m.nodes {
		for i := n.inlets.from; i < n.inlets.to; i++ {
			m.inlets[i].turns = span{int32(len(m.targets)), int32(len(m.targets) + len(entered[i]))}
			for _, outlet := range entered[i] {
				m.targets = append(m.targets, max(outlet-n.outlets.from, none))
			}
		}
	}
	for i := range m.hops {
		m.hops[i].turn += m.inlets[m.hops[i].inlet].turns.from
	}
}

// loadRoutes counts each turn's vehicles by when they entered its inlet.
func (m *model) loadRoutes() {
	p, width := m.problem, len(m.targets)
	m.loaded = make([]float64, (m.steps+2)*width)
	clocks, kinks := make([]float64, 2*p.intervals+1), make([]float64, 2*p.intervals+1)
	for r, path := range m.paths {
		first, rates := trimZeros(p.row(p.rates, int32(r)))
		if len(rates) == 0 || path.len() == 0 {
			continue
		}
		clocks, half := clocks[:2*len(rates)+1], p.interval/2
		for i := range clocks {
			clocks[i] = float64(2*first+i) * half / m.step
		}
		cars, spread := half*m.classOf[p.routes[r].pair].pce, true
		for _, h := range within(m.hops, path) {
			if spread {
				findKinks(kinks, clocks, rates, cars)
			}
			spread = m.inlets[h.inlet].queued
			for i, at := range clocks {
				m.bend(m.loaded, h.turn, at+float64(h.before), kinks[i])
				clocks[i] = m.pass(h, at)
			}
		}
	}
	m.integrate(m.loaded, m.loaded)
}

func trimZeros(rates []float64) (first int, rest []float64) {
	for ; len(rates) > 0 && rates[0] == 0; first++ {
		rates = rates[1:]
	}
	for len(rates) > 0 && rates[len(rates)-1] == 0 {
		rates = rates[:len(rates)-1]
	}
	return first, rates
}

// shortestSpread keeps finite the flow of vehicles that a queue has bunched.
const shortestSpread = 1e-2

// findKinks writes the change of flow at each clock, where each rate times cars
// passes evenly between two clocks, and again between the next two.
func findKinks(kinks, clocks, rates []float64, cars float64) {
	before := 0.0
	for i := range len(clocks) - 1 {
		clocks[i+1] = max(clocks[i+1], clocks[i]+shortestSpread)
		flow := rates[i/2] * cars / (clocks[i+1] - clocks[i])
		kinks[i], before = flow-before, flow
	}
	kinks[len(clocks)-1] = -before
}

// bend changes a turn's flow from some time on, in a table of second differences.
func (m *model) bend(table []float64, turn int32, at, change float64) {
	if at < float64(m.steps) {
		t, width := int(at), len(m.targets)
		later := (at - float64(t)) * change
		table[(t+1)*width+int(turn)] += change - later
		table[(t+2)*width+int(turn)] += later
	}
}

// integrate turns second differences into counts. The tables may be the same.
func (m *model) integrate(counts, differences []float64) {
	width := len(m.targets)
	flows := make([]float64, width)
	for t := 1; t <= m.steps; t++ {
		before, now, bends := counts[(t-1)*width:][:width], counts[t*width:][:width], differences[t*width:][:width]
		for turn := range flows {
			flows[turn] += bends[turn]
			now[turn] = before[turn] + flows[turn]
		}
	}
}

// pass returns when a vehicle that left the hop before at some time leaves this one.
func (m *model) pass(h hop, at float64) float64 {
	at += float64(h.before + h.free)
	if m.inlets[h.inlet].queued {
		at += m.delay(h.inlet, at)
	}
	return at
}

// waiting returns the seconds that a route's traveller in an interval spends in queues.
func (m *model) waiting(r int32, interval int) float64 {
	at, total := (float64(interval)+0.5)*m.problem.interval/m.step, 0.0
	for _, h := range within(m.hops, m.paths[r]) {
		if at += float64(h.before + h.free); m.inlets[h.inlet].queued {
			delay := m.delay(h.inlet, at)
			at, total = at+delay, total+delay
		}
	}
	return total * m.step
}

// A visit is when the first, middle and last departures of an interval enter a
// turn's inlet, in the loading.
type visit struct {
	turn   int32
	clocks [3]float32
}

// appendVisits appends a route's visits in an interval, but for the first few.
func (m *model) appendVisits(visits []visit, r int32, interval, skip int) []visit {
	half := m.problem.interval / 2 / m.step
	clocks := [3]float64{float64(2*interval) * half, float64(2*interval+1) * half, float64(2*interval+2) * half}
	for position, h := range within(m.hops, m.paths[r]) {
		v := visit{turn: h.turn}
		for i, at := range clocks {
			if v.clocks[i], clocks[i] = float32(at)+h.before, m.pass(h, at); i > 0 {
				v.clocks[i] = max(v.clocks[i], v.clocks[i-1]+shortestSpread)
			}
		}
		if position >= skip {
			visits = append(visits, v)
		}
	}
	return visits
}

// move adds passenger cars to some visits.
func (m *model) move(visits []visit, cars float64) {
	for _, v := range visits {
		first, middle, last := float64(v.clocks[0]), float64(v.clocks[1]), float64(v.clocks[2])
		early, late := cars/2/(middle-first), cars/2/(last-middle)
		m.bend(m.moves, v.turn, first, early)
		m.bend(m.moves, v.turn, middle, late-early)
		m.bend(m.moves, v.turn, last, -late)
	}
}
