package ltm

import (
	"fmt"
	"math"
	"slices"

	"github.com/linkwave/linkwave/internal/quantity"
)

// A Report receives each fault that a Check method finds. The field has its name
// in the scenario format, relative to the value checked.
type Report func(field, problem string)

// smallest bounds the inputs that are divided by.
const smallest = 1e-15

func (r Report) finite(field string, value float64) bool {
	ok := quantity.Valid(math.Abs(value))
	if !ok {
		r(field, quantity.SizeFault(value))
	}
	return ok
}

func (r Report) notNegative(field string, value float64) bool {
	ok := quantity.Valid(value)
	if !ok {
		r(field, quantity.Fault(value))
	}
	return ok
}

func (r Report) positive(field string, value float64) bool {
	switch {
	case value <= 0:
		r(field, fmt.Sprintf("must be positive, not %g", value))
	case value < smallest:
		r(field, fmt.Sprintf("must be at least %g, not %g", smallest, value))
	default:
		return r.finite(field, value)
	}
	return false
}

// optional accepts zero, which asks for a default.
func (r Report) optional(field string, value float64) bool {
	return value == 0 || r.positive(field, value)
}

func (r Report) period(start, end float64) bool {
	startOK, endOK := r.notNegative("start_s", start), r.notNegative("end_s", end)
	if startOK && endOK && end <= start {
		r("end_s", fmt.Sprintf("must be after the start at %g s, not %g s", start, end))
		return false
	}
	return startOK && endOK
}

func (r Report) within(list string, index int) Report {
	return func(field, problem string) { r(fmt.Sprintf("%s[%d].%s", list, index, field), problem) }
}

// Check reports what is wrong with the link's numbers.
func (l Link) Check(report Report) {
	report.notNegative("length_m", l.Length)
	report.optional("merge_priority", l.Priority)
	if len(l.Diagram) > 0 {
		if l.FreeSpeed != 0 || l.Capacity != 0 || l.JamDensity != 0 {
			report("diagram", "stands in place of free speed, capacity and jam density: give one or the other")
		}
		checkDiagram(l.Diagram, report)
		return
	}
	speedOK := report.positive("free_speed_mps", l.FreeSpeed)
	capacityOK := report.positive("capacity_vps", l.Capacity)
	densityOK := report.positive("jam_density_vpm", l.JamDensity)
	// A point stores nothing, so a placeholder capacity needs no density to match.
	if speedOK && capacityOK && densityOK && !(l.Length/l.FreeSpeed < PointTime) && l.JamDensity <= l.Capacity/l.FreeSpeed {
		report("jam_density_vpm", fmt.Sprintf(
			"the diagram has no congested branch: jam density %g must exceed capacity / free speed = %g",
			l.JamDensity, l.Capacity/l.FreeSpeed))
	}
}

func checkDiagram(corners []Corner, report Report) {
	ok := true
	for i, c := range corners {
		densityOK := report.within("diagram", i).optional("density_vpm", c.Density)
		ok = report.within("diagram", i).optional("flow_vps", c.Flow) && densityOK && ok
	}
	if !ok {
		return
	}
	if len(corners) < 3 || corners[0] != (Corner{}) || corners[len(corners)-1].Flow != 0 || corners[1].Flow == 0 {
		report("diagram", "must rise from (0, 0) and fall on a congested branch to (jam density, 0)")
		return
	}
	previous := math.Inf(1)
	for i := 1; i < len(corners); i++ {
		width := corners[i].Density - corners[i-1].Density
		if width <= 0 {
			report.within("diagram", i)("density_vpm", "must exceed the density of the corner before")
			return
		}
		slope := (corners[i].Flow - corners[i-1].Flow) / width
		if slope > previous+1e-9*math.Abs(previous) {
			report.within("diagram", i)("flow_vps", fmt.Sprintf(
				"the diagram is not concave: its slope rises from %g to %g m/s", previous, slope))
			return
		}
		previous = slope
	}
}

// Check reports what is wrong with the class.
func (c Class) Check(report Report) {
	report.optional("pce", c.PCE)
	report.optional("max_speed_mps", c.MaxSpeed)
	if report.optional("speed_factor", c.SpeedFactor) && c.SpeedFactor > 1 {
		report("speed_factor", fmt.Sprintf("must be at most 1, not %g: a link's free speed is that of its fastest traffic", c.SpeedFactor))
	}
}

// Check reports what is wrong with the limit's numbers.
func (l Limit) Check(report Report) {
	report.period(l.Start, l.End)
	report.notNegative("capacity_vps", l.Capacity)
}

// shortestCycle keeps a signal's switches apart in floating point, and few.
const shortestCycle = 0.1

