package ltm

import (
	"github.com/linkwave/linkwave/ltm/internal/kernel"
	"github.com/linkwave/linkwave/ltm/internal/ring"
	"github.com/linkwave/linkwave/ltm/internal/routes"
)

// cohortPrices are those of a cohort's cumulative counts. A slot has its own, and those of
// the sums that it is in.
type cohortPrices struct {
	total  float64
	turns  []float64
	counts []float64 // by slot
	ranges []float64 // by slot: for all slots from it on
	ranged bool      // ranges is in use
}

// pricesOf returns the prices of a cohort. They exist from its last reader back to its making.
func (q *account) pricesOf(cohort int) *cohortPrices {
	if prices := q.ofCohorts[cohort]; prices != nil {
		return prices
	}
	if n := len(q.unused); n > 0 {
		q.ofCohorts[cohort], q.unused = q.unused[n-1], q.unused[:n-1]
	} else {
		turns, width := len(q.turns), len(q.commodities)
		memory := make([]float64, turns+2*width+1)
		q.ofCohorts[cohort] = &cohortPrices{turns: memory[:turns], counts: memory[turns:][:width], ranges: memory[turns+width:]}
	}
	return q.ofCohorts[cohort]
}

// around yields the prices of the cohorts between which a label lies, and their weights in it.
func (q *account) around(at label) func(yield func(*cohortPrices, float64) bool) {
	return func(yield func(*cohortPrices, float64) bool) {
		if yield(q.pricesOf(at.cohort), at.part) && at.part < 1 {
			yield(q.pricesOf(at.cohort-1), 1-at.part)
		}
	}
}

func (q *account) priceTotal(at label, price float64) {
	if price == 0 {
		return
	}
	for prices, weight := range q.around(at) {
		prices.total += weight * price
	}
}

// span returns a label's cohort and the one before.
func (p *past) span(l label) (before, c *cohort) {
	return p.cohorts.At(max(l.cohort-1, 0), 0), p.cohorts.At(l.cohort, 0)
}

// priceRead prices a count that was read between rows, and returns the price of the time of reading.
func (l *ledger) priceRead(rows *ring.View[float64], at moment, column int32, price float64) (byTime float64) {
	first := l.rows.at(at.row)
	if first[column] += (1 - at.part) * price; at.row+1 == rows.End {
		return 0
	}
	byTime = price * (*rows.At(at.row+1, int(column)) - *rows.At(at.row, int(column))) / (*rows.At(at.row+1, 0) - *rows.At(at.row, 0))
	if first[0] -= (1 - at.part) * byTime; at.part > 0 {
		next := l.rows.at(at.row + 1)
		next[column], next[0] = next[column]+at.part*price, next[0]-at.part*byTime
	}
	return byTime
}

// priceOutput prices what had left by a turn at a moment, and returns the price of that time.
// The counts are those at a label, moved on by the mix of its cohort for every vehicle more
// that has left. The caller prices them at the label, and returns their price times their
// rise over its cohort.
func (q *account) priceOutput(turn int32, at moment, priceAt func(at label, weight float64) float64) (byTime float64) {
	past, column := &q.output.past, q.column+1+turn
	one := func(l label, at moment, weight float64) {
		price := priceAt(l, weight)
		before, c := past.span(l)
		if size := c.turns[turn] - before.turns[turn]; size > faintSize && price != 0 {
			price *= weight / size
			for prices, weight := range q.around(l) {
				prices.turns[turn] -= weight * price
			}
			byTime += q.ledger.priceRead(&past.rows, at, column, price)
		}
	}
	places := &q.ledger.track.places
	switch first := place(places.at(at.row)[column]); {
	case at.part == 0:
		one(first.label(), at, 1)
	case *past.rows.At(at.row+1, int(column))-*past.rows.At(at.row, int(column)) > faintSize:
		one(past.label(turn, at, past.count(turn, at), noGuess), at, 1)
	case first == place(places.at(at.row + 1)[column]):
		one(first.label(), at, 1)
	default: // nobody left, so only the rows' places tell who would have
		one(first.label(), moment{row: at.row}, 1-at.part)
		one(place(places.at(at.row + 1)[column]).label(), moment{row: at.row + 1}, at.part)
		return 0
	}
	return byTime
}

// priceRange prices the vehicles of some slots that had left by a turn at a moment. Rise gives
// those in a cohort.
func (q *account) priceRange(turn, from, to int32, at moment, price float64, rise func(cohort int) float64) float64 {
	return q.priceOutput(turn, at, func(l label, weight float64) float64 {
		for prices, part := range q.around(l) {
			prices.ranges[from] += price * weight * part
			prices.ranges[to] -= price * weight * part
			prices.ranged = true
		}
		if l.cohort == 0 {
			return 0
		}
		return price * rise(l.cohort)
	})
}

// priceLeg reverses output.count, and returns the price of the time.
func (q *account) priceLeg(index int32, time, price float64) float64 {
	if time = lesser(time, q.cutTime(index)); time <= q.ledger.since {
		return 0
	}
	leg, out := &q.legs[index], &q.output
	return q.priceRange(q.turnOf(leg), leg.From, leg.To, out.momentAt(time), price, func(cohort int) float64 {
		return out.sum(out.past.cohorts.At(cohort, 0), leg) - out.sum(out.past.cohorts.At(cohort-1, 0), leg)
	})
}

