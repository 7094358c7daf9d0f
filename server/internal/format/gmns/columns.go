package gmns

import (
	"math"
	"slices"
	"strings"

	"github.com/linkwave/linkwave/internal/files/table"
	"github.com/linkwave/linkwave/server/internal/format/draft"
)

var (
	fromNames = strings.Fields("from_node_id from_node a_node start_node init_node source u from a")
	toNames   = strings.Fields("to_node_id to_node b_node end_node term_node target v to b")

	capacityNames = strings.Fields("capacity lane_capacity lane_cap capacity_per_lane capacity_vph capacity_vphpl capacity_veh_h " +
		"capacity_veh_h_lane lane_capacity_in_vhc_per_hour capacity_in_vhc_per_hour_per_lane cap")
	linkCapacityNames = strings.Fields("vdf_cap1 vdf_cap link_capacity total_capacity link_cap")
	laneNames         = strings.Fields("lanes number_of_lanes num_lanes n_lanes lane_count")
	lengthNames       = strings.Fields("length distance")
	speedNames        = strings.Fields("free_speed speed speed_limit free_flow_speed ff_speed ffs max_speed")
	timeNames         = strings.Fields("vdf_fftt vdf_fftt1 free_flow_time free_flow_travel_time fftt fft ff_time")
)

// A measure is a column of lengths, speeds or times.
type measure struct {
	*draft.Quantity
	column, twin table.Column
	unit         draft.Claim // where the column's name holds one
	twinUnit     draft.Unit
	cellUnit     draft.Unit // the last that a cell named
}

// findMeasure finds the column of a plain name, and one whose name ends in a unit.
// With both, the second is a twin that shows the unit of the first.
func findMeasure(t *table.Table, q *draft.Quantity, names ...string) *measure {
	m := &measure{Quantity: q, column: t.Column(names...), twin: table.Absent}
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

// read returns a cell's bare number, or else its value in SI if it names its unit.
// The other is NaN.
func (m *measure) read(row table.Row, t *table.Table, c table.Column) (bare, si float64) {
	value, name, given := row.Measure(c)
	if !given || name == "" {
		return draft.Amount(row, t, c), math.NaN()
	}
	u, known := m.Parse(name)
	if !known || value < 0 || value > draft.Largest {
		row.Fail("%.60s %.40q is not a %s in a known unit", t.Header[c], row.Text(c), m.Name)
	}
	m.cellUnit = u
	return math.NaN(), value * u.SI
}

// A side is the columns of one direction's values.
type side struct{ speed, time, capacity, lanes, toll table.Column }

// findSide finds columns such as speed_ab or AB_SPEED, as AequilibraE and TransCAD name them.
func findSide(t *table.Table, mark string) side {
	find := func(names ...string) table.Column {
		var marked []string
		for _, name := range names {
			marked = append(marked, name+"_"+mark, mark+"_"+name)
		}
		return wholeName(t, marked)
	}
	return side{
		find(speedNames...), amounts(t, find(append(slices.Clone(timeNames), "travel_time", "time")...)),
		find(capacityNames...), find(laneNames...), amounts(t, find("toll")),
	}
}

func (s side) exists() bool { return max(s.speed, s.time, s.capacity, s.lanes) != table.Absent }

// linkColumns are those of link.csv.
type linkColumns struct {
	id, name, from, to, allowed, linkType table.Column
	geometry, geometryID, linkCapacity    table.Column
	labels                                []table.Column // that may name the road type
	length, speed, time                   *measure
	both, forward, backward               side
	classTolls                            []table.Column // by class
	direction                             directionColumns
}

func (g *reader) findLinkColumns(t *table.Table) *linkColumns {
	c := &linkColumns{
		id: t.Column("link_id", "road_link_id", "id", "edge_id"), name: t.Column("name"), from: t.Column(fromNames...), to: t.Column(toNames...),
		allowed: t.Column("allowed_uses", "allowed_use", "modes", "allowed_modes", "vdf_allowed_uses1"), linkType: t.Column("link_type"),
		geometry: t.Column("geometry", "wkt"), geometryID: t.Column("geometry_id", "link_geometry_id"),
		labels:       []table.Column{t.Column("facility_type"), t.Column("link_type_name"), t.Column("link_type"), t.Column("highway")},
		linkCapacity: amounts(t, t.Column(linkCapacityNames...)),
		length:       findMeasure(t, draft.Lengths, lengthNames...), speed: findMeasure(t, draft.Speeds, speedNames...),
		time:    findMeasure(t, draft.Times, timeNames...),
		forward: findSide(t, "ab"), backward: findSide(t, "ba"), direction: findDirection(t),
	}
	// Beside a speed, a travel time may as well be a result.
	if c.time.column == table.Absent && c.speed.column == table.Absent {
		c.time = findMeasure(t, draft.Times, "travel_time", "time")
	}
	c.both = side{c.speed.column, amounts(t, c.time.column), t.Column(capacityNames...), t.Column(laneNames...), amounts(t, t.Column("toll", "vdf_toll", "vdf_toll1"))}
	for _, m := range g.demand.Classes() {
		var names []string
		for _, name := range m.Names {
			names = append(names, "toll_"+name, "vdf_toll_"+name, "vdf_toll_"+name+"1", "toll_p1_"+name)
		}
		c.classTolls = append(c.classTolls, amounts(t, wholeName(t, names)))
	}
	return c
}

// wholeName finds a column whose meaning is in its ending, which a cut name would lack.
func wholeName(t *table.Table, names []string) table.Column {
	return t.Column(slices.DeleteFunc(names, func(name string) bool {
		return !slices.ContainsFunc(t.Header, func(heading string) bool { return table.Key(heading) == table.Key(name) })
	})...)
}
