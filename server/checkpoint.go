package server

import (
	"context"
	"fmt"
	"slices"

	"google.golang.org/grpc"
	"google.golang.org/protobuf/proto"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/faults"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

const checkpointVersion = 1

func (s loadingService) SaveRun(request *pb.SaveRunRequest, stream grpc.ServerStreamingServer[pb.SaveRunResponse]) error {
	return serve(stream.Context(), s.Server, stream.Send, func(j *job, send func(*pb.SaveRunResponse) error) error {
		data, err := j.save(request.GetRunId())
		if err != nil {
			return err
		}
		for part := range slices.Chunk(data, partBytes) {
			if err := send(&pb.SaveRunResponse{Data: part}); err != nil {
				return err
			}
		}
		return nil
	})
}

func (j *job) save(id string) ([]byte, error) {
	r, err := j.take(id, visiting)
	if err != nil {
		return nil, err
	}
	defer r.giveBack()
	l := r.loading
	inputs := l.bytes() - int64(l.reserved)
	if err := j.reserve("the checkpoint", float64(inputs+l.first.Routes.Bytes()+l.first.Network().Bytes())); err != nil {
		return nil, err
	}
	settings := l.settings.Proto()
	settings.Threads = 0 // the next server knows its own
	if !l.settings.MaxHorizonGiven {
		settings.MaxHorizonS = min(settings.GetMaxHorizonS(), l.settings.Time(j.server.limits.Steps))
	}
	return proto.MarshalOptions{Deterministic: true}.Marshal(&pb.Checkpoint{
		Version: checkpointVersion, Scenario: l.first.Source(settings), Changes: l.changes, TimeS: l.time(), StateHash: new(l.engine.Hash()),
	})
}

func (s loadingService) ResumeRun(ctx context.Context, request *pb.ResumeRunRequest) (*pb.ResumeRunResponse, error) {
	j := s.begin(ctx)
	defer j.end()
	checkpoint := &pb.Checkpoint{}
	if _, err := s.decode("checkpoint", request.GetCheckpoint(), checkpoint, j.reserve); err != nil {
		return nil, err
	}
	sc, err := j.readScript(checkpoint)
	if err != nil {
		return nil, err
	}
	if err := s.runs.checkRoom(j.tenant); err != nil {
		return nil, err
	}
	steps := int(min(sc.settings.Steps(checkpoint.GetTimeS()), 1<<53))
	l, err := j.replay(sc, steps, nil, unheard)
	if err != nil {
		return nil, err
	}
	if l.notices = l.scenario.Notices(l.settings); l.steps() != steps || l.engine.Hash() != checkpoint.GetStateHash() {
		l.notices = append(l.notices, "The resumed state differs from the one saved: the checkpoint was edited, or made by another version or kind of processor.")
	}
	r, err := j.hold(l)
	if err != nil {
		return nil, err
	}
	defer r.giveBack()
	return &pb.ResumeRunResponse{Run: r.describe()}, nil
}

func (j *job) readScript(checkpoint *pb.Checkpoint) (script, error) {
	switch version := checkpoint.GetVersion(); {
	case version > checkpointVersion:
		return script{}, faults.One("checkpoint.version", "is %d, but this server reads only up to %d; use a newer server", version, checkpointVersion)
	case version == 0 || checkpoint.StateHash == nil:
		return script{}, faults.One("checkpoint", "is incomplete: it must be all the parts that SaveRun sent, joined in order")
	}
	first, err := j.compile(checkpoint.GetScenario(), "checkpoint.scenario")
	if err != nil {
		return script{}, err
	}
	sc, c := script{first, first.Settings(j.server.threads), checkpoint.GetChanges()}, j.compiler()
	end, earliest := checkpoint.GetTimeS(), 0.0
	if !(end >= 0 && end <= sc.settings.MaxHorizon*(1+1e-9)) {
		c.Faults.Add("checkpoint.time_s", "must lie between 0 and the horizon of %g s, not at %g s", sc.settings.MaxHorizon, end)
	}
	for i, change := range sc.changes {
		if time := change.GetTimeS(); !(time >= earliest && time <= end) {
			c.Item("checkpoint.changes", i).Fault("time_s", "must lie between %g s and %g s, not at %g s", earliest, end, time)
		}
		earliest = change.GetTimeS()
	}
	return sc, c.Err()
}

// play advances to a step, applying each change at its time.
func (l *loading) play(j *job, changes []*pb.Change, steps int, hear listener) error {
	for i, change := range changes {
		at := l.settings.Steps(change.GetTimeS())
		if at > float64(steps) {
			break
		}
		if err := l.advance(j, int(at), hear); err != nil {
			return err
		}
		if err := j.charge("replaying the changes", cost{work: changeWork(l.scenario)}); err != nil {
			return err
		}
		if err := l.change(j, fmt.Sprintf("checkpoint.changes[%d]", i), change); err != nil {
			return err
		}
	}
	return l.advance(j, steps, hear)
}

// changeWork estimates what even an empty change takes.
func changeWork(s *scenario.Scenario) float64 {
	return float64(s.Bytes() + s.Network().Bytes())
}

// changeBytes estimates the memory of a change in a run's log and in its engine.
func changeBytes(change *pb.Change) int64 {
	demand := change.GetDemand().GetDemand()
	entries := len(demand.GetRoutes()) + len(demand.GetTrips())
	return int64(1024 + 128*entries + 2*proto.Size(demand) + 16*proto.Size(change.GetControls()))
}
