package ltm

import (
	"math"
	"sort"

	"github.com/linkwave/linkwave/ltm/internal/gates"
	"github.com/linkwave/linkwave/ltm/internal/kernel"
)

// intakePrices are those of a queue's arrivals. Counts are cumulative, so a vehicle that
// arrives has the price of all later ones.
type intakePrices struct {
	early    early
	ofBefore []float64 // by turn
	ofKnots  []knot    // inside the cohort in hand, latest first: a time and its price

	// The sums over later counts of price, and of price x time: by slot, and for all slots.
	later, laterTimed       []float64
	allLater, allLaterTimed float64
	scratch                 []float64

	local  []float64 // by turn: the part of later that is not paid further on
	locals []float32 // by cohort and turn, for external costs
}

func (q *account) open(origin, external bool) {
	turns, width := len(q.turns), len(q.commodities)
	q.early.reached, q.early.left, q.ofBefore = make([]float64, turns), make([]float64, turns), make([]float64, turns)
	q.later, q.laterTimed = make([]float64, width), make([]float64, width)
	if external && !origin {
		q.local, q.locals = make([]float64, turns), make([]float32, turns*(q.newest+1))
	}
	for i := range q.feeds {
		q.feeds[i].summed = none
	}
}

// undoArrivals reverses arrivalsBy.
func (b *reversal) undoArrivals(q *account, a *approach, p *period) {
	cohorts := &q.output.past.cohorts
	if q.ofDue != 0 && q.newest > 0 {
		q.undoDue(a, p)
	}
	for q.ofDue = 0; q.newest > 0 && cohorts.At(q.newest, 0).start+gates.Instant(p.start) >= p.start; q.newest-- {
		c, prices := cohorts.At(q.newest, 0), q.settle()
		if a.origin {
			b.undoDepartures(q, c)
		} else {
			b.undoCohort(q, a, c, prices.counts)
		}
		clear(prices.counts)
		q.ofCohorts[q.newest], q.unused, q.ofKnots = nil, append(q.unused, prices), q.ofKnots[:0]
	}
}

// undoDue hands the price of the arrivals by the end of a period to the knots around it.
func (q *account) undoDue(a *approach, p *period) {
	before, c := q.output.past.span(label{cohort: q.newest})
	if p.end+gates.Instant(p.end) >= c.end {
		q.pricesOf(q.newest).total += q.ofDue
		return
	}
	if a.origin || c.total-before.total <= faintSize {
		q.priceTotal(label{q.newest, (p.end - c.start) / (c.end - c.start)}, q.ofDue)
		q.ledger.rows.at(q.ledger.row)[0] += q.ofDue * (c.total - before.total) / (c.end - c.start)
		return
	}
	knots := q.trail.knots
	next := sort.SearchFloat64s(knots, p.end-gates.Instant(p.end))
	from, to := c.start, c.end
	if next > 0 {
		from = greater(from, knots[next-1])
	}
	if next < len(knots) {
		to = lesser(to, knots[next])
	}
	part := 1.0
	if p.end+gates.Instant(p.end) < to { // the step has been halved since
		part = (p.end - from) / (to - from)
	}
	for _, k := range [...]knot{{to, part * q.ofDue}, {from, (1 - part) * q.ofDue}} {
		switch {
		case k.count == 0:
		case k.time == c.end:
			q.pricesOf(q.newest).total += k.count
		case k.time == c.start:
			q.pricesOf(q.newest - 1).total += k.count
		default:
			q.ofKnots = append(q.ofKnots, k)
		}
	}
}

// settle brings all prices of the newest cohort to its slots, and adds them to the later ones.
func (q *account) settle() *cohortPrices {
	prices, ranged := q.pricesOf(q.newest), 0.0
	for n := range q.turns {
		t, sums := &q.turns[n], prices.total+prices.turns[n]
		counts := prices.counts[t.from:t.to]
		if prices.ranged {
			for k, step := range prices.ranges[t.from:t.to] {
				ranged += step
				counts[k] += sums + ranged
			}
		} else {
			for k := range counts {
				counts[k] += sums
			}
		}
		if q.locals != nil {
			q.local[n] += sums
			q.locals[q.newest*len(q.turns)+n] = float32(q.local[n] + q.allLater)
		}
	}
	if clear(prices.turns); prices.ranged {
		clear(prices.ranges)
	}
	prices.total, prices.ranged = 0, false
	kernel.AddScaled(q.later, q.later, prices.counts, 1)
	return prices
}

