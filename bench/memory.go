package main

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/linkwave/linkwave/internal/files/scenariofile"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// memory runs the command on a binary scenario that lists routes and rates by id.
func (b *bench) memory(w *workload) error {
	s := w.with(func(s *pb.Scenario) {
		s.Routes, s.PackedRoutes, s.Demand.Packed = w.listed(), nil, nil
		for i, rates := range slices.Collect(slices.Chunk(w.rates, w.intervals())) {
			s.Demand.Routes = append(s.Demand.Routes, &pb.RouteDemand{Route: s.GetRoutes()[i].GetId(), RatesVps: rates})
		}
	})
	file := filepath.Join(b.scratch, "scenario.binpb")
	if err := scenariofile.Write(file, s); err != nil {
		return err
	}
	horizon := strconv.FormatFloat(10*s.GetSettings().GetHorizonS(), 'f', -1, 64)
	for _, c := range []struct {
		label string
		flags []string
	}{{"peak memory of run", nil}, {"with 10 times the horizon", []string{"--horizon", horizon}}, {"with --json", []string{"--json"}}} {
		command := exec.Command(b.binary, append([]string{"run", file}, c.flags...)...)
		bytes, err := peakMemory(command)
		if err != nil {
			return fmt.Errorf("%s: %w", command, err)
		}
		row(c.label, "%8.0f MB", bytes/1e6)
	}
	return nil
}
