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
	}
	if c.Signals == nil && c.ExitCapacities == nil {
		return nil
	}
	return c
}
