package ltm

import (
	"math"
	"sync/atomic"

	"github.com/linkwave/linkwave/ltm/internal/gates"
	"github.com/linkwave/linkwave/ltm/internal/kernel"
)

// bounds show that nothing binds at the junctions that are not stepped. Each commodity
// has a peak, which its flow has not exceeded so far, and a turn's load adds up the peaks
// of its commodities. A junction is stepped from when its loads no longer fit. They are
// whole numbers, so that the order of additions is of no account.
type bounds struct {
	peaks     []int64 // by commodity
	credits   []int64 // by commodity: the part of its peak that a stepped queue has added
	rises     []int64 // by commodity: working space
	loads     []int64 // by turn
	lastTurns []bool  // by turn: it leads to a stepped queue
	columns   int     // of the demand, that the peaks cover
	checked   []int32 // by link: the latest check that covered it
	checks    int32
}

const (
	peakUnit    = 1.0 / (1 << 30) // vehicles a second
	highestPeak = 1 << 14         // vehicles a second; a flow this high is always stepped

	// A queue's flow may be a little above its peak, which the margin covers. The odd
	// figures keep round inputs away from the thresholds.
	peakTolerance = 1.0131
	peakHeadroom  = 1.1513 // so that a rising flow raises its peak seldom
	loadMargin    = 1.0297
	storageMargin = 0.9893
)

func inUnits(rate float64) int64 { return int64(lesser(rate, highestPeak)/peakUnit + 0.5) }

// coverDemand raises the peaks to the columns of the demand that start before a time.
func (r *Run) coverDemand(end float64) {
	b, raised := &r.bounds, false
	for ; b.columns < len(r.demand.Columns) && r.demand.Columns[b.columns].Start+gates.Instant(end) < end; b.columns++ {
		if !r.demand.Columns[b.columns].Empty() && r.findRises(b.columns) {
			r.carryRises()
			raised = true
		}
	}
	for link := int32(0); raised && int(link) < r.network.Len(); link++ {
		r.checkLink(link)
	}
}

func (r *Run) findRises(column int) bool {
	b, rates := &r.bounds, &r.demand.Columns[column]
	if b.rises == nil {
		b.rises = make([]int64, len(b.peaks))
	}
	var found atomic.Bool
	r.forEach(len(r.set.Trees), 4*len(r.set.Rows), func(_ *worker, i int) {
		tree, rose := &r.set.Trees[i], false
		for row := tree.FirstRow; row < tree.EndRow; row++ {
			c := r.set.Rows[row]
			rise := inUnits(rates.Rate(row, row+1)) - b.peaks[c]
			if b.credits != nil {
				rise += b.credits[c]
			}
			if rise > 0 && !r.isTrace(rates.Rate(row, row+1)) {
				b.rises[c], rose = rise, true
			}
		}
		if rose {
			found.Store(true)
		}
	})
	return found.Load()
}

// carryRises passes the origins' rises along all routes. A commodity becomes an earlier
// one, so one sweep does it.
func (r *Run) carryRises() {
	b, commodities := &r.bounds, r.set.Commodities
	for c := len(commodities) - 1; c >= 0; c-- {
		rise := b.rises[c]
		if rise == 0 {
			continue
		}
		if b.rises[c] = 0; b.credits != nil && b.credits[c] > 0 {
			covered := min(rise, b.credits[c])
			b.credits[c], rise = b.credits[c]-covered, rise-covered
		}
		commodity := &commodities[c]
		b.peaks[c] += rise
		b.loads[commodity.Turn] += rise
		if commodity.Onward != none {
			b.rises[commodity.Onward] += rise
		}
	}
}

// A watch holds a stepped turn's flows to their peaks.
type watch struct {
	watched   bool    // it leads to a junction that is not stepped
	seen      float64 // its count after the last step
	seenLabel label
	safeIn    int     // a cohort whose commodities keep to their peaks
	safeRate  float64 // up to this flow
}

// watchPeaks raises the peaks that a junction's flows exceeded in the last step. Those
// vehicles are still short of any junction that is not stepped.
func (r *Run) watchPeaks(w *worker, j *steppedJunction) {
	for q := range j.allQueues {
		for i := range q.turns {
			if t := &q.turns[i]; t.watched && t.left > t.seen {
				r.watchTurn(w, q, int32(i))
			}
		}
	}
}

func (r *Run) watchTurn(w *worker, q *queue, index int32) {
	t, past := &q.turns[index], q.past()
	rate, from := (t.left-t.seen)/r.options.Step, past.retained(t.seenLabel)
	to := past.label(index, moment{row: past.rows.End - 1}, t.left, from.cohort)
	seen := t.seen
	t.seen, t.seenLabel = t.left, to
	var low, high []float64
	scale := 1 / r.options.Step
	if before, c := past.cohorts.At(to.cohort-1, 0), past.cohorts.At(to.cohort, 0); before.turns[index] <= seen {
		if t.safeIn == to.cohort && rate <= t.safeRate {
			return
		}
		t.safeIn, t.safeRate = to.cohort, rate*peakTolerance
		low, high, scale = before.counts[t.from:t.to], c.counts[t.from:t.to], rate/(c.turns[index]-before.turns[index])
	} else {
		low, high = past.countsAt(from, t, &w.blends[0]), past.countsAt(to, t, &w.blends[1])
	}
	peaks := q.peaks[t.from:t.to]
	for k := kernel.FirstAbove(peaks, low, high, scale); k < len(peaks); k += kernel.FirstAbove(peaks[k:], low[k:], high[k:], scale) {
		peaks[k] = r.raisePeak(w, q.commodities[int(t.from)+k], scale*(high[k]-low[k]))
		k++
	}
}

