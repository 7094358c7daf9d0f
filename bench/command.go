package main

import (
	"bytes"
	"fmt"
	"os/exec"
	"path/filepath"
	"time"

	"github.com/linkwave/linkwave/internal/files/scenariofile"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

const (
	threads = "2"
	// patience ends the repeats of a command that has taken this long in all.
	patience = 30 * time.Second

	noOutputs     = `{}`
	countOutputs  = `{"steps": {"fields": ["LINK_FIELD_CUMULATIVE_IN", "LINK_FIELD_CUMULATIVE_OUT"]}}`
	slopesOutputs = `{"gradient": {"travel_time_weight": 1, "by_capacities": true}}`
)

// A command is one way to load a scenario in a fresh process.
type command struct {
	binary, file, outputs string
	flags                 []string
}

// A firstLoading has a command's figures, or the medians of several.
type firstLoading struct {
	load, gradient float64 // s
	bytes          float64 // at the peak, client and server together
	summary        *pb.Summary
}

func (b *bench) execute(c command) (firstLoading, error) {
	file, result := filepath.Join(b.scratch, "result.binpb"), &pb.Result{}
	process := exec.Command(c.binary, append([]string{"run", c.file, "--threads", threads, "--outputs", c.outputs, "-o", file}, c.flags...)...)
	var complaints bytes.Buffer
	process.Stderr = &complaints
	peak, err := peakMemory(process)
	if err != nil {
		return firstLoading{}, fmt.Errorf("%s: %w: %s", process, err, lastLine(complaints.String()))
	}
	_, err = scenariofile.Read(file, result)
	timing := result.GetSummary().GetTiming()
	return firstLoading{timing.GetLoadS(), timing.GetGradientS(), peak, result.GetSummary()}, err
}

// firstLoadings lets the commands take turns, so that a busy spell of the machine hits all alike.
func (b *bench) firstLoadings(commands ...command) ([]firstLoading, error) {
	all, spent := make([][]firstLoading, len(commands)), make([]time.Duration, len(commands))
	for range b.repeats {
		for i, c := range commands {
			if spent[i] > patience {
				continue
			}
			start := time.Now()
			loading, err := b.execute(c)
			if err != nil {
				return nil, err
			}
			all[i], spent[i] = append(all[i], loading), spent[i]+time.Since(start)
		}
	}
	medians := make([]firstLoading, len(commands))
	for i, loadings := range all {
		medians[i] = firstLoading{
			load:     median(loadings, func(l firstLoading) float64 { return l.load }),
			gradient: median(loadings, func(l firstLoading) float64 { return l.gradient }),
			bytes:    median(loadings, func(l firstLoading) float64 { return l.bytes }),
			summary:  loadings[0].summary,
		}
	}
	return medians, nil
}
