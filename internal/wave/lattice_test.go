package wave

import (
	"math"
	"math/rand/v2"
	"testing"
)

// A problem has whole wave speeds, bottleneck speeds, times and positions, so that
// shortest paths on a lattice (Daganzo 2006, eq. 10) bound its solution from above,
// and meet it as the lattice is refined.
type problem struct {
	length, horizon int
	diagram         []Corner
	initial         []Segment
	bottlenecks     []Bottleneck
	demand, supply  []float64 // by second
}

const seeds = 120

var diagrams = [][]Corner{
	{{0, 0}, {1, 2}, {3, 0}},
	{{0, 0}, {1, 3}, {2, 4}, {3, 3}, {4.5, 0}},
	{{0, 0}, {0.5, 1}, {1, 2}, {2, 3}, {3, 3}, {6, 0}},
}

func randomProblem(seed uint64) problem {
	rng := rand.New(rand.NewPCG(seed, 1))
	p := problem{length: 6 + rng.IntN(6), horizon: 40, diagram: diagrams[rng.IntN(len(diagrams))]}
	d := NewDiagram(p.diagram)
	for x := 0; x < p.length; x += 2 {
		if rng.IntN(2) == 0 {
			p.initial = append(p.initial, Segment{float64(x), float64(min(x+2, p.length)), rng.Float64() * d.JamDensity()})
		}
	}
	for range rng.IntN(6) {
		t, x := rng.IntN(25), min(max(rng.IntN(p.length+6)-4, 0), p.length)
		b := Bottleneck{[]Waypoint{{float64(t), float64(x)}}, max(rng.Float64()*2-0.4, 0)}
		for range 1 + rng.IntN(3) {
			speed, duration := rng.IntN(3), 1+rng.IntN(8)
			if speed > 0 {
				duration = min(duration, (p.length-x)/speed)
			}
			if duration > 0 {
				t, x = t+duration, x+speed*duration
				b.Path = append(b.Path, Waypoint{float64(t), float64(x)})
			}
		}
		p.bottlenecks = append(p.bottlenecks, b)
	}
	rates := func() (r []float64) {
		for len(r) < p.horizon {
			rate := min(max(rng.Float64()*1.6-0.2, 0), 1) * d.Capacity()
			for range 1 + rng.IntN(5) {
				r = append(r, rate)
			}
		}
		return r
	}
	p.demand, p.supply = rates(), rates()
	return p
}

// lattice returns N[step][cell] with per steps in a second and per cells in a metre.
func (p problem) lattice(per int) [][]float64 {
	h, cells := 1/float64(per), p.length*per
	n := [][]float64{make([]float64, cells+1)}
	for i := range n[0] {
		for _, s := range p.initial {
			n[0][i] += s.Density * max(s.To-max(s.From, float64(i)*h), 0)
		}
	}
	fastest := int(p.diagram[1].Flow / p.diagram[1].Density)
	var costs [6]float64 // by speed + 2
	for i := range costs {
		for _, c := range p.diagram {
			costs[i] = max(costs[i], h*(c.Flow-c.Density*float64(i-2)))
		}
	}
	for step := range p.horizon * per {
		old, next := n[step], make([]float64, cells+1)
		for i := range next {
			next[i] = math.Inf(1)
			for speed := max(-2, i-cells); speed <= min(fastest, i); speed++ {
				next[i] = min(next[i], old[i-speed]+costs[speed+2])
			}
		}
		next[0] = min(next[0], old[0]+h*p.demand[step/per])
		next[cells] = min(next[cells], old[cells]+h*p.supply[step/per])
		for _, b := range p.bottlenecks {
			for i, to := range b.Path[1:] {
				from := b.Path[i]
				if since := step - int(from.Time)*per; since >= 0 && step < int(to.Time)*per {
					speed := int((to.Position - from.Position) / (to.Time - from.Time))
					at := int(from.Position)*per + since*speed
					next[at+speed] = min(next[at+speed], old[at]+h*b.PassingRate)
				}
			}
		}
		n = append(n, next)
	}
	return n
}

// load runs the problem as a loading would, and calls each after every step.
func (p problem) load(per int, each func(r *Road, step int, in, out float64)) *Road {
	r := NewRoad(float64(p.length), p.diagram, p.initial, p.bottlenecks)
	in, out, h := r.Initial(0), 0.0, 1/float64(per)
	for step := range p.horizon * per {
		t := float64(step+1) * h
		in = min(in+h*p.demand[step/per], r.Receivable(t))
		out = min(out+h*p.supply[step/per], r.Sendable(t))
		r.RecordEntry(t, in)
		r.RecordExit(t, out)
		each(r, step+1, in, out)
	}
	return r
}

