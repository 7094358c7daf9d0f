package outcome

import pb "github.com/linkwave/linkwave/proto/linkwave/v1"

// A Recorder gathers steps, with the fields that Steps selects, into a result.
type Recorder struct {
	result    *pb.Result
	mostTimes int
	stride    int // every stride-th step is kept, and the latest
	steps     int // seen so far
}

// NewRecorder makes a recorder that fills result. It keeps at most mostTimes report
// times, at least 3, by dropping every second one whenever it has too many.
func NewRecorder(result *pb.Result, network *pb.Network, mostTimes int) *Recorder {
	for _, link := range network.Links {
		states := &pb.LinkResult{Id: link.Id}
		for _, class := range network.VehicleClasses {
			states.Classes = append(states.Classes, &pb.LinkResult{Id: class.Id})
		}
		result.Links = append(result.Links, states)
	}
	return &Recorder{result: result, mostTimes: mostTimes, stride: 1}
}

// BytesPerTime returns the memory that a recorder needs for one report time, with
// room for its lists to grow.
func BytesPerTime(network *pb.Network) int64 {
	return 128 + 12*int64(len(network.Links))*int64(linkFields+classFields*len(network.VehicleClasses))
}

// A class has only the first fields of a link.
const linkFields, classFields = 6, 3

// Add records a step, or its next part. It keeps no reference to the links' values.
func (r *Recorder) Add(step *pb.Step) {
	if step.FirstLink == 0 {
		r.makeRoom()
		r.result.TimesS = append(r.result.TimesS, step.TimeS)
		r.result.Totals = append(r.result.Totals, step.Totals)
		r.steps++
	}
	for i := range step.Links.GetCumulativeInVeh() {
		link := r.result.Links[int(step.FirstLink)+i]
		appendState(link, step.Links, i, linkFields)
		for class, states := range step.Classes {
			appendState(link.Classes[class], states, i, classFields)
		}
	}
}

func appendState(link *pb.LinkResult, s *pb.LinkStates, i, fields int) {
	columns := [...][]float64{s.CumulativeInVeh, s.CumulativeOutVeh, s.QueueVeh, s.OnLinkVeh, s.WaitingVeh, s.DelayVehS}
	series := seriesOf(link)
	for field, values := range series[:fields] {
		*values = append(*values, columns[field][i])
	}
}

func seriesOf(s *pb.LinkResult) [linkFields]*[]float64 {
	return [...]*[]float64{&s.CumulativeInVeh, &s.CumulativeOutVeh, &s.QueueVeh, &s.OnLinkVeh, &s.WaitingVeh, &s.DelayVehS}
}

// makeRoom drops the times that must not stay once another follows.
func (r *Recorder) makeRoom() {
	kept := len(r.result.TimesS)
	switch {
	case kept > 0 && (r.steps-1)%r.stride != 0:
		r.keep(kept-1, 1)
	case kept == r.mostTimes:
		r.stride *= 2
		r.keep(kept, 2)
	}
}

// keep keeps every stride-th of the first n times.
func (r *Recorder) keep(n, stride int) {
	r.result.TimesS, r.result.Totals = thin(r.result.TimesS, n, stride), thin(r.result.Totals, n, stride)
	thinAll := func(link *pb.LinkResult) {
		for _, values := range seriesOf(link) {
			*values = thin(*values, n, stride)
		}
	}
	for _, link := range r.result.Links {
		thinAll(link)
		for _, class := range link.Classes {
			thinAll(class)
		}
	}
}

func thin[T any](values []T, n, stride int) []T {
	values = values[:min(n, len(values))]
	if stride == 1 {
		return values
	}
	kept := values[:0]
	for i := 0; i < len(values); i += stride {
		kept = append(kept, values[i])
	}
	return kept
}
