package ltm

import (
	"math"
	"slices"
	"sort"

	"github.com/linkwave/linkwave/ltm/internal/routes"
)

// A source is a stepped queue as the network beyond it sees it: a tree of legs, through
// which its output flows by pure delay until it meets another stepped queue.
type source struct {
	commodities []int32 // by slot
	slotOf      []int32 // by a commodity's rank
	legs        []routes.Leg
	earlier     []legRef // by leg: the next in the list of its turn
	endings     []int32  // the legs beyond the junction that end trips

	// A leg is cut when a junction on its way is first stepped. These are nil until one is.
	cuts   []float64 // by leg: when its last vehicle left this queue
	finals []float64 // by leg: its count by then

	memory float64   // how long its past is needed
	peaks  []float64 // by slot: a rate that the bounds allow for
	values []float64 // by leg: working space for reading
}

// A legRef names a leg of a stepped queue. The zero value is none.
type legRef struct{ queue, leg int32 }

// legsThrough yields the legs of stepped queues that take a turn, newest first.
func (r *Run) legsThrough(turn int32) func(yield func(*queue, int32) bool) {
	return func(yield func(*queue, int32) bool) {
		if r.newestLeg == nil {
			return
		}
		for at := r.newestLeg[turn]; at.queue > 0; {
			q := r.queues[at.queue-1]
			if !yield(q, at.leg) {
				return
			}
			at = q.earlier[at.leg]
		}
	}
}

// growLegs gives a new queue its legs, slots and first, empty cohort.
func (r *Run) growLegs(w *worker, q *queue) {
	commodities, legs := w.grower.Grow(r.set, q.id, func(t *routes.Turn) bool { return r.queues[t.Next] != nil })
	q.commodities, q.legs, q.earlier = commodities, slices.Clone(legs), make([]legRef, len(legs))
	q.slotOf, q.peaks = make([]int32, len(commodities)), make([]float64, len(commodities))
	for slot, c := range commodities {
		q.slotOf[r.set.Commodities[c].Rank] = int32(slot)
	}
	for i, root := 0, int32(0); i < len(q.turns); i, root = i+1, root+legs[root].Size {
		q.turns[i].from, q.turns[i].to, q.turns[i].watched = legs[root].From, legs[root].To, legs[root].Size > 1
	}
	for i := range legs {
		if legs[i].Depth > 0 && r.set.Turns[legs[i].Turn].To == none {
			q.endings = append(q.endings, int32(i))
		}
	}
	q.bytes += int64(16*len(commodities) + 64*len(legs))
	q.blank().end = r.Time()
	q.cohorts.Publish()
	r.measureMemory(q)
}

// turnOf returns the index of the turn by which a leg leaves its queue.
func (q *queue) turnOf(leg *routes.Leg) int32 {
	if len(q.turns) > 8 {
		return int32(sort.Search(len(q.turns), func(i int) bool { return q.turns[i].to > leg.From }))
	}
	turn := int32(0)
	for q.turns[turn].to <= leg.From {
		turn++
	}
	return turn
}

func (s *source) cutTime(leg int32) float64 {
	if s.cuts == nil {
		return math.Inf(1)
	}
	return s.cuts[leg]
}

// cut ends a leg and all beyond it, for the vehicles that take its turn after now. It
// returns those that it has brought through the turn.
func (r *Run) cut(q *queue, root int32) float64 {
	if q.cuts == nil {
		q.cuts, q.finals = slices.Repeat([]float64{math.Inf(1)}, len(q.legs)), make([]float64, len(q.legs))
	}
	time := r.Time() - q.legs[root].At
	if q.cuts[root] > time {
		out := q.output()
		at := out.labelAt(q.turnOf(&q.legs[root]), time)
		for i := root; i < root+q.legs[root].Size; i++ {
			if q.cuts[i] > time {
				q.cuts[i], q.finals[i] = time, out.between(at, &q.legs[i])
				r.cutFeed(q, i)
			}
		}
	}
	return q.finals[root]
}

