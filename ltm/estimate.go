package ltm

import (
	"math"
	"unsafe"
)

// A Cost is a forecast of what a run takes.
type Cost struct {
	Bytes float64
	Work  float64 // about nanoseconds of one thread
}

const (
	floatBytes  = 8
	cohortBytes = int(unsafe.Sizeof(cohort{}))
	endBytes    = float64(max(unsafe.Sizeof(inlet{}), unsafe.Sizeof(outlet{})))
	// assumedQueued is the part of all steps of all links that has a queue.
	assumedQueued = 0.1
	endWork       = 10 // for one step of one link end
)

// Estimate forecasts a run up to a horizon, with memory in proportion to the
// network alone. It does not read the demand's rates. Memory depends on how long
// queues stand, so the forecast is no bound: Run.Bytes gives the actual use. Input
// that Start would refuse costs nothing.
func Estimate(routes *Routes, in Input, horizon float64) Cost {
	if in.check(routes) != nil {
		return Cost{}
	}
	p, n := newPlan(routes, &in), routes.network
	steps, classes := horizon/p.step, float64(n.Classes())
	cost := Cost{Bytes: 100 * classes * float64(n.Len()), Work: 100 * steps}
	for i := range p.sites {
		s := &p.sites[i]
		ownSteps := math.Ldexp(steps, s.level)
		cost.Bytes += endBytes * classes * float64(len(s.inlets)+len(s.outlets))
		cost.Work += endWork * classes * classes * steps * s.weight()
		for _, carrier := range s.inlets {
			shape := &routes.layout.carriers[carrier]
			cost.Bytes += assumedQueued * ownSteps * classes * float64(unsafe.Sizeof(queuePoint{}))
			cost.Work += ownSteps * float64(shape.turns.len())
			if int(carrier) >= n.Len() {
				cost.Bytes += float64(in.Demand.Intervals) * (floatBytes*float64(shape.width) + float64(cohortBytes))
			}
		}
		for _, link := range s.outlets {
			p.addLinkCost(&cost, link, ownSteps, &in)
		}
	}
	p.addControlCost(&cost, &in, horizon)
	return cost
}

func (p *plan) addLinkCost(cost *Cost, link int32, entrySteps float64, in *Input) {
	entry, exit := p.ringSizes(link)
	cost.Bytes += floatBytes * (entry + exit)
	if p.exitAt[link] == none || entry > longestRing {
		return
	}
	period, width := float64(p.cohortPeriod(link, in.Options.CohortSpan)), float64(p.routes.layout.carriers[link].width)
	cost.Bytes += (min(entry, entrySteps)/period + 3) * (floatBytes*width + float64(cohortBytes))
	cost.Work += entrySteps / period * (2*width + 50)
	if p.solved[link] {
		window := min(entrySteps, entry+exit)
		if corners := len(p.routes.network.links[link].Diagram); corners > 3 {
			window = min(entrySteps, math.Ldexp(p.inSteps(p.routes.network.links[link].slowestCrossing()), p.sites[p.entryAt[link]].level)) + float64(corners)
		}
		cost.Work += entrySteps * (5*window + 200)
	}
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

func (p *plan) addControlCost(cost *Cost, in *Input, horizon float64) {
	stepsAt := func(link int) float64 {
		if p.entryAt[link] == none {
			return 0
		}
		return math.Ldexp(horizon/p.step, max(p.sites[p.entryAt[link]].level, p.sites[max(p.exitAt[link], 0)].level))
	}
	for _, signal := range in.Controls.Signals {
		switches := 2 * float64(len(signal.Greens)) * horizon / signal.Cycle
		cost.Bytes += switches * float64(unsafe.Sizeof(queuePoint{}))
		cost.Work += switches * (20*endWork + float64(len(signal.Greens)))
	}
	perLink := map[int]float64{}
	for _, b := range in.Controls.Bottlenecks {
		perLink[b.Link]++
	}
	for _, b := range in.Controls.Bottlenecks {
		active := min(stepsAt(b.Link), (b.Path[len(b.Path)-1].Time-b.Path[0].Time)/horizon*stepsAt(b.Link)) + float64(len(b.Path))
		cost.Work += stepsAt(b.Link) + active*(500+5*perLink[b.Link])
	}
	for _, link := range in.Options.Record {
		cost.Bytes += float64(3+p.routes.network.Classes()) * stepsAt(link) * float64(unsafe.Sizeof(Count{}))
	}
}

// Bytes returns about how much memory the run holds, without its routes.
func (r *Run) Bytes() int64 {
	total := r.crew.pool.bytes + bytesOf(r.nodes) + bytesOf(r.inlets) + bytesOf(r.outlets) + bytesOf(r.arcs) + bytesOf(r.turns) + bytesOf(r.history)
	for i := range r.inlets {
		in := &r.inlets[i]
		if in.origin != nil {
			total += int64(r.intervals * (cohortBytes + floatBytes*int(r.routes.layout.carriers[in.carrier].width)))
		}
		if inside := in.inside(); inside != nil {
			total += inside.road.Bytes()
		}
		for class := range r.routes.network.classes {
			total += bytesOf(in.logOf(class).points)
		}
		if in.rules != nil {
			total += int64(2+r.classLanes)*bytesOf(in.rules.curve) + bytesOf(in.rules.queues)
		}
	}
	return total
}
