package importer

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/linkwave/linkwave/internal/files/table"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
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
	unit         claim // where the column's name holds one
	twinUnit     unit
}

// findMeasure finds the column of a plain name, and one whose name ends in a unit.
// With both, the second is a twin that shows the unit of the first.
func findMeasure(t *table.Table, q *quantity, names ...string) measure {
	m := measure{column: t.Column(names...), twin: table.Absent}
	for c, heading := range t.Header {
		for _, name := range names {
			rest, ok := strings.CutPrefix(strings.TrimPrefix(table.Key(heading), "vdf"), table.Key(name))
			if u, isUnit := q.parse(strings.TrimPrefix(rest, "in")); ok && isUnit && m.twin == table.Absent && !startsWithDigit(rest) {
				m.twin, m.twinUnit = table.Column(c), u
			}
		}
	}
	if m.column == table.Absent && m.twin != table.Absent {
		m.column, m.twin, m.unit = m.twin, table.Absent, stated(m.twinUnit, "the column's name")
	}
	return m
}

func (g *gmns) readLinks(f *file) error {
	if err := g.budget.Reserve(8 * int64(len(f.data))); err != nil {
		return err
	}
	rows := map[*link]linkRow{}
	var length, speed measure
	hasDirected := false
	if err := g.withTable(f, 2*bytesPerLink, [][]string{fromNames, toNames}, func(t *table.Table) {
		length = findMeasure(t, lengths, "length", "distance")
		speed = findMeasure(t, speeds, "free_speed", "speed", "speed_limit", "free_flow_speed")
		hasDirected = t.Column("directed") != table.Absent
		g.readLinkRows(t, length, speed, rows)
	}); err != nil {
		return err
	}
	points := 0
	for _, l := range g.links {
		points += len(l.shape)
	}
	if err := g.budget.Reserve(2 * int64(points) * bytesPerPoint); err != nil {
		return err
	}
	g.dropLinksWithoutLanes()
	g.dropClosedLinks()
	if err := g.checkCapacities(); err != nil {
		return err
	}
	g.orient(rows, hasDirected)
	g.alignShapes()
	if err := g.convertUnits(rows, length, speed); err != nil {
		return err
	}
	g.addReverses(rows)
	g.nameLinks()
	g.perLane = g.importer.perLane(true, false)
	return g.completeAll(g.perLane)
}

func (g *gmns) readLinkRows(t *table.Table, length, speed measure, rows map[*link]linkRow) {
	id, name := t.Column("link_id", "road_link_id", "id"), t.Column("name")
	from, to := t.Column(fromNames...), t.Column(toNames...)
	directed, dirFlag, allowed := t.Column("directed"), t.Column("dir_flag"), t.Column("allowed_uses", "allowed_use")
	capacity, lanes := t.Column(capacityNames...), t.Column("lanes", "number_of_lanes", "num_lanes")
	time := t.Column("vdf_fftt", "vdf_fftt1")
	geometry, geometryID := t.Column("geometry", "wkt"), t.Column("geometry_id", "link_geometry_id")
	labels := []table.Column{t.Column("facility_type"), t.Column("link_type_name"), t.Column("link_type"), t.Column("highway")}
	kinds := map[string]*roadType{}
	listed, number := len(g.nodes), 0
	for row := range t.Rows() {
		at := where{t.Name, row.Line}
		number++
		l := &link{line: row.Line, name: clip(row.Text(name)), kind: otherRoad}
		if id == table.Absent {
			l.id = strconv.Itoa(number)
		} else {
			l.id = shortID(row, id)
		}
		g.byID[l.id], g.linkIDs[l.id] = nil, 1
		for _, c := range labels {
			if label := clip(row.Text(c)); l.kind == otherRoad {
				if kinds[label] == nil {
					kinds[label] = typeOf(label)
				}
				l.kind = kinds[label]
			}
		}
		wanted, understood := g.uses.judge(row.Text(allowed))
		if !wanted && (understood || l.kind == footpath && len(g.options.Uses) == 0) {
			g.count(leftOut, "other_uses", "links for walking, cycling or other uses alone (see --use)", at)
			continue
		}
		if !understood && row.OptionalID(allowed) != "" {
			g.count(warning, "unknown_uses", "links kept although their allowed_uses are of no known kind (see --use)", at)
		}
		l.from, l.to = g.node(shortID(row, from)), g.node(shortID(row, to))
		if listed > 0 && max(l.from, l.to) >= listed {
			g.count(warning, "unlisted_nodes", "links to a node that the table of nodes lacks", at)
		}
		l.length, l.speed, l.time = amount(row, t, length.column), amount(row, t, speed.column), amount(row, t, time)*minutes.si
		l.capacity, l.lanes = amount(row, t, capacity), amount(row, t, lanes)
		if count := g.laneCount[l.id]; !known(l.lanes) && count > 0 {
			l.lanes = count
		}
		if l.shape = g.shape(row.Text(geometry), at); l.shape == nil && row.OptionalID(geometryID) != "" {
			l.shape = g.shapes[row.OptionalID(geometryID)]
		}
		oneWay, given := row.Bool(directed)
		flag := row.OptionalID(dirFlag)
		rows[l] = linkRow{
			twoWay: given && !oneWay || !given && flag == "0", backwards: flag == "-1",
			twinLength: amount(row, t, length.twin) * length.twinUnit.si, twinSpeed: amount(row, t, speed.twin) * speed.twinUnit.si,
		}
		g.links = append(g.links, l)
	}
}

