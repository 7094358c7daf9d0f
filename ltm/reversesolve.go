package ltm

import (
	"math"
	"slices"
)

// undoSolve reverses solve.
func (b *reversal) undoSolve(s *solvedRound) {
	w, d := &b.workers[0], &b.sensitivity
	w.solver.Differentiate(d, &w.problem, b.bySent, b.byPassed)
	for i := range s.outlets {
		if d.Supply[i] != 0 {
			b.undoSupply(s, i, d.Supply[i])
		} else if supply, _ := s.outlets[i].supply(s.timeLeft); supply > 0 && math.Abs(s.outlets[i].load-supply)*s.timeLeft <= dust(s.outlets[i].entered) {
			b.priceTie(s, i)
		}
	}
	for i := range s.approaches {
		if a := &s.approaches[i]; a.posed != none {
			b.undoPose(s, i)
			b.undoGather(s, i)
		}
	}
}

// priceTie is for an outlet that one queue fills exactly, as an origin's does its first link.
// That is a kink, but the turns without traffic can only gain some, which the queue then loses.
func (b *reversal) priceTie(s *solvedRound, outlet int) {
	w, d, price := &b.workers[0], &b.sensitivity, 0.0
	for k, m := range w.problem.Movements {
		if _, atLimit := s.approaches[m.Inlet].demand(s.timeLeft, s.exact); atLimit && w.solver.Passed[k] > 0 && m.Share > 0 && slices.Contains(m.Outlets, outlet) {
			price = d.Demand[m.Inlet] / m.Share
		}
	}
	for k, m := range w.problem.Movements {
		if w.solver.Passed[k] == 0 && w.solver.Full[k] < 0 && slices.Contains(m.Outlets, outlet) {
			d.Aside[k], d.Share[k] = d.Aside[k]-price, d.Share[k]-price*w.solver.Sent[m.Inlet]
		}
	}
	if s.entries != nil {
		s.entries[outlet][s.row-1] -= float32(price / (s.period.end - s.period.start))
	}
}

// undoSupply reverses supply and findRoom.
func (b *reversal) undoSupply(s *solvedRound, index int, price float64) {
	o := &s.outlets[index]
	supply, full := o.supply(s.timeLeft)
	if s.entries != nil { // a vehicle more takes the place of another
		s.entries[index][s.row-1] -= float32(price / (s.period.end - s.period.start))
	}
	if !full {
		b.priceAllowed(o.allowed, o.capacity, o.link, s.period.start, price, o.gates[:]...)
		return
	}
	if supply == 0 && o.vacancy() < -dust(o.entered) {
		return
	}
	s.ofTimeLeft -= price * supply / s.timeLeft
	price /= s.timeLeft
	for i, accounts := range s.queues {
		for _, q := range accounts {
			for n := range q.turns {
				if slices.Contains(s.approaches[i].movements[q.turns[n].movement].passed(), index) {
					q.early.left[n] -= price
				}
			}
		}
	}
	s.entered[index] -= price
	b.priceRoom(s, o, price)
}

// priceRoom prices G(t - L/W) + KL at the end of a period, or the initial traffic's bound.
func (b *reversal) priceRoom(s *solvedRound, o *outlet, price float64) {
	exit := b.ledgers[o.exit]
	rows := exit.steppedJunction.rows.View()
	at := seek(&rows, s.period.end-o.backward, o.exitRow)
	if o.exitRow = at.row; o.inside != nil && o.room < at.read(&rows, o.exitColumn)+o.storage {
		b.priceInitialBound(s, o.link, 0, price)
		return
	}
	byTime := 0.0
	if s.period.end-o.backward >= exit.since {
		byTime = exit.priceRead(&rows, at, o.exitColumn, price)
	} else {
		exit.rows.at(0)[o.exitColumn] += price
	}
	s.end += byTime
	if b.wanted.Capacities {
		backward, storage := b.network.links[o.link].roadSlopes()
		b.gradient.Capacities[o.link] += price*storage - byTime*backward
	}
}

