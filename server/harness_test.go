package server

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"net"
	"strings"
	"testing"
	"time"

	"go.uber.org/zap"
	"go.uber.org/zap/zaptest"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"
	"google.golang.org/grpc/tap"
	"google.golang.org/protobuf/proto"

	"github.com/linkwave/linkwave/internal/tenant"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// A rig is a server on loopback and a client with gRPC's default message limits.
type rig struct {
	pb.LoadingServiceClient
	server  *Server
	conn    *grpc.ClientConn
	address string
}

func newRig(t testing.TB, limits Limits) *rig {
	t.Helper()
	s := New(Config{Limits: limits, Replica: "here:1", Logger: zaptest.NewLogger(t, zaptest.Level(zap.ErrorLevel))})
	g := grpc.NewServer(append(s.Options(), grpc.WaitForHandlers(true),
		grpc.InTapHandle(func(ctx context.Context, _ *tap.Info) (context.Context, error) { return withClaimedTenant(ctx), nil }))...)
	s.Register(g)
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	go func() { _ = g.Serve(listener) }()
	r := &rig{server: s, address: listener.Addr().String()}
	r.conn = dialStock(r.address)
	r.LoadingServiceClient = pb.NewLoadingServiceClient(r.conn)
	t.Cleanup(func() {
		r.conn.Close()
		g.Stop()
		s.Close()
		if left := s.Stats(); left != (Stats{Loadings: left.Loadings, Evictions: left.Evictions}) {
			t.Errorf("a closed server still holds %+v", left)
		}
	})
	return r
}

// dialStock fixes the stream window at 64 KiB, so that a reader that stops stalls its stream soon.
func dialStock(address string, options ...grpc.DialOption) *grpc.ClientConn {
	return must(grpc.NewClient(address, append(options, grpc.WithTransportCredentials(insecure.NewCredentials()),
		grpc.WithStaticStreamWindowSize(64<<10), grpc.WithStaticConnWindowSize(16<<20))...))
}

func withClaimedTenant(ctx context.Context) context.Context {
	return tenant.With(ctx, strings.Join(metadata.ValueFromIncomingContext(ctx, "tenant"), ""))
}

func asTenant(ctx context.Context, name string) context.Context {
	return metadata.AppendToOutgoingContext(ctx, "tenant", name)
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// readAll reads a stream to its end.
func readAll[M any](stream grpc.ServerStreamingClient[M], err error) (messages []*M, _ error) {
	for err == nil {
		var message *M
		if message, err = stream.Recv(); err == nil {
			messages = append(messages, message)
		}
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return messages, err
}

// parts is a loading's output.
type parts []*pb.LoadResponse

func (r *rig) load(t testing.TB, s *pb.Scenario, outputs *pb.Outputs) parts {
	t.Helper()
	output, err := readAll(r.Load(t.Context(), &pb.LoadRequest{Scenario: s, Outputs: outputs}))
	if err != nil {
		t.Fatal(err)
	}
	return output
}

func outputsOf[M interface{ GetOutput() *pb.LoadResponse }](messages []M) (output parts) {
	for _, message := range messages {
		if part := message.GetOutput(); part != nil {
			output = append(output, part)
		}
	}
	return output
}

func (p parts) header() *pb.Header   { return p[0].GetHeader() }
func (p parts) summary() *pb.Summary { return p[len(p)-1].GetSummary() }

// steps returns the initial state and the steps.
func (p parts) steps() (steps []*pb.Step) {
	for _, part := range p {
		if step := part.GetInitial(); step != nil {
			steps = append(steps, step)
		} else if step := part.GetStep(); step != nil {
			steps = append(steps, step)
		}
	}
	return steps
}

func (p parts) routes() (routes []*pb.RouteResult) {
	for _, part := range p {
		routes = append(routes, part.GetRouteTimes().GetRoutes()...)
	}
	return routes
}

// results leaves out what differs between two loadings of one scenario.
func (p parts) results() parts {
	kept := append(parts{}, p[1:len(p)-1]...)
	summary := proto.CloneOf(p.summary())
	summary.Timing = nil
	return append(kept, &pb.LoadResponse{Part: &pb.LoadResponse_Summary{Summary: summary}})
}

func wantSameBits[M proto.Message](t testing.TB, what string, got, want []M) {
	t.Helper()
	if len(got) != len(want) || len(want) == 0 {
		t.Fatalf("%s: %d messages, want %d", what, len(got), len(want))
	}
	for i := range want {
		if !proto.Equal(got[i], want[i]) {
			t.Fatalf("%s: message %d is\n%.500s\nwant\n%.500s", what, i, fmt.Sprint(got[i]), fmt.Sprint(want[i]))
		}
	}
}

func wantClose(t testing.TB, what string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) <= 1e-9*max(1, math.Abs(want))) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func wantStatus(t testing.TB, err error, code codes.Code, words ...string) {
	t.Helper()
	if status.Code(err) != code {
		t.Fatalf("got %v, want %v", err, code)
	}
	for _, word := range words {
		if !strings.Contains(status.Convert(err).Message(), word) {
			t.Errorf("%v lacks %q", err, word)
		}
	}
}

// eventually waits for what another goroutine is about to make true.
func eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(30 * time.Second); !holds(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("it never came true that %s", what)
		}
	}
}

