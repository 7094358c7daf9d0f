package gmns

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/linkwave/linkwave/server/internal/format/draft"
)

// A slot is a phase's place in the cycle.
type slot struct{ barrier, ring, position float64 }

func slotInFile(ph *phase) slot {
	return slot{draft.Or(ph.barrier, 1), draft.Or(ph.ring, 1), draft.Or(ph.position, draft.Or(ph.number, 0))}
}

// slotByNumber is the standard dual ring: 1 2 | 3 4 above 5 6 | 7 8.
func slotByNumber(ph *phase) slot {
	n := draft.Or(ph.number, 0)
	if n < 1 || n > 8 {
		return slot{3, 1, n}
	}
	return slot{float64(int(n-1) % 4 / 2), float64(int(n-1) / 4), n}
}

// layOut returns each phase's green, and the time that all take. A ring's phases
// follow each other, and all rings cross a barrier together.
func layOut(phases []*phase, slotOf func(*phase) slot, green func(*phase) float64) (greens map[*phase]draft.Span, total float64) {
	phases = slices.Clone(phases)
	slices.SortStableFunc(phases, func(p, q *phase) int {
		a, b := slotOf(p), slotOf(q)
		return cmp.Or(cmp.Compare(a.barrier, b.barrier), cmp.Compare(a.ring, b.ring), cmp.Compare(a.position, b.position))
	})
	greens = map[*phase]draft.Span{}
	var barrierStart, now float64
	for i, ph := range phases {
		if i > 0 {
			if here, before := slotOf(ph), slotOf(phases[i-1]); here.barrier != before.barrier {
				barrierStart, now = total, total
			} else if here.ring != before.ring {
				now = barrierStart
			}
		}
		greens[ph] = draft.Span{Start: now, End: now + green(ph)}
		now += green(ph) + ph.clearance
		total = max(total, now)
	}
	return greens, total
}

// schedule fits a plan's phases into its cycle.
func (g *reader) schedule(p *plan) (greens map[*phase]draft.Span, cycle float64) {
	green := func(ph *phase) float64 { return draft.Or(ph.minGreen, ph.maxGreen) }
	ringsGiven := slices.ContainsFunc(p.phases, func(ph *phase) bool { return draft.Known(ph.ring) })
	if !(p.cycle > 0) {
		g.Count(draft.Warning, "actuated_plans", "signal plans without a cycle length, run as fixed-time with their longest greens", p.at)
		green = func(ph *phase) float64 { return draft.Or(ph.maxGreen, ph.minGreen) }
		if !ringsGiven && p.phase(2) != nil && p.phase(6) != nil {
			return layOut(p.phases, slotByNumber, green)
		}
		return layOut(p.phases, slotInFile, green)
	}
	const slack = 1e-6
	greens, total := layOut(p.phases, slotInFile, green)
	if standard, length := layOut(p.phases, slotByNumber, green); total > p.cycle+slack && length <= p.cycle+slack {
		greens, total = standard, length
		g.Count(draft.Repaired, "signal_rings", "signal plans whose rings overrun the cycle, laid out by the standard phase numbers, which fit", p.at)
	}
	switch {
	case total > p.cycle+slack:
		g.Count(draft.Warning, "long_plans", "signal plans whose phases overrun the cycle, shrunk to fit", p.at)
		for ph, s := range greens {
			greens[ph] = draft.Span{Start: s.Start * p.cycle / total, End: s.End * p.cycle / total}
		}
	case total < p.cycle-1:
		g.Count(draft.Warning, "short_plans", "signal plans whose phases do not fill the cycle, the rest being red", p.at)
	}
	return greens, p.cycle
}

