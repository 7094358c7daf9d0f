package stationary

import (
	"github.com/linkwave/linkwave/ltm"
)

// A classMix holds the paces of a road's vehicles in light traffic, in seconds a metre.
type classMix struct {
	fastest, slowest float64
	slow             bool    // some class is slower than the road
	pace             float64 // the mean by flow; 0 unless slow
}

// admit returns the pace of a class that uses the road.
func (c *classMix) admit(n *ltm.Network, link, class int) float64 {
	spec, time := n.Link(link).Triangle(), n.FreeTime(link, class)
	pace := time / spec.Length
	if c.slowest == 0 {
		c.fastest = pace
	}
	c.fastest, c.slowest = min(c.fastest, pace), max(c.slowest, pace)
	c.slow = c.slow || time > spec.Length/spec.FreeSpeed
	return pace
}

func (c classMix) varied() bool { return c.slowest > c.fastest }

// mixClasses sets the pace of each road into a junction whose flows hold what the origins
// send. Slow vehicles take up room for longer, which caps the flow as a bottleneck at the
// entry would.
func (m *model) mixClasses(j *junction, weights []float64) {
	for i, in := range j.inlets {
		if in.road == none || !m.roads[in.road].classes.slow {
			continue
		}
		r := &m.roads[in.road]
		r.classes.pace = 0
		for _, f := range j.feeds {
			if f.inlet == i && f.movement == none {
				r.classes.pace += f.pace * (weights[f.origin] / j.flows[i])
			}
		}
		r.inner = min(m.limits[r.link].inner, diagram{m.network.Link(r.link), r.classes.pace}.capacity())
		m.budget.spend(float64(40 + len(j.feeds)))
	}
}

// A diagram is a link whose light traffic takes at least some seconds a metre.
type diagram struct {
	ltm.Link
	pace float64
}

func (s *State) diagramOf(link int) diagram {
	d := diagram{Link: s.model.network.Link(link)}
	if road := s.model.roadOf[link]; road != none {
		d.pace = s.paces[road]
	}
	return d
}

// capacity is the flow at which light traffic is as dense as a queue. On a triangle
// that is K / (pace + 1/W).
func (d diagram) capacity() float64 {
	most := d.Triangle().Capacity
	if d.pace == 0 {
		return most
	}
	corners := d.Corners()
	for i := 1; i < len(corners); i++ {
		if a, b := corners[i-1], corners[i]; b.Flow < a.Flow {
			wavePace := (b.Density - a.Density) / (a.Flow - b.Flow)
			most = min(most, (b.Density+wavePace*b.Flow)/(d.pace+wavePace))
		}
	}
	return most
}

func (s *State) slowedToCapacity(road int) bool {
	r := &s.model.roads[road]
	return r.classes.slow && s.flows[road] >= s.diagramOf(r.link).capacity()*(1-tolerance)
}

// partlyHeld counts the queues that hold fast vehicles for less time than slow ones take
// anyway. The slow ones then leave as they come, and not mixed with the others as the
// junction model has it.
func (s *State) partlyHeld() (count int) {
	for i, r := range s.model.roads {
		link := s.Links[r.link]
		if link.Share > 0 && r.classes.varied() && link.Vehicles < s.flows[i]*r.classes.slowest*s.model.network.Link(r.link).Length {
			count++
		}
	}
	return count
}

// weighByStay turns the routes' shares of a road's flow into shares of its vehicles. A
// class stays for its free time, or for the time that a queue holds everyone, if longer.
func (s *State) weighByStay(road int, shares []ltm.Share) {
	m, link := s.model, s.model.roads[road].link
	if s.flows[road] == 0 {
		return
	}
	freeTimes, meanStay := make([]float64, len(shares)), s.Links[link].Vehicles/s.flows[road]
	for i, share := range shares {
		freeTimes[i] = m.network.FreeTime(link, m.problem.Routes.Route(share.Route).Class)
	}
	// Newton's method from above, which passes a class's free time with each step.
	held := meanStay
	for range m.network.Classes() {
		mean, slope := 0.0, 0.0
		for i, share := range shares {
			mean += share.Share * max(freeTimes[i], held)
			if freeTimes[i] < held {
				slope += share.Share
			}
		}
		if slope > 0 {
			held -= (mean - meanStay) / slope
		}
	}
	for i := range shares {
		shares[i].Share *= max(freeTimes[i], held)
	}
	normalise(shares)
}
