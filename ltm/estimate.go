package ltm

import (
	"math"
	"unsafe"

	"github.com/linkwave/linkwave/ltm/internal/times"
)

// A Cost is a forecast of what a run takes.
type Cost struct {
	Bytes float64
	Work  float64 // about nanoseconds of one thread
}

const (
	pointBytes = int64(unsafe.Sizeof(times.Point{}))
	// assumedStepped is the part of a network whose junctions are taken to be stepped, and
	// assumedQueued the part of their steps that has a queue.
	assumedStepped = 0.1
	assumedQueued  = 0.3
	turnWork       = 100 // for one step of one turn
)

// Estimate forecasts a run up to a horizon. It does not read the demand's rates. Memory
// and work depend on where queues stand and for how long, so the forecast is no bound:
// Run.Bytes gives the actual use. Input that Start would refuse costs nothing.
func Estimate(routes *Routes, in Input, horizon float64) Cost {
	if in.check(routes) != nil {
		return Cost{}
	}
	n, set, steps := routes.network, routes.set, horizon/in.Options.Step
	commodities, turns, legs := float64(len(set.Commodities)), float64(len(set.Turns)), float64(len(set.Legs))
	cells := float64(len(set.Rows)) * float64(in.Demand.Intervals+1)
	cost := Cost{
		Bytes: 8*cells + 24*commodities + 8*legs + 200*turns + 16*float64(n.Len()),
		Work:  100*steps + 10*cells + 5*legs*float64(in.Demand.Intervals),
	}
	const cohortsKept, stepsInCohort = 30, 6
	cost.Bytes += assumedStepped * (commodities*(8*cohortsKept+200) + turns*(1000+assumedQueued*steps*float64(pointBytes)))
	cost.Work += assumedStepped * steps * (turns*turnWork + 3*commodities/stepsInCohort)
	// The steps of the junctions at a link's ends, which are sure to be stepped if it has rules.
	stepsAt := func(link int) float64 {
		if routes.layout.Entry[link] == none {
			return 0
		}
		if road := &n.roads[link]; !road.point {
			return max(steps, 2*horizon/min(road.forward, road.backward))
		}
		return steps
	}
	for _, link := range n.curved {
		window := min(stepsAt(int(link)), n.links[link].slowestCrossing()/in.Options.Step) + float64(len(n.links[link].Diagram))
		cost.Work += stepsAt(int(link)) * (5*window + 200)
	}
	addControlCost(&cost, &in, horizon, stepsAt)
	for _, link := range in.Options.Record {
		cost.Bytes += float64(3+n.Classes()) * stepsAt(link) * float64(unsafe.Sizeof(Count{}))
		cost.Work += stepsAt(link) * turnWork
	}
	return cost
}

// slowestCrossing returns the time that the slowest moving wave takes over the link.
func (l Link) slowestCrossing() (time float64) {
	for i := 1; i < len(l.Diagram); i++ {
		if rise := math.Abs(l.Diagram[i].Flow - l.Diagram[i-1].Flow); rise > 0 {
			time = max(time, l.Length*(l.Diagram[i].Density-l.Diagram[i-1].Density)/rise)
		}
	}
	return time
}

func addControlCost(cost *Cost, in *Input, horizon float64, stepsAt func(link int) float64) {
	for _, signal := range in.Controls.Signals {
		if stepsAt(signal.Link) > 0 {
			periods := 2*float64(len(signal.Greens))*horizon/signal.Cycle + horizon/min(in.Options.Step, signalStep(signal.Cycle))
			cost.Bytes += assumedQueued * periods * float64(pointBytes)
			cost.Work += 3 * periods * turnWork
		}
	}
	perLink := map[int]float64{}
	for _, b := range in.Controls.Bottlenecks {
		perLink[b.Link]++
	}
	for _, b := range in.Controls.Bottlenecks {
		active := min(stepsAt(b.Link), (b.Path[len(b.Path)-1].Time-b.Path[0].Time)/horizon*stepsAt(b.Link)) + float64(len(b.Path))
		cost.Work += stepsAt(b.Link) + active*(500+5*perLink[b.Link])
	}
}

// Bytes returns about how much memory the run holds, without its routes.
func (r *Run) Bytes() int64 {
	b := &r.bounds
	total := r.demand.Bytes() + r.book.Bytes + int64(8*(len(b.peaks)+len(b.credits)+len(b.rises))+24*len(r.set.Turns)+16*r.network.Len())
	for i := range r.gauges {
		total += int64(len(r.gauges[i].tallies)) * (int64(unsafe.Sizeof(r.gauges[i].tallies[0])) + 44)
	}
	for _, j := range r.stepped {
		total += j.rows.Bytes() + int64(len(j.outlets))*int64(unsafe.Sizeof(outlet{})) + int64(j.turnCount)*int64(unsafe.Sizeof(turn{})+unsafe.Sizeof(movement{}))
		for i := range j.approaches {
			for k := range j.approaches[i].movements {
				total += pointBytes * int64(cap(j.approaches[i].movements[k].log))
			}
		}
	}
	for _, q := range r.sources {
		total += q.bytes + q.cohorts.Bytes() + pointBytes*int64(cap(q.log)) + int64(unsafe.Sizeof(*q)+unsafe.Sizeof(approach{})) + 16*int64(cap(q.history))
	}
	for _, inside := range r.interiors {
		total += inside.road.Bytes()
	}
	for _, c := range r.curves {
		total += 16 * int64((1+len(c.byClass))*cap(c.in)+cap(c.out)+cap(c.queue))
	}
	return total
}

// Busiest returns the most approaches that meet in a junction where traffic may have been
// held up, and the link of one. While they queue, work grows with the square of their number.
func (r *Run) Busiest() (approaches, link int) {
	b := &r.busiest
	for _, j := range r.stepped[b.seen:] {
		if len(j.approaches) > b.approaches {
			b.approaches, b.link = len(j.approaches), int(j.approaches[0].link)
		}
	}
	b.seen = len(r.stepped)
	return b.approaches, b.link
}

func (r *Run) loggedPoints() (points int64) {
	for _, j := range r.stepped {
		for i := range j.approaches {
			for k := range j.approaches[i].movements {
				points += int64(len(j.approaches[i].movements[k].log))
			}
		}
	}
	for _, q := range r.sources {
		points += int64(len(q.log))
	}
	return points
}
