package report

import (
	"cmp"
	"slices"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/outcome"
)

// A description is all of the page's data but the links' series. Units are SI.
type description struct {
	Times      []float64 `json:"times"`
	TimeStep   float64   `json:"timeStep"`
	RouteCount int       `json:"routeCount"`
	// Links holds the scenario's own LinkCount links, then those that only the baseline has.
	Links       linkColumns   `json:"links"`
	LinkCount   int           `json:"linkCount"`
	Geometry    geometry      `json:"geometry"`
	Zones       []zone        `json:"zones,omitempty"`
	Totals      []totals      `json:"totals"` // by frame
	Summary     tally         `json:"summary"`
	Classes     []tally       `json:"classes,omitempty"`
	Bottlenecks []bottleneck  `json:"bottlenecks,omitempty"`
	Gridlock    *gridlock     `json:"gridlock,omitempty"`
	Search      *search       `json:"search,omitempty"`
	Baseline    *comparison   `json:"baseline,omitempty"`
	Counts      *fit          `json:"counts,omitempty"`
	Diagrams    []diagramData `json:"diagrams,omitempty"`
	Notes       []noteGroup   `json:"notes"`
}

type linkColumns struct {
	ID         []string  `json:"id"`
	SourceID   []string  `json:"sourceId"`
	Name       []string  `json:"name"`
	From       []string  `json:"from"`
	To         []string  `json:"to"`
	Length     []float32 `json:"length"`
	FreeSpeed  []float32 `json:"freeSpeed"`
	Capacity   []float32 `json:"capacity"`
	JamDensity []float32 `json:"jamDensity"`
	Delay      []float32 `json:"delay"`
	OriginWait []float32 `json:"originWait"`
	Volume     []float32 `json:"volume"`
	// PeakUse is the volume over capacity in the link's busiest peakPeriod.
	PeakUse    []float32 `json:"peakUse"`
	GreenShare []float32 `json:"greenShare"`
	Connector  []bool    `json:"connector"`
}

// A bottleneck is the queue on a link, or the origin queue before its entry.
type bottleneck struct {
	Link     int     `json:"link"`
	AtOrigin bool    `json:"atOrigin"`
	TimeLost float32 `json:"timeLost"`
}

type totals struct {
	EnRoute float64 `json:"enRoute"`
	Queued  float64 `json:"queued"`
	Waiting float64 `json:"waiting"`
	Arrived float64 `json:"arrived"`
	Trips   float64 `json:"trips"`
}

type tally struct {
	Class      string  `json:"class"`
	Trips      float64 `json:"trips"`
	Arrived    float64 `json:"arrived"`
	TravelTime float64 `json:"travelTime"`
	Delay      float64 `json:"delay"`
	// Only of all classes together:
	Distance   float64 `json:"distance"`
	OriginWait float64 `json:"originWait"`
}

type gridlock struct {
	Time    float64 `json:"time"`
	Links   []int   `json:"links"`
	Trapped float64 `json:"trapped"`
}

type search struct {
	Iterations  []uint32  `json:"iterations"`
	Gaps        []float64 `json:"gaps"`
	Best        uint32    `json:"best"`
	Gap         float64   `json:"gap"`
	Interrupted bool      `json:"interrupted"`
	System      bool      `json:"system"`
	Logit       bool      `json:"logit"`
}

// describe returns the page's data: its description, and the links' series.
func (p Page) describe() (*description, []byte) {
	l, s, frames := p.Loading, p.Loading.Result.Summary, chooseFrames(p.Loading)
	shown := l
	if p.Baseline != nil {
		shown = withRemovedLinks(l, p.Baseline)
	}
	d := &description{
		TimeStep:   l.Result.Settings.GetTimeStepS(),
		RouteCount: len(l.Routes),
		Links:      describeLinks(shown, frames),
		LinkCount:  len(l.Network.Links),
		Geometry:   newGeometry(shown.Network),
		Zones:      describeZones(l),
		Summary:    summarise(l),
		Gridlock:   describeGridlock(l.Network, s.Gridlock),
		Search:     describeSearch(p.Assignment),
		Counts:     describeFit(p.Counts),
		Diagrams:   p.Diagrams.data(l),
		Notes:      p.notes(frames),
	}
	for _, at := range frames {
		t := l.Result.Totals[at]
		d.Times = append(d.Times, l.Result.TimesS[at])
		d.Totals = append(d.Totals, totals{t.EnRouteVeh, t.QueuedVeh, t.WaitingVeh, t.ArrivedVeh, s.InitialVeh + t.DepartedVeh})
	}
	for _, c := range s.Classes {
		d.Classes = append(d.Classes, tally{
			Class: c.Id, Trips: c.InitialVeh + c.DepartedVeh, Arrived: c.ArrivedVeh, TravelTime: c.TotalTravelTimeVehS, Delay: c.TotalDelayVehS,
		})
	}
	d.Bottlenecks = d.Links.mostDelayed()
	series := encodeSeries(shown, frames, levels(l, frames))
	if p.Baseline != nil {
		d.Baseline = compare(shown.Network, p.Baseline)
		series = d.Baseline.appendSeries(series, d.Times, levels(l, frames))
	}
	return d, series
}

