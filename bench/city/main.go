// Command city writes a generated city with signals, and its trips on their free-flow
// routes. By default it has over 100,000 links and a million routes.
//
//	go run ./bench/city [-size 54] [-pairs 13] FILE
package main

import (
	"context"
	"flag"
	"log"

	"github.com/linkwave/linkwave/client"
	"github.com/linkwave/linkwave/internal/city"
	"github.com/linkwave/linkwave/internal/files/scenariofile"
	"github.com/linkwave/linkwave/internal/inprocess"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server"
)

func main() {
	log.SetFlags(0)
	size := flag.Int("size", 54, "districts across the city")
	pairs := flag.Int("pairs", 13, "pairs of street corners for each pair of districts")
	flag.Parse()
	if flag.NArg() != 1 || *pairs < 1 {
		log.Fatal("usage: city [-size N] [-pairs N] FILE")
	}
	s, err := city.GenerateBetweenCorners(*size, 1, *pairs)
	if err == nil {
		err = route(s)
	}
	if err == nil {
		err = scenariofile.Write(flag.Arg(0), s)
	}
	if err != nil {
		log.Fatal(err)
	}
	log.Printf("%d links, %d signals, %d routes", len(s.GetNetwork().GetLinks()), len(s.GetControls().GetSignals()), len(s.GetPackedRoutes().GetLinkCounts()))
}

// route replaces the trips, whose pairs are distinct, by packed routes and rates.
func route(s *pb.Scenario) error {
	pipe := inprocess.Serve(server.New(server.Config{}))
	defer pipe.Close()
	c, err := client.Connect(pipe.Target, client.Config{Attempts: 1, DialOptions: pipe.DialOptions})
	if err != nil {
		return err
	}
	defer c.Close()
	brief := &pb.Scenario{Network: s.GetNetwork(), Demand: s.GetDemand(), Settings: &pb.Settings{HorizonS: 1}}
	result, err := c.Run(context.Background(), brief, client.RunOptions{Outputs: &pb.Outputs{}})
	if err != nil {
		return err
	}
	positions := map[string]uint32{}
	for i, link := range s.GetNetwork().GetLinks() {
		positions[link.GetId()] = uint32(i)
	}
	routes, trips := &pb.PackedRoutes{}, s.GetDemand().GetTrips()
	var rates []float64
	for i, generated := range result.GetGeneratedRoutes() {
		routes.LinkCounts, rates = append(routes.LinkCounts, uint32(len(generated.GetLinks()))), append(rates, trips[i].GetRatesVps()...)
		for _, link := range generated.GetLinks() {
			routes.LinkIndices = append(routes.LinkIndices, positions[link])
		}
	}
	s.PackedRoutes, s.Demand.Trips = routes, nil
	s.Demand.Packed = &pb.PackedRates{Intervals: uint32(len(trips[0].GetRatesVps())), RatesVps: client.PackFloats(rates)}
	return nil
}
