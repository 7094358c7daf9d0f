package times

import (
	"context"
	"slices"

	"github.com/linkwave/linkwave/ltm/internal/routes"
	"github.com/linkwave/linkwave/ltm/internal/workers"
)

// Sampling says which departures stand for each of a series of intervals.
type Sampling struct {
	Interval  float64
	Intervals int
	Samples   int
}

func (s Sampling) departures() []float64 {
	departures := make([]float64, s.Intervals*s.Samples)
	for i := range departures {
		departures[i] = (float64(i) + 0.5) * s.Interval / float64(s.Samples)
	}
	return departures
}

// Routes writes every route's time in every interval to dst, and unless estimated is
// nil, whether the trip ends after the run. Routes cross a shared beginning once.
func (n *Network) Routes(ctx context.Context, dst []float64, estimated []bool, s Sampling, threads int) error {
	departures, walkers := s.departures(), make([]walker, threads)
	workers.ForEach(threads, len(n.Set.Trees), len(n.Set.Legs)*len(departures), func(worker, i int) {
		if ctx.Err() != nil {
			return
		}
		walkers[worker].walk(n, &n.Set.Trees[i], departures, func(leg *routes.Leg, arrivals []float64) {
			for _, route := range n.Set.RoutesOf.At(leg.From) {
				first := int(route) * s.Intervals
				means(dst[first:][:s.Intervals], departures, arrivals)
				for i := 0; estimated != nil && i < s.Intervals; i++ {
					estimated[first+i] = arrivals[(i+1)*s.Samples-1] > n.End
				}
			}
		})
	})
	return ctx.Err()
}

func means(dst, departures, arrivals []float64) {
	samples := len(arrivals) / max(len(dst), 1)
	for i := range dst {
		total := 0.0
		for k := i * samples; k < (i+1)*samples; k++ {
			total += arrivals[k] - departures[k]
		}
		dst[i] = total / float64(samples)
	}
}

// A walker takes all departures at once through a tree of legs.
type walker struct {
	clocks []float64 // a row for each fork on the way, and one for the leg in hand
	ends   []int32   // for each row: where the subtree that starts from it ends
}

func (w *walker) walk(n *Network, tree *routes.Tree, departures []float64, arrive func(leg *routes.Leg, arrivals []float64)) {
	width, link := len(departures), int(n.Set.Queues[tree.Queue].Approach)-len(n.Set.Roads.Links)
	w.clocks, w.ends = w.clocks[:0], append(w.ends[:0], tree.EndLeg)
	for _, at := range departures {
		w.clocks = append(w.clocks, n.Depart(link, at))
	}
	for i := tree.FirstLeg; i < tree.EndLeg; i++ {
		for w.ends[len(w.ends)-1] <= i {
			w.ends = w.ends[:len(w.ends)-1]
		}
		leg, rows := &n.Set.Legs[i], len(w.ends)
		from := w.clocks[(rows-1)*width:][:width]
		to := from
		if i+leg.Size < w.ends[rows-1] { // a sibling still needs the row
			w.clocks, w.ends = slices.Grow(w.clocks[:rows*width], width)[:(rows+1)*width], append(w.ends, i+leg.Size)
			to = w.clocks[rows*width:]
		}
		n.follow(to, from, leg.Turn)
		if n.Set.Turns[leg.Turn].To == routes.None {
			arrive(leg, to)
		}
	}
}

// follow takes vehicles from the head of an approach through a turn, and on to the
// next head or into their destination.
func (n *Network) follow(to, from []float64, t int32) {
	turn, aside := &n.Set.Turns[t], n.Aside(t)
	if aside == nil && turn.Via == nil && turn.To != routes.None && n.Approaches[turn.To] == nil {
		for i, at := range from {
			to[i] = at + turn.Onward
		}
		return
	}
	copy(to, from)
	if aside != nil || n.canBar(turn) {
		for i, at := range to {
			to[i] = n.Turn(aside, turn.Approach, turn.Via, turn.To, at)
		}
	}
	for link := range turn.Entries {
		freeTime := n.Set.Roads.FreeTime(int(link), int(turn.Class))
		for i, at := range to {
			to[i] = n.Pass(int(link), freeTime, at)
		}
	}
}

// canBar says whether a turn's way may ever be closed or stopped.
func (n *Network) canBar(turn *routes.Turn) bool {
	for link := range turn.Entries {
		if a := n.Approaches[link]; a != nil && (a.Stops != nil || a.Entry != nil || link != turn.To) {
			return true
		}
	}
	return turn.To == routes.None && len(n.Destinations) > 0
}

// Aside returns the wait aside of a turn.
func (n *Network) Aside(turn int32) *Table {
	if n.Asides == nil {
		return nil
	}
	return n.Asides[turn]
}
