package stationary_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/linkwave/linkwave/junction"
	"github.com/linkwave/linkwave/ltm"
	"github.com/linkwave/linkwave/server/internal/analysis/stationary"
)

// randomProblem has cycles for odd seeds, and one origin for every third.
func randomProblem(t testing.TB, seed uint64) stationary.Problem {
	random := rand.New(rand.NewPCG(seed, 6))
	nodes := 4 + random.IntN(6)
	var links []ltm.Link
	leaving := make([][]int32, nodes)
	for i := range nodes - 1 + nodes + random.IntN(nodes) {
		from, to := i, i+1
		if i >= nodes-1 {
			order := random.Perm(nodes)
			if from, to = order[0], order[1]; seed%2 == 0 && from > to {
				from, to = to, from
			}
		}
		link := road(from, to, 0.3+random.Float64())
		link.Length = 40 * float64(2+random.IntN(8))
		if random.IntN(5) == 0 {
			link.Priority = 0.2 + 2*random.Float64()
		}
		if random.IntN(15) == 0 {
			link.Length = 0
		}
		links, leaving[from] = append(links, link), append(leaving[from], int32(i))
	}
	flows := make([]flow, 3+random.IntN(10))
	for i := range flows {
		link := int32(random.IntN(len(links)))
		if seed%3 == 0 {
			link = 0
		}
		flows[i] = along(0.5*random.Float64(), link)
		for hops := 1 + random.IntN(5); hops > 0 && len(leaving[links[link].To]) > 0; hops-- {
			onward := leaving[links[link].To]
			link = onward[random.IntN(len(onward))]
			flows[i].links = append(flows[i].links, link)
		}
	}
	p := problem(t, links, flows...)
	if random.IntN(3) == 0 {
		p.Controls.Exits = []ltm.Limit{{At: random.IntN(len(links)), End: forever, Capacity: 0.1 + 0.4*random.Float64()}}
		p.Controls.Destinations = []ltm.Limit{{At: nodes - 1, End: forever, Capacity: 0.1 + random.Float64()}}
	}
	if seed%4 >= 2 {
		p.Options.MinorTurnShare = 0.1
	}
	if seed%10 == 4 {
		p.Options.Junction = junction.CriticalLevel
	}
	return p
}

func gap(s *stationary.State, flows []float64) (most float64) {
	for i, flow := range flows {
		most = max(most, math.Abs(flow-s.Links[i].Flow))
	}
	return most
}

// A long loading from an empty network is the independent method. Where it comes to
// rest, it must do so in the first state, and that state must be called stable.
// Gridlock is compared as such, because what it blocks depends on its history.
func TestAgreesWithLongLoadingsOnRandomNetworks(t *testing.T) {
	const networks = 60
	compared := 0
	for seed := range uint64(networks) {
		p := randomProblem(t, seed)
		solution := solve(t, p)
		s := solution.States[0]
		stable := stabilityOf(t, s).Verdict == stationary.Dies
		if off := drift(t, p, s, 200); off > 1e-9 && stable {
			t.Errorf("seed %d: a loading strays from the state by %g", seed, off)
		}
		l, flows, atRest := load(t, p, nil), []float64(nil), false
		for !atRest && l.Time() < 30000 {
			before := l.read(ltm.OnLink)
			flows = l.inflows(1006)
			atRest = slices.EqualFunc(before, l.read(ltm.OnLink), func(a, b float64) bool { return math.Abs(a-b) < 1e-7 })
		}
		if !atRest {
			continue
		}
		compared++
		if off := gap(s, flows); off > 1e-6 && !s.Gridlocked || !stable || s.Gridlocked != (l.Gridlock() != nil) {
			t.Errorf("seed %d: flows are off by %g; stable %v, gridlocked %v", seed, off, stable, s.Gridlocked)
		}
		for i, vehicles := range l.read(ltm.OnLink) {
			if solution.Unique() && math.Abs(vehicles-s.Links[i].Vehicles) > 1e-4 {
				t.Errorf("seed %d: link %d holds %g vehicles, but the state has %+v", seed, i, vehicles, s.Links[i])
			}
		}
	}
	if compared < networks*3/4 {
		t.Errorf("only %d loadings came to rest", compared)
	}
}

func BenchmarkSolve(b *testing.B) {
	p := randomProblem(b, 1)
	for b.Loop() {
		solve(b, p)
	}
}
