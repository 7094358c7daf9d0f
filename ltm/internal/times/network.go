package times

import (
	"math"

	"github.com/linkwave/linkwave/ltm/internal/gates"
	"github.com/linkwave/linkwave/ltm/internal/routes"
)

// A Network holds all that delays vehicles. Once filled in it never changes.
type Network struct {
	Set          *routes.Set
	End          float64     // of the run
	Approaches   []*Approach // nil where nothing but the free-flow time counts
	Destinations map[int32]gates.History
	Asides       []*Table // by turn; nil as a whole without room aside
}

// An Approach is what delays vehicles on one link or in one origin queue.
type Approach struct {
	Queues      []Queue // fastest class first
	Entry, Exit gates.History
	Stops       Stops // of the entry, where turns have room aside
	Length      float64
	Blocks      []Block
	Turns       []int32 // those of its turns for which anyone waited aside
}

// A Queue is the delay of one class.
type Queue struct {
	ID       int32 // in the route set
	FreeTime float64
	Table    *Table
}

// A Block is a straight part of the path of an obstacle that nobody passes.
type Block struct{ Start, From, End, To float64 }

// Depart returns when a trip that wants to start on a link leaves its origin queue.
func (n *Network) Depart(link int, at float64) float64 {
	if a := n.Approaches[len(n.Set.Roads.Links)+link]; a != nil {
		at, _ = a.queue(at, 0)
	}
	return at
}

// Enter returns when a vehicle that reaches a link's entry finds it open.
func (n *Network) Enter(link int, at float64) float64 {
	if a := n.Approaches[link]; a != nil {
		return a.Entry.NextOpen(at)
	}
	return at
}

// Pass returns when a vehicle that reaches a link's entry passes the head of its queue.
func (n *Network) Pass(link int, freeTime, at float64) float64 {
	a := n.Approaches[link]
	if a == nil {
		return at + freeTime
	}
	if a.Entry != nil {
		at = a.Entry.NextOpen(at)
	}
	if n.Set.Roads.Links[link].Point {
		return a.Exit.NextOpen(at) + freeTime
	}
	exit, _ := a.queue(at, freeTime)
	if a.Blocks != nil {
		exit = max(exit, a.passBlocks(at, freeTime))
	}
	if a.Exit != nil {
		exit = a.Exit.NextOpen(exit)
	}
	return exit
}

// queue returns when a vehicle that enters at some time has all ahead of it served, and
// the last queue that held it, or nil. Vehicles of a slower class are ahead only if they
// entered earlier and have reached the exit.
func (a *Approach) queue(at, freeTime float64) (exit float64, last *Queue) {
	exit = at + freeTime
	for i := range a.Queues {
		q := &a.Queues[i]
		served := at + q.FreeTime
		served += q.Table.at(served)
		if q.FreeTime > freeTime {
			served = min(served, q.Table.clears(exit))
		}
		if served > exit {
			exit, last = served, q
		}
	}
	return exit, last
}

// passBlocks returns when a lone vehicle gets to the exit. It meets the blocks one
// after the other, and each leaves it where that block ends.
func (a *Approach) passBlocks(at, freeTime float64) float64 {
	pace, time, position := freeTime/a.Length, at, 0.0
	for {
		var first *Block
		met := math.Inf(1)
		for i := range a.Blocks {
			if b := &a.Blocks[i]; b.End > time {
				if when := b.meets(time, position, pace); when < met {
					first, met = b, when
				}
			}
		}
		if first == nil {
			return time + (a.Length-position)*pace
		}
		// It follows the block, until a slower one comes between or the block ends.
		position = max(position+(met-time)/pace, first.positionAt(met))
		time = a.nextStart(met, first.End)
		position = max(position, first.positionAt(time))
	}
}

// nextStart returns the first start or end of a block after a time, up to a limit.
func (a *Approach) nextStart(after, limit float64) float64 {
	for _, b := range a.Blocks {
		if b.Start > after {
			limit = min(limit, b.Start)
		}
	}
	return limit
}

func (b *Block) positionAt(t float64) float64 {
	return b.From + (b.To-b.From)*(t-b.Start)/(b.End-b.Start)
}

// meets returns when a vehicle that drives on from a place comes up behind the block, or +Inf.
func (b *Block) meets(time, position, pace float64) float64 {
	const rounding = 1e-9 // m
	from := max(time, b.Start)
	gap, gapAtEnd := b.positionAt(from)-position-(from-time)/pace, b.To-position-(b.End-time)/pace
	if gap < -rounding || gapAtEnd >= 0 {
		return math.Inf(1)
	}
	return from + (b.End-from)*max(gap, 0)/(max(gap, 0)-gapAtEnd)
}

// Turn returns when a vehicle that has passed the head of an approach has left it, over
// some point links, for the next link or its destination. It waits behind those aside, and
// then until its whole way is open at once.
func (n *Network) Turn(aside *Table, approach int32, via []int32, next int32, at float64) float64 {
	at += aside.at(at)
	var exit gates.History
	if a := n.Approaches[approach]; a != nil {
		exit = a.Exit
	}
	for {
		open := n.openAhead(approach, via, next, at)
		if open == at {
			return at
		}
		// Two signals may never be green together, so the search ends with the run.
		if open = exit.NextOpen(open); open > n.End {
			return max(open, exit.NextOpen(n.openAhead(approach, via, next, n.End)))
		}
		at = open
	}
}

// openAhead waits in turn for each thing that can bar the way beyond an approach.
func (n *Network) openAhead(approach int32, via []int32, next int32, at float64) float64 {
	last := approach
	for _, point := range via {
		at, last = n.openLink(point, at), point
	}
	if next != routes.None {
		return n.openLink(next, at)
	}
	return n.Destinations[n.Set.Roads.Links[last].To].NextOpen(at)
}

// openLink waits for a link to take vehicles in. A point has nowhere to hold them.
func (n *Network) openLink(link int32, at float64) float64 {
	a := n.Approaches[link]
	if a == nil {
		return at
	}
	if at = a.Stops.nextOpen(a.Entry.NextOpen(at)); n.Set.Roads.Links[link].Point {
		return a.Exit.NextOpen(at)
	}
	return at
}

// AsideToward returns the wait aside of an approach's turn into a link.
func (n *Network) AsideToward(approach, next int32) *Table {
	if a := n.Approaches[approach]; a != nil {
		for _, t := range a.Turns {
			if turn := &n.Set.Turns[t]; len(turn.Via) == 0 && turn.To == next || len(turn.Via) > 0 && turn.Via[0] == next {
				return n.Asides[t]
			}
		}
	}
	return nil
}
