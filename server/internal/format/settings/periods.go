package settings

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strconv"

	"github.com/linkwave/linkwave/internal/files/table"
	"github.com/linkwave/linkwave/server/internal/format/demand"
	"github.com/linkwave/linkwave/server/internal/format/draft"
)

// TAPLite gives its one period by these.
const startHour, endHour = "demand_period_starting_hours", "demand_period_ending_hours"

// A period is a named time of day.
type period struct {
	draft.Span
	key, id string
	record  *record
}

func (s *Settings) readPeriods(trips *demand.Demand) {
	for _, r := range s.doc.in(periodSections...) {
		span, ok := r.timePeriod()
		if !ok {
			continue
		}
		p := &period{span, table.Key(r.text("period", "demand_period", "name")), table.Key(r.text("demand_period_id", "period_id")), r}
		s.periods = append(s.periods, p)
		for _, key := range []string{p.key, p.id} {
			if key != "" && trips.Periods[key] == nil {
				trips.Periods[key] = draft.During(span.Start, span.End)
			}
		}
	}
	if s.periods != nil {
		return
	}
	start, end := math.NaN(), math.NaN()
	var at draft.Where
	for _, r := range s.doc.records {
		if r.find(startHour, endHour) != nil {
			start, end, at = draft.Or(start, r.amount(startHour)*draft.Hour), draft.Or(end, r.amount(endHour)*draft.Hour), r.at
		}
	}
	if start < draft.Day && end-start >= 1 && end-start <= draft.LongestPeriod {
		s.periods = []*period{{Span: draft.Span{Start: start, End: end}}}
	} else if at.File != "" {
		s.doc.Note(draft.Warning, "demand_period", "%s: the period needs a starting hour under 24 and a later ending hour, so it was passed over", at)
	}
}

func (r *record) timePeriod() (draft.Span, bool) {
	f := r.find("time_period")
	if f == nil {
		return draft.Span{}, false
	}
	span, ok := demand.ParseRange(f.text)
	if !ok {
		r.fail(f, "is not a time of day such as 0700_0900")
	}
	return span, ok
}

// periodAround returns the period that a record is nested in, or nil.
func (s *Settings) periodAround(r *record) *period {
	for ; r != nil; r = r.parent {
		if i := slices.IndexFunc(s.periods, func(p *period) bool { return p.record == r }); i >= 0 {
			return s.periods[i]
		}
	}
	return nil
}

// A profile holds relative numbers of departures, each from its time to the next.
type profile struct {
	weights []weight // in rising order of label
	span    draft.Span
	at      draft.Where
}

// A weight's label is the number in T0420: the minute of the day, or hours and minutes.
type weight struct{ label, value float64 }

var weightName = regexp.MustCompile(`^t\d{3,4}$`)

func (s *Settings) readProfiles() {
	for i, r := range s.doc.in("departure_time_profile") {
		p := &profile{at: r.at}
		p.span, _ = r.timePeriod()
		for _, f := range r.fields {
			if weightName.MatchString(f.key) {
				label, _ := strconv.ParseFloat(f.key[1:], 64)
				f.read, p.weights = true, append(p.weights, weight{label, draft.Or(r.amountOf(f), 0)})
			}
		}
		slices.SortStableFunc(p.weights, func(a, b weight) int { return cmp.Compare(a.label, b.label) })
		p.weights = slices.CompactFunc(p.weights, func(a, b weight) bool { return a.label == b.label })
		s.profiles[cmp.Or(r.text("departure_time_profile_no"), strconv.Itoa(i+1))] = p
	}
}

// departs spreads trips over a span, and returns the time that the weights cover. Of
// the two readings of the labels it takes the possible one that covers more.
func (p *profile) departs(span draft.Span) (best draft.Departs, covered float64) {
	has := func(test func(label float64) bool) bool {
		return slices.ContainsFunc(p.weights, func(w weight) bool { return test(w.label) })
	}
	if !has(func(label float64) bool { return math.Mod(label, 100) >= 60 }) {
		best, covered = p.spread(span, func(label float64) float64 { return math.Floor(label/100)*draft.Hour + math.Mod(label, 100)*60 })
		if has(func(label float64) bool { return label > draft.Day/60 }) {
			return best, covered
		}
	}
	if byMinute, time := p.spread(span, func(label float64) float64 { return label * 60 }); time > covered {
		return byMinute, time
	}
	return best, covered
}

func (p *profile) spread(span draft.Span, seconds func(label float64) float64) (departs draft.Departs, covered float64) {
	total, length := 0.0, 300.0
	for _, midnight := range []float64{0, draft.Day} {
		for i, w := range p.weights {
			if i+1 < len(p.weights) {
				length = seconds(p.weights[i+1].label) - seconds(w.label)
			}
			start := midnight + seconds(w.label)
			part := draft.Span{Start: max(start, span.Start), End: min(start+length, span.End, midnight+draft.Day)}
			if part.End > part.Start {
				share := w.value * (part.End - part.Start) / length
				departs, total, covered = append(departs, draft.Slice{Span: part, Share: share}), total+share, covered+part.End-part.Start
			}
		}
	}
	if total < 1/draft.Largest {
		return nil, 0
	}
	for i := range departs {
		departs[i].Share /= total
	}
	return departs, covered
}
