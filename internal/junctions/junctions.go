// Package junctions says which link ends meet. A junction is a node, or the nodes that
// point links join. Only the turns that routes take join a point link to a node, so a
// zone's connectors do not fuse all the nodes around it.
package junctions

// None stands for no link and no junction.
const None = -1

// A Link is what forming junctions needs of one.
type Link struct {
	From, To int32 // nodes
	Point    bool  // it stores no vehicles
}

// IsConnector says whether a link's capacity is taken for a placeholder, which must win no
// merge: no road so short has so many lanes. Only the link itself counts, so that routes
// and links without flow change nothing.
func IsConnector(freeTime, capacity, priority float64) bool {
	const longest, leastCapacity = 1, 5 // s, vehicles a second
	return priority == 0 && freeTime < longest && capacity >= leastCapacity
}

// A Turn leads from an approach, over any point links, to the next link that stores
// vehicles or to a destination.
type Turn struct {
	// Approach is a link, or len(links)+l for the origin queue of trips that start on link l.
	Approach int32
	To       int32 // None where the trip ends
	Via      []int32
}

// Destination returns the node at which a turn that ends a trip arrives.
func (t *Turn) Destination(links []Link) int32 {
	if len(t.Via) > 0 {
		return links[t.Via[len(t.Via)-1]].To
	}
	return links[t.Approach].To
}

// A Layout numbers the junctions, in order of their first approaches.
type Layout struct {
	Count int
	Exit  []int32 // by approach: the junction that it feeds, or None
	Entry []int32 // by link: the junction that feeds it, or None
}

// Form groups the link ends that some turns use. All trips that end at a limited node
// meet in one junction, where they share its capacity.
func Form(links []Link, nodes int, turns func(yield func(*Turn) bool), limited []int) Layout {
	count := int32(len(links))
	// The sets' elements are nodes, then point links, then limited destinations.
	sets := NewSets(2*nodes + len(links))
	entry := func(link int32) int32 {
		if links[link].Point {
			return int32(nodes) + link
		}
		return links[link].From
	}
	exit := func(approach int32) int32 {
		if approach >= count {
			return entry(approach - count)
		}
		return links[approach].To
	}
	isLimited := make([]bool, nodes)
	for _, node := range limited {
		isLimited[node] = true
	}
	left, entered := make([]bool, 2*count), make([]bool, count)
	for turn := range turns {
		from := exit(turn.Approach)
		left[turn.Approach] = true
		for _, link := range turn.Via {
			sets.Join(from, entry(link))
			entered[link] = true
		}
		if turn.To != None {
			sets.Join(from, entry(turn.To))
			entered[turn.To] = true
		} else if node := turn.Destination(links); isLimited[node] {
			sets.Join(from, int32(nodes)+count+node)
		}
	}

	layout := Layout{Exit: make([]int32, 2*count), Entry: make([]int32, count)}
	numbers := make([]int32, len(sets)) // by set: 1 + its junction
	for approach := range 2 * count {
		layout.Exit[approach] = None
		if !left[approach] {
			continue
		}
		number := &numbers[sets.Find(exit(approach))]
		if *number == 0 {
			layout.Count++
			*number = int32(layout.Count)
		}
		layout.Exit[approach] = *number - 1
	}
	for link := range count {
		layout.Entry[link] = None
		if entered[link] {
			layout.Entry[link] = numbers[sets.Find(entry(link))] - 1
		}
	}
	return layout
}

// Sets is a union-find forest.
type Sets []int32

// NewSets returns n sets of one element each.
func NewSets(n int) Sets {
	sets := make(Sets, n)
	for i := range sets {
		sets[i] = int32(i)
	}
	return sets
}

// Find returns the element that stands for the set of i.
func (s Sets) Find(i int32) int32 {
	for s[i] != i {
		s[i] = s[s[i]]
		i = s[i]
	}
	return i
}

// Join merges the set of a into that of b.
func (s Sets) Join(a, b int32) { s[s.Find(a)] = s.Find(b) }
