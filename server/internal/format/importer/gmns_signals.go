package importer

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// A timing is a fixed-time signal.
type timing struct {
	cycle, offset float64
	greens        []span // in order, apart from each other
}

func (t *timing) add(green span) {
	all := slices.Concat(t.greens, []span{green})
	slices.SortFunc(all, func(a, b span) int { return cmp.Compare(a.start, b.start) })
	t.greens = all[:1]
	for _, s := range all[1:] {
		if last := &t.greens[len(t.greens)-1]; s.start <= last.end {
			last.end = max(last.end, s.end)
		} else {
			t.greens = append(t.greens, s)
		}
	}
}

// greenShare is 1 for no signal.
func (t *timing) greenShare() float64 {
	if t == nil {
		return 1
	}
	total := 0.0
	for _, s := range t.greens {
		total += s.end - s.start
	}
	return total / t.cycle
}

// A slot is a phase's place in the cycle.
type slot struct{ barrier, ring, position float64 }

func slotInFile(ph *phase) slot {
	return slot{or(ph.barrier, 1), or(ph.ring, 1), or(ph.position, or(ph.number, 0))}
}

// slotByNumber is the standard dual ring: 1 2 | 3 4 above 5 6 | 7 8.
func slotByNumber(ph *phase) slot {
	n := or(ph.number, 0)
	if n < 1 || n > 8 {
		return slot{3, 1, n}
	}
	return slot{float64(int(n-1) % 4 / 2), float64(int(n-1) / 4), n}
}

// layOut returns each phase's green, and the time that all take. A ring's phases
// follow each other, and all rings cross a barrier together.
func layOut(phases []*phase, slotOf func(*phase) slot, green func(*phase) float64) (greens map[*phase]span, total float64) {
	phases = slices.Clone(phases)
	slices.SortStableFunc(phases, func(p, q *phase) int {
		a, b := slotOf(p), slotOf(q)
		return cmp.Or(cmp.Compare(a.barrier, b.barrier), cmp.Compare(a.ring, b.ring), cmp.Compare(a.position, b.position))
	})
	greens = map[*phase]span{}
	var barrierStart, now float64
	for i, ph := range phases {
		if i > 0 {
			if here, before := slotOf(ph), slotOf(phases[i-1]); here.barrier != before.barrier {
				barrierStart, now = total, total
			} else if here.ring != before.ring {
				now = barrierStart
			}
		}
		greens[ph] = span{now, now + green(ph)}
		now += green(ph) + ph.clearance
		total = max(total, now)
	}
	return greens, total
}

// schedule fits a plan's phases into its cycle.
func (g *gmns) schedule(p *plan) (greens map[*phase]span, cycle float64) {
	green := func(ph *phase) float64 { return or(ph.minGreen, ph.maxGreen) }
	ringsGiven := slices.ContainsFunc(p.phases, func(ph *phase) bool { return known(ph.ring) })
	if !(p.cycle > 0) {
		g.count(warning, "actuated_plans", "signal plans without a cycle length, run as fixed-time with their longest greens", p.at)
		green = func(ph *phase) float64 { return or(ph.maxGreen, ph.minGreen) }
		if !ringsGiven && p.phase(2) != nil && p.phase(6) != nil {
			return layOut(p.phases, slotByNumber, green)
		}
		return layOut(p.phases, slotInFile, green)
	}
	const slack = 1e-6
	greens, total := layOut(p.phases, slotInFile, green)
	if standard, length := layOut(p.phases, slotByNumber, green); total > p.cycle+slack && length <= p.cycle+slack {
		greens, total = standard, length
		g.count(repaired, "signal_rings", "signal plans whose rings overrun the cycle, laid out by the standard phase numbers, which fit", p.at)
	}
	switch {
	case total > p.cycle+slack:
		g.count(warning, "long_plans", "signal plans whose phases overrun the cycle, shrunk to fit", p.at)
		for ph, s := range greens {
			greens[ph] = span{s.start * p.cycle / total, s.end * p.cycle / total}
		}
	case total < p.cycle-1:
		g.count(warning, "short_plans", "signal plans whose phases do not fill the cycle, the rest being red", p.at)
	}
	return greens, p.cycle
}

