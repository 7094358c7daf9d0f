package stationary_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/linkwave/linkwave/ltm"
	"github.com/linkwave/linkwave/server/internal/analysis/stationary"
)

const forever = 1e9

// road is 400 m long, with V = 20 m/s and W = 5 m/s: waves take 20 s down and 80 s up.
func road(from, to int, capacity float64) ltm.Link {
	return ltm.Link{From: from, To: to, Length: 400, FreeSpeed: 20, Capacity: capacity, JamDensity: capacity / 4}
}

type flow struct {
	rate  float64
	links []int32
}

func along(rate float64, links ...int32) flow { return flow{rate, links} }

func problem(t testing.TB, links []ltm.Link, flows ...flow) stationary.Problem {
	t.Helper()
	p := stationary.Problem{Options: ltm.Options{Step: 2, Threads: 1}, Work: 1e9, Bytes: 1e8}
	var routes []ltm.Route
	for _, f := range flows {
		routes, p.Rates = append(routes, ltm.Route{Links: f.links}), append(p.Rates, f.rate)
	}
	network, err := ltm.NewNetwork(links, nil)
	if err == nil {
		p.Routes, err = ltm.NewRoutes(network, routes)
	}
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// divergeMerge is Jin's figure 4, with a share xi of the traffic on link 1.
func divergeMerge(t testing.TB, c [4]float64, xi float64) stationary.Problem {
	return problem(t, []ltm.Link{road(0, 1, c[0]), road(1, 2, c[1]), road(1, 2, c[2]), road(2, 3, c[3])},
		along(xi*c[0], 0, 1, 3), along((1-xi)*c[0], 0, 2, 3))
}

// ring has four ramps, whose traffic each goes three quarters of the way round.
func ring(t testing.TB, rate float64) stationary.Problem {
	links, flows := make([]ltm.Link, 8), make([]flow, 4)
	for i := range int32(4) {
		links[i], links[4+i] = road(int(i), int(i+1)%4, 0.5), road(int(4+i), int(i), 0.5)
		flows[i] = along(rate, 4+i, i, (i+1)%4, (i+2)%4)
	}
	return problem(t, links, flows...)
}

func solve(t testing.TB, p stationary.Problem) *stationary.Solution {
	t.Helper()
	solution, err := stationary.Solve(t.Context(), p)
	if err != nil {
		t.Fatal(err)
	}
	if len(solution.States) == 0 {
		t.Fatalf("no state: %q", solution.Notices)
	}
	return solution
}

func stabilityOf(t testing.TB, s *stationary.State) stationary.Stability {
	t.Helper()
	stability, err := s.Stability(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return stability
}

func near(t testing.TB, what string, got, want, within float64) {
	t.Helper()
	if !(math.Abs(got-want) <= within) {
		t.Errorf("%s = %.12g, want %.12g", what, got, want)
	}
}

func checkState(t testing.TB, s *stationary.State, flows, shares []float64) {
	t.Helper()
	for i, link := range s.Links {
		if math.Abs(link.Flow-flows[i]) > 1e-11 || link.Share != shares[i] {
			t.Errorf("link %d has flow %.12g and share %g, want %.12g and %g", i, link.Flow, link.Share, flows[i], shares[i])
		}
	}
}

// A loading is a run under a problem's demand and controls.
type loading struct {
	*ltm.Run
	t     testing.TB
	links int
	step  float64
	pce   []float64
}

func load(t testing.TB, p stationary.Problem, initial []ltm.InitialLink) loading {
	t.Helper()
	run, err := ltm.Start(p.Routes, ltm.Input{
		Demand: ltm.Demand{Interval: forever, Intervals: 1, Rates: p.Rates}, Controls: p.Controls, Initial: initial, Options: p.Options,
		TurnCapacities: p.TurnCapacities,
	})
	if err != nil {
		t.Fatal(err)
	}
	return loading{run, t, p.Routes.Network().Len(), p.Options.Step, p.PCE}
}

// read counts passenger cars.
func (l loading) read(field ltm.Field) []float64 {
	values, ofClass := make([]float64, l.links), make([]float64, l.links)
	if l.pce == nil {
		l.Read(values, field, nil)
	}
	for class, pce := range l.pce {
		l.ReadClass(ofClass, field, class, nil)
		floats.AddScaled(values, pce, ofClass)
	}
	return values
}

// inflows goes on for a duration, and returns the mean inflows in it.
func (l loading) inflows(duration float64) []float64 {
	before := l.read(ltm.CumulativeIn)
	if err := l.Advance(l.t.Context(), int(math.Round(duration/l.step))); err != nil {
		l.t.Fatal(err)
	}
	flows := l.read(ltm.CumulativeIn)
	for i := range flows {
		flows[i] = (flows[i] - before[i]) / duration
	}
	return flows
}

// drift returns how far a loading that starts in a state strays from its flows.
func drift(t testing.TB, p stationary.Problem, s *stationary.State, duration float64) (most float64) {
	t.Helper()
	for l := load(t, p, s.Initial()); l.Time() < duration; {
		for i, flow := range l.inflows(20) {
			most = max(most, math.Abs(flow-s.Links[i].Flow))
		}
	}
	return most
}
