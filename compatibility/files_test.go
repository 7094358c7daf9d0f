//go:build compatibility

package compatibility

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protopath"
	"google.golang.org/protobuf/reflect/protorange"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/linkwave/linkwave/client"
	"github.com/linkwave/linkwave/internal/files/scenariofile"
	"github.com/linkwave/linkwave/internal/testkit/fixture"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// readWhole opens a file with today's reader, and checks that it lost nothing.
func readWhole[M proto.Message](t *testing.T, path string, message M) M {
	t.Helper()
	if _, err := scenariofile.Read(path, message); err != nil {
		t.Fatal(err)
	}
	data, plain := must(os.ReadFile(path)), message.ProtoReflect().New().Interface()
	decode := proto.Unmarshal
	if json.Valid(data) {
		decode = protojson.Unmarshal
	}
	if err := decode(data, plain); err != nil || !proto.Equal(plain, message) {
		t.Errorf("%s opens as something else than it holds: %v", path, err)
	}
	_ = protorange.Range(plain.ProtoReflect(), func(values protopath.Values) error {
		if inner, ok := values.Index(-1).Value.Interface().(protoreflect.Message); ok && len(inner.GetUnknown()) > 0 {
			t.Errorf("%s has fields that are no longer known, in %v", path, values.Path)
		}
		return nil
	})
	return message
}

func TestScenariosAndResultsOfTheReleaseOpen(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	for _, extension := range []string{".json", ".binpb"} {
		in := func(name string) string { return filepath.Join(folder, name+extension) }
		release.run(t, "demo", "--size", "4", "--iterations", "1", "--save", in("city"), "--report", filepath.Join(folder, "city.html"))
		release.run(t, "assign", in("city"), "--iterations", "2", "-o", in("assigned"))
		for _, name := range []string{"city", "assigned"} {
			readWhole(t, in(name), &pb.Scenario{})
			release.run(t, "run", in(name), "--fields", "all", "--gap", "-o", in("then"))
			today.run(t, "run", in(name), "-o", in("now"))
			// Departures are a sum of the inputs, whatever the model does with them.
			then, now := readWhole(t, in("then"), &pb.Result{}), readWhole(t, in("now"), &pb.Result{})
			if a, b := then.GetSummary().GetDepartedVeh(), now.GetSummary().GetDepartedVeh(); !(math.Abs(a/b-1) < 1e-9) || len(then.GetLinks()) != len(now.GetLinks()) {
				t.Errorf("%s had %v departures on %d links, and now has %v on %d", in(name), a, len(then.GetLinks()), b, len(now.GetLinks()))
			}
		}
	}
}

func connect(t *testing.T, p program) pb.LoadingServiceClient {
	c := must(client.Connect(p.serve(t), client.Config{Attempts: 1}))
	t.Cleanup(func() { c.Close() })
	return pb.NewLoadingServiceClient(c.Conn())
}

func advance(t *testing.T, c pb.LoadingServiceClient, id string, until float64) (summary *pb.Summary) {
	for stream := must(c.AdvanceRun(t.Context(), &pb.AdvanceRunRequest{RunId: id, UntilS: until})); summary == nil; {
		summary = must(stream.Recv()).GetOutput().GetSummary()
	}
	return summary
}

// Of the 80 on "narrow", delayed by 2400 s in all, a closure holds the last 55 for 20 s more.
// "bypass" gains 0.25 veh/s from 20 s to 60 s, and 0.1 veh/s from 100 s to 200 s.
func TestACheckpointOfTheReleaseResumesWithItsUpdates(t *testing.T) {
	t.Parallel()
	then, now, ctx := connect(t, release), connect(t, today), t.Context()
	id := must(then.CreateRun(ctx, &pb.CreateRunRequest{Scenario: fixture.Bottleneck()})).GetRun().GetId()
	bypass := func(rates ...float64) *pb.DemandUpdate {
		return &pb.DemandUpdate{KeepOthers: true, Demand: &pb.Demand{Routes: []*pb.RouteDemand{{Route: "bypass", RatesVps: rates}}}}
	}
	advance(t, then, id, 20)
	must(then.UpdateRun(ctx, &pb.UpdateRunRequest{RunId: id, Demand: bypass(0.25, 0.9)}))
	advance(t, then, id, 60)
	closure := &pb.Controls{ExitCapacities: []*pb.LinkCapacity{{Link: "a", StartS: 100, EndS: 120}}}
	must(then.UpdateRun(ctx, &pb.UpdateRunRequest{RunId: id, Demand: bypass(0, 0.1), Controls: closure}))
	advance(t, then, id, 110)
	checkpoint := must(must(then.SaveRun(ctx, &pb.SaveRunRequest{RunId: id})).Recv()).GetData()

	resumed, err := now.ResumeRun(ctx, &pb.ResumeRunRequest{Checkpoint: checkpoint})
	if err != nil {
		t.Fatal(err)
	}
	run := resumed.GetRun()
	if run.GetTimeS() != 110 || run.GetSettings().GetMinorTurnShare() != 0 {
		t.Errorf("resumed as %v", run)
	}
	summary := advance(t, now, run.GetId(), 0)
	if math.Abs(summary.GetArrivedVeh()-100) > 1e-6 || math.Abs(summary.GetTotalDelayVehS()-(2400+55*20)) > 1e-6 {
		t.Errorf("it ends with %v (%s)", summary, strings.Join(run.GetNotices(), " "))
	}
}
