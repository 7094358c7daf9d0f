package routing

import (
	"math"
	"slices"

	"github.com/linkwave/linkwave/server/internal/scenario"
)

// Times is what a search needs of ltm.Times. A later vehicle must never be earlier,
// nor any quicker than free flow.
type Times interface {
	Depart(link int, at float64) float64
	Pass(link, class int, at float64) float64
	Arrive(link int, at float64) float64
}

// A finder finds the quickest routes from one origin, an interval at a time.
type finder interface {
	// start forgets the last origin.
	start(origin scenario.Place, class int)
	// search finds the routes for the departures that stand for one interval.
	search(departures []float64)
	// best returns the least time to any of some vertices and the end of its
	// route, which is none if there is no route.
	best(vertices []int32) (time float64, end int32)
	// appendRoute appends the links of the route with that end.
	appendRoute(dst []int32, end int32) []int32
}

// A tree is the finder for one departure in each interval. It is Dijkstra's method,
// started from the last interval's routes: only vertices that find a better one
// go through the heap.
type tree struct {
	*graph
	times     Times
	class     int
	free      []float64 // by link, for the class
	first     []int32   // the links on which a trip may start
	departure float64

	arrivals []float64 // by vertex; +Inf where not reached
	steps    []step    // by vertex
	timed    []bool    // by vertex
	reached  []int32
	pending  heap
}

// A step is the last link of a route, and the end of the route before it.
type step struct{ link, before int32 }

func newTree(g *graph, times Times) *tree {
	return &tree{
		graph: g, times: times, class: none, free: make([]float64, len(g.heads)),
		arrivals: slices.Repeat([]float64{math.Inf(1)}, g.vertices()),
		steps:    make([]step, g.vertices()), timed: make([]bool, g.vertices()),
	}
}

func (t *tree) start(origin scenario.Place, class int) {
	if class != t.class {
		for link := range t.free {
			t.free[link] = t.network.Engine.FreeTime(link, class)
			if t.network.ClosedTo(link, class) {
				t.free[link] = math.Inf(1)
			}
		}
	}
	for _, vertex := range t.reached {
		t.arrivals[vertex] = math.Inf(1)
	}
	t.class, t.first, t.reached = class, t.appendAt(t.first[:0], t.starts, origin), t.reached[:0]
}

func (t *tree) search(departures []float64) {
	t.departure = departures[0]
	known := t.reached
	clear(t.timed)
	for _, vertex := range known {
		if !t.timed[vertex] {
			t.retime(vertex)
		}
	}
	for _, link := range t.first {
		t.try(step{link, none}, t.times.Depart(int(link), t.departure))
	}
	for _, vertex := range known {
		t.scan(vertex)
	}
	for len(t.pending) > 0 {
		if next := t.pending.pop(); next.time == t.arrivals[next.item] {
			t.scan(next.item)
		}
	}
}

// retime takes the new departure along a vertex's old route.
func (t *tree) retime(vertex int32) {
	s := t.steps[vertex]
	if s.before == none {
		t.arrivals[vertex] = t.pass(s.link, t.times.Depart(int(s.link), t.departure))
	} else {
		if !t.timed[s.before] {
			t.retime(s.before)
		}
		t.arrivals[vertex] = t.pass(s.link, t.arrivals[s.before])
	}
	t.timed[vertex] = true
}

// pass keeps rounding from turning time back, which could close a route into a cycle.
func (t *tree) pass(link int32, at float64) float64 {
	if exit := t.times.Pass(int(link), t.class, at); exit > at {
		return exit
	}
	return at
}

func (t *tree) scan(vertex int32) {
	at, free, arrivals, heads := t.arrivals[vertex], t.free, t.arrivals, t.heads
	for _, link := range t.arcs.of(vertex) {
		if at+free[link] < arrivals[heads[link]] {
			t.try(step{link, vertex}, at)
		}
	}
}

func (t *tree) try(s step, at float64) {
	head := t.heads[s.link]
	exit := t.pass(s.link, at)
	if exit >= t.arrivals[head] || math.IsInf(t.free[s.link], 1) {
		return
	}
	if math.IsInf(t.arrivals[head], 1) {
		t.reached = append(t.reached, head)
	}
	t.arrivals[head], t.steps[head] = exit, s
	t.pending.push(entry{exit, head})
}

func (t *tree) best(vertices []int32) (float64, int32) {
	first, end := math.Inf(1), int32(none)
	for _, vertex := range vertices {
		if at := t.arrivals[vertex]; at < first {
			if at = t.times.Arrive(int(t.steps[vertex].link), at); at < first {
				first, end = at, vertex
			}
		}
	}
	return first - t.departure, end
}

func (t *tree) appendRoute(dst []int32, end int32) []int32 { return appendSteps(dst, t.steps, end) }

func appendSteps(dst []int32, steps []step, end int32) []int32 {
	start := len(dst)
	for ; end != none; end = steps[end].before {
		dst = append(dst, steps[end].link)
	}
	slices.Reverse(dst[start:])
	return dst
}
