package server

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"

	"github.com/linkwave/linkwave/internal/testkit/fixture"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// serverProcess runs `linkwave serve` with some flags, after a shell command.
func serverProcess(t *testing.T, before, flags string) (r *rig, pid int) {
	binary := filepath.Join(t.TempDir(), "linkwave")
	if output, err := exec.Command("go", "build", "-o", binary, "../cmd/linkwave").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	process := exec.CommandContext(t.Context(), "sh", "-c", before+` && exec "$0" serve --listen 127.0.0.1:0 --stop-on-eof `+flags, binary)
	var log bytes.Buffer
	process.Env, process.Stderr = []string{}, &log
	must(process.StdinPipe())
	stdout := must(process.StdoutPipe())
	if err := process.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		_ = process.Wait()
		if t.Failed() {
			_, crash, _ := strings.Cut(log.String(), "\nruntime")
			t.Logf("%.2000s", crash)
		}
	})
	line, _ := bufio.NewReader(stdout).ReadString('\n')
	r = &rig{address: strings.TrimPrefix(strings.TrimSpace(line), "listening on ")}
	r.conn = dialStock(r.address)
	r.LoadingServiceClient = pb.NewLoadingServiceClient(r.conn)
	t.Cleanup(func() { r.conn.Close() })
	return r, process.Process.Pid
}

// processorTime returns what a process has used. Unlike wall time, it does not
// depend on what else the machine is doing.
func processorTime(pid int) (total time.Duration) {
	for _, thread := range must(filepath.Glob(fmt.Sprintf("/proc/%d/task/*/schedstat", pid))) {
		total += time.Duration(threadTime(thread))
	}
	return total
}

// readyGzip sends a body that is compressed already, in place of the message.
type readyGzip []byte

func (readyGzip) Type() string { return "gzip" }

func (body readyGzip) Do(w io.Writer, _ []byte) error {
	_, err := w.Write(body)
	return err
}

func (r *rig) putCompressed(ctx context.Context, body []byte) (*pb.PutNetworkResponse, error) {
	conn := dialStock(r.address, grpc.WithCompressor(readyGzip(body))) //nolint:staticcheck // its successor is global to the process
	defer conn.Close()
	return pb.NewLoadingServiceClient(conn).PutNetwork(ctx, &pb.PutNetworkRequest{Network: &pb.Network{}})
}

// emptyLinks returns a request with two bytes for each link, without making the links.
func emptyLinks(count int) *pb.PutNetworkRequest {
	request := &pb.PutNetworkRequest{Network: &pb.Network{}}
	request.Network.ProtoReflect().SetUnknown(bytes.Repeat(append(protowire.AppendTag(nil, 1, protowire.BytesType), 0), count))
	return request
}

