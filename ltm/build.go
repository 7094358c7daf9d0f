package ltm

import (
	"cmp"
	"math"
	"slices"

	"github.com/linkwave/linkwave/ltm/internal/ring"
	"github.com/linkwave/linkwave/ltm/internal/routes"
)

// choose has a junction stepped from the next step on.
func (r *Run) choose(junction int32) {
	if junction != none && r.junctions[junction] == nil {
		r.chosen = append(r.chosen, junction)
	}
}

// isShort says whether a wave that takes some time over a link crosses it within a step.
func (r *Run) isShort(time float64) bool { return time*(1+1e-12) < r.options.Step }

// stepChosen builds the chosen junctions. From now on they take the traffic that pure
// delay has carried through them.
func (r *Run) stepChosen() {
	for len(r.chosen) > 0 {
		first := len(r.stepped)
		for len(r.chosen) > 0 {
			index := r.chosen[len(r.chosen)-1]
			if r.chosen = r.chosen[:len(r.chosen)-1]; r.junctions[index] == nil {
				r.build(index)
			}
		}
		batch := r.stepped[first:]
		slices.SortFunc(batch, func(a, b *steppedJunction) int { return cmp.Compare(a.index, b.index) })
		r.takeOver(batch)
		for _, j := range batch {
			r.connect(j)
		}
		r.schedule.stale = true
	}
}

// build makes a junction without traffic. Bounds are checked once a step, so it also chooses
// the junctions that a wave from this one can reach sooner.
func (r *Run) build(index int32) {
	j := &steppedJunction{index: index, since: r.Time(), rowTime: r.Time()}
	r.junctions[index], r.stepped = j, append(r.stepped, j)
	b := builder{Run: r, j: j, columns: 1, outlets: map[[2]int32]int{}}
	j.approaches = make([]approach, len(r.layout.approaches.At(index)))
	for i, id := range r.layout.approaches.At(index) {
		b.addApproach(i, id)
		if a := &j.approaches[i]; !a.origin && r.isShort(r.network.roads[id].backward) {
			r.choose(r.layout.Entry[id])
		}
	}
	for i := range j.outlets {
		if link := j.outlets[i].link; link != none && r.isShort(r.network.roads[link].forward) {
			r.choose(r.layout.Exit[link])
		}
	}
	j.rows = ring.New[float64](int(b.columns))
	for q := range j.allQueues {
		q.rows = j.rows
	}
	if r.placeGates(j); r.tape != nil {
		j.track = newTrack(j, int(b.columns))
	}
}

type builder struct {
	*Run
	j       *steppedJunction
	columns int32
	outlets map[[2]int32]int // by the link before and the link, either of which may be a kind
}

// Kinds of outlet, in place of the link before.
const (
	linkOutlet = none - iota
	destinationOutlet
)

func (b *builder) addApproach(index int, id int32) {
	link := id % int32(b.network.Len())
	road, a := &b.network.roads[link], &b.j.approaches[index]
	*a = approach{
		link: link, origin: id != link, connector: b.isConnector(id), column: b.columns,
		capacity: road.capacity, priority: road.priority, alarm: math.Inf(1),
	}
	b.columns++
	if a.origin {
		a.priority = b.network.OriginPriority(int(link))
	} else {
		a.inside, a.curves = b.interiors[link], b.curves[link]
		b.j.hasRules = b.j.hasRules || a.inside != nil || a.curves != nil
	}
	for _, id := range b.set.QueuesOf.At(id) {
		q := queue{id: id, junction: b.j.index, approach: int32(index), weight: 1, cohorts: ring.New[cohort](1)}
		if q.formed, q.feedingCycle, q.knots = b.Time(), math.Inf(1), []knot{{time: b.Time()}}; !a.origin {
			q.freeTime = b.network.FreeTime(int(link), int(b.set.Queues[id].Class))
		}
		q.slice, q.slowness = math.MinInt, max(1, q.freeTime/max(road.forward, PointTime))
		a.queues = append(a.queues, q)
	}
	slices.SortStableFunc(a.queues, func(p, q queue) int { return cmp.Compare(p.freeTime, q.freeTime) })
	ways := map[[3]int32]int32{}
	for k := range a.queues {
		q := &a.queues[k]
		b.queues[q.id], q.column = q, b.columns
		for _, t := range b.set.TurnsOf.At(q.id) {
			way := b.set.Turns[t].Way()
			if _, known := ways[way]; !known {
				ways[way], a.movements = int32(len(a.movements)), append(a.movements, b.newMovement(a, &b.set.Turns[t]))
			}
			b.turnIndex[t], q.turns = int32(len(q.turns)), append(q.turns, turn{id: t, movement: ways[way]})
		}
		b.columns += 1 + int32(len(q.turns))
		b.j.turnCount += len(q.turns)
	}
}

