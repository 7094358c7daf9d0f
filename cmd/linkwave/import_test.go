package main

import (
	"os"
	"path/filepath"
	"testing"
)

const village = "../../server/internal/format/importer/testdata/village"

func TestImportThenRunEqualsRunningTheFolder(t *testing.T) {
	path := filepath.Join(t.TempDir(), "village.json")
	stdout, stderr, status := linkwave(t, "import", village, "-o", path, "--scale", "2", "--period", "30m")
	if status != 0 || stdout != "" {
		t.Fatalf("status %d: %s%s", status, stdout, stderr)
	}
	checkContains(t, stderr, "6 links", "3001 trips", "length in km", "intrazonal", "with 80 trips", "over 30 min")
	checkContains(t, succeed(t, "run", path), "3,001 vehicles", "the network is empty")
	checkContains(t, succeed(t, "run", village, "--scale", "2", "--period", "30m"), "3,001 vehicles", "the network is empty")
	checkContains(t, succeed(t, "run", village, "--horizon", "5h"), "5:00:00")
	checkContains(t, succeed(t, "import", village), `"trips"`)
	checkContains(t, succeed(t, "import", village, "--json"), "unreachable_trips")
}

func TestFailedImportNamesItsCauseAndKeepsTheOutput(t *testing.T) {
	path := filepath.Join(t.TempDir(), "kept.json")
	if err := os.WriteFile(path, []byte("{}"), 0o600); err != nil {
		t.Fatal(err)
	}
	for want, args := range map[string][]string{
		"found no network":      {"import", t.TempDir(), "-o", path},
		"not a unit of length":  {"import", village, "-o", path, "--length-unit", "ell"},
		"must be above zero":    {"import", village, "-o", path, "--scale", "0"},
		"give its folder":       {"import", path},
		"is for a TNTP or GMNS": {"run", path, "--scale", "2"},
	} {
		_, stderr, status := linkwave(t, args...)
		if kept, _ := os.ReadFile(path); status == 0 || string(kept) != "{}" {
			t.Errorf("%q: status %d, and the output holds %.20q", args, status, kept)
		}
		checkContains(t, stderr, want)
	}
}
