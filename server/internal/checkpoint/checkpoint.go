// Package checkpoint saves a loading as its inputs, and resumes it by playing them again.
package checkpoint

import (
	"google.golang.org/protobuf/proto"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/admission"
	"github.com/linkwave/linkwave/server/internal/faults"
	"github.com/linkwave/linkwave/server/internal/inputs"
	"github.com/linkwave/linkwave/server/internal/loading"
)

const checkpointVersion = 1

// Save returns a loading's checkpoint.
func Save(j *admission.Job, l *loading.Loading) ([]byte, error) {
	inputs := l.Bytes() - int64(l.Reserved)
	if err := j.Reserve("the checkpoint", float64(inputs+l.First.Routes.Bytes()+l.First.Network().Bytes())); err != nil {
		return nil, err
	}
	settings := l.Settings.Proto()
	settings.Threads = 0 // the next server knows its own
	if !l.Settings.MaxHorizonGiven {
		settings.MaxHorizonS = min(settings.GetMaxHorizonS(), l.Settings.Time(j.Limits().Steps))
	}
	return proto.MarshalOptions{Deterministic: true}.Marshal(&pb.Checkpoint{
		Version: checkpointVersion, Scenario: l.First.Source(settings), Changes: l.Changes, TimeS: l.Time(), StateHash: new(l.Engine.Hash()),
	})
}

// Resume plays a checkpoint up to its time.
func Resume(j *admission.Job, data []byte) (*loading.Loading, error) {
	checkpoint := &pb.Checkpoint{}
	if err := j.Decode("checkpoint", data, checkpoint); err != nil {
		return nil, err
	}
	sc, err := readScript(j, checkpoint)
	if err != nil {
		return nil, err
	}
	steps := int(min(sc.Settings.Steps(checkpoint.GetTimeS()), 1<<53))
	l, err := loading.Replay(j, sc, steps, nil, loading.Unheard)
	if err != nil {
		return nil, err
	}
	l.Notices = l.Scenario.Notices(l.Settings)
	if l.Steps() != steps || l.Engine.Hash() != checkpoint.GetStateHash() {
		l.Notices = append(l.Notices, "The resumed state differs from the one saved: the checkpoint was edited, or made by another version or kind of processor.")
	}
	return l, nil
}

func readScript(j *admission.Job, checkpoint *pb.Checkpoint) (loading.Script, error) {
	switch version := checkpoint.GetVersion(); {
	case version > checkpointVersion:
		return loading.Script{}, faults.One("checkpoint.version", "is %d, but this server reads only up to %d; use a newer server", version, checkpointVersion)
	case version == 0 || checkpoint.StateHash == nil:
		return loading.Script{}, faults.One("checkpoint", "is incomplete: it must be all the parts that SaveRun sent, joined in order")
	}
	first, err := inputs.Compile(j, checkpoint.GetScenario(), "checkpoint.scenario")
	if err != nil {
		return loading.Script{}, err
	}
	sc, c := loading.Script{First: first, Settings: first.Settings(j.Threads()), Changes: checkpoint.GetChanges()}, inputs.Compiler(j)
	end, earliest := checkpoint.GetTimeS(), 0.0
	if !(end >= 0 && end <= sc.Settings.MaxHorizon*(1+1e-9)) {
		c.Faults.Add("checkpoint.time_s", "must lie between 0 and the horizon of %g s, not at %g s", sc.Settings.MaxHorizon, end)
	}
	for i, change := range sc.Changes {
		if time := change.GetTimeS(); !(time >= earliest && time <= end) {
			c.Item("checkpoint.changes", i).Fault("time_s", "must lie between %g s and %g s, not at %g s", earliest, end, time)
		}
		earliest = change.GetTimeS()
	}
	return sc, c.Err()
}
