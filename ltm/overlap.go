package ltm

import (
	"slices"

	"github.com/linkwave/linkwave/ltm/internal/demand"
)

// Overlaps returns the links inside which a faster class has been seen to catch up with a
// slower one at a joint flow above capacity. Capacity binds only at a link's ends, so
// their delay is too low. The check runs about every 30 s.
func (r *Run) Overlaps() []int { return slices.Sorted(slices.Values(r.overlaps)) }

// findOverlaps looks at the links with a stepped entry, as are all whose loads could
// exceed their capacity.
func (r *Run) findOverlaps() {
	if len(r.network.classes) == 1 {
		return
	}
	for _, j := range r.stepped {
		for i := range j.outlets {
			o := &j.outlets[i]
			if o.storage > 0 && len(r.set.QueuesOf.At(o.link)) > 1 && !slices.Contains(r.overlaps, int(o.link)) && r.hasOverlap(o) {
				r.overlaps = append(r.overlaps, int(o.link))
			}
		}
	}
}

// hasOverlap takes the flows that entered a link to some places along it, at their
// classes' speeds.
func (r *Run) hasOverlap(o *outlet) bool {
	const places, excess = 8, 1.05
	var flows [places]float64
	for _, turn := range r.set.TurnsInto.At(o.link) {
		var tally demand.Tally
		// A tally reads rising times: from the far end back, in windows that do not overlap.
		apart := r.set.Turns[turn].Onward / places
		window := min(apart, 2*r.options.Step)
		for place := places - 1; place > 0; place-- {
			time := r.Time() - apart*float64(place)
			before := r.pastCount(turn, time-window, &tally)
			flows[place] += (r.pastCount(turn, time, &tally) - before) / window
		}
	}
	return slices.Max(flows[:]) > excess*o.capacity
}

// pastCount returns the passenger cars that had taken a stepped turn by a recent time.
func (r *Run) pastCount(turn int32, time float64, tally *demand.Tally) float64 {
	if !r.isFree(turn, time) {
		out, index := r.queues[r.set.Turns[turn].Queue].output(), r.turnIndex[turn]
		return out.turns[index].before + out.past.count(index, out.momentAt(time))
	}
	count := tally.Count(r.demand, turn, time, &r.workers[0].changes)
	for q, leg := range r.legsThrough(turn) {
		if q.legs[leg].Depth > 0 {
			out := q.output()
			count += out.count(leg, time-q.legs[leg].At)
		}
	}
	return count
}
