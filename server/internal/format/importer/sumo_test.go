package importer_test

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"fmt"
	"maps"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"google.golang.org/protobuf/proto"

	"github.com/linkwave/linkwave/internal/testkit/shareddata"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/routing"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

const (
	cornerNet    = "corner.net.xml"
	cornerRoutes = "corner.rou.xml"
	cornerZones  = "corner.taz.xml"
)

var cornerTrips = map[string]float64{"through": 300, "from:in>to:north": 45, "home>work": 90}

func cornerWith(t testing.TB, vehicles string) files {
	return sample(t, "corner").with(files{cornerRoutes: "<routes>" + vehicles + "</routes>"})
}

// ways returns the roads of each route, and of each pair's shortest one.
func (got imported) ways(t *testing.T) (ways []string) {
	t.Helper()
	c := scenario.Compiler{Router: func(n *scenario.Network, pairs []scenario.Pair) ([][]int32, error) {
		return routing.FreeFlow(t.Context(), n, pairs, routing.Budget{Threads: 1, Spend: func(_, _ float64) error { return nil }})
	}}
	s := c.Scenario("", got.Scenario, nil)
	for route := range s.Routes.Len() {
		var roads []string
		for _, i := range s.Routes.Links(route) {
			if l := got.GetNetwork().GetLinks()[i]; !l.GetConnector() {
				roads = append(roads, l.GetId())
			}
		}
		ways = append(ways, strings.Join(roads, " "))
	}
	return ways
}

func (got imported) checkWays(t *testing.T, want ...string) {
	t.Helper()
	if ways := got.ways(t); !slices.Equal(ways, want) {
		t.Errorf("the routes are %q, want %q", ways, want)
	}
}

func (got imported) greens() map[string]string {
	all := map[string]string{}
	for _, s := range got.GetControls().GetSignals() {
		all[s.GetLink()] = fmt.Sprintf("%g+%g", s.GetCycleS(), s.GetOffsetS())
		for _, green := range s.GetGreens() {
			all[s.GetLink()] += fmt.Sprintf(" %g-%g", green.GetStartS(), green.GetEndS())
		}
	}
	return all
}

func (got imported) checkGreens(t *testing.T, want map[string]string) {
	t.Helper()
	if !maps.Equal(got.greens(), want) {
		t.Errorf("the signals are %q, want %q", got.greens(), want)
	}
}

func TestSUMOEdgesLanesAndSignals(t *testing.T) {
	got := read(t, sample(t, "corner"), nil)
	for id, want := range map[string][3]float64{ // length, speed, vehicles an hour
		"in": {100, 20, 3600}, "west_through": {400, 20, 1800}, "west_left": {400, 20, 1800},
		"east": {500, 20, 1800}, "north": {300, 10, 1000}, "bypass": {700, 28, 2100},
	} {
		l := got.link(t, id)
		near(t, id+"'s length", l.GetLengthM(), want[0], 0)
		near(t, id+"'s speed", l.GetFreeSpeedMps(), want[1], 0)
		near(t, id+"'s capacity", l.GetCapacityVps()*3600, want[2], 1e-12)
	}
	if l := got.link(t, "west_left"); l.GetName() != "High Street" || l.GetSourceId() != "west" || got.account.GetFormat() != "SUMO" {
		t.Errorf("got %v from %s", l, got.account.GetFormat())
	}
	got.checkGreens(t, map[string]string{"west_through": "60+10 0-30", "west_left": "60+10 33-45", "back": "60+10 45-60"})
	got.checkNote(t, "other_uses", "passenger")
	got.checkTrips(t, cornerTrips)
	// The bypass reaches N sooner, but the trip must end on the edge north.
	got.checkWays(t, "in west_through east", "in west_left north", "in west_through east")
	for _, note := range got.account.GetNotes() {
		if note.GetKind() == pb.NoteKind_NOTE_KIND_WARNING {
			t.Errorf("a needless warning: %s", note.GetText())
		}
	}
	half := read(t, sample(t, "corner"), &pb.ImportOptions{CapacityScale: 0.5})
	near(t, "the scaled capacity", half.link(t, "in").GetCapacityVps(), 0.5, 1e-12)
}

