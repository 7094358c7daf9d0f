package limits

import (
	"cmp"
	"flag"
	"fmt"
	"strconv"
	"time"
)

// AddFlags defines a flag for each limit, under the name that errors give it.
// Parsing sets l's fields; those left at zero take their defaults.
func (l *Limits) AddFlags(flags *flag.FlagSet) {
	d := l.WithDefaults()
	for _, row := range []struct {
		name  string
		value flag.Value
		help  string
	}{
		{FlagMemory, size(&l.MemoryBytes, d.MemoryBytes), "memory for all requests, runs and stored items; the other sizes follow it"},
		{FlagTenant, size(&l.TenantBytes, d.TenantBytes), "the part of that memory that one of several tokens or certificates may hold"},
		{FlagRequest, size(&l.RequestBytes, d.RequestBytes), "largest request message, after decompression"},
		{FlagStored, size(&l.StoredBytes, d.StoredBytes), "memory for the networks, route sets and runs that are held between calls"},
		{flagHistory, size(&l.HistoryBytes, d.HistoryBytes), "memory for the steps that one run holds for its watchers"},
		{FlagOutput, size(&l.OutputBytes, d.OutputBytes), "largest answer to one request, all parts together"},
		{FlagWork, duration(&l.Work, d.Work), "most estimated processor time for one request"},
		{FlagSteps, count(&l.Steps, d.Steps), "most time steps in one loading"},
		{flagRunning, count(&l.Running, d.Running), "most requests that compute at once"},
		{FlagQueued, count(&l.Queued, d.Queued), "most requests of one tenant that wait to compute"},
		{FlagRuns, count(&l.Runs, d.Runs), "most runs that one tenant holds, Iterate streams included"},
		{FlagWatchers, count(&l.Watchers, d.Watchers), "most watchers of one tenant"},
		{FlagIdle, duration(&l.Idle, d.Idle), "how long an unused network, route set or run is kept, and a stalled reader waited for"},
	} {
		flags.Var(row.value, row.name, row.help)
	}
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
	return &limitFlag[int64]{value, fallback, "size", parseBytes, FormatBytes[int64]}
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
