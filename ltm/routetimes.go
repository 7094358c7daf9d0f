package ltm

import (
	"context"
	"fmt"
	"slices"
	"sync"
)

// Sampling says which departures stand for each of a series of intervals from
// time 0: the midpoints of Samples equal parts, whose times are averaged.
type Sampling struct {
	Interval  float64
	Intervals int
	Samples   int
}

// Routes writes every route's travel time in every interval, origin wait included,
// to dst[route*Intervals+interval]. Unless estimated is nil, it is set likewise
// where a trip ends after End.
func (t *Times) Routes(ctx context.Context, dst []float64, estimated []bool, s Sampling) error {
	size := t.routes.Len() * s.Intervals
	if s.Samples < 1 || len(dst) != size || estimated != nil && len(estimated) != size {
		return fmt.Errorf("ltm: route times need at least one sample and room for %d values", size)
	}
	departures := make([]float64, s.Intervals*s.Samples)
	for i := range departures {
		departures[i] = (float64(i) + 0.5) * s.Interval / float64(s.Samples)
	}
	walkers := sync.Pool{New: func() any {
		return &walker{Times: t, departures: departures, samples: s.Samples, dst: dst, estimated: estimated}
	}}
	tree := &t.routes.prefixes
	forEach(t.threads, len(tree.roots), len(tree.nodes)*len(departures), func(i int) {
		if ctx.Err() == nil {
			w := walkers.Get().(*walker)
			w.walk(tree.roots[i])
			walkers.Put(w)
		}
	})
	return ctx.Err()
}

// A walker takes all departures at once through a part of the prefix tree.
type walker struct {
	*Times
	departures []float64
	samples    int
	dst        []float64
	estimated  []bool

	pending []branch
	clocks  []float64 // row after row: when each departure reaches a branch
}

// A branch is a node of the tree, and the row of clocks at its link's entry.
type branch struct{ node, row int32 }

func (w *walker) row(i int32) []float64 {
	width := len(w.departures)
	if need := (int(i) + 1) * width; need > len(w.clocks) {
		w.clocks = slices.Grow(w.clocks, need-len(w.clocks))[:need]
	}
	return w.clocks[int(i)*width:][:width]
}

func (w *walker) walk(root prefixRoot) {
	tree := &w.routes.prefixes
	first, start := int(tree.nodes[root.node].link), w.row(0)
	for i, at := range w.departures {
		start[i] = w.Depart(first, at)
	}
	w.pending = append(w.pending[:0], branch{root.node, 0})
	for len(w.pending) > 0 {
		b := w.pending[len(w.pending)-1]
		w.pending = w.pending[:len(w.pending)-1]
		for b.node != none {
			node, row := &tree.nodes[b.node], b.row
			if node.sibling != none {
				// The sibling still needs this row.
				w.pending = append(w.pending, branch{node.sibling, b.row})
				row++
			}
			exits := w.row(row)
			w.passAll(exits, w.row(b.row), int(node.link), int(root.class))
			for route := node.route; route != none; route = tree.sameRoute[route] {
				w.finish(int(route), int(node.link), exits)
			}
			b = branch{node.child, row}
		}
	}
}

// passAll is Pass for many entry times.
func (t *Times) passAll(exits, entries []float64, link, class int) {
	p := &t.passages[link*t.classes+class]
	exits = exits[:len(entries)]
	if p.barriers != nil || p.queue != nil {
		for i, at := range entries {
			exits[i] = t.Pass(link, class, at)
		}
		return
	}
	for i, at := range entries {
		exits[i] = at + p.freeTime
	}
}

func (w *walker) finish(route, lastLink int, exits []float64) {
	intervals := len(exits) / w.samples
	dst := w.dst[route*intervals:][:intervals]
	if w.samples == 1 && len(w.destinations) == 0 {
		for i, at := range exits {
			dst[i] = at - w.departures[i]
		}
	} else {
		for i := range dst {
			total := 0.0
			for k := i * w.samples; k < (i+1)*w.samples; k++ {
				total += w.Arrive(lastLink, exits[k]) - w.departures[k]
			}
			dst[i] = total / float64(w.samples)
		}
	}
	if w.estimated != nil {
		flags := w.estimated[route*intervals:][:intervals]
		clear(flags)
		// Arrivals rise with departures, so the estimates are the last intervals.
		for i := intervals - 1; i >= 0 && w.Arrive(lastLink, exits[(i+1)*w.samples-1]) > w.end; i-- {
			flags[i] = true
		}
	}
}
