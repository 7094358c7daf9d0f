package ltm

import (
	"cmp"
	"context"
	"slices"

	"github.com/linkwave/linkwave/junction"
)

// Differentiate returns the gradient of an objective over the first steps of a
// loading. It repeats the loading, so one that asks for no derivative pays nothing,
// and the weights may depend on its results. A feature that derivatives do not cover
// gives an *UncoveredError.
//
// It takes finite differences, one loading for each input, so it suits tiny networks only.
func Differentiate(ctx context.Context, routes *Routes, in Input, steps int, o Objective, by Wanted) (*Gradient, error) {
	if err := cmp.Or(in.check(routes), o.check(routes, steps), uncovered(routes.network, &in)); err != nil {
		return nil, err
	}
	o.Counts = slices.SortedStableFunc(slices.Values(o.Counts), func(a, b CountWeight) int { return a.Step - b.Step })
	c := &in.Controls
	in.Demand.Rates, c.Signals = slices.Clone(in.Demand.Rates), slices.Clone(c.Signals)
	c.Exits, c.Entries, c.Destinations = slices.Clone(c.Exits), slices.Clone(c.Entries), slices.Clone(c.Destinations)
	d := &differences{ctx: ctx, routes: routes, in: in, steps: steps, objective: o}
	if d.base = d.value(); d.err != nil {
		return nil, d.err
	}
	g := &Gradient{Exits: d.byLimits(c.Exits), Entries: d.byLimits(c.Entries), Destinations: d.byLimits(c.Destinations)}
	g.Rates = make([]float64, len(in.Demand.Rates))
	for i := range g.Rates {
		g.Rates[i] = d.slope(&in.Demand.Rates[i], 1e-6)
	}
	if by.Signals {
		g.Signals = d.bySignals()
	}
	if by.Capacities {
		g.Capacities = d.byCapacities()
	}
	if by.External {
		g.external = d.external()
	}
	if d.err != nil {
		return nil, d.err
	}
	return g, nil
}

// GradientBytes forecasts the memory that Differentiate takes up to a horizon.
func GradientBytes(routes *Routes, in Input, horizon float64) float64 {
	return Estimate(routes, in, horizon).Bytes + 2*8*float64(routes.Len()*in.Demand.Intervals)
}

func uncovered(n *Network, in *Input) error {
	switch {
	case len(in.Controls.Drops) > 0:
		return &UncoveredError{"capacity drops"}
	case len(in.Controls.Bottlenecks) > 0:
		return &UncoveredError{"bottlenecks inside links"}
	case in.Options.Junction == junction.CriticalLevel:
		return &UncoveredError{"the critical-level junction model"}
	case slices.ContainsFunc(n.links, func(l Link) bool { return len(l.Diagram) > 3 }):
		return &UncoveredError{"curved diagrams"}
	}
	return nil
}

type differences struct {
	ctx       context.Context //nolint:containedctx // lives for one call
	routes    *Routes
	in        Input
	steps     int
	objective Objective
	base      float64
	times     *Times
	err       error
}

func (d *differences) value() (sum float64) {
	if d.err != nil {
		return 0
	}
	run, err := Start(d.routes, d.in)
	if d.err = err; err != nil {
		return 0
	}
	o, count := &d.objective, []float64{0}
	for _, c := range o.Counts {
		d.err = cmp.Or(d.err, run.Advance(d.ctx, c.Step-run.Steps()))
		run.Read(count, c.Field, []int{c.Link})
		sum += c.Weight * count[0]
	}
	d.err = cmp.Or(d.err, run.Advance(d.ctx, d.steps-run.Steps()))
	if d.times == nil {
		d.times = run.Times()
	}
	if o.RouteTimes != nil {
		times := make([]float64, d.routes.Len()*o.Sampling.Intervals)
		d.err = cmp.Or(d.err, run.Times().Routes(d.ctx, times, nil, o.Sampling))
		for i, weight := range o.RouteTimes {
			sum += weight * times[i]
		}
	}
	totals := run.Totals()
	return sum + o.TravelTime*totals.TravelTime + o.Delay*totals.Delay
}

func (d *differences) slope(x *float64, h float64) float64 {
	defer func(was float64) { *x = was }(*x)
	*x += h
	return (d.value() - d.base) / h
}

func (d *differences) byLimits(limits []Limit) []float64 {
	slopes := make([]float64, len(limits))
	for i := range limits {
		slopes[i] = d.slope(&limits[i].Capacity, 1e-6)
	}
	return slopes
}

func (d *differences) bySignals() []SignalGradient {
	slopes := make([]SignalGradient, len(d.in.Controls.Signals))
	for i := range slopes {
		s := &d.in.Controls.Signals[i]
		s.Greens, slopes[i].Offset = slices.Clone(s.Greens), d.slope(&s.Offset, 1e-4)
		for k := range s.Greens {
			slopes[i].Greens = append(slopes[i].Greens, Green{d.slope(&s.Greens[k].Start, 1e-4), d.slope(&s.Greens[k].End, -1e-4)})
		}
	}
	return slopes
}

func (d *differences) byCapacities() []float64 {
	const h = 1e-6
	given := d.routes
	defer func() { d.routes = given }()
	routes := make([]Route, given.Len())
	for i := range routes {
		routes[i] = given.Route(i)
	}
	slopes := make([]float64, given.network.Len())
	for i := range slopes {
		links := slices.Clone(given.network.links)
		links[i] = links[i].Triangle()
		links[i].Capacity += h
		network, err := NewNetwork(links, given.network.classes)
		if err == nil {
			d.routes, err = NewRoutes(network, routes)
		}
		d.err = cmp.Or(d.err, err)
		slopes[i] = (d.value() - d.base) / h
	}
	return slopes
}

// external loads a faint route over each link alone, and takes off its own time.
func (d *differences) external() func(link, class int, at float64) float64 {
	n, demand, first := d.routes.network, &d.in.Demand, len(d.in.Demand.Rates)
	var probes []Route
	for i := range n.Len() * n.Classes() {
		probes = append(probes, Route{[]int32{int32(i / n.Classes())}, i % n.Classes()})
	}
	routes, err := d.routes.Add(probes)
	d.routes, d.err = routes, cmp.Or(d.err, err)
	costs := make([]float64, len(probes)*demand.Intervals)
	demand.Rates = append(demand.Rates, costs...)
	d.base = d.value()
	for i := range costs {
		probe, at := probes[i/demand.Intervals], (float64(i%demand.Intervals)+0.5)*demand.Interval
		link := int(probe.Links[0])
		own := d.times.Pass(link, probe.Class, d.times.Depart(link, at)) - at
		costs[i] = d.slope(&demand.Rates[first+i], 1e-6)/demand.Interval - d.objective.TravelTime*own
	}
	return func(link, class int, at float64) float64 {
		if interval := int(at / demand.Interval); interval >= 0 && interval < demand.Intervals {
			return costs[(link*n.Classes()+class)*demand.Intervals+interval]
		}
		return 0
	}
}
