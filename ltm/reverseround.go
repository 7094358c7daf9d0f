package ltm

import (
	"math"
	"slices"

	"github.com/linkwave/linkwave/ltm/internal/times"
)

// A solvedRound is a round that has been solved again, and the prices of its lengths.
type solvedRound struct {
	*ledger
	period   *period
	start    float64
	timeLeft float64
	exact    bool
	next     event

	ofAfter, ofTimeLeft float64
}

// movementPrices are those of a movement's sums over its turns.
type movementPrices struct {
	share, thin, aside float64
	wanted             float64 // to leave by the end of the round
}

// undoRound reverses round. The solution is cheaper to find again than to keep.
func (b *reversal) undoRound(l *ledger, p *period, exact bool) {
	w, now := &b.workers[0], b.restore(l.steppedJunction, p)
	b.solve(w, l.steppedJunction, p.end-now, exact)
	s := solvedRound{ledger: l, period: p, start: now, timeLeft: p.end - now, exact: exact}
	s.next = w.firstEvent(l.steppedJunction, s.timeLeft, exact)
	b.bySent, b.byPassed = zeroed(b.bySent, len(l.approaches)), zeroed(b.byPassed, len(w.problem.Movements))
	b.byMovement = zeroed(b.byMovement, len(w.problem.Movements))

	ofStart := 0.0
	for i := len(l.approaches) - 1; i >= 0; i-- {
		ofStart += b.undoLogs(&s, i)
		b.undoAdvance(&s, i)
	}
	s.ofAfter += l.now
	b.undoEvent(&s)
	b.undoSolve(&s)
	l.now, l.end = l.now+ofStart-s.ofTimeLeft, l.end+s.ofTimeLeft
	for _, accounts := range l.queues {
		for _, q := range accounts {
			q.undoStart()
		}
	}
}

func zeroed[T any](s []T, n int) []T {
	s = resized(s, n)
	clear(s)
	return s
}

// undoLogs reverses the notes that endLogs made, and returns the price of the round's start.
func (b *reversal) undoLogs(s *solvedRound, i int) (ofStart float64) {
	a := &s.approaches[i]
	if !b.tape.logs {
		return 0
	}
	points := func(log *logPrices) (from, to times.Point) {
		last := len(s.track.added) - 1
		added := int(s.track.added[last])
		if s.track.added = s.track.added[:last]; added == 0 || *log == nil {
			return from, to
		}
		if to = (*log)[len(*log)-1]; added == 2 {
			from = (*log)[len(*log)-2]
		}
		*log = (*log)[:len(*log)-added]
		s.now, ofStart = s.now+to.Time, ofStart+from.Time
		return from, to
	}
	for k := len(a.movements) - 1; k >= 0; k-- {
		from, to := points(&s.logs[i][k])
		for _, q := range s.queues[i] {
			for n := range q.turns {
				if int(q.turns[n].movement) == k {
					q.ofReached[n], q.ofLeft[n] = q.ofReached[n]+to.Arrived, q.ofLeft[n]+to.Passed
					q.early.left[n] += from.Arrived + from.Passed
				}
			}
		}
	}
	for k := len(a.queues) - 1; k >= 0; k-- {
		q := s.queues[i][k]
		last := len(q.ofLog) - 1
		from, to := points(&q.ofLog)
		if last >= len(q.ofLog) && q.log[last].Passed == q.log[last].Arrived { // a class may be ahead of its arrivals
			to.Arrived, to.Passed = to.Arrived+to.Passed, 0
		}
		q.ofArrived, q.ofPassed = q.ofArrived+to.Arrived, q.ofPassed+to.Passed
		q.early.passed += from.Arrived + from.Passed
	}
	return ofStart
}

// early holds prices of a queue's state at the start of a round, while the account still
// has those at its end.
type early struct {
	arrived, passed, weight float64
	reached, left           []float64 // by turn
}

// undoAdvance reverses advance for one approach, with the delay that it adds.
func (b *reversal) undoAdvance(s *solvedRound, i int) {
	a, solver, after := &s.approaches[i], &b.workers[0].solver, s.next.after
	part, sent := after/s.timeLeft, 0.0
	if a.posed != none {
		sent = solver.Sent[i]
	}
	for _, q := range s.queues[i] {
		b.undoDelay(s, a, q, sent)
	}
	if a.posed != none {
		b.undoLeave(s, i)
	}
	for _, q := range s.queues[i] {
		if a.posed != none && !q.faint && q.head > 0 {
			passed := lesser(q.passed+sent*after*q.weight, q.high)
			q.undoReach(label{q.head, greater(0, passed-q.low) / (q.high - q.low)}, true)
			b.bySent[i] += q.ofPassed * after * q.weight
			s.ofAfter += q.ofPassed * sent * q.weight
			q.early.weight += q.ofPassed * sent * after
		}
		s.pricePart(q.ofArrived * (q.due - q.arrived))
		q.ofDue, q.ofArrived = q.ofDue+part*q.ofArrived, (1-part)*q.ofArrived
	}
}

