package ltm

import (
	"github.com/linkwave/linkwave/ltm/internal/demand"
)

// A lag says how long ago a gauge reads its counts.
type lag int

const (
	now      lag = iota
	stepAgo      // for flows
	waveAgo      // L/W of the turn's approach, for vacancies
	nextWave     // a step later than that, for supplies
	nextDue      // L/V of the link that the turn enters, less a step, for demands
	lagsCount
)

// gauges read the counts of turns. Nothing is counted until somebody asks.
type gauges [lagsCount]gauge

type gauge struct {
	tallies []demand.Tally // by turn
	counts  []float64      // by turn
	read    []int32        // by turn: the gauge's stamp when its count was read
	steps   int
	stamp   int32
	whole   bool // all turns have been read
}

func (r *Run) gauge(ago lag) *gauge {
	g := &r.gauges[ago]
	if g.tallies == nil {
		turns := len(r.set.Turns)
		g.tallies, g.counts, g.read, g.steps = make([]demand.Tally, turns), make([]float64, turns), make([]int32, turns), none
	}
	if g.steps != r.steps {
		g.steps, g.stamp, g.whole = r.steps, g.stamp+1, false
	}
	return g
}

func (r *Run) timeOf(ago lag, turn int32) float64 {
	if ago == now {
		return r.Time()
	}
	if ago == stepAgo {
		return float64(r.steps-1) * r.options.Step
	}
	if ago == nextDue {
		return min(r.Time(), r.Time()+r.options.Step-r.set.Turns[turn].Onward)
	}
	time := r.Time()
	if ago == nextWave {
		time += r.options.Step
	}
	return min(r.Time(), time-r.network.roads[int(r.set.Turns[turn].Approach)%r.network.Len()].backward)
}

// count returns the passenger cars that had taken a turn some time ago.
func (r *Run) count(ago lag, turn int32) float64 {
	g := r.gauge(ago)
	if g.read[turn] != g.stamp {
		carried, time := 0.0, r.timeOf(ago, turn)
		for q, leg := range r.legsThrough(turn) {
			if q.legs[leg].Depth > 0 && r.isFree(turn, time) {
				out := q.output()
				carried += out.count(leg, time-q.legs[leg].At)
			}
		}
		r.finishCount(&r.workers[0], g, turn, time, carried)
	}
	return g.counts[turn]
}

// isFree says whether a turn was still a pure delay at some time.
func (r *Run) isFree(turn int32, time float64) bool {
	q := r.queues[r.set.Turns[turn].Queue]
	return q == nil || time < r.junctions[q.junction].since
}

// finishCount completes a turn's count, given what stepped queues have sent through it.
func (r *Run) finishCount(w *worker, g *gauge, turn int32, time, carried float64) {
	g.read[turn] = g.stamp
	if r.isFree(turn, time) {
		g.counts[turn] = carried + g.tallies[turn].Count(r.demand, turn, time, &w.changes)
		return
	}
	q, index := r.queues[r.set.Turns[turn].Queue], r.turnIndex[turn]
	left := q.turns[index].left
	if time < r.Time() {
		out := q.output()
		left = out.past.count(index, out.momentAt(time))
	}
	g.counts[turn] = q.turns[index].before + left
}

// countAll is a shortcut that reads every turn, or those that end trips, queue by queue
// and on several threads. It adds in the order that count does.
func (r *Run) countAll(ago lag, onlyEndings bool) {
	g := r.gauge(ago)
	if g.whole || onlyEndings && (len(r.set.Endings) == 0 || g.read[r.set.Endings[0]] == g.stamp) {
		return
	}
	size := 0
	for _, q := range r.sources {
		size += 10 * q.countLegs(onlyEndings)
	}
	r.forEach(len(r.sources), size, func(_ *worker, i int) {
		q := r.sources[i]
		out := q.output()
		q.values = resized(q.values, q.countLegs(onlyEndings))
		for k := range q.values {
			index := q.nthLeg(k, onlyEndings)
			if leg := &q.legs[index]; leg.Depth > 0 {
				q.values[k] = out.count(index, r.timeOf(ago, leg.Turn)-leg.At)
			} else {
				q.values[k] = 0
			}
		}
	})
	turns, turnAt := len(r.set.Turns), func(i int) int32 { return int32(i) }
	if onlyEndings {
		turns, turnAt = len(r.set.Endings), func(i int) int32 { return r.set.Endings[i] }
	}
	for i := range turns {
		g.counts[turnAt(i)] = 0
	}
	for i := len(r.sources) - 1; i >= 0; i-- {
		q := r.sources[i]
		for k := len(q.values) - 1; k >= 0; k-- {
			g.counts[q.legs[q.nthLeg(k, onlyEndings)].Turn] += q.values[k]
		}
	}
	r.forEach(turns, 20*turns, func(w *worker, i int) {
		turn := turnAt(i)
		r.finishCount(w, g, turn, r.timeOf(ago, turn), g.counts[turn])
	})
	g.whole = !onlyEndings
}

func (s *source) countLegs(onlyEndings bool) int {
	if onlyEndings {
		return len(s.endings)
	}
	return len(s.legs)
}

func (s *source) nthLeg(n int, onlyEndings bool) int32 {
	if onlyEndings {
		return s.endings[n]
	}
	return int32(n)
}

// allClasses stands for a class where all are counted.
const allClasses = -1

// A measure says which traffic is counted, and in which unit.
type measure struct {
	class    int32
	vehicles bool // and not passenger cars
}

var allCars = measure{class: allClasses}

// weight returns what one passenger car of a class counts for.
func (r *Run) weight(m measure, class int32) float64 {
	switch {
	case m.class != allClasses && m.class != class:
		return 0
	case m.vehicles:
		return 1 / r.network.classes[class].PCE
	}
	return 1
}

func (r *Run) sumCounts(ago lag, turns []int32, m measure) (sum float64) {
	g := r.gauge(ago)
	if g.whole && !r.network.mixed {
		for _, t := range turns {
			sum += g.counts[t]
		}
		return sum
	}
	for _, t := range turns {
		if weight := r.weight(m, r.set.Turns[t].Class); weight > 0 {
			sum += weight * r.count(ago, t)
		}
	}
	return sum
}

// entered returns F of a link, without its initial vehicles.
func (r *Run) entered(ago lag, link int32, m measure) float64 {
	return r.sumCounts(ago, r.set.TurnsInto.At(link), m)
}

// left returns G of a link. A point has one count.
func (r *Run) left(ago lag, link int32, m measure) (sum float64) {
	if r.network.roads[link].point {
		return r.entered(ago, link, m)
	}
	for _, q := range r.set.QueuesOf.At(link) {
		sum += r.sumCounts(ago, r.set.TurnsOf.At(q), m)
	}
	return sum
}
