package layout

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"
)

func grid(columns, rows int) (edges []Edge) {
	for node := range columns * rows {
		if node%columns > 0 {
			edges = append(edges, Edge{node - 1, node, 100})
		}
		if node >= columns {
			edges = append(edges, Edge{node - columns, node, 100})
		}
	}
	return edges
}

func TestCorridorIsStraightAndToScale(t *testing.T) {
	points := Place(4, []Edge{{0, 1, 100}, {1, 2, 200}, {2, 3, 400}})
	for node, want := range []float64{0, 0.5, 1.5, 3.5} {
		if offset := points[node] - points[0]; math.Abs(math.Abs(real(offset))-want) > 0.01 || math.Abs(imag(offset)) > 0.01 {
			t.Errorf("node %d is at %v from the first, want %v along", node, offset, want)
		}
	}
}

func TestGridDoesNotFold(t *testing.T) {
	const columns, rows = 30, 20
	points := Place(columns*rows, grid(columns, rows))
	turn := func(node int) float64 {
		return imag(cmplx.Conj(points[node+1]-points[node]) * (points[node+columns] - points[node]))
	}
	for node := range columns * (rows - 1) {
		if node%columns < columns-1 && turn(node)*turn(0) <= 0 {
			t.Fatalf("the block at node %d is turned over", node)
		}
	}
}

func TestNodesNeverCoincide(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 200 {
		nodes := 1 + random.IntN(15)
		edges := make([]Edge, random.IntN(2*nodes))
		for i := range edges {
			edges[i] = Edge{random.IntN(nodes), random.IntN(nodes), float64(100 * random.IntN(3))}
		}
		points := Place(nodes, edges)
		if !slices.Equal(points, Place(nodes, edges)) {
			t.Fatalf("%v is laid out in two ways", edges)
		}
		for i, p := range points {
			for _, q := range points[:i] {
				if !(cmplx.Abs(p-q) > 0.01) {
					t.Fatalf("%v has nodes at %v and %v", edges, p, q)
				}
			}
		}
	}
}

func TestComplete(t *testing.T) {
	points, known := []Point{0, 0, 0, 3 + 6i, 0}, []bool{true, false, false, true, false}
	edges := []Edge{{0, 1, 1}, {1, 2, 1}, {2, 3, 1}}
	if Complete(points, known, edges) {
		t.Error("a node with no edge counts as placed")
	}
	if !Complete(points[:4], known[:4], edges) || cmplx.Abs(points[1]-(1+2i)) > 1e-9 || points[3] != 3+6i {
		t.Errorf("got %v", points)
	}
}

func BenchmarkPlace(b *testing.B) {
	edges := grid(150, 125)
	for b.Loop() {
		Place(150*125, edges)
	}
}