// undoPose reverses pose.
func (b *reversal) undoPose(s *solvedRound, i int) {
	a, w, d := &s.approaches[i], &b.workers[0], &b.sensitivity
	demand, atLimit := a.demand(s.timeLeft, s.exact)
	shared, ofLimit := a.sharesCapacity(&w.problem), 0.0
	if outlets := a.movements[0].outlets; shared {
		ofLimit = d.Supply[outlets[len(outlets)-1]]
	}
	if atLimit {
		ofLimit += d.Demand[i]
	} else { // demand = coming / time left; the faint pass by themselves
		s.ofTimeLeft -= d.Demand[i] * demand / s.timeLeft
		for _, q := range s.queues[i] {
			if price := d.Demand[i] / s.timeLeft; !q.faint {
				q.ofDue, q.early.passed = q.ofDue+price, q.early.passed-price
			}
		}
	}
	b.undoDischarge(s, i, ofLimit)
	for k := range a.movements {
		m, index := &a.movements[k], a.posed+k
		posed, prices := &w.problem.Movements[index], &b.byMovement[index]
		prices.share += d.Share[index]
		if price := d.Aside[index]; !math.IsInf(posed.Aside, 1) {
			if s.exact && atLimit && !shared && w.solver.Full[index] < 0 { // a few more would take the head's capacity
				price -= d.Demand[i]
			}
			prices.aside += price / s.timeLeft
			s.ofTimeLeft -= d.Aside[index] * posed.Aside / s.timeLeft
		}
		price, minor := d.Room[index]/s.timeLeft, b.options.MinorTurnShare
		prices.aside -= price
		s.ofTimeLeft -= price * posed.Room
		if m.thin < minor {
			prices.thin -= price * asideTime * a.capacity / minor
			b.priceCapacity(a.link, price*a.roomAside(m, minor)/a.capacity)
		}
	}
	b.undoClaim(a, d.Priority[i])
}

// undoDischarge reverses discharge.
func (b *reversal) undoDischarge(s *solvedRound, i int, price float64) {
	switch a := &s.approaches[i]; {
	case price == 0:
	case a.limit == a.allowed:
		b.priceAllowed(a.allowed, a.capacity, a.link, s.period.start, price, a.gate)
	default: // limit = (sendable - left) / time left
		s.ofTimeLeft -= price * a.limit / s.timeLeft
		price /= s.timeLeft
		s.left[i] -= price
		for _, q := range s.queues[i] {
			for n := range q.turns {
				q.early.left[n] -= price
			}
		}
		b.priceInitialBound(s, a.link, a.inside.length, price)
	}
}

// undoClaim reverses claim.
func (b *reversal) undoClaim(a *approach, price float64) {
	if price == 0 {
		return
	}
	claim, headway := a.claim(), 0.0
	for k := 0; a.connector && k < len(a.movements); k++ {
		m := &a.movements[k]
		headway += m.share
		b.byMovement[a.posed+k].share -= price * claim * claim / m.roadway
		b.priceCapacity(m.road, price*claim*claim*m.share/(m.roadway*m.roadway))
	}
	if headway == 0 && (b.network.links[a.link].Priority == 0 || a.origin && !b.network.roads[a.link].point) {
		b.priceCapacity(a.link, price)
	}
}

// undoGather reverses gather, the shares of setHead and the weights of weigh.
func (b *reversal) undoGather(s *solvedRound, i int) {
	a, mean := &s.approaches[i], 0.0
	for _, q := range s.queues[i] {
		ofShares, ofThin, byScale := false, 0.0, 0.0
		for n := range q.turns {
			t := &q.turns[n]
			m := &b.byMovement[a.posed+int(t.movement)]
			q.early.reached[n], q.early.left[n] = q.early.reached[n]+m.aside, q.early.left[n]-m.aside
			q.early.weight += m.share*t.share + m.thin*t.thin
			ofShares, ofThin, byScale = ofShares || m.share != 0 || m.thin != 0, ofThin+m.thin*t.thin, byScale+m.share*t.share
		}
		if mean += q.early.weight * q.weight; ofShares && !q.faint && q.head > 0 {
			b.undoShares(a, q, byScale, ofThin)
		}
	}
	if len(a.queues) > 1 {
		b.undoWeigh(s, i, func(q *account, total float64) float64 { return (q.early.weight - mean) / total })
	}
}

// undoShares prices the head cohort's counts, given the sums of price x share and price x thin.
func (b *reversal) undoShares(a *approach, q *account, ofShares, ofThin float64) {
	c, size := q.output.past.cohorts.At(q.head, 0), q.high-q.low
	thinSize := thinFlow * a.capacity * (c.end - c.start)
	if thinSize <= size {
		thinSize, ofShares = size, ofShares+ofThin
	} else {
		b.priceCapacity(a.link, -q.weight*ofThin/a.capacity)
	}
	low, high := q.pricesOf(q.head-1), q.pricesOf(q.head)
	for n := range q.turns {
		m := &b.byMovement[a.posed+int(q.turns[n].movement)]
		price := q.weight * ((m.share-ofShares)/size + m.thin/thinSize)
		low.turns[n], high.turns[n] = low.turns[n]-price, high.turns[n]+price
	}
}
