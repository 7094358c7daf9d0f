package main

import (
	"bufio"
	"context"
	"io"
	"strings"
	"testing"

	"github.com/linkwave/linkwave/internal/testkit/fixture"
)

// startServe runs `linkwave serve` for the rest of the test, and returns its address.
func startServe(t *testing.T, flags ...string) string {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	output, input := io.Pipe()
	var log strings.Builder
	ended := make(chan int, 1)
	go func() {
		ended <- execute(ctx, append([]string{"serve", "--listen", "127.0.0.1:0"}, flags...), input, &log)
		input.Close()
	}()
	t.Cleanup(func() {
		cancel()
		if status := <-ended; status != 0 {
			t.Errorf("serve ended with status %d: %s", status, &log)
		}
	})
	line, err := bufio.NewReader(output).ReadString('\n')
	if err != nil {
		t.Fatal(err)
	}
	return strings.TrimPrefix(strings.TrimSpace(line), "listening on ")
}

func TestRunReachesAServerWithMutualTLSAndTokens(t *testing.T) {
	authority := fixture.NewAuthority(t)
	serverCert, serverKey := authority.Issue(t, "server")
	clientCert, clientKey := authority.Issue(t, "client")
	t.Setenv("LINKWAVE_TOKENS", "from-environment, another")
	t.Setenv("LINKWAVE_TOKEN", "")
	tokenFile := fixture.File(t, "token", "from-file\n")
	address := startServe(t, "--tls-cert", serverCert, "--tls-key", serverKey, "--client-ca", authority.File, "--tokens-file", tokenFile)
	run := []string{
		"run", scenarioFile(t, fixture.Bottleneck()), "--server", address, "--ca", authority.File, "--client-cert", clientCert, "--client-key", clientKey,
	}

	_, stderr, _ := linkwave(t, run...)
	checkContains(t, stderr, "needs a token", "LINKWAVE_TOKEN")
	checkContains(t, succeed(t, append(run, "--token-file", tokenFile)...), "80 vehicles")
	t.Setenv("LINKWAVE_TOKEN", "another")
	checkContains(t, succeed(t, run...), "80 vehicles")
}

func TestTheEnvironmentSetsWhatFlagsLeave(t *testing.T) {
	path := scenarioFile(t, fixture.Bottleneck())
	t.Setenv("LINKWAVE_MAX_STEPS", "10")
	t.Setenv("LINKWAVE_SERVER", startServe(t))
	_, stderr, _ := linkwave(t, "run", path)
	checkContains(t, stderr, "--max-steps")
	checkContains(t, succeed(t, "run", path, "--server", startServe(t, "--max-steps", "1000")), "80 vehicles")

	t.Setenv("LINKWAVE_MAX_STEPS", "many")
	_, stderr, _ = linkwave(t, "serve")
	checkContains(t, stderr, "LINKWAVE_MAX_STEPS")
}
