package main

import (
	"encoding/json"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/linkwave/linkwave/internal/files/scenariofile"
	"github.com/linkwave/linkwave/internal/testkit/fixture"
	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

func runBottleneck(t *testing.T, flags ...string) *linkwavev1.Result {
	t.Helper()
	return runFile(t, scenarioFile(t, fixture.Bottleneck()), flags...)
}

func TestRunPrintsASummaryAndNoProgressOffATerminal(t *testing.T) {
	stdout, stderr, _ := linkwave(t, "run", scenarioFile(t, fixture.Bottleneck()))
	checkContains(t, stdout, "0:05:00 (the horizon)", "80 vehicles", "0:02:10 a vehicle", "0:00:30 a vehicle", "30 vehicles at 0:02:30")
	if strings.ContainsAny(stdout+stderr, "\r\x1b") {
		t.Errorf("terminal codes in %q", stdout+stderr)
	}
}

func TestRunJSONHasProtoNamesAndZeros(t *testing.T) {
	var result struct {
		Summary, Timing map[string]any
		Links, Routes   []map[string]any
	}
	if err := json.Unmarshal([]byte(succeed(t, "run", scenarioFile(t, fixture.Bottleneck()), "--json")), &result); err != nil {
		t.Fatal(err)
	}
	if result.Summary["initial_veh"] != 0.0 || result.Summary["gridlocked"] != false || result.Timing["route_times_s"] == nil {
		t.Errorf("got %v and %v", result.Summary, result.Timing)
	}
	if got := result.Routes[0]["travel_times_s"].([]any)[0].(float64); math.Abs(got-130) > 1e-6 {
		t.Errorf("the first route takes %v s", got)
	}
	if got := result.Links[2]["cumulative_out_veh"].([]any); len(got) != 7 || got[6] != 0.0 {
		t.Errorf("the unused link has %v", got)
	}
}

func TestRunStoresWhatItPrints(t *testing.T) {
	for _, name := range []string{"result.json", "result.binpb"} {
		path, stored := filepath.Join(t.TempDir(), name), &linkwavev1.Result{}
		printed := runBottleneck(t, "-o", path)
		if _, err := scenariofile.Read(path, stored); err != nil || !proto.Equal(stored, printed) {
			t.Errorf("%s holds %v: %v", name, stored, err)
		}
	}
}

func TestFlagsOverrideOnlyTheirSettings(t *testing.T) {
	got := runBottleneck(t, "--horizon", "10m", "--cohort-span", "4", "--until-empty", "--max-horizon", "1h", "--stop-on-gridlock",
		"--junction-model", "critical-level", "--route-time-rule", "mean", "--threads", "1", "--minor-turn-share", "0").GetSettings()
	want := &linkwavev1.Settings{
		TimeStepS: 2, ReportIntervalS: 50, HorizonS: 600, CohortSpanS: 4, UntilEmpty: true, MaxHorizonS: 3600, StopOnGridlock: true, Threads: 1,
		JunctionModel: linkwavev1.JunctionModel_JUNCTION_MODEL_CRITICAL_LEVEL, RouteTimeRule: linkwavev1.RouteTimeRule_ROUTE_TIME_RULE_MEAN,
		MinorTurnShare: new(0.0),
	}
	if !proto.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestFlagsChooseOutputs(t *testing.T) {
	const message = `{"steps": {"links": ["a"], "fields": ["LINK_FIELD_QUEUE"]}}`
	for _, flags := range [][]string{
		{"--links", "a", "--fields", "queue", "--no-route-times"},
		{"--outputs", message},
		{"--outputs", fixture.File(t, "outputs.json", message)},
	} {
		result := runBottleneck(t, flags...)
		// The queue grows at 0.3 veh/s from 50 s to 150 s.
		if link := result.GetLinks()[0]; len(result.GetLinks()) != 1 || len(result.GetRoutes()) > 0 ||
			len(link.GetCumulativeInVeh()) > 0 || math.Abs(link.GetQueueVeh()[3]-30) > 1e-6 {
			t.Errorf("%q: got %v", flags, result)
		}
	}
}

func TestFaultsComeOneALine(t *testing.T) {
	scenario := fixture.Bottleneck()
	scenario.Network.Links[1].LengthM = -1
	scenario.Routes[1].Links = []string{"\x1b[2J"}
	stdout, stderr, status := linkwave(t, "run", scenarioFile(t, scenario), "--json")
	checkContains(t, stderr, "\n  scenario.network.links[1].length_m: ", "\n  scenario.routes[1].links[0]: ")
	if status != exitFailure || stdout != "" || strings.Contains(stderr, "\x1b") || strings.Contains(stderr, "rpc error") {
		t.Errorf("status %d, output %q, errors %q", status, stdout, stderr)
	}
}
