package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/spf13/cobra"

	"github.com/linkwave/linkwave/client/assign"
	"github.com/linkwave/linkwave/internal/files/scenariofile"
	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

type assignFlags struct {
	loadingFlags
	method  string
	options assign.Options
}

var assignMethods = map[string]assign.Method{"newton": assign.Newton, "msa": assign.MSA, "logit": assign.Logit}

func assignCommand() *cobra.Command {
	f := &assignFlags{options: assign.Options{LogitScale: assign.DefaultLogitScale}}
	cmd := &cobra.Command{
		Use:   "assign SCENARIO",
		Short: "Find a dynamic user equilibrium",
		Long: `Move flow between routes, adding shortest ones, until nobody could arrive sooner
by another route. Each iteration is one loading. The flows with the least gap are
kept, also after Ctrl-C.

SCENARIO is a protobuf JSON (.json) or binary (.binpb) file with trips or routes,
or a TNTP or GMNS folder to import. Flags override the scenario's settings.`,
		Example: `  linkwave assign scenario.json -o equilibrium.json --report report.html
  linkwave assign scenario.json --json --iterations 30 --gap 1e-3
  linkwave assign scenario.json --method logit --logit-scale 2m`,
		Args:    oneArgument("scenario"),
		PreRunE: func(cmd *cobra.Command, _ []string) error { return f.check(cmd) },
		RunE:    func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	flags := cmd.Flags()
	flags.BoolVar(&f.json, "json", false, "print the course of the search as JSON")
	flags.StringVarP(&f.output, "output", "o", "", "store the scenario with the final routes and demand in `FILE` (.json or .binpb)")
	flags.IntVar(&f.options.Iterations, "iterations", assign.DefaultIterations, "make at most `N` loadings")
	flags.Float64Var(&f.options.Gap, "gap", assign.DefaultGap, "stop once the gap is at most `G`; 0 never stops early")
	flags.StringVar(&f.method, "method", "newton", "`METHOD`: newton, msa or logit")
	flags.Var((*seconds)(&f.options.LogitScale), "logit-scale", "`TIME` that makes a route e times less likely, with --method logit")
	f.settings = addSettingsFlags(cmd)
	f.export = addExportFlags(cmd, "")
	f.folder = addImportFlags(cmd)
	f.connection = addConnectionFlags(cmd)
	return cmd
}

func (f *assignFlags) check(cmd *cobra.Command) error {
	method, known := assignMethods[shortEnumName(f.method)]
	switch {
	case !known:
		return fmt.Errorf("--method must be newton, msa or logit, not %q", f.method)
	case f.options.Iterations < 1:
		return fmt.Errorf("--iterations must be at least 1, not %d", f.options.Iterations)
	case !(f.options.Gap >= 0) || math.IsInf(f.options.Gap, 0):
		return fmt.Errorf("--gap must be finite and not negative, not %g", f.options.Gap)
	case f.options.LogitScale == 0:
		return errors.New("--logit-scale must be positive")
	case method != assign.Logit && cmd.Flags().Changed("logit-scale"):
		return errors.New("--logit-scale needs --method logit")
	}
	if f.options.Method = method; f.options.Gap == 0 {
		f.options.Gap = -1
	}
	return nil
}

func (f *assignFlags) run(cmd *cobra.Command, path string) error {
	c, scenario, stop, err := f.begin(cmd, path)
	if err != nil {
		return err
	}
	defer stop()

	f.options.OnIteration = followSearch(cmd.ErrOrStderr())
	solution, searchErr := assign.Solve(cmd.Context(), c, scenario, f.options)
	if solution == nil {
		return searchErr
	}
	if searchErr == nil {
		searchErr = outliveInterrupt(cmd, solution)
	}
	printNotices(cmd, solution.Assignment.GetNotices()...)
	if f.output != "" {
		err = scenariofile.Write(f.output, solution.Scenario)
	}
	if err = errors.Join(err, f.print(cmd, solution.Assignment)); err == nil && f.export.wanted() {
		_, err = f.export.load(cmd, c, solution.Scenario, &linkwavev1.Outputs{Steps: &linkwavev1.StepSelection{}}, solution.Assignment)
	}
	return cmp.Or(err, searchErr)
}

// outliveInterrupt lets a command write an interrupted search's results, and returns
// the error for it to end with.
func outliveInterrupt(cmd *cobra.Command, solution *assign.Solution) error {
	if !solution.Assignment.GetInterrupted() {
		return nil
	}
	cmd.SetContext(context.WithoutCancel(cmd.Context()))
	return context.Canceled
}

func (f *assignFlags) print(cmd *cobra.Command, assignment *linkwavev1.Assignment) error {
	if f.json {
		return printJSON(cmd, assignment)
	}
	iterations := assignment.GetIterations()
	fmt.Fprintf(cmd.OutOrStdout(), "The flows of loading %d of %d, found in %.1f s:\n",
		assignment.GetBestIteration(), len(iterations), iterations[len(iterations)-1].GetElapsedS())
	return printSummary(cmd.OutOrStdout(), &linkwavev1.Result{Summary: assignment.GetSummary()})
}

// followSearch returns a function that writes a line for each iteration.
func followSearch(w io.Writer) func(*linkwavev1.Iteration) {
	return func(it *linkwavev1.Iteration) {
		heading, logitGap := "Loading  Relative gap     Routes  Vehicle hours  Seconds", ""
		if it.LogitGap != nil {
			heading, logitGap = heading+"  Logit gap", fmt.Sprintf("  %9.2e", it.GetLogitGap())
		}
		if it.GetNumber() == 1 {
			fmt.Fprintln(w, heading)
		}
		fmt.Fprintf(w, "%7d  %12.2e  %9s  %13s  %7.1f%s\n", it.GetNumber(), it.GetRelativeGap(),
			grouped(float64(it.GetRouteCount())), amount(it.GetTotalTravelTimeVehS()/secondsPerHour), it.GetElapsedS(), logitGap)
	}
}
