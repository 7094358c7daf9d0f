package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"io"
	"math"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"google.golang.org/protobuf/encoding/protojson"

	"github.com/linkwave/linkwave/internal/testkit/fixture"
	"github.com/linkwave/linkwave/internal/testkit/shareddata"
	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// asCommand makes the test binary be linkwave, so that tests of real processes
// need no build.
const asCommand = "TEST_AS_LINKWAVE"

func TestMain(m *testing.M) {
	if os.Getenv(asCommand) != "" {
		main()
	}
	// A developer's own server and credentials are not for tests.
	for _, variable := range os.Environ() {
		if name, _, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "LINKWAVE_") {
			os.Unsetenv(name)
		}
	}
	m.Run()
}

type serverProcess struct {
	*exec.Cmd
	address string
	stdin   io.Closer
}

func startProcess(t *testing.T) *serverProcess {
	t.Helper()
	p := &serverProcess{Cmd: exec.CommandContext(t.Context(), os.Args[0], "serve", "--listen", "127.0.0.1:0", "--stop-on-eof")}
	p.Env = append(os.Environ(), asCommand+"=1")
	p.stdin, _ = p.StdinPipe()
	stdout, _ := p.StdoutPipe()
	if err := p.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = p.Wait() })
	line, err := bufio.NewReader(stdout).ReadString('\n')
	if err != nil {
		t.Fatal(err)
	}
	p.address = strings.TrimPrefix(strings.TrimSpace(line), "listening on ")
	return p
}

func findProgram(t *testing.T, name string) string {
	t.Helper()
	for _, candidate := range []string{name, "/usr/sbin/" + name} {
		if path, err := exec.LookPath(candidate); err == nil {
			return path
		}
	}
	shareddata.Missing(t, name)
	return ""
}

func TestServeEndsCleanly(t *testing.T) {
	stops := map[string]func(*serverProcess) error{"end of input": func(p *serverProcess) error { return p.stdin.Close() }}
	if runtime.GOOS != "windows" {
		stops["SIGTERM"] = func(p *serverProcess) error { return p.Process.Signal(syscall.SIGTERM) }
	}
	for name, stop := range stops {
		p := startProcess(t)
		if err := stop(p); err != nil {
			t.Fatal(err)
		}
		if err := p.Wait(); err != nil {
			t.Errorf("after %s: %v", name, err)
		}
	}
}

func TestGrpcurlStreamsALoadingWithReflectionAlone(t *testing.T) {
	grpcurl := exec.Command(findProgram(t, "grpcurl"), "-plaintext", "-d", "@", startProcess(t).address, "linkwave.v1.LoadingService/Load")
	grpcurl.Stdin = strings.NewReader(protojson.Format(&linkwavev1.LoadRequest{Scenario: fixture.Bottleneck()}))
	output, err := grpcurl.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	steps, last := 0, &linkwavev1.LoadResponse{}
	for messages := json.NewDecoder(bytes.NewReader(output)); messages.More(); {
		var text json.RawMessage
		if err := messages.Decode(&text); err != nil {
			t.Fatal(err)
		}
		if err := protojson.Unmarshal(text, last); err != nil {
			t.Fatal(err)
		}
		if step := last.GetStep(); step != nil {
			if steps++; step.GetTimeS() != float64(50*steps) {
				t.Errorf("step %d is at %v s", steps, step.GetTimeS())
			}
		}
	}
	if steps != 6 || math.Abs(last.GetSummary().GetTotalDelayVehS()-2400) > 1e-6 {
		t.Errorf("%d steps, and then %v", steps, last)
	}
}
