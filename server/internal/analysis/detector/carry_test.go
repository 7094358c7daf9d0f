package detector

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/linkwave/linkwave/internal/wave"
)

const exact = 1e-9

// randomDiagram has capacity 1, a concave rising branch, and any falling one.
func randomDiagram(random *rand.Rand, concave bool) []wave.Corner {
	corners := []wave.Corner{{}, {Density: 0.02, Flow: 0.6}, {Density: 0.04 + 0.02*random.Float64(), Flow: 1}}
	flows, paces := []float64{0}, []float64{0.1}
	for range 1 + random.IntN(4) {
		flows, paces = append(flows, 0.05+0.9*random.Float64()), append(paces, 0.05+0.3*random.Float64())
	}
	slices.Sort(flows)
	if concave {
		slices.Sort(paces)
	}
	for i, flow := range slices.Backward(flows) {
		last := corners[len(corners)-1]
		corners = append(corners, wave.Corner{Density: last.Density + paces[i]*(last.Flow-flow), Flow: flow})
	}
	return corners
}

func queuedRelation(diagram []wave.Corner) relation {
	return newStretch(Section{Length: 1, Diagram: diagram}, 0).queued
}

func randomCounts(random *rand.Rand, corners int) wave.Curve {
	c := wave.Curve{{}}
	for range corners {
		duration, flow := 5+60*random.Float64(), min(max(1.4*random.Float64()-0.2, 0), 1)
		c = append(c, wave.Point{X: c.Last().X + duration, Y: c.Last().Y + flow*duration})
	}
	return c
}

func forSeeds(t *testing.T, check func(random *rand.Rand)) {
	for seed := range uint64(200) {
		check(rand.New(rand.NewPCG(seed, 2)))
		if t.Failed() {
			t.Fatalf("seed %d", seed)
		}
	}
}

func atMost(t *testing.T, what string, got, most float64) {
	t.Helper()
	if !(got <= most) {
		t.Errorf("%s is %g, above %g", what, got, most)
	}
}

func TestPostulate1StatesAreReproduced(t *testing.T) {
	forSeeds(t, func(random *rand.Rand) {
		r, counts := queuedRelation(randomDiagram(random, false)), randomCounts(random, 10)
		flow, end := random.Float64(), counts.Last()
		counts = append(counts, wave.Point{X: end.X + 1e5, Y: end.Y + 1e5*flow})
		late := end.X + 5e4
		got := r.carry(counts, 500, &Meter{}).At(late) - counts.At(late)
		atMost(t, "the error in the accumulation", math.Abs(got-500*wave.Curve(r).At(flow)), 1e-8)
	})
}

func TestTransitionTakesTheDelayOfEquation2(t *testing.T) {
	// The relation is convex, so a rise in flow stays one sharp jump.
	r := relation{{X: 0, Y: 0.2}, {X: 0.5, Y: 0.1}, {X: 1, Y: 0.05}}
	got := r.carry(wave.Curve{{X: -1000, Y: -200}, {}, {X: 1000, Y: 800}}, 100, &Meter{})
	delay := 100 * (0.16 - 0.07) / (0.8 - 0.2)
	if corner := got[got.After(0)]; math.Abs(corner.X-delay) > exact || math.Abs(corner.Y-(16+0.2*delay)) > exact {
		t.Errorf("corner %v, want it at %g s", corner, delay)
	}
}

func TestPostulate2Transitivity(t *testing.T) {
	forSeeds(t, func(random *rand.Rand) {
		r, counts, split := queuedRelation(randomDiagram(random, false)), randomCounts(random, 40), 2000*random.Float64()
		inTwo := r.carry(r.carry(counts, split, &Meter{}), 2000-split, &Meter{})
		atMost(t, "the difference", separation(inTwo, r.carry(counts, 2000, &Meter{})), exact)
	})
}

