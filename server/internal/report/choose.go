package report

import (
	"cmp"
	"slices"

	"github.com/linkwave/linkwave/server/internal/outcome"
)

// WorstRoutes returns up to five routes worth a time-space diagram: those with the
// most delay on the road, then the busiest, each mostly on links that those before it avoid.
func WorstRoutes(l *outcome.Loading) []int {
	const wanted = 5
	type candidate struct {
		route         int
		volume, delay float64
	}
	meanDelays := make([]float64, len(l.Network.Links)) // s a vehicle
	for i, s := range l.Result.Links {
		meanDelays[i] = s.DelayVehS[l.Last()] / max(1, s.CumulativeInVeh[l.Last()])
	}
	candidates := make([]candidate, len(l.Routes))
	for i := range candidates {
		volume, delay := l.RouteVolume(i)
		// A route's delay includes the wait at its origin, which a diagram does not show.
		var onLinks float64
		for _, link := range l.Routes[i].Links {
			onLinks += volume * meanDelays[link]
		}
		if delay = min(delay, onLinks); delay < 1 { // veh s: rounding error must not outrank volume
			delay = 0
		}
		candidates[i] = candidate{i, volume, delay}
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int {
		return cmp.Or(cmp.Compare(b.delay, a.delay), cmp.Compare(b.volume, a.volume))
	})
	var chosen []int
	shown := make([]bool, len(l.Network.Links))
	for _, c := range candidates {
		if len(chosen) == wanted || len(chosen) > 0 && c.volume == 0 {
			break
		}
		if links := l.Routes[c.route].Links; mostlyNew(l, links, shown) {
			chosen = append(chosen, c.route)
			for _, link := range links {
				shown[link] = true
			}
		}
	}
	return chosen
}

func mostlyNew(l *outcome.Loading, links []int32, shown []bool) bool {
	var length, fresh float64
	for _, link := range links {
		length += l.Network.Links[link].LengthM
		if !shown[link] {
			fresh += l.Network.Links[link].LengthM
		}
	}
	return fresh > 0 && fresh >= length/2
}
