package importer_test

import (
	"slices"
	"strings"
	"testing"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

var withTrucks = street.with(files{"lorries.csv": "o_zone_id,d_zone_id,volume\n1,3,40\n"})

// Each form says: mph, half of demand.csv as cars from 07:00 to 07:30, and lorries.csv
// as trucks of 2.5 cars from 08:00 to 08:15.
var settingsForms = map[string]files{
	"DTALite": {"settings.yml": `
assignment: {number_of_iterations: 20}
unit: {length_unit: meter, speed_unit: mph}
mode_types:
  - &car {mode_type: auto, vot: 10, pce: 1}
  - {<<: *car, mode_type: truck, pce: 2.5}
  - {mode_type: walk}
demand_periods:
  - {period: AM, time_period: 0700_0730}
  - {period: late, time_period: 0800_0815}
demand_files:
  - {file_name: demand.csv, demand_period: am, mode_type: auto, scale_factor: 0.5}
  - {file_name: lorries.csv, demand_period: late, mode_type: truck}
subarea:
  - {activate: 0, subarea_geometry: POLYGON}
`},
	"Path4GMNS": {"config.csv": "speed\nmph\n", "settings.yml": `---
agents:
  - {type: a, name: auto, vot: 10, free_speed: 60, use_link_ffs: true}
  - {type: t, name: truck, vot: 10, pce: 2.5}
demand_periods:
  - {period: AM, time_period: 0700-0730}
  - {period: late, time_period: 0800-0815}
demand_files:
  - {file_name: demand.csv, period: AM, agent_type: a, scale_factor: 0.5}
  - {file_name: lorries.csv, period: late, agent_type: t}
`},
	"OpenDTA": {"config.csv": "speed\nmph\n", "settings.yaml": `
agent_type:
  - {type: a, name: auto, vot: 10}
  - {type: t, name: truck, vot: 10, pce: 2.5}
demand_period:
  - period: AM
    time_period: 0700-0730
    demand: [{file_name: demand.csv, agent_type: auto, scale_factor: 0.5}]
  - period: late
    time_period: 0800-0815
    demand: [{file_name: lorries.csv, agent_type: truck}]
    special_event: {enable: false, affected_link: [{link_id: a, capacity_ratio: 0.5}]}
`},
	"sections": {"settings.csv": `[assignment],,number_of_iterations,speed_unit,remarks
,,40,mph,"ue, or dta"
,,,,
[agent_type],agent_type,name,,VOT,PCE
,auto,auto,,10,1
,truck,truck,,10,2.5
[demand_period],demand_period_id,demand_period,,time_period
, 1,AM, ,0700_0730,, , ,
,2,late,,0800_0815
[demand_file_list],file_sequence_no,file_name,,format_type,demand_period,agent_type,loading_scale_factor
,1,demand.csv,,column,AM,auto,0.5
,2,lorries.csv,,column,late,truck,
,3,absent.csv,,column,late,truck,0
,-1,demand.csv,,column,late,truck,1
[capacity_scenario],,from_node_id,to_node_id,capacity
`},
	"tables": {
		"settings.csv":      "section,key,value\nassignment,number_of_iterations,100\n,speed_unit,mph\n",
		"mode_type.csv":     "mode_type,vot,pce,activate\nauto,10,1,1\ntruck,10,2.5,1\nbus,10,3,0\n",
		"demand_period.csv": "demand_period,time_period\nam,0700_0730\nlate,0800_0815\n",
		"demand_file_list.csv": "scenario_index_vector,file_name,demand_period,mode_type,scale_factor\n" +
			"0,demand.csv,am,auto,0.5\n1,demand.csv,am,auto,2\n0;1,lorries.csv,late,truck,1\n",
	},
}

func TestFormsOfSettings(t *testing.T) {
	for name, form := range settingsForms {
		t.Run(name, func(t *testing.T) {
			got := read(t, withTrucks.with(form), nil)
			if want := "1>3/auto 0:225 15:225, 1>3/truck 60:40"; got.departures() != want {
				t.Errorf("got %s, want %s", got.departures(), want)
			}
			near(t, "speed", got.link(t, "a").GetFreeSpeedMps(), 72*mile/3600, 1e-12)
			truck := got.GetNetwork().GetVehicleClasses()[1]
			near(t, "pce", truck.GetPce(), 2.5, 0)
			near(t, "value of time", truck.GetValueOfTimePerH(), 10, 0)
			if warnings := got.warnings(); warnings != "" || got.GetControls() != nil {
				t.Errorf("the warnings are %q, and the controls %v", warnings, got.GetControls())
			}
		})
	}
}

func (got imported) warnings() string {
	var all []string
	for _, note := range got.account.GetNotes() {
		if note.GetKind() == pb.NoteKind_NOTE_KIND_WARNING {
			all = append(all, note.GetText())
		}
	}
	return strings.Join(all, "\n")
}

func TestDepartureProfiles(t *testing.T) {
	profiled := func(weights string) files {
		return street.with(files{"settings.yml": "demand_period: [{period: AM, time_period: 0700_0715}]\n" +
			"demand_files: [{file_name: demand.csv, demand_period: AM, departure_time_profile_no: 1}]\n" +
			"departure_time_profile: [{departure_time_profile_no: 1, " + weights + "}]\n"})
	}
	const peaked, even = "1>3 0:150 5:450 10:300", "1>3 0:900"
	for weights, want := range map[string]string{
		"T0415: 9, T0420: 0.1, T0425: 0.3, T0430: 0.2, T0435: 9": peaked, // minutes of the day
		"T0655: 9, T0700: 0.1, T0705: 0.3, T0710: 0.2, T0715: 9": peaked,
		"T1700: 1, T1705: 3": even,
	} {
		if got := read(t, profiled(weights), nil).departures(); got != want {
			t.Errorf("%s: got %s, want %s", weights, got, want)
		}
	}
	got := read(t, profiled("T0420: 1, T0425: 3"), &pb.ImportOptions{PeriodS: 1800})
	if want := "1>3 0:450 15:450"; got.departures() != want {
		t.Errorf("with a period: got %s, want %s", got.departures(), want)
	}
	got.checkNote(t, "unused_profiles", "--period")
}

func TestSettingsOfLinks(t *testing.T) {
	got := read(t, withTrucks.with(files{
		"link.csv": "link_id,from_node_id,to_node_id,length,lanes,capacity,free_speed_kmh,link_type\na,1,2,1000,1,1800,,1\nb,2,3,1000,1,1800,50,2\nc,2,3,1000,1,1800,40,1\n",
		"settings.yml": `
agents: [{name: auto}, {name: truck, free_speed: 36, use_link_ffs: false}]
link_types: [{link_type: 1, link_type_name: Freeway, k_jam_km: 300}, {link_type: 2, agent_type_blocklist: truck}]
demand_files: [{file_name: demand.csv}, {file_name: lorries.csv, agent_type: truck}, {file_name: vans.csv}]
demand_periods:
  - {period: AM, time_period: 0700_0800, special_event: {enable: true, affected_links: [{link_id: c, capacity_ratio: 0.5}]}}
`}), nil)
	near(t, "a freeway's speed", got.link(t, "a").GetFreeSpeedMps(), 110/3.6, 1e-12)
	near(t, "a truck's speed", got.GetNetwork().GetVehicleClasses()[1].GetMaxSpeedMps(), 10, 1e-12)
	if barred := got.link(t, "b").GetClosedToClasses(); !slices.Equal(barred, []string{"truck"}) {
		t.Errorf("b is closed to %v", barred)
	}
	if caps := got.GetControls().GetExitCapacities(); len(caps) != 1 || caps[0].GetCapacityVps() != 0.25 || caps[0].GetEndS() != 3600 {
		t.Errorf("the caps are %v", caps)
	}
	got.checkNote(t, "unread_data", "link_types.k_jam_km")
	got.checkNote(t, "missing_demand_files", "settings.yml line 4")
}

func TestFaultsInSettings(t *testing.T) {
	for want, text := range map[string]string{
		"settings.yml line 2: not YAML":                 "unit:\n\tlength_unit: m\n",
		`settings.yml line 2: time_period "early" is`:   "demand_period:\n- {period: AM, time_period: early}\n",
		`settings.yml line 1: scale_factor "-1" is not`: "demand_files: [{file_name: demand.csv, scale_factor: -1}]\n",
		"nested over 8 deep":                            "a: &a [*a]\n",
	} {
		checkRefused(t, street.with(files{"settings.yml": text}), nil, want)
	}
	got := read(t, street.with(files{"settings.yml": "a: [\n"}), &pb.ImportOptions{DemandFiles: []string{"demand.csv"}})
	got.checkNote(t, "broken_files", "settings.yml")
}
