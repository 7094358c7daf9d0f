package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"
	"google.golang.org/protobuf/proto"

	"github.com/linkwave/linkwave/client/assign"
	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

type assignFlags struct {
	loadingFlags
	search           *searchFlags
	startFrom, tolls string
}

func assignCommand() *cobra.Command {
	f := &assignFlags{}
	cmd := &cobra.Command{
		Use:   "assign SCENARIO",
		Short: "Find a dynamic user equilibrium, or the system optimum",
		Long: `Move flow between routes, adding shortest ones, until nobody could lower their cost
by another route or departure time. An iteration is a few loadings and one search for
shortest routes. The flows with the least gap are kept, also after Ctrl-C.

SCENARIO is a protobuf JSON (.json) or binary (.binpb) file with trips or routes,
or a TNTP or GMNS folder to import. Flags override the scenario's settings.`,
		Example: `  linkwave assign scenario.json -o equilibrium.json --report report.html
  linkwave assign scenario.json --json --iterations 30 --gap 1e-3
  linkwave assign next-year.json --start-from equilibrium.json
  linkwave assign scenario.json --method logit --logit-scale 2m
  linkwave assign scenario.json --objective system --tolls tolled.json`,
		Args:    oneArgument("scenario"),
		PreRunE: func(cmd *cobra.Command, args []string) error { return f.check(cmd, args[0]) },
		RunE:    func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	flags := cmd.Flags()
	flags.BoolVar(&f.json, "json", false, "print the course of the search as JSON")
	flags.StringVarP(&f.output, "output", "o", "", "store the scenario with the final routes and demand in `FILE` (.json or .binpb)")
	f.search = addSearchFlags(cmd)
	flags.StringVar(&f.startFrom, "start-from", "", "start from the route shares of an earlier result in `FILE`")
	flags.StringVar(&f.tolls, "tolls", "", "with --objective system, store that scenario with each link's external cost as its toll in `FILE`")
	f.settings = addSettingsFlags(cmd)
	f.export = addExportFlags(cmd, "")
	f.folder = addImportFlags(cmd)
	f.connection = addConnectionFlags(cmd)
	return cmd
}

func (f *assignFlags) check(cmd *cobra.Command, path string) error {
	if err := f.search.check(cmd); err != nil || f.tolls == "" {
		return err
	}
	switch {
	case f.search.options.Objective != linkwavev1.Objective_OBJECTIVE_SYSTEM:
		return errors.New("--tolls needs --objective system")
	case f.tolls == f.output:
		return errors.New("--tolls and --output must name different files")
	}
	return checkOutput(f.tolls, path)
}

func (f *assignFlags) run(cmd *cobra.Command, path string) error {
	c, scenario, stop, err := f.begin(cmd, path)
	if err != nil {
		return err
	}
	defer stop()

	options := f.search.options
	if f.startFrom != "" {
		if options.StartFrom, err = openScenario(cmd, c, f.startFrom); err != nil {
			return err
		}
	}
	options.OnIteration = followSearch(cmd.ErrOrStderr())
	solution, searchErr := assign.Solve(cmd.Context(), c, scenario, options)
	if solution == nil {
		return searchErr
	}
	searchErr = cmp.Or(searchErr, outliveInterrupt(cmd, solution))
	printNotices(cmd, solution.Assignment.GetNotices()...)
	// One output that fails must not take the others with it.
	err = errors.Join(storeFlows(f.output, solution.Scenario), f.storeTolls(solution), f.print(cmd, solution.Assignment))
	if f.export.wanted() {
		_, exportErr := f.export.load(cmd, c, solution.Scenario, &linkwavev1.Outputs{Steps: &linkwavev1.StepSelection{}}, solution.Assignment)
		err = errors.Join(err, exportErr)
	}
	return joinFailures(err, searchErr)
}

// joinFailures reports an interruption only if nothing else went wrong, since it would hide the rest.
func joinFailures(output, search error) error {
	if output != nil && isCancellation(search) {
		return output
	}
	return errors.Join(search, output)
}

// storeTolls stores the optimum with its external costs in place of the scenario's tolls.
func (f *assignFlags) storeTolls(solution *assign.Solution) error {
	if f.tolls == "" {
		return nil
	}
	tolled := proto.CloneOf(solution.Scenario)
	tolled.Controls = cmp.Or(tolled.Controls, &linkwavev1.Controls{})
	tolled.Controls.Tolls = solution.ExternalCosts.GetTolls()
	return storeFlows(f.tolls, tolled)
}

// outliveInterrupt lets a command write an interrupted search's results, and returns
// the error for it to end with.
func outliveInterrupt(cmd *cobra.Command, solution *assign.Solution) error {
	if !solution.Assignment.GetInterrupted() && cmd.Context().Err() == nil {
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
	fmt.Fprintf(cmd.OutOrStdout(), "The flows of iteration %d of %d, found in %.1f s:\n",
		assignment.GetBestIteration(), len(iterations), iterations[len(iterations)-1].GetElapsedS())
	return printSummary(cmd.OutOrStdout(), &linkwavev1.Result{Summary: assignment.GetSummary()})
}
