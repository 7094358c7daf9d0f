package forecast

// Pressures are a far rougher and quicker estimate than the model's. They take each
// inlet, outlet and minor turn by itself, in buckets of half a demand interval: a
// vehicle more delays those behind by the time between two that leave. That lets
// travellers see each other's moves between two forecasts, so that they do not all
// crowd into the same gap.
type Pressures struct {
	width   float64 // of a bucket, in periods
	buckets int
	slots   []slot  // [place*buckets+bucket], for the inlets, the outlets and the turns
	live    []int32 // the first slot of each place that has a headway at some time
}

// A slot is one place around one time.
type slot struct {
	headway float32 // the seconds by which a passenger car delays those behind
	lasts   float32 // the part of the time in which a queue stands
	added   float32 // passenger cars, by the travellers at hand
	ahead   float32 // passenger cars that earlier travellers have left in the queue
}

// A Visit is a route's passing a place, between the times of two slots.
type Visit struct {
	slot int32
	late float32 // the weight of the second slot
}

// caution overstates what travellers do to those of their own interval, for the effects
// that reach further than their own queue.
const caution = 3

const (
	bucketPart = 0.5 // of a demand interval
	inletGain  = 0.5 // an inlet's queue mostly shows in the headway of a full outlet too
)

// slowest bounds a queue's discharge from below, as a part of capacity.
const slowest = 0.05

func newPressures(m *Model) Pressures {
	p := Pressures{width: max(m.interval*bucketPart, 1)}
	p.buckets = int(float64(m.periods)/p.width) + 2
	p.slots = make([]slot, p.buckets*(len(m.inlets)+len(m.outlets)+len(m.targets)))
	return p
}

func (m *Model) outletPlace(outlet int32) int32 { return int32(len(m.inlets)) + outlet }
func (m *Model) turnPlace(turn int32) int32     { return int32(len(m.inlets)+len(m.outlets)) + turn }

func (p *Pressures) slot(place int32, bucket int) *slot { return &p.slots[int(place)*p.buckets+bucket] }

// crowded rises steeply from 0 to 1 as a flow nears the most that may pass.
func crowded(flow, limit float64) float64 {
	if flow >= limit {
		return 1
	}
	x := flow / limit
	x *= x
	x *= x
	return x * x
}

// weigh finds the headways in the last forecast, and forgets all that was pushed.
func (m *Model) weigh() {
	clear(m.slots)
	for bucket := 0; bucket < m.buckets && m.periods > 0; bucket++ {
		last := min(int((float64(bucket)+0.5)*m.width+0.5), m.periods)
		first := max(min(int((float64(bucket)-0.5)*m.width+0.5), last-1), 0)
		for i := range m.inlets {
			m.weighInlet(i, bucket, first, last)
		}
		for k := range m.outlets {
			m.weighOutlet(k, bucket, first, last)
		}
	}
	m.live = m.live[:0]
	for first := 0; first < len(m.slots); first += m.buckets {
		for _, s := range m.slots[first:][:m.buckets] {
			if s.headway > negligible {
				m.live = append(m.live, int32(first))
				break
			}
		}
	}
}

// negligible is a headway too short to matter, in seconds.
const negligible = 1e-3

func (m *Model) weighInlet(i, bucket, first, last int) {
	in, periods := &m.inlets[i], float64(last-first)
	start, end := &m.states[first*len(m.inlets)+i], &m.states[last*len(m.inlets)+i]
	flow, capacity := end.out+end.dOut-start.out-start.dOut, in.capacity*periods
	// What gathers in a red and leaves in the next green is no lasting queue.
	passing, limit, queued := leastQueue+in.cycle*flow/periods, 0.0, 0.0
	for t := first + 1; t <= last; t++ {
		s := &m.states[t*len(m.inlets)+i]
		limit += s.limit
		if s.queue+s.dQueue > passing {
			queued++
		}
		if s.heldShare > 0 {
			// A minor turn's flow is fixed, so each of its vehicles holds up many others.
			turn := m.slot(m.turnPlace(s.heldBy), bucket)
			turn.headway += float32(m.period / max(flow*float64(s.heldShare), slowest*slowest*capacity))
			turn.lasts += float32(1 / periods)
		}
	}
	weight := queued / periods
	if in.gated {
		weight = max(weight, crowded(flow, limit))
	}
	*m.slot(int32(i), bucket) = slot{headway: float32(inletGain * weight * periods * m.period / max(flow, slowest*capacity)), lasts: float32(queued / periods)}
}

