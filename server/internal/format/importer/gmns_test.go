package importer_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// street is three nodes a kilometre apart, going north.
var street = files{
	"node.csv":   "node_id,x_coord,y_coord,zone_id\n1,11.5,48.000,1\n2,11.5,48.009,0\n3,11.5,48.018,3\n",
	"link.csv":   "link_id,from_node_id,to_node_id,length,free_speed,lanes,capacity\na,1,2,1000,72,2,1800\nb,2,3,1000,72,2,1800\n",
	"demand.csv": "o_zone_id,d_zone_id,volume\n1,3,900\n",
}

func (got imported) links() string {
	var all []string
	for _, l := range got.GetNetwork().GetLinks() {
		all = append(all, strings.TrimSuffix(fmt.Sprintf("%s:%s>%s:%s", l.GetId(), l.GetFromNode(), l.GetToNode(), l.GetSourceId()), ":"))
	}
	return strings.Join(all, " ")
}

func TestGMNSUnits(t *testing.T) {
	config := func(length, speed string) files {
		return files{"config.csv": "long_length,speed\n" + length + "," + speed + "\n"}
	}
	inFeet := street.with(files{"node.csv": "node_id,x_coord,y_coord,zone_id\n1,0,0,1\n2,1000,0,\n3,2000,0,3\n"})
	for name, c := range map[string]struct {
		files         files
		units         string
		length, speed float64
		warning       string
	}{
		"by coordinates":   {street, "m:evidence km/h:assumed", 1000, 20, ""},
		"by config":        {street.with(config("Meters", "MPH")), "m:file mph:file", 1000, 72 * mile / 3600, ""},
		"by name":          {street.edit("link.csv", "length,free_speed", "Length (ft),free_speed_mph"), "ft:file mph:file", 1000 * foot, 72 * mile / 3600, "looks like m"},
		"against degrees":  {street.with(config("mile", "km/h")), "m:evidence km/h:file", 1000, 20, "given as mi"},
		"against all size": {inFeet.with(config("mile", "mph")), "ft:evidence mph:file", 1000 * foot, 72 * mile / 3600, "given as mi"},
		"measured":         {street.edit("link.csv", ",1000,", ",,"), "km/h:assumed", 0.009 * math.Pi / 180 * 6371008.8, 20, ""},
	} {
		t.Run(name, func(t *testing.T) {
			got := read(t, c.files, nil)
			if got.units() != c.units {
				t.Errorf("the units are %s, want %s", got.units(), c.units)
			}
			near(t, "length", got.link(t, "a").GetLengthM(), c.length, 1e-9)
			near(t, "speed", got.link(t, "a").GetFreeSpeedMps(), c.speed, 1e-12)
			if c.warning != "" {
				got.checkNote(t, "length_unit", c.warning)
			}
		})
	}
}

func TestCapacityAndDefaults(t *testing.T) {
	near(t, "two lanes", read(t, street, nil).link(t, "a").GetCapacityVps(), 1, 0)
	perLink := read(t, street.edit("link.csv", "1800", "3600"), nil)
	near(t, "a capacity for the link", perLink.link(t, "a").GetCapacityVps(), 1, 0)
	perLink.checkNote(t, "capacity_basis", "--capacity-basis")

	got := read(t, street.with(files{
		"link.csv": "link_id,from_node_id,to_node_id,length,facility_type\na,1,2,1000,motorway\nb,2,3,1000,Motorway_Link\nc,1,3,2000,footway\n",
		"lane.csv": "link_id,allowed_uses\nb,auto\nb,all\nb,\nb,parking\n",
	}), nil)
	for id, want := range map[string][3]float64{"a": {110, 2 * 2100, 2 * 125}, "b": {60, 3 * 1600, 3 * 140}} {
		near(t, "speed", got.link(t, id).GetFreeSpeedMps()*3.6, want[0], 1e-12)
		near(t, "capacity", got.link(t, id).GetCapacityVps()*3600, want[1], 1e-12)
		near(t, "jam density", got.link(t, id).GetJamDensityVpm()*1000, want[2], 1e-12)
	}
	got.checkNote(t, "other_uses", "link.csv line 4")
}

