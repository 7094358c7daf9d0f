package wave

import (
	"slices"
	"sort"
)

// A Stretch is a part of a road with one traffic state.
type Stretch struct {
	From, To float64
	Count    float64 // N at From
	Corner
	Congested bool // denser than any state at capacity
}

// CountAt returns N at a position.
func (s Stretch) CountAt(x float64) float64 { return s.Count - s.Density*(x-s.From) }

func (s Stretch) cut(from, to float64) Stretch {
	s.From, s.To, s.Count = from, to, s.CountAt(from)
	return s
}

// A Snapshot is a road's traffic at one time, from entry to exit.
type Snapshot []Stretch

// At returns the stretch just downstream of a position, or the last at the exit.
func (s Snapshot) At(x float64) Stretch {
	return s[sort.Search(len(s)-1, func(i int) bool { return s[i].To > x })]
}

// QueueTail returns where congestion begins, or the road's length if there is none.
func (s Snapshot) QueueTail() float64 {
	if i := slices.IndexFunc(s, func(s Stretch) bool { return s.Congested }); i >= 0 {
		return s[i].From
	}
	return s[len(s)-1].To
}

// Area returns the integral of N along the road. Its rise between two times is the
// distance that all vehicles cover: Edie's total distance.
func (s Snapshot) Area() (area float64) {
	for _, part := range s {
		area += (part.To - part.From) * part.CountAt((part.From+part.To)/2)
	}
	return area
}

// lowest returns the lower envelope of stretches that may overlap.
func lowest(stretches []Stretch) Snapshot {
	if inOrder(stretches) {
		return stretches
	}
	a, b := lowest(stretches[:len(stretches)/2]), lowest(stretches[len(stretches)/2:])
	merged := make(Snapshot, 0, len(a)+len(b)+2)
	for len(a) > 0 && len(b) > 0 {
		if b[0].From < a[0].From {
			a, b = b, a
		}
		to := min(a[0].To, b[0].From)
		if a[0].From < b[0].From {
			merged = merged.with(a[0].cut(a[0].From, to))
		} else {
			to = min(a[0].To, b[0].To)
			merged = merged.withLower(a[0].cut(a[0].From, to), b[0].cut(a[0].From, to))
			b = b.from(to)
		}
		a = a.from(to)
	}
	return append(append(merged, a...), b...)
}

func inOrder(stretches []Stretch) bool {
	for i := 1; i < len(stretches); i++ {
		if stretches[i].From < stretches[i-1].To {
			return false
		}
	}
	return true
}

// from drops the part of the first stretch that lies before x.
func (s Snapshot) from(x float64) Snapshot {
	if x >= s[0].To {
		return s[1:]
	}
	s[0] = s[0].cut(x, s[0].To)
	return s
}

// with appends a stretch, or lengthens the last one if it is the same.
func (s Snapshot) with(next Stretch) Snapshot {
	if next.To <= next.From {
		return s
	}
	if n := len(s) - 1; n >= 0 && s[n].To == next.From && s[n].Corner == next.Corner {
		if jump := s[n].CountAt(next.From) - next.Count; max(jump, -jump) <= noise(next.Count) {
			s[n].To = next.To
			return s
		}
	}
	return append(s, next)
}

// withLower appends the lower of two stretches of one extent.
func (s Snapshot) withLower(a, b Stretch) Snapshot {
	if a.Density > b.Density {
		a, b = b, a
	}
	// The denser one falls faster, so a shock leads from a to b.
	switch {
	case a.CountAt(a.To) <= b.CountAt(a.To)+noise(a.Count):
		return s.with(a)
	case b.Count <= a.Count+noise(a.Count):
		return s.with(b)
	}
	shock := min(a.From+(b.Count-a.Count)/(b.Density-a.Density), a.To)
	return s.with(a.cut(a.From, shock)).with(b.cut(shock, b.To))
}

// whole closes the cracks that rounding leaves between stretches, through which
// higher bounds would show.
func (s Snapshot) whole(length, crack float64) Snapshot {
	kept, end := s[:0], 0.0
	for _, part := range s {
		if part.To-part.From > crack {
			kept, end = kept.with(part.cut(end, part.To)), part.To
		}
	}
	if len(kept) == 0 {
		kept = append(kept, s[0].cut(0, length))
	}
	kept[len(kept)-1].To = length
	return kept
}
