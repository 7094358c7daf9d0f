package server

import (
	"context"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/linkwave/linkwave/internal/tenant"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

func (s loadingService) AdvanceRun(request *pb.AdvanceRunRequest, stream grpc.ServerStreamingServer[pb.AdvanceRunResponse]) error {
	wrap := func(output *pb.LoadResponse) error { return stream.Send(&pb.AdvanceRunResponse{Output: output}) }
	return serve(stream.Context(), s.Server, wrap, func(j *job, send func(*pb.LoadResponse) error) error {
		r, err := j.take(request.GetRunId(), advancing)
		if err != nil {
			return err
		}
		defer r.giveBack()
		l, c, until := r.loading, j.compiler(), toTheEnd
		if time := request.GetUntilS(); c.Message("").NotNegative("until_s", time) && time > 0 {
			if until = int(min(l.settings.Steps(time), float64(l.lastStep))); until < l.steps() {
				c.Faults.Add("until_s", "%g s is before the %g s that the run has reached", time, l.time())
			}
		}
		q := l.query(c, orDefault(request.GetOutputs()))
		if err := c.Err(); err != nil {
			return err
		}
		if err := j.charge("the loading", cost{work: l.work(max(min(until, l.horizonSteps)-l.steps(), 0))}); err != nil {
			return err
		}
		if err := q.charge(j, l, until); err != nil {
			return err
		}
		return q.answer(j, r, l, until, send)
	})
}

func (s loadingService) ReadRun(request *pb.ReadRunRequest, stream grpc.ServerStreamingServer[pb.ReadRunResponse]) error {
	wrap := func(output *pb.LoadResponse) error { return stream.Send(&pb.ReadRunResponse{Output: output}) }
	return serve(stream.Context(), s.Server, wrap, func(j *job, send func(*pb.LoadResponse) error) error {
		r, err := j.take(request.GetRunId(), visiting)
		if err != nil {
			return err
		}
		defer r.giveBack()
		l, c := r.loading, j.compiler()
		q := l.query(c, orDefault(request.GetOutputs()))
		if err := c.Err(); err != nil {
			return err
		}
		if err := q.charge(j, l, l.steps()); err != nil {
			return err
		}
		return q.answer(j, r, l, l.steps(), send)
	})
}

// query spares a run under way the routes made for trips, unless their times are wanted.
func (l *loading) query(c *scenario.Compiler, outputs *pb.Outputs) *query {
	q := newQuery(c, l.scenario, "outputs", outputs)
	if l.steps() > 0 && outputs.GetRouteTimes() == pb.RouteTimesForm_ROUTE_TIMES_FORM_UNSPECIFIED {
		q.generated = nil
	}
	return q
}

func (j *job) takePaused(id string) (*run, error) {
	r, err := j.take(id, visiting)
	if err == nil && r.loading.stop != 0 {
		defer r.giveBack()
		return nil, status.Errorf(codes.FailedPrecondition, "run %s is not paused: it finished at %g s", r.id, r.loading.time())
	}
	return r, err
}

func (s loadingService) UpdateRun(ctx context.Context, request *pb.UpdateRunRequest) (*pb.UpdateRunResponse, error) {
	j := s.begin(ctx)
	defer j.end()
	r, err := j.takePaused(request.GetRunId())
	if err != nil {
		return nil, err
	}
	defer r.giveBack()
	if request.GetDemand() != nil || request.GetControls() != nil {
		change := &pb.Change{TimeS: r.loading.time(), Demand: request.GetDemand(), Controls: request.GetControls()}
		if err := r.loading.change(j, "", change); err != nil {
			return nil, err
		}
	}
	return &pb.UpdateRunResponse{Run: r.describe()}, nil
}

func (s loadingService) ForkRun(ctx context.Context, request *pb.ForkRunRequest) (*pb.ForkRunResponse, error) {
	j := s.begin(ctx)
	defer j.end()
	r, err := j.takePaused(request.GetRunId())
	if err != nil {
		return nil, err
	}
	defer r.giveBack()
	if err := s.runs.checkRoom(j.tenant); err != nil {
		return nil, err
	}
	if err := j.reserve("the copy", float64(r.loading.bytes())); err != nil {
		return nil, err
	}
	twin, err := j.holdOn(r.loading.clone(), r.item.needs)
	if err != nil {
		return nil, err
	}
	defer twin.giveBack()
	return &pb.ForkRunResponse{Run: twin.describe()}, nil
}

func (s loadingService) DeleteRun(ctx context.Context, request *pb.DeleteRunRequest) (*pb.DeleteRunResponse, error) {
	r, err := s.runs.find(tenant.From(ctx), request.GetRunId())
	if err != nil {
		return nil, err
	}
	r.discard(status.Error(codes.Aborted, "the run was deleted"))
	return &pb.DeleteRunResponse{}, nil
}

func (s loadingService) ListRuns(ctx context.Context, _ *pb.ListRunsRequest) (*pb.ListRunsResponse, error) {
	response := &pb.ListRunsResponse{}
	for _, r := range s.runs.list(tenant.From(ctx)) {
		info := r.feed.describe()
		info.Notices = nil
		response.Runs = append(response.Runs, info)
	}
	return response, nil
}