func (m *Model) weighOutlet(k, bucket, first, last int) {
	periods := float64(last - first)
	flow, limit, full := m.supplies[last*len(m.outlets)+k].dIn-m.supplies[first*len(m.outlets)+k].dIn, 0.0, 0.0
	for t := first + 1; t <= last; t++ {
		s := &m.supplies[t*len(m.outlets)+k]
		flow, limit = flow+s.inflow, limit+s.limit
		if s.full {
			full++
		}
	}
	weight := max(full/periods, crowded(flow, limit))
	*m.slot(m.outletPlace(int32(k)), bucket) = slot{headway: float32(weight * periods * m.period / max(flow, slowest*limit, 1e-3)), lasts: float32(full / periods)}
}

// AppendVisits appends the places where the middle traveller of a route and interval
// would delay others. It leaves out so many of the route's first and last hops.
func (m *Model) AppendVisits(visits []Visit, route, interval, head, tail int) []Visit {
	path := m.path(route)
	clock, scale, last := float32((float64(interval)+0.5)*m.interval), float32(1/m.width), float32(m.buckets-1)-1e-2
	for k, h := range path[:len(path)-tail] {
		clock += h.free
		clock += delayAt(m.row(m.loadedDelays, h.inlet), clock)
		if k < head {
			continue
		}
		position := clock * scale
		if !(position < last) {
			position = last
		}
		bucket := int32(position)
		visit := func(place int32) {
			if at := place*int32(m.buckets) + bucket; m.slots[at].headway+m.slots[at+1].headway > negligible {
				visits = append(visits, Visit{at, position - float32(bucket)})
			}
		}
		visit(h.inlet)
		if target := m.targets[h.turn]; target != none {
			visit(m.outletPlace(target))
			visit(m.turnPlace(h.turn))
		}
	}
	return visits
}

// SharedEnds returns how many hops two routes both start with, and end with. Flow that
// moves from one to the other changes little there.
func (m *Model) SharedEnds(a, b int) (head, tail int) {
	x, y := m.path(a), m.path(b)
	most := min(len(x), len(y))
	for head < most && x[head] == y[head] {
		head++
	}
	for head+tail < most && x[len(x)-1-tail].turn == y[len(y)-1-tail].turn {
		tail++
	}
	return head, tail
}

// Push adds passenger cars to some visits.
func (p *Pressures) Push(visits []Visit, cars float64) {
	for _, v := range visits {
		late := float32(cars) * v.late
		p.slots[v.slot].added += float32(cars) - late
		p.slots[v.slot+1].added += late
	}
}

// Settle leaves what was pushed in the queues, for later travellers to find.
func (p *Pressures) Settle() {
	for _, first := range p.live {
		row, carried := p.slots[first:][:p.buckets], float32(0)
		for i := range row {
			s := &row[i]
			s.ahead += carried + s.added/2
			carried, s.added = (carried+s.added)*s.lasts, 0
		}
	}
}

// Pressure returns the seconds by which all that was pushed delays some visits, and
// by which each passenger car more on them would.
func (p *Pressures) Pressure(visits []Visit) (delay, stiffness float64) {
	var own, others, slope float32
	for _, v := range visits {
		a, b := &p.slots[v.slot], &p.slots[v.slot+1]
		early, late := (1-v.late)*a.headway, v.late*b.headway
		own += early*a.added + late*b.added
		others += early*a.ahead + late*b.ahead
		slope += early*(1-v.late) + late*v.late
	}
	return float64(caution*own + others), float64(caution * slope)
}
