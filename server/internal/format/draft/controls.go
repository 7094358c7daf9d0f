package draft

import (
	"cmp"
	"slices"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// A Timing is a fixed-time signal.
type Timing struct {
	Cycle, Offset float64
	Greens        []Span // in order, apart from each other
}

// covers is true if the signal is green whenever another is. No signal is always green.
func (t *Timing) covers(other *Timing) bool {
	if t == nil || other == nil {
		return t == nil
	}
	return t.Cycle == other.Cycle && t.Offset == other.Offset && !slices.ContainsFunc(other.Greens, func(s Span) bool {
		return !slices.ContainsFunc(t.Greens, func(own Span) bool { return own.Start <= s.Start && s.End <= own.End })
	})
}

// Add adds a green, which may overlap others.
func (t *Timing) Add(green Span) {
	all := slices.Concat(t.Greens, []Span{green})
	slices.SortFunc(all, func(a, b Span) int { return cmp.Compare(a.Start, b.Start) })
	t.Greens = all[:1]
	for _, s := range all[1:] {
		if last := &t.Greens[len(t.Greens)-1]; s.Start <= last.End {
			last.End = max(last.End, s.End)
		} else {
			t.Greens = append(t.Greens, s)
		}
	}
}

// Union returns the greens of all the signals that run with the first, or nil for none.
func Union(signals []*Timing) *Timing {
	if len(signals) == 0 {
		return nil
	}
	all := &Timing{Cycle: signals[0].Cycle, Offset: signals[0].Offset}
	for _, s := range signals {
		if s.Cycle == all.Cycle && s.Offset == all.Offset && len(all.Greens) < MostGreens {
			for _, green := range s.Greens {
				all.Add(green)
			}
		}
	}
	return all
}

// greenShare is 1 for no signal.
func (t *Timing) greenShare() float64 {
	if t == nil {
		return 1
	}
	total := 0.0
	for _, s := range t.Greens {
		total += s.End - s.Start
	}
	return total / t.Cycle
}

// A Change is a time in which a link has a share of its capacity.
type Change struct {
	Span
	Share float64
}

// A Toll is money paid on entering a link.
type Toll struct {
	Span   // an End of 0 is never
	Amount float64
	Class  int // or AllClasses
}

// AllClasses marks a toll that every vehicle pays.
const AllClasses = -1

func (d *Draft) controls() *pb.Controls {
	c := &pb.Controls{}
	for _, l := range d.Links {
		for _, ch := range l.Changes {
			for _, caps := range []*[]*pb.LinkCapacity{&c.EntryCapacities, &c.ExitCapacities} {
				*caps = append(*caps, &pb.LinkCapacity{Link: l.ID, StartS: ch.Start, EndS: ch.End, CapacityVps: ch.Share * l.Capacity})
			}
		}
		if l.Signal != nil {
			signal := &pb.Signal{Link: l.ID, CycleS: l.Signal.Cycle, OffsetS: l.Signal.Offset}
			for _, green := range l.Signal.Greens {
				signal.Greens = append(signal.Greens, &pb.Green{StartS: green.Start, EndS: green.End})
			}
			c.Signals = append(c.Signals, signal)
		}
		for _, toll := range l.Tolls {
			c.Tolls = append(c.Tolls, &pb.Toll{Link: l.ID, StartS: toll.Start, EndS: toll.End, Amount: toll.Amount, VehicleClass: d.className(toll.Class)})
		}
	}
	if c.Tolls != nil && d.Prices.GetValueOfTimePerH() == 0 && !slices.ContainsFunc(d.Classes, func(c *pb.VehicleClass) bool { return c.GetValueOfTimePerH() > 0 }) {
		d.Note(Warning, "tolls", "the files give tolls (%s) but no value of time, so route choice takes the default; "+
			"set the scenario's value_of_time_per_h in the tolls' unit of money", Figure(float64(len(c.Tolls))))
	} else if c.Tolls != nil {
		d.Note(Assumed, "tolls", "tolls (%s) are in the same unit of money as the value of time", Figure(float64(len(c.Tolls))))
	}
	if c.Signals == nil && c.ExitCapacities == nil && c.Tolls == nil {
		return nil
	}
	return c
}