// undoDepartures reverses formDepartures.
func (b *reversal) undoDepartures(q *account, c *cohort) {
	tree, column := b.set.TreeOf(q.id), b.demand.ColumnAt(c.start+2*gates.Instant(c.start))
	for row := tree.FirstRow; row < tree.EndRow; row++ {
		slot := q.slotOf[b.set.Commodities[b.set.Rows[row]].Rank]
		b.byRate[int(row)*len(b.demand.Columns)+column] += q.later[slot] * (c.end - c.start)
	}
}

// undoCohort reverses formArrivals, given the prices of its counts.
func (b *reversal) undoCohort(q *account, a *approach, c *cohort, bySlot []float64) {
	byEnd := 0.0
	for i := range q.feeds {
		f := &q.feeds[i]
		source := b.accounts[f.source]
		switch {
		case c.start-f.delay >= f.cut:
			continue
		case c.end-f.delay >= f.cut: // all later counts have the same of it
			source.undoSpread(f, f.cut, q.laterOfAll(1))
		default:
			byEnd += source.undoSpread(f, c.end-f.delay, bySlot)
		}
		for _, k := range q.ofKnots {
			source.undoAmount(f, lesser(k.time-f.delay, f.cut), k.count)
		}
	}
	if b.wanted.Signals {
		byEnd += kernel.Dot(bySlot, q.rates)
		if q.initial != nil {
			byEnd += kernel.Dot(bySlot, q.initial) * a.inside.arrivalRate(c.end, q.freeTime)
		}
		rows := &q.output.past.rows
		q.ledger.rows.at(seek(rows, c.end, q.ledger.row).row)[0] += byEnd
	}
	if len(q.departures) > 0 {
		kernel.AddScaled(q.laterTimed, q.laterTimed, bySlot, c.end)
		b.undoChanges(q, c.start)
	}
	for _, k := range q.ofKnots {
		q.allLater, q.allLaterTimed = q.allLater+k.count, q.allLaterTimed+k.count*k.time
	}
}

// laterOfAll returns a multiple of each slot's price in all later counts.
func (q *account) laterOfAll(factor float64) []float64 {
	q.scratch = resized(q.scratch, len(q.later))
	for slot, price := range q.later {
		q.scratch[slot] = factor * (price + q.allLater)
	}
	return q.scratch
}

// undoChanges reverses takeDepartures back to some time. A rate that rises at time t adds
// rise x (end - t) to every later count.
func (b *reversal) undoChanges(q *account, start float64) {
	columns := len(b.demand.Columns)
	for n := len(q.trail.changes); n > 0 && q.trail.changes[n-1].formed >= start; n-- {
		c := &q.trail.changes[n-1]
		time := c.Time + q.freeTime
		all := q.allLaterTimed - time*q.allLater
		for _, k := range q.ofKnots {
			all += k.count * greater(0, k.time-time)
		}
		for k, slot := range c.slots {
			row := c.FirstRow + int32(k)
			price, prices := all+q.laterTimed[slot]-time*q.later[slot], b.byRate[int(row)*columns:]
			if c.To >= 0 {
				prices[c.To] += price
			}
			if c.From >= 0 {
				prices[c.From] -= price
			}
			if b.wanted.Signals {
				rise, _ := b.demand.Rise(&c.Change, row, row+1)
				q.rates[slot] -= rise
			}
		}
		q.trail.changes = q.trail.changes[:n-1]
	}
}

// undoOpening reverses openIntake, which takes what had arrived by then off all counts.
func (b *reversal) undoOpening(q *account) {
	since, bySlot := q.ledger.since, q.laterOfAll(-1)
	for i := range q.feeds {
		f := &q.feeds[i]
		if source := b.accounts[f.source]; since-f.delay < f.cut {
			source.undoSpread(f, since-f.delay, bySlot)
		}
	}
	kernel.AddScaled(q.later, q.later, bySlot, 1)
	kernel.AddScaled(q.laterTimed, q.laterTimed, bySlot, since)
	b.undoChanges(q, math.Inf(-1))
}
