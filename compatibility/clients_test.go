//go:build compatibility

package compatibility

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/linkwave/linkwave/internal/files/scenariofile"
	"github.com/linkwave/linkwave/internal/testkit/fixture"
)

// python prepares the Makefile's Python with the package of a source tree, and today's server.
func python(tree string, args ...string) *exec.Cmd {
	command := exec.Command("python", args...)
	command.Env = append(os.Environ(), "PYTHONPATH="+filepath.Join(tree, "client/python/src"), "LINKWAVE_BIN="+string(today))
	return command
}

var todaysFolder = must(filepath.Abs(".."))

// The release's tests run its examples and its manual too.
func TestTheReleasesPythonPackageWorksWithTodaysServer(t *testing.T) {
	t.Parallel()
	tests := python(releaseFolder, "-m", "pytest", "-q")
	tests.Dir = filepath.Join(releaseFolder, "client/python")
	output(t, tests)
}

func TestTheReleasesExamplesWorkWithTodaysPackage(t *testing.T) {
	t.Parallel()
	tests := python(todaysFolder, "-m", "pytest", "-q", "tests/test_examples.py", "-k", "python_example or manual")
	tests.Dir = filepath.Join(releaseFolder, "client/python")
	output(t, tests)
}

func TestExportedPythonNamesStay(t *testing.T) {
	t.Parallel()
	compare := python(todaysFolder, "python_names.py", "compare")
	compare.Stdin = strings.NewReader(output(t, python(releaseFolder, "python_names.py", "list")))
	output(t, compare)
}

// The release's commands call through its Go client and solver.
func TestTheReleasesCommandsWorkWithTodaysServer(t *testing.T) {
	t.Parallel()
	folder, server := t.TempDir(), today.serve(t)
	scenario := filepath.Join(folder, "scenario.json")
	if err := scenariofile.Write(scenario, fixture.Bottleneck()); err != nil {
		t.Fatal(err)
	}
	for _, args := range [][]string{
		{"run", scenario, "--json", "--report", filepath.Join(folder, "run.html"), "--export", filepath.Join(folder, "tables")},
		{"assign", scenario, "--iterations", "3"},
		{"stationary", scenario},
		{"demo", "--size", "4", "--iterations", "2", "--report", filepath.Join(folder, "demo.html")},
	} {
		release.run(t, append(args, "--server", server)...)
	}
}
