//go:build unix

package main

import (
	"context"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/linkwave/linkwave/client"
	"github.com/linkwave/linkwave/internal/testkit/fixture"
	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// balanced is two replicas behind the shipped HAProxy configuration.
type balanced struct {
	address  string
	replicas map[string]*serverProcess // by address
}

func startBalanced(t *testing.T) balanced {
	t.Helper()
	haproxy := findProgram(t, "haproxy")
	first, second := startProcess(t), startProcess(t)
	return balanced{
		address:  startHAProxy(t, haproxy, first.address, second.address),
		replicas: map[string]*serverProcess{first.address: first, second.address: second},
	}
}

func (b balanced) connect(t *testing.T, config client.Config) *client.Client {
	t.Helper()
	c, err := client.Connect(b.address, config)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { c.Close() })
	return c
}

// unlessHung bounds a call that would otherwise wait for ever.
func unlessHung(t *testing.T) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), 30*time.Second)
	t.Cleanup(cancel)
	return ctx
}

// unreadLoad is a loading of which only the header has been read. Its 32 MB are more
// than the buffers on the way hold.
type unreadLoad struct {
	stream  grpc.ServerStreamingClient[linkwavev1.LoadResponse]
	replica string
}

const unreadSteps = 4000

func startUnreadLoad(t *testing.T, c *client.Client) unreadLoad {
	t.Helper()
	stream, err := linkwavev1.NewLoadingServiceClient(c.Conn()).Load(t.Context(), &linkwavev1.LoadRequest{Scenario: fixture.Funnel(unreadSteps)})
	if err != nil {
		t.Fatal(err)
	}
	first, err := stream.Recv()
	if err != nil {
		t.Fatal(err)
	}
	return unreadLoad{stream, first.GetHeader().GetReplica()}
}

func (l unreadLoad) checkComesWhole(t *testing.T) {
	t.Helper()
	steps := 0
	for {
		part, err := l.stream.Recv()
		switch {
		case err != nil:
			t.Fatalf("after %d steps: %v", steps, err)
		case part.GetStep() != nil:
			steps++
		case part.GetSummary() != nil && steps != unreadSteps:
			t.Fatalf("%d steps came", steps)
		case part.GetSummary() != nil:
			return
		}
	}
}

func TestBehindHAProxyAnUnreadStreamHoldsUpNoOtherCall(t *testing.T) {
	c := startBalanced(t).connect(t, client.Config{Attempts: 1})
	unread := []unreadLoad{startUnreadLoad(t, c), startUnreadLoad(t, c)} // one on each replica
	for range 20 {
		time.Sleep(100 * time.Millisecond) // while the buffers fill
		if _, err := c.Run(unlessHung(t), fixture.Bottleneck(), client.RunOptions{}); err != nil {
			t.Fatal(err)
		}
	}
	for _, load := range unread {
		load.checkComesWhole(t)
	}
}

// HAProxy answers no ping on a connection whose stream it cannot pass on.
func TestBehindHAProxyAReaderMayPause(t *testing.T) {
	if testing.Short() {
		t.Skip("it waits for a minute")
	}
	t.Parallel()
	load := startUnreadLoad(t, startBalanced(t).connect(t, client.Config{}))
	time.Sleep(time.Minute) // A vanished client is given up after 50 s.
	load.checkComesWhole(t)
}

func TestBehindHAProxyAClientMayHaveHundredsOfStreams(t *testing.T) {
	t.Setenv("LINKWAVE_MAX_RUNS", "1000")
	c, ctx := startBalanced(t).connect(t, client.Config{Attempts: 1}), unlessHung(t)
	for i := range 450 {
		session, err := c.Iterate(ctx, fixture.Bottleneck())
		if err != nil {
			t.Fatalf("stream %d: %v", i+1, err)
		}
		defer session.Close()
	}
}

