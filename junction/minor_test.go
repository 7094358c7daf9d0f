package junction_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/linkwave/linkwave/junction"
)

// randomMinor has shares from traces to whole approaches, closed outlets, and
// movements that pass two outlets. With aside, some vehicles wait or may wait.
func randomMinor(seed uint64, minorShare float64, aside bool) *junction.MinorProblem {
	rng, p := rand.New(rand.NewPCG(seed, 3)), &junction.MinorProblem{MinorShare: minorShare}
	for range 1 + rng.IntN(5) {
		p.Supply = append(p.Supply, []float64{0, math.Inf(1), 1, 1, 1, 1, 0.1, 0.1}[rng.IntN(8)]*(0.01+rng.Float64()))
	}
	for inlet := range 1 + rng.IntN(5) {
		p.Demand, p.Priority = append(p.Demand, rng.Float64()), append(p.Priority, 0.2+rng.Float64())
		first, total := len(p.Movements), 0.0
		for _, outlet := range rng.Perm(len(p.Supply))[:1+rng.IntN(len(p.Supply))] {
			m := junction.Movement{Inlet: inlet, Outlets: []int{outlet}, Share: math.Pow(rng.Float64(), 4)}
			if other := rng.IntN(4 * len(p.Supply)); other < outlet {
				m.Outlets = append(m.Outlets, other)
			}
			p.Movements, total = append(p.Movements, m), total+m.Share
		}
		for t := first; t < len(p.Movements); t++ {
			m := &p.Movements[t]
			m.Share /= total
			if aside && minorShare > 0 {
				m.Aside = float64(rng.IntN(2)) * 0.1 * rng.Float64()
				m.Room = 0.3*max(0, 1-m.Share/minorShare) - m.Aside
			}
		}
	}
	return p
}

func solvedMinor(p *junction.MinorProblem) *junction.MinorSolver {
	s := &junction.MinorSolver{}
	s.Solve(p)
	return s
}

func cloneMinor(p *junction.MinorProblem) *junction.MinorProblem {
	return &junction.MinorProblem{
		Demand: slices.Clone(p.Demand), Priority: slices.Clone(p.Priority), Supply: slices.Clone(p.Supply),
		Movements: slices.Clone(p.Movements), MinorShare: p.MinorShare,
	}
}

func entering(p *junction.MinorProblem, s *junction.MinorSolver) []float64 {
	flows := make([]float64, len(p.Supply))
	for t, m := range p.Movements {
		for _, o := range m.Outlets {
			flows[o] += s.Passed[t]
		}
	}
	return flows
}

func farthest(a, b []float64) (distance float64) {
	for i := range a {
		distance = max(distance, math.Abs(a[i]-b[i]))
	}
	return distance
}

func TestWithoutMinorTurnsTheRuleIsTheStrictOne(t *testing.T) {
	for seed := range uint64(4000) {
		p, model := randomMinor(seed, 0, false), junction.Model(seed%2)
		strict := junction.Problem{Demand: p.Demand, Priority: p.Priority, Supply: p.Supply}
		for _, m := range p.Movements {
			for _, o := range m.Outlets {
				strict.Turns = append(strict.Turns, junction.Turn{Inlet: m.Inlet, Outlet: o, Share: m.Share})
			}
		}
		want, got := make([]float64, len(p.Demand)), junction.MinorSolver{Model: model}
		(&junction.Solver{Model: model}).Solve(want, &strict)
		got.Solve(p)
		if !(farthest(got.Sent, want) < 1e-7) {
			t.Fatalf("seed %d: sent %v, want %v", seed, got.Sent, want)
		}
	}
}

// The flows are feasible, nothing is withheld without a full outlet, and whoever gets
// less than they want has the largest part of that outlet for their claim.
func TestMinorFlowsObeyTheRule(t *testing.T) {
	const rounding = 1e-9
	for seed := range uint64(6000) {
		p := randomMinor(seed, []float64{0.1, 0.4, 1}[seed%3], seed%2 == 0)
		s := solvedMinor(p)
		flows := entering(p, s)
		for o, flow := range flows {
			if flow > p.Supply[o]+rounding {
				t.Fatalf("seed %d: outlet %d takes %g of %g", seed, o, flow, p.Supply[o])
			}
		}
		level := func(k int) float64 {
			m := p.Movements[k]
			return s.Passed[k] / (p.Priority[m.Inlet] * max(m.Share, p.MinorShare))
		}
		for k, m := range p.Movements {
			sent := s.Sent[m.Inlet]
			stepsAside, holds := sent*m.Share-s.Passed[k], s.HeldBy[m.Inlet] == k
			switch {
			case !(sent >= 0 && sent <= p.Demand[m.Inlet]), sent < p.Demand[m.Inlet] && s.HeldBy[m.Inlet] < 0:
				t.Fatalf("seed %d: inlet %d sends %g of %g", seed, m.Inlet, sent, p.Demand[m.Inlet])
			case stepsAside < -m.Aside-rounding, sent*m.Share > rounding && stepsAside > m.Room+rounding, holds && stepsAside < m.Room-rounding:
				t.Fatalf("seed %d: %g step aside in %+v", seed, stepsAside, m)
			case !holds && stepsAside < -m.Aside+rounding:
				continue
			}
			o := s.Full[k]
			if o < 0 || flows[o] < p.Supply[o]-rounding {
				t.Fatalf("seed %d: movement %d waits for no full outlet", seed, k)
			}
			for other, m := range p.Movements {
				if slices.Contains(m.Outlets, o) && level(other) > level(k)+rounding {
					t.Fatalf("seed %d: movement %d gets more for its claim than %d", seed, other, k)
				}
			}
		}
	}
}

