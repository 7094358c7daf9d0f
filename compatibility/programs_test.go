//go:build compatibility

package compatibility

import (
	"bufio"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// A program is the path of a linkwave command.
type program string

// The Makefile builds both.
var (
	releaseFolder = must(filepath.Abs("../.tools/release"))
	release       = program(filepath.Join(releaseFolder, "linkwave"))
	today         = program(must(filepath.Abs("../linkwave")))
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestMain(m *testing.M) {
	// A developer's own server and credentials are not for tests.
	for _, variable := range os.Environ() {
		if name, _, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "LINKWAVE_") {
			os.Unsetenv(name)
		}
	}
	m.Run()
}

// output returns a command's standard output, and ends the test if it fails.
func output(t *testing.T, command *exec.Cmd) string {
	t.Helper()
	var diagnostics strings.Builder
	command.Stderr = &diagnostics
	printed, err := command.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s%s", command, err, printed, diagnostics.String())
	}
	return string(printed)
}

func (p program) run(t *testing.T, args ...string) string {
	t.Helper()
	return output(t, exec.CommandContext(t.Context(), string(p), args...))
}

// serve returns the address of a server that lasts as long as the test.
func (p program) serve(t *testing.T) string {
	t.Helper()
	server := exec.CommandContext(t.Context(), string(p), "serve", "--listen", "127.0.0.1:0", "--stop-on-eof")
	must(server.StdinPipe())
	stdout := must(server.StdoutPipe())
	if err := server.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = server.Wait() })
	return strings.TrimPrefix(strings.TrimSpace(must(bufio.NewReader(stdout).ReadString('\n'))), "listening on ")
}
