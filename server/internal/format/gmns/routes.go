package gmns

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/linkwave/linkwave/internal/files/table"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/format/draft"
)

var (
	linkListNames = []string{"link_ids", "link_id_sequence", "link_sequence", "links"}
	nodeListNames = []string{"node_ids", "node_sequence", "node_id_sequence", "nodes"}
	routeColumns  = [][]string{slices.Concat(linkListNames, nodeListNames)}
)

// A routeRow is a route before its volume and id are settled.
type routeRow struct {
	draft.Route
	pair  draft.PairKey
	share float64
}

func (g *reader) holdsRoutes(f *draft.File) bool {
	if f.HasWord("route", "routes") && !f.HasWord("transit", "bus") {
		return true
	}
	_, err := table.Read(f.Name, f.Data[:min(len(f.Data), 1<<16)], g.Options.Table(routeColumns))
	return err == nil || len(f.Data) > 1<<16 && f.HasWord("path", "agent", "columns")
}

// A routeFinder turns lists of ids into links.
type routeFinder struct {
	*reader
	between map[[2]int][]*draft.Link // lane groups included
	groups  map[int][]*draft.Link    // by road
}

func (g *reader) readRoutes(files draft.Folder) error {
	finder := routeFinder{g, map[[2]int][]*draft.Link{}, map[int][]*draft.Link{}}
	for _, l := range g.Links {
		if ends := [2]int{l.From, l.To}; len(files) > 0 {
			finder.between[ends] = append(finder.between[ends], l)
			finder.groups[l.Road] = append(finder.groups[l.Road], l)
		}
	}
	var rows []routeRow
	for _, f := range files {
		if err := g.Budget.Reserve(24 * int64(len(f.Data))); err != nil {
			return err
		}
		if err := g.WithTable(f, draft.BytesPerLink, routeColumns, func(t *table.Table) { rows = append(rows, finder.read(t)...) }); err != nil {
			return err
		}
	}
	g.settleRoutes(rows)
	return nil
}

func (f routeFinder) read(t *table.Table) (rows []routeRow) {
	id, mode := t.Column("route_id", "path_id", "agent_id"), t.Column("mode", "mode_type", "agent_type")
	links, nodes := t.Column(linkListNames...), t.Column(nodeListNames...)
	volume, share := t.Column(draft.VolumeNames...), t.Column("prob", "share")
	origin, destination := t.Column(draft.OriginNames...), t.Column(draft.DestinationNames...)
	placeOf := f.PlaceOfNode
	if origin != table.Absent && f.NamesZones(t, origin, destination) {
		placeOf = f.PlaceOfZone
	}
	f.NoteDepartureTimes(t)
	for row := range t.Rows() {
		r := routeRow{Route: draft.Route{ID: draft.Clip(row.OptionalID(id)), At: draft.RowAt(t, row), Volume: draft.Amount(row, t, volume)}, share: draft.Amount(row, t, share)}
		r.Class = max(0, slices.IndexFunc(f.Classes, func(c *pb.VehicleClass) bool { return strings.EqualFold(c.Id, row.Text(mode)) }))
		r.Links, r.Fault = f.find(f.split(row.Text(links), f.isLink), f.split(row.Text(nodes), f.isNode))
		r.pair = draft.PairKey{Origin: -1, Destination: -1, Class: r.Class}
		if o, d := row.OptionalID(origin), row.OptionalID(destination); o != "" && d != "" {
			r.pair.Origin, r.pair.Destination = placeOf(o), placeOf(d)
		} else if r.Fault == "" {
			r.pair.Origin, r.pair.Destination = f.placeAt(r.Links[0].From), f.placeAt(r.Links[len(r.Links)-1].To)
		}
		rows = append(rows, r)
	}
	return rows
}

// placeAt returns a node's zone, or else the node.
func (g *reader) placeAt(node int) int {
	if i, ok := g.PlaceIndex[draft.ZoneKey+g.Nodes[node].Zone]; ok && g.Places[i].Holds(node) {
		return i
	}
	return g.PlaceOfNode(g.Nodes[node].ID)
}

func (f routeFinder) isLink(id string) bool { _, ok := f.byID[id]; return ok }
func (f routeFinder) isNode(id string) bool { _, ok := f.NodeIndex[id]; return ok }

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
func (f routeFinder) find(linkIDs, nodeIDs []string) (links []*draft.Link, fault string) {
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
		groups := f.groups[links[i].Road]
		j := slices.IndexFunc(groups, func(l *draft.Link) bool { return l.MayEnter(next) })
		if j < 0 || f.Nodes[next.From].NoThrough {
			return nil, bannedStep
		}
		links[i] = groups[j]
	}
	last := &links[len(links)-1]
	*last = f.groups[(*last).Road][0]
	return links, ""
}

