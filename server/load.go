package server

import (
	"context"
	"math"

	"google.golang.org/grpc"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

type loadingService struct {
	pb.UnsafeLoadingServiceServer
	*Server
}

// toTheEnd is a step that no loading reaches.
const toTheEnd = math.MaxInt

func (s loadingService) Load(request *pb.LoadRequest, stream grpc.ServerStreamingServer[pb.LoadResponse]) error {
	return serve(stream.Context(), s.Server, stream.Send, func(j *job, send func(*pb.LoadResponse) error) error {
		l, q, err := j.prepare(&request.Scenario, orDefault(request.GetOutputs()))
		if err != nil {
			return err
		}
		return j.load(l, q, request.GetKeepRun(), send)
	})
}

// load plays a prepared loading to its end, as a run that others can watch.
func (j *job) load(l *loading, q *query, keep bool, send func(*pb.LoadResponse) error) error {
	r, err := j.runFor(l, keep)
	if err != nil {
		return err
	}
	failure := errPanic
	defer func() {
		if r.giveBack(); failure != nil || r.item == nil {
			r.discard(abortion(failure))
		}
	}()
	failure = j.explain(q.answer(j, r, l, toTheEnd, send))
	return failure
}

// A queryAddition checks more of a request and extends its query. The scenario is
// nil where it could not be compiled.
type queryAddition func(*scenario.Compiler, *scenario.Scenario, *query)

// prepare checks a scenario and its outputs, and charges for loading it. It takes
// the scenario out of its request, to free that memory.
func (j *job) prepare(source **pb.Scenario, outputs *pb.Outputs, additions ...queryAddition) (*loading, *query, error) {
	elapsed, c := j.stopwatch(), j.compiler()
	compiled, err := j.compileWith(c, *source, "scenario")
	if *source = nil; err != nil {
		return nil, nil, err
	}
	q := newQuery(c, compiled, "outputs", outputs)
	for _, add := range additions {
		add(c, compiled, q)
	}
	if err := c.Err(); err != nil {
		return nil, nil, err
	}
	j.settle(compiled)
	l, err := j.plan(compiled, q)
	if err != nil {
		return nil, nil, err
	}
	l.splitTime(elapsed(), c)
	return l, q, nil
}

// splitTime books the seconds spent before a loading starts. Demand counts as loading.
func (l *loading) splitTime(seconds float64, c *scenario.Compiler) {
	l.loadTime = c.DemandTime.Seconds()
	l.prepareTime = max(seconds-l.loadTime, 0)
}

// plan makes a loading that has yet to start, and charges for it and its outputs.
func (j *job) plan(compiled *scenario.Scenario, q *query) (*loading, error) {
	l, err := j.newLoading(script{first: compiled, settings: compiled.Settings(j.server.threads)}, q.record())
	if err != nil {
		return nil, err
	}
	l.notices = compiled.Notices(l.settings)
	if err := l.chargeFor(j, toTheEnd); err != nil {
		return nil, err
	}
	return l, q.charge(j, l, toTheEnd)
}

func (j *job) runFor(l *loading, keep bool) (*run, error) {
	if keep {
		return j.hold(l)
	}
	// Only stalled readers can make more such runs than the queue has room for.
	r := j.newRun()
	r.loading = l
	r.feed.begin(l)
	return r, r.list(j.server.limits.Queued + j.server.limits.Running)
}

func (s loadingService) CreateRun(ctx context.Context, request *pb.CreateRunRequest) (*pb.CreateRunResponse, error) {
	j := s.begin(ctx)
	defer j.end()
	if err := s.runs.checkRoom(j.tenant); err != nil {
		return nil, err
	}
	l, _, err := j.prepare(&request.Scenario, nil)
	if err != nil {
		return nil, err
	}
	if err := l.start(j); err != nil {
		return nil, err
	}
	r, err := j.hold(l)
	if err != nil {
		return nil, err
	}
	defer r.giveBack()
	return &pb.CreateRunResponse{Run: r.describe()}, nil
}
