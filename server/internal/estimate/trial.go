package estimate

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/linkwave/linkwave/ltm"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/equilibrium"
	"github.com/linkwave/linkwave/server/internal/loading"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

// mostRate keeps a multiplied rate among those that the engine accepts.
const mostRate = 1e9 // veh/s

// A base is flows whose route shares stay while their pairs' departures are multiplied.
type base struct {
	scenario   *scenario.Scenario
	flows      *equilibrium.Solution // that sends the scenario
	logFactors []float64             // by cell: those that the scenario has already
	routes     [][]int32             // by pair
}

// scaled returns the scenario with the prior's departures multiplied.
func (b *base) scaled(logFactors []float64) *scenario.Scenario {
	rates, intervals := slices.Clone(b.scenario.Demand().Rates), b.scenario.Intervals()
	for cell, logFactor := range logFactors {
		factor := math.Exp(logFactor - b.logFactors[cell])
		for _, route := range b.routes[cell/intervals] {
			if rate := &rates[int(route)*intervals+cell%intervals]; *rate > 0 {
				*rate = min(*rate*factor, max(*rate, mostRate))
			}
		}
	}
	return b.scenario.WithRates(rates)
}

// A trial is a loaded demand, and how well it fits.
type trial struct {
	base       *base
	unknowns   []float64
	loading    *loading.Loading
	times      *ltm.Times
	summary    *pb.Summary
	counts     []float64 // modelled, like problem.counts
	routeTimes []float64 // modelled, like problem.routeTimes
	misfits    []float64 // in standard deviations: of the counts, then of the route times
	objective  float64
	bytes      float64 // reserved for it
}

// try loads the demand that some unknowns give. The caller must drop the trial.
func (s *search) try(b *base, unknowns []float64) (_ *trial, err error) {
	t, held := &trial{base: b, unknowns: slices.Clone(unknowns)}, s.job.Held()
	size := 8 * float64(s.prior.cells()+s.prior.unknowns+len(s.routeTimes)+20*len(s.counts))
	if err := s.job.Reserve("a trial demand", size+float64(b.scenario.Bytes())); err != nil {
		return nil, err
	}
	scaled := b.scaled(s.logFactors(unknowns))
	if t.loading, err = loading.New(s.job, loading.Script{First: scaled, Settings: scaled.Settings(s.job.Threads())}, nil); err != nil {
		return nil, err
	}
	if err := s.load(t); err != nil {
		return nil, err
	}
	if t.times, err = t.loading.Times(s.job); err != nil {
		return nil, err
	}
	if err := s.readRouteTimes(t); err != nil {
		return nil, err
	}
	for i, c := range s.counts {
		t.misfits = append(t.misfits, (t.counts[i]-c.GetCountVeh())*c.weight)
	}
	for i, observed := range s.routeTimes {
		t.misfits = append(t.misfits, (t.routeTimes[i]/observed.value-1)/s.routeTimeError)
	}
	t.summary, t.bytes = t.loading.Summary(), float64(s.job.Held()-held)
	t.score()
	return t, nil
}

func (t *trial) score() {
	t.objective = floats.Dot(t.unknowns, t.unknowns) + floats.Dot(t.misfits, t.misfits)
}

func (s *search) drop(t *trial) {
	s.job.Release(t.bytes)
	t.bytes, t.loading, t.times = 0, nil, nil
}

func (s *search) logFactors(unknowns []float64) []float64 {
	values := make([]float64, s.prior.cells())
	s.prior.logFactorsTo(values, unknowns)
	return values
}

// appendWeights appends the cumulative counts whose weighted sum is a count times a weight.
func (c count) appendWeights(weights []ltm.CountWeight, l *loading.Loading, weight float64) []ltm.CountWeight {
	weights = l.AppendCountWeights(weights, c.link, ltm.CumulativeOut, c.GetEndS(), weight)
	return l.AppendCountWeights(weights, c.link, ltm.CumulativeOut, c.GetStartS(), -weight)
}

// load plays a trial's loading, and pauses it at each step that a count needs.
func (s *search) load(t *trial) error {
	type reading struct {
		ltm.CountWeight
		count int
	}
	var readings []reading
	l := t.loading
	for i, c := range s.counts {
		for _, weight := range c.appendWeights(nil, l, 1) {
			readings = append(readings, reading{weight, i})
		}
	}
	slices.SortStableFunc(readings, func(a, b reading) int { return cmp.Compare(a.Step, b.Step) })
	if err := l.ChargeFor(s.job, loading.ToTheEnd); err != nil {
		return err
	}
	if err := l.Start(s.job); err != nil {
		return err
	}
	t.counts = make([]float64, len(s.counts))
	passed := []float64{0}
	for _, r := range readings {
		if err := l.Advance(s.job, r.Step, loading.Unheard); err != nil {
			return err
		}
		l.Engine.Read(passed, r.Field, []int{r.Link})
		t.counts[r.count] += r.Weight * passed[0]
	}
	s.job.CountLoading()
	return l.Advance(s.job, loading.ToTheEnd, loading.Unheard)
}

func (s *search) readRouteTimes(t *trial) error {
	if len(s.routeTimes) == 0 {
		return nil
	}
	defer s.job.Scope()()
	l := t.loading
	if err := s.job.Charge("reading off the route times", l.RouteTableCost()); err != nil {
		return err
	}
	table := make([]float64, l.Scenario.Routes.Len()*l.Scenario.Intervals())
	if err := t.times.Routes(s.job.Context(), table, nil, l.Sampling()); err != nil {
		return s.job.Explain(err)
	}
	t.routeTimes = make([]float64, len(s.routeTimes))
	for i, observed := range s.routeTimes {
		for cell, weight := range observed.cells(l.Scenario) {
			t.routeTimes[i] += weight * table[cell]
		}
	}
	return nil
}

// queues reports whether the trial's loading has more than a rounding error of delay.
func (t *trial) queues() bool {
	return t.summary.GetTotalDelayVehS() > 1e-9*t.summary.GetTotalTravelTimeVehS()
}
