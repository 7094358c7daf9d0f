package scenario

import (
	"slices"
	"strconv"
	"time"

	"github.com/linkwave/linkwave/ltm"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/faults"
)

// A routeAdder appends one batch to a copy of a route set.
type routeAdder struct {
	*Routes
	batch *batch
	names map[string]int32
}

// Memory that compiling routes may take, in the engine and here.
const (
	bytesPerRoute     = 200
	bytesPerRouteLink = 32
)

func (c *Compiler) beginRoutes(base *Routes, routes, links, named int) (routeAdder, bool) {
	bytes := bytesPerRoute*float64(routes) + bytesPerRouteLink*float64(links)
	if base.Engine != nil {
		bytes += float64(base.Engine.Bytes()) // the engine copies it
	}
	if !c.reserve("the route set", bytes) {
		return routeAdder{}, false
	}
	grown := *base
	a := routeAdder{&grown, &batch{
		first: base.count, pairs: make([]Pair, 0, routes), ends: make([]uint32, 0, routes), links: make([]int32, 0, links),
	}, make(map[string]int32, named)}
	grown.batches = append(slices.Clip(base.batches), a.batch)
	grown.named = append(slices.Clip(base.named), a.names)
	grown.bytes += int64(16*routes + 4*links)
	return a, true
}

func (c *Compiler) endRoutes(a routeAdder) *Routes {
	if a.addNames(); !c.sound() {
		return a.Routes
	}
	added := make([]ltm.Route, len(a.batch.pairs))
	for i, pair := range a.batch.pairs {
		added[i] = ltm.Route{Links: a.batch.route(i), Class: int(pair.Class)}
		a.longest = max(a.longest, len(added[i].Links))
	}
	a.links += len(a.batch.links)
	extend := c.Extend
	if extend == nil {
		extend = (*ltm.Routes).Add
	}
	start := time.Now()
	a.Engine, c.refusal = extend(a.Engine, added)
	c.routesTime += time.Since(start)
	return a.Routes
}

// AddRoutes returns base with routes appended, or nil if there is no room.
func (c *Compiler) AddRoutes(base *Routes, path string, routes []*pb.Route) *Routes {
	if base == nil || len(routes) == 0 {
		return base
	}
	links := 0
	for _, route := range routes {
		links += len(route.GetLinks())
	}
	a, ok := c.beginRoutes(base, len(routes), links, len(routes))
	if !ok {
		return nil
	}
	found, ready := base.Network.lookUpLinks(routes, links)
	for i, route := range routes {
		if i%lookUpPart == 0 {
			<-ready
		}
		indices := found[:len(route.GetLinks())]
		found = found[len(indices):]
		it := c.Item(path, i).About("route", route.GetId())
		if route.GetId() == "" {
			it.Fault("id", "must not be empty")
		}
		a.add(it, &routeFields, routeLabels{route.GetId(), route.GetOrigin(), route.GetDestination(), route.GetVehicleClass()},
			a.appendLinks(it, route.GetLinks(), indices))
	}
	return c.endRoutes(a)
}

const lookUpPart = 4096

// lookUpLinks finds the routes' links, or -1 for unknown ones, while the caller checks
// the routes before. It signals after each lookUpPart routes, and after the last.
func (n *Network) lookUpLinks(routes []*pb.Route, links int) (found []int32, ready <-chan struct{}) {
	all, done := make([]int32, links), make(chan struct{}, len(routes)/lookUpPart+1)
	go func(rest []int32) {
		for part := range slices.Chunk(routes, lookUpPart) {
			for _, route := range part {
				for k, id := range route.GetLinks() {
					link, known := n.linkIndex[id]
					if rest[k] = link; !known {
						rest[k] = -1
					}
				}
				rest = rest[len(route.GetLinks()):]
			}
			done <- struct{}{}
		}
	}(all)
	return all, done
}

// appendLinks returns the route's links, or nil if they have a fault.
func (a routeAdder) appendLinks(it Item, ids []string, indices []int32) []int32 {
	n, links := a.Network, a.batch.links
	start, previous, sound := len(links), int32(-1), true
	if len(ids) == 0 {
		it.Fault("links", "needs at least one link")
	}
	for k, link := range indices {
		if link < 0 {
			it.Fault(indexed("links", k), "unknown link %s", faults.Quote(ids[k]))
			sound = false
		} else if previous >= 0 && !n.TurnAllowed(previous, link) {
			it.Fault(indexed("links", k), "%s", n.describeBadTurn(previous, link))
			sound = false
		}
		links, previous = append(links, link), link
	}
	if !sound {
		return nil
	}
	a.batch.links = links
	return links[start:]
}

// AddPackedRoutes is AddRoutes for routes in columns.
func (c *Compiler) AddPackedRoutes(base *Routes, path string, packed *pb.PackedRoutes) *Routes {
	if base == nil || !c.checkColumns(path, packed) {
		return nil
	}
	counts, indices := packed.GetLinkCounts(), packed.GetLinkIndices()
	if len(counts) == 0 {
		return base
	}
	a, ok := c.beginRoutes(base, len(counts), len(indices), len(packed.GetIds()))
	if !ok {
		return nil
	}
	start := 0
	for i, count := range counts {
		labels := routeLabels{cell(packed.GetIds(), i), cell(packed.GetOrigins(), i), cell(packed.GetDestinations(), i), cell(packed.GetVehicleClasses(), i)}
		it := c.Message(path).About("route", labels.id)
		a.add(it, &packedFields, labels, a.appendIndices(it, indices[start:start+int(count)], start))
		start += int(count)
	}
	return c.endRoutes(a)
}