func summarise(l *outcome.Loading) tally {
	s := l.Result.Summary
	return tally{
		Trips: s.InitialVeh + s.DepartedVeh, Arrived: s.ArrivedVeh, TravelTime: s.TotalTravelTimeVehS, Delay: s.TotalDelayVehS,
		Distance: l.Distance(), OriginWait: max(0, s.TotalTravelTimeVehS-s.TimeOnLinksVehS),
	}
}

func describeLinks(l *outcome.Loading, frames []int) linkColumns {
	var c linkColumns
	for i := range l.Network.Links {
		link := l.Link(i)
		c.ID, c.SourceID, c.Name = append(c.ID, link.Id), append(c.SourceID, link.SourceId), append(c.Name, link.Name)
		c.From, c.To = append(c.From, link.FromNode), append(c.To, link.ToNode)
		c.Length = append(c.Length, single(link.LengthM))
		c.FreeSpeed = append(c.FreeSpeed, single(link.FreeSpeed()))
		c.Capacity = append(c.Capacity, single(link.Capacity()))
		c.JamDensity = append(c.JamDensity, single(link.JamDensity()))
		c.Delay = append(c.Delay, single(link.States.DelayVehS[l.Last()]))
		c.OriginWait = append(c.OriginWait, single(integral(l.Result.TimesS, link.States.WaitingVeh, frames)))
		c.Volume = append(c.Volume, single(link.Volume()))
		c.PeakUse = append(c.PeakUse, single(peakUse(link, l.Result.TimesS, frames)))
		c.GreenShare, c.Connector = append(c.GreenShare, single(link.GreenShare())), append(c.Connector, link.Connector)
	}
	return c
}

// peakPeriod is the usual period of capacity analysis, in s.
const peakPeriod = 900

// peakUse returns the greatest volume over capacity among the shortest runs of frames
// that last peakPeriod, or that of the whole loading if it is shorter.
func peakUse(link outcome.Link, times []float64, frames []int) float64 {
	peak, first := link.VolumeOverCapacity(0, frames[len(frames)-1]), 0
	lasts := func(from, to int) bool { return times[to]-times[from] >= peakPeriod*(1-1e-9) }
	for _, to := range frames[1:] {
		for lasts(frames[first+1], to) {
			first++
		}
		if lasts(frames[first], to) {
			peak = max(peak, link.VolumeOverCapacity(frames[first], to))
		}
	}
	return peak
}

// single halves a number's digits. A placeholder capacity must not become infinite.
func single(x float64) float32 { return float32(min(x, 1e38)) }

// integral applies the trapezoid rule over the frames.
func integral(times, values []float64, frames []int) float64 {
	var sum float64
	for f, at := range frames[1:] {
		before := frames[f]
		sum += (values[before] + values[at]) / 2 * (times[at] - times[before])
	}
	return sum
}

// mostDelayed ranks the queues on links and at origins by the time lost in them.
func (c linkColumns) mostDelayed() []bottleneck {
	const shown, noticeable = 10, 1 // queues, veh s
	var queues []bottleneck
	for link := range c.ID {
		for _, queue := range []bottleneck{{link, false, c.Delay[link]}, {link, true, c.OriginWait[link]}} {
			if queue.TimeLost >= noticeable {
				queues = append(queues, queue)
			}
		}
	}
	slices.SortStableFunc(queues, func(a, b bottleneck) int { return cmp.Compare(b.TimeLost, a.TimeLost) })
	return queues[:min(len(queues), shown)]
}

func describeGridlock(network *pb.Network, g *pb.Gridlock) *gridlock {
	if g == nil {
		return nil
	}
	out := &gridlock{Time: g.TimeS, Trapped: g.TrappedVeh}
	for _, id := range g.Links {
		out.Links = append(out.Links, slices.IndexFunc(network.Links, func(link *pb.Link) bool { return link.Id == id }))
	}
	return out
}

func describeSearch(a *pb.Assignment) *search {
	if len(a.GetIterations()) == 0 {
		return nil
	}
	s := &search{Best: a.BestIteration, Gap: a.RelativeGap, Interrupted: a.Interrupted}
	s.System, s.Logit = a.Objective == pb.Objective_OBJECTIVE_SYSTEM, a.Iterations[0].LogitGap != nil
	for i, iteration := range a.Iterations {
		s.Iterations = append(s.Iterations, cmp.Or(iteration.Number, uint32(i+1)))
		s.Gaps = append(s.Gaps, iteration.RelativeGap)
	}
	return s
}
