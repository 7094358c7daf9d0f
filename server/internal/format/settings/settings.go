// Package settings reads what DTALite, Path4GMNS, OpenDTA and TAPLite keep beside a
// network: units, periods, departure profiles, demand files, vehicle types and link types.
//
// They write these in settings.yml, in a settings.csv, or in one table for each. Every
// form becomes the same records, which are then read alike.
package settings

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/linkwave/linkwave/internal/files/table"
	"github.com/linkwave/linkwave/server/internal/format/demand"
	"github.com/linkwave/linkwave/server/internal/format/draft"
)

// Settings are those of one folder.
type Settings struct {
	Length, Speed draft.Claim
	LinkTypes     map[string]LinkType // by id
	Events        []Event

	doc      *document
	periods  []*period
	profiles map[string]*profile // by number
	listed   []listedFile
}

// A LinkType is what the settings say of a value of link.csv's link_type.
type LinkType struct {
	Kind             *draft.RoadType
	Allowed, Blocked string // lists of modes
}

// An Event leaves a link a share of its capacity for a time of day.
type Event struct {
	Link  string
	Span  draft.Span
	Share float64
	At    draft.Where
}

var (
	periodSections = []string{"demand_period"}
	fileSections   = []string{"demand_file", "demand_file_list", "demand"}
)

// ownTables are the sections that may be files, each with the columns that mark its header.
var ownTables = [][]string{
	{"mode_type", "mode_type", "name"}, {"agent_type", "agent_type"}, {"link_type", "link_type"},
	{"demand_period", "time_period"}, {"departure_time_profile", "departure_time_profile_no"},
	{"demand_file_list", "file_name"}, {"scenario_index_list", "scenario_index"},
}

// Read reads a folder's settings, and tells the demand of their modes and periods.
func Read(d *draft.Draft, trips *demand.Demand) (*Settings, error) {
	s := &Settings{doc: &document{Draft: d}, LinkTypes: map[string]LinkType{}, profiles: map[string]*profile{}}
	if err := s.doc.readFiles(); err != nil {
		return nil, err
	}
	if len(s.doc.in(slices.Concat(periodSections, fileSections)...)) > draft.MostFiles {
		return nil, s.doc.records[0].at.Errorf("the settings may have %d periods and demand files", draft.MostFiles)
	}
	s.Length, s.Speed = s.unit(draft.Lengths), s.unit(draft.Speeds)
	s.readModes(trips)
	s.readPeriods(trips)
	s.readProfiles()
	s.readFileList()
	s.readLinkTypes()
	s.readEvents()
	s.doc.noteUnread()
	return s, s.doc.err
}

// readFiles takes settings.yml before settings.csv, and both before a section's own table.
func (doc *document) readFiles() error {
	yml := doc.Folder.Filter(func(f *draft.File) bool {
		return (f.Extension == ".yml" || f.Extension == ".yaml") && f.HasWord("settings", "setting") && !f.IsEmpty()
	}).Nearest()
	var err error
	if f := cmp.Or(draft.First(yml.Filter(func(f *draft.File) bool { return f.Stem == "settings" })), draft.First(yml)); f != nil {
		err = doc.readFile(f, true, doc.readYAML)
	} else {
		err = doc.readFile(draft.First(doc.Folder.Tables("settings").Nearest()), true, doc.readSections)
	}
	for _, names := range ownTables {
		if err == nil && doc.in(names[0]) == nil {
			err = doc.readFile(draft.First(doc.Folder.Tables(names[0]).Nearest()), names[0] != "link_type", func(f *draft.File, text string) error {
				return doc.readTable(f.Name, names[0], text, 0, names[1:])
			})
		}
	}
	return err
}

// readFile passes over a broken file only if the demand does not depend on it.
func (doc *document) readFile(f *draft.File, ofDemand bool, parse func(*draft.File, string) error) error {
	if f == nil || f.IsEmpty() {
		return nil
	}
	before := len(doc.records)
	text, err := doc.Text(f, draft.BytesPerRow)
	if err == nil && len(text) > mostBytes {
		err = draft.Where{File: f.Name}.Errorf("a file of settings may have %d bytes", mostBytes)
	}
	if err == nil {
		err = doc.Budget.Reserve(200 * int64(len(text)))
	}
	if err == nil {
		err = parse(f, text)
	}
	fault, isFault := errors.AsType[*table.Error](err)
	switch {
	case !isFault:
		return err
	case ofDemand && doc.Options.GeneratePairs == 0 && len(doc.Options.DemandFiles) == 0:
		fault.Problem += "; --demand-file imports without this file"
		return fault
	}
	doc.records = doc.records[:before]
	return doc.Dispense(f, fault)
}

// unit finds length_unit or speed_unit in any section.
func (s *Settings) unit(q *draft.Quantity) draft.Claim {
	for _, r := range s.doc.records {
		if text := r.text(q.Name + "_unit"); text != "" {
			return s.doc.StatedUnit(q, text, r.at.File)
		}
	}
	return draft.Claim{}
}

func (s *Settings) readModes(trips *demand.Demand) {
	for _, r := range s.doc.in("mode_type", "agent_type", "agent", "vehicle_type") {
		id, name := r.text("mode_type", "agent_type", "vehicle_type", "type"), r.text("name")
		names := []string{id, name}
		if len(id) == 1 {
			names = []string{name, id}
		}
		m := demand.Mode{
			Names: slices.DeleteFunc(names, func(name string) bool { return table.Key(name) == "" }),
			PCE:   draft.Or(r.amount("pce"), 0), ValueOfTime: draft.Or(r.amount("vot"), 0),
			SpeedFactor: min(draft.Or(r.amount("desired_speed_ratio"), 0), 1),
		}
		speed := r.amount("free_speed")
		if r.isFalse("use_link_ffs") {
			m.MaxSpeed = draft.Or(speed, 0)
		}
		const least = 0.01
		for _, value := range []float64{m.PCE, m.ValueOfTime, m.SpeedFactor, m.MaxSpeed} {
			if value > 0 && value < least && m.Family() != demand.NoVehicle {
				s.doc.err = cmp.Or(s.doc.err, r.at.Errorf("a mode's pce, vot and speed must be at least %g, not %g", least, value))
			}
		}
		if len(m.Names) == 0 {
			continue
		}
		if !trips.Define(m) {
			s.doc.err = cmp.Or(s.doc.err, r.at.Errorf("there may be %d modes", demand.MostModes))
		}
		r.find("mode_type_id", "mode_type_index", "agent_type_no")
		if file := r.text("demand_file"); file != "" {
			s.listed = append(s.listed, listedFile{name: file, mode: m.Names[0], factor: 1, at: r.at})
		}
	}
}

func (s *Settings) readLinkTypes() {
	for _, r := range s.doc.in("link_type") {
		t := LinkType{
			Kind:    draft.TypeOf(r.text("link_type_name", "name")),
			Allowed: r.text("allowed_uses", "allowed_uses_p1", "agent_type_list"), Blocked: r.text("agent_type_blocklist"),
		}
		if strings.EqualFold(r.text("type_code"), "c") {
			t.Kind = draft.Connector
		}
		s.LinkTypes[r.text("link_type")] = t
	}
	delete(s.LinkTypes, "")
}

// readEvents reads the special events of Path4GMNS and OpenDTA, which last for their period.
func (s *Settings) readEvents() {
	for _, r := range s.doc.in("affected_link") {
		if p := s.periodAround(r); p != nil && draft.Known(r.amount("capacity_ratio")) {
			s.Events = append(s.Events, Event{r.text("link_id"), p.Span, r.amount("capacity_ratio"), r.at})
		}
	}
}
