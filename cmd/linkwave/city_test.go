package main

import (
	"testing"

	"github.com/linkwave/linkwave/client"
	"github.com/linkwave/linkwave/cmd/internal/host"
	"github.com/linkwave/linkwave/internal/city"
	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server"
)

func TestTheCitysPeakCongestsAndClears(t *testing.T) {
	c, stop, err := host.InProcess(server.Config{})
	if err != nil {
		t.Fatal(err)
	}
	defer stop()
	scenario, err := city.Generate(city.DefaultSize, 1)
	if err != nil {
		t.Fatal(err)
	}
	result, err := c.Run(t.Context(), scenario, client.RunOptions{Outputs: &linkwavev1.Outputs{Steps: &linkwavev1.StepSelection{}}})
	if err != nil {
		t.Fatal(err)
	}
	s := result.GetSummary()
	if s.GetGridlocked() || s.GetDepartedVeh()-s.GetArrivedVeh() > 1e-3 {
		t.Errorf("the city does not clear: %v", s)
	}
	congested := false
	for _, totals := range result.GetTotals() {
		congested = congested || totals.GetQueuedVeh() > max(1000, totals.GetEnRouteVeh()/3)
	}
	if !congested {
		t.Error("never is a third of the traffic in queues")
	}
}
