// Command convergence prints the table of docs/assignment.md: the relative gap against
// loadings and seconds, for the default method and for MSA.
//
//	go run ./bench/convergence [-loadings 5,10,20,50,100] SCENARIO...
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

	"github.com/linkwave/linkwave/client"
	"github.com/linkwave/linkwave/client/assign"
	"github.com/linkwave/linkwave/internal/files/scenariofile"
	"github.com/linkwave/linkwave/internal/inprocess"
	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server"
)

func main() {
	log.SetFlags(0)
	list := flag.String("loadings", "5,10,20,50,100", "the numbers of loadings to show")
	flag.Parse()
	var loadings []int
	for text := range strings.SplitSeq(*list, ",") {
		count, err := strconv.Atoi(text)
		if err != nil || count < 1 {
			log.Fatalf("-loadings needs positive numbers, not %q", text)
		}
		loadings = append(loadings, count)
	}
	fmt.Println("| Scenario | Loadings | `newton` gap | Seconds | `msa` gap | Seconds |\n|---|--:|--:|--:|--:|--:|")
	for _, path := range flag.Args() {
		if err := printRows(path, loadings); err != nil {
			log.Fatal(err)
		}
	}
}

func printRows(path string, loadings []int) error {
	scenario := &linkwavev1.Scenario{}
	if _, err := scenariofile.Read(path, scenario); err != nil {
		return err
	}
	pipe := inprocess.Serve(server.New(server.Config{}))
	defer pipe.Close()
	c, err := client.Connect(pipe.Target, client.Config{Attempts: 1, DialOptions: pipe.DialOptions})
	if err != nil {
		return err
	}
	defer c.Close()
	cells := make([]string, len(loadings))
	for _, method := range []assign.Method{assign.Newton, assign.MSA} {
		solution, err := assign.Solve(context.Background(), c, scenario, assign.Options{Method: method, Iterations: slices.Max(loadings), Gap: -1})
		if err != nil {
			return err
		}
		for i, count := range loadings {
			iterations, least := solution.Assignment.GetIterations(), math.Inf(1)
			for _, iteration := range iterations[:count] {
				least = min(least, iteration.GetRelativeGap())
			}
			cells[i] += fmt.Sprintf(" %.1e | %.1f |", least, iterations[count-1].GetElapsedS())
		}
	}
	name := strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
	for i, count := range loadings {
		fmt.Printf("| %s | %d |%s\n", name, count, cells[i])
	}
	return nil
}
