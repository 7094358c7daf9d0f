package draft

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// DayNames are in the order of GMNS's time_day.
var DayNames = []string{"sunday", "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "holiday"}

// Indices of DayNames.
const (
	Monday  = 1
	holiday = 7
)

// A Clock is the day and time of day at time 0.
type Clock struct {
	Day  int
	Time float64
}

func (c Clock) String() string {
	return fmt.Sprintf("%02d:%02d on a %s", int(c.Time/Hour), int(c.Time/60)%60, DayNames[c.Day])
}

// A Window is a time of day on some days. It may run past midnight.
type Window struct {
	Days       [8]bool
	Start, End float64
}

// A Span is the time [start, end).
type Span struct{ Start, End float64 }

// Spans returns the parts of [0, until) that lie in the window.
func (w Window) Spans(c Clock, until float64) []Span {
	end := w.End
	if end <= w.Start {
		end += Day
	}
	var found []Span
	for d := -1; float64(d)*Day < c.Time+until; d++ {
		weekday := (c.Day + d + 7) % 7
		if c.Day == holiday {
			weekday = holiday
		}
		midnight := float64(d)*Day - c.Time
		if s := (Span{math.Max(midnight+w.Start, 0), math.Min(midnight+end, until)}); w.Days[weekday] && s.Start < s.End {
			found = append(found, s)
		}
	}
	return found
}

// ParseDay returns a day's index, or -1.
func ParseDay(text string) int {
	text = strings.ToLower(text)
	return slices.IndexFunc(DayNames, func(name string) bool { return len(text) >= 3 && strings.HasPrefix(name, text) })
}

var timeOfDay = regexp.MustCompile(`(?i)^(\d{1,2}):?([0-5]\d)(?::([0-5]\d))?\s*([ap]m)?$`)

// ParseTimeOfDay reads 0730, 7:30, 07:30:00 or 7:30 AM, as seconds.
func ParseTimeOfDay(text string) (float64, bool) {
	match := timeOfDay.FindStringSubmatch(text)
	if match == nil {
		return 0, false
	}
	var parts [3]int
	for i := range parts {
		parts[i], _ = strconv.Atoi(match[i+1]) // absent seconds are 0
	}
	if match[4] != "" {
		parts[0] %= 12
		if strings.EqualFold(match[4], "pm") {
			parts[0] += 12
		}
	}
	time := float64(3600*parts[0] + 60*parts[1] + parts[2])
	return time, time <= Day
}

// ParseTimeDay reads XXXXXXXX_HHMM_HHMM. It says if the days were not eight digits.
func ParseTimeDay(text string) (w Window, irregular, ok bool) {
	parts := strings.SplitN(text, "_", 4)
	if len(parts) != 3 || len(parts[0]) < 7 || len(parts[0]) > 9 || strings.Trim(parts[0], "01") != "" {
		return w, false, false
	}
	for i := range min(len(w.Days), len(parts[0])) {
		w.Days[i] = parts[0][i] == '1'
	}
	var startOK, endOK bool
	w.Start, startOK = ParseTimeOfDay(parts[1])
	w.End, endOK = ParseTimeOfDay(parts[2])
	return w, len(parts[0]) != len(w.Days), startOK && endOK
}

// GivenStart returns the time of day at time 0 that the options or the files state, or NaN.
func (d *Draft) GivenStart() float64 {
	if time, ok := ParseTimeOfDay(d.Options.StartTime); ok {
		return time
	}
	return d.StatedStart
}

// SetClock settles time 0 and the period, once all trips have been added. It takes the
// options, then the departure times, then the stated start, and then a Monday at
// 07:00. If none of the windows applies then, what was left open moves to the first.
func (d *Draft) SetClock(windows []Window) {
	if d.clockSet {
		return
	}
	d.clockSet = true
	given := d.GivenStart()
	if d.ledger.timed {
		given = d.coverDepartures()
	}
	d.Start = Clock{Monday, Or(given, 7*Hour)}
	if d.Options.Day != "" {
		d.Start.Day = ParseDay(d.Options.Day)
	}
	if len(windows) > 0 && !slices.ContainsFunc(windows, func(w Window) bool { return w.Spans(d.Start, d.Options.Period) != nil }) {
		d.Start.Time = Or(given, windows[0].Start)
		if d.Options.Day == "" && !windows[0].Days[Monday] {
			d.Start.Day = max(0, slices.Index(windows[0].Days[:], true))
		}
	}
	if len(windows) > 0 || Known(given) {
		d.Note(Assumed, "clock", "time 0 is %s; --start-time and --day set it", d.Start)
	}
}
