package admission

import (
	"math"

	"google.golang.org/grpc"

	"github.com/linkwave/linkwave/internal/wire"
)

// Flow-control windows start large, so that a first big request does not wait
// for them to grow.
const (
	streamWindowBytes     = 4 << 20
	connectionWindowBytes = 16 << 20
	bufferBytes           = 256 << 10
)

// Options returns what a grpc.Server needs to hold requests, compressed or not,
// to Limits.RequestBytes, and to decode them with few copies.
func (g *Gate) Options() []grpc.ServerOption {
	// gRPC's own refusal cannot name a flag, so it is kept for bodies too large to take in.
	most := g.Limits.RequestBytes + min(g.Limits.MemoryBytes/8, 256*mebibyte)
	return []grpc.ServerOption{
		grpc.MaxRecvMsgSize(int(min(most, math.MaxInt32))),
		grpc.StaticStreamWindowSize(streamWindowBytes),
		grpc.StaticConnWindowSize(connectionWindowBytes),
		grpc.ReadBufferSize(bufferBytes),
		grpc.WriteBufferSize(bufferBytes),
		grpc.ForceServerCodecV2(codec{wire.Codec()}),
		grpc.RPCDecompressor(lazyGzip{}), //nolint:staticcheck // its successor is global to the process
	}
}
