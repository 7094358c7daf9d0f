package assign_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/linkwave/linkwave/client/assign"
	"github.com/linkwave/linkwave/internal/files/scenariofile"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// The default options only decide when to stop, so stopping at the target shows that
// they reach it.
func TestWorkloadsReachTheirTargets(t *testing.T) {
	folder := os.Getenv("LINKWAVE_WORKLOADS")
	if folder == "" {
		t.Skip("LINKWAVE_WORKLOADS does not name a folder of benchmark scenarios")
	}
	for name, target := range map[string]float64{"sioux-falls": 1e-4, "anaheim": 1e-3, "chicago-sketch": 1e-3} {
		t.Run(name, func(t *testing.T) {
			scenario := &pb.Scenario{}
			if _, err := scenariofile.Read(filepath.Join(folder, name+".json"), scenario); err != nil {
				t.Fatal(err)
			}
			solution := solve(t, scenario, assign.Options{Gap: target, Iterations: 100})
			gap := solution.Assignment.GetRelativeGap()
			if t.Logf("gap %.3g after %d iterations", gap, len(solution.Assignment.GetIterations())); gap > target {
				t.Errorf("want at most %g", target)
			}
			checkFreshGap(t, solution)
		})
	}
}
