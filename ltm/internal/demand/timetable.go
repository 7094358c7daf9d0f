package demand

import (
	"cmp"
	"math"
	"slices"

	"github.com/linkwave/linkwave/ltm/internal/gates"
)

// A Change is the instant at which one leg's flow through its turn goes from the rates
// of one column to those of another. Column -1 has none.
type Change struct {
	Time             float64
	From, To         int32
	FirstRow, EndRow int32 // of the leg
	Rank             int32 // of the leg
}

// Rise returns by how much the rate of the rows [from, to) rises in a change.
func (t *Table) Rise(c *Change, from, to int32) (rise float64, begun int32) {
	var before, after float64
	if c.To >= 0 {
		after = t.Columns[c.To].Rate(from, to)
	}
	if c.From >= 0 {
		before = t.Columns[c.From].Rate(from, to)
	}
	return after - before, int32(oneIf(after > 0) - oneIf(before > 0))
}

// oneIf needs no branch, so the processor can fetch the next values from memory meanwhile.
func oneIf(holds bool) int {
	if holds {
		return 1
	}
	return 0
}

// A Timetable lists the changes of flow through one turn as time goes on. The start of
// each column reaches the turn's legs in their order, so it needs only a cursor.
type Timetable struct {
	Turn  int32
	Since float64 // legs whose last vehicles passed before this are left out

	first   int32   // the oldest column whose start has not reached all legs
	cursors []int32 // from that column on: the next leg
	heard   int32   // the newest entry of the log of cuts that pending covers
	pending []ending
}

// An ending is when the last vehicles of a cut leg take the turn.
type ending struct {
	time     float64
	leg, cut int32
}

// Advance appends the changes before a time: those of column after column, each in
// order, and then those of cuts. Cuts and columns that come later must not change
// anything before that time.
func (tt *Timetable) Advance(t *Table, until float64, changes []Change) []Change {
	legs := t.Set.PassagesOf(tt.Turn)
	if len(legs) == 0 {
		return changes
	}
	var cuts []int32
	if t.ofPassage != nil {
		cuts = t.ofPassage[t.Set.FirstPassage(tt.Turn):]
	}
	until -= gates.Instant(until)
	nearest := legs[0].At
	for column := tt.first; int(column) < len(t.Columns) && t.Columns[column].Start+nearest < until; column++ {
		if int(column-tt.first) == len(tt.cursors) {
			tt.cursors = append(tt.cursors, 0)
		}
		start, next := t.Columns[column].Start, &tt.cursors[column-tt.first]
		for ; int(*next) < len(legs) && start+legs[*next].At < until; *next++ {
			// Those of cut legs are written and then dropped, which needs no branch on the cut.
			p, cut := &legs[*next], math.Inf(1)
			if cuts != nil {
				cut = t.times[cuts[*next]]
			}
			changes = append(changes, Change{start + p.At, column - 1, column, p.From, p.To, *next})
			changes = changes[:len(changes)-1+oneIf(start < cut)&oneIf(cut+p.At > tt.Since)]
		}
	}
	done := 0
	for done < len(tt.cursors) && int(tt.cursors[done]) == len(legs) {
		done++
	}
	tt.first, tt.cursors = tt.first+int32(done), slices.Delete(tt.cursors, 0, done)
	return tt.advanceCuts(t, until, changes)
}

func (tt *Timetable) advanceCuts(t *Table, until float64, changes []Change) []Change {
	if t.latest != nil && t.latest[tt.Turn] != tt.heard {
		for at := t.latest[tt.Turn]; at != tt.heard; at = t.log[at-1].earlier {
			e := t.log[at-1]
			if time := t.times[e.cut] + t.Set.Legs[e.leg].At; time > tt.Since {
				tt.pending = append(tt.pending, ending{time, e.leg, e.cut})
			}
		}
		tt.heard = t.latest[tt.Turn]
		slices.SortFunc(tt.pending, func(a, b ending) int { return cmp.Or(cmp.Compare(a.time, b.time), cmp.Compare(a.leg, b.leg)) })
	}
	for ; len(tt.pending) > 0 && tt.pending[0].time < until; tt.pending = tt.pending[1:] {
		// An earlier cut may have taken this one's place.
		if e := tt.pending[0]; t.ofLeg[e.leg] == e.cut {
			leg := &t.Set.Legs[e.leg]
			changes = append(changes, Change{e.time, int32(t.ColumnAt(t.times[e.cut])), -1, leg.From, leg.To, leg.Rank})
		}
	}
	return changes
}

// Clone returns a timetable that goes on independently.
func (tt Timetable) Clone() Timetable {
	tt.cursors, tt.pending = slices.Clone(tt.cursors), slices.Clone(tt.pending)
	return tt
}

// A Tally counts the departures that free flow has brought through one turn. Its bits
// depend on the time asked for, and not on which times were asked for before, because
// each column's changes have a sum of their own.
type Tally struct {
	timetable Timetable
	settled   ramp   // the columns that have reached all legs
	open      []ramp // the others
	cuts      ramp
	flowing   int32 // legs with a rate
}

// A ramp is a sum of rise x (t - time) over some changes.
type ramp struct{ rise, moment float64 }

func (r *ramp) add(other ramp) { r.rise, r.moment = r.rise+other.rise, r.moment+other.moment }

// Count returns the passenger cars up to a time, which must not fall from call to call.
// Space is working space.
func (y *Tally) Count(t *Table, turn int32, time float64, space *[]Change) float64 {
	first := y.timetable.first
	y.timetable.Turn, y.timetable.Since = turn, math.Inf(-1)
	*space = y.timetable.Advance(t, time, (*space)[:0])
	for i := range *space {
		c, sum := &(*space)[i], &y.cuts
		if c.To >= 0 {
			for int(c.To-first) >= len(y.open) {
				y.open = append(y.open, ramp{})
			}
			sum = &y.open[c.To-first]
		}
		rise, begun := t.Rise(c, c.FirstRow, c.EndRow)
		sum.add(ramp{rise, rise * c.Time})
		y.flowing += begun
	}
	done := min(int(y.timetable.first-first), len(y.open))
	for _, sum := range y.open[:done] {
		y.settled.add(sum)
	}
	y.open = slices.Delete(y.open, 0, done)
	all := y.settled
	for _, sum := range y.open {
		all.add(sum)
	}
	all.add(y.cuts)
	if y.flowing == 0 {
		all.rise = 0 // what is left is rounding
	}
	return max(0, all.rise*time-all.moment)
}
