package client

import (
	"testing"

	"google.golang.org/protobuf/reflect/protoreflect"

	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// The fields are found by reflection, so one added to the API cannot be forgotten.
func TestEveryFieldOfSplitStepsReachesItsLink(t *testing.T) {
	const steps, links = 2*stepsPerBlock + 3, 5
	fields := (&linkwavev1.LinkStates{}).ProtoReflect().Descriptor().Fields()
	value := func(step, link, field int) float64 { return float64(step*10000 + link*100 + field) }
	g := newGatherer(nil, RunOptions{})
	for step := range steps {
		for _, part := range [][2]int{{0, 2}, {2, 4}, {4, links}} {
			states := &linkwavev1.LinkStates{}
			for field := range fields.Len() {
				for link := part[0]; link < part[1]; link++ {
					states.ProtoReflect().Mutable(fields.Get(field)).List().Append(protoreflect.ValueOf(value(step, link, field)))
				}
			}
			g.addStep(&linkwavev1.Step{FirstLink: uint32(part[0]), Links: states})
		}
	}
	result := g.finish()
	if len(result.GetLinks()) != links || len(result.GetTimesS()) != steps || len(result.GetNotices()) != 1 {
		t.Fatalf("%d links, %d times, notices %q", len(result.GetLinks()), len(result.GetTimesS()), result.GetNotices())
	}
	for link, gathered := range result.GetLinks() {
		message := gathered.ProtoReflect()
		for field := range fields.Len() {
			name := fields.Get(field).Name()
			series := message.Get(message.Descriptor().Fields().ByName(name)).List()
			for step := range steps {
				if series.Len() != steps || series.Get(step).Float() != value(step, link, field) {
					t.Fatalf("link %d, %s, step %d is wrong", link, name, step)
				}
			}
		}
	}
}
