package routing

import (
	"math"
	"slices"

	"github.com/linkwave/linkwave/server/internal/scenario"
)

// mostRivals is how many routes to one vertex a search for the least mean time
// follows. The search is exact unless more than this many are rivals there, none
// of them as quick as another for every departure.
const mostRivals = 16

// A frontier is the finder for the mean over several departures. The route with the
// least mean need not have the least mean to each vertex on its way, so a vertex
// keeps every route that no other beats for all departures, the least means first.
type frontier struct {
	*graph
	times      Times
	class      int
	first      []int32
	departures []float64

	kept    [][]int32 // by vertex: labels
	steps   []step    // by label
	clocks  []float64 // [label*len(departures)+departure]: arrivals
	pending heap
}

func newFrontier(g *graph, times Times) *frontier {
	return &frontier{graph: g, times: times, kept: make([][]int32, g.vertices())}
}

func (f *frontier) start(origin scenario.Place, class int) {
	f.class, f.first = class, f.appendAt(f.first[:0], f.starts, origin)
}

func (f *frontier) search(departures []float64) {
	f.departures, f.steps, f.clocks = departures, f.steps[:0], f.clocks[:0]
	for vertex := range f.kept {
		f.kept[vertex] = f.kept[vertex][:0]
	}
	for _, link := range f.first {
		f.extend(step{link, none})
	}
	for len(f.pending) > 0 {
		label := f.pending.pop().item
		vertex := f.heads[f.steps[label].link]
		if f.beaten(vertex, f.arrivals(label)) {
			continue
		}
		f.kept[vertex] = append(f.kept[vertex], label)
		for _, link := range f.arcs.of(vertex) {
			f.extend(step{link, label})
		}
	}
}

func (f *frontier) arrivals(label int32) []float64 {
	return f.clocks[int(label)*len(f.departures):][:len(f.departures)]
}

func (f *frontier) extend(s step) {
	label, size := int32(len(f.steps)), len(f.clocks)
	f.clocks = slices.Grow(f.clocks, len(f.departures))
	exits, total := f.arrivals(label), 0.0
	if s.before == none {
		for i, at := range f.departures {
			exits[i] = f.times.Depart(int(s.link), at)
		}
	} else {
		copy(exits, f.arrivals(s.before))
	}
	if f.network.ClosedTo(int(s.link), f.class) || f.beaten(f.heads[s.link], exits) {
		return
	}
	for i, at := range exits {
		exits[i] = f.times.Pass(int(s.link), f.class, at)
		total += exits[i]
	}
	if !f.beaten(f.heads[s.link], exits) {
		f.steps, f.clocks = append(f.steps, s), f.clocks[:size+len(exits)]
		f.pending.push(entry{total, label})
	}
}

// beaten reports whether a vertex has no use for a route with these arrivals.
func (f *frontier) beaten(vertex int32, arrivals []float64) bool {
	return len(f.kept[vertex]) == mostRivals || slices.ContainsFunc(f.kept[vertex], func(rival int32) bool {
		for i, at := range f.arrivals(rival) {
			if at > arrivals[i]*(1+1e-14) { // routes that differ by rounding alone are no rivals
				return false
			}
		}
		return true
	})
}

func (f *frontier) best(vertices []int32) (float64, int32) {
	least, end := math.Inf(1), int32(none)
	for _, vertex := range vertices {
		for _, label := range f.kept[vertex] {
			total := 0.0
			for i, at := range f.arrivals(label) {
				total += f.times.Arrive(int(f.steps[label].link), at) - f.departures[i]
			}
			if total < least {
				least, end = total, label
			}
		}
	}
	return least / float64(len(f.departures)), end
}

func (f *frontier) appendRoute(dst []int32, end int32) []int32 { return appendSteps(dst, f.steps, end) }
