package junction_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/linkwave/linkwave/junction"
)

const tolerance = 1e-11

type model func(p *junction.Problem) []float64

func solverOf(m junction.Model) model {
	solver := junction.Solver{Model: m}
	return func(p *junction.Problem) []float64 {
		flows := make([]float64, len(p.Demand))
		solver.Solve(flows, p)
		return flows
	}
}

var models = map[string]model{"general": solverOf(junction.General), "critical level": solverOf(junction.CriticalLevel)}

// randomProblems yields junctions whose priorities are capacities. With dense, every
// turn has a positive share.
func randomProblems(inlets, outlets int, dense bool) func(func(*junction.Problem) bool) {
	return func(yield func(*junction.Problem) bool) {
		rng := rand.New(rand.NewPCG(1, 2))
		for range 2000 {
			p := &junction.Problem{}
			for range 1 + rng.IntN(outlets) {
				p.Supply = append(p.Supply, max(0, 2*rng.Float64()-0.2))
			}
			for i := range 1 + rng.IntN(inlets) {
				capacity := 0.2 + rng.Float64()
				p.Priority = append(p.Priority, capacity)
				p.Demand = append(p.Demand, capacity*min(1, max(0, 1.4*rng.Float64()-0.1)))
				first, total, sure := len(p.Turns), 0.0, rng.IntN(len(p.Supply))
				for o := range p.Supply {
					if share := 0.01 + rng.Float64(); dense || o == sure || rng.IntN(2) == 0 {
						p.Turns, total = append(p.Turns, junction.Turn{Inlet: i, Outlet: o, Share: share}), total+share
					}
				}
				for k := first; k < len(p.Turns); k++ {
					p.Turns[k].Share /= total
				}
			}
			if !yield(p) {
				return
			}
		}
	}
}

func inflows(p *junction.Problem, flows []float64) []float64 {
	in := make([]float64, len(p.Supply))
	for _, turn := range p.Turns {
		in[turn.Outlet] += flows[turn.Inlet] * turn.Share
	}
	return in
}

func alike(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(x, y float64) bool { return math.Abs(x-y) <= tolerance })
}

func TestBoundsAndConservationOfEq26(t *testing.T) {
	for name, solve := range models {
		for p := range randomProblems(5, 5, false) {
			flows, balance := solve(p), 0.0
			for i, flow := range flows {
				if balance += flow; flow < 0 || flow > p.Demand[i] {
					t.Fatalf("%s: inlet %d sends %g in %+v", name, i, flow, p)
				}
			}
			for o, flow := range inflows(p, flows) {
				if balance -= flow; flow > p.Supply[o]+tolerance {
					t.Fatalf("%s: outlet %d takes %g in %+v", name, o, flow, p)
				}
			}
			if math.Abs(balance) > tolerance {
				t.Fatalf("%s: %g vehicles lost in %+v", name, balance, p)
			}
		}
	}
}

// Each inlet that is held back must want a full outlet, at which no other inlet
// gets more for its priority.
func TestGeneralModelMaximisesFlowFairly(t *testing.T) {
	for p := range randomProblems(5, 5, false) {
		flows := models["general"](p)
		in, highest := inflows(p, flows), make([]float64, len(p.Supply))
		for _, turn := range p.Turns {
			highest[turn.Outlet] = max(highest[turn.Outlet], flows[turn.Inlet]/p.Priority[turn.Inlet])
		}
		for i, flow := range flows {
			excused := slices.ContainsFunc(p.Turns, func(turn junction.Turn) bool {
				return turn.Inlet == i && in[turn.Outlet] > p.Supply[turn.Outlet]-tolerance && flow/p.Priority[i] > highest[turn.Outlet]-tolerance
			})
			if flow < p.Demand[i] && !excused {
				t.Fatalf("inlet %d is held to %g for no reason in %+v", i, flow, p)
			}
		}
	}
}

