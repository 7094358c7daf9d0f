// Package inprocess serves gRPC through memory, for tests and benchmarks.
//
//	pipe := inprocess.Serve(server.New(server.Config{}))
//	defer pipe.Close()
//	c, err := client.Connect(pipe.Target, client.Config{Attempts: 1, DialOptions: pipe.DialOptions})
package inprocess

import (
	"context"
	"net"

	"google.golang.org/grpc"
	"google.golang.org/grpc/test/bufconn"
)

const bufferBytes = 1 << 20

// A Server is what package server's New returns.
type Server interface {
	Options() []grpc.ServerOption
	Register(grpc.ServiceRegistrar)
	Close()
}

// A Pipe leads to a server that nothing else can reach.
type Pipe struct {
	Target      string
	DialOptions []grpc.DialOption

	server Server
	grpc   *grpc.Server
}

// Serve serves s until the pipe is closed.
func Serve(s Server) *Pipe {
	g := grpc.NewServer(s.Options()...)
	s.Register(g)
	return Open(s, g)
}

// Open is Serve for a gRPC server on which s is already registered.
func Open(s Server, g *grpc.Server) *Pipe {
	listener := bufconn.Listen(bufferBytes)
	go func() { _ = g.Serve(listener) }() // A listener in memory cannot break.
	dial := grpc.WithContextDialer(func(ctx context.Context, _ string) (net.Conn, error) { return listener.DialContext(ctx) })
	return &Pipe{Target: "passthrough:///in-process", DialOptions: []grpc.DialOption{dial}, server: s, grpc: g}
}

// Close ends all calls and closes the server.
func (p *Pipe) Close() {
	p.grpc.Stop()
	p.server.Close()
}