// dropLinksWithoutLanes takes 0 lanes for a blank where the link has a capacity, or
// where no link has lanes.
func (g *gmns) dropLinksWithoutLanes() {
	if !slices.ContainsFunc(g.links, func(l *link) bool { return l.lanes > 0 }) {
		return
	}
	g.links = slices.DeleteFunc(g.links, func(l *link) bool {
		none := l.lanes == 0 && !(l.capacity > 0)
		if none {
			g.count(leftOut, "no_lanes", "links of 0 lanes", g.at(l))
		}
		return none
	})
}

func (g *gmns) joined() map[[2]int]bool {
	ends := make(map[[2]int]bool, len(g.links))
	for _, l := range g.links {
		ends[[2]int{l.from, l.to}] = true
	}
	return ends
}

// orient makes every shape run with the traffic. In the specification a dir_flag of
// -1 orders the shape, but some producers without `directed` mean the travel. It is
// the shape if most such rows have a reverse row or a shape that runs backwards.
func (g *gmns) orient(rows map[*link]linkRow, hasDirected bool) {
	ends, votesForTravel := g.joined(), 0
	for _, l := range g.links {
		if !rows[l].backwards {
			continue
		}
		if ends[[2]int{l.to, l.from}] || g.runsBackwards(l, false) {
			votesForTravel--
		} else {
			votesForTravel++
		}
	}
	for _, l := range g.links {
		if rows[l].backwards && !hasDirected && votesForTravel > 0 {
			l.from, l.to = l.to, l.from
			g.count(warning, "dir_flag", "links turned round, as dir_flag is -1 and there is no `directed` column", g.at(l))
		}
		if g.runsBackwards(l, rows[l].backwards) {
			l.shape = reversed(l.shape)
		}
	}
}

func (g *gmns) addReverses(rows map[*link]linkRow) {
	ends := g.joined()
	var all []*link
	for _, l := range g.links {
		all = append(all, l)
		switch {
		case !rows[l].twoWay:
		case ends[[2]int{l.to, l.from}]:
			g.count(repaired, "one_way", "undirected links read as one-way, as each has its reverse row", g.at(l))
		default:
			back := *l
			back.from, back.to, back.shape = l.to, l.from, reversed(l.shape)
			all = append(all, &back)
			g.count(assumed, "two_way", "undirected links made into two, each with the lanes and capacity given", g.at(l))
		}
	}
	g.links = all
}

