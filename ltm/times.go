package ltm

import (
	"context"
	"fmt"

	"github.com/linkwave/linkwave/ltm/internal/gates"
	"github.com/linkwave/linkwave/ltm/internal/times"
)

// Times tells when a vehicle of negligible size gets through each part of the
// network, whether or not any flow takes its way. It never changes, and is safe for
// concurrent use.
//
// A trip leaves its origin at Depart, and then for each link calls Pass and, unless it
// is the last, Turn. It ends with Arrive.
//
// Times after End are estimates: a queue that stands then is taken to discharge at
// its rate over the last 300 s, and at no less than 5% of capacity.
type Times struct {
	network *Network
	times   times.Network
	barred  map[int32]bool // the nodes at which a link starts that may take nobody in
	threads int
}

// Sampling says which departures stand for each of a series of intervals from
// time 0: the midpoints of Samples equal parts, whose times are averaged.
type Sampling struct {
	Interval  float64
	Intervals int
	Samples   int
}

// Times returns the travel times up to now.
func (r *Run) Times() *Times {
	t := &Times{network: r.network, barred: map[int32]bool{}, threads: r.options.Threads, times: times.Network{
		Set: r.set, End: r.Time(), Approaches: make([]*times.Approach, 2*r.network.Len()), Destinations: map[int32]gates.History{},
	}}
	n := &t.times
	at := func(approach int32) *times.Approach {
		if n.Approaches[approach] == nil {
			n.Approaches[approach] = &times.Approach{}
		}
		return n.Approaches[approach]
	}
	for place, history := range r.book.Places {
		switch place.Kind {
		case gates.Entry:
			at(place.At).Entry = history
		case gates.Exit:
			at(place.At).Exit = history
		default:
			n.Destinations[place.At] = history
		}
		if place.Kind == gates.Entry || place.Kind == gates.Exit && r.network.roads[place.At].point {
			t.barred[r.network.graph.Links[place.At].From] = true
		}
	}
	for _, b := range r.bottlenecks {
		for i := 1; b.PassingRate == 0 && i < len(b.Path); i++ {
			a, from, to := at(int32(b.Link)), b.Path[i-1], b.Path[i]
			a.Length = r.network.links[b.Link].Length
			a.Blocks = append(a.Blocks, times.Block{Start: from.Time, From: min(from.Position, a.Length), End: to.Time, To: min(to.Position, a.Length)})
		}
	}
	for _, j := range r.stepped {
		for i := range j.outlets {
			if o := &j.outlets[i]; o.stops != nil {
				at(o.link).Stops = append(times.Stops(nil), o.stops...)
				t.barred[r.network.graph.Links[o.link].From] = true
			}
		}
	}
	r.addTables(n, at)
	return t
}

// addTables turns the logs of all queues, and of those aside, into tables of delays.
func (r *Run) addTables(n *times.Network, at func(approach int32) *times.Approach) {
	var logs []times.Log
	var places []func(*times.Table)
	size := 0
	add := func(log times.Log, certain func() []times.Point, capacity float64, place func(*times.Table)) {
		if log.Standing() {
			log = log.WithFuture(certain(), capacity)
		}
		logs, places, size = append(logs, log), append(places, place), size+20*len(log)
	}
	for _, q := range r.sources {
		a, id := &r.junctions[q.junction].approaches[q.approach], r.set.Queues[q.id].Approach
		if len(q.log) > 0 {
			add(q.log, func() []times.Point { return r.certainArrivals(q, a) }, a.capacity, func(table *times.Table) {
				if len(r.network.classes) > 1 {
					table.FindSpells(r.stepOf(r.junctions[q.junction]))
				}
				at(id).Queues = append(at(id).Queues, times.Queue{ID: q.id, FreeTime: q.freeTime, Table: table})
			})
		}
		for k := range a.movements {
			if log := a.movements[k].log; len(log) > 0 && q == &a.queues[0] {
				add(log, func() []times.Point { return nil }, a.capacity, func(table *times.Table) {
					if n.Asides == nil {
						n.Asides = make([]*times.Table, len(r.set.Turns))
					}
					for t := range a.allTurns {
						if int(t.movement) == k {
							n.Asides[t.id], at(id).Turns = table, append(at(id).Turns, t.id)
						}
					}
				})
			}
		}
	}
	tables := make([]*times.Table, len(logs))
	r.forEach(len(logs), size, func(_ *worker, i int) { tables[i] = times.NewTable(logs[i]) })
	for i, place := range places {
		place(tables[i])
	}
}

