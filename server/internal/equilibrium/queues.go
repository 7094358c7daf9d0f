package equilibrium

import (
	"math"

	"github.com/linkwave/linkwave/ltm"
)

// queues estimate how a loading's delays respond when a few vehicles move. Each link
// or origin that has a queue, or could soon have one, is taken by itself: a vehicle
// more delays all behind it by the time between two that leave, until the queue has
// gone. They only steer the search. Every cost that is reported comes from a loading.
//
// Times here are in periods, and are those at which vehicles leave a queue.
type queues struct {
	period   float64 // s
	periods  int
	ofLink   []int32 // by link: its queue, or none
	ofOrigin []int32 // by link, likewise
	slots    []slot  // [queue*(periods+1)+period]
	current  []int32 // by queue: the periods at whose start growth is up to date
}

// A slot is one queue in one period, in passenger cars.
type slot struct {
	length  float32 // at the period's start, in the loading
	spare   float32 // what more could have left
	headway float32 // s between two that leave

	added  float32 // by the moves so far
	growth float32 // of the length, by the moves
}

// A visit is when the first and the last traveller of an option leave a queue.
type visit struct {
	queue    int32
	from, to float32
}

// slowest bounds a queue's discharge from below, as a part of capacity.
var slowest = knob("SLOWEST", 0.05)

var nearlyFull = knob("FULL", 0.97)

// newQueues takes in the links and origins that are queued or nearly full, or that
// would be with so many more passenger cars a second.
func newQueues(l *loaded, f *flows, more []float64) *queues {
	o, n := l.outflows, l.Scenario.Network()
	q := &queues{period: o.period, periods: max(len(o.links), 1), ofLink: make([]int32, n.Len()), ofOrigin: make([]int32, n.Len())}
	controls, departures := newControls(l.Scenario), f.departures(o.pce)
	row := make([]slot, q.periods+1)
	keep := func(link int) int32 {
		for _, s := range row[:q.periods] {
			if s.length > 0 || float64(s.spare*s.headway) < q.period*(1-nearlyFull+more[link]*float64(s.headway)) {
				q.slots, q.current = append(q.slots, row...), append(q.current, 0)
				return int32(len(q.current) - 1)
			}
		}
		return none
	}
	for link := range n.Len() {
		capacity := n.Link(link).Triangle().Capacity
		q.fill(row, capacity, func(period int) (left, length, room float64) {
			room, perCycle := controls.room(link, capacity, float64(period)*q.period, float64(period+1)*q.period)
			left = entry(o.links, period, link)
			// What gathers in a red and leaves in the next green is no lasting queue.
			return left, entry(o.queued, period, link) - perCycle*left, room
		})
		q.ofLink[link], q.ofOrigin[link] = keep(link), none
		if departures[link] == nil || !anyIn(o.waiting, link) {
			continue
		}
		q.fill(row, capacity, func(period int) (left, length, room float64) {
			wanted, waiting := integral(departures[link], l.Sampling.Interval, float64(period)*q.period, float64(period+1)*q.period), entry(o.waiting, period, link)
			return wanted + entry(o.waiting, period-1, link) - waiting, waiting, capacity * q.period
		})
		q.ofOrigin[link] = keep(link)
	}
	return q
}

func anyIn(table [][]float32, link int) bool {
	for period := range table {
		if entry(table, period, link) > leastQueue {
			return true
		}
	}
	return false
}

// fill writes a queue's slots, given for each period what left, the length at its
// end, and what could leave if nothing ahead were in the way.
func (q *queues) fill(row []slot, capacity float64, observed func(period int) (left, length, room float64)) {
	clear(row)
	for period := range q.periods {
		left, length, room := observed(period)
		s := &row[period]
		if length > leastQueue {
			row[period+1].length = float32(length)
		}
		switch before, after := s.length > 0, length > leastQueue; {
		case after:
			room = left
		case before:
			room = (left + max(room, left)) / 2
		}
		s.spare, s.headway = float32(max(room-left, 0)), float32(q.period/max(room, slowest*capacity*q.period))
	}
	row[q.periods].headway = row[q.periods-1].headway
}

// departures returns the passenger cars a second that start on each link, by interval.
func (f *flows) departures(pce []float64) [][]float64 {
	sums := make([][]float64, f.source.Network().Len())
	for number, r := range f.routes {
		if sums[r.links[0]] == nil {
			sums[r.links[0]] = make([]float64, f.intervals)
		}
		for interval, rate := range f.row(f.rates, int32(number)) {
			sums[r.links[0]][interval] += rate * pce[f.pairs[r.pair].Class]
		}
	}
	return sums
}

// integral adds up rates by interval between two times.
func integral(rates []float64, interval, start, end float64) (total float64) {
	for i := int(start / interval); i < len(rates) && float64(i)*interval < end; i++ {
		total += rates[i] * (min(end, float64(i+1)*interval) - max(start, float64(i)*interval))
	}
	return total
}

func (q *queues) slotsOf(queue int32) []slot { return q.slots[int(queue)*(q.periods+1):][:q.periods+1] }

// newVisit keeps a visit inside the periods, and from being an instant.
func (q *queues) newVisit(queue int32, first, last float64) visit {
	const shortest = 0.25
	end := float64(q.periods) - 1e-2
	from := min(first/q.period, end-shortest)
	return visit{queue, float32(from), float32(min(max(last/q.period, from+shortest), end))}
}

// move adds passenger cars to some visits.
func (q *queues) move(visits []visit, cars float64) {
	for _, v := range visits {
		row, first, last := q.slotsOf(v.queue), int(v.from), int(v.to)
		rate := float32(cars) / (v.to - v.from)
		for period := first; period <= last; period++ {
			row[period].added += rate
		}
		row[first].added -= rate * (v.from - float32(first))
		row[last].added -= rate * (float32(last+1) - v.to)
		q.current[v.queue] = min(q.current[v.queue], int32(first))
	}
}

// delay returns by how much the moves so far delay the middle traveller of some visits.
func (q *queues) delay(visits []visit) float64 {
	var total float32
	for _, v := range visits {
		row, middle := q.slotsOf(v.queue), (v.from+v.to)/2
		period := int(middle)
		if known := int(q.current[v.queue]); known <= period {
			growth := row[known].growth
			for ; known <= period; known++ {
				growth += row[known].added - row[known].spare
				if floor := -row[known+1].length; growth < floor {
					growth = floor
				}
				row[known+1].growth = growth
			}
			q.current[v.queue] = int32(known)
		}
		s := &row[period]
		growth := s.growth + (middle-float32(period))*(row[period+1].growth-s.growth)
		if s.spare == 0 {
			growth += crowding * s.added
		}
		total += growth * s.headway
	}
	return float64(total)
}

var crowding = float32(knob("CROWD", 0.5))

// stiffness returns about the most by which each passenger car added to some visits
// delays their middle traveller. With all, it counts queues that have yet to form.
func (q *queues) stiffness(visits []visit, all bool) float64 {
	var total float32
	for _, v := range visits {
		if s := &q.slotsOf(v.queue)[int((v.from+v.to)/2)]; all || s.length > 0 || s.spare*s.headway < float32((1-nearlyFull)*q.period) {
			total += s.headway * (0.5 + crowding/max(v.to-v.from, 1))
		}
	}
	return float64(total)
}

var (
	_ = math.Inf
	_ ltm.Demand
)
