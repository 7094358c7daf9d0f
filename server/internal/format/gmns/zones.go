package gmns

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/linkwave/linkwave/internal/files/table"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/format/draft"
)

// A zoning is the nodes of each zone, with the zones in the order of the files.
type zoning struct {
	ids     []string
	members map[string][]int
}

func (z *zoning) add(zone string, nodes ...int) {
	if z.members[zone] == nil && len(nodes) > 0 {
		z.ids = append(z.ids, zone)
	}
	z.members[zone] = append(z.members[zone], nodes...)
}

// findZones makes a place of each zone. Its centroids stand for it if it has any,
// and otherwise all nodes that lie in it.
func (g *reader) findZones() error {
	z, demanded := &zoning{members: map[string][]int{}}, g.demand.IDs()
	for _, i := range g.UsedNodes() {
		if zone := g.Nodes[i].Zone; zone != "" {
			z.add(zone, i)
		}
	}
	for _, none := range []string{"0", "-1"} {
		if g.meansNone(z, none, demanded[none]) {
			z.ids = slices.DeleteFunc(z.ids, func(zone string) bool { return zone == none })
			delete(z.members, none)
		}
	}
	if err := g.readZoneTable(z, demanded); err != nil {
		return err
	}
	named := 0
	for _, zone := range z.ids {
		if slices.ContainsFunc(z.members[zone], func(i int) bool { return g.Nodes[i].ID == zone }) {
			named++
		}
	}
	for _, zone := range z.ids {
		nodes := slices.DeleteFunc(slices.Clone(z.members[zone]), func(i int) bool {
			n := g.Nodes[i]
			return !n.Centroid && (10*named < 9*len(z.ids) || n.ID != zone || n.Zone != zone)
		})
		if len(nodes) == 0 {
			nodes = z.members[zone]
		}
		g.AddZone(zone, nodes)
	}
	return nil
}

// meansNone decides whether the zone 0 or -1 marks the nodes outside all zones. It does
// unless the demand uses it, and even then if it is on far more nodes than any other.
func (g *reader) meansNone(z *zoning, zone string, demanded bool) bool {
	nodes := z.members[zone]
	hasNamesake := slices.ContainsFunc(nodes, func(i int) bool { return g.Nodes[i].ID == zone || g.Nodes[i].Centroid })
	if !demanded {
		return len(nodes) != 1 || !hasNamesake || zone != "0"
	}
	widest := 0
	for other, members := range z.members {
		if other != zone {
			widest = max(widest, len(members))
		}
	}
	switch {
	case hasNamesake || len(nodes) <= max(1, 2*widest):
		return false
	case len(nodes) <= 10*widest:
		g.Note(draft.Warning, "zone_zero", "the demand uses zone %s, so its %d nodes were taken for a zone, not for nodes without one", zone, len(nodes))
		return false
	}
	g.Note(draft.Warning, "zone_zero", "the demand uses zone %s, but that is on %d nodes, so it was taken to mean no zone", zone, len(nodes))
	return true
}

var (
	zoneIDNames   = []string{"zone_id", "zone", "taz", "taz_id", "id"}
	zoneNodeNames = strings.Fields("activity_nodes activity_node_vector access_node_vector access_nodes node_ids nodes node_id centroid_node_id centroid_node centroid_id")
)

