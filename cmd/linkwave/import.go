package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/linkwave/linkwave/client"
	"github.com/linkwave/linkwave/internal/files/scenariofile"
	"github.com/linkwave/linkwave/internal/files/unpack"
	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

func importCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "import FOLDER",
		Short: "Turn a TNTP, GMNS or SUMO folder into a scenario",
		Long: `Turn a TNTP, GMNS or SUMO folder into a scenario, and say what was assumed,
repaired and left out. FOLDER may be an archive, a workbook, a .net.xml or a
.sumocfg. Without -o the scenario goes to standard output as JSON.

Units come from the flags, then the files, then the evidence of coordinates and
plausible speeds. A folder without trips gets seeded random ones.`,
		Example: `  linkwave import Anaheim -o anaheim.json
  linkwave import SiouxFalls --scale 0.3 --profile 1,2,3,2,1 -o peak.json
  linkwave import Sydney --generate-pairs 200000 -o sydney.binpb
  linkwave import my-gmns --length-unit ft --start-time 16:30 -o evening.json`,
		Args: oneArgument("folder"),
	}
	output := cmd.Flags().StringP("output", "o", "", "store the scenario in `FILE` (.json or .binpb)")
	asJSON := cmd.Flags().Bool("json", false, "print the account as JSON, in place of the scenario")
	importing, settings, connection := addImportFlags(cmd), addSettingsFlags(cmd), addConnectionFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if info, err := os.Stat(args[0]); err == nil && !info.IsDir() && !standsAlone(args[0]) {
			return fmt.Errorf("%s is a file: give its folder, %s", args[0], filepath.Dir(args[0]))
		}
		if *output != "" {
			if err := scenariofile.CheckWritable(*output); err != nil {
				return err
			}
		}
		c, stop, err := connection.connect(cmd)
		if err != nil {
			return err
		}
		defer stop()
		scenario, account, err := importing.importFolder(cmd, c, args[0])
		if err != nil {
			return err
		}
		settings.apply(scenario)
		if *output != "" {
			err = scenariofile.Write(*output, scenario)
		} else if !*asJSON {
			err = printJSON(cmd, scenario)
		}
		if err == nil && *asJSON {
			err = printJSON(cmd, account)
		}
		return err
	}
	return cmd
}

// standsAlone is true of a file that can be imported without its folder.
func standsAlone(path string) bool {
	name := strings.ToLower(path)
	return unpack.Packed(path) || strings.HasSuffix(name, "net.xml") || strings.HasSuffix(name, ".sumocfg")
}

// importFlags are the options for a folder.
type importFlags struct {
	flags   *pflag.FlagSet
	options linkwavev1.ImportOptions
}

func addImportFlags(cmd *cobra.Command) *importFlags {
	f := &importFlags{flags: pflag.NewFlagSet("import", pflag.ContinueOnError)}
	o, flags := &f.options, f.flags
	flags.SortFlags = false
	flags.StringVar(&o.LengthUnit, "length-unit", "", "`UNIT` of a folder's lengths: m, km, ft or mi")
	flags.StringVar(&o.SpeedUnit, "speed-unit", "", "`UNIT` of its speeds: km/h, mph, m/s or ft/min")
	flags.StringVar(&o.TimeUnit, "time-unit", "", "`UNIT` of its free-flow times: s, min, h, or a multiple such as 3s")
	flags.Var(enumFlag[linkwavev1.CapacityBasis]{&o.CapacityBasis}, "capacity-basis", "`BASIS` of its capacities: lane or link")
	flags.Float64Var(&o.CapacityScale, "capacity-scale", 0, "`FACTOR` that makes its capacities vehicles an hour")
	flags.Float64Var(&o.LaneJamDensityVpm, "lane-jam-density", 0, "jam `DENSITY` of one lane, in vehicles a metre")
	flags.StringSliceVar(&o.Uses, "use", nil, "keep GMNS links that allow one of these `USES` (default the demand's modes, or cars)")
	flags.Var(enumFlag[linkwavev1.CentroidRule]{&o.Centroids}, "centroids", "`RULE` for routes through its zones' nodes: open or closed")
	flags.BoolVar(&o.KeepCrossings, "keep-crossings", false, "do not join the nodes of a crossing that is drawn as a ring of short links")
	flags.Var((*seconds)(&o.PeriodS), "period", "`TIME` over which its trips depart (default the files' own, or 1h)")
	flags.Float64SliceVar(&o.Profile, "profile", nil, "`WEIGHTS` of equal parts of the period, such as 1,2,1")
	flags.Lookup("profile").DefValue = ""
	flags.StringVar(&o.DepartureUnit, "departure-unit", "", "`UNIT` of departure times that are bare numbers: s, min, h, hhmm, or a slice such as 15min")
	flags.Var((*seconds)(&o.DemandIntervalS), "demand-interval", "`TIME` that an interval of demand lasts (default the files' own slices)")
	flags.Float64Var(&o.Scale, "scale", 0, "`FACTOR` on its trips (default 1)")
	flags.StringVar(&o.StartTime, "start-time", "", "time of day at time 0, as `HH:MM`, for departure times, signal plans and link_tod")
	flags.StringVar(&o.Day, "day", "", "`DAY` at time 0: sunday to saturday, or holiday")
	flags.StringVar(&o.NetworkFile, "network-file", "", "`NAME` of the file of links, if the folder has several")
	flags.StringArrayVar(&o.DemandFiles, "demand-file", nil, "`NAME` of a file of trips or routes in the folder; repeat it to add them up")
	flags.Uint32Var(&o.GeneratePairs, "generate-pairs", 0, "make random demand between `N` pairs of places, in place of the folder's")
	flags.Uint64Var(&o.Seed, "seed", 0, "`SEED` of random demand")
	flags.StringVar(&o.Encoding, "encoding", "", "code `PAGE` of files that are not Unicode (default windows-1252)")
	flags.StringVar(&o.DecimalMark, "decimal-mark", "", "decimal `MARK`, . or , for files whose numbers leave it open")
	cmd.Flags().AddFlagSet(flags)
	return f
}

