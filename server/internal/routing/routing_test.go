package routing_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/linkwave/linkwave/ltm"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/routing"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

const intervals = 6

// randomScenario has queues, signals, points, parallel links, loops, zones,
// classes and turn rules, on a network small enough to list every route of.
func randomScenario(t testing.TB, rng *rand.Rand) *pb.Scenario {
	const nodes, links = 6, 13
	node := func() string { return fmt.Sprint("n", rng.IntN(nodes)) }
	n := &pb.Network{
		Nodes:          []*pb.Node{{Id: node(), NoThrough: rng.IntN(2) == 0}},
		Zones:          []*pb.Zone{{Id: "zone", Nodes: []string{node(), node()}}},
		VehicleClasses: []*pb.VehicleClass{{Id: "car"}, {Id: "truck", Pce: 2, MaxSpeedMps: 12}},
	}
	for i := range links {
		link := &pb.Link{
			Id: fmt.Sprint(i), FromNode: fmt.Sprint("n", i%nodes), ToNode: node(), LengthM: 100 + 900*rng.Float64(),
			FreeSpeedMps: 10 + 15*rng.Float64(), CapacityVps: 0.2 + 0.5*rng.Float64(), JamDensityVpm: 0.3,
		}
		if i == 0 && rng.IntN(2) == 0 {
			link.LengthM = 0
		}
		n.Links = append(n.Links, link)
	}
	for _, from := range n.Links {
		for _, to := range n.Links {
			if from.ToNode == to.FromNode && rng.IntN(5) == 0 {
				n.BannedTurns = append(n.BannedTurns, &pb.Turn{FromLink: from.Id, ToLink: to.Id})
			}
		}
	}
	s := &pb.Scenario{
		Network: n, Demand: &pb.Demand{IntervalS: 120}, Settings: &pb.Settings{TimeStepS: 5, HorizonS: 900},
		Controls: &pb.Controls{
			Signals:               []*pb.Signal{{Link: "3", CycleS: 70, Greens: []*pb.Green{{StartS: 0, EndS: 30}}}},
			DestinationCapacities: []*pb.DestinationCapacity{{Node: n.Zones[0].Nodes[0], StartS: 100, EndS: 400}},
		},
	}
	all := allRoutes(compile(t, s).Network())
	for i := range 12 {
		route := &pb.Route{Id: fmt.Sprint("r", i), VehicleClass: n.VehicleClasses[rng.IntN(2)].Id}
		picked := all[rng.IntN(len(all))]
		for _, link := range picked[:min(len(picked), 4)] {
			route.Links = append(route.Links, fmt.Sprint(link))
		}
		rates := make([]float64, intervals)
		for k := range rates {
			rates[k] = 0.3 * rng.Float64()
		}
		s.Routes, s.Demand.Routes = append(s.Routes, route), append(s.Demand.Routes, &pb.RouteDemand{Route: route.Id, RatesVps: rates})
	}
	return s
}