// nameLinks lets the first link of an id keep it.
func (g *gmns) nameLinks() {
	for _, l := range g.links {
		earlier := g.byID[l.id]
		g.byID[l.id] = append(earlier, l)
		switch {
		case len(earlier) == 0:
		case len(earlier) == 1 && earlier[0].from == l.to && earlier[0].to == l.from:
			g.rename(l, "_r")
			g.count(repaired, "reverse_ids", "links that share an id with their reverse, named ID_r", g.at(l))
		default:
			g.rename(l, "")
			g.count(warning, "repeated_ids", "links that repeat another road's id, named ID_2 and so on", g.at(l))
		}
	}
}

// twinEvidence finds the unit that makes a column equal to SI values from elsewhere.
func (g *gmns) twinEvidence(q *quantity, ratio func(*link) float64, reason string) claim {
	s := g.sample(ratio)
	if u, ok := q.near(s.median(), 0.97, 1.03); ok && s.within(1.05) {
		return shown(u, "%s", reason)
	}
	return claim{}
}

func (g *gmns) convertUnits(rows map[*link]linkRow, length, speed measure) error {
	const twin = "it matches the column that names its unit"
	fileLength, fileSpeed := cmp.Or(length.unit, g.config.length), cmp.Or(speed.unit, g.config.speed)
	rawLengths, rawSpeeds := g.sample(func(l *link) float64 { return l.length }), g.sample(func(l *link) float64 { return l.speed })
	speedEvidence := g.twinEvidence(speeds, func(l *link) float64 { return rows[l].twinSpeed / l.speed }, twin)
	s := g.survey(g.config.inMetres)
	s.length = cmp.Or(g.twinEvidence(lengths, func(l *link) float64 { return rows[l].twinLength / l.length }, twin), s.length)

	lengthUnit := cmp.Or(g.options.length, metre)
	if len(rawLengths) > 0 {
		// Producers that name no unit write miles with mph, or metres with km/h.
		system := cmp.Or(fileLength.unit, g.config.shortLength, g.options.speed, fileSpeed.unit, speedEvidence.unit, speedByValues(rawSpeeds).unit)
		imperial := system.imperial() || system.si == 0 && rawLengths.median() < 20
		lengthUnit = g.settleLength(fileLength, s, lengthBySize(rawLengths.median(), imperial))
	} else if s.inMetre && g.coordinates == pb.Coordinates_COORDINATES_UNSPECIFIED {
		g.coordinates = pb.Coordinates_COORDINATES_METRES
	}
	var speedUnit unit
	if len(rawSpeeds) > 0 {
		byTime := g.twinEvidence(speeds, func(l *link) float64 { return l.length * lengthUnit.si / l.time / l.speed },
			"it matches the lengths and free-flow times")
		speedUnit = g.settleSpeed(fileSpeed, cmp.Or(speedEvidence, byTime), lengthUnit)
	}

	// The metres in one unit of a link's extent.
	onMap := math.NaN()
	switch {
	case g.coordinates != pb.Coordinates_COORDINATES_UNSPECIFIED:
		onMap = 1
	case s.planar > 0:
		onMap = lengthUnit.si / s.planar
	case len(rawLengths) == 0 && g.options.length.si > 0:
		onMap = lengthUnit.si
	}
	for _, l := range g.links {
		l.length, l.speed = l.length*lengthUnit.si, l.speed*speedUnit.si
		if !known(l.length) || len(rawLengths) == 0 {
			l.length = or(rows[l].twinLength, or(onMap*g.extent(l, g.coordinates == pb.Coordinates_COORDINATES_DEGREES), l.speed*l.time))
			if !known(l.length) {
				return g.at(l).errorf("the link has no length, and no coordinates in a known unit give one; " +
					"if no link has a length, --length-unit names the unit of the coordinates")
			}
			g.count(assumed, "missing_length", "links without a length, measured on the map or by other columns", g.at(l))
		}
		if !(l.speed > 0) && l.time > 0 {
			l.speed = l.length / l.time
		}
	}
	return nil
}
