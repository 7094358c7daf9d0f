package routing

import (
	"cmp"
	"context"
	"slices"

	"github.com/linkwave/linkwave/server/internal/scenario"
)

const (
	// markUp is the factor on the cost of a link each time that a route takes it.
	markUp = 1.25
	// roundsPerRoute is how many searches are made for each route wanted.
	roundsPerRoute = 4
)

// Alternatives returns for each pair up to so many routes through the empty network,
// cheapest first, that cost at most some seconds more than the first. It searches again
// and again, and each time makes the links that it took dearer.
func Alternatives(ctx context.Context, n *scenario.Network, costs *Costs, pairs []scenario.Pair, most int, within float64, budget Budget) ([][][]int32, error) {
	x, funds, roads := newIndex(n, pairs), &account{Budget: budget}, newEmptyRoads(n.Engine)
	if err := funds.searches(x, graphSize(n, roads), roundsPerRoute*most, 1, 1); err != nil {
		return nil, err
	}
	g, found := newGraph(n, roads), make([][][]int32, len(x.pairs))
	err := x.forEachSource(ctx, budget.Threads, func() func(int32) error {
		d := &detourer{tree: newTree(g), costs: costs, most: most, within: within}
		return func(source int32) error {
			links := 0
			members := x.bySource.of(source)
			for i, set := range d.searchFrom(ctx, x, members) {
				for _, route := range set {
					found[members[i]], links = append(found[members[i]], route.links), links+len(route.links)+6
				}
			}
			return funds.spend(4*float64(links), 0)
		}
	})
	if err != nil {
		return nil, err
	}
	asked := make([][][]int32, len(pairs))
	for i, pair := range x.numbers {
		asked[i] = found[pair]
	}
	return asked, nil
}

// A detourer is one thread's search for alternatives.
type detourer struct {
	*tree
	costs  *Costs
	most   int
	within float64
}

type alternative struct {
	links []int32
	cost  float64
}

// searchFrom returns the alternatives of some pairs that share a source.
func (d *detourer) searchFrom(ctx context.Context, x *index, members []int32) [][]alternative {
	source, sets := x.pairs[members[0]], make([][]alternative, len(members))
	d.class = none // so that the tree forgets the last source's mark-ups
	d.start(source.Origin, int(source.Class))
	for link := range d.free {
		d.free[link] += d.costs.fixed(d.class, none, int32(link))
	}
	var links, targets []int32
	taken := make([]bool, len(d.free))
	for round := 0; round < roundsPerRoute*d.most && ctx.Err() == nil; round++ {
		d.search([]float64{0})
		for i, pair := range members {
			if d.network.StaysPut(x.pairs[pair]) {
				continue
			}
			targets = d.appendAt(targets[:0], d.ends, x.pairs[pair].Destination)
			links = d.appendRoute(links[:0], d.best(targets, nil).end)
			for _, link := range links {
				taken[link] = true
			}
			sets[i] = d.consider(sets[i], links)
		}
		for link := range taken {
			if taken[link] {
				d.free[link], taken[link] = markUp*d.free[link]+1e-3, false
			}
		}
	}
	return sets
}

// consider adds a route to a set if it is new and among the cheapest.
func (d *detourer) consider(set []alternative, links []int32) []alternative {
	if len(links) == 0 || slices.ContainsFunc(set, func(a alternative) bool { return slices.Equal(a.links, links) }) {
		return set
	}
	cost, before := 0.0, int32(none)
	for _, link := range links {
		cost, before = cost+d.network.Engine.FreeTime(int(link), d.class)+d.costs.fixed(d.class, before, link), link
	}
	set = append(set, alternative{slices.Clone(links), cost})
	slices.SortStableFunc(set, func(a, b alternative) int { return cmp.Compare(a.cost, b.cost) })
	for len(set) > d.most || set[len(set)-1].cost > set[0].cost+d.within {
		set = set[:len(set)-1]
	}
	return set
}
