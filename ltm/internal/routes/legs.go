package routes

import (
	"cmp"
	"context"
	"slices"

	"github.com/linkwave/linkwave/ltm/internal/workers"
)

// A Leg is the commodities of one queue that take the same turns up to some turn. A
// queue's legs form a tree, listed parents first. Its commodities are put in slots so
// that each leg has a range of them.
type Leg struct {
	At       float64 // the free-flow time from leaving the queue to taking the turn
	Turn     int32
	From, To int32 // slots
	Size     int32 // of its subtree, itself included
	Depth    int32 // turns before this one
	Rank     int32 // of an origin's leg: its place in Origins.LegsOf
}

// A Grower grows trees of legs. It holds working space, so it is not safe for
// concurrent use.
type Grower struct {
	set     *Set
	stops   func(t *Turn) bool
	legs    []Leg
	members []member
	spare   []member
	counts  []int32 // by turn; zero between uses
	forks   []fork  // a stack
}

// A member is a commodity of the queue, and what it has become at the leg in hand.
type member struct{ commodity, turn, onward int32 }

type fork struct{ turn, end int32 }

// Grow returns a queue's commodities by slot, and its legs, which last until the next
// call. The tree ends at the turns for which stops is true.
func (g *Grower) Grow(s *Set, queue int32, stops func(t *Turn) bool) (slots []int32, legs []Leg) {
	g.set, g.stops, g.legs, g.members = s, stops, g.legs[:0], g.members[:0]
	if len(g.counts) < len(s.Turns) {
		g.counts = make([]int32, len(s.Turns))
	}
	for _, c := range s.Members.At(queue) {
		g.members = append(g.members, member{commodity: c, onward: c})
	}
	g.branch(0, int32(len(g.members)), 0, 0)
	slots = make([]int32, len(g.members))
	for i, m := range g.members {
		slots[i] = m.commodity
	}
	return slots, g.legs
}

// branch adds the legs of the members in a range of slots, from their next turn on.
func (g *Grower) branch(from, to int32, at float64, depth int32) {
	chain := len(g.legs)
	for g.moveOn(from, to) {
		turn := g.members[from].turn
		g.legs = append(g.legs, Leg{At: at, Turn: turn, From: from, To: to, Depth: depth})
		if g.ends(turn) {
			g.closeChain(chain, len(g.legs))
			return
		}
		at, depth = at+g.set.Turns[turn].Onward, depth+1
	}
	chainEnd, first := len(g.legs), len(g.forks)
	g.sortByTurn(from, to)
	for i, last := first, len(g.forks); i < last; i++ {
		f, leg := g.forks[i], len(g.legs)
		g.legs = append(g.legs, Leg{At: at, Turn: f.turn, From: from, To: f.end, Depth: depth})
		if !g.ends(f.turn) {
			g.branch(from, f.end, at+g.set.Turns[f.turn].Onward, depth+1)
		}
		g.closeChain(leg, leg+1)
		from = f.end
	}
	g.forks = g.forks[:first]
	g.closeChain(chain, chainEnd)
}

func (g *Grower) ends(turn int32) bool {
	t := &g.set.Turns[turn]
	return t.To == None || g.stops != nil && g.stops(t)
}

// closeChain sizes some legs whose subtrees all end with the newest leg.
func (g *Grower) closeChain(from, to int) {
	for i := from; i < to; i++ {
		g.legs[i].Size = int32(len(g.legs) - i)
	}
}

// moveOn finds the members' next turns, and says whether they are all the same.
func (g *Grower) moveOn(from, to int32) bool {
	members, differ := g.members[from:to], int32(0)
	for i := range members {
		m := &members[i]
		c := &g.set.Commodities[m.onward]
		m.turn, m.onward = c.Turn, c.Onward
		differ |= m.turn ^ members[0].turn
	}
	return differ == 0
}

// sortByTurn brings members with the same turn together, and pushes a fork for each turn.
func (g *Grower) sortByTurn(from, to int32) {
	first := len(g.forks)
	g.spare = append(g.spare[:0], g.members[from:to]...)
	for _, m := range g.spare {
		if g.counts[m.turn] == 0 {
			g.forks = append(g.forks, fork{turn: m.turn})
		}
		g.counts[m.turn]++
	}
	forks := g.forks[first:]
	for i := range forks {
		forks[i].end = from + g.counts[forks[i].turn]
		g.counts[forks[i].turn], from = from, forks[i].end
	}
	for _, m := range g.spare {
		g.members[g.counts[m.turn]] = m
		g.counts[m.turn]++
	}
	for _, f := range forks {
		g.counts[f.turn] = 0
	}
}