// pricePart prices the round's part of the time left.
func (s *solvedRound) pricePart(price float64) {
	s.ofAfter += price / s.timeLeft
	s.ofTimeLeft -= price * s.next.after / (s.timeLeft * s.timeLeft)
}

// undoDelay reverses the trapezoid of a queue's size. Where nobody waits and every turn is
// open, one more vehicle does not wait either.
func (b *reversal) undoDelay(s *solvedRound, a *approach, q *account, sent float64) {
	if q.ofDelay == 0 {
		return
	}
	solver, after := &b.workers[0].solver, s.next.after
	before, open := q.size(), a.posed != none
	size := before + (q.due-q.arrived)*after/s.timeLeft
	for n := 0; a.posed != none && n < len(q.turns); n++ {
		t := &q.turns[n]
		m := a.posed + int(t.movement)
		open = open && solver.Full[m] < 0
		if wanted := a.movements[t.movement].wants(sent * after); wanted > 0 {
			size -= solver.Passed[m] * after * t.wants(sent*after*q.weight) / wanted
		}
	}
	if rounding := 4 * dust(a.left); open && math.Abs(before) <= rounding && math.Abs(size) <= rounding {
		return
	}
	s.ofAfter += q.ofDelay * (before + size) / 2
	price := q.ofDelay * after / 2
	q.ofArrived, q.early.arrived = q.ofArrived+price, q.early.arrived+price
	for n := range q.turns {
		q.ofLeft[n], q.early.left[n] = q.ofLeft[n]-price, q.early.left[n]-price
	}
}

// wants returns the vehicles that want to leave, when some more have passed the head.
func (m *movement) wants(passing float64) float64 { return m.aside + passing*m.share }

func (t *turn) wants(passing float64) float64 { return t.reached - t.left + passing*t.share }

// undoLeave reverses leave.
func (b *reversal) undoLeave(s *solvedRound, i int) {
	a, solver, after := &s.approaches[i], &b.workers[0].solver, s.next.after
	part, passing := after/s.timeLeft, solver.Sent[i]*after
	for _, q := range s.queues[i] {
		for n := range q.turns {
			t, price := &q.turns[n], q.ofLeft[n]
			m, wanted := a.posed+int(t.movement), a.movements[t.movement].wants(passing)
			switch {
			case solver.Full[m] < 0: // left = reached - aside x (1 - part)
				q.ofReached[n], q.ofLeft[n] = q.ofReached[n]+price, (1-part)*price
				q.early.reached[n] -= (1 - part) * price
				s.pricePart(price * (t.reached - t.left))
			case wanted > 0: // left += moved x its part of those who want to
				own, served := t.wants(passing*q.weight)/wanted, solver.Passed[m]*after/wanted
				b.byPassed[m], s.ofAfter = b.byPassed[m]+price*own*after, s.ofAfter+price*own*solver.Passed[m]
				q.ofReached[n], q.ofLeft[n] = q.ofReached[n]+price*served, price*(1-served)
				b.byMovement[m].wanted -= price * served * own
			}
		}
	}
	for _, q := range s.queues[i] {
		for n := range q.turns {
			price := b.byMovement[a.posed+int(q.turns[n].movement)].wanted
			q.ofReached[n], q.ofLeft[n] = q.ofReached[n]+price, q.ofLeft[n]-price
		}
	}
}

// undoReach reverses reach: a turn has its count at a label, and with shares, its share of
// those who pass besides.
func (q *account) undoReach(at label, shares bool) {
	if !slices.ContainsFunc(q.ofReached, func(price float64) bool { return price != 0 }) {
		return
	}
	byShare := 0.0
	if before, c := q.output.past.span(at); shares && c.total-before.total > faintSize {
		for n, price := range q.ofReached {
			byShare += price * (c.turns[n] - before.turns[n])
		}
		byShare /= c.total - before.total
	}
	q.ofPassed += byShare
	for prices, weight := range q.around(at) {
		prices.total -= weight * byShare
		for n, price := range q.ofReached {
			prices.turns[n] += weight * price
		}
	}
	clear(q.ofReached)
}

