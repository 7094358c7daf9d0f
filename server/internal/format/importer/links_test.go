package importer_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/linkwave/linkwave/client"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// withLinks replaces the street's links. Rows are parted by " / ".
func withLinks(columns, rows string) files {
	return street.with(files{"link.csv": "link_id,from_node_id,to_node_id," + columns + "\n" + strings.ReplaceAll(rows, " / ", "\n") + "\n"})
}

// values gives each link's free-flow seconds and vehicles an hour.
func (got imported) values() string {
	var all []string
	for _, l := range got.GetNetwork().GetLinks() {
		all = append(all, fmt.Sprintf("%s:%s>%s %.4g %.4g", l.GetId(), l.GetFromNode(), l.GetToNode(), l.GetLengthM()/l.GetFreeSpeedMps(), 3600*l.GetCapacityVps()))
	}
	return strings.Join(all, ", ")
}

func TestColumnsOfDirection(t *testing.T) {
	const want = "a:1>2 a_r:2>1:a b:2>3"
	for column, cells := range map[string][2]string{
		"oneway": {"no", "yes"}, "is_oneway": {"False", "True"}, "ONE_WAY": {"B", "FT"}, "two_way": {"1", "0"},
		"bidirectional": {"true", "false"}, "direction": {"0", "1"}, "dir": {"both", "forward"},
	} {
		if got := read(t, withLinks(column, "a,1,2,"+cells[0]+" / b,2,3,"+cells[1]), nil).links(); got != want {
			t.Errorf("%s: got %s", column, got)
		}
	}
	if got := read(t, withLinks("direction", "a,1,2,0 / b,3,2,-1"), nil).links(); got != want {
		t.Errorf("backwards: got %s", got)
	}
	read(t, withLinks("direction", "a,1,2,N / b,2,3,NE"), nil).checkNote(t, "unread_data", "direction")
	read(t, withLinks("directed,oneway", "a,1,2,1,no / b,2,3,1,yes"), nil).checkNote(t, "disputed_directions", "line 2")
}

func TestWhatLinksState(t *testing.T) {
	for name, c := range map[string]struct{ columns, rows, want, topic string }{
		"two roads, not one's two sides": {"directed,length_m,speed_kmh", "a,1,3,0,2000,60 / b,3,1,0,5000,30",
			"a:1>3 120 1800, a_r:3>1 120 1800, b:3>1 600 1800, b_r:1>3 600 1800", ""},
		"values for each direction": {"direction,distance,modes,speed_ab,speed_ba,capacity_ab,capacity_ba,lanes_ab,lanes_ba",
			"a,1,2,0,1000,ct,60,30,2000,900,2,1 / b,3,2,-1,1000,cwb,,40,,700,,1 / c,1,3,0,2000,wb,5,5,,,,",
			"a:1>2 60 2000, a_r:2>1 120 900, b:2>3 90 700", "other_uses"},
		"times in place of speeds": {"length,free_speed,free_flow_time", "a,1,2,1000,0,2 / b,2,3,1000,0,1.5", "a:1>2 120 1800, b:2>3 90 1800", ""},
		"a cost function's capacity": {"length,speed_kmh,lanes,VDF_fftt1,VDF_cap1", "a,1,2,1000,60,1,1,500 / b,2,3,1000,60,2,5,900",
			"a:1>2 60 500, b:2>3 60 900", "time_conflict"},
		"units in cells": {"length,free_speed,capacity", "a,1,2,0.5 mi,30 mph,900 veh/h / b,2,3,1km,50 km/h,800", "a:1>2 60 900, b:2>3 72 800", "cell_units"},
		"a blank id":     {"length,speed_kmh", "2,1,2,1000,60 / ,2,3,1000,60", "2:1>2 60 1800, row_2:2>3 60 1800", "blank_link_ids"},
		"zero lanes": {"length,speed_kmh,lanes,capacity", "a,1,2,1000,60,1,900 / b,2,3,1000,60,1,900 / c,1,3,2000,90,0,900",
			"a:1>2 60 900, b:2>3 60 900", "zero_lanes"},
		"cut and repeated names": {"length,length,free_speed,number_of_,allowed_us", "a,1,2,1000,1000.0,60,2,auto / b,2,3,1000,,60,1,all / c,1,3,2000,,5,1,walk",
			"a:1>2 60 3600, b:2>3 60 1800", ""},
		"connectors' speeds": {"length_km,free_speed_kmh,link_type", "a,1,2,1,1000,connector / b,2,3,1,100,freeway / c,3,2,1,1000,connector",
			"a:1>2 3.6 3600, b:2>3 36 4200, c:3>2 3.6 3600", ""},
		"impossible speeds": {"length,vdf_length_mi,free_speed,vdf_free_speed_mph", "a,1,2,100000,62.137,3000,1864.1 / b,2,3,100000,62.137,3000,1864.1",
			"a:1>2 120 1800, b:2>3 120 1800", "impossible_speeds"},
		"lengths against the map": {"length_km,speed_kmh", "a,1,2,7,70 / b,2,3,7,70", "a:1>2 360 1800, b:2>3 360 1800", "lengths_against_map"},
	} {
		t.Run(name, func(t *testing.T) {
			got := read(t, withLinks(c.columns, c.rows), nil)
			if got.values() != c.want {
				t.Errorf("got %s, want %s", got.values(), c.want)
			}
			if c.topic != "" {
				got.checkNote(t, c.topic, "")
			}
		})
	}
}

