// Package routes compiles routes in two ways. Merged by what lies ahead of them, they
// are the commodities that queues keep apart. Merged by what lies behind them, they are
// trees of legs, along which free flow is a pure delay.
//
// An approach is a link that is not a point, numbered as the link, or the origin queue
// of link l, numbered links + l.
package routes

import (
	"context"
	"maps"
	"slices"
	"unsafe"

	"github.com/linkwave/linkwave/internal/junctions"
)

// None marks a missing index.
const None = junctions.None

// Roads is what compiling needs of a network.
type Roads struct {
	Links    []junctions.Link
	Nodes    int
	FreeTime func(link, class int) float64
}

// A Route is a chain of links and the class that drives it.
type Route struct {
	Links []int32
	Class int
}

// A Queue is the traffic of one class on one approach.
type Queue struct {
	Approach, Class int32
	Width           int32 // commodities
}

// A Turn takes one queue's traffic through a junction.
type Turn struct {
	junctions.Turn
	Class       int32
	Queue, Next int32   // Next is None where the trip ends
	Onward      float64 // the free-flow time of link To
	path        int32   // tells one Via from another
}

// A Commodity is the vehicles in one queue that have the same links ahead. To the
// traffic they are all the same.
type Commodity struct {
	Turn   int32
	Onward int32 // what it becomes on the next link, which is an earlier commodity; or None
	Rank   int32 // among those of its queue
}

// A Set is compiled routes. It never changes.
type Set struct {
	Roads       *Roads
	Queues      []Queue
	Turns       []Turn
	Commodities []Commodity
	Starts      []int32 // by route: its commodity in its origin queue

	Members   Lists   // by queue: its commodities, by rank
	TurnsOf   Lists   // by queue
	TurnsInto Lists   // by link, point links included
	QueuesOf  Lists   // by approach
	Endings   []int32 // the turns that end trips
	Origins

	index
}

// index finds what a set has already.
type index struct {
	queues   map[[2]int32]int32 // by approach and class
	turns    map[turnKey]int32
	paths    map[[2]int32]int32 // by a shorter path and one more point link
	feeders  []feeders          // by commodity
	overflow map[turnKey]int32  // feeders beyond the length of a list; to is the commodity fed
}

type turnKey struct{ approach, path, to, class int32 }

// feeders links the commodities that become the same one.
type feeders struct{ first, sibling int32 }

// Empty returns the set without routes.
func Empty(roads *Roads) *Set {
	return &Set{Roads: roads, index: index{
		queues: map[[2]int32]int32{}, turns: map[turnKey]int32{}, paths: map[[2]int32]int32{}, overflow: map[turnKey]int32{},
	}}
}

// With returns the set with more routes, which must be sound.
func (s *Set) With(ctx context.Context, count int, route func(i int) Route, threads int) (*Set, error) {
	grown := &Set{
		Roads: s.Roads, Queues: slices.Clone(s.Queues), Turns: slices.Clone(s.Turns),
		Commodities: withRoom(s.Commodities, 3*count), Starts: withRoom(s.Starts, count),
		index: index{maps.Clone(s.queues), maps.Clone(s.turns), maps.Clone(s.paths), withRoom(s.feeders, 3*count), maps.Clone(s.overflow)},
	}
	const linksBetweenLooks = 100_000
	for i, links := 0, 0; i < count; i++ {
		r := route(i)
		grown.makeRoom(len(r.Links)+1, count-i)
		grown.Starts = append(grown.Starts, grown.insert(r))
		if links += len(r.Links); links > linksBetweenLooks {
			if links = 0; ctx.Err() != nil {
				return nil, ctx.Err()
			}
		}
	}
	grown.makeLists()
	grown.growOrigins(ctx, threads)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return grown, nil
}

// makeRoom has room for some more commodities. Growing copies them all, so it allows for
// the routes that are left, at the rate of those done.
func (s *Set) makeRoom(more, left int) {
	if n := len(s.Commodities); n+more > min(cap(s.Commodities), cap(s.feeders)) {
		more += min((n/(len(s.Starts)+1)+1)*left, 3*n)
		s.Commodities, s.feeders = withRoom(s.Commodities, more), withRoom(s.feeders, more)
	}
}

func withRoom[T any](s []T, more int) []T {
	return append(make([]T, 0, len(s)+more), s...)
}

// insert walks a route from its end to its origin, and returns its first commodity.
func (s *Set) insert(route Route) int32 {
	links, class := route.Links, int32(route.Class)
	turn, onward, end := junctions.Turn{To: None}, int32(None), len(links)
	for i := len(links) - 1; i >= 0; i-- {
		if !s.Roads.Links[links[i]].Point {
			turn.Approach, turn.Via = links[i], links[i+1:end]
			onward = s.commodityFor(&turn, class, onward)
			turn.To, end = links[i], i
		}
	}
	turn.Approach, turn.Via = int32(len(s.Roads.Links))+links[0], links[:end]
	return s.commodityFor(&turn, class, onward)
}