// Check reports what is wrong with the signal's timing.
func (s Signal) Check(report Report) {
	cycleOK := report.positive("cycle_s", s.Cycle)
	if cycleOK && s.Cycle < shortestCycle {
		report("cycle_s", fmt.Sprintf("must be at least %g s, not %g s", shortestCycle, s.Cycle))
	}
	report.finite("offset_s", s.Offset)
	if len(s.Greens) == 0 {
		report("greens", "needs at least one green; an exit capacity of 0 closes a link")
	}
	for i, green := range s.Greens {
		if in := report.within("greens", i); in.period(green.Start, green.End) && cycleOK && green.End > s.Cycle {
			in("end_s", fmt.Sprintf("%g s lies past the cycle of %g s; write a green that wraps round as two", green.End, s.Cycle))
		}
	}
}

// Check reports what is wrong with the drop's numbers.
func (d CapacityDrop) Check(report Report) {
	report.positive("discharge_vps", d.Discharge)
	onsetOK := report.notNegative("onset_queue_veh", d.Onset)
	if report.notNegative("recovery_queue_veh", d.Recovery) && onsetOK && d.Recovery > d.Onset {
		report("recovery_queue_veh", fmt.Sprintf("must be at most the onset queue of %g, not %g", d.Onset, d.Recovery))
	}
}

// slack forgives the rounding in a length, speed or density that a user computed.
const slack = 1 + 1e-9

// Check reports how the bottleneck breaks the conditions under which the
// kinematic wave problem is well posed (Daganzo 2006, theorems 1 and 2).
func (b Bottleneck) Check(on Link, report Report) {
	const theorem = "not well posed (variational theory, theorems 1 and 2): "
	if b.PassingRate < 0 {
		report("passing_rate_vps", fmt.Sprintf(theorem+"the passing rate must not be negative, but is %g", b.PassingRate))
	} else {
		report.finite("passing_rate_vps", b.PassingRate)
	}
	if len(b.Path) < 2 {
		report("waypoints", "a trajectory needs at least two points")
	}
	for i, p := range b.Path {
		if !report.notNegative("start_s", p.Time) || !report.finite("start_m", p.Position) {
			return
		}
		if p.Position < 0 || p.Position > on.Length*slack {
			report("start_m", fmt.Sprintf(theorem+"the bottleneck must stay on the road, but is at %g m of %g m", p.Position, on.Length))
			return
		}
		if i == 0 {
			continue
		}
		duration, distance := p.Time-b.Path[i-1].Time, p.Position-b.Path[i-1].Position
		switch {
		case duration <= 0:
			report("waypoints", fmt.Sprintf("times must rise, but %g s follows %g s", p.Time, b.Path[i-1].Time))
		case distance < 0:
			report("speed_mps", fmt.Sprintf(theorem+"the bottleneck must not move backwards, but its speed is %g m/s", distance/duration))
		case distance > duration*on.Triangle().FreeSpeed*slack:
			report("speed_mps", fmt.Sprintf(theorem+"the trajectory must be a valid path, but its speed %g m/s exceeds the free speed %g m/s",
				distance/duration, on.Triangle().FreeSpeed))
		}
	}
}

// Check reports what is wrong with the densities and shares.
func (s InitialLink) Check(on Link, report Report) {
	jam, vehicles := on.Triangle().JamDensity, 0.0
	for i, segment := range s.Segments {
		in := report.within("segments", i)
		fromOK := in.notNegative("from_m", segment.From)
		if in.notNegative("to_m", segment.To) && fromOK && (segment.To <= segment.From || segment.To > on.Length*slack) {
			in("to_m", fmt.Sprintf("must lie after from_m = %g and within the link's %g m, not at %g", segment.From, on.Length, segment.To))
		}
		if in.notNegative("density_vpm", segment.Density) && segment.Density > jam*slack {
			in("density_vpm", fmt.Sprintf(
				"%g is above the jam density %g, so the problem is not well posed (variational theory, eq. 6a)", segment.Density, jam))
		}
		vehicles += segment.Density * (segment.To - segment.From)
	}
	sorted := slices.SortedFunc(slices.Values(s.Segments), byStart)
	for i := 1; i < len(sorted); i++ {
		if sorted[i].From*slack < sorted[i-1].To {
			report("segments", fmt.Sprintf("two segments overlap at %g m", sorted[i].From))
		}
	}
	if vehicles > 0 && on.isPoint() {
		report("segments", fmt.Sprintf("a link crossed in under %g s stores no vehicles", PointTime))
	}
	total := 0.0
	for i, share := range s.Shares {
		report.within("routes", i).notNegative("share", share.Share)
		total += share.Share
	}
	if vehicles > 0 && math.Abs(total-1) > 1e-6 {
		report("routes", fmt.Sprintf("the shares must add up to 1, not %g", total))
	}
}
