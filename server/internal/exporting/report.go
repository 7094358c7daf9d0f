package exporting

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/admission"
	"github.com/linkwave/linkwave/server/internal/answer"
	"github.com/linkwave/linkwave/server/internal/inputs"
	"github.com/linkwave/linkwave/server/internal/report"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

const mostDiagrams = 20

func (e *exporter) checkReport(it scenario.Item, routes *scenario.Routes) {
	options := e.request.GetReport()
	if len(options.GetRoutes()) > mostDiagrams {
		it.Fault("routes", "must name at most %d routes, not %d", mostDiagrams, len(options.GetRoutes()))
		return
	}
	for i, id := range options.GetRoutes() {
		if route, ok := routes.Find(it, fmt.Sprintf("routes[%d]", i), id); ok && !slices.Contains(e.routes, route) {
			e.routes = append(e.routes, route)
		}
	}
	checkGap := func(field string, gap float64) {
		if math.IsNaN(gap) || math.IsInf(gap, 0) {
			it.Fault(field, "must be finite, not %v", gap)
		}
	}
	checkGap("assignment.relative_gap", options.GetAssignment().GetRelativeGap())
	for i, iteration := range options.GetAssignment().GetIterations() {
		checkGap(fmt.Sprintf("assignment.iterations[%d].relative_gap", i), iteration.GetRelativeGap())
	}
}

// linksToRecord returns the links whose curves the diagrams may need. The most delayed
// routes are known only afterwards, so every link is recorded where that is cheap.
// Elsewhere the loading is played again for the few links concerned.
func (e *exporter) linksToRecord(j *admission.Job, s *scenario.Scenario) (links []int) {
	if e.needs&needsDiagrams == 0 {
		return nil
	}
	for _, route := range e.routes {
		for _, link := range s.Routes.Links(route) {
			links = append(links, int(link))
		}
	}
	const bytesPerStep = 64 // of one link's curves, with room to grow
	set, affordable := s.Settings(1), min(256*mebibyte, float64(j.Limits().MemoryBytes)/16)
	if len(e.routes) == 0 && bytesPerStep*set.Steps(set.Horizon)*float64(s.Network().Len()) <= affordable {
		return e.selection.Links
	}
	return links
}

// takeDiagrams asks the loading for the traffic along the report's routes.
func (e *exporter) takeDiagrams(a *answer.Answer) error {
	routes, result := e.routes, e.outcome.Result
	if len(routes) == 0 {
		routes = report.WorstRoutes(e.outcome)
	}
	e.page.Diagrams = report.PlanDiagrams(e.outcome, routes)
	c := inputs.Compiler(a.Job)
	q := answer.NewQuery(c, a.Scenario, "report", e.page.Diagrams.Queries)
	if err := c.Err(); err != nil {
		return err
	}
	inner := a.Divert(func(part *pb.LoadResponse) {
		if profile := part.GetProfile(); profile != nil {
			result.Profiles = append(result.Profiles, profile)
		}
		if trajectory := part.GetTrajectory(); trajectory != nil {
			result.Trajectories = append(result.Trajectories, trajectory)
		}
	})
	return inner.Ask(q, func(price admission.Cost) error {
		const keptPerSent = 4 // the answers stay in memory, in many small messages
		return a.Job.Charge("the report's time-space diagrams", admission.Cost{Bytes: price.Bytes + keptPerSent*price.Output, Work: price.Work})
	})
}

func (e *exporter) writeReport(w io.Writer) error {
	titled := *e.outcome
	titled.Name = cmp.Or(e.request.GetReport().GetTitle(), titled.Name)
	e.page.Loading, e.page.Assignment = &titled, e.request.GetReport().GetAssignment()
	return e.page.Write(w)
}

func (e *exporter) reportNotices() (notices []string) {
	if e.page.Baseline != nil {
		notices = report.BaselineNotices(e.outcome, e.page.Baseline)
	}
	return append(notices, e.page.CountNotices...)
}