// byLinks tries each link of the first id, as both directions may share it.
func (f routeFinder) byLinks(ids, nodeIDs []string) []*draft.Link {
	if len(ids) == 0 {
		return nil
	}
	few := func(id string) []*draft.Link { return f.byID[id][:min(len(f.byID[id]), mostLinksOfAnID)] }
	for _, start := range few(ids[0]) {
		if len(nodeIDs) > 0 && len(few(ids[0])) > 1 && f.Nodes[start.From].ID != nodeIDs[0] {
			continue
		}
		links := []*draft.Link{start}
		for _, id := range ids[1:] {
			i := slices.IndexFunc(few(id), func(l *draft.Link) bool { return l.From == links[len(links)-1].To })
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
func (f routeFinder) byNodes(ids []string) (links []*draft.Link) {
	for i := 1; i < len(ids); i++ {
		choices := f.between[[2]int{f.NodeIndex[ids[i-1]], f.NodeIndex[ids[i]]}]
		if len(choices) == 0 || !f.isNode(ids[i-1]) || !f.isNode(ids[i]) {
			return nil
		}
		links = append(links, slices.MinFunc(choices[:min(len(choices), mostLinksOfAnID)], func(a, b *draft.Link) int {
			return cmp.Compare(a.FreeTime(), b.FreeTime())
		}))
	}
	return links
}

// settleRoutes lets routes with volumes stand in place of their pair's demand.
// A blank volume is the route's share of that demand, or none.
func (g *reader) settleRoutes(rows []routeRow) {
	served := map[draft.PairKey]bool{}
	for i := range rows {
		r := &rows[i]
		if at, ok := g.PairIndex[r.pair]; ok && !draft.Known(r.Volume) {
			r.Volume = r.share * g.Pairs[at].Volume
		}
		if !draft.Known(r.Volume) {
			g.Count(draft.Assumed, "blank_route_volumes", "routes with a blank volume, kept without departures", r.At)
		}
		served[r.pair] = served[r.pair] || draft.Known(r.Volume) && r.Fault == ""
	}
	ids, uses := draft.Names{}, map[string]int{}
	for _, r := range rows {
		uses[r.ID]++
	}
	ownIDs := len(uses) == len(rows) && uses[""] == 0
	ofPair := map[draft.PairKey]int{}
	for _, r := range rows {
		if r.Volume = draft.Or(r.Volume, 0); r.Fault != "" {
			if _, inTable := g.PairIndex[r.pair]; inTable && !served[r.pair] {
				r.Volume = 0 // the table's trips stand
			}
			topic := map[string]string{unknownStep: "broken_routes", bannedStep: "banned_routes", noStep: "empty_routes"}[r.Fault]
			g.DropTrips(topic, "routes that "+r.Fault, r.At, r.Volume)
			continue
		}
		r.Origin, r.Destination = g.zoneAt(r.pair.Origin, r.Links[0].From), g.zoneAt(r.pair.Destination, r.Links[len(r.Links)-1].To)
		if !ownIDs {
			ofPair[r.pair]++
			r.ID = fmt.Sprintf("%s-%s-%s", cmp.Or(r.Origin, g.Nodes[r.Links[0].From].ID),
				cmp.Or(r.Destination, g.Nodes[r.Links[len(r.Links)-1].To].ID), cmp.Or(r.ID, fmt.Sprint(ofPair[r.pair])))
			g.Count(draft.Repaired, "route_ids", "routes without an id of their own, named ORIGIN-DESTINATION-ID", r.At)
		}
		r.ID = ids.Claim(r.ID)
		g.Routes = append(g.Routes, r.Route)
	}
	g.Pairs = slices.DeleteFunc(g.Pairs, func(p draft.Pair) bool {
		if served[p.PairKey] {
			g.Count(draft.Assumed, "routed_pairs", "pairs whose routes' volumes stand in place of the demand table's", p.At)
		}
		return served[p.PairKey]
	})
}

// zoneAt returns the id of a place if it is a zone that holds the node.
func (g *reader) zoneAt(place, node int) string {
	if place >= 0 && g.Places[place].IsZone && g.Places[place].Holds(node) {
		return g.Places[place].ID
	}
	return ""
}