// isArchive is true of a file that holds a folder's files. One that is only
// compressed may be a scenario.
func isArchive(path string) bool {
	name := strings.ToLower(path)
	return unpack.Packed(name) && (!strings.HasSuffix(name, ".gz") || strings.HasSuffix(name, ".tar.gz"))
}

// open is openScenario for a command that has the flags.
func (f *importFlags) open(cmd *cobra.Command, c *client.Client, path string) (*linkwavev1.Scenario, error) {
	info, err := os.Stat(path)
	if err == nil && (info.IsDir() || isArchive(path)) {
		scenario, _, err := f.importFolder(cmd, c, path)
		return scenario, err
	}
	f.flags.VisitAll(func(flag *pflag.Flag) {
		if flag.Changed && err == nil {
			err = fmt.Errorf("--%s is for a TNTP or GMNS folder, but %s is a file", flag.Name, path)
		}
	})
	if err != nil && info != nil {
		return nil, err
	}
	return openScenario(cmd, c, path)
}

// importFolder imports a folder and prints the account to standard error.
func (f *importFlags) importFolder(cmd *cobra.Command, c *client.Client, folder string) (*linkwavev1.Scenario, *linkwavev1.ImportAccount, error) {
	// To the server, zero asks for the default.
	for _, name := range []string{"scale", "capacity-scale", "period", "demand-interval", "lane-jam-density", "generate-pairs"} {
		if f.flags != nil && f.flags.Changed(name) && f.flags.Lookup(name).Value.String() == "0" {
			return nil, nil, errors.New("--" + name + " must be above zero")
		}
	}
	scenario, account, err := c.ImportFolder(cmd.Context(), folder, &f.options)
	if err != nil {
		return nil, nil, err
	}
	if path, err := filepath.Abs(folder); err == nil && scenario.GetName() == "" {
		scenario.Name = strings.ToValidUTF8(filepath.Base(path), "_")
	}
	printAccount(cmd.ErrOrStderr(), account)
	return scenario, account, nil
}

func printAccount(w io.Writer, a *linkwavev1.ImportAccount) {
	fmt.Fprintf(w, "Imported %s: %d links, %d nodes, %.0f trips", printable(a.GetFormat()), a.GetLinkCount(), a.GetNodeCount(), a.GetDemandVeh())
	if a.GetRouteCount() > 0 {
		fmt.Fprintf(w, ", %d routes", a.GetRouteCount())
	}
	if a.GetPairCount() > 0 {
		fmt.Fprintf(w, ", %d pairs", a.GetPairCount())
	}
	fmt.Fprintln(w)
	for _, u := range a.GetUnits() {
		fmt.Fprintf(w, "  %-9s %s\n", "unit:", printable(u.GetQuantity()+" in "+u.GetUnit()+" ("+u.GetReason()+")"))
	}
	for _, note := range a.GetNotes() {
		kind := strings.ReplaceAll(shortEnumName(strings.TrimPrefix(note.GetKind().String(), "NOTE_KIND_")), "-", " ")
		fmt.Fprintf(w, "  %-9s %s\n", kind+":", printable(note.GetText()))
	}
}
