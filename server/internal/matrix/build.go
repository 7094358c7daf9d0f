package matrix

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/linkwave/linkwave/ltm"
	"github.com/linkwave/linkwave/server/internal/admission"
	"github.com/linkwave/linkwave/server/internal/parallel"
	"github.com/linkwave/linkwave/server/internal/routing"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

const (
	sampleSpan  = 30 // s, by default
	mostSamples = 32 // by default
	entryBytes  = 12
	blockBytes  = 200
	passWork    = 15 // ns for one departure on one link
)

// A Query chooses a matrix's rows and columns.
type Query struct {
	Links []Link // distinct
	// Groups are the routes of each set of columns, which count by their shares of the
	// group's departures. Nil means each route alone.
	Groups  [][]int32
	AtEntry bool
	Samples int     // the parts of an interval within which passing is even; 0 for the default
	End     float64 // nothing passes after this time
}

// A Link is a link and the rising edges of its periods.
type Link struct {
	Link  int
	Edges []float64
}

// periods are the rows of a link.
type periods struct {
	edges    []float64
	firstRow int
}

type builder struct {
	Query
	scenario *scenario.Scenario
	times    routing.Times
	periods  []periods // by link of the network
}

// Build follows departures through a loading's travel times. The matrix's memory stays
// reserved. The rows must number under 2^31.
func Build(j *admission.Job, s *scenario.Scenario, times *ltm.Times, q Query) (*Matrix, error) {
	q.Samples = cmp.Or(q.Samples, int(min(max(math.Round(s.Interval()/sampleSpan), 1), mostSamples)))
	b := &builder{Query: q, scenario: s, times: routing.Of(times), periods: make([]periods, s.Network().Len())}
	m, groups := &Matrix{intervals: s.Intervals()}, s.Routes.Len()
	for _, link := range q.Links {
		b.periods[link.Link] = periods{link.Edges, m.Rows}
		m.Rows += max(len(link.Edges)-1, 0)
	}
	if q.Groups != nil {
		groups = len(q.Groups)
	}
	const what = "the assignment matrix"
	threads, lasting := j.Threads(), float64(groups)*float64(blockBytes+4*m.intervals)
	passing := entryBytes * (b.mostEntries() + 2*float64(threads)*float64(m.Rows))
	work := passWork * float64(s.Routes.TotalLinks()) * float64(m.intervals) * float64(q.Samples+1)
	if err := j.Charge(what, admission.Cost{Bytes: lasting + passing, Work: work + passing}); err != nil {
		return nil, err
	}
	if err := j.Compute(); err != nil {
		return nil, err
	}
	m.blocks = make([]block, groups)
	walkers := make(chan *walker, threads)
	for range threads {
		walkers <- &walker{builder: b, clocks: make([]float64, q.Samples+1), sums: make([]float64, m.Rows)}
	}
	err := parallel.For(j.Context(), threads, groups, func(group int) {
		w := <-walkers
		m.blocks[group] = w.block(group)
		walkers <- w
	})
	j.Release(max(passing-entryBytes*float64(m.Entries()), 0))
	return m, j.Explain(err)
}

// mostEntries bounds the entries. Vehicles of one route keep their order, so at each link
// a new entry begins only with a new interval or a new period.
func (b *builder) mostEntries() (entries float64) {
	for route := range b.scenario.Routes.Len() {
		for _, link := range b.scenario.Routes.Links(route) {
			if edges := len(b.periods[link].edges); edges > 1 {
				entries += float64(edges + b.scenario.Intervals())
			}
		}
	}
	return entries
}

// A walker takes the departures of one interval along one route at a time.
type walker struct {
	*builder
	clocks  []float64 // how far in time the ends of the interval's parts have come
	sums    []float64 // by row, of the column in hand
	touched []int32   // the rows of sums that are not zero
	rows    []int32
	shares  []float64
}

func (w *walker) block(group int) block {
	routes := []int32{int32(group)}
	if w.Groups != nil {
		routes = w.Groups[group]
	}
	ends, usual := make([]int32, w.scenario.Intervals()), w.routeShares(routes, floats.Sum, nil)
	w.rows, w.shares = w.rows[:0], w.shares[:0]
	for interval := range ends {
		for i, share := range w.routeShares(routes, func(rates []float64) float64 { return rates[interval] }, usual) {
			if share > 0 {
				w.walk(int(routes[i]), interval, share)
			}
		}
		slices.Sort(w.touched)
		for _, row := range w.touched {
			w.rows, w.shares = append(w.rows, row), append(w.shares, w.sums[row])
			w.sums[row] = 0
		}
		w.touched, ends[interval] = w.touched[:0], int32(len(w.rows))
	}
	return block{ends, slices.Clone(w.rows), slices.Clone(w.shares)}
}

// routeShares splits a group by some measure of its routes' rates. Without flow it
// gives the fallback, or else equal shares.
func (b *builder) routeShares(routes []int32, measure func(rates []float64) float64, fallback []float64) []float64 {
	if len(routes) == 1 && fallback != nil {
		return fallback
	}
	shares := make([]float64, len(routes))
	for i, route := range routes {
		if rates := b.scenario.Rates(int(route)); rates != nil {
			shares[i] = measure(rates)
		}
	}
	if floats.Sum(shares) == 0 {
		if fallback != nil {
			return fallback
		}
		floats.AddConst(1, shares)
	}
	total := floats.Sum(shares)
	for i := range shares {
		shares[i] /= total
	}
	return shares
}

func (w *walker) walk(route, interval int, share float64) {
	links, class := w.scenario.Routes.Links(route), int(w.scenario.Routes.Pair(route).Class)
	for i := range w.clocks {
		departure := (float64(interval) + float64(i)/float64(w.Samples)) * w.scenario.Interval()
		w.clocks[i] = w.times.Enter(int(links[0]), w.times.Depart(int(links[0]), departure))
	}
	for position, link := range links {
		if w.AtEntry {
			w.count(&w.periods[link], share)
		}
		for i, at := range w.clocks {
			at = w.times.Pass(int(link), class, at)
			if position+1 < len(links) {
				w.clocks[i] = w.times.Turn(int(link), int(links[position+1]), at)
			} else {
				w.clocks[i] = w.times.Arrive(int(link), at)
			}
		}
		if !w.AtEntry {
			w.count(&w.periods[link], share)
		}
	}
}

// count spreads each part of the interval evenly between the times at which its ends pass.
func (w *walker) count(p *periods, share float64) {
	if len(p.edges) < 2 {
		return
	}
	share /= float64(w.Samples)
	period := sort.Search(len(p.edges)-1, func(i int) bool { return p.edges[i+1] > w.clocks[0] })
	for i, first := range w.clocks[:w.Samples] {
		last := w.clocks[i+1]
		for ; period+1 < len(p.edges); period++ {
			start, end := p.edges[period], min(p.edges[period+1], w.End)
			if first >= start && last < end {
				w.add(p.firstRow+period, share)
			} else if overlap := min(last, end) - max(first, start); overlap > 0 {
				w.add(p.firstRow+period, share*overlap/(last-first))
			}
			if last < p.edges[period+1] {
				break
			}
		}
	}
}

func (w *walker) add(row int, share float64) {
	if w.sums[row] == 0 && share > 0 {
		w.touched = append(w.touched, int32(row))
	}
	w.sums[row] += share
}
