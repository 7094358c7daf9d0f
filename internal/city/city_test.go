package city

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"google.golang.org/protobuf/proto"

	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

func generate(t *testing.T, size int, seed uint64) *linkwavev1.Scenario {
	t.Helper()
	scenario, err := Generate(size, seed)
	if err != nil {
		t.Fatal(err)
	}
	return scenario
}

func TestTheSeedDecidesTheCity(t *testing.T) {
	if !proto.Equal(generate(t, 5, 1), generate(t, 5, 1)) {
		t.Error("one seed gave two cities")
	}
	if proto.Equal(generate(t, 5, 1), generate(t, 5, 2)) {
		t.Error("two seeds gave one city")
	}
}

func TestSizesOutOfRangeAreRefused(t *testing.T) {
	for _, size := range []int{-1, MinSize - 1, MaxSize + 1} {
		if _, err := Generate(size, 1); err == nil {
			t.Errorf("size %d was accepted", size)
		}
	}
}

func TestEveryNodeIsReachedFromEveryOther(t *testing.T) {
	for seed := range uint64(12) {
		size := MinSize + int(seed)%6
		network := generate(t, size, seed).GetNetwork()
		forward, backward := map[string][]string{}, map[string][]string{}
		for _, link := range network.GetLinks() {
			forward[link.GetFromNode()] = append(forward[link.GetFromNode()], link.GetToNode())
			backward[link.GetToNode()] = append(backward[link.GetToNode()], link.GetFromNode())
		}
		for _, next := range []map[string][]string{forward, backward} {
			seen := map[string]bool{}
			for queue := []string{network.GetNodes()[0].GetId()}; len(queue) > 0; queue = queue[1:] {
				if !seen[queue[0]] {
					seen[queue[0]] = true
					queue = append(queue, next[queue[0]]...)
				}
			}
			if len(seen) != len(network.GetNodes()) {
				t.Errorf("size %d, seed %d: %d of %d nodes are connected", size, seed, len(seen), len(network.GetNodes()))
			}
		}
	}
}

func TestTripsBetweenCornersKeepTheDemand(t *testing.T) {
	total := func(s *linkwavev1.Scenario) (vps float64) {
		for _, trips := range s.GetDemand().GetTrips() {
			vps += floats.Sum(trips.GetRatesVps())
		}
		return vps
	}
	whole := generate(t, 5, 1)
	spread, err := GenerateBetweenCorners(5, 1, 3)
	if err != nil {
		t.Fatal(err)
	}
	if got, want := len(spread.GetDemand().GetTrips()), 3*len(whole.GetDemand().GetTrips()); got != want || math.Abs(total(spread)-total(whole)) > 1e-9 {
		t.Errorf("%d pairs have %g veh/s, want %d with %g", got, total(spread), want, total(whole))
	}
}
