package ltm

import "slices"

// A Count is a corner of a cumulative curve.
type Count struct {
	Time, Vehicles float64
}

// curves are all that is recorded of one link: each step, and at a stepped junction each
// event too. Its entry's junction writes in and byClass, and its exit's the others.
type curves struct {
	in, out, queue []Count
	byClass        [][]Count // nil if all traffic is passenger cars
}

func (r *Run) startCurves(links []int) {
	r.curves = make(map[int32]*curves, len(links))
	for _, link := range links {
		r.curves[int32(link)] = &curves{in: []Count{{}}, out: []Count{{}}, queue: []Count{{}}}
		if r.network.mixed && r.layout.Entry[link] != none {
			r.curves[int32(link)].byClass = make([][]Count, r.network.Classes())
		}
	}
}

// recordAll adds the present to the curves at junctions that are not stepped.
func (r *Run) recordAll() {
	if 8*len(r.curves) >= r.network.Len() && len(r.curves) > 0 {
		r.countAll(now, false)
	}
	for link, c := range r.curves {
		if r.steps == 0 {
			for class := range c.byClass {
				c.byClass[class] = []Count{{Vehicles: r.initialOn(link, measure{class: int32(class)})}}
			}
		}
		if r.outletOf(link) == nil {
			c.noteEntry(r.Time(), func(m measure) float64 { return r.entered(now, link, m) })
		}
		if r.approachOf(link) == nil {
			c.noteExit(r.Time(), r.left(now, link, allCars), 0)
		}
	}
}

// sentInto returns the count at a link's entry, which must be stepped, as its junction has it.
func (r *Run) sentInto(link int32, m measure) (count float64) {
	for _, id := range r.set.TurnsInto.At(link) {
		t := &r.queues[r.set.Turns[id].Queue].turns[r.turnIndex[id]]
		count += r.weight(m, r.set.Turns[id].Class) * (t.before + t.left)
	}
	return count
}

func (c *curves) noteEntry(time float64, entered func(measure) float64) {
	c.in = extend(c.in, Count{time, max(c.in[len(c.in)-1].Vehicles, entered(allCars))})
	for class, curve := range c.byClass {
		c.byClass[class] = extend(curve, Count{time, max(curve[len(curve)-1].Vehicles, curve[0].Vehicles+entered(measure{class: int32(class)}))})
	}
}

func (c *curves) noteExit(time, left, queue float64) {
	if c != nil {
		c.out, c.queue = extend(c.out, Count{time, max(c.out[len(c.out)-1].Vehicles, left)}), extend(c.queue, Count{time, queue})
	}
}

// extend appends a corner to a curve, or stretches a flat end.
func extend(curve []Count, c Count) []Count {
	n := len(curve)
	if c.Time <= curve[n-1].Time {
		return curve
	}
	if n > 1 && curve[n-1].Vehicles == c.Vehicles && curve[n-2].Vehicles == c.Vehicles {
		curve[n-1].Time = c.Time
		return curve
	}
	return append(curve, c)
}

// Curves returns the vehicles past a link's entry and exit since time 0, in
// passenger cars. They are nil for a link that is not in Options.Record.
func (r *Run) Curves(link int) (in, out []Count) {
	c := r.curves[int32(link)]
	switch {
	case c == nil:
		return nil, nil
	case r.network.roads[link].point:
		return slices.Clone(c.in), slices.Clone(c.in)
	}
	return slices.Clone(c.in), slices.Clone(c.out)
}

// QueueCurve returns a link's queue size since time 0, in passenger cars. Its
// integral is the link's delay. It is nil for a link that is not in Options.Record.
func (r *Run) QueueCurve(link int) []Count {
	if c := r.curves[int32(link)]; c != nil {
		return slices.Clone(c.queue)
	}
	return nil
}

// ClassCurves returns, for each class, the passenger cars that have been on a link,
// those there at time 0 included. It is nil if all traffic is passenger cars, if no
// route takes the link, or if the link is not in Options.Record.
func (r *Run) ClassCurves(link int) [][]Count {
	if c := r.curves[int32(link)]; c != nil {
		return c.clone().byClass
	}
	return nil
}

func (c *curves) clone() *curves {
	twin := &curves{in: slices.Clone(c.in), out: slices.Clone(c.out), queue: slices.Clone(c.queue)}
	for _, curve := range c.byClass {
		twin.byClass = append(twin.byClass, slices.Clone(curve))
	}
	return twin
}