// readZoneTable places the zones that node.csv does not: at the nodes that zone.csv
// lists, or for a zone with trips, by its outline or its centre.
func (g *reader) readZoneTable(z *zoning, demanded map[string]bool) error {
	f := draft.First(g.Folder.Tables("activity_location", "zone").Nearest())
	if f == nil || f.IsEmpty() {
		return nil
	}
	inNodes, used, needed := maps.Clone(z.members), g.UsedNodes(), false
	for zone := range demanded {
		needed = needed || inNodes[zone] == nil
	}
	var spent error
	err := g.WithTable(f, draft.BytesPerRow, [][]string{zoneIDNames}, func(t *table.Table) {
		id, list, outline := t.Column(zoneIDNames...), t.Column(zoneNodeNames...), t.Column("boundary", "geometry", "wkt")
		x, y := t.Column(slices.Concat(draft.XNames, []string{"centroid_x"})...), t.Column(slices.Concat(draft.YNames, []string{"centroid_y"})...)
		for row := range t.Rows() {
			zone, at := draft.Clip(row.OptionalID(id)), draft.RowAt(t, row)
			listed := g.listedNodes(row.Text(list), at)
			switch {
			case inNodes[zone] != nil:
				if slices.ContainsFunc(listed, func(i int) bool { return g.Nodes[i].Zone != zone }) {
					g.Count(draft.Warning, "zone_conflict", "zones that the table of nodes puts at other nodes, which were kept", at)
				}
			case listed != nil:
				z.add(zone, listed...)
			case demanded[zone] && spent == nil:
				shape := parseWKT(row.Text(outline), "POLYGON")
				if spent = g.Budget.Spend(float64(len(used) * (20 + 2*len(shape)))); spent == nil {
					z.add(zone, g.nodesOnMap(used, shape, position(row, x, y, t.Column("centroid", "geometry", "wkt")), at)...)
				}
			}
		}
	})
	if err != nil && !needed {
		return g.Dispense(f, err)
	}
	return cmp.Or(err, spent)
}

func (g *reader) listedNodes(cell string, at draft.Where) (nodes []int) {
	for _, id := range splitIDs(cell, g.isNode) {
		if i, ok := g.NodeIndex[id]; ok {
			nodes = append(nodes, i)
		} else if id != "" {
			g.Count(draft.Warning, "unknown_zone_nodes", "nodes of zones that are not in the network", at)
		}
	}
	return nodes
}

// nodesOnMap returns the nodes inside an outline, or else the one nearest a centre.
func (g *reader) nodesOnMap(used []int, outline []draft.Point, centre *draft.Point, at draft.Where) (nodes []int) {
	nearest, least := -1, math.Inf(1)
	for _, i := range used {
		p := g.Nodes[i].Position
		if p == nil {
			continue
		}
		if encloses(outline, *p) {
			nodes = append(nodes, i)
		}
		if centre == nil {
			continue
		}
		east := p.X - centre.X
		if g.Coordinates == pb.Coordinates_COORDINATES_DEGREES {
			east *= math.Cos(p.Y * math.Pi / 180)
		}
		if distance := math.Hypot(east, p.Y-centre.Y); distance < least {
			nearest, least = i, distance
		}
	}
	switch {
	case nodes != nil:
		g.Count(draft.Assumed, "zone_outlines", "zones made of the nodes inside their outlines", at)
	case nearest >= 0:
		g.Count(draft.Warning, "zone_centres", "zones that name no node, put at the one nearest their centre", at)
		nodes = []int{nearest}
	}
	return nodes
}

// closeCentroids keeps routes from cutting through nodes typed as centroids, and
// through places that only connectors touch.
func (g *reader) closeCentroids() {
	onRoad := make([]bool, len(g.Nodes))
	for _, l := range g.Links {
		if !l.IsConnector() {
			onRoad[l.From], onRoad[l.To] = true, true
		}
	}
	for _, p := range g.Places {
		for _, i := range p.Nodes {
			g.Nodes[i].Centroid = g.Nodes[i].Centroid || !onRoad[i]
		}
	}
	// Centroids that join each other are junctions, whatever they are called.
	balance := 0
	for _, l := range g.Links {
		if from, to := g.Nodes[l.From].Centroid, g.Nodes[l.To].Centroid; from && to {
			balance--
		} else if from || to {
			balance++
		}
	}
	for i := range g.Nodes {
		g.Nodes[i].NoThrough = g.Nodes[i].Centroid && balance > 0
	}
	g.ApplyCentroidRule()
}
