package importer

import (
	"slices"
	"strconv"
	"strings"

	"github.com/linkwave/linkwave/internal/files/table"
)

func (g *gmns) readGeometry() error {
	for _, f := range g.folder.tables("geometry") {
		if err := g.budget.Reserve(8 * int64(len(f.data))); err != nil {
			return err
		}
	}
	ids := []string{"geometry_id", "link_geometry_id"}
	return g.optionalTable("geometry", [][]string{ids}, func(t *table.Table) {
		id, geometry := t.Column(ids...), t.Column("geometry", "wkt", "shape_points")
		for row := range t.Rows() {
			g.shapes[row.OptionalID(id)] = g.shape(row.Text(geometry), where{t.Name, row.Line})
		}
	})
}

// shape reads a line. One that cannot be read harms only the map, so it is a note.
func (g *gmns) shape(text string, at where) []point {
	if table.CleanID(text) == "" {
		return nil
	}
	line := parseLine(text)
	if line == nil {
		g.count(leftOut, "geometry", "shapes that are not a WKT line, drawn straight", at)
	}
	return line
}

// mostPoints keeps one link well inside one response.
const mostPoints = 20000

// parseLine reads a WKT LINESTRING or MULTILINESTRING, or returns nil.
func parseLine(text string) []point {
	kind, body, _ := strings.Cut(text, "(")
	if !strings.Contains(strings.ToUpper(kind), "LINESTRING") {
		return nil
	}
	var line []point
	for pair := range strings.SplitSeq(body, ",") {
		if pair = strings.Trim(pair, "() \t\n"); pair == "" {
			continue
		}
		first, rest, _ := strings.Cut(pair, " ")
		second, _, _ := strings.Cut(strings.TrimSpace(rest), " ")
		x, errX := strconv.ParseFloat(first, 64)
		y, errY := strconv.ParseFloat(second, 64)
		if errX != nil || errY != nil || !(point{x, y}).valid() || len(line) == mostPoints {
			return nil
		}
		line = append(line, point{x, y})
	}
	if len(line) < 2 {
		return nil
	}
	return line
}

// runsBackwards says whether a link's shape starts at its exit. Where the nodes'
// positions do not tell, it returns the fallback.
func (im *importer) runsBackwards(l *link, fallback bool) bool {
	from, to := im.nodes[l.from].position, im.nodes[l.to].position
	if l.shape == nil || from == nil || to == nil || *from == *to {
		return fallback
	}
	start, end := l.shape[0], l.shape[len(l.shape)-1]
	return start.distance(*to)+end.distance(*from) < start.distance(*from)+end.distance(*to)
}

func reversed(line []point) []point {
	line = slices.Clone(line)
	slices.Reverse(line)
	return line
}

// alignShapes drops shapes that lie far from their nodes, which are in another
// coordinate system, and places nodes that have no position at their shapes' ends.
func (im *importer) alignShapes() {
	for _, l := range im.links {
		if l.shape == nil {
			continue
		}
		start, end := l.shape[0], l.shape[len(l.shape)-1]
		from, to := &im.nodes[l.from], &im.nodes[l.to]
		if from.position == nil {
			from.position = &start
		}
		if to.position == nil {
			to.position = &end
		}
		if span := from.position.distance(*to.position); span > 0 && start.distance(*from.position) > 100*span {
			l.shape = nil
			im.count(leftOut, "stray_geometry", "shapes that lie far from their nodes, drawn straight", im.at(l))
		}
	}
}
