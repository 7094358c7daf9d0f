package importer

import (
	"cmp"
	"encoding/json"
	"errors"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/linkwave/linkwave/internal/files/table"
	"github.com/linkwave/linkwave/internal/files/textfile"
)

var (
	xNames = []string{"x_coord", "x", "lon", "long", "lng", "longitude"}
	yNames = []string{"y_coord", "y", "lat", "latitude"}
)

func (im *importer) readTNTPNodes(prefix string) error {
	plain := first(im.companions(prefix, func(f *file) bool {
		return (f.isTNTP() || f.isTable()) && f.hasWord("node", "nodes")
	}))
	if plain != nil {
		return im.readNodeList(plain)
	}
	return im.readNodeFeatures(first(im.companions(prefix, func(f *file) bool {
		return f.extension == ".geojson" && (strings.Contains(f.stem, "node") || strings.Contains(f.stem, "coord"))
	})))
}

func (im *importer) readNodeList(f *file) error {
	t, err := im.openTNTP(f, 0, func(line string) bool {
		fields := splitFields(line, 3, 3)
		return len(fields) > 1 && !strings.ContainsFunc(fields[0]+fields[1], func(r rune) bool { return !strings.ContainsRune("0123456789.,+-eE", r) })
	})
	if err != nil {
		return err
	}
	id, x, y := 0, 1, 2
	if len(t.headers) > 0 {
		cells := headerCells(t.headers[0])
		column := func(names ...string) int {
			return slices.IndexFunc(cells, func(cell string) bool {
				return slices.ContainsFunc(names, func(name string) bool { return table.Key(name) == table.Key(cell) })
			})
		}
		if i, j, k := column("node", "node_id", "id", "n"), column(xNames...), column(yNames...); min(i, j, k) >= 0 {
			id, x, y = i, j, k
		}
	}
	least := 1 + max(id, x, y)
	for at, line := range t.lines() {
		fields := splitFields(line, least, least)
		if len(fields) < least {
			return at.errorf("a node needs its number, x and y, but the line is %.60q", line)
		}
		im.locate(t.id(at, fields[id]), point{t.number(at, "x", fields[x]), t.number(at, "y", fields[y])})
	}
	return t.err
}

// locate gives a position to a node that a link names.
func (im *importer) locate(id string, p point) {
	if i, ok := im.nodeIndex[id]; ok && p.valid() {
		im.nodes[i].position = &p
	}
}

func (p point) valid() bool { return math.Abs(p.x) <= largest && math.Abs(p.y) <= largest }

// readNodeFeatures reads GeoJSON points.
func (im *importer) readNodeFeatures(f *file) error {
	if f == nil {
		return nil
	}
	if err := im.budget.Reserve(64 * int64(len(f.data))); err != nil {
		return err
	}
	text, err := im.text(f, 0)
	if err != nil {
		return err
	}
	var collection struct {
		Features []struct {
			ID         json.RawMessage
			Properties map[string]json.RawMessage
			Geometry   struct{ Coordinates json.RawMessage }
		}
	}
	if err := json.Unmarshal([]byte(text), &collection); err != nil {
		at := where{file: f.name}
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			at.line = textfile.Line(text, int(syntax.Offset))
			return at.errorf("not GeoJSON: %v", err)
		}
		return at.errorf("not a GeoJSON collection of features")
	}
	for _, feature := range collection.Features {
		byKey := map[string]string{}
		for _, name := range slices.Sorted(maps.Keys(feature.Properties)) {
			byKey[table.Key(name)] = string(feature.Properties[name])
		}
		id := cmp.Or(byKey["nodeid"], byKey["node"], byKey["id"], string(feature.ID))
		var xy []float64
		if json.Unmarshal(feature.Geometry.Coordinates, &xy) == nil && len(xy) >= 2 {
			im.locate(table.CleanID(strings.Trim(id, `"`)), point{xy[0], xy[1]})
		}
	}
	return nil
}