// certainArrivals returns the future arrivals of a queue that are known now.
func (r *Run) certainArrivals(q *queue, a *approach) (points []times.Point) {
	if !a.origin {
		m := measure{class: r.set.Queues[q.id].Class}
		count := r.initialOn(a.link, m) + r.entered(now, a.link, m)
		for i := range q.turns {
			count -= q.turns[i].before
		}
		return []times.Point{{Time: r.Time() + q.freeTime, Arrived: count}}
	}
	tree, last := r.set.TreeOf(q.id), times.Point{Time: r.Time(), Arrived: q.arrived}
	for column := max(0, r.demand.ColumnAt(r.Time())); column+1 < len(r.demand.Columns); column++ {
		end := r.demand.End(column)
		last = times.Point{Time: end, Arrived: last.Arrived + r.demand.Columns[column].Rate(tree.FirstRow, tree.EndRow)*(end-last.Time)}
		points = append(points, last)
	}
	return points
}

// TimesBytes returns about how much memory Times would take now.
func (r *Run) TimesBytes() int64 {
	return int64(16*r.network.Len()+8*len(r.set.Turns)+200*(len(r.sources)+len(r.book.Places))) + times.PointBytes*r.loggedPoints()
}

// End returns the time that the run had reached. Later times are estimates.
func (t *Times) End() float64 { return t.times.End }

// Depart returns when a trip that wants to start on a link at some time leaves its
// origin queue.
func (t *Times) Depart(link int, at float64) float64 {
	origin := int32(t.network.Len() + link)
	return t.times.Turn(t.times.AsideToward(origin, int32(link)), origin, nil, int32(link), t.times.Depart(link, at))
}

// Enter returns when a vehicle that reaches a link's entry at some time finds it open.
func (t *Times) Enter(link int, at float64) float64 { return t.times.Enter(link, at) }

// Pass returns when a vehicle that reaches a link's entry at some time passes the head of
// its queue. A later vehicle of the same class is never earlier.
func (t *Times) Pass(link, class int, at float64) float64 {
	return t.times.Pass(link, t.network.FreeTime(link, class), at)
}

// Turn returns when a vehicle that passes the head of a link at some time has left it for
// the next. It waits while the next link is closed, and under the minor-turn rule behind
// those aside and while that link is stopped. All classes wait alike.
func (t *Times) Turn(approach, next, _ int, at float64) float64 {
	return t.times.Turn(t.times.AsideToward(int32(approach), int32(next)), int32(approach), nil, int32(next), at)
}

// TurnsDiffer says whether Turn can add any time at the end of a link.
func (t *Times) TurnsDiffer(link int) bool {
	a := t.times.Approaches[link]
	return a != nil && a.Turns != nil || t.barred[t.network.graph.Links[link].To]
}

// Delays says whether Pass can take longer than the link's free-flow time.
func (t *Times) Delays(link int) bool {
	a := t.times.Approaches[link]
	return a != nil && (a.Queues != nil || a.Entry != nil || a.Exit != nil || a.Blocks != nil)
}

// Arrive returns when a trip that ends on a link, and passes its head at some time,
// is let into its destination.
func (t *Times) Arrive(link int, at float64) float64 {
	return t.times.Turn(t.times.AsideToward(int32(link), none), int32(link), nil, none, at)
}

// Routes writes every route's travel time in every interval, origin wait included,
// to dst[route*Intervals+interval]. Unless estimated is nil, it is set likewise
// where a trip ends after End.
func (t *Times) Routes(ctx context.Context, dst []float64, estimated []bool, s Sampling) error {
	size := len(t.times.Set.Starts) * s.Intervals
	if s.Samples < 1 || len(dst) != size || estimated != nil && len(estimated) != size {
		return fmt.Errorf("ltm: route times need at least one sample and room for %d values", size)
	}
	return t.times.Routes(ctx, dst, estimated, times.Sampling(s), t.threads)
}