// Waves meet bottlenecks between lattice points, so the lattice may be high by what
// passes in a step, for each such meeting on a path. It is never low.
func TestEndsMatchShortestPathsOnALattice(t *testing.T) {
	const per = 24
	for seed := range uint64(seeds) {
		p := randomProblem(seed)
		want, above, below := p.lattice(per), 0.0, 0.0
		p.load(per, func(r *Road, step int, in, out float64) {
			for _, miss := range []float64{in - want[step][0], out - want[step][p.length*per]} {
				above, below = max(above, miss), max(below, -miss)
			}
			r.Forget()
		})
		allowed := 1e-9
		if len(p.bottlenecks) > 0 {
			allowed = 4.0 / per
		}
		if !(above < 1e-9 && below < allowed) {
			t.Errorf("seed %d: counts are up to %g above and %g below the lattice's", seed, above, below)
		}
	}
}

func TestInsideMatchesShortestPathsOnALattice(t *testing.T) {
	const per = 12
	for seed := range uint64(seeds) {
		p := randomProblem(seed)
		want, r := p.lattice(per), p.load(per, func(*Road, int, float64, float64) {})
		allowed := 1e-9
		if len(p.bottlenecks) > 0 {
			allowed = 4.0 / per
		}
		for step := 0; step < len(want); step += 7 {
			snapshot := r.Snapshot(float64(step)/per, nil)
			// Every wave from the ends meets each sixth cell at a whole step.
			for cell := 0; cell < len(want[step]); cell += 6 {
				x, n := float64(cell)/per, want[step][cell]
				if got := snapshot.At(x).CountAt(x); !(got < n+1e-9 && got > n-allowed) {
					t.Fatalf("seed %d: N(%g, %g) = %g, but the lattice has %g", seed, float64(step)/per, x, got, n)
				}
			}
		}
	}
}

// Snapshots come from an envelope of states and positions from a search over paths,
// so each checks the other between the lattice's points.
func TestSnapshotsAreValidAndDualToPositions(t *testing.T) {
	for seed := range uint64(seeds) {
		p, rng := randomProblem(seed), rand.New(rand.NewPCG(seed, 2))
		r := p.load(12, func(*Road, int, float64, float64) {})
		for range 20 {
			at := rng.Float64() * float64(p.horizon)
			snapshot := r.Snapshot(at, nil)
			for i, s := range snapshot {
				if i > 0 && !(math.Abs(snapshot[i-1].CountAt(s.From)-s.Count) < 1e-8) {
					t.Fatalf("seed %d: N jumps at (%g, %g): %v", seed, at, s.From, snapshot)
				}
				if s.Density < 0 || s.Density > r.diagram.JamDensity()+1e-9 || math.Abs(s.Flow-r.diagram.Flow(s.Density)) > 1e-9 {
					t.Fatalf("seed %d: %v is off the diagram", seed, s)
				}
				x := (s.From + s.To) / 2
				if got := r.Position(at, s.CountAt(x), s.CountAt(x), r.length); s.Density > 1e-3 && !(math.Abs(got-x) < 1e-6) {
					t.Fatalf("seed %d: X(%g, N(%[2]g, %g)) = %g", seed, at, x, got)
				}
			}
		}
	}
}

func TestForgettingCloningAndAskingChangeNothing(t *testing.T) {
	for seed := range uint64(seeds) {
		p := randomProblem(seed)
		var plain [][2]float64
		p.load(3, func(_ *Road, _ int, in, out float64) { plain = append(plain, [2]float64{in, out}) })
		p.load(3, func(r *Road, step int, in, out float64) {
			if plain[step-1] != [2]float64{in, out} {
				t.Fatalf("seed %d, step %d: counts %g and %g, want %v", seed, step, in, out, plain[step-1])
			}
			ahead := float64(step)/3 + 1.9
			r.Sendable(ahead)
			r.Receivable(ahead)
			other := r.Clone()
			other.RecordEntry(ahead, in)
			other.RecordExit(ahead, out)
			*r = *r.Clone()
			r.Forget()
		})
	}
}

func TestMemoryDoesNotGrowWithTheHorizon(t *testing.T) {
	for _, diagram := range diagrams {
		p, rng := problem{length: 10, horizon: 20000, diagram: diagram}, rand.New(rand.NewPCG(1, 3))
		p.bottlenecks = []Bottleneck{{[]Waypoint{{0, 4}, {1e6, 4}}, 1.2}}
		for second := range p.horizon {
			p.demand, p.supply = append(p.demand, 2*rng.Float64()), append(p.supply, 1+rng.Float64())
			if at := float64(second); second%50 == 0 {
				p.bottlenecks = append(p.bottlenecks, Bottleneck{[]Waypoint{{at, 0}, {at + 10, 10}}, 0.1})
			}
		}
		p.load(1, func(r *Road, step int, _, _ float64) {
			r.Forget()
			held := len(r.entry) + len(r.exit) + len(r.past)
			for _, l := range r.legs.live {
				held += 1 + len(l.holds) + len(l.due)
			}
			if held > 100 {
				t.Fatalf("%v: the road holds %d items after %d steps", diagram, held, step)
			}
		})
	}
}
