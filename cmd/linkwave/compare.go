package main

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/linkwave/linkwave/client/assign"
	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

type planFlags struct {
	json                   bool
	output, baselineOutput string
	search                 *searchFlags
	settings               *settingsFlags
	connection             *connectionFlags
}

func compareCommand() *cobra.Command {
	f := &planFlags{}
	cmd := &cobra.Command{
		Use:   "compare BASELINE PLAN",
		Short: "Compare the equilibria of two scenarios",
		Long: `Find the baseline's equilibrium, then the plan's from those flows, and the baseline's
again from the plan's. Say by how much travel time and cost differ, and whether that
is more than the searches leave open.`,
		Example: `  linkwave compare today.json widened.json --gap 1e-5
  linkwave compare today.json tolled.json --json -o tolled-equilibrium.json`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 2 {
				return fmt.Errorf("give two scenarios, not %d", len(args))
			}
			return nil
		},
		PreRunE: func(cmd *cobra.Command, _ []string) error { return f.search.check(cmd) },
		RunE:    f.run,
	}
	flags := cmd.Flags()
	flags.BoolVar(&f.json, "json", false, "print the comparison as JSON")
	flags.StringVarP(&f.output, "output", "o", "", "store the plan with its final routes and demand in `FILE` (.json or .binpb)")
	flags.StringVar(&f.baselineOutput, "baseline-output", "", "store the baseline likewise in `FILE`")
	f.search = addSearchFlags(cmd)
	f.settings = addSettingsFlags(cmd)
	f.connection = addConnectionFlags(cmd)
	return cmd
}

func (f *planFlags) checkOutputs(inputs []string) error {
	if f.output != "" && f.output == f.baselineOutput {
		return errors.New("--output and --baseline-output must name different files")
	}
	for _, output := range []string{f.output, f.baselineOutput} {
		for i := 0; output != "" && i < len(inputs); i++ {
			if err := checkOutput(output, inputs[i]); err != nil {
				return err
			}
		}
	}
	return nil
}

func (f *planFlags) run(cmd *cobra.Command, paths []string) error {
	if err := f.checkOutputs(paths); err != nil {
		return err
	}
	c, stop, err := f.connection.connect(cmd)
	if err != nil {
		return err
	}
	defer stop()
	scenarios := make([]*linkwavev1.Scenario, len(paths))
	for i, path := range paths {
		if scenarios[i], err = openScenario(cmd, c, path); err != nil {
			return err
		}
		f.settings.apply(scenarios[i])
	}
	options, show := f.search.options, followSearch(cmd.ErrOrStderr())
	stages := []string{"The baseline:", "The plan, from the baseline's flows:", "The baseline again, from the plan's flows:"}
	options.OnIteration = func(it *linkwavev1.Iteration) {
		if it.GetNumber() == 1 && len(stages) > 0 {
			fmt.Fprintln(cmd.ErrOrStderr(), stages[0])
			stages = stages[1:]
		}
		show(it)
	}
	plans, err := assign.Compare(cmd.Context(), c, scenarios[0], scenarios[1], options)
	if err != nil {
		return err
	}
	comparison := plans.Comparison
	printNotices(cmd, comparison.GetNotices()...)
	ofBaseline, ofPlan := comparison.GetBaseline().GetNotices(), comparison.GetPlan().GetNotices()
	for _, notice := range ofBaseline {
		if !slices.Contains(ofPlan, notice) {
			notice = "baseline: " + notice
		}
		printNotices(cmd, notice)
	}
	for _, notice := range without(ofPlan, ofBaseline) {
		printNotices(cmd, "plan: "+notice)
	}
	err = errors.Join(storeFlows(f.output, plans.Plan.Scenario), storeFlows(f.baselineOutput, plans.Baseline.Scenario))
	if f.json {
		return errors.Join(err, printJSON(cmd, comparison))
	}
	printComparison(cmd.OutOrStdout(), comparison)
	return err
}

func printComparison(w io.Writer, c *linkwavev1.Comparison) {
	fmt.Fprintf(w, "%-13s  %12s  %12s  %12s  %10s\n", "Vehicle hours", "Baseline", "Plan", "Change", "Margin")
	row := func(name string, baseline, plan float64, d *linkwavev1.Difference) {
		verdict := "too close to call"
		switch {
		case d.GetSignificant() && d.GetChangeVehS() < 0:
			verdict = "the plan is better"
		case d.GetSignificant():
			verdict = "the plan is worse"
		}
		fmt.Fprintf(w, "%-13s  %12.2f  %12.2f  %+12.2f  %10.2f  %s\n", name, baseline/secondsPerHour, plan/secondsPerHour,
			d.GetChangeVehS()/secondsPerHour, d.GetMarginVehS()/secondsPerHour, verdict)
	}
	baseline, plan := c.GetBaseline(), c.GetPlan()
	row("Travel time", baseline.GetSummary().GetTotalTravelTimeVehS(), plan.GetSummary().GetTotalTravelTimeVehS(), c.GetTravelTime())
	row("Cost", baseline.GetTotalCostVehS(), plan.GetTotalCostVehS(), c.GetCost())
	fmt.Fprintf(w, "%-13s  %12.2e  %12.2e\n", "Relative gap", baseline.GetRelativeGap(), plan.GetRelativeGap())
}
