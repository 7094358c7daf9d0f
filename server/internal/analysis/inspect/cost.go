package inspect

import (
	"math"

	"github.com/linkwave/linkwave/ltm"
)

// An Effort forecasts the cost of looking inside a link. Work is about nanoseconds.
type Effort struct {
	Bytes    float64 // of the solved link
	Solve    float64 // work of Loading.Link
	Profile  float64 // work of one profile, or of one period of Edie's totals
	Position float64 // work of one point of a trajectory
}

// Efforts returns a forecast for each link of a run up to a time. It reads only the
// input's step, initial state, signals and bottlenecks.
func Efforts(network *ltm.Network, in ltm.Input, end float64) []Effort {
	extras := make([]struct{ sources, switches float64 }, network.Len())
	for _, state := range in.Initial {
		extras[state.Link].sources += float64(len(state.Segments))
	}
	for _, b := range in.Controls.Bottlenecks {
		extras[b.Link].sources += float64(len(b.Path))
	}
	for _, s := range in.Controls.Signals {
		extras[s.Link].switches += 2 * float64(len(s.Greens)) / s.Cycle
	}
	efforts, classes := make([]Effort, network.Len()), float64(network.Classes())
	for i, extra := range extras {
		link := network.Link(i)
		quickest, slowest := crossingTimes(link)
		// Short links take finer steps, which halve until a wave cannot cross in one.
		perSecond := 1/min(in.Options.Step, max(quickest, ltm.PointTime)/2) + extra.switches
		points, window, corners := 2+end*perSecond, 2+min(slowest, end)*perSecond, float64(len(link.Diagram))
		path := 20 + 2*extra.sources + 10*corners
		if corners > 3 {
			path += 2 * window
		}
		efforts[i] = Effort{
			Bytes:    200*points*classes + 300*extra.sources,
			Solve:    points*(200*classes*classes+10*extra.sources) + 3*extra.sources*path,
			Profile:  1000 + 500*(window*classes+corners) + 100*extra.sources,
			Position: 100 * path,
		}
	}
	return efforts
}

// crossingTimes returns how long the quickest and the slowest moving wave take over
// a link.
func crossingTimes(link ltm.Link) (quickest, slowest float64) {
	corners := link.Corners()
	quickest = math.Inf(1)
	for i, c := range corners[1:] {
		if rise := math.Abs(c.Flow - corners[i].Flow); rise > 0 {
			time := link.Length * math.Abs(c.Density-corners[i].Density) / rise
			quickest, slowest = min(quickest, time), max(slowest, time)
		}
	}
	return quickest, slowest
}
