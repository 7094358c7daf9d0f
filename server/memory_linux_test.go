package server

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"testing"

	"google.golang.org/grpc/codes"
	healthpb "google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/status"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

func peakMemory(pid int) (bytes int64) {
	_, rest, _ := strings.Cut(string(must(os.ReadFile(fmt.Sprintf("/proc/%d/status", pid)))), "VmHWM:")
	must(fmt.Sscan(rest, &bytes))
	return 1024 * bytes
}

func TestPeakMemoryStaysNearTheLimit(t *testing.T) {
	const limit = 256 << 20
	r, pid := serverProcess(t, "true", fmt.Sprint("--max-memory ", limit))
	atOnce := func(calls int, call func()) {
		var all sync.WaitGroup
		for range calls {
			all.Go(call)
		}
		all.Wait()
	}
	check := func(after string) {
		peak := peakMemory(pid)
		t.Logf("after %s the peak is %d MiB", after, peak>>20)
		if peak > limit*5/4 {
			t.FailNow()
		}
	}

	health := &healthpb.HealthCheckRequest{Service: strings.Repeat("x", 20<<20)}
	atOnce(10, func() {
		if _, err := healthpb.NewHealthClient(r.conn).Check(t.Context(), health); status.Code(err) != codes.ResourceExhausted {
			t.Errorf("a large health check gives %.200v", err)
		}
	})
	check("large health checks")

	upload := bulky(20 << 20)
	atOnce(20, func() {
		if _, err := readAll(r.Load(t.Context(), upload)); err != nil {
			t.Errorf("an upload that fits alone gives %v", err)
		}
	})
	check("many uploads")

	fitsOrIsRefused := func(what string, err error) {
		if err != nil {
			wantStatus(t, err, codes.ResourceExhausted, "--max-memory")
		}
		check(what)
	}
	outputs := &pb.Outputs{RouteTimes: pb.RouteTimesForm_ROUTE_TIMES_FORM_PACKED}
	r.load(t, signalledRoads(20, 60, 86400), outputs)
	_, err := readAll(r.Load(t.Context(), &pb.LoadRequest{Scenario: signalledRoads(2000, 60, 86400), Outputs: outputs}))
	fitsOrIsRefused("a day of 2,000 signals", err)

	// Short cycles fill the memory quickest. The sizes lie on both sides of what fits.
	for _, roads := range []int{25, 150} {
		_, err := readAll(r.Load(t.Context(), &pb.LoadRequest{Scenario: signalledRoads(roads, 0.1, 3600), Outputs: outputs}))
		fitsOrIsRefused(fmt.Sprintf("route times under %d signals", roads), err)
	}
	for _, roads := range []int{6, 20} {
		_, err := readAll(r.Load(t.Context(), &pb.LoadRequest{Scenario: signalledRoads(roads, 0.1, 3600), Outputs: &pb.Outputs{MarginalCosts: true}}))
		fitsOrIsRefused(fmt.Sprintf("derivatives under %d signals", roads), err)
	}
	for _, roads := range []int{10, 40} {
		search := must(pb.NewAssignmentServiceClient(r.conn).Assign(t.Context()))
		start := &pb.AssignStart{Scenario: signalledRoads(roads, 0.1, 3600), Options: &pb.AssignOptions{Iterations: 2}}
		_ = search.Send(&pb.AssignRequest{Command: &pb.AssignRequest_Start{Start: start}}) // Recv gives the reason of a failure.
		var err error
		for err == nil {
			_, err = search.Recv()
		}
		if errors.Is(err, io.EOF) {
			err = nil
		}
		fitsOrIsRefused(fmt.Sprintf("an assignment under %d signals", roads), err)
	}
}
