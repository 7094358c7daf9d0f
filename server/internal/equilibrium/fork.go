package equilibrium

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/linkwave/linkwave/ltm"
	"github.com/linkwave/linkwave/server/internal/faults"
	"github.com/linkwave/linkwave/server/internal/routing"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

const (
	// mostForks is how many of the links with the most delay are looked at.
	mostForks = 3
	// A fork is worth a notice where its approach has this part of all delay, and its
	// travellers lose this many seconds each.
	leastDelayPart, leastForkDelay = 0.1, 60
	// idlePart is the part of the approach's traffic below which a road counts as empty.
	idlePart = 0.05
)

// forkNotices names the places where everyone queues for one road beside an empty one
// that is nearly as good. It is a true equilibrium, as both ways share the queue before
// the fork, but a far worse one than if a few turned off.
func (s *search) forkNotices(l *loaded) (notices []string, err error) {
	n := l.Scenario.Network()
	delays, entered := make([]float64, n.Len()), make([]float64, n.Len())
	l.run.Engine.Read(delays, ltm.Delay, nil)
	l.run.Engine.Read(entered, ltm.CumulativeIn, nil)
	total := sum(delays)
	var links []int
	for link, delay := range delays {
		if delay > leastForkDelay*entered[link] && delay >= leastDelayPart*total {
			links = append(links, link)
		}
	}
	slices.SortStableFunc(links, func(a, b int) int { return cmp.Compare(delays[b], delays[a]) })
	for _, link := range links[:min(len(links), mostForks)] {
		notice, err := s.forkNotice(l, link, delays[link]/entered[link], entered)
		if err != nil {
			return nil, err
		}
		if notice != "" {
			notices = append(notices, notice)
		}
	}
	return notices, nil
}

// forkNotice follows the busiest route through a link, and looks for another way on from its end.
func (s *search) forkNotice(l *loaded, link int, wait float64, entered []float64) (string, error) {
	defer s.job.Scope()()
	set, n := l.Scenario.Routes, l.Scenario.Network()
	var busiest []int32 // from the link on
	var pair scenario.Pair
	var most float64
	for r := range set.Len() {
		if flow, at := sum(l.Scenario.Rates(r)), slices.Index(set.Links(r), int32(link)); flow > most && at >= 0 && at+1 < len(set.Links(r)) {
			busiest, pair, most = set.Links(r)[at:], set.Pair(r), flow
		}
	}
	if busiest == nil {
		return "", nil
	}
	pair.Origin = scenario.Place(n.Link(link).To)
	shut := func(next int) bool {
		return n.Link(next).From == int(pair.Origin) && (!n.TurnAllowed(int32(link), int32(next)) || next == int(busiest[1]) || entered[next] > idlePart*entered[link])
	}
	way := routing.Loading{
		Scenario: l.Scenario.OnRoutes(n.NoRoutes(), func(int) int { return 0 }), Times: without{l.Times, shut}, Costs: l.Costs,
		Sampling: ltm.Sampling{Interval: l.Sampling.Interval * float64(l.Sampling.Intervals), Intervals: 1, Samples: 1},
	}
	found, err := routing.Search(s.ctx, way, routing.Query{Routes: true, Pairs: []scenario.Pair{pair}}, s.budget())
	if err != nil {
		return "", err
	}
	costs, routes := found.Least(0)
	_, taken := l.Costs.Trip(without{l.Times, func(int) bool { return false }}, pair, busiest[1:], way.Sampling.Interval/2)
	if routes[0] < 0 || costs[0]-taken > wait/2 {
		return "", nil
	}
	return fmt.Sprintf("Traffic queues on link %s for link %s, and loses %.0f s there on average, while link %s beside it is nearly empty and costs %.0f s more. "+
		"Nobody gains by turning off, because both ways share the queue before the fork. If the real road has a lane for each way, give each its own link.",
		faults.Quote(n.LinkID(link)), faults.Quote(n.LinkID(int(busiest[1]))), wait,
		faults.Quote(n.LinkID(int(found.Links(0, routes[0])[0]))), math.Max(costs[0]-taken, 0)), nil
}

// without is a loading's times with some links shut, and no queues at origins.
type without struct {
	routing.Times
	shut func(link int) bool
}

func (w without) Depart(link int, at float64) float64 {
	const never = 1e12 // s
	if w.shut(link) {
		return never
	}
	return at
}
