// Package server implements Linkwave's gRPC services.
//
//	s := server.New(server.Config{})
//	defer s.Close()
//	g := grpc.NewServer(s.Options()...)
//	s.Register(g)
//	err := g.Serve(listener)
package server

import (
	"cmp"
	"runtime"
	"time"

	"go.uber.org/zap"
	"google.golang.org/grpc"
	"google.golang.org/grpc/keepalive"

	"github.com/linkwave/linkwave/internal/limits"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/admission"
	"github.com/linkwave/linkwave/server/internal/runs"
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
	gate *admission.Gate
	runs *runs.Registry
}

// New returns a server, which the caller must close.
func New(config Config) *Server {
	if config.Threads <= 0 {
		config.Threads = runtime.GOMAXPROCS(0)
	}
	g := admission.NewGate(limits.Limits(config.Limits).WithDefaults(), config.Threads, cmp.Or(config.Logger, zap.NewNop()))
	return &Server{gate: g, runs: runs.NewRegistry(g, config.Replica)}
}

// Limits returns the limits in force, defaults filled in.
func (s *Server) Limits() Limits { return Limits(s.gate.Limits) }

// Options returns what a grpc.Server needs so that requests wait for their memory
// before they are read. The services read requests themselves, so a stream
// interceptor sees only responses. They also allow the pings that Linkwave's clients
// send during a long call, for which gRPC would otherwise hang up.
func (s *Server) Options() []grpc.ServerOption {
	pings := keepalive.EnforcementPolicy{MinTime: 5 * time.Second, PermitWithoutStream: true}
	return append(s.gate.Options(), grpc.KeepaliveEnforcementPolicy(pings))
}

// Register adds every Linkwave service to a gRPC server.
func (s *Server) Register(registrar grpc.ServiceRegistrar) {
	registrar = s.gate.Guard(registrar)
	pb.RegisterLoadingServiceServer(registrar, loadingService{Server: s})
	pb.RegisterAssignmentServiceServer(registrar, assignmentService{Server: s})
	pb.RegisterEstimationServiceServer(registrar, estimationService{Server: s})
	pb.RegisterAnalysisServiceServer(registrar, analysisService{Server: s})
	pb.RegisterExportServiceServer(registrar, exportService{Server: s})
	pb.RegisterImportServiceServer(registrar, importService{Server: s})
}

// Drain ends watchers and idle Iterate streams with UNAVAILABLE, so that a
// graceful stop waits only for work in progress.
func (s *Server) Drain() { s.gate.Drain() }

// Close stops all runs and frees all that is stored.
func (s *Server) Close() { s.gate.Close() }

// Stats is a server's load at one moment, and its totals since it began.
type Stats struct {
	Running     int   // requests computing
	Queued      int   // requests waiting to compute
	Runs        int   // runs held
	Watchers    int   // watchers connected
	StoredItems int   // networks and route sets
	StoredBytes int64 // out of Limits.StoredBytes
	MemoryBytes int64 // reserved, out of Limits.MemoryBytes
	Loadings    int64 // finished so far
	Evictions   int64 // items dropped so far, for room or for being idle
}

// Stats returns the server's load.
func (s *Server) Stats() Stats {
	u := s.gate.Usage()
	return Stats{
		Running: u.Running, Queued: u.Queued, Runs: s.runs.Count(), Watchers: s.runs.Watchers(), StoredItems: u.StoredItems,
		StoredBytes: u.StoredBytes, MemoryBytes: u.MemoryBytes, Loadings: u.Loadings, Evictions: u.Evictions,
	}
}
