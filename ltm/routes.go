package ltm

import (
	"context"
	"fmt"
	"runtime"

	"github.com/linkwave/linkwave/internal/junctions"
	"github.com/linkwave/linkwave/ltm/internal/routes"
)

// none marks a missing index.
const none = routes.None

// Routes is a compiled route set. It never changes, so concurrent runs may share it.
type Routes struct {
	network *Network
	set     *routes.Set
	layout  *layout // where no destination is limited
}

// NewRoutes checks and compiles routes.
func NewRoutes(n *Network, list []Route) (*Routes, error) {
	empty := Routes{network: n, set: routes.Empty(&n.graph)}
	return empty.Add(list)
}

// Add returns the set with more routes at its end, the same as if all had been
// compiled at once. The receiver stays valid.
func (r *Routes) Add(list []Route) (*Routes, error) {
	return r.AddContext(context.Background(), list, 0)
}

// AddContext is Add on at most some threads, or with 0 one for each CPU. It stops
// with the context's error if that ends.
func (r *Routes) AddContext(ctx context.Context, list []Route, threads int) (*Routes, error) {
	if err := r.network.checkRoutes(list, r.Len()); err != nil {
		return nil, err
	}
	set, err := r.set.With(ctx, len(list), func(i int) routes.Route { return routes.Route(list[i]) }, threadsOrAll(threads))
	if err != nil {
		return nil, err
	}
	return &Routes{network: r.network, set: set, layout: layOut(set, nil)}, nil
}

func threadsOrAll(threads int) int {
	if threads <= 0 {
		return runtime.GOMAXPROCS(0)
	}
	return threads
}

func (n *Network) checkRoutes(list []Route, first int) error {
	var faults faultList
	for i, route := range list {
		if len(route.Links) == 0 {
			faults.about("route", first+i)("links", "needs at least one link")
		}
		if route.Class < 0 || route.Class >= len(n.classes) {
			faults.about("route", first+i)("vehicle_class", fmt.Sprintf("there is no class %d", route.Class))
		}
		at := int32(none)
		for _, link := range route.Links {
			if link < 0 || int(link) >= len(n.links) {
				faults.about("route", first+i)("links", fmt.Sprintf("there is no link %d", link))
				break
			}
			if at != none && n.graph.Links[link].From != at {
				faults.about("route", first+i)("links", fmt.Sprintf("there is a gap before link %d", link))
			}
			at = n.graph.Links[link].To
		}
	}
	return faults.err()
}

// Network returns the network that the routes run on.
func (r *Routes) Network() *Network { return r.network }

// Len returns the number of routes.
func (r *Routes) Len() int { return len(r.set.Starts) }

// Route returns a copy of route i.
func (r *Routes) Route(i int) Route { return Route(r.set.Route(i)) }

// Bytes returns about how much memory the set holds, without its network.
func (r *Routes) Bytes() int64 { return r.set.Bytes() + 24*int64(r.network.Len()) }

// A layout says which link ends meet in each junction.
type layout struct {
	junctions.Layout
	approaches routes.Lists // by junction
}

// layOut forms the junctions that routes use. Trips that end at a limited node share one.
func layOut(set *routes.Set, limits []Limit) *layout {
	limited := make([]int, len(limits))
	for i, limit := range limits {
		limited[i] = limit.At
	}
	l := &layout{Layout: junctions.Form(set.Roads.Links, set.Roads.Nodes, func(yield func(*junctions.Turn) bool) {
		for i := 0; i < len(set.Turns) && yield(&set.Turns[i].Turn); {
			i++
		}
	}, limited)}
	l.approaches = routes.Group(l.Count, func(add func(list, item int32)) {
		for approach, at := range l.Exit {
			if at != none {
				add(at, int32(approach))
			}
		}
	})
	return l
}

func (r *Routes) layoutFor(c *Controls) *layout {
	if len(c.Destinations) == 0 {
		return r.layout
	}
	return layOut(r.set, c.Destinations)
}
