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
	if in.Options.Record = nil; in.Options.MinorTurnShare > 0 {
		in.Demand.Rates = withTraces(routes, &in.Demand)
	}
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
		if err := b.priceRouteTimes(ctx, t); err != nil {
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

// A rate of 0 is a kink, so it is differentiated just above. These bound what that adds.
const (
	traceRate    = 1e-8 // vehicles a second
	tracesOnTurn = 1e-6
)

// withTraces returns the rates with a trace in place of each 0. The strict rule has no use
// for them, since there a trace can stop a road.
func withTraces(routes *Routes, d *Demand) []float64 {
	if !slices.Contains(d.Rates, 0) {
		return d.Rates
	}
	set, rates := routes.set, slices.Clone(d.Rates)
	crowd, onTurn := make([]int32, len(set.Commodities)), make([]int32, len(set.Turns))
	for _, c := range set.Starts {
		crowd[c]++
	}
	for i, c := range slices.Backward(set.Commodities) {
		if onTurn[c.Turn] += crowd[i]; c.Onward != none {
			crowd[c.Onward] += crowd[i]
		}
	}
	for i, c := range set.Commodities { // now the most routes on any turn ahead
		if crowd[i] = onTurn[c.Turn]; c.Onward != none {
			crowd[i] = max(crowd[i], crowd[c.Onward])
		}
	}
	for i, rate := range rates {
		if rate == 0 {
			rates[i] = min(traceRate, tracesOnTurn/float64(crowd[set.Starts[i/d.Intervals]]))
		}
	}
	return rates
}

// isTrace says whether a flow may be a trace. It has no junction stepped that the loading had not.
func (r *Run) isTrace(rate float64) bool { return rate <= tracesOnTurn && r.tape != nil }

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
func (b *reversal) priceRouteTimes(ctx context.Context, t *Times) error {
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
	if !known {
		return &UncoveredError{"estimated route times (weigh only trips that clear their queues before the loading ends)"}
	}
	return nil
}
