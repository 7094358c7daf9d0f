package server

import (
	"flag"
	"io"
	"testing"
	"time"

	"google.golang.org/grpc/codes"

	"github.com/linkwave/linkwave/internal/testkit/fixture"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

func TestLimitFlags(t *testing.T) {
	var limits Limits
	flags := flag.NewFlagSet("serve", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	limits.AddFlags(flags)
	if err := flags.Parse([]string{"--max-memory", "1.5GiB", "--max-output=2 MB", "--max-runs", "3", "--max-idle", "90s"}); err != nil {
		t.Fatal(err)
	}
	if want := (Limits{MemoryBytes: 3 << 29, OutputBytes: 2e6, Runs: 3, Idle: 90 * time.Second}); limits != want {
		t.Errorf("got %+v", limits)
	}
	if stored := newRig(t, limits).server.Limits().StoredBytes; stored != 3<<28 {
		t.Errorf("the store's default of %d does not follow the memory", stored)
	}
	for _, bad := range []string{"--max-memory=0", "--max-memory=5 pints", "--max-memory=NaN", "--max-memory=1e30", "--max-runs=-1", "--max-work=5"} {
		if flags.Parse([]string{bad}) == nil {
			t.Errorf("%s was accepted", bad)
		}
	}
}

func TestEachLimitOnALoadNamesItsFlag(t *testing.T) {
	for flagName, limits := range map[string]Limits{
		"--max-memory": {MemoryBytes: 50_000, RequestBytes: 1 << 20}, "--max-request": {RequestBytes: 1000, MemoryBytes: 1 << 30},
		"--max-stored": {StoredBytes: 10_000}, "--max-output": {OutputBytes: 1 << 20}, "--max-work": {Work: time.Microsecond}, "--max-steps": {Steps: 2399},
	} {
		request := torrent()
		request.KeepRun = true
		output, err := readAll(newRig(t, limits).Load(t.Context(), request))
		wantStatus(t, err, codes.ResourceExhausted, flagName)
		if len(output) > 0 {
			t.Errorf("%s was applied only after %d messages", flagName, len(output))
		}
	}
}

func TestLimitsHoldPastTheHorizon(t *testing.T) {
	s := fixture.Bottleneck()
	s.Settings.UntilEmpty, s.Controls = true, &pb.Controls{ExitCapacities: []*pb.LinkCapacity{{Link: "a", EndS: 1e9}}}
	for flagName, limits := range map[string]Limits{"--max-steps": {Steps: 1000}, "--max-output": {OutputBytes: 10_000}, "--max-work": {Work: time.Millisecond}} {
		_, err := readAll(newRig(t, limits).Load(t.Context(), &pb.LoadRequest{Scenario: s}))
		wantStatus(t, err, codes.ResourceExhausted, flagName)
	}
}

func TestTenantsDoNotSeeEachOther(t *testing.T) {
	r := newRig(t, Limits{Runs: 1})
	owner, other, s := asTenant(t.Context(), "owner"), asTenant(t.Context(), "other"), fixture.Bottleneck()
	id := must(r.CreateRun(owner, &pb.CreateRunRequest{Scenario: s})).GetRun().GetId()
	network := must(r.PutNetwork(owner, &pb.PutNetworkRequest{Network: s.Network})).GetNetworkId()
	routes := must(r.PutRoutes(owner, &pb.PutRoutesRequest{NetworkId: network, Routes: s.Routes})).GetRouteSetId()
	errorOf := func(_ any, err error) error { return err }
	for _, err := range []error{
		errorOf(readAll(r.AdvanceRun(other, &pb.AdvanceRunRequest{RunId: id}))),
		errorOf(readAll(r.ReadRun(other, &pb.ReadRunRequest{RunId: id}))),
		errorOf(readAll(r.SaveRun(other, &pb.SaveRunRequest{RunId: id}))),
		errorOf(readAll(r.WatchRun(other, &pb.WatchRunRequest{RunId: id}))),
		errorOf(r.UpdateRun(other, &pb.UpdateRunRequest{RunId: id})),
		errorOf(r.ForkRun(other, &pb.ForkRunRequest{RunId: id})),
		errorOf(r.DeleteRun(other, &pb.DeleteRunRequest{RunId: id})),
		errorOf(r.PutRoutes(other, &pb.PutRoutesRequest{NetworkId: network})),
		errorOf(readAll(r.Load(other, &pb.LoadRequest{Scenario: &pb.Scenario{RouteSetId: routes}}))),
	} {
		wantStatus(t, err, codes.NotFound)
	}
	if runs := must(r.ListRuns(other, &pb.ListRunsRequest{})).GetRuns(); len(runs) != 0 {
		t.Errorf("another tenant sees %v", runs)
	}
	_, err := r.ForkRun(owner, &pb.ForkRunRequest{RunId: id})
	wantStatus(t, err, codes.ResourceExhausted, "--max-runs")
	must(r.CreateRun(other, &pb.CreateRunRequest{Scenario: s}))
}

func (r *rig) holdsNetwork(t *testing.T, id string) bool {
	_, err := readAll(r.Load(t.Context(), &pb.LoadRequest{Scenario: &pb.Scenario{NetworkId: id}}))
	return err == nil
}

func TestTheStoreDropsTheOldestButNothingInUse(t *testing.T) {
	r, ctx := newRig(t, Limits{StoredBytes: 400_000}), t.Context()
	put := func(seed uint64) string { // about 70 kB each
		return must(r.PutNetwork(ctx, &pb.PutNetworkRequest{Network: town(seed, 6, 0).Network})).GetNetworkId()
	}
	used, unused := put(0), put(1)
	paused := r.create(t, &pb.Scenario{NetworkId: used})
	finished := parts(must(readAll(r.Load(ctx, &pb.LoadRequest{Scenario: fixture.Bottleneck(), KeepRun: true})))).header().GetRunId()
	var last string
	for seed := range uint64(10) {
		last = put(2 + seed)
	}
	if stats := r.server.Stats(); stats.StoredBytes > 400_000 || !r.holdsNetwork(t, used) || r.holdsNetwork(t, unused) || !r.holdsNetwork(t, last) {
		t.Errorf("the wrong networks were kept: %+v", stats)
	}
	r.advance(t, paused, 0)
	_, err := readAll(r.ReadRun(ctx, &pb.ReadRunRequest{RunId: finished}))
	wantStatus(t, err, codes.NotFound)
}

func TestIdleItemsExpireButNothingInUse(t *testing.T) {
	r, ctx := newRig(t, Limits{Idle: 300 * time.Millisecond}), t.Context()
	used := must(r.PutNetwork(ctx, &pb.PutNetworkRequest{Network: town(1, 2, 0).Network})).GetNetworkId()
	succeed(t, must(r.Iterate(ctx)), &pb.IterateRequest{Scenario: &pb.Scenario{NetworkId: used}})
	must(r.PutNetwork(ctx, &pb.PutNetworkRequest{Network: town(2, 2, 0).Network}))
	r.create(t, fixture.Bottleneck())
	stalled := must(r.Load(ctx, torrent()))
	must(stalled.Recv())
	eventually(t, "only the stream and its network are left", func() bool { s := r.server.Stats(); return s.Runs == 1 && s.StoredItems == 1 })
	if !r.holdsNetwork(t, used) {
		t.Error("a network in use expired")
	}
	_, err := readAll(stalled, nil)
	wantStatus(t, err, codes.ResourceExhausted, "--max-idle")
}

func TestWaitingClientsHoldNoSlot(t *testing.T) {
	r := newRig(t, Limits{Running: 1})
	r.advance(t, r.create(t, fixture.Bottleneck()), 100)
	succeed(t, must(r.Iterate(t.Context())), &pb.IterateRequest{Scenario: fixture.Bottleneck(), Action: loadAll()})
	stalled := must(r.Load(t.Context(), torrent()))
	must(stalled.Recv())
	must(stalled.Recv())
	wantClose(t, "delay", r.load(t, fixture.Bottleneck(), nil).summary().GetTotalDelayVehS(), 2400)
	if steps := parts(must(readAll(stalled, nil))).steps(); len(steps) != 2400 {
		t.Errorf("the slow reader got %d steps", len(steps))
	}
}

func TestALongRunSharesItsSlotWithOtherTenantsOnly(t *testing.T) {
	r, endless := newRig(t, Limits{Running: 1, Queued: 1, Steps: 1e9, Work: 1e15, MemoryBytes: 1 << 40}), fixture.Bottleneck()
	endless.Settings = &pb.Settings{TimeStepS: 1, HorizonS: 1e9}
	request := &pb.LoadRequest{Scenario: endless, Outputs: &pb.Outputs{}}
	must(must(r.Load(t.Context(), request)).Recv())
	eventually(t, "the first computes", func() bool { return r.server.Stats().Running == 1 })
	must(must(r.Load(t.Context(), &pb.LoadRequest{Scenario: fixture.Bottleneck()})).Recv())
	eventually(t, "the second waits", func() bool { return r.server.Stats().Queued == 1 })
	if state := must(r.ListRuns(t.Context(), &pb.ListRunsRequest{})).GetRuns()[1].GetState(); state != pb.RunState_RUN_STATE_QUEUED {
		t.Errorf("the second is %v", state)
	}
	_, err := readAll(r.Load(t.Context(), &pb.LoadRequest{Scenario: fixture.Bottleneck()}))
	wantStatus(t, err, codes.ResourceExhausted, "--max-queued")
	output := parts(must(readAll(r.Load(asTenant(t.Context(), "other"), &pb.LoadRequest{Scenario: fixture.Bottleneck()}))))
	wantClose(t, "delay", output.summary().GetTotalDelayVehS(), 2400)
}
