package counts

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/linkwave/linkwave/internal/files/table"
)

// TimeFormats are the values of Options.TimeFormat: what plain numbers count, or the
// order of day and month in dates.
var TimeFormats = []string{"seconds", "minutes", "hours", "hhmm", "days", "dmy", "mdy"}

const giveDateOrder = "give --time-format dmy or mdy"

const formsTaken = "write seconds, a time of day (07:50, 7:50 AM, 0750), or a date and time (2024-03-15 07:50, 3/15/2024 7:50, 15 Mar 2024 7:50)"

var withUnitPattern = regexp.MustCompile(`^\d[\d.,]* ?([a-z]+)$`)

// A stamp is a time as a row gives it. Its meaning may depend on the other rows.
type stamp struct {
	line       int
	text, date string // the date is from a column of its own
	value      float64
	unit       float64 // seconds, where the cell names a unit
	isNumber   bool
}

func readStamp(row table.Row, time, date table.Column) stamp {
	s := stamp{line: row.Line, text: row.Text(time), date: row.Text(date)}
	_, problem := table.ParseNumber(s.text, func() byte { return '.' })
	if s.isNumber = problem == "" && !compactPattern.MatchString(s.text); s.isNumber {
		s.value = row.Number(time)
	} else if parts := withUnitPattern.FindStringSubmatch(s.text); parts != nil && unitSeconds[parts[1]] != 0 {
		s.value, _, s.isNumber = row.Measure(time)
		s.unit = unitSeconds[parts[1]]
	}
	if math.Abs(s.value) > largest {
		row.Fail("times must be within %g of zero", largest)
	}
	return s
}

// A timeKind says where the seconds of some times are counted from.
type timeKind int

const (
	elapsed   timeKind = iota // time 0
	timeOfDay                 // a midnight, not always the same one
	dated                     // the midnight before the first
)

// seconds reads all of a file's times, which must be of one form.
func (f *file) seconds(stamps []stamp, column table.Column) ([]float64, timeKind, error) {
	if len(stamps) == 0 {
		return nil, elapsed, nil
	}
	moments := make([]moment, len(stamps))
	for i, s := range stamps {
		ok := s.isNumber
		if !ok {
			moments[i], ok = parseMoment(s.text)
		}
		if !ok {
			return nil, 0, f.errorf(s.line, "%.40q is not a time: %s", s.text, formsTaken)
		}
		if s.isNumber != stamps[0].isNumber || (s.unit == 0) != (stamps[0].unit == 0) && f.unit(column) == 0 ||
			(moments[i].date == "") != (moments[0].date == "") || moments[i].hasZone != moments[0].hasZone {
			return nil, 0, f.errorf(s.line, "the time %.40q is not written like that of the first row, %.40q", s.text, stamps[0].text)
		}
	}
	times, kind := make([]float64, len(stamps)), timeOfDay
	if stamps[0].isNumber {
		var err error
		if kind, err = f.readNumbers(times, stamps, column); err != nil {
			return nil, 0, err
		}
	} else {
		for i, m := range moments {
			times[i] = m.seconds
		}
	}
	if kind != timeOfDay || moments[0].date == "" && stamps[0].date == "" {
		return times, kind, nil
	}
	dates := make([]string, len(stamps))
	for i, s := range stamps {
		switch {
		case moments[i].date != "":
			dates[i] = moments[i].date
		case s.date == "": // sheets often give a date only where it changes
			dates[i] = dates[i-1]
		default:
			dates[i] = dateOf(s.date)
		}
	}
	days, err := f.days(dates, stamps)
	if err != nil {
		return nil, 0, err
	}
	for i := range times {
		times[i] += (days[i]-days[0])*day + moments[0].zone
	}
	return times, dated, nil
}

// dateOf drops the time that a workbook adds to a column of dates.
func dateOf(text string) string {
	if m, ok := parseMoment(text); ok {
		return m.date
	}
	return text
}

// days settles the order of day and month from all the dates together.
func (f *file) days(dates []string, stamps []stamp) ([]float64, error) {
	dmy, dmyFails := parseDates(dates, true)
	mdy, mdyFails := parseDates(dates, false)
	fault := func(i int, problem string) error {
		return f.errorf(stamps[i].line, "the date %.40q %s", dates[i], problem)
	}
	switch format := f.options.TimeFormat; {
	case format == "dmy" && dmy == nil:
		return nil, fault(dmyFails, "is not a day, month and year")
	case format == "mdy" && mdy == nil:
		return nil, fault(mdyFails, "is not a month, day and year")
	case dmy == nil && mdy == nil:
		return nil, fault(max(dmyFails, mdyFails), "is not a date, or has its day and month in another order than those above")
	case format == "dmy", mdy == nil:
		return dmy, nil
	case format == "mdy", dmy == nil:
		return mdy, nil
	}
	for i := range dates {
		if dmy[i]-dmy[0] == mdy[i]-mdy[0] {
			continue
		}
		switch {
		case consecutive(dmy) || !consecutive(mdy) && strings.Count(dates[i], ".") >= 2:
			f.note("dates such as %q were read with the day first; --time-format mdy puts the month first", dates[i])
			return dmy, nil
		case consecutive(mdy):
			f.note("dates such as %q were read with the month first, which leaves no days out; --time-format dmy puts the day first", dates[i])
			return mdy, nil
		}
		return nil, fault(i, "is ambiguous, as its day or its month may come first: "+giveDateOrder)
	}
	return dmy, nil
}

// parseDates returns nil and the index of the first fault, if there is one.
func parseDates(dates []string, dayFirst bool) (days []float64, fault int) {
	days = make([]float64, len(dates))
	for i, date := range dates {
		if i > 0 && date == dates[i-1] {
			days[i] = days[i-1]
			continue
		}
		day, ok := parseDate(date, dayFirst)
		if !ok {
			return nil, i
		}
		days[i] = day
	}
	return days, 0
}

func consecutive(days []float64) bool {
	return slices.Max(append(steps(days), 0)) <= 1
}

// steps returns the gaps between the distinct values, smallest first.
func steps(values []float64) []float64 {
	sorted := slices.Compact(slices.Sorted(slices.Values(values)))
	for i := 1; i < len(sorted); i++ {
		sorted[i-1] = sorted[i] - sorted[i-1]
	}
	gaps := sorted[:len(sorted)-1]
	slices.Sort(gaps)
	return gaps
}

// clockText writes seconds from a midnight as a time of day.
func clockText(seconds float64) string {
	whole := int(math.Mod(math.Mod(seconds, day)+day, day))
	return strings.TrimSuffix(fmt.Sprintf("%02d:%02d:%02d", whole/3600, whole/60%60, whole%60), ":00")
}

// Moments reads times of day, or dates with times, as seconds since the midnight before
// the first. The order of day and month is settled from all of them, and refused where
// it stays open. With an error comes the index of the text at fault.
func Moments(texts []string) (seconds []float64, fault int, err error) {
	stamps := make([]stamp, len(texts))
	for i, text := range texts {
		stamps[i] = stamp{line: i, text: text}
	}
	f := &file{Table: &table.Table{}}
	seconds, _, err = f.seconds(stamps, table.Absent)
	if problem, ok := errors.AsType[*table.Error](err); ok {
		return nil, problem.Line, errors.New(strings.Replace(problem.Problem, giveDateOrder, "write it as 2024-03-15", 1))
	}
	return seconds, 0, err
}
