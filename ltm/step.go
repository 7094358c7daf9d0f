package ltm

import (
	"math"

	"github.com/linkwave/linkwave/ltm/internal/gates"
)

// A period is a junction's step, or a part of one in which no gate changes.
type period struct {
	start, end float64
	tick       int // the number of the junction's step
}

// step takes a junction through one of its own steps.
func (r *Run) step(w *worker, j *steppedJunction, tick int) {
	length := r.stepOf(j)
	p, last := period{start: float64(tick) * length, tick: tick}, float64(tick+1)*length
	for ; p.start < last; p.start = p.end {
		if p.start+gates.Instant(p.start) >= j.nextSwitch {
			j.readGates(p.start)
		}
		if p.end = last; j.nextSwitch+gates.Instant(last) < last {
			p.end = j.nextSwitch
		}
		r.move(w, j, &p)
	}
}

func (r *Run) stepOf(j *steppedJunction) float64 {
	return r.options.Step / float64(int(1)<<j.level)
}

// move takes a junction through one period. Arrivals and vacancies come from the past of
// other junctions, and are taken as steady within it. Flows are then constant between
// events, so the period is a few rounds.
func (r *Run) move(w *worker, j *steppedJunction, p *period) {
	idle := true
	for i := range j.approaches {
		a := &j.approaches[i]
		a.coming = 0
		for k := range a.queues {
			q := &a.queues[k]
			q.due = r.arrivalsBy(w, j, q, p)
			a.coming += q.due - q.passed
		}
		idle = idle && a.coming == 0 && a.waiting == 0
		if a.inside != nil {
			a.sendable = a.inside.sendable(p.end)
		}
	}
	for i := range j.outlets {
		r.findRoom(&j.outlets[i], p)
		r.noteStop(&j.outlets[i], p)
	}
	if r.tape != nil {
		r.moveOnTape(w, j, p)
	} else if !idle {
		if r.noShortcuts || !r.passFreely(j, p) {
			for now, rounds := p.start, 0; now < p.end; rounds++ {
				now = r.round(w, j, p, now, rounds < mostExactRounds)
			}
		}
		j.appendRow(p)
	}
	r.endPeriod(j, p)
}

// mostExactRounds is the number of rounds in a period after which queues no longer clear
// at their own instants, but by its end. It bounds the work at a junction of many approaches.
const mostExactRounds = 48

// round moves traffic at constant flows from now until the next event, whose time it returns.
func (r *Run) round(w *worker, j *steppedJunction, p *period, now float64, exact bool) float64 {
	for i := range j.approaches {
		r.findHeads(&j.approaches[i], p, now)
	}
	if r.tape != nil {
		j.track.save(j, now)
	}
	r.solve(w, j, p.end-now, exact)
	next := w.firstEvent(j, p.end-now, exact)
	end := p.end
	if next.kind != periodEnds {
		end = lesser(now+next.after, end)
	}
	if r.advance(w, j, next, now, end, p.end-now); r.tape != nil {
		j.track.notePlaces(w, j)
	}
	return end
}

// An event is what ends a round.
type event struct {
	after    float64 // s
	kind     eventKind
	approach int
	part     int // the queue or movement
}

type eventKind uint8

const (
	periodEnds   eventKind = iota
	cohortEnds             // so the turn shares change
	platoonEnds            // so the classes' weights change
	queueClears            // so demand falls to the flow that arrives
	asideEmpties           // so a movement wants only its share
)

// firstEvent finds what ends the round that has been solved.
func (w *worker) firstEvent(j *steppedJunction, timeLeft float64, exact bool) event {
	first := event{after: timeLeft}
	for i := range j.approaches {
		a := &j.approaches[i]
		if a.posed == none {
			continue
		}
		// An event must come sooner by more than rounding, so that of two that tie the first listed holds.
		rounding := dust(a.left)
		consider := func(amount, rate float64, kind eventKind, part int) {
			if rate > 0 && amount+rounding < rate*first.after {
				first = event{amount / rate, kind, i, part}
			}
		}
		sent := w.solver.Sent[i]
		for k := range a.queues {
			if q := &a.queues[k]; q.head < q.newest {
				consider(q.high-q.passed, sent*q.weight, cohortEnds, k)
			}
		}
		consider(a.platoon, sent, platoonEnds, 0)
		if exact && a.backlog > rounding {
			consider(a.backlog, sent-(a.coming-a.backlog)/timeLeft, queueClears, 0)
		}
		for k := range a.movements {
			if m := &a.movements[k]; math.IsInf(w.problem.Movements[a.posed+k].Aside, 1) {
				consider(m.aside, w.solver.Passed[a.posed+k]-sent*m.share, asideEmpties, k)
			}
		}
	}
	return first
}

