// Package shortest finds shortest paths over arcs of fixed length, by Dijkstra's method.
// The server's routing, whose costs change with time, builds on its Queue.
package shortest

import (
	"iter"
	"math"
	"slices"
)

// An Arc leads to a vertex. Its length is not negative.
type Arc struct {
	To     int
	Length float64
}

// A Graph lists the arcs that leave each vertex.
type Graph [][]Arc

// A Path is the shortest way to a vertex: that to another, and then one arc.
type Path struct {
	Length float64
	From   int // -1 for the empty path
	Arc    int // among those that leave From
}

// A Search finds the paths in one graph, and may be used again and again.
type Search struct {
	Paths []Path // by vertex; final for those that From has yielded

	graph   Graph
	touched []int
	pending Queue
}

var unreached = Path{Length: math.Inf(1), From: -1}

// NewSearch returns a search that has reached nothing.
func NewSearch(g Graph) *Search {
	return &Search{graph: g, Paths: slices.Repeat([]Path{unreached}, len(g))}
}

// From yields the vertices that can be reached from any of some sources, nearest first.
// To stop early costs only as much as was searched.
func (s *Search) From(sources ...int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for _, vertex := range s.touched {
			s.Paths[vertex] = unreached
		}
		s.touched, s.pending = s.touched[:0], s.pending[:0]
		for _, source := range sources {
			s.offer(source, Path{From: -1})
		}
		for len(s.pending) > 0 {
			next := s.pending.Pop()
			vertex := int(next.Item)
			if next.Cost > s.Paths[vertex].Length {
				continue
			}
			if !yield(vertex) {
				return
			}
			for i, arc := range s.graph[vertex] {
				s.offer(arc.To, Path{next.Cost + arc.Length, vertex, i})
			}
		}
	}
}

func (s *Search) offer(vertex int, p Path) {
	if p.Length < s.Paths[vertex].Length {
		s.Paths[vertex], s.touched = p, append(s.touched, vertex)
		s.pending.Push(p.Length, int32(vertex))
	}
}
