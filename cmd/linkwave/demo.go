package main

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/linkwave/linkwave/client/assign"
	"github.com/linkwave/linkwave/internal/city"
	"github.com/linkwave/linkwave/internal/files/scenariofile"
	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// The demo's city is small and its search stops early, to be done in seconds.
const (
	demoSize       = 6
	demoIterations = 8
)

type demoFlags struct {
	iterations int
	size       int
	seed       uint64
	save       string
	export     *exportFlags
	connection *connectionFlags
}

func demoCommand() *cobra.Command {
	f := &demoFlags{}
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Find the equilibrium of a generated city's morning peak",
		Long: `Generate a city with signalled arterials, a river and a ring freeway, and
search for the user equilibrium of its morning peak through gRPC. It writes a page
with a map and charts. Nothing else is needed.`,
		Example: `  linkwave demo
  linkwave demo --save city.json && linkwave run city.json --horizon 1h`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	cmd.Flags().StringVar(&f.save, "save", "", "store the city's scenario in `FILE` (.json or .binpb)")
	cmd.Flags().IntVar(&f.size, "size", demoSize, fmt.Sprintf("`N` districts across, from %d to %d", city.MinSize, city.MaxSize))
	cmd.Flags().Uint64Var(&f.seed, "seed", 1, "another `N` gives another city")
	cmd.Flags().IntVar(&f.iterations, "iterations", demoIterations, "search for at most `N` iterations")
	f.export = addExportFlags(cmd, "linkwave-demo.html")
	f.connection = addConnectionFlags(cmd)
	return cmd
}

func (f *demoFlags) run(cmd *cobra.Command) error {
	if f.iterations < 1 {
		return fmt.Errorf("--iterations must be at least 1, not %d", f.iterations)
	}
	if err := f.export.check(cmd, ""); err != nil {
		return err
	}
	scenario, err := city.Generate(f.size, f.seed)
	if err != nil {
		return err
	}
	if f.save != "" {
		if err := scenariofile.Write(f.save, scenario); err != nil {
			return err
		}
	}
	// Judging routes by their mean time reaches a smaller gap, but takes several times as long.
	scenario.Settings.RouteTimeRule = linkwavev1.RouteTimeRule_ROUTE_TIME_RULE_MIDPOINT
	c, stop, err := f.connection.connect(cmd)
	if err != nil {
		return err
	}
	defer stop()
	out := cmd.OutOrStdout()
	fmt.Fprintf(out, "A generated city: %s links, %s signalled approaches, %s zones and %s origin-destination pairs.\n",
		count(scenario.GetNetwork().GetLinks()), count(scenario.GetControls().GetSignals()),
		count(scenario.GetNetwork().GetZones()), count(scenario.GetDemand().GetTrips()))

	fmt.Fprintln(out, "\nEveryone starts on the route that is quickest on empty roads, and then looks for a better one.")
	options := assign.Options{Iterations: f.iterations, Gap: -1, OnIteration: followSearch(cmd.ErrOrStderr())}
	solution, err := assign.Solve(cmd.Context(), c, scenario, options)
	if err != nil {
		return err
	}
	printNotices(cmd, solution.Assignment.GetNotices()...)
	interruption := outliveInterrupt(cmd, solution)
	outputs := &linkwavev1.Outputs{Steps: &linkwavev1.StepSelection{}}
	result, err := f.export.load(cmd, c, solution.Scenario, outputs, solution.Assignment)
	if err != nil {
		return err
	}
	first, last := solution.Assignment.GetIterations()[0], solution.Assignment.GetSummary()
	fmt.Fprintf(out, "\nIn %s iterations the relative gap went from %.2g to %.2g, and travel time from %s to %s vehicle hours.\n\n",
		count(solution.Assignment.GetIterations()), first.GetRelativeGap(), last.GetRelativeGap(),
		amount(first.GetTotalTravelTimeVehS()/secondsPerHour), amount(last.GetTotalTravelTimeVehS()/secondsPerHour))
	if err = printSummary(out, result); err == nil && f.export.report != "" {
		_, err = fmt.Fprintf(out, "\nOpen %s in a browser to watch it on a map.\n", printable(f.export.report))
	}
	return cmp.Or(err, interruption)
}

func count[T any](items []T) string { return grouped(float64(len(items))) }
