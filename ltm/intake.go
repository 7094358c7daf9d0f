package ltm

import (
	"math"
	"slices"

	"github.com/linkwave/linkwave/ltm/internal/demand"
	"github.com/linkwave/linkwave/ltm/internal/gates"
	"github.com/linkwave/linkwave/ltm/internal/kernel"
)

// An intake brings traffic to a queue. Between the queue and the origins and stepped
// junctions before it nothing binds, so each delivers its own past, a fixed time later.
type intake struct {
	formed float64 // the end of the newest cohort
	knots  []knot  // of that cohort
	knot   int     // the latest reached

	feeds      []feed
	departures []departures
	direct     []float64 // by slot: the counts so far of departures and finished feeds
	rates      []float64 // by slot: of the departures now
	flowing    []int32   // by slot: the departing commodities with a rate
	rate       float64   // of all slots
	allFlowing int32
	initial    []float64 // by slot: the share of the link's initial vehicles

	manyStreams  bool
	feedingCycle float64 // of the signals at the link's entry
	spare        []cohort
	bytes        int64
}

// A feed is a leg of a stepped queue that ends on this queue's link.
type feed struct {
	outflow             // of its source
	cut         float64 // the cut time of its leg
	source, leg int32
	turn        int32 // by which the leg leaves its source
	from, to    int32
	whole       bool    // the leg has all of that turn
	delay       float64 // from leaving the source to reaching this queue
	slots       []int32 // for those of the leg

	at    moment
	count float64 // of the turn, at the end of the newest cohort
	label label

	summed    int // the cohort that low and high are for
	low, high float64
}

// departures are the legs from origins that take one turn onto this queue's link.
type departures struct {
	demand.Timetable
	firstSlot []int32 // by the rank of a leg
	slots     []int32
}

// formArrivals adds the next cohort of a link's queue, whose knots are laid out.
func (r *Run) formArrivals(w *worker, q *queue, a *approach, end float64) {
	moved := r.takeDepartures(w, q, q.formed, end)
	for i := range q.feeds {
		moved = r.followFeed(q, &q.feeds[i]) || moved
	}
	initial := 0.0
	if q.initial != nil {
		initial = a.inside.arrivals(end, q.freeTime)
		before, share := a.inside.arrivals(q.formed, q.freeTime), kernel.Sum(q.initial)
		for i := range q.knots {
			q.knots[i].count += share * (a.inside.arrivals(q.knots[i].time, q.freeTime) - before)
		}
		moved = moved || initial > before
	}
	r.retireFeeds(q, end) // even if nothing moved, since their sources are about to forget them
	var c *cohort
	if moved || r.tape != nil {
		c = q.blank()
		copy(c.counts, q.direct)
		if q.initial != nil {
			kernel.AddScaled(c.counts, c.counts, q.initial, initial)
		}
		for i := range q.feeds {
			r.spread(c.counts, &q.feeds[i])
		}
	}
	for i := 1; q.trail != nil && i < len(q.knots)-1; i++ {
		q.trail.knots = append(q.trail.knots, q.knots[i].time)
	}
	r.seal(q, c, r.sliver(q, a))
}