func compile(t testing.TB, source *pb.Scenario) *scenario.Scenario {
	s, err := scenario.Compile(source)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func load(t testing.TB, source *pb.Scenario, samples int) routing.Loading {
	s := compile(t, source)
	settings := s.Settings(1)
	input := s.Input(settings)
	input.Demand = s.Demand()
	run, err := ltm.Start(s.Routes.Engine, input)
	if err != nil {
		t.Fatal(err)
	}
	if err := run.Advance(t.Context(), int(settings.Steps(settings.Horizon))); err != nil {
		t.Fatal(err)
	}
	times, sampling := run.Times(), ltm.Sampling{Interval: s.Interval(), Intervals: s.Intervals(), Samples: samples}
	routeTimes := make([]float64, s.Routes.Len()*s.Intervals())
	if err := times.Routes(t.Context(), routeTimes, nil, sampling); err != nil {
		t.Fatal(err)
	}
	l := routing.Loading{Scenario: s, Times: routing.Of(times), Sampling: sampling, Costs: routing.NewCosts(s)}
	if l.RouteCosts, err = l.Costs.Routes(t.Context(), s.Routes, l.Times, sampling, routeTimes, 2); err != nil {
		t.Fatal(err)
	}
	return l
}

// allRoutes lists the routes that use no link twice. Others are never quicker.
func allRoutes(n *scenario.Network) (routes [][]int32) {
	var extend func(route []int32)
	extend = func(route []int32) {
		for link := range int32(n.Len()) {
			if len(route) == 0 || n.TurnAllowed(route[len(route)-1], link) && !slices.Contains(route, link) {
				longer := append(slices.Clone(route), link)
				routes = append(routes, longer)
				extend(longer)
			}
		}
	}
	extend(nil)
	return routes
}

func allPairs(n *scenario.Network) (pairs []scenario.Pair) {
	for i := range 2 * n.Places() * n.Places() {
		pairs = append(pairs, scenario.Pair{Origin: scenario.Place(i / 2 % n.Places()), Destination: scenario.Place(i / 2 / n.Places()), Class: int32(i % 2)})
	}
	return pairs
}

func connects(n *scenario.Network, route []int32, pair scenario.Pair) bool {
	for i, link := range route {
		if i > 0 && !n.TurnAllowed(route[i-1], link) || n.ClosedTo(int(link), int(pair.Class)) {
			return false
		}
	}
	return slices.Contains(n.PlaceNodes(pair.Origin), int32(n.Link(int(route[0])).From)) &&
		slices.Contains(n.PlaceNodes(pair.Destination), int32(n.Link(int(route[len(route)-1])).To))
}

// drive returns a route's cost, worked out from the scenario's own fields.
func drive(l routing.Loading, route []int32, pair scenario.Pair, interval int) (mean float64) {
	s, n, class := l.Scenario, l.Scenario.Network(), int(pair.Class)
	for sample := range l.Sampling.Samples {
		start := (float64(interval) + (float64(sample)+0.5)/float64(l.Sampling.Samples)) * l.Sampling.Interval
		at, money, penalties := l.Times.Enter(int(route[0]), l.Times.Depart(int(route[0]), start)), 0.0, 0.0
		for i, link := range route {
			if i > 0 {
				at = l.Times.Turn(int(route[i-1]), int(link), at)
				penalties += n.TurnPenalties()[scenario.Turn{From: route[i-1], To: link}]
			}
			money += s.DistanceCost(class) * n.Link(int(link)).Length
			for _, toll := range s.Tolls {
				if toll.Link == int(link) && (toll.Class == class || toll.Class == scenario.AllClasses) && toll.Start <= at && at < toll.End {
					money += toll.Amount
				}
			}
			at = l.Times.Pass(int(link), class, at)
		}
		at = l.Times.Arrive(int(route[len(route)-1]), at)
		for _, d := range s.DepartureChoices() {
			if d.Pair == pair {
				money += (d.EarlyCost*max(d.ArrivalStart-at, 0) + d.LateCost*max(at-d.ArrivalEnd, 0)) / 3600
			}
		}
		perHour, _ := s.ValueOfTime(class)
		mean += (at - start + penalties + 3600*money/perHour) / float64(l.Sampling.Samples)
	}
	return mean
}

func leastOf(n *scenario.Network, routes [][]int32, pair scenario.Pair, cost func([]int32) float64) float64 {
	least := math.Inf(1)
	for _, route := range routes {
		if connects(n, route, pair) {
			least = min(least, cost(route))
		}
	}
	return least
}

// addPrices gives a scenario every kind of cost. Its toll only rises, since one that
// falls can make a circle pay.
func addPrices(s *pb.Scenario, rng *rand.Rand) {
	n := s.Network
	s.Settings.ValueOfTimePerH, s.Settings.DistanceCostPerM = 12, 1e-4
	n.VehicleClasses[1].ValueOfTimePerH, n.VehicleClasses[1].DistanceCostPerM = 40, proto.Float64(0)
	s.Controls.Tolls = []*pb.Toll{{Link: "1", Amount: 0.3}, {Link: "2", StartS: 300, Amount: 0.2}, {Link: "2", Amount: 0.5, VehicleClass: "truck"}}
	for _, from := range n.Links {
		for _, to := range n.Links {
			if from.ToNode == to.FromNode && rng.IntN(3) == 0 {
				n.TurnPenalties = append(n.TurnPenalties, &pb.TurnPenalty{FromLink: from.Id, ToLink: to.Id, PenaltyS: 40 * rng.Float64()})
			}
		}
		if !slices.ContainsFunc(s.Routes, func(r *pb.Route) bool { return r.VehicleClass == "truck" && slices.Contains(r.Links, from.Id) }) && rng.IntN(3) == 0 {
			from.ClosedToClasses = []string{"truck"}
		}
	}
}

// addDepartureChoice lets the pair of the first route choose when to leave.
func addDepartureChoice(t testing.TB, s *pb.Scenario) {
	set := compile(t, s).Routes
	n, pair := set.Network, set.Pair(0)
	s.Demand.DepartureChoices = []*pb.DepartureChoice{{
		Origin: n.PlaceID(pair.Origin), Destination: n.PlaceID(pair.Destination), VehicleClass: n.ClassID(int(pair.Class)),
		ArrivalStartS: 400, ArrivalEndS: 450, EarlyCostPerH: 6, LateCostPerH: 30, DepartureEndS: 720,
	}}
}

func near(a, b float64) bool { return a == b || math.Abs(a-b) < 1e-8 }

func search(t testing.TB, l routing.Loading, q routing.Query, threads int) *routing.Answer {
	found, err := routing.Search(t.Context(), l, q, routing.Budget{Threads: threads})
	if err != nil {
		t.Fatal(err)
	}
	return found
}

func forSeeds(t *testing.T, test func(t *testing.T, l routing.Loading)) {
	for seed := range uint64(64) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			rng := rand.New(rand.NewPCG(seed, 1))
			s := randomScenario(t, rng)
			if seed/2%2 == 1 {
				addPrices(s, rng)
			}
			if seed/4%2 == 1 {
				addDepartureChoice(t, s)
			}
			test(t, load(t, s, []int{1, 4}[seed%2]))
		})
	}
}

