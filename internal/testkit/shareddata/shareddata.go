// Package shareddata finds the reference cases and public networks that tests
// read. Their terms keep them outside the project, in a folder beside it.
package shareddata

import (
	"os"
	"path/filepath"
	"runtime"
	"testing"
)

// Path returns a path inside the shared folder. Without that folder the test is skipped.
func Path(t testing.TB, parts ...string) string {
	t.Helper()
	_, here, _, _ := runtime.Caller(0)
	folder := filepath.Join(filepath.Dir(here), "..", "..", "..", "..", "shared")
	if _, err := os.Stat(folder); err != nil {
		t.Skip("the folder ../shared is not here")
	}
	path := filepath.Join(folder, filepath.Join(parts...))
	if _, err := os.Stat(path); err != nil {
		t.Fatal(err)
	}
	return path
}

// Missing skips a test that lacks a program, or fails it when CI=true.
func Missing(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("CI") == "true" {
		t.Fatalf("%s is needed in CI", what)
	}
	t.Skipf("%s is not here", what)
}
