package server

import (
	"context"

	"google.golang.org/grpc"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/admission"
	"github.com/linkwave/linkwave/server/internal/answer"
	"github.com/linkwave/linkwave/server/internal/inputs"
	"github.com/linkwave/linkwave/server/internal/iterate"
)

type loadingService struct {
	pb.UnsafeLoadingServiceServer
	*Server
}

func (s loadingService) Load(request *pb.LoadRequest, stream grpc.ServerStreamingServer[pb.LoadResponse]) error {
	return admission.Serve(stream.Context(), s.gate, stream.Send, func(j *admission.Job, send func(*pb.LoadResponse) error) error {
		l, q, err := answer.Prepare(j, &request.Scenario, answer.OrDefault(request.GetOutputs()))
		if err != nil {
			return err
		}
		return answer.Load(j, s.runs, l, q, request.GetKeepRun(), send)
	})
}

func (s loadingService) PutNetwork(ctx context.Context, request *pb.PutNetworkRequest) (*pb.PutNetworkResponse, error) {
	j := s.gate.Begin(ctx)
	defer j.End()
	return inputs.PutNetwork(j, request)
}

func (s loadingService) PutRoutes(ctx context.Context, request *pb.PutRoutesRequest) (*pb.PutRoutesResponse, error) {
	j := s.gate.Begin(ctx)
	defer j.End()
	return inputs.PutRoutes(j, request)
}

func (s loadingService) Iterate(stream grpc.BidiStreamingServer[pb.IterateRequest, pb.IterateResponse]) error {
	return iterate.Serve(s.gate, s.runs, stream)
}
