package scenario

import (
	"cmp"
	"fmt"
	"math"

	"github.com/linkwave/linkwave/junction"
	"github.com/linkwave/linkwave/ltm"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// Defaults of the settings, in seconds.
const (
	defaultStep       = 5
	defaultReport     = 60
	defaultCohortSpan = 60
	defaultOvertime   = 86400 // how long until_empty goes on past the horizon
)

const defaultMinorTurnShare = 0.1

const (
	// mostShortening is the factor by which a step may shrink to divide the horizon.
	mostShortening = 8
	// mostSamples bounds the departures that a mean route time is taken over.
	mostSamples = 128
)

// SetSettings returns the scenario with its settings replaced.
func (c *Compiler) SetSettings(s *Scenario, path string, source *pb.Settings) *Scenario {
	it := c.Message(path)
	for _, time := range []struct {
		field string
		value float64
	}{
		{"time_step_s", source.GetTimeStepS()}, {"horizon_s", source.GetHorizonS()}, {"report_interval_s", source.GetReportIntervalS()},
		{"cohort_span_s", source.GetCohortSpanS()}, {"max_horizon_s", source.GetMaxHorizonS()},
	} {
		if it.NotNegative(time.field, time.value) && time.value > 0 && time.value < 1e-15 {
			it.Fault(time.field, "must be 0 or at least 1e-15, not %g", time.value)
		}
	}
	if most := source.GetMaxHorizonS(); most > 0 && most < source.GetHorizonS() {
		it.Fault("max_horizon_s", "must be at least the horizon of %g s, not %g s", source.GetHorizonS(), most)
	}
	if _, known := pb.JunctionModel_name[int32(source.GetJunctionModel())]; !known {
		it.Fault("junction_model", "unknown value %d", source.GetJunctionModel())
	}
	if _, known := pb.RouteTimeRule_name[int32(source.GetRouteTimeRule())]; !known {
		it.Fault("route_time_rule", "unknown value %d", source.GetRouteTimeRule())
	}
	if share := source.GetMinorTurnShare(); !(share >= 0 && share <= 1) {
		it.Fault("minor_turn_share", "must be from 0 to 1, not %g", share)
	}
	c.checkPrices(s, path, source)
	if s == nil || source == nil {
		return s
	}
	changed := *s
	changed.settings = source
	return &changed
}

// Settings are the settings in force. The step divides the report interval and
// both horizons.
type Settings struct {
	Step, Report, Horizon float64
	MaxHorizon            float64 // the horizon, unless UntilEmpty
	MaxHorizonGiven       bool
	CohortSpan            float64
	MinorTurnShare        float64
	Junction              pb.JunctionModel
	Rule                  pb.RouteTimeRule
	UntilEmpty            bool
	StopOnGridlock        bool
	Threads               int
	// Notices state each default and repair.
	Notices []string

	valueOfTime, distanceCost float64 // as given
}

// Settings fills in the defaults, for a server that allows so many threads.
func (s *Scenario) Settings(threads int) Settings {
	given := s.settings
	set := Settings{
		Step: given.GetTimeStepS(), Report: given.GetReportIntervalS(), Horizon: given.GetHorizonS(),
		Junction:   cmp.Or(given.GetJunctionModel(), pb.JunctionModel_JUNCTION_MODEL_GENERAL),
		Rule:       cmp.Or(given.GetRouteTimeRule(), pb.RouteTimeRule_ROUTE_TIME_RULE_MIDPOINT),
		UntilEmpty: given.GetUntilEmpty() || given.GetHorizonS() == 0, StopOnGridlock: given.GetStopOnGridlock(),
		Threads:     min(cmp.Or(int(given.GetThreads()), threads), threads),
		valueOfTime: given.GetValueOfTimePerH(), distanceCost: given.GetDistanceCostPerM(),
	}
	set.chooseMinorTurnShare(given)
	set.chooseGrid()
	set.chooseHorizons(given, s.demand.Interval*float64(s.demand.Intervals))
	set.chooseCohortSpan(given.GetCohortSpanS())
	return set
}

func (set *Settings) notice(format string, args ...any) {
	set.Notices = append(set.Notices, fmt.Sprintf(format, args...))
}

// chooseGrid sets the step and the report interval.
func (set *Settings) chooseGrid() {
	givenStep, givenReport, wanted := set.Step, set.Report, cmp.Or(set.Step, defaultStep)
	if givenStep == 0 && givenReport == 0 {
		// Round report times are worth a shorter step.
		if step, ok := commonStep(wanted, defaultReport, set.Horizon); ok {
			wanted = step
		}
	}
	if givenReport == 0 {
		set.Step = dividingStep(wanted, set.Horizon)
		set.Report = tidy(max(math.Round(defaultReport/set.Step), 1) * set.Step)
	} else if step, ok := commonStep(wanted, set.Report, set.Horizon); ok {
		set.Step = step
	} else {
		set.Step = dividingStep(wanted, set.Report)
	}
	if givenStep == 0 {
		set.notice("No time step was given: it is %.6g s.", set.Step)
	} else if set.Step != givenStep {
		set.notice("The time step was shortened from %g s to %.6g s, to divide the report interval and the horizon.", givenStep, set.Step)
	}
	if givenReport == 0 {
		set.notice("No report interval was given: it is %.6g s.", set.Report)
	}
}

func (set *Settings) chooseHorizons(given *pb.Settings, demandEnd float64) {
	most := roundUp(given.GetMaxHorizonS(), set.Step)
	if set.Horizon == 0 {
		set.Horizon = roundUp(max(demandEnd, set.Report), set.Report)
		if most > 0 {
			set.Horizon = min(set.Horizon, most)
		}
		set.notice("No horizon was given: the loading runs to %.8g s, and then until the network is empty.", set.Horizon)
	} else if set.Horizon = roundUp(set.Horizon, set.Step); set.Horizon != given.GetHorizonS() {
		set.notice("The horizon was rounded up from %g s to %.8g s, a whole number of time steps.", given.GetHorizonS(), set.Horizon)
	}
	switch {
	case !set.UntilEmpty:
		if set.MaxHorizon = set.Horizon; most > 0 {
			set.notice("max_horizon_s has no effect without until_empty.")
		}
	case most == 0:
		set.MaxHorizon = roundUp(set.Horizon+defaultOvertime, set.Report)
		set.notice("No greatest horizon was given: a network that does not empty is left at %.8g s.", set.MaxHorizon)
	default:
		set.MaxHorizonGiven = true
		if set.MaxHorizon = most; most != given.GetMaxHorizonS() {
			set.notice("The greatest horizon was rounded up from %g s to %.8g s, a whole number of time steps.", given.GetMaxHorizonS(), most)
		}
	}
}

func (set *Settings) chooseCohortSpan(given float64) {
	if set.CohortSpan = given; given == 0 {
		set.CohortSpan = max(defaultCohortSpan, set.Step)
		set.notice("No cohort span was given: it is %.6g s.", set.CohortSpan)
	}
	if set.CohortSpan > set.Step {
		set.notice("Vehicles that reach a busy junction within up to %.6g s share one mix of routes. A cohort_span_s of one time step gives the textbook model.", set.CohortSpan)
	}
}

func (set *Settings) chooseMinorTurnShare(given *pb.Settings) {
	set.MinorTurnShare = given.GetMinorTurnShare()
	if given == nil || given.MinorTurnShare == nil {
		set.MinorTurnShare = defaultMinorTurnShare
		set.notice("No minor turn share was given: it is %g. A share of 0 is strictly first in, first out.", set.MinorTurnShare)
	}
}

// divides forgives the rounding of decimal fractions such as 0.1.
func divides(step, span float64) bool {
	count := span / step
	return math.Abs(count-math.Round(count)) <= 1e-12*count
}

// tidy removes the rounding of a product such as 3 x 0.1.
func tidy(time float64) float64 {
	if rounded := math.Round(time*1e6) / 1e6; math.Abs(rounded-time) <= 1e-14*time {
		return rounded
	}
	return time
}

func roundUp(time, step float64) float64 {
	if divides(step, time) {
		return time
	}
	return tidy(math.Ceil(time/step) * step)
}

// dividingStep returns the longest step up to wanted that divides span.
func dividingStep(wanted, span float64) float64 {
	if divides(wanted, span) {
		return wanted
	}
	return span / math.Ceil(span/wanted)
}

// commonStep returns the longest step up to wanted that divides two spans, unless
// that is much shorter.
func commonStep(wanted, a, b float64) (float64, bool) {
	if b == 0 || divides(wanted, a) && divides(wanted, b) {
		return dividingStep(wanted, a), true
	}
	short, long := min(a, b), max(a, b)
	first := math.Round(short / dividingStep(wanted, short))
	const mostTries = 100_000
	for try := range mostTries {
		step := short / (first + float64(try))
		if step*mostShortening < min(wanted, short) {
			break
		}
		if divides(step, long) {
			return step, true
		}
	}
	return 0, false
}

// Steps returns the number of time steps that reach a time. It is not an integer
// because it may be too large for one.
func (set Settings) Steps(time float64) float64 {
	return math.Round(roundUp(time, set.Step) / set.Step)
}

// Time returns the time after some steps.
func (set Settings) Time(steps int) float64 { return tidy(float64(steps) * set.Step) }

// Proto returns the settings as a message, which gives the same settings again.
func (set Settings) Proto() *pb.Settings {
	message := &pb.Settings{
		TimeStepS: set.Step, HorizonS: set.Horizon, ReportIntervalS: set.Report, CohortSpanS: set.CohortSpan,
		JunctionModel: set.Junction, RouteTimeRule: set.Rule, UntilEmpty: set.UntilEmpty,
		StopOnGridlock: set.StopOnGridlock, Threads: uint32(set.Threads), MinorTurnShare: &set.MinorTurnShare,
		ValueOfTimePerH: set.valueOfTime, DistanceCostPerM: set.distanceCost,
	}
	if set.UntilEmpty {
		message.MaxHorizonS = set.MaxHorizon
	}
	return message
}

// Samples returns how many departures stand for a demand interval in route times.
func (set Settings) Samples(interval float64) int {
	if set.Rule != pb.RouteTimeRule_ROUTE_TIME_RULE_MEAN {
		return 1
	}
	return int(min(max(set.Steps(interval), 1), mostSamples))
}

// Input returns the engine's input, but for the departure rates, which Demand has.
func (s *Scenario) Input(set Settings) ltm.Input {
	options := ltm.Options{Step: set.Step, CohortSpan: set.CohortSpan, MinorTurnShare: set.MinorTurnShare, Threads: set.Threads}
	if set.Junction == pb.JunctionModel_JUNCTION_MODEL_CRITICAL_LEVEL {
		options.Junction = junction.CriticalLevel
	}
	var turns []ltm.TurnCapacity
	for _, turn := range s.Network().TurnCapacities() {
		turns = append(turns, ltm.TurnCapacity{From: int(turn.From), To: int(turn.To), Capacity: turn.Capacity})
	}
	return ltm.Input{
		Demand:   ltm.Demand{Interval: s.demand.Interval, Intervals: s.demand.Intervals},
		Controls: s.Controls, Initial: s.Initial, Options: options, TurnCapacities: turns,
	}
}
