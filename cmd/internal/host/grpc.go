package host

import (
	"context"
	"time"

	middleware "github.com/grpc-ecosystem/go-grpc-middleware/v2"
	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors"
	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors/auth"
	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors/logging"
	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors/recovery"
	"go.uber.org/zap"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	_ "google.golang.org/grpc/encoding/gzip" // Answers in gzip those who ask in it.
	"google.golang.org/grpc/health"
	healthpb "google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/reflection"
	"google.golang.org/grpc/status"

	"github.com/linkwave/linkwave/server"
)

const (
	streamsPerConnection = 4096
	handshakeTimeout     = 20 * time.Second
)

// A client that vanishes is noticed within Time + Timeout, and its runs are freed.
var (
	serverPings = keepalive.ServerParameters{Time: 30 * time.Second, Timeout: 20 * time.Second}
	clientPings = keepalive.EnforcementPolicy{MinTime: 5 * time.Second, PermitWithoutStream: true}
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
		grpc.MaxConcurrentStreams(streamsPerConnection),
		grpc.ConnectionTimeout(handshakeTimeout),
		grpc.KeepaliveParams(serverPings),
		grpc.KeepaliveEnforcementPolicy(clientPings),
		grpc.InTapHandle(guard.screen),
		grpc.ChainUnaryInterceptor(
			logging.UnaryServerInterceptor(logger, logOptions...),
			interceptors.UnaryServerInterceptor(observer),
			recovery.UnaryServerInterceptor(recoverPanic),
			auth.UnaryServerInterceptor(guard.authenticate),
		),
		grpc.ChainStreamInterceptor(
			logging.StreamServerInterceptor(logger, logOptions...),
			interceptors.StreamServerInterceptor(observer),
			recovery.StreamServerInterceptor(recoverPanic),
			auth.StreamServerInterceptor(guard.authenticate),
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

// AuthFuncOverride lets balancers and probes in without credentials.
func (*healthService) AuthFuncOverride(ctx context.Context, _ string) (context.Context, error) {
	return ctx, nil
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