func TestSUMOTripsTakeOnlyConnections(t *testing.T) {
	got := read(t, cornerWith(t, `<trip id="1" depart="0" from="bypass" to="east"/><trip id="2" depart="0" from="west" to="west"/>
		<trip id="3" depart="0" fromJunction="A" toJunction="N"/><trip id="u-turn" depart="0" from="north" to="back"/>
		<trip id="lost" depart="0" from="in" to="nowhere"/><trip id="open" depart="0" from="in"/>
		<vehicle id="banned" depart="0"><route edges="north back"/></vehicle>
		<vehicle id="gap" depart="0"><route edges="in east"/></vehicle>`), nil)
	got.checkWays(t, "bypass back east", "west_through", "in bypass")
	for _, topic := range []string{"unreachable_trips", "unknown_places", "open_trips", "banned_routes", "broken_routes"} {
		near(t, topic, got.note(topic).GetVolumeVeh(), 1, 0)
	}
	near(t, "the trips read", got.account.GetReadVeh(), 8, 0)
}

func TestSUMOFlowsGiveTheirRatesAtTheirTimes(t *testing.T) {
	const way = ` from="in" to="east" `
	for flow, want := range map[string][]float64{
		`<flow id="f"` + way + `begin="600" end="1200" vehsPerHour="360"/>`:                              {0, 0.1},
		`<flow id="f"` + way + `begin="0:10:00" end="0:0:20:00" period="exp(0.25)"/>`:                    {0, 0.25},
		`<flow id="f"` + way + `end="1200" probability="0.2"/>`:                                          {0.2, 0.2},
		`<flow id="f"` + way + `begin="600" number="120" period="10"/>`:                                  {0, 0.1, 0.1},
		`<interval begin="1200" end="1800"><flow id="f"` + way + `number="30"/></interval>`:              {0, 0, 0.05},
		`<trip id="1"` + way + `depart="599.9"/><trip id="2"` + way + `depart="600"/>`:                   {1.0 / 600, 1.0 / 600},
		`<interval begin="0" end="600"><tazRelation from="home" to="work" count="7.5"/></interval>`:      {0.0125},
		`<flow id="f"` + way + `end="600" perHour="36"/><trip id="t"` + way + `depart="triggered"/>`:     {0.01},
		`<flow id="f"` + way + `end="600" number="6"/><trip id="b" type="DEFAULT_BIKETYPE" depart="0"/>`: {0.01},
	} {
		rates := read(t, cornerWith(t, flow), &pb.ImportOptions{DemandIntervalS: 600}).GetDemand().GetTrips()[0].GetRatesVps()
		if len(rates) != len(want) {
			t.Fatalf("%s: rates %v, want %v", flow, rates, want)
		}
		for i := range want {
			near(t, flow, rates[i], want[i], 1e-12)
		}
	}
}

func TestSUMOTypesBecomeClassesThatObeyPermissions(t *testing.T) {
	got := read(t, cornerWith(t, `<vType id="car" sigma="0.2"/><vType id="twin" color="red"/><vType id="bus" vClass="bus"/>
		<vType id="lorry" vClass="truck" length="12.5" maxSpeed="22" speedFactor="normc(0.9,0.1,0.2,2)" probability="3"/>
		<vTypeDistribution id="mix" vTypes="twin lorry"/>
		<flow id="1" type="car" fromJunction="A" toJunction="N" end="600" number="100"/>
		<flow id="2" type="mix" fromJunction="A" toJunction="N" end="600" number="40"/>
		<flow id="3" type="bus" from="in" to="busway" end="600" number="2"/>`), nil)
	want := []*pb.VehicleClass{{Id: "car", Pce: 1}, {Id: "lorry", Pce: 2, MaxSpeedMps: 22, SpeedFactor: 0.9}, {Id: "bus", Pce: 14.5 / 7.5, MaxSpeedMps: 100 / 3.6}}
	if classes := got.GetNetwork().GetVehicleClasses(); !slices.EqualFunc(classes, want, func(a, b *pb.VehicleClass) bool { return a.String() == b.String() }) {
		t.Errorf("the classes are %v, want %v", classes, want)
	}
	got.checkWays(t, "in bypass", "in west_left north", "in west_left north busway")
	near(t, "lorries", got.GetDemand().GetTrips()[1].GetRatesVps()[0]*600, 30, 1e-12)
	near(t, "the capacity beside a bus lane", got.link(t, "east").GetCapacityVps(), 0.5, 1e-12)
	got.checkNote(t, "unread_data", "<vType sigma>")
}

