package stationary_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/linkwave/linkwave/internal/stationary"
	"github.com/linkwave/linkwave/junction"
	"github.com/linkwave/linkwave/ltm"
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
func TestAgreesWithLongLoadingsOnRandomNetworks(t *testing.T) {
	const networks = 1500
	compared := 0
	for seed := range uint64(networks) {
		p := randomProblem(t, seed)
		solution, err := stationary.Solve(t.Context(), p)
		if err != nil {
			t.Fatal(err)
		}
		l := load(t, p, nil)
		l.inflows(60000)
		before, flows := l.read(ltm.OnLink), l.inflows(4002)
		atRest := slices.EqualFunc(before, l.read(ltm.OnLink), func(a, b float64) bool { return math.Abs(a-b) < 1e-7 })
		if len(solution.States) == 0 {
			t.Errorf("seed %d: no state; at rest %v", seed, atRest)
			continue
		}
		s := solution.States[0]
		stability := stabilityOf(t, s)
		if off := drift(t, p, s, 200); off > 1e-9 && stability.Verdict == stationary.Dies {
			t.Errorf("seed %d: a loading strays from the state by %g", seed, off)
		}
		if !atRest {
			if stability.Verdict == stationary.Dies {
				t.Logf("seed %d restless %+v gap %g n %d", seed, stability, gap(s, flows), len(solution.States))
			}
			continue
		}
		compared++
		if off := gap(s, flows); off > 1e-6 || stability.Verdict != stationary.Dies {
			t.Errorf("seed %d: flows are off by %g; %+v; %d states, gridlock %v %v any %v", seed, off, stability, len(solution.States), s.Gridlocked, l.Gridlock() != nil, slices.IndexFunc(solution.States, func(s *stationary.State) bool { return gap(s, flows) < 1e-6 }))
			continue
		}
		for i, link := range s.Links {
			if solution.Unique() && math.Abs(before[i]-link.Vehicles) > 1e-4 {
				t.Errorf("seed %d: link %d holds %g vehicles, but the state has %+v", seed, i, before[i], link)
			}
		}
	}
	if compared < networks*3/4 {
		t.Errorf("only %d loadings came to rest", compared)
	}
}
