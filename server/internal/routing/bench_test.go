package routing_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/linkwave/linkwave/internal/files/scenariofile"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/routing"
)

func BenchmarkGapAndNewRoutes(b *testing.B) {
	folder := os.Getenv("LINKWAVE_WORKLOADS")
	if folder == "" {
		b.Skip("LINKWAVE_WORKLOADS does not name a folder of benchmark scenarios")
	}
	for _, name := range []string{"sioux-falls", "anaheim", "chicago-sketch"} {
		b.Run(name, func(b *testing.B) {
			source := &pb.Scenario{}
			if _, err := scenariofile.Read(filepath.Join(folder, name+".json"), source); err != nil {
				b.Fatal(err)
			}
			l := load(b, source, 1)
			b.ReportAllocs()
			for b.Loop() {
				search(b, l, routing.Query{Gap: true, Routes: true, OnlyNew: true}, 0)
			}
		})
	}
}
