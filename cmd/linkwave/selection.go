package main

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/linkwave/linkwave/internal/files/scenariofile"
	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// selectionFlags choose what a result holds.
type selectionFlags struct {
	links, fields              []string
	byClass, noRouteTimes, gap bool
	marginalCosts              bool
	message                    string
}

func addSelectionFlags(cmd *cobra.Command) *selectionFlags {
	f, flags := &selectionFlags{}, cmd.Flags()
	flags.StringSliceVar(&f.links, "links", nil, "report only the links with these `IDS`, separated by commas")
	flags.StringSliceVar(&f.fields, "fields", []string{"cumulative-in", "cumulative-out"},
		"report these link `FIELDS`: all, none, or some of cumulative-in, cumulative-out, queue,\n"+
			"vacancy, inflow, outflow, demand, supply, on-link, waiting, delay")
	flags.BoolVar(&f.byClass, "by-class", false, "also report counts and queues by vehicle class")
	flags.BoolVar(&f.noRouteTimes, "no-route-times", false, "leave out route travel times")
	flags.BoolVar(&f.gap, "gap", false, "compute the relative gap")
	flags.BoolVar(&f.marginalCosts, "marginal-costs", false, "also report what one more vehicle on each route adds to the total travel time")
	flags.StringVar(&f.message, "outputs", "", "a whole Outputs message, as `JSON` or the name of a file, in place of the six flags above")
	for _, name := range []string{"links", "fields", "by-class", "no-route-times", "gap", "marginal-costs"} {
		cmd.MarkFlagsMutuallyExclusive("outputs", name)
	}
	cmd.MarkFlagsMutuallyExclusive("no-route-times", "marginal-costs")
	return f
}

// outputs returns what to ask for. Unless the result is kept, that is only what
// the summary shows.
func (f *selectionFlags) outputs(cmd *cobra.Command, kept bool) (*linkwavev1.Outputs, error) {
	if !kept && slices.ContainsFunc([]string{"links", "fields", "by-class", "marginal-costs", "outputs"}, cmd.Flags().Changed) {
		printNotices(cmd, "Only --json and --output show the links, fields and outputs chosen.")
	}
	if f.message != "" {
		return readOutputs(f.message)
	}
	fields, err := parseLinkFields(f.fields)
	if err != nil {
		return nil, err
	}
	outputs := &linkwavev1.Outputs{RelativeGap: f.gap, Steps: &linkwavev1.StepSelection{Links: f.links}}
	if kept {
		outputs.Steps.Fields, outputs.Steps.ByClass, outputs.MarginalCosts = fields, f.byClass, f.marginalCosts
		if !f.noRouteTimes {
			outputs.RouteTimes = linkwavev1.RouteTimesForm_ROUTE_TIMES_FORM_BY_ID
		}
	}
	return outputs, nil
}

func readOutputs(textOrPath string) (outputs *linkwavev1.Outputs, err error) {
	outputs = &linkwavev1.Outputs{}
	if strings.HasPrefix(strings.TrimSpace(textOrPath), "{") {
		_, err = scenariofile.DecodeJSON("--outputs", []byte(textOrPath), outputs)
	} else {
		_, err = scenariofile.Read(textOrPath, outputs)
	}
	return outputs, err
}

func parseLinkFields(names []string) ([]linkwavev1.LinkField, error) {
	var fields []linkwavev1.LinkField
	for _, name := range names {
		switch name {
		case "none":
		case "all":
			fields = slices.AppendSeq(fields, maps.Values(enumValues[linkwavev1.LinkField]()))
		default:
			field, err := parseEnum[linkwavev1.LinkField](name)
			if err != nil {
				return nil, fmt.Errorf("--fields has no field %q: %w", name, err)
			}
			fields = append(fields, field)
		}
	}
	slices.Sort(fields)
	return slices.Compact(fields), nil
}
