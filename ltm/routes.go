package ltm

import (
	"fmt"
	"runtime"
	"slices"
	"sync"
	"unsafe"
)

// none marks a missing index.
const none = -1

// Routes is a compiled route set. It never changes, so concurrent runs may share it.
type Routes struct {
	network  *Network
	suffixes suffixTree
	prefixes prefixTree
	layout   layout
}

// NewRoutes checks and compiles routes.
func NewRoutes(n *Network, routes []Route) (*Routes, error) {
	empty := Routes{network: n, suffixes: newSuffixTree(n), prefixes: newPrefixTree(n)}
	return empty.Add(routes)
}

// Add returns the set with more routes at its end, the same as if all had been
// compiled at once. The receiver stays valid.
func (r *Routes) Add(routes []Route) (*Routes, error) {
	if err := r.network.checkRoutes(routes, r.Len()); err != nil {
		return nil, err
	}
	added := &Routes{network: r.network}
	var prefixes sync.WaitGroup
	prefixes.Go(func() { added.prefixes = r.prefixes.with(routes) })
	added.suffixes = r.suffixes.with(r.network, routes)
	added.layout = added.suffixes.layOut(&r.layout, runtime.GOMAXPROCS(0))
	prefixes.Wait()
	return added, nil
}

func (n *Network) checkRoutes(routes []Route, first int) error {
	var faults faultList
	for i, route := range routes {
		if len(route.Links) == 0 {
			faults.about("route", first+i)("links", "needs at least one link")
		}
		if route.Class < 0 || route.Class >= len(n.classes) {
			faults.about("route", first+i)("vehicle_class", fmt.Sprintf("there is no class %d", route.Class))
		}
		at := none
		for _, link := range route.Links {
			if link < 0 || int(link) >= len(n.links) {
				faults.about("route", first+i)("links", fmt.Sprintf("there is no link %d", link))
				break
			}
			if at != none && n.links[link].From != at {
				faults.about("route", first+i)("links", fmt.Sprintf("there is a gap before link %d", link))
			}
			at = n.links[link].To
		}
	}
	return faults.err()
}

// Network returns the network that the routes run on.
func (r *Routes) Network() *Network { return r.network }

// Len returns the number of routes.
func (r *Routes) Len() int { return len(r.suffixes.starts) }

// Route returns a copy of route i.
func (r *Routes) Route(i int) Route {
	var route Route
	for c := r.suffixes.starts[i].commodity; c != none; c = r.suffixes.commodities[c].onward {
		turn := &r.suffixes.turns[r.suffixes.commodities[c].turn]
		route.Class = int(turn.class)
		route.Links = append(route.Links, turn.via...)
		if turn.to != none {
			route.Links = append(route.Links, turn.to)
		}
	}
	return route
}

// Commodities returns the number of streams that a run tracks on links and in
// origin queues, after merging those with the same links ahead.
func (r *Routes) Commodities() int { return len(r.suffixes.commodities) }

// Bytes returns about how much memory the set holds, without its network.
func (r *Routes) Bytes() int64 {
	s, p, l := &r.suffixes, &r.prefixes, &r.layout
	return bytesOf(s.commodities) + bytesOf(s.turns) + bytesOf(s.firstTurn) + bytesOf(s.starts) +
		bytesOf(p.nodes) + bytesOf(p.firstRoot) + bytesOf(p.roots) + bytesOf(p.sameRoute) +
		bytesOf(l.carriers) + bytesOf(l.turns) + bytesOf(l.masks) + bytesOf(l.departures) +
		bytesOf(l.slots) + bytesOf(l.sorted) + bytesOf(l.parts)
}

func bytesOf[T any](s []T) int64 {
	var element T
	return int64(cap(s)) * int64(unsafe.Sizeof(element))
}

// withRoom copies s into a slice with room for more elements.
func withRoom[T any](s []T, more int) []T {
	return append(slices.Grow([]T(nil), len(s)+more), s...)
}

func filled[T any](n int, value T) []T {
	s := make([]T, n)
	for i := range s {
		s[i] = value
	}
	return s
}

// A span is the index range [from, to) of some flat array.
type span struct{ from, to int32 }

func (s span) len() int { return int(s.to - s.from) }

func spanOf(from, to int) span { return span{int32(from), int32(to)} }

func within[T any](all []T, s span) []T { return all[s.from:s.to] }
