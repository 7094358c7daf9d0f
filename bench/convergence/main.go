//go:build unix

// Command convergence prints the table of docs/assignment.md: when the default method
// first reaches each gap, and the least gap of MSA in the same time. Seconds are
// processor time, which other work on the machine disturbs little.
//
//	GOMAXPROCS=1 go run ./bench/convergence [-gaps 1e-2,1e-3,1e-4] [-seconds 300] SCENARIO...
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"

	"github.com/linkwave/linkwave/client"
	"github.com/linkwave/linkwave/client/assign"
	"github.com/linkwave/linkwave/internal/files/scenariofile"
	"github.com/linkwave/linkwave/internal/inprocess"
	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server"
)

func main() {
	log.SetFlags(0)
	list := flag.String("gaps", "1e-2,1e-3,1e-4", "the gaps to show")
	seconds := flag.Float64("seconds", 300, "end each search with the first iteration after this time")
	flag.Parse()
	var gaps []float64
	for text := range strings.SplitSeq(*list, ",") {
		gap, err := strconv.ParseFloat(text, 64)
		if err != nil || !(gap > 0) {
			log.Fatalf("-gaps needs positive numbers, not %q", text)
		}
		gaps = append(gaps, gap)
	}
	slices.Sort(gaps)
	slices.Reverse(gaps)
	fmt.Println("| Scenario | Gap | Loadings | Seconds | `msa` gap by then |\n|---|--:|--:|--:|--:|")
	for _, path := range flag.Args() {
		if err := printRows(path, gaps, *seconds); err != nil {
			log.Fatal(err)
		}
	}
}

// printRows ends with the least gap found, if the search misses one of those wanted.
func printRows(path string, gaps []float64, seconds float64) error {
	scenario := &linkwavev1.Scenario{}
	if _, err := scenariofile.Read(path, scenario); err != nil {
		return err
	}
	newton, err := search(scenario, assign.Newton, slices.Min(gaps), seconds)
	if err != nil {
		return err
	}
	var rows []*linkwavev1.Iteration
	for _, gap := range gaps {
		first := slices.IndexFunc(newton.GetIterations(), func(it *linkwavev1.Iteration) bool { return it.GetRelativeGap() <= gap && !it.GetGridlocked() })
		if first < 0 {
			first = int(newton.GetBestIteration()) - 1
		}
		rows = append(rows, newton.GetIterations()[first])
	}
	msa, err := search(scenario, assign.MSA, -1, rows[len(rows)-1].GetElapsedS())
	if err != nil {
		return err
	}
	name := strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
	for _, it := range slices.Compact(rows) {
		fmt.Printf("| %s | %s | %d | %.1f | %s |\n",
			name, leastGap(newton, it.GetElapsedS()), it.GetLoadings(), it.GetElapsedS(), leastGap(msa, it.GetElapsedS()))
	}
	return nil
}

// leastGap is that of the loadings without gridlock up to a time, the first included.
func leastGap(a *linkwavev1.Assignment, seconds float64) string {
	least := math.Inf(1)
	for i, it := range a.GetIterations() {
		if (i == 0 || it.GetElapsedS() <= seconds) && !it.GetGridlocked() {
			least = min(least, it.GetRelativeGap())
		}
	}
	if math.IsInf(least, 1) {
		return "gridlock"
	}
	return fmt.Sprintf("%.1e", least)
}

func search(scenario *linkwavev1.Scenario, method assign.Method, gap, seconds float64) (*linkwavev1.Assignment, error) {
	pipe := inprocess.Serve(server.New(server.Config{}))
	defer pipe.Close()
	c, err := client.Connect(pipe.Target, client.Config{Attempts: 1, DialOptions: pipe.DialOptions})
	if err != nil {
		return nil, err
	}
	defer c.Close()
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	start, times := processorTime(), []float64(nil)
	solution, err := assign.Solve(ctx, c, scenario, assign.Options{
		Method: method, Iterations: math.MaxInt32, Gap: gap,
		OnIteration: func(*linkwavev1.Iteration) {
			times = append(times, processorTime()-start)
			if times[len(times)-1] >= seconds {
				stop()
			}
		},
	})
	if err != nil {
		return nil, err
	}
	for i, it := range solution.Assignment.GetIterations() {
		it.ElapsedS = times[i]
	}
	return solution.Assignment, nil
}

func processorTime() float64 {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // It fails only for bad arguments.
	return float64(usage.Utime.Nano()+usage.Stime.Nano()) / 1e9
}
