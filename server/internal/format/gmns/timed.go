package gmns

import (
	"cmp"
	"math"
	"slices"

	"github.com/linkwave/linkwave/internal/files/table"
	"github.com/linkwave/linkwave/server/internal/format/draft"
)

// A timedRow is a row of link_tod.csv that bears on capacity.
type timedRow struct {
	at              draft.Where
	links           []*draft.Link
	window          draft.Window
	capacity, lanes float64 // as in the file, or NaN
}

// readTimed reads all that depends on the time of day.
func (g *reader) readTimed() error {
	if err := g.readTimeSets(); err != nil {
		return err
	}
	rows, err := g.readLinkTOD()
	if err != nil {
		return err
	}
	plans, err := g.readPlans()
	if err != nil {
		return err
	}
	var windows []draft.Window
	for _, row := range rows {
		windows = append(windows, row.window)
	}
	for _, p := range plans {
		if p.window != nil {
			windows = append(windows, *p.window)
		}
	}
	g.setClock(windows)
	if err := g.applyLinkTOD(rows); err != nil {
		return err
	}
	if err := g.applyPlans(plans); err != nil {
		return err
	}
	return g.makeLaneGroups()
}

func (g *reader) readTimeSets() error {
	ids := []string{"timeday_id", "time_set_id"}
	return g.OptionalTable("time_set_definitions", [][]string{ids, {"start_time"}, {"end_time"}}, func(t *table.Table) {
		for row := range t.Rows() {
			var w draft.Window
			for i, name := range draft.DayNames {
				w.Days[i], _ = row.Bool(t.Column(name))
			}
			timeIn := func(column string) float64 {
				time, ok := draft.ParseTimeOfDay(row.Text(t.Column(column)))
				if !ok {
					row.Fail("%s %.40q is not a time such as 07:30", column, row.Text(t.Column(column)))
				}
				return time
			}
			w.Start, w.End = timeIn("start_time"), timeIn("end_time")
			g.timeSets[row.ID(t.Column(ids...))] = w
		}
	})
}

// windows returns a reader of a row's time_day or timeday_id. Nil is always.
func (g *reader) windows(t *table.Table) func(table.Row) *draft.Window {
	timeDay, set := t.Column("time_day"), t.Column("timeday_id", "time_set_id")
	return func(row table.Row) *draft.Window {
		text := cmp.Or(row.OptionalID(timeDay), row.OptionalID(set))
		if text == "" {
			return nil
		}
		if w, ok := g.timeSets[text]; ok {
			return &w
		}
		w, irregular, ok := draft.ParseTimeDay(text)
		if !ok {
			row.Fail("%.40q is neither a time_day such as 01111100_0700_0900 nor an id in time_set_definitions.csv", text)
		} else if irregular {
			g.Count(draft.Repaired, "time_day", "time_day values without eight digits for the days, read from Sunday on", draft.RowAt(t, row))
		}
		return &w
	}
}

// setClock takes the options, then settings.csv, then a Monday at 07:00. If no
// window applies then, it moves what was left open to the first window.
func (g *reader) setClock(windows []draft.Window) {
	g.Start = draft.Clock{Day: draft.Monday, Time: 7 * draft.Hour}
	time, timeGiven := draft.ParseTimeOfDay(g.Options.StartTime)
	if !timeGiven {
		time, timeGiven = g.config.start, g.config.hasStart
	}
	if timeGiven {
		g.Start.Time = time
	}
	if g.Options.Day != "" {
		g.Start.Day = draft.ParseDay(g.Options.Day)
	}
	if len(windows) == 0 {
		return
	}
	if !slices.ContainsFunc(windows, func(w draft.Window) bool { return w.Spans(g.Start, g.Options.Period) != nil }) {
		if !timeGiven {
			g.Start.Time = windows[0].Start
		}
		if g.Options.Day == "" && !windows[0].Days[draft.Monday] {
			g.Start.Day = max(0, slices.Index(windows[0].Days[:], true))
		}
	}
	g.Note(draft.Assumed, "clock", "time 0 is %s; --start-time and --day set it", g.Start)
}

