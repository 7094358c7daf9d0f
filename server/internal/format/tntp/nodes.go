package tntp

import (
	"cmp"
	"encoding/json"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/linkwave/linkwave/internal/files/table"
	"github.com/linkwave/linkwave/internal/files/textfile"
	"github.com/linkwave/linkwave/server/internal/format/draft"
)

// readTNTPNodes passes over a broken file, as a loading needs no coordinates.
func (r *reader) readTNTPNodes(prefix string) error {
	read, f := r.readNodeList, draft.First(r.companions(prefix, func(f *draft.File) bool {
		return (f.IsTNTP() || f.IsTable()) && f.HasWord("node", "nodes")
	}))
	if f == nil {
		read, f = r.readNodeFeatures, draft.First(r.companions(prefix, func(f *draft.File) bool {
			return f.Extension == ".geojson" && (strings.Contains(f.Stem, "node") || strings.Contains(f.Stem, "coord"))
		}))
	}
	if f == nil {
		return nil
	}
	err := read(f)
	if err != nil {
		for i := range r.Nodes {
			r.Nodes[i].Position = nil
		}
	}
	return r.Dispense(f, err)
}

func (r *reader) readNodeList(f *draft.File) error {
	t, err := r.openTNTP(f, 0, func(line string) bool {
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
		if i, j, k := column("node", "node_id", "id", "n"), column(draft.XNames...), column(draft.YNames...); min(i, j, k) >= 0 {
			id, x, y = i, j, k
		}
	}
	least := 1 + max(id, x, y)
	for at, line := range t.lines() {
		fields := splitFields(line, least, least)
		if len(fields) < least {
			return at.Errorf("a node needs its number, x and y, but the line is %.60q", line)
		}
		r.locate(t.id(at, fields[id]), draft.Point{X: t.number(at, "x", fields[x]), Y: t.number(at, "y", fields[y])})
	}
	return t.err
}

// locate gives a position to a node that a link names.
func (r *reader) locate(id string, p draft.Point) {
	if i, ok := r.NodeIndex[id]; ok && p.Valid() {
		r.Nodes[i].Position = &p
	}
}

// readNodeFeatures reads GeoJSON points.
func (r *reader) readNodeFeatures(f *draft.File) error {
	if err := r.Budget.Reserve(64 * int64(len(f.Data))); err != nil {
		return err
	}
	text, err := r.Text(f, 0)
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
		at := draft.Where{File: f.Name}
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			at.Line = textfile.Line(text, int(syntax.Offset))
			return at.Errorf("not GeoJSON: %v", err)
		}
		return at.Errorf("not a GeoJSON collection of features")
	}
	for _, feature := range collection.Features {
		byKey := map[string]string{}
		for _, name := range slices.Sorted(maps.Keys(feature.Properties)) {
			byKey[table.Key(name)] = string(feature.Properties[name])
		}
		id := cmp.Or(byKey["nodeid"], byKey["node"], byKey["id"], string(feature.ID))
		var xy []float64
		if json.Unmarshal(feature.Geometry.Coordinates, &xy) == nil && len(xy) >= 2 {
			r.locate(table.CleanID(strings.Trim(id, `"`)), draft.Point{X: xy[0], Y: xy[1]})
		}
	}
	return nil
}
