package ltm

import (
	"math"
	"sort"

	"github.com/linkwave/linkwave/ltm/internal/gates"
)

// Classes keep their own speeds in light traffic, and leave a queue in the order in which
// they entered the link (Daganzo's N-curve paper, eq. 15). Times of entry are cut into
// slices of one step. An approach serves a platoon: the waiting vehicles of the earliest
// slice, or once none is left, all that arrive in the period. A slower class whose arrivals
// entered before that slice joins the platoon as it comes.

// An order is a queue's place among the classes of its approach.
type order struct {
	history []knot // of its arrivals, back to its first waiting vehicle
	slice   int    // the earliest with a waiting vehicle, at most

	slowness float64 // its free-flow time over the link's
	released float64 // the part of a faint head that has passed
}

// findHeads finds the vehicles that an approach serves next, and each class's weight among them.
func (r *Run) findHeads(a *approach, p *period, now float64) {
	a.platoon = math.Inf(1)
	if len(a.queues) == 1 {
		a.queues[0].findHead(p.end, a.capacity)
	} else {
		r.findPlatoon(a, p)
		r.weigh(a, p, now)
	}
	a.count()
}

func (a *approach) count() {
	a.backlog, a.coming = 0, 0
	for k := range a.queues {
		q := &a.queues[k]
		a.backlog, a.coming = a.backlog+(q.arrived-q.passed), a.coming+(q.due-q.passed)
	}
}

func (r *Run) findPlatoon(a *approach, p *period) {
	for {
		a.slice = math.MaxInt
		for k := range a.queues {
			a.slice = min(a.slice, a.queues[k].findSlice(p.start, r.options.Step, 2*dust(a.left)))
		}
		moved := false
		for k := range a.queues {
			q, arrivedBy := &a.queues[k], p.end
			if a.slice < math.MaxInt {
				arrivedBy = min(p.start, q.sliceEnd(a.slice, r.options.Step))
			}
			before := q.passed
			q.findHead(arrivedBy, a.capacity)
			moved = moved || q.passed > before
		}
		if !moved {
			break
		}
	}
}

// weigh finds the size of the platoon, and each class's part of it.
func (r *Run) weigh(a *approach, p *period, now float64) {
	own, joining := r.platoonParts(a, p)
	ofJoining := 0.0
	if joining > 0 {
		ofJoining = own / a.spare(joining, p.end-now)
	}
	total := own + ofJoining*joining
	if a.slice < math.MaxInt {
		a.platoon = total
	}
	for k := range a.queues {
		q := &a.queues[k]
		if q.weight = r.served(a, q); r.joins(a, q, p) {
			q.weight = ofJoining * (q.due - q.arrived)
		}
		if total > 0 {
			q.weight /= total
		}
	}
}

// leastSpare is the part of its capacity that an exit keeps for a platoon's own vehicles,
// so that a trace of them is gone at once.
const leastSpare = 0.01

// spare returns what those who join a platoon leave of the exit's capacity in the time left.
func (a *approach) spare(joining, timeLeft float64) float64 {
	return greater(a.allowed*timeLeft-joining, leastSpare*a.allowed*timeLeft)
}

// platoonParts returns the platoon's own vehicles, and those that will join it in the rest of
// the period. They come at a steady rate, so an event in between changes no weight.
func (r *Run) platoonParts(a *approach, p *period) (own, joining float64) {
	for k := range a.queues {
		if q := &a.queues[k]; r.joins(a, q, p) {
			joining += q.due - q.arrived
		} else {
			own += r.served(a, q)
		}
	}
	return own, joining
}

// joins says whether a class's arrivals in a period entered the link before the platoon did.
func (r *Run) joins(a *approach, q *queue, p *period) bool {
	return a.slice < math.MaxInt && a.allowed > 0 && !q.faint && p.start+gates.Instant(p.start) < q.sliceEnd(a.slice-1, r.options.Step)
}

// served returns one class's vehicles among the platoon's own.
func (r *Run) served(a *approach, q *queue) float64 {
	switch {
	case q.faint:
		return 0
	case a.slice == math.MaxInt:
		return q.due - q.passed
	}
	return greater(0, q.arrivedBy(q.sliceEnd(a.slice, r.options.Step))-q.passed)
}

// findSlice returns the earliest slice with vehicles that were waiting when the period
// began, or the greatest int.
func (q *queue) findSlice(start, step, rounding float64) int {
	if n := len(q.history); n == 0 || q.history[n-1].time < start {
		q.history = append(q.history, knot{start, q.arrived})
	}
	if q.history[len(q.history)-1].count <= q.passed+rounding {
		return math.MaxInt
	}
	// The first waiting vehicle arrived after the last knot that has passed.
	passed := sort.Search(len(q.history), func(i int) bool { return q.history[i].count > q.passed+rounding }) - 1
	q.slice = max(q.slice, int(math.Floor(q.entryTime(q.history[max(passed, 0)].time)/step)))
	for q.arrivedBy(q.sliceEnd(q.slice, step)) <= q.passed+rounding {
		q.slice++
	}
	return q.slice
}

// sliceEnd returns when the last of a class in a slice reaches the exit in free flow.
// Initial vehicles are in order of position, as if all had entered at the link's free speed.
func (q *queue) sliceEnd(slice int, step float64) float64 {
	if slice < 0 {
		return q.freeTime + float64(slice)*step*q.slowness
	}
	return float64(slice)*step + q.freeTime
}

// entryTime is the inverse of sliceEnd, in seconds.
func (q *queue) entryTime(arrival float64) float64 {
	if arrival < q.freeTime {
		return (arrival - q.freeTime) / q.slowness
	}
	return arrival - q.freeTime
}

// arrivedBy returns the arrivals by a time, but no later than the start of the period.
func (q *queue) arrivedBy(time float64) float64 {
	i, part := q.placeInHistory(time)
	if part == 0 {
		return q.history[i].count
	}
	return between(q.history[i].count, q.history[i+1].count, part)
}

func (q *queue) placeInHistory(time float64) (knot int, part float64) {
	next := sort.Search(len(q.history), func(i int) bool { return q.history[i].time > time })
	if next == 0 || next == len(q.history) {
		return max(next-1, 0), 0
	}
	from, to := q.history[next-1], q.history[next]
	return next - 1, (time - from.time) / (to.time - from.time)
}

// forgetHistory drops the knots before the last that has passed.
func (q *queue) forgetHistory() {
	for len(q.history) > 1 && q.history[1].count <= q.passed {
		q.history = q.history[1:]
	}
}
