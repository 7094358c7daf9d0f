package demand

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/linkwave/linkwave/internal/files/counts"
	"github.com/linkwave/linkwave/internal/files/table"
	"github.com/linkwave/linkwave/server/internal/format/draft"
)

var days = draft.Hours.Times(24)

func isHHMM(value float64) bool {
	return value == math.Floor(value) && value >= 0 && value < 4800 && math.Mod(value, 100) < 60
}

// isSliceLength is true of a unit such as 15min, which numbers slices.
func isSliceLength(u draft.Unit) bool { return u.SI > 60 && u != draft.Hours && u != days }

func fromHHMM(value float64) float64 {
	return math.Floor(value/100)*draft.Hour + math.Mod(value, 100)*60
}

// seconds reads times as seconds since midnight. For numbered slices it also returns
// their length. It returns nil if the texts turn out to be no times of departure.
func (t *timetable) seconds(texts []string, from []stamp, hasEnds bool) (seconds []float64, length float64, err error) {
	seconds = make([]float64, len(texts))
	padded := false
	for i, text := range texts {
		value, problem := table.ParseNumber(text, func() byte {
			return cmp.Or(t.draft.Options.Decimal, text[strings.LastIndexAny(text, ".,")])
		})
		switch {
		case problem != "":
			seconds, err = t.moments(texts, from)
			return seconds, 0, err
		case value < 0 || value > draft.Largest:
			return nil, 0, t.at[from[i]].Errorf("the time %.40q must be from 0 to %g", text, draft.Largest)
		}
		seconds[i], padded = value, padded || len(text) == 4 && text[0] == '0' && text[1] != '.' && text[1] != ','
	}
	values := slices.Compact(slices.Sorted(slices.Values(seconds)))
	isWhole := !slices.ContainsFunc(values, func(v float64) bool { return v != math.Floor(v) })
	d, option := t.draft, t.draft.Options.Departure
	switch {
	case t.isSlice && !hasEnds && isWhole && !padded && t.unit.SI == 0 && values[0] <= 1 && (option.SI == 0 || isSliceLength(option)) &&
		(len(values) == 1 || step(values) == 1 || values[len(values)-1] <= 24):
		return t.numberedSlices(seconds, values, from)
	case option.SI == 0 && table.Key(t.name) == "time" && !isWhole && !t.repeatsPairs():
		d.NoteUnread(t.file.File.Name, "columns", []string{t.name}, nil) // they are travel times
		for _, s := range from {
			t.departs[s] = t.file.Departs
		}
		return nil, 0, nil
	}
	unit := d.Settle(draft.Departures, draft.Dispute{
		Option: option, File: draft.Stated(t.unit, "the name "+t.name), Evidence: t.guessUnit(values, padded),
	})
	for i, value := range seconds {
		switch exact := value * unit.SI; {
		// A spreadsheet shows days with five decimals or so, which is to the second.
		case unit == days && math.Abs(math.Remainder(exact, 60)) < 1:
			seconds[i] = 60 * math.Round(exact/60)
		case unit != draft.HHMM:
			seconds[i] = math.Round(exact*1e3) / 1e3
		case isHHMM(value):
			seconds[i] = fromHHMM(value)
		default:
			return nil, 0, t.at[from[i]].Errorf("%.40q is not a time such as 0730; --departure-unit names another unit", texts[i])
		}
	}
	if isSliceLength(option) && !hasEnds {
		length = option.SI
	}
	t.anchor(seconds, unit)
	return seconds, length, nil
}

// anchor counts times from time 0 if they all lie before it, and so are no times of
// day. Those that count from 1970 are brought to their first day.
func (t *timetable) anchor(seconds []float64, unit draft.Unit) {
	shift := 0.0
	start := t.draft.GivenStart()
	if own := t.file.Departs; own != nil {
		start = own[0].Start
	}
	switch first := slices.Min(seconds); {
	case first > draft.LongestPeriod:
		shift = -draft.Day * math.Floor(first/draft.Day)
	case unit != draft.HHMM && first < draft.Hour && slices.Max(seconds) <= start:
		shift = start
		t.draft.Note(draft.Assumed, "relative_times", "%s: its times were counted from the start of the period, not from midnight", t.file.File.Name)
	}
	for i := range seconds {
		seconds[i] += shift
	}
}

