package gmns

import (
	"cmp"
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

// longest is the green of a phase that traffic keeps calling. Without a max_green it is
// the minimum and one extension.
func (ph *phase) longest() float64 {
	return max(draft.Or(ph.minGreen, 0), draft.Or(ph.maxGreen, ph.minGreen+draft.Or(ph.extension, 0)))
}

// shortest gives an actuated phase that may be skipped the green of one call.
func (ph *phase) shortest() float64 {
	const oneCall = 3 // s
	return cmp.Or(draft.Or(ph.minGreen, ph.maxGreen), min(cmp.Or(draft.Or(ph.extension, 0), oneCall), ph.longest()))
}

// isLoneTurn is true of a fixed left-turn phase, whose ring is red after it where the
// plan lists no phase to follow.
func (ph *phase) isLoneTurn() bool {
	return math.Mod(ph.number, 2) == 1 && ph.number < 8 && ph.longest() == ph.shortest()
}

// layOut returns each phase's green, and the time that all take. A ring's phases follow
// each other, and its last stays green until all rings can cross the barrier together.
func layOut(phases []*phase, slotOf func(*phase) slot, green func(*phase) float64) (greens map[*phase]draft.Span, total float64) {
	phases = slices.Clone(phases)
	slices.SortStableFunc(phases, func(p, q *phase) int {
		a, b := slotOf(p), slotOf(q)
		return cmp.Or(cmp.Compare(a.barrier, b.barrier), cmp.Compare(a.ring, b.ring), cmp.Compare(a.position, b.position))
	})
	greens = map[*phase]draft.Span{}
	var barrierStart, now float64
	var ringEnds []*phase
	for i, ph := range phases {
		first := now == barrierStart
		greens[ph] = draft.Span{Start: now, End: now + green(ph)}
		now += green(ph) + ph.clearance
		total = max(total, now)
		atBarrier := i+1 == len(phases) || slotOf(phases[i+1]).barrier != slotOf(ph).barrier
		if atBarrier || slotOf(phases[i+1]).ring != slotOf(ph).ring {
			now = barrierStart
			if green(ph) > 0 && (!first || !ph.isLoneTurn()) {
				ringEnds = append(ringEnds, ph)
			}
		}
		if atBarrier {
			for _, last := range ringEnds {
				greens[last] = draft.Span{Start: greens[last].Start, End: total - last.clearance}
			}
			barrierStart, now, ringEnds = total, total, nil
		}
	}
	return greens, total
}

const slack = 1e-6 // s

// schedule fits a plan's phases into its cycle.
func (g *reader) schedule(p *plan) (greens map[*phase]draft.Span, cycle float64) {
	slotOf := slotInFile
	if !(p.cycle > 0) {
		g.Count(draft.Warning, "actuated_plans", "signal plans without a cycle length, run as fixed-time with their longest greens", p.at)
		if !slices.ContainsFunc(p.phases, func(ph *phase) bool { return draft.Known(ph.ring) }) && p.phase(2) != nil && p.phase(6) != nil {
			slotOf = slotByNumber
		}
		return layOut(p.phases, slotOf, (*phase).longest)
	}
	greens, total := layOut(p.phases, slotInFile, (*phase).shortest)
	if standard, length := layOut(p.phases, slotByNumber, (*phase).shortest); total > p.cycle+slack && length <= p.cycle+slack {
		greens, total, slotOf = standard, length, slotByNumber
		g.Count(draft.Repaired, "signal_rings", "signal plans whose rings overrun the cycle, laid out by the standard phase numbers, which fit", p.at)
	}
	if total < p.cycle-slack && slices.ContainsFunc(p.phases, func(ph *phase) bool { return ph.longest() > ph.shortest() }) {
		greens, total = p.grow(slotOf)
		g.Count(draft.Assumed, "actuated_greens", "actuated plans run as fixed-time, with greens grown toward their max_green to fill the cycle", p.at)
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

// grow lengthens every green by the same share of its range, until the cycle is full.
// Time that is still left goes to the coordinated phase.
func (p *plan) grow(slotOf func(*phase) slot) (greens map[*phase]draft.Span, total float64) {
	var coordinated *phase
	if c := p.ownCoordination(); c != nil {
		coordinated = p.phase(c.phase)
	}
	// Growth runs from 0 to 1 over the ranges, and from 1 to 2 over the rest.
	at := func(growth float64) (map[*phase]draft.Span, float64) {
		return layOut(p.phases, slotOf, func(ph *phase) float64 {
			green := ph.shortest() + min(growth, 1)*(ph.longest()-ph.shortest())
			if ph == coordinated {
				green += max(growth-1, 0) * p.cycle
			}
			return green
		})
	}
	low, high := 0.0, 2.0
	for range 50 {
		if _, total := at((low + high) / 2); total > p.cycle {
			high = (low + high) / 2
		} else {
			low = (low + high) / 2
		}
	}
	greens, total = at(low)
	for ph, s := range greens {
		greens[ph] = draft.Span{Start: math.Round(s.Start*1e3) / 1e3, End: math.Round(s.End*1e3) / 1e3}
	}
	return greens, total
}

func (p *plan) ownCoordination() *coordination {
	if i := slices.IndexFunc(p.coordination, func(c coordination) bool { return c.controller == p.controller }); i >= 0 {
		return &p.coordination[i]
	}
	return nil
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
	if c := p.ownCoordination(); c != nil {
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
		for _, m := range ph.onRed {
			if green.End > green.Start {
				m.onRed = &draft.Timing{Cycle: cycle, Offset: offset, Greens: []draft.Span{green}}
			}
		}
		for _, m := range ph.movements {
			m.served = true
			if green.End <= green.Start {
				continue
			}
			m.Signal = cmp.Or(m.Signal, &draft.Timing{Cycle: cycle, Offset: offset})
			if m.Signal.Cycle != cycle || m.Signal.Offset != offset {
				return m.At.Errorf("two controllers with different cycles or offsets serve the movement")
			}
			m.Signal.Add(green)
			if len(m.Signal.Greens) > draft.MostGreens {
				return m.At.Errorf("the movement has over %d greens", draft.MostGreens)
			}
		}
	}
	return nil
}