func (g *reader) readLinkTOD() (rows []timedRow, err error) {
	err = g.OptionalTable("link_tod", [][]string{{"link_id"}}, func(t *table.Table) {
		id, capacity, lanes, allowed := t.Column("link_id"), t.Column("capacity"), t.Column("lanes"), t.Column("allowed_uses")
		speed, windowOf := t.Column("free_speed"), g.windows(t)
		for row := range t.Rows() {
			links, listed := g.byID[row.ID(id)]
			r := timedRow{at: draft.RowAt(t, row), links: links, capacity: draft.Amount(row, t, capacity), lanes: draft.Amount(row, t, lanes)}
			if !g.uses.admit(row.Text(allowed)) {
				r.lanes = 0
			}
			if draft.Known(draft.Amount(row, t, speed)) {
				g.Count(draft.LeftOut, "timed_speeds", "speeds by time of day", r.at)
			}
			switch w := windowOf(row); {
			case !listed:
				row.Fail("link_id %.40q is not in %s", row.Text(id), g.NetworkFile)
			case w == nil:
				row.Fail("the row needs a time_day or a timeday_id")
			case !draft.Known(r.capacity) && !draft.Known(r.lanes):
			case len(links) == 0:
				g.Count(draft.LeftOut, "timed_links", "time-of-day rows of links that were left out", r.at)
			default:
				r.window = *w
				rows = append(rows, r)
			}
		}
	})
	return rows, err
}

// applyLinkTOD gives each link the greatest capacity that it has in the loading,
// and caps it at other times.
func (g *reader) applyLinkTOD(rows []timedRow) error {
	until := g.Options.MaxHorizon()
	mostLanes := map[*draft.Link]float64{}
	for _, row := range rows {
		spans := row.window.Spans(g.Start, until)
		if spans == nil {
			g.Count(draft.LeftOut, "other_times", "time-of-day rows for other times", row.at)
			continue
		}
		if err := g.Budget.Reserve(int64(len(spans)*len(row.links)) * 2 * draft.BytesPerRow); err != nil {
			return err
		}
		for _, l := range row.links {
			lanes := draft.Or(row.lanes, l.Lanes)
			capacity := row.capacity * g.Options.CapacityFactor / draft.Hour
			if g.perLane || lanes == 0 {
				capacity *= lanes
			}
			mostLanes[l] = max(mostLanes[l], l.Lanes, lanes)
			for _, s := range spans {
				l.Changes = append(l.Changes, draft.Change{Span: s, Share: draft.Or(capacity/l.Capacity, lanes/l.Lanes)})
			}
		}
	}
	for _, l := range g.Links {
		if l.Changes != nil {
			g.widen(l, mostLanes[l], until)
		}
	}
	return nil
}

func (g *reader) widen(l *draft.Link, lanes, until float64) {
	g.Count(draft.Assumed, "timed_capacity", "links whose capacity changes with the time of day, capped at both ends with storage unchanged", g.At(l))
	peak := 1.0
	for _, c := range l.Changes {
		peak = math.Max(peak, c.Share)
	}
	if peak > 1 {
		// Outside every window the link has its usual capacity, which is now a cap too.
		slices.SortStableFunc(l.Changes, func(a, b draft.Change) int { return cmp.Compare(a.Start, b.Start) })
		covered := 0.0
		for _, c := range append(slices.Clone(l.Changes), draft.Change{Span: draft.Span{Start: until, End: until}}) {
			if c.Start > covered {
				l.Changes = append(l.Changes, draft.Change{Span: draft.Span{Start: covered, End: c.Start}, Share: 1})
			}
			covered = math.Max(covered, c.End)
		}
		l.Capacity, l.Lanes = l.Capacity*peak, lanes
		g.SetJamDensity(l)
	}
	for i := range l.Changes {
		l.Changes[i].Share /= peak
	}
	l.Changes = slices.DeleteFunc(l.Changes, func(c draft.Change) bool { return c.Share >= 1 })
}
