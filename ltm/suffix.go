package ltm

import (
	"cmp"
	"slices"
)

// A carrier is something that holds vehicles in order: a link that is not a point,
// numbered as the link, or the origin queue of link l, numbered links + l.

// A suffixTree merges routes by what lies ahead of them. Two vehicles of one class
// with the same links ahead are the same to the traffic: they are one commodity.
type suffixTree struct {
	commodities []commodity
	turns       []treeTurn
	firstTurn   []int32 // by carrier: head of its list of turns
	starts      []start // by route
}

// A start is a route's origin queue, and its commodity there.
type start struct{ origin, commodity int32 }

// A commodity lives on one carrier, and becomes the commodity onward on the next.
type commodity struct {
	key     uint64 // as many of the turns ahead as fit, in a code that sorts as compare does
	turn    int32
	onward  int32 // none where the trip ends
	feeder  int32 // head of the list of commodities that become this one
	sibling int32 // next in that list
}

// A movement leads one class from a carrier over any point links to the next
// link, or to its destination.
type movement struct {
	carrier int32
	to      int32 // none where the trip ends
	class   int32
	via     []int32
}

type treeTurn struct {
	movement
	ordinal int32 // the number of older turns of its carrier
	count   int32 // commodities
	ending  int32 // where the trip ends, its only commodity
	sibling int32 // next turn of the carrier
}

func newSuffixTree(n *Network) suffixTree {
	return suffixTree{firstTurn: filled[int32](2*len(n.links), none)}
}

// with returns a copy of the tree that holds the routes too.
func (t *suffixTree) with(n *Network, routes []Route) suffixTree {
	grown := suffixTree{
		commodities: withRoom(t.commodities, 3*len(routes)),
		turns:       slices.Clone(t.turns),
		firstTurn:   slices.Clone(t.firstTurn),
		starts:      withRoom(t.starts, len(routes)),
	}
	for _, route := range routes {
		grown.starts = append(grown.starts, grown.insert(n, route))
	}
	return grown
}

// insert walks a route from its end to its origin.
func (t *suffixTree) insert(n *Network, route Route) start {
	links := route.Links
	move, onward, end := movement{to: none, class: int32(route.Class)}, int32(none), len(links)
	for i := len(links) - 1; i >= 0; i-- {
		if n.roads[links[i]].point {
			continue
		}
		move.carrier, move.via = links[i], links[i+1:end]
		onward = t.commodityFor(&move, onward)
		move.to, end = links[i], i
	}
	move.carrier, move.via = int32(len(n.links))+links[0], links[:end]
	return start{move.carrier, t.commodityFor(&move, onward)}
}

// commodityFor finds or adds the commodity that makes a movement and becomes onward.
func (t *suffixTree) commodityFor(move *movement, onward int32) int32 {
	if onward == none {
		turn := t.turnFor(move)
		if t.turns[turn].ending == none {
			t.turns[turn].ending = t.add(turn, none, none)
		}
		return t.turns[turn].ending
	}
	first := t.commodities[onward].feeder
	for c := first; c != none; c = t.commodities[c].sibling {
		if turn := &t.turns[t.commodities[c].turn]; turn.carrier == move.carrier && slices.Equal(turn.via, move.via) {
			return c
		}
	}
	c := t.add(t.turnFor(move), onward, first)
	t.commodities[onward].feeder = c
	return c
}

func (t *suffixTree) add(turn, onward, sibling int32) int32 {
	// A turn's code is as many zeros as its ordinal, and then a one.
	key := uint64(1) << 63
	if onward != none {
		key |= t.commodities[onward].key >> 1
	}
	t.commodities = append(t.commodities, commodity{key >> t.turns[turn].ordinal, turn, onward, none, sibling})
	t.turns[turn].count++
	return int32(len(t.commodities) - 1)
}

func (t *suffixTree) turnFor(move *movement) int32 {
	first := t.firstTurn[move.carrier]
	for i := first; i != none; i = t.turns[i].sibling {
		if turn := &t.turns[i]; turn.to == move.to && turn.class == move.class && slices.Equal(turn.via, move.via) {
			return i
		}
	}
	turn := treeTurn{movement: *move, ending: none, sibling: first}
	if first != none {
		turn.ordinal = t.turns[first].ordinal + 1
	}
	turn.via = append([]int32(nil), move.via...)
	t.turns = append(t.turns, turn)
	t.firstTurn[move.carrier] = int32(len(t.turns) - 1)
	return t.firstTurn[move.carrier]
}

// compare orders two commodities of one carrier by the first turn in which they
// differ, newest turn first.
func (t *suffixTree) compare(a, b int32) int {
	for a != b {
		x, y := &t.commodities[a], &t.commodities[b]
		if x.key != y.key {
			return cmp.Compare(x.key, y.key)
		}
		if x.turn != y.turn {
			return cmp.Compare(y.turn, x.turn)
		}
		a, b = x.onward, y.onward
	}
	return 0
}

// onLink returns a route's commodity on one of its passes over a link, or none.
func (t *suffixTree) onLink(route, link, pass int) int32 {
	for c := t.starts[route].commodity; c != none; c = t.commodities[c].onward {
		if int(t.turns[t.commodities[c].turn].carrier) == link {
			if pass == 0 {
				return c
			}
			pass--
		}
	}
	return none
}
