package gmns

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/linkwave/linkwave/internal/files/table"
	"github.com/linkwave/linkwave/server/internal/format/draft"
)

// A linkRow is what link.csv says of a link besides what the link holds.
type linkRow struct {
	way                way
	backwards          bool                            // dir_flag is -1
	back               *draft.Link                     // the values of the other direction
	twin               struct{ length, speed float64 } // SI, from columns whose names hold a unit
	linkCapacity       float64                         // for all lanes together
	closed             bool                            // but for the times that link_tod.csv opens it
	stated, statedBack statedValues
}

// statedValues are SI, from cells that name their unit. Others are NaN.
type statedValues struct{ length, speed, time float64 }

func (g *reader) readLinks(f *draft.File) error {
	if err := g.Budget.Reserve(8 * int64(len(f.Data))); err != nil {
		return err
	}
	var c *linkColumns
	var others error
	err := g.WithTable(f, 3*draft.BytesPerLink, [][]string{fromNames, toNames}, func(t *table.Table) {
		c = g.findLinkColumns(t)
		cells := map[string]bool{}
		for row := range t.Rows() {
			cells[g.allowedUses(row, c)] = true
		}
		g.settleUses(cells)
		if others = cmp.Or(g.readLanes(), g.readLinkTOD()); others == nil {
			g.readLinkRows(t, c)
		}
	})
	if err = cmp.Or(err, others); err != nil {
		return err
	}
	size := 0
	for _, l := range g.Links {
		size += len(l.Shape) + len(l.Tolls)
	}
	if err := g.Budget.Reserve(2 * int64(size) * draft.BytesPerPoint); err != nil {
		return err
	}
	g.orient(c.direction)
	g.AlignShapes()
	g.addReverses()
	g.markConnectors()
	g.dropClosed()
	if err := g.CheckCapacities(); err != nil {
		return err
	}
	if err := g.convertUnits(c); err != nil {
		return err
	}
	g.nameLinks()
	// A direction's capacity is that of all its lanes.
	g.perLane = g.PerLane(c.forward.capacity == table.Absent, false)
	g.takeLinkCapacities()
	return g.CompleteAll(g.perLane)
}

func (g *reader) allowedUses(row table.Row, c *linkColumns) string {
	return cmp.Or(row.OptionalID(c.allowed), g.settings.LinkTypes[row.OptionalID(c.linkType)].Allowed)
}

func (g *reader) readLinkRows(t *table.Table, c *linkColumns) {
	kinds := map[string]*draft.RoadType{"": draft.OtherRoad}
	var unnamed []*draft.Link
	listed, number := len(g.Nodes), 0
	for row := range t.Rows() {
		at, linkType := draft.RowAt(t, row), g.settings.LinkTypes[row.OptionalID(c.linkType)]
		number++
		l := &draft.Link{ID: strconv.Itoa(number), Line: row.Line, Name: draft.Clip(row.Text(c.name)), Kind: draft.OtherRoad}
		isUnnamed := c.id != table.Absent && row.OptionalID(c.id) == ""
		if c.id != table.Absent && !isUnnamed {
			l.ID = draft.ShortID(row, c.id)
		}
		if !isUnnamed {
			g.byID[l.ID], g.LinkIDs[l.ID] = nil, 1
		}
		for _, column := range c.labels {
			label := draft.Clip(row.Text(column))
			if kinds[label] == nil {
				kinds[label] = draft.TypeOf(label)
			}
			if l.Kind == draft.OtherRoad {
				l.Kind = kinds[label]
			}
		}
		if l.Kind == draft.OtherRoad && linkType.Kind != nil {
			l.Kind = linkType.Kind
		}
		if !g.admit(l, g.allowedUses(row, c), linkType.Blocked, at) {
			continue
		}
		l.From, l.To = g.Node(draft.ShortID(row, c.from)), g.Node(draft.ShortID(row, c.to))
		if listed > 0 && max(l.From, l.To) >= listed {
			g.Count(draft.Warning, "unlisted_nodes", "links to a node that the table of nodes lacks", at)
		}
		l.Shape = g.shapes[row.OptionalID(c.geometryID)]
		if own := g.shape(row.Text(c.geometry), at); own != nil {
			l.Shape = own
		}
		g.rows[l] = g.readValues(l, row, t, c)
		g.Links = append(g.Links, l)
		if isUnnamed {
			unnamed = append(unnamed, l)
		}
	}
	for _, l := range unnamed {
		l.ID = g.LinkIDs.Claim("row_" + l.ID)
		g.Count(draft.Repaired, "blank_link_ids", "links without an id, named row_N by their place in the table", g.At(l))
	}
}

// admit closes a link to the classes that may not use it, and is false if none may.
func (g *reader) admit(l *draft.Link, allowed, blocked string, at draft.Where) bool {
	a := g.uses.block(g.uses.judge(allowed), blocked)
	if a.closed || !a.named && l.Kind == draft.Footpath && len(g.Options.Uses) == 0 {
		g.Count(draft.LeftOut, "other_uses", "links for walking, cycling or other uses alone (see --use)", at)
		return false
	}
	if !a.understood && allowed != "" {
		g.Count(draft.Warning, "unknown_uses", "links kept although their allowed_uses are of no known kind (see --use)", at)
	}
	l.Barred = a.barred
	return true
}

// markConnectors marks the links at centroids, whose values are often placeholders.
// Those at the nodes of zones may be such too.
func (g *reader) markConnectors() {
	touching := func(is func(draft.Node) bool) []*draft.Link {
		return slices.DeleteFunc(slices.Clone(g.Links), func(l *draft.Link) bool { return is(g.Nodes[l.From]) == is(g.Nodes[l.To]) })
	}
	for _, l := range touching(func(n draft.Node) bool { return n.Centroid }) {
		l.Doubtful = true
	}
	atZones := touching(func(n draft.Node) bool { return n.Zone != "" && n.Zone != "0" && n.Zone != "-1" })
	const fewestOthers = 10
	if len(g.Links)-len(atZones) >= fewestOthers {
		for _, l := range atZones {
			l.Doubtful = true
		}
	}
}

// nameLinks lets the first link of an id keep it.
func (g *reader) nameLinks() {
	for _, l := range g.Links {
		earlier := g.byID[l.ID]
		g.byID[l.ID] = append(earlier, l)
		switch {
		case len(earlier) == 0:
		case len(earlier) == 1 && earlier[0].From == l.To && earlier[0].To == l.From:
			g.Rename(l, "_r")
			g.Count(draft.Repaired, "reverse_ids", "links that share an id with their reverse, named ID_r", g.At(l))
		default:
			g.Rename(l, "")
			g.Count(draft.Warning, "repeated_ids", "links that repeat another road's id, named ID_2 and so on", g.At(l))
		}
	}
}
