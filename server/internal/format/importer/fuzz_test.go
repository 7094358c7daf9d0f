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
	for seed := range uint64(600) {
		random := rand.New(rand.NewPCG(seed, 1))
		folder := []files{everyTable(t), withoutDemand.with(nil), sample(t, "village")}[seed%3]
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

func FuzzGMNSTables(f *testing.F) {
	folder := everyTable(f)
	fuzzFiles(f, folder, slices.Sorted(maps.Keys(folder))...)
}
