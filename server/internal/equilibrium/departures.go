package equilibrium

import "math"

// A market is a pair that chooses when to leave, during a sweep. Its travellers cannot
// be levelled one interval at a time, so the sweep offers them a cost: each option
// gets the flow at which it costs that much. Between sweeps the offer is moved until
// the flows add up to the pair's trips.
type market struct {
	offer  float64
	wanted float64 // the sum of rates
	rate   float64 // a typical one, for the damping

	placed, give float64 // in this sweep: the sum of rates, and its slope by the offer
	gain, missed float64 // of the offer's steps, and the last shortfall
}

// openMarkets offers each such pair the mean of what it pays.
func (s *sweep) openMarkets() {
	s.markets = map[int32]*market{}
	for c := range s.choices {
		if s.pairs[c.pair].schedule == nil {
			continue
		}
		m := &market{wanted: c.demand, gain: 1}
		for _, cell := range c.cells {
			if rate := s.rates[cell]; rate > 0 {
				m.offer, m.rate = m.offer+rate*s.costs[cell]/c.demand, m.rate+rate*rate/c.demand
			}
		}
		s.markets[c.pair] = m
	}
}

// meetOffer sets each of a group's options to the flow at which it costs the offer.
func (s *sweep) meetOffer(st *stage, g *group, m *market) {
	schedule := s.pairs[g.pair].schedule
	for k := g.first; k < g.end; k++ {
		o := &st.options[k]
		delay, arrival, damping := s.delay(st.visits[o.first:o.end]), float64(o.arrival), s.damping/m.rate
		cost := s.costs[o.cell] + delay + schedule.Cost(arrival+delay) - schedule.Cost(arrival) + damping*(s.rates[o.cell]-o.loaded)
		slope := o.stiffness*max(1+schedule.Cost(arrival+delay+1)-schedule.Cost(arrival+delay), 1) + damping
		if rate := max((m.offer-cost)/slope, -s.rates[o.cell]); rate != 0 {
			s.shift(st, g, o, rate)
		}
		if s.rates[o.cell] > 0 {
			m.placed, m.give = m.placed+s.rates[o.cell], m.give+1/slope
		}
	}
}

var (
	gainUp   = knob("GAINUP", 1.3)
	gainDown = knob("GAINDOWN", 0.5)
)

// adjust moves the offer after a sweep, in longer steps while it errs the same way.
func (m *market) adjust() {
	missed := m.wanted - m.placed
	if missed*m.missed > 0 {
		m.gain = min(m.gain*gainUp, 1e3)
	} else {
		m.gain = max(m.gain*gainDown, 0.5)
	}
	most := 0.1*math.Abs(m.offer) + 1
	m.offer += min(max(m.gain*missed/max(m.give, 1e-300), -most), most)
	m.placed, m.give, m.missed = 0, 0, missed
}
