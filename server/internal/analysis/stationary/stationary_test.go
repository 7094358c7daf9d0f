package stationary_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/linkwave/linkwave/junction"
	"github.com/linkwave/linkwave/ltm"
	"github.com/linkwave/linkwave/server/internal/analysis/stationary"
)

func merge(t testing.TB, first, second float64) stationary.Problem {
	return problem(t, []ltm.Link{road(0, 2, 1), road(1, 2, 1), road(2, 3, 1)}, along(first, 0, 2), along(second, 1, 2))
}

func TestMergeGivesThreeQuartersAndOneQuarter(t *testing.T) {
	solution := solve(t, merge(t, 1, 0.25))
	s := solution.States[0]
	checkState(t, s, []float64{0.75, 0.25, 1}, []float64{1, 0, 0})
	for i, want := range []stationary.Type{stationary.OverCritical, stationary.UnderCritical, stationary.Critical} {
		if s.Links[i].Type != want {
			t.Errorf("link %d has type %d, want %d", i, s.Links[i].Type, want)
		}
	}
	near(t, "growth of the origin queue", s.Origins[0].Demand-s.Origins[0].Flow, 0.25, 1e-12)
	if got := stabilityOf(t, s); !solution.Unique() || got != (stationary.Stability{Verdict: stationary.Dies}) {
		t.Errorf("unique %v, stability %+v", solution.Unique(), got)
	}
}

func TestDivergeMergeStates(t *testing.T) {
	for _, c := range []struct {
		xi     float64
		total  float64
		shares []float64
	}{
		{0.45, 2, []float64{1, 1, 0, 0}},
		{0.34, 2, []float64{1, 1, 0, 0}},
		{0.3, 2, []float64{1, 0, 1, 0}}, // xi < nu = 1/3, which eq. 39 leaves out
		{0.05, 2, []float64{1, 0, 1, 0}},
		{0.8, 1 / 0.8, []float64{1, 0, 0, 0}}, // link 1 is at capacity
	} {
		t.Run(fmt.Sprint(c.xi), func(t *testing.T) {
			solution := solve(t, divergeMerge(t, [4]float64{3, 1, 2, 2}, c.xi))
			checkState(t, solution.States[0], []float64{c.total, c.xi * c.total, (1 - c.xi) * c.total, c.total}, c.shares)
			if !solution.Unique() {
				t.Errorf("not unique: %q", solution.Notices)
			}
		})
	}
}

func TestQueueAndVacancyFollowEquation36(t *testing.T) {
	p := divergeMerge(t, [4]float64{3, 1.5, 1, 2}, 0.7)
	s := solve(t, p).States[0]
	l := load(t, p, nil)
	l.inflows(8000)
	for i, got := range s.Links {
		link := p.Routes.Network().Link(i)
		spare := (1 - got.Flow/link.Capacity) * link.JamDensity * link.Length
		near(t, "queue", got.Queue, got.Share*spare, 1e-9)
		near(t, "vacancy", got.Vacancy, (1-got.Share)*spare, 1e-9)
		near(t, "the loading's queue", l.read(ltm.Queue)[i], got.Queue, 1e-6)
		near(t, "the loading's vacancy", l.read(ltm.Vacancy)[i], got.Vacancy, 1e-6)
	}
}

func TestLoadingStaysInAStableState(t *testing.T) {
	for name, p := range map[string]stationary.Problem{
		"merge": merge(t, 1, 0.25), "gridlock": ring(t, 0.4), "free ring": ring(t, 0.1),
		"xi 0.7": divergeMerge(t, [4]float64{3, 1.5, 1, 2}, 0.7), "xi 0.2": divergeMerge(t, [4]float64{3, 1, 2, 2}, 0.2),
	} {
		near(t, name, drift(t, p, solve(t, p).States[0], 6000), 0, 1e-9)
	}
}

