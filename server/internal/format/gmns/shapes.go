package gmns

import (
	"strconv"
	"strings"

	"github.com/linkwave/linkwave/internal/files/table"
	"github.com/linkwave/linkwave/server/internal/format/draft"
)

func (g *reader) readGeometry() error {
	for _, f := range g.Folder.Tables("geometry") {
		if err := g.Budget.Reserve(8 * int64(len(f.Data))); err != nil {
			return err
		}
	}
	ids := []string{"geometry_id", "link_geometry_id"}
	return g.SpareTable("geometry", [][]string{ids}, func(t *table.Table) {
		id, geometry := t.Column(ids...), t.Column("geometry", "wkt", "shape_points")
		for row := range t.Rows() {
			if row.OptionalID(id) != "" {
				g.shapes[row.OptionalID(id)] = g.shape(row.Text(geometry), draft.RowAt(t, row))
			}
		}
	})
}

// shape reads a line. One that cannot be read harms only the map, so it is a note.
func (g *reader) shape(text string, at draft.Where) []draft.Point {
	if table.CleanID(text) == "" {
		return nil
	}
	line := parseWKT(text, "LINESTRING")
	if len(line) < 2 {
		g.Count(draft.LeftOut, "geometry", "shapes that are not a WKT line, drawn straight", at)
		return nil
	}
	return line
}

// mostPoints keeps one link well inside one response.
const mostPoints = 20000

// parseWKT returns the points of a geometry of one kind, with all its parts in a row, or nil.
func parseWKT(text, wanted string) []draft.Point {
	kind, body, _ := strings.Cut(text, "(")
	if !strings.Contains(strings.ToUpper(kind), wanted) {
		return nil
	}
	var line []draft.Point
	for pair := range strings.SplitSeq(body, ",") {
		pair = strings.Trim(pair, "() \t\n")
		if pair == "" {
			continue
		}
		first, rest, _ := strings.Cut(pair, " ")
		second, _, _ := strings.Cut(strings.TrimSpace(rest), " ")
		x, errX := strconv.ParseFloat(first, 64)
		y, errY := strconv.ParseFloat(second, 64)
		if errX != nil || errY != nil || !(draft.Point{X: x, Y: y}).Valid() || len(line) == mostPoints {
			return nil
		}
		line = append(line, draft.Point{X: x, Y: y})
	}
	return line
}

// encloses counts the edges that a ray from the point crosses. Each ring of the outline
// ends on its first point.
func encloses(outline []draft.Point, p draft.Point) (inside bool) {
	for start, i := 0, 1; i < len(outline); i++ {
		a, b := outline[i-1], outline[i]
		if (a.Y > p.Y) != (b.Y > p.Y) && p.X < a.X+(p.Y-a.Y)*(b.X-a.X)/(b.Y-a.Y) {
			inside = !inside
		}
		if b == outline[start] {
			i++
			start = i
		}
	}
	return inside
}