func cell(column []string, row int) string {
	if len(column) == 0 {
		return ""
	}
	return column[row]
}

func (c *Compiler) checkColumns(path string, packed *pb.PackedRoutes) bool {
	before, routes, total := c.Faults.Len(), len(packed.GetLinkCounts()), uint64(0)
	for _, count := range packed.GetLinkCounts() {
		total += uint64(count)
	}
	if given := len(packed.GetLinkIndices()); total != uint64(given) {
		c.Faults.Add(Join(path, "link_indices"), "has %d entries, but link_counts add up to %d", given, total)
	}
	for i, column := range [][]string{packed.GetIds(), packed.GetOrigins(), packed.GetDestinations(), packed.GetVehicleClasses()} {
		if len(column) != 0 && len(column) != routes {
			c.Faults.Add(Join(path, packedFields.names[i]), "has %d entries, but must have none or one for each of the %d routes", len(column), routes)
		}
	}
	return c.Faults.Len() == before
}

// appendIndices is appendLinks for the indices that begin at offset in link_indices.
func (a routeAdder) appendIndices(it Item, indices []uint32, offset int) []int32 {
	n, links := a.Network, a.batch.links
	start, row := len(links), len(a.batch.pairs)
	if len(indices) == 0 {
		it.Fault(indexed("link_counts", row), "a route needs at least one link")
	}
	for k, index := range indices {
		if index >= uint32(len(n.ends)) {
			it.Fault(indexed("link_indices", offset+k), "in row %d, %d is not the index of one of the %d links", row, index, n.Len())
			return nil
		}
		if k > 0 && !n.TurnAllowed(int32(indices[k-1]), int32(index)) {
			it.Fault(indexed("link_indices", offset+k), "in row %d, %s", row, n.describeBadTurn(int32(indices[k-1]), int32(index)))
			return nil
		}
		links = append(links, int32(index))
	}
	a.batch.links = links
	return links[start:]
}

type routeLabels struct{ id, origin, destination, class string }

// labelFields names the fields that hold a route's labels in one form of routes.
type labelFields struct {
	names   [4]string
	columns bool
}

const (
	idField = iota
	originField
	destinationField
	classField
)

var (
	routeFields  = labelFields{names: [...]string{"id", "origin", "destination", "vehicle_class"}}
	packedFields = labelFields{names: [...]string{"ids", "origins", "destinations", "vehicle_classes"}, columns: true}
)

func (f *labelFields) path(field, row int) string {
	if f.columns {
		return indexed(f.names[field], row)
	}
	return f.names[field]
}

// add completes the route whose links were appended last. A faulty route has none.
func (a routeAdder) add(it Item, fields *labelFields, labels routeLabels, links []int32) {
	n, row := a.Network, len(a.batch.pairs)
	if len(labels.id) > longestID {
		it.checkLength(fields.path(idField, row), labels.id)
	}
	if !a.name(labels.id) {
		it.Fault(fields.path(idField, row), "the id is repeated")
	}
	var pair Pair
	if labels.class != "" {
		var known bool
		if pair.Class, known = n.classIndex[labels.class]; !known {
			n.FindClass(it, fields.path(classField, row), labels.class)
		}
	}
	if len(n.closed) > 0 {
		n.checkOpen(it, fields.path(classField, row), links, int(pair.Class))
	}
	place := func(field int, id, end string, node int32) Place {
		if id == "" {
			return Place(node)
		}
		named, known := n.placeIndex[id]
		if !known {
			n.FindPlace(it, fields.path(field, row), id)
		} else if named != node && !n.holds(Place(named), node) {
			it.Fault(fields.path(field, row), "%s at node %s, which is not in %s", end, faults.Quote(n.placeIDs[node]), faults.Quote(id))
		}
		return Place(named)
	}
	if len(links) > 0 {
		pair.Origin = place(originField, labels.origin, "starts", n.ends[links[0]].from)
		pair.Destination = place(destinationField, labels.destination, "ends", n.ends[links[len(links)-1]].to)
	}
	a.push(pair)
}

func (a routeAdder) push(pair Pair) {
	a.batch.pairs, a.batch.ends = append(a.batch.pairs, pair), append(a.batch.ends, uint32(len(a.batch.links)))
	a.count++
}

// name gives the next route its id, and reports whether that was free. A route
// without one is named by its index, which takes no memory.
func (a routeAdder) name(id string) bool {
	if id == "" {
		id = a.freeName()
	}
	if id == "" {
		return true
	}
	if _, taken := a.Index(id); taken {
		return false
	}
	if index, ok := asIndex(id); ok && index == a.count {
		return true
	}
	if a.batch.ids == nil {
		a.batch.ids = make([]string, cap(a.batch.pairs))
		a.bytes += int64(16 * len(a.batch.ids))
	}
	a.batch.ids[len(a.batch.pairs)], a.names[id] = id, int32(a.count)
	a.bytes += int64(len(id) + 56)
	return true
}

// freeName returns "" if the next route's index is free as an id, and otherwise
// that index with the first suffix that is.
func (a routeAdder) freeName() string {
	var digits [20]byte
	index := strconv.AppendInt(digits[:0], int64(a.count), 10)
	if !slices.ContainsFunc(a.named, func(names map[string]int32) bool { _, taken := names[string(index)]; return taken }) {
		return ""
	}
	for suffix := 2; ; suffix++ {
		id := string(index) + "_" + strconv.Itoa(suffix)
		if _, taken := a.Index(id); !taken {
			return id
		}
	}
}