func testLink(id, from, to string, length, capacity float64) *pb.Link {
	return &pb.Link{Id: id, FromNode: from, ToNode: to, LengthM: length, FreeSpeedMps: 20, CapacityVps: capacity, JamDensityVpm: 0.25}
}

// town returns a square grid of eastbound and northbound streets with random
// routes, which congests for the first 600 s of its 1200 s.
func town(seed uint64, side, routes int) *pb.Scenario {
	random := rand.New(rand.NewPCG(seed, 0))
	s := &pb.Scenario{
		Name: "town", Network: &pb.Network{}, Demand: &pb.Demand{IntervalS: 150},
		Settings: &pb.Settings{TimeStepS: 5, HorizonS: 1200, ReportIntervalS: 60},
	}
	node := func(x, y int) string { return fmt.Sprint(x, ",", y) }
	for x := range side {
		for y := range side {
			s.Network.Links = append(s.Network.Links,
				testLink("e"+node(x, y), node(x, y), node(x+1, y), 100+300*random.Float64(), 0.2+0.4*random.Float64()),
				testLink("n"+node(x, y), node(x, y), node(x, y+1), 100+300*random.Float64(), 0.2+0.4*random.Float64()))
		}
	}
	for i := range routes {
		route := &pb.Route{Id: fmt.Sprint("r", i)}
		for x, y := random.IntN(side), random.IntN(side); x < side && y < side && len(route.Links) < 12; {
			if random.IntN(2) == 0 {
				route.Links, x = append(route.Links, "e"+node(x, y)), x+1
			} else {
				route.Links, y = append(route.Links, "n"+node(x, y)), y+1
			}
		}
		demand := &pb.RouteDemand{Route: route.Id}
		for range 4 {
			demand.RatesVps = append(demand.RatesVps, 0.8*float64(side)*random.Float64()/float64(routes))
		}
		s.Routes, s.Demand.Routes = append(s.Routes, route), append(s.Demand.Routes, demand)
	}
	return s
}

// torrent returns a request whose 2400 steps, of 1 KiB each, overflow every buffer.
func torrent() *pb.LoadRequest {
	s := town(1, 6, 20)
	s.Settings = &pb.Settings{TimeStepS: 1, HorizonS: 2400, ReportIntervalS: 1}
	return &pb.LoadRequest{Scenario: s}
}

func everyField() *pb.StepSelection {
	selection := &pb.StepSelection{ByClass: true}
	for field := pb.LinkField_LINK_FIELD_CUMULATIVE_IN; field <= pb.LinkField_LINK_FIELD_DELAY; field++ {
		selection.Fields = append(selection.Fields, field)
	}
	return selection
}
