package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/linkwave/linkwave/internal/testkit/fixture"
	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

func checkFolderHolds(t *testing.T, folder string, want ...string) {
	t.Helper()
	entries, err := os.ReadDir(folder)
	var names []string
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	if err != nil || !slices.Equal(names, want) {
		t.Errorf("%s holds %q, want %q; error %v", folder, names, want, err)
	}
}

func TestRunWritesFilesBesideItsJSON(t *testing.T) {
	scenario := fixture.Bottleneck()
	scenario.Name = ""
	path := scenarioFile(t, scenario)
	t.Chdir(t.TempDir())
	if stdout := succeed(t, "run", path, "--json", "--report", "page.html", "--export", "a/b"); !json.Valid([]byte(stdout)) {
		t.Errorf("the output is not JSON: %s", stdout)
	}
	checkFolderHolds(t, "a/b", "links.csv", "links.geojson", "routes.csv")
	page, err := os.ReadFile("page.html")
	if err != nil || !strings.Contains(string(page), "<h1>scenario.json</h1>") {
		t.Errorf("the page is not headed by the file's name; error %v", err)
	}

	scenario.Network.VehicleClasses = []*linkwavev1.VehicleClass{{Id: "car"}}
	succeed(t, "run", scenarioFile(t, scenario), "--export", "c", "--export-formats", "Parquet,parquet")
	checkFolderHolds(t, "c", "link_classes.parquet", "links.parquet", "routes.parquet")
}

func TestDemoWritesItsReport(t *testing.T) {
	t.Chdir(t.TempDir())
	checkContains(t, succeed(t, "demo", "--size", "4", "--iterations", "3"), "Open linkwave-demo.html")
	checkFolderHolds(t, ".", "linkwave-demo.html")
}

func TestExportMistakesLoseNothing(t *testing.T) {
	path, old := scenarioFile(t, fixture.Bottleneck()), fixture.File(t, "old.html", "kept")
	t.Chdir(t.TempDir())
	for want, args := range map[string][]string{
		"ends in .html":           {"--report", path},
		"cannot write absent":     {"--report", "absent/page.html"},
		`unknown route "nope"`:    {"--report", old, "--report-routes", "nope"},
		"needs --report":          {"--report-routes", "narrow"},
		"needs --export":          {"--export-formats", "csv"},
		`no format "xlsx"`:        {"--export", "out", "--export-formats", "xlsx"},
		"takes a folder":          {"--export", "links.csv"},
		"a folder of its own":     {"--export", path},
		"cannot export to " + old: {"--export", old},
	} {
		stdout, stderr, status := linkwave(t, append([]string{"run", path}, args...)...)
		if status == 0 || stdout != "" || !strings.Contains(stderr, want) {
			t.Errorf("%q: status %d, output %q, errors %q", args, status, stdout, stderr)
		}
	}
	checkFolderHolds(t, ".")
	checkFolderHolds(t, filepath.Dir(old), "old.html")
	if content, _ := os.ReadFile(old); string(content) != "kept" {
		t.Errorf("the old report became %q", content)
	}
}
