package counts

import (
	"cmp"
	"regexp"
	"strings"

	"github.com/linkwave/linkwave/internal/files/table"
)

var (
	routeNames      = []string{"route", "route_id", "path", "path_id", "id"}
	travelTimeNames = withUnits("travel_time", "journey_time", "trip_time", "duration", "tt")

	durationPattern = regexp.MustCompile(`^(\d{1,4}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?$`)
)

// A RouteTime is the mean time of the trips that left in a period, or that of one
// trip if the period ends as it starts.
type RouteTime struct {
	Route        string
	StartS, EndS float64
	TravelTimeS  float64
	Line         int
}

// ReadRouteTimes reads a table of observed travel times, and returns notes for the user.
func ReadRouteTimes(name string, data []byte, options Options) (times []RouteTime, notes []string, err error) {
	f, err := open(name, data, options, routeNames, travelTimeNames)
	if err != nil {
		return nil, nil, err
	}
	route, travelTime, when := f.Column(routeNames...), f.Column(travelTimeNames...), f.findPeriods()
	var blank []int
	for row := range f.dataRows(route) {
		seconds, given := readDuration(row, travelTime, cmp.Or(f.unit(travelTime), 1))
		switch {
		case !given:
			blank = append(blank, row.Line)
		case seconds <= 0 || seconds > largest:
			row.Fail("the travel time must be above 0 and at most %g s, not %g s", largest, seconds)
		default:
			times = append(times, RouteTime{Route: row.ID(route), TravelTimeS: seconds, Line: row.Line})
			when.read(row)
		}
	}
	if err := f.Err(); err != nil {
		return nil, nil, err
	}
	if times == nil {
		return nil, nil, f.errorf(0, "the file has no travel times")
	}
	periods, err := f.periods(when, len(times))
	if err != nil {
		return nil, nil, err
	}
	for i, p := range periods {
		times[i].StartS, times[i].EndS = p.start, p.end
	}
	if f.unit(travelTime) == 0 {
		f.note("plain numbers under %.40q are read as seconds; name the column travel_time_min for minutes", f.Header[travelTime])
	}
	f.noteBlank(blank, "travel time")
	f.noteUnread()
	return times, f.notes, nil
}

// readDuration reads 270, "4.5 min" or 0:04:30.
func readDuration(row table.Row, c table.Column, unit float64) (seconds float64, given bool) {
	if parts := durationPattern.FindStringSubmatch(row.Text(c)); parts != nil {
		if parts[3] == "" {
			row.Fail("the travel time %s is ambiguous, as it may be hours and minutes or minutes and seconds: write it as 0:04:30 or in seconds", parts[0])
		}
		return number(parts[1])*hour + number(parts[2])*minute + number(parts[3]), true
	}
	value, named, given := row.Measure(c)
	if named != "" {
		if unit = unitSeconds[strings.ToLower(strings.TrimSuffix(named, "."))]; unit == 0 {
			row.Fail("the travel time's unit must be s, min or h, not %.20q", named)
		}
	}
	return value * unit, given
}
