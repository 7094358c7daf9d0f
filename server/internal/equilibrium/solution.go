package equilibrium

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math"
	"slices"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/routing"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

// A Solution is the best flows that a search loaded.
type Solution struct {
	Assignment *pb.Assignment
	// Scenario has the flows, on the given routes and then the generated ones in use.
	// It is nil if the search failed before they could be compiled.
	Scenario *scenario.Scenario

	source   *scenario.Scenario
	given    int // how many of the source's routes were listed, and not made for trips
	paths    []scenario.Path
	rates    []float64
	excess   float64 // the cost that travellers could still save, in vehicle seconds
	finished bool    // whether every trip ended
	tolls    []*pb.Toll
}

// finish loads exactly the flows that are returned, and reports that loading.
func (s *search) finish(failure error) (*Solution, error) {
	solution := s.solution()
	if s.descent != nil {
		solution.tolls = s.descent.tolls(s)
	}
	s.flows, s.compiled, s.best = nil, nil, snapshot{}
	var verdict, defaults []string
	if failure == nil {
		failure = s.holding(func() error {
			l, err := s.confirm(solution)
			if err != nil {
				return err
			}
			defaults = append(l.Scenario.Notices(l.run.Settings), l.summary.GetNotices()...)
			verdict, err = s.diagnose(l)
			return err
		})
	}
	s.job.Release(s.held)
	if failure == nil {
		failure = s.job.Reserve("the flows found", float64(solution.Scenario.Bytes()+solution.Scenario.Routes.Bytes()))
	}
	if failure != nil {
		verdict = append(verdict, "The search failed. These are its best flows until then.")
	}
	s.record.Notices = slices.Concat(verdict, s.notices, defaults)
	return solution, s.job.Explain(failure)
}

func (s *search) solution() *Solution {
	f, source := s.flows, s.Scenario
	solution := &Solution{Assignment: s.record, source: source, given: source.Routes.Len()}
	if len(source.Generated) > 0 {
		solution.given = source.Generated[0].First
	}
	for r := range solution.given {
		solution.paths = append(solution.paths, scenario.Path{Pair: source.Routes.Pair(r), Links: source.Routes.Links(r)})
	}
	solution.rates = make([]float64, solution.given*f.intervals)
	for i, r := range s.best.routes {
		rates := f.row(s.best.rates, int32(i))
		if r.given != none && int(r.given) < solution.given {
			copy(f.row(solution.rates, r.given), rates)
		} else {
			solution.paths, solution.rates = append(solution.paths, f.path(r)), append(solution.rates, rates...)
		}
	}
	return solution
}

// confirm loads a solution as anyone else would.
func (s *search) confirm(solution *Solution) (*loaded, error) {
	set, err := s.extend(s.Scenario.Network().NoRoutes(), solution.paths)
	if err != nil {
		return nil, err
	}
	solution.Scenario = s.Scenario.OnRoutes(set, func(route int) int { return route }).WithRates(solution.rates)
	if err := s.job.Reserve("the flows found", float64(2*solution.Scenario.Bytes()+set.Bytes())); err != nil {
		return nil, err
	}
	l, err := s.play(solution.Scenario, solution.Scenario.Settings(s.threads), false)
	if err != nil {
		return nil, err
	}
	if err := s.price(l, make([]float64, len(solution.rates))); err != nil {
		return nil, err
	}
	// The search's own loading of these flows had other routes without flow besides. If
	// that has changed nothing, its gap holds, which spares the dearest kind of search.
	found, before := &routing.Answer{Gap: s.record.GetRelativeGap(), Excess: s.bestExcess}, s.record.GetSummary().GetTotalDelayVehS()
	if l.Sampling.Samples == 1 || math.Abs(l.summary.GetTotalDelayVehS()-before) > 1e-11*before {
		if found, err = routing.Search(s.ctx, l.Loading, routing.Query{Gap: true}, s.budget()); err != nil {
			return nil, err
		}
	}
	for cell, rate := range solution.rates {
		s.record.TotalCostVehS += rate * l.Sampling.Interval * l.RouteCosts[cell]
	}
	l.summary.RelativeGap, s.record.RelativeGap, s.record.Summary = &found.Gap, found.Gap, l.summary
	solution.excess, solution.finished = found.Excess, l.unfinished() < 0.5
	return l, nil
}

// unfinished returns the vehicles that had not arrived at the end.
func (l *loaded) unfinished() float64 { return l.summary.GetEnRouteVeh() + l.summary.GetWaitingVeh() }

// id returns a given route's own id. That of a generated route follows from its links,
// pair and class, so that it is the same in every plan.
func (s *Solution) id(route int) string {
	if route < s.given {
		return s.source.Routes.ID(route)
	}
	n, path := s.source.Network(), s.paths[route]
	var text []byte
	add := func(id string) { text = append(binary.AppendUvarint(text, uint64(len(id))), id...) }
	add(n.PlaceID(path.Pair.Origin))
	add(n.PlaceID(path.Pair.Destination))
	add(n.ClassID(int(path.Pair.Class)))
	for _, link := range path.Links {
		add(n.LinkID(int(link)))
	}
	digest := sha256.Sum256(text)
	plain := "r" + hex.EncodeToString(digest[:8])
	id := plain
	for suffix := 2; ; suffix++ {
		if given, taken := s.source.Routes.Index(id); !taken || given >= s.given {
			return id
		}
		id = fmt.Sprint(plain, "_", suffix)
	}
}
