package layout

import (
	"slices"

	"github.com/linkwave/linkwave/internal/shortest"
)

// A graph lists each node's neighbours, once each.
type graph shortest.Graph

// newGraph measures edges in median lengths, kept within limits at which the
// shortest are still visible beside the longest.
func newGraph(nodes int, edges []Edge) graph {
	const least, most = 0.2, 10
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
		length := min(max(e.Length/median, least), most)
		g[e.From] = append(g[e.From], shortest.Arc{To: e.To, Length: length})
		g[e.To] = append(g[e.To], shortest.Arc{To: e.From, Length: length})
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
				if !seen[next.To] {
					seen[next.To] = true
					part = append(part, next.To)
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
			sub[i] = append(sub[i], shortest.Arc{To: local[next.To], Length: next.Length})
		}
	}
	return sub
}

// distances returns the shortest distance from one node to each of a connected graph.
func (g graph) distances(from int) []float64 {
	search, best := shortest.NewSearch(shortest.Graph(g)), make([]float64, len(g))
	for node := range search.From(from) {
		best[node] = search.Paths[node].Length
	}
	return best
}

// near returns a node's neighbours and some of theirs. The second ring spreads the
// arms of a junction apart.
func (g graph) near(node int) []shortest.Arc {
	const most = 24
	found := slices.Clone(g[node])
	for _, first := range g[node] {
		for _, second := range g[first.To] {
			if len(found) >= most {
				return found
			}
			if second.To != node && !slices.ContainsFunc(found, func(r shortest.Arc) bool { return r.To == second.To }) {
				found = append(found, shortest.Arc{To: second.To, Length: first.Length + second.Length})
			}
		}
	}
	return found
}
