package counts

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/linkwave/linkwave/internal/files/table"
)

var unitSeconds = map[string]float64{
	"s": 1, "sec": 1, "secs": 1, "second": 1, "seconds": 1,
	"min": minute, "mins": minute, "minute": minute, "minutes": minute,
	"h": hour, "hr": hour, "hrs": hour, "hour": hour, "hours": hour,
}

// namedUnit returns the seconds in the unit that ends a column's name, or 0.
func namedUnit(heading string) float64 {
	words := strings.FieldsFunc(strings.ToLower(heading), func(r rune) bool { return !unicode.IsLetter(r) })
	if len(words) == 0 {
		return 0
	}
	return unitSeconds[words[len(words)-1]]
}

// readNumbers fills in times that are written as plain numbers.
func (f *file) readNumbers(times []float64, stamps []stamp, column table.Column) (timeKind, error) {
	format, unit := f.options.TimeFormat, f.unit(column)
	if slices.ContainsFunc(stamps, func(s stamp) bool { return s.unit != 0 }) {
		format = ""
		unit = max(unit, 1)
	}
	for i, s := range stamps {
		times[i] = s.value
	}
	switch {
	case unitSeconds[format] != 0:
		unit = unitSeconds[format]
	case format == "hhmm", format == "days":
	case unit == 0:
		format = f.guessFormat(times, stamps)
	case unit == 1 && (padded(stamps) && allHHMM(stamps) || looksLikeDays(times, stamps)):
		f.note("times such as %s were read as seconds, as the column %.40q says; if they are not, give --time-format hhmm or days", stamps[0].text, f.Header[column])
	}
	switch format {
	case "hhmm":
		for i, s := range stamps {
			var ok bool
			if times[i], ok = parseHHMM(s.text); !ok {
				return 0, f.errorf(s.line, "%.40q is not a time of day such as 0750", s.text)
			}
		}
		return timeOfDay, nil
	case "days":
		return daysToSeconds(times, stamps), nil
	}
	for i, s := range stamps {
		times[i] *= cmp.Or(s.unit, unit, 1)
	}
	return elapsed, nil
}

// guessFormat takes numbers for seconds unless they plainly are something else, and
// tells the user wherever there is a doubt.
func (f *file) guessFormat(values []float64, stamps []stamp) string {
	example := stamps[len(stamps)-1].text
	if looksLikeDays(values, stamps) {
		f.note("times such as %s were read as a spreadsheet's day numbers; if they are seconds, give --time-format seconds", example)
		return "days"
	}
	if !allHHMM(stamps) {
		return "seconds"
	}
	clock := make([]float64, len(stamps))
	for i, s := range stamps {
		if clock[i], _ = parseHHMM(s.text); clock[i] < clock[0]-day/2 {
			clock[i] += day
		}
	}
	switch {
	case padded(stamps), values[0] >= 100 && (stamps[0].date != "" || even(clock) && !even(values)):
		f.note("times such as %s were read as hours and minutes; if they are seconds, give --time-format seconds", example)
		return "hhmm"
	case values[0] >= 100:
		f.note("times such as %s are ambiguous, and were read as seconds; if they are hours and minutes, give --time-format hhmm", example)
	}
	return "seconds"
}

func even(values []float64) bool {
	gaps := steps(values)
	return len(gaps) == 0 || gaps[0] == gaps[len(gaps)-1]
}

// parseHHMM reads 0750, 750 and 07.50.
func parseHHMM(text string) (seconds float64, ok bool) {
	if len(text) == 5 && text[2] == '.' {
		text = text[:2] + text[3:]
	}
	if len(text) > 4 || strings.Trim(text, "0123456789") != "" {
		return 0, false
	}
	hours, minutes := int(number(text))/100, int(number(text))%100
	return float64(hours)*hour + float64(minutes)*minute, minutes < 60 && hours*100+minutes <= 2400
}

func allHHMM(stamps []stamp) bool {
	return !slices.ContainsFunc(stamps, func(s stamp) bool {
		_, ok := parseHHMM(s.text)
		return !ok
	})
}

func padded(stamps []stamp) bool {
	return slices.ContainsFunc(stamps, func(s stamp) bool { return len(s.text) >= 4 && s.text[0] == '0' })
}

// looksLikeDays is true of days since 1900, or parts of one day, whose readings would
// be under a twentieth of a second apart if they were seconds.
func looksLikeDays(values []float64, stamps []stamp) bool {
	const year1970, year2100 = 25569, 73051
	first, last, gaps := slices.Min(values), slices.Max(values), steps(values)
	return len(gaps) > 0 && gaps[len(gaps)/2] < 0.05 &&
		(first >= year1970 && last < year2100 || first >= 0 && last <= 1 && decimals(stamps) >= 4)
}

func decimals(stamps []stamp) (most int) {
	for _, s := range stamps {
		if mark := strings.LastIndexAny(s.text, ".,"); mark >= 0 {
			most = max(most, len(s.text)-mark-1)
		}
	}
	return most
}

// daysToSeconds undoes the rounding of day numbers: to whole minutes if the written
// digits allow them all, and to whole seconds otherwise.
func daysToSeconds(times []float64, stamps []stamp) timeKind {
	kind, midnight := dated, math.Floor(times[0])
	if slices.Max(times) <= 1 {
		kind, midnight = timeOfDay, 0
	}
	precision, tick := day*math.Pow10(-decimals(stamps)), minute
	for i := range times {
		times[i] = (times[i] - midnight) * day
		if math.Abs(math.Remainder(times[i], minute)) > precision {
			tick = 1
		}
	}
	for i := range times {
		times[i] = math.Round(times[i]/tick) * tick
	}
	return kind
}
