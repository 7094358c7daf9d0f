package server

import (
	"google.golang.org/grpc"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/estimate"
)

type estimationService struct {
	pb.UnimplementedEstimationServiceServer
	*Server
}

func (s estimationService) Estimate(stream grpc.BidiStreamingServer[pb.EstimateRequest, pb.EstimateResponse]) error {
	return estimate.Serve(s.gate, stream)
}
