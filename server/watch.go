package server

import (
	"context"
	"errors"
	"io"
	"math"
	"sync"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/linkwave/linkwave/internal/tenant"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

// quickReplay is the most work, in ns, to spend on the latest step of a moving
// run for a watcher that did not ask for earlier ones.
const quickReplay = 1e9

// A watcher is one WatchRun call's place in a feed.
type watcher struct {
	server  *Server
	feed    *feed
	request *pb.WatchRunRequest
	stream  grpc.ServerStreamingServer[pb.WatchRunResponse]
	memory  *lease

	chapter   *chapter
	selection *selection
	stride    uint64
	first     uint64 // the step that it starts from
	next      uint64 // the first step that it has neither sent, missed nor skipped
	done      bool   // with its chapter
}

func (s loadingService) WatchRun(request *pb.WatchRunRequest, stream grpc.ServerStreamingServer[pb.WatchRunResponse]) error {
	caller := tenant.From(stream.Context())
	r, err := s.runs.find(caller, request.GetRunId())
	if err != nil {
		return err
	}
	if err := s.audience.enter(caller); err != nil {
		return err
	}
	defer s.audience.leave(caller)
	w := &watcher{server: s.Server, feed: r.feed, request: request, stream: stream, memory: s.budget.lastingLease(), selection: &selection{}}
	defer w.memory.set(0)
	if request.GetSteps() == nil {
		request.Steps = defaultSteps()
	}
	defer w.feed.leave(request.GetSteps())
	info, past, err := w.join()
	if err == nil {
		err = w.reserve()
	}
	if err == nil {
		err = stream.Send(&pb.WatchRunResponse{Loading: info.GetLoading(), Event: &pb.WatchRunResponse_Run{Run: info}})
	}
	if err == nil && past.first != nil {
		err = w.catchUp(past)
	}
	for err == nil {
		err = w.plan()()
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

// A backlog is the part of a loading from before a watcher joined, which the feed lacks.
type backlog struct {
	script
	steps int    // of the engine
	last  uint64 // report
}

func (w *watcher) join() (info *pb.RunInfo, past backlog, err error) {
	f, c := w.feed, &scenario.Compiler{}
	f.mu.Lock()
	defer f.mu.Unlock()
	f.enter(w.request.GetSteps())
	info = proto.CloneOf(f.info)
	if c.Message("").NotNegative("interval_s", w.request.GetIntervalS()); f.current == nil {
		return info, past, c.Err()
	}
	if err := w.open(c, f.current); err != nil {
		return nil, past, err
	}
	defer func() { w.first = w.next }()
	if w.next = w.request.GetFromStep(); w.chapter.steps == 0 {
		return info, past, nil
	}
	latest := w.chapter.steps - 1
	if w.request.FromStep == nil {
		w.next = latest
	}
	switch held := f.from(w.chapter.number, w.next); {
	case w.next > latest || held != nil && held.step.GetNumber() == w.next && f.holdsAll(w):
	case w.request.FromStep == nil && info.GetState() == pb.RunState_RUN_STATE_RUNNING && f.work > quickReplay:
		w.next++
	default:
		set := f.script.settings
		past = backlog{f.script, int(min(set.Steps(info.GetTimeS()), float64(latest)*set.Steps(set.Report))), latest}
	}
	return info, past, nil
}

// holdsAll reports whether every step from the watcher's next on has its columns.
func (f *feed) holdsAll(w *watcher) bool {
	for step := w.next; step < w.chapter.steps; step++ {
		if held := f.from(w.chapter.number, step); held == nil || held.step.GetNumber() != step || !held.has(w.selection.columns) {
			return false
		}
	}
	return true
}

// open moves the watcher to the start of a chapter. The caller holds the feed's lock.
func (w *watcher) open(c *scenario.Compiler, next *chapter) error {
	if w.chapter == nil || w.chapter.network != next.network {
		w.selection = newSelection(c.Message("steps"), next.network, w.request.GetSteps())
	}
	w.chapter, w.first, w.next, w.done = next, 0, 0, false
	w.stride = uint64(min(max(math.Round(w.request.GetIntervalS()/next.report), 1), 1<<53))
	return c.Err()
}

// reserve covers the selection and the messages on their way.
func (w *watcher) reserve() error {
	w.memory.set(0)
	bytes, limit := int64(w.selection.cost(2).bytes)+64<<10, w.server.limits.MemoryBytes
	if !w.memory.addWithin(bytes, limit/8*7) {
		return exhausted(flagMemory, formatBytes(limit), "a watcher needs about %s of memory, and too little is free", formatBytes(bytes))
	}
	return nil
}

// catchUp replays the loading for the steps that nobody was watching. Where the
// limits do not allow that, the watcher misses them.
func (w *watcher) catchUp(past backlog) error {
	next := w.next
	err := serve(w.stream.Context(), w.server, w.sendStep, func(j *job, send func(*pb.Step) error) error {
		defer context.AfterFunc(w.server.serving, func() { j.cancel(errClosed) })()
		if err := j.charge("the earlier steps", w.selection.cost(int((past.last-next)/w.stride)+1)); err != nil {
			return err
		}
		_, err := j.replay(past.script, past.steps, nil, func(l *loading, report bool) error {
			if number := l.report(); report && number >= next && (number == w.first || number%w.stride == 0 || l.stop != 0) {
				next = number + 1
				return w.selection.send(now{l}, send)
			}
			return nil
		})
		return err
	})
	if w.next = next; status.Code(err) == codes.ResourceExhausted {
		return nil
	}
	return err
}

func (w *watcher) sendStep(step *pb.Step) error {
	return w.stream.Send(&pb.WatchRunResponse{Loading: w.chapter.number, Event: &pb.WatchRunResponse_Step{Step: step}})
}

// plan decides what to do next, and returns that to be done without the feed's lock.
// It returns io.EOF at the run's end.
func (w *watcher) plan() func() error {
	f := w.feed
	f.mu.Lock()
	defer f.mu.Unlock()
	if w.chapter != nil && !w.done {
		if action := w.planWithinChapter(); action != nil {
			return action
		}
	}
	if f.current != w.chapter {
		return w.planNextChapter()
	}
	changed, closed, reason := f.changed.next(), f.closed, f.reason
	return func() error {
		if closed && reason == nil {
			return io.EOF
		} else if closed {
			return reason
		}
		select {
		case <-changed:
			return nil
		case <-w.server.serving.Done():
			return errClosed
		case <-w.stream.Context().Done():
			return contextError(w.stream.Context())
		}
	}
}

// due returns the first step from some step on that the watcher wants: its
// first, every multiple of its stride, and a loading's last.
func (w *watcher) due(from uint64) uint64 {
	c := w.chapter
	if from >= c.steps || from == w.first {
		return from
	}
	step := (from + w.stride - 1) / w.stride * w.stride
	if c.ended {
		step = min(step, c.steps-1)
	}
	return step
}

func (w *watcher) planWithinChapter() func() error {
	c := w.chapter
	step := w.due(w.next)
	if step >= c.steps {
		if !c.ended {
			return nil
		}
		w.done = true
		end := &pb.WatchRunResponse_End{End: &pb.LoadingEnd{Loading: c.number, Summary: c.summary}}
		return func() error { return w.stream.Send(&pb.WatchRunResponse{Loading: c.number, Event: end}) }
	}
	held := w.feed.from(c.number, step)
	for held != nil && held.chapter == c && !held.has(w.selection.columns) {
		held = w.feed.from(c.number, held.step.GetNumber()+1)
	}
	if w.next = c.steps; held != nil && held.chapter == c {
		w.next = held.step.GetNumber()
	}
	if w.next > step {
		return w.miss(&pb.Missed{Loading: c.number, FirstStep: step, LastStep: w.next - 1})
	}
	w.next++
	return func() error { return w.selection.send(held, w.sendStep) }
}

func (w *watcher) planNextChapter() func() error {
	var last uint64
	if w.chapter != nil {
		last = w.chapter.number
	}
	next, old := w.feed.current, w.selection
	if held := w.feed.from(last+1, 0); held != nil {
		next = held.chapter
	}
	err := w.open(&scenario.Compiler{}, next)
	return func() error {
		if err == nil && w.selection != old {
			err = w.reserve()
		}
		if err != nil || next.number == last+1 {
			return err
		}
		return w.miss(&pb.Missed{Loading: next.number - 1, LastStep: max(next.stepsBefore, 1) - 1, SkippedLoadings: next.number - last - 2})()
	}
}

func (w *watcher) miss(missed *pb.Missed) func() error {
	return func() error {
		return w.stream.Send(&pb.WatchRunResponse{Loading: missed.GetLoading(), Event: &pb.WatchRunResponse_Missed{Missed: missed}})
	}
}

// An audience counts each tenant's watchers.
type audience struct {
	limit int

	mu      sync.Mutex
	tenants map[string]int
}

func (a *audience) enter(tenant string) error {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.tenants[tenant] >= a.limit {
		return exhausted(flagWatchers, a.limit, "the caller has too many watchers")
	}
	a.tenants[tenant]++
	return nil
}

func (a *audience) leave(tenant string) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.tenants[tenant]--; a.tenants[tenant] == 0 {
		delete(a.tenants, tenant)
	}
}

func (a *audience) count() (watchers int) {
	a.mu.Lock()
	defer a.mu.Unlock()
	for _, own := range a.tenants {
		watchers += own
	}
	return watchers
}
