package server

import (
	"context"

	"google.golang.org/grpc"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/admission"
	"github.com/linkwave/linkwave/server/internal/analysis"
)

type analysisService struct {
	pb.UnimplementedAnalysisServiceServer
	*Server
}

func (s analysisService) PredictCounts(request *pb.PredictCountsRequest, stream grpc.ServerStreamingServer[pb.PredictCountsResponse]) error {
	return admission.Serve(stream.Context(), s.gate, stream.Send, func(j *admission.Job, send func(*pb.PredictCountsResponse) error) error {
		return analysis.PredictCounts(j, request, send)
	})
}

func (s analysisService) FindStationaryState(request *pb.FindStationaryStateRequest, stream grpc.ServerStreamingServer[pb.FindStationaryStateResponse]) error {
	return admission.Serve(stream.Context(), s.gate, stream.Send, func(j *admission.Job, send func(*pb.FindStationaryStateResponse) error) error {
		return analysis.FindStationaryState(j, request, send)
	})
}

func (s analysisService) TransformScenario(ctx context.Context, request *pb.TransformScenarioRequest) (*pb.TransformScenarioResponse, error) {
	j := s.gate.Begin(ctx)
	defer j.End()
	return analysis.TransformScenario(j, request)
}

func (analysisService) MapTraffic(_ context.Context, request *pb.MapTrafficRequest) (*pb.MapTrafficResponse, error) {
	return analysis.MapTraffic(request)
}
