package server

import (
	"context"
	"slices"
	"strings"
	"sync"
	"testing"

	"google.golang.org/grpc/codes"

	"github.com/linkwave/linkwave/internal/testkit/fixture"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

func (r *rig) create(t testing.TB, s *pb.Scenario) string {
	return must(r.CreateRun(t.Context(), &pb.CreateRunRequest{Scenario: s})).GetRun().GetId()
}

func (r *rig) advance(t testing.TB, id string, until float64) parts {
	outputs := &pb.Outputs{Steps: everyField(), RouteTimes: pb.RouteTimesForm_ROUTE_TIMES_FORM_BY_ID}
	return outputsOf(must(readAll(r.AdvanceRun(t.Context(), &pb.AdvanceRunRequest{RunId: id, UntilS: until, Outputs: outputs}))))
}

func (r *rig) save(t testing.TB, id string) (checkpoint []byte) {
	for _, part := range must(readAll(r.SaveRun(t.Context(), &pb.SaveRunRequest{RunId: id}))) {
		checkpoint = append(checkpoint, part.GetData()...)
	}
	return checkpoint
}

// closeAndDivert changes fixture.Bottleneck at 60 s: the exit of a closes from
// 100 s to 120 s, and 10 vehicles take the bypass in the second interval.
func closeAndDivert(id string) *pb.UpdateRunRequest {
	return &pb.UpdateRunRequest{
		RunId:    id,
		Demand:   &pb.DemandUpdate{KeepOthers: true, Demand: &pb.Demand{Routes: []*pb.RouteDemand{{Route: "bypass", RatesVps: []float64{0, 0.1}}}}},
		Controls: &pb.Controls{ExitCapacities: []*pb.LinkCapacity{{Link: "a", StartS: 100, EndS: 120}}},
	}
}

// wantClosedAndDiverted checks the end of that run: the last 55 of the 80 lose 20 s more.
func wantClosedAndDiverted(t *testing.T, summary *pb.Summary) {
	t.Helper()
	wantClose(t, "arrived", summary.GetArrivedVeh(), 90)
	wantClose(t, "delay", summary.GetTotalDelayVehS(), 2400+55*20)
}

func TestAnUpdateChangesOnlyTheFuture(t *testing.T) {
	r := newRig(t, Limits{})
	id := r.create(t, fixture.Bottleneck())
	if paused := r.advance(t, id, 59).summary(); paused.GetTimeS() != 60 || paused.GetStopReason() != pb.StopReason_STOP_REASON_PAUSED {
		t.Fatalf("paused at %v", paused)
	}
	bad := closeAndDivert(id)
	bad.Demand.KeepOthers, bad.Controls.FixedBottlenecks = false, []*pb.FixedBottleneck{{Link: "a", EndS: 1}}
	_, err := r.UpdateRun(t.Context(), bad)
	wantStatus(t, err, codes.InvalidArgument, "controls.fixed_bottlenecks")
	_, err = readAll(r.AdvanceRun(t.Context(), &pb.AdvanceRunRequest{RunId: id, UntilS: 10}))
	wantStatus(t, err, codes.InvalidArgument, "until_s")

	must(r.UpdateRun(t.Context(), closeAndDivert(id)))
	wantClosedAndDiverted(t, r.advance(t, id, 0).summary())
	_, err = r.UpdateRun(t.Context(), closeAndDivert(id))
	wantStatus(t, err, codes.FailedPrecondition, "finished")
}

func TestPausingChangesNoBit(t *testing.T) {
	r, s := newRig(t, Limits{}), town(5, 8, 400)
	id := r.create(t, s)
	whole := r.advance(t, r.create(t, s), 0)
	var steps []*pb.Step
	var last parts
	for _, until := range []float64{5, 60, 333, 333, 901, 1e9} {
		last = r.advance(t, id, until)
		steps = append(steps, last.steps()[1:]...)
	}
	wantSameBits(t, "steps", steps, whole.steps()[1:])
	wantSameBits(t, "route times", last.routes(), r.load(t, s, nil).routes())
}

func TestForkAndResumeAreBitExact(t *testing.T) {
	for seed := range uint64(4) {
		r, other, s := newRig(t, Limits{}), newRig(t, Limits{}), town(seed, 8, 400)
		busy := s.Routes[0].Links[0]
		s.Controls = &pb.Controls{MovingBottlenecks: []*pb.MovingBottleneck{{Link: busy, Route: "r0", StartS: 290, SpeedMps: 3, PassingRateVps: 0.05}}}
		s.InitialState = &pb.InitialState{Links: []*pb.InitialLink{{
			Link: busy, Segments: []*pb.Segment{{ToM: 80, DensityVpm: 0.2}}, Routes: []*pb.RouteShare{{Route: "r0", Share: 1}},
		}}}
		if seed%2 == 1 {
			s.Settings = nil
		}
		id := r.create(t, s)
		r.advance(t, id, 125)
		must(r.UpdateRun(t.Context(), &pb.UpdateRunRequest{
			RunId: id, Demand: &pb.DemandUpdate{Demand: town(seed+100, 8, 400).Demand},
			Controls: &pb.Controls{Signals: []*pb.Signal{{Link: busy, CycleS: 47, Greens: []*pb.Green{{EndS: 21}}}}},
		}))
		r.advance(t, id, 305)

		twin := must(r.ForkRun(t.Context(), &pb.ForkRunRequest{RunId: id})).GetRun().GetId()
		diverging := must(r.ForkRun(t.Context(), &pb.ForkRunRequest{RunId: id})).GetRun().GetId()
		must(r.UpdateRun(t.Context(), &pb.UpdateRunRequest{RunId: diverging, Demand: &pb.DemandUpdate{}}))
		resumed := must(other.ResumeRun(t.Context(), &pb.ResumeRunRequest{Checkpoint: r.save(t, id)})).GetRun()
		if resumed.GetTimeS() != 305 || strings.Contains(strings.Join(resumed.GetNotices(), ""), "differs") {
			t.Errorf("resumed as %v", resumed)
		}

		cutShort, want := r.advance(t, diverging, 0), r.advance(t, id, 0)
		if cutShort.summary().GetDepartedVeh() >= want.summary().GetDepartedVeh() {
			t.Error("a fork's update had no effect")
		}
		must(r.DeleteRun(t.Context(), &pb.DeleteRunRequest{RunId: id}))
		wantSameBits(t, "the fork", r.advance(t, twin, 0).results(), want.results())
		wantSameBits(t, "the resumed run", other.advance(t, resumed.GetId(), 0).results(), want.results())
	}
}

func TestCancellingAnAdvancePausesTheRun(t *testing.T) {
	r, s := newRig(t, Limits{}), torrent().Scenario
	id := r.create(t, s)
	ctx, cancel := context.WithCancel(t.Context())
	stalled := must(r.AdvanceRun(ctx, &pb.AdvanceRunRequest{RunId: id}))
	must(stalled.Recv())
	var calls sync.WaitGroup
	var advanceErr, forkErr error
	calls.Go(func() { _, advanceErr = readAll(r.AdvanceRun(t.Context(), &pb.AdvanceRunRequest{RunId: id})) })
	calls.Go(func() { _, forkErr = r.ForkRun(t.Context(), &pb.ForkRunRequest{RunId: id}) })
	calls.Wait()
	wantStatus(t, advanceErr, codes.Aborted)
	wantStatus(t, forkErr, codes.FailedPrecondition)
	cancel()
	rest := r.advance(t, id, 0)
	if from := rest.steps()[0].GetTimeS(); from == 0 || from == 2400 {
		t.Errorf("paused at %v s", from)
	}
	wantSameBits(t, "route times", rest.routes(), r.load(t, s, nil).routes())
}

func TestAKeptRunCanBeReadListedAndDeleted(t *testing.T) {
	r, ctx := newRig(t, Limits{}), t.Context()
	r.load(t, fixture.Bottleneck(), nil)
	kept := parts(must(readAll(r.Load(ctx, &pb.LoadRequest{Scenario: fixture.Bottleneck(), KeepRun: true}))))
	id, paused := kept.header().GetRunId(), r.create(t, town(1, 2, 2))
	runs := must(r.ListRuns(ctx, &pb.ListRunsRequest{})).GetRuns()
	if !slices.EqualFunc(runs, []string{id, paused}, func(run *pb.RunInfo, id string) bool { return run.GetId() == id }) ||
		runs[0].GetState() != pb.RunState_RUN_STATE_FINISHED || runs[0].GetTimeS() != 300 || runs[1].GetState() != pb.RunState_RUN_STATE_PAUSED {
		t.Errorf("runs %v", runs)
	}
	read := outputsOf(must(readAll(r.ReadRun(ctx, &pb.ReadRunRequest{RunId: id}))))
	wantSameBits(t, "route times", read.routes(), kept.routes())
	wantSameBits(t, "the final state", read.steps(), kept.steps()[6:])
	for _, id := range []string{id, paused} {
		must(r.DeleteRun(ctx, &pb.DeleteRunRequest{RunId: id}))
		_, err := readAll(r.ReadRun(ctx, &pb.ReadRunRequest{RunId: id}))
		wantStatus(t, err, codes.NotFound, id)
	}
	if stats := r.server.Stats(); stats.MemoryBytes != 0 {
		t.Errorf("%+v", stats)
	}
}
