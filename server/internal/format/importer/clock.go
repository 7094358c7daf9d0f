package importer

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// In the order of GMNS's time_day.
var dayNames = []string{"sunday", "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "holiday"}

const (
	monday  = 1
	holiday = 7
)

// A clock is the day and time of day at time 0.
type clock struct {
	day  int
	time float64
}

func (c clock) String() string {
	return fmt.Sprintf("%02d:%02d on a %s", int(c.time/hour), int(c.time/60)%60, dayNames[c.day])
}

// A window is a time of day on some days. It may run past midnight.
type window struct {
	days       [8]bool
	start, end float64
}

// A span is the time [start, end).
type span struct{ start, end float64 }

// spans returns the parts of [0, until) that lie in the window.
func (w window) spans(c clock, until float64) []span {
	end := w.end
	if end <= w.start {
		end += day
	}
	var found []span
	for d := -1; float64(d)*day < c.time+until; d++ {
		weekday := (c.day + d + 7) % 7
		if c.day == holiday {
			weekday = holiday
		}
		midnight := float64(d)*day - c.time
		if s := (span{math.Max(midnight+w.start, 0), math.Min(midnight+end, until)}); w.days[weekday] && s.start < s.end {
			found = append(found, s)
		}
	}
	return found
}

// parseDay returns a day's index, or -1.
func parseDay(text string) int {
	text = strings.ToLower(text)
	return slices.IndexFunc(dayNames, func(name string) bool { return len(text) >= 3 && strings.HasPrefix(name, text) })
}

var timeOfDay = regexp.MustCompile(`(?i)^(\d{1,2}):?([0-5]\d)(?::([0-5]\d))?\s*([ap]m)?$`)

// parseTimeOfDay reads 0730, 7:30, 07:30:00 or 7:30 AM, as seconds.
func parseTimeOfDay(text string) (float64, bool) {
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
	return time, time <= day
}

// parseTimeDay reads XXXXXXXX_HHMM_HHMM. It says if the days were not eight digits.
func parseTimeDay(text string) (w window, irregular, ok bool) {
	parts := strings.SplitN(text, "_", 4)
	if len(parts) != 3 || len(parts[0]) < 7 || len(parts[0]) > 9 || strings.Trim(parts[0], "01") != "" {
		return w, false, false
	}
	for i := range min(len(w.days), len(parts[0])) {
		w.days[i] = parts[0][i] == '1'
	}
	var startOK, endOK bool
	w.start, startOK = parseTimeOfDay(parts[1])
	w.end, endOK = parseTimeOfDay(parts[2])
	return w, len(parts[0]) != len(w.days), startOK && endOK
}
