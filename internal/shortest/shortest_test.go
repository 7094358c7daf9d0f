package shortest

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// bellmanFord is the independent method.
func bellmanFord(g Graph, sources []int) []float64 {
	lengths := slices.Repeat([]float64{math.Inf(1)}, len(g))
	for _, source := range sources {
		lengths[source] = 0
	}
	for range g {
		for from, arcs := range g {
			for _, arc := range arcs {
				lengths[arc.To] = min(lengths[arc.To], lengths[from]+arc.Length)
			}
		}
	}
	return lengths
}

func TestPathsAreShortestAndComeNearestFirst(t *testing.T) {
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 1))
		g := make(Graph, 1+random.IntN(30))
		for range random.IntN(4 * len(g)) {
			from := random.IntN(len(g))
			g[from] = append(g[from], Arc{random.IntN(len(g)), float64(random.IntN(5))})
		}
		s := NewSearch(g)
		for vertex := range s.From(0) { // A search that was left must not show in the next.
			if vertex > len(g)/2 {
				break
			}
		}
		sources := []int{random.IntN(len(g)), random.IntN(len(g))}
		got, last := slices.Repeat([]float64{math.Inf(1)}, len(g)), 0.0
		for vertex := range s.From(sources...) {
			p := s.Paths[vertex]
			if p.Length < last || !math.IsInf(got[vertex], 1) {
				t.Fatalf("seed %d: vertex %d comes late or twice", seed, vertex)
			}
			if p.From >= 0 && g[p.From][p.Arc] != (Arc{vertex, p.Length - got[p.From]}) {
				t.Fatalf("seed %d: %v does not lead to %d", seed, p, vertex)
			}
			got[vertex], last = p.Length, p.Length
		}
		if want := bellmanFord(g, sources); !slices.Equal(got, want) {
			t.Fatalf("seed %d: the lengths are %v, not %v", seed, got, want)
		}
	}
}
