// Package limits names the limits of a server, and gives their defaults, flags and errors.
package limits

import (
	"cmp"
	"fmt"
	"runtime"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

// Limits is server.Limits, which explains each field.
type Limits struct {
	MemoryBytes  int64
	RequestBytes int64
	StoredBytes  int64
	HistoryBytes int64
	OutputBytes  int64
	Work         time.Duration
	Steps        int
	Running      int
	Queued       int
	Runs         int
	Watchers     int
	Idle         time.Duration
	TenantBytes  int64
}

// WithDefaults fills in the zero fields.
func (l Limits) WithDefaults() Limits {
	if l.MemoryBytes == 0 {
		// The other half is for garbage that the collector has yet to free.
		l.MemoryBytes = machineMemory() / 2 / mebibyte * mebibyte
	}
	l.TenantBytes = cmp.Or(l.TenantBytes, l.MemoryBytes/4*3)
	l.RequestBytes = cmp.Or(l.RequestBytes, min(l.MemoryBytes/8, 1536*mebibyte))
	l.StoredBytes = cmp.Or(l.StoredBytes, l.MemoryBytes/2)
	l.HistoryBytes = cmp.Or(l.HistoryBytes, min(l.MemoryBytes/16, 64*mebibyte))
	l.OutputBytes = cmp.Or(l.OutputBytes, 64<<30)
	l.Work = cmp.Or(l.Work, time.Hour)
	l.Steps = cmp.Or(l.Steps, 10_000_000)
	l.Running = cmp.Or(l.Running, max(runtime.GOMAXPROCS(0), 2))
	l.Queued = cmp.Or(l.Queued, 1024)
	l.Runs = cmp.Or(l.Runs, 256)
	l.Watchers = cmp.Or(l.Watchers, 256)
	l.Idle = cmp.Or(l.Idle, time.Hour)
	return l
}

// The flags of `linkwave serve`, which errors name.
const (
	FlagMemory   = "max-memory"
	FlagTenant   = "max-tenant-memory"
	FlagRequest  = "max-request"
	FlagStored   = "max-stored"
	flagHistory  = "max-history"
	FlagOutput   = "max-output"
	FlagWork     = "max-work"
	FlagSteps    = "max-steps"
	flagRunning  = "max-running"
	FlagQueued   = "max-queued"
	FlagRuns     = "max-runs"
	FlagWatchers = "max-watchers"
	FlagIdle     = "max-idle"
)

// Exceeded returns the error for a request past the limit that a flag sets.
func Exceeded(flagName string, limit any, format string, args ...any) error {
	return status.Errorf(codes.ResourceExhausted, "%s; the limit is %v (linkwave serve --%s)",
		fmt.Sprintf(format, args...), limit, flagName)
}