// variesOn returns a problem whose flows change when queues form on the held inlets,
// so that they demand their capacity, and the unused supplies grow.
func variesOn(solve model, problems func(func(*junction.Problem) bool)) *junction.Problem {
	for p := range problems {
		flows := solve(p)
		later := junction.Problem{Demand: slices.Clone(p.Demand), Priority: p.Priority, Supply: slices.Clone(p.Supply), Turns: p.Turns}
		for i, flow := range flows {
			if flow < p.Demand[i]-tolerance {
				later.Demand[i] = p.Priority[i]
			}
		}
		for o, flow := range inflows(p, flows) {
			if flow < p.Supply[o]-tolerance {
				later.Supply[o] += 10
			}
		}
		if !alike(solve(&later), flows) {
			return p
		}
	}
	return nil
}

func TestInvariance(t *testing.T) {
	for name, solve := range models {
		if p := variesOn(solve, randomProblems(5, 5, false)); p != nil {
			t.Errorf("%s is not invariant on %+v", name, p)
		}
	}
}

func TestInvarianceRejectsDemandProportionalMerge(t *testing.T) {
	eq45 := func(p *junction.Problem) []float64 {
		flows, total := slices.Clone(p.Demand), 0.0
		for _, demand := range p.Demand {
			total += demand
		}
		for i := range flows {
			if total > p.Supply[0] {
				flows[i] *= p.Supply[0] / total
			}
		}
		return flows
	}
	if variesOn(eq45, randomProblems(2, 1, true)) == nil {
		t.Error("the merge of Jin's section 6 passed the invariance test")
	}
}

// eq27 is Jin's formula as printed, with its maximum over all subsets of inlets.
func eq27(p *junction.Problem) []float64 {
	level := 1.0
	for o, supply := range p.Supply {
		best := math.Inf(-1)
		for subset := 1; subset < 1<<len(p.Demand); subset++ {
			left, claim := supply, 0.0
			for _, turn := range p.Turns {
				if turn.Outlet == o && subset>>turn.Inlet&1 == 1 {
					claim += p.Priority[turn.Inlet] * turn.Share
				} else if turn.Outlet == o {
					left -= p.Demand[turn.Inlet] * turn.Share
				}
			}
			if claim == 0 && left >= 0 {
				best = math.Inf(1)
			} else if claim > 0 {
				best = max(best, left/claim)
			}
		}
		level = min(level, best)
	}
	flows := make([]float64, len(p.Demand))
	for i := range flows {
		flows[i] = min(p.Demand[i], level*p.Priority[i])
	}
	return flows
}

func TestCriticalLevelIsEq27(t *testing.T) {
	for _, dense := range []bool{true, false} {
		for p := range randomProblems(4, 4, dense) {
			if got, want := models["critical level"](p), eq27(p); !alike(got, want) {
				t.Fatalf("got %v, want %v for %+v", got, want, p)
			}
		}
	}
}

func TestModelsAgreeWhenEveryTurnIsUsed(t *testing.T) {
	for p := range randomProblems(4, 4, true) {
		if got, want := models["general"](p), eq27(p); !alike(got, want) {
			t.Fatalf("got %v, want %v for %+v", got, want, p)
		}
	}
}

func TestMergeFollowsPriorities(t *testing.T) {
	merge := []junction.Turn{{Inlet: 0, Share: 1}, {Inlet: 1, Share: 1}}
	for _, c := range []struct{ demand, priority, want []float64 }{
		{[]float64{1, 0.25}, []float64{1, 1}, []float64{0.75, 0.25}}, // eq. 44
		{[]float64{1, 1}, []float64{1, 1}, []float64{0.5, 0.5}},
		{[]float64{1, 1}, []float64{1, 4}, []float64{0.2, 0.8}},
	} {
		p := &junction.Problem{Demand: c.demand, Priority: c.priority, Supply: []float64{1}, Turns: merge}
		if got := models["general"](p); !alike(got, c.want) {
			t.Errorf("got %v for %+v", got, c)
		}
	}
}
