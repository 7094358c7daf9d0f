package draft

import (
	"cmp"
	"slices"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/routing"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

// A router finds free-flow routes between a draft's places, as a loading will.
type router struct {
	*Draft
	network  *scenario.Network
	compiler scenario.Compiler
	reserved float64 // bytes: the most that any one call has used
}

func (d *Draft) newRouter(network *pb.Network) (*router, error) {
	r := &router{Draft: d}
	r.compiler.Reserve = func(_ string, bytes float64) error { return d.Budget.Reserve(int64(bytes)) }
	r.network = r.compiler.Network("network", network)
	return r, r.compiler.Err()
}

// find gives each pair's links to use, or nil where it has no route.
func (r *router) find(keys []PairKey, use func(i int, links []int32)) error {
	var pairs []scenario.Pair
	var asked []int
	place := func(i int) scenario.Place {
		found, _ := r.network.FindPlace(r.compiler.Message("demand"), "place", r.Places[i].ID)
		return found
	}
	for i, key := range keys {
		if len(r.Places[key.Origin].Nodes) == 0 || len(r.Places[key.Destination].Nodes) == 0 {
			use(i, nil)
			continue
		}
		pairs = append(pairs, scenario.Pair{Origin: place(key.Origin), Destination: place(key.Destination), Class: int32(key.Class)})
		asked = append(asked, i)
	}
	used := 0.0
	routes, err := routing.FreeFlow(r.ctx, r.network, pairs, routing.Budget{Threads: 1, Spend: func(bytes, work float64) error {
		used += bytes
		more := max(0, used-r.reserved)
		r.reserved += more
		return cmp.Or(r.Budget.Reserve(int64(more)), r.Budget.Spend(work))
	}})
	for i, links := range routes {
		use(asked[i], links)
	}
	return err
}

// dropUnreachable leaves out the pairs without a route, and returns the free-flow
// time of all other pairs' trips together.
func (d *Draft) dropUnreachable(r *router) (tripTime float64, err error) {
	order := make([]int, len(d.pairs))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(d.pairs[a].Origin, d.pairs[b].Origin) })
	const batch = 50000 // bounds the memory of the routes
	unreachable := make([]bool, len(d.pairs))
	for part := range slices.Chunk(order, batch) {
		keys := make([]PairKey, len(part))
		for i, p := range part {
			keys[i] = d.pairs[p].PairKey
		}
		if err := r.find(keys, func(i int, links []int32) {
			unreachable[part[i]] = links == nil
			for _, l := range links {
				tripTime += d.pairs[part[i]].volume * d.Links[l].FreeTime()
			}
		}); err != nil {
			return 0, err
		}
	}
	for i := range d.pairs {
		p := &d.pairs[i]
		if unreachable[i] {
			d.dropTrips("unreachable_trips", "pairs that no route joins", p.at, p.volume)
			p.volume, p.listed = 0, false
		}
	}
	d.pairs = slices.DeleteFunc(d.pairs, pair.isVoid)
	return tripTime, nil
}