func TestTimesDecideBetweenUnitsOfLength(t *testing.T) {
	f := withLinks("length,free_speed,VDF_fftt1", "a,1,2,0.01,60,1 / b,2,3,45,60,45 / c,1,4,45,60,45 / d,4,3,0.01,60,1")
	l := read(t, f.with(files{"node.csv": ""}), nil).link(t, "b")
	near(t, "time", l.GetLengthM()/l.GetFreeSpeedMps(), 45*60, 1e-12)
}

func TestDefinedLettersAndSimilarNames(t *testing.T) {
	got := read(t, withLinks("allowed_uses", "a,1,2,Tx / b,2,3,x / c,1,3,cT").with(files{
		"use_definition.csv": "use,mode_id\ncar,x\ntruck,T\ncycle,c\n",
		"node.csv":           "node_id,x_coord,y_coord,_zone_id,zone_id\n1,11.5,48.000,-1,7\n2,11.5,48.009,-1,\n3,11.5,48.018,-1,8\n",
		"demand.csv":         "o_zone_id,d_zone_id,volume\n7,8,5\n",
	}), nil)
	if got.links() != "a:1>2 b:2>3" {
		t.Errorf("the links are %s", got.links())
	}
	got.checkTrips(t, map[string]float64{"7>8": 5})
}

