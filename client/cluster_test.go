package client_test

import (
	"context"
	"math"
	"path"
	"slices"
	"testing"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/linkwave/linkwave/client"
	"github.com/linkwave/linkwave/internal/inprocess"
	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server"
)

func startServer(t testing.TB) *client.Client {
	t.Helper()
	pipe := inprocess.Serve(server.New(server.Config{}))
	t.Cleanup(pipe.Close)
	c, err := client.Connect(pipe.Target, client.Config{Attempts: 1, DialOptions: pipe.DialOptions})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { c.Close() })
	return c
}

// cluster is a client whose calls go to real servers, as a balancer would send them.
type cluster struct {
	*client.Client
	// next picks the server for each call.
	next func() *client.Client
	// dropAfter, if positive, counts down the messages received; at zero the stream breaks.
	dropAfter int
	methods   []string
	streamed  []any // requests
}

func newCluster(t *testing.T, next func() *client.Client) *cluster {
	t.Helper()
	c := &cluster{next: next}
	unary := func(ctx context.Context, method string, request, reply any, _ *grpc.ClientConn, _ grpc.UnaryInvoker, _ ...grpc.CallOption) error {
		c.methods = append(c.methods, path.Base(method))
		return c.next().Conn().Invoke(ctx, method, request, reply)
	}
	stream := func(ctx context.Context, kind *grpc.StreamDesc, _ *grpc.ClientConn, method string, _ grpc.Streamer, _ ...grpc.CallOption) (grpc.ClientStream, error) {
		c.methods = append(c.methods, path.Base(method))
		inner, err := c.next().Conn().NewStream(ctx, kind, method)
		return &fragileStream{inner, c}, err
	}
	c.Client = must(client.Connect("passthrough:///never-dialled", client.Config{
		Attempts: 3, DialOptions: []grpc.DialOption{grpc.WithUnaryInterceptor(unary), grpc.WithStreamInterceptor(stream)},
	}))(t)
	t.Cleanup(func() { c.Close() })
	return c
}

func inTurn(servers ...*client.Client) func() *client.Client {
	calls := -1
	return func() *client.Client {
		calls++
		return servers[calls%len(servers)]
	}
}

type fragileStream struct {
	grpc.ClientStream
	cluster *cluster
}

func (s *fragileStream) SendMsg(message any) error {
	s.cluster.streamed = append(s.cluster.streamed, proto.Clone(message.(proto.Message)))
	return s.ClientStream.SendMsg(message)
}

func (s *fragileStream) RecvMsg(message any) error {
	if s.cluster.dropAfter--; s.cluster.dropAfter == 0 {
		return status.Error(codes.Unavailable, "the replica died")
	}
	return s.ClientStream.RecvMsg(message)
}

// must is used as must(call())(t).
func must[T any](value T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func checkClose(t *testing.T, what string, got []float64, want ...float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-6 }) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

// checkSame compares all but wall times and notices.
func checkSame(t *testing.T, got, want *linkwavev1.Result) {
	t.Helper()
	got, want = proto.CloneOf(got), proto.CloneOf(want)
	for _, result := range []*linkwavev1.Result{got, want} {
		result.Timing, result.Summary.Timing, result.Notices = nil, nil, nil
	}
	if !proto.Equal(got, want) {
		t.Errorf("got  %.2000v\nwant %.2000v", got, want)
	}
}
