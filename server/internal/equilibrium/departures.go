package equilibrium

import "math"

// A market is a pair that chooses when to leave, during a contest. Its travellers cannot
// be levelled one interval at a time, so a sweep offers them the mean of what they pay:
// each option gets the flow at which it costs that much. Then all are scaled to add up
// to the pair's trips.
type market struct {
	wanted float64 // the sum of its rates; 0 for a pair that is no market
	rate   float64 // a typical one, for the damping
	offer  float64
	least  float64 // of its costs
	placed float64 // the sum of the rates being normalised
}

func (c *contest) market(p int32) *market {
	if c.markets == nil || c.markets[p].wanted == 0 {
		return nil
	}
	return &c.markets[p]
}

func (c *contest) openMarkets() {
	c.markets = make([]market, len(c.pairs))
	for ch := range c.choices {
		if c.pairs[ch.pair].schedule == nil {
			continue
		}
		m := &c.markets[ch.pair]
		m.wanted = ch.demand
		for _, cell := range ch.cells {
			if share := c.rates[cell] / ch.demand; share > 0 {
				m.offer, m.rate = m.offer+share*c.costs[cell], m.rate+share*c.rates[cell]
			}
		}
	}
}

// eachMarketOption visits the options of the markets, with their places among all options.
func (c *contest) eachMarketOption(visit func(m *market, o *option, index int)) {
	first := 0
	for i := 0; c.markets != nil && i < len(c.stages); i++ {
		st := &c.stages[i]
		for _, g := range st.groups {
			for k, m := g.first, c.market(g.pair); m != nil && k < g.end; k++ {
				visit(m, &st.options[k], first+int(k))
			}
		}
		first += len(st.options)
	}
}

// priceMarkets sets the offers, and returns what the markets' travellers could gain.
func (c *contest) priceMarkets() (unsolved float64) {
	for p := range c.markets {
		c.markets[p].offer, c.markets[p].least = 0, math.Inf(1)
	}
	c.eachMarketOption(func(m *market, o *option, index int) {
		m.offer, m.least = m.offer+o.cost*c.current[index]/m.wanted, min(m.least, o.cost)
	})
	for _, m := range c.markets {
		if m.wanted > 0 {
			unsolved += m.wanted * (m.offer - m.least)
		}
	}
	return unsolved
}

// clearMarkets scales the rates that were placed to those that are wanted.
func (c *contest) clearMarkets(rates []float64) {
	c.eachMarketOption(func(m *market, _ *option, index int) {
		if m.placed > 0 {
			rates[index] = m.wanted * (rates[index] / m.placed)
		} else {
			rates[index] = c.current[index]
		}
	})
	for p := range c.markets {
		c.markets[p].placed = 0
	}
}
