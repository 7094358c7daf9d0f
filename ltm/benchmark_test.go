package ltm_test

import (
	"cmp"
	"math"
	"os"
	"testing"
	"time"

	"github.com/linkwave/linkwave/internal/routing"
	"github.com/linkwave/linkwave/internal/scenario"
	"github.com/linkwave/linkwave/internal/scenariofile"
	"github.com/linkwave/linkwave/ltm"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// benchmarkCase is the scenario file that LINKWAVE_BENCH_SCENARIO names, or else a
// random grid. The textbook loader takes only plain scenarios with long links.
func benchmarkCase(b *testing.B) (c *testCase, horizon float64) {
	file := os.Getenv("LINKWAVE_BENCH_SCENARIO")
	if file == "" {
		c = randomGrid(1, 16, 40_000, longLinks)
		c.Options.CohortSpan = 60
		return c, 1800
	}
	var source pb.Scenario
	if _, err := scenariofile.Read(file, &source); err != nil {
		b.Fatal(err)
	}
	compiler := scenario.Compiler{Router: func(n *scenario.Network, pairs []scenario.Pair) ([][]int32, error) {
		return routing.FreeFlow(b.Context(), n, pairs, routing.Budget{})
	}}
	s := must(compiler.Scenario("", &source, nil), compiler.Err())
	settings := s.Settings(0)
	c = &testCase{Input: s.Input(settings)}
	c.Demand, c.Options.Threads = s.Demand(), 0
	for link := range s.Network().Len() {
		c.links = append(c.links, s.Network().Link(link))
	}
	for route := range s.Routes.Len() {
		c.routes = append(c.routes, s.Routes.Engine.Route(route))
	}
	return c, settings.Horizon
}

func BenchmarkLoad(b *testing.B) {
	c, horizon := benchmarkCase(b)
	routes := c.compile()
	for b.Loop() {
		c.advance(must(ltm.Start(routes, c.Input)), horizon)
	}
}

func BenchmarkAgainstTextbook(b *testing.B) {
	c, horizon := benchmarkCase(b)
	routes, book := c.compile(), newTextbook(c)
	start := time.Now()
	book.load(int(math.Round(horizon / c.Options.Step)))
	textbookTime, arrived := time.Since(start), 0.0
	for _, vehicles := range book.arrived {
		arrived += vehicles
	}
	var run *ltm.Run
	for b.Loop() {
		run = c.advance(must(ltm.Start(routes, c.Input)), horizon)
	}
	b.ReportMetric(textbookTime.Seconds(), "textbook-s")
	b.ReportMetric(textbookTime.Seconds()/(b.Elapsed().Seconds()/float64(b.N)), "times-faster")
	b.ReportMetric(run.Totals().Arrived/cmp.Or(arrived, 1), "arrived-ratio")
	b.ReportMetric(float64(run.Bytes()+routes.Bytes())/1e6, "engine-MB")
}
