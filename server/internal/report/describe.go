package report

import (
	"cmp"
	"fmt"
	"slices"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/outcome"
)

// A description is all of the page's data but the links' series. Units are SI.
type description struct {
	Times       []float64     `json:"times"`
	TimeStep    float64       `json:"timeStep"`
	RouteCount  int           `json:"routeCount"`
	Links       linkColumns   `json:"links"`
	Geometry    geometry      `json:"geometry"`
	Totals      []totals      `json:"totals"` // by frame
	Summary     tally         `json:"summary"`
	Classes     []tally       `json:"classes,omitempty"`
	Bottlenecks []int         `json:"bottlenecks,omitempty"`
	Gridlock    *gridlock     `json:"gridlock,omitempty"`
	Search      *search       `json:"search,omitempty"`
	Diagrams    []diagramData `json:"diagrams,omitempty"`
	Notes       []string      `json:"notes"`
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
}

func describe(l *outcome.Loading, frames []int, diagrams Diagrams, assignment *pb.Assignment) *description {
	s := l.Result.Summary
	d := &description{
		TimeStep:   l.Result.Settings.GetTimeStepS(),
		RouteCount: len(l.Routes),
		Links:      describeLinks(l, frames),
		Geometry:   newGeometry(l.Network),
		Summary:    tally{"", s.InitialVeh + s.DepartedVeh, s.ArrivedVeh, s.TotalTravelTimeVehS, s.TotalDelayVehS},
		Gridlock:   describeGridlock(l.Network, s.Gridlock),
		Search:     describeSearch(assignment),
		Diagrams:   diagrams.data(l),
	}
	for _, at := range frames {
		t := l.Result.Totals[at]
		d.Times = append(d.Times, l.Result.TimesS[at])
		d.Totals = append(d.Totals, totals{t.EnRouteVeh, t.QueuedVeh, t.WaitingVeh, t.ArrivedVeh, s.InitialVeh + t.DepartedVeh})
	}
	for _, c := range s.Classes {
		d.Classes = append(d.Classes, tally{c.Id, c.InitialVeh + c.DepartedVeh, c.ArrivedVeh, c.TotalTravelTimeVehS, c.TotalDelayVehS})
	}
	d.Bottlenecks = d.Links.mostDelayed()
	d.Notes = notes(l, d, frames, assignment)
	return d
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
	}
	return c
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

// mostDelayed ranks links by the delay on them and in their origin queues.
func (c linkColumns) mostDelayed() []int {
	const shown, noticeable = 10, 1 // links, veh s
	delay := func(link int) float32 { return c.Delay[link] + c.OriginWait[link] }
	var links []int
	for link := range c.ID {
		if delay(link) >= noticeable {
			links = append(links, link)
		}
	}
	slices.SortStableFunc(links, func(a, b int) int { return cmp.Compare(delay(b), delay(a)) })
	return links[:min(len(links), shown)]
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
	for i, iteration := range a.Iterations {
		s.Iterations = append(s.Iterations, cmp.Or(iteration.Number, uint32(i+1)))
		s.Gaps = append(s.Gaps, iteration.RelativeGap)
	}
	return s
}

// notes states the loading's approximations, and then the page's own.
func notes(l *outcome.Loading, d *description, frames []int, assignment *pb.Assignment) []string {
	all := slices.Clone(l.Result.Notices)
	for _, notice := range assignment.GetNotices() {
		if !slices.Contains(all, notice) {
			all = append(all, notice)
		}
	}
	if every := l.Result.Settings.GetReportIntervalS(); len(d.Times) > 2 && d.Times[1] > 1.5*every {
		all = append(all, fmt.Sprintf("To stay small, this page shows the state every %.6g s, not at each report interval of %.6g s. Exported tables have every interval.", d.Times[1], every))
	}
	return append(all,
		"A link's speed is its estimated mean since the previous time shown. Its density and queue are those at the time itself.",
		fmt.Sprintf("Each curve of a link is rounded to %.2g%% of its greatest change between two times.", 100/float64(levels(l, frames))))
}
