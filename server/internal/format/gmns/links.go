package gmns

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/linkwave/linkwave/internal/files/table"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/format/draft"
)

var (
	fromNames = []string{"from_node_id", "from_node", "a_node"}
	toNames   = []string{"to_node_id", "to_node", "b_node"}

	capacityNames = []string{
		"capacity", "lane_capacity", "lane_cap", "capacity_per_lane", "capacity_vph", "capacity_vphpl", "capacity_veh_h", "capacity_veh_h_lane",
		"lane_capacity_in_vhc_per_hour", "capacity_in_vhc_per_hour_per_lane",
	}
)

// A linkRow is what link.csv says of a link besides its numbers.
type linkRow struct {
	twoWay, backwards     bool    // backwards is a dir_flag of -1
	twinLength, twinSpeed float64 // SI, from columns whose names hold a unit
}

// A measure is a column of lengths or speeds.
type measure struct {
	column, twin table.Column
	unit         draft.Claim // where the column's name holds one
	twinUnit     draft.Unit
}

// findMeasure finds the column of a plain name, and one whose name ends in a unit.
// With both, the second is a twin that shows the unit of the first.
func findMeasure(t *table.Table, q *draft.Quantity, names ...string) measure {
	m := measure{column: t.Column(names...), twin: table.Absent}
	for c, heading := range t.Header {
		for _, name := range names {
			rest, ok := strings.CutPrefix(strings.TrimPrefix(table.Key(heading), "vdf"), table.Key(name))
			if u, isUnit := q.Parse(strings.TrimPrefix(rest, "in")); ok && isUnit && m.twin == table.Absent && !draft.StartsWithDigit(rest) {
				m.twin, m.twinUnit = table.Column(c), u
			}
		}
	}
	if m.column == table.Absent && m.twin != table.Absent {
		m.column, m.twin, m.unit = m.twin, table.Absent, draft.Stated(m.twinUnit, "the column's name")
	}
	return m
}

func (g *reader) readLinks(f *draft.File) error {
	if err := g.Budget.Reserve(8 * int64(len(f.Data))); err != nil {
		return err
	}
	rows := map[*draft.Link]linkRow{}
	var length, speed measure
	hasDirected := false
	if err := g.WithTable(f, 2*draft.BytesPerLink, [][]string{fromNames, toNames}, func(t *table.Table) {
		length = findMeasure(t, draft.Lengths, "length", "distance")
		speed = findMeasure(t, draft.Speeds, "free_speed", "speed", "speed_limit", "free_flow_speed")
		hasDirected = t.Column("directed") != table.Absent
		g.readLinkRows(t, length, speed, rows)
	}); err != nil {
		return err
	}
	points := 0
	for _, l := range g.Links {
		points += len(l.Shape)
	}
	if err := g.Budget.Reserve(2 * int64(points) * draft.BytesPerPoint); err != nil {
		return err
	}
	g.dropLinksWithoutLanes()
	g.DropClosedLinks()
	if err := g.CheckCapacities(); err != nil {
		return err
	}
	g.orient(rows, hasDirected)
	g.AlignShapes()
	if err := g.convertUnits(rows, length, speed); err != nil {
		return err
	}
	g.addReverses(rows)
	g.nameLinks()
	g.perLane = g.Draft.PerLane(true, false)
	return g.CompleteAll(g.perLane)
}

