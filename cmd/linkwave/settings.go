package main

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"google.golang.org/protobuf/reflect/protoreflect"

	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// settingsFlags override a scenario's settings.
type settingsFlags struct {
	flags  *pflag.FlagSet
	values linkwavev1.Settings
	fields map[string]protoreflect.Name // by flag name
}

func addSettingsFlags(cmd *cobra.Command) *settingsFlags {
	f := &settingsFlags{flags: cmd.Flags(), fields: map[string]protoreflect.Name{}}
	named := func(field protoreflect.Name) string {
		name := strings.ReplaceAll(strings.TrimSuffix(string(field), "_s"), "_", "-")
		f.fields[name] = field
		return name
	}
	s, flags := &f.values, f.flags
	flags.Var((*seconds)(&s.TimeStepS), named("time_step_s"), "resolution in time; a `TIME` is seconds, or like 90m or 1h30m")
	flags.Var((*seconds)(&s.HorizonS), named("horizon_s"), "end the loading at `TIME`")
	flags.Var((*seconds)(&s.ReportIntervalS), named("report_interval_s"), "`TIME` between reported steps")
	flags.BoolVar(&s.UntilEmpty, named("until_empty"), false, "go on past the horizon until the network is empty")
	flags.Var((*seconds)(&s.MaxHorizonS), named("max_horizon_s"), "`TIME` at which --until-empty gives up")
	flags.BoolVar(&s.StopOnGridlock, named("stop_on_gridlock"), false, "end the loading when gridlock is found")
	flags.Var((*seconds)(&s.CohortSpanS), named("cohort_span_s"), "`TIME` within which vehicles share a mix of routes; one step gives the textbook model")
	flags.Var(enumFlag[linkwavev1.JunctionModel]{&s.JunctionModel}, named("junction_model"), "junction `MODEL`: general or critical-level")
	s.MinorTurnShare = flags.Float64(named("minor_turn_share"), 0, "a turn with less than this `SHARE` of its approach has room aside; 0 is strictly first in, first out")
	flags.Var(enumFlag[linkwavev1.RouteTimeRule]{&s.RouteTimeRule}, named("route_time_rule"), "`RULE` for an interval's route time: midpoint or mean")
	flags.Uint32Var(&s.Threads, named("threads"), 0, "use at most `N` threads; results do not depend on it")
	return f
}

// apply overrides the settings whose flags were given.
func (f *settingsFlags) apply(scenario *linkwavev1.Scenario) {
	from := f.values.ProtoReflect()
	for name, fieldName := range f.fields {
		if !f.flags.Changed(name) {
			continue
		}
		if scenario.Settings == nil {
			scenario.Settings = &linkwavev1.Settings{}
		}
		field := from.Descriptor().Fields().ByName(fieldName)
		scenario.Settings.ProtoReflect().Set(field, from.Get(field))
	}
	// A longer horizon overrides the scenario's own limit too.
	if s := scenario.GetSettings(); f.flags.Changed("horizon") && !f.flags.Changed("max-horizon") && s.GetMaxHorizonS() < s.GetHorizonS() {
		s.MaxHorizonS = 0
	}
}

// seconds is a flag that takes a number of seconds or a duration with units.
type seconds float64

func (s *seconds) Type() string { return "time" }

func (s *seconds) String() string { return strconv.FormatFloat(float64(*s), 'g', -1, 64) }

func (s *seconds) Set(text string) error {
	value, err := strconv.ParseFloat(text, 64)
	if err != nil {
		var duration time.Duration
		duration, err = time.ParseDuration(text)
		value = duration.Seconds()
	}
	if err != nil || !(value >= 0) || math.IsInf(value, 0) {
		return errors.New("want seconds, or a time such as 90m or 1h30m, and not negative")
	}
	*s = seconds(value)
	return nil
}

type protoEnum interface {
	~int32
	protoreflect.Enum
}

// enumFlag is a flag that takes a value of a protobuf enum by its short name.
type enumFlag[E protoEnum] struct{ value *E }

func (f enumFlag[E]) Type() string { return "name" }

func (f enumFlag[E]) String() string {
	for name, value := range enumValues[E]() {
		if value == *f.value {
			return name
		}
	}
	return ""
}

func (f enumFlag[E]) Set(text string) (err error) {
	*f.value, err = parseEnum[E](text)
	return err
}

func parseEnum[E protoEnum](text string) (E, error) {
	values := enumValues[E]()
	value, ok := values[shortEnumName(text)]
	if !ok {
		return 0, fmt.Errorf("want one of %s", strings.Join(slices.Sorted(maps.Keys(values)), ", "))
	}
	return value, nil
}

// enumValues names JUNCTION_MODEL_CRITICAL_LEVEL critical-level, and leaves out zero.
func enumValues[E protoEnum]() map[string]E {
	descriptors := E(0).Descriptor().Values()
	prefix := strings.TrimSuffix(string(descriptors.Get(0).Name()), "UNSPECIFIED")
	values := map[string]E{}
	for i := 1; i < descriptors.Len(); i++ {
		values[shortEnumName(strings.TrimPrefix(string(descriptors.Get(i).Name()), prefix))] = E(descriptors.Get(i).Number())
	}
	return values
}

func shortEnumName(name string) string {
	return strings.ToLower(strings.ReplaceAll(strings.TrimSpace(name), "_", "-"))
}
