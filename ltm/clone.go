package ltm

import (
	"math"
	"slices"

	"github.com/linkwave/linkwave/ltm/internal/demand"
)

// Clone returns a run that goes on independently, with the same bits.
func (r *Run) Clone() *Run {
	c := &Run{
		fixed: r.fixed, steps: r.steps, demand: r.demand.Clone(), book: r.book.Clone(), drops: r.drops,
		appointments: slices.Clone(r.appointments), bounds: r.bounds.clone(), chosen: slices.Clone(r.chosen),
		junctions: make([]*steppedJunction, len(r.junctions)), queues: make([]*queue, len(r.queues)),
		newestLeg: slices.Clone(r.newestLeg), turnIndex: slices.Clone(r.turnIndex), outletIndex: slices.Clone(r.outletIndex),
		interiors: map[int32]*interior{}, curves: map[int32]*curves{}, gridlock: r.gridlock, overlaps: slices.Clone(r.overlaps),
		suspects: slices.Clone(r.suspects),
	}
	c.hireWorkers()
	for link, inside := range r.interiors {
		twin := *inside
		twin.road, c.interiors[link] = inside.road.Clone(), &twin
	}
	for link, curves := range r.curves {
		c.curves[link] = curves.clone()
	}
	for _, j := range r.stepped {
		c.junctions[j.index] = c.cloneJunction(*j)
		c.stepped = append(c.stepped, c.junctions[j.index])
	}
	for _, q := range r.sources {
		twin := c.queues[q.id]
		for i := range twin.feeds {
			twin.feeds[i].outflow = c.queues[twin.feeds[i].source].outflow()
		}
		c.sources = append(c.sources, twin)
	}
	return c
}

func (b bounds) clone() bounds {
	b.peaks, b.credits, b.rises = slices.Clone(b.peaks), slices.Clone(b.credits), nil
	b.loads, b.lastTurns, b.checked = slices.Clone(b.loads), slices.Clone(b.lastTurns), slices.Clone(b.checked)
	return b
}

func (r *Run) cloneJunction(j steppedJunction) *steppedJunction {
	j.approaches, j.outlets, j.rows = slices.Clone(j.approaches), slices.Clone(j.outlets), j.rows.Clone()
	j.lookahead = lookahead{}
	for i := range j.outlets {
		o := &j.outlets[i]
		o.inside, o.curves, o.stops = r.interiors[o.link], r.curves[o.link], slices.Clone(o.stops)
	}
	for i := range j.approaches {
		a := &j.approaches[i]
		if a.queues, a.movements = slices.Clone(a.queues), slices.Clone(a.movements); !a.origin {
			a.inside, a.curves = r.interiors[a.link], r.curves[a.link]
		}
		for k := range a.movements {
			m := &a.movements[k]
			m.outlets, m.log = slices.Clone(m.outlets), slices.Clone(m.log)
		}
	}
	for q := range j.allQueues {
		q.rows, r.queues[q.id] = j.rows, q
		q.detach()
	}
	return &j
}

// detach gives a copy of a queue its own of all that changes.
func (q *queue) detach() {
	q.turns, q.log, q.history, q.knots = slices.Clone(q.turns), slices.Clone(q.log), slices.Clone(q.history), slices.Clone(q.knots)
	q.feeds, q.direct, q.rates, q.flowing = slices.Clone(q.feeds), slices.Clone(q.direct), slices.Clone(q.rates), slices.Clone(q.flowing)
	q.cuts, q.finals, q.peaks, q.values, q.spare = slices.Clone(q.cuts), slices.Clone(q.finals), slices.Clone(q.peaks), nil, nil
	q.departures = convert(q.departures, func(d departures) departures {
		return departures{demand.Timetable.Clone(d.Timetable), d.firstSlot, d.slots}
	})
	q.cohorts = q.cohorts.Clone()
	cohorts := q.cohorts.View()
	for k := cohorts.First; k < cohorts.End; k++ {
		c := cohorts.At(k, 0)
		c.turns, c.counts, c.sums = slices.Clone(c.turns), slices.Clone(c.counts), nil
	}
}

// Hash returns a fingerprint of the departures so far, and of the counts and delays of all queues.
func (r *Run) Hash() uint64 {
	hash := uint64(r.steps)
	mix := func(value float64) {
		hash = (hash ^ math.Float64bits(value)) * 0x9e3779b97f4a7c15
		hash ^= hash >> 32
	}
	for class := range r.initial {
		mix(r.demand.Departed(class, r.Time()))
	}
	for _, q := range r.sources {
		mix(q.delay)
		for i := range q.turns {
			mix(q.turns[i].before + q.turns[i].left)
		}
	}
	return hash
}
