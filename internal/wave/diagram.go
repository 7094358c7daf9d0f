package wave

import (
	"math"
	"slices"
)

// A Corner is a traffic state, such as a corner of a fundamental diagram.
type Corner struct {
	Density, Flow float64
}

// passes returns the vehicles in this state that pass an observer who covers a
// distance in a duration.
func (c Corner) passes(duration, distance float64) float64 {
	return c.Flow*duration - c.Density*distance
}

// A Diagram is a concave piecewise linear fundamental diagram. It never changes.
type Diagram struct {
	corners  []Corner
	waves    []float64 // [i] is the slope from corner i to the next; strictly falling
	capacity float64
	// The states that spread from a fixed place, from the fastest to capacity.
	downstream, upstream []band
}

// A band is the wedge of a fan that one corner's state fills.
type band struct {
	pace     float64 // s/m of the wave at its leading edge
	flow     float64
	perMetre float64 // change in N with distance from the fan's source
}

// NewDiagram returns the diagram through corners that run from (0, 0) to (jam
// density, 0). Corners that do not bend it downwards are left out.
func NewDiagram(corners []Corner) *Diagram {
	d := &Diagram{}
	for _, c := range corners {
		for n := len(d.corners); n > 1 && !bends(d.corners[n-2], d.corners[n-1], c); n-- {
			d.corners = d.corners[:n-1]
		}
		d.corners = append(d.corners, c)
	}
	for i, c := range d.corners[1:] {
		before := d.corners[i]
		speed := slope(before, c)
		d.waves = append(d.waves, speed)
		d.capacity = max(d.capacity, c.Flow)
		if speed > 0 {
			d.downstream = append(d.downstream, band{1 / speed, c.Flow, -c.Density})
		} else if speed < 0 {
			d.upstream = append(d.upstream, band{-1 / speed, before.Flow, before.Density})
		}
	}
	slices.Reverse(d.upstream)
	return d
}

func slope(a, b Corner) float64 { return (b.Flow - a.Flow) / (b.Density - a.Density) }

func bends(a, b, c Corner) bool { return slope(b, c) < slope(a, b)-1e-12*math.Abs(slope(a, b)) }

// Corners returns the corners at which the diagram bends, and its two ends. The
// caller must not change them.
func (d *Diagram) Corners() []Corner { return d.corners }

// FreeSpeed returns V, the speed of light traffic.
func (d *Diagram) FreeSpeed() float64 { return d.waves[0] }

// WaveSpeed returns W, the speed of the fastest wave that runs upstream.
func (d *Diagram) WaveSpeed() float64 { return -d.waves[len(d.waves)-1] }

// Capacity returns the greatest flow.
func (d *Diagram) Capacity() float64 { return d.capacity }

// JamDensity returns the density at a standstill.
func (d *Diagram) JamDensity() float64 { return d.corners[len(d.corners)-1].Density }

// critical returns the greatest density at capacity.
func (d *Diagram) critical() float64 { return d.upstream[len(d.upstream)-1].perMetre }

// Flow returns the flow at a density.
func (d *Diagram) Flow(density float64) float64 {
	flow := d.capacity
	for i, speed := range d.waves {
		flow = min(flow, d.corners[i].Flow+speed*(density-d.corners[i].Density))
	}
	return max(flow, 0)
}

// Cost returns the most vehicles that can pass an observer who covers a distance in
// a duration (Daganzo 2006, eq. 2 and 3).
func (d *Diagram) Cost(duration, distance float64) float64 {
	cost := 0.0
	for _, c := range d.corners[1:] {
		cost = max(cost, c.passes(duration, distance))
	}
	return cost
}

// A branch is a state and the speed of the waves that carry it.
type branch struct {
	Corner
	wave float64
}

// passing returns the lighter and the denser state that pass an observer of the
// given speed at the given rate. It reports false if no state passes faster.
func (d *Diagram) passing(speed, rate float64) (light, dense branch, ok bool) {
	on := func(piece int) branch {
		c, wave := d.corners[piece], d.waves[piece]
		extra := (rate - c.passes(1, speed)) / (wave - speed)
		return branch{Corner{c.Density + extra, c.Flow + wave*extra}, wave}
	}
	for i, c := range d.corners {
		if c.passes(1, speed) > rate+1e-12*d.capacity {
			if !ok {
				light, ok = on(i-1), true
			}
			dense = on(i)
		}
	}
	return light, dense, ok
}

// withDensity returns the state of a density.
func (d *Diagram) withDensity(density float64) branch {
	piece := 0
	for piece+1 < len(d.waves) && d.corners[piece+1].Density < density {
		piece++
	}
	return branch{Corner{density, d.Flow(density)}, d.waves[piece]}
}

// withFlow returns the uncongested or the congested state of a flow.
func (d *Diagram) withFlow(flow float64, congested bool) branch {
	light, dense, ok := d.passing(0, max(flow, 0))
	if !ok {
		up, down := d.upstream[len(d.upstream)-1], d.downstream[len(d.downstream)-1]
		light, dense = branch{Corner{-down.perMetre, down.flow}, 1 / down.pace}, branch{Corner{up.perMetre, up.flow}, -1 / up.pace}
	}
	if congested {
		return dense
	}
	return light
}

// FromUpstream returns the bound that the counts at one place put on N at time t,
// a distance downstream: Newell's shift, for any concave diagram. The counts must
// not rise faster than capacity. It is +Inf before their first wave arrives.
func (d *Diagram) FromUpstream(counts Curve, t, distance float64) float64 {
	n, _ := spread(d.downstream, counts, t, distance)
	return n
}

// FromDownstream is FromUpstream for a place that lies a distance upstream of the
// counts.
func (d *Diagram) FromDownstream(counts Curve, t, distance float64) float64 {
	n, _ := spread(d.upstream, counts, t, distance)
	return n
}

// spread returns the least of count plus cost over a curve, and the time at which
// that path leaves the curve. The cost is linear within each band.
func spread(bands []band, counts Curve, t, distance float64) (n, source float64) {
	n, source = math.Inf(1), math.Inf(-1)
	first, last := counts[0].X, counts.Last().X
	for i, b := range bands {
		to := min(t-distance*b.pace, last)
		if to < first {
			break
		}
		// Counts never outrun capacity, so in the last band the latest start is best.
		from := to
		if i+1 < len(bands) {
			from = max(t-distance*bands[i+1].pace, first)
		}
		if from > to {
			continue
		}
		if value, at := counts.Lowest(from, to, b.flow, t); value+b.perMetre*distance < n {
			n, source = value+b.perMetre*distance, at
		}
	}
	return n, source
}

// fromProfile returns the bound that the counts along a road put on N at position
// x, a duration later.
func (d *Diagram) fromProfile(profile Curve, duration, x float64) float64 {
	n := math.Inf(1)
	for i := 1; i < len(d.waves); i++ {
		from, to := max(x-d.waves[i-1]*duration, 0), min(x-d.waves[i]*duration, profile.Last().X)
		if from <= to {
			value, _ := profile.Lowest(from, to, -d.corners[i].Density, x)
			n = min(n, value+d.corners[i].Flow*duration)
		}
	}
	return n
}
