package layout

import (
	"math"
	"math/cmplx"

	"github.com/linkwave/linkwave/internal/shortest"
)

// drawUntangled draws a connected graph. Lengths that no flat map can have make
// edges cross, which spoils a small drawing most, so for a small graph it evens the
// lengths out as far as that removes crossings.
func (g graph) drawUntangled() []Point {
	const small = 150 // nodes
	best := g.draw()
	if len(g) > small {
		return best
	}
	fewest := g.crossings(best)
	for _, power := range []float64{0.7, 0.4, 0} {
		if fewest == 0 {
			break
		}
		points := g.raised(power).draw()
		if n := g.crossings(points); n < fewest {
			best, fewest = points, n
		}
	}
	return best
}

// raised returns the graph with each length raised to a power.
func (g graph) raised(power float64) graph {
	out := make(graph, len(g))
	for node, neighbours := range g {
		for _, next := range neighbours {
			out[node] = append(out[node], shortest.Arc{To: next.To, Length: math.Pow(next.Length, power)})
		}
	}
	return out
}

func (g graph) crossings(points []Point) (n int) {
	const mostEdges = 1000 // more than that cross in any drawing of a small graph
	var edges [][2]Point
	for node, neighbours := range g {
		for _, next := range neighbours {
			if node < next.To && len(edges) < mostEdges {
				edges = append(edges, [2]Point{points[node], points[next.To]})
			}
		}
	}
	for i, a := range edges {
		for _, b := range edges[:i] {
			if separates(a, b) && separates(b, a) {
				n++
			}
		}
	}
	return n
}

// separates reports whether the line through one edge has the other's ends on both sides.
func separates(line, edge [2]Point) bool {
	side := func(p Point) float64 { return imag(cmplx.Conj(line[1]-line[0]) * (p - line[0])) }
	return side(edge[0])*side(edge[1]) < -1e-9
}
