package main

import (
	"fmt"
	"io"
	"math"
	"strings"
	"text/tabwriter"

	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

const secondsPerHour = 3600

var stopReasons = map[linkwavev1.StopReason]string{
	linkwavev1.StopReason_STOP_REASON_HORIZON:  "the horizon",
	linkwavev1.StopReason_STOP_REASON_EMPTY:    "the network is empty",
	linkwavev1.StopReason_STOP_REASON_GRIDLOCK: "gridlock",
	linkwavev1.StopReason_STOP_REASON_PAUSED:   "paused",
}

// printSummary describes a loading for people. totals and times may be empty.
func printSummary(w io.Writer, result *linkwavev1.Result) error {
	s, table := result.GetSummary(), tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	row := func(label, format string, args ...any) {
		fmt.Fprintf(table, "%s\t%s\n", label, fmt.Sprintf(format, args...))
	}

	row("Loaded to", "%s (%s)", clock(s.GetTimeS()), stopReasons[s.GetStopReason()])
	if s.GetInitialVeh() > 0 {
		row("At the start", "%s vehicles", amount(s.GetInitialVeh()))
	}
	row("Departed", "%s vehicles", amount(s.GetDepartedVeh()))
	row("Arrived", "%s vehicles", amount(s.GetArrivedVeh()))
	row("Still on the way", "%s on links, %s waiting at origins", amount(s.GetEnRouteVeh()), amount(s.GetWaitingVeh()))
	vehicles := s.GetInitialVeh() + s.GetDepartedVeh()
	row("Travel time", "%s", vehicleTime(s.GetTotalTravelTimeVehS(), vehicles))
	row("Delay", "%s", vehicleTime(s.GetTotalDelayVehS(), vehicles))
	if queued, at := worstQueues(result); queued >= 0.05 {
		row("Most in queues", "%s vehicles at %s", amount(queued), clock(at))
	}
	for _, class := range s.GetClasses() {
		row("Class "+printable(class.GetId()), "%s departed, %s arrived, travel time %s", amount(class.GetDepartedVeh()),
			amount(class.GetArrivedVeh()), vehicleTime(class.GetTotalTravelTimeVehS(), class.GetInitialVeh()+class.GetDepartedVeh()))
	}
	if s.GetGridlocked() {
		gridlock := s.GetGridlock()
		row("Gridlock", "at %s, trapping %s vehicles, on links %s",
			clock(gridlock.GetTimeS()), amount(gridlock.GetTrappedVeh()), shortList(gridlock.GetLinks()))
	}
	if s.GetEstimatedRouteTimes() > 0 {
		row("Estimated", "%s route times, of trips that end after %s", grouped(float64(s.GetEstimatedRouteTimes())), clock(s.GetTimeS()))
	}
	if s != nil && s.RelativeGap != nil {
		row("Relative gap", "%.3g", s.GetRelativeGap())
	}
	timing := s.GetTiming()
	row("Computed in", "%.3f s, of which loading %.3f s",
		timing.GetPrepareS()+timing.GetLoadS()+timing.GetRouteTimesS()+timing.GetShortestRoutesS()+timing.GetGradientS(), timing.GetLoadS())
	return table.Flush()
}

// worstQueues finds the report time with the most vehicles in link and origin queues.
func worstQueues(result *linkwavev1.Result) (vehicles, time float64) {
	for i, totals := range result.GetTotals() {
		if queued := totals.GetQueuedVeh() + totals.GetWaitingVeh(); queued > vehicles {
			vehicles, time = queued, result.GetTimesS()[i]
		}
	}
	return vehicles, time
}

func vehicleTime(seconds, vehicles float64) string {
	total := amount(seconds/secondsPerHour) + " vehicle hours"
	if vehicles <= 0 {
		return total
	}
	return fmt.Sprintf("%s, %s a vehicle", total, clock(seconds/vehicles))
}

// clock writes seconds as H:MM:SS.
func clock(seconds float64) string {
	whole := int64(math.Round(max(seconds, 0)))
	return fmt.Sprintf("%d:%02d:%02d", whole/secondsPerHour, whole/60%60, whole%60)
}

// amount writes a quantity that cannot be negative, with a decimal while it is small.
func amount(value float64) string {
	if value < 1000 {
		return strings.TrimSuffix(fmt.Sprintf("%.1f", max(value, 0)), ".0")
	}
	return grouped(value)
}

// grouped writes a whole number with commas between its thousands.
func grouped(value float64) string {
	digits := fmt.Sprintf("%.0f", value)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

func shortList(ids []string) string {
	const most = 8
	if len(ids) <= most {
		return printable(strings.Join(ids, ", "))
	}
	return fmt.Sprintf("%s and %d more", printable(strings.Join(ids[:most], ", ")), len(ids)-most)
}
