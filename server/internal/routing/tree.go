package routing

import (
	"math"
	"slices"

	"github.com/linkwave/linkwave/internal/shortest"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

// A finder finds the cheapest routes from one origin, an interval at a time.
type finder interface {
	// start forgets the last origin.
	start(origin scenario.Place, class int)
	// search finds the routes for the departures that stand for one interval.
	search(departures []float64)
	// best returns the cheapest way to any of some vertices. The schedule may be nil.
	best(vertices []int32, schedule *Schedule) ending
	// appendRoute appends the links of the route with that end.
	appendRoute(dst []int32, end int32) []int32
}

// An ending is the cost and time of a route, and its end, which is none if there is
// no route.
type ending struct {
	cost, time float64
	end        int32
}

// A tree is the finder for one departure in each interval, where links and turns cost
// only time. It is Dijkstra's method, started from the last interval's routes: only
// vertices that find a better one go through the heap.
type tree struct {
	*graph
	class     int
	free      []float64 // by link, for the class
	first     []int32   // the links on which a trip may start
	departure float64

	arrivals []float64 // by vertex; +Inf where not reached
	steps    []step    // by vertex
	timed    []bool    // by vertex
	reached  []int32
	pending  shortest.Queue
}

// A step is the last link of a route, and the end of the route before it.
type step struct{ link, before int32 }

func newTree(g *graph) *tree {
	return &tree{
		graph: g, class: none,
		arrivals: slices.Repeat([]float64{math.Inf(1)}, g.vertices()),
		steps:    make([]step, g.vertices()), timed: make([]bool, g.vertices()),
	}
}

func (t *tree) start(origin scenario.Place, class int) {
	if class != t.class {
		t.free = t.freeTimes(t.free, class)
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
		if !math.IsInf(t.free[link], 1) {
			t.try(step{link, none}, t.times.Depart(int(link), t.departure))
		}
	}
	for _, vertex := range known {
		t.scan(vertex)
	}
	for len(t.pending) > 0 {
		if next := t.pending.Pop(); next.Cost == t.arrivals[next.Item] {
			t.scan(next.Item)
		}
	}
}

// retime takes the new departure along a vertex's old route.
func (t *tree) retime(vertex int32) {
	s := t.steps[vertex]
	if s.before == none {
		t.arrivals[vertex] = t.pass(s, t.times.Depart(int(s.link), t.departure))
	} else {
		if !t.timed[s.before] {
			t.retime(s.before)
		}
		t.arrivals[vertex] = t.pass(s, t.arrivals[s.before])
	}
	t.timed[vertex] = true
}

// pass keeps rounding from turning time back, which could close a route into a cycle.
func (t *tree) pass(s step, at float64) float64 {
	if s.before != none {
		if before := t.steps[s.before].link; t.turnsDiffer[before] {
			at = max(at, t.times.Turn(int(before), int(s.link), at))
		}
	}
	if !t.delays[s.link] {
		return at + t.free[s.link]
	}
	if exit := t.times.Pass(int(s.link), t.class, at); exit > at {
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
	exit := t.pass(s, at)
	if exit >= t.arrivals[head] {
		return
	}
	if math.IsInf(t.arrivals[head], 1) {
		t.reached = append(t.reached, head)
	}
	t.arrivals[head], t.steps[head] = exit, s
	t.pending.Push(exit, head)
}

// best takes the first arrival, since a second early costs less than one of travel.
func (t *tree) best(vertices []int32, schedule *Schedule) ending {
	first, end := math.Inf(1), int32(none)
	for _, vertex := range vertices {
		if at := t.arrivals[vertex]; at < first {
			if at = t.times.Arrive(int(t.steps[vertex].link), at); at < first {
				first, end = at, vertex
			}
		}
	}
	if end == none {
		return ending{first, first, none}
	}
	return ending{first - t.departure + schedule.Cost(first), first - t.departure, end}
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
