package server

import (
	"flag"
	"time"

	"github.com/linkwave/linkwave/internal/limits"
)

// Limits bound what callers may ask of a server. A request past one fails with
// RESOURCE_EXHAUSTED. Zero fields take their defaults, and those of the sizes
// follow MemoryBytes.
type Limits struct {
	MemoryBytes  int64         // of all requests, runs and stored items together
	RequestBytes int64         // of one request message, after decompression
	StoredBytes  int64         // of the networks, route sets and runs that are held between calls
	HistoryBytes int64         // of the steps that one run holds for its watchers
	OutputBytes  int64         // of the answer to one request
	Work         time.Duration // estimated processor time of one request
	Steps        int           // time steps of one loading
	Running      int           // requests that compute at once
	Queued       int           // requests of one tenant that wait to compute
	Runs         int           // runs that one tenant holds
	Watchers     int           // watchers of one tenant
	Idle         time.Duration // how long an unused stored item or run is kept
	TenantBytes  int64         // the part of MemoryBytes that one tenant may hold, where callers have credentials
}

// DefaultLimits returns the limits that suit this machine's processors and memory.
func DefaultLimits() Limits { return Limits(limits.Limits{}.WithDefaults()) }

// AddFlags defines the flags of `linkwave serve` that set l's fields.
//
// Deprecated: The flags belong to the command. Set the fields of Limits.
func (l *Limits) AddFlags(flags *flag.FlagSet) { (*limits.Limits)(l).AddFlags(flags) }
