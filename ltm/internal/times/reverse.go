package times

import (
	"context"
	"slices"
	"sort"

	"github.com/linkwave/linkwave/ltm/internal/gates"
	"github.com/linkwave/linkwave/ltm/internal/routes"
)

// A Reversal takes the derivative of a weighted sum of route times. The price of a number is
// the derivative by it. It leaves those of the logs' points in the network's tables.
type Reversal struct {
	*Network
	Opened    func(gate *gates.Gate, time, price float64) // a gate opened for a vehicle
	Restarted func(link int32, time, price float64)       // a stopped link took vehicles again

	sampling Sampling
	weights  []float64
	clocks   [][]float64 // by depth
	prices   [][]float64
}

// Routes reverses Network.Routes, given the weights of its results.
func (b *Reversal) Routes(ctx context.Context, weights []float64, s Sampling) error {
	b.sampling, b.weights = s, weights
	departures := s.departures()
	for i := range b.Set.Trees {
		if err := ctx.Err(); err != nil {
			return err
		}
		tree := &b.Set.Trees[i]
		origin := b.Set.Queues[tree.Queue].Approach
		clocks, prices := b.rowsAt(0)
		for k, at := range departures {
			clocks[k] = b.Depart(int(origin)-len(b.Set.Roads.Links), at)
		}
		b.branch(tree.FirstLeg, tree.EndLeg, 0)
		for k, at := range departures {
			if a := b.Approaches[origin]; a != nil && prices[k] != 0 {
				a.undoQueue(at, 0, prices[k])
			}
		}
	}
	return nil
}

func (b *Reversal) rowsAt(depth int) (clocks, prices []float64) {
	if depth == len(b.clocks) {
		width := b.sampling.Intervals * b.sampling.Samples
		b.clocks, b.prices = append(b.clocks, make([]float64, width)), append(b.prices, make([]float64, width))
	}
	clear(b.prices[depth])
	return b.clocks[depth], b.prices[depth]
}

// branch takes the vehicles through the subtrees of some sibling legs, and their prices back.
func (b *Reversal) branch(first, end int32, depth int) {
	for i := first; i < end; i += b.Set.Legs[i].Size {
		leg, from := &b.Set.Legs[i], b.clocks[depth]
		to, prices := b.rowsAt(depth + 1)
		if b.Set.Turns[leg.Turn].To == routes.None {
			for _, route := range b.Set.RoutesOf.At(leg.From) {
				for k := range prices {
					prices[k] += b.weights[int(route)*b.sampling.Intervals+k/b.sampling.Samples] / float64(b.sampling.Samples)
				}
			}
		} else {
			b.follow(to, from, leg.Turn)
			b.branch(i+1, i+leg.Size, depth+1)
		}
		for k, price := range prices {
			if price != 0 {
				b.prices[depth][k] += b.undoFollow(leg.Turn, from[k], price)
			}
		}
	}
}

// undoFollow reverses follow for one vehicle, and returns the price of its time before.
func (b *Reversal) undoFollow(t int32, at, price float64) float64 {
	turn, aside := &b.Set.Turns[t], b.Aside(t)
	ready := at + aside.at(at)
	left := ready
	if aside != nil || b.canBar(turn) {
		left = b.Turn(aside, turn.Approach, turn.Via, turn.To, at)
	}
	if turn.To != routes.None {
		entry := left
		for _, point := range turn.Via {
			entry = b.Pass(int(point), b.Set.Roads.FreeTime(int(point), int(turn.Class)), entry)
		}
		price = b.undoPass(b.Approaches[turn.To], turn.Onward, entry, price)
	}
	if left == ready || price == 0 {
		return aside.undoAt(at, price)
	}
	for _, link := range append([]int32{turn.Approach}, turn.Via...) {
		if a := b.Approaches[link]; a != nil && b.opened(a.Exit, left, price) {
			return 0
		}
	}
	if turn.To != routes.None && b.Approaches[turn.To] != nil && slices.Contains(b.Approaches[turn.To].Stops, left) {
		b.Restarted(turn.To, left, price)
	}
	return 0
}

