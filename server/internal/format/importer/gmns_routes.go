package importer

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/linkwave/linkwave/internal/files/table"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

var (
	linkListNames = []string{"link_ids", "link_id_sequence", "link_sequence", "links"}
	nodeListNames = []string{"node_ids", "node_sequence", "node_id_sequence", "nodes"}
	routeColumns  = [][]string{slices.Concat(linkListNames, nodeListNames)}
)

// A routeRow is a route before its volume and id are settled.
type routeRow struct {
	route
	pair  pairKey
	share float64
}

func (g *gmns) holdsRoutes(f *file) bool {
	if f.hasWord("route", "routes") && !f.hasWord("transit", "bus") {
		return true
	}
	_, err := table.Read(f.name, f.data[:min(len(f.data), 1<<16)], g.options.table(routeColumns))
	return err == nil || len(f.data) > 1<<16 && f.hasWord("path", "agent", "columns")
}

// A routeFinder turns lists of ids into links.
type routeFinder struct {
	*gmns
	between map[[2]int][]*link // lane groups included
	groups  map[int][]*link    // by road
}

func (g *gmns) readRoutes(files folder) error {
	finder := routeFinder{g, map[[2]int][]*link{}, map[int][]*link{}}
	for _, l := range g.links {
		if ends := [2]int{l.from, l.to}; len(files) > 0 {
			finder.between[ends] = append(finder.between[ends], l)
			finder.groups[l.road] = append(finder.groups[l.road], l)
		}
	}
	var rows []routeRow
	for _, f := range files {
		if err := g.budget.Reserve(24 * int64(len(f.data))); err != nil {
			return err
		}
		if err := g.withTable(f, bytesPerLink, routeColumns, func(t *table.Table) { rows = append(rows, finder.read(t)...) }); err != nil {
			return err
		}
	}
	g.settleRoutes(rows)
	return nil
}

func (f routeFinder) read(t *table.Table) (rows []routeRow) {
	id, mode := t.Column("route_id", "path_id", "agent_id"), t.Column("mode", "mode_type", "agent_type")
	links, nodes := t.Column(linkListNames...), t.Column(nodeListNames...)
	volume, share := t.Column(volumeNames...), t.Column("prob", "share")
	origin, destination := t.Column(originNames...), t.Column(destinationNames...)
	placeOf := f.placeOfNode
	if origin != table.Absent && f.namesZones(t, origin, destination) {
		placeOf = f.placeOfZone
	}
	f.noteDepartureTimes(t)
	for row := range t.Rows() {
		r := routeRow{route: route{id: clip(row.OptionalID(id)), at: where{t.Name, row.Line}, volume: amount(row, t, volume)}, share: amount(row, t, share)}
		r.class = max(0, slices.IndexFunc(f.classes, func(c *pb.VehicleClass) bool { return strings.EqualFold(c.Id, row.Text(mode)) }))
		r.links, r.fault = f.find(f.split(row.Text(links), f.isLink), f.split(row.Text(nodes), f.isNode))
		r.pair = pairKey{-1, -1, r.class}
		if o, d := row.OptionalID(origin), row.OptionalID(destination); o != "" && d != "" {
			r.pair.origin, r.pair.destination = placeOf(o), placeOf(d)
		} else if r.fault == "" {
			r.pair.origin, r.pair.destination = f.placeAt(r.links[0].from), f.placeAt(r.links[len(r.links)-1].to)
		}
		rows = append(rows, r)
	}
	return rows
}

// placeAt returns a node's zone, or else the node.
func (g *gmns) placeAt(node int) int {
	if i, ok := g.placeIndex[zoneKey+g.nodes[node].zone]; ok && g.places[i].holds(node) {
		return i
	}
	return g.placeOfNode(g.nodes[node].id)
}

func (f routeFinder) isLink(id string) bool { _, ok := f.byID[id]; return ok }
func (f routeFinder) isNode(id string) bool { _, ok := f.nodeIndex[id]; return ok }

// split parts a list at semicolons. Ids may hold spaces and commas, so those part it
// only where the whole is no id.
func (routeFinder) split(cell string, exists func(string) bool) []string {
	var ids []string
	for part := range strings.SplitSeq(strings.Trim(cell, "[]"), ";") {
		if part = table.CleanID(strings.TrimSpace(part)); exists(part) {
			ids = append(ids, part)
			continue
		}
		for id := range strings.FieldsFuncSeq(part, func(r rune) bool { return unicode.IsSpace(r) || r == ',' || r == '|' }) {
			ids = append(ids, table.CleanID(id))
		}
	}
	return ids
}

// Faults of a route, which complete "routes that ...".
const (
	unknownStep = "name a link or node that is not in the scenario, or have a gap"
	bannedStep  = "take a banned turn or pass through a centroid"
	noStep      = "have no links"
)