func (g *reader) readLinkRows(t *table.Table, length, speed measure, rows map[*draft.Link]linkRow) {
	id, name := t.Column("link_id", "road_link_id", "id"), t.Column("name")
	from, to := t.Column(fromNames...), t.Column(toNames...)
	directed, dirFlag, allowed := t.Column("directed"), t.Column("dir_flag"), t.Column("allowed_uses", "allowed_use")
	capacity, lanes := t.Column(capacityNames...), t.Column("lanes", "number_of_lanes", "num_lanes")
	time := t.Column("vdf_fftt", "vdf_fftt1")
	geometry, geometryID := t.Column("geometry", "wkt"), t.Column("geometry_id", "link_geometry_id")
	labels := []table.Column{t.Column("facility_type"), t.Column("link_type_name"), t.Column("link_type"), t.Column("highway")}
	kinds := map[string]*draft.RoadType{}
	listed, number := len(g.Nodes), 0
	for row := range t.Rows() {
		at := draft.RowAt(t, row)
		number++
		l := &draft.Link{Line: row.Line, Name: draft.Clip(row.Text(name)), Kind: draft.OtherRoad}
		if id == table.Absent {
			l.ID = strconv.Itoa(number)
		} else {
			l.ID = draft.ShortID(row, id)
		}
		g.byID[l.ID], g.LinkIDs[l.ID] = nil, 1
		for _, c := range labels {
			if label := draft.Clip(row.Text(c)); l.Kind == draft.OtherRoad {
				if kinds[label] == nil {
					kinds[label] = draft.TypeOf(label)
				}
				l.Kind = kinds[label]
			}
		}
		wanted, understood := g.uses.judge(row.Text(allowed))
		if !wanted && (understood || l.Kind == draft.Footpath && len(g.Options.Uses) == 0) {
			g.Count(draft.LeftOut, "other_uses", "links for walking, cycling or other uses alone (see --use)", at)
			continue
		}
		if !understood && row.OptionalID(allowed) != "" {
			g.Count(draft.Warning, "unknown_uses", "links kept although their allowed_uses are of no known kind (see --use)", at)
		}
		l.From, l.To = g.Node(draft.ShortID(row, from)), g.Node(draft.ShortID(row, to))
		if listed > 0 && max(l.From, l.To) >= listed {
			g.Count(draft.Warning, "unlisted_nodes", "links to a node that the table of nodes lacks", at)
		}
		l.Length, l.Speed, l.Time = draft.Amount(row, t, length.column), draft.Amount(row, t, speed.column), draft.Amount(row, t, time)*draft.Minutes.SI
		l.Capacity, l.Lanes = draft.Amount(row, t, capacity), draft.Amount(row, t, lanes)
		if count := g.laneCount[l.ID]; !draft.Known(l.Lanes) && count > 0 {
			l.Lanes = count
		}
		if l.Shape = g.shape(row.Text(geometry), at); l.Shape == nil && row.OptionalID(geometryID) != "" {
			l.Shape = g.shapes[row.OptionalID(geometryID)]
		}
		oneWay, given := row.Bool(directed)
		flag := row.OptionalID(dirFlag)
		rows[l] = linkRow{
			twoWay: given && !oneWay || !given && flag == "0", backwards: flag == "-1",
			twinLength: draft.Amount(row, t, length.twin) * length.twinUnit.SI, twinSpeed: draft.Amount(row, t, speed.twin) * speed.twinUnit.SI,
		}
		g.Links = append(g.Links, l)
	}
}

// dropLinksWithoutLanes takes 0 lanes for a blank where the link has a capacity, or
// where no link has lanes.
func (g *reader) dropLinksWithoutLanes() {
	if !slices.ContainsFunc(g.Links, func(l *draft.Link) bool { return l.Lanes > 0 }) {
		return
	}
	g.Links = slices.DeleteFunc(g.Links, func(l *draft.Link) bool {
		none := l.Lanes == 0 && !(l.Capacity > 0)
		if none {
			g.Count(draft.LeftOut, "no_lanes", "links of 0 lanes", g.At(l))
		}
		return none
	})
}

func (g *reader) joined() map[[2]int]bool {
	ends := make(map[[2]int]bool, len(g.Links))
	for _, l := range g.Links {
		ends[[2]int{l.From, l.To}] = true
	}
	return ends
}

// orient makes every shape run with the traffic. In the specification a dir_flag of
// -1 orders the shape, but some producers without `directed` mean the travel. It is
// the shape if most such rows have a reverse row or a shape that runs backwards.
func (g *reader) orient(rows map[*draft.Link]linkRow, hasDirected bool) {
	ends, votesForTravel := g.joined(), 0
	for _, l := range g.Links {
		if !rows[l].backwards {
			continue
		}
		if ends[[2]int{l.To, l.From}] || g.RunsBackwards(l, false) {
			votesForTravel--
		} else {
			votesForTravel++
		}
	}
	for _, l := range g.Links {
		if rows[l].backwards && !hasDirected && votesForTravel > 0 {
			l.From, l.To = l.To, l.From
			g.Count(draft.Warning, "dir_flag", "links turned round, as dir_flag is -1 and there is no `directed` column", g.At(l))
		}
		if g.RunsBackwards(l, rows[l].backwards) {
			l.Shape = draft.Reversed(l.Shape)
		}
	}
}

