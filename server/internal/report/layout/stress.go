package layout

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"github.com/linkwave/linkwave/internal/shortest"
)

const (
	mostPivots = 48
	rounds     = 60
)

// A pivot stands for the nodes that are nearer to it than to any other pivot.
type pivot struct {
	node      int
	distances []float64 // by node
	members   float64
}

// draw places a connected graph.
func (g graph) draw() []Point {
	random := rand.New(rand.NewPCG(1, 2))
	pivots := g.pivots()
	points := classicalScaling(pivots, random)
	fitScale(points, pivots[0])
	near := make([][]shortest.Arc, len(g))
	for node := range g {
		near[node] = g.near(node)
		// Nodes that the pivots cannot tell apart start on one spot.
		points[node] += cmplx.Rect(1e-4, 2*math.Pi*random.Float64())
	}
	for range rounds {
		for node := range g {
			relax(points, node, near[node], pivots)
		}
	}
	return points
}

// pivots picks each pivot as far as possible from those before it.
func (g graph) pivots() []pivot {
	pivots := make([]pivot, min(len(g), mostPivots))
	nearest := slices.Repeat([]float64{math.Inf(1)}, len(g))
	owner := make([]int, len(g))
	for i := range pivots {
		node := slices.Index(nearest, slices.Max(nearest))
		pivots[i] = pivot{node: node, distances: g.distances(node)}
		for n, d := range pivots[i].distances {
			if d < nearest[n] {
				nearest[n], owner[n] = d, i
			}
		}
	}
	for _, i := range owner {
		pivots[i].members++
	}
	return pivots
}

// classicalScaling projects the nodes on the two main axes of their doubly centred
// squared distances to the pivots, up to a common scale.
func classicalScaling(pivots []pivot, random *rand.Rand) []Point {
	columns := centredSquares(pivots)
	gram := make([][]float64, len(columns))
	for i, a := range columns {
		for _, b := range columns {
			gram[i] = append(gram[i], dot(a, b))
		}
	}
	points := make([]Point, len(columns[0]))
	for _, direction := range []Point{1, 1i} {
		axis, value := takeEigenvector(gram, random)
		if value < 1e-9 {
			break
		}
		for i, column := range columns {
			for node, c := range column {
				points[node] += scale(direction, c*axis[i]/math.Pow(value, 0.25))
			}
		}
	}
	return points
}

func centredSquares(pivots []pivot) [][]float64 {
	columns := make([][]float64, len(pivots))
	rowMeans := make([]float64, len(pivots[0].distances))
	for i, p := range pivots {
		mean := dot(p.distances, p.distances) / float64(len(p.distances))
		for node, d := range p.distances {
			columns[i] = append(columns[i], d*d-mean)
			rowMeans[node] += (d*d - mean) / float64(len(pivots))
		}
	}
	for _, column := range columns {
		for node := range column {
			column[node] -= rowMeans[node]
		}
	}
	return columns
}

// takeEigenvector finds a symmetric matrix's leading eigenvector by power
// iteration, and removes it from the matrix.
func takeEigenvector(matrix [][]float64, random *rand.Rand) (vector []float64, value float64) {
	vector, next := make([]float64, len(matrix)), make([]float64, len(matrix))
	for i := range vector {
		vector[i] = random.NormFloat64()
	}
	for range 200 {
		for i, row := range matrix {
			next[i] = dot(row, vector)
		}
		if value = math.Sqrt(dot(next, next)); value == 0 {
			return vector, 0
		}
		for i := range vector {
			vector[i] = next[i] / value
		}
	}
	for i, row := range matrix {
		for j := range row {
			row[j] -= value * vector[i] * vector[j]
		}
	}
	return vector, value
}

// fitScale makes the drawn distances to a pivot add up to the true ones.
func fitScale(points []Point, p pivot) {
	var drawn, wanted float64
	for node, d := range p.distances {
		drawn += cmplx.Abs(points[node] - points[p.node])
		wanted += d
	}
	if drawn == 0 {
		return
	}
	for node := range points {
		points[node] = scale(points[node], wanted/drawn)
	}
}

// relax moves a node to the weighted mean of where each other node would have it.
func relax(points []Point, node int, near []shortest.Arc, pivots []pivot) {
	var sum Point
	var total float64
	pull := func(other int, distance, count float64) {
		away := points[node] - points[other]
		drawn := math.Sqrt(real(away)*real(away) + imag(away)*imag(away))
		if drawn == 0 {
			return
		}
		weight := count / (distance * distance)
		sum += scale(points[other]+scale(away, distance/drawn), weight)
		total += weight
	}
	for _, r := range near {
		pull(r.To, r.Length, 1)
	}
	for _, p := range pivots {
		// A pivot close by stands for few nodes: about those within that distance.
		d := p.distances[node]
		pull(p.node, d, min(p.members, max(1, d*d/4)))
	}
	if total > 0 {
		points[node] = scale(sum, 1/total)
	}
}

func dot(a, b []float64) float64 {
	var sum float64
	for i, x := range a {
		sum += x * b[i]
	}
	return sum
}
