package server

import (
	"google.golang.org/grpc"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/admission"
	"github.com/linkwave/linkwave/server/internal/exporting"
)

type exportService struct {
	pb.UnsafeExportServiceServer
	*Server
}

func (s exportService) Export(request *pb.ExportRequest, stream grpc.ServerStreamingServer[pb.ExportResponse]) error {
	return admission.Serve(stream.Context(), s.gate, stream.Send, func(j *admission.Job, send func(*pb.ExportResponse) error) error {
		return exporting.Export(j, s.runs, request, send)
	})
}
