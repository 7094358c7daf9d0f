package main

import (
	"math"
	"os"
	"syscall"
)

// Under `ulimit -v`, glibc would reserve 64 MiB of the scarce address space for
// each new thread, until Go's heap could not grow. It reads the variable that
// prevents this only at a program's start, so the program starts again.
func init() {
	const variable = "MALLOC_ARENA_MAX"
	var limit syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_AS, &limit) != nil || limit.Cur == math.MaxUint64 || os.Getenv(variable) != "" {
		return
	}
	if program, err := os.Executable(); err == nil && os.Setenv(variable, "1") == nil {
		_ = syscall.Exec(program, os.Args, os.Environ()) // Going on is the next best thing.
	}
}
