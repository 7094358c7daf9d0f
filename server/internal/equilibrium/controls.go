package equilibrium

import (
	"github.com/linkwave/linkwave/ltm"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

// controls are those on each link, in outline: enough to tell whether more
// traffic would queue there.
type controls struct {
	signals map[int]ltm.Signal
	caps    map[int][]ltm.Limit // at the exit, or as they are felt there
}

func newControls(s *scenario.Scenario) controls {
	l := controls{map[int]ltm.Signal{}, map[int][]ltm.Limit{}}
	for _, signal := range s.Controls.Signals {
		l.signals[signal.Link] = signal
	}
	for _, limit := range s.Controls.Exits {
		l.caps[limit.At] = append(l.caps[limit.At], limit)
	}
	for _, limit := range s.Controls.Entries {
		free := s.Network().Engine.FreeTime(limit.At, 0)
		limit.Start, limit.End = limit.Start+free, limit.End+free
		l.caps[limit.At] = append(l.caps[limit.At], limit)
	}
	return l
}

// room returns about how much may leave a link between two times, and the part of
// those times that one red of its signal lasts.
func (l controls) room(link int, capacity, start, end float64) (room, red float64) {
	room = capacity * (end - start)
	for _, limit := range l.caps[link] {
		overlap := max(min(end, limit.End)-max(start, limit.Start), 0)
		room = min(room, capacity*(end-start-overlap)+limit.Capacity*overlap)
	}
	signal, signalled := l.signals[link]
	if !signalled {
		return room, 0
	}
	green := 0.0
	for _, g := range signal.Greens {
		green += g.End - g.Start
	}
	green = min(green, signal.Cycle) // greens may overlap
	return room * green / signal.Cycle, signal.Cycle / (end - start)
}