// commodityFor finds or adds the commodity that takes a turn and becomes onward.
func (s *Set) commodityFor(turn *junctions.Turn, class, onward int32) int32 {
	const longestList = 8
	path, listed := s.pathOf(turn.Via), longestList
	if onward != None {
		listed = 0
		for c := s.feeders[onward].first; c != None; c, listed = s.feeders[c].sibling, listed+1 {
			if t := &s.Turns[s.Commodities[c].Turn]; t.Approach == turn.Approach && t.path == path {
				return c
			}
		}
	}
	added, links := int32(len(s.Commodities)), feeders{None, None}
	if listed < longestList {
		links.sibling, s.feeders[onward].first = s.feeders[onward].first, added
	} else {
		key := turnKey{turn.Approach, path, onward, class}
		if c, known := s.overflow[key]; known {
			return c
		}
		s.overflow[key] = added
	}
	t := s.turnFor(turn, path, class)
	queue := &s.Queues[s.Turns[t].Queue]
	s.Commodities, s.feeders = append(s.Commodities, Commodity{t, onward, queue.Width}), append(s.feeders, links)
	queue.Width++
	return added
}

// pathOf numbers a chain of point links. The empty one is 0.
func (s *Set) pathOf(via []int32) (path int32) {
	for _, link := range via {
		key := [2]int32{path, link}
		if path = s.paths[key]; path == 0 {
			path = int32(len(s.paths)) + 1
			s.paths[key] = path
		}
	}
	return path
}

func (s *Set) turnFor(turn *junctions.Turn, path, class int32) int32 {
	key := turnKey{turn.Approach, path, turn.To, class}
	t, known := s.turns[key]
	if !known {
		added := Turn{Turn: *turn, Class: class, Queue: s.queueFor(turn.Approach, class), Next: None, path: path}
		added.Via = slices.Clone(turn.Via)
		if turn.To != None {
			added.Next, added.Onward = s.queueFor(turn.To, class), s.Roads.FreeTime(int(turn.To), int(class))
		}
		t, s.Turns = int32(len(s.Turns)), append(s.Turns, added)
		s.turns[key] = t
	}
	return t
}

func (s *Set) queueFor(approach, class int32) int32 {
	q, known := s.queues[[2]int32{approach, class}]
	if !known {
		q, s.Queues = int32(len(s.Queues)), append(s.Queues, Queue{Approach: approach, Class: class})
		s.queues[[2]int32{approach, class}] = q
	}
	return q
}

func (s *Set) makeLists() {
	links := len(s.Roads.Links)
	s.Members = Group(len(s.Queues), func(add func(list, item int32)) {
		for c := range s.Commodities {
			add(s.Turns[s.Commodities[c].Turn].Queue, int32(c))
		}
	})
	s.TurnsOf = Group(len(s.Queues), func(add func(list, item int32)) {
		for t := range s.Turns {
			add(s.Turns[t].Queue, int32(t))
		}
	})
	s.TurnsInto = Group(links, func(add func(list, item int32)) {
		for t := range s.Turns {
			for link := range s.Turns[t].Entries {
				add(link, int32(t))
			}
		}
	})
	s.QueuesOf = Group(2*links, func(add func(list, item int32)) {
		for q := range s.Queues {
			add(s.Queues[q].Approach, int32(q))
		}
	})
	for t := range s.Turns {
		if s.Turns[t].To == None {
			s.Endings = append(s.Endings, int32(t))
		}
	}
}

// Entries yields the links that a turn enters, in order.
func (t *Turn) Entries(yield func(link int32) bool) {
	for _, link := range t.Via {
		if !yield(link) {
			return
		}
	}
	if t.To != None {
		yield(t.To)
	}
}

// Way is the same for the turns of all classes that leave an approach the same way.
func (t *Turn) Way() [3]int32 { return [3]int32{t.Approach, t.path, t.To} }

// Route returns a copy of a route.
func (s *Set) Route(i int) (route Route) {
	for c := s.Starts[i]; c != None; c = s.Commodities[c].Onward {
		turn := &s.Turns[s.Commodities[c].Turn]
		route.Links, route.Class = slices.AppendSeq(route.Links, turn.Entries), int(turn.Class)
	}
	return route
}

// OnLink returns a route's commodity on one of its passes over a link, or None.
func (s *Set) OnLink(route, link, pass int) int32 {
	for c := s.Starts[route]; c != None; c = s.Commodities[c].Onward {
		if int(s.Turns[s.Commodities[c].Turn].Approach) == link {
			if pass == 0 {
				return c
			}
			pass--
		}
	}
	return None
}

// After returns what a commodity has become after some turns.
func (s *Set) After(commodity, turns int32) int32 {
	for range turns {
		commodity = s.Commodities[commodity].Onward
	}
	return commodity
}

// Bytes returns about how much memory the set holds.
func (s *Set) Bytes() int64 {
	const entryBytes = 40
	total := size(s.Queues) + size(s.Turns) + size(s.Commodities) + size(s.Starts) + size(s.feeders) + size(s.Endings) +
		size(s.Legs) + size(s.passages) + size(s.Rows) + size(s.Trees) + entryBytes*int64(len(s.queues)+len(s.turns)+len(s.paths)+len(s.overflow))
	for _, lists := range []Lists{s.Members, s.TurnsOf, s.TurnsInto, s.QueuesOf, s.LegsOf, s.RoutesOf} {
		total += size(lists.starts) + size(lists.items)
	}
	return total
}

func size[T any](s []T) int64 {
	var element T
	return int64(cap(s)) * int64(unsafe.Sizeof(element))
}
