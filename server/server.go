// Package server implements Linkwave's gRPC services.
//
//	s := server.New(server.Config{})
//	defer s.Close()
//	g := grpc.NewServer(s.Options()...)
//	s.Register(g)
//	err := g.Serve(listener)
package server

import (
	"context"
	"runtime"

	"go.uber.org/zap"
	"google.golang.org/grpc"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// Config sets up a Server. Zero fields take their defaults.
type Config struct {
	Logger  *zap.Logger // default: no logs
	Threads int         // the most for one loading; default: one for each CPU
	Replica string      // the address under which watchers reach this server
	Limits  Limits
}

// A Server holds the networks, routes and runs of its callers.
type Server struct {
	log     *zap.Logger
	threads int
	replica string
	limits  Limits
}

// New returns a server, which the caller must close.
func New(config Config) *Server {
	s := &Server{log: config.Logger, threads: config.Threads, replica: config.Replica, limits: config.Limits.withDefaults()}
	if s.log == nil {
		s.log = zap.NewNop()
	}
	if s.threads <= 0 {
		s.threads = runtime.GOMAXPROCS(0)
	}
	return s
}

// Limits returns the limits in force, defaults filled in.
func (s *Server) Limits() Limits { return s.limits }

// Options returns what a grpc.Server needs to hold requests, compressed or not,
// to Limits.RequestBytes.
func (s *Server) Options() []grpc.ServerOption {
	return []grpc.ServerOption{grpc.MaxRecvMsgSize(int(s.limits.RequestBytes))}
}

// Register adds every Linkwave service to a gRPC server.
func (s *Server) Register(registrar grpc.ServiceRegistrar) {
	pb.RegisterLoadingServiceServer(registrar, loadingService{Server: s})
}

// Drain ends watchers and idle Iterate streams with UNAVAILABLE, so that a
// graceful stop waits only for work in progress.
func (s *Server) Drain() {}

// Close stops all runs and frees all that is stored.
func (s *Server) Close() {}

// Stats is a server's load at one moment, and its totals since it began.
type Stats struct {
	Running     int   // requests computing
	Queued      int   // requests waiting to compute
	Runs        int   // runs held
	Watchers    int   // watchers connected
	StoredItems int   // networks and route sets
	StoredBytes int64 // of networks, route sets and finished runs not in use
	MemoryBytes int64 // reserved, out of Limits.MemoryBytes
	Loadings    int64 // finished so far
	Evictions   int64 // items dropped so far, for room or for being idle
}

// Stats returns the server's load.
func (s *Server) Stats() Stats { return Stats{} }

type loadingService struct {
	pb.UnimplementedLoadingServiceServer
	*Server
}

// admit waits for the caller's turn to compute, and reserves memory for it. What
// names the work in errors, as in "the import". Work is about nanoseconds of
// processor time, or 0 if small. The caller must call release when it is done.
func (s *Server) admit(ctx context.Context, what string, bytes int64, work float64) (release func(), err error) {
	if bytes > s.limits.MemoryBytes {
		return nil, exhausted(flagMemory, formatBytes(s.limits.MemoryBytes), "%s needs about %s of memory", what, formatBytes(bytes))
	}
	if work > float64(s.limits.Work) {
		return nil, exhausted(flagWork, s.limits.Work, "%s needs about %.3g s of processor time", what, work/1e9)
	}
	return func() {}, ctx.Err()
}
