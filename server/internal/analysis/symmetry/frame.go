// Package symmetry changes the shape of triangular diagrams in a way that keeps flow,
// distance and delay. Equation numbers refer to J. Laval and B. Chilukuri, "Symmetries
// in the kinematic wave model and a parameter-free representation of traffic flow".
package symmetry

// A Frame is the transformation of one road (eq. 17 and 20, with units).
type Frame struct {
	FreeSpeed, Capacity, JamDensity float64 // of the original
	CriticalShare                   float64 // the new critical density over the jam density
	ClockOffset                     float64 // how far the new clock is ahead at the entry
	DensityOffset                   float64 // where the new densities are measured from
}

// FreePace returns the new time of free flow over a metre.
func (f Frame) FreePace() float64 { return f.CriticalShare * f.JamDensity / f.Capacity }

// Shift returns what the new clock gains over a metre.
func (f Frame) Shift() float64 { return f.FreePace() - 1/f.FreeSpeed }

// A State is the traffic at one point of time and space.
type State struct{ Time, Position, Density, Flow float64 }

// Measures are totals over a region of time and space.
type Measures struct{ Time, Distance, Delay, Area float64 }

// A Direction is the way in which a frame maps.
type Direction float64

const (
	// Forth is from the original to the transformed road.
	Forth Direction = 1
	// Back is the inverse.
	Back Direction = -1
)

// State maps a state (eq. 17).
func (f Frame) State(s State, way Direction) State {
	s.Time += float64(way) * (f.ClockOffset + f.Shift()*s.Position)
	s.Density += float64(way) * (f.Shift()*s.Flow - f.DensityOffset)
	return s
}

// Measures maps totals to those over the region's image (eq. 18 and 21).
func (f Frame) Measures(m Measures, way Direction) Measures {
	m.Time += float64(way) * (f.Shift()*m.Distance - f.DensityOffset*m.Area)
	return m
}
