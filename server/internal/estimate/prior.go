package estimate

import (
	"math"

	"github.com/linkwave/linkwave/server/internal/scenario"
)

// A prior says how a demand is likely to be wrong. The logarithm of the factor on a
// pair's departures in an interval is a sum of independent effects: some shared by the
// whole demand, by an origin or by a destination, and some the pair's own. Shared
// effects carry what counts show over to the pairs that no count sees.
//
// The unknowns of the search are these effects, each over its standard deviation.
type prior struct {
	pairs     map[scenario.Pair]int // positions, in order of first appearance
	intervals int
	effects   []effect
	unknowns  int
}

// An effect has one unknown for each group of pairs, or one for each group and interval.
type effect struct {
	groups     []int32 // by pair
	varies     bool
	first, end int     // among the unknowns
	usual      float64 // its variance before any observation
	deviation  float64
}

// of returns the effect's part of some values by unknown.
func (e *effect) of(values []float64) []float64 { return values[e.first:e.end] }

// levels lists who shares an effect, and the usual parts of the prior's variance that last
// through all intervals and that vary among them.
var levels = []struct {
	key              func(scenario.Pair) scenario.Pair
	lasting, varying float64
}{
	{func(scenario.Pair) scenario.Pair { return scenario.Pair{} }, 0.15, 0.05},
	{func(p scenario.Pair) scenario.Pair { return scenario.Pair{Origin: p.Origin} }, 0.1, 0.025},
	{func(p scenario.Pair) scenario.Pair { return scenario.Pair{Destination: p.Destination} }, 0.1, 0.025},
	{func(p scenario.Pair) scenario.Pair { return p }, 0.3, 0.25},
}

func newPrior(s *scenario.Scenario, deviation float64) *prior {
	p := &prior{pairs: map[scenario.Pair]int{}, intervals: s.Intervals()}
	var pairs []scenario.Pair
	for route := range s.Routes.Len() {
		pair := s.Routes.Pair(route)
		if _, known := p.pairs[pair]; !known {
			p.pairs[pair], pairs = len(pairs), append(pairs, pair)
		}
	}
	for _, level := range levels {
		positions, groups := map[scenario.Pair]int32{}, make([]int32, len(pairs))
		for i, pair := range pairs {
			key := level.key(pair)
			if _, known := positions[key]; !known {
				positions[key] = int32(len(positions))
			}
			groups[i] = positions[key]
		}
		add := func(varies bool, size int, share float64) {
			variance := share * deviation * deviation
			p.effects = append(p.effects, effect{groups, varies, p.unknowns, p.unknowns + size, variance, math.Sqrt(variance)})
			p.unknowns += size
		}
		add(false, len(positions), level.lasting)
		add(true, len(positions)*p.intervals, level.varying)
	}
	return p
}

// cells returns the number of pairs times the number of intervals.
func (p *prior) cells() int { return len(p.pairs) * p.intervals }

// logFactorsTo sets dst, by cell, to the sum of the effects.
func (p *prior) logFactorsTo(dst, unknowns []float64) {
	clear(dst)
	for _, e := range p.effects {
		for pair, group := range e.groups {
			first, stride := e.locate(group, p.intervals)
			for i := range p.intervals {
				dst[pair*p.intervals+i] += e.deviation * unknowns[first+i*stride]
			}
		}
	}
}

// addSlopes is the transpose of logFactorsTo: it adds slopes by cell to those by unknown.
func (p *prior) addSlopes(unknowns, cells []float64) {
	for _, e := range p.effects {
		for pair, group := range e.groups {
			first, stride := e.locate(group, p.intervals)
			for i, slope := range cells[pair*p.intervals:][:p.intervals] {
				unknowns[first+i*stride] += e.deviation * slope
			}
		}
	}
}

// locate returns a group's unknown in the first interval, and the distance to that of the next.
func (e *effect) locate(group int32, intervals int) (first, stride int) {
	if e.varies {
		return e.first + int(group)*intervals, 1
	}
	return e.first + int(group), 0
}

// routesByPair lists the routes of each of the prior's pairs in some route set.
func (p *prior) routesByPair(routes *scenario.Routes) [][]int32 {
	groups := make([][]int32, len(p.pairs))
	for route := range routes.Len() {
		if pair, known := p.pairs[routes.Pair(route)]; known {
			groups[pair] = append(groups[pair], int32(route))
		}
	}
	return groups
}
