package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/linkwave/linkwave/client"
	"github.com/linkwave/linkwave/client/assign"
	"github.com/linkwave/linkwave/internal/files/counts"
	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// observationFiles are what estimate fits a demand to.
type observationFiles struct {
	counts, heldOut, routeTimes observationFile
}

type observationFile struct {
	path  string // empty if there is none
	lines []int  // of each entry that was read
}

// byField names the files by their fields in EstimateStart.
func (f *observationFiles) byField() map[string]*observationFile {
	return map[string]*observationFile{"counts": &f.counts, "held_out_counts": &f.heldOut, "route_times": &f.routeTimes}
}

func (f *observationFiles) checkOutput(output string) error {
	to, _ := os.Stat(output)
	for _, file := range f.byField() {
		if from, err := os.Stat(file.path); err == nil && os.SameFile(from, to) {
			return fmt.Errorf("the result would replace %s", file.path)
		}
	}
	return nil
}

func (f *observationFiles) read(cmd *cobra.Command, flags *compareFlags) (to assign.Calibration, err error) {
	options := flags.takeCountOptions(cmd)
	readCounts := func(file *observationFile, into *[]*linkwavev1.LinkCount) error {
		return readObservations(cmd, file.path, func(data []byte) ([]string, error) {
			read, err := counts.ReadLinks(file.path, data, options)
			*into, file.lines = read.Counts, read.Lines
			return read.Notes, err
		})
	}
	err = errors.Join(readCounts(&f.counts, &to.Counts), readCounts(&f.heldOut, &to.HeldOutCounts),
		readObservations(cmd, f.routeTimes.path, func(data []byte) ([]string, error) {
			times, notes, err := counts.ReadRouteTimes(f.routeTimes.path, data, options)
			for _, t := range times {
				to.RouteTimes = append(to.RouteTimes, &linkwavev1.ObservedRouteTime{Route: t.Route, StartS: t.StartS, EndS: t.EndS, TravelTimeS: t.TravelTimeS})
				f.routeTimes.lines = append(f.routeTimes.lines, t.Line)
			}
			return notes, err
		}))
	return to, err
}

// locate turns the server's faults of observations into those of the files' lines.
func (f *observationFiles) locate(err error) error {
	var located []error
	inFiles := false
	for _, fault := range client.Faults(err) {
		place := fault.GetField()
		for field, file := range f.byField() {
			var entry int
			if _, err := fmt.Sscanf(fault.GetField(), field+"[%d]", &entry); err == nil && entry < len(file.lines) {
				place, inFiles = fmt.Sprintf("%s:%d", file.path, file.lines[entry]), true
			}
		}
		located = append(located, fmt.Errorf("%s: %s", place, fault.GetDescription()))
	}
	if !inFiles {
		return err
	}
	if more := countFaults(err) - len(located); more > 0 {
		located = append(located, fmt.Errorf("and %d more", more))
	}
	return errors.Join(located...)
}