// undoSpread reverses spread for a feed at some time, and returns the price of that time.
func (q *account) undoSpread(f *feed, time float64, bySlot []float64) float64 {
	if time <= q.ledger.since {
		return 0
	}
	f.at = seek(&q.output.past.rows, time, f.at.row-1)
	return q.priceOutput(f.turn, f.at, func(l label, weight float64) float64 {
		if l.cohort == 0 {
			return 0
		}
		before, c := q.output.past.span(l)
		low, high := q.pricesOf(l.cohort-1), q.pricesOf(l.cohort)
		return kernel.Gather(bySlot, f.slots, before.counts[f.from:f.to], c.counts[f.from:f.to],
			low.counts[f.from:f.to], high.counts[f.from:f.to], weight*(1-l.part), weight*l.part)
	})
}

// undoAmount reverses the reading of all of a feed's vehicles at some time.
func (q *account) undoAmount(f *feed, time, price float64) {
	if time <= q.ledger.since {
		return
	}
	past := &q.output.past
	f.at = seek(&past.rows, time, f.at.row-1)
	q.priceRange(f.turn, f.from, f.to, f.at, price, func(cohort int) float64 {
		before, c := past.span(label{cohort: cohort})
		if f.whole {
			return c.turns[f.turn] - before.turns[f.turn]
		}
		if f.summed != cohort {
			f.summed, f.low, f.high = cohort, kernel.Sum(before.counts[f.from:f.to]), kernel.Sum(c.counts[f.from:f.to])
		}
		return f.high - f.low
	})
}

// priceLinkCount prices F or G of a link, as Read gives them.
func (b *reversal) priceLinkCount(c *CountWeight) {
	time, link := float64(c.Step)*b.options.Step, int32(c.Link)
	price := func(turns []int32) {
		for _, t := range turns {
			b.priceCount(t, time, b.perCar(b.set.Turns[t].Queue, c.Weight))
		}
	}
	if c.Field == CumulativeIn || b.network.roads[link].point {
		price(b.set.TurnsInto.At(link))
		return
	}
	for _, q := range b.set.QueuesOf.At(link) {
		price(b.set.TurnsOf.At(q))
	}
}

// priceCount reverses count.
func (b *reversal) priceCount(turn int32, time, price float64) {
	q := b.accounts[b.set.Turns[turn].Queue]
	if q == nil || time <= q.ledger.since {
		b.priceFreeCount(turn, time, price)
		return
	}
	index := b.turnIndex[turn]
	q.ofBefore[index] += price
	q.ledger.priceRead(&q.output.past.rows, q.output.momentAt(time), q.column+1+index, price)
}

// priceFreeCount prices what pure delay had brought through a turn by some time.
func (b *reversal) priceFreeCount(turn int32, time, price float64) {
	if price == 0 {
		return
	}
	for _, index := range b.set.LegsOf.At(turn) {
		leg := &b.set.Legs[index]
		until := lesser(time-leg.At, b.demand.CutTime(index))
		for column := 0; column+1 < len(b.demand.Columns) && b.demand.Columns[column].Start < until; column++ {
			b.priceLegRate(leg, column, price*(lesser(until, b.demand.End(column))-b.demand.Columns[column].Start))
		}
	}
	for q, leg := range b.legsThrough(turn) {
		if q.legs[leg].Depth > 0 {
			b.accounts[q.id].priceLeg(leg, time-q.legs[leg].At, price)
		}
	}
}

func (b *reversal) priceLegRate(leg *routes.Leg, column int, price float64) {
	b.byRatesFrom[int(leg.From)*len(b.demand.Columns)+column] += price
	b.byRatesFrom[int(leg.To)*len(b.demand.Columns)+column] -= price
}

// priceDriving reverses drivingTimes.
func (b *reversal) priceDriving() {
	for _, tree := range b.set.Trees {
		price := b.perCar(tree.Queue, b.objective.TravelTime)
		for i := tree.FirstLeg; i < tree.EndLeg; i++ {
			leg, cut := &b.set.Legs[i], b.demand.CutTime(i)
			turn, latest := &b.set.Turns[leg.Turn], b.Time()-leg.At
			for column := 0; column+1 < len(b.demand.Columns) && b.demand.Columns[column].Start < min(cut, latest); column++ {
				b.priceLegRate(leg, column, price*b.drivingByRate(column, turn, latest, cut))
			}
		}
	}
	var samples []knot // times and their weights
	for _, source := range b.sources {
		q, price := b.accounts[source.id], b.perCar(source.id, b.objective.TravelTime)
		for i := range int32(len(q.legs)) {
			samples = samples[:0]
			b.drivingSamples(&q.output, i, func(at, weight float64) { samples = append(samples, knot{at, weight}) })
			for k, sample := range samples {
				byTime := q.priceLeg(i, sample.time, price*sample.count)
				if b.wanted.Signals && k > 0 && k+1 < len(samples) { // it is at a row, which a switch may move
					byTime += price * (q.output.count(i, samples[k-1].time) - q.output.count(i, samples[k+1].time)) / 2
					q.ledger.rows.at(q.output.momentAt(sample.time).row)[0] += byTime
				}
			}
		}
	}
}
