package stationary

import (
	"slices"

	"github.com/linkwave/linkwave/ltm"
)

// A Link is one link's stationary state.
type Link struct {
	Flow      float64
	Type      Type
	Share     float64 // beta, the congested part of the length
	ShareFree bool    // every share from 0 to 1 is stationary too
	Queue     float64 // lambda
	Vacancy   float64 // gamma
	Vehicles  float64
}

func isPoint(link ltm.Link) bool { return link.Length/link.Triangle().FreeSpeed < ltm.PointTime }

// A traffic is a density, and the time that a small disturbance of it takes over a metre.
type traffic struct{ density, pace float64 }

// branches returns the under-critical and the over-critical traffic of a flow (eq. 34b).
func (link diagram) branches(flow float64) (light, dense traffic) {
	along := func(corners []ltm.Corner) traffic {
		i := 1
		for corners[i].Flow < flow && corners[i+1].Flow > corners[i].Flow {
			i++
		}
		a, b := corners[i-1], corners[i]
		slope := (b.Density - a.Density) / (b.Flow - a.Flow)
		return traffic{a.Density + slope*(min(flow, b.Flow)-a.Flow), max(slope, -slope)}
	}
	backwards := slices.Clone(link.Corners())
	slices.Reverse(backwards)
	light = along(link.Corners())
	if slowed := flow * link.pace; slowed > light.density {
		light = traffic{slowed, link.pace}
	}
	return light, along(backwards)
}

// describeLink returns the state with a flow and a congested share (theorem 4.2).
func describeLink(link diagram, flow, share float64) Link {
	triangle := link.Triangle()
	state := Link{Flow: flow, Share: share}
	switch {
	case flow >= link.capacity()*(1-tolerance):
		state.Type, state.Share = Critical, 0
	case share == 1:
		state.Type = OverCritical
	case share > 0:
		state.Type = ZeroSpeedShock
	}
	if isPoint(link.Link) {
		return state
	}
	light, dense := link.branches(flow)
	storage := triangle.JamDensity * link.Length
	withoutRounding := func(vehicles float64) float64 {
		if vehicles < 1e-12*storage {
			return 0
		}
		return vehicles
	}
	state.Vehicles = link.Length * ((1-state.Share)*light.density + state.Share*dense.density)
	state.Queue = withoutRounding(state.Vehicles - flow*link.Length*max(link.pace, 1/triangle.FreeSpeed))
	state.Vacancy = withoutRounding(storage - state.Vehicles - flow*link.Length/link.WaveSpeed())
	return state
}

// segments returns the densities along a link (eq. 34a), without empty stretches.
func (s Link) segments(link diagram) []ltm.Segment {
	light, dense := link.branches(s.Flow)
	first, second, border := light, dense, (1-s.Share)*link.Length
	if s.Type == InnerBottleneck {
		first, second, border = dense, light, s.Share*link.Length
	}
	return slices.DeleteFunc([]ltm.Segment{
		{From: 0, To: border, Density: first.density},
		{From: border, To: link.Length, Density: second.density},
	}, func(s ltm.Segment) bool { return s.To <= s.From || s.Density <= 0 })
}

func (s *State) standing(road int) bool { return s.jammed[road] && s.flows[road] == 0 }

// blocked reports whether a vehicle with some links to go cannot pass its next junction.
func (s *State) blocked(ahead []int32, destination int) bool {
	for _, link := range ahead {
		if road := s.model.roadOf[link]; road != none {
			return s.supply(road) == 0
		} else if s.model.limits[link].closed() {
			return true
		}
	}
	return s.model.arrivalLimit(destination) == 0
}

// Initial returns the state as the start of a loading. Flows leave the mix of standing
// traffic open, so it is made of the routes that are blocked, which keeps it standing.
func (s *State) Initial() []ltm.InitialLink {
	m := s.model
	all := make([]ltm.InitialLink, len(m.roads))
	for route, rate := range m.rates {
		if rate == 0 {
			continue
		}
		links, _ := m.reach(route)
		origin := m.originOf[links[0]]
		weight := rate * m.origins[origin].weight(s.served[origin])
		for k, link := range links {
			if i := m.roadOf[link]; i != none {
				share := ltm.Share{Route: route, Share: weight}
				if s.standing(i) && !s.blocked(links[k+1:], m.network.Link(int(links[len(links)-1])).To) {
					share.Share *= 1e-100
				}
				if n := len(all[i].Shares); n > 0 && all[i].Shares[n-1].Route == route {
					share.Pass = all[i].Shares[n-1].Pass + 1
				}
				all[i].Shares = append(all[i].Shares, share)
			}
		}
	}
	for i, r := range m.roads {
		all[i].Link, all[i].Segments = r.link, s.Links[r.link].segments(s.diagramOf(r.link))
		normalise(all[i].Shares)
		if r.classes.varied() {
			s.weighByStay(i, all[i].Shares)
		}
		// The routes of a blocked origin have no part in traffic that moves.
		all[i].Shares = slices.DeleteFunc(all[i].Shares, func(s ltm.Share) bool { return s.Share < 1e-18 })
	}
	return slices.DeleteFunc(all, func(l ltm.InitialLink) bool { return len(l.Segments) == 0 })
}

func normalise(shares []ltm.Share) {
	total := 0.0
	for _, share := range shares {
		total += share.Share
	}
	for i := range shares {
		shares[i].Share /= total
	}
}
