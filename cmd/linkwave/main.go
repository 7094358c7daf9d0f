// Command linkwave loads traffic onto road networks, and serves that over gRPC.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"
)

// commands lists the subcommands in the order of the help.
func commands() []*cobra.Command {
	return []*cobra.Command{
		demoCommand(),
		runCommand(),
		assignCommand(),
		compareCommand(),
		estimateCommand(),
		importCommand(),
		stationaryCommand(),
		detectorsCommand(),
		serveCommand(),
		versionCommand(),
	}
}

// Exit statuses.
const (
	exitFailure     = 1
	exitUsage       = 2
	exitInterrupted = 130
)

func main() {
	// The first signal cancels the context, and a second ends the process.
	stops := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		stops = append(stops, syscall.SIGHUP)
	}
	ctx, restore := signal.NotifyContext(context.Background(), stops...)
	context.AfterFunc(ctx, restore)
	os.Exit(execute(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

func init() { cobra.EnableCommandSorting = false }

// execute runs one command line and returns the exit status.
func execute(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	started := false
	root := &cobra.Command{
		Use:   "linkwave",
		Short: "Load traffic onto road networks with the link transmission model",
		Long: `Linkwave loads traffic onto road networks with a multi-commodity link
transmission model, for dynamic traffic assignment.

Commands start a server of their own in memory, unless --server names one.
Results go to standard output, progress and notices to standard error.`,
		Example: `  linkwave demo
  linkwave run scenario.json --json
  linkwave serve --listen 127.0.0.1:50051`,
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
		PersistentPreRunE: func(cmd *cobra.Command, _ []string) error {
			err := errors.Join(applyEnvironment(cmd.Flags()), cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups())
			started = err == nil
			return err
		},
	}
	root.SetVersionTemplate("linkwave {{.Version}}\n")
	root.AddCommand(commands()...)
	for _, cmd := range root.Commands() {
		cmd.Flags().SortFlags = false
	}
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(stderr)

	cmd, err := root.ExecuteContextC(ctx)
	switch {
	case err == nil:
		return 0
	case ctx.Err() != nil && isCancellation(err):
		fmt.Fprintln(stderr, "linkwave: interrupted")
		return exitInterrupted
	case !started:
		fmt.Fprintf(stderr, "linkwave: %s\nRun '%s --help' for usage.\n", printableLines(err.Error()), cmd.CommandPath())
		return exitUsage
	}
	printError(stderr, err)
	return exitFailure
}

// oneArgument accepts exactly the one argument that what describes.
func oneArgument(what string) cobra.PositionalArgs {
	return func(_ *cobra.Command, args []string) error {
		if len(args) != 1 {
			return fmt.Errorf("give one %s, not %d", what, len(args))
		}
		return nil
	}
}
