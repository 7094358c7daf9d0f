package stationary

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A Verdict is the fate of a small disturbance.
type Verdict int

const (
	// Undecided means that the work allowed did not suffice to tell.
	Undecided Verdict = iota
	// Dies means that the state is stable.
	Dies
	// Persists means that the disturbance keeps its size.
	Persists
	// Grows means that the state is unstable.
	Grows
)

// Stability says what becomes of a small disturbance.
type Stability struct {
	Verdict   Verdict
	Measured  bool    // in a loading, rather than by the Poincaré map
	Factor    float64 // on its size in one round trip; 0 where it never comes round
	RoundTrip float64
	Period    float64 // 0 without oscillation
}

// Stability judges the state by its Poincaré map (section 5) where waves travel
// separate simple loops, and otherwise by Measure.
func (s *State) Stability(ctx context.Context) (Stability, error) {
	m := s.model
	m.allow(ctx, 0.1)
	m.setDrops(s.broken)
	m.setShares(s.served)
	var edges []edge
	tight := false
	for i := range m.junctions {
		at := &m.junctions[i]
		s.pose(at, 0)
		m.solve(at)
		full := at.hasFullOutlet()
		edges = s.appendMixEdges(s.appendWaveEdges(edges, at), at, full)
		tight = tight || full
	}
	for road := range m.roads {
		if s.jammed[road] && s.slowedToCapacity(road) {
			// What leaves makes room for what enters, so the road is a loop of its own.
			edges = append(edges, edge{from: road*signals + supplySignal, to: road*signals + supplySignal})
		}
	}
	if !tight && !m.budget.spent() {
		// Nothing holds anyone back, so every vehicle finishes its route on time.
		return Stability{Verdict: Dies}, nil
	}
	if stability, ok := poincare(cyclicPart(signals*len(m.roads), edges)); ok && !m.budget.spent() {
		return stability, nil
	}
	return s.Measure(ctx)
}

func (j *junction) hasFullOutlet() bool {
	for o := range j.outlets {
		if j.isFull(o) {
			return true
		}
	}
	return false
}

// A road carries three signals from one junction to another.
const (
	demandSignal = iota // downstream in free flow (eq. 40b)
	supplySignal        // upstream in a queue (eq. 40a)
	mixSignal           // the shares of routes, with the vehicles
	signals
)

// An edge says that a junction passes one signal into another (eq. 41).
type edge struct {
	from, to    int // road*signals + signal
	gain, delay float64
	linear      bool // gain and delay describe it fully
}

// edgeWork is set high, so that the budget also bounds the memory of edges.
const edgeWork = 1000

// nudge is the part of a road's scale by which gains are probed.
const nudge = 1e-5

func (s *State) carriesDemand(road int) bool { return !s.jammed[road] && !s.shocked[road] }

func (s *State) carriesSupply(road int) bool {
	return s.jammed[road] && !s.inner(road) || s.Links[s.model.roads[road].link].Type == Critical
}

// appendWaveEdges nudges each demand and supply of a solved junction both ways.
func (s *State) appendWaveEdges(edges []edge, at *junction) []edge {
	m := s.model
	base := slices.Concat(at.flows, at.inflows)
	probe := func(road, signal int, bound *float64, limit float64) {
		var gains [2][]float64
		old, r := *bound, &m.roads[road]
		for side, change := range []float64{nudge * r.scale, -nudge * r.scale} {
			*bound = min(max(old+change, 0), limit)
			m.solve(at)
			gains[side] = slices.Concat(at.flows, at.inflows)
			floats.AddScaled(gains[side], -1, base)
			floats.Scale(1/change, gains[side])
		}
		*bound = old
		edges = s.appendResponses(edges, at, road*signals+signal, gains)
	}
	for i, in := range at.inlets {
		if in.road != none && s.carriesDemand(in.road) && !m.budget.spent() {
			probe(in.road, demandSignal, &at.Demand[i], m.roads[in.road].exit)
		}
	}
	for o, out := range at.outlets {
		if out.road != none && s.carriesSupply(out.road) && !m.budget.spent() {
			probe(out.road, supplySignal, &at.Supply[o], m.roads[out.road].entry)
		}
	}
	return edges
}

