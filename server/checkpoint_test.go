package server

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/proto"

	"github.com/linkwave/linkwave/internal/testkit/fixture"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

// The sample is fixture.Bottleneck with closeAndDivert, saved at 110 s. Never make it anew.
const sampleCheckpoint = "testdata/version1.checkpoint"

func TestAVersion1CheckpointOpens(t *testing.T) {
	r := newRig(t, Limits{})
	run := must(r.ResumeRun(t.Context(), &pb.ResumeRunRequest{Checkpoint: must(os.ReadFile(sampleCheckpoint))})).GetRun()
	if run.GetTimeS() != 110 || run.GetState() != pb.RunState_RUN_STATE_PAUSED || run.GetName() != "Bottleneck" {
		t.Errorf("resumed as %v", run)
	}
	if share := run.GetSettings().MinorTurnShare; share == nil || *share != 0 {
		t.Errorf("it was saved under the strict junction model, and resumes with %v", run.GetSettings())
	}
	wantClosedAndDiverted(t, r.advance(t, run.GetId(), 0).summary())
}

func TestDamagedCheckpoints(t *testing.T) {
	r, sample := newRig(t, Limits{}), must(os.ReadFile(sampleCheckpoint))
	resume := func(edit func(*pb.Checkpoint)) (*pb.ResumeRunResponse, error) {
		checkpoint := &pb.Checkpoint{}
		if err := proto.Unmarshal(sample, checkpoint); err != nil {
			t.Fatal(err)
		}
		edit(checkpoint)
		return r.ResumeRun(t.Context(), &pb.ResumeRunRequest{Checkpoint: must(proto.Marshal(checkpoint))})
	}
	for field, edit := range map[string]func(*pb.Checkpoint){
		"checkpoint.version":                                     func(c *pb.Checkpoint) { c.Version = 3 },
		"checkpoint.time_s":                                      func(c *pb.Checkpoint) { c.TimeS = 1e6 },
		"checkpoint.changes[0].time_s":                           func(c *pb.Checkpoint) { c.Changes[0].TimeS = 200 },
		"checkpoint.changes[0].controls.exit_capacities[0].link": func(c *pb.Checkpoint) { c.Changes[0].Controls.ExitCapacities[0].Link = "z" },
	} {
		_, err := resume(edit)
		wantStatus(t, err, codes.InvalidArgument, field)
	}
	edited := must(resume(func(c *pb.Checkpoint) { c.Changes = nil }))
	if !strings.Contains(strings.Join(edited.GetRun().GetNotices(), ""), "differs") {
		t.Errorf("no notice in %v", edited)
	}
	for length := range sample {
		_, err := r.ResumeRun(t.Context(), &pb.ResumeRunRequest{Checkpoint: sample[:length]})
		wantStatus(t, err, codes.InvalidArgument, "checkpoint")
	}
}

// This sample is the same run, but at 20 s it was told that "bypass" has 0.25 veh/s
// in the first interval and 0.9 veh/s in the second, and at 60 s that it has none in
// the first. So 10 more vehicles leave. Never make it anew.
const secondSample = "testdata/version2.checkpoint"

func TestAVersion2CheckpointOpens(t *testing.T) {
	r := newRig(t, Limits{})
	run := must(r.ResumeRun(t.Context(), &pb.ResumeRunRequest{Checkpoint: must(os.ReadFile(secondSample))})).GetRun()
	summary := r.advance(t, run.GetId(), 0).summary()
	wantClose(t, "time", run.GetTimeS(), 110)
	wantClose(t, "arrived", summary.GetArrivedVeh(), 100)
	wantClose(t, "delay", summary.GetTotalDelayVehS(), 2400+55*20)
}

