// Command bench measures Linkwave on each scenario file named, beside an earlier
// release and other loaders. `make bench` runs it, and docs/performance.md explains it.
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
	"time"

	"github.com/linkwave/linkwave/client"
	"github.com/linkwave/linkwave/internal/files/scenariofile"
	"github.com/linkwave/linkwave/internal/inprocess"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server"
)

// A bench holds what all measurements share.
type bench struct {
	client          *client.Client
	repeats         int
	binary, release string
	python          string // has the peers installed
	peerLimit       time.Duration
	scratch         string
}

// A section measures all files, and prints what it finds.
type section struct {
	name string
	run  func(*bench, []string) error
}

var sections = []section{
	{"speed", (*bench).speed},
	{"uxsim", (*bench).besideUXsim},
	{"gradient", (*bench).gradient},
	{"threads", onEach((*bench).loading)},
	{"routes", onEach((*bench).routes)},
	{"streaming", onEach((*bench).streaming)},
	{"cohorts", onEach((*bench).cohorts)},
	{"short-links", onEach((*bench).shortLinks)},
	{"scaling", onEach((*bench).scaling)},
	{"memory", onEach((*bench).memory)},
}

func main() {
	b := &bench{}
	flag.IntVar(&b.repeats, "repeats", 5, "measurements of which each figure is the median")
	flag.StringVar(&b.binary, "binary", "./linkwave", "the linkwave command")
	flag.StringVar(&b.release, "release", "", "an earlier linkwave command to compare with")
	flag.StringVar(&b.python, "python", "", "a Python with bench/requirements.txt installed; without it, other loaders are left out")
	flag.DurationVar(&b.peerLimit, "peer-limit", 10*time.Minute, "how long another loader may take on one scenario")
	only := flag.String("only", "speed,uxsim,gradient", "sections to run, with commas: "+strings.Join(sectionNames(), ", "))
	flag.Parse()
	if flag.NArg() == 0 || b.repeats < 1 {
		fmt.Fprintln(os.Stderr, "bench: name some scenario files, and at least one repeat")
		os.Exit(2)
	}
	if err := b.run(strings.Split(*only, ","), flag.Args()); err != nil {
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

func (b *bench) run(wanted, files []string) (err error) {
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
	fmt.Printf("%s, %s/%s, %d CPUs; medians of up to %d\n", runtime.Version(), runtime.GOOS, runtime.GOARCH, runtime.NumCPU(), b.repeats)
	for _, s := range sections {
		if !slices.Contains(wanted, s.name) {
			continue
		}
		fmt.Printf("\n## %s\n", s.name)
		if err := s.run(b, files); err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
	}
	return nil
}

func nameOf(file string) string { return strings.TrimSuffix(filepath.Base(file), filepath.Ext(file)) }

func (b *bench) open(file string) (*workload, error) {
	source := &pb.Scenario{}
	if _, err := scenariofile.Read(file, source); err != nil {
		return nil, err
	}
	loaded, err := b.client.Run(context.Background(), source, client.RunOptions{Outputs: summaryOnly})
	if err != nil {
		return nil, err
	}
	return newWorkload(source, loaded), nil
}

// onEach makes a section of a measurement that prints rows about one workload.
func onEach(measure func(*bench, *workload) error) func(*bench, []string) error {
	return func(b *bench, files []string) error {
		for _, file := range files {
			w, err := b.open(file)
			if err == nil {
				fmt.Printf("\n%s: %d links, %d routes, %g s in steps of %g s\n", nameOf(file), len(w.GetNetwork().GetLinks()),
					w.routeCount(), w.GetSettings().GetHorizonS(), w.GetSettings().GetTimeStepS())
				err = measure(b, w)
			}
			if err != nil {
				return fmt.Errorf("%s: %w", file, err)
			}
		}
		return nil
	}
}

func row(label, format string, values ...any) {
	fmt.Printf("%-44s "+format+"\n", append([]any{label}, values...)...)
}