func (g *reader) addReverses(rows map[*draft.Link]linkRow) {
	ends := g.joined()
	var all []*draft.Link
	for _, l := range g.Links {
		all = append(all, l)
		switch {
		case !rows[l].twoWay:
		case ends[[2]int{l.To, l.From}]:
			g.Count(draft.Repaired, "one_way", "undirected links read as one-way, as each has its reverse row", g.At(l))
		default:
			back := *l
			back.From, back.To, back.Shape = l.To, l.From, draft.Reversed(l.Shape)
			all = append(all, &back)
			g.Count(draft.Assumed, "two_way", "undirected links made into two, each with the lanes and capacity given", g.At(l))
		}
	}
	g.Links = all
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

// twinEvidence finds the unit that makes a column equal to SI values from elsewhere.
func (g *reader) twinEvidence(q *draft.Quantity, ratio func(*draft.Link) float64, reason string) draft.Claim {
	s := g.Sample(ratio)
	if u, ok := q.Near(s.Median(), 0.97, 1.03); ok && s.Within(1.05) {
		return draft.Shown(u, "%s", reason)
	}
	return draft.Claim{}
}

func (g *reader) convertUnits(rows map[*draft.Link]linkRow, length, speed measure) error {
	const twin = "it matches the column that names its unit"
	fileLength, fileSpeed := cmp.Or(length.unit, g.config.length), cmp.Or(speed.unit, g.config.speed)
	rawLengths, rawSpeeds := g.Sample(func(l *draft.Link) float64 { return l.Length }), g.Sample(func(l *draft.Link) float64 { return l.Speed })
	speedEvidence := g.twinEvidence(draft.Speeds, func(l *draft.Link) float64 { return rows[l].twinSpeed / l.Speed }, twin)
	s := g.Survey(g.config.inMetres)
	s.Length = cmp.Or(g.twinEvidence(draft.Lengths, func(l *draft.Link) float64 { return rows[l].twinLength / l.Length }, twin), s.Length)

	lengthUnit := cmp.Or(g.Options.Length, draft.Metre)
	if len(rawLengths) > 0 {
		// Producers that name no unit write miles with mph, or metres with km/h.
		system := cmp.Or(fileLength.Unit, g.config.shortLength, g.Options.Speed, fileSpeed.Unit, speedEvidence.Unit, draft.SpeedByValues(rawSpeeds).Unit)
		imperial := system.Imperial() || system.SI == 0 && rawLengths.Median() < 20
		lengthUnit = g.SettleLength(fileLength, s, draft.LengthBySize(rawLengths.Median(), imperial))
	} else if s.InMetre && g.Coordinates == pb.Coordinates_COORDINATES_UNSPECIFIED {
		g.Coordinates = pb.Coordinates_COORDINATES_METRES
	}
	var speedUnit draft.Unit
	if len(rawSpeeds) > 0 {
		byTime := g.twinEvidence(draft.Speeds, func(l *draft.Link) float64 { return l.Length * lengthUnit.SI / l.Time / l.Speed },
			"it matches the lengths and free-flow times")
		speedUnit = g.SettleSpeed(fileSpeed, cmp.Or(speedEvidence, byTime), lengthUnit)
	}

	// The metres in one unit of a link's extent.
	onMap := math.NaN()
	switch {
	case g.Coordinates != pb.Coordinates_COORDINATES_UNSPECIFIED:
		onMap = 1
	case s.Planar > 0:
		onMap = lengthUnit.SI / s.Planar
	case len(rawLengths) == 0 && g.Options.Length.SI > 0:
		onMap = lengthUnit.SI
	}
	for _, l := range g.Links {
		l.Length, l.Speed = l.Length*lengthUnit.SI, l.Speed*speedUnit.SI
		if !draft.Known(l.Length) || len(rawLengths) == 0 {
			l.Length = draft.Or(rows[l].twinLength, draft.Or(onMap*g.Extent(l, g.Coordinates == pb.Coordinates_COORDINATES_DEGREES), l.Speed*l.Time))
			if !draft.Known(l.Length) {
				return g.At(l).Errorf("the link has no length, and no coordinates in a known unit give one; " +
					"if no link has a length, --length-unit names the unit of the coordinates")
			}
			g.Count(draft.Assumed, "missing_length", "links without a length, measured on the map or by other columns", g.At(l))
		}
		if !(l.Speed > 0) && l.Time > 0 {
			l.Speed = l.Length / l.Time
		}
	}
	return nil
}