// Origins holds the whole trees of all origin queues. Their slots are numbered through
// as rows, with a spare row after each tree.
type Origins struct {
	Trees    []Tree // in order of their queues
	Legs     []Leg
	Rows     []int32   // the commodity in each; None in a spare one
	RoutesOf Lists     // by row
	LegsOf   Lists     // by turn, in order of At
	passages []Passage // laid out like LegsOf
}

// A Passage copies what a timetable needs of a leg, since a turn's legs lie far apart.
type Passage struct {
	At       float64
	From, To int32
}

// FirstPassage returns the number of a turn's first passage among all.
func (o *Origins) FirstPassage(turn int32) int32 { return o.LegsOf.starts[turn] }

// PassagesOf returns those of a turn's legs, by rank.
func (o *Origins) PassagesOf(turn int32) []Passage {
	return o.passages[o.LegsOf.starts[turn]:o.LegsOf.starts[turn+1]]
}

// A Tree locates an origin queue's rows and legs.
type Tree struct {
	Queue            int32
	FirstRow, EndRow int32
	FirstLeg, EndLeg int32
}

// TreeOf returns the tree of an origin queue.
func (o *Origins) TreeOf(queue int32) *Tree {
	i, _ := slices.BinarySearchFunc(o.Trees, queue, func(t Tree, queue int32) int { return cmp.Compare(t.Queue, queue) })
	return &o.Trees[i]
}

func (s *Set) growOrigins(ctx context.Context, threads int) {
	rows := int32(0)
	for q, queue := range s.Queues {
		if int(queue.Approach) >= len(s.Roads.Links) {
			s.Trees = append(s.Trees, Tree{Queue: int32(q), FirstRow: rows, EndRow: rows + queue.Width})
			rows += queue.Width + 1
		}
	}
	s.Rows = make([]int32, rows)
	rowOf, growers, grown := make([]int32, len(s.Commodities)), make([]Grower, threads), make([][]Leg, len(s.Trees))
	workers.ForEach(threads, len(s.Trees), 20*len(s.Commodities), func(worker, i int) {
		if tree := &s.Trees[i]; ctx.Err() == nil {
			slots, legs := growers[worker].Grow(s, tree.Queue, nil)
			grown[i], s.Rows[tree.EndRow] = slices.Clone(legs), None
			for slot, c := range slots {
				s.Rows[int(tree.FirstRow)+slot], rowOf[c] = c, tree.FirstRow+int32(slot)
			}
		}
	})
	s.Legs = slices.Concat(grown...)
	legs := int32(0)
	for i := range s.Trees {
		tree := &s.Trees[i]
		tree.FirstLeg, tree.EndLeg = legs, legs+int32(len(grown[i]))
		for ; legs < tree.EndLeg; legs++ {
			s.Legs[legs].From += tree.FirstRow
			s.Legs[legs].To += tree.FirstRow
		}
	}
	s.RoutesOf = Group(len(s.Rows), func(add func(list, item int32)) {
		for route, c := range s.Starts {
			add(rowOf[c], int32(route))
		}
	})
	s.sortLegs(ctx, threads)
}

func (s *Set) sortLegs(ctx context.Context, threads int) {
	s.LegsOf = Group(len(s.Turns), func(add func(list, item int32)) {
		for i := range s.Legs {
			add(s.Legs[i].Turn, int32(i))
		}
	})
	type timed struct {
		Passage
		leg int32
	}
	spaces := make([][]timed, threads)
	s.passages = make([]Passage, len(s.Legs))
	workers.ForEach(threads, len(s.Turns), 50*len(s.Legs), func(worker, turn int) {
		legs, sorted := s.LegsOf.At(int32(turn)), spaces[worker][:0]
		if ctx.Err() != nil {
			return
		}
		for _, leg := range legs {
			sorted = append(sorted, timed{Passage{s.Legs[leg].At, s.Legs[leg].From, s.Legs[leg].To}, leg})
		}
		slices.SortFunc(sorted, func(a, b timed) int {
			if a.At != b.At {
				return cmp.Compare(a.At, b.At)
			}
			return int(a.leg - b.leg)
		})
		passages := s.PassagesOf(int32(turn))
		for rank, t := range sorted {
			legs[rank], passages[rank], s.Legs[t.leg].Rank = t.leg, t.Passage, int32(rank)
		}
		spaces[worker] = sorted
	})
}
