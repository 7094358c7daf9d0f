package report

import (
	"fmt"
	"slices"

	"github.com/linkwave/linkwave/server/internal/outcome"
)

// A noteGroup is the assumptions and approximations that have one source.
type noteGroup struct {
	Title string   `json:"title"`
	Notes []string `json:"notes"`
}

func (p Page) notes(frames []int) []noteGroup {
	l := p.Loading
	groups := []noteGroup{
		{"The scenario", l.Notes},
		{"The search", without(p.Assignment.GetNotices(), l.Result.Notices)},
		{"The loading", l.Result.Notices},
	}
	if b := p.Baseline; b != nil {
		groups = append(groups, noteGroup{"The baseline", slices.Concat(
			BaselineNotices(l, b), without(b.Notes, l.Notes), without(b.Result.Notices, l.Result.Notices))})
	}
	groups = append(groups, noteGroup{"The counts", p.CountNotices}, noteGroup{"This page", pageNotes(l, frames)})
	return slices.DeleteFunc(groups, func(g noteGroup) bool { return len(g.Notes) == 0 })
}

func without(notes, others []string) []string {
	known := make(map[string]bool, len(others))
	for _, note := range others {
		known[note] = true
	}
	return slices.DeleteFunc(slices.Clone(notes), func(note string) bool { return known[note] })
}

// BaselineNotices says where a difference between two loadings may mislead.
func BaselineNotices(l, baseline *outcome.Loading) (notices []string) {
	shared, ids := 0, indexLinks(baseline.Network)
	for _, link := range l.Network.Links {
		if _, ok := ids[link.Id]; ok {
			shared++
		}
	}
	if added, removed := len(l.Network.Links)-shared, len(baseline.Network.Links)-shared; added+removed > 0 {
		notices = append(notices, fmt.Sprintf(
			"Links are matched with the baseline's by id: %d are in both, %d only in the scenario and %d only in the baseline.", shared, added, removed))
	}
	if l.FreeFlowTrips != baseline.FreeFlowTrips {
		one, other := "baseline", "scenario"
		if l.FreeFlowTrips {
			one, other = other, one
		}
		notices = append(notices, fmt.Sprintf(
			"Warning: the %s's trips take free-flow routes and the %s's routes are given, so the differences include that of route choice. Assign both to compare equilibria.", one, other))
	}
	if own, base := l.Unfinished(), baseline.Unfinished(); max(own, base) >= 0.5 {
		notices = append(notices, fmt.Sprintf(
			"Warning: totals leave out the rest of unfinished trips, of which the scenario has %.0f at %.8g s and the baseline %.0f at %.8g s. Load both until empty to compare whole trips.",
			own, l.Result.TimesS[l.Last()], base, baseline.Result.TimesS[baseline.Last()]))
	}
	return notices
}

func pageNotes(l *outcome.Loading, frames []int) (notes []string) {
	if every := l.Result.Settings.GetReportIntervalS(); len(frames) > 2 && l.Result.TimesS[frames[1]] > 1.5*every {
		notes = append(notes, fmt.Sprintf(
			"To stay small, this page shows the state every %.6g s, not at each report interval of %.6g s. Exported tables have every interval.", l.Result.TimesS[frames[1]], every))
	}
	notes = append(notes,
		"A link's speed and volume are means since the previous time shown, and the speed is an estimate. Its density and queue are those at the time itself.",
		"Volume counts the vehicles that leave a link. V/C is their passenger-car equivalents over the link's capacity, times its green share at a signal. Demand beyond capacity shows as a queue, not as a V/C above 1.")
	if s := l.Result.Summary; s.InitialVeh+s.EnRouteVeh >= 0.5 {
		notes = append(notes, "In the distance driven, a vehicle that is on a link at the start or the end counts half of that link.")
	}
	for _, link := range l.Network.Links {
		if link.Connector {
			notes = append(notes, "Connectors have no V/C, and are left out of the distance driven. Their time and delay count.")
			break
		}
	}
	return append(notes, fmt.Sprintf("Each curve of a link is rounded to %.2g%% of its greatest change between two times.", 100/float64(levels(l, frames))))
}
