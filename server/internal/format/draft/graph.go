package draft

import (
	"container/heap"
	"slices"
)

// A graph searches the finished links, keeping to turn bans and closed nodes.
type graph struct {
	*Draft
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

func (l *Link) FreeTime() float64 { return l.Length / l.Speed }

func (l *Link) MayEnter(next *Link) bool {
	_, found := slices.BinarySearch(l.Exits, next.Road)
	return found || l.Exits == nil
}

func (d *Draft) newGraph() (*graph, error) {
	g := &graph{
		Draft: d, out: make([][]int32, len(d.Nodes)), turns: float64(len(d.Links) + len(d.Nodes)),
		previous: make([]int32, len(d.Links)), time: make([]float64, len(d.Links)),
		arrival: make([]int32, len(d.Nodes)), opened: make([]bool, len(d.Nodes)),
	}
	g.queue.time = g.time
	for i, l := range d.Links {
		g.out[l.From] = append(g.out[l.From], int32(i))
		g.steps = append(g.steps, step{l.FreeTime(), int32(l.To), l.Exits != nil, d.Nodes[l.To].NoThrough})
	}
	limited := 0
	for _, l := range d.Links {
		if l.Exits != nil {
			limited += len(g.out[l.To])
		}
	}
	g.turns += float64(limited)
	// Each of these turns may become a ban.
	return g, d.Budget.Reserve(int64(limited) * BytesPerPoint)
}

// affordSearches asks for the time of some searches.
func (g *graph) affordSearches(n int) error {
	const nsPerTurn = 60
	return g.Budget.Spend(float64(n) * g.turns * nsPerTurn)
}

// search reaches out from a place: by free-flow time if quickest, and otherwise in
// any order, which is several times faster.
func (g *graph) search(from Place, quickest bool) error {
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
	for _, n := range from.Nodes {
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
			if g.previous[next] == unreached && (!l.limited || g.Links[i].MayEnter(g.Links[next])) {
				reach(next, i, g.time[i])
			}
		}
	}
	return g.ctx.Err()
}

// lastLink returns the link by which the last search reached a place, or unreached.
func (g *graph) lastLink(to Place) int32 {
	best := int32(unreached)
	for _, n := range to.Nodes {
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

// UsedNodes returns the nodes that links join.
func (d *Draft) UsedNodes() []int {
	used := make([]bool, len(d.Nodes))
	for _, l := range d.Links {
		used[l.From], used[l.To] = true, true
	}
	var nodes []int
	for i := range used {
		if used[i] {
			nodes = append(nodes, i)
		}
	}
	return nodes
}
