package server

import (
	"testing"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"

	"github.com/linkwave/linkwave/internal/testkit/fixture"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// watch returns once the watcher has joined.
func (r *rig) watch(t *testing.T, request *pb.WatchRunRequest) grpc.ServerStreamingClient[pb.WatchRunResponse] {
	t.Helper()
	stream := must(r.WatchRun(t.Context(), request))
	if first := must(stream.Recv()); first.GetRun().GetId() != request.GetRunId() {
		t.Fatalf("the first event is %v", first)
	}
	return stream
}

func watchedSteps(events []*pb.WatchRunResponse) (steps []*pb.Step) {
	for _, event := range events {
		if step := event.GetStep(); step != nil {
			steps = append(steps, step)
		}
	}
	return steps
}

func TestWatchersGetTheirOwnSelections(t *testing.T) {
	r, s := newRig(t, Limits{}), town(6, 4, 30)
	queues := &pb.StepSelection{Links: []string{"n1,1", "e0,0"}, Fields: []pb.LinkField{pb.LinkField_LINK_FIELD_QUEUE}}
	counts, chosen := r.load(t, s, nil), r.load(t, s, &pb.Outputs{Steps: queues}).steps()
	id := r.create(t, s)
	early := r.watch(t, &pb.WatchRunRequest{RunId: id})
	r.advance(t, id, 400)
	late := r.watch(t, &pb.WatchRunRequest{RunId: id, Steps: queues, IntervalS: 350, FromStep: new(uint64(2))})
	latest := r.watch(t, &pb.WatchRunRequest{RunId: id})
	ahead := r.watch(t, &pb.WatchRunRequest{RunId: id, FromStep: new(uint64(15))})
	r.advance(t, id, 0)

	events := must(readAll(early, nil))
	wantSameBits(t, "from the start", watchedSteps(events), counts.steps())
	wantClose(t, "arrived", events[len(events)-1].GetEnd().GetSummary().GetArrivedVeh(), counts.summary().GetArrivedVeh())
	wantSameBits(t, "every sixth from step 2", watchedSteps(must(readAll(late, nil))), []*pb.Step{chosen[2], chosen[6], chosen[12], chosen[18], chosen[20]})
	wantSameBits(t, "from the latest", watchedSteps(must(readAll(latest, nil))), counts.steps()[6:])
	wantSameBits(t, "from a later step", watchedSteps(must(readAll(ahead, nil))), counts.steps()[15:])
}

func TestALateWatcherSeesAChangedRunFromTheStart(t *testing.T) {
	r, s := newRig(t, Limits{}), fixture.Bottleneck()
	s.Settings.HorizonS = 290
	id := r.create(t, s)
	want := r.advance(t, id, 60).steps()
	must(r.UpdateRun(t.Context(), closeAndDivert(id)))
	want = append(want, r.advance(t, id, 0).steps()[1:]...)
	watcher := r.watch(t, &pb.WatchRunRequest{RunId: id, Steps: everyField(), FromStep: new(uint64(0))})
	wantSameBits(t, "steps", watchedSteps(must(readAll(watcher, nil))), want)
}

// wantAccountedFor checks that each step of each loading was either sent or
// reported missed, in order, and returns how many were missed.
func wantAccountedFor(t *testing.T, events []*pb.WatchRunResponse, loadings, steps uint64) (missed uint64) {
	t.Helper()
	next := uint64(0) // counts through all loadings
	for _, event := range events {
		first := (event.GetLoading()-1)*steps + event.GetStep().GetNumber()
		last := first
		if gap := event.GetMissed(); gap != nil {
			first, last = first+gap.GetFirstStep()-gap.GetSkippedLoadings()*steps, first+gap.GetLastStep()
			missed += last - first + 1
		} else if event.GetStep() == nil {
			continue
		}
		if first != next || last < first {
			t.Fatalf("after %d steps came %.200s", next, event.String())
		}
		next = last + 1
	}
	if next != loadings*steps || events[len(events)-1].GetEnd().GetLoading() != loadings {
		t.Errorf("the watch ended after %d steps", next)
	}
	return missed
}

// The run ends while the watcher has read nothing, so it cannot have waited for it.
func TestAWatcherThatNeverReadsDoesNotHoldTheRunBack(t *testing.T) {
	const history = 100 << 10
	r := newRig(t, Limits{HistoryBytes: history, Running: 1})
	id := r.create(t, torrent().Scenario)
	watcher := r.watch(t, &pb.WatchRunRequest{RunId: id})
	must(watcher.Recv())
	if end := r.advance(t, id, 0).summary().GetTimeS(); end != 2400 {
		t.Fatalf("the run stopped at %v s", end)
	}
	run := must(r.server.runs.Find("", id))
	// Besides the run itself there is the history, and what is on its way to the watcher.
	stats := r.server.Stats()
	if held := run.Feed.Memory.Held(); held == 0 || held > history || stats.MemoryBytes-stats.StoredBytes > 2*history {
		t.Errorf("%d bytes of steps are held, and %+v", held, stats)
	}
	events := append([]*pb.WatchRunResponse{{Loading: 1, Event: &pb.WatchRunResponse_Step{Step: &pb.Step{}}}}, must(readAll(watcher, nil))...)
	if missed := wantAccountedFor(t, events, 1, 2401); missed < 2000 {
		t.Errorf("only %d steps were missed", missed)
	}
}

func TestWatchingAnIterateStream(t *testing.T) {
	for history, wantMissed := range map[int64]bool{64 << 20: false, 100 << 10: true} {
		r := newRig(t, Limits{HistoryBytes: history})
		stream := must(r.Iterate(t.Context()))
		_, done := succeed(t, stream, &pb.IterateRequest{Scenario: town(1, 12, 20)})
		watcher := r.watch(t, &pb.WatchRunRequest{RunId: done.GetRunId()})
		for range 8 {
			succeed(t, stream, &pb.IterateRequest{Action: &pb.IterateRequest_Load{Load: &pb.Outputs{}}})
		}
		if err := stream.CloseSend(); err != nil {
			t.Fatal(err)
		}
		if missed := wantAccountedFor(t, must(readAll(watcher, nil)), 8, 21); missed > 0 != wantMissed {
			t.Errorf("%d steps were missed with a history of %d bytes", missed, history)
		}
	}
}

func TestDeletingARunEndsItsCallAndItsWatchers(t *testing.T) {
	r := newRig(t, Limits{})
	load := must(r.Load(t.Context(), torrent()))
	id := must(load.Recv()).GetHeader().GetRunId()
	_, err := readAll(r.WatchRun(t.Context(), &pb.WatchRunRequest{RunId: id, Steps: &pb.StepSelection{Links: []string{"z"}}}))
	wantStatus(t, err, codes.InvalidArgument, "steps.links[0]")
	watcher := r.watch(t, &pb.WatchRunRequest{RunId: id})
	must(r.DeleteRun(t.Context(), &pb.DeleteRunRequest{RunId: id}))
	_, err = readAll(watcher, nil)
	wantStatus(t, err, codes.Aborted, "deleted")
	eventually(t, "the stalled call's memory is free", func() bool { return r.server.Stats().MemoryBytes == 0 })
	_, err = readAll(load, nil)
	wantStatus(t, err, codes.Aborted, "deleted")
}
