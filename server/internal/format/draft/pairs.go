package draft

import (
	"slices"

	"github.com/linkwave/linkwave/internal/files/table"
)

var (
	originNodeNames      = []string{"o_node_id", "from_node_id", "origin_node_id", "origin_node"}
	destinationNodeNames = []string{"d_node_id", "to_node_id", "destination_node_id", "destination_node"}
	OriginNames          = []string{"o_zone_id", "from_zone_id", "orig_taz", "origin_zone_id", "origin", "o_zone", "o_taz", "orig", "from", "o"}
	DestinationNames     = []string{"d_zone_id", "to_zone_id", "dest_taz", "destination_zone_id", "destination", "d_zone", "d_taz", "dest", "to", "d"}
	VolumeNames          = []string{"volume", "total", "demand", "trips", "flow", "path_volume", "path_flow", "ton", "value", "number_of_trips"}
)

// ReadPairs reads a table of origins, destinations and volumes.
func (d *Draft) ReadPairs(f *File, class int) error {
	origins, destinations := slices.Concat(OriginNames, originNodeNames), slices.Concat(DestinationNames, destinationNodeNames)
	return d.WithTable(f, BytesPerRow, [][]string{origins, destinations, VolumeNames}, func(t *table.Table) {
		origin, destination, volume := t.Column(origins...), t.Column(destinations...), t.Column(VolumeNames...)
		placeOf := d.PlaceOfNode
		if t.Column(OriginNames...) != table.Absent && d.NamesZones(t, origin, destination) {
			placeOf = d.PlaceOfZone
		}
		d.NoteDepartureTimes(t)
		for row := range t.Rows() {
			at := Where{t.Name, row.Line}
			if trips := Amount(row, t, volume); Known(trips) {
				d.AddTrips(placeOf(ShortID(row, origin)), placeOf(ShortID(row, destination)), class, trips, at)
			} else {
				d.Count(LeftOut, "blank_volumes", "rows of demand with a blank volume", at)
			}
		}
	})
}

func (d *Draft) NoteDepartureTimes(t *table.Table) {
	if c := t.Column("time_period", "demand_period", "departure_time", "departure_time_in_min", "time_day"); c != table.Absent {
		d.Note(Warning, "departure_times", "%s: the column %.40s was not read, so all rows share one --period and --profile", t.Name, t.Header[c])
	}
}

// NamesZones decides whether a table's origins and destinations are zones or nodes.
func (d *Draft) NamesZones(t *table.Table, columns ...table.Column) bool {
	zones, nodes := 0, 0
	for row := range t.Rows() {
		for _, c := range columns {
			id := row.OptionalID(c)
			if _, ok := d.PlaceIndex[ZoneKey+id]; ok {
				zones++
			}
			if _, ok := d.NodeIndex[id]; ok {
				nodes++
			}
		}
	}
	// A few unknown zones do not turn the others into nodes that lie elsewhere.
	if zones > 0 && (nodes <= zones || 2*zones >= nodes && !d.zonesAreNodes()) {
		return true
	}
	if d.Format == "GMNS" {
		d.Note(Assumed, "demand_ids", "%s: origins and destinations were read as nodes, as not all of them are a node's zone_id", t.Name)
	}
	return false
}

// zonesAreNodes is true if nine zones in ten are the node of the same id.
func (d *Draft) zonesAreNodes() bool {
	others := 0
	for _, p := range d.Places {
		if p.IsZone {
			others++
		}
	}
	return 10*others <= len(d.Places)
}
