package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/linkwave/linkwave/internal/city"
	"github.com/linkwave/linkwave/internal/scenariofile"
	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

type demoFlags struct {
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
		Short: "Load the morning peak of a generated city",
		Long: `Generate a city with signalled arterials, a river and a ring freeway, and load
its morning peak through gRPC. It writes a page with a map and charts. Nothing
else is needed.`,
		Example: `  linkwave demo
  linkwave demo --save city.json && linkwave run city.json --horizon 1h`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	cmd.Flags().StringVar(&f.save, "save", "", "store the city's scenario in `FILE` (.json or .binpb)")
	cmd.Flags().IntVar(&f.size, "size", city.DefaultSize, fmt.Sprintf("`N` districts across, from %d to %d", city.MinSize, city.MaxSize))
	cmd.Flags().Uint64Var(&f.seed, "seed", 1, "another `N` gives another city")
	f.export = addExportFlags(cmd, "linkwave-demo.html")
	f.connection = addConnectionFlags(cmd)
	return cmd
}

func (f *demoFlags) run(cmd *cobra.Command) error {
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
	c, stop, err := f.connection.connect(cmd)
	if err != nil {
		return err
	}
	defer stop()
	out := cmd.OutOrStdout()
	fmt.Fprintf(out, "A generated city: %s links, %s signalled approaches, %s zones and %s origin-destination pairs.\n",
		count(scenario.GetNetwork().GetLinks()), count(scenario.GetControls().GetSignals()),
		count(scenario.GetNetwork().GetZones()), count(scenario.GetDemand().GetTrips()))

	fmt.Fprintln(out, "\nEveryone on the route that is quickest on empty roads:")
	result, err := f.export.load(cmd, c, scenario, &linkwavev1.Outputs{Steps: &linkwavev1.StepSelection{}}, nil)
	if err != nil {
		return err
	}
	if err := printSummary(out, result); err != nil || f.export.report == "" {
		return err
	}
	_, err = fmt.Fprintf(out, "\nOpen %s in a browser to watch it on a map.\n", printable(f.export.report))
	return err
}

func count[T any](items []T) string { return grouped(float64(len(items))) }
