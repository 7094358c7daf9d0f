package ltm

import (
	"cmp"
	"context"
	"slices"
	"unsafe"

	"github.com/linkwave/linkwave/junction"
	"github.com/linkwave/linkwave/ltm/internal/gates"
	"github.com/linkwave/linkwave/ltm/internal/times"
)

// Differentiate returns the gradient of an objective over the first steps of a
// loading, in reverse mode. It repeats the loading, so one that asks for no derivative
// pays nothing, and the weights may depend on its results. A feature that derivatives
// do not cover gives an *UncoveredError.
func Differentiate(ctx context.Context, routes *Routes, in Input, steps int, o Objective, by Wanted) (*Gradient, error) {
	if err := cmp.Or(in.check(routes), o.check(routes, steps), uncovered(routes.network, &in)); err != nil {
		return nil, err
	}
	o.Counts = slices.SortedStableFunc(slices.Values(o.Counts), func(a, b CountWeight) int { return a.Step - b.Step })
	in.Options.Record = nil
	first, traced := in, in
	traced.Demand.Rates = withTraces(routes, &in)
	apart := by.Signals || routes.network.Classes() > 1 // traces would cost the other slopes some digits
	if traced.Demand.Rates != nil && !apart {
		first = traced
	}
	g, err := reverse(ctx, routes, first, steps, o, by, false)
	if err == nil && traced.Demand.Rates != nil && apart {
		err = priceUnusedRates(ctx, routes, traced, steps, o, by, in.Demand.Rates, g)
	}
	if err == nil && by.Capacities {
		err = priceClosures(ctx, routes, in, steps, o, by, g)
	}
	if err != nil {
		return nil, err
	}
	return g, nil
}

// reverse loads on a tape, and goes back through it. A further pass refuses nothing that the first took.
func reverse(ctx context.Context, routes *Routes, in Input, steps int, o Objective, by Wanted, further bool) (*Gradient, error) {
	r, err := start(routes, &in, &tape{signals: by.Signals, logs: o.RouteTimes != nil})
	if err != nil {
		return nil, err
	}
	const reserveEvery = 4 // steps
	reserve := func() error {
		if by.Reserve == nil {
			return nil
		}
		return by.Reserve(r.reversalBytes(o.RouteTimes != nil || by.External))
	}
	if err := r.AdvanceEach(ctx, steps, reserveEvery, reserve); err != nil {
		return nil, err
	}
	if err := reserve(); err != nil {
		return nil, err
	}
	b := r.newReversal(&o, by, &in.Controls)
	var t *Times
	if o.RouteTimes != nil || by.External {
		t = r.Times()
	}
	if o.RouteTimes != nil {
		if err := b.priceRouteTimes(ctx, t, further); err != nil {
			return nil, err
		}
	}
	if o.TravelTime != 0 {
		b.priceDriving()
	}
	if err := b.sweep(ctx); err != nil {
		return nil, err
	}
	b.collectRates(in.Demand.Intervals)
	for i := 0; by.Signals && i < len(r.stepped); i++ {
		b.collectSwitches(b.ledgers[r.stepped[i].index])
	}
	if by.External {
		b.gradient.external = b.externalCosts(t)
	}
	return b.gradient, nil
}

// GradientBytes forecasts the memory that Differentiate takes up to a horizon.
func GradientBytes(routes *Routes, in Input, horizon float64) float64 {
	const stepsInCohort, bytesByTurn = 4, 100
	set, steps := routes.set, horizon/in.Options.Step
	taped := assumedStepped * steps * (8*float64(len(set.Commodities))/stepsInCohort + bytesByTurn*float64(len(set.Turns)))
	return Estimate(routes, in, horizon).Bytes + taped + 3*8*float64(routes.Len()*in.Demand.Intervals)
}

// reversalBytes returns about how much memory a taped run takes once it is being reversed.
func (r *Run) reversalBytes(withTimes bool) float64 {
	total := r.Bytes() + 16*int64(len(r.set.Rows)+1)*int64(len(r.demand.Columns))
	for _, j := range r.stepped {
		// The prices of the rows take as much as the places.
		total += j.track.states.bytes() + 2*j.track.places.bytes() + int64(4*cap(j.track.rounds)+cap(j.track.added))
	}
	for _, q := range r.sources {
		total += int64(cap(q.trail.changes))*int64(unsafe.Sizeof(tapedChange{})) + int64(8*cap(q.trail.knots)+16*len(q.history))
	}
	if withTimes {
		total += r.TimesBytes() + pointBytes*r.loggedPoints()
	}
	return float64(total)
}

func uncovered(n *Network, in *Input) error {
	switch {
	case len(in.Controls.Drops) > 0:
		return &UncoveredError{"capacity drops"}
	case len(in.Controls.Bottlenecks) > 0:
		return &UncoveredError{"bottlenecks inside links"}
	case in.Options.Junction == junction.CriticalLevel:
		return &UncoveredError{"the critical-level junction model"}
	case len(n.curved) > 0:
		return &UncoveredError{"curved diagrams"}
	}
	return nil
}

// priceRouteTimes reverses Times.Routes, and hands its prices to the logs that it read.
func (b *reversal) priceRouteTimes(ctx context.Context, t *Times, further bool) error {
	back := times.Reversal{Network: &t.times, Opened: func(gate *gates.Gate, time, price float64) { b.priceSwitch(gate, time, price) }}
	back.Restarted = func(link int32, time, price float64) {
		l := b.ledgers[b.layout.Entry[link]]
		rows := l.steppedJunction.rows.View()
		l.rows.at(seek(&rows, time, 0).row)[0] += price
	}
	if err := back.Routes(ctx, b.objective.RouteTimes, times.Sampling(b.objective.Sampling)); err != nil {
		return err
	}
	known := true
	take := func(table *times.Table, log times.Log) logPrices {
		prices := table.Prices()
		if prices == nil {
			return nil
		}
		known = known && !slices.ContainsFunc(prices[len(log):], func(p times.Point) bool { return p != times.Point{} })
		return prices[:len(log)]
	}
	for _, source := range b.sources {
		q := b.accounts[source.id]
		q.ofLog = take(t.times.QueueTable(q.id), q.log)
		for _, turn := range q.turns {
			q.ledger.logs[q.approach][turn.movement] = take(t.times.Aside(turn.id), q.ledger.approaches[q.approach].movements[turn.movement].log)
		}
	}
	if !known && !further {
		return &UncoveredError{"estimated route times (weigh only trips that clear their queues before the loading ends)"}
	}
	return nil
}