func TestSUMOManyTypesBecomeTheirMean(t *testing.T) {
	var vehicles string
	for i := range 21 {
		vehicles += fmt.Sprintf(`<vType id="%d" vClass="delivery" length="%g"/><trip id="%[1]d" type="%[1]d" depart="0" from="in" to="east"/>`, i, 5.5+0.1*float64(i))
	}
	classes := read(t, cornerWith(t, vehicles), nil).GetNetwork().GetVehicleClasses()
	if len(classes) != 1 || classes[0].GetPce() != 1.2 {
		t.Errorf("the classes are %v, want one of 9 m", classes)
	}
}

func TestSUMOTurnsForSomeClasses(t *testing.T) {
	const vehicles = `<vType id="bus" vClass="bus"/><flow id="cars" fromJunction="A" toJunction="N" end="600" number="9"/>`
	reserve := func(f files) files {
		return f.edit(cornerNet, `from="in" to="bypass"`, `from="in" to="bypass" allow="bus"`)
	}
	closed := read(t, reserve(cornerWith(t, vehicles+`<trip id="b" type="bus" depart="0" from="in" to="east"/>`)), nil)
	closed.checkWays(t, "in west_left north", "in west_through east")
	closed.checkNote(t, "reserved_turns", ": 1")
	opened := read(t, reserve(cornerWith(t, vehicles+`<vehicle id="b" type="bus" depart="0"><route edges="in bypass"/></vehicle>`)), nil)
	opened.checkNote(t, "opened_turns", ": 1")
	near(t, "trips", opened.account.GetDemandVeh(), 10, 0)
}

func TestSUMORouteDistributions(t *testing.T) {
	read(t, cornerWith(t, `<route id="a" edges="in west east"/><route id="b" edges="in bypass"/>
		<routeDistribution id="listed" routes="a b" probabilities="1 3"/>
		<routeDistribution id="nested"><route refId="a" probability="0.5"/><route id="c" edges="back east" probability="2"/></routeDistribution>
		<flow id="1" route="listed" end="600" number="100"/><flow id="2" route="nested" end="600" number="10"/>`), nil).
		checkTrips(t, map[string]float64{"a": 27, "b": 75, "c": 8})
}

func TestSUMOMatrices(t *testing.T) {
	for name, text := range map[string]string{
		"od.xml":  `<data><interval id="any" begin="27000" end="30600"><tazRelation from="home" to="work" count="90"/><tazRelation from="home" to="home" count="4"/></interval></data>`,
		"od.txt":  "$OR;D2\n* From-Time To-Time\n7.30 8.30\n* Factor\n2\nhome work 45\nhome home 2\n$NAMES\nhome \"Home\"\n",
		"day.fma": "$VMR\n* type\n4\n7.30 8.30\n1.00\n2\nhome work\n* home\n4 90\n* work\n0 0\n",
	} {
		got := read(t, sample(t, "corner").with(files{cornerRoutes: "", name: text}), nil)
		got.checkTrips(t, map[string]float64{"home>work": 90})
		got.checkNote(t, "clock", "07:30")
		near(t, name, got.note("intrazonal_trips").GetVolumeVeh(), 4, 0)
	}
}

func TestSUMOPairsWithoutTripsStayForEstimation(t *testing.T) {
	got := read(t, cornerWith(t, `<interval begin="0" end="3600"><tazRelation from="home" to="work" count="0"/>
		<tazRelation from="work" to="home" count="0"/></interval>`), nil)
	got.checkTrips(t, map[string]float64{"home>work": 0})
	got.checkNote(t, "unreachable_trips", ": 1")
}

func TestSUMOPersonsAreNotReplacedByRandomTrips(t *testing.T) {
	got := read(t, cornerWith(t, `<person id="1" depart="0"><personTrip from="in" to="east" modes="car"/></person>`), nil)
	got.checkTrips(t, map[string]float64{})
	got.checkNote(t, "unread_data", "<person> (1)")
}

