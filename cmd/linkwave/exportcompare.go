package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/linkwave/linkwave/internal/files/counts"
	"github.com/linkwave/linkwave/internal/files/scenariofile"
	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// compareFlags name what a report sets against its loading, and hold it once read.
type compareFlags struct {
	baselinePath, countsPath string
	countOptions             counts.Options
	countOptionsUsed         bool

	baseline *linkwavev1.Scenario
	counts   counts.Links
}

// countFlags are the options of a count file. Here they have a prefix, since the
// plain names belong to a folder that is imported.
var countFlags = []string{"start-time", "period", "time-format", "decimal-mark", "encoding"}

func addCompareFlags(cmd *cobra.Command) *compareFlags {
	f, flags := &compareFlags{}, cmd.Flags()
	flags.StringVar(&f.baselinePath, "report-baseline", "", "also load the scenario in `FILE`, and show the differences from it")
	flags.StringVar(&f.countsPath, "report-counts", "", "set the link counts in `FILE` against the loading's")
	o := &f.countOptions
	flags.StringVar(&o.StartTime, "counts-start-time", "", "time of day at time 0, as `HH:MM`, for counts with times of day (default: their first)")
	flags.Float64SliceVar(&o.PeriodS, "counts-period", nil, "`START,END` in seconds, for counts without times")
	flags.Lookup("counts-period").DefValue = ""
	flags.StringVar(&o.TimeFormat, "counts-time-format", "", "`FORM` of times that the counts leave open: "+strings.Join(counts.TimeFormats, ", "))
	flags.StringVar(&o.DecimalMark, "counts-decimal-mark", "", "decimal `MARK`, . or , for counts whose numbers leave it open")
	flags.StringVar(&o.CodePage, "counts-encoding", "", "code `PAGE` of counts that are not Unicode (default windows-1252)")
	return f
}

func (f *compareFlags) read(cmd *cobra.Command) error {
	for _, name := range countFlags {
		if f.countsPath == "" && !f.countOptionsUsed && cmd.Flags().Changed("counts-"+name) {
			return fmt.Errorf("--counts-%s needs --report-counts", name)
		}
	}
	return errors.Join(f.readBaseline(cmd), f.readCounts(cmd))
}

func (f *compareFlags) readBaseline(cmd *cobra.Command) (err error) {
	if f.baselinePath == "" {
		return nil
	}
	if info, err := os.Stat(f.baselinePath); err == nil && info.IsDir() {
		return fmt.Errorf("--report-baseline takes a scenario file: make one of %s with linkwave import or linkwave assign, and -o", f.baselinePath)
	}
	f.baseline = &linkwavev1.Scenario{}
	note, err := scenariofile.Read(f.baselinePath, f.baseline)
	if note != "" {
		printNotices(cmd, f.baselinePath+": "+note)
	}
	if f.baseline.GetName() == "" {
		f.baseline.Name = strings.ToValidUTF8(filepath.Base(f.baselinePath), "?")
	}
	return err
}

func (f *compareFlags) readCounts(cmd *cobra.Command) error {
	return readObservations(cmd, f.countsPath, func(data []byte) (notes []string, err error) {
		f.counts, err = counts.ReadLinks(f.countsPath, data, f.takeCountOptions(cmd))
		return f.counts.Notes, err
	})
}

// takeCountOptions returns the options of count files, which then count as used.
func (f *compareFlags) takeCountOptions(cmd *cobra.Command) counts.Options {
	if start := cmd.Flags().Lookup("start-time"); start != nil && f.countOptions.StartTime == "" {
		f.countOptions.StartTime = start.Value.String() // The counts share an imported folder's clock.
	}
	f.countOptionsUsed = true
	return f.countOptions
}

// readObservations parses the file at a path, if there is one, and prints the notes.
func readObservations(cmd *cobra.Command, path string, parse func(data []byte) (notes []string, err error)) error {
	if path == "" {
		return nil
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	notes, err := parse(data)
	if err != nil {
		return errors.New(withCountPrefix(err.Error()))
	}
	for _, note := range notes {
		printNotices(cmd, withCountPrefix(note))
	}
	return nil
}

func withCountPrefix(message string) string {
	for _, name := range countFlags {
		message = strings.ReplaceAll(message, "--"+name, "--counts-"+name)
	}
	return message
}

// match gives the baseline the flags' settings, as the scenario has them, and fails
// before the long work if a count is of a link that the scenario lacks.
func (f *compareFlags) match(scenario *linkwavev1.Scenario, settings *settingsFlags) error {
	if f.baseline != nil {
		settings.apply(f.baseline)
	}
	if len(f.counts.Counts) == 0 || scenario.GetNetwork() == nil {
		return nil
	}
	known := make(map[string]bool)
	for _, link := range scenario.GetNetwork().GetLinks() {
		known[link.GetId()] = true
	}
	const mostNamed = 10
	var unknown []error
	for i, count := range f.counts.Counts {
		if !known[count.GetLink()] && len(unknown) < mostNamed {
			unknown = append(unknown, fmt.Errorf("%s:%d: the scenario has no link %q", f.countsPath, f.counts.Lines[i], count.GetLink()))
			known[count.GetLink()] = true // to name it once
		}
	}
	return errors.Join(unknown...)
}
