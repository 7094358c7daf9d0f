package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/linkwave/linkwave/internal/files/scenariofile"
	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

type stationaryFlags struct {
	json       bool
	output     string
	shares     []string
	settings   *settingsFlags
	request    linkwavev1.FindStationaryStateRequest
	connection *connectionFlags
}

func stationaryCommand() *cobra.Command {
	f := &stationaryFlags{}
	cmd := &cobra.Command{
		Use:   "stationary SCENARIO",
		Short: "Find a scenario's stationary state and its stability",
		Long: `Find the state in which no density changes when the first interval's demand and the
controls of time 0 are held for ever, and say whether it is stable. Unstable states
are found too. If none is found, the exit status is 1.`,
		Example: `  linkwave stationary scenario.json
  linkwave stationary scenario.json --json --at 30m
  linkwave stationary scenario.json --state 1 -o started.json`,
		Args: oneArgument("scenario"),
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	flags := cmd.Flags()
	flags.BoolVar(&f.json, "json", false, "print the whole state as JSON")
	flags.StringVarP(&f.output, "output", "o", "", "store the scenario in `FILE` (.json or .binpb), with the state as its initial state")
	flags.Var((*seconds)(&f.request.TimeS), "at", "hold the demand and controls of `TIME`, in seconds or like 1h30m")
	flags.Uint32Var(&f.request.StateIndex, "state", 0, "where there are several states, give number `N`; 0 is found from an empty network")
	flags.StringArrayVar(&f.shares, "congested-share", nil, "set a congested share that is free, as `LINK=SHARE`; may be repeated")
	flags.BoolVar(&f.request.MeasureStability, "measure-stability", false, "measure a disturbance even where a closed form gives the answer")
	f.settings = addSettingsFlags(cmd)
	for name := range f.settings.fields {
		// The others only reach the scenario that -o stores.
		flags.Lookup(name).Hidden = !slices.Contains([]string{"junction-model", "minor-turn-share", "time-step", "cohort-span"}, name)
	}
	f.connection = addConnectionFlags(cmd)
	return cmd
}

func (f *stationaryFlags) run(cmd *cobra.Command, path string) error {
	if err := f.complete(path); err != nil {
		return err
	}
	c, stop, err := f.connection.connect(cmd)
	if err != nil {
		return err
	}
	defer stop()
	scenario, err := openScenario(cmd, c, path)
	if err != nil {
		return err
	}
	f.request.Scenario = scenario
	f.settings.apply(scenario)
	state, err := c.FindStationaryState(cmd.Context(), &f.request)
	if err != nil {
		return err
	}
	printNotices(cmd, state.GetNotices()...)
	if f.output != "" && state.GetFound() {
		scenario.InitialState, state.InitialState = state.GetInitialState(), nil
		if err := scenariofile.Write(f.output, scenario); err != nil {
			return err
		}
	}
	switch {
	case f.json:
		err = printJSON(cmd, state)
	case state.GetFound():
		err = printState(cmd.OutOrStdout(), state)
	}
	if err == nil && !state.GetFound() {
		return errors.New("no stationary state was found")
	}
	return err
}

// complete fills in the request from the flags that are not its fields.
func (f *stationaryFlags) complete(input string) error {
	f.request.CongestedShares = map[string]float64{}
	for _, text := range f.shares {
		split := strings.LastIndex(text, "=")
		share, err := strconv.ParseFloat(text[split+1:], 64)
		if split < 0 || err != nil {
			return fmt.Errorf("--congested-share: want LINK=SHARE, not %q", text)
		}
		f.request.CongestedShares[text[:split]] = share
	}
	f.request.IncludeInitialState = f.output != ""
	if f.output == "" {
		return nil
	}
	return checkOutput(f.output, input)
}

func printState(w io.Writer, state *linkwavev1.StationaryState) error {
	const mostRows = 40
	wanted, served := 0.0, 0.0
	for _, origin := range state.GetOrigins() {
		wanted, served = wanted+origin.GetDemandVps(), served+origin.GetFlowVps()
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, describeStability(state))
	fmt.Fprintf(table, "%.6g of %.6g veh/s get in; origin queues take the rest.\n\n", served, wanted)
	fmt.Fprintln(table, "link\ttype\tflow veh/s\tcongested share\tqueue veh\tvacancy veh")
	links := state.GetLinks()
	if len(links) > mostRows {
		links = slices.SortedStableFunc(slices.Values(links), func(a, b *linkwavev1.StationaryLink) int {
			return cmp.Or(cmp.Compare(b.GetQueueVeh(), a.GetQueueVeh()), cmp.Compare(b.GetFlowVps(), a.GetFlowVps()))
		})[:mostRows]
	}
	for _, link := range links {
		share := strconv.FormatFloat(link.GetCongestedShare(), 'g', 4, 64)
		if link.GetCongestedShareFree() {
			share += " (any)"
		}
		fmt.Fprintf(table, "%s\t%s\t%.6g\t%s\t%.1f\t%.1f\n", printable(link.GetId()), enumFlag[linkwavev1.StationaryLinkType]{&link.Type},
			link.GetFlowVps(), share, link.GetQueueVeh(), link.GetVacancyVeh())
	}
	if more := len(state.GetLinks()) - len(links); more > 0 {
		fmt.Fprintf(table, "and %d links with no longer queues; --json lists all\n", more)
	}
	return table.Flush()
}

func describeStability(state *linkwavev1.StationaryState) string {
	s := state.GetStability()
	text := map[linkwavev1.StabilityVerdict]string{
		linkwavev1.StabilityVerdict_STABILITY_VERDICT_UNSPECIFIED: "Stability unknown",
		linkwavev1.StabilityVerdict_STABILITY_VERDICT_DIES:        "Stable: a small disturbance dies",
		linkwavev1.StabilityVerdict_STABILITY_VERDICT_PERSISTS:    "Unstable: a small disturbance persists",
		linkwavev1.StabilityVerdict_STABILITY_VERDICT_GROWS:       "Unstable: a small disturbance grows",
	}[s.GetVerdict()]
	if s.GetRoundTripS() > 0 {
		text += fmt.Sprintf(", by a factor of %.4g every %.4g s", s.GetFactor(), s.GetRoundTripS())
	}
	if s.GetPeriodS() > 0 {
		text += fmt.Sprintf(", with a period of %.4g s", s.GetPeriodS())
	}
	if s.GetMethod() == linkwavev1.StabilityMethod_STABILITY_METHOD_MEASURED {
		text += " (measured)"
	}
	if state.GetGridlocked() {
		return "Gridlock. " + text + "."
	}
	return text + "."
}
