package report

import (
	"slices"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/outcome"
)

// A comparison is a baseline's loading, arranged by the links of the page.
type comparison struct {
	Name    string  `json:"name"`
	Summary tally   `json:"summary"`
	End     float64 `json:"end"`
	// By link, and zero for one that the baseline lacks.
	Volume   []float32 `json:"volume"`
	TimeLost []float32 `json:"timeLost"` // on it and at its origin
	Added    []int     `json:"added,omitempty"`

	links []*outcome.Link // nil where it lacks one
	times []float64
}

// withRemovedLinks returns a loading that also has the links that only the baseline
// has, after its own and without traffic. The map needs them to show what they lost.
func withRemovedLinks(l, baseline *outcome.Loading) *outcome.Loading {
	joined := *l
	joined.Network = &pb.Network{
		Links: slices.Clip(l.Network.Links), Nodes: l.Network.Nodes, Zones: l.Network.Zones,
		VehicleClasses: l.Network.VehicleClasses, Coordinates: l.Network.Coordinates,
	}
	joined.Result = &pb.Result{TimesS: l.Result.TimesS, Links: slices.Clip(l.Result.Links)}
	none := make([]float64, len(l.Result.TimesS))
	empty := &pb.LinkResult{CumulativeInVeh: none, CumulativeOutVeh: none, QueueVeh: none, OnLinkVeh: none, WaitingVeh: none, DelayVehS: none}
	own := indexLinks(l.Network)
	for _, link := range baseline.Network.Links {
		if _, kept := own[link.Id]; !kept {
			joined.Network.Links, joined.Result.Links = append(joined.Network.Links, link), append(joined.Result.Links, empty)
		}
	}
	if len(joined.Network.Links) > len(l.Network.Links) && baseline.Network.Coordinates == l.Network.Coordinates {
		joined.Network.Nodes = slices.Concat(baseline.Network.Nodes, l.Network.Nodes) // the later position holds
	}
	return &joined
}

func indexLinks(network *pb.Network) map[string]int {
	indices := make(map[string]int, len(network.Links))
	for i, link := range network.Links {
		indices[link.Id] = i
	}
	return indices
}

func compare(shown *pb.Network, baseline *outcome.Loading) *comparison {
	n, times := len(shown.Links), baseline.Result.TimesS
	c := &comparison{
		Name: baseline.Name, Summary: summarise(baseline), End: times[baseline.Last()],
		Volume: make([]float32, n), TimeLost: make([]float32, n), links: make([]*outcome.Link, n), times: times,
	}
	indices, frames := indexLinks(baseline.Network), chooseFrames(baseline)
	for i, own := range shown.Links {
		index, shared := indices[own.Id]
		if !shared {
			c.Added = append(c.Added, i)
			continue
		}
		link := baseline.Link(index)
		c.links[i], c.Volume[i] = &link, single(link.Volume())
		c.TimeLost[i] = single(link.States.DelayVehS[baseline.Last()] + integral(times, link.States.WaitingVeh, frames))
	}
	return c
}

// appendSeries appends the baseline's curves at the page's times, in the order that
// js/data.js reads them.
func (c *comparison) appendSeries(out []byte, times []float64, levels int) []byte {
	values := make([]float64, len(times))
	for _, curve := range []func(*pb.LinkResult) []float64{
		(*pb.LinkResult).GetCumulativeOutVeh, (*pb.LinkResult).GetQueueVeh, (*pb.LinkResult).GetWaitingVeh,
	} {
		for _, link := range c.links {
			clear(values)
			for f := 0; link != nil && f < len(times); f++ {
				values[f] = outcome.ValueAt(c.times, curve(link.States), times[f])
			}
			out = appendQuantised(out, values, levels)
		}
	}
	return out
}
