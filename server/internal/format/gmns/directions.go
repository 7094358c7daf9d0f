package gmns

import (
	"math"
	"slices"
	"strings"

	"github.com/linkwave/linkwave/internal/files/table"
	"github.com/linkwave/linkwave/server/internal/format/draft"
)

// A way is the direction of travel on a row's link.
type way int

const (
	unstated way = iota
	forward
	backward
	bothWays
	// disputed is forward by `directed`, and something else by another column.
	disputed
)

// The ways that cells name, in any column of directions.
var namedWays = map[string]way{
	"ab": forward, "ft": forward, "forward": forward, "oneway": forward, "one-way": forward, "one_way": forward, "one way": forward,
	"ba": backward, "tf": backward, "backward": backward, "reverse": backward, "-1": backward,
	"b": bothWays, "both": bothWays, "twoway": bothWays, "two-way": bothWays, "two_way": bothWays, "two way": bothWays, "bidirectional": bothWays,
}

// wayOf reads a cell of a column in which yes, true and 1 mean one way or both ways.
func wayOf(cell string, yes way) way {
	cell = strings.ReplaceAll(strings.ToLower(cell), "\u2212", "-")
	switch cell {
	case "1", "true", "t", "yes", "y":
		return yes
	case "0", "false", "f", "no", "n":
		return forward + bothWays - yes
	}
	return namedWays[cell]
}

type directionColumns struct {
	directed, flag table.Column
	other          table.Column // such as oneway or direction
	yes            way          // in that one
}

// findDirection passes over a column of compass points, or of codes of its own.
func findDirection(t *table.Table) directionColumns {
	c := directionColumns{directed: t.Column("directed", "is_directed"), flag: t.Column("dir_flag"), other: table.Absent}
	for _, name := range strings.Fields("oneway is_oneway two_way is_two_way bidirectional is_bidirectional direction dir") {
		yes := forward
		if strings.Contains(name, "two") || strings.Contains(name, "bi") {
			yes = bothWays
		}
		c.yes, c.other = yes, every(t, t.Column(name), func(cell string) bool {
			// In GIS files F and T are also "from" and "to", and N is north.
			return wayOf(cell, yes) != unstated && (!strings.HasPrefix(name, "dir") || !slices.Contains([]string{"f", "t", "n", "y"}, strings.ToLower(cell)))
		})
		if c.other != table.Absent {
			break
		}
	}
	return c
}

// read takes `directed`, then another column of directions, then a dir_flag of 0, and
// then whether the row has values for the way back.
func (c directionColumns) read(row table.Row, hasBack bool) (w way, backwards bool) {
	oneWay, given := row.Bool(c.directed)
	flag := row.OptionalID(c.flag)
	w = wayOf(row.OptionalID(c.other), c.yes)
	switch {
	case given && !oneWay:
		w = bothWays
	case given && w == bothWays:
		w = disputed
	case given && w == unstated:
		w = forward
	case w == unstated && (flag == "0" || hasBack):
		w = bothWays
	}
	return w, flag == "-1"
}

func (g *reader) byEnds() map[[2]int][]*draft.Link {
	links := make(map[[2]int][]*draft.Link, len(g.Links))
	for _, l := range g.Links {
		if ends := [2]int{l.From, l.To}; len(links[ends]) < mostLinksOfAnID {
			links[ends] = append(links[ends], l)
		}
	}
	return links
}

// orient makes every link and its shape run with the traffic. In the specification a
// dir_flag of -1 orders the shape, but some producers without `directed` mean the travel.
// It is the shape if most such rows have a reverse row or a shape that runs backwards.
func (g *reader) orient(c directionColumns) {
	ends, votesForTravel := g.byEnds(), 0
	for _, l := range g.Links {
		if !g.rows[l].backwards {
			continue
		}
		if ends[[2]int{l.To, l.From}] != nil || g.RunsBackwards(l, false) {
			votesForTravel--
		} else {
			votesForTravel++
		}
	}
	for _, l := range g.Links {
		r := g.rows[l]
		switch {
		case r.way == backward:
			r.back.ID, r.back.Shape = l.ID, l.Shape
			*l, r.stated = *r.back, r.statedBack
			l.From, l.To, r.backwards = l.To, l.From, true
			g.Count(draft.Assumed, "backward_links", "links that run from their to-node to their from-node, as their direction says", g.At(l))
		case r.backwards && c.directed == table.Absent && votesForTravel > 0:
			l.From, l.To = l.To, l.From
			g.Count(draft.Warning, "dir_flag", "links turned round, as dir_flag is -1 and there is no `directed` column", g.At(l))
		}
		if g.RunsBackwards(l, r.backwards) {
			l.Shape = draft.Reversed(l.Shape)
		}
	}
}

// addReverses adds the other direction of each two-way link, unless that has its own row.
func (g *reader) addReverses() {
	ends, partner := g.byEnds(), map[*draft.Link]*draft.Link{}
	var all []*draft.Link
	for _, l := range g.Links {
		all = append(all, l)
		r := g.rows[l]
		if r.way != bothWays && r.way != disputed {
			continue
		}
		others := ends[[2]int{l.To, l.From}]
		if i := slices.IndexFunc(others, func(other *draft.Link) bool { return partner[other] == nil && g.sameRoad(l, other) }); i >= 0 && partner[l] == nil {
			partner[l], partner[others[i]] = others[i], l
		}
		switch {
		case r.way == disputed && partner[l] == nil:
			g.Count(draft.Warning, "disputed_directions", "links kept one-way as `directed` says, although another column says both ways", g.At(l))
		case r.way == disputed:
		case partner[l] != nil:
			g.Count(draft.Repaired, "one_way", "undirected links read as one-way, as each has its reverse row", g.At(l))
		default:
			back, row := r.back, *r
			back.ID, back.From, back.To, back.Shape = l.ID, l.To, l.From, draft.Reversed(l.Shape)
			row.stated, g.rows[back] = r.statedBack, &row
			all = append(all, back)
			g.Count(draft.Assumed, "two_way", "undirected links made into two, each with the lanes and capacity given", g.At(l))
		}
	}
	g.Links = all
}

// sameRoad is true of two rows of opposite ends that are the two sides of one road. The
// sides may differ in lanes or speed, but not in length, or in name as well.
func (g *reader) sameRoad(a, b *draft.Link) bool {
	differ := func(x, y float64) bool { return math.Abs(x-y) > 0.05*max(x, y) }
	length := func(l *draft.Link) float64 {
		return draft.Or(l.Length, draft.Or(g.rows[l].stated.length, g.Extent(l, false)))
	}
	renamed := a.Name != "" && b.Name != "" && !strings.EqualFold(a.Name, b.Name)
	changed := differ(a.Speed, b.Speed) || differ(a.Capacity, b.Capacity)
	distinct := differ(length(a), length(b)) || changed && (renamed || a.Kind != b.Kind)
	return a.ID == b.ID || !distinct
}
