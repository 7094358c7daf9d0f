// Package demand holds the wanted departures, and tells when free flow brings them to
// each turn. That is exact, and costs one event for each leg and each change of rates.
package demand

import (
	"math"
	"slices"
	"sort"
	"sync/atomic"

	"github.com/linkwave/linkwave/ltm/internal/gates"
	"github.com/linkwave/linkwave/ltm/internal/kernel"
	"github.com/linkwave/linkwave/ltm/internal/routes"
	"github.com/linkwave/linkwave/ltm/internal/workers"
)

// A Column is the departure rates from Start until the next column starts, in
// passenger cars a second.
type Column struct {
	Start float64
	// sums[row*stride] adds up the rates of the rows of one origin that come before.
	// So a leg's rate is one difference. It is nil if nobody departs.
	sums    []float64
	stride  int
	byClass []departed
}

// departed is the passenger cars of one class that left before a column, and their rate in it.
type departed struct{ before, rate float64 }

// Rate returns the rate of the rows [from, to) of one origin.
func (c *Column) Rate(from, to int32) float64 {
	if c.sums == nil {
		return 0
	}
	return c.sums[int(to)*c.stride] - c.sums[int(from)*c.stride]
}

// Empty says that the column is known to have no departures.
func (c *Column) Empty() bool { return c.sums == nil }

// A Table is the departures of a run, past and future, and the cuts of their legs.
type Table struct {
	Set     *routes.Set
	Columns []Column // the last is empty and never ends
	pce     []float64
	shared  int // the first of the columns that share the latest array
	bytes   int64
	cuts
}

// NewTable returns a table without departures, for classes of some sizes.
func NewTable(set *routes.Set, pce []float64) *Table {
	return &Table{Set: set, pce: pce, Columns: []Column{{byClass: make([]departed, len(pce))}}}
}

// Replace sets the departures from now on: rates[route*intervals+i] holds in the i-th
// interval from time 0. It returns the first column that it changed, or false and
// changes nothing if some rate is not valid.
func (t *Table) Replace(now, interval float64, intervals int, rates []float64, threads int, valid func(float64) bool) (int, bool) {
	first := sort.Search(intervals, func(i int) bool { return float64(i+1)*interval > now+gates.Instant(now) })
	count := intervals - first
	sums, ok := t.addUp(rates, intervals, first, threads, valid)
	if !ok {
		return 0, false
	}
	kept := t.ColumnAt(now-gates.Instant(now)) + 1
	t.keep(kept)
	for i := range count + 1 {
		c := Column{Start: max(now, float64(first+i)*interval), byClass: make([]departed, len(t.pce))}
		if i == 0 {
			c.Start = now
		}
		if i < count {
			c.sums, c.stride = sums[i:], count
		}
		t.Columns = append(t.Columns, c)
		t.total(len(t.Columns) - 1)
	}
	return kept, true
}

func (t *Table) addUp(rates []float64, intervals, first, threads int, valid func(float64) bool) ([]float64, bool) {
	s, count := t.Set, intervals-first
	sums := make([]float64, len(s.Rows)*count+count)
	var invalid atomic.Bool
	workers.ForEach(threads, len(s.Trees), len(rates)+len(s.Rows), func(_, i int) {
		tree, largest := &s.Trees[i], 0.0
		pce := t.pce[s.Queues[tree.Queue].Class]
		for row := tree.FirstRow; row < tree.EndRow; row++ {
			before, next := sums[int(row)*count:][:count], sums[int(row+1)*count:][:count]
			for _, route := range s.RoutesOf.At(row) {
				all := rates[int(route)*intervals:][:intervals]
				largest = kernel.Largest(all, largest)
				kernel.AddScaled(next, before, all[first:], pce)
				before = next
			}
		}
		if !valid(largest) {
			invalid.Store(true)
		}
	})
	return sums, !invalid.Load()
}

// keep drops all but some columns. Those left of the latest array get arrays of their
// own, so that its future can be freed.
func (t *Table) keep(count int) {
	t.Columns = t.Columns[:count]
	for i := t.shared; i < count; i++ {
		if c := &t.Columns[i]; c.sums != nil {
			own := make([]float64, len(t.Set.Rows))
			for row := range own {
				own[row] = c.sums[row*c.stride]
			}
			c.sums, c.stride = own, 1
			t.bytes += int64(8 * len(own))
		}
	}
	t.shared = count
}

// total adds up a new column by class.
func (t *Table) total(column int) {
	c, all := &t.Columns[column], 0.0
	for i := range t.Set.Trees {
		tree := &t.Set.Trees[i]
		rate := c.Rate(tree.FirstRow, tree.EndRow)
		c.byClass[t.Set.Queues[tree.Queue].Class].rate += rate
		all += rate
	}
	if all == 0 {
		c.sums = nil
	}
	for class := 0; column > 0 && class < len(c.byClass); class++ {
		c.byClass[class].before = t.Columns[column-1].departedBy(class, c.Start)
	}
}

func (c *Column) departedBy(class int, time float64) float64 {
	return c.byClass[class].before + c.byClass[class].rate*(time-c.Start)
}

// ColumnAt returns the last column that starts before a time, or -1.
func (t *Table) ColumnAt(time float64) int {
	return sort.Search(len(t.Columns), func(i int) bool { return t.Columns[i].Start >= time }) - 1
}

// End returns when a column ends.
func (t *Table) End(column int) float64 {
	if column+1 < len(t.Columns) {
		return t.Columns[column+1].Start
	}
	return math.Inf(1)
}

// Departed returns the passenger cars of a class that want to have left by a time.
func (t *Table) Departed(class int, time float64) float64 {
	if column := t.ColumnAt(time - gates.Instant(time)); column >= 0 {
		return t.Columns[column].departedBy(class, time)
	}
	return 0
}

// Total returns all the passenger cars of a class, past and future.
func (t *Table) Total(class int) float64 { return t.Columns[len(t.Columns)-1].byClass[class].before }

// Count returns the passenger cars of a leg that have departed by a time.
func (t *Table) Count(leg *routes.Leg, time float64) (count float64) {
	for i := 0; i+1 < len(t.Columns) && t.Columns[i].Start < time; i++ {
		c := &t.Columns[i]
		count += c.Rate(leg.From, leg.To) * (min(time, t.Columns[i+1].Start) - c.Start)
	}
	return count
}

// Clone returns a table that goes on independently.
func (t *Table) Clone() *Table {
	c := *t
	c.Columns, c.cuts = slices.Clone(t.Columns), t.clone()
	return &c
}

// Bytes returns about how much memory the table holds.
func (t *Table) Bytes() int64 {
	return t.bytes + int64(8*len(t.Set.Rows)*(len(t.Columns)-t.shared)+(64+16*len(t.pce))*len(t.Columns)) + t.size()
}

// Totals returns the running sums, over an origin's rows, of all their departures.
func (t *Table) Totals(tree *routes.Tree, space []float64) []float64 {
	totals := space[:0]
	totals = append(totals, make([]float64, tree.EndRow-tree.FirstRow+1)...)
	for i := 0; i+1 < len(t.Columns); i++ {
		if c := &t.Columns[i]; c.sums != nil {
			sums, duration := c.sums[int(tree.FirstRow)*c.stride:], t.Columns[i+1].Start-c.Start
			for row := range totals {
				totals[row] += duration * sums[row*c.stride]
			}
		}
	}
	return totals
}
