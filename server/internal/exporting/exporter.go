// Package exporting listens to a loading and sends the files that Export asks for.
package exporting

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/admission"
	"github.com/linkwave/linkwave/server/internal/answer"
	"github.com/linkwave/linkwave/server/internal/loading"
	"github.com/linkwave/linkwave/server/internal/outcome"
	"github.com/linkwave/linkwave/server/internal/report"
	"github.com/linkwave/linkwave/server/internal/runs"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

// An exporter listens to one loading and makes files of it.
type exporter struct {
	request *pb.ExportRequest
	kinds   []pb.FileKind
	needs   exportNeeds
	routes  []int // named for diagrams

	*recording
	paidOutput float64 // bytes of files that are charged for and not yet sent
	page       report.Page
	baseline   *scenario.Scenario // compiled, until it is loaded
	counter    *outcome.Counter
	failure    error // of the request, beyond its faults
}

// Export loads a scenario as a run, and sends its outputs and then its files.
func Export(j *admission.Job, registry *runs.Registry, request *pb.ExportRequest, send func(*pb.ExportResponse) error) error {
	e := &exporter{request: request}
	l, q, err := answer.Prepare(j, &request.Scenario, request.GetOutputs(), e.join(j))
	if err = cmp.Or(e.failure, err); err != nil {
		return err
	}
	if err := e.loadBaseline(j); err != nil {
		return err
	}
	err = answer.Load(j, registry, l, q, false, func(output *pb.LoadResponse) error {
		return send(&pb.ExportResponse{Part: &pb.ExportResponse_Output{Output: output}})
	})
	for i := 0; err == nil && i < len(e.kinds); i++ {
		err = e.sendFile(j, e.kinds[i], send)
	}
	return err
}

// join checks the rest of the request, and adds the exporter's work to the query.
func (e *exporter) join(j *admission.Job) answer.QueryAddition {
	return func(c *scenario.Compiler, s *scenario.Scenario, q *answer.Query) {
		e.checkKinds(c.Message(""))
		if s == nil {
			return
		}
		e.checkReport(c.Message("report"), s.Routes)
		e.checkComparisons(j, c, s)
		if c.Err() != nil {
			return // A scenario with faults has only its ids and sizes.
		}
		e.recording = newRecording(c, s)
		switch {
		case e.needs&needsAllTimes != 0:
			e.mostTimes = math.MaxInt
		case e.needs&needsDiagrams != 0:
			e.mostTimes = report.MostTimes(s.Network().Len())
		}
		if e.mostTimes > 0 {
			q.OnReport = func(l *loading.Loading) error { return e.hear(j, l) }
		}
		q.Sections = append(q.Sections, &answer.Section{What: "the export", Record: e.linksToRecord(j, s), Cost: e.cost, Send: e.conclude})
	}
}

func (e *exporter) checkKinds(it scenario.Item) {
	for i, kind := range e.request.GetFiles() {
		file, known := exportFiles[kind]
		switch field := fmt.Sprintf("files[%d]", i); {
		case !known:
			it.Fault(field, "%v is not a kind of file", kind)
		case slices.Contains(e.kinds, kind):
			it.Fault(field, "%v is asked for twice", kind)
		default:
			e.kinds, e.needs = append(e.kinds, kind), e.needs|file.needs
		}
	}
	if len(e.request.GetFiles()) == 0 {
		e.kinds, e.needs = []pb.FileKind{pb.FileKind_FILE_KIND_REPORT}, exportFiles[pb.FileKind_FILE_KIND_REPORT].needs
	}
}

// cost forecasts what the exporter keeps up to the horizon, and the making of its files.
func (e *exporter) cost(l *loading.Loading, _ float64) admission.Cost {
	times := l.HorizonSteps/l.ReportSteps + 2
	e.paidTimes = min(times, e.mostTimes)
	c := admission.Cost{Bytes: float64(e.paidTimes)*float64(outcome.BytesPerTime(e.outcome.Network)) + (admission.SendAhead+3)*admission.PartBytes}
	if e.mostTimes > 0 {
		c.Work = e.selection.Cost(times).Work
	}
	routeRows := float64(l.Scenario.Routes.Len()) * float64(l.Scenario.Intervals())
	if e.needs&needsRoutes != 0 {
		table := l.RouteTableCost()
		c.Bytes += table.Bytes + 4*routeRows + 300*float64(l.Scenario.Routes.Len())
		c.Work += table.Work
	}
	var largest float64 // files are made one at a time
	for _, kind := range e.kinds {
		file := exportFiles[kind].cost(exportSize{e.outcome.Network, float64(e.paidTimes), routeRows})
		largest, c.Work, c.Output = max(largest, file.Bytes), c.Work+file.Work, c.Output+file.Output
	}
	compared := e.comparisonCost()
	c.Bytes, c.Output = c.Bytes+largest+compared.Bytes, c.Output+compared.Output
	e.paidOutput = c.Output
	return c
}

// hear takes in the state at a report time.
func (e *exporter) hear(j *admission.Job, l *loading.Loading) error {
	err := e.record(j, l)
	if err == nil && e.counter != nil {
		e.counter.Observe(e.outcome.Result)
	}
	return err
}

// conclude takes what the files need from the finished loading.
func (e *exporter) conclude(a *answer.Answer) error {
	result := e.outcome.Result
	result.Summary, result.Settings, result.Notices = a.Summary, a.Settings.Proto(), slices.Concat(a.Notices, a.Summary.GetNotices())
	e.finishCounts(a.Scenario)
	if e.needs&needsRoutes != 0 {
		if err := e.takeRoutes(a); err != nil {
			return err
		}
	}
	if e.needs&needsDiagrams != 0 {
		return e.takeDiagrams(a)
	}
	return nil
}

func (e *exporter) takeRoutes(a *answer.Answer) error {
	table, err := a.RouteTimes()
	if err != nil {
		return err
	}
	routes, network := a.Scenario.Routes, a.Scenario.Network()
	for i := range routes.Len() {
		pair := routes.Pair(i)
		e.outcome.Routes = append(e.outcome.Routes, outcome.Route{
			ID: routes.ID(i), Origin: network.PlaceID(pair.Origin), Destination: network.PlaceID(pair.Destination),
			Class: int(pair.Class), Links: routes.Links(i), Rates: a.Scenario.Rates(i),
		})
	}
	return answer.SendRouteTimes(a.Divert(func(part *pb.LoadResponse) {
		e.outcome.Result.Routes = append(e.outcome.Result.Routes, part.GetRouteTimes().GetRoutes()...)
	}), table)
}
