package estimate

import (
	"maps"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/linkwave/linkwave/server/internal/matrix"
)

// A layout makes each fitted count a sum of consecutive rows of an assignment matrix,
// whose periods run between all the starts and ends of a link's counts.
type layout struct {
	links []matrix.Link
	spans []rowSpan // by count; empty for one that is held out
	added int       // the rows of all spans
}

type rowSpan struct{ first, end int }

func newLayout(counts []count) (l layout) {
	edges := map[int][]float64{}
	for _, c := range counts {
		if !c.heldOut {
			edges[c.link] = append(edges[c.link], c.GetStartS(), c.GetEndS())
		}
	}
	firstRow, rows := map[int]int{}, 0
	for _, link := range slices.Sorted(maps.Keys(edges)) {
		edges[link] = slices.Compact(slices.Sorted(slices.Values(edges[link])))
		l.links = append(l.links, matrix.Link{Link: link, Edges: edges[link]})
		firstRow[link], rows = rows, rows+len(edges[link])-1
	}
	l.spans = make([]rowSpan, len(counts))
	for i, c := range counts {
		if !c.heldOut {
			first, _ := slices.BinarySearch(edges[c.link], c.GetStartS())
			end, _ := slices.BinarySearch(edges[c.link], c.GetEndS())
			l.spans[i], l.added = rowSpan{firstRow[c.link] + first, firstRow[c.link] + end}, l.added+end-first
		}
	}
	return l
}

// A linearModel is M, the response of the counts' misfits to the unknowns while a
// trial's travel times stay as they are. That is exact where nothing queues.
type linearModel struct {
	*search
	matrix   *matrix.Matrix
	vehicles []float64 // by cell: the trial's departures
	cells    []float64 // scratch
	rows     []float64 // scratch
	bytes    float64   // reserved for it
}

// linearise leaves the model's memory reserved.
func (s *search) linearise(t *trial) (*linearModel, error) {
	held := s.job.Held()
	const vectors = 8 // of unknowns, in a solve and a step
	if err := s.job.Reserve("the linear model of the counts", 8*float64(vectors*s.prior.unknowns+2*s.prior.cells()+4*len(s.counts))); err != nil {
		return nil, err
	}
	loaded := t.loading.Scenario
	q := matrix.Query{Links: s.layout.links, Groups: t.base.routes, End: t.loading.Time()}
	built, err := matrix.Build(s.job, loaded, t.times, q)
	if err != nil {
		return nil, err
	}
	m := &linearModel{s, built, make([]float64, built.Columns()), make([]float64, built.Columns()), make([]float64, built.Rows), float64(s.job.Held() - held)}
	for pair, routes := range t.base.routes {
		for _, route := range routes {
			floats.AddScaled(m.vehicles[pair*loaded.Intervals():][:loaded.Intervals()], loaded.Interval(), loaded.Rates(int(route)))
		}
	}
	return m, nil
}

// mulTo sets dst, by count, to M x.
func (m *linearModel) mulTo(dst, x []float64) {
	m.prior.logFactorsTo(m.cells, x)
	floats.Mul(m.cells, m.vehicles)
	m.matrix.MulTo(m.rows, m.cells)
	for i, span := range m.layout.spans {
		dst[i] = floats.Sum(m.rows[span.first:span.end]) * m.counts[i].weight
	}
}

// addTransposed adds M' y to dst, by unknown.
func (m *linearModel) addTransposed(dst, y []float64) {
	clear(m.rows)
	for i, span := range m.layout.spans {
		floats.AddConst(y[i]*m.counts[i].weight, m.rows[span.first:span.end])
	}
	m.matrix.MulTransposedTo(m.cells, m.rows)
	floats.Mul(m.cells, m.vehicles)
	m.prior.addSlopes(dst, m.cells)
}