func TestRingLocksOrHasSeveralStates(t *testing.T) {
	locked := solve(t, ring(t, 0.4))
	checkState(t, locked.States[0], make([]float64, 8), slices.Repeat([]float64{1}, 8))
	if !locked.States[0].Gridlocked || stabilityOf(t, locked.States[0]).Verdict != stationary.Dies {
		t.Error("the ring should be in a gridlock that holds")
	}

	light := solve(t, ring(t, 0.15))
	if light.Unique() || len(light.States) != 3 || !light.States[1].Gridlocked {
		t.Fatalf("want free flow, gridlock and the state between: %q", light.Notices)
	}
	flows := []float64{0.45, 0.45, 0.45, 0.45, 0.15, 0.15, 0.15, 0.15}
	checkState(t, light.States[0], flows, make([]float64, 8))
	checkState(t, light.States[2], flows, []float64{1, 1, 1, 1, 0, 0, 0, 0})
	for i, want := range []stationary.Verdict{stationary.Dies, stationary.Dies, stationary.Grows} {
		if got := stabilityOf(t, light.States[i]); got.Verdict != want {
			t.Errorf("state %d: %+v, want verdict %d", i, got, want)
		}
	}
}

func TestShockMayStandAnywhereBetweenEqualBottlenecks(t *testing.T) {
	p := problem(t, []ltm.Link{road(0, 1, 0.5), road(1, 2, 1), road(2, 3, 0.5)}, along(0.8, 0, 1, 2))
	solution := solve(t, p)
	s := solution.States[0]
	checkState(t, s, []float64{0.5, 0.5, 0.5}, []float64{0, 0, 0})
	if solution.Unique() || s.Links[0].ShareFree || !s.Links[1].ShareFree {
		t.Errorf("only link 1 should have a free share: %+v", s.Links)
	}
	shocked, err := s.WithShares(map[int]float64{1: 0.25})
	if err != nil || shocked.Links[1].Type != stationary.ZeroSpeedShock {
		t.Fatalf("%+v, %v", shocked, err)
	}
	near(t, "queue", shocked.Links[1].Queue, 0.25*0.5*100, 1e-12)
	near(t, "vacancy", shocked.Links[1].Vacancy, 0.75*0.5*100, 1e-12)
	near(t, "drift", drift(t, p, shocked, 2000), 0, 1e-9)
	if _, err := s.WithShares(map[int]float64{0: 0.5}); err == nil {
		t.Error("link 0 took a shock")
	}
}

