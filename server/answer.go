package server

import (
	"cmp"
	"slices"

	"github.com/linkwave/linkwave/ltm"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

const (
	// partBytes is the size to aim for in a part of a large output. It stays under
	// the 1 MiB of gRPC's largest pooled buffers.
	partBytes = 960 << 10
	// messageBytes is the most content for one message, safely under 4 MiB.
	messageBytes = 3*mebibyte + mebibyte/2
)

// A question is a request's Outputs, to be checked against its scenario. The
// scenario may have faults of its own, so a check must use only its ids and sizes.
type question struct {
	*scenario.Compiler // takes the faults
	scenario           *scenario.Scenario
	path               string // of the outputs in the request
	outputs            *pb.Outputs
}

// A section is one kind of output that follows the steps.
type section struct {
	what   string // names it in errors
	record []int  // links whose curves it needs from answer.recorded
	// cost is called only for a sound request. End is the time that the run will
	// have reached, or its horizon if it may go on past that.
	cost func(l *loading, end float64) cost
	send func(a *answer) error
}

// sections lists the checks of all kinds of output, in the order of LoadResponse.
// Each returns nil if its output is not asked for.
var sections = []func(question) *section{
	routeTimesSection,
	shortestRoutesSection,
	linkTimesSection,
	profilesSection,
	trajectoriesSection,
	regionsSection,
}

// A query is checked Outputs.
type query struct {
	steps     *selection // nil for no steps
	sections  []*section
	onReport  func(*loading) error // if set, hears of the start and of each report time
	generated []scenario.Span      // the routes made for trips that the answer lists
}

func orDefault(outputs *pb.Outputs) *pb.Outputs {
	if outputs != nil {
		return outputs
	}
	return &pb.Outputs{Steps: defaultSteps(), RouteTimes: pb.RouteTimesForm_ROUTE_TIMES_FORM_BY_ID}
}

func newQuery(c *scenario.Compiler, s *scenario.Scenario, path string, outputs *pb.Outputs) *query {
	q := &query{}
	if s == nil || outputs == nil {
		return q
	}
	q.generated = s.Generated
	if outputs.GetSteps() != nil {
		q.steps = newSelection(c.Message(scenario.Join(path, "steps")), s.Network(), outputs.GetSteps())
	}
	for _, check := range sections {
		if asked := check(question{c, s, path, outputs}); asked != nil {
			q.sections = append(q.sections, asked)
		}
	}
	return q
}

func (q *query) record() (links []int) {
	for _, s := range q.sections {
		links = append(links, s.record...)
	}
	return links
}

// charge counts the cost of the outputs of a loading that goes on until a step.
func (q *query) charge(j *job, l *loading, until int) error {
	end := max(l.steps(), min(until, l.horizonSteps))
	if q.steps != nil {
		if err := j.charge("sending the steps", q.steps.cost((end-l.steps())/l.reportSteps+2)); err != nil {
			return err
		}
	}
	for _, s := range q.sections {
		if err := j.charge(s.what, s.cost(l, l.settings.Time(end))); err != nil {
			return err
		}
	}
	return nil
}

// An answer is what sections make their parts from, once the loading stands.
type answer struct {
	*loading
	job     *job
	summary *pb.Summary // sections may add to it
	send    func(*pb.LoadResponse) error

	wanted     []int // the links that sections need recorded
	replayed   *ltm.Run
	linkTimes  *ltm.Times
	routeTable *routeTable
}

// answer sends a loading's whole output, starting it and advancing it if need be.
func (q *query) answer(j *job, r *run, l *loading, until int, send func(*pb.LoadResponse) error) error {
	moving := l.engine == nil || l.stop == 0 && l.steps() < until
	if moving {
		r.feed.setState(pb.RunState_RUN_STATE_QUEUED)
	}
	if err := q.sendHeader(r, l, send); err != nil {
		return err
	}
	if err := j.compute(); err != nil {
		return err
	}
	if moving {
		r.feed.setState(pb.RunState_RUN_STATE_RUNNING)
	}
	if err := q.sendSteps(j, r, l, until, send); err != nil {
		return err
	}
	a := &answer{loading: l, job: j, summary: l.summary(), send: send, wanted: q.record()}
	for _, s := range q.sections {
		if err := s.send(a); err != nil {
			return err
		}
	}
	if moving && l.stop != 0 {
		j.server.loadings.Add(1)
		r.feed.end(a.summary)
	}
	return send(&pb.LoadResponse{Part: &pb.LoadResponse_Summary{Summary: a.summary}})
}

func (q *query) sendHeader(r *run, l *loading, send func(*pb.LoadResponse) error) error {
	routes := l.scenario.Routes
	err := send(&pb.LoadResponse{Part: &pb.LoadResponse_Header{Header: &pb.Header{
		RunId: r.id, Settings: l.settings.Proto(), Notices: l.notices, Replica: r.server.replica,
		LinkCount: uint32(routes.Network.Len()), RouteCount: uint32(routes.Len()), IntervalCount: uint32(l.scenario.Intervals()),
	}}})
	for _, span := range q.generated {
		for err == nil && span.First < span.End {
			end := partEnd(routes, span)
			err = send(&pb.LoadResponse{Part: &pb.LoadResponse_GeneratedRoutes{GeneratedRoutes: routes.Packed(span.First, end)}})
			span.First = end
		}
	}
	return err
}

// partEnd returns where the routes of a span that fill one part end.
func partEnd(routes *scenario.Routes, span scenario.Span) int {
	end, n := span.First, routes.Network
	for bytes := 0; end < span.End && bytes < partBytes; end++ {
		pair := routes.Pair(end)
		bytes += 40 + 4*len(routes.Links(end)) + len(n.PlaceID(pair.Origin)) + len(n.PlaceID(pair.Destination)) + len(n.ClassID(int(pair.Class)))
	}
	return end
}

func (q *query) sendSteps(j *job, r *run, l *loading, until int, send func(*pb.LoadResponse) error) error {
	if l.engine == nil {
		if err := l.start(j); err != nil {
			return err
		}
		r.feed.publish(l, true)
	}
	if err := q.tell(l, true); err != nil {
		return err
	}
	if q.steps != nil {
		err := q.steps.send(now{l}, func(step *pb.Step) error {
			return send(&pb.LoadResponse{Part: &pb.LoadResponse_Initial{Initial: step}})
		})
		if err != nil {
			return err
		}
	}
	return l.advance(j, until, func(l *loading, report bool) error {
		r.feed.publish(l, report)
		if err := q.tell(l, report); err != nil || !report || q.steps == nil {
			return err
		}
		if l.steps() > l.horizonSteps {
			if err := j.charge("sending steps past the horizon", cost{output: q.steps.cost(1).output}); err != nil {
				return err
			}
		}
		return q.steps.send(now{l}, func(step *pb.Step) error {
			return send(&pb.LoadResponse{Part: &pb.LoadResponse_Step{Step: step}})
		})
	})
}

func (q *query) tell(l *loading, report bool) error {
	if !report || q.onReport == nil {
		return nil
	}
	return q.onReport(l)
}

// times returns the loading's travel times, and counts their making as route times.
func (a *answer) times() *ltm.Times {
	if a.linkTimes == nil {
		elapsed := a.job.stopwatch()
		a.linkTimes = a.engine.Times()
		a.summary.Timing.RouteTimesS += elapsed()
	}
	return a.linkTimes
}

// recorded returns an engine in the loading's state that has the curves of the
// links in the sections' record. It replays the loading if that lacks any.
func (a *answer) recorded() (*ltm.Run, error) {
	lacks := func(link int) bool {
		_, found := slices.BinarySearch(a.record, link)
		return !found
	}
	if a.replayed == nil && slices.ContainsFunc(a.wanted, lacks) {
		replayed, err := a.job.replay(a.script, a.steps(), a.wanted, unheard)
		if err != nil {
			return nil, err
		}
		a.replayed = replayed.engine
	}
	return cmp.Or(a.replayed, a.engine), nil
}

func (l *loading) summary() *pb.Summary {
	t, network := l.engine.Totals(), l.scenario.Network()
	summary := &pb.Summary{
		InitialVeh: t.Initial, DepartedVeh: t.Departed, WaitingVeh: t.Waiting, EnRouteVeh: t.EnRoute, ArrivedVeh: t.Arrived,
		TotalTravelTimeVehS: t.TravelTime, TotalDelayVehS: t.Delay, TimeOnLinksVehS: t.TimeOnLinks,
		TimeS: l.time(), StopReason: cmp.Or(l.stop, pb.StopReason_STOP_REASON_PAUSED),
		Timing: &pb.Timing{PrepareS: l.prepareTime, LoadS: l.loadTime},
	}
	for class := range network.Classes() {
		t := l.engine.ClassTotals(class)
		summary.Classes = append(summary.Classes, &pb.ClassSummary{
			Id: network.ClassID(class), InitialVeh: t.Initial, DepartedVeh: t.Departed, WaitingVeh: t.Waiting,
			EnRouteVeh: t.EnRoute, ArrivedVeh: t.Arrived, TotalTravelTimeVehS: t.TravelTime, TotalDelayVehS: t.Delay,
		})
	}
	if g := l.engine.Gridlock(); g != nil {
		summary.Gridlocked, summary.Gridlock = true, &pb.Gridlock{TimeS: g.Time, TrappedVeh: g.Trapped, CycleVeh: g.OnCycle}
		for i, bytes := 0, 0; i < len(g.Cycle) && bytes < 2*partBytes; i++ {
			summary.Gridlock.Links = append(summary.Gridlock.Links, network.LinkID(g.Cycle[i]))
			bytes += 4 + len(summary.Gridlock.Links[i])
		}
	}
	return summary
}
