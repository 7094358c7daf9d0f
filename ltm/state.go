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
	r.read(dst, f, measure{allClasses, true}, links)
}

// ReadClass is Read for one class, of the fields that count vehicles.
func (r *Run) ReadClass(dst []float64, f Field, class int, links []int) {
	if f >= Vacancy && f <= LinkSupply {
		clear(dst)
		return
	}
	r.read(dst, f, measure{int32(class), true}, links)
}

// lagsOf has the counts that each field needs.
var lagsOf = map[Field][]lag{
	CumulativeIn: {now}, CumulativeOut: {now}, OnLink: {now}, Inflow: {now, stepAgo}, Outflow: {now, stepAgo},
	LinkDemand: {now, nextDue}, Vacancy: {now, waveAgo}, LinkSupply: {now, waveAgo, nextWave},
}

func (r *Run) read(dst []float64, f Field, m measure, links []int) {
	const manyLinks = 8 // the part of all links from which it pays to count all turns
	size := 0
	if manyLinks*len(dst) >= r.network.Len() {
		for _, ago := range lagsOf[f] {
			r.countAll(ago, false)
		}
		size = 5 * len(dst) // no count is left to read, so threads may share the rest
	}
	const chunk = 512
	r.forEach((len(dst)+chunk-1)/chunk, size, func(_ *worker, part int) {
		for i := part * chunk; i < min((part+1)*chunk, len(dst)); i++ {
			if links == nil {
				dst[i] = r.field(f, m, int32(i))
			} else {
				dst[i] = r.field(f, m, int32(links[i]))
			}
		}
	})
}

func (r *Run) field(f Field, m measure, link int32) float64 {
	switch f {
	case CumulativeIn:
		return r.entered(now, link, m)
	case CumulativeOut:
		return r.left(now, link, m)
	case OnLink:
		return r.onLink(link, m)
	case Queue:
		return r.sumQueues(link, m, (*queue).waiting)
	case Waiting:
		return r.sumQueues(link+int32(r.network.Len()), m, (*queue).waiting)
	case Delay:
		return r.sumQueues(link, m, func(q *queue) float64 { return greater(0, q.delay) })
	case Inflow:
		return r.flow(r.entered(now, link, allCars) - r.entered(stepAgo, link, allCars))
	case Outflow:
		return r.flow(r.left(now, link, allCars) - r.left(stepAgo, link, allCars))
	case Vacancy:
		return r.vacancy(link)
	case LinkDemand:
		return r.linkDemand(link)
	case LinkSupply:
		return r.linkSupply(link)
	}
	return 0
}

func (r *Run) flow(amount float64) float64 { return greater(0, amount) / r.options.Step }

// waiting is size without its rounding.
func (q *queue) waiting() float64 {
	if size := q.size(); size > dust(q.arrived) {
		return size
	}
	return 0
}

func (r *Run) sumQueues(approach int32, m measure, of func(*queue) float64) (sum float64) {
	for _, id := range r.set.QueuesOf.At(approach) {
		if q := r.queues[id]; q != nil {
			sum += r.weight(m, r.set.Queues[id].Class) * of(q)
		}
	}
	return sum
}

func (r *Run) initialOn(link int32, m measure) (sum float64) {
	if inside := r.interiors[link]; inside != nil {
		for class, cars := range inside.byClass {
			sum += r.weight(m, int32(class)) * cars
		}
	}
	return sum
}

func (r *Run) onLink(link int32, m measure) float64 {
	all := r.initialOn(link, m) + r.entered(now, link, m)
	if vehicles := all - r.left(now, link, m); vehicles > dust(all) {
		return vehicles
	}
	return 0
}

// room returns the bound that a link's backward wave alone puts on its F at some time,
// less F now. Until that wave has crossed, the initial densities stand in for its past.
func (r *Run) room(link int32, ago lag, time float64) float64 {
	road, inside := &r.network.roads[link], r.interiors[link]
	room := r.left(ago, link, allCars) + road.storage
	if time < road.backward {
		if room = road.storage * time / road.backward; inside != nil {
			room += inside.road.Initial(inside.length * time / road.backward)
		}
	}
	return room - inside.vehicles() - r.entered(now, link, allCars)
}

func (r *Run) vacancy(link int32) float64 {
	if r.network.roads[link].point {
		return 0
	}
	return greater(0, r.room(link, waveAgo, r.Time()))
}

func (r *Run) linkSupply(link int32) float64 {
	road, end, amount := &r.network.roads[link], r.Time()+r.options.Step, math.Inf(1)
	if !road.point && r.vacancy(link) <= noise {
		amount = r.room(link, nextWave, end) * max(1, r.options.Step/road.backward)
	}
	if inside := r.interiors[link]; inside != nil && !r.isShort(road.backward) {
		amount = min(amount, inside.receivable(end)-r.outletOf(link).entered)
	}
	return min(road.capacity, r.flow(amount))
}

// linkDemand is the capacity behind a queue, and otherwise what reaches the exit in the
// next step. A point takes the flow of the last step for that.
func (r *Run) linkDemand(link int32) float64 {
	road, a, inside := &r.network.roads[link], r.approachOf(link), r.interiors[link]
	end, amount := r.Time()+r.options.Step, 0.0
	switch {
	case road.point:
		amount = r.left(now, link, allCars) - r.left(stepAgo, link, allCars)
	case a != nil && a.waiting > noise:
		amount = math.Inf(1)
	default:
		for _, q := range r.set.QueuesOf.At(link) {
			m := measure{class: r.set.Queues[q].Class}
			freeTime := r.network.FreeTime(int(link), int(m.class))
			due := r.entered(nextDue, link, m) - r.left(now, link, m)
			if inside.vehicles() > 0 {
				due += inside.arrivals(end, freeTime) * r.initialOn(link, m) / inside.initial
			}
			amount += due * max(1, r.options.Step/freeTime)
		}
	}
	if inside != nil && !r.isShort(road.forward) {
		amount = min(amount, inside.sendable(end)-a.left)
	}
	return min(road.capacity, r.flow(amount))
}