// timePlan gives the plan's movements their greens.
func (g *reader) timePlan(p *plan) error {
	for _, ph := range p.phases {
		if !draft.Known(draft.Or(ph.minGreen, ph.maxGreen)) {
			return ph.at.Errorf("the phase needs a min_green, which is a fixed plan's green")
		}
	}
	greens, cycle := g.schedule(p)
	if cycle < 1 || cycle > draft.Day {
		return p.at.Errorf("the cycle must last from 1 s to a day, not %g s", cycle)
	}
	offset := 0.0
	if i := slices.IndexFunc(p.coordination, func(c coordination) bool { return c.controller == p.controller }); i >= 0 {
		c := p.coordination[i]
		offset = c.offset
		if ph := p.phase(c.phase); ph != nil {
			switch c.reference {
			case "beginofyellow":
				offset -= greens[ph].End
			case "beginofred":
				offset -= greens[ph].End + ph.clearance
			default:
				offset -= greens[ph].Start
			}
		}
		offset -= cycle * math.Floor(offset/cycle)
	}
	for _, ph := range p.phases {
		green := draft.Span{Start: greens[ph].Start, End: min(greens[ph].End, cycle)}
		for _, m := range ph.movements {
			if green.End <= green.Start {
				continue
			}
			m.signal = cmp.Or(m.signal, &draft.Timing{Cycle: cycle, Offset: offset})
			if m.signal.Cycle != cycle || m.signal.Offset != offset {
				return m.at.Errorf("two controllers with different cycles or offsets serve the movement")
			}
			if m.signal.Add(green); len(m.signal.Greens) > mostPhases {
				return m.at.Errorf("the movement has over %d greens", mostPhases)
			}
		}
	}
	return nil
}

// A laneGroup is the movements of an approach that have the same greens.
type laneGroup []*movement

// groupsOf sorts an approach's movements by their greens. Rows for the same turn,
// such as one for each lane, are one movement.
func (g *reader) groupsOf(l *draft.Link) []laneGroup {
	byExit := map[*draft.Link]*draft.Timing{}
	for _, m := range g.turns[l] {
		if t := byExit[m.out]; t == nil {
			byExit[m.out] = m.signal
		} else if m.signal != nil && m.signal != t && m.signal.Cycle == t.Cycle && m.signal.Offset == t.Offset && len(t.Greens) < mostPhases {
			for _, green := range m.signal.Greens {
				t.Add(green)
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
func (g *reader) makeLaneGroups() error {
	var all []*draft.Link
	for _, l := range g.Links {
		groups := g.groupsOf(l)
		if len(groups) < 2 {
			if len(groups) == 1 {
				l.Signal = groups[0][0].signal
			}
			all = append(all, l)
			continue
		}
		if err := g.Budget.Reserve(int64(len(groups)) * int64(draft.BytesPerLink+len(l.Shape)*draft.BytesPerPoint+len(l.Changes)*draft.BytesPerRow)); err != nil {
			return err
		}
		g.Count(draft.Assumed, "lane_groups", "signalised approaches split over their whole length into a link for each lane group, named ID_left and so on", g.At(l))
		widest := max(0, slices.IndexFunc(groups, laneGroup.goesThrough))
		for i, group := range groups {
			// Without lane numbers each group has one lane, and through traffic the rest.
			lanes := 1.0
			if i == widest {
				lanes = max(1, l.Lanes-float64(len(groups)-1))
			}
			all = append(all, g.linkOf(l, group, cmp.Or(group.lanes(), lanes), i))
		}
	}
	g.Links = all
	g.noteUntimedSignals()
	return nil
}

func (g *reader) noteUntimedSignals() {
	seen := make([]bool, len(g.Nodes))
	for _, l := range g.Links {
		seen[l.To] = seen[l.To] || l.Signal != nil
	}
	for _, l := range g.Links {
		if g.Nodes[l.To].Signalised && !seen[l.To] {
			seen[l.To] = true
			g.Count(draft.LeftOut, "untimed_signals", "signals at nodes that have no timing plan", g.At(l))
		}
	}
}

func (g *reader) linkOf(approach *draft.Link, group laneGroup, lanes float64, index int) *draft.Link {
	l := *approach
	l.Signal, l.Exits = group[0].signal, nil
	if l.Signal == nil {
		g.Count(draft.Assumed, "free_movements", "lane groups that no phase serves, left always open", group[0].at)
	}
	capacity := 0.0
	for _, m := range group {
		l.Exits = append(l.Exits, m.out.Road)
		capacity += m.capacity
	}
	slices.Sort(l.Exits)
	if !(capacity > 0) {
		capacity = approach.Capacity * lanes / approach.Lanes
	}
	l.Capacity, l.Lanes = capacity, lanes
	g.SetJamDensity(&l)
	label := group[0].kind
	if i := slices.IndexFunc(group, (*movement).goesThrough); i >= 0 {
		label = group[i].kind
	}
	g.Rename(&l, "_"+cmp.Or(label, fmt.Sprint(index+1)))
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
