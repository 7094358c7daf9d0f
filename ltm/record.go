package ltm

import "slices"

// A Count is a corner of a cumulative curve.
type Count struct {
	Time, Vehicles float64
}

// record starts a link's curves.
func (r *Run) record(link int) {
	r.recorded[link] = true
	if at := r.outletOf[link]; at != none {
		if r.outlets[at].rules == nil {
			r.outlets[at].rules = &entryRules{}
		}
		out := &r.outlets[at]
		out.rules.curve = []Count{{}}
		for class := range out.byClass {
			initial, _ := r.classEntry(int32(link), at, class)
			out.rules.byClass = append(out.rules.byClass, []Count{{Vehicles: initial}})
		}
	}
	if at := r.inletOf[link]; at != none {
		if r.inlets[at].rules == nil {
			r.inlets[at].rules = &exitRules{}
		}
		r.inlets[at].rules.curve, r.inlets[at].rules.queues = []Count{{}}, []Count{{}}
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
	if !r.recorded[link] {
		return nil, nil
	}
	if r.outletOf[link] == none {
		in = extend([]Count{{}}, Count{Time: r.Time()})
		return in, slices.Clone(in)
	}
	in = r.outlets[r.outletOf[link]].rules.curve
	if out = in; r.inletOf[link] != none {
		out = r.inlets[r.inletOf[link]].rules.curve
	}
	return slices.Clone(in), slices.Clone(out)
}

// QueueCurve returns a link's queue size since time 0, in passenger cars. Its
// integral is the link's delay. It is nil for a link that is not in Options.Record.
func (r *Run) QueueCurve(link int) []Count {
	switch {
	case !r.recorded[link]:
		return nil
	case r.inletOf[link] == none:
		return []Count{{}}
	}
	return slices.Clone(r.inlets[r.inletOf[link]].rules.queues)
}

// ClassCurves returns, for each class, the passenger cars that have been on a link,
// those there at time 0 included. It is nil if all traffic is passenger cars, if no
// route takes the link, or if the link is not in Options.Record.
func (r *Run) ClassCurves(link int) [][]Count {
	if !r.recorded[link] || r.outletOf[link] == none {
		return nil
	}
	return cloneCurves(r.outlets[r.outletOf[link]].rules.byClass)
}

func (out *outlet) recordClasses(time float64) {
	for class, curve := range out.rules.byClass {
		out.rules.byClass[class] = extend(curve, Count{time, curve[0].Vehicles + out.byClass[class]})
	}
}

func cloneCurves(curves [][]Count) (clones [][]Count) {
	for _, curve := range curves {
		clones = append(clones, slices.Clone(curve))
	}
	return clones
}
