package demand

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/linkwave/linkwave/internal/files/table"
	"github.com/linkwave/linkwave/server/internal/format/draft"
)

// Names of the columns of times, as table.Key leaves them. A unit may follow.
var (
	departureNames = strings.Fields("departuretime departure departtime depart deptime departureat tdep")
	startNames     = strings.Fields("starttime start begin begintime startt tstart timestart fromtime timefrom startingtime " +
		"departurestart intervalstart periodstart slicestart binstart t0")
	endNames = strings.Fields("endtime end endt tend timeend totime timeto endingtime stoptime finish " +
		"departureend intervalend periodend sliceend binend t1")
	momentNames = strings.Fields("timeofday tod timestamp datetime")
	sliceNames  = strings.Fields("timeperiod demandperiod timeday period timeslice slice timeinterval interval timebin bin timeslot slot timewindow timestep")
)

// timeColumns are those that say when a row's trips depart.
type timeColumns struct {
	start, end  table.Column
	name        string     // of the start
	unit        draft.Unit // that the name holds
	isDeparture bool       // the name says that it is one departure
	isSlice     bool       // the name says that it stands for a span
	instants    bool       // rows without an end depart at one instant
}

// A stamp is a row's times as written.
type stamp struct{ start, end string }

// timeColumn finds a column by its name, and the unit that follows the name.
func timeColumn(t *table.Table, names []string) (table.Column, draft.Unit) {
	for _, name := range names {
		for c, heading := range t.Header {
			rest, found := strings.CutPrefix(table.Key(heading), name)
			unit, isUnit := draft.Times.Parse(strings.TrimPrefix(rest, "in"))
			switch {
			case found && rest == "hhmm":
				return table.Column(c), draft.HHMM
			// A plural is no unit: periods.
			case found && isUnit && len(draft.Words(heading)) > 1:
				return table.Column(c), unit
			case found && (rest == "" || rest == "id" || rest == "no" || rest == "index"), len(heading) == 10 && len(table.Key(heading)) > 7 && strings.HasPrefix(name, table.Key(heading)):
				return table.Column(c), draft.Unit{}
			}
		}
	}
	return table.Absent, draft.Unit{}
}

func findTimes(t *table.Table, routes bool) (c timeColumns) {
	c.end = table.Absent
	try := func(names ...string) bool {
		c.start, c.unit = timeColumn(t, names)
		return c.start != table.Absent
	}
	switch {
	case try(departureNames...):
		c.isDeparture = true
	case try(startNames...):
		c.end, _ = timeColumn(t, endNames)
	case try(momentNames...):
	case try(sliceNames...):
		c.isSlice = true
	case try("hour", "hr", "hourofday"):
		c.unit, c.isSlice = draft.Hours, true
	case try("minute"):
		c.unit = draft.Minutes
	case !routes && try("time", "t"): // a route's time is how long it takes
	default:
		return c
	}
	c.name = fmt.Sprintf("%.60s", t.Header[c.start])
	return c
}

// A timetable works out the departures of each distinct stamp of a file.
type timetable struct {
	*Demand
	timeColumns
	file    *file
	at      map[stamp]draft.Where // the first row of each
	departs map[stamp]draft.Departs
}

// setDepartures gives each row the departures of its stamp.
func (x *Demand) setDepartures(f *file, columns timeColumns, stamps []stamp) error {
	columns.name = cmp.Or(columns.name, "the header")
	t := &timetable{x, columns, f, map[stamp]draft.Where{}, map[stamp]draft.Departs{{}: f.Departs}}
	var labels, times []stamp
	for i, s := range stamps {
		if _, seen := t.at[s]; seen || s == (stamp{}) {
			continue
		}
		t.at[s] = f.at(&f.rows[i])
		key := table.Key(s.start)
		period, isPeriod := x.Periods[key]
		switch {
		case s.start == "":
			return t.at[s].Errorf("the row has an end, but %s is blank", t.name)
		case isPeriod && (t.isSlice || !draft.StartsWithDigit(s.start)) && s.end == "":
			t.departs[s] = period
			if key == f.Period {
				t.departs[s] = f.Departs
			}
		case s.end == "" && !t.isDeparture && unicode.IsLetter([]rune(s.start)[0]) && !strings.Contains(s.start, ":"):
			labels = append(labels, s)
		default:
			times = append(times, s)
		}
	}
	t.readLabels(labels)
	if err := t.readTimes(times); err != nil {
		return err
	}
	for i := range f.rows {
		f.rows[i].departs = f.Departs
		if stamps != nil {
			f.rows[i].departs = t.departs[stamps[i]]
		}
	}
	return nil
}

// readLabels times the periods that no file defines.
func (t *timetable) readLabels(labels []stamp) {
	d, name := t.draft, t.file.File.Name
	var texts []string
	usual := true
	for _, s := range labels {
		_, isUsual := usualPeriods[table.Key(s.start)]
		texts, usual = append(texts, fmt.Sprintf("%.20s", s.start)), usual && isUsual
	}
	switch {
	case len(labels) == 0:
	case len(t.at) == 1:
		t.departs[labels[0]] = t.file.Departs
		d.Note(draft.Assumed, "departure_times", "%s: all rows are for %s, whose hours no file gives", name, texts[0])
	case usual:
		for i, s := range labels {
			span := usualPeriods[table.Key(s.start)]
			t.departs[s] = draft.During(span.Start, span.End)
			texts[i] += fmt.Sprintf(" %g:00 to %g:00", span.Start/draft.Hour, math.Mod(span.End/draft.Hour, 24))
		}
		d.Note(draft.Warning, "departure_times", "%s: no file gives the hours of its periods, so they are a guess: %s; "+
			"write them as 0700_0900, or define them in settings.yml", name, draft.List(texts, 8))
	default:
		start, length := t.slices(len(labels))
		for i, s := range labels {
			t.departs[s] = draft.During(start+float64(i)*length, start+float64(i+1)*length)
		}
		d.Note(draft.Warning, "departure_times", "%s: no file gives the hours of %s, so they follow each other in that order, %g min each; "+
			"--departure-unit sets the length", name, draft.List(texts, 8), length/60)
	}
}

