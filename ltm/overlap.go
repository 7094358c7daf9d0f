package ltm

import "slices"

// Overlaps returns the links inside which a faster class has been seen to catch up with a
// slower one at a joint flow above capacity. Capacity binds only at a link's ends, so
// their delay is too low. The check runs about every 30 s.
func (r *Run) Overlaps() []int { return slices.Sorted(slices.Values(r.overlaps)) }

// findOverlaps takes the flows that entered each link to some places along it, at their
// classes' speeds. A link whose loads could exceed its capacity has a stepped entry.
func (r *Run) findOverlaps() {
	const places, excess = 8, 1.05
	if len(r.network.classes) == 1 {
		return
	}
	for _, j := range r.stepped {
		rows := j.rows.View()
		for i := range j.outlets {
			o := &j.outlets[i]
			if o.storage == 0 || len(r.set.QueuesOf.At(o.link)) < 2 || slices.Contains(r.overlaps, int(o.link)) {
				continue
			}
			for place := 1.0; place < places; place++ {
				passed := 0.0
				for _, t := range r.set.TurnsInto.At(o.link) {
					turn := &r.set.Turns[t]
					time, column := r.Time()-turn.Onward*place/places, r.queues[turn.Queue].column+1+r.turnIndex[t]
					passed += seek(&rows, time, rows.End).read(&rows, column) - seek(&rows, time-2*r.options.Step, rows.End).read(&rows, column)
				}
				if passed > excess*o.capacity*2*r.options.Step {
					r.overlaps = append(r.overlaps, int(o.link))
					break
				}
			}
		}
	}
}
