package main

import (
	"context"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/encoding/protojson"

	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

func rivalRoads(t *testing.T) string {
	road := func(id string, length, capacity float64) *linkwavev1.Link {
		return &linkwavev1.Link{Id: id, FromNode: "a", ToNode: "b", LengthM: length, FreeSpeedMps: 20, CapacityVps: capacity, JamDensityVpm: 0.2}
	}
	return scenarioFile(t, &linkwavev1.Scenario{
		Network: &linkwavev1.Network{Links: []*linkwavev1.Link{road("near", 2000, 0.4), road("far", 3000, 0.3)}},
		Demand: &linkwavev1.Demand{
			IntervalS: 120, Trips: []*linkwavev1.Trips{{Origin: "a", Destination: "b", RatesVps: slices.Repeat([]float64{1}, 4)}},
		},
	})
}

// checkStoredGap compares what assign printed with a loading of the file that it wrote.
func checkStoredGap(t *testing.T, printed, path string) *linkwavev1.Assignment {
	t.Helper()
	assignment, result := &linkwavev1.Assignment{}, &linkwavev1.Result{}
	if err := protojson.Unmarshal([]byte(printed), assignment); err != nil {
		t.Fatal(err)
	}
	if err := protojson.Unmarshal([]byte(succeed(t, "run", path, "--json", "--gap")), result); err != nil {
		t.Fatal(err)
	}
	if got := result.GetSummary().GetRelativeGap(); math.Abs(got-assignment.GetRelativeGap()) > 1e-12 || len(result.GetGeneratedRoutes()) > 0 {
		t.Errorf("the stored scenario has a gap of %v, not %v, or still has trips", got, assignment.GetRelativeGap())
	}
	return assignment
}

func TestAssignStoresItsEquilibrium(t *testing.T) {
	folder := t.TempDir()
	output := filepath.Join(folder, "out.json")
	printed := succeed(t, "assign", rivalRoads(t), "--json", "-o", output, "--report", filepath.Join(folder, "page.html"))
	checkContains(t, printed, `"iterations"`, `"relative_gap"`, `"elapsed_s"`)
	if gap := checkStoredGap(t, printed, output).GetRelativeGap(); gap > 1e-4 {
		t.Errorf("the gap is %v", gap)
	}
	checkFolderHolds(t, folder, "out.json", "page.html")
}

func TestAssignShowsItsCourse(t *testing.T) {
	stdout, stderr, _ := linkwave(t, "assign", rivalRoads(t), "--method", "logit", "--iterations", "3", "--gap", "0")
	checkContains(t, stdout, "of 3", "Relative gap")
	checkContains(t, stderr, "Logit gap", "\n      3 ")
}

// An interrupter acts when the third iteration is shown.
type interrupter struct {
	shown strings.Builder
	act   func()
}

func (i *interrupter) Write(line []byte) (int, error) {
	if strings.Contains("\n"+string(line), "\n      3 ") {
		i.act()
	}
	return i.shown.Write(line)
}

func TestAssignKeepsItsBestWhenInterrupted(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	folder, stdout := t.TempDir(), &strings.Builder{}
	output := filepath.Join(folder, "out.binpb")
	args := []string{"assign", rivalRoads(t), "--json", "--gap", "0", "-o", output, "--report", filepath.Join(folder, "page.html")}
	if status := execute(ctx, args, stdout, &interrupter{act: cancel}); status != exitInterrupted {
		t.Errorf("status %d", status)
	}
	if a := checkStoredGap(t, stdout.String(), output); !a.GetInterrupted() || len(a.GetIterations()) != 3 {
		t.Errorf("want 3 iterations, interrupted: %v", a)
	}
	checkFolderHolds(t, folder, "out.binpb", "page.html")
}

func TestAssignLosesNothingWhenItsOutputFolderGoesAway(t *testing.T) {
	lost, kept, stdout := t.TempDir(), t.TempDir(), &strings.Builder{}
	t.Chdir(t.TempDir())
	stderr := &interrupter{act: func() { _ = os.Remove(lost) }}
	args := []string{
		"assign", rivalRoads(t), "--json", "--gap", "0", "--iterations", "4", "-o", filepath.Join(lost, "out.json"),
		"--report", filepath.Join(kept, "page.html"), "--export", filepath.Join(kept, "tables"),
	}
	status := execute(t.Context(), args, stdout, stderr)
	named := regexp.MustCompile(`out.json.*the flows are in (\S+) instead`).FindStringSubmatch(stderr.shown.String())
	if status != 1 || named == nil {
		t.Fatalf("status %d: %s", status, &stderr.shown)
	}
	checkStoredGap(t, stdout.String(), named[1])
	checkFolderHolds(t, kept, "page.html", "tables")
}

func TestAssignNamesMistakes(t *testing.T) {
	path := rivalRoads(t)
	for _, flags := range [][]string{{"--method", "best"}, {"--iterations", "0"}, {"--gap", "NaN"}, {"--logit-scale", "30"}} {
		if _, stderr, status := linkwave(t, append([]string{"assign", path}, flags...)...); status == 0 || !strings.Contains(stderr, flags[0]) {
			t.Errorf("%q: status %d: %s", flags, status, stderr)
		}
	}
}

func TestEachNoticeIsSaidOnce(t *testing.T) {
	path := rivalRoads(t)
	for _, args := range [][]string{{"assign", path, "--report", filepath.Join(t.TempDir(), "page.html")}, {"compare", path, path}} {
		_, stderr, _ := linkwave(t, args...)
		for _, subject := range []string{"minor turn share", "time step was given", "No horizon"} {
			if count := strings.Count(stderr, subject); count != 1 {
				t.Errorf("%s speaks %d times of the %s: %s", args[0], count, subject, stderr)
			}
		}
	}
}

func TestAnInterruptionHidesNoFailure(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	lost := t.TempDir()
	t.Chdir(t.TempDir())
	stderr := &interrupter{act: func() {
		_ = os.Remove(lost) // The status tells if it is still there.
		cancel()
	}}
	args := []string{"assign", rivalRoads(t), "--gap", "0", "-o", filepath.Join(lost, "out.json")}
	if status := execute(ctx, args, &strings.Builder{}, stderr); status != exitFailure {
		t.Errorf("status %d", status)
	}
	checkContains(t, stderr.shown.String(), "the flows are in")
}
