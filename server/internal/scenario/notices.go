package scenario

import (
	"fmt"
	"slices"

	"github.com/linkwave/linkwave/internal/junctions"
	"github.com/linkwave/linkwave/ltm"
)

// Notices states each default, approximation or repair that applies to a loading.
func (s *Scenario) Notices(set Settings) []string {
	notices := slices.Concat(set.Notices, s.Network().notices, s.inputNotices())
	generated := 0
	for _, span := range s.Generated {
		generated += span.End - span.First
	}
	if generated > 0 {
		notices = append(notices, fmt.Sprintf("Trips were put on free-flow shortest routes, of which %d were added.", generated))
	}
	if late := s.departuresAfter(set.MaxHorizon); late > 0 {
		notices = append(notices, fmt.Sprintf("%.6g vehicles want to depart after the loading ends at %.8g s, and are left out.", late, set.MaxHorizon))
	}
	return notices
}

func (s *Scenario) departuresAfter(time float64) (vehicles float64) {
	d := s.demand
	if d.Interval*float64(d.Intervals) <= time*slack {
		return 0
	}
	for r := range (matrix{columns: d.Intervals, rates: d.Rates}).rows {
		for i := int(time / d.Interval); i < d.Intervals; i++ {
			vehicles += r.rates[i] * min(d.Interval, float64(i+1)*d.Interval-time)
		}
	}
	return vehicles
}

func (n *Network) shortLinkNotices() (notices []string) {
	var points, slowed, connectors []int
	for i, link := range n.links {
		if n.IsPoint(i) {
			points = append(points, i)
		} else if link.Length/link.WaveSpeed() < ltm.PointTime {
			slowed = append(slowed, i)
		}
		if road := link.Triangle(); junctions.IsConnector(road.Length/road.FreeSpeed, road.Capacity, road.Priority) {
			connectors = append(connectors, i)
		}
	}
	if len(points) > 0 {
		notices = append(notices, fmt.Sprintf(
			"Links crossed in under %g s are points, which limit flow but store no vehicles and carry no moving bottlenecks: %s.", ltm.PointTime, n.someLinks(points)))
	}
	if len(slowed) > 0 {
		notices = append(notices, fmt.Sprintf(
			"Waves that would cross a link upstream in under %g s are slowed to that, which adds a little storage: %s.", ltm.PointTime, n.someLinks(slowed)))
	}
	if len(connectors) > 0 {
		notices = append(notices, fmt.Sprintf(
			"Very short links of very high capacity are taken for connectors, which merge like the roads ahead unless they have a merge_priority: %s.", n.someLinks(connectors)))
	}
	return notices
}

// OverlapNotices warns of the links inside which classes have passed through each other.
func (n *Network) OverlapNotices(links []int) []string {
	if len(links) == 0 {
		return nil
	}
	return []string{fmt.Sprintf("Faster vehicle classes caught up with slower ones inside %s, at a joint flow above capacity. "+
		"Capacity binds only at a link's ends, so delay is too low: cut such links into shorter ones.", n.someLinks(links))}
}

func (n *Network) someLinks(links []int) string {
	if len(links) == 1 {
		return "link " + n.quoteLink(links[0])
	}
	return fmt.Sprintf("link %s and %d more", n.quoteLink(links[0]), len(links)-1)
}
