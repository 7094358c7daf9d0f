package assign

import (
	"context"
	"math"
	"slices"

	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// newton is a proximal Newton method. After each loading it fits a model, and solves
// the route choice on it with a toll on changing route, which keeps the flows where
// the model holds. An equilibrium pays no toll, so the toll does not move it.
type newton struct {
	problem     *problem
	layout      *layout
	choice      choice
	leastDemand float64 // of a major group

	// toll is the seconds added to a route for gaining all of a group's flow.
	toll float64
	// stiffness, by pair and interval, is how much the differences between a group's
	// route times swing, beside the average group's. Stiff groups move less.
	stiffness []float64
	last      outlook
}

// An outlook is what solving a model promised. Its regrets are parts of the loading's.
type outlook struct {
	gap      float64 // of the loading; 0 before the first
	regret   float64 // on the model
	unsolved float64 // on the model, with the toll
}

// Times here are in demand intervals: moving all of an interval's flow onto a
// bottleneck delays those behind by about that long.
const (
	firstToll, leastToll, mostToll = 0.15, 0.005, 2
	pace                           = 0.6 // the share moved for each interval of time saved

	leastStiffness = 0.05
	reach          = 10 // a route within this many gaps of the quickest may get flow

	leastRounds, mostRounds = 12, 60
	wellSolved, badlySolved = 0.2, 0.6 // values of outlook.unsolved
)

func newNewton(p *problem, c choice) *newton {
	return &newton{
		problem: p, layout: newLayout(p), choice: c, leastDemand: p.leastMajorDemand(),
		toll: firstToll * p.interval, stiffness: slices.Repeat([]float64{1}, len(p.demand)),
	}
}

// improve changes the problem's rates, given their loading and its gap.
func (n *newton) improve(ctx context.Context, result *linkwavev1.Result, gap float64) error {
	n.adjustToll(gap)
	enough := n.enough(gap)
	p := n.problem
	x, minor := newContests(newModel(p, n.layout, observe(p, n.layout, result)), n.choice, reach*gap, n.leastDemand)
	s := newSolving(n, x)
	if err := s.run(ctx, enough); err != nil {
		return err
	}
	x.adopt(s.best)
	if len(minor.groups) > 0 {
		x.forecast(s.times, s.best)
		n.follow(minor)
	}
	n.learnStiffness(x.groups, s.swings)
	n.last = s.outlook
	n.last.gap = gap
	return nil
}

// follow lets minor groups respond once to the forecast. Their toll also covers the
// delay that they may cause together, which the model does not see.
func (n *newton) follow(minor *contest) {
	times, shares := make([]float64, len(minor.start)), make([]float64, len(minor.start))
	minor.read(times)
	for _, g := range minor.groups {
		n.choice.respond(within(shares, g.options), within(minor.start, g.options), within(times, g.options), 1/(n.toll+minorPart*n.problem.interval))
	}
	minor.keepTraces(shares)
	minor.adopt(shares)
}

// adjustToll raises the toll if the last model misled or was too hard to solve, and
// lowers it if the toll was what held progress back.
func (n *newton) adjustToll(gap float64) {
	last := n.last
	switch {
	case last.gap == 0:
	case last.unsolved > badlySolved || gap > 1.1*last.gap:
		n.toll *= 1.5
	case last.unsolved < last.regret/2 && gap < last.gap:
		n.toll *= 0.6
	}
	n.toll = min(max(n.toll, leastToll*n.problem.interval), mostToll*n.problem.interval)
}

// enough returns how well to solve a model: no better than the last one proved to be.
func (n *newton) enough(gap float64) float64 {
	if n.last.gap == 0 {
		return wellSolved
	}
	return min(max(gap/n.last.gap-n.last.regret, wellSolved), badlySolved)
}

func (n *newton) learnStiffness(groups []group, swings []float64) {
	var sum, demand float64
	for i, g := range groups {
		if swings[i] > 0 {
			sum, demand = sum+g.demand*math.Sqrt(swings[i]), demand+g.demand
		}
	}
	if sum == 0 {
		return
	}
	for i, g := range groups {
		stiffness := &n.stiffness[n.problem.cell(g.pair, g.interval)]
		*stiffness = math.Sqrt(*stiffness * max(math.Sqrt(swings[i])*demand/sum, leastStiffness))
	}
}

// A solving is the search for the equilibrium of one contest.
type solving struct {
	*newton
	contest *contest
	paces   []float64 // by group: share moved for each second saved
	swings  []float64 // by group: summed variance of the changes in its times

	// By option.
	shares, image, best []float64
	times, lastTimes    []float64

	outlook outlook // of best
	rounds  int
}

func newSolving(n *newton, x *contest) *solving {
	s := &solving{
		newton: n, contest: x, swings: make([]float64, len(x.groups)),
		shares: slices.Clone(x.start), image: make([]float64, len(x.start)), best: slices.Clone(x.start),
		times: make([]float64, len(x.start)), lastTimes: make([]float64, len(x.start)),
	}
	for _, g := range x.groups {
		s.paces = append(s.paces, 1/(s.stiffnessOf(g)*n.problem.interval/pace+n.toll))
	}
	return s
}

func (n *newton) stiffnessOf(g group) float64 { return n.stiffness[n.problem.cell(g.pair, g.interval)] }

// run lets all groups respond at once, again and again. Alone that would swing ever
// wider; Anderson's method cancels the swings.
func (s *solving) run(ctx context.Context, enough float64) error {
	groups, mixer := s.contest.groups, &anderson{weights: make([]float64, len(s.shares))}
	for i, g := range groups {
		for option := g.options.from; option < g.options.to; option++ {
			mixer.weights[option] = math.Sqrt(g.demand) / s.paces[i]
		}
	}
	var first float64
	s.outlook = outlook{regret: math.Inf(1), unsolved: math.Inf(1)}
	for ; s.rounds < mostRounds && (s.rounds < leastRounds || s.outlook.unsolved > enough); s.rounds++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		regret, tolled := s.respond()
		if s.rounds == 0 {
			if first = regret; first == 0 {
				break
			}
		} else if tolled/first < s.outlook.unsolved {
			s.outlook = outlook{regret: regret / first, unsolved: tolled / first}
			copy(s.best, s.shares)
		}
		mixer.advance(s.shares, s.image)
		for _, g := range groups {
			project(within(s.shares, g.options))
		}
		s.contest.keepTraces(s.shares)
	}
	return nil
}

// respond sets the image of the shares, and returns their regret without and with the toll.
func (s *solving) respond() (regret, tolled float64) {
	s.contest.forecast(s.times, s.shares)
	for i, g := range s.contest.groups {
		shares, times, lastTimes := within(s.shares, g.options), within(s.times, g.options), within(s.lastTimes, g.options)
		if s.rounds > 0 {
			s.swings[i] += swing(shares, times, lastTimes)
		}
		copy(lastTimes, times)
		regret += g.demand * s.choice.regret(shares, times)
		for k, start := range within(s.contest.start, g.options) {
			times[k] += s.toll * (shares[k] - start)
		}
		tolled += g.demand * s.choice.regret(shares, times)
		s.choice.respond(within(s.image, g.options), shares, times, s.paces[i])
	}
	return regret, tolled
}

// swing returns the variance, over a group's travellers, of the change in their times.
func swing(shares, times, lastTimes []float64) (variance float64) {
	mean := 0.0
	for i, share := range shares {
		mean += share * (times[i] - lastTimes[i])
	}
	for i, share := range shares {
		deviation := times[i] - lastTimes[i] - mean
		variance += share * deviation * deviation
	}
	return variance
}
