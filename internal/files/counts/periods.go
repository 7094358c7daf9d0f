package counts

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"

	"github.com/linkwave/linkwave/internal/files/table"
)

var (
	startNames = append(withUnits("start", "begin", "start_time", "begin_time", "interval_begin", "interval_start", "period_start",
		"departure", "departure_time", "depart"), "from_s", "from_time", "time_from")
	endOfPeriodNames = append(withUnits("end", "end_time", "interval_end", "period_end", "stop"), "to_s", "to_time", "time_to", "until")

	rangePattern = regexp.MustCompile(`(?i)^(\d[\d:]*(?: ?[ap]m)?) ?(?:-|–|_|to) ?(\d[\d:]*(?: ?[ap]m)?)$`)
)

func withUnits(stems ...string) (names []string) {
	for _, stem := range stems {
		names = append(names, stem+"_s", stem, stem+"_sec", stem+"_min", stem+"_h")
	}
	return names
}

// A period is when a row's observation was made, in seconds from time 0.
type period struct{ start, end float64 }

// periodColumns gathers the start and end of each row.
type periodColumns struct {
	start, end, date table.Column
	starts, ends     []stamp // there are no ends in a file that gives only starts
}

func (f *file) findPeriods() *periodColumns {
	p := &periodColumns{
		start: f.Column(slices.Concat(startNames, []string{"from", "period", "time_period", "interval"}, timeNames)...),
		end:   f.Column(append(slices.Clone(endOfPeriodNames), "to")...),
	}
	// Alone, these words may name something else, such as a node or an interval's number.
	if p.end == table.Absent && p.start != table.Absent && p.start == f.Column("from", "period", "time_period", "interval") {
		for row := range f.Rows() {
			if !rangePattern.MatchString(row.Peek(p.start)) {
				p.start = f.Column(timeNames...)
			}
			break
		}
	}
	if to := f.Column("to"); to != table.Absent && p.end == to && p.start != f.Column("from") {
		p.end = table.Absent
	}
	p.date = f.dateColumn(p.start)
	return p
}

func (p *periodColumns) read(row table.Row) {
	if p.start == table.Absent {
		return
	}
	start := readStamp(row, p.start, p.date)
	if p.end != table.Absent {
		p.ends = append(p.ends, readStamp(row, p.end, p.date))
	} else if parts := rangePattern.FindStringSubmatch(start.text); parts != nil {
		p.ends = append(p.ends, start.with(parts[2]))
		start = start.with(parts[1])
	} else if p.ends != nil {
		row.Fail("%.40q is not a period such as 07:00-07:15, as those above are", start.text)
	}
	p.starts = append(p.starts, start)
}

// with is a stamp of the same row with another text.
func (s stamp) with(text string) stamp {
	value, problem := table.ParseNumber(text, func() byte { return '.' })
	s.text, s.value, s.isNumber = text, value, problem == "" && value <= largest
	return s
}

// periods returns those of n rows. Rows that give only a start end when they start.
func (f *file) periods(p *periodColumns, n int) ([]period, error) {
	if p.start == table.Absent || len(f.options.PeriodS) > 0 {
		return f.givenPeriod(p, n)
	}
	if p.ends != nil && len(p.ends) != n {
		return nil, f.errorf(p.starts[0].line, "%.40q is not a period such as 07:00-07:15, as those below are", p.starts[0].text)
	}
	if p.end != table.Absent {
		startUnit, endUnit := f.unit(p.start), f.unit(p.end)
		if max(startUnit, 1) != max(endUnit, 1) {
			return nil, f.errorf(0, "%.40q and %.40q must have the same unit", f.Header[p.start], f.Header[p.end])
		}
	}
	times, kind, err := f.seconds(slices.Concat(p.starts, p.ends), p.start)
	if err != nil {
		return nil, err
	}
	periods := make([]period, n)
	for i := range periods {
		start, end := times[i], times[len(p.ends)+i]
		if kind != elapsed && end < start-day/2 { // 23:45 to 00:00
			end += day
		}
		if end < start {
			return nil, f.errorf(p.starts[i].line, "the period ends at %.40s, before its start at %.40s", p.ends[i].text, p.starts[i].text)
		}
		periods[i] = period{start, end}
	}
	if kind != elapsed {
		if err := f.countFromTimeZero(periods, kind); err != nil {
			return nil, err
		}
	}
	if i := slices.IndexFunc(periods, func(p period) bool { return p.start < 0 }); i >= 0 {
		return nil, f.errorf(p.starts[i].line, "%.40s is before time 0", p.starts[i].text)
	}
	return periods, nil
}

func (f *file) givenPeriod(p *periodColumns, n int) ([]period, error) {
	given := f.options.PeriodS
	switch {
	case len(given) == 0:
		return nil, f.errorf(0, "the header needs the columns start_s and end_s; or give one period for all rows as --period START,END")
	case p.start != table.Absent:
		return nil, f.errorf(0, "--period is for a file without times, but this has the column %.40q", f.Header[p.start])
	case len(given) != 2 || !(0 <= given[0] && given[0] < given[1] && given[1] <= largest):
		return nil, fmt.Errorf("--period: want a start and a later end in seconds, not %v", given)
	}
	return slices.Repeat([]period{{given[0], given[1]}}, n), nil
}

// countFromTimeZero turns seconds from a midnight into seconds from time 0.
func (f *file) countFromTimeZero(periods []period, kind timeKind) error {
	zero := slices.MinFunc(periods, func(a, b period) int { return cmp.Compare(a.start, b.start) }).start
	switch text := f.options.StartTime; {
	case text != "":
		m, ok := parseMoment(text)
		if !ok || m.date != "" {
			return fmt.Errorf("--start-time: want a time of day such as 07:00, not %q", text)
		}
		if kind == dated { // on the day that puts the first row nearest to it
			m.seconds += day * math.Round((zero-m.seconds-day/4)/day)
		}
		zero = m.seconds
	case kind == timeOfDay && overnight(periods):
		zero = periods[0].start
		fallthrough
	default:
		f.note("time 0 was taken to be %s, when the file begins; --start-time gives the scenario's", clockText(zero))
	}
	for i, p := range periods {
		shift := -zero
		if kind == timeOfDay && p.start < zero-day/2 {
			shift += day
		}
		periods[i] = period{p.start + shift, p.end + shift}
	}
	return nil
}

// overnight is true where rows of the small hours follow a first row of the evening.
func overnight(periods []period) bool {
	return slices.ContainsFunc(periods, func(p period) bool { return p.start < periods[0].start-day/2 }) &&
		slices.ContainsFunc(periods, func(p period) bool { return p.start < hour }) &&
		!slices.ContainsFunc(periods, func(p period) bool { return p.start >= periods[0].start-day/2 && p.start < periods[0].start })
}
