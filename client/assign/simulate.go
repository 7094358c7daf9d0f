package assign

// simulate forecasts the delays under the moves so far. With fit, which is for when
// there are none, it sets the corrections that make the model agree with the loading.
func (m *model) simulate(fit bool) {
	m.applyMoves()
	for t := 1; t <= m.steps; t++ {
		for _, n := range m.nodes {
			m.offer(n, t)
			m.admit(n, t, fit)
			m.junction.solve()
			m.transfer(n, t, fit)
		}
	}
	m.findDelays()
}

func (m *model) applyMoves() {
	clear(m.mix[:len(m.targets)])
	m.integrate(m.mix, m.moves)
	for t := 1; t <= m.steps; t++ {
		mix, loaded, states := m.mix[t*len(m.targets):], m.loaded[t*len(m.targets):], m.states[t*len(m.inlets):]
		for i := range m.inlets {
			moved := 0.0
			for turn := m.inlets[i].turns.from; turn < m.inlets[i].turns.to; turn++ {
				moved += mix[turn]
				mix[turn] += loaded[turn]
			}
			states[i].moved = moved
		}
	}
	for i := range m.inlets {
		m.inlets[i].head, m.inlets[i].queued = 0, false
	}
}

// split returns the step that holds a time, and the part of it before that time.
func split(at float64) (step int, part float64) {
	step = int(at)
	return step, at - float64(step)
}

func between(a, b, part float64) float64 { return a + part*(b-a) }

// extraArrivals returns the change in the count that has reached an inlet's exit.
func (m *model) extraArrivals(i, t int) float64 {
	in, width := &m.inlets[i], len(m.inlets)
	if in.forward == 0 && in.feeder == none {
		return m.states[t*width+i].moved
	}
	entry := float64(t) - in.forward
	if entry <= 0 {
		return 0
	}
	step, part := split(min(entry, float64(t)-1e-9))
	early, late := m.states[step*width+i].moved, m.states[(step+1)*width+i].moved
	if in.feeder == none {
		return between(early, late, part)
	}
	fed := m.supplies[step*len(m.outlets)+int(in.feeder):]
	if step+1 == t {
		// The node upstream may not have taken this step yet.
		return fed[0].dIn + part*(late-early)
	}
	return between(fed[0].dIn, fed[len(m.outlets)].dIn, part)
}

// offer gives the junction each inlet's demand and turn shares in the step that ends at t.
func (m *model) offer(n node, t int) {
	x, width := &m.junction, len(m.inlets)
	x.reset(n.outlets.len())
	for i := int(n.inlets.from); i < int(n.inlets.to); i++ {
		before, now := &m.states[(t-1)*width+i], &m.states[t*width+i]
		loaded := now.out - before.out
		ready := max(now.queue+loaded+m.extraArrivals(i, t)-before.dOut, 0)
		demand := min(ready, now.limit)
		x.approaches = append(x.approaches, approach{ready: ready, loaded: loaded, demand: demand, priority: m.inlets[i].priority})
		if demand <= 0 && loaded <= 0 {
			continue
		}
		// Shares are those of the vehicles that are likely to pass.
		amount := demand
		if now.queue > leastQueue {
			amount = min(demand, max(loaded, demand/20))
		}
		m.offerTurns(i, max(before.out+before.dOut-m.inlets[i].initial, 0), max(amount, 1e3*leastQueue))
	}
}

// offerTurns adds the turn shares of an amount of vehicles from a count on.
func (m *model) offerTurns(i int, count, amount float64) {
	x, in := &m.junction, &m.inlets[i]
	approach, targets := int32(len(x.approaches)-1), within(m.targets, in.turns)
	if len(targets) == 1 {
		if targets[0] != none {
			x.turns = append(x.turns, turn{approach, targets[0], 1})
		}
		return
	}
	head, headPart := m.entryOf(i, in.head, count)
	tail, tailPart := m.entryOf(i, head, count+amount)
	in.head = head
	width, first, total := len(m.targets), len(x.turns), 0.0
	from, to := m.mix[head*width+int(in.turns.from):], m.mix[tail*width+int(in.turns.from):]
	for k, target := range targets {
		cars := between(to[k], to[width+k], tailPart) - between(from[k], from[width+k], headPart)
		if cars < 1e-10 {
			continue
		}
		if total += cars; target != none {
			x.turns = append(x.turns, turn{approach, target, cars})
		}
	}
	for k := first; k < len(x.turns); k++ {
		x.turns[k].share /= total
	}
}

// entryOf returns when a count entered an inlet, searching from a step on.
func (m *model) entryOf(i, step int, count float64) (_ int, part float64) {
	width := len(m.inlets)
	s := &m.states[step*width+i]
	for before := s.in + s.moved; ; step++ {
		s = &m.states[(step+1)*width+i]
		after := s.in + s.moved
		if after > count && after > before {
			return step, max(count-before, 0) / (after - before)
		}
		if step+1 == m.steps {
			return step, 1
		}
		before = after
	}
}

// admit gives the junction each outlet's supply.
func (m *model) admit(n node, t int, fit bool) {
	x, width := &m.junction, len(m.outlets)
	before, now := within(m.supplies[(t-1)*width:], n.outlets), within(m.supplies[t*width:], n.outlets)
	if fit {
		for _, turn := range x.turns {
			now[turn.outlet].claimed += turn.share * x.approaches[turn.approach].loaded
		}
	}
	for k, out := range within(m.outlets, n.outlets) {
		spare := now[k].limit - now[k].inflow
		if out.inlet != none {
			spare = min(spare, m.spareRoom(out, t, now[k].vacancy-before[k].dIn, spare))
		}
		x.supplies[k] = max(now[k].claimed+spare, 0)
	}
}

// spareRoom returns what a link could take beyond its inflow in the loading. Only a
// queue can fill it: on a short link the model's step would otherwise seem to.
func (m *model) spareRoom(out outlet, t int, vacancy, otherwise float64) float64 {
	width := len(m.inlets)
	states := m.states[out.inlet:]
	if last := &states[(t-1)*width]; last.queue+last.dQueue < leastQueue && states[t*width].queue < leastQueue {
		return otherwise
	}
	exit := min(float64(t)-out.backward, float64(t-1)-1e-9)
	if exit <= 0 {
		return vacancy
	}
	step, part := split(exit)
	return vacancy + between(states[step*width].dOut, states[(step+1)*width].dOut, part)
}

// transfer takes the junction's flows.
func (m *model) transfer(n node, t int, fit bool) {
	x := &m.junction
	before, now := within(m.states[(t-1)*len(m.inlets):], n.inlets), within(m.states[t*len(m.inlets):], n.inlets)
	for k := range now {
		a, s := &x.approaches[k], &now[k]
		if fit {
			s.defect = a.loaded - a.flow
		}
		a.flow = min(max(a.flow+s.defect, 0), a.ready)
		s.dOut, s.dQueue = before[k].dOut+a.flow-a.loaded, a.ready-a.flow-s.queue
		if a.ready-a.flow > leastQueue {
			m.inlets[int(n.inlets.from)+k].queued = true
		}
	}
	earlier, later := within(m.supplies[(t-1)*len(m.outlets):], n.outlets), within(m.supplies[t*len(m.outlets):], n.outlets)
	for k := range later {
		later[k].dIn = earlier[k].dIn - later[k].claimed
	}
	for _, turn := range x.turns {
		later[turn.outlet].dIn += turn.share * x.approaches[turn.approach].flow
	}
}
