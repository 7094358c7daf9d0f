package detector

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/linkwave/linkwave/internal/wave"
	"github.com/linkwave/linkwave/ltm"
)

// A Section is a homogeneous stretch of road.
type Section struct {
	Length  float64
	Diagram []wave.Corner // as CheckDiagram asks
	Limits  []Limit       // at its downstream end
}

// A Limit caps a flow in [Start, End).
type Limit struct{ Start, End, Capacity float64 }

// CheckDiagram reports corners that do not rise from (0, 0) to a peak or plateau and
// then fall to (jam density, 0), or whose rising branch is not concave.
func CheckDiagram(corners []wave.Corner, report ltm.Report) {
	field := func(i int, name string) string { return fmt.Sprintf("diagram[%d].%s", i, name) }
	sound := func(value float64) bool { return value == 0 || value >= 1e-15 && value <= 1e15 }
	for i, c := range corners {
		if !sound(c.Density) || i > 0 && c.Density <= corners[i-1].Density {
			report(field(i, "density_vpm"), fmt.Sprintf("must be finite and exceed the density before, not %g", c.Density))
			return
		}
		if !sound(c.Flow) {
			report(field(i, "flow_vps"), fmt.Sprintf("must be finite and not negative, not %g", c.Flow))
			return
		}
	}
	if len(corners) < 3 || corners[0] != (wave.Corner{}) || corners[1].Flow == 0 || corners[len(corners)-1].Flow != 0 {
		report("diagram", "must rise from (0, 0) and fall on a congested branch to (jam density, 0)")
		return
	}
	for i := 2; i < len(corners); i++ {
		before, now := slope(corners[i-2], corners[i-1]), slope(corners[i-1], corners[i])
		if before < 0 && now >= 0 {
			report(field(i, "flow_vps"), "must be below the flow before: a queue must be denser the less it flows")
		} else if now > before*(1+1e-9) && before >= 0 {
			report(field(i, "flow_vps"), fmt.Sprintf("the rising branch is not concave: its slope rises from %g to %g m/s", before, now))
		}
	}
}

func slope(a, b wave.Corner) float64 { return (b.Flow - a.Flow) / (b.Density - a.Density) }

// A stretch is a section that is ready to carry curves.
type stretch struct {
	length        float64
	light, queued relation
	concave       bool
	spacing       float64
}

func newStretch(s Section, spacing float64) stretch {
	t := stretch{length: s.Length, spacing: cmp.Or(spacing, s.Length/100), concave: true}
	for i, c := range s.Diagram {
		if i == 0 || c.Flow > s.Diagram[i-1].Flow {
			t.light = append(t.light, wave.Point{X: c.Flow, Y: -c.Density})
		}
		if i+1 == len(s.Diagram) || c.Flow > s.Diagram[i+1].Flow {
			t.queued = append(t.queued, wave.Point{X: c.Flow, Y: c.Density})
		}
		if i > 1 {
			before := slope(s.Diagram[i-2], s.Diagram[i-1])
			t.concave = t.concave && slope(s.Diagram[i-1], c) <= before+1e-9*math.Abs(before)
		}
	}
	slices.Reverse(t.queued)
	return t
}

func (s *stretch) capacity() float64 { return s.light[len(s.light)-1].X }

// slowest returns the pace of the slowest wave.
func (r relation) slowest() (pace float64) {
	for i := 1; i < len(r); i++ {
		pace = max(pace, r.pace(r[i-1].X, r[i].X))
	}
	return pace
}

// fromEntry is the operator D: the counts at a position if no queue reached it.
func (s *stretch) fromEntry(entry wave.Curve, position float64, meter *Meter) wave.Curve {
	if entry == nil {
		return nil
	}
	return s.light.carry(entry, position, meter)
}

// fromExit returns the bound that the exit puts on the counts at a position. A queue's
// back can shed waves of its own where the diagram is not concave, so there the
// bound moves in steps, each cut off by light traffic (eq. 12 and 13).
func (s *stretch) fromExit(entry, exit wave.Curve, position float64, meter *Meter) wave.Curve {
	if exit == nil {
		return nil
	}
	distance, steps := s.length-position, 1.0
	if !s.concave && entry != nil {
		steps = max(math.Ceil(distance/s.spacing), 1)
	}
	for left := steps - 1; left > 0 && meter.err == nil; left-- {
		light := s.fromEntry(entry, position+distance*left/steps, meter)
		exit = lower(s.queued.carry(exit, distance/steps, meter), light)
	}
	return s.queued.carry(exit, distance/steps, meter)
}
