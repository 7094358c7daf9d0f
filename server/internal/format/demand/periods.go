package demand

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/linkwave/linkwave/server/internal/format/draft"
)

var (
	rangePattern = regexp.MustCompile(`(?i)^(?:[01]{7,9}_)?[\[(]?(\d[\d:.]*(?: ?[ap]m)?) ?(?:-|–|_|to|~|, ) ?(\d[\d:.]*(?: ?[ap]m)?)[\])]?$`)
	// DTALite writes seconds after four digits: 0730:15.
	longClock = regexp.MustCompile(`^(\d\d)(\d\d:\d\d)`)
)

// ParseRange reads a span of the day such as 0700_0900 or 7:00-9:00. It may pass midnight.
func ParseRange(text string) (span draft.Span, ok bool) {
	match := rangePattern.FindStringSubmatch(strings.TrimSpace(text))
	if match == nil {
		return span, false
	}
	var startOK, endOK bool
	span.Start, startOK = parseClock(match[1])
	span.End, endOK = parseClock(match[2])
	if span.End <= span.Start {
		span.End += draft.Day
	}
	return span, startOK && endOK && span.End > span.Start
}

// parseClock also takes whole hours, and hours past 24.
func parseClock(text string) (float64, bool) {
	if value, err := strconv.ParseFloat(text, 64); err == nil && len(text) <= 2 {
		return value * draft.Hour, true
	} else if err == nil && isHHMM(value) {
		return fromHHMM(value), true
	}
	return draft.ParseTimeOfDay(longClock.ReplaceAllString(text, "$1:$2"))
}

// usualPeriods are the hours that many regional models give these names.
var usualPeriods = map[string]draft.Span{
	"ea": hours(3, 6), "am": hours(6, 9), "ampeak": hours(6, 9), "morning": hours(6, 9), "md": hours(9, 15), "midday": hours(9, 15),
	"ip": hours(9, 15), "pm": hours(15, 19), "pmpeak": hours(15, 19), "ev": hours(19, 24), "evening": hours(19, 24),
	"nt": hours(19, 30), "night": hours(19, 30),
}

func hours(start, end float64) draft.Span {
	return draft.Span{Start: start * draft.Hour, End: end * draft.Hour}
}
