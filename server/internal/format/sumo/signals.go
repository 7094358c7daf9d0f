package sumo

import (
	"math"
	"strings"

	"github.com/linkwave/linkwave/server/internal/format/draft"
)

// A program is the phases of one traffic light.
type program struct {
	id, kind string
	offset   float64 // when the first phase starts
	phases   []phase
	at       draft.Where
	timings  map[int]*draft.Timing // by place in the states, once asked for
}

type phase struct {
	duration float64
	state    string // a letter for each connection
}

// openStates are green, green after a stop, and a light that is off. Yellow counts as
// red: what passes in it makes up for the slow start of the next green.
const openStates = "GgsOo"

// readProgram lets a later program replace an earlier one, as SUMO does. One without
// phases only moves the offset of its namesake.
func (r *reader) readProgram(e *element) {
	light := e.id("id")
	p := &program{id: e.text("programID"), kind: e.text("type"), offset: r.begin, at: e.at(), timings: map[int]*draft.Timing{}}
	if e.text("offset") != "begin" {
		p.offset = e.parsed("offset", 0, parseSignedTime, "a time in seconds")
	}
	for _, child := range e.all("phase") {
		p.phases = append(p.phases, phase{child.time("duration", required), child.text("state")})
	}
	earlier := r.programs[light]
	switch {
	case p.id == "off":
		p.kind = "off"
	case p.phases == nil && earlier != nil && earlier.id == p.id:
		if e.text("offset") != "" {
			earlier.offset = p.offset
		}
		return
	case p.kind != "off" && p.cycle() < 1:
		e.fail("the phases of light %q must last a second or more", light)
	}
	if earlier != nil {
		r.Count(draft.Assumed, "replaced_programs", "signal programs replaced by a later one for the same light", earlier.at)
	}
	r.programs[light] = p
}

func parseSignedTime(text string) (float64, bool) {
	if rest, negative := strings.CutPrefix(text, "-"); negative {
		seconds, ok := parseTime(rest)
		return -seconds, ok
	}
	return parseTime(text)
}

func (p *program) cycle() (total float64) {
	for _, phase := range p.phases {
		total += phase.duration
	}
	return total
}

// timingOf returns a connection's greens, which are nil if it never has to stop.
func (r *reader) timingOf(c connection) (timing *draft.Timing, err error) {
	p := r.programs[c.signal]
	// A light without a program guards a railway. The phases of NEMA run in two rings at once.
	if p == nil || c.index < 0 || p.kind == "NEMA" {
		return nil, nil
	}
	r.Nodes[r.net.edgeByID[c.from].link.To].Signalised = false // it is accounted for, even if always green
	if p.kind == "off" {
		return nil, nil
	}
	if len(p.timings) == 0 && p.kind != "static" && p.kind != "" {
		r.Count(draft.Warning, "actuated_signals", "signals that respond to traffic, run as fixed plans with their phases' stated durations", p.at)
	}
	if p.timings[c.index] == nil {
		if err := r.Budget.Spend(float64(len(p.phases)) * 1000); err != nil {
			return nil, err
		}
		if p.timings[c.index], err = p.timing(c); err != nil {
			return nil, err
		}
	}
	switch timing = p.timings[c.index]; {
	case len(timing.Greens) == 0:
		r.Count(draft.Warning, "never_green", "connections that no phase gives green, left without a signal", c.at)
		return nil, nil
	case timing.Greens[0] == draft.Span{End: timing.Cycle}:
		return nil, nil
	}
	return timing, r.Budget.Reserve(int64(len(timing.Greens)) * draft.BytesPerPoint)
}

func (p *program) timing(c connection) (*draft.Timing, error) {
	timing, start := &draft.Timing{Cycle: p.cycle(), Offset: p.offset}, 0.0
	for _, phase := range p.phases {
		if c.index >= len(phase.state) {
			return nil, p.at.Errorf("<tlLogic>: the state %.40q has no letter for linkIndex %d, which %v needs", phase.state, c.index, c.at)
		}
		end := start + phase.duration
		if end > start && strings.IndexByte(openStates, phase.state[c.index]) >= 0 {
			timing.Add(draft.Span{Start: start, End: end})
		}
		if len(timing.Greens) > draft.MostGreens {
			return nil, p.at.Errorf("<tlLogic>: a connection may have at most %d greens in a cycle", draft.MostGreens)
		}
		start = end
	}
	return timing, nil
}

// shiftSignals counts offsets from time 0 of the scenario, in place of SUMO's.
func (r *reader) shiftSignals() {
	timed := false
	for _, p := range r.programs {
		for _, t := range p.timings {
			t.Offset = math.Mod(math.Mod(t.Offset-r.Start.Time, t.Cycle)+t.Cycle, t.Cycle)
			timed = true
		}
	}
	if timed {
		r.Note(draft.Assumed, "signal_states", "yellow counts as red, and a green that must give way as a full green")
	}
}
