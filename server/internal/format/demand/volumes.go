package demand

import (
	"regexp"
	"slices"
	"strings"

	"github.com/linkwave/linkwave/internal/files/table"
	"github.com/linkwave/linkwave/server/internal/format/draft"
)

var (
	volumeNames = strings.Fields("volume total demand trips flow path_volume path_flow ton value number_of_trips " +
		"vol count vehicles veh num_trips n_trips trips_veh volume_veh od_volume od_flow number_of_agents number_of_vehicles")
	rateName = regexp.MustCompile(`^(?:flow|flowrate|rate|rates|volume|demand|q)?(?:in)?(?:(vph|vehh|vehhr|(?:veh|vehicles|trips)?perhour)|vps|vehs|(?:veh|vehicles)?persecond)$`)
	// Early versions of DTALite have a column for each type of demand.
	typedVolume = regexp.MustCompile(`^numberoftrips(?:demand)?(type\d+)$`)
)

// A volumeColumn holds volumes. Its heading may name their mode or their time.
type volumeColumn struct {
	table.Column
	mode, time string
	per        float64 // seconds, if it holds rates
}

// volumeColumns finds the column of volumes, or else those headed by a mode or a time.
func (x *Demand) volumeColumns(t *table.Table) (columns []volumeColumn) {
	if c := t.Column(volumeNames...); c != table.Absent {
		return []volumeColumn{{Column: c}}
	}
	for i, heading := range t.Header {
		if match := rateName.FindStringSubmatch(table.Key(heading)); match != nil && table.Key(heading) != "vehs" {
			rate := volumeColumn{Column: table.Column(i), per: 1}
			if match[1] != "" {
				rate.per = draft.Hour
			}
			return []volumeColumn{rate}
		}
		words := slices.DeleteFunc(draft.Words(heading), func(word string) bool { return slices.Contains(volumeNames, word) })
		name := strings.Join(words, "_")
		_, isPeriod := x.Periods[table.Key(name)]
		_, isUsual := usualPeriods[name]
		switch typed := typedVolume.FindStringSubmatch(table.Key(heading)); {
		case typed != nil:
			columns = append(columns, volumeColumn{Column: table.Column(i), mode: typed[1]})
		case isPeriod || isUsual:
			columns = append(columns, volumeColumn{Column: table.Column(i), time: name})
		case draft.StartsWithDigit(heading) && (rangePattern.MatchString(heading) || strings.Contains(heading, ":")):
			columns = append(columns, volumeColumn{Column: table.Column(i), time: heading})
		case len(name) > 1 && len(words) == 1 && name != "vehicle" && (x.byName[name] != nil || (&Mode{Names: words}).Family() != Unknown):
			columns = append(columns, volumeColumn{Column: table.Column(i), mode: name})
		}
	}
	return columns
}

// onlyOtherColumn takes the third column of three for the volumes, whatever its name.
func (x *Demand) onlyOtherColumn(t *table.Table, origin, destination table.Column) []volumeColumn {
	c := 0 + 1 + 2 - origin - destination
	if len(t.Header) != 3 || origin == destination || min(origin, destination) == table.Absent || strings.HasSuffix(table.Key(t.Header[c]), "id") {
		return nil
	}
	x.draft.Note(draft.Warning, "volume_column", "%s: the column %.60q was taken for the trips, as there is no other", t.Name, t.Header[c])
	return []volumeColumn{{Column: c}}
}

// applyRate turns rates into the trips of each row's own time. A column that may be
// either gets a warning where that matters.
func (x *Demand) applyRate(f *file, c volumeColumn, heading string) {
	for i := range f.rows {
		r, length := &f.rows[i], x.draft.Options.Period
		if r.departs != nil {
			length = r.departs[len(r.departs)-1].End - r.departs[0].Start
		}
		switch {
		case c.per > 0 && length > 0:
			r.volume *= length / c.per
		case table.Key(heading) == "flow" && r.departs != nil && length != draft.Hour && length > 0:
			x.draft.Count(draft.Warning, "flow_column", "rows whose flow was read as the trips of their slice; name the column flow_vph if it is for an hour", f.at(r))
		}
	}
	if c.per > 0 {
		x.draft.Note(draft.Assumed, "demand_rates", "%s: %.60s was read as a rate that holds for each row's time, or for the period", f.File.Name, heading)
	}
}
