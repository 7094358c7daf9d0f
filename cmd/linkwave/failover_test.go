package main

import (
	"context"
	"crypto/sha256"
	"errors"
	"io"
	"net"
	"os"
	"os/exec"
	"slices"
	"sync/atomic"
	"testing"

	"golang.org/x/sync/errgroup"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/linkwave/linkwave/client"
	"github.com/linkwave/linkwave/internal/testkit/fixture"
	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// startHAProxy runs the configuration that the project ships, and returns its address.
func startHAProxy(t *testing.T, program, first, second string) string {
	t.Helper()
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	socket, err := listener.File()
	if err != nil {
		t.Fatal(err)
	}
	defer socket.Close()
	haproxy := exec.CommandContext(t.Context(), program, "-db", "-f", "../../deploy/haproxy.cfg")
	haproxy.Env = []string{"BALANCER=fd@3", "REPLICA_1=" + first, "REPLICA_2=" + second}
	haproxy.ExtraFiles, haproxy.Stderr = []*os.File{socket}, t.Output()
	if err := haproxy.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = haproxy.Wait() })
	return listener.Addr().String()
}

// breakCounter counts the streams that break after their first message.
type breakCounter struct {
	grpc.ClientStream
	begun  bool
	breaks *atomic.Int32
}

func (s *breakCounter) RecvMsg(message any) error {
	err := s.ClientStream.RecvMsg(message)
	if s.begun && err != nil && !errors.Is(err, io.EOF) && status.Code(err) != codes.NotFound {
		s.breaks.Add(1)
	}
	s.begun = true
	return err
}

func connectCounting(t *testing.T, address string, breaks *atomic.Int32) *client.Client {
	t.Helper()
	count := func(ctx context.Context, kind *grpc.StreamDesc, conn *grpc.ClientConn, method string, open grpc.Streamer, options ...grpc.CallOption) (grpc.ClientStream, error) {
		stream, err := open(ctx, kind, conn, method, options...)
		return &breakCounter{ClientStream: stream, breaks: breaks}, err
	}
	c, err := client.Connect(address, client.Config{DialOptions: []grpc.DialOption{grpc.WithStreamInterceptor(count)}})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { c.Close() })
	return c
}

// runBatch loads stored routes under rising demand, four at a time, and hashes the
// results. The middle loading calls midway when it starts; its output is more than
// any buffers hold, so it cannot have ended by then.
func runBatch(t *testing.T, c *client.Client, midway func(*linkwavev1.Header)) [][sha256.Size]byte {
	t.Helper()
	base := fixture.Funnel(150)
	networkID, err := c.PutNetwork(t.Context(), base.GetNetwork())
	if err != nil {
		t.Fatal(err)
	}
	if base.RouteSetId, err = c.PutRoutes(t.Context(), networkID, base.GetRoutes()); err != nil {
		t.Fatal(err)
	}
	base.Network, base.Routes = nil, nil
	hashes := make([][sha256.Size]byte, 16)
	var group errgroup.Group
	group.SetLimit(4)
	for i := range hashes {
		scenario, options := proto.CloneOf(base), client.RunOptions{}
		scenario.Demand.Routes[0].RatesVps[0] = float64(i) / 10
		if i == len(hashes)/2 {
			scenario.Settings.HorizonS = 4000
			options.OnHeader = midway
		}
		group.Go(func() error {
			result, err := c.Run(t.Context(), scenario, options)
			if err != nil {
				return err
			}
			result.Timing, result.Summary.Timing = nil, nil
			data, err := proto.MarshalOptions{Deterministic: true}.Marshal(result)
			hashes[i] = sha256.Sum256(data)
			return err
		})
	}
	if err := group.Wait(); err != nil {
		t.Fatal(err)
	}
	return hashes
}

func TestABatchBehindHAProxyOutlivesAReplica(t *testing.T) {
	haproxy := findProgram(t, "haproxy")
	var breaks atomic.Int32
	want := runBatch(t, connectCounting(t, startProcess(t).address, &breaks), nil)

	first, second := startProcess(t), startProcess(t)
	replicas := map[string]*serverProcess{first.address: first, second.address: second}
	c := connectCounting(t, startHAProxy(t, haproxy, first.address, second.address), &breaks)
	sessions := make([]*client.Session, len(replicas)) // The balancer puts one on each.
	for i := range sessions {
		var err error
		if sessions[i], err = c.Iterate(t.Context(), fixture.Bottleneck()); err != nil {
			t.Fatal(err)
		}
		defer sessions[i].Close()
	}
	got := runBatch(t, c, func(header *linkwavev1.Header) {
		if err := replicas[header.GetReplica()].Process.Kill(); err != nil {
			t.Error(err)
		}
	})
	if !slices.Equal(got, want) || got[0] == got[1] {
		t.Error("the results are not a single server's")
	}
	if breaks.Load() == 0 {
		t.Error("no loading was dropped, so nothing was tested")
	}
	for _, session := range sessions {
		if loading, err := session.Load(client.Change{}, nil); err != nil || len(loading.Times) != 4 {
			t.Errorf("a session ended with %v", err)
		}
	}
}
