package ltm

import (
	"fmt"
	"math"
)

// ringSizes returns the slots that a link's F and G need.
func (p *plan) ringSizes(link int32) (entry, exit float64) {
	n, slowest := p.routes.network, 0.0
	if n.roads[link].point {
		return ringSize(0, p.sites[p.entryAt[link]].level, p.block), 0
	}
	for class := range n.classes {
		slowest = max(slowest, n.FreeTime(int(link), class))
	}
	_, backward := p.lags(link)
	return ringSize(p.inSteps(slowest), p.sites[p.entryAt[link]].level, p.block), ringSize(backward, p.sites[p.exitAt[link]].level, p.block)
}

// layRings gives each link end its ring, and joins the two ends of each link.
func (r *Run) layRings() error {
	const cacheLine = 8 // slots; nobody reads an origin's or a destination's ring
	used := 0
	take := func(j *node, size float64) ring {
		j.deepest = max(j.deepest, int(size))
		used += max(int(size), cacheLine)
		return ring{used - max(int(size), cacheLine), uint64(size) - 1}
	}
	for i := range r.nodes {
		j := &r.nodes[i]
		unread := take(j, 1)
		for at := j.inlets.from; at < j.inlets.to; at++ {
			r.inlets[at].history = unread
		}
		for at := j.outlets.from; at < j.outlets.to; at++ {
			r.outlets[at].history = unread
		}
	}
	for i := range r.nodes {
		for _, link := range r.plan.sites[i].outlets {
			entry, exit := r.plan.ringSizes(link)
			if max(entry, exit) > longestRing {
				return fmt.Errorf("ltm: link %d: a wave or a class takes over %d steps to cross it", link, longestRing)
			}
			r.outlets[r.outletOf[link]].history = take(&r.nodes[i], entry)
			if at := r.inletOf[link]; at != none {
				r.inlets[at].history = take(&r.nodes[r.plan.exitAt[link]], exit)
				r.joinEnds(link)
			}
		}
	}
	r.history = make([]float64, used)
	return nil
}

func (r *Run) joinEnds(link int32) {
	p, n := r.plan, r.routes.network
	out, in := &r.outlets[r.outletOf[link]], &r.inlets[r.inletOf[link]]
	entry, exit := &p.sites[p.entryAt[link]], &p.sites[p.exitAt[link]]
	forward, backward := p.lags(link)
	in.arrivals = newTap(out.history, forward, entry.level, exit.level)
	for class := range r.classLanes {
		lag := max(forward, p.inSteps(n.FreeTime(int(link), class)))
		in.lanes.byClass[class].arrivals = newTap(out.history, lag, entry.level, exit.level)
	}
	out.departures = newTap(in.history, backward, exit.level, entry.level)
	out.width = r.routes.layout.carriers[link].width
	out.storage, out.room = n.roads[link].storage, 0
	out.period = p.cohortPeriod(link, r.options.CohortSpan)
	if r.options.CohortSpan > p.step && r.classLanes == 0 {
		apart := math.Ldexp(1, -min(entry.level, exit.level)) // the most steps between the two ends
		if entry.cluster != exit.cluster {
			apart = float64(p.block)
		}
		out.knownLag = newTap(in.history, min(apart, backward), exit.level, entry.level).lag
		out.quickest = in.capacity * p.step * (2*apart + math.Ldexp(float64(out.period), -entry.level))
	}
	out.last, out.open = in.head, r.crew.workers[0].newCohort()
	in.head.next = out.open
	if j := &r.nodes[p.exitAt[link]]; entry.cluster == exit.cluster {
		j.foresight = min(j.foresight, int(math.Ldexp(forward, exit.level)))
		j.alone = j.alone && entry != exit
	}
}
