package importer_test

import (
	"fmt"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

const villageNet, villageTrips, villageNodes = "village_net.tntp", "village_trips.tntp", "village_node.tntp"

func TestVillage(t *testing.T) {
	got := read(t, sample(t, "village"), nil)
	road := got.link(t, "3")
	near(t, "length", road.GetLengthM(), 1500, 1e-12)
	near(t, "speed", road.GetFreeSpeedMps(), 80/3.6, 1e-12)
	near(t, "capacity", road.GetCapacityVps(), 0.5, 1e-12)
	near(t, "jam density of two lanes", got.link(t, "2").GetJamDensityVpm(), 0.3, 1e-12)
	if c := got.link(t, "1"); c.GetLengthM() != 0 || c.GetCapacityVps() != 99999.0/3600 || c.GetMergePriority() != 1 {
		t.Errorf("the connector is %v", c)
	}
	got.checkTrips(t, map[string]float64{"1>2": 1200, "1>3": 300.5})
	near(t, "intrazonal", got.note("intrazonal_trips").GetVolumeVeh(), 40, 0)
	near(t, "unreachable", got.note("unreachable_trips").GetVolumeVeh(), 25, 0)
	for _, n := range got.GetNetwork().GetNodes() {
		if n.GetNoThrough() != (n.GetId() < "4") || n.GetPosition() == nil {
			t.Errorf("the node is %v", n)
		}
	}
}

func TestPeriodProfileAndScale(t *testing.T) {
	got := read(t, sample(t, "village"), &pb.ImportOptions{PeriodS: 1800, Profile: []float64{1, 3, 0}, Scale: 0.5})
	near(t, "interval", got.GetDemand().GetIntervalS(), 600, 0)
	for i, want := range []float64{0.25, 0.75, 0} {
		near(t, "rate", got.GetDemand().GetTrips()[0].GetRatesVps()[i], want, 1e-12)
	}
	near(t, "intrazonal", got.note("intrazonal_trips").GetVolumeVeh(), 20, 0)
	near(t, "total", got.account.GetDemandVeh(), 750.25, 1e-12)
}

func TestTNTPDialectsGiveTheSameScenario(t *testing.T) {
	clean := sample(t, "village")
	want := read(t, clean, nil)
	renamed := files{"Village_Network_2016_01.TNTP": clean[villageNet], "village_trips_am.tntp": clean[villageTrips], "Village_Nodes.txt": clean[villageNodes]}
	for name, f := range map[string]files{
		"other names":           renamed,
		"glued semicolons":      clean.edit(villageNet, "\t;", ";"),
		"no semicolons":         clean.edit(villageNet, "\t;", ""),
		"spaces":                clean.edit(villageNet, "\t", "  "),
		"commas":                clean.edit(villageNet, "\t", ","),
		"exponents":             clean.edit(villageNet, "3600", "3.6e+003"),
		"an empty field":        clean.edit(villageNet, "\t0.15\t", "\t\t"),
		"text after metadata":   clean.edit(villageNet, "<END OF METADATA>", "<END OF METADATA> ~ 2016 edition\nby the county"),
		"no node header":        clean.edit(villageNodes, "Node\tX\tY\t;\n", ""),
		"node columns swapped":  clean.with(files{villageNodes: "Y X Node\n0 -250.5 1\n0 4000 2\n300.25 1250 3\n0 0 4\n0 2500 5\n"}),
		"tight trips":           clean.edit(villageTrips, " : ", ":"),
		"trips with commas":     clean.edit(villageTrips, " : ", " , "),
		"trips on origin lines": clean.edit(villageTrips, "Origin 1\n", "ORIGIN 1"),
		"GeoJSON nodes": clean.with(files{villageNodes: "", "village_nodes.geojson": `{"features": [` +
			feature(1, -250.5, 0) + "," + feature(2, 4000, 0) + "," + feature(3, 1250, 300.25) + "," + feature(4, 0, 0) + "," + feature(5, 2500, 0) + "]}"}),
	} {
		t.Run(name, func(t *testing.T) {
			if got := read(t, f, nil); !proto.Equal(got.Scenario, want.Scenario) {
				t.Errorf("got %v\nwant %v", got.Scenario, want.Scenario)
			}
		})
	}
}

func feature(id int, x, y float64) string {
	return fmt.Sprintf(`{"properties": {"ID": %d}, "geometry": {"type": "Point", "coordinates": [%g, %g]}}`, id, x, y)
}

// corridor is a TNTP road of 40 links, whose row function gives the columns from capacity on.
func corridor(header string, row func(i int) string) files {
	text := "<FIRST THRU NODE> 1\n<END OF METADATA>\n~\t" + header + "\n"
	for i := 1; i <= 40; i++ {
		text += fmt.Sprintf("\t%d\t%d\t%s\t;\n", i, i+1, strings.ReplaceAll(row(i), " ", "\t"))
	}
	return files{"a_net.tntp": text, "a_trips.tntp": "Origin 1\n41 : 1000;\n"}
}

func (f files) withNodes(position func(i int) (x, y float64)) files {
	text := ""
	for i := 1; i <= 41; i++ {
		x, y := position(i)
		text += fmt.Sprintf("%d %f %f\n", i, x, y)
	}
	return f.with(files{"a_node.tntp": text})
}

func TestTNTPUnits(t *testing.T) {
	const plain = "init_node\tterm_node\tcapacity\tlength\tfree_flow_time\tb\tpower\tspeed"
	every := func(row string) files { return corridor(plain, func(int) string { return row }) }
	kilometresNorth := func(i int) (x, y float64) { return 11.5, 48 + float64(i)/111.195 }
	for name, c := range map[string]struct {
		files        files
		options      *pb.ImportOptions
		units        string
		length, time float64
		topic, note  string
	}{
		"degrees":          {every("1800 1 1.5").withNodes(kilometresNorth), nil, "km:evidence min:evidence", 1000, 90, "", ""},
		"miles and feet":   {every("1800 2 0.04").withNodes(func(i int) (x, y float64) { return 10560 * float64(i), 0 }), nil, "mi:evidence h:evidence", 2 * mile, 144, "", ""},
		"no coordinates":   {every("1800 2 3"), nil, "mi:assumed min:evidence", 2 * mile, 180, "length_unit", "--length-unit"},
		"feet by speed":    {every("1800 5280 2 0.15 4 2640"), nil, "ft:assumed min:evidence", mile, 120, "length_unit", "guess"},
		"odd unit of time": {every("1800 1000 20").withNodes(kilometresNorth), nil, "m:evidence 4s:assumed", 1000, 80, "time_unit", "--time-unit"},
		"options":          {every("1800 1 20"), &pb.ImportOptions{LengthUnit: "km", TimeUnit: "3s"}, "km:option 3s:option", 1000, 60, "", ""},
		"doubtful option": {every("1800 1 1.5").withNodes(kilometresNorth), &pb.ImportOptions{LengthUnit: "miles"},
			"mi:option min:evidence", mile, 90, "length_unit", "looks like km"},
		"wrong header": {corridor("from\tto\tcapacity\tlength (ft)\ttime (min)", func(int) string { return "1800 1 1.5" }).withNodes(kilometresNorth),
			nil, "km:evidence min:file", 1000, 90, "length_unit", "given as ft"},
		"times that are none": {corridor(plain, func(i int) string { return fmt.Sprintf("1800 0.5 %d 0.15 4 100", i*i*i) }),
			nil, "km:assumed km/h:evidence", 500, 18, "time_column", "--time-unit"},
		"one time for every length": {corridor(plain, func(i int) string { return fmt.Sprintf("1800 %g 0.75 0.15 4 100", float64(i)/2) }),
			nil, "km:assumed km/h:evidence", 500, 18, "time_column", "--time-unit"},
		"city blocks at 108 km/h": {every("1800 120 4"), nil, "m:assumed 2s:assumed", 120, 8, "time_unit", "--time-unit"},
		"other column order":      {corridor("from\tto\tlength (km)\tfftt (min)\tcapacity", func(int) string { return "3 2 1800" }), nil, "km:file min:file", 3000, 120, "", ""},
	} {
		t.Run(name, func(t *testing.T) {
			got := read(t, c.files, c.options)
			if got.units() != c.units {
				t.Errorf("the units are %s, want %s", got.units(), c.units)
			}
			l := got.link(t, "1")
			near(t, "length", l.GetLengthM(), c.length, 1e-12)
			near(t, "time", l.GetLengthM()/l.GetFreeSpeedMps(), c.time, 1e-12)
			if c.topic != "" {
				got.checkNote(t, c.topic, c.note)
			}
		})
	}
}

func TestTNTPCapacities(t *testing.T) {
	road := func(heading, capacity string) files {
		return corridor("from\tto\t"+heading+"\tlength (km)\ttime (min)\tlanes", func(int) string { return capacity + " 1 1 3" })
	}
	for name, c := range map[string]struct {
		files           files
		options         *pb.ImportOptions
		capacity, trips float64
		topic           string
	}{
		"per link":           {road("capacity", "5400"), nil, 5400, 1000, ""},
		"per lane by header": {road("capacity (veh/h/lane)", "1800"), nil, 5400, 1000, ""},
		"per lane by values": {road("capacity", "1800"), nil, 5400, 1000, "capacity_basis"},
		"per link by option": {road("capacity", "1800"), &pb.ImportOptions{CapacityBasis: pb.CapacityBasis_CAPACITY_BASIS_LINK}, 1800, 1000, ""},
		"per day by header":  {road("capacity (veh/day)", "54000"), nil, 5400, 100, "capacity_period"},
		"per day, perhaps":   {road("capacity", "54000"), nil, 54000, 1000, "capacity_period"},
		"per second":         {road("capacity", "1.5"), &pb.ImportOptions{CapacityScale: 3600}, 5400, 1000, ""},
	} {
		t.Run(name, func(t *testing.T) {
			got := read(t, c.files, c.options)
			near(t, "capacity", got.link(t, "1").GetCapacityVps()*3600, c.capacity, 1e-12)
			near(t, "trips", got.account.GetDemandVeh(), c.trips, 1e-12)
			if c.topic != "" {
				got.checkNote(t, c.topic, "--capacity-")
			}
		})
	}
	checkRefused(t, road("capacity", "1"), nil, "every capacity is 1")
}

func TestTNTPFaultsNameFileAndLine(t *testing.T) {
	clean := sample(t, "village")
	for want, f := range map[string]files{
		`village_net.tntp line 11: length "far" is not a finite number`: clean.edit(villageNet, "\t1.5\t", "\tfar\t"),
		"village_net.tntp line 11: length must not be negative":         clean.edit(villageNet, "\t1.5\t", "\t-1.5\t"),
		"village_net.tntp line 15: a link needs two nodes":              clean.with(files{villageNet: clean[villageNet] + "5 2 1800"}),
		"village_trips.tntp line 6: a destination lacks its volume":     clean.edit(villageTrips, "300.5", ""),
		"village_trips.tntp line 6: trips must follow":                  clean.edit(villageTrips, "Origin 1", ""),
		"village_trips.tntp line 2: none of the trips can be made":      clean.with(files{villageTrips: "Origin 8\n9 : 5;"}),
		"found no network":               clean.with(files{villageNet: ""}),
		"choose one with --network-file": clean.with(files{"town_net.tntp": clean[villageNet]}),
	} {
		checkRefused(t, f, nil, want)
	}
	read(t, clean.edit(villageNodes, "4000", "east"), nil).checkNote(t, "broken_files", `village_node.tntp line 3: x "east"`)
	read(t, clean.edit(villageNet, "LINKS> 6", "LINKS> 7"), nil).checkNote(t, "link_count", "declares 7 links but holds 6")
	read(t, clean.edit(villageTrips, "1200.0", "120.0"), nil).checkNote(t, "trip_total", "is it whole?")
}

func TestSeveralTripFiles(t *testing.T) {
	f := sample(t, "village").with(files{villageTrips: "", "village_trips_am.tntp": "Origin 1\n2 : 10;", "village_trips_pm.tntp": "Origin 1\n2 : 5;"})
	got := read(t, f, nil)
	got.checkTrips(t, map[string]float64{"1>2": 10})
	got.checkNote(t, "demand_files", "--demand-file")
	both := &pb.ImportOptions{DemandFiles: []string{"village_trips_am.tntp", "village_trips_pm.tntp"}}
	read(t, f, both).checkTrips(t, map[string]float64{"1>2": 15})
}

func TestGeneratedDemand(t *testing.T) {
	f := corridor("", func(int) string { return "1800 1 1" }).with(files{"a_trips.tntp": ""})
	read(t, f, nil).checkNote(t, "generated_demand", "the files have no trips")
	got := read(t, f, &pb.ImportOptions{GeneratePairs: 100, Seed: 7})
	if n := len(got.trips()); n != 100 {
		t.Errorf("%d pairs", n)
	}
	// On a corridor, a link carries every trip that starts before it and ends after.
	busiest := 0.0
	for link := 1; link <= 40; link++ {
		load := 0.0
		for pair, volume := range got.trips() {
			var from, to int
			if _, err := fmt.Sscanf(pair, "%d>%d", &from, &to); err == nil && from <= link && link < to {
				load += volume
			}
		}
		busiest = max(busiest, load)
	}
	near(t, "the busiest link's load", busiest, 1.1*1800, 1e-6)
	again, other := read(t, f, &pb.ImportOptions{GeneratePairs: 100, Seed: 7}), read(t, f, &pb.ImportOptions{GeneratePairs: 100, Seed: 8})
	if !proto.Equal(got.Scenario, again.Scenario) || proto.Equal(got.Scenario, other.Scenario) {
		t.Error("the seed alone must decide the demand")
	}
}
