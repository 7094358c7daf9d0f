// Package routing says what routes cost, finds the time-dependent cheapest ones,
// and from them the relative gap.
package routing

import (
	"math"
	"slices"

	"github.com/linkwave/linkwave/server/internal/scenario"
)

// none marks a missing index.
const none = -1

// A graph is a network with its turn rules and a loading's times built in. Its first
// vertices are the nodes. A link whose turns are banned, penalised or delayed ends at
// a vertex of its own, so a search needs labels by link only where turns differ.
type graph struct {
	network *scenario.Network
	times   Times
	starts  groups  // by node: the links that leave it
	arcs    groups  // by vertex: the links that may follow
	ends    groups  // by node: its vertices
	heads   []int32 // by link: the vertex at which it ends

	delays, turnsDiffer []bool // by link, as in Times
}

// ownVertices marks the links that end at a vertex of their own.
func ownVertices(n *scenario.Network, times Times) []bool {
	own := make([]bool, n.Len())
	for link := range own {
		own[link] = times.TurnsDiffer(link)
	}
	for _, turn := range n.Source().GetBannedTurns() {
		link, _ := n.LinkIndex(turn.GetFromLink())
		own[link] = true
	}
	for turn := range n.TurnPenalties() {
		own[turn.From] = true
	}
	return own
}

func newGraph(n *scenario.Network, times Times) *graph {
	g := &graph{network: n, times: times, heads: make([]int32, n.Len()), delays: make([]bool, n.Len()), turnsDiffer: make([]bool, n.Len())}
	g.starts = groupBy(n.Nodes(), n.Len(), func(link int) int32 { return int32(n.Link(link).From) })
	g.arcs.bounds = []int32{0}
	var nodes []int32 // by vertex
	addVertex := func(node int, links []int32) {
		nodes, g.arcs.members = append(nodes, int32(node)), append(g.arcs.members, links...)
		g.arcs.bounds = append(g.arcs.bounds, int32(len(g.arcs.members)))
	}
	for node := range n.Nodes() {
		if n.NoThrough(node) {
			addVertex(node, nil)
		} else {
			addVertex(node, g.starts.of(int32(node)))
		}
	}
	for link, own := range ownVertices(n, times) {
		node := int32(n.Link(link).To)
		g.heads[link], g.delays[link], g.turnsDiffer[link] = node, times.Delays(link), times.TurnsDiffer(link)
		if own {
			g.heads[link] = int32(len(nodes))
			addVertex(int(node), slices.DeleteFunc(slices.Clone(g.arcs.of(node)), func(next int32) bool {
				return !n.TurnAllowed(int32(link), next)
			}))
		}
	}
	g.ends = groupBy(n.Nodes(), len(nodes), func(vertex int) int32 { return nodes[vertex] })
	return g
}

func (g *graph) vertices() int { return g.arcs.len() }

// graphSize bounds the number of vertices and arcs of a network's graph together.
func graphSize(n *scenario.Network, times Times) float64 {
	leaving := make([]int, n.Nodes())
	for link := range n.Len() {
		leaving[n.Link(link).From]++
	}
	size := n.Nodes() + n.Len()
	for link, own := range ownVertices(n, times) {
		if own {
			size += 1 + leaving[n.Link(link).To]
		}
	}
	return float64(size)
}

// freeTimes writes a class's time on each link, which is +Inf if that is closed to it.
func (g *graph) freeTimes(dst []float64, class int) []float64 {
	dst = dst[:0]
	for link := range g.heads {
		if g.network.ClosedTo(link, class) {
			dst = append(dst, math.Inf(1))
		} else {
			dst = append(dst, g.network.Engine.FreeTime(link, class))
		}
	}
	return dst
}

// appendAt appends the groups of a place's nodes.
func (g *graph) appendAt(dst []int32, byNode groups, place scenario.Place) []int32 {
	if int(place) < byNode.len() {
		return append(dst, byNode.of(int32(place))...)
	}
	for _, node := range g.network.PlaceNodes(place) {
		dst = append(dst, byNode.of(node)...)
	}
	return dst
}

// groups are lists of indices in one array.
type groups struct{ bounds, members []int32 }

func (g groups) len() int { return len(g.bounds) - 1 }

func (g groups) of(group int32) []int32 { return g.members[g.bounds[group]:g.bounds[group+1]] }

// groupBy sorts the indices below size into groups, keeping their order.
func groupBy(count, size int, groupOf func(int) int32) groups {
	g := groups{bounds: make([]int32, count+1), members: make([]int32, size)}
	for i := range size {
		g.bounds[groupOf(i)+1]++
	}
	for group := range count {
		g.bounds[group+1] += g.bounds[group]
	}
	next := slices.Clone(g.bounds)
	for i := range size {
		group := groupOf(i)
		g.members[next[group]] = int32(i)
		next[group]++
	}
	return g
}