// undoPass reverses Pass over a link that is not a point.
func (b *Reversal) undoPass(a *Approach, freeTime, at, price float64) float64 {
	if a == nil {
		return price
	}
	entry := a.Entry.NextOpen(at)
	exit, _ := a.queue(entry, freeTime)
	if open := a.Exit.NextOpen(exit); open > exit {
		b.opened(a.Exit, open, price)
		return 0
	}
	if price = a.undoQueue(entry, freeTime, price); entry > at {
		return 0
	}
	return price
}

// opened prices the time at which a gate opened, and says whether a signal did that.
func (b *Reversal) opened(history gates.History, time, price float64) bool {
	_, start, found := history.Latest().EdgeAt(time)
	if found && start {
		b.Opened(history.Latest(), time, price)
	}
	return found && start
}

// undoQueue reverses queue, and returns the price of the time of entry.
func (a *Approach) undoQueue(at, freeTime, price float64) float64 {
	exit, last := a.queue(at, freeTime)
	if last == nil {
		return price
	}
	t, arrival := last.Table, at+last.FreeTime
	if exit < arrival+t.at(arrival) { // the slower class's spell ended first
		t.undoSpell(t.spells[t.spellAt(exit)], price)
		return 0
	}
	return t.undoAt(arrival, price)
}

// undoSpell prices the end of a spell: where its queue is gone, or its falling wait has a fixed length.
func (t *Table) undoSpell(s spell, price float64) {
	if s.last == 0 {
		t.pricesOf(t.log.after(s.end) - 1).Time += price
		return
	}
	next := sort.Search(len(t.corners), func(i int) bool { return t.corners[i].time > s.last })
	if slope := t.corners[next-1].slope; slope < 0 {
		t.undoAt(s.last, -price/slope)
	}
}

// undoAt prices the time at which an arrival is served, and returns the price of the arrival.
// That time solves Passed(exit) = Arrived(arrival).
func (t *Table) undoAt(arrival, price float64) float64 {
	delay := t.at(arrival)
	if delay <= 0 || price == 0 {
		return price
	}
	log := t.log
	i := min(log.after(arrival), len(log)-1)
	in := (arrival - log[i-1].Time) / (log[i].Time - log[i-1].Time)
	count, inflow := log[i-1].Arrived+in*(log[i].Arrived-log[i-1].Arrived), (log[i].Arrived-log[i-1].Arrived)/(log[i].Time-log[i-1].Time)
	k := i + sort.Search(len(log)-1-i, func(k int) bool { return log[i+k].Passed >= count })
	rise := log[k].Passed - log[k-1].Passed
	if rise <= 0 {
		return 0
	}
	out, ofCount := (count-log[k-1].Passed)/rise, price*(log[k].Time-log[k-1].Time)/rise
	for side, weight := range [...]float64{1 - in, in} {
		p := t.pricesOf(i - 1 + side)
		p.Arrived, p.Time = p.Arrived+weight*ofCount, p.Time-weight*ofCount*inflow
	}
	for side, weight := range [...]float64{1 - out, out} {
		p := t.pricesOf(k - 1 + side)
		p.Passed, p.Time = p.Passed-weight*ofCount, p.Time+weight*price
	}
	return ofCount * inflow
}

func (t *Table) pricesOf(point int) *Point {
	if t.prices == nil {
		t.prices = make([]Point, len(t.log))
	}
	return &t.prices[point]
}

// Prices returns those of the points of the table's log, or nil if none has any.
func (t *Table) Prices() []Point {
	if t == nil {
		return nil
	}
	return t.prices
}

// QueueTable returns the table of a queue of the route set, or nil.
func (n *Network) QueueTable(id int32) *Table {
	if a := n.Approaches[n.Set.Queues[id].Approach]; a != nil {
		for _, q := range a.Queues {
			if q.ID == id {
				return q.Table
			}
		}
	}
	return nil
}
