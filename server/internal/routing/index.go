package routing

import (
	"context"
	"runtime"
	"slices"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/linkwave/linkwave/server/internal/scenario"
)

// An index numbers the distinct pairs of a list, and groups them by source: the
// origin and class that one search serves.
type index struct {
	pairs    []scenario.Pair // in order of first appearance
	numbers  []int32         // by entry of the list: its pair
	sources  []int32         // by pair
	bySource groups          // of pairs
}

// newIndex uses a map only for sources, because it runs for every loading and the
// list may hold millions of routes.
func newIndex(n *scenario.Network, list []scenario.Pair) *index {
	x := &index{numbers: make([]int32, len(list))}
	sources, known := make([]int32, len(list)), map[[2]int32]int32{}
	for i, pair := range list {
		if i > 0 && pair.Origin == list[i-1].Origin && pair.Class == list[i-1].Class {
			sources[i] = sources[i-1]
			continue
		}
		key := [2]int32{int32(pair.Origin), pair.Class}
		if _, ok := known[key]; !ok {
			known[key] = int32(len(known))
		}
		sources[i] = known[key]
	}
	// First each entry points to the first with its pair, then to that one's number.
	firstTo := slices.Repeat([]int32{none}, n.Places())
	for _, i := range groupBy(len(known), len(list), func(i int) int32 { return sources[i] }).members {
		first := &firstTo[list[i].Destination]
		if *first == none || sources[*first] != sources[i] {
			*first = i
		}
		x.numbers[i] = *first
	}
	for i, first := range x.numbers {
		if int(first) < i {
			x.numbers[i] = x.numbers[first]
			continue
		}
		x.numbers[i] = int32(len(x.pairs))
		x.pairs, x.sources = append(x.pairs, list[i]), append(x.sources, sources[i])
	}
	x.bySource = groupBy(len(known), len(x.pairs), func(pair int) int32 { return x.sources[pair] })
	return x
}

// workers returns how many threads share the sources. Zero asks for one for each CPU.
func (x *index) workers(threads int) int {
	if threads <= 0 {
		threads = runtime.GOMAXPROCS(0)
	}
	return min(threads, x.bySource.len())
}

// forEachSource gives each thread a function of its own, and shares the sources out.
func (x *index) forEachSource(ctx context.Context, threads int, newWorker func() func(source int32) error) error {
	var next atomic.Int32
	group, running := errgroup.WithContext(ctx)
	for range x.workers(threads) {
		group.Go(func() error {
			work := newWorker()
			for source := next.Add(1) - 1; int(source) < x.bySource.len() && running.Err() == nil; source = next.Add(1) - 1 {
				if err := work(source); err != nil {
					return err
				}
			}
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	return ctx.Err()
}
