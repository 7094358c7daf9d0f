package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/linkwave/linkwave/internal/testkit/fixture"
)

func countFile(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "counts.csv")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// All 80 vehicles of the prior cross b within 300 s, so it misses a count of 30 by 50.
func TestEstimateFitsASpreadsheetsCountsAndStoresTheDemand(t *testing.T) {
	fitted := filepath.Join(t.TempDir(), "fitted.json")
	counts := countFile(t, "\ufeffLink ID;Start;End;Volume\r\nb;07:00;07:05;30,0\r\n")
	heldOut := countFile(t, "link,start_s,end_s,count\na,0,300,30\n")
	table := succeed(t, "estimate", scenarioFile(t, fixture.Bottleneck()), "--counts", counts, "--held-out-counts", heldOut, "--count-error", "1e-4", "-o", fitted)
	checkContains(t, table, "Counts fitted", "Counts held out", "50.00", "Mean GEH")
	checkContains(t, succeed(t, "run", fitted), "Arrived           30 vehicles")
}

func TestEstimateNamesTheLinesOfBadCounts(t *testing.T) {
	counts := countFile(t, "link,start_s,end_s,count\nb,0,300,30\nnowhere,0,300,5\na,0,100,900\n")
	_, stderr, status := linkwave(t, "estimate", scenarioFile(t, fixture.Bottleneck()), "--counts", counts)
	if status == 0 {
		t.Error("bad counts were accepted")
	}
	checkContains(t, stderr, `counts.csv:3: unknown link "nowhere"`, "counts.csv:4:", "impossible")
}