// cutFeed tells the feed of a leg, if it has one, of its cut.
func (r *Run) cutFeed(source *queue, leg int32) {
	if turn := source.legs[leg].Turn; r.bounds.lastTurns[turn] {
		feeds := r.queues[r.set.Turns[turn].Next].feeds
		for i := range feeds {
			if f := &feeds[i]; f.source == source.id && f.leg == leg {
				f.cut = source.cuts[leg]
			}
		}
	}
}

// An output reads what has left a queue. It is for one thread, while no junction moves.
type output struct {
	*queue
	past     past
	row      int
	rowsPerS float64
}

func (q *queue) output() output {
	out := output{queue: q, past: q.past()}
	rows := &out.past.rows
	out.row = rows.End - 1
	if span := *rows.At(out.row, 0) - *rows.At(rows.First, 0); span > 0 {
		out.rowsPerS = float64(out.row-rows.First) / span
	}
	return out
}

func (out *output) momentAt(time float64) moment {
	rows := &out.past.rows
	ahead := greater(lesser((time-*rows.At(out.row, 0))*out.rowsPerS, 1e9), -1e9)
	at := seek(rows, time, out.row+int(ahead))
	out.row = at.row
	return at
}

func (out *output) labelAt(turn int32, time float64) label {
	at := out.momentAt(time)
	return out.past.label(turn, at, out.past.count(turn, at), noGuess)
}

// between returns a leg's vehicles up to a label.
func (out *output) between(at label, leg *routes.Leg) float64 {
	low, high := out.past.ends(at)
	return between(out.sum(low, leg), out.sum(high, leg), at.part)
}

func (out *output) sum(c *cohort, leg *routes.Leg) float64 {
	if leg.To-leg.From == 1 {
		return c.counts[leg.From]
	}
	if len(c.sums) == 0 {
		if c.sums == nil {
			out.bytes += int64(8 * len(c.counts))
		}
		c.sums = slices.Grow(c.sums, len(c.counts)+1)[:len(c.counts)+1]
		sum := 0.0
		for i, count := range c.counts {
			c.sums[i] = sum
			sum += count
		}
		c.sums[len(c.counts)] = sum
	}
	return c.sums[leg.To] - c.sums[leg.From]
}

// count returns the vehicles of a leg that had left the queue by a time.
func (out *output) count(index int32, time float64) float64 {
	if time >= out.cutTime(index) {
		return out.finals[index]
	}
	leg := &out.legs[index]
	return out.between(out.labelAt(out.turnOf(leg), time), leg)
}

// measureMemory finds how far back a queue's legs look: to bring traffic to the end of
// their links, and for the vacancy of the links before.
func (r *Run) measureMemory(q *queue) {
	q.memory = 0
	for i := range q.legs {
		leg := &q.legs[i]
		turn := &r.set.Turns[leg.Turn]
		reach := turn.Onward
		if !r.isOrigin(turn.Approach) {
			reach = greater(reach, r.network.roads[turn.Approach].backward)
		}
		if reach += leg.At + 2*r.options.Step; reach > q.memory && q.cutTime(int32(i))+reach > r.Time() {
			q.memory = reach
		}
	}
}

// forget drops the rows and cohorts of a junction that nobody will read again.
func (r *Run) forget(j *steppedJunction, remeasure bool) {
	rows := j.rows.View()
	oldest := rows.End - 1
	for q := range j.allQueues {
		if remeasure && q.cuts != nil {
			r.measureMemory(q)
		}
		q.forgetHistory()
		past, at := q.past(), moment{row: search(&rows, r.Time()-q.memory)}
		oldest = min(oldest, at.row)
		first := q.head
		for i := range q.turns {
			first = min(first, past.label(int32(i), at, past.count(int32(i), at), noGuess).cohort)
		}
		for k := past.cohorts.First; k < first-1; k++ {
			c := past.cohorts.At(k, 0)
			q.spare, *c = append(q.spare, *c), cohort{}
		}
		q.cohorts.Drop(first - 1)
	}
	j.rows.Drop(oldest)
}

func (j *steppedJunction) allQueues(yield func(*queue) bool) {
	for i := range j.approaches {
		for k := range j.approaches[i].queues {
			if !yield(&j.approaches[i].queues[k]) {
				return
			}
		}
	}
}
