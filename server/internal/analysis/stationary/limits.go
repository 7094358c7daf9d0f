package stationary

import (
	"cmp"
	"math"
	"slices"

	"github.com/linkwave/linkwave/ltm"
)

// limits are the constant caps on one link. None exceeds its capacity.
type limits struct {
	entry, exit float64
	inner       float64 // at its tightest fixed bottleneck
	innerAt     float64 // m
	drop        *ltm.CapacityDrop
}

func (l limits) closed() bool { return min(l.entry, l.exit, l.inner) == 0 }

// freezeControls reads the controls at the problem's time.
func (m *model) freezeControls() {
	controls, now := &m.problem.Controls, m.problem.Time
	m.limits, m.arrivals = make([]limits, m.network.Len()), map[int]float64{}
	for i := range m.limits {
		capacity := m.network.Link(i).Triangle().Capacity
		m.limits[i] = limits{entry: capacity, exit: capacity, inner: capacity}
	}
	inForce := func(l ltm.Limit) float64 {
		if l.Start <= now && now < l.End {
			return l.Capacity
		}
		return math.Inf(1)
	}
	for _, l := range controls.Entries {
		m.limits[l.At].entry = min(m.limits[l.At].entry, inForce(l))
	}
	for _, l := range controls.Exits {
		m.limits[l.At].exit = min(m.limits[l.At].exit, inForce(l))
	}
	for _, l := range controls.Destinations {
		m.arrivals[l.At] = min(m.arrivalLimit(l.At), inForce(l))
	}
	for _, signal := range controls.Signals {
		m.limits[signal.Link].exit *= greenShare(signal)
	}
	for i, drop := range controls.Drops {
		m.limits[drop.Link].drop = &controls.Drops[i]
	}
	moving := false
	for _, b := range controls.Bottlenecks {
		first, last, l := b.Path[0], b.Path[len(b.Path)-1], &m.limits[b.Link]
		if first.Position != last.Position {
			moving = true
		} else if rate := inForce(ltm.Limit{Start: first.Time, End: last.Time, Capacity: b.PassingRate}); rate < l.inner || rate == l.inner && first.Position < l.innerAt {
			l.inner, l.innerAt = rate, first.Position
		}
	}
	m.note(len(controls.Entries)+len(controls.Exits)+len(controls.Destinations)+len(controls.Bottlenecks) > 0,
		"capacities and fixed bottlenecks in force at %g s are held for ever, and the others are left out", now)
	m.note(len(controls.Signals) > 0,
		"each signal is taken as a constant exit capacity in proportion to its green time, so queues within a cycle and the order of phases are left out")
	m.note(moving, "moving bottlenecks pass, so they are left out")
}

func (m *model) arrivalLimit(node int) float64 {
	if limit, ok := m.arrivals[node]; ok {
		return limit
	}
	return math.Inf(1)
}

// greenShare counts overlapping greens once.
func greenShare(signal ltm.Signal) float64 {
	green, covered := 0.0, 0.0
	for _, g := range slices.SortedFunc(slices.Values(signal.Greens), func(a, b ltm.Green) int { return cmp.Compare(a.Start, b.Start) }) {
		green += max(g.End-max(g.Start, covered), 0)
		covered = max(covered, g.End)
	}
	return min(green/signal.Cycle, 1)
}

// reach returns a route's links up to the first that is closed, and whether there is none.
func (m *model) reach(route int) (links []int32, arrives bool) {
	links = m.problem.Routes.Route(route).Links
	if i := slices.IndexFunc(links, func(link int32) bool { return m.limits[link].closed() }); i >= 0 {
		return links[:i+1], false
	}
	return links, true
}

// constantControls returns the frozen controls in the form that a loading takes.
func (s *State) constantControls(until float64) (controls ltm.Controls) {
	m := s.model
	for link, l := range m.limits {
		capacity := m.network.Link(link).Triangle().Capacity
		if i := m.roadOf[link]; i != none && s.broken[i] {
			l.exit = min(l.exit, l.drop.Discharge)
		}
		if l.entry < capacity {
			controls.Entries = append(controls.Entries, ltm.Limit{At: link, End: until, Capacity: l.entry})
		}
		if l.exit < capacity {
			controls.Exits = append(controls.Exits, ltm.Limit{At: link, End: until, Capacity: l.exit})
		}
		if l.inner < capacity {
			path := []ltm.Waypoint{{Position: l.innerAt}, {Time: until, Position: l.innerAt}}
			controls.Bottlenecks = append(controls.Bottlenecks, ltm.Bottleneck{Link: link, Path: path, PassingRate: l.inner})
		}
	}
	for _, l := range m.problem.Controls.Destinations {
		if limit := m.arrivalLimit(l.At); !math.IsInf(limit, 1) {
			controls.Destinations = append(controls.Destinations, ltm.Limit{At: l.At, End: until, Capacity: limit})
		}
	}
	return controls
}
