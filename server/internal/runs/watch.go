package runs

import (
	"context"
	"errors"
	"io"
	"math"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/linkwave/linkwave/internal/limits"
	"github.com/linkwave/linkwave/internal/tenant"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/admission"
	"github.com/linkwave/linkwave/server/internal/linkstate"
	"github.com/linkwave/linkwave/server/internal/loading"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

// quickReplay is the most work, in ns, to spend on the latest step of a moving
// run for a watcher that did not ask for earlier ones.
const quickReplay = 1e9

// A watcher is one WatchRun call's place in a feed.
type watcher struct {
	gate    *admission.Gate
	feed    *feed
	request *pb.WatchRunRequest
	stream  grpc.ServerStreamingServer[pb.WatchRunResponse]
	memory  *admission.Lease

	loading   *loadingStatus
	selection *linkstate.Selection
	stride    uint64
	first     uint64 // the step that it starts from
	next      uint64 // the first step that it has neither sent, missed nor skipped
	done      bool   // with its loading
}

// Watch serves one WatchRun call.
func (g *Registry) Watch(request *pb.WatchRunRequest, stream grpc.ServerStreamingServer[pb.WatchRunResponse]) error {
	caller := tenant.From(stream.Context())
	r, err := g.Find(caller, request.GetRunId())
	if err != nil {
		return err
	}
	if err := g.audience.enter(caller); err != nil {
		return err
	}
	defer g.audience.leave(caller)
	w := &watcher{gate: g.gate, feed: r.Feed, request: request, stream: stream, memory: g.gate.NewLease(caller), selection: &linkstate.Selection{}}
	defer w.memory.Set(0)
	if request.GetSteps() == nil {
		request.Steps = linkstate.DefaultSteps()
	}
	defer w.feed.leave(request.GetSteps())
	info, past, err := w.join()
	if err == nil {
		err = w.reserve()
	}
	if err == nil {
		err = stream.Send(&pb.WatchRunResponse{Loading: info.GetLoading(), Event: &pb.WatchRunResponse_Run{Run: info}})
	}
	if err == nil && past.First != nil {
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
	loading.Script
	steps int    // of the engine
	last  uint64 // report
}

func (w *watcher) join() (info *pb.RunInfo, past backlog, err error) {
	f, c := w.feed, &scenario.Compiler{}
	f.mu.Lock()
	defer f.mu.Unlock()
	f.enter(w.request.GetSteps())
	info = proto.CloneOf(f.info)
	c.Message("").NotNegative("interval_s", w.request.GetIntervalS())
	if f.current == nil {
		return info, past, c.Err()
	}
	if err := w.open(c, f.current); err != nil {
		return nil, past, err
	}
	defer func() { w.first = w.next }()
	w.next = w.request.GetFromStep()
	if w.loading.steps == 0 {
		return info, past, nil
	}
	latest := w.loading.steps - 1
	if w.request.FromStep == nil {
		w.next = latest
	}
	switch held := f.from(w.loading.number, w.next); {
	case w.next > latest || held != nil && held.step.GetNumber() == w.next && f.holdsAll(w):
	case w.request.FromStep == nil && info.GetState() == pb.RunState_RUN_STATE_RUNNING && f.work > quickReplay:
		w.next++
	default:
		set := f.script.Settings
		past = backlog{f.script, int(min(set.Steps(info.GetTimeS()), float64(latest)*set.Steps(set.Report))), latest}
	}
	return info, past, nil
}

// holdsAll reports whether every step from the watcher's next on has its columns.
func (f *feed) holdsAll(w *watcher) bool {
	for step := w.next; step < w.loading.steps; step++ {
		if held := f.from(w.loading.number, step); held == nil || held.step.GetNumber() != step || !held.has(w.selection.Columns) {
			return false
		}
	}
	return true
}

// open moves the watcher to the start of a loading. The caller holds the feed's lock.
func (w *watcher) open(c *scenario.Compiler, next *loadingStatus) error {
	if w.loading == nil || w.loading.network != next.network {
		w.selection = linkstate.NewSelection(c.Message("steps"), next.network, w.request.GetSteps())
	}
	w.loading, w.first, w.next, w.done = next, 0, 0, false
	w.stride = uint64(min(max(math.Round(w.request.GetIntervalS()/next.report), 1), 1<<53))
	return c.Err()
}

// reserve covers the selection and the messages on their way.
func (w *watcher) reserve() error {
	w.memory.Set(0)
	bytes, limit := int64(w.selection.Cost(2).Bytes)+64<<10, w.gate.Limits.MemoryBytes
	if !w.memory.AddSpare(bytes) {
		return limits.Exceeded(limits.FlagMemory, limits.FormatBytes(limit), "a watcher needs about %s of memory, and too little is free", limits.FormatBytes(bytes))
	}
	return nil
}

// catchUp replays the loading for the steps that nobody was watching. Where the
// limits do not allow that, the watcher misses them.
func (w *watcher) catchUp(past backlog) error {
	next := w.next
	err := admission.Serve(w.stream.Context(), w.gate, w.sendStep, func(j *admission.Job, send func(*pb.Step) error) error {
		defer context.AfterFunc(w.gate.Serving(), func() { j.Cancel(admission.ErrClosed) })()
		if err := j.Charge("the earlier steps", w.selection.Cost(int((past.last-next)/w.stride)+1)); err != nil {
			return err
		}
		_, err := loading.Replay(j, past.Script, past.steps, nil, func(l *loading.Loading, report bool) error {
			if number := l.Report(); report && number >= next && (number == w.first || number%w.stride == 0 || l.Stop != 0) {
				next = number + 1
				return w.selection.Send(linkstate.Now{Loading: l}, send)
			}
			return nil
		})
		return err
	})
	w.next = next
	if status.Code(err) == codes.ResourceExhausted {
		return nil
	}
	return err
}

func (w *watcher) sendStep(step *pb.Step) error {
	return w.stream.Send(&pb.WatchRunResponse{Loading: w.loading.number, Event: &pb.WatchRunResponse_Step{Step: step}})
}

// plan decides what to do next, and returns that to be done without the feed's lock.
// It returns io.EOF at the run's end.
func (w *watcher) plan() func() error {
	f := w.feed
	f.mu.Lock()
	defer f.mu.Unlock()
	if w.loading != nil && !w.done {
		if action := w.planWithinChapter(); action != nil {
			return action
		}
	}
	if f.current != w.loading {
		return w.planNextChapter()
	}
	changed, closed, reason := f.changed.Next(), f.closed, f.reason
	return func() error {
		if closed && reason == nil {
			return io.EOF
		} else if closed {
			return reason
		}
		select {
		case <-changed:
			return nil
		case <-w.gate.Serving().Done():
			return admission.ErrClosed
		case <-w.stream.Context().Done():
			return admission.ContextError(w.stream.Context())
		}
	}
}

// due returns the first step from some step on that the watcher wants: its
// first, every multiple of its stride, and a loading's last.
func (w *watcher) due(from uint64) uint64 {
	c := w.loading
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
	c := w.loading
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
	for held != nil && held.loading == c && !held.has(w.selection.Columns) {
		held = w.feed.from(c.number, held.step.GetNumber()+1)
	}
	w.next = c.steps
	if held != nil && held.loading == c {
		w.next = held.step.GetNumber()
	}
	if w.next > step {
		return w.miss(&pb.Missed{Loading: c.number, FirstStep: step, LastStep: w.next - 1})
	}
	w.next++
	return func() error { return w.selection.Send(held, w.sendStep) }
}

func (w *watcher) planNextChapter() func() error {
	var last uint64
	if w.loading != nil {
		last = w.loading.number
	}
	next, old := w.feed.current, w.selection
	if held := w.feed.from(last+1, 0); held != nil {
		next = held.loading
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
