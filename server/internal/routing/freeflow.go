package routing

import (
	"context"
	"slices"

	"github.com/linkwave/linkwave/server/internal/scenario"
)

// FreeFlow returns the links of each pair's quickest route through the empty
// network without controls, or nil where there is no route.
func FreeFlow(ctx context.Context, n *scenario.Network, pairs []scenario.Pair, budget Budget) ([][]int32, error) {
	x, funds, roads := newIndex(n, pairs), &account{Budget: budget}, newEmptyRoads(n.Engine)
	if err := funds.searches(x, graphSize(n, roads), 1, 1, 1); err != nil {
		return nil, err
	}
	g, routes := newGraph(n, roads), make([][]int32, len(x.pairs))
	err := x.forEachSource(ctx, budget.Threads, func() func(int32) error {
		t := newTree(g)
		var links, targets, ends []int32
		return func(source int32) error {
			members := x.bySource.of(source)
			t.start(x.pairs[members[0]].Origin, int(x.pairs[members[0]].Class))
			t.search([]float64{0})
			links, ends = links[:0], ends[:0]
			for _, pair := range members {
				targets = g.appendAt(targets[:0], g.ends, x.pairs[pair].Destination)
				links = t.appendRoute(links, t.best(targets, nil).end)
				ends = append(ends, int32(len(links)))
			}
			kept, start := slices.Clone(links), int32(0)
			for i, end := range ends {
				if end > start {
					routes[members[i]], start = kept[start:end:end], end
				}
			}
			return funds.spend(4*float64(len(kept)), 0)
		}
	})
	if err != nil {
		return nil, err
	}
	asked := make([][]int32, len(pairs))
	for i, pair := range x.numbers {
		asked[i] = routes[pair]
	}
	return asked, nil
}
