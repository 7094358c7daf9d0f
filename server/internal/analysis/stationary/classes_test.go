package stationary_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/linkwave/linkwave/ltm"
	"github.com/linkwave/linkwave/server/internal/analysis/stationary"
)

// withClasses gives the routes the classes in turn.
func withClasses(t testing.TB, p stationary.Problem, classes ...ltm.Class) stationary.Problem {
	t.Helper()
	links, routes := make([]ltm.Link, p.Routes.Network().Len()), make([]ltm.Route, p.Routes.Len())
	for i := range links {
		links[i] = p.Routes.Network().Link(i)
	}
	for i := range routes {
		routes[i] = ltm.Route{Links: p.Routes.Route(i).Links, Class: i % len(classes)}
	}
	for _, class := range classes {
		p.PCE = append(p.PCE, class.PCE)
	}
	network, err := ltm.NewNetwork(links, classes)
	if err == nil {
		p.Routes, err = ltm.NewRoutes(network, routes)
	}
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// meanInflows are those of a long loading from an empty network.
func meanInflows(t testing.TB, p stationary.Problem) []float64 {
	l := load(t, p, nil)
	l.inflows(20000)
	return l.inflows(40000)
}

func TestSlowClassesTakeCapacityAway(t *testing.T) {
	// W is 3.75 m/s, so K / (pace + 1/W) is 0.45 at 15 m/s, and 9/19 at the pace of half 15 and half 30.
	motorway := ltm.Link{To: 1, Length: 1000, FreeSpeed: 30, Capacity: 0.5, JamDensity: 0.15}
	curved := ltm.Link{To: 1, Length: 1000, Diagram: []ltm.Corner{{}, {Density: 0.02, Flow: 0.6}, {Density: 0.06, Flow: 0.5}, {Density: 0.16}}}
	car, truck := ltm.Class{PCE: 1}, ltm.Class{PCE: 2, MaxSpeed: 15}
	for name, c := range map[string]struct {
		stationary.Problem
		flow, vehicles float64
		kind           stationary.Type
	}{
		"trucks":        {withClasses(t, problem(t, []ltm.Link{motorway}, along(0.24, 0)), truck), 0.45, 30, stationary.Critical},
		"few trucks":    {withClasses(t, problem(t, []ltm.Link{motorway}, along(0.15, 0)), truck), 0.3, 20, stationary.UnderCritical},
		"half trucks":   {withClasses(t, problem(t, []ltm.Link{motorway}, along(0.3, 0), along(0.15, 0)), car, truck), 9.0 / 19, 450.0 / 19, stationary.Critical},
		"no trucks":     {withClasses(t, problem(t, []ltm.Link{motorway}, along(0.48, 0), along(0, 0)), car, truck), 0.48, 16, stationary.UnderCritical},
		"in a queue":    {withClasses(t, problem(t, []ltm.Link{motorway, road(1, 2, 0.3)}, along(0.24, 0, 1)), ltm.Class{PCE: 2, MaxSpeed: 20}), 0.3, 70, stationary.OverCritical},
		"curved, 5 m/s": {withClasses(t, problem(t, []ltm.Link{curved}, along(0.55, 0)), ltm.Class{PCE: 1, MaxSpeed: 5}), 0.4, 80, stationary.Critical},
	} {
		solution := solve(t, c.Problem)
		got := solution.States[0].Links[0]
		if got.Type != c.kind || !solution.Unique() {
			t.Errorf("%s: got %+v and %q, want type %d alone", name, got, solution.Notices, c.kind)
		}
		near(t, name+": flow", got.Flow, c.flow, 1e-12)
		near(t, name+": vehicles", got.Vehicles, c.vehicles, 1e-9)
		near(t, name+": a loading's flow", meanInflows(t, c.Problem)[0], c.flow, 1e-3)
	}
}

var randomClasses = []ltm.Class{{PCE: 1}, {PCE: 2, MaxSpeed: 10}, {PCE: 0.5, SpeedFactor: 0.25}}

// A loading that starts in a state stays there, for a while even if it is not stable.
// Classes find their order in an initial queue only to within a step's traffic.
func TestLoadingsKeepStatesWithSlowClasses(t *testing.T) {
	slowed, doubted := 0, 0
	for seed := range uint64(40) {
		p := withClasses(t, randomProblem(t, seed), randomClasses...)
		solution := solve(t, p)
		if strings.Contains(strings.Join(solution.Notices, " "), "not the slowest") {
			doubted++
			continue
		}
		s := solution.States[0]
		p.Options.Step = 0.125
		for l := load(t, p, s.Initial()); l.Time() < 200; {
			l.inflows(20)
			for i, count := range l.read(ltm.CumulativeIn) {
				near(t, fmt.Sprint("seed ", seed, ": vehicles into link ", i), count, s.Links[i].Flow*l.Time(), p.Routes.Network().Link(i).Capacity*p.Options.Step)
			}
		}
		for i, link := range s.Links {
			if link.Type == stationary.Critical && link.Flow < 0.99*p.Routes.Network().Link(i).Capacity {
				slowed++
			}
		}
	}
	if slowed < 10 || doubted > 10 {
		t.Errorf("%d links were held to the capacity of their classes, and %d states were doubted", slowed, doubted)
	}
}

// Cutting a corridor's links in two changes nothing, and a long loading agrees with a stable state.
func TestCorridorsWithSlowClasses(t *testing.T) {
	stable := 0
	for seed := range uint64(10) {
		random := rand.New(rand.NewPCG(seed, 12))
		capacities := []float64{0.4 + random.Float64(), 0.4 + random.Float64(), 0.4 + random.Float64()}
		rates := []float64{0.4 * random.Float64(), 0.4 * random.Float64(), 0.4 * random.Float64()}
		corridor := func(parts int) stationary.Problem {
			var links []ltm.Link
			var route []int32
			for i := range parts * len(capacities) {
				links, route = append(links, road(i, i+1, capacities[i/parts])), append(route, int32(i))
				links[i].Length /= float64(parts)
			}
			return withClasses(t, problem(t, links, along(rates[0], route...), along(rates[1], route...), along(rates[2], route...)), randomClasses...)
		}
		s := solve(t, corridor(1)).States[0]
		flow := s.Links[0].Flow
		near(t, "the flow of halved links", solve(t, corridor(2)).States[0].Links[0].Flow, flow, 1e-12)
		if stabilityOf(t, s).Verdict == stationary.Dies {
			stable++
			near(t, "a loading's flow", meanInflows(t, corridor(1))[0], flow, 1e-6)
		}
	}
	if stable < 5 {
		t.Errorf("only %d states were stable", stable)
	}
}
