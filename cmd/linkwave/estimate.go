package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/linkwave/linkwave/client/assign"
	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

type estimateFlags struct {
	loadingFlags
	observations observationFiles
	options      linkwavev1.EstimateOptions
	iterations   uint32
}

func estimateCommand() *cobra.Command {
	f := &estimateFlags{}
	cmd := &cobra.Command{
		Use:   "estimate SCENARIO --counts FILE",
		Short: "Fit a scenario's demand to link counts and route times",
		Long: `Multiply each pair's departures in each interval until the loading matches what was
observed, staying near the scenario's own demand. Routes keep their shares, unless
--equilibria is given. The best demand is kept, also after Ctrl-C.

The counts are a table with the columns link, start_s, end_s and count: the vehicles
that left the link in that period. The route times have route, start_s, end_s and
travel_time_s. The flags that begin with --counts- say how to read all these files.`,
		Example: `  linkwave estimate scenario.json --counts counts.csv -o fitted.json
  linkwave estimate scenario.json --counts counts.csv --hold-out 0.2 --report fit.html
  linkwave estimate scenario.json --counts counts.csv --route-times times.csv --json
  linkwave estimate scenario.json --counts counts.xlsx --count-error 0.1 --equilibria 3`,
		Args:    oneArgument("scenario"),
		PreRunE: func(cmd *cobra.Command, _ []string) error { return f.check(cmd) },
		RunE:    func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	flags, o := cmd.Flags(), &f.options
	flags.StringVar(&f.observations.counts.path, "counts", "", "fit the link counts in `FILE`")
	flags.StringVar(&f.observations.routeTimes.path, "route-times", "", "fit the route times in `FILE`")
	flags.StringVar(&f.observations.heldOut.path, "held-out-counts", "", "judge the fit by the link counts in `FILE`, without fitting them")
	flags.Float64Var(&o.HoldOut, "hold-out", 0, "hold the counts of this `PART` of the counted links out of the fit")
	flags.BoolVar(&f.json, "json", false, "print the course of the search and each count's fit as JSON")
	flags.StringVarP(&f.output, "output", "o", "", "store the scenario with the fitted demand in `FILE` (.json or .binpb)")
	flags.Float64Var(&o.PriorError, "prior-error", 0, "relative `ERROR` of a pair's departures in an interval (default 0.3)")
	flags.Float64Var(&o.CountError, "count-error", 0, "relative `ERROR` of a count of 100 vehicles; 0.1 suits one day's counts (default 0.02)")
	flags.Float64Var(&o.RouteTimeError, "route-time-error", 0, "relative `ERROR` of a route time (default 0.05)")
	flags.BoolVar(&o.SkipImpossible, "skip-impossible", false, "leave out counts that their link cannot carry, or that end after the horizon")
	flags.Uint32Var(&o.Rounds, "rounds", 0, "move the demand at most `N` times in each fit (default 200)")
	flags.Uint32Var(&o.Equilibria, "equilibria", 0, "fit the demand and find its equilibrium in turn, `N` times")
	flags.Uint32Var(&f.iterations, "iterations", assign.DefaultIterations, "make at most `N` iterations for each equilibrium")
	f.settings = addSettingsFlags(cmd)
	f.export = addExportFlags(cmd, "")
	_ = flags.MarkHidden("report-counts") // The flag exists.
	f.folder = addImportFlags(cmd)
	f.connection = addConnectionFlags(cmd)
	return cmd
}

func (f *estimateFlags) check(cmd *cobra.Command) error {
	changed := cmd.Flags().Changed
	switch {
	case f.observations.counts.path == "" && f.observations.routeTimes.path == "":
		return errors.New("give --counts FILE, --route-times FILE or both")
	case changed("report-counts"):
		return errors.New("the report of estimate shows the counts of --counts, so leave out --report-counts")
	case changed("iterations") && f.options.GetEquilibria() == 0:
		return errors.New("--iterations needs --equilibria")
	case changed("iterations"):
		f.options.Assign = &linkwavev1.AssignOptions{Iterations: f.iterations}
	}
	return f.observations.checkOutput(f.output)
}

func (f *estimateFlags) run(cmd *cobra.Command, path string) error {
	calibration, err := f.observations.read(cmd, f.export.compare)
	if err != nil {
		return err
	}
	c, scenario, stop, err := f.begin(cmd, path)
	if err != nil {
		return err
	}
	defer stop()

	calibration.Options, calibration.OnRound = &f.options, followEstimate(cmd.ErrOrStderr())
	fitted, estimation, searchErr := assign.Estimate(cmd.Context(), c, scenario, calibration)
	if fitted == nil {
		return f.observations.locate(searchErr)
	}
	if cmd.Context().Err() != nil {
		cmd.SetContext(context.WithoutCancel(cmd.Context()))
		searchErr = cmp.Or(searchErr, context.Canceled)
	}
	printNotices(cmd, estimation.GetNotices()...)
	// One output that fails must not take the others with it.
	err = errors.Join(storeFlows(f.output, fitted), f.print(cmd, estimation))
	if f.export.wanted() {
		for _, count := range estimation.GetCounts() {
			f.export.compare.counts.Counts = append(f.export.compare.counts.Counts, count.GetCount())
		}
		_, exportErr := f.export.load(cmd, c, fitted, &linkwavev1.Outputs{Steps: &linkwavev1.StepSelection{}}, nil)
		err = errors.Join(err, exportErr)
	}
	return cmp.Or(err, searchErr)
}

// followEstimate returns a function that writes a line for each round.
func followEstimate(w io.Writer) func(*linkwavev1.EstimateRound) {
	return func(round *linkwavev1.EstimateRound) {
		if round.GetNumber() == 0 {
			fmt.Fprintln(w, "  Round   Objective  Count RMSE    Vehicles  Seconds")
		}
		more := ""
		if round.RelativeGap != nil {
			more = fmt.Sprintf("  equilibrium at a gap of %.2g", round.GetRelativeGap())
		}
		if round.GetGridlocked() {
			more += "  gridlock"
		}
		fmt.Fprintf(w, "%7d  %10.4g  %10.2f  %10s  %7.1f%s\n", round.GetNumber(), round.GetObjective(), round.GetCounts().GetRmseVeh(),
			amount(round.GetDepartedVeh()), round.GetElapsedS(), more)
	}
}

func (f *estimateFlags) print(cmd *cobra.Command, estimation *linkwavev1.Estimation) error {
	if f.json {
		return printJSON(cmd, estimation)
	}
	before, after, table := estimation.GetBefore(), estimation.GetAfter(), tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
	fmt.Fprintf(table, "\tBefore\tAfter\nDeparted, vehicles\t%s\t%s\n", amount(before.GetDepartedVeh()), amount(after.GetDepartedVeh()))
	printFit(table, "fitted", before.GetCounts(), after.GetCounts())
	printFit(table, "held out", before.GetHeldOutCounts(), after.GetHeldOutCounts())
	if before.RouteTimeRmseS != nil {
		fmt.Fprintf(table, "Route times, RMSE\t%.1f s\t%.1f s\n", before.GetRouteTimeRmseS(), after.GetRouteTimeRmseS())
	}
	return table.Flush()
}

func printFit(table io.Writer, kind string, before, after *linkwavev1.Fit) {
	if before == nil {
		return
	}
	fmt.Fprintf(table, "Counts %s\t%d\t%d\n", kind, before.GetCounts(), after.GetCounts())
	fmt.Fprintf(table, "  RMSE, vehicles\t%.2f\t%.2f\n", before.GetRmseVeh(), after.GetRmseVeh())
	fmt.Fprintf(table, "  RMSE over mean\t%.1f%%\t%.1f%%\n", 100*before.GetRelativeRmse(), 100*after.GetRelativeRmse())
	fmt.Fprintf(table, "  Mean GEH\t%.2f\t%.2f\n", before.GetMeanGeh(), after.GetMeanGeh())
	fmt.Fprintf(table, "  GEH under 5\t%.0f%%\t%.0f%%\n", 100*before.GetGehUnder_5(), 100*after.GetGehUnder_5())
}
