// Package checkpoint saves a loading as its inputs, and resumes it by playing them again.
package checkpoint

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"fmt"

	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"

	"github.com/linkwave/linkwave/internal/limits"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/admission"
	"github.com/linkwave/linkwave/server/internal/faults"
	"github.com/linkwave/linkwave/server/internal/inputs"
	"github.com/linkwave/linkwave/server/internal/loading"
)

// version is that of the format that Save writes.
const version = 2

// Field numbers of pb.Checkpoint.
const (
	changesField  = 3
	checksumField = 6
)

// Save returns a loading's checkpoint.
func Save(j *admission.Job, l *loading.Loading) ([]byte, error) {
	memory := l.Bytes() - int64(l.Reserved) + l.Scenario.Bytes() + l.First.Routes.Bytes() + l.First.Network().Bytes()
	if err := j.Reserve("the checkpoint", float64(memory)); err != nil {
		return nil, err
	}
	settings := l.Settings.Proto()
	settings.Threads = 0 // the next server knows its own
	if !l.Settings.MaxHorizonGiven {
		settings.MaxHorizonS = min(settings.GetMaxHorizonS(), l.Settings.Time(j.Limits().Steps))
	}
	rest := &pb.Checkpoint{Version: version, Scenario: l.First.Source(settings), TimeS: l.Time(), StateHash: new(l.Engine.Hash())}
	changes, size := l.Log.Encoded(), proto.Size(rest)+sealBytes
	for _, change := range changes {
		size += protowire.SizeTag(changesField) + protowire.SizeBytes(len(change))
	}
	data, err := proto.MarshalOptions{Deterministic: true}.MarshalAppend(make([]byte, 0, size), rest)
	if err != nil {
		return nil, err
	}
	for _, change := range changes {
		data = protowire.AppendBytes(protowire.AppendTag(data, changesField, protowire.BytesType), change)
	}
	return append(data, sealOf(data)...), nil
}

// Notices returns the warnings that go with a saved checkpoint.
func Notices(j *admission.Job, data []byte) []string {
	request := int64(proto.Size(&pb.ResumeRunRequest{Checkpoint: data}))
	if most := j.Limits().RequestBytes; request > most {
		return []string{fmt.Sprintf("The checkpoint has %s, and this server takes requests of up to %s. Resuming it needs a server with a higher --%s.",
			limits.FormatBytes(request), limits.FormatBytes(most), limits.FlagRequest)}
	}
	return nil
}

const sealBytes = 2 + sha256.Size

// sealOf returns the checksum field that follows some bytes.
func sealOf(data []byte) []byte {
	sum := sha256.Sum256(data)
	return protowire.AppendBytes(protowire.AppendTag(nil, checksumField, protowire.BytesType), sum[:])
}

func sealed(data []byte) bool {
	end := len(data) - sealBytes
	return end >= 0 && bytes.Equal(data[end:], sealOf(data[:end]))
}

// Resume plays a checkpoint up to its time.
func Resume(j *admission.Job, data []byte) (*loading.Loading, error) {
	checkpoint, err := read(j, data)
	if err != nil {
		return nil, err
	}
	sc, err := readScript(j, checkpoint)
	if err != nil {
		return nil, err
	}
	steps := int(min(sc.Settings.Steps(checkpoint.GetTimeS()), 1<<53))
	l, err := loading.Restore(j, sc, checkpoint.GetChanges(), steps)
	if err != nil {
		return nil, err
	}
	l.Notices = l.Scenario.Notices(l.Settings)
	if l.Steps() != steps || l.Engine.Hash() != checkpoint.GetStateHash() {
		l.Notices = append(l.Notices, "The resumed state differs from the one saved, if only in its last digits: "+
			"the checkpoint was made by another version or kind of processor, or was edited.")
	}
	return l, nil
}

// read decodes a checkpoint of any version into today's.
func read(j *admission.Job, data []byte) (*pb.Checkpoint, error) {
	checkpoint := &pb.Checkpoint{}
	if err := j.Decode("checkpoint", data, checkpoint); err != nil {
		return nil, err
	}
	switch given := checkpoint.GetVersion(); {
	case given > version:
		return nil, faults.One("checkpoint.version", "is %d, but this server reads only up to %d; use a newer server, unless the file is damaged", given, version)
	case given == 0 || checkpoint.StateHash == nil:
		return nil, faults.One("checkpoint", "is incomplete: it must be all the parts that SaveRun sent, joined in order")
	case (given > 1 || checkpoint.Checksum != nil) && !sealed(data):
		return nil, faults.One("checkpoint", "does not match its checksum: it is damaged, edited or cut short")
	case given == 1 && checkpoint.GetScenario() != nil:
		// Version 1 knew only the strict junction model.
		s := checkpoint.GetScenario()
		s.Settings = cmp.Or(s.GetSettings(), &pb.Settings{})
		s.Settings.MinorTurnShare = cmp.Or(s.Settings.MinorTurnShare, new(0.0))
	}
	return checkpoint, nil
}

func readScript(j *admission.Job, checkpoint *pb.Checkpoint) (loading.Script, error) {
	first, err := inputs.Compile(j, checkpoint.GetScenario(), "checkpoint.scenario")
	if err != nil {
		return loading.Script{}, err
	}
	sc, c := loading.Script{First: first, Settings: first.Settings(j.Threads())}, inputs.Compiler(j)
	end, earliest := checkpoint.GetTimeS(), 0.0
	if !(end >= 0 && end <= sc.Settings.MaxHorizon*(1+1e-9)) {
		c.Faults.Add("checkpoint.time_s", "must lie between 0 and the horizon of %g s, not at %g s", sc.Settings.MaxHorizon, end)
	}
	for i, change := range checkpoint.GetChanges() {
		if time := change.GetTimeS(); !(time >= earliest && time <= end) {
			c.Item("checkpoint.changes", i).Fault("time_s", "must lie between %g s and %g s, not at %g s", earliest, end, time)
		}
		earliest = change.GetTimeS()
	}
	return sc, c.Err()
}
