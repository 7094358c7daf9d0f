// Command bench measures Linkwave against its speed targets and against other
// loaders, on a generated city and on each scenario file named. `make bench` runs it.
package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/linkwave/linkwave/client"
	"github.com/linkwave/linkwave/internal/city"
	"github.com/linkwave/linkwave/internal/files/scenariofile"
	"github.com/linkwave/linkwave/internal/inprocess"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server"
)

// A bench holds what all measurements share.
type bench struct {
	client  *client.Client
	repeats int
	python  string // has the peers installed
	binary  string
	scratch string
}

type section struct {
	name string
	run  func(*bench, *workload) error
}

var sections = []section{
	{"loading", (*bench).loading},
	{"peers", (*bench).peers},
	{"routes", (*bench).routes},
	{"streaming", (*bench).streaming},
	{"cohorts", (*bench).cohorts},
	{"short-links", (*bench).shortLinks},
	{"scaling", (*bench).scaling},
	{"memory", (*bench).memory},
}

func main() {
	b := &bench{}
	flag.IntVar(&b.repeats, "repeats", 7, "measurements of which each figure is the median")
	flag.StringVar(&b.python, "python", "", "a Python with bench/requirements.txt installed; without it, peers are left out")
	flag.StringVar(&b.binary, "binary", "", "the linkwave command; without it, memory is left out")
	only := flag.String("only", "", "sections to run, with commas: "+strings.Join(sectionNames(), ", "))
	generated := flag.Bool("generated", true, "measure the generated city too")
	flag.Parse()
	if err := b.run(*only, *generated, flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func sectionNames() (names []string) {
	for _, s := range sections {
		names = append(names, s.name)
	}
	return names
}

func (b *bench) run(only string, generated bool, files []string) (err error) {
	wanted := sectionNames()
	if only != "" {
		wanted = strings.Split(only, ",")
	}
	for _, name := range wanted {
		if !slices.Contains(sectionNames(), name) {
			return fmt.Errorf("there is no section %q", name)
		}
	}
	if b.scratch, err = os.MkdirTemp("", "linkwave-bench"); err != nil {
		return err
	}
	defer os.RemoveAll(b.scratch)
	pipe := inprocess.Serve(server.New(server.Config{}))
	defer pipe.Close()
	if b.client, err = client.Connect(pipe.Target, client.Config{Attempts: 1, DialOptions: pipe.DialOptions}); err != nil {
		return err
	}
	defer b.client.Close()
	fmt.Printf("%s, %s/%s, %d CPUs; medians of %d\n", runtime.Version(), runtime.GOOS, runtime.GOARCH, runtime.NumCPU(), b.repeats)
	if generated {
		files = append([]string{""}, files...)
	}
	for _, file := range files {
		if err := b.measure(file, wanted); err != nil {
			return err
		}
	}
	return nil
}

// measure takes an empty file name for the generated city.
func (b *bench) measure(file string, wanted []string) error {
	name, source, err := filepath.Base(file), &pb.Scenario{}, error(nil)
	if file == "" {
		name = "generated city, without signals"
		if source, err = city.Generate(city.DefaultSize, 1); err == nil {
			source.Controls = nil // the peers would not time them alike
		}
	} else {
		_, err = scenariofile.Read(file, source)
	}
	if err != nil {
		return err
	}
	loaded, err := b.client.Run(context.Background(), source, client.RunOptions{Outputs: &pb.Outputs{}})
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	w := newWorkload(source, loaded)
	fmt.Printf("\n## %s: %d links, %d routes, %g s in steps of %g s\n", name, len(w.GetNetwork().GetLinks()),
		w.routeCount(), w.GetSettings().GetHorizonS(), w.GetSettings().GetTimeStepS())
	for _, s := range sections {
		if slices.Contains(wanted, s.name) {
			if err := s.run(b, w); err != nil {
				return fmt.Errorf("%s, %s: %w", name, s.name, err)
			}
		}
	}
	return nil
}

func row(label, format string, values ...any) {
	fmt.Printf("%-44s "+format+"\n", append([]any{label}, values...)...)
}