func TestShortestRoutesMatchEnumeration(t *testing.T) {
	unreachable := 0
	forSeeds(t, func(t *testing.T, l routing.Loading) {
		n := l.Scenario.Network()
		routes, pairs := allRoutes(n), allPairs(n)
		found := search(t, l, routing.Query{Routes: true, Pairs: pairs}, 2)
		for i, pair := range pairs {
			times, choices := found.Least(i)
			for k, time := range times {
				if n.StaysPut(pair) {
					if time != 0 || choices[k] >= 0 {
						t.Fatalf("%v goes nowhere, but takes %v s on route %d", pair, time, choices[k])
					}
					continue
				}
				want := leastOf(n, routes, pair, func(route []int32) float64 { return drive(l, route, pair, k) })
				if !near(time, want) || (choices[k] < 0) != math.IsInf(want, 1) {
					t.Fatalf("%v, interval %d: route %d takes %v, want %v", pair, k, choices[k], time, want)
				}
				if choices[k] < 0 {
					unreachable++
				} else if route := found.Links(i, choices[k]); !connects(n, route, pair) || !near(drive(l, route, pair, k), want) {
					t.Fatalf("%v, interval %d: %v is not a shortest route", pair, k, route)
				}
			}
		}
	})
	if unreachable == 0 {
		t.Error("no pair was unreachable")
	}
}

func TestGapMatchesEnumerationAtAnyThreadCount(t *testing.T) {
	forSeeds(t, func(t *testing.T, l routing.Loading) {
		set, n := l.Scenario.Routes, l.Scenario.Network()
		routes, excess, total := allRoutes(n), 0.0, 0.0
		for r := range set.Len() {
			for k, rate := range l.Scenario.Rates(r) {
				pair, rivals, least := set.Pair(r), routes, math.Inf(1)
				if n.StaysPut(pair) {
					rivals = nil
					for other := range set.Len() {
						if set.Pair(other) == pair {
							rivals = append(rivals, set.Links(other))
						}
					}
				}
				for other := range intervals {
					if other == k || l.Costs.Schedule(pair) != nil {
						least = min(least, leastOf(n, rivals, pair, func(route []int32) float64 { return drive(l, route, pair, other) }))
					}
				}
				excess, total = excess+rate*(drive(l, set.Links(r), pair, k)-least), total+rate*least
			}
		}
		gap := search(t, l, routing.Query{Gap: true}, 1).Gap
		if !near(gap, excess/total) {
			t.Errorf("gap %v, want %v", gap, excess/total)
		}
		if other := search(t, l, routing.Query{Gap: true, Routes: true, Pairs: allPairs(n)[:9]}, 5).Gap; other != gap {
			t.Errorf("gap %v on one thread, %v on five", gap, other)
		}
	})
}

