package server

import (
	"context"
	"errors"
	"time"

	"go.uber.org/zap"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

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
	// sendAhead is how many messages a job may be ahead of its reader.
	sendAhead = 16
)

var (
	errClosed = status.Error(codes.Unavailable, "the server is shutting down")
	errPanic  = status.Error(codes.Internal, "internal error; the server's log has the details")
)

// A job is the work for one request, with its slot, memory and stored items. One
// goroutine uses it at a time.
type job struct {
	server *Server
	ctx    context.Context
	cancel context.CancelCauseFunc
	tenant string

	memory  *lease
	request *lease  // of the request's message
	items   []*item // in use until the job ends
	work    float64 // estimated so far, ns
	output  float64 // estimated so far, bytes

	hasSlot, hadSlot bool
	slotSince        time.Time
	waited           time.Duration
	detach           func() bool
}

// begin starts a job, which the caller must end.
func (s *Server) begin(ctx context.Context) *job {
	j := &job{server: s, tenant: tenant.From(ctx), memory: s.budget.lease(), request: s.requestLease(ctx)}
	j.ctx, j.cancel = context.WithCancelCause(ctx)
	j.detach = context.AfterFunc(s.alive, func() { j.cancel(errClosed) })
	return j
}

// end gives back all that the job holds. It may be called again.
func (j *job) end() {
	j.rest()
	j.detach()
	j.cancel(nil)
	j.memory.set(0)
	j.server.store.release(j.items...)
	j.items = nil
}

// compute waits for a slot, unless the job has one.
func (j *job) compute() error {
	if j.server.alive.Err() != nil {
		return errClosed
	}
	if j.hasSlot {
		return nil
	}
	start := time.Now()
	if err := j.server.queue.enter(j.ctx, j.tenant, j.hadSlot); err != nil {
		return err
	}
	j.hasSlot, j.hadSlot, j.slotSince = true, true, time.Now()
	j.waited += j.slotSince.Sub(start)
	return nil
}

func (j *job) rest() {
	if j.hasSlot {
		j.hasSlot = false
		j.server.queue.leave(j.tenant)
	}
}

// wait lends the job's slot to others while it blocks.
func (j *job) wait(block func() error) error {
	hadSlot, start := j.hasSlot, time.Now()
	j.rest()
	err := block()
	if j.waited += time.Since(start); err != nil || !hadSlot {
		return err
	}
	return j.compute()
}

// yield lets other tenants have their turn. Long computations call it often.
func (j *job) yield() error {
	if j.ctx.Err() != nil {
		return contextError(j.ctx)
	}
	if j.hasSlot && time.Since(j.slotSince) > timeSlice && j.server.queue.contested(j.tenant) {
		return j.wait(func() error { return nil })
	}
	return nil
}

// stopwatch returns a function that gives the seconds since, without the job's waits.
func (j *job) stopwatch() func() float64 {
	start, waited := time.Now(), j.waited
	return func() float64 { return (time.Since(start) - (j.waited - waited)).Seconds() }
}

// reserve sets memory aside until the job ends. What names its use in errors.
func (j *job) reserve(what string, bytes float64) error {
	total := float64(j.memory.held()+j.request.held()) + bytes
	if err := j.server.budget.check(what, total); err != nil {
		return err
	}
	if total > smallJob {
		if err := j.compute(); err != nil {
			return err
		}
	}
	if j.memory.add(int64(bytes)) {
		return j.yield()
	}
	return j.wait(func() error { return j.memory.await(j.ctx, what, int64(bytes), j.request) })
}

// A cost is a forecast of what some part of a request takes.
type cost struct {
	bytes  float64 // of memory
	work   float64 // ns of one thread
	output float64 // bytes sent
}

// charge counts a cost against the limits of one request, and reserves its memory.
func (j *job) charge(what string, c cost) error {
	limits := &j.server.limits
	if j.work += c.work; !(j.work <= float64(limits.Work)) {
		return exhausted(flagWork, limits.Work, "%s takes the request to about %.3g s of processor time", what, j.work/1e9)
	}
	if j.output += c.output; !(j.output <= float64(limits.OutputBytes)) {
		return exhausted(flagOutput, formatBytes(limits.OutputBytes), "%s takes the answer to about %s", what, formatBytes(j.output))
	}
	return j.reserve(what, c.bytes)
}

// afford checks work, in nanoseconds of one thread, and waits for a slot to do it in.
func (j *job) afford(what string, work float64) error {
	if err := j.charge(what, cost{work: work}); err != nil {
		return err
	}
	return j.compute()
}

// serve runs a job beside the encoding and sending of its messages, which must not
// change once they are handed over. While the reader stalls, the job has no slot.
func serve[M any](ctx context.Context, s *Server, send func(*M) error, work func(j *job, send func(*M) error) error) error {
	j, messages := s.begin(ctx), make(chan *M, sendAhead)
	defer j.end()
	var failure, sendErr error
	go func() {
		defer close(messages)
		failure = j.protect(func() error { return work(j, func(m *M) error { return handOver(j, messages, m) }) })
		if j.rest(); failure != nil {
			j.end() // a stalled reader must not hold the memory of a failed job
		}
	}()
	for message := range messages {
		if sendErr != nil {
			continue
		}
		if sendErr = send(message); sendErr != nil {
			j.cancel(sendErr)
		}
	}
	if failure != nil {
		return failure
	}
	return sendErr
}

func handOver[M any](j *job, messages chan<- *M, message *M) error {
	select {
	case messages <- message:
		return j.yield()
	default:
	}
	start, timer := time.Now(), time.NewTimer(stall)
	defer timer.Stop()
	select {
	case messages <- message:
		j.waited += time.Since(start)
		return j.yield()
	case <-timer.C:
		j.waited += time.Since(start)
	}
	return j.wait(func() error {
		select {
		case messages <- message:
			return nil
		case <-j.ctx.Done():
			return contextError(j.ctx)
		case <-time.After(j.server.limits.Idle):
			return exhausted(flagIdle, j.server.limits.Idle, "the client has read nothing for too long")
		}
	})
}

// protect turns a panic into an error, since interceptors do not see this goroutine.
func (j *job) protect(work func() error) (err error) {
	defer func() {
		if problem := recover(); problem != nil {
			j.server.log.Error("panic", zap.Any("problem", problem), zap.Stack("stack"))
			err = errPanic
		}
	}()
	return j.explain(work())
}

// explain replaces a context's bare error with the reason why the job was stopped.
func (j *job) explain(err error) error {
	if j.ctx.Err() != nil && errors.Is(err, j.ctx.Err()) {
		return contextError(j.ctx)
	}
	return err
}

// contextError returns the status for a context that has ended.
func contextError(ctx context.Context) error {
	if cause, ok := status.FromError(context.Cause(ctx)); ok && cause != nil {
		return cause.Err()
	}
	return status.FromContextError(ctx.Err()).Err()
}
