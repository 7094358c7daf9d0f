//go:build compatibility

package compatibility

import (
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func TestExportedGoNamesStay(t *testing.T) {
	t.Parallel()
	const module = "github.com/linkwave/linkwave"
	released := filepath.Join(t.TempDir(), "api")
	write, compare := exec.Command("apidiff", "-m", "-w", released, module), exec.Command("apidiff", "-m", "-incompatible", released, module)
	write.Dir, compare.Dir = releaseFolder, ".."
	output(t, write)
	if changes := output(t, compare); changes != "" {
		t.Errorf("incompatible changes:\n%s", changes)
	}
}

// The image in the release's own tree, which no renewal of today's can change.
func TestRPCsAndFieldsStay(t *testing.T) {
	t.Parallel()
	compare := exec.Command("buf", "breaking", "--against", filepath.Join(releaseFolder, "proto/released.binpb"))
	compare.Dir = ".."
	output(t, compare)
}

var (
	commandLine = regexp.MustCompile(`(?m)^  ([a-z-]+) `)
	flagLine    = regexp.MustCompile(`(?m)^  (?:(-\w), |    )(--[\w-]+)`)
)

// accepts reports whether a command line parses. With --help, nothing is done.
func (p program) accepts(command []string, args ...string) bool {
	return exec.Command(string(p), slices.Concat(command, []string{"--help"}, args)...).Run() == nil
}

func TestCommandsAndFlagsStay(t *testing.T) {
	t.Parallel()
	if flags := checkCommand(t, nil); flags < 100 {
		t.Errorf("only %d flags were found in the release's help", flags)
	}
}

// checkCommand checks one command of the release and those below it, and counts their flags.
func checkCommand(t *testing.T, command []string) (flags int) {
	help := release.run(t, append(slices.Clone(command), "--help")...)
	if !today.accepts(command) {
		t.Errorf("the command %q has gone", command)
		return 0
	}
	for _, match := range flagLine.FindAllStringSubmatch(help, -1) {
		short, long := match[1], match[2]
		// The first of these that the release takes stands for the flag's type.
		values := [][]string{nil, {"x"}, {"1.5"}, {"1s"}, {"1"}}
		i := slices.IndexFunc(values, func(value []string) bool { return release.accepts(command, append([]string{long}, value...)...) })
		for _, name := range slices.DeleteFunc([]string{long, short}, func(name string) bool { return name == "" }) {
			if i >= 0 && !today.accepts(command, append([]string{name}, values[i]...)...) {
				t.Errorf("%q no longer takes %s %s", command, name, strings.Join(values[i], ""))
			} else if i < 0 && !strings.Contains(today.complaint(command, name), "needs an argument") {
				t.Errorf("%q no longer has %s with a value", command, name)
			}
		}
		flags++
	}
	_, below, _ := strings.Cut(help, "Available Commands:\n")
	below, _, _ = strings.Cut(below, "\n\n")
	for _, match := range commandLine.FindAllStringSubmatch(below, -1) {
		flags += checkCommand(t, append(slices.Clone(command), match[1]))
	}
	return flags
}

func (p program) complaint(command []string, flag string) string {
	printed, _ := exec.Command(string(p), slices.Concat(command, []string{"--help", flag})...).CombinedOutput()
	return string(printed)
}
