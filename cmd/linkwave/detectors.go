package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/linkwave/linkwave/internal/files/counts"
	"github.com/linkwave/linkwave/internal/files/scenariofile"
	"github.com/linkwave/linkwave/internal/wave"
	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

type detectorsFlags struct {
	json, perInterval bool
	road              string
	file              counts.Options
	section           linkwavev1.RoadSection
	request           linkwavev1.PredictCountsRequest
	connection        *connectionFlags
}

func detectorsCommand() *cobra.Command {
	f := &detectorsFlags{}
	cmd := &cobra.Command{
		Use:   "detectors COUNTS",
		Short: "Predict the counts between two detectors",
		Long: `Predict cumulative counts along a road from those measured at its ends, and print
their corners as CSV. Counts that contradict each other are reported with the time.

COUNTS is a table or workbook with the columns time_s, upstream_veh and downstream_veh;
either count may be missing. Describe the road by its length and triangular diagram,
or give any diagrams, sections in series and capacities in a --road file.`,
		Example: `  linkwave detectors counts.csv --length 1000 --free-speed 25 --capacity 1.1 --jam-density 0.28 --position 400
  linkwave detectors counts.csv --road road.json --position 400,800 --tolerance 5 --json`,
		Args: oneArgument("file of counts"),
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	flags, r := cmd.Flags(), &f.request
	flags.BoolVar(&f.json, "json", false, "print the whole prediction as JSON")
	flags.Float64Var(&f.section.LengthM, "length", 0, "`METRES` between the detectors")
	flags.Float64Var(&f.section.FreeSpeedMps, "free-speed", 0, "`SPEED` of light traffic, in m/s")
	flags.Float64Var(&f.section.CapacityVps, "capacity", 0, "greatest `FLOW`, in vehicles a second over all lanes")
	flags.Float64Var(&f.section.JamDensityVpm, "jam-density", 0, "`DENSITY` at a standstill, in vehicles a metre over all lanes")
	flags.StringVar(&f.road, "road", "", `JSON `+"`FILE`"+` with the road's "sections", in place of length and diagram`)
	flags.Float64SliceVar(&r.PositionsM, "position", nil, "where to predict, in `METRES` from the upstream detector (default: half way)")
	flags.Float64Var(&r.InitialVeh, "initial", 0, "`VEHICLES` between the detectors when their counts were equal")
	flags.Float64Var(&r.ToleranceVeh, "tolerance", 0, "simplify the counts to within `VEHICLES`")
	flags.Float64Var(&r.CountErrorVeh, "count-error", 0, "the counts may be wrong by `VEHICLES`, for the error bound")
	flags.Float64Var(&r.DensityErrorVpm, "density-error", 0, "queued densities may be wrong by `DENSITY`, for the error bound")
	flags.Float64Var(&r.SpacingM, "spacing", 0, "follow a queue's back in steps of `METRES` where a diagram is not concave")
	flags.BoolVar(&f.perInterval, "per-interval", false, "each count is of the vehicles since the row before, not cumulative")
	addCountFileFlags(cmd, &f.file)
	cmd.MarkFlagsOneRequired("road", "length")
	cmd.MarkFlagsRequiredTogether("length", "free-speed", "capacity", "jam-density")
	cmd.MarkFlagsMutuallyExclusive("road", "length")
	f.connection = addConnectionFlags(cmd)
	return cmd
}

// addCountFileFlags adds the flags that the messages about a file of counts name.
func addCountFileFlags(cmd *cobra.Command, options *counts.Options) {
	flags := cmd.Flags()
	flags.StringVar(&options.DecimalMark, "decimal-mark", "", "decimal `MARK`, . or , for a file whose numbers leave it open")
	flags.StringVar(&options.CodePage, "encoding", "", "code `PAGE` of a file that is not Unicode (default windows-1252)")
	flags.StringVar(&options.TimeFormat, "time-format", "", "`FORM` of times that a file leaves open: "+strings.Join(counts.TimeFormats, ", "))
}

func (f *detectorsFlags) run(cmd *cobra.Command, path string) error {
	if err := errors.Join(f.readRoad(cmd), f.readCounts(cmd, path)); err != nil {
		return err
	}
	c, stop, err := f.connection.connect(cmd)
	if err != nil {
		return err
	}
	defer stop()
	prediction, err := c.PredictCounts(cmd.Context(), &f.request)
	if err != nil {
		return err
	}
	printNotices(cmd, prediction.GetNotices()...)
	for _, found := range prediction.GetInconsistencies() {
		what := "left before they could have got there (eq. 11a)"
		if found.GetKind() == linkwavev1.CountInconsistencyKind_COUNT_INCONSISTENCY_KIND_ENTERED_TOO_SOON {
			what = "entered before there was room (eq. 11b)"
		}
		printNotices(cmd, fmt.Sprintf("from %.1f s to %.1f s, up to %.4g vehicles %s", found.GetStartS(), found.GetEndS(), found.GetExcessVeh(), what))
	}
	if f.json {
		return printJSON(cmd, prediction)
	}
	for _, curve := range prediction.GetCurves() {
		printNotices(cmd, fmt.Sprintf("at %g m the error bound is %.4g vehicles; before %.1f s the counts are an upper bound, unless the road started empty",
			curve.GetPositionM(), curve.GetErrorBoundVeh(), curve.GetDeterminedFromS()))
	}
	return printCurves(cmd.OutOrStdout(), prediction.GetCurves())
}

func (f *detectorsFlags) readRoad(cmd *cobra.Command) error {
	f.request.Sections = []*linkwavev1.RoadSection{&f.section}
	if f.road != "" {
		road := &linkwavev1.PredictCountsRequest{}
		note, err := scenariofile.Read(f.road, road)
		if err != nil {
			return err
		}
		if note != "" {
			printNotices(cmd, f.road+": "+note)
		}
		f.request.Sections, road.Sections = road.GetSections(), nil
		if road.String() != "" {
			return fmt.Errorf(`%s: must hold only "sections"; give the rest as flags`, f.road)
		}
	}
	if len(f.request.GetPositionsM()) == 0 {
		f.request.PositionsM = []float64{0}
		for _, section := range f.request.GetSections() {
			f.request.PositionsM[0] += section.GetLengthM() / 2
		}
	}
	return nil
}

func (f *detectorsFlags) readCounts(cmd *cobra.Command, path string) error {
	data, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	read, err := counts.ReadDetectors(path, data, f.file, f.perInterval)
	printNotices(cmd, read.Notes...)
	f.request.Upstream, f.request.Downstream = countCurve(read.Upstream), countCurve(read.Downstream)
	return err
}

func countCurve(c wave.Curve) *linkwavev1.CountCurve {
	if c == nil {
		return nil
	}
	curve := &linkwavev1.CountCurve{}
	for _, p := range c {
		curve.TimesS, curve.CountsVeh = append(curve.TimesS, p.X), append(curve.CountsVeh, p.Y)
	}
	return curve
}

func printCurves(w io.Writer, curves []*linkwavev1.PredictedCurve) error {
	out := bufio.NewWriter(w)
	plain := func(value float64) string { return strconv.FormatFloat(value, 'g', 13, 64) }
	fmt.Fprintln(out, "position_m,time_s,count_veh")
	for _, curve := range curves {
		for i, time := range curve.GetCounts().GetTimesS() {
			fmt.Fprintf(out, "%s,%s,%s\n", plain(curve.GetPositionM()), plain(time), plain(curve.GetCounts().GetCountsVeh()[i]))
		}
	}
	return out.Flush()
}
