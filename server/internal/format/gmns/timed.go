package gmns

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/linkwave/linkwave/internal/files/table"
	"github.com/linkwave/linkwave/server/internal/format/draft"
)

// A timedRow is a row of link_tod.csv, or an event of the settings. Blanks are NaN.
type timedRow struct {
	at                    draft.Where
	link                  string
	window                draft.Window
	capacity, lanes, toll float64 // as in the file
	share                 float64 // of the link's capacity
}

// applyTimes sets the clock, and applies all that depends on the time of day.
func (g *reader) applyTimes() error {
	plans, err := g.readPlans()
	if err != nil {
		return err
	}
	for _, e := range g.settings.Events {
		daily := draft.Window{Days: [8]bool{true, true, true, true, true, true, true, true}, Start: e.Span.Start, End: e.Span.End}
		g.timedRows = append(g.timedRows, timedRow{e.At, e.Link, daily, math.NaN(), math.NaN(), math.NaN(), e.Share})
	}
	var rows []timedRow
	var windows []draft.Window
	for _, row := range g.timedRows {
		switch links, listed := g.byID[row.link]; {
		case !listed && draft.Known(row.share):
			g.Count(draft.Warning, "unknown_events", "events on a link that is not in the network, passed over", row.at)
		case !listed:
			return row.at.Errorf("link_id %.40q is not in %s", row.link, g.NetworkFile)
		case !draft.Known(row.capacity) && !draft.Known(row.lanes) && !draft.Known(row.toll) && !draft.Known(row.share):
		case len(links) == 0:
			g.Count(draft.LeftOut, "timed_links", "time-of-day rows of links that were left out", row.at)
		default:
			rows = append(rows, row)
			// A link that is closed but for a window does not move the clock into it.
			if !g.rows[links[0]].closed {
				windows = append(windows, row.window)
			}
		}
	}
	for _, p := range plans {
		if p.window != nil {
			windows = append(windows, *p.window)
		}
	}
	g.SetClock(windows)
	if err := g.applyTimedRows(rows); err != nil {
		return err
	}
	if err := g.applyPlans(plans); err != nil {
		return err
	}
	g.addTurns()
	return nil
}