func TestDirectionsAndUses(t *testing.T) {
	for name, c := range map[string]struct{ columns, rows, want string }{
		"undirected":           {"directed", "a,1,2,0 b,2,3,1", "a:1>2 a_r:2>1:a b:2>3"},
		"its own reverse row":  {"directed", "a,1,2,False c,2,1,False b,2,3,True", "a:1>2 c:2>1 b:2>3"},
		"one id both ways":     {"directed", "a,1,2, a,2,1, a_r,2,3,", "a:1>2 a_r_2:2>1:a a_r:2>3"},
		"dir_flag for shape":   {"directed,dir_flag", "a,1,2,,-1 b,2,3,,1", "a:1>2 b:2>3"},
		"dir_flag for travel":  {"dir_flag", "a,2,1,-1 b,2,3,0", "a:1>2 b:2>3 b_r:3>2:b"},
		"ids written as reals": {"directed", "7.0,1.0,2.0,1.0 8.0,2.0,3.0,1.0", "7:1>2 8:2>3"},
		"groups of uses":       {"allowed_uses", "a,1,2,wheels b,2,3,bike;auto c,3,1,slow d,3,2,bus", "a:1>2 b:2>3"},
	} {
		f := street.with(files{
			"link.csv":      "link_id,from_node_id,to_node_id," + c.columns + "\n" + strings.ReplaceAll(c.rows, " ", "\n"),
			"use_group.csv": "use_group,uses\nwheels,\"engines, bike\"\nengines,sov\nslow,\"walk,bike\"\n",
		})
		if got := read(t, f, nil).links(); got != c.want {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
}

func TestShapesRunWithTheTraffic(t *testing.T) {
	got := read(t, street.with(files{
		"link.csv":     "link_id,from_node_id,to_node_id,directed,geometry_id\na,1,2,0,g\nb,2,3,1,\n",
		"geometry.csv": "geometry_id,geometry\ng,\"LINESTRING Z(11.5 48.009 3, 11.501 48.004 3, 11.5 48 3)\"\n",
	}), nil)
	if a, back := got.link(t, "a").GetShape(), got.link(t, "a_r").GetShape(); len(a) != 3 || a[0].GetY() != 48 || back[2].GetY() != 48 {
		t.Errorf("the shapes are %v and %v", a, back)
	}
}

func TestZones(t *testing.T) {
	nodes := func(a, b, c string) files {
		return files{"node.csv": fmt.Sprintf("node_id,x_coord,y_coord,zone_id\n1,11.5,48.000,%s\n2,11.5,48.009,%s\n3,11.5,48.018,%s\n", a, b, c)}
	}
	// Zone 3 is at node 1, so its id has to change.
	read(t, street.with(nodes("3", "3", "1")).with(files{"demand.csv": "o_zone_id,d_zone_id,volume\n3,1,5\n3,1,1\n3,2,4\n3,1,\n"}), nil).
		checkTrips(t, map[string]float64{"zone_3>zone_1": 6})
	read(t, street.with(nodes("", "", "")), nil).checkTrips(t, map[string]float64{"1>3": 900})
	read(t, street.with(files{"demand.csv": "orig_taz,dest_taz,total\n1,3,5\n2,3,6\n"}), nil).checkTrips(t, map[string]float64{"1>3": 5, "2>3": 6})
}

func TestCentroids(t *testing.T) {
	// The zone at node 2 lies on the only road.
	typed := func(a, b, c string) files {
		return street.with(files{
			"node.csv":   fmt.Sprintf("node_id,node_type\n1,%s\n2,%s\n3,%s\n", a, b, c),
			"demand.csv": "o_node_id,d_node_id,volume\n1,2,5\n1,3,6\n",
		})
	}
	open, closed := map[string]float64{"1>2": 5, "1>3": 6}, map[string]float64{"1>2": 5}
	read(t, typed("", "", ""), nil).checkTrips(t, open)
	read(t, typed("", "", ""), &pb.ImportOptions{Centroids: pb.CentroidRule_CENTROID_RULE_CLOSED}).checkTrips(t, closed)
	read(t, typed("", "centroid", ""), nil).checkTrips(t, closed)
	read(t, typed("", "centroid", ""), &pb.ImportOptions{Centroids: pb.CentroidRule_CENTROID_RULE_OPEN}).checkTrips(t, open)
	read(t, typed("centroid", "centroid", "centroid"), nil).checkTrips(t, open)
}

func TestModesBecomeClasses(t *testing.T) {
	got := read(t, street.with(files{
		"mode_type.csv": "mode_type,pce,demand_file\nsov,1,demand.csv\ntruck,2.5,freight.csv\n",
		"freight.csv":   "o_zone_id,d_zone_id,volume\n1,3,50\n",
	}), nil)
	if trips := got.GetDemand().GetTrips(); len(trips) != 2 || trips[1].GetVehicleClass() != "truck" || got.GetNetwork().GetVehicleClasses()[1].GetPce() != 2.5 {
		t.Errorf("got %v", got.Scenario)
	}
}

func TestRouteFiles(t *testing.T) {
	crossing := sample(t, "crossing")
	for name, c := range map[string]struct {
		text string
		want map[string]float64
	}{
		"links":  {"route_id,link_ids,volume\nr,west;north;,30\n", map[string]float64{"r": 360}},
		"nodes":  {"path_id,o_zone_id,d_zone_id,node_sequence,volume,\nr,10.0,40.0,1;2;4;,30\n", map[string]float64{"r": 360}},
		"shares": {"route_id,o_zone_id,d_zone_id,link_id_sequence,prob,volume\nr,10,40,west;north,0.25,\ns,10,40,west;north,0.75,\n", map[string]float64{"r": 90, "s": 270}},
		"blank":  {"route_id,link_ids,volume\nr,west;north,\n", map[string]float64{"10>40": 360}},
	} {
		t.Run(name, func(t *testing.T) {
			got := read(t, crossing.with(files{"route_assignment.csv": c.text}), nil)
			c.want["10>30"], c.want["50>40"] = 720, 180
			got.checkTrips(t, c.want)
			if links := got.GetRoutes()[0].GetLinks(); !slices.Equal(links, []string{"west_left", "north"}) {
				t.Errorf("the route takes %v", links)
			}
		})
	}
	got := read(t, crossing.with(files{"demand.csv": "", "route.csv": "route_id,link_ids,volume\nr,west;east,1\ns,south;east,2\nu,west;south,4\n"}), nil)
	got.checkTrips(t, map[string]float64{"r": 1})
	near(t, "banned", got.note("banned_routes").GetVolumeVeh(), 2, 0)
	near(t, "broken", got.note("broken_routes").GetVolumeVeh(), 4, 0)
}

func TestLinkTimeOfDay(t *testing.T) {
	caps := func(tod string, options *pb.ImportOptions) string {
		got := read(t, street.with(files{
			"link_tod.csv":             "link_id,time_day,timeday_id,capacity,lanes,allowed_uses\n" + tod,
			"time_set_definitions.csv": "timeday_id,Monday,start_time,end_time\npeak,True,07:30:00,08:00:00\n",
		}), options)
		text := fmt.Sprint(got.link(t, "a").GetCapacityVps())
		for _, c := range got.GetControls().GetExitCapacities() {
			text += fmt.Sprintf(" [%g,%g)=%.6g", c.GetStartS(), c.GetEndS(), c.GetCapacityVps())
		}
		return text
	}
	for _, c := range []struct {
		tod     string
		options *pb.ImportOptions
		want    string
	}{
		{"a,01111100_0715_0745,,900,,", nil, "1 [900,2700)=0.5"},
		{"a,,peak,,1,", nil, "1 [1800,3600)=0.5"},
		{"a,,peak,,,bus", nil, "1 [1800,3600)=0"},
		{"a,,peak,,3,", nil, "1.5 [0,1800)=1 [3600,14400)=1"},
		{"a,00000010_16:00_16:10,,900,1,", nil, "1 [0,600)=0.25"},
		{"a,01000000_2330_0030,,900,,", &pb.ImportOptions{StartTime: "00:00", Day: "Tue"}, "1 [0,1800)=0.5"},
		{"a,01111100_0715_0745,,900,,", &pb.ImportOptions{StartTime: "07:00", Day: "sunday"}, "1"},
	} {
		if got := caps(c.tod, c.options); got != c.want {
			t.Errorf("%s: got %s, want %s", c.tod, got, c.want)
		}
	}
}

func TestGMNSFaultsNameFileAndLine(t *testing.T) {
	crossing := sample(t, "crossing")
	for want, f := range map[string]files{
		"link.csv line 1: the header needs a column to_node_id":       street.edit("link.csv", "to_node_id", "towards"),
		`link.csv line 2: free_speed "fast" is not a finite number`:   street.edit("link.csv", "72", "fast"),
		"link.csv line 2: lanes must be from 0":                       street.edit("link.csv", ",2,1800", ",-2,1800"),
		"link.csv line 2: the link has no length":                     street.edit("link.csv", "1000", "").with(files{"node.csv": ""}),
		"or give --decimal-mark":                                      street.with(files{"demand.csv": "o_zone_id;d_zone_id;volume\n1;3;1,800\n"}),
		"demand.csv: the archive or workbook is damaged":              street.with(files{"demand.csv": "PK\x03\x04"}),
		`signal_timing_plan.csv line 2: "weekdays" is neither`:        crossing.edit("signal_timing_plan.csv", "01111100_0600_1000", "weekdays"),
		"signal_timing_phase.csv line 2: the phase needs a min_green": crossing.edit("signal_timing_phase.csv", ",22,", ",,"),
	} {
		checkRefused(t, f, nil, want)
	}
	for want, options := range map[string]*pb.ImportOptions{
		"options.length_unit":     {LengthUnit: "furlong"},
		"options.scale":           {Scale: math.NaN()},
		"options.profile":         {Profile: []float64{0, 0}},
		"options.start_time":      {StartTime: "25:00"},
		"options.encoding":        {Encoding: "runes"},
		"options.demand_files[0]": {DemandFiles: []string{"/etc/trips.csv"}},
	} {
		checkRefused(t, street, options, want)
	}
}

func TestSmallFilesThatAskForMuchMeetTheBudget(t *testing.T) {
	// One hub: each of 2,000 approaches has one movement, so 4 million turns are banned.
	var links, movements strings.Builder
	for i := range 2000 {
		fmt.Fprintf(&links, "i%d,%d,hub,100\no%d,hub,%d,100\n", i, i, i, i)
		fmt.Fprintf(&movements, "i%d,o%d\n", i, i)
	}
	hub := files{"link.csv": "link_id,from_node_id,to_node_id,length\n" + links.String()}
	shared := files{
		"link.csv":     "from_node_id,to_node_id,length,geometry_id\n" + strings.Repeat("1,2,100,g\n", 1000),
		"geometry.csv": "geometry_id,geometry\ng,LINESTRING (" + strings.Repeat("0 0, ", 9000) + "1 1)\n",
	}
	for name, c := range map[string]struct {
		files   files
		options *pb.ImportOptions
	}{
		"bans":      {hub.with(files{"movement.csv": "ib_link_id,ob_link_id\n" + movements.String()}), nil},
		"pairs":     {hub, &pb.ImportOptions{GeneratePairs: math.MaxUint32}},
		"intervals": {hub, &pb.ImportOptions{GeneratePairs: 10000, Profile: slices.Repeat([]float64{1}, 2000)}},
		"shapes":    {shared, nil},
	} {
		if _, err := try(t, c.files, c.options); !errors.Is(err, errBudget) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