func TestBehindHAProxyAFrozenReplicaLosesItsCalls(t *testing.T) {
	b := startBalanced(t)
	c := b.connect(t, client.Config{})
	var frozen string
	freeze := client.RunOptions{OnHeader: func(header *linkwavev1.Header) {
		frozen = header.GetReplica()
		if err := b.replicas[frozen].Process.Signal(syscall.SIGSTOP); err != nil {
			t.Error(err)
		}
	}}
	result, err := c.Run(unlessHung(t), fixture.Funnel(unreadSteps), freeze)
	if err != nil || len(result.GetTimesS()) != unreadSteps+1 {
		t.Errorf("the call in progress gave %d times and %v", len(result.GetTimesS()), err)
	}
	once := b.connect(t, client.Config{Attempts: 1})
	for range 6 {
		if _, err := once.Run(unlessHung(t), fixture.Bottleneck(), client.RunOptions{}); err != nil {
			t.Fatalf("a later call: %v", err)
		}
	}

	if err := b.replicas[frozen].Process.Signal(syscall.SIGCONT); err != nil {
		t.Fatal(err)
	}
	for ctx := unlessHung(t); replicaOfACall(ctx, t, once) != frozen; {
		time.Sleep(100 * time.Millisecond)
	}
}

func replicaOfACall(ctx context.Context, t *testing.T, c *client.Client) (replica string) {
	t.Helper()
	options := client.RunOptions{OnHeader: func(header *linkwavev1.Header) { replica = header.GetReplica() }}
	if _, err := c.Run(ctx, fixture.Bottleneck(), options); err != nil {
		t.Fatal(err)
	}
	return replica
}

func TestBehindHAProxyADrainingReplicaEndsItsCallsAndGetsNoMore(t *testing.T) {
	t.Setenv("LINKWAVE_DRAIN_DELAY", "1m")
	b := startBalanced(t)
	c := b.connect(t, client.Config{Attempts: 1})
	load := startUnreadLoad(t, c)
	startUnreadLoad(t, c) // The other replica is as busy.
	if err := b.replicas[load.replica].Process.Signal(syscall.SIGTERM); err != nil {
		t.Fatal(err)
	}
	for ctx, elsewhere := unlessHung(t), 0; elsewhere < 40; time.Sleep(100 * time.Millisecond) {
		elsewhere++
		if replicaOfACall(ctx, t, c) == load.replica {
			elsewhere = 0
		}
	}
	load.checkComesWhole(t)
}

// A replica refuses these on their first bytes, while the rest is still on its way.
func TestBehindHAProxyARefusalIsNoOutage(t *testing.T) {
	t.Setenv("LINKWAVE_TOKENS", "right")
	t.Setenv("LINKWAVE_MAX_REQUEST", "1MiB")
	b := startBalanced(t)
	for _, row := range []struct {
		token string
		bytes int
		want  codes.Code
	}{
		{"wrong", 0, codes.Unauthenticated},
		{"wrong", 200 << 10, codes.Unauthenticated},
		{"wrong", 20 << 20, codes.Unauthenticated},
		{"right", 2 << 20, codes.ResourceExhausted},
		{"right", 20 << 20, codes.ResourceExhausted},
	} {
		c, scenario := b.connect(t, client.Config{Token: row.token, Attempts: 1}), fixture.Bottleneck()
		scenario.Network.Links[0].Name = strings.Repeat("x", row.bytes)
		for range 10 {
			_, loadErr := c.Run(unlessHung(t), scenario, client.RunOptions{})
			_, putErr := c.PutNetwork(unlessHung(t), scenario.GetNetwork())
			if status.Code(loadErr) != row.want || status.Code(putErr) != row.want {
				t.Errorf("%d bytes with the %s token: Run gave %v, and PutNetwork %v", row.bytes, row.token, loadErr, putErr)
			}
		}
	}
}

// An upload that waits its turn stops HAProxy from reading the others on its connection.
func TestBehindHAProxyUploadsThatWaitAllArrive(t *testing.T) {
	t.Setenv("LINKWAVE_MAX_MEMORY", "128MiB")
	c, ctx := startBalanced(t).connect(t, client.Config{Attempts: 1}), unlessHung(t)
	scenario := fixture.Bulky(8 << 20)
	var group errgroup.Group
	for range 12 {
		group.Go(func() error {
			_, err := c.Run(ctx, scenario, client.RunOptions{Outputs: &linkwavev1.Outputs{}})
			return err
		})
	}
	if err := group.Wait(); err != nil {
		t.Error(err)
	}
}
