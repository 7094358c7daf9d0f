package inspect_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/linkwave/linkwave/ltm"
)

// A bus at 5 m/s that 0.3 veh/s pass has these states on a street: both solve
// q - 5k = 0.3, one with q = 20k and one with q = 5(0.25 - k).
const (
	aheadDensity, aheadFlow   = 0.02, 0.4
	behindDensity, behindFlow = 0.095, 0.775
)

// heldDelay is the delay when a street with a steady demand lets only a lower flow
// through for a while, and then its capacity of 1 veh/s.
func heldDelay(demand, flow, duration float64) float64 {
	queue := (demand - flow) * duration
	return queue * (duration + queue/(1-demand)) / 2
}

func TestAMovingBottleneckHasItsTwoStates(t *testing.T) {
	for _, start := range []float64{200, 200.37} {
		o := corridor(street(3000)).demand(2000, 0.9).with(bottleneck(0, 0.3, start, 1000, start+200, 2000)).runTo(600)
		p := o.Link(0).Profile(start + 60)
		// The tail moves at (0.775 - 0.9) / (0.095 - 0.045) = -2.5 m/s.
		expectStates(t, p, 0, 0.045, 0.9, 850, behindDensity, behindFlow, 1300, aheadDensity, aheadFlow, 2200, 0.045, 0.9, 3000)
		expect(t, "queue tail", p.QueueTail(), 850, exact)
		// Once the bus has gone, its queue discharges at capacity.
		expectStates(t, o.Link(0).Profile(start+220), 450, behindDensity, behindFlow, 1900, 0.05, 1, 2400, aheadDensity, aheadFlow, 3000)
	}
}

func TestAMovingBottleneckOnACurvedDiagram(t *testing.T) {
	o := corridor(curved(3000)).fill(0, 0, 3000, 0.04).demand(500, 0.7).with(bottleneck(0, 0.2, 10, 1000, 210, 2000)).runTo(100)
	// q - 5k = 0.2 meets q = 25k at k = 0.01, and q = 1 - 4k at k = 0.8/9.
	const dense, flow = 0.8 / 9, 1 - 3.2/9
	tail, front := 1000+60*(flow-0.7)/(dense-0.04), 1000+60*(0.7-0.25)/(0.04-0.01)
	expectStates(t, o.Link(0).Profile(70), 0, 0.04, 0.7, tail, dense, flow, 1300, 0.01, 0.25, front, 0.04, 0.7, 3000)
}

// Seen from downstream, a bus that drives for T thins the flow for T(1 - v/V).
func TestTheDelayOfAMovingBottleneck(t *testing.T) {
	want := heldDelay(0.8, aheadFlow, 200*(1-5.0/20))
	for name, s := range map[string]*study{
		"inside a link":      corridor(street(3000)).with(bottleneck(0, 0.3, 200, 1000, 400, 2000)),
		"from entry to exit": corridor(street(1000)).with(bottleneck(0, 0.3, 200, 0, 400, 1000)),
		"along a route": corridor(street(500), street(400), street(100), street(700)).with(
			bottleneck(1, 0.3, 200, 0, 280, 400), bottleneck(2, 0.3, 280, 0, 300, 100), bottleneck(3, 0.3, 300, 0, 400, 500)),
	} {
		o := s.demand(1500, 0.8).runTo(1800)
		expect(t, "delay "+name, o.Totals().Delay, want, 1e-6)
		expect(t, "arrivals "+name, o.Totals().Arrived, 1200, exact)
	}
}

// Only the corners of the link ends' curves are cut, each by under a step's flow.
func TestTheDelayOfABusThatCrossesNodesBetweenSteps(t *testing.T) {
	want := heldDelay(0.8, aheadFlow, 200*(1-5.0/20))
	for _, step := range []float64{4, 1, 0.25} {
		s := corridor(street(510), street(403), street(104), street(707)).demand(1500, 0.8).with(
			bottleneck(1, 0.3, 200.3, 0, 280.9, 403), bottleneck(2, 0.3, 280.9, 0, 301.7, 104), bottleneck(3, 0.3, 301.7, 0, 400.3, 493))
		s.Options.Step = step
		got := s.runTo(1800).Totals().Delay
		expect(t, fmt.Sprint("delay with steps of ", step), got, want, 1e-3*step*want)
	}
}

func TestNobodyPassesAnImpassableBusAtANode(t *testing.T) {
	s := corridor(street(510), street(403), street(707)).demand(1500, 0.5).with(
		bottleneck(0, 0, 100, 100, 182.4, 510), bottleneck(1, 0, 182.4, 0, 263.5, 403), bottleneck(2, 0, 263.5, 0, 400, 707))
	expect(t, "vehicles out before the bus", s.runTo(399).read(ltm.CumulativeOut, 2), 0.5*(100-100.0/20), exact)
}

