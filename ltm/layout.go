package ltm

// A layout places each carrier's commodities in a vector, turn after turn, so that
// a turn moves one contiguous part of it.
type layout struct {
	carriers   []carrierLayout
	turns      []turnLayout // carrier after carrier
	targets    []int32      // turn after turn: each commodity's slot on the next link
	departures []departure  // origin after origin
	offsets    []int32      // by turn of the suffix tree: its first slot
}

type carrierLayout struct {
	width      int32 // commodities; 0 where no route comes
	turns      span
	departures span
}

type turnLayout struct {
	movement
	slots       span // in the carrier's vector
	firstTarget int32
}

// A departure says which slot of an origin's vector a route fills.
type departure struct{ route, slot int32 }

func (t *suffixTree) layOut() layout {
	l := layout{
		carriers: make([]carrierLayout, len(t.firstTurn)),
		turns:    make([]turnLayout, 0, len(t.turns)),
		targets:  make([]int32, len(t.commodities)),
		offsets:  make([]int32, len(t.turns)),
	}
	firstTargets, used := make([]int32, len(t.turns)), int32(0)
	for carrier, first := range t.firstTurn {
		from, width := len(l.turns), int32(0)
		for i := first; i != none; i = t.turns[i].sibling {
			turn := &t.turns[i]
			l.turns = append(l.turns, turnLayout{turn.movement, span{width, width + turn.count}, used})
			l.offsets[i], firstTargets[i] = width, used
			width += turn.count
			used += turn.count
		}
		l.carriers[carrier] = carrierLayout{width: width, turns: spanOf(from, len(l.turns))}
	}
	for i := range t.commodities {
		if c := &t.commodities[i]; c.onward != none {
			l.targets[firstTargets[c.turn]+c.rank] = l.slot(&t.commodities[c.onward])
		}
	}
	l.listDepartures(t)
	return l
}

func (l *layout) slot(c *commodity) int32 { return l.offsets[c.turn] + c.rank }

// listDepartures sorts the routes by origin, keeping their order within each.
func (l *layout) listDepartures(t *suffixTree) {
	origins, slots := make([]int32, len(t.starts)), make([]int32, len(t.starts))
	for route, start := range t.starts {
		c := &t.commodities[start]
		origins[route], slots[route] = t.turns[c.turn].carrier, l.slot(c)
		l.carriers[origins[route]].departures.to++
	}
	used := int32(0)
	for i := range l.carriers {
		list := &l.carriers[i].departures
		*list, used = span{used, used}, used+list.to
	}
	l.departures = make([]departure, len(t.starts))
	for route, origin := range origins {
		list := &l.carriers[origin].departures
		l.departures[list.to] = departure{int32(route), slots[route]}
		list.to++
	}
}

func (l *layout) turnsOf(carrier int32) []turnLayout {
	return within(l.turns, l.carriers[carrier].turns)
}
