package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/linkwave/linkwave/client"
	"github.com/linkwave/linkwave/internal/files/atomicfile"
	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// exportFlags choose the files that a command makes of its loading.
type exportFlags struct {
	report  string
	routes  []string
	folder  string
	formats []string
	compare *compareFlags
	// title heads the report of a scenario that has no name.
	title string
}

// exportFormats gives each format's files. The second list is for networks with classes.
var exportFormats = map[string][2][]linkwavev1.FileKind{
	"csv": {
		{linkwavev1.FileKind_FILE_KIND_LINKS_CSV, linkwavev1.FileKind_FILE_KIND_ROUTES_CSV},
		{linkwavev1.FileKind_FILE_KIND_LINK_CLASSES_CSV},
	},
	"parquet": {
		{linkwavev1.FileKind_FILE_KIND_LINKS_PARQUET, linkwavev1.FileKind_FILE_KIND_ROUTES_PARQUET},
		{linkwavev1.FileKind_FILE_KIND_LINK_CLASSES_PARQUET},
	},
	"geojson": {{linkwavev1.FileKind_FILE_KIND_LINKS_GEOJSON}},
}

func addExportFlags(cmd *cobra.Command, defaultReport string) *exportFlags {
	f, flags := &exportFlags{}, cmd.Flags()
	flags.StringVar(&f.report, "report", defaultReport, "write a page with a map and charts to `FILE` (.html)")
	flags.StringSliceVar(&f.routes, "report-routes", nil, "draw time-space diagrams of the routes with these `IDS` (default: the most delayed)")
	flags.StringVar(&f.folder, "export", "", "write link and route results to `FOLDER`")
	flags.StringSliceVar(&f.formats, "export-formats", []string{"csv", "geojson"}, "export in these `FORMATS`: csv, parquet, geojson")
	f.compare = addCompareFlags(cmd)
	return f
}

// wanted reports whether there is any file to make.
func (f *exportFlags) wanted() bool { return f.report != "" || f.folder != "" }

// check fails before the long work where a file could not be written, or could
// replace one of the input, which is a file, a folder or empty. It reads what the report
// is to compare.
func (f *exportFlags) check(cmd *cobra.Command, input string) error {
	if input != "" {
		f.title = strings.ToValidUTF8(filepath.Base(input), "?")
	}
	for _, name := range []string{"report-routes", "report-baseline", "report-counts"} {
		if f.report == "" && cmd.Flags().Changed(name) {
			return fmt.Errorf("--%s needs --report", name)
		}
	}
	if f.folder == "" && cmd.Flags().Changed("export-formats") {
		return errors.New("--export-formats needs --export")
	}
	return errors.Join(f.checkReport(), f.checkFolder(input), f.compare.read(cmd))
}

func (f *exportFlags) checkReport() error {
	if f.report == "" {
		return nil
	}
	if extension := strings.ToLower(filepath.Ext(f.report)); extension != ".html" && extension != ".htm" {
		return fmt.Errorf("--report needs a file name that ends in .html, not %q", f.report)
	}
	return atomicfile.Check(f.report)
}

func (f *exportFlags) checkFolder(input string) error {
	if f.folder == "" {
		return nil
	}
	if len(f.formats) == 0 {
		return errors.New("--export-formats needs some of csv, parquet and geojson")
	}
	for _, format := range f.formats {
		if _, ok := exportFormats[strings.ToLower(format)]; !ok {
			return fmt.Errorf("--export-formats has no format %q: choose from csv, parquet and geojson", format)
		}
	}
	folder, err := os.Stat(f.folder)
	if from, _ := os.Stat(input); err == nil && os.SameFile(from, folder) {
		return fmt.Errorf("--export needs a folder of its own: the tables could replace the input in %s", input)
	}
	if slices.Contains([]string{".csv", ".parquet", ".geojson"}, strings.ToLower(filepath.Ext(f.folder))) && err != nil {
		return fmt.Errorf("--export takes a folder for several files, not a file name like %q; --export-formats chooses the formats", f.folder)
	}
	if err := os.MkdirAll(f.folder, 0o777); err != nil {
		return fmt.Errorf("cannot export to %s: %w", f.folder, err)
	}
	return atomicfile.Check(filepath.Join(f.folder, "links.csv"))
}

func (f *exportFlags) files(network *linkwavev1.Network) []linkwavev1.FileKind {
	var files []linkwavev1.FileKind
	if f.report != "" {
		files = append(files, linkwavev1.FileKind_FILE_KIND_REPORT)
	}
	if f.folder == "" {
		return files
	}
	for _, format := range f.formats {
		kinds := exportFormats[strings.ToLower(format)]
		files = append(files, kinds[0]...)
		if network == nil || len(network.GetVehicleClasses()) > 0 { // A stored network may have classes.
			files = append(files, kinds[1]...)
		}
	}
	slices.Sort(files)
	return slices.Compact(files)
}

// load loads a scenario once, with notices and progress, and writes any files wanted.
// The assignment is the search that gave the scenario, or nil.
func (f *exportFlags) load(cmd *cobra.Command, c *client.Client, scenario *linkwavev1.Scenario,
	outputs *linkwavev1.Outputs, assignment *linkwavev1.Assignment,
) (result *linkwavev1.Result, err error) {
	run, done := followLoading(cmd, outputs, assignment.GetNotices()...)
	defer func() {
		done()
		printNotices(cmd, without(result.GetSummary().GetNotices(), assignment.GetNotices())...)
	}()
	if !f.wanted() {
		return c.Run(cmd.Context(), scenario, run)
	}
	options := client.ExportOptions{
		RunOptions: run,
		Files:      f.files(scenario.GetNetwork()),
		Report: &linkwavev1.ReportOptions{
			Routes: f.routes, Assignment: assignment, Baseline: f.compare.baseline, Counts: f.compare.counts.Counts,
		},
	}
	if scenario.GetName() == "" {
		options.Report.Title = f.title
	}
	return c.Export(cmd.Context(), scenario, options, func(file *client.ExportedFile) error {
		done()
		return f.save(cmd, file)
	})
}

func (f *exportFlags) save(cmd *cobra.Command, file *client.ExportedFile) error {
	path := filepath.Join(f.folder, filepath.Base(file.Name))
	if file.Kind == linkwavev1.FileKind_FILE_KIND_REPORT {
		path = f.report
	}
	printNotices(cmd, file.Notices...)
	err := atomicfile.Write(path, func(w io.Writer) error {
		_, err := io.Copy(w, file)
		return err
	})
	if err == nil {
		fmt.Fprintln(cmd.ErrOrStderr(), "Wrote", printable(path))
	}
	return err
}