func TestOversizedRequestsAreRefusedUnderA2GBCap(t *testing.T) {
	r, pid := serverProcess(t, "ulimit -v 2097152", "")
	ctx := t.Context()
	load := func(edit func(*pb.LoadRequest, *pb.Scenario)) func() error {
		request := &pb.LoadRequest{Scenario: fixture.Bottleneck()}
		edit(request, request.Scenario)
		return func() error { _, err := readAll(r.Load(ctx, request)); return err }
	}
	compressed := func(body []byte) func() error {
		return func() error { _, err := r.putCompressed(ctx, body); return err }
	}
	untilRefused := func(call func() error) func() error {
		return func() (err error) {
			for tries := 0; err == nil && tries < 10_000; tries++ {
				err = call()
			}
			return err
		}
	}
	small := r.create(t, fixture.Bottleneck())
	for _, c := range []struct {
		name, flag string
		call       func() error
	}{
		{"a huge horizon", "--max-steps", load(func(_ *pb.LoadRequest, s *pb.Scenario) { s.Settings.HorizonS = 1e12 })},
		{"a huge greatest horizon", "--max-steps", load(func(_ *pb.LoadRequest, s *pb.Scenario) { s.Settings = &pb.Settings{MaxHorizonS: 1e12} })},
		{"a huge demand interval", "--max-steps", load(func(_ *pb.LoadRequest, s *pb.Scenario) { s.Demand.IntervalS, s.Settings = 1e14, nil })},
		{"a long horizon for a town", "--max-memory", load(func(l *pb.LoadRequest, _ *pb.Scenario) {
			l.Scenario = town(1, 10, 200)
			l.Scenario.Settings.HorizonS = 4e7
		})},
		{"a tiny step", "--max-steps", load(func(_ *pb.LoadRequest, s *pb.Scenario) { s.Settings.TimeStepS = 1e-9 })},
		{"a tiny report interval", "--max-steps", load(func(_ *pb.LoadRequest, s *pb.Scenario) { s.Settings.ReportIntervalS = 1e-6 })},
		{"a fine table of link times", "--max-work", load(func(l *pb.LoadRequest, _ *pb.Scenario) {
			l.Outputs = &pb.Outputs{LinkTimes: &pb.LinkTimesQuery{IntervalS: 1e-12}}
		})},
		{"one long row of many routes", "--max-memory", load(func(_ *pb.LoadRequest, s *pb.Scenario) {
			s.Routes, s.PackedRoutes = nil, &pb.PackedRoutes{LinkCounts: slices.Repeat([]uint32{1}, 50_000), LinkIndices: make([]uint32, 50_000)}
			s.Demand.Routes[0] = &pb.RouteDemand{Route: "0", RatesVps: make([]float64, 50_000)}
		})},
		{"a gzip bomb that states its size", "--max-request", compressed(append(gzipped(make([]byte, mebibyte)), 0, 0, 0, 0xf0))},
		{"a gzip bomb of 4 GiB that does not", "--max-request", compressed(bytes.Repeat(gzipped(make([]byte, mebibyte)), 4096))},
		{"a body that decodes into 2 GB", "--max-memory", func() error { _, err := r.PutNetwork(ctx, emptyLinks(10e6)); return err }},
		{"that body in 20 kB", "--max-memory", compressed(gzipped(must(proto.Marshal(emptyLinks(10e6)))))},
		{"that body in a checkpoint", "--max-memory", func() error {
			s := &pb.Scenario{Network: emptyLinks(5e6).Network}
			_, err := r.ResumeRun(ctx, &pb.ResumeRunRequest{Checkpoint: must(proto.Marshal(&pb.Checkpoint{Scenario: s}))})
			return err
		}},
		{"a list in a million pieces", "--max-memory", func() error {
			request, piece := &pb.PutRoutesRequest{}, &pb.PutRoutesRequest{PackedRoutes: &pb.PackedRoutes{LinkIndices: []uint32{1}}}
			request.ProtoReflect().SetUnknown(bytes.Repeat(must(proto.Marshal(piece)), 1e6))
			_, err := r.PutRoutes(ctx, request)
			return err
		}},
		{"endless watchers", "--max-watchers", untilRefused(func() error {
			_, err := must(r.WatchRun(ctx, &pb.WatchRunRequest{RunId: small})).Recv()
			return err
		})},
		{"endless forks", "--max-runs", untilRefused(func() error { _, err := r.ForkRun(ctx, &pb.ForkRunRequest{RunId: small}); return err })},
	} {
		t.Run(c.name, func(t *testing.T) {
			before := processorTime(pid)
			wantStatus(t, c.call(), codes.ResourceExhausted, c.flag)
			if spent := processorTime(pid) - before; spent > time.Second {
				t.Errorf("refusing took %v", spent)
			}
			wantClose(t, "the next loading's delay", r.load(t, fixture.Bottleneck(), nil).summary().GetTotalDelayVehS(), 2400)
		})
	}

	// A wave that takes years to cross a link needs no memory for those years.
	slow := fixture.Bottleneck()
	slow.Network.Links[0].JamDensityVpm = 1e9
	wantClose(t, "the delay under a near-zero wave speed", r.load(t, slow, nil).summary().GetTotalDelayVehS(), 2400)
	slow = fixture.Bottleneck()
	slow.Network.Links[0].FreeSpeedMps, slow.Network.Links[0].CapacityVps = 1e-9, 1e-10
	wantClose(t, "arrivals under a near-zero free speed", r.load(t, slow, nil).summary().GetArrivedVeh(), 0)

	for _, run := range must(r.ListRuns(ctx, &pb.ListRunsRequest{})).GetRuns() {
		must(r.DeleteRun(ctx, &pb.DeleteRunRequest{RunId: run.GetId()}))
	}
	large := town(1, 30, 3000)
	id := r.create(t, large)
	r.advance(t, id, 300)
	wantStatus(t, untilRefused(func() error { _, err := r.ForkRun(ctx, &pb.ForkRunRequest{RunId: id}); return err })(), codes.ResourceExhausted, "--max-stored")
	r.load(t, large, nil)
}

func TestCompressedRequestsAreServed(t *testing.T) {
	r := newRig(t, Limits{})
	for _, side := range []int{2, 100} {
		request := &pb.PutNetworkRequest{Network: town(1, side, 0).Network}
		body := gzipped(must(proto.Marshal(request)))
		wantSameBits(t, "id", []proto.Message{must(r.putCompressed(t.Context(), body))}, []proto.Message{must(r.PutNetwork(t.Context(), request))})
		if _, err := r.putCompressed(t.Context(), body[:len(body)-9]); err == nil {
			t.Error("a body that was cut short was accepted")
		}
	}
}

func threadTime(schedstat string) (nanoseconds int64) {
	text, _ := os.ReadFile(schedstat) // a thread that has ended counts for nothing
	_, _ = fmt.Sscan(string(text), &nanoseconds)
	return nanoseconds
}
