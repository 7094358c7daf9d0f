// Package answer checks a request's Outputs and sends them in parts. Each kind of
// output is a Section, with a check, a cost and a way to send it.
package answer

import (
	"cmp"
	"slices"

	"github.com/linkwave/linkwave/ltm"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/admission"
	"github.com/linkwave/linkwave/server/internal/linkstate"
	"github.com/linkwave/linkwave/server/internal/loading"
	"github.com/linkwave/linkwave/server/internal/runs"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

// A Question is a request's Outputs, to be checked against its scenario. The
// scenario may have faults of its own, so a check must use only its ids and sizes.
type Question struct {
	*scenario.Compiler // takes the faults
	scenario           *scenario.Scenario
	path               string // of the outputs in the request
	outputs            *pb.Outputs
}

// A Section is one kind of output that follows the steps.
type Section struct {
	What   string // names it in errors
	Record []int  // links whose curves it needs from answer.recorded
	// Cost is called only for a sound request. End is the time that the run will
	// have reached, or its horizon if it may go on past that.
	Cost func(l *loading.Loading, end float64) admission.Cost
	Send func(a *Answer) error
}

// sections lists the checks of all kinds of output, in the order of LoadResponse.
// Each returns nil if its output is not asked for.
var sections = []func(Question) *Section{
	routeTimesSection,
	shortestRoutesSection,
	linkTimesSection,
	profilesSection,
	trajectoriesSection,
	regionsSection,
	gradientSection,
	assignmentMatrixSection,
}

// A Query is checked Outputs.
type Query struct {
	steps     *linkstate.Selection // nil for no steps
	Sections  []*Section
	OnReport  func(*loading.Loading) error // if set, hears of the start and of each report time
	Generated []scenario.Span              // the routes made for trips that the answer lists
}

// OrDefault returns the outputs asked for, or the counts and route times if none are.
func OrDefault(outputs *pb.Outputs) *pb.Outputs {
	if outputs != nil {
		return outputs
	}
	return &pb.Outputs{Steps: linkstate.DefaultSteps(), RouteTimes: pb.RouteTimesForm_ROUTE_TIMES_FORM_BY_ID}
}

// NewQuery checks outputs against a scenario, which may be nil, and leaves their faults in c.
func NewQuery(c *scenario.Compiler, s *scenario.Scenario, path string, outputs *pb.Outputs) *Query {
	q := &Query{}
	if s == nil || outputs == nil {
		return q
	}
	q.Generated = s.Generated
	if outputs.GetSteps() != nil {
		q.steps = linkstate.NewSelection(c.Message(scenario.Join(path, "steps")), s.Network(), outputs.GetSteps())
	}
	for _, check := range sections {
		if asked := check(Question{c, s, path, outputs}); asked != nil {
			q.Sections = append(q.Sections, asked)
		}
	}
	return q
}

func (q *Query) record() (links []int) {
	for _, s := range q.Sections {
		links = append(links, s.Record...)
	}
	return links
}

// Charge counts the cost of the outputs of a loading that goes on until a step.
func (q *Query) Charge(j *admission.Job, l *loading.Loading, until int) error {
	end := max(l.Steps(), min(until, l.HorizonSteps))
	if q.steps != nil {
		if err := j.Charge("sending the steps", q.steps.Cost((end-l.Steps())/l.ReportSteps+2)); err != nil {
			return err
		}
	}
	for _, s := range q.Sections {
		if err := j.Charge(s.What, s.Cost(l, l.Settings.Time(end))); err != nil {
			return err
		}
	}
	return nil
}

// An Answer is what sections make their parts from, once the loading stands.
type Answer struct {
	*loading.Loading
	Job     *admission.Job
	Summary *pb.Summary // sections may add to it
	send    func(*pb.LoadResponse) error

	wanted     []int // the links that sections need recorded
	replayed   *ltm.Run
	linkTimes  *ltm.Times
	routeTable *RouteTable
}

// Answer sends a loading's whole output, starting it and advancing it if need be.
func (q *Query) Answer(j *admission.Job, r *runs.Run, l *loading.Loading, until int, send func(*pb.LoadResponse) error) error {
	moving := l.Engine == nil || l.Stop == 0 && l.Steps() < until
	if moving {
		r.Feed.SetState(pb.RunState_RUN_STATE_QUEUED)
	}
	if err := q.sendHeader(r, l, send); err != nil {
		return err
	}
	if err := j.Compute(); err != nil {
		return err
	}
	if moving {
		r.Feed.SetState(pb.RunState_RUN_STATE_RUNNING)
	}
	if err := q.sendSteps(j, r, l, until, send); err != nil {
		return err
	}
	a := &Answer{Loading: l, Job: j, Summary: l.Summary(), send: send, wanted: q.record()}
	for _, s := range q.Sections {
		if err := s.Send(a); err != nil {
			return err
		}
	}
	if moving && l.Stop != 0 {
		j.CountLoading()
		r.Feed.End(a.Summary)
	}
	return send(&pb.LoadResponse{Part: &pb.LoadResponse_Summary{Summary: a.Summary}})
}

func (q *Query) sendHeader(r *runs.Run, l *loading.Loading, send func(*pb.LoadResponse) error) error {
	routes := l.Scenario.Routes
	err := send(&pb.LoadResponse{Part: &pb.LoadResponse_Header{Header: &pb.Header{
		RunId: r.ID, Settings: l.Settings.Proto(), Notices: l.Notices, Replica: r.Replica(),
		LinkCount: uint32(routes.Network.Len()), RouteCount: uint32(routes.Len()), IntervalCount: uint32(l.Scenario.Intervals()),
	}}})
	for _, span := range q.Generated {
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
	for bytes := 0; end < span.End && bytes < admission.PartBytes; end++ {
		pair := routes.Pair(end)
		bytes += 40 + 4*len(routes.Links(end)) + len(n.PlaceID(pair.Origin)) + len(n.PlaceID(pair.Destination)) + len(n.ClassID(int(pair.Class)))
	}
	return end
}

func (q *Query) sendSteps(j *admission.Job, r *runs.Run, l *loading.Loading, until int, send func(*pb.LoadResponse) error) error {
	if l.Engine == nil {
		if err := l.Start(j); err != nil {
			return err
		}
		r.Feed.Publish(l, true)
	}
	if err := q.tell(l, true); err != nil {
		return err
	}
	if q.steps != nil {
		err := q.steps.Send(linkstate.Now{Loading: l}, func(step *pb.Step) error {
			return send(&pb.LoadResponse{Part: &pb.LoadResponse_Initial{Initial: step}})
		})
		if err != nil {
			return err
		}
	}
	return l.Advance(j, until, func(l *loading.Loading, report bool) error {
		r.Feed.Publish(l, report)
		if err := q.tell(l, report); err != nil || !report || q.steps == nil {
			return err
		}
		if l.Steps() > l.HorizonSteps {
			if err := j.Charge("sending steps past the horizon", admission.Cost{Output: q.steps.Cost(1).Output}); err != nil {
				return err
			}
		}
		return q.steps.Send(linkstate.Now{Loading: l}, func(step *pb.Step) error {
			return send(&pb.LoadResponse{Part: &pb.LoadResponse_Step{Step: step}})
		})
	})
}

func (q *Query) tell(l *loading.Loading, report bool) error {
	if !report || q.OnReport == nil {
		return nil
	}
	return q.OnReport(l)
}

// times returns the loading's travel times, and counts their making as route times.
func (a *Answer) times() (_ *ltm.Times, err error) {
	if a.linkTimes == nil {
		elapsed := a.Job.Stopwatch()
		a.linkTimes, err = a.Times(a.Job)
		a.Summary.Timing.RouteTimesS += elapsed()
	}
	return a.linkTimes, err
}

// recorded returns an engine in the loading's state that has the curves of the
// links in the sections' record. It replays the loading if that lacks any.
func (a *Answer) recorded() (*ltm.Run, error) {
	lacks := func(link int) bool {
		_, found := slices.BinarySearch(a.Record, link)
		return !found
	}
	if a.replayed == nil && slices.ContainsFunc(a.wanted, lacks) {
		replayed, err := loading.Replay(a.Job, a.Script, a.Steps(), a.wanted, loading.Unheard)
		if err != nil {
			return nil, err
		}
		a.replayed = replayed.Engine
	}
	return cmp.Or(a.replayed, a.Engine), nil
}

// Divert returns an answer whose parts go to keep instead of the client.
func (a *Answer) Divert(keep func(*pb.LoadResponse)) *Answer {
	diverted := *a
	diverted.send = func(part *pb.LoadResponse) error {
		keep(part)
		return a.Job.Yield()
	}
	return &diverted
}

// Ask answers a further query about the same loading. Each section's cost goes to pay first.
func (a *Answer) Ask(q *Query, pay func(admission.Cost) error) error {
	inner := *a
	inner.wanted, inner.replayed = q.record(), nil
	for _, s := range q.Sections {
		if err := pay(s.Cost(a.Loading, a.Time())); err != nil {
			return err
		}
		if err := s.Send(&inner); err != nil {
			return err
		}
	}
	return nil
}
