// Package host puts a Linkwave server on the network, with access control, logs,
// metrics and health, or inside the calling process.
package host

import (
	"cmp"
	"context"
	"fmt"
	"net"
	"net/http"
	"time"

	"go.uber.org/zap"
	"google.golang.org/grpc"

	"github.com/linkwave/linkwave/server"
)

// Config says where and for whom a server listens. Addresses are HOST:PORT.
type Config struct {
	Server        server.Config
	Access        Access
	Listen        string
	MetricsListen string // empty for no metrics
	PprofListen   string // empty for no profiles
	// AllowUnauthenticated permits addresses beyond loopback where Access asks for
	// no credentials.
	AllowUnauthenticated bool
	// DrainDelay is the time between NOT_SERVING and refusing new calls, in which
	// balancers learn of the stop.
	DrainDelay time.Duration
}

// Host is a listening server.
type Host struct {
	config  Config
	log     *zap.Logger
	server  *server.Server
	grpc    *grpc.Server
	health  *healthService
	web     []*http.Server
	failure chan error

	// The addresses in use, with ports filled in; empty where nothing listens.
	Address, MetricsAddress, PprofAddress string
}

// Start listens on every address of config, or on none.
func Start(config Config) (*Host, error) {
	listeners, err := listenAll(config)
	if err != nil {
		return nil, err
	}
	h := &Host{config: config, log: cmp.Or(config.Server.Logger, zap.NewNop()), failure: make(chan error, len(listeners))}
	h.Address = listeners[0].Addr().String()
	config.Server.Replica = cmp.Or(config.Server.Replica, h.Address)
	if len(config.Access.Tokens) == 1 {
		// The one tenant has nobody to leave memory to.
		bounds := &config.Server.Limits
		bounds.TenantBytes = cmp.Or(bounds.TenantBytes, bounds.MemoryBytes, server.DefaultLimits().MemoryBytes)
	}
	h.server = server.New(config.Server)
	metrics := newMetrics(h.server)
	h.grpc, h.health = newGRPCServer(h.server, config.Access, h.log, metrics)
	go func() { h.failure <- h.grpc.Serve(listeners[0]) }()
	h.MetricsAddress = h.serveWeb(listeners[1], metrics.handler())
	h.PprofAddress = h.serveWeb(listeners[2], pprofHandler())

	h.log.Info("listening", zap.String("address", h.Address), zap.Bool("tls", config.Access.TLS != nil),
		zap.Bool("mutual_tls", config.Access.wantsCertificate()), zap.Int("tokens", len(config.Access.Tokens)),
		zap.String("metrics", h.MetricsAddress), zap.String("pprof", h.PprofAddress))
	if !isLoopback(listeners[0].Addr()) && config.Access.TLS == nil {
		h.log.Warn("listening beyond loopback without TLS: tokens and data can be read on the way")
	}
	return h, nil
}

// listenAll returns the listeners for gRPC, metrics and profiles; nil where unwanted.
func listenAll(config Config) ([3]net.Listener, error) {
	var listeners [3]net.Listener
	for i, address := range []string{config.Listen, config.MetricsListen, config.PprofListen} {
		if address == "" && i > 0 {
			continue
		}
		listener, err := listen(address, config.Access.authenticates() || config.AllowUnauthenticated)
		if err != nil {
			for _, open := range listeners[:i] {
				if open != nil {
					open.Close()
				}
			}
			return listeners, err
		}
		listeners[i] = listener
	}
	return listeners, nil
}

// listen resolves the address once, so that what it checks is what it binds.
func listen(address string, beyondLoopback bool) (net.Listener, error) {
	if _, _, err := net.SplitHostPort(address); err != nil {
		return nil, fmt.Errorf("cannot listen on %q: give HOST:PORT, such as 127.0.0.1:50051", address)
	}
	resolved, err := net.ResolveTCPAddr("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("cannot listen on %s: %w", address, err)
	}
	if !isLoopback(resolved) && !beyondLoopback {
		return nil, fmt.Errorf("other machines could reach %s, and nothing authenticates them: "+
			"give --tokens-file or --client-ca, or else --allow-unauthenticated", address)
	}
	return (&net.ListenConfig{KeepAliveConfig: probes}).Listen(context.Background(), "tcp", resolved.String())
}

func isLoopback(address net.Addr) bool {
	tcp, ok := address.(*net.TCPAddr)
	return ok && tcp.IP.IsLoopback()
}

// Limits returns the limits in force.
func (h *Host) Limits() server.Limits { return h.server.Limits() }

// Failure delivers an error if a listener breaks before Stop.
func (h *Host) Failure() <-chan error { return h.failure }

// Stop turns health to NOT_SERVING, refuses new calls and waits for those in
// progress. When ctx ends it cuts them off.
func (h *Host) Stop(ctx context.Context) {
	h.log.Info("draining")
	h.health.Shutdown()
	select {
	case <-time.After(h.config.DrainDelay):
	case <-ctx.Done():
	}
	h.health.endWatches()
	h.server.Drain()
	drained := h.finishCalls(ctx)
	h.server.Close()
	for _, web := range h.web {
		web.Close()
	}
	h.log.Info("stopped", zap.Bool("drained", drained))
}

// finishCalls reports whether all calls ended before ctx did. It does not wait long
// for one that it has cut off, whatever that is doing.
func (h *Host) finishCalls(ctx context.Context) bool {
	finished := make(chan struct{})
	go func() {
		h.grpc.GracefulStop()
		close(finished)
	}()
	select {
	case <-finished:
		return true
	case <-ctx.Done():
	}
	go h.grpc.Stop()
	const grace = 250 * time.Millisecond
	select {
	case <-finished:
	case <-time.After(grace):
	}
	return false
}