// advance moves the traffic of a solved round, from now to its end.
func (r *Run) advance(w *worker, j *steppedJunction, next event, now, end, timeLeft float64) {
	part := next.after / timeLeft
	for i := range j.approaches {
		a := &j.approaches[i]
		if a.coming == 0 && a.waiting == 0 && a.posed == none && r.tape == nil {
			continue
		}
		w.beginLogs(a, now)
		sent := 0.0
		if a.posed != none {
			sent = w.solver.Sent[i] * next.after
		}
		for k := range a.queues {
			a.queues[k].advance(sent, part, dust(a.left))
		}
		a.waiting = 0
		if a.posed != none {
			a.leave(w, j, next.after, part)
		}
		r.endLogs(w, j, a, end, next.after)
	}
}

// advance lets a part of a period's remaining arrivals come, and its part of an amount
// pass the head.
func (q *queue) advance(sent, part, rounding float64) {
	q.arrived = between(q.arrived, q.due, part)
	if sent*q.weight > 0 && !q.faint {
		q.passed += float64(sent * q.weight)
		if last := lesser(q.high, q.due); q.passed >= last-2*rounding {
			q.passed = last
		} else if math.Abs(q.passed-q.arrived) <= 2*rounding {
			q.passed = q.arrived
		}
		q.reach((q.passed - q.low) / (q.high - q.low))
	}
}

// reach splits the vehicles up to a part of the head cohort among the turns.
func (q *queue) reach(part float64) {
	for i := range q.turns {
		t := &q.turns[i]
		t.reached = greater(t.reached, between(t.low, t.high, part))
	}
}

// leave lets the vehicles that have passed the head go on, as far as their outlets take
// them. The others wait aside.
func (a *approach) leave(w *worker, j *steppedJunction, duration, part float64) {
	for k := range a.movements {
		a.movements[k].reached = 0
	}
	for t := range a.allTurns {
		a.movements[t.movement].reached += t.reached
	}
	for t := range a.allTurns {
		m := &a.movements[t.movement]
		wanted, moved := m.reached-m.left, w.solver.Passed[a.posed+int(t.movement)]*duration
		left := t.reached
		switch {
		case w.solver.Full[a.posed+int(t.movement)] < 0: // those aside leave evenly over the time left
			if m.aside > 0 && part < 1 {
				left -= m.aside * (1 - part) * (t.reached - t.left) / wanted
			}
		case moved == 0:
			continue
		case moved < wanted-2*dust(a.left):
			left = t.left + moved*(t.reached-t.left)/wanted
		}
		j.send(a, t, greater(t.left, lesser(left, t.reached)))
	}
}

// send raises the count of a turn, and with it G of its approach and F of its outlets.
func (j *steppedJunction) send(a *approach, t *turn, left float64) {
	amount := left - t.left
	t.left, a.left = left, a.left+amount
	for _, o := range a.movements[t.movement].passed() {
		j.outlets[o].entered += amount
	}
}

func (a *approach) allTurns(yield func(*turn) bool) {
	for k := range a.queues {
		for i := range a.queues[k].turns {
			if !yield(&a.queues[k].turns[i]) {
				return
			}
		}
	}
}

// endPeriod does what is due when a junction has been moved to the end of a period.
func (r *Run) endPeriod(j *steppedJunction, p *period) {
	if !j.hasRules && len(r.drops) == 0 {
		return
	}
	for i := range j.approaches {
		a := &j.approaches[i]
		a.inside.recordExit(p, a.left)
		a.curves.noteExit(p.end, a.left, a.waiting)
		if a.drop != nil {
			queue := min(a.waiting, a.inside.unhindered(p.end)-a.left)
			a.broken = queue > a.drop.Onset+noise || a.broken && queue > a.drop.Recovery+noise
		}
	}
	for i := range j.outlets {
		r.noteEntry(&j.outlets[i], p.end)
	}
}