// undoEvent reverses firstEvent: after = amount / rate.
func (b *reversal) undoEvent(s *solvedRound) {
	if s.next.kind == periodEnds {
		s.ofTimeLeft += s.ofAfter
		return
	}
	i, solver, after := s.next.approach, &b.workers[0].solver, s.next.after
	a, sent := &s.approaches[i], solver.Sent[i]
	switch s.next.kind {
	case cohortEnds:
		q := s.queues[i][s.next.part]
		price := s.ofAfter / (sent * q.weight)
		q.pricesOf(q.head).total += price
		q.early.passed -= price
		b.bySent[i] -= price * after * q.weight
		q.early.weight -= price * after * sent
	case platoonEnds:
		price := s.ofAfter / sent
		b.bySent[i] -= price * after
		b.undoWeigh(s, i, func(*account, float64) float64 { return price })
	case queueClears:
		inflow := (a.coming - a.backlog) / s.timeLeft
		price := s.ofAfter / (sent - inflow)
		b.bySent[i] -= price * after
		s.ofTimeLeft -= price * after * inflow / s.timeLeft
		part := after / s.timeLeft
		for _, q := range s.queues[i] {
			if !q.faint {
				q.early.arrived, q.ofDue, q.early.passed = q.early.arrived+price*(1-part), q.ofDue+price*part, q.early.passed-price
			}
		}
	default:
		m, share := a.posed+s.next.part, a.movements[s.next.part].share
		price := s.ofAfter / (solver.Passed[m] - sent*share)
		b.byMovement[m].aside += price
		b.byPassed[m] -= price * after
		b.bySent[i] += price * after * share
		b.byMovement[m].share += price * after * sent
	}
}

// undoWeigh reverses weigh, given the price of each class's vehicles in a platoon of some size.
func (b *reversal) undoWeigh(s *solvedRound, i int, priceOf func(q *account, total float64) float64) {
	a := &s.approaches[i]
	own, joining := b.platoonParts(a, s.period)
	total, ofJoining, byOwn, byJoining := own, 0.0, 0.0, 0.0 // those who join count own / spare times
	if own > 0 && joining > 0 {
		spare := a.spare(joining, s.timeLeft)
		ofJoining = own / spare
		total += ofJoining * joining
		for _, q := range s.queues[i] {
			if b.joins(a, q.queue, s.period) {
				byOwn += priceOf(q, total) * (q.due - q.arrived) / spare
			}
		}
		ofPassable := -byOwn * ofJoining * leastSpare
		if spare == a.allowed*s.timeLeft-joining {
			ofPassable, byJoining = -byOwn*ofJoining, byOwn
		}
		s.ofTimeLeft += ofPassable * a.allowed
		b.priceAllowed(a.allowed, a.capacity, a.link, s.period.start, ofPassable*s.timeLeft, a.gate)
	}
	for _, q := range s.queues[i] {
		switch {
		case total == 0 || q.weight == 0:
		case b.joins(a, q.queue, s.period):
			price := ofJoining * (priceOf(q, total) + byJoining)
			q.ofDue, q.early.arrived = q.ofDue+price, q.early.arrived-price
		default:
			b.priceServed(a, q, priceOf(q, total)+byOwn)
		}
	}
}

// priceServed prices the vehicles of one class among the platoon's own.
func (b *reversal) priceServed(a *approach, q *account, price float64) {
	if q.early.passed -= price; a.slice == math.MaxInt {
		q.ofDue += price
		return
	}
	i, part := q.placeInHistory(q.sliceEnd(a.slice, b.options.Step))
	if q.ofHistory[i].count += (1 - part) * price; part > 0 {
		from, to := q.history[i], q.history[i+1]
		byTime := -price * (to.count - from.count) / (to.time - from.time)
		q.ofHistory[i].time, q.ofHistory[i+1].time = q.ofHistory[i].time+(1-part)*byTime, q.ofHistory[i+1].time+part*byTime
		q.ofHistory[i+1].count += part * price
	}
}

// undoStart takes the account to the start of the round, and back over a faint head's passing.
func (q *account) undoStart() {
	e := &q.early
	q.ofArrived, q.ofPassed, e.arrived, e.passed, e.weight = q.ofArrived+e.arrived, q.ofPassed+e.passed, 0, 0, 0
	for n := range q.turns {
		q.ofReached[n], q.ofLeft[n], e.reached[n], e.left[n] = q.ofReached[n]+e.reached[n], q.ofLeft[n]+e.left[n], 0, 0
	}
	if q.trail.impulse > 0 {
		at := q.trail.impulse.label()
		q.undoReach(at, false)
		q.priceTotal(at, q.ofPassed)
		q.ofPassed = 0
	}
}
