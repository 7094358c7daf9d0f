package main

import (
	"compress/gzip"
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"io"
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
		"--report-counts needs":   {"--report-counts", path},
		"needs --report-counts":   {"--counts-period", "0,60"},
		"takes a scenario file":   {"--report", old, "--report-baseline", "."},
		"--counts-period":         {"--report", old, "--report-counts", fixture.File(t, "untimed.csv", "link,count\na,5\n")},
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

// reportData returns the description that a report's page holds, as JSON.
func reportData(t *testing.T, path string) string {
	t.Helper()
	page, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	_, packed, _ := strings.Cut(string(page), `type="application/octet-stream">`)
	packed, _, _ = strings.Cut(packed, "<")
	unzipped, err := gzip.NewReader(base64.NewDecoder(base64.StdEncoding, strings.NewReader(packed)))
	if err != nil {
		t.Fatal(err)
	}
	data, err := io.ReadAll(unzipped)
	if err != nil {
		t.Fatal(err)
	}
	return string(data[4:][:binary.LittleEndian.Uint32(data)])
}

// From 150 s to 200 s, b lets out 25 vehicles, which is 1,800 an hour.
func TestAReportComparesWithABaselineAndCounts(t *testing.T) {
	baseline := fixture.Bottleneck()
	baseline.Name, baseline.Demand.Routes[0].RatesVps[0] = "", 0.3
	counts := fixture.File(t, "counts.csv", "Link ID;Start;End;Volume\nb;07:02:30;07:03:20;20\n")
	path, basePath := scenarioFile(t, fixture.Bottleneck()), scenarioFile(t, baseline)
	t.Chdir(t.TempDir())
	succeed(t, "run", path, "--report", "page.html", "--report-baseline", basePath, "--report-counts", counts, "--counts-start-time", "07:00")
	checkContains(t, reportData(t, "page.html"),
		`"baseline":{"name":"scenario.json"`, `"volume":[30,30,0]`, `"volume":[80,80,0]`, `"observed":[1440],"modelled":[1800]`)
}

// By 100 s, 80 vehicles have entered a and 25 have left it.
func TestFlagsForSettingsApplyToAReportsBaseline(t *testing.T) {
	path := scenarioFile(t, fixture.Bottleneck())
	t.Chdir(t.TempDir())
	succeed(t, "run", path, "--horizon", "100", "--report", "page.html", "--report-baseline", path)
	if data := reportData(t, "page.html"); strings.Count(data, `"volume":[25,`) != 2 {
		t.Errorf("both should end at 100 s: %s", data)
	}
}

func TestACountOfAnUnknownLinkIsNamedBeforeTheSearch(t *testing.T) {
	counts := fixture.File(t, "counts.csv", "link,start_s,end_s,count\nnear,0,60,5\nfra,0,60,5\n")
	stdout, stderr, status := linkwave(t, "assign", rivalRoads(t), "--report", filepath.Join(t.TempDir(), "page.html"), "--report-counts", counts)
	if status != 1 || stdout != "" || !strings.Contains(stderr, `counts.csv:3: the scenario has no link "fra"`) {
		t.Errorf("status %d, output %q, errors %q", status, stdout, stderr)
	}
}