func configured(t testing.TB) files {
	return sample(t, "corner").with(files{
		"run.sumocfg": `<configuration><input><net-file value="corner.net.xml"/><route-files value="corner.rou.xml, more/late.rou.xml"/>
			<additional-files value="corner.taz.xml,plan.add.xml"/></input><time><begin value="900"/><end value="1:00:00"/></time>
			<processing><scale value="2"/></processing><output><summary value="s.xml"/></output></configuration>`,
		"late.rou.xml": `<routes><vehicle id="1" depart="3599" route="through"/><vehicle id="2" depart="3600" route="through"/></routes>`,
		"plan.add.xml": `<tlLogic id="C" type="actuated" programID="1" offset="-5"><phase duration="20" state="gggr"/>
			<phase duration="30" state="rrrG"/><phase duration="20" state="GGGr"/></tlLogic>`,
		"old.net.xml": "<net/>", "old.rou.xml": `<routes><trip id="1" depart="0" from="in" to="east"/></routes>`,
	})
}

func TestSUMOConfigurationChoosesFilesTimesAndScale(t *testing.T) {
	got := read(t, configured(t), nil)
	got.checkTrips(t, map[string]float64{"through": 302, "from:in>to:north": 90})
	near(t, "trips outside the run", got.note("unsimulated_trips").GetVolumeVeh(), 2*(150+90+1), 1e-12)
	got.checkGreens(t, map[string]string{"west": "70+65 0-20 50-70", "back": "70+65 20-50"})
	got.checkNote(t, "actuated_signals", ": 1")
	if !strings.Contains(got.account.String(), "old.rou.xml") {
		t.Error("old.rou.xml is not named")
	}
	// The first phase starts at 905 s, which is 5 s into this scenario.
	late := read(t, configured(t), &pb.ImportOptions{StartTime: "00:15"})
	late.checkGreens(t, map[string]string{"west": "70+5 0-20 50-70", "back": "70+5 20-50"})
	checkRefused(t, configured(t).with(files{"late.rou.xml": ""}), nil, "lacks \"more/late.rou.xml")
}

func TestSUMOSignalsThatAreOffShiftedOrNeverGreen(t *testing.T) {
	with := func(program string) imported {
		return read(t, sample(t, "corner").with(files{"plan.add.xml": "<additional>" + program + "</additional>"}), nil)
	}
	with(`<tlLogic id="C" programID="off"/>`).checkGreens(t, map[string]string{})
	with(`<tlLogic id="C" programID="0" offset="80"/>`).
		checkGreens(t, map[string]string{"west_through": "60+20 0-30", "west_left": "60+20 33-45", "back": "60+20 45-60"})
	odd := with(`<tlLogic id="C" programID="1"><phase duration="20" state="GGGr"/><phase duration="10" state="rrrr"/></tlLogic>`)
	odd.checkGreens(t, map[string]string{"west": "30+0 0-20"})
	odd.checkNote(t, "never_green", ": 1")
	with(`<tlLogic id="C" programID="1" type="NEMA"><phase duration="99" state="GGrr"/></tlLogic>`).checkNote(t, "untimed_signals", ": 1")
}

func TestSUMORoutesMadeFromTripsAreNotAddedToThem(t *testing.T) {
	folder := sample(t, "corner").with(files{"a.rou.xml": `<routes><vehicle id="1" depart="0"><route edges="in bypass"/></vehicle></routes>`})
	got := read(t, folder, nil)
	got.checkTrips(t, cornerTrips)
	got.checkNote(t, "demand_files", "a.rou.xml")
	both := read(t, folder, &pb.ImportOptions{DemandFiles: []string{"a.rou.xml", cornerRoutes}})
	near(t, "the trips of both", both.account.GetDemandVeh(), 436, 1e-12)
}

// The expected degrees are PROJ's.
func TestSUMOProjections(t *testing.T) {
	const utm = "+proj=utm +zone=32 +ellps=WGS84 +datum=WGS84 +units=m +no_defs"
	for _, c := range []struct {
		projection, offset string
		x, y               float64
	}{
		{utm, "-800000,-6500000", 14.16480695, 58.53912273},
		{"+proj=utm +zone=56 +south +ellps=GRS80", "-330000,-6250000", 151.16736840, -33.87402979},
		{"+proj=tmerc +lat_0=38 +lon_0=127 +k=1 +x_0=200000 +y_0=600000 +ellps=GRS80", "-190000,-550000", 126.89249003, 37.55217203},
		{"!", "-500000,-5300000", 500, 300},
		{"+proj=tmerc +lon_0=9 +x_0=3500000 +ellps=bessel +datum=potsdam", "-3500000,-5300000", 500, 300},
	} {
		n := read(t, sample(t, "corner").edit(cornerNet, utm, c.projection).edit(cornerNet, "-500000.00,-5300000.00", c.offset), nil).GetNetwork()
		at := n.GetNodes()[slices.IndexFunc(n.GetNodes(), func(node *pb.Node) bool { return node.GetId() == "N" })].GetPosition()
		near(t, c.projection+": x", at.GetX()-c.x+1, 1, 1e-7)
		near(t, c.projection+": y", at.GetY()-c.y+1, 1, 1e-7)
		if degrees := n.GetCoordinates() == pb.Coordinates_COORDINATES_DEGREES; degrees != (c.x != 500) {
			t.Errorf("%s: the coordinates are %v", c.projection, n.GetCoordinates())
		}
	}
}

