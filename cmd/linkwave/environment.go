package main

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/pflag"
)

const environmentKey = "environment"

// addWithEnvironment adds flags that LINKWAVE_* variables can set too.
func addWithEnvironment(to, flags *pflag.FlagSet) {
	flags.SortFlags = false
	flags.VisitAll(func(flag *pflag.Flag) {
		flag.Annotations = map[string][]string{environmentKey: {"LINKWAVE_" + strings.ToUpper(strings.ReplaceAll(flag.Name, "-", "_"))}}
		to.AddFlag(flag)
	})
}

// applyEnvironment sets the flags that the command line left alone.
func applyEnvironment(flags *pflag.FlagSet) (err error) {
	flags.VisitAll(func(flag *pflag.Flag) {
		for _, name := range flag.Annotations[environmentKey] {
			if value := os.Getenv(name); value != "" && !flag.Changed {
				if failure := flag.Value.Set(value); failure != nil {
					err = errors.Join(err, fmt.Errorf("invalid value %q for %s: %w", value, name, failure))
				}
			}
		}
	})
	return err
}
