package client_test

import (
	"context"
	"fmt"
	"log"
	"net"

	"google.golang.org/grpc"

	"github.com/linkwave/linkwave/client"
	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server"
)

// serve stands in for `linkwave serve`.
func serve() (address string, stop func()) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(err)
	s := server.New(server.Config{})
	g := grpc.NewServer(s.Options()...)
	s.Register(g)
	go func() { _ = g.Serve(listener) }()
	return listener.Addr().String(), func() { g.Stop(); s.Close() }
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// A road of 50 s is loaded once, and then at several rates in a session. Above its
// capacity, a queue grows at the origin.
func Example() {
	address, stop := serve()
	defer stop()
	c, err := client.Connect(address, client.Config{})
	check(err)
	defer c.Close()
	ctx := context.Background()

	scenario := &linkwavev1.Scenario{
		Network: &linkwavev1.Network{Links: []*linkwavev1.Link{{
			Id: "road", FromNode: "home", ToNode: "work",
			LengthM: 1000, FreeSpeedMps: 20, CapacityVps: 0.5, JamDensityVpm: 0.15,
		}}},
		Routes: []*linkwavev1.Route{{Id: "commute", Links: []string{"road"}}},
		Demand: &linkwavev1.Demand{
			IntervalS: 600,
			Routes:    []*linkwavev1.RouteDemand{{Route: "commute", RatesVps: []float64{0.25}}},
		},
	}
	result, err := c.Run(ctx, scenario, client.RunOptions{})
	check(err)
	fmt.Printf("%.0f vehicles arrived\n", result.GetSummary().GetArrivedVeh())

	session, err := c.Iterate(ctx, scenario)
	check(err)
	defer session.Close()
	for _, rate := range []float64{0.5, 0.75, 1} {
		loading, err := session.Load(client.Change{Rates: []float64{rate}}, nil)
		check(err)
		fmt.Printf("%.2f veh/s: %.0f s\n", rate, loading.Times[0])
	}
	// Output:
	// 150 vehicles arrived
	// 0.50 veh/s: 50 s
	// 0.75 veh/s: 200 s
	// 1.00 veh/s: 350 s
}
