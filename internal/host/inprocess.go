package host

import (
	"cmp"
	"context"
	"net"

	"go.uber.org/zap"
	"google.golang.org/grpc"
	"google.golang.org/grpc/test/bufconn"

	"github.com/linkwave/linkwave/client"
	"github.com/linkwave/linkwave/server"
)

const pipeBytes = 1 << 20

// InProcess starts a server that only the returned client can reach, over real
// gRPC through memory. stop ends both.
func InProcess(config server.Config) (c *client.Client, stop func(), err error) {
	// The server has one user, who gathers its output in the same memory.
	limits := &config.Limits
	limits.MemoryBytes = cmp.Or(limits.MemoryBytes, server.DefaultLimits().MemoryBytes*3/2)
	limits.OutputBytes = cmp.Or(limits.OutputBytes, limits.MemoryBytes/2)
	listener := bufconn.Listen(pipeBytes)
	dial := grpc.WithContextDialer(func(ctx context.Context, _ string) (net.Conn, error) { return listener.DialContext(ctx) })
	c, err = client.Connect("passthrough:///in-process", client.Config{Attempts: 1, DialOptions: []grpc.DialOption{dial}})
	if err != nil {
		return nil, nil, err
	}
	s := server.New(config)
	g, _ := newGRPCServer(s, Access{}, cmp.Or(config.Logger, zap.NewNop()), nil)
	go func() { _ = g.Serve(listener) }() // A listener in memory cannot break.
	return c, func() {
		c.Close()
		g.Stop()
		s.Close()
	}, nil
}