func TestOnlyNewLeavesOutSmallSavings(t *testing.T) {
	forSeeds(t, func(t *testing.T, l routing.Loading) {
		set := l.Scenario.Routes
		for _, saving := range []float64{0, 0.3} {
			found := search(t, l, routing.Query{Routes: true, OnlyNew: true, MinSaving: saving}, 2)
			for i := range found.Len() {
				times, choices := found.Least(i)
				for k, least := range times {
					known := math.Inf(1)
					for r := range set.Len() {
						if set.Pair(r) == found.Pair(i) {
							known = min(known, drive(l, set.Links(r), set.Pair(r), k))
						}
					}
					if want := known > least*(1+saving)+1e-8 && !set.Network.StaysPut(found.Pair(i)); want != (choices[k] >= 0) {
						t.Fatalf("least %v, known %v, min saving %v: route %d", least, known, saving, choices[k])
					}
				}
			}
		}
	})
}

func TestFreeFlowMatchesEnumeration(t *testing.T) {
	forSeeds(t, func(t *testing.T, l routing.Loading) {
		n := l.Scenario.Network()
		routes, pairs := allRoutes(n), append(allPairs(n), allPairs(n)[5])
		found, err := routing.FreeFlow(t.Context(), n, pairs, routing.Budget{})
		if err != nil {
			t.Fatal(err)
		}
		for i, pair := range pairs {
			time := func(route []int32) (sum float64) {
				for _, link := range route {
					sum += n.Engine.FreeTime(int(link), int(pair.Class))
				}
				return sum
			}
			want := leastOf(n, routes, pair, time)
			if math.IsInf(want, 1) != (found[i] == nil) || found[i] != nil && (!connects(n, found[i], pair) || !near(time(found[i]), want)) {
				t.Fatalf("%v: got %v, want a route of %v s", pair, found[i], want)
			}
		}
	})
}

func TestSearchStopsWhenCancelledOrRefused(t *testing.T) {
	l, q := load(t, randomScenario(t, rand.New(rand.NewPCG(1, 1))), 1), routing.Query{Gap: true, Routes: true}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := routing.Search(ctx, l, q, routing.Budget{}); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled search: %v", err)
	}
	refusal := errors.New("too much")
	for allowed := range 5 {
		budget := routing.Budget{Spend: func(_, _ float64) error {
			if allowed--; allowed < 0 {
				return refusal
			}
			return nil
		}}
		if _, err := routing.Search(t.Context(), l, q, budget); !errors.Is(err, refusal) {
			t.Errorf("refused search: %v", err)
		}
	}
}

// The slow road is the better one for those whom it brings to the toll after its end.
func TestALaterArrivalMaySaveAToll(t *testing.T) {
	road := func(id, from, to string, seconds float64) *pb.Link {
		return &pb.Link{Id: id, FromNode: from, ToNode: to, LengthM: 20 * seconds, FreeSpeedMps: 20, CapacityVps: 1, JamDensityVpm: 0.3}
	}
	l := load(t, &pb.Scenario{
		Network:  &pb.Network{Links: []*pb.Link{road("quick", "a", "b", 100), road("slow", "a", "b", 160), road("bridge", "b", "c", 50)}},
		Routes:   []*pb.Route{{Id: "r", Links: []string{"quick", "bridge"}}},
		Demand:   &pb.Demand{IntervalS: 100, Routes: []*pb.RouteDemand{{Route: "r", RatesVps: []float64{0.1, 0.1, 0.1}}}},
		Controls: &pb.Controls{Tolls: []*pb.Toll{{Link: "bridge", EndS: 300, Amount: 2}}},
		Settings: &pb.Settings{HorizonS: 600, ValueOfTimePerH: 36},
	}, 1)
	costs, _ := search(t, l, routing.Query{Routes: true}, 1).Least(0)
	if want := []float64{350, 210, 150}; !slices.EqualFunc(costs, want, near) {
		t.Errorf("least costs %v, want %v", costs, want)
	}
}