func TestPostulate3SmoothingChangesNothing(t *testing.T) {
	forSeeds(t, func(random *rand.Rand) {
		const brief = 1e-4
		r, counts := queuedRelation(randomDiagram(random, false)), randomCounts(random, 20)
		smooth := counts[:1:1]
		for i, corner := range counts[1 : len(counts)-1] {
			from, to := counts.Slope(counts[i].X), counts.Slope(corner.X)
			p := wave.Point{X: corner.X - 10*brief, Y: corner.Y - 10*brief*from}
			for k := range 21 {
				smooth = append(smooth, p)
				p = wave.Point{X: p.X + brief, Y: p.Y + brief*(from+(to-from)*(float64(k)+0.5)/20)}
			}
		}
		smooth = append(smooth, counts.Last())
		atMost(t, "the difference", separation(r.carry(smooth, 800, &Meter{}), r.carry(counts, 800, &Meter{})), 3*brief)
	})
}

func TestEquation6ErrorsDoNotGrow(t *testing.T) {
	forSeeds(t, func(random *rand.Rand) {
		r, a := queuedRelation(randomDiagram(random, false)), randomCounts(random, 40)
		for _, b := range []wave.Curve{randomCounts(random, 40), simplify(a, 8)} {
			atMost(t, "the separation upstream", separation(r.carry(a, 900, &Meter{}), r.carry(b, 900, &Meter{})), separation(a, b)+exact)
		}
	})
}

func TestEquation8Monotonicity(t *testing.T) {
	forSeeds(t, func(random *rand.Rand) {
		r, high := queuedRelation(randomDiagram(random, false)), randomCounts(random, 40)
		low, gap := slices.Clone(lower(high, randomCounts(random, 40))), random.Float64()
		for i := range low {
			low[i].Y -= gap
		}
		for p := range together(r.carry(low, 900, &Meter{}), r.carry(high, 900, &Meter{})) {
			atMost(t, "the lower curve and its gap (eq. 7)", p.a+gap, p.b+exact)
		}
	})
}

func TestEquation9RelationErrorIsBounded(t *testing.T) {
	forSeeds(t, func(random *rand.Rand) {
		a, b, counts := queuedRelation(randomDiagram(random, false)), queuedRelation(randomDiagram(random, false)), randomCounts(random, 40)
		bound := 700 * separation(wave.Curve(a), wave.Curve(b))
		atMost(t, "the separation", separation(a.carry(counts, 700, &Meter{}), b.carry(counts, 700, &Meter{})), bound+exact)
	})
}

func TestAgreesWithTheVariationalSolution(t *testing.T) {
	forSeeds(t, func(random *rand.Rand) {
		corners, counts := randomDiagram(random, true), randomCounts(random, 40)
		s, diagram := newStretch(Section{Length: 1, Diagram: corners}, 0), wave.NewDiagram(corners)
		up, down := s.queued.carry(counts, 600, &Meter{}), s.light.carry(counts, 600, &Meter{})
		for time := 300.0; time < counts.Last().X; time += 7 {
			atMost(t, "the error upstream", math.Abs(up.At(time)-diagram.FromDownstream(counts, time, 600)), exact)
			atMost(t, "the error downstream", math.Abs(down.At(time)-diagram.FromUpstream(counts, time, 600)), exact)
		}
	})
}

func TestSimplifyKeepsItsTolerance(t *testing.T) {
	forSeeds(t, func(random *rand.Rand) {
		raw := wave.Curve{{}}
		for range 1000 {
			raw = append(raw, wave.Point{X: raw.Last().X + 1 + random.ExpFloat64(), Y: raw.Last().Y + 1})
		}
		simple := simplify(raw, 5)
		atMost(t, "the separation", separation(raw, simple), 5+exact)
		atMost(t, "the number of corners", float64(len(simple)), 30)
	})
}

func BenchmarkCarry(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 2))
	r, counts := queuedRelation(randomDiagram(random, false)), randomCounts(random, 10000)
	for b.Loop() {
		r.carry(counts, 1000, &Meter{})
	}
}
