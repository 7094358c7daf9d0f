package server

import (
	"cmp"
	"flag"
	"fmt"
	"math"
	"runtime"
	"strconv"
	"strings"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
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
}

// DefaultLimits returns the limits that suit this machine's processors and memory.
func DefaultLimits() Limits { return Limits{}.withDefaults() }

func (l Limits) withDefaults() Limits {
	if l.MemoryBytes == 0 {
		// The other half is for garbage that the collector has yet to free.
		l.MemoryBytes = machineMemory() / 2 / mebibyte * mebibyte
	}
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
	flagMemory   = "max-memory"
	flagRequest  = "max-request"
	flagStored   = "max-stored"
	flagHistory  = "max-history"
	flagOutput   = "max-output"
	flagWork     = "max-work"
	flagSteps    = "max-steps"
	flagRunning  = "max-running"
	flagQueued   = "max-queued"
	flagRuns     = "max-runs"
	flagWatchers = "max-watchers"
	flagIdle     = "max-idle"
)

// AddFlags defines a flag for each limit, under the name that errors give it.
// Parsing sets l's fields; those left at zero take their defaults.
func (l *Limits) AddFlags(flags *flag.FlagSet) {
	d := l.withDefaults()
	for _, row := range []struct {
		name  string
		value flag.Value
		help  string
	}{
		{flagMemory, size(&l.MemoryBytes, d.MemoryBytes), "memory for all requests, runs and stored items; the other sizes follow it"},
		{flagRequest, size(&l.RequestBytes, d.RequestBytes), "largest request message, after decompression"},
		{flagStored, size(&l.StoredBytes, d.StoredBytes), "memory for the networks, route sets and runs that are held between calls"},
		{flagHistory, size(&l.HistoryBytes, d.HistoryBytes), "memory for the steps that one run holds for its watchers"},
		{flagOutput, size(&l.OutputBytes, d.OutputBytes), "largest answer to one request, all parts together"},
		{flagWork, duration(&l.Work, d.Work), "most estimated processor time for one request"},
		{flagSteps, count(&l.Steps, d.Steps), "most time steps in one loading"},
		{flagRunning, count(&l.Running, d.Running), "most requests that compute at once"},
		{flagQueued, count(&l.Queued, d.Queued), "most requests of one tenant that wait to compute"},
		{flagRuns, count(&l.Runs, d.Runs), "most runs that one tenant holds, Iterate streams included"},
		{flagWatchers, count(&l.Watchers, d.Watchers), "most watchers of one tenant"},
		{flagIdle, duration(&l.Idle, d.Idle), "how long an unused network, route set or run is kept, and a stalled reader waited for"},
	} {
		flags.Var(row.value, row.name, row.help)
	}
}

// exhausted returns the error for a request past the limit that a flag sets.
func exhausted(flagName string, limit any, format string, args ...any) error {
	return status.Errorf(codes.ResourceExhausted, "%s; the limit is %v (linkwave serve --%s)",
		fmt.Sprintf(format, args...), limit, flagName)
}

// A limitFlag sets one positive limit, and shows its default until then.
type limitFlag[T int | int64 | time.Duration] struct {
	value    *T
	fallback T
	kind     string
	parse    func(string) (T, error)
	format   func(T) string
}

func size(value *int64, fallback int64) flag.Value {
	return &limitFlag[int64]{value, fallback, "size", parseBytes, formatBytes[int64]}
}

func count(value *int, fallback int) flag.Value {
	return &limitFlag[int]{value, fallback, "int", strconv.Atoi, strconv.Itoa}
}

func duration(value *time.Duration, fallback time.Duration) flag.Value {
	return &limitFlag[time.Duration]{value, fallback, "duration", time.ParseDuration, time.Duration.String}
}

// Type names the value in pflag's help.
func (f *limitFlag[T]) Type() string { return f.kind }

func (f *limitFlag[T]) String() string {
	if f.value == nil {
		return ""
	}
	return f.format(cmp.Or(*f.value, f.fallback))
}

func (f *limitFlag[T]) Set(text string) error {
	value, err := f.parse(text)
	if err != nil || value <= 0 {
		return fmt.Errorf("want a positive %s, such as %s", f.kind, f.format(f.fallback))
	}
	*f.value = value
	return nil
}

const mebibyte = 1 << 20

var byteUnits = map[string]float64{
	"": 1, "b": 1, "kb": 1e3, "mb": 1e6, "gb": 1e9, "tb": 1e12,
	"kib": 1 << 10, "mib": 1 << 20, "gib": 1 << 30, "tib": 1 << 40,
	"k": 1 << 10, "m": 1 << 20, "g": 1 << 30, "t": 1 << 40,
}

func parseBytes(text string) (int64, error) {
	text = strings.ToLower(text)
	digits := strings.TrimRight(text, "kmgtib")
	number, err := strconv.ParseFloat(strings.TrimSpace(digits), 64)
	if number *= byteUnits[text[len(digits):]]; err != nil || !(number >= 1 && number < 1<<60) {
		return 0, strconv.ErrSyntax
	}
	return int64(number), nil
}

func formatBytes[T int64 | float64](bytes T) string {
	number, units := float64(bytes), []string{"B", "KiB", "MiB", "GiB", "TiB"}
	for ; number >= 1024 && len(units) > 1; units = units[1:] {
		number /= 1024
	}
	return fmt.Sprintf("%.4g%s", math.Round(number*100)/100, units[0])
}
