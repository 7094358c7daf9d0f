package main

import (
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/spf13/cobra"

	"github.com/linkwave/linkwave/client/assign"
	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// searchFlags are those that assign and compare share.
type searchFlags struct {
	method, objective string
	options           assign.Options
}

var (
	assignMethods    = map[string]assign.Method{"newton": assign.Newton, "msa": assign.MSA, "logit": assign.Logit}
	assignObjectives = map[string]linkwavev1.Objective{"user": linkwavev1.Objective_OBJECTIVE_USER, "system": linkwavev1.Objective_OBJECTIVE_SYSTEM}
)

func addSearchFlags(cmd *cobra.Command) *searchFlags {
	f, flags := &searchFlags{options: assign.Options{LogitScale: assign.DefaultLogitScale}}, cmd.Flags()
	flags.IntVar(&f.options.Iterations, "iterations", assign.DefaultIterations, "make at most `N` iterations")
	flags.Float64Var(&f.options.Gap, "gap", assign.DefaultGap, "stop once the gap is at most `G`; 0 never stops early")
	flags.StringVar(&f.objective, "objective", "user", "`GOAL`: user for the equilibrium, or system for the least total travel time")
	flags.StringVar(&f.method, "method", "newton", "`METHOD`: newton, msa or logit")
	flags.Var((*seconds)(&f.options.LogitScale), "logit-scale", "`TIME` that makes a route e times less likely, with --method logit")
	flags.IntVar(&f.options.LogitRoutes, "logit-routes", assign.DefaultLogitRoutes, "look for `N` routes between each pair at the start, with --method logit")
	return f
}

func (f *searchFlags) check(cmd *cobra.Command) error {
	method, knownMethod := assignMethods[shortEnumName(f.method)]
	objective, knownObjective := assignObjectives[shortEnumName(f.objective)]
	switch {
	case !knownMethod:
		return fmt.Errorf("--method must be newton, msa or logit, not %q", f.method)
	case !knownObjective:
		return fmt.Errorf("--objective must be user or system, not %q", f.objective)
	case f.options.Iterations < 1:
		return fmt.Errorf("--iterations must be at least 1, not %d", f.options.Iterations)
	case !(f.options.Gap >= 0) || math.IsInf(f.options.Gap, 0):
		return fmt.Errorf("--gap must be finite and not negative, not %g", f.options.Gap)
	case f.options.LogitScale == 0:
		return errors.New("--logit-scale must be positive")
	case f.options.LogitRoutes < 1:
		return fmt.Errorf("--logit-routes must be at least 1, not %d", f.options.LogitRoutes)
	case method != assign.Logit && cmd.Flags().Changed("logit-scale"):
		return errors.New("--logit-scale needs --method logit")
	case method != assign.Logit && cmd.Flags().Changed("logit-routes"):
		return errors.New("--logit-routes needs --method logit")
	}
	f.options.Method, f.options.Objective = method, objective
	if f.options.Gap == 0 {
		f.options.Gap = -1
	}
	return nil
}

// followSearch returns a function that writes a line for each iteration.
func followSearch(w io.Writer) func(*linkwavev1.Iteration) {
	return func(it *linkwavev1.Iteration) {
		heading, more := "  Iter.  Relative gap     Routes  Vehicle hours  Loadings  Seconds", ""
		switch {
		case it.LogitGap != nil:
			heading, more = heading+"  Logit gap", fmt.Sprintf("  %9.2e", it.GetLogitGap())
		case it.MarginalGap != nil:
			heading, more = heading+"  Marginal gap", fmt.Sprintf("  %12.2e", it.GetMarginalGap())
		}
		if it.GetGridlocked() {
			more += "  gridlock"
		}
		if it.GetNumber() == 1 {
			fmt.Fprintln(w, heading)
		}
		fmt.Fprintf(w, "%7d  %12.2e  %9s  %13s  %8d  %7.1f%s\n", it.GetNumber(), it.GetRelativeGap(),
			grouped(float64(it.GetRouteCount())), amount(it.GetTotalTravelTimeVehS()/secondsPerHour), it.GetLoadings(), it.GetElapsedS(), more)
	}
}