// takeDepartures counts the traffic that comes straight from origins in (start, end], and
// says whether there is any.
func (r *Run) takeDepartures(w *worker, q *queue, start, end float64) (moved bool) {
	if moved = q.allFlowing > 0; moved {
		kernel.AddScaled(q.direct, q.direct, q.rates, end-start)
		for i := range q.knots {
			q.knots[i].count = q.rate * (q.knots[i].time - start)
		}
	}
	for i := range q.departures {
		d := &q.departures[i]
		w.changes = d.Advance(r.demand, end-q.freeTime, w.changes[:0])
		for k := range w.changes {
			c := &w.changes[k]
			time := c.Time + q.freeTime
			if time < start+2*gates.Instant(start) {
				time = start
			}
			slots := d.slots[d.firstSlot[c.Rank]:][:c.EndRow-c.FirstRow]
			if q.trail != nil {
				q.trail.changes = append(q.trail.changes, tapedChange{*c, slots, q.knots[0].time})
			}
			rise, begun := r.demand.Rise(c, c.FirstRow, c.EndRow)
			if rise == 0 && begun == 0 && len(slots) == 1 {
				continue
			}
			moved = r.changeRates(q, c, slots, end-time) || moved
			q.rate, q.allFlowing = q.rate+rise, q.allFlowing+begun
			for n := len(q.knots) - 1; n >= 0 && q.knots[n].time > time; n-- {
				q.knots[n].count += rise * (q.knots[n].time - time)
			}
		}
	}
	if q.allFlowing == 0 {
		q.rate = 0 // what is left is rounding
	}
	return moved
}

// changeRates applies a change of a leg's rates that came some time ago.
func (r *Run) changeRates(q *queue, c *demand.Change, slots []int32, ago float64) (changed bool) {
	for k, slot := range slots {
		row := c.FirstRow + int32(k)
		if rise, begun := r.demand.Rise(c, row, row+1); rise != 0 {
			q.direct[slot] += rise * ago
			q.rates[slot] += rise
			if q.flowing[slot] += begun; q.flowing[slot] == 0 {
				q.rates[slot] = 0
			}
			changed = true
		}
	}
	return changed
}

// followFeed moves a feed to the last of a queue's knots, adds its arrivals to them, and
// says whether there were any.
func (r *Run) followFeed(q *queue, f *feed) bool {
	past, cut, last := f.past(), f.cut, len(q.knots)-1
	at := seek(&past.rows, lesser(q.knots[last].time-f.delay, cut), f.at.row+last)
	count := past.count(f.turn, at)
	if count <= f.count {
		f.at = at
		return false
	}
	if last > 1 {
		before := f.count
		if !f.whole {
			before = f.amount(&past, f.label)
		}
		for i := 1; i < last; i++ {
			f.at = seek(&past.rows, lesser(q.knots[i].time-f.delay, cut), f.at.row+1)
			amount := past.count(f.turn, f.at)
			if !f.whole {
				amount = f.amount(&past, past.label(f.turn, f.at, amount, f.summed))
			}
			q.knots[i].count += amount - before
		}
	}
	f.at, f.count, f.label = at, count, past.label(f.turn, at, count, max(f.label.cohort, f.summed))
	return true
}

// amount returns the vehicles of a feed up to a label.
func (f *feed) amount(past *past, l label) float64 {
	l = past.retained(l)
	if f.summed != l.cohort {
		if f.summed == l.cohort-1 {
			f.low = f.high
		} else if l.cohort > past.cohorts.First {
			f.low = kernel.Sum(past.cohorts.At(l.cohort-1, 0).counts[f.from:f.to])
		}
		f.summed, f.high = l.cohort, kernel.Sum(past.cohorts.At(l.cohort, 0).counts[f.from:f.to])
	}
	return between(f.low, f.high, l.part)
}

// spread adds a feed's counts at its label to those of a queue's slots.
func (r *Run) spread(counts []float64, f *feed) {
	if f.count > 0 {
		past := f.past()
		l := past.retained(f.label)
		low, high := past.ends(l)
		kernel.Spread(counts, f.slots, low.counts[f.from:f.to], high.counts[f.from:f.to], l.part)
	}
}

// retireFeeds takes in for good the feeds whose legs are cut and whose last vehicles have come.
func (r *Run) retireFeeds(q *queue, now float64) {
	for i := len(q.feeds) - 1; i >= 0 && r.tape == nil; i-- {
		if f := &q.feeds[i]; now-f.delay >= f.cut {
			r.spread(q.direct, f)
			q.feeds = slices.Delete(q.feeds, i, i+1)
		}
	}
}

