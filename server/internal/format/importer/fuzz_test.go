package importer_test

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

// fuzzFiles varies one of the named files at a time. Whatever it holds, the import
// gives a scenario that the server accepts, or names a fault.
func fuzzFiles(f *testing.F, folder files, names ...string) {
	for i, name := range names {
		f.Add(uint8(i), folder[name])
	}
	f.Fuzz(func(t *testing.T, which uint8, text string) {
		checkValidOrRefused(t, folder.with(files{names[int(which)%len(names)]: text}))
	})
}

func checkValidOrRefused(t *testing.T, folder files) {
	switch got, err := try(t, folder, nil); {
	case err == nil:
		got.checkValid(t)
	case status.Code(err) != codes.InvalidArgument && !errors.Is(err, errBudget):
		t.Fatal(err)
	}
}

// Whole values changed at random reach further than changed bytes, which seldom parse.
func TestOddValuesGiveAValidScenarioOrAFault(t *testing.T) {
	odd := []string{"", "0", "0", "1", "1", "2", "3", "4", "10", "-1", "1e-300", "1e-13", "1e12", "0.5", "west", "north", "NaN"}
	value := regexp.MustCompile(`[\w.]+`)
	withoutDemand := everyTable(t).with(files{"demand.csv": "", "route.csv": ""})
	folders := []files{
		everyTable(t), withoutDemand, sample(t, "village"), withTrucks.with(settingsForms["DTALite"]), withTrucks.with(settingsForms["sections"]),
		twoStreets("90", "p,2,10,50,3,5,1,1 r,6,0,20,3,5,2,1 q,4,6,30,3,5,1,2", "q,ad,rtor"),
		withLinks("direction,length,speed_ab,speed_ba,time_ab,capacity_ba,lanes,toll,vdf_cap1", "a,1,2,0,1000,60,30,1,900,2,1,900 / b,3,2,-1,1000,0,40,2,700,1,0,0").
			with(files{"link_tod.csv": "link_id,time_day,lanes,toll,capacity\na,11111111_0700_0730,1,2,5\n"}),
	}
	for _, text := range demandForms {
		folders = append(folders, street.with(files{"demand.csv": text}))
	}
	for seed := range uint64(1500) {
		random := rand.New(rand.NewPCG(seed, 1))
		folder := folders[seed%uint64(len(folders))].with(nil)
		names := slices.Sorted(maps.Keys(folder))
		for range 1 + random.IntN(8) {
			name := names[random.IntN(len(names))]
			text := folder[name]
			body := strings.Index(text, "\n")
			if all := value.FindAllStringIndex(text[body:], -1); all != nil {
				at := all[random.IntN(len(all))]
				folder[name] = text[:body+at[0]] + odd[random.IntN(len(odd))] + text[body+at[1]:]
			}
		}
		t.Run(fmt.Sprint(seed), func(t *testing.T) { checkValidOrRefused(t, folder) })
	}
}

func FuzzTNTPNetwork(f *testing.F) { fuzzFiles(f, sample(f, "village"), villageNet) }

func FuzzTNTPTrips(f *testing.F) { fuzzFiles(f, sample(f, "village"), villageTrips) }

func FuzzTNTPNodes(f *testing.F) { fuzzFiles(f, sample(f, "village"), villageNodes) }

func FuzzGeoJSONNodes(f *testing.F) {
	const name = "village_nodes.geojson"
	fuzzFiles(f, sample(f, "village").with(files{villageNodes: "", name: `{"features": [` + feature(1, 11.5, 48) + "]}"}), name)
}

// everyTable is the crossing with each table that it lacks.
func everyTable(f testing.TB) files {
	return sample(f, "crossing").with(files{
		"settings.csv":             "demand_period_starting_hours,demand_period_ending_hours\n7,8.5\n",
		"geometry.csv":             "geometry_id,geometry\n1,\"LINESTRING (0 0, 1 1)\"\n",
		"lane.csv":                 "link_id,allowed_uses\nwest,all\n",
		"use_group.csv":            "use_group,uses\nall,\"auto, walk\"\n",
		"use_definition.csv":       "use\nauto\n",
		"mode_type.csv":            "mode_type,pce,demand_file\nsov,1.5,demand.csv\n",
		"link_tod.csv":             "link_id,time_day,timeday_id,capacity,lanes\nwest,11111111_0700_0730,,900,\neast,,am,,4\n",
		"time_set_definitions.csv": "timeday_id,monday,start_time,end_time\nam,1,07:10,09:00\n",
		"signal_coordination.csv":  "timing_plan_id,controller_id,coord_phase,coord_ref_to,offset\n1,2,2,begin_of_red,10\n",
		"route.csv":                "route_id,o_zone_id,d_zone_id,node_ids,link_ids,prob,volume\n1,10,30,1;2;3,west;east,1,5\n",
	})
}

func FuzzGMNSLinks(f *testing.F) { fuzzFiles(f, everyTable(f), "link.csv") }

func FuzzGMNSSignals(f *testing.F) {
	fuzzFiles(f, everyTable(f), "movement.csv", "signal_timing_plan.csv", "signal_timing_phase.csv", "signal_phase_mvmt.csv", "signal_coordination.csv")
}

func FuzzGMNSDemand(f *testing.F) {
	fuzzFiles(f, everyTable(f), "node.csv", "demand.csv", "route.csv", "mode_type.csv")
}

func FuzzSettings(f *testing.F) {
	names := []string{"settings.yml", "settings.csv"}
	for _, form := range settingsForms {
		for i, name := range names {
			f.Add(uint8(i), form[name])
		}
	}
	f.Add(uint8(0), "demand_files: [{file_name: demand.csv, departure_time_profile_no: 1}]\n"+
		"departure_time_profile: [{time_period: 0700_0710, T0420: 1, T0425: 3}]\nlink_types: [{link_type: 1, type_code: c}]\n")
	f.Fuzz(func(t *testing.T, which uint8, text string) {
		checkValidOrRefused(t, withTrucks.with(files{names[int(which)%len(names)]: text}))
	})
}

var demandForms = []string{
	"origin,destination,start,end,mode,volume\n1,3,07:00,07:15,car,5\n1,3,08:00,08:30,truck,7\n",
	"origin,destination,start_t,end_t,flow_vph\n1,3,0,600,5\n1,3,600,900,7\n",
	"origin,destination,period,volume\n1,3,1,5\n1,3,2,7\n",
	"origin,destination,period,volume\n1,3,AM,5\n1,3,1600_1700,7\n",
	"origin,destination,time,volume\n1,3,730,5\n1,3,745,7\n",
	"agent_id,origin,destination,departure_time,node_sequence\n1,1,3,420,1;2;3\n2,1,3,431.5,1;2;3\n",
	"origin,destination,07:00,07:30\n1,3,5,7\n",
	",1,3\n1,0,5\n3,2,0\n",
}

func FuzzDemandTables(f *testing.F) {
	for _, text := range demandForms {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) { checkValidOrRefused(t, street.with(files{"demand.csv": text})) })
}

func FuzzZones(f *testing.F) {
	fuzzFiles(f, street.edit("node.csv", "zone_id", "district").with(files{
		"zone.csv": "zone_id,activity_nodes,x_coord,y_coord,boundary\n1,1;2,,,\n3,,11.5,48.02,\"POLYGON ((0 0, 1 0, 1 1, 0 0))\"\n",
	}), "zone.csv")
}

func FuzzGMNSTables(f *testing.F) {
	folder := everyTable(f)
	fuzzFiles(f, folder, slices.Sorted(maps.Keys(folder))...)
}
