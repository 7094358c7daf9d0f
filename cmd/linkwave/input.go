package main

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/linkwave/linkwave/client"
	"github.com/linkwave/linkwave/internal/files/scenariofile"
	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// loadingFlags are those that run and assign share.
type loadingFlags struct {
	json       bool
	output     string
	settings   *settingsFlags
	export     *exportFlags
	folder     *importFlags
	connection *connectionFlags
}

// begin checks that the outputs can be written, connects, and opens the scenario
// with the flags' settings.
func (f *loadingFlags) begin(cmd *cobra.Command, path string) (c *client.Client, scenario *linkwavev1.Scenario, stop func(), err error) {
	if f.output != "" {
		if err := checkOutput(f.output, path); err != nil {
			return nil, nil, nil, err
		}
	}
	if err := f.export.check(cmd, path); err != nil {
		return nil, nil, nil, err
	}
	if c, stop, err = f.connection.connect(cmd); err != nil {
		return nil, nil, nil, err
	}
	if scenario, err = f.folder.open(cmd, c, path); err == nil {
		f.settings.apply(scenario)
		err = f.export.compare.match(scenario, f.settings)
	}
	if err != nil {
		stop()
		return nil, nil, nil, err
	}
	return c, scenario, stop, nil
}

// openScenario reads the scenario that a command's argument names: a file, or a
// folder to import without options.
func openScenario(cmd *cobra.Command, c *client.Client, path string) (*linkwavev1.Scenario, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		scenario, _, err := (&importFlags{}).importFolder(cmd, c, path)
		return scenario, err
	}
	scenario := &linkwavev1.Scenario{}
	note, err := scenariofile.Read(path, scenario)
	if err != nil {
		return nil, err
	}
	if note != "" {
		printNotices(cmd, path+": "+note)
	}
	return scenario, nil
}

// checkOutput fails early where a result could not be stored, or would replace the
// scenario that it comes from.
func checkOutput(output, input string) error {
	from, _ := os.Stat(input)
	if to, err := os.Stat(output); err == nil && os.SameFile(from, to) {
		return fmt.Errorf("the result would replace the scenario %s", input)
	}
	return scenariofile.CheckWritable(output)
}
