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
	return g.OptionalTable("geometry", [][]string{ids}, func(t *table.Table) {
		id, geometry := t.Column(ids...), t.Column("geometry", "wkt", "shape_points")
		for row := range t.Rows() {
			g.shapes[row.OptionalID(id)] = g.shape(row.Text(geometry), draft.RowAt(t, row))
		}
	})
}

// shape reads a line. One that cannot be read harms only the map, so it is a note.
func (g *reader) shape(text string, at draft.Where) []draft.Point {
	if table.CleanID(text) == "" {
		return nil
	}
	line := parseLine(text)
	if line == nil {
		g.Count(draft.LeftOut, "geometry", "shapes that are not a WKT line, drawn straight", at)
	}
	return line
}

// mostPoints keeps one link well inside one response.
const mostPoints = 20000

// parseLine reads a WKT LINESTRING or MULTILINESTRING, or returns nil.
func parseLine(text string) []draft.Point {
	kind, body, _ := strings.Cut(text, "(")
	if !strings.Contains(strings.ToUpper(kind), "LINESTRING") {
		return nil
	}
	var line []draft.Point
	for pair := range strings.SplitSeq(body, ",") {
		if pair = strings.Trim(pair, "() \t\n"); pair == "" {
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
	if len(line) < 2 {
		return nil
	}
	return line
}
