package ltm

import (
	"cmp"
	"math"
	"slices"
	"sort"
)

// A gate is the capacity that controls allow at one place over time. It never
// changes. A nil gate allows anything.
type gate struct {
	times      []float64 // capacities[i] holds from times[i] to times[i+1]
	capacities []float64

	cycle, offset float64
	greens        []Green // in order and apart; nil without a signal
}

// instant is the time within which two events near t count as one.
func instant(t float64) float64 { return 1e-9 + 1e-14*t }

// at returns the capacity from t on, and a later time until which it holds.
func (g *gate) at(t float64) (capacity, until float64) {
	if g == nil {
		return math.Inf(1), math.Inf(1)
	}
	t += instant(t)
	capacity, until = g.limitAt(t)
	if g.greens == nil || capacity == 0 {
		return capacity, until
	}
	green, change := g.signalAt(t)
	if !green {
		capacity = 0
	}
	return capacity, min(until, change)
}

func (g *gate) limitAt(t float64) (capacity, until float64) {
	next := sort.Search(len(g.times), func(i int) bool { return g.times[i] > t })
	capacity, until = math.Inf(1), math.Inf(1)
	if next > 0 {
		capacity = g.capacities[next-1]
	}
	if next < len(g.times) {
		until = g.times[next]
	}
	return capacity, until
}

func (g *gate) signalAt(t float64) (green bool, until float64) {
	cycles := math.Floor((t - g.offset) / g.cycle)
	for ahead := range 3 {
		start := g.offset + (cycles+float64(ahead))*g.cycle
		for _, phase := range g.greens {
			if start+phase.Start > t {
				return false, start + phase.Start
			}
			if start+phase.End > t {
				return true, start + phase.End
			}
		}
	}
	return true, math.Inf(1) // t is so large that a cycle is lost in its rounding
}

// setLimits reduces overlapping limits to their lowest at each time.
func (g *gate) setLimits(limits []Limit) {
	for _, limit := range limits {
		g.times = append(g.times, limit.Start, limit.End)
	}
	slices.Sort(g.times)
	g.times = slices.Compact(g.times)
	g.capacities = filled(len(g.times), math.Inf(1))
	// The lowest limits go first, and later ones skip the periods already set.
	slices.SortFunc(limits, func(a, b Limit) int { return cmp.Compare(a.Capacity, b.Capacity) })
	unset := newDisjointSets(len(g.times))
	for _, limit := range limits {
		first, _ := slices.BinarySearch(g.times, limit.Start)
		for i := unset.find(int32(first)); g.times[i] < limit.End; i = unset.find(i) {
			g.capacities[i] = limit.Capacity
			unset.join(i, i+1)
		}
	}
}

func (g *gate) setSignal(s Signal) {
	g.cycle, g.offset = s.Cycle, math.Mod(s.Offset, s.Cycle)
	for _, green := range slices.SortedFunc(slices.Values(s.Greens), func(a, b Green) int { return cmp.Compare(a.Start, b.Start) }) {
		if last := len(g.greens) - 1; last >= 0 && green.Start <= g.greens[last].End {
			g.greens[last].End = max(g.greens[last].End, green.End)
		} else {
			g.greens = append(g.greens, green)
		}
	}
}

// A place is a kind of gate.
type place int

const (
	atEntry place = iota
	atExit
	atDestination
	places
)

// An era is the gates in force from some time until the next era.
type era struct {
	start float64
	gates [places]map[int]*gate // by link, or by node for destinations
}

func newEra(start float64, c *Controls) era {
	e := era{start: start}
	for kind, limits := range [places][]Limit{atEntry: c.Entries, atExit: c.Exits, atDestination: c.Destinations} {
		grouped := map[int][]Limit{}
		for _, limit := range limits {
			grouped[limit.At] = append(grouped[limit.At], limit)
		}
		e.gates[kind] = make(map[int]*gate, len(grouped))
		for at, group := range grouped {
			e.gates[kind][at] = &gate{}
			e.gates[kind][at].setLimits(group)
		}
	}
	for _, signal := range c.Signals {
		if e.gates[atExit][signal.Link] == nil {
			e.gates[atExit][signal.Link] = &gate{}
		}
		e.gates[atExit][signal.Link].setSignal(signal)
	}
	return e
}

// A gateHistory is one place's gates, era by era.
type gateHistory []struct {
	until float64
	gate  *gate
}

// nextOpen returns the first time from t on at which the gate lets traffic through.
func (h gateHistory) nextOpen(t float64) float64 {
	for _, era := range h {
		for t < era.until {
			capacity, until := era.gate.at(t)
			if capacity > 0 {
				return t
			}
			// A green too short to tell from rounding would be stepped over for ever.
			if limit, limitEnd := era.gate.limitAt(t + instant(t)); limit > 0 && until < min(limitEnd, era.until) {
				return until
			}
			t = min(until, era.until)
		}
	}
	return t
}
