// Package forecast estimates how a loading's delays would change if some of its flow
// took other routes or left at other times. It only steers a search: every cost that
// is reported comes from a loading.
//
// A forecast follows the differences from the loading through the busy junctions, in
// periods of about half a minute, with the engine's own junction solver. It knows
// turns but no routes. Moved vehicles reach each junction when the loading says that
// they would, and those that they hold up follow the turn shares. Whatever it cannot
// explain in the loading is kept as it was, so that no move gives the loading back.
package forecast

import (
	"math"

	"github.com/linkwave/linkwave/junction"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

// Routes are those of a loading, with their rates in it, and any that flow may move to.
type Routes interface {
	Len() int
	Links(route int) []int32
	Class(route int) int
	Rates(route int) []float64
}

// A Model is a loading and the moves made since. Its times are in periods, and its
// amounts in passenger cars. Its tables have an entry for each time from 0 to periods,
// and a flow is in the entry at the end of its period.
type Model struct {
	*layout
	routes   Routes
	pce      []float64 // by class
	period   float64   // s
	interval float64   // of the demand
	blur     int       // how many periods on either side a delay is averaged over

	states   []inletState  // [time*len(inlets)+inlet]
	supplies []outletState // [time*len(outlets)+outlet]
	mix      []float64     // [time*len(targets)+turn]: the count that has reached the exit
	bends    []float64     // [turn*(periods+3)+time]: second differences of mix

	// By inlet and time, [inlet*(periods+2)+time]: for a vehicle that reaches the exit then.
	delays, sharpDelays, loadedDelays []float32

	Pressures
	solver  junction.MinorSolver
	problem junction.MinorProblem
	shares  []float64 // by turn, in the period at hand
	ready   []float64 // by inlet of the junction at hand
	loads   []float64 // by outlet, likewise
	moving  []int32   // by movement of the problem: its turn
	ways    []int     // 0, 1, 2 and so on, for Movement.Outlets
}

type inletState struct {
	// In the loading.
	out, queue float64 // the count past the exit, and those who wait there
	mixed      float64 // the sum of mix
	limit      float64 // the most that may leave in the period
	defect     float64 // what left beyond the junction's solution

	moved, dOut, dQueue float64 // changes: in the sum of mix, and the outcome
	heldBy              int32   // the minor turn that slows it
	heldShare           float32 // of that turn, or 0 if there is none
	head                int32   // the period in which the next to leave reached the exit
}

type outletState struct {
	// In the loading.
	inflow, vacancy float64
	limit           float64 // the most that may enter in the period
	claimed         float64 // the inflow by the model's turn shares

	dIn  float64 // the change in the count past the entry
	full bool
}

// New fits a model to the loading of a scenario. Reserve may refuse its memory.
func New(o *Observation, s *scenario.Scenario, routes Routes, settings scenario.Settings, reserve func(bytes float64) error) (*Model, error) {
	if err := reserve(float64(24*s.Routes.TotalLinks() + 400*routes.Len() + 400*o.network.Len())); err != nil {
		return nil, err
	}
	m := &Model{layout: newLayout(o, s, routes), routes: routes, pce: o.pce, period: o.period, interval: s.Interval() / o.period}
	rows, inlets, outlets, turns := m.periods+1, len(m.inlets), len(m.outlets), len(m.targets)
	if err := reserve(float64(rows+2) * float64(108*inlets+60*outlets+24*turns)); err != nil {
		return nil, err
	}
	m.states, m.supplies = make([]inletState, rows*inlets), make([]outletState, rows*outlets)
	m.mix, m.bends, m.shares = make([]float64, rows*turns), make([]float64, (rows+2)*turns), make([]float64, turns)
	m.delays = make([]float32, (rows+1)*inlets)
	m.sharpDelays = m.delays
	if settings.Samples(s.Interval()) > 1 {
		m.blur, m.sharpDelays = int(m.interval/2), make([]float32, len(m.delays))
	}
	m.Pressures = newPressures(m)
	m.ways = make([]int, outlets)
	for k := range m.ways {
		m.ways[k] = k
	}
	options := s.Input(settings).Options
	m.solver.Model, m.problem.MinorShare = options.Junction, settings.MinorTurnShare
	m.observe(o, s)
	m.findDelays()
	m.loadedDelays = append([]float32(nil), m.delays...)
	m.load(s)
	for t := 1; t <= m.periods; t++ {
		m.step(t, true)
	}
	m.weigh()
	return m, nil
}

// observe copies the loading's counts, and the room that its controls leave.
func (m *Model) observe(o *Observation, s *scenario.Scenario) {
	departures, room := m.departures(s), make([]float64, m.periods)
	capacity := func(link int32) float64 { return o.network.Link(int(link)).Triangle().Capacity }
	for i, in := range m.inlets {
		exit, out, departed := m.exits[in.link], 0.0, 0.0
		if in.origin {
			exit = gate{}
		}
		exit.room(room, capacity(in.link), m.period)
		for t, row := range o.rows[:m.periods] {
			flow, queue := at(row.out, in.link), at(row.queue, in.link)
			if in.origin {
				departed += Integral(departures[in.link], m.interval, float64(t), float64(t+1)) * m.period
				queue = at(row.waiting, in.link)
				flow = max(departed-queue-out, 0)
			}
			out += flow
			m.states[(t+1)*len(m.inlets)+i] = inletState{out: out, queue: queue, limit: max(room[t], flow)}
		}
	}
	for k, out := range m.outlets {
		m.entries[out.link].room(room, capacity(out.link), m.period)
		link := o.network.Link(int(out.link))
		storage, entered, left := link.Triangle().JamDensity*link.Length, 0.0, []float64{0}
		for t, row := range o.rows[:m.periods] {
			state := outletState{inflow: at(row.in, out.link), vacancy: at(row.vacancy, out.link), limit: room[t]}
			entered, left = entered+state.inflow, append(left, left[t]+at(row.out, out.link))
			if row.vacancy == nil || math.IsNaN(state.vacancy) {
				// V = storage + G(t - L/W) - F(t)
				exit := max(float64(t+1)-out.backward, 0)
				step := min(int(exit), t)
				state.vacancy = max(storage+between(left[step], left[step+1], exit-float64(step))-entered, 0)
			}
			m.supplies[(t+1)*len(m.outlets)+k] = state
		}
	}
}

// departures returns the passenger cars a second that start on each link, by interval.
func (m *Model) departures(s *scenario.Scenario) [][]float64 {
	sums := make([][]float64, s.Network().Len())
	for r := range m.routes.Len() {
		first, pce := m.routes.Links(r)[0], m.pce[m.routes.Class(r)]
		if sums[first] == nil {
			sums[first] = make([]float64, s.Intervals())
		}
		for interval, rate := range m.routes.Rates(r) {
			sums[first][interval] += rate * pce
		}
	}
	return sums
}

// Integral adds up rates by interval between two times.
func Integral(rates []float64, interval, start, end float64) (total float64) {
	for i := int(start / interval); i < len(rates) && float64(i)*interval < end; i++ {
		total += rates[i] * (min(end, float64(i+1)*interval) - max(start, float64(i)*interval))
	}
	return total
}

// load puts the loading's own flows into the mix. It takes all of a route's intervals
// through each hop at once.
func (m *Model) load(s *scenario.Scenario) {
	clocks := make([]float32, s.Intervals()+1)
	for r := range m.routes.Len() {
		rates, first := m.routes.Rates(r), 0
		for len(rates) > 0 && rates[len(rates)-1] == 0 {
			rates = rates[:len(rates)-1]
		}
		for len(rates) > 0 && rates[0] == 0 {
			rates, first = rates[1:], first+1
		}
		if len(rates) == 0 {
			continue
		}
		clocks, cars := clocks[:len(rates)+1], m.Cars(r)
		for i := range clocks {
			clocks[i] = float32(float64(first+i) * m.interval)
		}
		for _, h := range m.path(r) {
			bends, delays := m.bendsOf(h.turn), m.row(m.loadedDelays, h.inlet)
			for i, rate := range rates {
				if rate > 0 {
					spread(bends, rate*cars, clocks[i]+h.free, clocks[i+1]+h.free)
				}
			}
			for i, clock := range clocks {
				clocks[i] = clock + h.free + delayAt(delays, clock+h.free)
			}
		}
	}
}

// Cars returns the passenger cars that one vehicle a second on a route makes in an interval.
func (m *Model) Cars(route int) float64 {
	return m.pce[m.routes.Class(route)] * m.interval * m.period
}

// Move adds passenger cars, or takes them away, evenly over one interval of a route.
func (m *Model) Move(route, interval int, cars float64) {
	first, last := float32(float64(interval)*m.interval), float32(float64(interval+1)*m.interval)
	for _, h := range m.path(route) {
		delays := m.row(m.loadedDelays, h.inlet)
		first, last = first+h.free, last+h.free
		spread(m.bendsOf(h.turn), cars, first, last)
		first, last = first+delayAt(delays, first), last+delayAt(delays, last)
	}
}

func (m *Model) bendsOf(turn int32) []float64 { return m.bends[int(turn)*(m.periods+3):][:m.periods+3] }

// spread adds cars that come evenly between two times to a count's second differences.
func spread(bends []float64, cars float64, first, last float32) {
	const shortest = 0.25
	if last < first+shortest {
		last = first + shortest
	}
	rate := cars / float64(last-first)
	bend(bends, rate, first)
	bend(bends, -rate, last)
}

func bend(bends []float64, rate float64, time float32) {
	if time < float32(len(bends)-2) {
		t := int(time)
		late := rate * float64(time-float32(t))
		bends[t+1] += rate - late
		bends[t+2] += late
	}
}
