package ltm

import "github.com/linkwave/linkwave/ltm/internal/times"

// A standing is a queue at the start of a round.
type standing struct {
	times.Point
	size float64
}

func (w *worker) beginLogs(a *approach, now float64) {
	w.standings, w.asides = w.standings[:0], w.asides[:0]
	for k := range a.queues {
		q := &a.queues[k]
		w.standings = append(w.standings, standing{times.Point{Time: now, Arrived: q.arrived, Passed: q.passed}, q.size()})
	}
	for k := range a.movements {
		w.asides = append(w.asides, times.Point{Time: now, Arrived: a.movements[k].reached, Passed: a.movements[k].left})
	}
}

// endLogs accounts for the waiting on an approach in a round: its delay, and the curves
// that route times need.
func (r *Run) endLogs(w *worker, j *steppedJunction, a *approach, end, duration float64) {
	whole, backlog := r.tape != nil, 0.0
	for k := range a.queues {
		q := &a.queues[k]
		backlog += q.arrived - q.passed
	}
	rounding, anyAside := dust(a.left), a.gather() > 0
	for k := range a.queues {
		q, from := &a.queues[k], w.standings[k]
		size, to := q.size(), times.Point{Time: end, Arrived: q.arrived, Passed: q.passed}
		if from.size > rounding || size > rounding || len(a.queues) > 1 {
			q.delay += (from.size + size) / 2 * duration
		}
		if backlog <= rounding { // with classes, one may be ahead by what another is behind
			to.Passed = to.Arrived
		}
		a.waiting += size
		r.noteLog(j, q.log.Note(from.Point, to, whole))
	}
	if !anyAside && backlog <= rounding {
		a.waiting = 0
	} else if a.waiting = greater(a.waiting, 1e-300); a.waiting > a.longest {
		if a.longest <= a.alarm && a.waiting > a.alarm {
			w.alarms = append(w.alarms, a.link)
		}
		a.longest = a.waiting
	}
	for k := range a.movements {
		m := &a.movements[k]
		r.noteLog(j, m.log.Note(w.asides[k], times.Point{Time: end, Arrived: m.reached, Passed: m.left}, whole))
	}
	if a.curves != nil && duration > 0 {
		a.curves.noteExit(end, a.left, a.waiting)
	}
}

// stoppedRate is the supply below which a link counts as stopped for route times.
const stoppedRate = 1e-7 // vehicles a second

// noteStop logs a period in which a link takes nobody in. Under the strict rule a
// vehicle of negligible size needs no room.
func (r *Run) noteStop(o *outlet, p *period) {
	if o.vacancy() <= stoppedRate*(p.end-p.start) && r.options.MinorTurnShare > 0 {
		o.stops.Note(p.start, p.end)
	}
}
