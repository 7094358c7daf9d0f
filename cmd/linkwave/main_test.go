package main

import (
	"context"
	"path/filepath"
	"strings"
	"testing"

	"github.com/linkwave/linkwave/internal/files/scenariofile"
	"github.com/linkwave/linkwave/internal/testkit/fixture"
	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// linkwave runs a command line in this process.
func linkwave(t *testing.T, args ...string) (stdout, stderr string, status int) {
	t.Helper()
	var out, errs strings.Builder
	status = execute(t.Context(), args, &out, &errs)
	return out.String(), errs.String(), status
}

// succeed returns the standard output of a command line that must work.
func succeed(t *testing.T, args ...string) string {
	t.Helper()
	stdout, stderr, status := linkwave(t, args...)
	if status != 0 {
		t.Fatalf("%q: status %d: %s", args, status, stderr)
	}
	return stdout
}

func scenarioFile(t *testing.T, scenario *linkwavev1.Scenario) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "scenario.json")
	if err := scenariofile.Write(path, scenario); err != nil {
		t.Fatal(err)
	}
	return path
}

func checkContains(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is not in:\n%s", part, text)
		}
	}
}

func TestMistakesAreNamed(t *testing.T) {
	path := scenarioFile(t, fixture.Bottleneck())
	for _, row := range []struct {
		args   []string
		status int
		want   string
	}{
		{[]string{"rnu"}, exitUsage, "run"},
		{[]string{"run"}, exitUsage, "give one scenario"},
		{[]string{"run", path, "--horizon", "soon"}, exitUsage, "--horizon"},
		{[]string{"run", path, "--time-step", "NaN"}, exitUsage, "--time-step"},
		{[]string{"run", path, "--junction-model", "fair"}, exitUsage, "critical-level, general"},
		{[]string{"run", path, "--outputs", "{}", "--gap"}, exitUsage, "outputs"},
		{[]string{"run", path, "--fields", "sped"}, exitFailure, `"sped"`},
		{[]string{"run", path, "--links", "z"}, exitFailure, `"z"`},
		{[]string{"run", path, "--outputs", `{"stepz": {}}`}, exitFailure, `--outputs:1:2: unknown field "stepz"`},
		{[]string{"run", path, "-o", "result.txt"}, exitFailure, ".json or .binpb"},
		{[]string{"run", path, "-o", path}, exitFailure, "would replace the scenario"},
		{[]string{"run", "absent.json"}, exitFailure, "absent.json"},
		{[]string{"demo", "--size", "1"}, exitFailure, "districts across"},
		{[]string{"serve", "--listen", "50051"}, exitFailure, "HOST:PORT"},
		{[]string{"serve", "--log-level", "loud"}, exitFailure, `"loud"`},
		{[]string{"serve", "--client-ca", path}, exitFailure, "--tls-cert"},
		{[]string{"serve", "--max-memory", "lots"}, exitUsage, "--max-memory"},
	} {
		stdout, stderr, status := linkwave(t, row.args...)
		if status != row.status || stdout != "" || !strings.Contains(stderr, row.want) {
			t.Errorf("%q: status %d, output %q, errors %q", row.args, status, stdout, stderr)
		}
	}
}

func TestAnInterruptedCommandSaysSo(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	var out strings.Builder
	if status := execute(ctx, []string{"run", scenarioFile(t, fixture.Bottleneck())}, &out, &out); status != exitInterrupted {
		t.Errorf("status %d: %s", status, &out)
	}
}

func TestVersion(t *testing.T) {
	checkContains(t, succeed(t, "version"), "linkwave "+version()+" (go")
	checkContains(t, succeed(t, "--version"), "linkwave "+version())
}

func TestUsersTextCannotSteerTheTerminal(t *testing.T) {
	if got, want := printable("Straße \x1b[2J\n\u202e'"), `Straße \x1b[2J\n\u202e'`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
