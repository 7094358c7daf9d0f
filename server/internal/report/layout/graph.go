package layout

import (
	"container/heap"
	"math"
	"slices"
)

// A graph lists each node's neighbours, once each.
type graph [][]reach

// A reach is a node and the distance to it.
type reach struct {
	node     int
	distance float64
}

// newGraph measures edges in median lengths, kept within limits at which the
// shortest are still visible beside the longest.
func newGraph(nodes int, edges []Edge) graph {
	const shortest, longest = 0.2, 10
	var lengths []float64
	for _, e := range edges {
		if e.Length > 0 {
			lengths = append(lengths, e.Length)
		}
	}
	slices.Sort(lengths)
	median := 1.0
	if len(lengths) > 0 {
		median = lengths[len(lengths)/2]
	}
	g := make(graph, nodes)
	joined := make(map[[2]int]bool)
	for _, e := range edges {
		pair := [2]int{min(e.From, e.To), max(e.From, e.To)}
		if e.From == e.To || joined[pair] {
			continue
		}
		joined[pair] = true
		length := min(max(e.Length/median, shortest), longest)
		g[e.From] = append(g[e.From], reach{e.To, length})
		g[e.To] = append(g[e.To], reach{e.From, length})
	}
	return g
}

// components returns the nodes of each connected part.
func (g graph) components() [][]int {
	var parts [][]int
	seen := make([]bool, len(g))
	for start := range g {
		if seen[start] {
			continue
		}
		seen[start] = true
		part := []int{start}
		for i := 0; i < len(part); i++ {
			for _, next := range g[part[i]] {
				if !seen[next.node] {
					seen[next.node] = true
					part = append(part, next.node)
				}
			}
		}
		parts = append(parts, part)
	}
	return parts
}

// subgraph numbers a connected part from 0. local is scratch space, by node of g.
func (g graph) subgraph(part, local []int) graph {
	for i, node := range part {
		local[node] = i
	}
	sub := make(graph, len(part))
	for i, node := range part {
		for _, next := range g[node] {
			sub[i] = append(sub[i], reach{local[next.node], next.distance})
		}
	}
	return sub
}

// distances returns the shortest distance from one node to each.
func (g graph) distances(from int) []float64 {
	best := slices.Repeat([]float64{math.Inf(1)}, len(g))
	best[from] = 0
	open := &frontier{{from, 0}}
	for open.Len() > 0 {
		at := heap.Pop(open).(reach)
		if at.distance > best[at.node] {
			continue
		}
		for _, next := range g[at.node] {
			if d := at.distance + next.distance; d < best[next.node] {
				best[next.node] = d
				heap.Push(open, reach{next.node, d})
			}
		}
	}
	return best
}

// near returns a node's neighbours and some of theirs. The second ring spreads the
// arms of a junction apart.
func (g graph) near(node int) []reach {
	const most = 24
	found := slices.Clone(g[node])
	for _, first := range g[node] {
		for _, second := range g[first.node] {
			if len(found) >= most {
				return found
			}
			if second.node != node && !slices.ContainsFunc(found, func(r reach) bool { return r.node == second.node }) {
				found = append(found, reach{second.node, first.distance + second.distance})
			}
		}
	}
	return found
}

type frontier []reach

func (f frontier) Len() int           { return len(f) }
func (f frontier) Less(i, j int) bool { return f[i].distance < f[j].distance }
func (f frontier) Swap(i, j int)      { f[i], f[j] = f[j], f[i] }
func (f *frontier) Push(x any)        { *f = append(*f, x.(reach)) }

func (f *frontier) Pop() any {
	last := (*f)[len(*f)-1]
	*f = (*f)[:len(*f)-1]
	return last
}
