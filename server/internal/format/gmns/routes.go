package gmns

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"github.com/linkwave/linkwave/internal/files/table"
	"github.com/linkwave/linkwave/server/internal/format/demand"
	"github.com/linkwave/linkwave/server/internal/format/draft"
)

// A routeFinder turns lists of ids into links.
type routeFinder struct {
	*reader
	between map[[2]int][]*draft.Link
}

// newFollower follows a route's links, or failing that its nodes.
func (g *reader) newFollower() demand.Follower {
	f := routeFinder{reader: g}
	return func(linkCell, nodeCell string) []*draft.Link {
		if f.between == nil {
			f.between = g.byEnds()
		}
		nodes := splitIDs(nodeCell, g.isNode)
		if links := f.byLinks(splitIDs(linkCell, g.isLink), nodes); links != nil {
			return links
		}
		return f.byNodes(nodes)
	}
}

func (g *reader) isLink(id string) bool { _, ok := g.byID[id]; return ok }
func (g *reader) isNode(id string) bool { _, ok := g.NodeIndex[id]; return ok }

// splitIDs parts a list at semicolons. Ids may hold spaces and commas, so those part it
// only where the whole is no id.
func splitIDs(cell string, exists func(string) bool) []string {
	var ids []string
	for part := range strings.SplitSeq(strings.Trim(cell, "[]"), ";") {
		part = table.CleanID(strings.TrimSpace(part))
		if exists(part) {
			ids = append(ids, part)
			continue
		}
		for id := range strings.FieldsFuncSeq(part, func(r rune) bool { return unicode.IsSpace(r) || r == ',' || r == '|' }) {
			ids = append(ids, table.CleanID(strings.Trim(id, `'"`)))
		}
	}
	return ids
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
		links = append(links, slices.MinFunc(choices, func(a, b *draft.Link) int {
			return cmp.Compare(a.FreeTime(), b.FreeTime())
		}))
	}
	return links
}
