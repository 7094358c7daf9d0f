package ltm_test

import (
	"cmp"
	"math"
	"testing"
	"time"

	"github.com/linkwave/linkwave/ltm"
)

// benchmarkCase is a random grid with long links, which the textbook loader needs.
func benchmarkCase() (c *testCase, horizon float64) {
	c = randomGrid(1, 16, 40_000, longLinks)
	c.Options.CohortSpan = 60
	return c, 1800
}

func BenchmarkLoad(b *testing.B) {
	c, horizon := benchmarkCase()
	routes := c.compile()
	for b.Loop() {
		c.advance(must(ltm.Start(routes, c.Input)), horizon)
	}
}

func BenchmarkAgainstTextbook(b *testing.B) {
	c, horizon := benchmarkCase()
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