// slices returns the start and the length of some slices whose times nothing gives.
func (t *timetable) slices(count int) (start, length float64) {
	d := t.draft
	start, period := draft.Or(d.GivenStart(), 7*draft.Hour), d.Options.PeriodS
	if own := t.file.Departs; own != nil {
		start, period = own[0].Start, own[len(own)-1].End-own[0].Start
	} else if draft.Known(d.StatedStart) {
		period = d.Options.Period
	}
	switch {
	case d.Options.Departure.SI > 0 && d.Options.Departure != draft.HHMM:
		return start, d.Options.Departure.SI
	case period > 0:
		return start, period / float64(count)
	case strings.Contains(strings.ToLower(t.name), "period") && count <= 24:
		return start, draft.Hour
	}
	return start, 900
}

// readTimes reads the stamps that are clock times, dates, numbers, or ranges of those.
func (t *timetable) readTimes(stamps []stamp) error {
	if len(stamps) == 0 {
		return nil
	}
	var texts []string
	var from []stamp // by text
	ends := make([]bool, len(stamps))
	for i, s := range stamps {
		parts := []string{s.start}
		if match := rangePattern.FindStringSubmatch(s.start); s.end != "" {
			parts = append(parts, s.end)
		} else if match != nil {
			parts = match[1:]
		}
		ends[i] = len(parts) == 2
		for _, part := range parts {
			texts, from = append(texts, part), append(from, s)
		}
	}
	seconds, length, err := t.seconds(texts, from, slices.Contains(ends, true))
	if err != nil || seconds == nil {
		return err
	}
	spans := make([]draft.Span, len(stamps))
	for i, s := range stamps {
		spans[i] = draft.Span{Start: seconds[0], End: seconds[0]}
		seconds = seconds[1:]
		if !ends[i] {
			continue
		}
		spans[i].End, seconds = seconds[0], seconds[1:]
		if spans[i].End < spans[i].Start {
			spans[i].End += draft.Day
			if spans[i].Start < 12*draft.Hour || spans[i].End < spans[i].Start {
				return t.at[s].Errorf("the departures end before they start")
			}
		}
	}
	if !slices.ContainsFunc(texts, hasDate) {
		t.passMidnight(spans)
	}
	var starts []float64
	for i, span := range spans {
		if !ends[i] {
			starts = append(starts, span.Start)
		}
	}
	if starts != nil && !t.instants && length == 0 {
		length = t.sliceLength(starts)
	}
	for i, s := range stamps {
		if !ends[i] && !t.instants {
			spans[i].End += length
		}
		t.departs[s] = draft.During(spans[i].Start, spans[i].End)
	}
	return nil
}

func hasDate(text string) bool { return len(text) > len("11:59:59 PM") }

// passMidnight moves the morning's rows to the next day, if the file starts in the evening
// and its times then lie together around midnight.
func (t *timetable) passMidnight(spans []draft.Span) {
	const noon = draft.Day / 2
	morning, evening := draft.Span{Start: noon}, draft.Span{Start: draft.Day}
	for _, span := range spans {
		part := &evening
		if span.Start < noon {
			part = &morning
		}
		part.Start, part.End = min(part.Start, span.Start), max(part.End, span.End)
	}
	pause := morning.Start + draft.Day - evening.End
	if spans[0].Start < noon || pause > 6*draft.Hour || morning.Start == noon ||
		evening.Start-morning.End <= noon || t.draft.GivenStart() < noon {
		return
	}
	for i, span := range spans {
		if span.Start < noon {
			spans[i] = draft.Span{Start: span.Start + draft.Day, End: span.End + draft.Day}
		}
	}
	t.draft.Note(draft.Assumed, "past_midnight", "%s: its times run through midnight, so those of the morning were put on the next day; "+
		"--start-time 00:00 keeps them on one", t.file.File.Name)
}

// sliceLength is how long the rows last that give only a start: the step between the
// starts, or 0 if those are too irregular to be slices.
func (t *timetable) sliceLength(starts []float64) float64 {
	starts = slices.Compact(slices.Sorted(slices.Values(starts)))
	length := step(starts)
	switch {
	case t.isSlice && t.unit == draft.Hours:
		length = draft.GCD(length, draft.Hour)
	case len(starts) == 1:
		length = t.draft.Options.Period
	case length < 60:
		return 0
	case length > draft.Hour && (len(starts) == 2 || starts[len(starts)-1]-starts[0] > length*float64(len(starts)-1)):
		length = draft.GCD(length, draft.Hour)
	}
	t.draft.Note(draft.Assumed, "slice_length", "%s: %s gives no ends, so each row's trips depart over the %g min from its time",
		t.file.File.Name, t.name, length/60)
	return length
}

// step returns the longest time of which the gaps between some times are multiples.
func step(times []float64) (divisor float64) {
	for _, time := range times {
		divisor = draft.GCD(divisor, time-times[0])
	}
	return divisor
}