func TestSUMOFilesAsTheyAreSaved(t *testing.T) {
	want := read(t, sample(t, "corner"), nil)
	for way, save := range map[string]func(name, text string) (string, string){
		"gzip": func(name, text string) (string, string) {
			var packed bytes.Buffer
			w := gzip.NewWriter(&packed)
			fmt.Fprint(w, text)
			w.Close()
			return name + ".gz", packed.String()
		},
		"Windows": func(name, text string) (string, string) {
			return name, "\ufeff" + strings.ReplaceAll(text, "\n", "\r\n")
		},
		"single quotes": func(name, text string) (string, string) {
			return strings.ToUpper(name), strings.ReplaceAll(text, `"`, "'")
		},
		"other names": func(name, text string) (string, string) {
			return name[7:9] + ".xml", strings.ReplaceAll(text, "\n", "")
		},
		"UTF-16": func(name, text string) (string, string) {
			var data []byte
			for _, unit := range utf16.Encode([]rune("\ufeff" + strings.Replace(text, "UTF-8", "UTF-16", 1))) {
				data = append(data, byte(unit), byte(unit>>8))
			}
			return name, string(data)
		},
	} {
		saved := files{}
		for name, text := range sample(t, "corner") {
			name, text = save(name, text)
			saved[name] = text
		}
		got := read(t, saved, nil)
		if !proto.Equal(got.GetNetwork(), want.GetNetwork()) || !proto.Equal(got.GetDemand(), want.GetDemand()) || !proto.Equal(got.GetControls(), want.GetControls()) {
			t.Errorf("%s gives another scenario", way)
		}
	}
}

func TestSUMOFaultsNameTheirLines(t *testing.T) {
	corner := sample(t, "corner")
	for want, folder := range map[string]files{
		"corner.net.xml line 22: <lane>: length must be a number": corner.edit(cornerNet, `"north_0" index="0" speed="10" length="300"`, `"n" speed="10" length="300,5"`),
		"line 33: the XML is broken or cut short":                 corner.with(files{cornerNet: strings.Split(corner[cornerNet], "<tlLogic")[0]}),
		`the id "north" is also that of line 21`:                  corner.edit(cornerNet, `edge id="back"`, `edge id="north"`),
		"no letter for linkIndex 3":                               corner.edit(cornerNet, `"yyrr"`, `"yyr"`),
		`has no lane 7`:                                           corner.edit(cornerNet, `fromLane="2"`, `fromLane="7"`),
		`defines the route "through"`:                             corner.edit(cornerRoutes, `id="through"`, `id="other"`),
		`defines the vehicle type "van"`:                          corner.edit(cornerRoutes, `id="main"`, `id="main" type="van"`),
		"corner.rou.xml line 3: <flow>: it needs one of number":   corner.edit(cornerRoutes, `vehsPerHour`, `vehPerHour`),
		`begin must be a time in seconds or as HH:MM:SS`:          corner.edit(cornerRoutes, `"900" end`, `"15:00" end`),
		"corner.rou.xml line 1: the XML is broken":                corner.with(files{cornerRoutes: `<routes><vType id="a"><trip`}),
		"corner.rou.xml: the file holds no XML":                   corner.with(files{cornerRoutes: "from,to\nin,east\n"}),
		"late.rou.xml: the file holds no XML":                     corner.with(files{cornerRoutes: "", "late.rou.xml": "\n"}),
		"demand.csv: a SUMO network takes its trips from XML":     corner.with(files{cornerRoutes: "", "demand.csv": "o,d,volume\nhome,work,5\n"}),
		"netconvert": {"a.edg.xml": "<edges/>", "a.nod.xml": "<nodes/>"},
	} {
		checkRefused(t, folder, nil, want)
	}
}

