package server

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"context"
	"encoding/binary"
	"io"
	"net"
	"net/http"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/linkwave/linkwave/internal/testkit/fixture"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

func bulky(bytes int) *pb.LoadRequest {
	return &pb.LoadRequest{Scenario: fixture.Bulky(bytes), Outputs: &pb.Outputs{}}
}

type countingConn struct {
	net.Conn
	written *atomic.Int64
}

func (c countingConn) Write(data []byte) (int, error) {
	c.written.Add(int64(len(data)))
	return c.Conn.Write(data)
}

func TestABodyIsNotReadBeforeItsTurn(t *testing.T) {
	const size, uploads = 6 << 20, 12
	r := newRig(t, Limits{MemoryBytes: 64 << 20, Running: 1})
	busy := r.server.gate.Begin(t.Context())
	if err := busy.Compute(); err != nil {
		t.Fatal(err)
	}
	var written atomic.Int64
	conn := dialStock(r.address, grpc.WithContextDialer(func(ctx context.Context, address string) (net.Conn, error) {
		socket, err := (&net.Dialer{}).DialContext(ctx, "tcp", address)
		return countingConn{socket, &written}, err
	}))
	defer conn.Close()
	var calls sync.WaitGroup
	request := bulky(size)
	for range uploads {
		calls.Go(func() {
			if _, err := readAll(pb.NewLoadingServiceClient(conn).Load(t.Context(), request)); err != nil {
				t.Error(err)
			}
		})
	}
	eventually(t, "one waits for the slot and the others for their turn", func() bool { return r.server.Stats().Queued == uploads })
	if written.Load() > 2*size {
		t.Errorf("the server took in %d bytes of requests of %d each", written.Load(), size)
	}
	busy.End()
	calls.Wait()
}

// stallUpload sends the start of a request of some length, and no more.
func (r *rig) stallUpload(t *testing.T, length uint32) <-chan *http.Response {
	protocols := &http.Protocols{}
	protocols.SetUnencryptedHTTP2(true)
	transport, answer := &http.Transport{Protocols: protocols}, make(chan *http.Response, 1)
	body, sender := io.Pipe()
	request := must(http.NewRequestWithContext(t.Context(), http.MethodPost, "http://"+r.address+pb.LoadingService_Load_FullMethodName, body))
	request.Header.Set("Content-Type", "application/grpc")
	t.Cleanup(func() {
		sender.Close()
		transport.CloseIdleConnections()
	})
	go func() {
		response, _ := transport.RoundTrip(request)
		answer <- response
	}()
	must(sender.Write(binary.BigEndian.AppendUint32([]byte{0}, length)))
	return answer
}

func TestAStalledUploadLetsTheNextIn(t *testing.T) {
	t.Parallel()
	r := newRig(t, Limits{MemoryBytes: 64 << 20})
	r.stallUpload(t, 8<<20)
	eventually(t, "it is admitted", func() bool { return r.server.Stats().MemoryBytes >= 8<<20 })
	must(readAll(r.Load(t.Context(), bulky(6<<20))))
}

func TestAnUploadThatStopsIsGivenUp(t *testing.T) {
	r := newRig(t, Limits{Idle: 50 * time.Millisecond})
	if message := (<-r.stallUpload(t, 8<<20)).Header.Get("Grpc-Message"); !strings.Contains(message, "--max-idle") {
		t.Errorf("it ended with %q", message)
	}
}

func TestAStreamGoesOnAfterARequestThatIsTooLarge(t *testing.T) {
	stream := must(newRig(t, Limits{RequestBytes: 1 << 20}).Iterate(t.Context()))
	_, last, err := exchange(stream, &pb.IterateRequest{Scenario: bulky(9 << 20).Scenario})
	if err != nil || !strings.Contains(last.GetError().GetMessage(), "--max-request") {
		t.Fatalf("got %v, %v", last, err)
	}
	output, _ := succeed(t, stream, &pb.IterateRequest{Scenario: fixture.Bottleneck(), Action: loadAll()})
	wantClose(t, "delay", output.summary().GetTotalDelayVehS(), 2400)
}

func TestOneTenantLeavesMemoryToAnother(t *testing.T) {
	request := bulky(1 << 20)
	for name, hold := range map[string]func(context.Context, *rig) error{
		"paused runs": func(ctx context.Context, r *rig) error {
			_, err := r.CreateRun(ctx, &pb.CreateRunRequest{Scenario: request.Scenario})
			return err
		},
		"streams": func(ctx context.Context, r *rig) error {
			_, last, err := exchange(must(r.Iterate(ctx)), &pb.IterateRequest{Scenario: request.Scenario})
			return cmp.Or(err, status.Error(codes.Code(last.GetError().GetCode()), last.GetError().GetMessage()))
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, Limits{MemoryBytes: 64 << 20})
			var err error
			for err == nil {
				err = hold(asTenant(t.Context(), "greedy"), r)
			}
			wantStatus(t, err, codes.ResourceExhausted, "--max-tenant-memory")
			if err := hold(asTenant(t.Context(), "modest"), r); err != nil {
				t.Error(err)
			}
		})
	}
}

// FuzzRequestFrames sends any bytes as the body of a streaming call.
func FuzzRequestFrames(f *testing.F) {
	r, protocols := newRig(f, fuzzLimits), &http.Protocols{}
	protocols.SetUnencryptedHTTP2(true)
	transport := &http.Transport{Protocols: protocols}
	f.Cleanup(transport.CloseIdleConnections)
	frame := func(compressed byte, body []byte) []byte {
		return append(binary.BigEndian.AppendUint32([]byte{compressed}, uint32(len(body))), body...)
	}
	message := must(proto.Marshal(&pb.IterateRequest{Scenario: fixture.Bottleneck()}))
	f.Add(slices.Concat(frame(0, message), frame(1, gzipped(message)), frame(0, nil), frame(1, nil)), true)
	f.Add(frame(1, message)[:40], false)
	f.Fuzz(func(t *testing.T, body []byte, named bool) {
		request := must(http.NewRequestWithContext(t.Context(), http.MethodPost, "http://"+r.address+pb.LoadingService_Iterate_FullMethodName, bytes.NewReader(body)))
		request.Header.Set("Content-Type", "application/grpc")
		if named {
			request.Header.Set("Grpc-Encoding", "gzip")
		}
		response := must(transport.RoundTrip(request))
		defer response.Body.Close()
		must(io.Copy(io.Discard, response.Body))
		if response.Header.Get("Grpc-Status")+response.Trailer.Get("Grpc-Status") == "" {
			t.Error("the call ended without a status")
		}
		eventually(t, "the server holds nothing", func() bool { return r.server.Stats().MemoryBytes == 0 })
	})
}

func gzipped(data []byte) []byte {
	var body bytes.Buffer
	writer := gzip.NewWriter(&body)
	must(writer.Write(data))
	writer.Close()
	return body.Bytes()
}
