package importer

import (
	"container/heap"
	"slices"
)

// A graph searches the finished links, keeping to turn bans and closed nodes.
type graph struct {
	*importer
	out   [][]int32 // by node: the links that leave it
	steps []step    // by link
	turns float64   // that one search may look at

	// The last search.
	order    []int32   // links, as they were reached
	previous []int32   // by link; firstLink for a route's first link
	time     []float64 // by link: at its exit
	arrival  []int32   // by node: the first link to reach it
	opened   []bool    // by node: every link out of it has been reached
	queue    linkQueue
}

// A step is what a search needs of a link, packed to stay in the cache.
type step struct {
	time            float64
	to              int32
	limited, closed bool // at its exit: some turns are banned; all are
}

const (
	unreached = -1
	firstLink = -2
)

func (l *link) freeTime() float64 { return l.length / l.speed }

func (l *link) mayEnter(next *link) bool {
	_, found := slices.BinarySearch(l.exits, next.road)
	return found || l.exits == nil
}

func (im *importer) newGraph() (*graph, error) {
	g := &graph{
		importer: im, out: make([][]int32, len(im.nodes)), turns: float64(len(im.links) + len(im.nodes)),
		previous: make([]int32, len(im.links)), time: make([]float64, len(im.links)),
		arrival: make([]int32, len(im.nodes)), opened: make([]bool, len(im.nodes)),
	}
	g.queue.time = g.time
	for i, l := range im.links {
		g.out[l.from] = append(g.out[l.from], int32(i))
		g.steps = append(g.steps, step{l.freeTime(), int32(l.to), l.exits != nil, im.nodes[l.to].noThrough})
	}
	limited := 0
	for _, l := range im.links {
		if l.exits != nil {
			limited += len(g.out[l.to])
		}
	}
	g.turns += float64(limited)
	// Each of these turns may become a ban.
	return g, im.budget.Reserve(int64(limited) * bytesPerPoint)
}

// affordSearches asks for the time of some searches.
func (g *graph) affordSearches(n int) error {
	const nsPerTurn = 60
	return g.budget.Spend(float64(n) * g.turns * nsPerTurn)
}

// search reaches out from a place: by free-flow time if quickest, and otherwise in
// any order, which is several times faster.
func (g *graph) search(from place, quickest bool) error {
	for i := range g.previous {
		g.previous[i] = unreached
	}
	for i := range g.arrival {
		g.arrival[i], g.opened[i] = unreached, false
	}
	g.order = g.order[:0]
	// Every way into a link costs the same from its entry on, so the first is the best.
	reach := func(i, previous int32, entry float64) {
		g.previous[i] = previous
		if quickest {
			g.time[i] = entry + g.steps[i].time
			heap.Push(&g.queue, i)
		} else {
			g.queue.links = append(g.queue.links, i)
		}
	}
	for _, n := range from.nodes {
		for _, i := range g.out[n] {
			reach(i, firstLink, 0)
		}
	}
	for g.queue.Len() > 0 {
		var i int32
		if quickest {
			i = heap.Pop(&g.queue).(int32)
		} else {
			i = g.queue.take()
		}
		l := g.steps[i]
		g.order = append(g.order, i)
		if g.arrival[l.to] == unreached {
			g.arrival[l.to] = i
		}
		if g.opened[l.to] || l.closed {
			continue
		}
		g.opened[l.to] = !l.limited
		for _, next := range g.out[l.to] {
			if g.previous[next] == unreached && (!l.limited || g.links[i].mayEnter(g.links[next])) {
				reach(next, i, g.time[i])
			}
		}
	}
	return g.ctx.Err()
}

// lastLink returns the link by which the last search reached a place, or unreached.
func (g *graph) lastLink(to place) int32 {
	best := int32(unreached)
	for _, n := range to.nodes {
		if i := g.arrival[n]; i != unreached && (best == unreached || g.time[i] < g.time[best]) {
			best = i
		}
	}
	return best
}

// A linkQueue is a heap of links by the time at their exits.
type linkQueue struct {
	links []int32
	time  []float64
}

func (q *linkQueue) Len() int           { return len(q.links) }
func (q *linkQueue) Less(i, j int) bool { return q.time[q.links[i]] < q.time[q.links[j]] }
func (q *linkQueue) Swap(i, j int)      { q.links[i], q.links[j] = q.links[j], q.links[i] }
func (q *linkQueue) Push(link any)      { q.links = append(q.links, link.(int32)) }
func (q *linkQueue) Pop() any           { return q.take() }

func (q *linkQueue) take() int32 {
	last := q.links[len(q.links)-1]
	q.links = q.links[:len(q.links)-1]
	return last
}

// usedNodes returns the nodes that links join.
func (im *importer) usedNodes() []int {
	used := make([]bool, len(im.nodes))
	for _, l := range im.links {
		used[l.from], used[l.to] = true, true
	}
	var nodes []int
	for i := range used {
		if used[i] {
			nodes = append(nodes, i)
		}
	}
	return nodes
}
