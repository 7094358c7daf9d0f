package main

import (
	"os"
	"strings"
	"testing"
)

func TestDemoWritesAReportAndAScenarioThatRuns(t *testing.T) {
	t.Chdir(t.TempDir())
	demo := succeed(t, "demo", "--size", "4", "--save", "city.binpb")
	checkContains(t, demo, "A generated city", "Open linkwave-demo.html")
	if page, err := os.ReadFile("linkwave-demo.html"); err != nil || !strings.Contains(string(page), "Demo city") {
		t.Errorf("the report is missing or has no title: %v", err)
	}
	// The city is saved as it was before the search, which moves no departure.
	for line := range strings.Lines(succeed(t, "run", "city.binpb")) {
		if strings.HasPrefix(line, "Departed") || strings.HasPrefix(line, "Arrived") {
			checkContains(t, demo, line)
		}
	}
	checkContains(t, demo, "the relative gap went from")
}
