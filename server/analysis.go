package server

import (
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

type analysisService struct {
	pb.UnimplementedAnalysisServiceServer
	*Server
}

// inBatches hands over runs of items that fit one message.
func inBatches[M proto.Message](items []M, send func([]M) error) error {
	for len(items) > 0 {
		taken, bytes := 0, 0
		for ; taken < len(items); taken++ {
			next := proto.Size(items[taken]) + 8
			if taken > 0 && bytes+next > partBytes {
				break
			}
			bytes += next
		}
		if bytes > messageBytes {
			return status.Error(codes.ResourceExhausted, "an id is too long for a response of 4 MiB")
		}
		if err := send(items[:taken]); err != nil {
			return err
		}
		items = items[taken:]
	}
	return nil
}
