package demand

import (
	"math"
	"slices"
)

// A cut ends a leg: vehicles that depart after it no longer reach the leg's turn by
// pure delay, because a junction on the way is stepped by then.
type cuts struct {
	times     []float64 // by cut; the first, which is no cut, is +Inf
	ofLeg     []int32   // nil until there is a cut
	ofPassage []int32   // the same, in the order that timetables read
	latest    []int32   // by turn: 1 + its newest entry
	log       []entry
}

// An entry tells timetables of a cut of a leg that has carried traffic.
type entry struct{ leg, cut, earlier int32 }

// CutTime returns the time at which a leg is cut, or +Inf.
func (c *cuts) CutTime(leg int32) float64 {
	if c.ofLeg == nil {
		return math.Inf(1)
	}
	return c.times[c.ofLeg[leg]]
}

// Cut cuts the legs of a turn, and all beyond them, for the vehicles that take that
// turn after now. It returns the passenger cars that they have brought through it.
func (t *Table) Cut(turn int32, now float64) (count float64) {
	legs := t.Set.Legs
	if t.ofLeg == nil {
		t.times, t.ofLeg, t.latest = []float64{math.Inf(1)}, make([]int32, len(legs)), make([]int32, len(t.Set.Turns))
		t.ofPassage = make([]int32, len(legs))
	}
	for _, root := range t.Set.LegsOf.At(turn) {
		time, cut := max(0, now-legs[root].At), int32(len(t.times))
		count += t.Count(&legs[root], min(time, t.CutTime(root)))
		if t.CutTime(root) <= time {
			continue
		}
		t.times = append(t.times, time)
		for i := root; i < root+legs[root].Size; {
			if t.times[t.ofLeg[i]] <= time {
				i += legs[i].Size
				continue
			}
			t.ofLeg[i], t.ofPassage[t.Set.FirstPassage(legs[i].Turn)+legs[i].Rank] = cut, cut
			if time > 0 {
				latest := &t.latest[legs[i].Turn]
				t.log = append(t.log, entry{i, cut, *latest})
				*latest = int32(len(t.log))
			}
			i++
		}
	}
	return count
}

func (c *cuts) clone() cuts {
	return cuts{slices.Clip(c.times), slices.Clone(c.ofLeg), slices.Clone(c.ofPassage), slices.Clone(c.latest), slices.Clip(c.log)}
}

func (c *cuts) size() int64 {
	return int64(8*cap(c.times) + 8*len(c.ofLeg) + 4*len(c.latest) + 12*cap(c.log))
}
