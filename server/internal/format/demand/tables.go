package demand

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/linkwave/linkwave/internal/files/table"
	"github.com/linkwave/linkwave/server/internal/format/draft"
)

var (
	originZones      = strings.Fields("o_zone_id from_zone_id orig_taz origin_zone_id o_zone o_taz origin_zone from_zone origin_taz from_taz orig_zone")
	destinationZones = strings.Fields("d_zone_id to_zone_id dest_taz destination_zone_id d_zone d_taz destination_zone to_zone destination_taz to_taz dest_zone")
	origins          = strings.Fields("origin orig from o origin_id o_id source")
	destinations     = strings.Fields("destination dest to d destination_id dest_id d_id target")
	originNodes      = strings.Fields("o_node_id from_node_id origin_node_id origin_node o_node from_node")
	destinationNodes = strings.Fields("d_node_id to_node_id destination_node_id destination_node d_node to_node")
	allOrigins       = slices.Concat(originZones, origins, originNodes)
	allDestinations  = slices.Concat(destinationZones, destinations, destinationNodes)

	modeNames = strings.Fields("mode mode_type agent_type vehicle_type vehicle_class veh_type user_class class demand_type travel_mode")
	caseNames = strings.Fields("year scenario scenario_id scenario_index")

	vehicleIDNames = strings.Fields("agent_id vehicle_id veh_id trip_id")
	linkListNames  = strings.Fields("link_ids link_id_sequence link_sequence links path_link_sequence")
	nodeListNames  = strings.Fields("node_ids node_sequence node_id_sequence nodes path_node_sequence")
	routeNames     = slices.Concat(linkListNames, nodeListNames)
)

// Read reads a source. After a fault the demand holds none of its rows.
func (x *Demand) Read(source Source) error {
	d, f := x.draft, &file{Source: source, routes: x.HoldsRoutes(source.File)}
	f.Factor = cmp.Or(f.Factor, 1)
	required := [][]string{allOrigins, allDestinations}
	if f.routes {
		required = [][]string{routeNames}
		if err := d.Budget.Reserve(24 * int64(len(f.File.Data))); err != nil {
			return err
		}
	}
	classes := len(x.classes)
	var err error
	if matrix := x.asMatrix(f); matrix != nil {
		err = x.readMatrix(f, matrix)
	} else {
		var inner error
		err = d.WithTable(f.File, draft.BytesPerRow, required, func(t *table.Table) { inner = x.readList(f, t) })
		err = cmp.Or(err, inner)
	}
	if err != nil {
		x.dropClasses(classes)
		return err
	}
	hasVolumes := slices.ContainsFunc(f.rows, func(r row) bool { return draft.Known(r.volume) })
	if !f.routes && len(f.rows) > 0 && !hasVolumes {
		return f.at(&f.rows[0]).Errorf("every volume is blank; --generate-pairs makes other demand")
	}
	// Routes alone are no demand, unless an unread column may hold their volumes.
	d.HasDemand = d.HasDemand || !f.routes || hasVolumes || f.differing != nil
	x.files = append(x.files, f)
	return nil
}

func (f *file) endColumns(t *table.Table) (origin, destination table.Column) {
	for _, names := range []struct {
		kind                  idKind
		origins, destinations []string
	}{{zoneIDs, originZones, destinationZones}, {zonesOrNodes, origins, destinations}, {nodeIDs, originNodes, destinationNodes}} {
		origin, destination = t.Column(names.origins...), t.Column(names.destinations...)
		if origin != table.Absent && destination != table.Absent {
			f.ids = names.kind
			return origin, destination
		}
	}
	return t.Column(allOrigins...), t.Column(allDestinations...)
}

// readList reads a table with a row for each pair, vehicle or route.
func (x *Demand) readList(f *file, t *table.Table) error {
	origin, destination := f.endColumns(t)
	mode, variant, vehicleID := t.Column(modeNames...), t.Column(caseNames...), t.Column(vehicleIDNames...)
	links, nodes := t.Column(linkListNames...), t.Column(nodeListNames...)
	routeID, share := t.Column("route_id", "path_id", "agent_id"), t.Column("prob", "share")
	volumes, times := x.volumeColumns(t), findTimes(t, f.routes)
	if volumes == nil && !f.routes && max(times.start, mode, variant) == table.Absent {
		volumes = x.onlyOtherColumn(t, origin, destination)
	}
	if volumes == nil {
		volumes = []volumeColumn{{Column: table.Absent}}
		f.vehicles = times.isDeparture || vehicleID != table.Absent && (!f.routes || times.start != table.Absent)
		if !f.vehicles && !f.routes {
			return draft.Where{File: t.Name}.Errorf("the header needs a column volume, or departure_time if each row is one vehicle, but has %.200q",
				strings.Join(t.Header, ", "))
		}
	}
	var stamps []stamp // by row
	var firstCase string
	for cells := range t.Rows() {
		r := row{line: cells.Line}
		if isTotal(cells.Text(origin)) && cells.Text(destination) == "" {
			x.draft.Count(draft.LeftOut, "total_rows", "rows of totals", f.at(&r))
			continue
		}
		if f.routes {
			r.origin, r.destination = draft.Clip(cells.OptionalID(origin)), draft.Clip(cells.OptionalID(destination))
			r.route = &routeCells{draft.Clip(cells.OptionalID(routeID)), cells.Text(links), cells.Text(nodes), draft.Amount(cells, t, share)}
		} else {
			r.origin, r.destination = draft.ShortID(cells, origin), draft.ShortID(cells, destination)
		}
		firstCase = cmp.Or(firstCase, cells.OptionalID(variant))
		r.otherCase = cmp.Or(cells.OptionalID(variant), firstCase) != firstCase
		for _, c := range volumes {
			r.volume = f.Factor * draft.Amount(cells, t, c.Column)
			if f.vehicles {
				r.volume = f.Factor
			}
			r.mode = x.mode(cmp.Or(c.mode, draft.Clip(cells.OptionalID(mode)), f.Mode), f.at(&r))
			if r.mode == nil {
				cells.Fail("the demand has over %d modes", MostModes)
			}
			f.rows = append(f.rows, r)
			if c.time != "" || times.start != table.Absent {
				stamps = append(stamps, stamp{cmp.Or(c.time, cells.OptionalID(times.start)), cells.OptionalID(times.end)})
			} else if len(volumes) > 1 {
				stamps = append(stamps, stamp{})
			}
		}
		if err := x.draft.Budget.Reserve(int64(len(volumes)-1) * draft.BytesPerRow); err != nil {
			return err
		}
	}
	if t.Err() != nil {
		return nil
	}
	if f.vehicles {
		x.draft.Note(draft.Assumed, "single_vehicles", "%s has no column of volumes, so each row is one vehicle", t.Name)
	}
	for _, u := range t.Unread() {
		if u.Varies && u.Column != vehicleID {
			f.differing = append(f.differing, fmt.Sprintf("%.60s", u.Name))
		}
	}
	times.instants = f.vehicles || vehicleID != table.Absent && times.isDeparture
	f.vehicles = f.vehicles || times.instants
	if err := x.setDepartures(f, times, stamps); err != nil {
		return err
	}
	if c := volumes[0]; c.Column != table.Absent {
		x.applyRate(f, c, t.Header[c.Column])
	}
	return nil
}
