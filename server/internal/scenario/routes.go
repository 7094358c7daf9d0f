package scenario

import (
	"encoding/binary"
	"hash"
	"maps"
	"slices"
	"sort"
	"strconv"

	"github.com/linkwave/linkwave/ltm"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/faults"
)

// Routes is a compiled route set. A longer set shares the batches of the one
// that it was made from.
type Routes struct {
	Network *Network
	Engine  *ltm.Routes

	batches        []*batch
	named          []map[string]int32 // routes by id, large maps first; see addNames
	links, longest int                // of all routes, and of one
	count          int
	bytes          int64
}

// A batch is the routes that were added at once.
type batch struct {
	first int
	ids   []string // nil while every route is named by its index
	pairs []Pair
	links []int32
	ends  []uint32 // by route: where its links end
}

func (b *batch) route(i int) []int32 {
	start := uint32(0)
	if i > 0 {
		start = b.ends[i-1]
	}
	return b.links[start:b.ends[i]:b.ends[i]]
}

// NoRoutes returns the network's empty route set, to which others are added.
func (n *Network) NoRoutes() *Routes { return &Routes{Network: n, Engine: n.noRoutes} }

// Len returns the number of routes.
func (r *Routes) Len() int { return r.count }

// TotalLinks returns the sum of the routes' numbers of links.
func (r *Routes) TotalLinks() int { return r.links }

// Longest returns the most links that one route has.
func (r *Routes) Longest() int { return r.longest }

func (r *Routes) locate(route int) (*batch, int) {
	b := r.batches[0]
	if route >= len(b.pairs) {
		b = r.batches[sort.Search(len(r.batches), func(i int) bool { return r.batches[i].first > route })-1]
	}
	return b, route - b.first
}

// ID returns a route's id.
func (r *Routes) ID(route int) string {
	if b, i := r.locate(route); b.ids != nil && b.ids[i] != "" {
		return b.ids[i]
	}
	return strconv.Itoa(route)
}

// Links returns a route's links.
func (r *Routes) Links(route int) []int32 {
	b, i := r.locate(route)
	return b.route(i)
}

// Pair returns a route's origin, destination and class.
func (r *Routes) Pair(route int) Pair {
	b, i := r.locate(route)
	return b.pairs[i]
}

// Index returns the route that has an id.
func (r *Routes) Index(id string) (int, bool) {
	for _, names := range r.named {
		if route, ok := names[id]; ok {
			return int(route), true
		}
	}
	if route, ok := asIndex(id); ok && route < r.count {
		b, i := r.locate(route)
		return route, b.ids == nil || b.ids[i] == ""
	}
	return 0, false
}

// Find returns the route that a field of an item names, or reports the field.
func (r *Routes) Find(it Item, field, id string) (int, bool) {
	route, ok := r.Index(id)
	if !ok {
		it.Fault(field, "unknown route %s", faults.Quote(id))
	}
	return route, ok
}

// asIndex reads an id that is a number as strconv.Itoa writes it.
func asIndex(id string) (index int, ok bool) {
	if id == "" || len(id) > 9 || id[0] == '0' && len(id) > 1 {
		return 0, false
	}
	for _, digit := range []byte(id) {
		if digit < '0' || digit > '9' {
			return 0, false
		}
		index = 10*index + int(digit-'0')
	}
	return index, true
}

// addNames merges only maps of a like size, so that lookups visit few maps and a
// small addition leaves the large ones alone.
func (r *Routes) addNames() {
	for last := len(r.named) - 1; last >= 0; last-- {
		switch {
		case len(r.named[last]) == 0:
		case last > 0 && 2*len(r.named[last]) >= len(r.named[last-1]):
			r.named[last-1] = maps.Clone(r.named[last-1])
			maps.Copy(r.named[last-1], r.named[last])
		default:
			return
		}
		r.named = slices.Delete(r.named, last, last+1)
	}
}

// Packed returns the routes in [first, end) with every column filled.
func (r *Routes) Packed(first, end int) *pb.PackedRoutes {
	packed, n := &pb.PackedRoutes{}, r.Network
	for route := first; route < end; route++ {
		links, pair := r.Links(route), r.Pair(route)
		packed.LinkCounts = append(packed.LinkCounts, uint32(len(links)))
		for _, link := range links {
			packed.LinkIndices = append(packed.LinkIndices, uint32(link))
		}
		packed.Ids = append(packed.Ids, r.ID(route))
		packed.Origins = append(packed.Origins, n.PlaceID(pair.Origin))
		packed.Destinations = append(packed.Destinations, n.PlaceID(pair.Destination))
		if n.Classes() > 0 {
			packed.VehicleClasses = append(packed.VehicleClasses, n.ClassID(int(pair.Class)))
		}
	}
	return packed
}

// HashContent adds the routes to a digest. On one network it is the same for the
// same routes, in whichever form those were given.
func (r *Routes) HashContent(digest hash.Hash) {
	const chunk = 32 << 10
	buffer, order := make([]byte, 0, 2*chunk), binary.LittleEndian
	for _, b := range r.batches {
		for i, pair := range b.pairs {
			id, links := "", b.route(i)
			if b.ids != nil {
				id = b.ids[i]
			}
			for _, number := range [...]int32{int32(pair.Origin), int32(pair.Destination), pair.Class, int32(len(id)), int32(len(links))} {
				buffer = order.AppendUint32(buffer, uint32(number))
			}
			for _, link := range links {
				buffer = order.AppendUint32(buffer, uint32(link))
			}
			if buffer = append(buffer, id...); len(buffer) >= chunk {
				digest.Write(buffer)
				buffer = buffer[:0]
			}
		}
	}
	digest.Write(buffer)
}

// Bytes estimates the set's memory, without its network.
func (r *Routes) Bytes() int64 { return r.bytes + r.Engine.Bytes() }
