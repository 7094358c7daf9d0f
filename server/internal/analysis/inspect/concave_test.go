package inspect_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/linkwave/linkwave/ltm"
)

func TestAJamDischargesInAFan(t *testing.T) {
	o := corridor(curved(2000)).fill(0, 0, 1000, 0.175).runTo(20)
	// Each corner's state lies between the waves on its two sides, from x = 1000.
	p := o.Link(0).Profile(20)
	expectStates(t, p, 0, 0.175, 0, 840, 0.1, 0.6, 920, 0.05, 0.8, 1200, 0.02, 0.5, 1500, 0, 0, 2000)
	expect(t, "count at the jam's front", p.At(1000).Count, 0.8*20, exact)
	for at := 20.0; at <= 200; at++ {
		want := 0.5*max(at-40, 0) + 0.3*max(at-100, 0)
		expect(t, fmt.Sprint("vehicles out at ", at), o.goOn(at).read(ltm.CumulativeOut, 0), want, exact)
	}
}

func TestAPlatoonSpreads(t *testing.T) {
	for _, links := range [][]ltm.Link{{curved(1000)}, {curved(250), curved(50), curved(700)}} {
		o := corridor(links...).demand(400, 0.7).runTo(0)
		// Flow 0.5 travels at 25 m/s, and the rest at 10 m/s.
		for at := 1.0; at <= 300; at++ {
			want := 0.5*max(at-40, 0) + 0.2*max(at-100, 0)
			expect(t, fmt.Sprint("vehicles out at ", at), o.goOn(at).read(ltm.CumulativeOut, len(links)-1), want, exact)
		}
		// Flow 0.7 has density 0.04, so its vehicles drive at 17.5 m/s.
		expect(t, "steady travel time", o.route(0).Arrival(200)-200, 1000/17.5, exact)
	}
}

func TestAShockMovesAtTheRankineHugoniotSpeed(t *testing.T) {
	const light, dense = 0.04, 0.1375 // densities of 0.7 and, congested, of 0.3 veh/s
	const speed = (0.3 - 0.7) / (dense - light)
	o := corridor(curved(1000)).fill(0, 0, 1000, light).demand(600, 0.7).limitExit(0, 0, 600, 0.3).runTo(400)
	for _, at := range []float64{10, 77.7, 240} {
		p := o.Link(0).Profile(at)
		expect(t, "queue tail", p.QueueTail(), 1000+speed*at, exact)
		expectStates(t, p, 0, light, 0.7, 1000+speed*at, dense, 0.3, 1000)
	}
	const spills = -1000 / speed
	expect(t, "vehicles in", o.read(ltm.CumulativeIn, 0), 0.7*spills+0.3*(400-spills), exact)
}

func TestAFlatTopHoldsAStandingJump(t *testing.T) {
	link := ltm.Link{Length: 1000, Diagram: corners(0, 0, 0.025, 0.5, 0.05, 1, 0.1, 1, 0.3, 0)}
	o := corridor(link).fill(0, 0, 500, 0.3).demand(1000, 1).runTo(600)
	p := o.Link(0).Profile(600)
	expectStates(t, p, 0, 0.1, 1, 500, 0.05, 1, 1000)
	expect(t, "queue tail", p.QueueTail(), 1000, 0)
}

func TestATriangleGivenByCornersIsTheTriangle(t *testing.T) {
	load := func(link ltm.Link) outcome {
		return corridor(street(310), link).demand(100, 0.9, 0.2, 1).limitExit(1, 60.5, 170, 0.1).runTo(330)
	}
	want, got := load(street(430)), load(ltm.Link{Length: 430, Diagram: corners(0, 0, 0.02, 0.4, 0.05, 1, 0.15, 0.5, 0.25, 0)})
	for link := range 2 {
		expect(t, "vehicles in", got.read(ltm.CumulativeIn, link), want.read(ltm.CumulativeIn, link), exact)
		expect(t, "vehicles out", got.read(ltm.CumulativeOut, link), want.read(ltm.CumulativeOut, link), exact)
	}
}

// godunov loads a corridor with cells of one size, and returns the count past each
// cell's entry, and the last one's exit, every 50 s.
func godunov(s *study, cell, horizon float64) (counts [][]float64) {
	var diagrams [][]ltm.Corner
	for _, link := range s.links {
		diagrams = append(diagrams, slices.Repeat([][]ltm.Corner{link.Corners()}, int(link.Length/cell))...)
	}
	dt, cells := cell/25, len(diagrams)
	density, passed, flux := make([]float64, cells), make([]float64, cells+1), make([]float64, cells+1)
	wanted := 0.0
	for step := range int(math.Round(horizon / dt)) {
		now := (float64(step) + 0.5) * dt
		wanted += dt * s.Demand.Rates[int(now/s.Demand.Interval)]
		sending := (wanted - passed[0]) / dt
		for i, diagram := range diagrams {
			demand, supply := demandAndSupply(diagram, density[i])
			flux[i], sending = min(sending, supply), demand
		}
		if limit := s.Controls.Exits[0]; now >= limit.Start && now < limit.End {
			sending = min(sending, limit.Capacity)
		}
		flux[cells] = sending
		for i := range flux {
			passed[i] += dt * flux[i]
			if i < cells {
				density[i] += dt / cell * (flux[i] - flux[i+1])
			}
		}
		if (step+1)%int(math.Round(50/dt)) == 0 {
			counts = append(counts, slices.Clone(passed))
		}
	}
	return counts
}

func demandAndSupply(diagram []ltm.Corner, density float64) (demand, supply float64) {
	for i, b := range diagram[1:] {
		a := diagram[i]
		flow := a.Flow + (b.Flow-a.Flow)*min(max((density-a.Density)/(b.Density-a.Density), 0), 1)
		if density >= a.Density {
			demand = max(demand, a.Flow, flow)
		}
		if density <= b.Density {
			supply = max(supply, b.Flow, flow)
		}
	}
	return demand, supply
}

func TestGodunovConvergesToTheLoadingOfACongestedCorridor(t *testing.T) {
	narrow := ltm.Link{Length: 400, Diagram: corners(0, 0, 0.015, 0.3, 0.04, 0.55, 0.06, 0.55, 0.12, 0)}
	s := corridor(curved(800), narrow, curved(600)).demand(150, 0.75, 0.3, 0.8, 0.1, 0, 0).limitExit(2, 200, 420, 0.1)
	s.Options.Step = 0.5
	o := s.runTo(900)
	if o.Link(0).Profile(500).QueueTail() == 800 {
		t.Fatal("the queue does not spill back over two nodes")
	}
	previous := math.Inf(1)
	for _, cell := range []float64{25, 6.25, 1.5625} {
		counts, worst, entry := godunov(s, cell, 900), 0.0, 0.0
		for link, spec := range s.links {
			solved := o.Link(link)
			for i, row := range counts {
				p := solved.Profile(50 * float64(i+1))
				for x := 0.0; x <= spec.Length; x += 50 {
					worst = max(worst, math.Abs(p.At(x).Count-row[int((entry+x)/cell)]))
				}
			}
			entry += spec.Length
		}
		// A monotone scheme smears a contact over the square root of the cell size.
		t.Logf("cells of %g m: %.3f vehicles", cell, worst)
		if !(worst < 0.6*previous) {
			t.Errorf("cells of %g m are off by %g vehicles, and four times that size by %g", cell, worst, previous)
		}
		previous = worst
	}
	expect(t, "the finest grid's error", previous, 0, 1)
}
