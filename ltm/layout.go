package ltm

import (
	"slices"
	"sort"
)

// A layout places each carrier's commodities in a vector, sorted by the turns ahead
// of them. So a turn moves one contiguous part of the vector, and that part keeps
// its order on the next link: a bit mask is enough to say where it goes.
type layout struct {
	carriers   []carrierLayout
	turns      []turnLayout // carrier after carrier
	masks      []uint64     // turn after turn: the slots that it fills on the next link
	departures []departure  // origin after origin
	slots      []int32      // by commodity: its place in its carrier's vector
	sorted     []placed     // turn after turn
	parts      []span       // of sorted, by turn of the suffix tree
}

type carrierLayout struct {
	width      int32 // commodities; 0 where no route comes
	turns      span
	masks      span
	departures span
}

type turnLayout struct {
	movement
	slots span // in the carrier's vector
	mask  span // empty where the trip ends
}

type placed struct{ commodity, onward int32 }

// A departure says which slot of an origin's vector a route fills.
type departure struct{ route, slot int32 }

// layOut extends the layout of an earlier form of the tree.
func (t *suffixTree) layOut(earlier *layout, threads int) layout {
	l := layout{
		carriers: make([]carrierLayout, len(t.firstTurn)),
		turns:    make([]turnLayout, 0, len(t.turns)),
		slots:    make([]int32, len(t.commodities)),
		sorted:   make([]placed, len(t.commodities)),
		parts:    make([]span, len(t.turns)),
	}
	treeTurns, used := make([]int32, 0, len(t.turns)), int32(0)
	for carrier, first := range t.firstTurn {
		from, width := len(l.turns), int32(0)
		for i := first; i != none; i = t.turns[i].sibling {
			turn := &t.turns[i]
			l.turns, treeTurns = append(l.turns, turnLayout{movement: turn.movement, slots: span{width, width + turn.count}}), append(treeTurns, i)
			l.parts[i] = span{used, used + turn.count}
			width, used = width+turn.count, used+turn.count
		}
		l.carriers[carrier] = carrierLayout{width: width, turns: spanOf(from, len(l.turns))}
	}
	l.sizeMasks()

	added, addedParts := t.addedByTurn(len(earlier.slots))
	forEach(threads, len(l.turns), 20*len(added)+len(l.sorted), func(i int) {
		turn := treeTurns[i]
		var old []placed
		if int(turn) < len(earlier.parts) {
			old = within(earlier.sorted, earlier.parts[turn])
		}
		part := within(l.sorted, l.parts[turn])
		t.merge(part, old, within(added, addedParts[turn]))
		for k, p := range part {
			l.slots[p.commodity] = l.turns[i].slots.from + int32(k)
		}
	})
	forEach(threads, len(l.turns), len(l.sorted), func(i int) {
		if mask := within(l.masks, l.turns[i].mask); len(mask) > 0 {
			for _, p := range within(l.sorted, l.parts[treeTurns[i]]) {
				slot := uint32(l.slots[p.onward])
				mask[slot/64] |= 1 << (slot % 64)
			}
		}
	})
	l.listDepartures(t)
	return l
}

func (l *layout) sizeMasks() {
	used := int32(0)
	for i := range l.carriers {
		carrier := &l.carriers[i]
		carrier.masks.from = used
		for at := carrier.turns.from; at < carrier.turns.to; at++ {
			if turn := &l.turns[at]; turn.to != none {
				turn.mask = span{used, used + (l.carriers[turn.to].width+63)/64}
				used = turn.mask.to
			}
		}
		carrier.masks.to = used
	}
	l.masks = make([]uint64, used)
}

// A keyed is a commodity with its sorting key at hand.
type keyed struct {
	key uint64
	placed
}

// addedByTurn groups the commodities from first on by their turn.
func (t *suffixTree) addedByTurn(first int) ([]keyed, []span) {
	added, parts := make([]keyed, len(t.commodities)-first), make([]span, len(t.turns))
	for i := first; i < len(t.commodities); i++ {
		parts[t.commodities[i].turn].to++
	}
	used := int32(0)
	for i := range parts {
		parts[i], used = span{used, used}, used+parts[i].to
	}
	for i := first; i < len(t.commodities); i++ {
		c := &t.commodities[i]
		added[parts[c.turn].to] = keyed{c.key, placed{int32(i), c.onward}}
		parts[c.turn].to++
	}
	return added, parts
}

// merge sorts one turn's added commodities in among its old ones.
func (t *suffixTree) merge(dst, old []placed, added []keyed) {
	slices.SortFunc(added, func(a, b keyed) int {
		switch {
		case a.key < b.key:
			return -1
		case a.key > b.key:
			return 1
		}
		return t.compare(a.commodity, b.commodity)
	})
	for _, a := range added {
		before := sort.Search(len(old), func(i int) bool { return t.compare(old[i].commodity, a.commodity) > 0 })
		copy(dst, old[:before])
		dst[before] = a.placed
		dst, old = dst[before+1:], old[before:]
	}
	copy(dst, old)
}

// listDepartures sorts the routes by origin, keeping their order within each.
func (l *layout) listDepartures(t *suffixTree) {
	for _, start := range t.starts {
		l.carriers[start.origin].departures.to++
	}
	used := int32(0)
	for i := range l.carriers {
		list := &l.carriers[i].departures
		*list, used = span{used, used}, used+list.to
	}
	l.departures = make([]departure, len(t.starts))
	for route, start := range t.starts {
		list := &l.carriers[start.origin].departures
		l.departures[list.to] = departure{int32(route), l.slots[start.commodity]}
		list.to++
	}
}

func (l *layout) turnsOf(carrier int32) []turnLayout {
	return within(l.turns, l.carriers[carrier].turns)
}

// appendTurnEnds appends the slot at which each turn of a carrier ends.
func (l *layout) appendTurnEnds(ends []int32, carrier int32) []int32 {
	for _, turn := range l.turnsOf(carrier) {
		ends = append(ends, turn.slots.to)
	}
	return ends
}
