package outcome

import (
	"cmp"
	"slices"
)

// Volume returns the vehicles that have left the link by the end.
func (l Link) Volume() float64 { return l.States.CumulativeOutVeh[l.loading.Last()] }

// Distance returns the distance driven on the link between two report times, in veh m.
// A vehicle that passes only one of its ends counts half its length.
func (l Link) Distance(from, to int) float64 { return l.LengthM * meanCount(l.States, from, to) }

// Distance returns the distance driven on all links but connectors, in veh m.
func (l *Loading) Distance() (sum float64) {
	for i, link := range l.Network.Links {
		if !link.Connector {
			sum += l.Link(i).Distance(0, l.Last())
		}
	}
	return sum
}

// carsOut returns the passenger-car equivalents that have left the link by a report time.
func (l Link) carsOut(at int) (cars float64) {
	if len(l.States.Classes) == 0 {
		return l.States.CumulativeOutVeh[at]
	}
	for i, class := range l.States.Classes {
		cars += class.CumulativeOutVeh[at] * cmp.Or(l.loading.class(i).GetPce(), 1)
	}
	return cars
}

// VolumeOverCapacity returns the mean outflow between two report times, as a share of
// the capacity times the green share of the link's signal.
func (l Link) VolumeOverCapacity(from, to int) float64 {
	times := l.loading.Result.TimesS
	room := l.Capacity() * l.GreenShare() * (times[to] - times[from])
	if room <= 0 {
		return 0
	}
	return (l.carsOut(to) - l.carsOut(from)) / room
}

// GreenShare returns the part of the time for which the link's signal is green, or 1.
func (l Link) GreenShare() float64 {
	if share, signalled := l.loading.GreenShares[l.index]; signalled {
		return share
	}
	return 1
}

// ValueAt returns a series' value at any time: linear between its times, and constant
// beyond them.
func ValueAt(times, values []float64, time float64) float64 {
	next, exact := slices.BinarySearch(times, time)
	switch {
	case exact || next == 0:
		return values[next]
	case next == len(times):
		return values[next-1]
	}
	share := (time - times[next-1]) / (times[next] - times[next-1])
	return values[next-1] + share*(values[next]-values[next-1])
}
