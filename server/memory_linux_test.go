package server

import (
	"fmt"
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
		if peak := peakMemory(pid); peak > limit*5/4 {
			t.Fatalf("after %s the peak is %d MiB", after, peak>>20)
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

	outputs := &pb.Outputs{RouteTimes: pb.RouteTimesForm_ROUTE_TIMES_FORM_PACKED}
	r.load(t, signalledRoads(20, 60, 86400), outputs)
	// Short cycles fill the memory quickest. The tables of delays stop fitting before the loading does.
	for _, roads := range []int{25, 50, 150} {
		if _, err := readAll(r.Load(t.Context(), &pb.LoadRequest{Scenario: signalledRoads(roads, 0.1, 3600), Outputs: outputs})); err != nil {
			wantStatus(t, err, codes.ResourceExhausted, "--max-memory")
		}
		check(fmt.Sprintf("route times under %d signals", roads))
	}
	_, err := readAll(r.Load(t.Context(), &pb.LoadRequest{Scenario: signalledRoads(2000, 60, 86400), Outputs: outputs}))
	wantStatus(t, err, codes.ResourceExhausted, "--max-memory")
	check("a day of 2,000 signals")
}
