package importer_test

import (
	"fmt"
	"strings"
	"testing"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// departures lists the trips of each pair and class in each interval that has any, by
// its minute from time 0.
func (got imported) departures() string {
	var all []string
	interval := got.GetDemand().GetIntervalS()
	add := func(name string, rates []float64) {
		for i, rate := range rates {
			if rate > 0 {
				name += fmt.Sprintf(" %g:%.6g", float64(i)*interval/60, rate*interval)
			}
		}
		all = append(all, name)
	}
	for _, p := range got.GetDemand().GetTrips() {
		add(strings.TrimSuffix(p.GetOrigin()+">"+p.GetDestination()+"/"+p.GetVehicleClass(), "/"), p.GetRatesVps())
	}
	for _, r := range got.GetDemand().GetRoutes() {
		add(r.GetRoute(), r.GetRatesVps())
	}
	return strings.Join(all, ", ")
}

// withDemand replaces the street's demand. Rows are parted by " / ".
func withDemand(text string) files {
	return street.with(files{"demand.csv": strings.ReplaceAll(text, " / ", "\n") + "\n"})
}

func TestDepartureTimes(t *testing.T) {
	const ends, sliced = "o_zone_id,d_zone_id,", "1>3 0:100 90:900"
	const hours = "1>3 0:25 15:25 30:25 45:25 60:225 75:225 90:225 105:225"
	for _, c := range []struct{ columns, first, second, want, clock string }{
		{"start_time,end_time", "07:00,07:15", "08:30,08:45", sliced, "07:00"},
		{"begin,end", "25200,26100", "30600,31500", sliced, "07:00"},
		{"start_t,end_t", "0,900", "5400,6300", sliced, "00:00"},
		{"start_min,end_min", "420,435", "510,525", sliced, "07:00"},
		{"Start Time,End Time", "4:00 PM,4:15 PM", "5:30 PM,5:45 PM", sliced, "16:00"},
		{"start,end", "0700,0715", "0830,0845", sliced, "07:00"},
		{"start,end", "2024-03-15 23:00,2024-03-15 23:15", "2024-03-16 00:30,2024-03-16 00:45", sliced, "23:00"},
		{"start,end", "23:00,23:15", "00:30,00:45", sliced, "23:00"},
		{"start,end", "20:00,20:15", "07:00,07:15", "1>3 0:900 780:100", "07:00"},
		{"start,end", "23:45,00:00", "00:00,00:15", "1>3 0:100 15:900", "23:45"},
		{"time", "2345", "0000", "1>3 0:100 15:900", "23:45"},
		{"start,end", "00:00,00:15", "23:45,24:00", "1>3 0:100 1425:900", "00:00"},
		{"start,end", "2024-03-15 23:45,2024-03-16 00:00", "2024-03-15 00:00,2024-03-15 00:15", "1>3 0:900 1425:100", "00:00"},
		{"start,end", "45366.29167,45366.30208", "45366.35417,45366.36458", sliced, "07:00"},
		{"start,end", "0.29167,0.30208", "0.35417,0.36458", sliced, "07:00"},
		{"time_period", "0700_0715", "0830_0845", sliced, "07:00"},
		{"interval", "7:00-7:15", "8:30-8:45", sliced, "07:00"},
		{"hour", "7", "8", hours, "07:00"},
		{"tod", "07:00", "08:00", hours, "07:00"},
		{"period", "1", "2", hours, "07:00"},
		{"time", "07:00", "07:15", "1>3 0:100 15:900", "07:00"},
		{"departure_time", "07:00", "07:15", "1>3 0:100 15:900", "07:00"},
		{"departure_time_in_min", "420", "425", "1>3 0:100 5:900", "07:00"},
		{"time_slice", "0", "1", "1>3 0:100 15:900", "07:00"},
	} {
		t.Run(c.columns+" "+c.first, func(t *testing.T) {
			got := read(t, withDemand(ends+c.columns+",volume / 1,3,"+c.first+",100 / 1,3,"+c.second+",900"), nil)
			if got.departures() != c.want {
				t.Errorf("got %s, want %s", got.departures(), c.want)
			}
			got.checkNote(t, "clock", c.clock)
		})
	}
}

func TestFormsOfDemand(t *testing.T) {
	const even = " 0:25 15:25 30:25 45:25"
	for name, c := range map[string]struct{ text, want, topic string }{
		"matrix":             {",1,3 / 1,0,100 / 3,0,0", "1>3" + even, "matrix"},
		"matrix with totals": {"Trips in 2024 / zone,1,3,Total / 1,,100,100 / 3,0,0,0 / Total,0,100,100", "1>3" + even, "matrix"},
		"columns by time":    {"origin,destination,07:00,07:30 / 1,3,20,60", "1>3 0:10 15:10 30:30 45:30", ""},
		"columns by mode":    {"origin,destination,car,truck,walk / 1,3,100,100,7", "1>3/car" + even + ", 1>3/truck" + even, "other_modes"},
		"rows by mode":       {"origin,destination,mode,volume / 1,3,car,100 / 1,3,walk,900", "1>3" + even, "other_modes"},
		"a row of totals":    {"origin,destination,volume / 1,3,100 / Total,,100", "1>3" + even, "total_rows"},
		"rows by year":       {"origin,destination,year,volume / 1,3,2025,100 / 1,3,2040,900", "1>3" + even, "other_cases"},
		"rows by purpose":    {"origin,destination,purpose,volume / 1,3,work,60 / 1,3,shop,40", "1>3" + even, "differing_rows"},
		"rates":              {"origin,destination,start_s,end_s,flow_vph / 1,3,0,900,400", "1>3 0:100", "demand_rates"},
		"flows":              {"origin,destination,start_s,end_s,flow / 1,3,0,900,400", "1>3 0:400", "flow_column"},
		"ids with exponents": {"origin,destination,volume / 1e+00,3.000000000000000000e+00,1e+02", "1>3" + even, ""},
		"another name":       {"origin,destination,Fahrten / 1,3,100", "1>3" + even, "volume_column"},
		"single vehicles":    {"vehicle_id,origin,destination,depart / a,1,3,07:00:10 / b,1,3,07:00:50 / c,1,3,07:20:00", "1>3 0:2 20:1", "single_vehicles"},
	} {
		t.Run(name, func(t *testing.T) {
			got := read(t, withDemand(c.text), nil)
			if got.departures() != c.want {
				t.Errorf("got %s, want %s", got.departures(), c.want)
			}
			if c.topic != "" {
				got.checkNote(t, c.topic, "")
			}
		})
	}
}

func TestOptionsCutTimedDemand(t *testing.T) {
	f := withDemand("origin,destination,start,end,volume / 1,3,07:00,08:00,100 / 1,3,16:00,17:00,800")
	got := read(t, f, &pb.ImportOptions{StartTime: "16:30", PeriodS: 1800, DemandIntervalS: 600, Scale: 0.75})
	if want := "1>3 0:100 10:100 20:100"; got.departures() != want {
		t.Errorf("got %s, want %s", got.departures(), want)
	}
	near(t, "the trips of other times", got.note("other_periods").GetVolumeVeh(), 375, 1e-12)
	numbered := read(t, withDemand("origin,destination,slice,volume / 1,3,1,5 / 1,3,3,7"), &pb.ImportOptions{DepartureUnit: "10min"})
	if want := "1>3 0:5 20:7"; numbered.departures() != want {
		t.Errorf("got %s, want %s", numbered.departures(), want)
	}
}

func TestVehiclesWithRoutesDepartAtTheirTimes(t *testing.T) {
	got := read(t, street.with(files{"demand.csv": "", "agent.csv": "agent_id,o_zone_id,d_zone_id,departure_time,node_sequence\n" +
		"1,1,3,420,1;2;3\n2,1,3,421,1;2;3\n3,1,3,470,1;2;3\n"}), nil)
	if want := "1 0:1 1:1 50:1"; got.departures() != want {
		t.Errorf("got %s, want %s", got.departures(), want)
	}
}

func TestOldRoutesNeverReplaceTheDemand(t *testing.T) {
	stale := read(t, street.with(files{"route_assignment.csv": "route_id,o_zone_id,d_zone_id,node_ids,volume\nr,1,3,1;2;3,40\n"}), nil)
	stale.checkTrips(t, map[string]float64{"r": 900})
	stale.checkNote(t, "route_volumes", "40 trips where the table has 900")
	stale.checkNote(t, "route_volumes", "--demand-file demand.csv")

	gone := read(t, street.with(files{"route_assignment.csv": "o_zone_id,d_zone_id,node_ids,volume\n1,3,1;9;3,900\n"}), nil)
	gone.checkTrips(t, map[string]float64{"1>3": 900})

	broken := files{"route_assignment.csv": "o_zone_id,d_zone_id,volume,node_sequence,geometry\n1,3,5,1;2;3,\"LINE\";;\n"}
	got := read(t, street.with(broken), nil)
	got.checkTrips(t, map[string]float64{"1>3": 900})
	got.checkNote(t, "broken_files", "route_assignment.csv line 2")
	checkRefused(t, street.with(broken).with(files{"demand.csv": ""}), nil, "route_assignment.csv line 2")
}

func TestUnreadableDemandIsRefused(t *testing.T) {
	for want, f := range map[string]files{
		"demand.omx: .omx files cannot be read":       {"demand.omx": "\x89HDF"},
		"demand.json: by its name it holds the trips": {"demand.json": "[]"},
		"od.dat: by its name it holds the trips":      {"od.dat": "2 1.0"},
		"od.csv line 1: the header needs":             {"od.csv": "a,b,c,d\nx,y,z,w\n"},
		"trips.csv: the header needs a column volume": {"trips.csv": "origin,destination,p,r\n1,3,4,5\n"},
		"demand.csv line 2: every volume is blank":    {"demand.csv": "origin,destination,volume\n1,3,\n"},
		"the departures end before they start":        {"demand.csv": "origin,destination,start,end,volume\n1,3,08:00,07:00,5\n"},
		`"soon" is not a time`:                        {"demand.csv": "origin,destination,departure_time,volume\n1,3,soon,5\n"},
		`the demand file "am.csv" is not in`:          {"settings.yml": "demand_files:\n- file_name: am.csv\n"},
	} {
		checkRefused(t, street.with(files{"demand.csv": ""}).with(f), nil, want)
	}
	others := street.with(files{
		"demand.csv": "", "od_distance_matrix.csv": ",1,3\n1,0,2\n3,2,0\n", "make_demand.py": "pass",
		"trips.txt": "route_id,service_id,trip_id\n1,2,3\n", "flows.csv": "from,to,flow\n1,2,50\n",
	})
	read(t, others, nil).checkNote(t, "generated_demand", "the files have no trips")
	read(t, others.with(files{"am.csv": "origin,destination,flow\n1,3,50\n"}), nil).checkTrips(t, map[string]float64{"1>3": 50})
	read(t, others.with(files{"demand.json": "[]"}), &pb.ImportOptions{GeneratePairs: 1}).checkNote(t, "generated_demand", "asks for it")
}

func TestZonesOfTheDemand(t *testing.T) {
	nodes := func(a, b, c string) files {
		return street.with(files{"node.csv": fmt.Sprintf("node_id,x_coord,y_coord,zone_id\n1,11.5,48.000,%s\n2,11.5,48.009,%s\n3,11.5,48.018,%s\n", a, b, c)})
	}
	pair := func(ids string) files { return files{"demand.csv": "o_zone_id,d_zone_id,volume\n" + ids + ",600\n"} }
	unzoned := nodes("", "", "").with(pair("1,2"))
	for name, c := range map[string]struct {
		files       files
		want, topic string
	}{
		"zone 0":         {nodes("0", "", "7").with(pair("0,7")), "1>3", ""},
		"listed nodes":   {unzoned.with(files{"zone.csv": "zone_id,activity_nodes\n1,1\n2,3;\n"}), "1>3", ""},
		"centres":        {unzoned.with(files{"zone.csv": "zone_id,x_coord,y_coord\n1,11.5,48.008\n2,11.6,48.02\n"}), "2>3", "zone_centres"},
		"other numbers":  {nodes("101", "", "102").with(pair("1,2")), "1>2", "demand_ids"},
		"no zones":       {unzoned, "1>2", "demand_ids"},
		"a broken table": {street.with(files{"zone.csv": "name\nx\n"}), "1>3", "broken_files"},
		"outlines": {unzoned.with(files{"zone.csv": "zone_id,boundary\n1,\"POLYGON ((11 47, 12 47, 12 48.01, 11 48.01, 11 47))\"\n" +
			"2,\"MULTIPOLYGON (((0 0, 1 0, 1 1, 0 0)), ((11 48.01, 12 48.01, 12 49, 11 49, 11 48.01)))\"\n"}), "1+2>3", "zone_outlines"},
	} {
		t.Run(name, func(t *testing.T) {
			got := read(t, c.files, nil)
			trips := got.GetDemand().GetTrips()[0]
			if ends := got.nodesOf(trips.GetOrigin()) + ">" + got.nodesOf(trips.GetDestination()); ends != c.want {
				t.Errorf("the trips join %s, want %s", ends, c.want)
			}
			if c.topic != "" {
				got.checkNote(t, c.topic, "")
			}
		})
	}
	// The one known zone keeps the others from being read as nodes.
	partly := read(t, nodes("", "", "1").with(files{"demand.csv": "o_zone_id,d_zone_id,volume\n1,2,600\n2,3,100\n"}), nil)
	near(t, "trips of unknown zones", partly.note("unknown_places").GetVolumeVeh(), 700, 0)
	partly.checkNote(t, "lost_trips", "100%")
}

func (got imported) nodesOf(place string) string {
	for _, zone := range got.GetNetwork().GetZones() {
		if zone.GetId() == place {
			return strings.Join(zone.GetNodes(), "+")
		}
	}
	return place
}
