package answer

import (
	"github.com/linkwave/linkwave/server/internal/scenario"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/admission"
	"github.com/linkwave/linkwave/server/internal/inputs"
	"github.com/linkwave/linkwave/server/internal/loading"
	"github.com/linkwave/linkwave/server/internal/runs"
)

// A QueryAddition checks more of a request and extends its query. The scenario is
// nil where it could not be compiled.
type QueryAddition func(*scenario.Compiler, *scenario.Scenario, *Query)

// Prepare checks a scenario and its outputs, and charges for loading it. It takes
// the scenario out of its request, to free that memory.
func Prepare(j *admission.Job, source **pb.Scenario, outputs *pb.Outputs, additions ...QueryAddition) (*loading.Loading, *Query, error) {
	elapsed, c := j.Stopwatch(), inputs.Compiler(j)
	compiled, err := inputs.CompileWith(j, c, *source, "scenario")
	*source = nil
	if err != nil {
		return nil, nil, err
	}
	q := NewQuery(c, compiled, "outputs", outputs)
	for _, add := range additions {
		add(c, compiled, q)
	}
	if err := c.Err(); err != nil {
		return nil, nil, err
	}
	inputs.Settle(j, compiled)
	l, err := Plan(j, compiled, q)
	if err != nil {
		return nil, nil, err
	}
	l.SplitTime(elapsed(), c)
	return l, q, nil
}

// Plan makes a loading that has yet to start, and charges for it and its outputs.
func Plan(j *admission.Job, compiled *scenario.Scenario, q *Query) (*loading.Loading, error) {
	l, err := loading.New(j, loading.Script{First: compiled, Settings: compiled.Settings(j.Threads())}, q.record())
	if err != nil {
		return nil, err
	}
	l.Notices = compiled.Notices(l.Settings)
	if err := l.ChargeFor(j, loading.ToTheEnd); err != nil {
		return nil, err
	}
	return l, q.Charge(j, l, loading.ToTheEnd)
}

// Load plays a prepared loading to its end, as a run that others can watch.
func Load(j *admission.Job, registry *runs.Registry, l *loading.Loading, q *Query, keep bool, send func(*pb.LoadResponse) error) error {
	r, err := registry.RunFor(j, l, keep)
	if err != nil {
		return err
	}
	failure := admission.ErrPanic
	defer func() {
		r.GiveBack()
		if failure != nil || !keep {
			r.Discard(runs.Abortion(failure))
		}
	}()
	failure = j.Explain(q.Answer(j, r, l, loading.ToTheEnd, send))
	return failure
}

// RunQuery is NewQuery for a stepped run. It spares a run under way the routes made for trips, unless their times are wanted.
func RunQuery(c *scenario.Compiler, l *loading.Loading, outputs *pb.Outputs) *Query {
	q := NewQuery(c, l.Scenario, "outputs", outputs)
	if l.Steps() > 0 && outputs.GetRouteTimes() == pb.RouteTimesForm_ROUTE_TIMES_FORM_UNSPECIFIED {
		q.Generated = nil
	}
	return q
}
