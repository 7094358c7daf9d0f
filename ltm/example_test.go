package ltm_test

import (
	"context"
	"fmt"
	"log"

	"github.com/linkwave/linkwave/ltm"
)

// For 100 s, 0.8 vehicles a second drive toward a link that takes 0.5.
func Example() {
	network, err := ltm.NewNetwork([]ltm.Link{
		{From: 0, To: 1, Length: 1000, FreeSpeed: 20, Capacity: 1, JamDensity: 0.25},
		{From: 1, To: 2, Length: 1000, FreeSpeed: 20, Capacity: 0.5, JamDensity: 0.125},
	}, nil)
	if err != nil {
		log.Fatal(err)
	}
	routes, err := ltm.NewRoutes(network, []ltm.Route{{Links: []int32{0, 1}}})
	if err != nil {
		log.Fatal(err)
	}
	input := ltm.Input{
		Demand:  ltm.Demand{Interval: 100, Intervals: 1, Rates: []float64{0.8}},
		Options: ltm.Options{Step: 5, MinorTurnShare: 0.1},
	}
	run, err := ltm.Start(routes, input)
	if err != nil {
		log.Fatal(err)
	}
	if err := run.Advance(context.Background(), 60); err != nil {
		log.Fatal(err)
	}
	gradient, err := ltm.Differentiate(context.Background(), routes, input, 60, ltm.Objective{Delay: 1}, ltm.Wanted{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("delay %.0f s, and %.0f s more for each further vehicle\n", run.Totals().Delay, gradient.Rates[0]/100)
	// Output: delay 2400 s, and 110 s more for each further vehicle
}