// countsAt returns a turn's counts by slot at a label.
func (p *past) countsAt(at label, t *turn, space *[]float64) []float64 {
	low, high := p.ends(at)
	if at.part == 1 {
		return high.counts[t.from:t.to]
	}
	*space = resized(*space, int(t.to-t.from))
	kernel.Blend(*space, low.counts[t.from:t.to], high.counts[t.from:t.to], at.part)
	return *space
}

// raisePeak makes the peak of a stepped queue's commodity cover a rate, as far as the next
// stepped queue. It returns the rate up to which that need not be done again.
func (r *Run) raisePeak(w *worker, c int32, rate float64) float64 {
	b := &r.bounds
	if allowed := float64(b.peaks[c]+1) * peakUnit * peakTolerance; rate <= allowed {
		return allowed
	}
	if r.isTrace(rate) {
		return tracesOnTurn
	}
	rise := max(0, inUnits(rate*peakHeadroom)-b.peaks[c])
	b.peaks[c], b.credits[c] = b.peaks[c]+rise, b.credits[c]+rise
	for {
		commodity := &r.set.Commodities[c]
		w.addLoad(commodity.Turn, rise, len(b.loads))
		if c = commodity.Onward; c == none || b.lastTurns[commodity.Turn] {
			break
		}
		atomic.AddInt64(&b.peaks[c], rise)
	}
	return rate * peakHeadroom * peakTolerance
}

func (w *worker) addLoad(turn int32, rise int64, turns int) {
	if w.loads == nil {
		w.loads = make([]int64, turns)
	}
	if w.loads[turn] == 0 {
		w.loaded = append(w.loaded, turn)
	}
	w.loads[turn] += rise
}

// hearWorkers takes in the loads that rose and the queues that grew in a step.
func (r *Run) hearWorkers() {
	b := &r.bounds
	b.checks++
	for i := range r.workers {
		w := &r.workers[i]
		for _, turn := range w.loaded {
			b.loads[turn], w.loads[turn] = b.loads[turn]+w.loads[turn], 0
			for link := range r.set.Turns[turn].Entries {
				w.alarms = append(w.alarms, link)
			}
		}
		w.loaded = w.loaded[:0]
	}
	for i := range r.workers {
		w := &r.workers[i]
		for _, link := range w.alarms {
			if b.checked[link] != b.checks {
				b.checked[link] = b.checks
				r.checkLink(link)
			}
		}
		w.alarms = w.alarms[:0]
	}
}

// checkLink chooses to step the junctions at a link's ends if its loads no longer show
// that they are free.
func (r *Run) checkLink(link int32) {
	const tie, leastCapacity = 1 + 1e-12, 1e-5
	road, entry := &r.network.roads[link], r.layout.Entry[link]
	if entry == none {
		return
	}
	var load, feedable, departing, lingering float64
	for _, t := range r.set.TurnsInto.At(link) {
		turn, flow := &r.set.Turns[t], r.load(t)
		load += flow
		if !r.isOrigin(turn.Approach) {
			feedable += lesser(flow, r.network.roads[turn.Approach].capacity)
		} else if feedable += flow; int(turn.Approach) == int(link)+r.network.Len() {
			departing += flow
		}
		if turn.To == link {
			lingering += flow * (turn.Onward - road.forward) // the room that slow classes take besides
		}
	}
	capacity := lesser(road.capacity, highestPeak)
	if feedable > capacity*tie || departing > capacity || capacity < leastCapacity || r.exceedsTurnCapacity(link) {
		r.choose(entry)
	}
	if road.point {
		return
	}
	// A queue reaches the entry when F(t) - G(t - L/W) = KL, and that is at most the
	// longest queue and what can enter in L/V + L/W.
	spare := storageMargin*road.storage - lesser(load, capacity)*(road.forward+road.backward) - lingering
	if lingering > 1e-6 && (load > capacity || spare < 0) {
		r.choose(r.layout.Exit[link])
	}
	if a := r.approachOf(link); a != nil && r.junctions[entry] == nil {
		if a.alarm = greater(spare, noise); a.longest > a.alarm || lingering > 1e-6 && spare < 0 {
			r.choose(entry)
		}
	}
}

func (r *Run) load(turn int32) float64 { return float64(r.bounds.loads[turn]) * peakUnit * loadMargin }

func (r *Run) exceedsTurnCapacity(link int32) bool {
	if len(r.turnCapacities) == 0 {
		return false
	}
	var loads map[int32]float64 // by the link before
	for _, t := range r.set.TurnsInto.At(link) {
		for from, to := range r.pathOf(&r.set.Turns[t]) {
			if capacity, limited := r.turnCapacities[[2]int32{from, to}]; limited && to == link {
				if loads == nil {
					loads = map[int32]float64{}
				}
				if loads[from] += r.load(t); loads[from] > math.Min(capacity, highestPeak) {
					return true
				}
			}
		}
	}
	return false
}