// addFeed connects a leg to the queue that it leads to. Its slots are found later.
func (r *Run) addFeed(source *queue, index int32) {
	leg := &source.legs[index]
	q := r.queues[r.set.Turns[leg.Turn].Next]
	if delay := leg.At + q.freeTime; r.Time()-delay < source.cutTime(index) {
		turn := source.turnOf(leg)
		q.feeds = append(q.feeds, feed{
			outflow: source.outflow(), cut: source.cutTime(index),
			source: source.id, leg: index, turn: turn, from: leg.From, to: leg.To, delay: delay, summed: none - 1,
			whole: leg.From == source.turns[turn].from && leg.To == source.turns[turn].to, label: label{part: 1},
		})
	}
}

// slotsFor appends the slots that some commodities have in a queue, after some turns.
func (r *Run) slotsFor(slots []int32, q *queue, commodities []int32, turns int32) []int32 {
	for _, c := range commodities {
		slots = append(slots, q.slotOf[r.set.Commodities[r.set.After(c, turns)].Rank])
	}
	return slots
}

// mapFeeds finds the slots of a queue's new feeds.
func (r *Run) mapFeeds(q *queue) {
	for i := range q.feeds {
		if f := &q.feeds[i]; f.slots == nil {
			source := r.queues[f.source]
			f.slots = r.slotsFor(make([]int32, 0, f.to-f.from), q, source.commodities[f.from:f.to], source.legs[f.leg].Depth+1)
			q.bytes += int64(100 + 4*len(f.slots))
		}
	}
}

// openIntake starts a link's queue with what is already on its way. Its counts start at 0.
func (r *Run) openIntake(w *worker, q *queue, link int32) {
	now, width := r.Time(), len(q.commodities)
	q.direct, q.rates, q.flowing = make([]float64, width), make([]float64, width), make([]int32, width)
	q.bytes += int64(20 * width)
	for _, t := range r.set.TurnsInto.At(link) {
		if r.set.Turns[t].Next != q.id {
			continue
		}
		d, legs := departures{Timetable: demand.Timetable{Turn: t, Since: now - q.freeTime}}, r.set.LegsOf.At(t)
		for rank, index := range legs {
			if leg, cut := &r.set.Legs[index], r.demand.CutTime(index); cut > 0 && cut+leg.At > d.Since {
				if d.firstSlot == nil {
					d.firstSlot = make([]int32, len(legs))
				}
				d.firstSlot[rank] = int32(len(d.slots))
				d.slots = r.slotsFor(d.slots, q, r.set.Rows[leg.From:leg.To], leg.Depth+1)
			}
		}
		if d.slots != nil {
			q.departures = append(q.departures, d)
			q.bytes += int64(4 * (len(d.firstSlot) + cap(d.slots)))
		}
	}
	q.knots = []knot{{time: math.Inf(-1)}, {time: now}}
	r.takeDepartures(w, q, 0, now)
	clear(q.direct)
	for i := range q.feeds {
		r.followFeed(q, &q.feeds[i])
		r.spread(q.direct, &q.feeds[i])
	}
	for slot := range q.direct {
		q.direct[slot] = -q.direct[slot]
	}
	q.knots = append(q.knots[:0], knot{time: now})
}

// findLabelsAgain follows a change to the cohorts of origins.
func (r *Run) findLabelsAgain(q *queue) {
	for i := range q.feeds {
		f := &q.feeds[i]
		if source := r.queues[f.source]; r.isOrigin(r.set.Queues[source.id].Approach) {
			past := source.past()
			f.at.row = max(f.at.row, past.rows.First)
			f.summed, f.label = none-1, past.label(f.turn, f.at, f.count, noGuess)
		}
	}
	past := q.past()
	for i := range q.turns {
		q.turns[i].seenLabel = past.label(int32(i), moment{row: past.rows.End - 1}, q.turns[i].left, noGuess)
	}
}
