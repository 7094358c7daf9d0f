package gmns

import (
	"slices"
	"strings"

	"github.com/linkwave/linkwave/internal/files/table"
	"github.com/linkwave/linkwave/server/internal/format/draft"
)

var nodeIDNames = []string{"node_id", "id", "node", "osmid", "n"}

func (g *reader) readNodes() error {
	return g.OptionalTable("node", [][]string{nodeIDNames}, func(t *table.Table) {
		id, x, y := t.Column(nodeIDNames...), t.Column(draft.XNames...), t.Column(draft.YNames...)
		zone, kind, boundary := t.Column("zone_id", "zone", "taz", "taz_id"), t.Column("node_type"), t.Column("is_boundary")
		centroid, control, geometry := t.Column("is_centroid", "centroid"), t.Column("ctrl_type"), t.Column("geometry", "wkt", "wkt_coord")
		tags := []table.Column{control, kind, t.Column("control_type_name"), t.Column("osm_highway", "highway")}
		if c := every(t, t.Column("control_type"), func(cell string) bool { return !draft.StartsWithDigit(cell) }); c != table.Absent {
			tags = append(tags, c)
		}
		for row := range t.Rows() {
			before := len(g.Nodes)
			i := g.Node(draft.ShortID(row, id))
			if i < before {
				g.Count(draft.Warning, "repeated_nodes", "rows that repeat a node's id and were passed over", draft.RowAt(t, row))
				continue
			}
			n, label := &g.Nodes[i], strings.ToLower(row.Text(kind))
			n.Zone, n.Position = draft.Clip(row.OptionalID(zone)), position(row, x, y, geometry)
			n.Centroid = strings.Contains(label, "centroid") || isSet(row, centroid)
			n.Boundary = isSet(row, boundary) || label == "external"
			var words []string
			for _, c := range tags {
				words = append(words, draft.Words(draft.Clip(row.Text(c)))...)
			}
			// Early versions of osm2gmns write 1 for a signal.
			n.Signalised = namesSignal(words) || row.OptionalID(control) == "1"
			if !n.Signalised && (slices.Contains(words, "stop") || slices.Contains(words, "yield")) && !slices.Contains(words, "bus") {
				g.Count(draft.LeftOut, "stop_signs", "stop and yield signs, at which nobody gives way", draft.RowAt(t, row))
			}
		}
	})
}

func namesSignal(words []string) bool {
	return !slices.Contains(words, "no") && !slices.Contains(words, "non") && slices.ContainsFunc(words, func(word string) bool {
		return strings.HasPrefix(word, "signal") || word == "pretimed" || word == "actuated"
	})
}

// isSet is true of any cell but a blank, a zero or a no.
func isSet(row table.Row, c table.Column) bool {
	return !slices.Contains([]string{"", "0", "false", "f", "no", "n"}, strings.ToLower(row.OptionalID(c)))
}

// position takes the coordinates, or else a WKT point. It returns nil for neither.
func position(row table.Row, x, y, geometry table.Column) *draft.Point {
	px, hasX := row.OptionalNumber(x)
	py, hasY := row.OptionalNumber(y)
	if p := (draft.Point{X: px, Y: py}); hasX && hasY && p.Valid() {
		return &p
	}
	if points := parseWKT(row.Text(geometry), "POINT"); len(points) == 1 {
		return &points[0]
	}
	return nil
}