func (g *reader) readTimeSets() error {
	ids := []string{"timeday_id", "time_set_id"}
	return g.SpareTable("time_set_definitions", [][]string{ids, {"start_time"}, {"end_time"}}, func(t *table.Table) {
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

func (g *reader) readLinkTOD() error {
	return g.OptionalTable("link_tod", [][]string{{"link_id"}}, func(t *table.Table) {
		id, capacity, lanes, allowed := t.Column("link_id"), t.Column("capacity"), t.Column("lanes"), t.Column("allowed_uses")
		speed, toll, windowOf := t.Column("free_speed"), amounts(t, t.Column("toll")), g.windows(t)
		for row := range t.Rows() {
			r := timedRow{
				at: draft.RowAt(t, row), link: row.ID(id), share: math.NaN(),
				capacity: capacityIn(row, t, capacity), lanes: draft.Amount(row, t, lanes), toll: draft.Amount(row, t, toll),
			}
			if a := g.uses.judge(row.Text(allowed)); a.closed {
				r.lanes = 0
			} else if a.barred != nil {
				g.Count(draft.Warning, "timed_classes", "time-of-day rows for some classes only, applied to all", r.at)
			}
			if row.OptionalID(speed) != "" {
				g.Count(draft.Warning, "timed_speeds", "speeds by time of day, left out", r.at)
			}
			w := windowOf(row)
			if w == nil {
				row.Fail("the row needs a time_day or a timeday_id")
				return
			}
			r.window = *w
			g.timedRows = append(g.timedRows, r)
		}
	})
}

// applyTimedRows gives each link the greatest capacity that it has in the loading,
// and caps it at other times.
func (g *reader) applyTimedRows(rows []timedRow) error {
	until := g.Options.MaxHorizon()
	mostLanes, tolls := map[*draft.Link]float64{}, map[*draft.Link][]draft.Toll{}
	for _, row := range rows {
		spans, links := row.window.Spans(g.Start, until), g.byID[row.link]
		if spans == nil {
			g.Count(draft.LeftOut, "other_times", "time-of-day rows for other times", row.at)
			continue
		}
		if err := g.Budget.Reserve(int64(len(spans)*len(links)*(2+len(g.Classes))) * draft.BytesPerRow); err != nil {
			return err
		}
		for _, l := range links {
			lanes := draft.Or(row.lanes, l.Lanes)
			capacity := row.capacity * g.Options.CapacityFactor / draft.Hour
			if g.perLane || lanes == 0 {
				capacity *= lanes
			}
			mostLanes[l] = max(mostLanes[l], l.Lanes, lanes)
			share := draft.Or(row.share, draft.Or(capacity/l.Capacity, row.lanes/l.Lanes))
			for _, s := range spans {
				if draft.Known(share) {
					l.Changes = append(l.Changes, draft.Change{Span: s, Share: share})
				}
				if draft.Known(row.toll) {
					tolls[l] = append(tolls[l], draft.Toll{Span: s, Amount: row.toll, Class: draft.AllClasses})
				}
			}
		}
	}
	g.Links = slices.DeleteFunc(g.Links, func(l *draft.Link) bool {
		opens := slices.ContainsFunc(l.Changes, func(c draft.Change) bool { return c.Share > 0 && c.Start < g.Options.Period })
		if g.rows[l].closed && !opens {
			g.Count(draft.LeftOut, "closed_now", fmt.Sprintf("links that are open only at other times than the period from %s", g.Start), g.At(l))
			delete(g.rows, l)
			return true
		}
		if l.Changes != nil {
			g.widen(l, mostLanes[l], until)
		}
		if tolls[l] != nil {
			l.Tolls = timeTolls(l.Tolls, tolls[l])
		}
		return false
	})
	if len(g.Links) == 0 {
		return draft.Where{File: g.NetworkFile}.Errorf("no link is open in the period from %s; --start-time and --day set it", g.Start)
	}
	return nil
}

// gaps returns the parts of [0, until) that no span covers.
func gaps(spans []draft.Span, until float64) (found []draft.Span) {
	slices.SortFunc(spans, func(a, b draft.Span) int { return cmp.Compare(a.Start, b.Start) })
	covered := 0.0
	for _, s := range append(spans, draft.Span{Start: until, End: until}) {
		if s.Start > covered {
			found = append(found, draft.Span{Start: covered, End: s.Start})
		}
		covered = max(covered, s.End)
	}
	return found
}

// timeTolls charges the usual tolls wherever no timed one stands in their place.
func timeTolls(usual, timed []draft.Toll) []draft.Toll {
	var spans []draft.Span
	for _, toll := range timed {
		spans = append(spans, toll.Span)
	}
	for _, gap := range gaps(spans, math.Inf(1)) {
		if math.IsInf(gap.End, 1) {
			gap.End = 0
		}
		for _, toll := range usual {
			toll.Span = gap
			timed = append(timed, toll)
		}
	}
	return slices.DeleteFunc(timed, func(toll draft.Toll) bool { return toll.Amount == 0 })
}

func (g *reader) widen(l *draft.Link, lanes, until float64) {
	g.Count(draft.Assumed, "timed_capacity", "links whose capacity changes with the time of day, capped at both ends with storage unchanged", g.At(l))
	peak, usual := 1.0, 1.0
	if g.rows[l].closed {
		usual = 0
	}
	var spans []draft.Span
	for _, c := range l.Changes {
		peak, spans = max(peak, c.Share), append(spans, c.Span)
	}
	// Outside every window the link has its usual capacity, which may now be a cap too.
	for _, gap := range gaps(spans, until) {
		l.Changes = append(l.Changes, draft.Change{Span: gap, Share: usual})
		if usual == 0 && gap.Start < g.Options.Period {
			g.Count(draft.Warning, "part_time_links", "closures of links that open for part of the period; `run` queues trips at them, and `assign` routes round them", g.At(l))
		}
	}
	if peak > 1 {
		l.Capacity, l.Lanes = l.Capacity*peak, lanes
		g.SetJamDensity(l)
	}
	for i := range l.Changes {
		l.Changes[i].Share /= peak
	}
	l.Changes = slices.DeleteFunc(l.Changes, func(c draft.Change) bool { return c.Share >= 1 })
}
