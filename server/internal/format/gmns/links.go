package gmns

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strconv"

	"github.com/linkwave/linkwave/internal/files/table"
	"github.com/linkwave/linkwave/server/internal/format/draft"
)

// A linkRow is what link.csv says of a link besides what the link holds.
type linkRow struct {
	way            way
	backwards      bool                            // dir_flag is -1
	back           *draft.Link                     // the values of the other direction
	twin           struct{ length, speed float64 } // SI, from columns whose names hold a unit
	linkCapacity   float64                         // for all lanes together
	closed         bool                            // but for the times that link_tod.csv opens it
	stated, backSI statedValues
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
		l.Shape = g.shape(row.Text(c.geometry), at)
		if shape := g.shapes[row.OptionalID(c.geometryID)]; l.Shape == nil {
			l.Shape = shape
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

// readValues reads a row's numbers, for the link and for its other direction.
func (g *reader) readValues(l *draft.Link, row table.Row, t *table.Table, c *linkColumns) *linkRow {
	r := &linkRow{linkCapacity: draft.Amount(row, t, c.linkCapacity), stated: statedValues{math.NaN(), math.NaN(), math.NaN()}}
	r.twin.length, r.twin.speed = draft.Amount(row, t, c.length.twin)*c.length.twinUnit.SI, draft.Amount(row, t, c.speed.twin)*c.speed.twinUnit.SI
	l.Length, r.stated.length = c.length.read(row, t, c.length.column)
	l.Speed, l.Time, l.Capacity, l.Lanes = math.NaN(), math.NaN(), math.NaN(), cmp.Or(g.laneCount[l.ID], math.NaN())
	take := func(l *draft.Link, stated *statedValues, s side) {
		if bare, si := c.speed.read(row, t, s.speed); bare > 0 || si > 0 {
			l.Speed, stated.speed = bare, si
		}
		if bare, si := c.time.read(row, t, s.time); bare > 0 || si > 0 {
			l.Time, stated.time = bare, si
		}
		l.Capacity, l.Lanes = draft.Or(capacityIn(row, t, s.capacity), l.Capacity), draft.Or(draft.Amount(row, t, s.lanes), l.Lanes)
		if toll := draft.Amount(row, t, s.toll); draft.Known(toll) {
			l.Tolls = g.tollsOf(toll, row, t, c)
		}
	}
	l.Tolls = g.tollsOf(0, row, t, c)
	take(l, &r.stated, c.both)
	back := *l
	r.back, r.backSI = &back, r.stated
	take(l, &r.stated, c.forward)
	take(r.back, &r.backSI, c.backward)
	hasBack := c.backward.exists() && (back.Capacity > 0 || back.Lanes > 0 || !draft.Known(back.Capacity) && !draft.Known(back.Lanes) && back.Speed > 0)
	// A direction without values of its own has the other's.
	if c.forward.exists() {
		back.Speed, back.Time = draft.Or(back.Speed, l.Speed), draft.Or(back.Time, l.Time)
		back.Capacity, back.Lanes = draft.Or(back.Capacity, l.Capacity), draft.Or(back.Lanes, l.Lanes)
	}
	r.way, r.backwards = c.direction.read(row, hasBack)
	return r
}

var flowUnit = regexp.MustCompile(`^((v|veh|vehicles|pcu|pc)(p|per)?(h|hr|hour))$`)

// capacityIn reads a capacity, which may end in a unit for vehicles an hour.
func capacityIn(row table.Row, t *table.Table, c table.Column) float64 {
	if value, unit, _ := row.Measure(c); flowUnit.MatchString(table.Key(unit)) && value >= 0 && value <= draft.Largest {
		return value
	}
	return draft.Amount(row, t, c)
}

// tollsOf returns a toll for all, or one for each class where some have their own.
func (g *reader) tollsOf(common float64, row table.Row, t *table.Table, c *linkColumns) (tolls []draft.Toll) {
	differ := false
	for class, column := range c.classTolls {
		toll := draft.Or(draft.Amount(row, t, column), common)
		differ = differ || toll != common
		if toll > 0 {
			tolls = append(tolls, draft.Toll{Amount: toll, Class: class})
		}
	}
	switch {
	case differ:
		return tolls
	case common > 0:
		return []draft.Toll{{Amount: common, Class: draft.AllClasses}}
	}
	return nil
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

// dropClosed leaves out the links of 0 lanes or no capacity, unless they open at some
// time of day. A column that is nearly all zeros is a blank one.
func (g *reader) dropClosed() {
	opened := map[string]timedRow{}
	for _, r := range g.timedRows {
		if most := opened[r.link]; r.lanes > 0 || r.capacity > 0 && r.lanes != 0 {
			opened[r.link] = timedRow{lanes: max(most.lanes, draft.Or(r.lanes, 0)), capacity: max(most.capacity, draft.Or(r.capacity, 0))}
		}
	}
	var with, without int
	hasCapacities := false
	for _, l := range g.Links {
		hasCapacities = hasCapacities || l.Capacity > 0
		if l.Lanes > 0 {
			with++
		} else if l.Lanes == 0 {
			without++
		}
	}
	lanesBlank := with == 0 || without > with && without >= draft.ManyLinks
	g.Links = slices.DeleteFunc(g.Links, func(l *draft.Link) bool {
		noLanes, noCapacity := l.Lanes == 0 && !lanesBlank, l.Capacity == 0 && hasCapacities
		switch open, opens := opened[l.ID]; {
		case l.Lanes == 0 && lanesBlank:
			g.Count(draft.Warning, "blank_lanes", "links of 0 lanes kept open, as so many have 0 that it stands for a blank", g.At(l))
		case opens && (noLanes || noCapacity):
			g.rows[l].closed = true
			l.Lanes, l.Capacity = cmp.Or(l.Lanes, open.lanes), cmp.Or(l.Capacity, open.capacity, math.NaN())
		case noLanes && !(l.Capacity > 0):
			g.Count(draft.LeftOut, "no_lanes", "links of 0 lanes", g.At(l))
			return true
		case noLanes && (l.IsConnector() || g.Nodes[l.From].Centroid || g.Nodes[l.To].Centroid):
			g.Count(draft.Assumed, "laneless_connectors", "connectors of 0 lanes, kept open as they have a capacity", g.At(l))
		case noLanes:
			g.Count(draft.Warning, "zero_lanes", "links left out for their 0 lanes, although they have a capacity", g.At(l))
			return true
		}
		return false
	})
	g.DropClosedLinks()
}

// takeLinkCapacities fills in blank capacities from a column for all lanes together,
// and compares the others with it.
func (g *reader) takeLinkCapacities() {
	for _, l := range g.Links {
		whole, lanes := g.rows[l].linkCapacity, 1.0
		if g.perLane {
			lanes = cmp.Or(draft.Or(l.Lanes, 0), l.Kind.Lanes)
		}
		switch {
		case !(whole > 0):
		case !draft.Known(l.Capacity):
			l.Capacity = whole / lanes
			g.Count(draft.Assumed, "link_capacity", "links whose capacity is that of VDF_cap1 or the like, taken as for all lanes and an hour", g.At(l))
		case math.Abs(l.Capacity*lanes-whole) > 0.05*whole && !l.IsConnector():
			g.Count(draft.Warning, "capacity_conflict", "links whose capacity and lanes disagree with VDF_cap1 or the like, which was passed over", g.At(l))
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
