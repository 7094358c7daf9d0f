package ltm

import "math"

// This file holds Jin's link equations. Each is for the time that is left of a period.

// size is the queue size lambda = F(t - L/V) - G(t) of eq. 23a. It counts those aside.
func (q *queue) size() float64 {
	size := q.arrived
	for i := range q.turns {
		size -= q.turns[i].left
	}
	return size
}

// vacancy is gamma = G(t - L/W) + KL - F(t) of eq. 23b, with the G that will have
// reached the entry by the end of the period.
func (o *outlet) vacancy() float64 { return o.room - o.entered }

// demand is eq. 20a: capacity while a queue stands, and otherwise the flow that arrives.
// Without exact clearing, a queue is spread over the time left.
func (a *approach) demand(timeLeft float64, exactClearing bool) (rate float64, atLimit bool) {
	if rounding := dust(a.left); exactClearing && a.backlog > rounding || a.coming > a.limit*timeLeft+rounding || a.limit == 0 {
		return a.limit, true
	}
	return a.coming / timeLeft, false
}

// supply is eq. 20b: capacity while there is vacancy, and otherwise the flow that left
// L/W ago.
func (o *outlet) supply(timeLeft float64) (rate float64, full bool) {
	switch vacancy := o.vacancy(); {
	case vacancy >= o.allowed*timeLeft-dust(o.entered) && vacancy > dust(o.entered) || o.allowed == 0:
		return o.allowed, false
	case vacancy > dust(o.entered):
		return vacancy / timeLeft, true
	}
	return 0, true
}

// discharge is the most that may leave an approach in a second: its capacity, lowered by
// controls, a capacity drop and waves inside the link (eq. 18b).
func (a *approach) discharge(timeLeft float64) float64 {
	limit := a.allowed
	if a.broken {
		limit = min(limit, a.drop.Discharge)
	}
	if a.inside != nil {
		if ahead := a.sendable - a.left; ahead <= dust(a.left) {
			return 0
		} else if ahead < limit*timeLeft-dust(a.left) {
			return ahead / timeLeft
		}
	}
	return limit
}

// findRoom brings an outlet's room up to the end of a period (eq. 19b), unless even the
// room that it knows cannot be filled.
func (r *Run) findRoom(o *outlet, p *period) {
	if o.exitColumn == 0 || o.inside == nil && o.vacancy() > 2*o.allowed*(p.end-p.start) {
		return
	}
	rows := r.junctions[o.exit].rows.View()
	at := seek(&rows, p.end-o.backward, o.exitRow)
	o.exitRow, o.room = at.row, at.read(&rows, o.exitColumn)+o.storage
	if o.inside != nil {
		o.room = math.Min(o.room, o.inside.receivable(p.end))
	}
}

// dust is the difference between counts of some size that may be rounding alone. Bounds
// that tie within it leave traffic free.
func dust(count float64) float64 { return 1e-11 + 2e-14*count }

// lesser is min without its care for NaN and signed zero, which is slow.
func lesser(a, b float64) float64 {
	if a < b {
		return a
	}
	return b
}

// greater is max, likewise.
func greater(a, b float64) float64 {
	if a > b {
		return a
	}
	return b
}

// between goes a part of the way from a count to a later one, and never past it.
func between(low, high, part float64) float64 {
	if part >= 1 {
		return high
	}
	return lesser(low+float64(part*(high-low)), high)
}
