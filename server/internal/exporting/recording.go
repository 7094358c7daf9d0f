package exporting

import (
	"cmp"
	"slices"

	"github.com/linkwave/linkwave/ltm"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/admission"
	"github.com/linkwave/linkwave/server/internal/linkstate"
	"github.com/linkwave/linkwave/server/internal/loading"
	"github.com/linkwave/linkwave/server/internal/outcome"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

// A recording keeps the links' states of one loading.
type recording struct {
	outcome   *outcome.Loading
	selection *linkstate.Selection
	recorder  *outcome.Recorder
	mostTimes int // that the recorder keeps
	paidTimes int // whose memory is reserved
}

func newRecording(c *scenario.Compiler, s *scenario.Scenario) *recording {
	return &recording{
		selection: linkstate.NewSelection(c.Message(""), s.Network(), outcome.Steps()),
		outcome: &outcome.Loading{
			Name: s.Name, Notes: s.Notes, Network: s.Network().Source(), DemandInterval: s.Interval(), Result: &pb.Result{},
			GreenShares: greenShares(s.Controls.Signals), FreeFlowTrips: len(s.Generated) > 0,
		},
	}
}

// record keeps the state at a report time.
func (r *recording) record(j *admission.Job, l *loading.Loading) error {
	if r.recorder == nil {
		r.recorder = outcome.NewRecorder(r.outcome.Result, r.outcome.Network, r.mostTimes)
	}
	if len(r.outcome.Result.TimesS) == r.paidTimes && r.paidTimes < r.mostTimes {
		r.paidTimes++
		if err := j.Reserve("keeping more link states", float64(outcome.BytesPerTime(r.outcome.Network))); err != nil {
			return err
		}
	}
	return r.selection.Send(linkstate.Now{Loading: l}, func(step *pb.Step) error {
		r.recorder.Add(step)
		return nil
	})
}

// greenShares returns, by link, the part of its signal's cycle that any green covers.
func greenShares(signals []ltm.Signal) map[int]float64 {
	shares := make(map[int]float64, len(signals))
	for _, signal := range signals {
		var green, reached float64
		for _, g := range slices.SortedFunc(slices.Values(signal.Greens), func(a, b ltm.Green) int { return cmp.Compare(a.Start, b.Start) }) {
			green += max(0, g.End-max(g.Start, reached))
			reached = max(reached, g.End)
		}
		shares[signal.Link] = green / signal.Cycle
	}
	return shares
}
