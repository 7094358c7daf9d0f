package server

import (
	"context"
	"slices"
	"strconv"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"

	"github.com/linkwave/linkwave/internal/tenant"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/admission"
	"github.com/linkwave/linkwave/server/internal/answer"
	"github.com/linkwave/linkwave/server/internal/checkpoint"
	"github.com/linkwave/linkwave/server/internal/inputs"
	"github.com/linkwave/linkwave/server/internal/loading"
	"github.com/linkwave/linkwave/server/internal/runs"
)

func (s loadingService) CreateRun(ctx context.Context, request *pb.CreateRunRequest) (*pb.CreateRunResponse, error) {
	j := s.gate.Begin(ctx)
	defer j.End()
	if err := s.runs.CheckRoom(j.Tenant); err != nil {
		return nil, err
	}
	l, _, err := answer.Prepare(j, &request.Scenario, nil)
	if err != nil {
		return nil, err
	}
	if err := l.Start(j); err != nil {
		return nil, err
	}
	r, err := s.runs.Hold(j, l)
	if err != nil {
		return nil, err
	}
	defer r.GiveBack()
	return &pb.CreateRunResponse{Run: r.Describe()}, nil
}

func (s loadingService) AdvanceRun(request *pb.AdvanceRunRequest, stream grpc.ServerStreamingServer[pb.AdvanceRunResponse]) error {
	wrap := func(output *pb.LoadResponse) error { return stream.Send(&pb.AdvanceRunResponse{Output: output}) }
	return admission.Serve(stream.Context(), s.gate, wrap, func(j *admission.Job, send func(*pb.LoadResponse) error) error {
		r, err := s.runs.Take(j, request.GetRunId(), runs.Advancing)
		if err != nil {
			return err
		}
		defer r.GiveBack()
		l, c, until := r.Loading, inputs.Compiler(j), loading.ToTheEnd
		if time := request.GetUntilS(); c.Message("").NotNegative("until_s", time) && time > 0 {
			until = int(min(l.Settings.Steps(time), float64(l.LastStep)))
			if until < l.Steps() {
				c.Faults.Add("until_s", "%g s is before the %g s that the run has reached", time, l.Time())
			}
		}
		q := answer.RunQuery(c, l, answer.OrDefault(request.GetOutputs()))
		if err := c.Err(); err != nil {
			return err
		}
		if err := j.Charge("the loading", admission.Cost{Work: l.Work(max(min(until, l.HorizonSteps)-l.Steps(), 0))}); err != nil {
			return err
		}
		if err := q.Charge(j, l, until); err != nil {
			return err
		}
		return q.Answer(j, r, l, until, send)
	})
}

func (s loadingService) ReadRun(request *pb.ReadRunRequest, stream grpc.ServerStreamingServer[pb.ReadRunResponse]) error {
	wrap := func(output *pb.LoadResponse) error { return stream.Send(&pb.ReadRunResponse{Output: output}) }
	return admission.Serve(stream.Context(), s.gate, wrap, func(j *admission.Job, send func(*pb.LoadResponse) error) error {
		r, err := s.runs.Take(j, request.GetRunId(), runs.Visiting)
		if err != nil {
			return err
		}
		defer r.GiveBack()
		l, c := r.Loading, inputs.Compiler(j)
		q := answer.RunQuery(c, l, answer.OrDefault(request.GetOutputs()))
		if err := c.Err(); err != nil {
			return err
		}
		if err := q.Charge(j, l, l.Steps()); err != nil {
			return err
		}
		return q.Answer(j, r, l, l.Steps(), send)
	})
}

func (s loadingService) UpdateRun(ctx context.Context, request *pb.UpdateRunRequest) (*pb.UpdateRunResponse, error) {
	j := s.gate.Begin(ctx)
	defer j.End()
	r, err := s.runs.TakePaused(j, request.GetRunId())
	if err != nil {
		return nil, err
	}
	defer r.GiveBack()
	if request.GetDemand() != nil || request.GetControls() != nil {
		if err := r.Loading.Change(j, "", request.GetDemand(), request.GetControls()); err != nil {
			return nil, err
		}
	}
	return &pb.UpdateRunResponse{Run: r.Describe()}, nil
}

func (s loadingService) ForkRun(ctx context.Context, request *pb.ForkRunRequest) (*pb.ForkRunResponse, error) {
	j := s.gate.Begin(ctx)
	defer j.End()
	r, err := s.runs.TakePaused(j, request.GetRunId())
	if err != nil {
		return nil, err
	}
	defer r.GiveBack()
	twin, err := r.Fork(j)
	if err != nil {
		return nil, err
	}
	defer twin.GiveBack()
	return &pb.ForkRunResponse{Run: twin.Describe()}, nil
}

func (s loadingService) DeleteRun(ctx context.Context, request *pb.DeleteRunRequest) (*pb.DeleteRunResponse, error) {
	r, err := s.runs.Find(tenant.From(ctx), request.GetRunId())
	if err != nil {
		return nil, err
	}
	r.Discard(status.Error(codes.Aborted, "the run was deleted"))
	return &pb.DeleteRunResponse{}, nil
}

func (s loadingService) ListRuns(ctx context.Context, _ *pb.ListRunsRequest) (*pb.ListRunsResponse, error) {
	// A client asks here when a proxy has lost the reason for a refusal.
	_ = grpc.SetHeader(ctx, metadata.Pairs("linkwave-max-request-bytes", strconv.FormatInt(s.gate.Limits.RequestBytes, 10)))
	response := &pb.ListRunsResponse{}
	for _, r := range s.runs.List(tenant.From(ctx)) {
		info := r.Feed.Describe()
		info.Notices = nil
		response.Runs = append(response.Runs, info)
	}
	return response, nil
}

func (s loadingService) WatchRun(request *pb.WatchRunRequest, stream grpc.ServerStreamingServer[pb.WatchRunResponse]) error {
	return s.runs.Watch(request, stream)
}

func (s loadingService) SaveRun(request *pb.SaveRunRequest, stream grpc.ServerStreamingServer[pb.SaveRunResponse]) error {
	return admission.Serve(stream.Context(), s.gate, stream.Send, func(j *admission.Job, send func(*pb.SaveRunResponse) error) error {
		data, err := s.save(j, request.GetRunId())
		if err != nil {
			return err
		}
		notices := checkpoint.Notices(j, data)
		for part := range slices.Chunk(data, admission.PartBytes) {
			if err := send(&pb.SaveRunResponse{Data: part, Notices: notices}); err != nil {
				return err
			}
			notices = nil
		}
		return nil
	})
}

// save has the run only while it writes the checkpoint, not while that is sent.
func (s loadingService) save(j *admission.Job, id string) ([]byte, error) {
	r, err := s.runs.Take(j, id, runs.Visiting)
	if err != nil {
		return nil, err
	}
	defer r.GiveBack()
	return checkpoint.Save(j, r.Loading)
}

func (s loadingService) ResumeRun(ctx context.Context, request *pb.ResumeRunRequest) (*pb.ResumeRunResponse, error) {
	j := s.gate.Begin(ctx)
	defer j.End()
	if err := s.runs.CheckRoom(j.Tenant); err != nil {
		return nil, err
	}
	l, err := checkpoint.Resume(j, request.GetCheckpoint())
	if err != nil {
		return nil, err
	}
	r, err := s.runs.Hold(j, l)
	if err != nil {
		return nil, err
	}
	defer r.GiveBack()
	return &pb.ResumeRunResponse{Run: r.Describe()}, nil
}
