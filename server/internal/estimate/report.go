package estimate

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/floats"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/faults"
	"github.com/linkwave/linkwave/server/internal/outcome"
)

// goodGEH is the usual bound of a count that is met.
const goodGEH = 5

// endRound reports a trial. If it is eligible and the best so far, it becomes the result.
func (s *search) endRound(t *trial, gap *float64, eligible bool) error {
	round := &pb.EstimateRound{
		Number: uint32(len(s.record.GetRounds())), ElapsedS: time.Since(s.started).Seconds(), Objective: t.objective,
		Counts: s.measure(t, false), HeldOutCounts: s.measure(t, true),
		DepartedVeh: t.summary.GetDepartedVeh(), Gridlocked: t.summary.GetGridlocked(), RelativeGap: gap,
	}
	if len(s.routeTimes) > 0 {
		errors := slices.Clone(t.routeTimes)
		for i, observed := range s.routeTimes {
			errors[i] -= observed.value
		}
		round.RouteTimeRmseS = new(floats.Norm(errors, 2) / math.Sqrt(float64(len(errors))))
	}
	s.record.Rounds = append(s.record.Rounds, round)
	if s.first == nil {
		s.first, s.record.Before = t, round
	}
	if eligible && (s.best == nil || t.objective < s.best.objective) {
		s.best, s.record.After = t, round
	}
	return s.report(round)
}

// measure returns the fit to the counts that are held out or to the others, or nil without any.
func (s *search) measure(t *trial, heldOut bool) *pb.Fit {
	var n, observed, squares, geh, good float64
	for i, c := range s.counts {
		if c.heldOut != heldOut {
			continue
		}
		n, observed, squares, geh = n+1, observed+c.GetCountVeh(), squares+math.Pow(t.counts[i]-c.GetCountVeh(), 2), geh+c.geh(t.counts[i])
		if c.geh(t.counts[i]) < goodGEH {
			good++
		}
	}
	if n == 0 {
		return nil
	}
	fit := &pb.Fit{Counts: uint32(n), RmseVeh: math.Sqrt(squares / n), MeanGeh: geh / n, GehUnder_5: good / n}
	if observed > 1e-9 {
		fit.RelativeRmse = fit.GetRmseVeh() * n / observed
	}
	return fit
}

func (c count) geh(modelled float64) float64 {
	return outcome.Count{Start: c.GetStartS(), End: c.GetEndS(), Observed: c.GetCountVeh(), Modelled: modelled}.GEH()
}

func (s *search) fittedCounts() []*pb.FittedCount {
	counts := make([]*pb.FittedCount, len(s.counts))
	for i, c := range s.counts {
		counts[i] = &pb.FittedCount{Count: c.LinkCount, BeforeVeh: s.first.counts[i], AfterVeh: s.best.counts[i], HeldOut: c.heldOut}
	}
	return counts
}

// diagnose says what the result rests on, and which counts it misses.
func (s *search) diagnose() {
	used := s.usedLinks()
	s.notice("The prior is taken to be good to %.3g%%, and a count of 100 vehicles to %.3g%% (--prior-error and --count-error).", 100*s.priorError, 100*s.countError)
	var unreached, missed examples
	var worst []int
	named := map[int]bool{}
	for i, c := range s.counts {
		switch {
		case c.heldOut || c.geh(s.best.counts[i]) < goodGEH && (used[c.link] || c.GetCountVeh() == 0):
		case used[c.link]:
			worst = append(worst, i)
		case !named[c.link]:
			named[c.link] = true
			unreached.add("link " + faults.Quote(c.GetLink()))
		}
	}
	if unreached.count > 0 {
		s.notice("No route with departures takes some counted links, so no demand can meet their counts: %s.", unreached)
	}
	geh := func(i int) float64 { return s.counts[i].geh(s.best.counts[i]) }
	slices.SortStableFunc(worst, func(a, b int) int { return cmp.Compare(geh(b), geh(a)) })
	for _, i := range worst {
		missed.add(fmt.Sprintf("%s (%.6g counted, %.0f modelled)", describe(s.counts[i].LinkCount), s.counts[i].GetCountVeh(), s.best.counts[i]))
	}
	if missed.count > 0 {
		s.notice("Fitted counts that still have a GEH of %d or more, worst first: %s.", goodGEH, missed)
	}
	if s.best.summary.GetGridlocked() {
		s.notice("The loading of the fitted demand ends in gridlock.")
	}
}

// usedLinks marks the links of the routes that have departures in the result.
func (s *search) usedLinks() []bool {
	result := s.best.base.scenario
	used := make([]bool, result.Network().Len())
	for route := range result.Routes.Len() {
		if floats.Sum(result.Rates(route)) > 0 {
			for _, link := range result.Routes.Links(route) {
				used[link] = true
			}
		}
	}
	return used
}

// examples counts things, and names the first few.
type examples struct {
	count int
	first []string
}

func (e *examples) add(name string) {
	const mostNamed = 5
	if e.count++; len(e.first) < mostNamed {
		e.first = append(e.first, name)
	}
}

func (e examples) String() string {
	if more := e.count - len(e.first); more > 0 {
		return fmt.Sprintf("%s, and %d more", strings.Join(e.first, ", "), more)
	}
	return strings.Join(e.first, ", ")
}