func load(t *testing.T, got imported) *pb.Result {
	t.Helper()
	result, err := connect(t).Run(t.Context(), got.Scenario, client.RunOptions{})
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func TestClassesKeepToTheirLinks(t *testing.T) {
	modes := files{"demand.csv": "origin,destination,mode,volume\n1,3,auto,60\n1,3,truck,10\n"}
	const columns = "length_m,speed_kmh,allowed_uses"
	for rows, want := range map[string][2]float64{
		"a,1,2,1000,60,auto;truck / b,2,3,1000,60,auto / c,2,3,4000,60,hgv": {120, 300},
		// No link names trucks, so they go where cars go.
		"a,1,2,1000,60,auto / b,2,3,1000,60,auto": {120, 120},
	} {
		routes := load(t, read(t, withLinks(columns, rows).with(modes), nil)).GetRoutes()
		for class, time := range want {
			near(t, rows, routes[class].GetTravelTimesS()[0], time, 1e-9)
		}
	}
}

func TestTolls(t *testing.T) {
	tolls := func(f files) string {
		var all []string
		for _, toll := range read(t, f, nil).GetControls().GetTolls() {
			all = append(all, fmt.Sprintf("%s%s[%g,%g)=%g", toll.GetLink(), toll.GetVehicleClass(), toll.GetStartS(), toll.GetEndS(), toll.GetAmount()))
		}
		return strings.Join(all, " ")
	}
	tolled := withLinks("toll", "a,1,2,5 / b,2,3,0")
	for want, f := range map[string]files{
		"a[0,0)=5":                             tolled,
		"a[900,1800)=8 a[0,900)=5 a[1800,0)=5": tolled.with(files{"link_tod.csv": "link_id,time_day,toll\na,11111111_0715_0730,8\n"}),
		"acar[0,0)=5 atruck[0,0)=12": withLinks("toll,toll_truck", "a,1,2,5,12 / b,2,3,,").
			with(files{"demand.csv": "origin,destination,car,truck\n1,3,5,5\n"}),
		"2[0,0)=50 6[0,0)=50": sample(t, "village").edit(villageNet, "\t60\t0\t", "\t60\t50\t"),
	} {
		if got := tolls(f); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	read(t, withLinks("toll", "a,1,2,yes / b,2,3,"), nil).checkNote(t, "unread_data", "toll")

	// A minute is worth 50 units of toll, and a kilometre 2.
	priced := read(t, sample(t, "village").edit(villageNet, "<END", "<TOLL FACTOR> 0.02\n<DISTANCE FACTOR> 0.04\n<END"), nil).GetSettings()
	near(t, "value of time", priced.GetValueOfTimePerH(), 3000, 1e-12)
	near(t, "cost of distance", priced.GetDistanceCostPerM(), 0.002, 1e-12)
}

func TestTurnRulesAndUntimedSignals(t *testing.T) {
	got := read(t, street.with(files{
		"movement.csv": "ib_link_id,ob_link_id,capacity,penalty\na,b,180,7\n",
		"node.csv":     "node_id,x_coord,y_coord,node_type\n1,11.5,48.000,\n2,11.5,48.009,Signalized\n3,11.5,48.018,Unsignalized\n",
	}), nil)
	near(t, "capacity", got.GetNetwork().GetTurnCapacities()[0].GetCapacityVps(), 0.05, 1e-12)
	near(t, "penalty", got.GetNetwork().GetTurnPenalties()[0].GetPenaltyS(), 7, 0)
	got.checkNote(t, "untimed_signals", ": 1 (")
}

func TestLinksThatOpenForPartOfTheDay(t *testing.T) {
	for _, capacity := range []string{"1800", ""} {
		f := withLinks("length,speed_kmh,lanes,capacity", "a,1,2,1000,60,2,1800 / b,2,3,1000,60,2,1800 / tidal,1,3,2000,120,0,"+capacity).
			with(files{"link_tod.csv": "link_id,time_day,lanes\ntidal,01111100_1600_1900,2\n"})
		if got := read(t, f, nil).links(); got != "a:1>2 b:2>3" {
			t.Errorf("in the morning the links are %s", got)
		}
		got := read(t, f, &pb.ImportOptions{StartTime: "17:00"})
		near(t, "capacity", got.link(t, "tidal").GetCapacityVps(), 1, 1e-12)
		if caps := got.GetControls().GetEntryCapacities(); len(caps) != 1 || caps[0].GetStartS() != 7200 || caps[0].GetCapacityVps() != 0 {
			t.Errorf("in the evening the caps are %v", caps)
		}
	}
}

func TestACrossingOfFourNodesDoesNotLock(t *testing.T) {
	links, trips := "link_id,from_node_id,to_node_id,length_m,speed_kmh,lanes,capacity\n", "o_node_id,d_node_id,volume\n"
	for i := range 4 {
		links += fmt.Sprintf("in%d,o%[1]d,p%[1]d,300,50,1,1800\nout%[1]d,p%[1]d,d%[1]d,300,50,1,1800\nx%[1]d,p%[1]d,p%d,12,50,1,1800\n", i, (i+1)%4)
		trips += fmt.Sprintf("o%d,d%[1]d,100\no%[1]d,d%d,500\no%[1]d,d%[3]d,200\n", i, (i+1)%4, (i+2)%4)
	}
	f := files{"link.csv": links, "demand.csv": trips, "link_tod.csv": "link_id,time_day,lanes\nout0,11111111_0710_0712,0\n"}
	joined := read(t, f, nil)
	joined.checkNote(t, "joined_crossings", "--keep-crossings")
	near(t, "arrivals", load(t, joined).GetSummary().GetArrivedVeh(), 3200, 1e-9)

	kept := read(t, f, &pb.ImportOptions{KeepCrossings: true})
	kept.checkNote(t, "short_rings", "can lock")
	near(t, "an inner link", kept.link(t, "x0").GetLengthM(), 12, 0)
	near(t, "a street round a block", read(t, f.edit("link.csv", ",12,", ",60,"), nil).link(t, "x0").GetLengthM(), 60, 0)
}
