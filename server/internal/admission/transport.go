package admission

import (
	"math"

	"google.golang.org/grpc"

	"github.com/linkwave/linkwave/internal/wire"
)

const (
	// streamWindowBytes is all that a request can send before it is admitted.
	streamWindowBytes     = 64 << 10
	connectionWindowBytes = 16 << 20
	bufferBytes           = 256 << 10
)

// Options returns the settings of a grpc.Server that the limits rely on.
func (g *Gate) Options() []grpc.ServerOption {
	return []grpc.ServerOption{
		grpc.MaxRecvMsgSize(int(min(g.Limits.RequestBytes, math.MaxInt32))), // for what is not read by a call
		grpc.StaticStreamWindowSize(streamWindowBytes),
		grpc.StaticConnWindowSize(connectionWindowBytes),
		grpc.ReadBufferSize(bufferBytes),
		grpc.WriteBufferSize(bufferBytes),
		grpc.ForceServerCodecV2(wire.Codec()),
	}
}
