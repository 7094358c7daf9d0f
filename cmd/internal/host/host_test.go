package host

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"go.uber.org/zap"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	healthpb "google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/status"

	"github.com/linkwave/linkwave/client"
	"github.com/linkwave/linkwave/internal/testkit/fixture"
	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server"
)

const anyLoopbackPort = "127.0.0.1:0"

// start returns a host and a function that stops it and returns its whole log.
func start(t *testing.T, config Config) (h *Host, stop func() string) {
	t.Helper()
	var log bytes.Buffer
	config.Listen = anyLoopbackPort
	config.Server.Logger, _ = NewLogger(&log, "debug", "json")
	h, err := Start(config)
	if err != nil {
		t.Fatal(err)
	}
	stop = sync.OnceValue(func() string {
		h.Stop(context.Background())
		return log.String()
	})
	t.Cleanup(func() { stop() })
	return h, stop
}

func connect(t *testing.T, address string, config client.Config) *client.Client {
	t.Helper()
	config.Attempts = 1
	c, err := client.Connect(address, config)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { c.Close() })
	return c
}

func get(t *testing.T, url string) string {
	t.Helper()
	response, err := http.Get(url)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil || response.StatusCode != http.StatusOK {
		t.Fatalf("%s: %s, %v", url, response.Status, err)
	}
	return string(body)
}

func TestLogsAndMetricsRecordALoading(t *testing.T) {
	h, stop := start(t, Config{MetricsListen: anyLoopbackPort, PprofListen: anyLoopbackPort})
	var header *linkwavev1.Header
	options := client.RunOptions{OnHeader: func(h *linkwavev1.Header) { header = h }}
	if _, err := connect(t, h.Address, client.Config{}).Run(t.Context(), fixture.Bottleneck(), options); err != nil {
		t.Fatal(err)
	}
	if header.GetReplica() != h.Address {
		t.Errorf("the replica is %q, not %q", header.GetReplica(), h.Address)
	}
	metrics := get(t, "http://"+h.MetricsAddress+"/metrics")
	for _, line := range []string{`linkwave_calls_total{code="OK",method="Load",service="linkwave.v1.LoadingService"} 1`, "linkwave_loadings_total 1"} {
		if !strings.Contains(metrics, line+"\n") {
			t.Errorf("the metrics lack %s", line)
		}
	}
	if !strings.Contains(get(t, "http://"+h.PprofAddress+"/debug/pprof/goroutine?debug=1"), "goroutine profile") {
		t.Error("no profile is served")
	}
	for line := range strings.Lines(stop()) {
		if strings.Contains(line, `"grpc.method":"Load"`) && strings.Contains(line, `"run_id":"`+header.GetRunId()+`"`) {
			return
		}
	}
	t.Errorf("no entry gives the call with its run id:\n%s", stop())
}

func TestCompressedCallsWork(t *testing.T) {
	h, _ := start(t, Config{})
	c := connect(t, h.Address, client.Config{DialOptions: []grpc.DialOption{grpc.WithDefaultCallOptions(grpc.UseCompressor("gzip"))}})
	result, err := c.Run(t.Context(), fixture.Bottleneck(), client.RunOptions{})
	if err != nil || len(result.GetRoutes()) != 2 {
		t.Fatalf("got %v, %v", result, err)
	}
}

func TestAPanicFailsOnlyItsCall(t *testing.T) {
	s := server.New(server.Config{})
	defer s.Close()
	g, _ := newGRPCServer(s, Access{}, zap.NewNop(), nil)
	g.RegisterService(&grpc.ServiceDesc{ServiceName: "test.Broken", Streams: []grpc.StreamDesc{
		{StreamName: "Panic", ServerStreams: true, Handler: func(any, grpc.ServerStream) error { panic("secret detail") }},
	}}, nil)
	listener, err := listen(anyLoopbackPort, false)
	if err != nil {
		t.Fatal(err)
	}
	go func() { _ = g.Serve(listener) }()
	defer g.Stop()
	c := connect(t, listener.Addr().String(), client.Config{})
	if err := callEmpty(t.Context(), c, "/test.Broken/Panic"); status.Code(err) != codes.Internal || strings.Contains(err.Error(), "secret") {
		t.Errorf("got %v", err)
	}
	if _, err := c.ListRuns(t.Context()); err != nil {
		t.Errorf("the next call failed: %v", err)
	}
}

