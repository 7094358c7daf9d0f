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

// signalledRoads returns separate roads whose queues form and clear every minute for a day.
func signalledRoads(count int) *pb.Scenario {
	s := &pb.Scenario{
		Network: &pb.Network{}, Demand: &pb.Demand{IntervalS: 86400}, Controls: &pb.Controls{},
		Settings: &pb.Settings{TimeStepS: 20, HorizonS: 86400},
	}
	for i := range count {
		id := fmt.Sprint(i)
		s.Network.Links = append(s.Network.Links, testLink(id, "from"+id, "to"+id, 500, 0.5))
		s.Routes = append(s.Routes, &pb.Route{Id: id, Links: []string{id}})
		s.Demand.Routes = append(s.Demand.Routes, &pb.RouteDemand{Route: id, RatesVps: []float64{0.1}})
		s.Controls.Signals = append(s.Controls.Signals, &pb.Signal{Link: id, CycleS: 60, OffsetS: 7, Greens: []*pb.Green{{EndS: 27}}})
	}
	return s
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
	r.load(t, signalledRoads(200), outputs)
	// The loading fits, and its tables of delays may not.
	if _, err := readAll(r.Load(t.Context(), &pb.LoadRequest{Scenario: signalledRoads(800), Outputs: outputs})); err != nil {
		wantStatus(t, err, codes.ResourceExhausted, "--max-memory")
	}
	check("route times under signals")
}
