package admission

import (
	"context"
	"errors"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/linkwave/linkwave/internal/limits"
	"github.com/linkwave/linkwave/internal/tenant"
)

const (
	// smallJob is the memory up to which a request is checked without a slot, so
	// that a busy server still refuses it at once.
	smallJob = 4 * mebibyte
	// timeSlice is how long a job keeps its slot from a tenant that has fewer.
	timeSlice = 250 * time.Millisecond
	// stall is how long a job keeps its slot while its reader takes nothing.
	stall = 20 * time.Millisecond
	// SendAhead is how many messages a job may be ahead of its reader.
	SendAhead = 16
)

// The errors of a job that did not end by its own doing.
var (
	ErrClosed = status.Error(codes.Unavailable, "the server is shutting down")
	ErrPanic  = status.Error(codes.Internal, "internal error; the server's log has the details")
)

// A Job is the work for one request, with its slot, memory and stored items. One
// goroutine uses it at a time.
type Job struct {
	gate   *Gate
	ctx    context.Context
	Cancel context.CancelCauseFunc
	Tenant string

	memory  *Lease
	request *Lease  // of the request's message
	items   []*Item // in use until the job ends
	work    float64 // estimated so far, ns
	output  float64 // estimated so far, bytes

	hasSlot, hadSlot bool
	slotSince        time.Time
	waited           time.Duration
	detach           func() bool
}

// Begin starts a job, which the caller must end.
func (g *Gate) Begin(ctx context.Context) *Job {
	caller := tenant.From(ctx)
	j := &Job{gate: g, Tenant: caller, memory: g.budget.lease(caller), request: g.requestLease(ctx)}
	j.ctx, j.Cancel = context.WithCancelCause(ctx)
	j.detach = context.AfterFunc(g.alive, func() { j.Cancel(ErrClosed) })
	return j
}

// End gives back all that the job holds. It may be called again.
func (j *Job) End() {
	j.rest()
	j.detach()
	j.Cancel(nil)
	j.memory.Set(0)
	j.gate.Store.Release(j.items...)
	j.items = nil
}

// Context ends when the job's caller has gone or the server closes.
func (j *Job) Context() context.Context { return j.ctx }

// Limits returns the server's limits.
func (j *Job) Limits() *limits.Limits { return &j.gate.Limits }

// Threads returns the most threads that the job may use.
func (j *Job) Threads() int { return j.gate.threads }

// CountLoading adds a finished loading to the server's totals.
func (j *Job) CountLoading() { j.gate.loadings.Add(1) }

// Compute waits for a slot, unless the job has one.
func (j *Job) Compute() error {
	if j.gate.alive.Err() != nil {
		return ErrClosed
	}
	if j.hasSlot {
		return nil
	}
	start := time.Now()
	if err := j.gate.queue.enter(j.ctx, j.Tenant, j.hadSlot); err != nil {
		return err
	}
	j.hasSlot, j.hadSlot, j.slotSince = true, true, time.Now()
	j.waited += j.slotSince.Sub(start)
	return nil
}

func (j *Job) rest() {
	if j.hasSlot {
		j.hasSlot = false
		j.gate.queue.leave(j.Tenant)
	}
}

// wait lends the job's slot to others while it blocks.
func (j *Job) wait(block func() error) error {
	hadSlot, start := j.hasSlot, time.Now()
	j.rest()
	err := block()
	j.waited += time.Since(start)
	if err != nil || !hadSlot {
		return err
	}
	return j.Compute()
}

// Yield lets other tenants have their turn. Long computations call it often.
func (j *Job) Yield() error {
	if j.ctx.Err() != nil {
		return ContextError(j.ctx)
	}
	if j.hasSlot && time.Since(j.slotSince) > timeSlice && j.gate.queue.contested(j.Tenant) {
		return j.wait(func() error { return nil })
	}
	return nil
}

// Stopwatch returns a function that gives the seconds since, without the job's waits.
func (j *Job) Stopwatch() func() float64 {
	start, waited := time.Now(), j.waited
	return func() float64 { return (time.Since(start) - (j.waited - waited)).Seconds() }
}

// Reserve sets memory aside until the job ends. What names its use in errors.
func (j *Job) Reserve(what string, bytes float64) error {
	total := float64(j.memory.Held()+j.request.Held()) + bytes
	if err := j.memory.check(what, total); err != nil {
		return err
	}
	if total > smallJob {
		if err := j.Compute(); err != nil {
			return err
		}
	}
	if j.memory.add(int64(bytes)) {
		return j.Yield()
	}
	return j.wait(func() error { return j.memory.await(j.ctx, what, int64(bytes), j.request) })
}

// Held returns the memory that the job has reserved, its request's included.
func (j *Job) Held() int64 { return j.memory.Held() + j.request.Held() }

// Release gives back memory that the job has reserved and no longer uses.
func (j *Job) Release(bytes float64) { j.memory.Set(j.memory.Held() - int64(bytes)) }

// Scope returns a function that gives back all that is reserved from now until
// its call. It suits one pass of a loop, such as one loading of a solver's.
func (j *Job) Scope() (release func()) {
	before := j.memory.Held()
	return func() { j.memory.Set(min(before, j.memory.Held())) }
}

// Keep replaces what was reserved for decoding and compiling with what is still
// needed. The caller must have let go of the request's large parts.
func (j *Job) Keep(bytes int64) {
	j.memory.Set(bytes)
	j.request.Set(0)
}

// A Cost is a forecast of what some part of a request takes.
type Cost struct {
	Bytes  float64 // of memory
	Work   float64 // ns of one thread
	Output float64 // bytes sent
}

// Charge counts a cost against the limits of one request, and reserves its memory.
func (j *Job) Charge(what string, c Cost) error {
	bounds := j.Limits()
	j.work += c.Work
	// A search that has used up its work must still be able to send its best.
	if c.Work != 0 && !(j.work <= float64(bounds.Work)) {
		return limits.Exceeded(limits.FlagWork, bounds.Work, "%s takes the request to about %.3g s of processor time", what, j.work/1e9)
	}
	j.output += c.Output
	if !(j.output <= float64(bounds.OutputBytes)) {
		return limits.Exceeded(limits.FlagOutput, limits.FormatBytes(bounds.OutputBytes), "%s takes the answer to about %s", what, limits.FormatBytes(j.output))
	}
	return j.Reserve(what, c.Bytes)
}

// Afford checks work, in nanoseconds of one thread, and waits for a slot to do it in.
func (j *Job) Afford(what string, work float64) error {
	if err := j.Charge(what, Cost{Work: work}); err != nil {
		return err
	}
	return j.Compute()
}

// Explain replaces a context's bare error with the reason why the job was stopped.
func (j *Job) Explain(err error) error {
	if j.ctx.Err() != nil && errors.Is(err, j.ctx.Err()) {
		return ContextError(j.ctx)
	}
	return err
}

// ContextError returns the status for a context that has ended.
func ContextError(ctx context.Context) error {
	if cause, ok := status.FromError(context.Cause(ctx)); ok && cause != nil {
		return cause.Err()
	}
	return status.FromContextError(ctx.Err()).Err()
}
