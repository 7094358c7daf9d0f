package importer

import (
	"cmp"
	"math"
	"slices"

	"github.com/linkwave/linkwave/internal/files/table"
)

// A change is a time in which a link has a share of its capacity.
type change struct {
	span
	share float64
}

// A timedRow is a row of link_tod.csv that bears on capacity.
type timedRow struct {
	at              where
	links           []*link
	window          window
	capacity, lanes float64 // as in the file, or NaN
}

// readTimed reads all that depends on the time of day.
func (g *gmns) readTimed() error {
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
	var windows []window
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

func (g *gmns) readTimeSets() error {
	ids := []string{"timeday_id", "time_set_id"}
	return g.optionalTable("time_set_definitions", [][]string{ids, {"start_time"}, {"end_time"}}, func(t *table.Table) {
		for row := range t.Rows() {
			var w window
			for i, name := range dayNames {
				w.days[i], _ = row.Bool(t.Column(name))
			}
			timeIn := func(column string) float64 {
				time, ok := parseTimeOfDay(row.Text(t.Column(column)))
				if !ok {
					row.Fail("%s %.40q is not a time such as 07:30", column, row.Text(t.Column(column)))
				}
				return time
			}
			w.start, w.end = timeIn("start_time"), timeIn("end_time")
			g.timeSets[row.ID(t.Column(ids...))] = w
		}
	})
}

// windows returns a reader of a row's time_day or timeday_id. Nil is always.
func (g *gmns) windows(t *table.Table) func(table.Row) *window {
	timeDay, set := t.Column("time_day"), t.Column("timeday_id", "time_set_id")
	return func(row table.Row) *window {
		text := cmp.Or(row.OptionalID(timeDay), row.OptionalID(set))
		if text == "" {
			return nil
		}
		if w, ok := g.timeSets[text]; ok {
			return &w
		}
		w, irregular, ok := parseTimeDay(text)
		if !ok {
			row.Fail("%.40q is neither a time_day such as 01111100_0700_0900 nor an id in time_set_definitions.csv", text)
		} else if irregular {
			g.count(repaired, "time_day", "time_day values without eight digits for the days, read from Sunday on", where{t.Name, row.Line})
		}
		return &w
	}
}

// setClock takes the options, then settings.csv, then a Monday at 07:00. If no
// window applies then, it moves what was left open to the first window.
func (g *gmns) setClock(windows []window) {
	g.start = clock{monday, 7 * hour}
	time, timeGiven := parseTimeOfDay(g.options.StartTime)
	if !timeGiven {
		time, timeGiven = g.config.start, g.config.hasStart
	}
	if timeGiven {
		g.start.time = time
	}
	if g.options.Day != "" {
		g.start.day = parseDay(g.options.Day)
	}
	if len(windows) == 0 {
		return
	}
	if !slices.ContainsFunc(windows, func(w window) bool { return w.spans(g.start, g.options.period) != nil }) {
		if !timeGiven {
			g.start.time = windows[0].start
		}
		if g.options.Day == "" && !windows[0].days[monday] {
			g.start.day = max(0, slices.Index(windows[0].days[:], true))
		}
	}
	g.note(assumed, "clock", "time 0 is %s; --start-time and --day set it", g.start)
}

func (g *gmns) readLinkTOD() (rows []timedRow, err error) {
	err = g.optionalTable("link_tod", [][]string{{"link_id"}}, func(t *table.Table) {
		id, capacity, lanes, allowed := t.Column("link_id"), t.Column("capacity"), t.Column("lanes"), t.Column("allowed_uses")
		speed, windowOf := t.Column("free_speed"), g.windows(t)
		for row := range t.Rows() {
			links, listed := g.byID[row.ID(id)]
			r := timedRow{at: where{t.Name, row.Line}, links: links, capacity: amount(row, t, capacity), lanes: amount(row, t, lanes)}
			if !g.uses.admit(row.Text(allowed)) {
				r.lanes = 0
			}
			if known(amount(row, t, speed)) {
				g.count(leftOut, "timed_speeds", "speeds by time of day", r.at)
			}
			switch w := windowOf(row); {
			case !listed:
				row.Fail("link_id %.40q is not in %s", row.Text(id), g.networkFile)
			case w == nil:
				row.Fail("the row needs a time_day or a timeday_id")
			case !known(r.capacity) && !known(r.lanes):
			case len(links) == 0:
				g.count(leftOut, "timed_links", "time-of-day rows of links that were left out", r.at)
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
func (g *gmns) applyLinkTOD(rows []timedRow) error {
	until := g.options.maxHorizon()
	mostLanes := map[*link]float64{}
	for _, row := range rows {
		spans := row.window.spans(g.start, until)
		if spans == nil {
			g.count(leftOut, "other_times", "time-of-day rows for other times", row.at)
			continue
		}
		if err := g.budget.Reserve(int64(len(spans)*len(row.links)) * 2 * bytesPerRow); err != nil {
			return err
		}
		for _, l := range row.links {
			lanes := or(row.lanes, l.lanes)
			capacity := row.capacity * g.options.capacityScale / hour
			if g.perLane || lanes == 0 {
				capacity *= lanes
			}
			mostLanes[l] = max(mostLanes[l], l.lanes, lanes)
			for _, s := range spans {
				l.changes = append(l.changes, change{s, or(capacity/l.capacity, lanes/l.lanes)})
			}
		}
	}
	for _, l := range g.links {
		if l.changes != nil {
			g.widen(l, mostLanes[l], until)
		}
	}
	return nil
}

func (g *gmns) widen(l *link, lanes, until float64) {
	g.count(assumed, "timed_capacity", "links whose capacity changes with the time of day, capped at both ends with storage unchanged", g.at(l))
	peak := 1.0
	for _, c := range l.changes {
		peak = math.Max(peak, c.share)
	}
	if peak > 1 {
		// Outside every window the link has its usual capacity, which is now a cap too.
		slices.SortStableFunc(l.changes, func(a, b change) int { return cmp.Compare(a.start, b.start) })
		covered := 0.0
		for _, c := range append(slices.Clone(l.changes), change{span: span{until, until}}) {
			if c.start > covered {
				l.changes = append(l.changes, change{span{covered, c.start}, 1})
			}
			covered = math.Max(covered, c.end)
		}
		l.capacity, l.lanes = l.capacity*peak, lanes
		g.setJamDensity(l)
	}
	for i := range l.changes {
		l.changes[i].share /= peak
	}
	l.changes = slices.DeleteFunc(l.changes, func(c change) bool { return c.share >= 1 })
}
