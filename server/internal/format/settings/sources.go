package settings

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/linkwave/linkwave/internal/files/table"
	"github.com/linkwave/linkwave/server/internal/format/demand"
	"github.com/linkwave/linkwave/server/internal/format/draft"
)

// A listedFile is a file of trips that the settings name.
type listedFile struct {
	name, mode string
	period     *period  // nil where none is named
	profile    *profile // likewise
	factor     float64
	isRoutes   bool
	at         draft.Where
}

func (s *Settings) readFileList() {
	scenario := ""
	for _, r := range s.doc.in("scenario_index_list", "scenario") {
		scenario = cmp.Or(scenario, r.text("scenario_index"))
	}
	var listed []listedFile
	for _, r := range s.doc.in(fileSections...) {
		l := listedFile{
			name: r.text("file_name"), mode: r.text("mode_type", "agent_type"),
			factor: draft.Or(r.amount("scale_factor", "loading_scale_factor"), 1),
			period: s.periodAround(r), isRoutes: strings.EqualFold(r.text("format_type"), "path"), at: r.at,
		}
		if l.name == "" {
			continue
		}
		if strings.HasPrefix(r.text("file_sequence_no"), "-") { // DTALite's way to switch a file off
			l.factor = 0
		}
		if scenarios := draft.Words(r.text("scenario_index_vector")); len(scenarios) > 0 {
			scenario = cmp.Or(scenario, scenarios[0])
			if !slices.Contains(scenarios, scenario) {
				s.doc.Count(draft.LeftOut, "other_scenarios", "demand files listed for another scenario than the first", r.at)
				r.fields = nil
				continue
			}
		}
		if name := r.text("demand_period", "period"); name != "" {
			l.period = s.periodNamed(name, r.at)
		}
		if number := r.text("departure_time_profile_no"); number != "" {
			l.profile = s.profiles[number]
			if l.profile == nil && number != "0" {
				s.doc.Count(draft.Warning, "unknown_profiles", "demand files whose departure profile is not defined, spread evenly", r.at)
			}
		}
		listed = append(listed, l)
	}
	if listed != nil {
		s.listed = listed
	}
}

func (s *Settings) periodNamed(name string, at draft.Where) *period {
	key := table.Key(name)
	if i := slices.IndexFunc(s.periods, func(p *period) bool { return p.key == key || p.id == key }); i >= 0 {
		return s.periods[i]
	}
	if span, ok := demand.ParseRange(name); ok {
		return &period{Span: span}
	}
	s.doc.Count(draft.Warning, "unknown_periods", "demand files whose period is not defined, put in the first or the default one", at)
	return nil
}

// Sources returns the files of trips, each with its mode, factor and departure times.
// They are those that the options choose, or else those that the settings list, or
// else those that find returns.
func (s *Settings) Sources(find func() draft.Folder) ([]demand.Source, error) {
	d := s.doc.Draft
	chosen, err := d.DemandFiles()
	if err != nil || d.Options.GeneratePairs > 0 {
		s.statePeriod(s.firstPeriod())
		return nil, err
	}
	var entries []entry
	var missing []listedFile
	for _, l := range s.listed {
		switch f := s.fileOf(l); {
		case chosen != nil && !slices.Contains(chosen, f):
		case l.factor == 0:
			d.Count(draft.LeftOut, "unused_demand_files", "demand files listed with a scale factor of 0 or a negative sequence number", l.at)
		case f == nil:
			missing = append(missing, l)
		default:
			entries = append(entries, entry{l, f})
		}
	}
	if chosen == nil && entries == nil && (missing != nil || s.listed == nil) {
		chosen = d.OneOf(find())
	}
	for _, f := range chosen {
		if !slices.ContainsFunc(entries, func(e entry) bool { return e.file == f }) {
			entries = append(entries, entry{listedFile{factor: 1}, f})
		}
	}
	for _, l := range missing {
		if entries == nil {
			return nil, l.at.Errorf("the demand file %.80q is not in the folder; --demand-file names another, and --generate-pairs makes random demand", l.name)
		}
		d.Count(draft.Warning, "missing_demand_files", "demand files that are listed but not in the folder, so that their trips are missing", l.at)
	}
	d.HasDemand = d.HasDemand || s.listed != nil
	return s.timed(entries), nil
}

type entry struct {
	listedFile
	file *draft.File
}

// fileOf also finds a table that was since packed, or saved as a workbook.
func (s *Settings) fileOf(l listedFile) *draft.File {
	stem := strings.Join(draft.Words(strings.TrimSuffix(l.name, path.Ext(l.name))), "_")
	return cmp.Or(s.doc.Folder.Named(l.name), draft.First(s.doc.Folder.Filter(func(f *draft.File) bool {
		return f.Stem == stem && (f.IsTable() || f.Err != nil)
	}).Nearest()))
}

func (s *Settings) firstPeriod() *period {
	if len(s.periods) == 0 {
		return nil
	}
	return s.periods[0]
}

// statePeriod makes a period the default of --start-time and --period.
func (s *Settings) statePeriod(p *period) {
	if p != nil {
		d := s.doc.Draft
		d.StatedStart, d.Options.Period = p.Start, cmp.Or(d.Options.PeriodS, p.End-p.Start)
	}
}

// timed gives the files their departure times. Where all share one period and have no
// profile, or the options reshape it, it becomes the import's own period instead.
func (s *Settings) timed(entries []entry) (sources []demand.Source) {
	d, first, shared := s.doc.Draft, s.firstPeriod(), true
	for i := range entries {
		e := &entries[i]
		e.period = cmp.Or(e.period, s.firstPeriod())
		if e.period == nil && e.profile != nil && e.profile.span.End > 0 {
			e.period = &period{Span: e.profile.span}
		}
		if i == 0 {
			first = e.period
		}
		shared = shared && (e.period == first || e.period != nil && first != nil && e.period.Span == first.Span)
	}
	s.statePeriod(first)
	reshaped := shared && (len(d.Options.Profile) > 0 || d.Options.PeriodS > 0 || d.Options.StartTime != "")
	for _, e := range entries {
		source := demand.Source{File: e.file, Mode: e.mode, Factor: e.factor, Adds: e.isRoutes}
		if e.factor != 1 {
			d.Note(draft.Assumed, "scale_factor", "the volumes of %s were multiplied by %g, as %s says", e.file.Name, e.factor, e.at)
		}
		switch {
		case e.profile != nil && (reshaped || e.period == nil):
			d.Count(draft.Warning, "unused_profiles", "departure profiles passed over, as they have no period or --start-time, --period or --profile replace it", e.at)
		case e.profile != nil:
			source.Departs, source.Period = s.profiled(e), e.period.key
		case e.period != nil && !shared:
			source.Departs, source.Period = draft.During(e.period.Start, e.period.End), e.period.key
		}
		sources = append(sources, source)
	}
	return sources
}

func (s *Settings) profiled(e entry) draft.Departs {
	departs, covered := e.profile.departs(e.period.Span)
	switch {
	case departs == nil:
		s.doc.Count(draft.Warning, "empty_profiles", "departure profiles without a weight in their file's period, taken as even", e.profile.at)
		return draft.During(e.period.Start, e.period.End)
	case covered < e.period.End-e.period.Start:
		s.doc.Count(draft.Warning, "short_profiles", "departure profiles that cover only part of their file's period, in which all its trips then depart", e.profile.at)
	}
	return departs
}
