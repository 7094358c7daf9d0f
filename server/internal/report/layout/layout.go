// Package layout places the nodes of a network that has no coordinates, so that
// distances on the page resemble distances along the roads.
//
// Each connected part starts from classical scaling against a few pivot nodes, and
// is refined by stress majorisation over near neighbours and the same pivots. The
// work is about linear in the size of the network, and the result is repeatable.
package layout

import (
	"cmp"
	"math"
	"slices"
)

// An Edge joins two nodes, in either direction.
type Edge struct {
	From, To int
	Length   float64
}

// A Point is x + iy.
type Point = complex128

// Place returns a position for each of the nodes 0 to nodes-1, in typical edge
// lengths.
func Place(nodes int, edges []Edge) []Point {
	g := newGraph(nodes, edges)
	members := g.components()
	drawings := make([][]Point, len(members))
	local := make([]int, nodes)
	for i, part := range members {
		drawings[i] = g.subgraph(part, local).drawUntangled()
	}
	pack(drawings)
	points := make([]Point, nodes)
	for i, part := range members {
		for j, node := range part {
			points[node] = drawings[i][j]
		}
	}
	return points
}

// Complete moves each node that is not known to the middle of its neighbours,
// working outward from the known ones. It reports whether it reached every node.
func Complete(points []Point, known []bool, edges []Edge) bool {
	g := newGraph(len(points), edges)
	placed := slices.Clone(known)
	var queue []int
	for node := range points {
		if known[node] {
			queue = append(queue, node)
		}
	}
	fixed := len(queue)
	for i := 0; i < len(queue); i++ {
		for _, next := range g[queue[i]] {
			if !placed[next.To] {
				placed[next.To], points[next.To] = true, points[queue[i]]
				queue = append(queue, next.To)
			}
		}
	}
	for range rounds {
		for _, node := range queue[fixed:] {
			var sum Point
			for _, next := range g[node] {
				sum += points[next.To]
			}
			points[node] = scale(sum, 1/float64(len(g[node])))
		}
	}
	return len(queue) == len(points)
}

// pack moves drawings into rows that fill a wide rectangle, the tallest first.
func pack(drawings [][]Point) {
	const gap = 1 + 1i
	type box struct {
		points    []Point
		low, size Point
	}
	var boxes []box
	var area float64
	for _, points := range drawings {
		low, high := Bounds(points)
		size := high - low + gap
		boxes = append(boxes, box{points, low, size})
		area += real(size) * imag(size)
	}
	slices.SortStableFunc(boxes, func(a, b box) int { return cmp.Compare(imag(b.size), imag(a.size)) })
	var x, y, rowHeight float64
	for _, b := range boxes {
		if x > 0 && x+real(b.size) > 1.5*math.Sqrt(area) {
			x, y, rowHeight = 0, y+rowHeight, 0
		}
		for i := range b.points {
			b.points[i] += complex(x, y) - b.low
		}
		x, rowHeight = x+real(b.size), max(rowHeight, imag(b.size))
	}
}

// Bounds returns the corners of the least upright box around one or more points.
func Bounds(points []Point) (low, high Point) {
	low, high = points[0], points[0]
	for _, p := range points {
		low = complex(min(real(low), real(p)), min(imag(low), imag(p)))
		high = complex(max(real(high), real(p)), max(imag(high), imag(p)))
	}
	return low, high
}

func scale(p Point, by float64) Point { return complex(real(p)*by, imag(p)*by) }
