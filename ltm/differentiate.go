package ltm

import (
	"cmp"
	"context"
	"slices"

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
	traced, apart := in, by.Signals || routes.network.Classes() > 1
	if traced.Demand.Rates = withTraces(routes, &in); traced.Demand.Rates == nil {
		traced, apart = in, false
	}
	first := traced
	if apart { // traces would cost the other slopes some digits
		first = in
	}
	g, err := reverse(ctx, routes, first, steps, o, by, false)
	if err == nil && apart {
		err = priceUnusedRates(ctx, routes, traced, steps, o, in.Demand.Rates, g)
	}
	if err == nil && by.Capacities {
		err = priceClosures(ctx, routes, in, steps, o, g)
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
	if err := r.Advance(ctx, steps); err != nil {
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