func TestControlsPrioritiesAndLinkKinds(t *testing.T) {
	line := func() stationary.Problem {
		return problem(t, []ltm.Link{road(0, 1, 1), road(1, 2, 1)}, along(0.8, 0, 1))
	}
	with := func(p stationary.Problem, controls ltm.Controls) stationary.Problem {
		p.Controls = controls
		return p
	}
	limit := func(at int, capacity float64) []ltm.Limit {
		return []ltm.Limit{{At: at, End: forever, Capacity: capacity}}
	}
	favoured, curved := road(0, 2, 1), ltm.Link{To: 1, Length: 400}
	favoured.Priority = 3
	curved.Diagram = []ltm.Corner{{}, {Density: 0.02, Flow: 0.4}, {Density: 0.08, Flow: 1}, {Density: 0.18, Flow: 0.7}, {Density: 0.25}}
	crossing := problem(t, []ltm.Link{road(0, 2, 1), road(1, 2, 1), road(2, 3, 0.2), road(2, 4, 1)}, along(0.6, 0, 2), along(0.6, 1, 3))
	levelled := crossing
	levelled.Options.Junction = junction.CriticalLevel
	incident := ltm.Bottleneck{Link: 1, PassingRate: 0.3, Path: []ltm.Waypoint{{Position: 100}, {Time: forever, Position: 100}}}

	for name, c := range map[string]struct {
		stationary.Problem
		flows, shares []float64
	}{
		"exit":           {with(line(), ltm.Controls{Exits: limit(1, 0.3)}), []float64{0.3, 0.3}, []float64{1, 1}},
		"closed":         {with(line(), ltm.Controls{Exits: limit(0, 0)}), []float64{0, 0}, []float64{1, 0}},
		"entry":          {with(line(), ltm.Controls{Entries: limit(1, 0.3)}), []float64{0.3, 0.3}, []float64{1, 0}},
		"destination":    {with(line(), ltm.Controls{Destinations: limit(2, 0.3)}), []float64{0.3, 0.3}, []float64{1, 1}},
		"incident":       {with(line(), ltm.Controls{Bottlenecks: []ltm.Bottleneck{incident}}), []float64{0.3, 0.3}, []float64{1, 0.25}},
		"general":        {crossing, []float64{0.2, 0.6, 0.2, 0.6}, []float64{1, 0, 0, 0}},
		"critical level": {levelled, []float64{0.2, 0.2, 0.2, 0.2}, []float64{1, 1, 0, 0}},
		"priority": {
			problem(t, []ltm.Link{favoured, road(1, 2, 1), road(2, 3, 1)}, along(1, 0, 2), along(1, 1, 2)),
			[]float64{0.75, 0.25, 1}, []float64{1, 1, 0},
		},
		"curved": {problem(t, []ltm.Link{curved, road(1, 2, 0.75)}, along(0.9, 0, 1)), []float64{0.75, 0.75}, []float64{1, 0}},
		"point": {
			problem(t, []ltm.Link{road(0, 1, 1), {From: 1, To: 2, FreeSpeed: 1, Capacity: 0.3, JamDensity: 1}, road(2, 3, 1)}, along(0.8, 0, 1, 2)),
			[]float64{0.3, 0.3, 0.3}, []float64{1, 0, 0},
		},
		"link used twice": {
			problem(t, []ltm.Link{road(0, 1, 1), road(1, 0, 1)}, along(0.3, 0, 1, 0)), []float64{0.6, 0.3}, []float64{0, 0},
		},
	} {
		t.Run(name, func(t *testing.T) {
			s := solve(t, c.Problem).States[0]
			checkState(t, s, c.flows, c.shares)
			near(t, "drift", drift(t, c.Problem, s, 1000), 0, 1e-9)
			if measured, err := s.Measure(t.Context()); err != nil || measured.Verdict != stationary.Dies || stabilityOf(t, s).Verdict != stationary.Dies {
				t.Errorf("should be stable: %+v, %v", measured, err)
			}
		})
	}
}

func TestSignalsAreAveragedAndControlsFrozen(t *testing.T) {
	p := problem(t, []ltm.Link{road(0, 1, 1)}, along(0.8, 0))
	p.Controls.Signals = []ltm.Signal{{Cycle: 100, Greens: []ltm.Green{{Start: 20, End: 50}, {Start: 10, End: 30}}}}
	p.Controls.Exits = []ltm.Limit{{Start: 500, End: 600, Capacity: 0.5}}
	solution := solve(t, p)
	checkState(t, solution.States[0], []float64{0.4}, []float64{1})
	if !strings.Contains(strings.Join(solution.Notices, "\n"), "signal") {
		t.Errorf("notices: %q", solution.Notices)
	}
	p.Time = 550
	checkState(t, solve(t, p).States[0], []float64{0.2}, []float64{1})
}

func TestCapacityDropHasTwoStates(t *testing.T) {
	p := problem(t, []ltm.Link{road(0, 1, 1), road(1, 2, 0.8)}, along(0.7, 0, 1))
	p.Controls.Drops = []ltm.CapacityDrop{{Discharge: 0.6, Onset: 5}}
	states := solve(t, p).States
	if len(states) != 2 {
		t.Fatalf("%d states", len(states))
	}
	checkState(t, states[0], []float64{0.7, 0.7}, []float64{0, 0})
	checkState(t, states[1], []float64{0.6, 0.6}, []float64{1, 0})
	p.Rates = []float64{0.9}
	checkState(t, solve(t, p).States[0], []float64{0.6, 0.6}, []float64{1, 0})
}

func TestNoStateIsReportedWhenWorkRunsOut(t *testing.T) {
	p := ring(t, 0.4)
	p.Work = 100
	solution, err := stationary.Solve(t.Context(), p)
	if err != nil || len(solution.States) > 0 || !strings.Contains(solution.Notices[0], "no stationary state") {
		t.Errorf("%+v, %v", solution, err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := stationary.Solve(ctx, ring(t, 0.4)); !errors.Is(err, context.Canceled) {
		t.Errorf("error %v after cancelling", err)
	}
}