// appendResponses adds an edge for each end whose flow follows a signal. The gains
// are by inlet and then by outlet, for a nudge up and a nudge down.
func (s *State) appendResponses(edges []edge, at *junction, from int, gains [2][]float64) []edge {
	const negligible = 1e-7
	m, feeders := s.model, make([]int, len(at.outlets))
	for _, movement := range at.Movements {
		for _, o := range movement.Outlets {
			feeders[o]++
		}
	}
	moves := func(k int) bool { return max(math.Abs(gains[0][k]), math.Abs(gains[1][k])) > negligible }
	respond := func(k, road, signal int) {
		// A road at capacity does not hear its own signal back.
		if moves(k) && (road != from/signals || signal == from%signals) {
			link := s.diagramOf(m.roads[road].link)
			light, dense := link.branches(s.flows[road])
			spreads := signal == demandSignal && m.roads[road].classes.varied()
			delay := link.Length * [...]float64{demandSignal: light.pace, supplySignal: dense.pace}[signal]
			edges = append(edges, edge{from, road*signals + signal, gains[0][k], delay, !spreads && math.Abs(gains[0][k]-gains[1][k]) <= negligible})
		}
	}
	remixes := false
	for i, in := range at.inlets {
		remixes = remixes || moves(i)
		if in.road != none && s.carriesSupply(in.road) {
			respond(i, in.road, supplySignal)
		}
	}
	for o, out := range at.outlets {
		if out.road != none && s.carriesDemand(out.road) {
			respond(len(at.inlets)+o, out.road, demandSignal)
		}
		if out.road != none && remixes && feeders[o] > 1 {
			edges = append(edges, edge{from: from, to: out.road*signals + mixSignal})
		}
	}
	m.budget.spend(edgeWork * float64(len(gains[0])))
	return edges
}

// appendMixEdges adds all that a change in an inlet's mix of routes may touch.
func (s *State) appendMixEdges(edges []edge, at *junction, full bool) []edge {
	turns := make([]int, len(at.inlets))
	for _, movement := range at.Movements {
		turns[movement.Inlet]++
	}
	touch := func(from, to end, signal int) {
		if from.road != none && to.road != none {
			edges = append(edges, edge{from: from.road*signals + mixSignal, to: to.road*signals + signal})
			s.model.budget.spend(edgeWork)
		}
	}
	for _, movement := range at.Movements {
		in, out := at.ends(movement)
		touch(in, out, mixSignal)
		if turns[movement.Inlet] > 1 {
			touch(in, out, demandSignal)
		}
	}
	for i, in := range at.inlets {
		if !full || turns[i] < 2 || s.model.budget.spent() {
			continue
		}
		for _, other := range at.inlets {
			touch(in, other, supplySignal)
		}
		for _, out := range at.outlets {
			touch(in, out, demandSignal)
			touch(in, out, mixSignal)
		}
	}
	return edges
}

// cyclicPart returns the edges that lie on cycles or between them.
func cyclicPart(nodes int, edges []edge) []edge {
	for _, ends := range []func(edge) (int, int){
		func(e edge) (int, int) { return e.from, e.to },
		func(e edge) (int, int) { return e.to, e.from },
	} {
		onward, feeders := make([][]int, nodes), make([]int, nodes)
		for _, e := range edges {
			from, to := ends(e)
			onward[from] = append(onward[from], to)
			feeders[to]++
		}
		var unfed []int
		for node, count := range feeders {
			if count == 0 {
				unfed = append(unfed, node)
			}
		}
		for i := 0; i < len(unfed); i++ {
			for _, to := range onward[unfed[i]] {
				feeders[to]--
				if feeders[to] == 0 {
					unfed = append(unfed, to)
				}
			}
		}
		edges = slices.DeleteFunc(edges, func(e edge) bool { from, _ := ends(e); return feeders[from] == 0 })
	}
	return edges
}

// poincare returns the stability of the least stable loop (eq. 42). It reports false
// unless the edges are linear and form separate simple loops.
func poincare(edges []edge) (worst Stability, ok bool) {
	next := map[int]edge{}
	for _, e := range edges {
		if _, forks := next[e.from]; forks || !e.linear {
			return worst, false
		}
		next[e.from] = e
	}
	worst.Verdict = Dies
	for _, first := range edges {
		gain, delay := 1.0, 0.0
		for e, ok := next[first.from]; ok; e, ok = next[e.to] {
			gain, delay = gain*e.gain, delay+e.delay
			delete(next, e.from)
		}
		if delay > 0 && (worst.RoundTrip == 0 || math.Log(math.Abs(gain))/delay > math.Log(worst.Factor)/worst.RoundTrip) {
			worst = loopStability(gain, delay)
		}
	}
	return worst, true
}

// loopStability is theorem 5.1, for any loop.
func loopStability(gain, delay float64) Stability {
	const rounding = 1e-9
	s := Stability{Verdict: Persists, Factor: math.Abs(gain), RoundTrip: delay}
	if gain < 0 {
		s.Period = 2 * delay
	}
	if s.Factor < 1-rounding {
		s.Verdict = Dies
	} else if s.Factor > 1+rounding {
		s.Verdict = Grows
	}
	return s
}
