package server

import (
	"fmt"
	"math"
	"slices"

	"google.golang.org/grpc"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/outcome"
	"github.com/linkwave/linkwave/server/internal/report"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

type exportService struct {
	pb.UnsafeExportServiceServer
	*Server
}

// An exporter listens to one loading and makes files of it.
type exporter struct {
	request *pb.ExportRequest
	kinds   []pb.FileKind
	needs   exportNeeds
	routes  []int // named for diagrams

	outcome    *outcome.Loading
	selection  *selection
	recorder   *outcome.Recorder
	mostTimes  int     // that the recorder keeps
	paidTimes  int     // whose memory is reserved
	paidOutput float64 // bytes of files that are charged for and not yet sent
	diagrams   report.Diagrams
}

func (s exportService) Export(request *pb.ExportRequest, stream grpc.ServerStreamingServer[pb.ExportResponse]) error {
	return serve(stream.Context(), s.Server, stream.Send, func(j *job, send func(*pb.ExportResponse) error) error {
		e := &exporter{request: request}
		l, q, err := j.prepare(&request.Scenario, request.GetOutputs(), e.join(j))
		if err != nil {
			return err
		}
		err = j.load(l, q, false, func(output *pb.LoadResponse) error {
			return send(&pb.ExportResponse{Part: &pb.ExportResponse_Output{Output: output}})
		})
		for i := 0; err == nil && i < len(e.kinds); i++ {
			err = e.sendFile(j, e.kinds[i], send)
		}
		return err
	})
}

// join checks the rest of the request, and adds the exporter's work to the query.
func (e *exporter) join(j *job) queryAddition {
	return func(c *scenario.Compiler, s *scenario.Scenario, q *query) {
		e.checkKinds(c.Message(""))
		if s == nil {
			return
		}
		e.checkReport(c.Message("report"), s.Routes)
		e.selection = newSelection(c.Message(""), s.Network(), outcome.Steps())
		e.outcome = &outcome.Loading{Name: s.Name, Network: s.Network().Source(), DemandInterval: s.Interval(), Result: &pb.Result{}}
		switch {
		case e.needs&needsAllTimes != 0:
			e.mostTimes = math.MaxInt
		case e.needs&needsDiagrams != 0:
			e.mostTimes = report.MostTimes(s.Network().Len())
		}
		if e.mostTimes > 0 {
			q.onReport = func(l *loading) error { return e.record(j, l) }
		}
		q.sections = append(q.sections, &section{what: "the export", record: e.linksToRecord(j, s), cost: e.cost, send: e.conclude})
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
func (e *exporter) cost(l *loading, _ float64) cost {
	times := l.horizonSteps/l.reportSteps + 2
	e.paidTimes = min(times, e.mostTimes)
	c := cost{bytes: float64(e.paidTimes)*float64(outcome.BytesPerTime(e.outcome.Network)) + (sendAhead+3)*partBytes}
	if e.mostTimes > 0 {
		c.work = e.selection.cost(times).work
	}
	routeRows := float64(l.scenario.Routes.Len()) * float64(l.scenario.Intervals())
	if e.needs&needsRoutes != 0 {
		table := l.routeTableCost()
		c.bytes += table.bytes + 4*routeRows + 300*float64(l.scenario.Routes.Len())
		c.work += table.work
	}
	var largest float64 // files are made one at a time
	for _, kind := range e.kinds {
		file := exportFiles[kind].cost(exportSize{e.outcome.Network, float64(e.paidTimes), routeRows})
		largest, c.work, c.output = max(largest, file.bytes), c.work+file.work, c.output+file.output
	}
	c.bytes, e.paidOutput = c.bytes+largest, c.output
	return c
}

// record keeps the state at a report time.
func (e *exporter) record(j *job, l *loading) error {
	if e.recorder == nil {
		e.recorder = outcome.NewRecorder(e.outcome.Result, e.outcome.Network, e.mostTimes)
	}
	if len(e.outcome.Result.TimesS) == e.paidTimes && e.paidTimes < e.mostTimes {
		e.paidTimes++
		if err := j.reserve("keeping link states past the horizon", float64(outcome.BytesPerTime(e.outcome.Network))); err != nil {
			return err
		}
	}
	return e.selection.send(now{l}, func(step *pb.Step) error {
		e.recorder.Add(step)
		return nil
	})
}

// conclude takes what the files need from the finished loading.
func (e *exporter) conclude(a *answer) error {
	result := e.outcome.Result
	result.Summary, result.Settings, result.Notices = a.summary, a.settings.Proto(), a.notices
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

func (e *exporter) takeRoutes(a *answer) error {
	table, err := a.routeTimes()
	if err != nil {
		return err
	}
	routes, network := a.scenario.Routes, a.scenario.Network()
	for i := range routes.Len() {
		pair := routes.Pair(i)
		e.outcome.Routes = append(e.outcome.Routes, outcome.Route{
			ID: routes.ID(i), Origin: network.PlaceID(pair.Origin), Destination: network.PlaceID(pair.Destination),
			Class: int(pair.Class), Links: routes.Links(i), Rates: a.scenario.Rates(i),
		})
	}
	return sendRouteTimes(a.divert(func(part *pb.LoadResponse) {
		e.outcome.Result.Routes = append(e.outcome.Result.Routes, part.GetRouteTimes().GetRoutes()...)
	}), table)
}

// divert returns an answer whose parts go to keep instead of the client.
func (a *answer) divert(keep func(*pb.LoadResponse)) *answer {
	diverted := *a
	diverted.send = func(part *pb.LoadResponse) error {
		keep(part)
		return a.job.yield()
	}
	return &diverted
}