func TestMinorFlowsAreInvariant(t *testing.T) {
	for seed := range uint64(3000) {
		p := randomMinor(seed, 0.1, false)
		s, raised := solvedMinor(p), cloneMinor(p)
		for i, movement := range s.HeldBy {
			if movement >= 0 {
				raised.Demand[i] += 2
			}
		}
		for o, flow := range entering(p, s) {
			if flow < p.Supply[o]-1e-9 {
				raised.Supply[o] += 2
			}
		}
		if again := solvedMinor(raised); !(farthest(again.Sent, s.Sent) < 1e-7) {
			t.Fatalf("seed %d: sent %v, then %v", seed, s.Sent, again.Sent)
		}
	}
}

func TestATraceOnEveryMovementChangesNextToNothing(t *testing.T) {
	for seed := range uint64(3000) {
		p := randomMinor(seed, 0.1, true)
		traced := cloneMinor(p)
		for inlet := range p.Demand {
			for outlet := range p.Supply {
				traced.Movements = append(traced.Movements, junction.Movement{Inlet: inlet, Outlets: []int{outlet}, Share: 1e-12, Room: 0.3})
			}
		}
		if a, b := solvedMinor(p).Sent, solvedMinor(traced).Sent; !(farthest(a, b) < 1e-7) {
			t.Fatalf("seed %d: sent %v, and with traces %v", seed, a, b)
		}
	}
}

func TestMinorTurnClaimsAsMuchAsTheMinorShare(t *testing.T) {
	// A twentieth of the first inlet meets all of the second: claims are 0.1 to 1.
	p := &junction.MinorProblem{
		Demand: []float64{1, 1}, Priority: []float64{1, 1}, Supply: []float64{0.11, math.Inf(1)}, MinorShare: 0.1,
		Movements: []junction.Movement{
			{Inlet: 0, Outlets: []int{0}, Share: 0.05}, {Inlet: 0, Outlets: []int{1}, Share: 0.95}, {Inlet: 1, Outlets: []int{0}, Share: 1},
		},
	}
	if got := solvedMinor(p).Sent; !(farthest(got, []float64{0.2, 0.1}) < 1e-15) {
		t.Errorf("sent %v, want 0.01/0.05 and 0.1", got)
	}
}

func TestDerivativesMatchDifferences(t *testing.T) {
	for seed := range uint64(1000) {
		p, rng := randomMinor(seed, 0.1, true), rand.New(rand.NewPCG(seed, 4))
		bySent, byPassed := make([]float64, len(p.Demand)), make([]float64, len(p.Movements))
		for _, weights := range [][]float64{bySent, byPassed} {
			for i := range weights {
				weights[i] = rng.NormFloat64()
			}
		}
		value := func() (sum float64) {
			s := solvedMinor(p)
			for i, sent := range s.Sent {
				sum += bySent[i] * sent
			}
			for k, passed := range s.Passed {
				sum += byPassed[k] * passed
			}
			return sum
		}
		check := func(what string, input *float64, got float64) {
			at := *input
			if at == 0 || math.IsInf(at, 1) {
				return
			}
			h := 1e-6 * math.Abs(at)
			*input = at + h
			above := value()
			*input = at - h
			below := value()
			*input = at
			if want := (above - below) / (2 * h); !(math.Abs(got-want) <= 1e-5*math.Abs(want)+1e-13/h) {
				t.Fatalf("seed %d: the derivative by %s is %g, want %g", seed, what, got, want)
			}
		}
		var d junction.Sensitivity
		solvedMinor(p).Differentiate(&d, p, bySent, byPassed)
		for i := range p.Demand {
			check("demand", &p.Demand[i], d.Demand[i])
			check("priority", &p.Priority[i], d.Priority[i])
		}
		for o := range p.Supply {
			check("supply", &p.Supply[o], d.Supply[o])
		}
		for k := range p.Movements {
			if m := &p.Movements[k]; m.Aside+m.Room > 0 { // without room, the other inputs move together
				check("share", &m.Share, d.Share[k])
				check("aside", &m.Aside, d.Aside[k])
				check("room", &m.Room, d.Room[k])
			}
		}
	}
}
