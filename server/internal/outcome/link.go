package outcome

import (
	"cmp"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// A Link is one link with its states. Its methods take indices of report times.
type Link struct {
	*pb.Link
	States  *pb.LinkResult
	loading *Loading
	index   int
}

// Link returns the link with an index.
func (l *Loading) Link(i int) Link {
	return Link{l.Network.Links[i], l.Result.Links[i], l, i}
}

// FreeSpeed returns the speed in light traffic, in m/s, in whichever form the
// diagram was given.
func (l Link) FreeSpeed() float64 {
	if len(l.Diagram) > 1 {
		return l.Diagram[1].FlowVps / l.Diagram[1].DensityVpm
	}
	return l.FreeSpeedMps
}

// Capacity returns the greatest flow, in veh/s.
func (l Link) Capacity() float64 {
	capacity := l.CapacityVps
	for _, corner := range l.Diagram {
		capacity = max(capacity, corner.FlowVps)
	}
	return capacity
}

// JamDensity returns the density at a standstill, in veh/m.
func (l Link) JamDensity() float64 {
	if len(l.Diagram) > 1 {
		return l.Diagram[len(l.Diagram)-1].DensityVpm
	}
	return l.JamDensityVpm
}

func (l Link) classSpeed(i int) float64 {
	class := l.loading.class(i)
	speed := l.FreeSpeed() * cmp.Or(class.GetSpeedFactor(), 1)
	return min(speed, cmp.Or(class.GetMaxSpeedMps(), speed))
}

// Density returns the mean density in veh/m, or 0 on a link of no length.
func (l Link) Density(at int) float64 {
	if l.LengthM == 0 {
		return 0
	}
	return l.States.OnLinkVeh[at] / l.LengthM
}

// Fill returns the density as a share of the jam density. Vehicles weigh the mean
// passenger-car equivalent of those that have entered.
func (l Link) Fill(at int) float64 {
	var vehicles, cars float64
	for i, class := range l.States.Classes {
		entered := class.CumulativeInVeh[at]
		vehicles += entered
		cars += entered * cmp.Or(l.loading.class(i).GetPce(), 1)
	}
	fill := l.Density(at) / l.JamDensity()
	if vehicles > 0 {
		fill *= cars / vehicles
	}
	return min(fill, 1)
}

// Speed returns the mean speed between two times, in m/s: the distance driven over
// its free-flow time plus the delay. The distance is taken as the length times the
// mean of the counts at the two ends, which is exact in steady traffic.
func (l Link) Speed(from, to int) float64 {
	const nobody = 1e-9 // veh or veh s: below this a count is rounding error
	passed := meanCount(l.States, from, to)
	delay := max(0, l.States.DelayVehS[to]-l.States.DelayVehS[from])
	if l.LengthM == 0 || passed < nobody && delay < nobody {
		return l.FreeSpeed()
	}
	if passed < nobody {
		return 0
	}
	pace := 1 / l.FreeSpeed() // s/m
	if len(l.States.Classes) > 0 {
		pace = 0
		for i, class := range l.States.Classes {
			pace += meanCount(class, from, to) / passed / l.classSpeed(i)
		}
	}
	return min(l.FreeSpeed(), 1/(pace+delay/(passed*l.LengthM)))
}

func meanCount(s *pb.LinkResult, from, to int) float64 {
	return (s.CumulativeInVeh[to] - s.CumulativeInVeh[from] + s.CumulativeOutVeh[to] - s.CumulativeOutVeh[from]) / 2
}