func (b *builder) newMovement(a *approach, t *routes.Turn) movement {
	m := movement{roadway: a.capacity, road: a.link}
	pass := func(key [2]int32, o outlet) {
		index, known := b.outlets[key]
		if !known {
			index, o.room = len(b.j.outlets), math.Inf(1)
			b.outlets[key], b.j.outlets = index, append(b.j.outlets, o)
			b.j.hasRules = b.j.hasRules || o.inside != nil || o.curves != nil
		}
		if key[0] == linkOutlet {
			b.outletIndex[o.link] = int32(index)
		}
		m.outlets = append(m.outlets, index)
	}
	for from, link := range b.pathOf(t) {
		road := &b.network.roads[link]
		pass([2]int32{linkOutlet, link}, outlet{
			link: link, node: none, capacity: road.capacity, storage: road.storage, backward: road.backward,
			entered: b.interiors[link].vehicles(), inside: b.interiors[link], curves: b.curves[link],
		})
		if capacity, limited := b.turnCapacities[[2]int32{from, link}]; limited {
			pass([2]int32{from, link}, outlet{link: none, node: none, capacity: capacity})
		}
	}
	if t.To == none {
		node := t.Destination(b.set.Roads.Links)
		pass([2]int32{destinationOutlet, node}, outlet{link: none, node: node, capacity: math.Inf(1)})
	} else if capacity := b.network.roads[t.To].capacity; capacity < m.roadway {
		m.roadway, m.road = capacity, t.To
	}
	m.outlets = append(m.outlets, none)
	return m
}

// takeOver cuts the legs that run through some new junctions, and gives their queues legs
// of their own.
func (r *Run) takeOver(batch []*steppedJunction) {
	if r.newestLeg == nil {
		r.newestLeg, r.bounds.credits = make([]legRef, len(r.set.Turns)), make([]int64, len(r.set.Commodities))
	}
	var fresh []*queue
	size := 0
	for _, j := range batch {
		for q := range j.allQueues {
			fresh, size = append(fresh, q), size+200*int(r.set.Queues[q.id].Width)
			r.cutThrough(j, q)
		}
		j.appendRow(&period{start: r.Time(), end: r.Time()})
	}
	r.forEach(len(fresh), size, func(w *worker, i int) { r.growLegs(w, fresh[i]) })
	fed := r.listLegs(fresh)
	r.forEach(len(fed), size, func(w *worker, i int) {
		q := fed[i]
		r.mapFeeds(q)
		if q.direct == nil {
			r.openIntake(w, q, r.set.Queues[q.id].Approach)
		}
	})
	r.sources = append(r.sources, fresh...)
}

// cutThrough cuts all legs that take a new queue's turns, and starts the counts where they end.
func (r *Run) cutThrough(j *steppedJunction, q *queue) {
	a := &j.approaches[q.approach]
	for i := range q.turns {
		t := &q.turns[i]
		t.before = r.demand.Cut(t.id, r.Time())
		for source, leg := range r.legsThrough(t.id) {
			t.before += r.cut(source, leg)
		}
		a.left += t.before
		for _, o := range a.movements[t.movement].passed() {
			j.outlets[o].entered += t.before
		}
	}
	for _, t := range r.set.TurnsInto.At(a.link) {
		if r.set.Turns[t].Next == q.id {
			r.bounds.lastTurns[t] = true
			for source, leg := range r.legsThrough(t) {
				r.addFeed(source, leg)
				if source.legs[leg].Depth == 0 {
					source.turns[source.turnOf(&source.legs[leg])].watched = false
				}
			}
		}
	}
}

// listLegs enters new queues' legs under their turns, and connects those that end at a
// queue. It returns the queues of links that are new or have new feeds.
func (r *Run) listLegs(fresh []*queue) (fed []*queue) {
	for _, q := range fresh {
		if !r.isOrigin(r.set.Queues[q.id].Approach) {
			fed = append(fed, q)
		}
		for i := range q.legs {
			t := q.legs[i].Turn
			q.earlier[i], r.newestLeg[t] = r.newestLeg[t], legRef{q.id + 1, int32(i)}
			if r.bounds.lastTurns[t] {
				r.addFeed(q, int32(i))
				fed = append(fed, r.queues[r.set.Turns[t].Next])
			}
		}
	}
	slices.SortFunc(fed, func(p, q *queue) int { return cmp.Compare(p.id, q.id) })
	return slices.Compact(fed)
}

// connect lets the entries of links between a new junction and stepped ones see their
// exits, and sets the alarms of its other approaches.
func (r *Run) connect(j *steppedJunction) {
	join := func(link int32) {
		if o, a := r.outletOf(link), r.approachOf(link); o != nil && a != nil {
			o.exit, o.exitColumn, o.room, a.alarm = r.layout.Exit[link], a.column, math.Inf(-1), math.Inf(1)
		}
	}
	for i := range j.approaches {
		if a := &j.approaches[i]; !a.origin {
			join(a.link)
			r.checkLink(a.link)
		}
	}
	for i := range j.outlets {
		if link := j.outlets[i].link; link != none {
			join(link)
		}
	}
}

func resized[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }
