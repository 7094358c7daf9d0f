package host

import (
	"cmp"

	"go.uber.org/zap"

	"github.com/linkwave/linkwave/client"
	"github.com/linkwave/linkwave/internal/inprocess"
	"github.com/linkwave/linkwave/server"
)

// InProcess starts a server that only the returned client can reach, over real
// gRPC through memory. stop ends both.
func InProcess(config server.Config) (c *client.Client, stop func(), err error) {
	// The server has one user, who gathers its output in the same memory.
	limits := &config.Limits
	limits.MemoryBytes = cmp.Or(limits.MemoryBytes, server.DefaultLimits().MemoryBytes*3/2)
	limits.OutputBytes = cmp.Or(limits.OutputBytes, limits.MemoryBytes/2)
	s := server.New(config)
	g, _ := newGRPCServer(s, Access{}, cmp.Or(config.Logger, zap.NewNop()), nil)
	pipe := inprocess.Open(s, g)
	c, err = client.Connect(pipe.Target, client.Config{Attempts: 1, DialOptions: pipe.DialOptions})
	if err != nil {
		pipe.Close()
		return nil, nil, err
	}
	return c, func() {
		c.Close()
		pipe.Close()
	}, nil
}