func TestABusSpillsBackThroughADiverge(t *testing.T) {
	s := corridor(street(1000), street(2000)).with(bottleneck(1, 0, 100, 100, 1100, 1100))
	side := street(1000)
	side.From, side.To = 1, 3
	s.links, s.routes = append(s.links, side), append(s.routes, ltm.Route{Links: []int32{0, 2}})
	o := s.demand(1000, 0.6, 0.3).runTo(500)
	// Behind the bus q = k = 5(0.25 - k). First in first out holds the side road's
	// traffic to half of that.
	const held = 1.25 / 6
	const spills = 100 + 100*(held-0.03)/(0.6-held)
	expect(t, "flow behind the bus", o.read(ltm.Inflow, 1), held, exact)
	expect(t, "flow into the side road", o.read(ltm.Inflow, 2), held/2, exact)
	expect(t, "vehicles into the side road", o.read(ltm.CumulativeIn, 2), 0.3*(spills-50)+held/2*(500-spills), exact)
	const dense = 0.25 - 1.5*held/5
	expect(t, "queue tail upstream", o.Link(0).Profile(300).QueueTail(), 1000-(300-spills)*(0.9-1.5*held)/(dense-0.045), exact)
}

func TestAnIncident(t *testing.T) {
	for _, position := range []float64{0, 600, 1000} {
		o := corridor(street(1000)).demand(1000, 0.6).with(bottleneck(0, 0.2, 100, position, 200, position)).runTo(1100)
		expect(t, fmt.Sprint("delay of an incident at ", position), o.Totals().Delay, heldDelay(0.6, 0.2, 100), 1e-6)
	}
	o := corridor(street(1000)).demand(1000, 0.6).with(bottleneck(0, 0.2, 100.25, 600, 200.25, 600)).runTo(300)
	const tailSpeed = (0.2 - 0.6) / (0.21 - 0.03)
	expectStates(t, o.Link(0).Profile(110.25), 0, 0.03, 0.6, 600+10*tailSpeed, 0.21, 0.2, 600, 0.01, 0.2, 800, 0.03, 0.6, 1000)
	expectStates(t, o.Link(0).Profile(210.25), 0, 0.03, 0.6, 600+110*tailSpeed, 0.21, 0.2, 550, 0.05, 1, 800, 0.01, 0.2, 1000)
}

// A closure that begins between steps, closer to an end than a step's wave travels.
func TestAClosureAtAnEndLosesNoCapacity(t *testing.T) {
	for _, position := range []float64{0, 0.5, 999.5, 1000} {
		o := corridor(street(1000)).demand(1000, 1).with(bottleneck(0, 0, 100.5, position, 130.25, position)).runTo(600)
		expect(t, fmt.Sprint("vehicles out with a closure at ", position), o.read(ltm.CumulativeOut, 0), 600-50-29.75, exact)
	}
}

func TestABusDrivesThroughAnIncident(t *testing.T) {
	o := corridor(street(3000)).demand(1000, 0.9).
		with(bottleneck(0, 0.3, 200, 1000, 400, 2000), bottleneck(0, 0.1, 300, 1500, 900, 1500)).runTo(400)
	// Beyond the incident too little comes to be held by the bus, which leaves the
	// last of the traffic that it let by to run ahead.
	expectStates(t, o.Link(0).Profile(320), 1450, 0.23, 0.1, 1500, 0.005, 0.1, 1900, aheadDensity, aheadFlow, 3000)
}

func TestIllPosedInputIsRefusedWithItsCondition(t *testing.T) {
	for condition, s := range map[string]*study{
		"passing rate must not be negative": corridor(street(1000)).with(bottleneck(0, -0.1, 0, 0, 100, 500)),
		"must not move backwards":           corridor(street(1000)).with(bottleneck(0, 0.1, 0, 500, 100, 400)),
		"must be a valid path":              corridor(street(1000)).with(bottleneck(0, 0.1, 0, 0, 10, 500)),
		"must stay on the road":             corridor(street(1000)).with(bottleneck(0, 0.1, 0, -5, 100, 400)),
		"above the jam density":             corridor(street(1000)).fill(0, 0, 100, 0.3),
	} {
		if _, _, err := s.start(); err == nil || !strings.Contains(err.Error(), condition) || !strings.Contains(err.Error(), "not well posed") {
			t.Errorf("got %v, want a refusal that says %q", err, condition)
		}
	}
	_, _, err := corridor(ltm.Link{Length: 1000, Diagram: corners(0, 0, 0.05, 1, 0.1, 0.2, 0.25, 0)}).start()
	if err == nil || !strings.Contains(err.Error(), "not concave") {
		t.Errorf("got %v, want a refusal of a diagram that is not concave", err)
	}
}
