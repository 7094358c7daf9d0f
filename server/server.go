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
	"math"
	"runtime"
	"sync/atomic"
	"time"

	"go.uber.org/zap"
	"google.golang.org/grpc"

	"github.com/linkwave/linkwave/internal/wire"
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

	budget   *budget
	queue    *queue
	store    *store
	runs     *registry
	audience *audience
	loadings atomic.Int64

	alive, serving context.Context // end on Close, and on Drain too
	close, drain   context.CancelFunc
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
	s.budget = &budget{limit: s.limits.MemoryBytes}
	s.queue = &queue{slots: s.limits.Running, longestLine: s.limits.Queued, lines: map[string]*line{}}
	s.store = &store{limit: s.limits.StoredBytes, memory: s.budget.lastingLease(), named: map[itemKey]*item{}}
	s.budget.evict = s.store.evictOne
	s.runs = &registry{limit: s.limits.Runs, tenants: map[string]map[string]*run{}}
	s.audience = &audience{limit: s.limits.Watchers, tenants: map[string]int{}}
	s.alive, s.close = context.WithCancel(context.Background())
	s.serving, s.drain = context.WithCancel(s.alive)
	go s.expireIdle()
	return s
}

func (s *Server) expireIdle() {
	ticker := time.NewTicker(min(max(s.limits.Idle/4, time.Millisecond), time.Minute))
	defer ticker.Stop()
	for {
		select {
		case now := <-ticker.C:
			s.store.expire(now.Add(-s.limits.Idle))
		case <-s.alive.Done():
			return
		}
	}
}

// Limits returns the limits in force, defaults filled in.
func (s *Server) Limits() Limits { return s.limits }

// Flow-control windows start large, so that a first big request does not wait
// for them to grow.
const (
	streamWindowBytes     = 4 << 20
	connectionWindowBytes = 16 << 20
	bufferBytes           = 256 << 10
)

// Options returns what a grpc.Server needs to hold requests, compressed or not,
// to Limits.RequestBytes, and to decode them with few copies.
func (s *Server) Options() []grpc.ServerOption {
	// gRPC's own refusal cannot name a flag, so it is kept for bodies too large to take in.
	most := s.limits.RequestBytes + min(s.limits.MemoryBytes/8, 256*mebibyte)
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

// Register adds every Linkwave service to a gRPC server.
func (s *Server) Register(registrar grpc.ServiceRegistrar) {
	registrar = guard{s, registrar}
	pb.RegisterLoadingServiceServer(registrar, loadingService{Server: s})
	pb.RegisterAnalysisServiceServer(registrar, analysisService{Server: s})
	pb.RegisterExportServiceServer(registrar, exportService{Server: s})
	pb.RegisterImportServiceServer(registrar, importService{server: s})
}

// Drain ends watchers and idle Iterate streams with UNAVAILABLE, so that a
// graceful stop waits only for work in progress.
func (s *Server) Drain() { s.drain() }

// Close stops all runs and frees all that is stored.
func (s *Server) Close() {
	s.close()
	s.store.expire(time.Now().Add(time.Hour)) // also what only the dropped items were using
}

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
	stats := Stats{Runs: s.runs.count(), Watchers: s.audience.count(), MemoryBytes: s.budget.inUse(), Loadings: s.loadings.Load()}
	stats.Running, stats.Queued = s.queue.load()
	stats.StoredItems, stats.StoredBytes, stats.Evictions = s.store.load()
	return stats
}