// Whatever is added to a file is named, and changes nothing.
func TestSUMOStrangePartsAreNamed(t *testing.T) {
	want := read(t, sample(t, "corner"), nil)
	tag := regexp.MustCompile(`<(lane id="[a-z]+_\d"|connection|flow|phase|junction|tazSink|location|route) `)
	for seed := range uint64(40) {
		random, folder := rand.New(rand.NewPCG(seed, 16)), sample(t, "corner")
		name := []string{cornerNet, cornerRoutes, cornerZones}[seed%3]
		text := folder[name]
		all := tag.FindAllStringIndex(text, -1)
		at, strange := all[random.IntN(len(all))], fmt.Sprint("odd", seed)
		if seed%2 == 0 {
			folder[name] = text[:at[1]] + strange + `="1" ` + text[at[1]:]
		} else {
			folder[name] = text[:at[0]] + "<" + strange + "/>" + text[at[0]:]
		}
		got := read(t, folder, nil)
		got.checkNote(t, "unread_data", strange)
		if !proto.Equal(got.GetNetwork(), want.GetNetwork()) || !proto.Equal(got.GetDemand(), want.GetDemand()) {
			t.Errorf("seed %d changed the scenario", seed)
		}
	}
}

func everySUMOFile(t testing.TB) files {
	return configured(t).edit("run.sumocfg", "more/late.rou.xml", "late.rou.xml,od.xml,od.fma").with(files{
		"late.rou.xml": `<routes><vTypeDistribution id="mix"><vType id="bus" vClass="bus" length="12" maxSpeed="20" probability="1"/>
			<vType id="car" speedFactor="0.9"/></vTypeDistribution><trip id="1" type="mix" depart="1000" fromJunction="A" to="west"/>
			<vehicle id="2" depart="2000"><routeDistribution><route edges="in bypass" probability="2"/></routeDistribution></vehicle></routes>`,
		"od.xml": `<data><interval id="car" begin="0" end="3600"><tazRelation from="home" to="work" count="0"/></interval></data>`,
		"od.fma": "$V\n0.00 1.00\n1\n2\nhome work\n0 5\n1 0\n",
	})
}

func TestSUMOOddValuesGiveAValidScenarioOrAFault(t *testing.T) {
	odd := []string{"", "0", "0", "1", "2", "-1", "1e-300", "1e-13", "1e12", "0.5", "west", "in", "C", "N", "home", "bus", "all", "NaN", "from:in"}
	value := regexp.MustCompile(`"[^"]*"`)
	for seed := range uint64(400) {
		random, folder := rand.New(rand.NewPCG(seed, 2)), everySUMOFile(t)
		for range 1 + random.IntN(3) {
			name := []string{cornerNet, cornerNet, cornerRoutes, cornerZones, "late.rou.xml", "od.xml", "plan.add.xml", "run.sumocfg"}[random.IntN(8)]
			all := value.FindAllStringIndex(folder[name], -1)
			at := all[random.IntN(len(all))]
			folder[name] = folder[name][:at[0]+1] + odd[random.IntN(len(odd))] + folder[name][at[1]-1:]
		}
		t.Run(fmt.Sprint(seed), func(t *testing.T) { checkValidOrRefused(t, folder) })
	}
}

func FuzzSUMO(f *testing.F) {
	folder := everySUMOFile(f)
	fuzzFiles(f, folder, slices.Sorted(maps.Keys(folder))...)
}

func TestSUMOPublicNetworksKeepTheirEdgesAndPairs(t *testing.T) {
	for name, want := range map[string][2]int{"bo4mob_2corridor": {68, 21}, "bo4mob_3junction": {152, 44}} {
		s, account, err := connect(t).ImportFolder(t.Context(), shareddata.Path(t, "data", "sumo", name), nil)
		if err != nil {
			t.Fatal(err)
		}
		imported{s, account}.checkValid(t)
		edges := map[string]bool{}
		for _, l := range s.GetNetwork().GetLinks() {
			if !l.GetConnector() {
				edges[cmp.Or(l.GetSourceId(), l.GetId())] = true
			}
		}
		if got := [2]int{len(edges), len(s.GetDemand().GetTrips())}; got != want {
			t.Errorf("%s has %v edges and pairs, want %v", name, got, want)
		}
	}
}
