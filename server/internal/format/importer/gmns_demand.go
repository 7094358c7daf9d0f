package importer

import (
	"slices"

	"github.com/linkwave/linkwave/internal/files/table"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

var (
	originNodeNames      = []string{"o_node_id", "from_node_id", "origin_node_id", "origin_node"}
	destinationNodeNames = []string{"d_node_id", "to_node_id", "destination_node_id", "destination_node"}
	originNames          = []string{"o_zone_id", "from_zone_id", "orig_taz", "origin_zone_id", "origin", "o_zone", "o_taz", "orig", "from", "o"}
	destinationNames     = []string{"d_zone_id", "to_zone_id", "dest_taz", "destination_zone_id", "destination", "d_zone", "d_taz", "dest", "to", "d"}
	volumeNames          = []string{"volume", "total", "demand", "trips", "flow", "path_volume", "path_flow", "ton", "value", "number_of_trips"}
)

func (g *gmns) readDemand() error {
	g.findZones()
	if g.options.GeneratePairs > 0 {
		g.closeCentroids()
		return nil
	}
	chosen, err := g.demandFiles()
	if err != nil {
		return err
	}
	modes, err := g.readModes()
	if err != nil {
		return err
	}
	if chosen == nil {
		chosen = g.findDemand(modes)
	}
	routeFiles := chosen.filter(g.holdsRoutes)
	for _, f := range chosen {
		if !slices.Contains(routeFiles, f) {
			if err := g.readPairs(f, max(0, slices.Index(modes, f))); err != nil {
				return err
			}
		}
	}
	g.closeCentroids()
	return g.readRoutes(routeFiles)
}

func (g *gmns) findDemand(modes folder) folder {
	found := modes.filter(func(f *file) bool { return f != nil })
	if len(found) == 0 {
		found = g.folder.tables("demand", "od", "od_demand", "trips")
		if len(found) == 0 || found[0].stem != "demand" {
			found = g.folder.filter(func(f *file) bool {
				return slices.Contains(found, f) || f.isTable() && f.hasWord("demand") && !f.hasWord("period", "list", "type")
			})
		}
		found = g.oneOf(found)
	}
	routes := g.folder.tables("route_assignment", "route", "path", "path_flow", "columns", "agent")
	return append(found, g.oneOf(routes.filter(g.holdsRoutes))...)
}

// readModes makes vehicle classes of mode_type.csv, and returns each one's demand file.
func (g *gmns) readModes() (files folder, err error) {
	err = g.optionalTable("mode_type", [][]string{{"mode_type", "name"}}, func(t *table.Table) {
		id, pce, demand := t.Column("mode_type", "name"), t.Column("pce"), t.Column("demand_file")
		ids := names{}
		for row := range t.Rows() {
			if row.Line > mostFiles {
				row.Fail("the table may have %d lines", mostFiles)
			}
			f := g.folder.named(row.Text(demand))
			if typeOf(row.Text(id)) != footpath && f != nil && !slices.Contains(files, f) {
				class := &pb.VehicleClass{Id: ids.claim(shortID(row, id)), Pce: or(amount(row, t, pce), 1)}
				if class.Pce < 0.01 {
					row.Fail("pce must be at least 0.01, not %g", class.Pce)
				}
				files, g.classes = append(files, f), append(g.classes, class)
			}
		}
	})
	if len(g.classes) == 1 && g.classes[0].Pce == 1 {
		g.classes = nil
	} else if len(g.classes) > 1 {
		g.note(assumed, "vehicle_classes", "the %d modes of mode_type.csv became vehicle classes, which may all use the same links", len(g.classes))
	}
	return files, err
}

// findZones makes a place of each zone. Its centroids stand for it if it has any,
// and otherwise all nodes that lie in it.
func (g *gmns) findZones() {
	members := map[string][]int{}
	var zones []string
	for _, i := range g.usedNodes() {
		if zone := g.nodes[i].zone; zone != "" {
			if members[zone] == nil {
				zones = append(zones, zone)
			}
			members[zone] = append(members[zone], i)
		}
	}
	namesake := func(i int) bool { return g.nodes[i].id == g.nodes[i].zone }
	// Zones 0 and -1 mean none, unless they look like any other.
	zones = slices.DeleteFunc(zones, func(zone string) bool {
		return zone == "-1" || zone == "0" && (len(members[zone]) > 1 || !namesake(members[zone][0]))
	})
	named := 0
	for _, zone := range zones {
		if slices.ContainsFunc(members[zone], namesake) {
			named++
		}
	}
	ids := names{}
	for id := range g.nodeIndex {
		ids[id] = 1
	}
	for _, zone := range zones {
		nodes := slices.DeleteFunc(slices.Clone(members[zone]), func(i int) bool {
			return !g.nodes[i].centroid && (10*named < 9*len(zones) || !namesake(i))
		})
		if len(nodes) == 0 {
			nodes = members[zone]
		}
		if len(nodes) == 1 && namesake(nodes[0]) {
			g.placeIndex[zoneKey+zone] = g.placeOfNode(zone)
			continue
		}
		id := zone
		if ids[id] > 0 {
			id = "zone_" + zone
		}
		g.placeIndex[zoneKey+zone] = len(g.places)
		g.places = append(g.places, place{id: ids.claim(id), nodes: nodes, isZone: true})
	}
}

// readPairs reads a table of origins, destinations and volumes.
func (im *importer) readPairs(f *file, class int) error {
	origins, destinations := slices.Concat(originNames, originNodeNames), slices.Concat(destinationNames, destinationNodeNames)
	return im.withTable(f, bytesPerRow, [][]string{origins, destinations, volumeNames}, func(t *table.Table) {
		origin, destination, volume := t.Column(origins...), t.Column(destinations...), t.Column(volumeNames...)
		placeOf := im.placeOfNode
		if t.Column(originNames...) != table.Absent && im.namesZones(t, origin, destination) {
			placeOf = im.placeOfZone
		}
		im.noteDepartureTimes(t)
		for row := range t.Rows() {
			at := where{t.Name, row.Line}
			if trips := amount(row, t, volume); known(trips) {
				im.addTrips(placeOf(shortID(row, origin)), placeOf(shortID(row, destination)), class, trips, at)
			} else {
				im.count(leftOut, "blank_volumes", "rows of demand with a blank volume", at)
			}
		}
	})
}

func (im *importer) noteDepartureTimes(t *table.Table) {
	if c := t.Column("time_period", "demand_period", "departure_time", "departure_time_in_min", "time_day"); c != table.Absent {
		im.note(warning, "departure_times", "%s: the column %.40s was not read, so all rows share one --period and --profile", t.Name, t.Header[c])
	}
}

// namesZones decides whether a table's origins and destinations are zones or nodes.
func (im *importer) namesZones(t *table.Table, columns ...table.Column) bool {
	zones, nodes := 0, 0
	for row := range t.Rows() {
		for _, c := range columns {
			id := row.OptionalID(c)
			if _, ok := im.placeIndex[zoneKey+id]; ok {
				zones++
			}
			if _, ok := im.nodeIndex[id]; ok {
				nodes++
			}
		}
	}
	// A few unknown zones do not turn the others into nodes that lie elsewhere.
	if zones > 0 && (nodes <= zones || 2*zones >= nodes && !im.zonesAreNodes()) {
		return true
	}
	if im.format == "GMNS" {
		im.note(assumed, "demand_ids", "%s: origins and destinations were read as nodes, as not all of them are a node's zone_id", t.Name)
	}
	return false
}

// zonesAreNodes is true if nine zones in ten are the node of the same id.
func (im *importer) zonesAreNodes() bool {
	others := 0
	for _, p := range im.places {
		if p.isZone {
			others++
		}
	}
	return 10*others <= len(im.places)
}
