package ltm

import (
	"math"

	"github.com/linkwave/linkwave/ltm/internal/gates"
	"github.com/linkwave/linkwave/ltm/internal/kernel"
)

// A cohort is the vehicles that reach one queue within some time. They are evenly mixed.
// It holds the queue's cumulative counts at its end, so its own vehicles are the
// difference from the cohort before.
type cohort struct {
	start, end float64
	total      float64
	turns      []float64
	counts     []float64 // by slot
	sums       []float64 // running sums of counts, made when links are read
}

// A knot is a corner of a queue's arrival curve.
type knot struct{ time, count float64 }

const (
	// faintSize is the size up to which a cohort has no shares. It passes to the side at once.
	faintSize = 1e-9
	// thinFlow is the part of capacity below which a cohort's turns count as minor however
	// large their shares. Otherwise a trace that travels alone could hold up an approach.
	thinFlow = 1e-3
)

// arrivalsBy returns what free flow has brought to a queue by the end of a period.
func (r *Run) arrivalsBy(w *worker, j *steppedJunction, q *queue, p *period) float64 {
	for q.formed+gates.Instant(p.end) < p.end {
		if a := &j.approaches[q.approach]; a.origin {
			r.formDepartures(q)
		} else {
			r.formArrivals(w, q, a, r.planKnots(j, q, p))
		}
	}
	for q.knot+1 < len(q.knots) && q.knots[q.knot+1].time <= p.end+gates.Instant(p.end) {
		q.knot++
	}
	k := q.knots[q.knot]
	if k.time+gates.Instant(p.end) < p.end {
		next := q.knots[q.knot+1]
		k.count = between(k.count, next.count, (p.end-k.time)/(next.time-k.time))
	}
	return greater(k.count, q.passed)
}

// planKnots lays out the next cohort of a link's queue, with a knot at each step, and
// returns its end. It can hold only vehicles that have entered the link.
func (r *Run) planKnots(j *steppedJunction, q *queue, p *period) float64 {
	const slack = 1 + 1e-12
	length, link := r.stepOf(j), j.approaches[q.approach].link
	first, crossing := p.tick>>j.level<<j.level, int(math.Min(q.freeTime/length*slack, 1<<40))
	known := first + crossing
	if r.network.roads[link].forward*slack < r.options.Step {
		if known = first + 1<<j.level; r.outletOf(link) != nil {
			known = p.tick + crossing
		}
	}
	last := max(p.tick+1, min(known, p.tick+int(math.Min(r.cohortSpan(j, q)/length*slack, 1<<20))))
	q.knots = append(q.knots[:0], knot{time: q.formed})
	for tick := p.tick + 1; tick <= last; tick++ {
		time := float64(tick) * length
		if j.nextSwitch <= time+gates.Instant(time) {
			if last = tick; j.nextSwitch+gates.Instant(time) < time {
				time = j.nextSwitch
			}
		}
		q.knots = append(q.knots, knot{time: time})
	}
	return q.knots[len(q.knots)-1].time
}

// cohortSpan returns how long a queue's next cohort may be. Mixing matters most where
// traffic comes in platoons: near signals, and where there are few streams.
func (r *Run) cohortSpan(j *steppedJunction, q *queue) float64 {
	switch {
	case r.options.CohortSpan <= r.options.Step:
		return 0
	case len(q.commodities) == 1: // nothing to mix
		return r.options.CohortSpan
	case q.manyStreams:
		return min(r.options.CohortSpan, j.shortestCycle/stepsInCycle, q.feedingCycle/stepsInCycle)
	}
	return 0
}

// countStreams notes when over eight commodities have each made a thousandth of a queue's traffic.
func (q *queue) countStreams(c *cohort) {
	const few, leastPart = 8, 1e-3
	streams := 0
	for i := 0; !q.manyStreams && len(c.counts) > few && i < len(c.counts); i++ {
		if c.counts[i] > leastPart*(1+c.total) {
			streams++
			q.manyStreams = streams > few
		}
	}
}

// formDepartures adds the cohort of an origin queue for one column of the demand.
func (r *Run) formDepartures(q *queue) {
	column := r.demand.ColumnAt(q.formed + 2*gates.Instant(q.formed))
	tree, rates, end := r.set.TreeOf(q.id), &r.demand.Columns[column], r.demand.End(column)
	q.knots = append(q.knots[:0], knot{time: q.formed}, knot{time: end})
	var c *cohort
	if rates.Rate(tree.FirstRow, tree.EndRow) > 0 || r.tape != nil && !math.IsInf(end, 1) {
		c = q.blank()
		last := q.lastCohort()
		for row := tree.FirstRow; row < tree.EndRow; row++ {
			slot := q.slotOf[r.set.Commodities[r.set.Rows[row]].Rank]
			c.counts[slot] = last.counts[slot] + rates.Rate(row, row+1)*(end-q.formed)
		}
	}
	r.seal(q, c, 0)
}