func (t *timetable) numberedSlices(numbers, values []float64, from []stamp) (seconds []float64, length float64, err error) {
	d, name := t.draft, t.file.File.Name
	if len(values) == 1 && d.Options.Departure.SI == 0 {
		t.departs[from[0]] = t.file.Departs
		d.Note(draft.Assumed, "departure_times", "%s: all rows are for one %s, whose hours no file gives", name, t.name)
		return nil, 0, nil
	}
	start, length := t.slices(int(values[len(values)-1]-values[0]) + 1)
	if d.Options.Departure.SI == 0 {
		d.Note(draft.Warning, "departure_times", "%s: %s numbers slices whose length no file gives, so %g min is a guess; set it with --departure-unit",
			name, t.name, length/60)
	}
	for _, number := range numbers {
		seconds = append(seconds, start+(number-values[0])*length)
	}
	return seconds, length, nil
}

func (t *timetable) repeatsPairs() bool {
	seen := map[[2]string]bool{}
	for _, r := range t.file.rows {
		seen[[2]string{r.origin, r.destination}] = true
	}
	return len(seen) < len(t.file.rows)
}

// guessUnit goes by the distinct values, in rising order. Slices start at round times,
// so the reading with the coarsest steps is the likeliest.
func (t *timetable) guessUnit(values []float64, padded bool) draft.Claim {
	first, last := values[0], values[len(values)-1]
	all := func(test func(float64) bool) bool {
		return !slices.ContainsFunc(values, func(v float64) bool { return !test(v) })
	}
	multiples := func(of float64) bool { return all(func(v float64) bool { return math.Mod(v, of) == 0 }) }
	clock := all(isHHMM) && last <= 2400
	name := t.file.File.Name
	switch {
	case clock && padded:
		return draft.Shown(draft.HHMM, "the times of %s have four digits", name)
	case t.unit.SI > 0:
		return draft.Guessed(t.unit, "the column's name says so")
	case !multiples(1) && (first > 30000 && last < 80000 && last-first <= 7 || first >= 0.125 && last < 1):
		return draft.Guessed(days, "the times of %s look like a spreadsheet's days", name)
	case last > 2880 && last <= 2*draft.Day:
		return draft.Shown(draft.Seconds, "the times of %s reach %g, more than two days have minutes", name, last)
	case last > 2880, first == 0 && last > 0 && multiples(300):
		return draft.Guessed(draft.Seconds, "the times of %s reach %g", name, last)
	case last <= 24 && (first >= 3 || !t.instants && !multiples(5)):
		return draft.Guessed(draft.Hours, "the times of %s end by 24", name)
	case clock && first >= 400 && (!multiples(15) && all(func(v float64) bool { return math.Mod(math.Mod(v, 100), 15) == 0 }) ||
		last > 1440 || len(values) > 20 && last-first > 100):
		return draft.Guessed(draft.HHMM, "the last two digits of the times of %s are all minutes of an hour", name)
	case last > 1800:
		return draft.Guessed(draft.Seconds, "the times of %s reach %g", name, last)
	}
	return draft.Guessed(draft.Minutes, "DTALite counts minutes, and the times of %s reach %g", name, last)
}

// moments reads clock times, or dates with times.
func (t *timetable) moments(texts []string, from []stamp) ([]float64, error) {
	texts = slices.Clone(texts)
	for i, text := range texts {
		texts[i] = longClock.ReplaceAllString(text, "$1:$2")
	}
	seconds, fault, err := counts.Moments(texts)
	if err != nil {
		return nil, t.at[from[fault]].Errorf("%s: %v", t.name, err)
	}
	return seconds, nil
}
