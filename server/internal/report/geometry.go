package report

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/outcome"
	"github.com/linkwave/linkwave/server/internal/report/layout"
)

// gridSize is the number of map units along the network's longer side.
const gridSize = 1 << 18

// A geometry holds each link's line in whole map units, with y pointing down.
type geometry struct {
	Counts []int `json:"counts"` // points, by link
	// Moves holds x and y of each point, as the change from the point before it.
	Moves  []int   `json:"moves"`
	Metres float64 `json:"metres"` // in a map unit; 0 where unknown
	Note   string  `json:"note"`
}

func newGeometry(network *pb.Network) geometry {
	nodes := indexNodes(network)
	project, metres := projection(network)
	positions := outcome.Positions(network)
	points, known, missing := make([]layout.Point, len(nodes.ids)), make([]bool, len(nodes.ids)), 0
	for i, id := range nodes.ids {
		if p := positions[id]; p != nil {
			points[i], known[i] = project(p), true
		} else {
			missing++
		}
	}
	var g geometry
	if 2*missing > len(points) || !layout.Complete(points, known, nodes.edges) || onOneSpot(points) {
		points, project, metres = layout.Place(len(points), nodes.edges), nil, 0
		g.Note = "Schematic layout: the network lacks coordinates"
	} else if missing > 0 {
		g.Note = fmt.Sprintf("Nodes without coordinates (%d) are drawn between their neighbours", missing)
	}
	g.Metres = metres * g.quantise(drawLinks(network, nodes.edges, points, project))
	return g
}

type nodeIndex struct {
	ids   []string
	edges []layout.Edge // by link
}

func indexNodes(network *pb.Network) nodeIndex {
	var n nodeIndex
	indices := make(map[string]int)
	index := func(id string) int {
		i, ok := indices[id]
		if !ok {
			i, indices[id], n.ids = len(n.ids), len(n.ids), append(n.ids, id)
		}
		return i
	}
	for _, link := range network.Links {
		n.edges = append(n.edges, layout.Edge{From: index(link.FromNode), To: index(link.ToNode), Length: link.LengthM})
	}
	return n
}

// projection returns a mapping to the plane, and the metres in its unit or 0.
func projection(network *pb.Network) (func(*pb.Point) layout.Point, float64) {
	const metresPerDegree = 111_195
	squeeze, metres := 1.0, 0.0
	switch network.Coordinates {
	case pb.Coordinates_COORDINATES_METRES:
		metres = 1
	case pb.Coordinates_COORDINATES_DEGREES:
		south, north := 90.0, -90.0
		for _, p := range outcome.Positions(network) {
			south, north = min(south, p.Y), max(north, p.Y)
		}
		squeeze, metres = math.Abs(math.Cos((south+north)/2*math.Pi/180)), metresPerDegree
	}
	return func(p *pb.Point) layout.Point { return complex(p.GetX()*squeeze, p.GetY()) }, metres
}

func onOneSpot(points []layout.Point) bool {
	for _, p := range points {
		if p != points[0] {
			return false
		}
	}
	return true
}

// drawLinks returns each link's line. A nil project ignores shapes. Loops and
// parallel links that have no shape are bent, so that each can be seen and clicked.
func drawLinks(network *pb.Network, edges []layout.Edge, nodes []layout.Point, project func(*pb.Point) layout.Point) [][]layout.Point {
	var typical float64
	for _, e := range edges {
		typical += cmplx.Abs(nodes[e.To]-nodes[e.From]) / float64(len(edges))
	}
	lines := make([][]layout.Point, len(edges))
	drawn := make(map[[2]int]float64)
	for i, e := range edges {
		from, to, shape := nodes[e.From], nodes[e.To], network.Links[i].Shape
		switch {
		case project != nil && len(shape) > 1:
			for _, p := range shape {
				lines[i] = append(lines[i], project(p))
			}
		case project != nil && len(shape) == 1:
			lines[i] = []layout.Point{from, project(shape[0]), to}
		default:
			pair := [2]int{e.From, e.To}
			if e.From == e.To {
				lines[i] = loop(from, cmp.Or(typical, 1)*0.15*(1+drawn[pair]))
			} else {
				lines[i] = bow(from, to, 0.15*drawn[pair])
			}
			drawn[pair]++
		}
	}
	return lines
}

const curvePieces = 16

// bow returns a line that bulges to its right by a share of its length.
func bow(from, to layout.Point, bulge float64) []layout.Point {
	if bulge == 0 {
		return []layout.Point{from, to}
	}
	line := make([]layout.Point, curvePieces+1)
	for i := range line {
		t := float64(i) / curvePieces
		line[i] = from + (to-from)*complex(t, -4*bulge*t*(1-t))
	}
	return line
}

func loop(at layout.Point, radius float64) []layout.Point {
	line := make([]layout.Point, curvePieces+1)
	for i := range line {
		line[i] = at + complex(0, radius) + cmplx.Rect(radius, 2*math.Pi*float64(i)/curvePieces-math.Pi/2)
	}
	return line
}

// quantise stores the lines, and returns the size of a map unit in their own unit.
func (g *geometry) quantise(lines [][]layout.Point) float64 {
	g.Counts, g.Moves = []int{}, []int{}
	var all []layout.Point
	for _, line := range lines {
		g.Counts, all = append(g.Counts, len(line)), append(all, line...)
	}
	if len(all) == 0 {
		return 0
	}
	low, high := layout.Bounds(all)
	// Dividing first keeps the largest finite coordinates from overflowing.
	unit := cmp.Or(max(real(high)/gridSize-real(low)/gridSize, imag(high)/gridSize-imag(low)/gridSize), 1)
	var x, y int
	for _, p := range all {
		nextX, nextY := int(math.Round(real(p)/unit-real(low)/unit)), int(math.Round(imag(high)/unit-imag(p)/unit))
		g.Moves = append(g.Moves, nextX-x, nextY-y)
		x, y = nextX, nextY
	}
	return unit
}