// stalledLoad starts a loading whose output is far more than the windows hold.
func stalledLoad(t *testing.T, c *client.Client) linkwavev1.LoadingService_LoadClient {
	t.Helper()
	stream, err := linkwavev1.NewLoadingServiceClient(c.Conn()).Load(t.Context(), &linkwavev1.LoadRequest{Scenario: fixture.Funnel(4000)})
	if err == nil {
		_, err = stream.Recv()
	}
	if err != nil {
		t.Fatal(err)
	}
	return stream
}

func readToEnd(stream linkwavev1.LoadingService_LoadClient) error {
	for {
		if _, err := stream.Recv(); err != nil {
			return err
		}
	}
}

func TestStopReportsNotServingAndFinishesCallsInProgress(t *testing.T) {
	h, stop := start(t, Config{})
	c := connect(t, h.Address, client.Config{})
	watch, err := healthpb.NewHealthClient(c.Conn()).Watch(t.Context(), &healthpb.HealthCheckRequest{Service: "linkwave.v1.LoadingService"})
	if err != nil {
		t.Fatal(err)
	}
	if first, err := watch.Recv(); first.GetStatus() != healthpb.HealthCheckResponse_SERVING {
		t.Fatalf("before the stop: %v, %v", first, err)
	}
	if _, err := c.Iterate(t.Context(), fixture.Bottleneck()); err != nil { // An idle session must not hold up the stop.
		t.Fatal(err)
	}
	stream := stalledLoad(t, c)
	go stop()
	if second, err := watch.Recv(); second.GetStatus() != healthpb.HealthCheckResponse_NOT_SERVING {
		t.Fatalf("during the stop: %v, %v", second, err)
	}
	if err := readToEnd(stream); !errors.Is(err, io.EOF) {
		t.Errorf("the loading in progress ended with %v", err)
	}
	stop()
	if _, err := c.ListRuns(t.Context()); status.Code(err) != codes.Unavailable {
		t.Errorf("after the stop: %v", err)
	}
}

func TestStopCutsOffWhatOutlastsItsDeadline(t *testing.T) {
	h, err := Start(Config{Listen: anyLoopbackPort})
	if err != nil {
		t.Fatal(err)
	}
	stream := stalledLoad(t, connect(t, h.Address, client.Config{}))
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	h.Stop(ctx)
	if err := readToEnd(stream); status.Code(err) != codes.Unavailable {
		t.Errorf("got %v", err)
	}
}

// A stubbornHealth ignores its caller, as a long computation might.
type stubbornHealth struct {
	healthpb.UnimplementedHealthServer
	entered, release chan struct{}
}

func (s stubbornHealth) Check(context.Context, *healthpb.HealthCheckRequest) (*healthpb.HealthCheckResponse, error) {
	close(s.entered)
	<-s.release
	return &healthpb.HealthCheckResponse{}, nil
}

func TestStopDoesNotWaitForACallThatIgnoresIt(t *testing.T) {
	h, service := &Host{grpc: grpc.NewServer()}, stubbornHealth{entered: make(chan struct{}), release: make(chan struct{})}
	defer close(service.release)
	healthpb.RegisterHealthServer(h.grpc, service)
	listener, err := listen(anyLoopbackPort, false)
	if err != nil {
		t.Fatal(err)
	}
	go func() { _ = h.grpc.Serve(listener) }()
	caller := healthpb.NewHealthClient(connect(t, listener.Addr().String(), client.Config{}).Conn())
	go func() { _, _ = caller.Check(t.Context(), &healthpb.HealthCheckRequest{}) }()
	<-service.entered
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
	defer cancel()
	if h.finishCalls(ctx) {
		t.Error("the call is said to have finished")
	}
}

func TestOnlyOneOfSeveralTenantsIsHeldToAShare(t *testing.T) {
	for tokens, want := range map[string]int64{"a": 400 << 20, "a,b": 300 << 20} {
		h, _ := start(t, Config{Access: Access{Tokens: strings.Split(tokens, ",")}, Server: server.Config{Limits: server.Limits{MemoryBytes: 400 << 20}}})
		if got := h.Limits().TenantBytes; got != want {
			t.Errorf("with tokens %s a tenant has %d bytes", tokens, got)
		}
	}
}