func TestEveryFlippedBitAndEveryCutIsRefused(t *testing.T) {
	r, sample := newRig(t, Limits{}), must(os.ReadFile(secondSample))
	for bit := range 8 * len(sample) {
		flipped := slices.Clone(sample)
		flipped[bit/8] ^= 1 << (bit % 8)
		_, err := r.ResumeRun(t.Context(), &pb.ResumeRunRequest{Checkpoint: flipped})
		wantStatus(t, err, codes.InvalidArgument, "checkpoint")
	}
	for length := range sample {
		_, err := r.ResumeRun(t.Context(), &pb.ResumeRunRequest{Checkpoint: sample[:length]})
		wantStatus(t, err, codes.InvalidArgument, "checkpoint")
	}
}

// seal appends the checksum as runs.proto describes it.
func seal(data []byte) []byte {
	sum := sha256.Sum256(data)
	return slices.Concat(data, must(proto.Marshal(&pb.Checkpoint{Checksum: sum[:]})))
}

func TestAMisshapenPastDemandIsRefused(t *testing.T) {
	r := newRig(t, Limits{})
	for _, edit := range []func(*pb.PastDemand){
		func(d *pb.PastDemand) { d.FirstInterval = 2 },
		func(d *pb.PastDemand) { d.Rates.RatesVps = d.Rates.RatesVps[1:] },
		func(d *pb.PastDemand) { d.Rates.RouteIndices = []uint32{0, 2} },
	} {
		checkpoint := &pb.Checkpoint{}
		if err := proto.Unmarshal(must(os.ReadFile(secondSample)), checkpoint); err != nil {
			t.Fatal(err)
		}
		edit(checkpoint.Changes[0].PastDemand)
		checkpoint.Checksum = nil
		_, err := r.ResumeRun(t.Context(), &pb.ResumeRunRequest{Checkpoint: seal(must(proto.Marshal(checkpoint)))})
		wantStatus(t, err, codes.InvalidArgument, "checkpoint.changes[0].past_demand")
	}
}

func TestSavingWarnsOfACheckpointThatThisServerCannotResume(t *testing.T) {
	for request, warnings := range map[int64]int{1000: 1, 100_000: 0} {
		r := newRig(t, Limits{RequestBytes: request})
		id := r.create(t, fixture.Bottleneck())
		for range 50 {
			must(r.UpdateRun(t.Context(), closeAndDivert(id)))
		}
		saved := must(readAll(r.SaveRun(t.Context(), &pb.SaveRunRequest{RunId: id})))[0]
		_, err := r.ResumeRun(t.Context(), &pb.ResumeRunRequest{Checkpoint: saved.GetData()})
		if len(saved.GetNotices()) != warnings || (err != nil) != (warnings > 0) {
			t.Errorf("with requests of %d bytes: notices %q, and resuming gives %v", request, saved.GetNotices(), err)
		}
	}
}

// randomUpdate replaces all demand on another grid, some routes' demand, or a signal.
func randomUpdate(random *rand.Rand, s *pb.Scenario, id string) *pb.UpdateRunRequest {
	request, other := &pb.UpdateRunRequest{RunId: id}, town(random.Uint64(), 4, len(s.Routes)).Demand
	switch random.IntN(8) {
	case 0, 1, 2:
		other.IntervalS = []float64{150, 200, 173.3}[random.IntN(3)]
		request.Demand = &pb.DemandUpdate{Demand: other}
	case 3, 4, 5:
		request.Demand = &pb.DemandUpdate{KeepOthers: true, Demand: &pb.Demand{Routes: other.Routes[random.IntN(20):][:3]}}
	case 6:
		request.Demand = &pb.DemandUpdate{}
	}
	if random.IntN(3) == 0 {
		signal := &pb.Signal{Link: s.Routes[random.IntN(5)].Links[0], CycleS: 60, Greens: []*pb.Green{{EndS: 10 + 40*random.Float64()}}}
		request.Controls = &pb.Controls{Signals: []*pb.Signal{signal}}
	}
	return request
}

