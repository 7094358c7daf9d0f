package assign

import (
	"fmt"
	"slices"
	"strconv"

	"google.golang.org/protobuf/proto"

	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

func (s *search) solution() *Solution {
	scenario := s.problem.scenario(s.best.rates)
	scenario.Settings = s.finalSettings()
	if s.best.gap > s.Gap && s.Gap > 0 && !s.record.GetInterrupted() {
		s.notice("The gap did not fall to %g: the least was %.3g, in loading %d of %d.",
			s.Gap, s.best.gap, s.record.GetBestIteration(), len(s.record.GetIterations()))
	}
	if span := s.best.settings.GetCohortSpanS(); span != s.firstSpan {
		s.notice("With the routes added, the cohort span became %.6g s: vehicles that enter a link within it share one mix of routes.", span)
	}
	if summary := s.record.GetSummary(); summary.GetGridlocked() {
		s.notice("The flows kept end in gridlock, so the gap rests on estimated route times.")
	} else if left := summary.GetEnRouteVeh() + summary.GetWaitingVeh(); left >= 0.5 {
		s.notice("%.0f vehicles are still on the way when the loading ends, so their route times are estimates.", left)
	}
	return &Solution{Assignment: s.record, Scenario: scenario}
}

func (s *search) notice(format string, args ...any) {
	s.record.Notices = append(s.record.Notices, fmt.Sprintf(format, args...))
}

// finalSettings are the scenario's own, with what a new loading could otherwise
// choose differently from the best one.
func (s *search) finalSettings() *linkwavev1.Settings {
	settings, used := &linkwavev1.Settings{}, s.best.settings
	proto.Merge(settings, s.source.GetSettings())
	settings.CohortSpanS = used.GetCohortSpanS() // its default follows the size of the route set
	if stop := s.record.GetSummary().GetStopReason(); stop == linkwavev1.StopReason_STOP_REASON_GRIDLOCK ||
		stop == linkwavev1.StopReason_STOP_REASON_HORIZON && used.GetUntilEmpty() {
		// Such a loading ends at a report, and its estimates depend on when.
		settings = proto.CloneOf(used)
		settings.Threads = s.source.GetSettings().GetThreads()
	}
	return settings
}

// scenario lists the given routes, and the generated ones that have departures.
func (p *problem) scenario(rates []float64) *linkwavev1.Scenario {
	s := &linkwavev1.Scenario{
		Name: p.source.GetName(), Notes: p.source.GetNotes(), Network: p.source.GetNetwork(), Controls: p.source.GetControls(),
		InitialState: p.source.GetInitialState(), Demand: &linkwavev1.Demand{IntervalS: p.interval},
	}
	ids, taken := p.givenIDs()
	for r, route := range p.routes {
		var row []float64
		if r*p.intervals < len(rates) {
			row = p.row(rates, int32(r))
		}
		used := slices.ContainsFunc(row, func(rate float64) bool { return rate > 0 })
		if !used && r >= p.given {
			continue
		}
		var id string
		if r < p.given {
			id = ids[r]
		} else {
			id = freeID(len(s.Routes), taken)
		}
		if s.Routes = append(s.Routes, p.listed(id, route)); used || r == 0 { // one row keeps the number of intervals
			s.Demand.Routes = append(s.Demand.Routes, &linkwavev1.RouteDemand{Route: id, RatesVps: row})
		}
	}
	return s
}

// freeID names a route by its index, as the server does.
func freeID(index int, taken map[string]int32) string {
	id := strconv.Itoa(index)
	for suffix := 2; ; suffix++ {
		if _, clash := taken[id]; !clash {
			return id
		}
		id = fmt.Sprintf("%d_%d", index, suffix)
	}
}

func (p *problem) listed(id string, r route) *linkwavev1.Route {
	name := p.pairs[r.pair].pairName
	listed := &linkwavev1.Route{Id: id, Links: make([]string, len(r.links)), VehicleClass: name.class}
	for i, link := range r.links {
		listed.Links[i] = p.links[link].GetId()
	}
	if name.origin != p.links[r.links[0]].GetFromNode() {
		listed.Origin = name.origin
	}
	if name.destination != p.links[r.links[len(r.links)-1]].GetToNode() {
		listed.Destination = name.destination
	}
	return listed
}
