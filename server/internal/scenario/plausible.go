package scenario

import (
	"fmt"
	"slices"
)

// What no road has. A lane carries up to about 0.67 vehicles a second, and stores
// about 0.15 a metre.
const (
	mostSpeed      = 45 // m/s
	mostCapacity   = 30 // vehicles a second
	mostJamDensity = 15 // vehicles a metre
)

// inputNotices states the defaults and repairs of prices and demand.
func (s *Scenario) inputNotices() (notices []string) {
	if s.staying > 0 {
		notices = append(notices, fmt.Sprintf("%.6g trips end where they start. They use no link, and are left out of every count.", s.staying*s.Interval()))
	}
	for class := range s.Network().Engine.Classes() {
		if _, given := s.ValueOfTime(class); !given && s.pays(class) {
			notices = append(notices, fmt.Sprintf("No value of time was given: an hour is worth %d in the money of the prices.", DefaultValueOfTime))
			break
		}
	}
	return notices
}

func (s *Scenario) pays(class int) bool {
	return s.DistanceCost(class) > 0 ||
		slices.ContainsFunc(s.Tolls, func(t Toll) bool { return t.Amount > 0 && (t.Class == AllClasses || t.Class == class) }) ||
		slices.ContainsFunc(s.choices.list, func(d DepartureChoice) bool { return int(d.Class) == class && d.EarlyCost+d.LateCost > 0 })
}

// implausibleLinks names values that look as if they were in the wrong unit. It passes
// over connectors and points, which often stand for no limit.
func (n *Network) implausibleLinks() (notices []string) {
	var fast, wide, dense []int
	for i, link := range n.links {
		if n.IsPoint(i) || n.source.GetLinks()[i].GetConnector() {
			continue
		}
		link = link.Triangle()
		if link.FreeSpeed > mostSpeed {
			fast = append(fast, i)
		}
		if link.Capacity > mostCapacity {
			wide = append(wide, i)
		}
		if link.JamDensity > mostJamDensity {
			dense = append(dense, i)
		}
	}
	for _, odd := range []struct {
		links  []int
		format string
		most   int
	}{
		{fast, "No road has a free speed above %d m/s. Is free_speed_mps in km/h or mph? See %s.", mostSpeed},
		{wide, "No road has a capacity above %d vehicles a second. Is capacity_vps in vehicles an hour? See %s.", mostCapacity},
		{dense, "No road has a jam density above %d vehicles a metre. Is jam_density_vpm in vehicles a kilometre? See %s.", mostJamDensity},
	} {
		if len(odd.links) > 0 {
			notices = append(notices, fmt.Sprintf(odd.format, odd.most, n.someLinks(odd.links)))
		}
	}
	return notices
}
