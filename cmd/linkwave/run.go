package main

import (
	"os"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/linkwave/linkwave/internal/files/scenariofile"
)

type runFlags struct {
	loadingFlags
	selection *selectionFlags
}

func runCommand() *cobra.Command {
	f := &runFlags{}
	cmd := &cobra.Command{
		Use:   "run SCENARIO",
		Short: "Load a scenario once",
		Long: `Load a scenario once and print a summary, or the whole result as JSON.

SCENARIO is a protobuf JSON (.json) or binary (.binpb) file, or a TNTP or GMNS
folder to import. Trips between origins and destinations take their free-flow
shortest routes. Flags override the scenario's settings.`,
		Example: `  linkwave run scenario.json
  linkwave run scenario.json --report report.html --export results
  linkwave run scenario.json --json --links a,b --fields queue,outflow
  linkwave run scenario.binpb --horizon 3h --until-empty -o result.binpb
  linkwave run scenario.json --json --outputs '{"regions": [{"interval_s": 300}]}'
  linkwave run scenario.json --server 127.0.0.1:50051`,
		Args: oneArgument("scenario"),
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	cmd.Flags().BoolVar(&f.json, "json", false, "print the whole result as JSON")
	cmd.Flags().StringVarP(&f.output, "output", "o", "", "store the result in `FILE` (.json or .binpb)")
	f.selection = addSelectionFlags(cmd)
	f.settings = addSettingsFlags(cmd)
	f.export = addExportFlags(cmd, "")
	f.folder = addImportFlags(cmd)
	f.connection = addConnectionFlags(cmd)
	return cmd
}

func (f *runFlags) run(cmd *cobra.Command, path string) error {
	if os.Getenv("GOGC") == "" {
		// Reading, sending and loading each leave much garbage in turn. Collecting it
		// sooner than Go's default cuts peak memory by a quarter, for little time.
		defer debug.SetGCPercent(debug.SetGCPercent(35))
	}
	outputs, err := f.selection.outputs(cmd, f.json || f.output != "")
	if err != nil {
		return err
	}
	c, scenario, stop, err := f.begin(cmd, path)
	if err != nil {
		return err
	}
	defer stop()

	// Nothing below uses the scenario, so its memory is free once it has been sent.
	result, err := f.export.load(cmd, c, scenario, outputs, nil)
	if err != nil {
		return err
	}
	if f.output != "" {
		if err := scenariofile.Write(f.output, result); err != nil {
			return err
		}
	}
	if f.json {
		return printJSON(cmd, result)
	}
	return printSummary(cmd.OutOrStdout(), result)
}
