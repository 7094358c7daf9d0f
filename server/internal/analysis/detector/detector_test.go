package detector

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/linkwave/linkwave/internal/wave"
	"github.com/linkwave/linkwave/ltm"
)

// triangle has V = 20 m/s and W = 5 m/s.
func triangle(capacity float64) []wave.Corner {
	return []wave.Corner{{}, {Density: capacity / 20, Flow: capacity}, {Density: capacity / 4}}
}

func solve(t *testing.T, p Problem) *Solution {
	t.Helper()
	s, err := Solve(p, &Meter{})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func predict(t *testing.T, s *Solution, position float64) Prediction {
	t.Helper()
	p, err := s.At(position)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestThreeDetectorsGiveNewellsFormula(t *testing.T) {
	up := wave.Curve{{}, {X: 1000, Y: 500}}
	down := wave.Curve{{}, {X: 50}, {X: 100, Y: 25}, {X: 300, Y: 25}, {X: 500, Y: 225}, {X: 1000, Y: 475}}
	s := solve(t, Problem{Sections: []Section{{Length: 1000, Diagram: triangle(1)}}, Upstream: up, Downstream: down})
	if len(s.Inconsistencies) > 0 || s.Adjustment != 0 {
		t.Errorf("%+v", s)
	}
	for _, x := range []float64{0, 100, 700, 1000} {
		got := predict(t, s, x)
		for time := 0.0; time <= 1000; time += 10 {
			want := min(up.At(time-x/20), down.At(time-(1000-x)/5)+(1000-x)/4)
			atMost(t, "the error", math.Abs(got.Counts.At(time)-want), exact)
		}
		atMost(t, "the error in the settling time", math.Abs(got.DeterminedFrom-max(x/20, (1000-x)/5)), exact)
	}
}

// godunov loads an empty road whose exit is closed for a time, and returns the counts at
// each quarter of its length. The diagram has one peak, so demand and supply give the flux.
func godunov(corners []wave.Corner, length float64, cells int, inflow float64, closed Limit, horizon float64) (counts [5]wave.Curve) {
	var diagram wave.Curve
	peak := corners[0]
	for _, c := range corners {
		diagram = append(diagram, wave.Point{X: c.Density, Y: c.Flow})
		if c.Flow > peak.Flow {
			peak = c
		}
	}
	dx := length / float64(cells)
	dt := dx / slope(corners[0], corners[1])
	density, flux, total := make([]float64, cells), make([]float64, cells+1), make([]float64, cells+1)
	for step := 0; float64(step)*dt <= horizon; step++ {
		time := float64(step) * dt
		demand := (inflow*(time+dt) - total[0]) / dt // those who cannot enter wait
		for i := range counts {
			counts[i] = counts[i].Append(time, total[i*cells/4])
		}
		for i, k := range density {
			flux[i], demand = min(demand, diagram.At(max(k, peak.Density))), diagram.At(min(k, peak.Density))
		}
		flux[cells] = demand
		if closed.Start <= time && time < closed.End {
			flux[cells] = min(demand, closed.Capacity)
		}
		for i := range flux {
			total[i] += flux[i] * dt
			if i < cells {
				density[i] += (flux[i] - flux[i+1]) * dt / dx
			}
		}
	}
	return counts
}

func TestAgreesWithGodunovOnANonConcaveDiagram(t *testing.T) {
	dented := []wave.Corner{{}, {Density: 0.1, Flow: 1}, {Density: 0.13, Flow: 0.7}, {Density: 0.2, Flow: 0.15}, {Density: 0.4}}
	hull := []wave.Corner{dented[0], dented[1], dented[4]}
	closed := Limit{Start: 60, End: 160}
	errorOf := func(diagram []wave.Corner, grid [5]wave.Curve) (most float64) {
		s := solve(t, Problem{
			Sections: []Section{{Length: 400, Diagram: diagram, Limits: []Limit{closed}}}, Upstream: wave.Curve{{}, {X: 400, Y: 320}},
		})
		for i := 1; i < len(grid); i++ {
			most = max(most, separation(predict(t, s, 100*float64(i)).Counts, grid[i]))
		}
		return most
	}
	coarse, fine := godunov(dented, 400, 100, 0.8, closed, 400), godunov(dented, 400, 1600, 0.8, closed, 400)
	// The grid smears waves, with an error that falls at least as the root of its cell size.
	remaining := errorOf(dented, fine)
	atMost(t, "the error on the fine grid", remaining, min(0.5, errorOf(dented, coarse)/3))
	atMost(t, "ten times that error", 10*remaining, errorOf(hull, fine))
}

func TestSectionsInSeriesAgreeWithALoading(t *testing.T) {
	for seed := range uint64(20) {
		random := rand.New(rand.NewPCG(seed, 3))
		var p Problem
		var links []ltm.Link
		var route ltm.Route
		in := ltm.Input{Options: ltm.Options{Step: 1, Threads: 1}, Demand: ltm.Demand{Interval: 100, Intervals: 8}}
		for i := range 4 {
			capacity, start := 1-0.25*float64(min(i, random.IntN(3))), float64(random.IntN(600))
			limit := Limit{start, start + float64(50+random.IntN(200)), 0.25 * float64(random.IntN(2))}
			section := Section{Length: 100 * float64(1+random.IntN(4)), Diagram: triangle(capacity), Limits: []Limit{limit}}
			p.Sections, route.Links = append(p.Sections, section), append(route.Links, int32(i))
			links = append(links, ltm.Link{From: i, To: i + 1, Length: section.Length, FreeSpeed: 20, Capacity: capacity, JamDensity: capacity / 4})
			in.Controls.Exits = append(in.Controls.Exits, ltm.Limit{At: i, Start: limit.Start, End: limit.End, Capacity: limit.Capacity})
		}
		p.Upstream = wave.Curve{{}}
		for i := range 8 {
			in.Demand.Rates = append(in.Demand.Rates, random.Float64())
			p.Upstream = append(p.Upstream, wave.Point{X: 100 * float64(i+1), Y: p.Upstream[i].Y + 100*in.Demand.Rates[i]})
		}
		run, s := start(t, links, route, in), solve(t, p)
		passed := make([]float64, len(links))
		for run.Time() < 800 {
			if err := run.Advance(t.Context(), 25); err != nil {
				t.Fatal(err)
			}
			run.Read(passed, ltm.CumulativeOut, nil)
			for i, want := range passed {
				atMost(t, "the error", math.Abs(predict(t, s, s.borders[i+1]).Counts.At(run.Time())-want), 1e-7)
			}
		}
	}
}

func start(t *testing.T, links []ltm.Link, route ltm.Route, in ltm.Input) *ltm.Run {
	network, err := ltm.NewNetwork(links, nil)
	if err != nil {
		t.Fatal(err)
	}
	routes, err := ltm.NewRoutes(network, []ltm.Route{route})
	if err != nil {
		t.Fatal(err)
	}
	run, err := ltm.Start(routes, in)
	if err != nil {
		t.Fatal(err)
	}
	return run
}

func TestInconsistentCountsAreReportedWithTheTime(t *testing.T) {
	road, up := []Section{{Length: 1000, Diagram: triangle(1)}}, wave.Curve{{}, {X: 1000, Y: 500}}
	for name, c := range map[string]struct {
		down wave.Curve
		want Inconsistency
	}{
		// Free flow brings 0.5(t - 50), which the counts pass at 200 s and meet again at 330 s.
		"11a": {wave.Curve{{}, {X: 50}, {X: 200, Y: 75}, {X: 300, Y: 140}, {X: 400, Y: 140}, {X: 1000, Y: 440}}, Inconsistency{false, 200, 330, 15}},
		// The road holds 250 vehicles, and nobody leaves.
		"11b": {wave.Curve{{}, {X: 1000}}, Inconsistency{true, 500, 1000, 250}},
	} {
		got := solve(t, Problem{Sections: road, Upstream: up, Downstream: c.down}).Inconsistencies
		if len(got) != 1 || got[0].Upstream != c.want.Upstream ||
			math.Abs(got[0].Start-c.want.Start)+math.Abs(got[0].End-c.want.End)+math.Abs(got[0].Excess-c.want.Excess) > 1e-4 {
			t.Errorf("%s: %+v, want %+v", name, got, c.want)
		}
	}
}

func TestErrorBoundHoldsForSimplifiedCountsAndAWrongDiagram(t *testing.T) {
	forSeeds(t, func(random *rand.Rand) {
		truth, guess, counts := randomDiagram(random, false), randomDiagram(random, false), randomCounts(random, 60)
		want := predict(t, solve(t, Problem{Sections: []Section{{Length: 500, Diagram: truth}}, Downstream: counts}), 100)
		s := solve(t, Problem{
			Sections: []Section{{Length: 500, Diagram: guess}}, Downstream: counts, Tolerance: 10,
			DensityError: separation(wave.Curve(queuedRelation(truth)), wave.Curve(queuedRelation(guess))),
		})
		got := predict(t, s, 100)
		atMost(t, "the adjustment", s.Adjustment, 10+exact)
		atMost(t, "the error", separation(got.Counts, want.Counts), got.ErrorBound+exact)
	})
}

func TestCountsAboveCapacityAreHeldBackAndSaidToBe(t *testing.T) {
	s := solve(t, Problem{Sections: []Section{{Length: 100, Diagram: triangle(1)}}, Upstream: wave.Curve{{}, {X: 10, Y: 14}, {X: 100, Y: 14}}})
	if got := predict(t, s, 100); !s.Capped || math.Abs(got.ErrorBound-4) > exact || math.Abs(got.Counts.At(19)-14) > exact {
		t.Errorf("%+v, capped %v", got, s.Capped)
	}
}

func TestMeterStopsTheWork(t *testing.T) {
	random, stop := rand.New(rand.NewPCG(1, 1)), errors.New("enough")
	p := Problem{Sections: []Section{{Length: 500, Diagram: randomDiagram(random, false)}}, Upstream: randomCounts(random, 5000), Spacing: 1e-9}
	if _, err := Solve(p, &Meter{Check: func(_, _ float64) error { return stop }}); !errors.Is(err, stop) {
		t.Errorf("error %v", err)
	}
}
