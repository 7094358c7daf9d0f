package draft

import (
	"math"
	"slices"
)

// The names of columns of coordinates.
var (
	XNames = []string{"x_coord", "x", "lon", "long", "lng", "longitude"}
	YNames = []string{"y_coord", "y", "lat", "latitude"}
)

// Valid is false for NaN, and for coordinates too large to compute with.
func (p Point) Valid() bool { return math.Abs(p.X) <= Largest && math.Abs(p.Y) <= Largest }

// RunsBackwards says whether a link's shape starts at its exit. Where the nodes'
// positions do not tell, it returns the fallback.
func (d *Draft) RunsBackwards(l *Link, fallback bool) bool {
	from, to := d.Nodes[l.From].Position, d.Nodes[l.To].Position
	if l.Shape == nil || from == nil || to == nil || *from == *to {
		return fallback
	}
	start, end := l.Shape[0], l.Shape[len(l.Shape)-1]
	return start.distance(*to)+end.distance(*from) < start.distance(*from)+end.distance(*to)
}

// Reversed returns a copy.
func Reversed(line []Point) []Point {
	line = slices.Clone(line)
	slices.Reverse(line)
	return line
}

// AlignShapes drops shapes that lie far from their nodes, which are in another
// coordinate system, and places nodes that have no position at their shapes' ends.
func (d *Draft) AlignShapes() {
	for _, l := range d.Links {
		if l.Shape == nil {
			continue
		}
		start, end := l.Shape[0], l.Shape[len(l.Shape)-1]
		from, to := &d.Nodes[l.From], &d.Nodes[l.To]
		if from.Position == nil {
			from.Position = &start
		}
		if to.Position == nil {
			to.Position = &end
		}
		if span := from.Position.distance(*to.Position); span > 0 && start.distance(*from.Position) > 100*span {
			l.Shape = nil
			d.Count(LeftOut, "stray_geometry", "shapes that lie far from their nodes, drawn straight", d.At(l))
		}
	}
}
