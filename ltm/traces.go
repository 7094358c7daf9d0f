package ltm

import (
	"cmp"
	"context"
	"slices"
)

// A rate or limit of 0 is a kink, so it is differentiated just above. These bound what that adds.
const (
	traceRate     = 1e-8 // vehicles a second
	tracesOnTurn  = 2e-7
	traceCapacity = 1e-8
)

// withTraces returns the rates with a trace in place of each 0. It returns nil if there is
// none, and under the strict rule, where a trace can stop a road.
func withTraces(routes *Routes, in *Input) []float64 {
	d := &in.Demand
	if in.Options.MinorTurnShare == 0 || !slices.Contains(d.Rates, 0) {
		return nil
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
func (r *Run) isTrace(rate float64) bool { return rate <= 5*tracesOnTurn && r.tape != nil }

// priceUnusedRates takes the slopes at rates of 0 from a loading with traces.
func priceUnusedRates(ctx context.Context, routes *Routes, traced Input, steps int, o Objective, by Wanted, rates []float64, g *Gradient) error {
	above, err := reverse(ctx, routes, traced, steps, o, Wanted{Reserve: by.Reserve}, true)
	for i := 0; err == nil && i < len(rates); i++ {
		if rates[i] == 0 {
			g.Rates[i] = above.Rates[i]
		}
	}
	return err
}

// priceClosures differentiates the limits of 0, if there are any. It needs a pass of its own,
// since traces of flow would slip through them.
func priceClosures(ctx context.Context, routes *Routes, in Input, steps int, o Objective, by Wanted, g *Gradient) error {
	given, c, closed := in.Controls.limits(), &in.Controls, false
	for _, limits := range []*[]Limit{&c.Entries, &c.Exits, &c.Destinations} {
		*limits = convert(*limits, func(l Limit) Limit {
			closed, l.Capacity = closed || l.Capacity == 0, cmp.Or(l.Capacity, traceCapacity)
			return l
		})
	}
	if !closed {
		return nil
	}
	above, err := reverse(ctx, routes, in, steps, o, Wanted{Capacities: true, Reserve: by.Reserve}, true)
	if err != nil {
		return err
	}
	for kind, limits := range given {
		for i, limit := range limits {
			if limit.Capacity == 0 {
				g.limits()[kind][i] = above.limits()[kind][i]
			}
		}
	}
	return nil
}
