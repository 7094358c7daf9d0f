package host

import (
	"context"
	"math"
	"net"
	"time"

	middleware "github.com/grpc-ecosystem/go-grpc-middleware/v2"
	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors"
	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors/logging"
	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors/recovery"
	"go.uber.org/zap"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/health"
	healthpb "google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/reflection"
	"google.golang.org/grpc/status"

	"github.com/linkwave/linkwave/server"
)

const (
	// plainMessageBytes caps health checks, which need no credentials, and reflection.
	// Linkwave's services read their own requests, under the server's limits.
	plainMessageBytes    = 16 << 10
	headerBytes          = 64 << 10
	streamsPerConnection = 4096
	handshakeTimeout     = 20 * time.Second
)

// The server sends no pings: a reader that pauses, or whose proxy waits for it,
// could not answer them. Its kernel answers TCP's probes, which notice in 50 s a
// machine that has vanished.
var (
	serverPings = keepalive.ServerParameters{Time: math.MaxInt64}
	probes      = net.KeepAliveConfig{Enable: true, Idle: 30 * time.Second, Interval: 5 * time.Second, Count: 4}
)

// newGRPCServer registers every service behind the middleware. m may be nil.
func newGRPCServer(s *server.Server, access Access, log *zap.Logger, m *metrics) (*grpc.Server, *healthService) {
	guard, observer := newGuard(access, log, m), observer{m}
	logger, logOptions := callLogger(log), []logging.Option{logging.WithLogOnEvents(logging.FinishCall), logging.WithLevels(levelOf)}
	recoverPanic := recovery.WithRecoveryHandler(func(cause any) error {
		log.Error("panic", zap.Any("cause", cause), zap.Stack("stack"))
		return status.Error(codes.Internal, "internal error; the server's log has the details")
	})
	options := append(s.Options(),
		grpc.MaxRecvMsgSize(plainMessageBytes),
		grpc.MaxHeaderListSize(headerBytes),
		grpc.MaxConcurrentStreams(streamsPerConnection),
		grpc.ConnectionTimeout(handshakeTimeout),
		grpc.KeepaliveParams(serverPings),
		grpc.InTapHandle(guard.screen),
		grpc.ChainUnaryInterceptor(
			logging.UnaryServerInterceptor(logger, logOptions...),
			interceptors.UnaryServerInterceptor(observer),
			recovery.UnaryServerInterceptor(recoverPanic),
		),
		grpc.ChainStreamInterceptor(
			logging.StreamServerInterceptor(logger, logOptions...),
			interceptors.StreamServerInterceptor(observer),
			recovery.StreamServerInterceptor(recoverPanic),
		),
	)
	if access.TLS != nil {
		options = append(options, grpc.Creds(credentials.NewTLS(access.TLS)))
	}
	g := grpc.NewServer(options...)
	s.Register(g)
	h := &healthService{Server: health.NewServer()}
	h.watches, h.endWatches = context.WithCancel(context.Background())
	for name := range g.GetServiceInfo() {
		h.SetServingStatus(name, healthpb.HealthCheckResponse_SERVING)
	}
	healthpb.RegisterHealthServer(g, h)
	reflection.Register(g)
	return g, h
}

// healthService is the standard one, open to all, with watches that can be ended.
type healthService struct {
	*health.Server
	watches    context.Context
	endWatches context.CancelFunc
}

// Watch ends with endWatches. The standard one would hold up a graceful stop for ever.
func (h *healthService) Watch(request *healthpb.HealthCheckRequest, stream healthpb.Health_WatchServer) error {
	ctx, cancel := context.WithCancel(stream.Context())
	defer cancel()
	defer context.AfterFunc(h.watches, cancel)()
	cancellable := &middleware.WrappedServerStream{ServerStream: stream, WrappedContext: ctx}
	err := h.Server.Watch(request, &grpc.GenericServerStream[healthpb.HealthCheckRequest, healthpb.HealthCheckResponse]{ServerStream: cancellable})
	if h.watches.Err() == nil {
		return err
	}
	// The standard watch may have ended before it saw the change.
	return stream.Send(&healthpb.HealthCheckResponse{Status: healthpb.HealthCheckResponse_NOT_SERVING})
}
