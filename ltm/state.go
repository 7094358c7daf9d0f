package ltm

import "math"

// A Field is a part of a link's state. With vehicle classes, Vacancy, the fluxes,
// LinkDemand and LinkSupply count passenger cars, and the others vehicles.
type Field int

const (
	// CumulativeIn is F, the vehicles past the entry since time 0.
	CumulativeIn Field = iota
	// CumulativeOut is G, the vehicles past the exit since time 0.
	CumulativeOut
	// Queue is lambda (eq. 23a).
	Queue
	// Vacancy is gamma (eq. 23b).
	Vacancy
	// Inflow is the mean flux through the entry in the last step.
	Inflow
	// Outflow is the mean flux through the exit in the last step.
	Outflow
	// LinkDemand is the flux that the link can send (eq. 20a), before controls.
	LinkDemand
	// LinkSupply is the flux that the link can receive (eq. 20b), before controls.
	LinkSupply
	// OnLink is the vehicles on the link.
	OnLink
	// Waiting is the vehicles in the origin queue of routes that start on the link.
	Waiting
	// Delay is the integral of Queue since time 0.
	Delay
)

// Read writes a field of some links to dst, which has one entry for each. Nil
// links means all.
func (r *Run) Read(dst []float64, f Field, links []int) {
	switch f {
	case Vacancy:
		readEach(dst, links, r.vacancy)
	case Inflow:
		readEach(dst, links, r.inflow)
	case Outflow:
		readEach(dst, links, r.outflow)
	case LinkDemand:
		readEach(dst, links, r.demand)
	case LinkSupply:
		readEach(dst, links, r.supply)
	default:
		if !r.routes.network.mixed {
			r.ReadClass(dst, f, 0, links)
			return
		}
		readEach(dst, links, func(link int) (vehicles float64) {
			for class, c := range r.routes.network.classes {
				vehicles += r.classField(f, class, link) / c.PCE
			}
			return vehicles
		})
	}
}

// ReadClass is Read for one class, of the fields that count vehicles.
func (r *Run) ReadClass(dst []float64, f Field, class int, links []int) {
	if r.shown != nil && (f == CumulativeIn || f == CumulativeOut) {
		r.readTapedCounts(dst, f, links)
		return
	}
	pce := r.routes.network.classes[class].PCE
	readEach(dst, links, func(link int) float64 { return r.classField(f, class, link) / pce })
}

func readEach(dst []float64, links []int, read func(link int) float64) {
	for i := range dst {
		if links == nil {
			dst[i] = read(i)
		} else {
			dst[i] = read(links[i])
		}
	}
}

// classField returns passenger cars.
func (r *Run) classField(f Field, class, link int) float64 {
	outlet, inlet := r.outletOf[link], r.inletOf[link]
	if f == Waiting {
		inlet = r.inletOf[link+r.routes.network.Len()]
	}
	switch {
	case outlet == none:
		return 0
	case f == CumulativeIn || f == CumulativeOut && inlet == none: // a point has one count
		_, entered := r.classEntry(int32(link), outlet, class)
		return entered
	case inlet == none:
		return 0
	}
	switch exit := r.classExit(inlet, class); f {
	case CumulativeOut:
		return exit.passed
	case Queue, Waiting:
		return exit.queue
	case OnLink:
		initial, entered := r.classEntry(int32(link), outlet, class)
		return greater(0, initial+entered-exit.passed)
	case Delay:
		return exit.delay
	default:
		return 0
	}
}

// classExit returns one class's state at an inlet, in passenger cars.
func (r *Run) classExit(at int32, class int) exitState {
	if r.classLanes > 0 {
		return r.laneExit(&r.inlets[at], class)
	}
	return r.exitState(at)
}

// classEntry returns the passenger cars of a class that were behind an outlet at
// time 0, and that have entered it since. A destination has no link.
func (r *Run) classEntry(link, at int32, class int) (initial, entered float64) {
	if link != none {
		initial = r.initial[link]
	}
	if r.classLanes == 0 {
		return initial, r.entered(at) - initial
	}
	if initial > 0 {
		initial = r.outlets[at].rules.inside.byClass[class]
	}
	return initial, r.outlets[at].byClass[class]
}

