package main

import (
	"encoding/json"
	"math"
	"path/filepath"
	"testing"

	"github.com/linkwave/linkwave/internal/testkit/fixture"
	"github.com/linkwave/linkwave/internal/testkit/shareddata"
)

// Pointers tell a zero that was printed from one that was left out.
type printedState struct {
	Stable *bool
	Links  []struct {
		ID    string
		Flow  *float64  `json:"flow_vps"`
		Share *float64  `json:"congested_share"`
		In    []float64 `json:"cumulative_in_veh"`
	}
}

func decodeState(t *testing.T, text string) (state printedState) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &state); err != nil {
		t.Fatal(err)
	}
	return state
}

func TestStationaryOnTheClosedFormCases(t *testing.T) {
	for name, want := range map[string]struct {
		stable      bool
		link        int
		flow, share float64
	}{
		"merge": {true, 1, 0.25, 0}, "four-way": {true, 1, 0.380463401790416, 1}, "diverge-fifo": {true, 0, 0.4, 1},
		"diverge-merge-stable": {true, 1, 1.4, 1}, "diverge-merge-unstable": {false, 1, 0.9, 1}, "gridlock": {true, 0, 0, 1},
	} {
		state := decodeState(t, succeed(t, "stationary", shareddata.Path(t, "cases", name+".json"), "--json"))
		if link := state.Links[want.link]; *state.Stable != want.stable || math.Abs(*link.Flow-want.flow) > 1e-12 || *link.Share != want.share {
			t.Errorf("%s: stable %v, flow %g, share %g; want %+v", name, *state.Stable, *link.Flow, *link.Share, want)
		}
	}
}

func TestStationaryWritesAScenarioThatStaysPut(t *testing.T) {
	path := fixture.File(t, "drop.json", `{
		"network": {"links": [
			{"id": "wide", "from_node": "a", "to_node": "b", "length_m": 400, "free_speed_mps": 20, "capacity_vps": 1, "jam_density_vpm": 0.25},
			{"id": "narrow", "from_node": "b", "to_node": "c", "length_m": 400, "free_speed_mps": 20, "capacity_vps": 0.5, "jam_density_vpm": 0.125}]},
		"demand": {"interval_s": 600, "trips": [{"origin": "a", "destination": "c", "rates_vps": [0.8]}]},
		"settings": {"horizon_s": 600, "report_interval_s": 60}}`)
	started := filepath.Join(t.TempDir(), "started.json")
	checkContains(t, succeed(t, "stationary", path, "-o", started), "Stable", "0.5 of 0.8", "over-critical")
	for _, link := range decodeState(t, succeed(t, "run", started, "--json")).Links {
		for i, count := range link.In {
			if math.Abs(count-30*float64(i)) > 1e-9 {
				t.Errorf("link %s: %g vehicles after %d minutes", link.ID, count, i)
			}
		}
	}
}

func TestStationaryObeysMinorTurnsAndTurnCapacities(t *testing.T) {
	const road = `"length_m": 400, "free_speed_mps": 20, "jam_density_vpm": 0.25`
	scenario := func(turns string) string {
		return fixture.File(t, "crossing.json", `{"network": {"turn_capacities": [`+turns+`], "links": [
			{"id": "main", "from_node": "a", "to_node": "x", "capacity_vps": 1, `+road+`},
			{"id": "side", "from_node": "b", "to_node": "x", "capacity_vps": 1, `+road+`},
			{"id": "exit", "from_node": "x", "to_node": "c", "capacity_vps": 0.5, `+road+`},
			{"id": "on", "from_node": "x", "to_node": "d", "capacity_vps": 1, `+road+`}]},
		"demand": {"interval_s": 600, "trips": [{"origin": "a", "destination": "c", "rates_vps": [0.05]},
			{"origin": "a", "destination": "d", "rates_vps": [0.95]}, {"origin": "b", "destination": "c", "rates_vps": [1]}]}}`)
	}
	for want, args := range map[float64][]string{
		1 / 1.1:    {scenario("")},
		0.5 / 1.05: {scenario(""), "--minor-turn-share", "0"},
		1:          {scenario(""), "--minor-turn-share", "1"},
		0.2:        {scenario(`{"from_link": "main", "to_link": "on", "capacity_vps": 0.19}`)},
	} {
		state := decodeState(t, succeed(t, append([]string{"stationary", "--json"}, args...)...))
		if got := *state.Links[0].Flow; math.Abs(got-want) > 1e-12 || !*state.Stable {
			t.Errorf("%q: flow %g, want %g; stable %v", args[1:], got, want, *state.Stable)
		}
	}
}

func TestDetectorsPrintsCornersAndInconsistencies(t *testing.T) {
	counts := fixture.File(t, "counts.csv", "Time;Up;Down\n0;0;0\n1000;500;0\n")
	road := fixture.File(t, "road.json", `{"sections": [{"length_m": 1000, "free_speed_mps": 20, "capacity_vps": 1, "jam_density_vpm": 0.25}]}`)
	for _, flags := range [][]string{{"--road", road}, {"--length=1000", "--free-speed=20", "--capacity=1", "--jam-density=0.25"}} {
		stdout, stderr, status := linkwave(t, append([]string{"detectors", counts}, flags...)...)
		// Traffic arrives half way after 25 s, until the 125 vehicles beyond have stopped.
		if want := "position_m,time_s,count_veh\n500,0,0\n500,25,0\n500,275,125\n500,1000,125\n"; stdout != want || status != 0 {
			t.Errorf("status %d:\n%s%s", status, stdout, stderr)
		}
		checkContains(t, stderr, "from 500.0 s to 1000.0 s, up to 250 vehicles entered before there was room")
	}
	_, stderr, status := linkwave(t, "detectors", fixture.File(t, "bad.csv", "time,up\n0,5\n10,4\n"), "--road", road)
	checkContains(t, stderr, "bad.csv", "3", "must not fall")
	if status == 0 {
		t.Error("falling counts were accepted")
	}
}