// endDepartures ends an origin's newest cohort now, before the demand is replaced.
func (q *queue) endDepartures(now, capacity float64) {
	if c := q.lastCohort(); c.end > now {
		cohorts, part := q.cohorts.View(), (now-c.start)/(c.end-c.start)
		before := cohorts.At(q.newest-1, 0)
		kernel.Blend(c.counts, before.counts, c.counts, part)
		for i := range q.turns {
			c.turns[i] = greater(between(before.turns[i], c.turns[i], part), q.turns[i].reached)
		}
		c.end, c.total, c.sums = now, greater(q.arrived, q.passed), c.sums[:0]
		if q.head == q.newest {
			q.setHead(q.head, capacity)
		}
	}
	q.formed = now
}

func (q *queue) lastCohort() *cohort {
	cohorts := q.cohorts.View()
	return cohorts.At(q.newest, 0)
}

// blank returns the place of a queue's next cohort, with memory that is not cleared.
func (q *queue) blank() *cohort {
	c := &q.cohorts.Next()[0]
	if c.counts != nil {
		return c
	}
	if n := len(q.spare); n > 0 {
		*c, q.spare = q.spare[n-1], q.spare[:n-1]
		return c
	}
	memory := make([]float64, len(q.turns)+len(q.commodities))
	c.turns, c.counts = memory[:len(q.turns)], memory[len(q.turns):]
	q.bytes += int64(8 * len(memory))
	return c
}

// seal adds up a cohort whose counts are filled in, and appends it. The knots, which hold
// the arrivals since its start, become counts. A nil cohort is an empty one. One that makes
// less than a sliver with the cohort before takes that one's place.
func (r *Run) seal(q *queue, c *cohort, sliver float64) {
	last, end := q.lastCohort(), q.knots[len(q.knots)-1].time
	before, total := last.total, 0.0
	for i := 0; c != nil && i < len(q.turns); i++ {
		t := &q.turns[i]
		c.turns[i] = kernel.Sum(c.counts[t.from:t.to])
		if c.turns[i]-last.turns[i] <= 1e-14*(t.before+c.turns[i]) { // rounding
			c.turns[i] = last.turns[i]
		}
		total += c.turns[i]
	}
	total = greater(total, before)
	if c != nil && (total > before || r.tape != nil) {
		c.start, c.end, c.total, c.sums = q.formed, end, total, c.sums[:0]
		q.countStreams(c)
		if cohorts := q.cohorts.View(); sliver > 0 && total-cohorts.At(q.newest-1, 0).total < sliver {
			*c, *last = *last, *c
		} else {
			q.cohorts.Publish()
			q.newest++
		}
	}
	count := before
	for i := range q.knots {
		k := &q.knots[i]
		if total-before <= faintSize && total > before {
			k.count = (total - before) * (k.time - q.formed) / (end - q.formed)
		}
		count = lesser(greater(count, before+k.count), total)
		k.count = count
	}
	q.knots[len(q.knots)-1].count, q.knot, q.formed = total, 0, end
}

// sliver returns the size under which a link's new cohort is joined to the one before. That
// keeps memory bounded when traffic trickles into a jam that has stood for long.
func (r *Run) sliver(q *queue, a *approach) float64 {
	const longWait, vehicles, partOfStorage = 600, 0.5, 0.02
	if q.newest <= q.head+1 || r.options.CohortSpan <= r.options.Step || r.tape != nil {
		return 0
	}
	cohorts := q.cohorts.View()
	if q.formed-cohorts.At(q.head, 0).end < longWait || cohorts.At(q.newest-1, 0).total-q.passed < vehicles {
		return 0
	}
	return min(vehicles, partOfStorage*r.network.roads[a.link].storage)
}

// findHead moves a queue's head on to the cohort that passes next. Faint cohorts pass at
// once, as far as they will have arrived by some time.
func (q *queue) findHead(arrivedBy, capacity float64) {
	for {
		if q.faint {
			cohorts := q.cohorts.View()
			c, part := cohorts.At(q.head, 0), 1.0
			if arrivedBy+gates.Instant(arrivedBy) < c.end {
				part = greater(0, (arrivedBy-c.start)/(c.end-c.start))
			}
			if part > q.released {
				if q.released = part; q.trail != nil {
					q.trail.impulse = q.headPlace()
				}
				q.passed = greater(q.passed, between(q.low, q.high, part))
				q.reach(part)
			}
			if q.released < 1 {
				return
			}
		}
		if q.passed < q.high || q.head == q.newest {
			return
		}
		q.setHead(q.head+1, capacity)
	}
}

func (q *queue) setHead(head int, capacity float64) {
	cohorts := q.cohorts.View()
	before, c := cohorts.At(head-1, 0), cohorts.At(head, 0)
	q.head, q.low, q.high, q.released = head, before.total, c.total, 0
	size := 0.0
	for i := range q.turns {
		t := &q.turns[i]
		t.low, t.high = before.turns[i], c.turns[i]
		size += t.high - t.low
	}
	q.faint = q.high-q.low <= faintSize
	scale, thinScale := 0.0, 0.0
	if !q.faint {
		scale, thinScale = 1/size, 1/greater(size, thinFlow*capacity*(c.end-c.start))
	}
	for i := range q.turns {
		t := &q.turns[i]
		t.share, t.thin = (t.high-t.low)*scale, (t.high-t.low)*thinScale
	}
}