// find follows the links, or failing that the nodes.
func (f routeFinder) find(linkIDs, nodeIDs []string) (links []*link, fault string) {
	if len(linkIDs) == 0 && len(nodeIDs) < 2 {
		return nil, noStep
	}
	if links = f.byLinks(linkIDs, nodeIDs); links == nil {
		links = f.byNodes(nodeIDs)
	}
	if links == nil {
		return nil, unknownStep
	}
	for i, next := range links[1:] {
		groups := f.groups[links[i].road]
		j := slices.IndexFunc(groups, func(l *link) bool { return l.mayEnter(next) })
		if j < 0 || f.nodes[next.from].noThrough {
			return nil, bannedStep
		}
		links[i] = groups[j]
	}
	last := &links[len(links)-1]
	*last = f.groups[(*last).road][0]
	return links, ""
}

// byLinks tries each link of the first id, as both directions may share it.
func (f routeFinder) byLinks(ids, nodeIDs []string) []*link {
	if len(ids) == 0 {
		return nil
	}
	few := func(id string) []*link { return f.byID[id][:min(len(f.byID[id]), mostLinksOfAnID)] }
	for _, start := range few(ids[0]) {
		if len(nodeIDs) > 0 && len(few(ids[0])) > 1 && f.nodes[start.from].id != nodeIDs[0] {
			continue
		}
		links := []*link{start}
		for _, id := range ids[1:] {
			i := slices.IndexFunc(few(id), func(l *link) bool { return l.from == links[len(links)-1].to })
			if i < 0 {
				break
			}
			links = append(links, f.byID[id][i])
		}
		if len(links) == len(ids) {
			return links
		}
	}
	return nil
}

// byNodes takes the quickest of parallel links.
func (f routeFinder) byNodes(ids []string) (links []*link) {
	for i := 1; i < len(ids); i++ {
		choices := f.between[[2]int{f.nodeIndex[ids[i-1]], f.nodeIndex[ids[i]]}]
		if len(choices) == 0 || !f.isNode(ids[i-1]) || !f.isNode(ids[i]) {
			return nil
		}
		links = append(links, slices.MinFunc(choices[:min(len(choices), mostLinksOfAnID)], func(a, b *link) int {
			return cmp.Compare(a.freeTime(), b.freeTime())
		}))
	}
	return links
}

// settleRoutes lets routes with volumes stand in place of their pair's demand.
// A blank volume is the route's share of that demand, or none.
func (g *gmns) settleRoutes(rows []routeRow) {
	served := map[pairKey]bool{}
	for i := range rows {
		r := &rows[i]
		if at, ok := g.pairIndex[r.pair]; ok && !known(r.volume) {
			r.volume = r.share * g.pairs[at].volume
		}
		if !known(r.volume) {
			g.count(assumed, "blank_route_volumes", "routes with a blank volume, kept without departures", r.at)
		}
		served[r.pair] = served[r.pair] || known(r.volume) && r.fault == ""
	}
	ids, uses := names{}, map[string]int{}
	for _, r := range rows {
		uses[r.id]++
	}
	ownIDs := len(uses) == len(rows) && uses[""] == 0
	ofPair := map[pairKey]int{}
	for _, r := range rows {
		if r.volume = or(r.volume, 0); r.fault != "" {
			if _, inTable := g.pairIndex[r.pair]; inTable && !served[r.pair] {
				r.volume = 0 // the table's trips stand
			}
			topic := map[string]string{unknownStep: "broken_routes", bannedStep: "banned_routes", noStep: "empty_routes"}[r.fault]
			g.dropTrips(topic, "routes that "+r.fault, r.at, r.volume)
			continue
		}
		r.origin, r.destination = g.zoneAt(r.pair.origin, r.links[0].from), g.zoneAt(r.pair.destination, r.links[len(r.links)-1].to)
		if !ownIDs {
			ofPair[r.pair]++
			r.id = fmt.Sprintf("%s-%s-%s", cmp.Or(r.origin, g.nodes[r.links[0].from].id),
				cmp.Or(r.destination, g.nodes[r.links[len(r.links)-1].to].id), cmp.Or(r.id, fmt.Sprint(ofPair[r.pair])))
			g.count(repaired, "route_ids", "routes without an id of their own, named ORIGIN-DESTINATION-ID", r.at)
		}
		r.id = ids.claim(r.id)
		g.routes = append(g.routes, r.route)
	}
	g.pairs = slices.DeleteFunc(g.pairs, func(p pair) bool {
		if served[p.pairKey] {
			g.count(assumed, "routed_pairs", "pairs whose routes' volumes stand in place of the demand table's", p.at)
		}
		return served[p.pairKey]
	})
}

// zoneAt returns the id of a place if it is a zone that holds the node.
func (g *gmns) zoneAt(place, node int) string {
	if place >= 0 && g.places[place].isZone && g.places[place].holds(node) {
		return g.places[place].id
	}
	return ""
}
