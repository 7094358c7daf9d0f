package ltm

import (
	"math"

	"github.com/linkwave/linkwave/ltm/internal/gates"
)

// This file hands prices to the inputs of a loading.

func newGradient(n *Network, c *Controls, by Wanted) *Gradient {
	g := &Gradient{}
	if by.Capacities {
		g.Capacities, g.Exits = make([]float64, n.Len()), make([]float64, len(c.Exits))
		g.Entries, g.Destinations = make([]float64, len(c.Entries)), make([]float64, len(c.Destinations))
	}
	if by.Signals {
		g.Signals = convert(c.Signals, func(s Signal) SignalGradient { return SignalGradient{Greens: make([]Green, len(s.Greens))} })
	}
	return g
}

// collectRates gives each route the prices of its row, in vehicles.
func (b *reversal) collectRates(intervals int) {
	columns := len(b.demand.Columns)
	b.gradient.Rates = make([]float64, b.routes.Len()*intervals)
	b.forEach(len(b.set.Trees), len(b.byRate), func(w *worker, i int) {
		tree := &b.set.Trees[i]
		pce, ranged := b.network.classes[b.set.Queues[tree.Queue].Class].PCE, zeroed(w.blends[0], intervals)
		for row := int(tree.FirstRow); row < int(tree.EndRow); row++ {
			for column := range ranged {
				ranged[column] += b.byRatesFrom[row*columns+column]
			}
			for _, route := range b.set.RoutesOf.At(int32(row)) {
				for column, price := range ranged {
					b.gradient.Rates[int(route)*intervals+column] = pce * (price + b.byRate[row*columns+column])
				}
			}
		}
		w.blends[0] = ranged
	})
}

func (b *reversal) priceCapacity(link int32, price float64) {
	if b.wanted.Capacities && link != none {
		b.gradient.Capacities[link] += price
	}
}

// priceAllowed prices the least of a link's capacity and the limits of its gates.
func (b *reversal) priceAllowed(allowed, capacity float64, link int32, now, price float64, of ...*gates.Gate) {
	if allowed == capacity {
		b.priceCapacity(link, price)
	}
	if !b.wanted.Capacities || allowed == capacity || allowed == 0 {
		return
	}
	for _, gate := range of {
		if gate == nil {
			continue
		}
		if limit, _ := gate.LimitAt(now); limit.Capacity == allowed {
			b.gradient.limits()[gate.Kind][limit.Number] += price
			return
		}
	}
}

// priceSwitch prices the time of a signal's switch, and says whether the gate has one then.
func (b *reversal) priceSwitch(gate *gates.Gate, time, price float64) bool {
	green, start, found := gate.EdgeAt(time)
	if found && b.wanted.Signals {
		s := &b.gradient.Signals[gate.Signal]
		if s.Offset += price; start {
			s.Greens[green].Start += price
		} else {
			s.Greens[green].End += price
		}
	}
	return found
}

// collectSwitches gives the prices of a junction's periods' ends to the signals that made them.
func (b *reversal) collectSwitches(l *ledger) {
	var signals []*gates.Gate
	for i := range l.approaches {
		signals = append(signals, l.approaches[i].gate)
	}
	for i := range l.outlets {
		signals = append(signals, l.outlets[i].gates[1])
	}
	rows := l.steppedJunction.rows.View()
	for row := 1; row < rows.End; row++ {
		for _, gate := range signals {
			if b.priceSwitch(gate, *rows.At(row, 0), l.rows.at(row)[0]) {
				break
			}
		}
	}
}

// roadSlopes returns the derivatives of a road's backward time and storage by its capacity.
func (l Link) roadSlopes() (backward, storage float64) {
	t := l.Triangle()
	if l.Length/l.WaveSpeed() < PointTime { // storage = capacity x (PointTime + L/V)
		return 0, PointTime + l.Length/t.FreeSpeed
	}
	return -t.JamDensity * l.Length / (t.Capacity * t.Capacity), 0
}

// priceInitialBound prices the bound that a link's initial traffic puts on the count at a
// position, at the end of a period. It is the least over origins y of
// N(0, y) + capacity x (t - (x - y) / V).
func (b *reversal) priceInitialBound(s *solvedRound, link int32, x, price float64) {
	inside, l, t := b.interiors[link], b.network.links[link].Triangle(), s.period.end
	wave, least := l.WaveSpeed(), math.Inf(1)
	var byTime, byCapacity float64
	try := func(y, slope, slopeByCapacity float64) {
		if y < max(0, x-l.FreeSpeed*t) || y > min(l.Length, x+wave*t) {
			return
		}
		if bound := inside.road.Initial(y) + l.Capacity*(t-(x-y)/l.FreeSpeed); bound < least {
			least, byTime, byCapacity = bound, slope, slopeByCapacity
		}
	}
	try(x-l.FreeSpeed*t, inside.density(x-l.FreeSpeed*t)*l.FreeSpeed, 0)
	gaps := l.JamDensity - inside.density(x+wave*t)
	try(x+wave*t, gaps*wave, gaps*t*l.JamDensity*wave*wave/(l.Capacity*l.Capacity))
	for _, segment := range append([]Segment{{To: l.Length}}, inside.start...) {
		for _, y := range [...]float64{segment.From, segment.To} {
			try(y, l.Capacity, t-(x-y)/l.FreeSpeed)
		}
	}
	s.end += price * byTime
	b.priceCapacity(link, price*byCapacity)
}

// density returns the initial density at a position.
func (i *interior) density(x float64) float64 {
	for _, s := range i.start {
		if s.From <= x && x < s.To {
			return s.Density
		}
	}
	return 0
}

// arrivalRate is the slope of arrivals.
func (i *interior) arrivalRate(t, freeTime float64) float64 {
	return i.density(i.length*(1-t/freeTime)) * i.length / freeTime
}
