package server

import (
	"google.golang.org/grpc"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/admission"
	"github.com/linkwave/linkwave/server/internal/equilibrium"
)

type assignmentService struct {
	pb.UnimplementedAssignmentServiceServer
	*Server
}

func (s assignmentService) Assign(stream grpc.BidiStreamingServer[pb.AssignRequest, pb.AssignResponse]) error {
	return equilibrium.Assign(s.gate, stream)
}

func (s assignmentService) Compare(request *pb.CompareRequest, stream grpc.ServerStreamingServer[pb.CompareResponse]) error {
	return admission.Serve(stream.Context(), s.gate, stream.Send, func(j *admission.Job, send func(*pb.CompareResponse) error) error {
		return equilibrium.Compare(j, request, send)
	})
}
