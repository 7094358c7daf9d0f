package ltm_test

import (
	"context"
	"errors"
	"slices"
	"testing"

	"github.com/linkwave/linkwave/ltm"
)

func TestCompilingStopsWithItsCallerAndLeavesTheSetAsItWas(t *testing.T) {
	there := ltm.Link{From: 0, To: 1, Length: 500, FreeSpeed: 20, Capacity: 0.5, JamDensity: 0.15}
	back := there
	back.From, back.To = 1, 0
	network, err := ltm.NewNetwork([]ltm.Link{there, back}, nil)
	if err != nil {
		t.Fatal(err)
	}
	routes, err := ltm.NewRoutes(network, []ltm.Route{{Links: []int32{0}}})
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	laps := []ltm.Route{{Links: slices.Repeat([]int32{0, 1}, 60_000)}}
	if _, err := routes.AddContext(ctx, laps, 1); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled compile gives %v", err)
	}
	grown, err := routes.AddContext(t.Context(), laps, 1)
	if err != nil || routes.Len() != 1 || !slices.Equal(grown.Route(1).Links, laps[0].Links) {
		t.Errorf("the next gives %v", err)
	}
}