// ends returns a link's two ends, which are nil where it is unused or a point.
func (r *Run) ends(link int) (*outlet, *inlet) {
	if r.inletOf[link] == none {
		return nil, nil
	}
	return &r.outlets[r.outletOf[link]], &r.inlets[r.inletOf[link]]
}

// flux returns the mean slope over the last step of a ring written at a site.
func (r *Run) flux(history ring, at int32) float64 {
	level := r.plan.sites[at].level
	return (r.history[history.slot(r.steps<<level)] - r.history[history.slot((r.steps-1)<<level)]) / r.options.Step
}

func (r *Run) inflow(link int) float64 {
	if r.outletOf[link] == none {
		return 0
	}
	return r.flux(r.outlets[r.outletOf[link]].history, r.plan.entryAt[link])
}

func (r *Run) outflow(link int) float64 {
	if _, in := r.ends(link); in != nil {
		return r.flux(in.history, r.plan.exitAt[link])
	}
	return r.inflow(link)
}

// nextStep returns the coming step of the junction at a site.
func (r *Run) nextStep(at int32) *period {
	j := &r.nodes[at]
	steps := r.steps<<j.level + 1
	return &period{start: r.Time(), end: float64(steps) * j.step, length: j.step, steps: steps}
}

// roomAt returns the bound on a link's F that its backward wave alone sets, when
// the entry's junction has taken some steps.
func (r *Run) roomAt(link, steps int, t float64) float64 {
	out, in := r.ends(link)
	road := &r.routes.network.roads[link]
	if t >= road.backward {
		return out.departures.at(r.history, steps) + road.storage
	}
	room := road.storage * t / road.backward
	if inside := in.inside(); inside != nil {
		room += inside.road.Initial(inside.length * t / road.backward)
	}
	return room
}

func (r *Run) vacancy(link int) float64 {
	road := &r.routes.network.roads[link]
	switch out, _ := r.ends(link); {
	case road.point:
		return 0
	case out == nil:
		return road.storage * min(1, r.Time()/road.backward)
	default:
		return max(0, r.roomAt(link, r.nextStep(r.plan.entryAt[link]).steps-1, r.Time())-r.entered(r.outletOf[link]))
	}
}

func (r *Run) demand(link int) float64 {
	_, in := r.ends(link)
	if in == nil {
		return r.inflow(link)
	}
	p, inside := r.nextStep(r.plan.exitAt[link]), in.inside()
	exit, sendable := r.exitState(r.inletOf[link]), math.Inf(1)
	switch {
	case exit.queue > noise:
	case in.lanes == nil:
		sendable = r.reach(in, &in.arrivals, r.freeTime(in, 0), p)
	default:
		sendable = exit.passed + r.comingArrivals(in, p)
	}
	return min(in.capacity, max(0, min(sendable, inside.sendable(p.end))-exit.passed)/p.length)
}

// comingArrivals returns the passenger cars that reach a mixed exit with no queue
// in its next step.
func (r *Run) comingArrivals(in *inlet, p *period) (coming float64) {
	for class := range in.lanes.byClass {
		l, turns := &in.lanes.byClass[class], within(r.turns, in.turns)
		label, c := max(l.arrived, r.reach(in, &l.arrivals, r.freeTime(in, class), p)), l.front
		if c.end < label {
			// Later cohorts may still be open, so the latest known mix stands in.
			coming += (label - c.end) * classShare(c, turns, class)
			label = c.end
		}
		coming += (label - l.arrived) * classShare(c, turns, class)
	}
	return coming
}

func (r *Run) supply(link int) float64 {
	out, in := r.ends(link)
	if out == nil {
		return r.routes.network.roads[link].capacity
	}
	p, room := r.nextStep(r.plan.entryAt[link]), math.Inf(1)
	if r.vacancy(link) <= noise {
		room = r.roomAt(link, p.steps, p.end)
	}
	return min(out.capacity, max(0, min(room, in.inside().receivable(p.end))-r.entered(r.outletOf[link]))/p.length)
}