// timePlan gives the plan's movements their greens.
func (g *gmns) timePlan(p *plan) error {
	for _, ph := range p.phases {
		if !known(or(ph.minGreen, ph.maxGreen)) {
			return ph.at.errorf("the phase needs a min_green, which is a fixed plan's green")
		}
	}
	greens, cycle := g.schedule(p)
	if cycle < 1 || cycle > day {
		return p.at.errorf("the cycle must last from 1 s to a day, not %g s", cycle)
	}
	offset := 0.0
	if i := slices.IndexFunc(p.coordination, func(c coordination) bool { return c.controller == p.controller }); i >= 0 {
		c := p.coordination[i]
		offset = c.offset
		if ph := p.phase(c.phase); ph != nil {
			switch c.reference {
			case "beginofyellow":
				offset -= greens[ph].end
			case "beginofred":
				offset -= greens[ph].end + ph.clearance
			default:
				offset -= greens[ph].start
			}
		}
		offset -= cycle * math.Floor(offset/cycle)
	}
	for _, ph := range p.phases {
		green := span{greens[ph].start, min(greens[ph].end, cycle)}
		for _, m := range ph.movements {
			if green.end <= green.start {
				continue
			}
			m.signal = cmp.Or(m.signal, &timing{cycle: cycle, offset: offset})
			if m.signal.cycle != cycle || m.signal.offset != offset {
				return m.at.errorf("two controllers with different cycles or offsets serve the movement")
			}
			if m.signal.add(green); len(m.signal.greens) > mostPhases {
				return m.at.errorf("the movement has over %d greens", mostPhases)
			}
		}
	}
	return nil
}

// A laneGroup is the movements of an approach that have the same greens.
type laneGroup []*movement

// groupsOf sorts an approach's movements by their greens. Rows for the same turn,
// such as one for each lane, are one movement.
func (g *gmns) groupsOf(l *link) []laneGroup {
	byExit := map[*link]*timing{}
	for _, m := range g.turns[l] {
		if t := byExit[m.out]; t == nil {
			byExit[m.out] = m.signal
		} else if m.signal != nil && m.signal != t && m.signal.cycle == t.cycle && m.signal.offset == t.offset && len(t.greens) < mostPhases {
			for _, green := range m.signal.greens {
				t.add(green)
			}
		}
	}
	var groups []laneGroup
	index := map[string]int{}
	for _, m := range g.turns[l] {
		m.signal = byExit[m.out]
		key := fmt.Sprint(m.signal)
		if _, ok := index[key]; !ok {
			index[key] = len(groups)
			groups = append(groups, nil)
		}
		groups[index[key]] = append(groups[index[key]], m)
	}
	return groups
}

// makeLaneGroups puts signals on links. An approach whose movements have different
// greens becomes parallel links, or one waiting vehicle would block it all cycle.
func (g *gmns) makeLaneGroups() error {
	var all []*link
	for _, l := range g.links {
		groups := g.groupsOf(l)
		if len(groups) < 2 {
			if len(groups) == 1 {
				l.signal = groups[0][0].signal
			}
			all = append(all, l)
			continue
		}
		if err := g.budget.Reserve(int64(len(groups)) * int64(bytesPerLink+len(l.shape)*bytesPerPoint+len(l.changes)*bytesPerRow)); err != nil {
			return err
		}
		g.count(assumed, "lane_groups", "signalised approaches split over their whole length into a link for each lane group, named ID_left and so on", g.at(l))
		widest := max(0, slices.IndexFunc(groups, laneGroup.goesThrough))
		for i, group := range groups {
			// Without lane numbers each group has one lane, and through traffic the rest.
			lanes := 1.0
			if i == widest {
				lanes = max(1, l.lanes-float64(len(groups)-1))
			}
			all = append(all, g.linkOf(l, group, cmp.Or(group.lanes(), lanes), i))
		}
	}
	g.links = all
	g.noteUntimedSignals()
	return nil
}

func (g *gmns) noteUntimedSignals() {
	seen := make([]bool, len(g.nodes))
	for _, l := range g.links {
		seen[l.to] = seen[l.to] || l.signal != nil
	}
	for _, l := range g.links {
		if g.nodes[l.to].signalised && !seen[l.to] {
			seen[l.to] = true
			g.count(leftOut, "untimed_signals", "signals at nodes that have no timing plan", g.at(l))
		}
	}
}

func (g *gmns) linkOf(approach *link, group laneGroup, lanes float64, index int) *link {
	l := *approach
	l.signal, l.exits = group[0].signal, nil
	if l.signal == nil {
		g.count(assumed, "free_movements", "lane groups that no phase serves, left always open", group[0].at)
	}
	capacity := 0.0
	for _, m := range group {
		l.exits = append(l.exits, m.out.road)
		capacity += m.capacity
	}
	slices.Sort(l.exits)
	if !(capacity > 0) {
		capacity = approach.capacity * lanes / approach.lanes
	}
	l.capacity, l.lanes = capacity, lanes
	g.setJamDensity(&l)
	label := group[0].kind
	if i := slices.IndexFunc(group, (*movement).goesThrough); i >= 0 {
		label = group[i].kind
	}
	g.rename(&l, "_"+cmp.Or(label, fmt.Sprint(index+1)))
	return &l
}

func (m *movement) goesThrough() bool { return m.kind == "thru" || m.kind == "through" }

func (group laneGroup) goesThrough() bool { return slices.ContainsFunc(group, (*movement).goesThrough) }

// lanes counts the lanes that the movements name.
func (group laneGroup) lanes() float64 {
	named := map[int]bool{}
	for _, m := range group {
		for _, lane := range m.lanes {
			named[lane] = true
		}
	}
	return float64(len(named))
}