func TestManyUpdatesResumeWithTheSameBits(t *testing.T) {
	r := newRig(t, Limits{})
	for seed := range uint64(12) {
		random, s := rand.New(rand.NewPCG(seed, 2)), town(seed, 4, 40)
		id := r.create(t, s)
		for time := 5.0; time < 500; time += float64(5 * random.IntN(12)) {
			r.advance(t, id, time)
			must(r.UpdateRun(t.Context(), randomUpdate(random, s, id)))
		}
		saved := r.save(t, id)
		resumed := must(r.ResumeRun(t.Context(), &pb.ResumeRunRequest{Checkpoint: saved})).GetRun().GetId()
		if !bytes.Equal(r.save(t, resumed), saved) {
			t.Errorf("seed %d: the resumed run saves another checkpoint", seed)
		}
		wantSameBits(t, fmt.Sprint("seed ", seed), r.advance(t, resumed, 0).results(), r.advance(t, id, 0).results())
	}
}

func TestAReplayDoesNotEndBeforeItsLastChange(t *testing.T) {
	r, s := newRig(t, Limits{}), fixture.Bottleneck()
	s.Settings.UntilEmpty, s.Settings.HorizonS = true, 50
	id := r.create(t, s)
	// The roads are empty from 100 s to 300 s, with only departures ahead to keep the run going.
	late := &pb.DemandUpdate{Demand: &pb.Demand{Routes: []*pb.RouteDemand{{Route: "bypass", RatesVps: []float64{0, 0, 0, 0.1}}}}}
	for _, until := range []float64{250, 260} {
		must(r.UpdateRun(t.Context(), &pb.UpdateRunRequest{RunId: id, Demand: late}))
		r.advance(t, id, until)
	}
	resumed := must(r.ResumeRun(t.Context(), &pb.ResumeRunRequest{Checkpoint: r.save(t, id)})).GetRun().GetId()
	wantClose(t, "arrived", r.advance(t, resumed, 0).summary().GetArrivedVeh(), 10)
}

func TestTenThousandUpdatesEachKeepOneInterval(t *testing.T) {
	const routes, intervals, updates, step = 50, 40, 10_000, 2.0
	r, s := newRig(t, Limits{MemoryBytes: 64 << 20}), fixture.Bottleneck()
	s.Routes, s.Demand = nil, &pb.Demand{IntervalS: updates * step / intervals}
	s.Settings = &pb.Settings{TimeStepS: step, HorizonS: updates*step + 200}
	for i := range routes {
		s.Routes = append(s.Routes, &pb.Route{Id: fmt.Sprint(i), Links: []string{"a", "b"}})
	}
	id, random, departed := r.create(t, s), rand.New(rand.NewPCG(1, 1)), 0.0
	before := r.server.Stats().StoredBytes
	for i := range updates {
		rates := make([]float64, routes*intervals)
		for cell := range rates {
			rates[cell] = 0.01 * random.Float64()
			if cell%intervals == i*intervals/updates {
				departed += step * rates[cell]
			}
		}
		demand := &pb.Demand{Packed: &pb.PackedRates{Intervals: intervals, RatesVps: scenario.PackFloats(rates)}}
		must(r.UpdateRun(t.Context(), &pb.UpdateRunRequest{RunId: id, Demand: &pb.DemandUpdate{Demand: demand}}))
		must(readAll(r.AdvanceRun(t.Context(), &pb.AdvanceRunRequest{RunId: id, UntilS: step * float64(i+1), Outputs: &pb.Outputs{}})))
	}
	if each := (r.server.Stats().StoredBytes - before) / updates; each > 2*8*routes {
		t.Errorf("an update holds %d bytes, where one interval has %d", each, 8*routes)
	}
	resumed := must(r.ResumeRun(t.Context(), &pb.ResumeRunRequest{Checkpoint: r.save(t, id)})).GetRun().GetId()
	got := r.advance(t, resumed, 0)
	wantClose(t, "arrived", got.summary().GetArrivedVeh(), departed)
	wantSameBits(t, "the resumed run", got.results(), r.advance(t, id, 0).results())
}
