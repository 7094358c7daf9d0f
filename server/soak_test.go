package server

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// A soakClient has a connection of its own, which it can cut without a word.
type soakClient struct {
	pb.LoadingServiceClient
	random *rand.Rand
	socket atomic.Pointer[net.Conn]
}

func (c *soakClient) dial(ctx context.Context, address string) (net.Conn, error) {
	socket, err := (&net.Dialer{}).DialContext(ctx, "tcp", address)
	if err == nil {
		c.socket.Store(&socket)
	}
	return socket, err
}

func (c *soakClient) pause() { time.Sleep(time.Duration(c.random.IntN(60)) * time.Millisecond) }

// act does one thing. It leaves its streams open, for the caller to cancel or cut.
func (c *soakClient) act(ctx context.Context, s *pb.Scenario, want *pb.Summary) error {
	switch c.random.IntN(6) {
	case 0:
		output, err := readAll(c.Load(ctx, &pb.LoadRequest{Scenario: s, KeepRun: c.random.IntN(2) == 0}))
		if err == nil && !proto.Equal(parts(output).results().summary(), want) {
			return fmt.Errorf("under load the summary is %v", parts(output).summary())
		}
		return err
	case 1:
		_, err := c.Load(ctx, torrent())
		return err
	case 2:
		stream, err := c.Iterate(ctx)
		if err == nil {
			_, _, err = exchange(stream, &pb.IterateRequest{Scenario: s, Action: loadAll()})
		}
		if err == nil {
			err = stream.Send(&pb.IterateRequest{Settings: torrent().Scenario.Settings, Action: loadAll()})
		}
		return err
	case 3:
		network, err := c.PutNetwork(ctx, &pb.PutNetworkRequest{Network: town(c.random.Uint64N(4), 3, 0).Network})
		if err == nil {
			_, err = c.CreateRun(ctx, &pb.CreateRunRequest{Scenario: &pb.Scenario{NetworkId: network.GetNetworkId(), Routes: s.Routes, Demand: s.Demand}})
		}
		return err
	default:
		return c.meddle(ctx)
	}
}

// meddle does something to any run of the client's tenant.
func (c *soakClient) meddle(ctx context.Context) error {
	list, err := c.ListRuns(ctx, &pb.ListRunsRequest{})
	if len(list.GetRuns()) == 0 {
		return err
	}
	id := list.GetRuns()[c.random.IntN(len(list.GetRuns()))].GetId()
	if _, err = c.WatchRun(ctx, &pb.WatchRunRequest{RunId: id, FromStep: new(uint64(0))}); err != nil {
		return err
	}
	switch c.random.IntN(4) {
	case 0:
		_, err = c.AdvanceRun(ctx, &pb.AdvanceRunRequest{RunId: id})
	case 1:
		_, err = c.ForkRun(ctx, &pb.ForkRunRequest{RunId: id})
	case 2:
		_, err = readAll(c.SaveRun(ctx, &pb.SaveRunRequest{RunId: id}))
	default:
		_, err = c.DeleteRun(ctx, &pb.DeleteRunRequest{RunId: id})
	}
	return err
}

func liveHeap() uint64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.GC() // pools empty in two cycles
	runtime.ReadMemStats(&stats)
	return stats.HeapAlloc
}

func TestSoakEndsAtItsBaseline(t *testing.T) {
	const clients, rounds = 32, 12
	r, s := newRig(t, Limits{Running: 3, Idle: time.Second}), town(7, 3, 20)
	want := r.load(t, s, nil).results().summary()
	eventually(t, "the server is idle", func() bool { return r.server.Stats().MemoryBytes == 0 })
	goroutines, heap := runtime.NumGoroutine(), liveHeap()

	var all sync.WaitGroup
	for i := range uint64(clients) {
		all.Go(func() {
			c := &soakClient{random: rand.New(rand.NewPCG(i, 1))}
			for range rounds {
				conn := dialStock(r.address, grpc.WithContextDialer(c.dial))
				c.LoadingServiceClient = pb.NewLoadingServiceClient(conn)
				ctx, cancel := context.WithCancel(asTenant(t.Context(), fmt.Sprint(i%4)))
				switch err := c.act(ctx, s, want); status.Code(err) {
				case codes.OK, codes.NotFound, codes.Aborted, codes.FailedPrecondition: // others meddle too
				case codes.ResourceExhausted:
					wantStatus(t, err, codes.ResourceExhausted, "--max-idle")
				default:
					if !errors.Is(err, io.EOF) { // from Send, on a stream whose run was deleted
						t.Error(err)
					}
				}
				c.pause()
				if c.random.IntN(2) == 0 {
					(*c.socket.Load()).Close()
				}
				cancel()
				c.pause()
				conn.Close()
			}
		})
	}
	all.Wait()

	eventually(t, "the server holds nothing", func() bool {
		stats := r.server.Stats()
		return stats == Stats{Loadings: stats.Loadings, Evictions: stats.Evictions}
	})
	eventually(t, "the goroutines are back at their baseline", func() bool { return runtime.NumGoroutine() <= goroutines })
	const lazyTables = 1 << 20 // protobuf builds its coders on first use
	if after := liveHeap(); after > heap+lazyTables {
		t.Errorf("the heap grew from %d to %d bytes", heap, after)
	}
	if stats := r.server.Stats(); stats.Loadings < clients {
		t.Errorf("the soak did little: %+v", stats)
	}
}
