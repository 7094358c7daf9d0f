//go:build unix

package main

import (
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

// handleHangUps frees a test of nohup: a child inherits a signal that is ignored, but not one that is handled.
func handleHangUps(t *testing.T) {
	handled := make(chan os.Signal, 1)
	signal.Notify(handled, syscall.SIGHUP)
	t.Cleanup(func() { signal.Stop(handled) })
}

func TestServeEndsCleanlyOnAHangUp(t *testing.T) {
	handleHangUps(t)
	p := startProcess(t)
	if err := p.Process.Signal(syscall.SIGHUP); err != nil {
		t.Fatal(err)
	}
	if err := p.Wait(); err != nil {
		t.Error(err)
	}
}

func TestAssignKeepsItsBestOnAHangUp(t *testing.T) {
	handleHangUps(t)
	output, stdout := filepath.Join(t.TempDir(), "out.binpb"), &strings.Builder{}
	p := exec.CommandContext(t.Context(), os.Args[0], "assign", rivalRoads(t), "--json", "--method", "msa", "--gap", "0", "--iterations", "100000", "-o", output)
	p.Env, p.Stdout = append(os.Environ(), asCommand+"=1"), stdout
	p.Stderr = &interrupter{act: func() { _ = p.Process.Signal(syscall.SIGHUP) }}
	if err := p.Run(); p.ProcessState.ExitCode() != exitInterrupted {
		t.Fatalf("it ended with %v", err)
	}
	checkStoredGap(t, stdout.String(), output)
}
