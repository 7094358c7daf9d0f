package export

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"iter"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/outcome"
)

// sample has a road of 1,000 m at 20 m/s and a connector of no length. Its last
// interval is short.
func sample() *outcome.Loading {
	states := &pb.LinkResult{
		CumulativeInVeh: []float64{0, 40, 60}, CumulativeOutVeh: []float64{0, 20, 20}, QueueVeh: []float64{0, 0, 20},
		OnLinkVeh: []float64{0, 20, 40}, WaitingVeh: []float64{0, 0, 3}, DelayVehS: []float64{0, 0, 500},
	}
	states.Classes = []*pb.LinkResult{{CumulativeInVeh: states.CumulativeInVeh, CumulativeOutVeh: states.CumulativeOutVeh, QueueVeh: states.QueueVeh}}
	none := make([]float64, 3)
	empty := &pb.LinkResult{CumulativeInVeh: none, CumulativeOutVeh: none, QueueVeh: none, OnLinkVeh: none, WaitingVeh: none, DelayVehS: none}
	return &outcome.Loading{
		Network: &pb.Network{
			Links: []*pb.Link{
				{Id: "7:back", SourceId: "7", Name: "High St", FromNode: "a", ToNode: "b", LengthM: 1000, FreeSpeedMps: 20, CapacityVps: 0.5, JamDensityVpm: 0.125},
				{Id: "=1+1", FromNode: "b", ToNode: "c", FreeSpeedMps: 10, CapacityVps: 1, JamDensityVpm: 1},
			},
			Nodes:          []*pb.Node{{Id: "a", Position: &pb.Point{X: 8, Y: 47}}, {Id: "b", Position: &pb.Point{X: 8.01, Y: 47}}},
			VehicleClasses: []*pb.VehicleClass{{Id: "car"}},
			Coordinates:    pb.Coordinates_COORDINATES_DEGREES,
		},
		Routes:         []outcome.Route{{ID: "r", Origin: "a", Destination: "c", Links: []int32{0, 1}, Rates: []float64{0.4}}},
		DemandInterval: 75,
		Result: &pb.Result{
			TimesS: []float64{0, 100, 150}, Links: []*pb.LinkResult{states, empty},
			Routes: []*pb.RouteResult{{TravelTimesS: []float64{50, 90}, EstimatedIntervals: []uint32{1}}},
		},
	}
}

func csvText[Row any](t *testing.T, rows iter.Seq[Row]) string {
	t.Helper()
	var text strings.Builder
	if err := WriteCSV(&text, rows); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func TestTables(t *testing.T) {
	l := sample()
	for _, c := range []struct{ got, want string }{
		{csvText(t, Links(l)), `link_id,source_id,from_node,to_node,start_s,end_s,inflow_vps,outflow_vps,cumulative_in_veh,cumulative_out_veh,queue_veh,on_link_veh,waiting_veh,density_vpm,speed_mps,delay_veh_s,interval_delay_veh_s,cumulative_delay_veh_s,interval_distance_veh_m,volume_over_capacity
7:back,7,a,b,0,100,0.4,0.2,40,20,0,20,0,0.02,20,0,0,0,30000,0.4
7:back,7,a,b,100,150,0.4,0,60,20,20,40,3,0.04,10,500,500,500,10000,0
'=1+1,'=1+1,b,c,0,100,0,0,0,0,0,0,0,0,10,0,0,0,0,0
'=1+1,'=1+1,b,c,100,150,0,0,0,0,0,0,0,0,10,0,0,0,0,0
`},
		{csvText(t, LinkClasses(l)), `link_id,source_id,vehicle_class,start_s,end_s,inflow_vps,outflow_vps,cumulative_in_veh,cumulative_out_veh,queue_veh
7:back,7,car,0,100,0.4,0.2,40,20,0
7:back,7,car,100,150,0.4,0,60,20,20
`},
		{csvText(t, Routes(l)), `route_id,origin,destination,vehicle_class,start_s,end_s,rate_vps,travel_time_s,estimated,free_flow_time_s,length_m
r,a,c,car,0,75,0.4,50,false,50,1000
r,a,c,car,75,150,0,90,true,50,1000
`},
	} {
		if c.got != c.want {
			t.Errorf("got\n%swant\n%s", c.got, c.want)
		}
	}
}

func TestFormulasStayText(t *testing.T) {
	for id, want := range map[string]string{
		"=SUM(A1)": "'=SUM(A1)", "+1": "'+1", "-2+3": "'-2+3", "@home": "'@home", "\t=1": "'\t=1", "  =1": "'  =1", "'a": "''a",
		"-17": "-17", "a=b": "a=b", "a,\"b\"\nc": "a,\"b\"\nc", "Straße": "Straße",
	} {
		l := sample()
		l.Network.Links[1].Id, l.Routes[0].ID = "b", id
		records, err := csv.NewReader(strings.NewReader(csvText(t, Routes(l)))).ReadAll()
		if err != nil || records[1][0] != want {
			t.Errorf("%q: got %q, %v; want %q", id, records, err, want)
		}
		if noticed := len(CSVNotices(l)) > 0; noticed != (id != want) {
			t.Errorf("%q: notice %v", id, noticed)
		}
	}
}

func TestNumbersReadBackExactly(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		x := random.NormFloat64() * math.Pow(10, 60*random.Float64()-30)
		if back, err := strconv.ParseFloat(number(x), 64); err != nil || back != x {
			t.Fatalf("%v became %s", x, number(x))
		}
	}
}

func TestParquetKeepsEveryRowAndId(t *testing.T) {
	for _, n := range []int{0, 1, rowsPerBatch, 2*rowsPerBatch + 1} {
		rows := make([]RouteRow, n)
		for i := range rows {
			rows[i] = RouteRow{RouteID: "=" + strconv.Itoa(i/3), TravelTime: float64(i) / 7, Estimated: i%2 == 0}
		}
		var file bytes.Buffer
		if err := WriteParquet(&file, slices.Values(rows)); err != nil {
			t.Fatal(err)
		}
		back, err := parquet.Read[RouteRow](bytes.NewReader(file.Bytes()), int64(file.Len()))
		if err != nil || !slices.Equal(back, rows) {
			t.Errorf("%d rows came back as %d, error %v", n, len(back), err)
		}
	}
}

func TestGeoJSON(t *testing.T) {
	l := sample()
	var file bytes.Buffer
	if err := WriteGeoJSON(&file, l); err != nil {
		t.Fatal(err)
	}
	var got, want any
	err := errors.Join(json.Unmarshal(file.Bytes(), &got), json.Unmarshal([]byte(`{"type": "FeatureCollection", "features": [
		{"type": "Feature", "geometry": {"type": "LineString", "coordinates": [[8, 47], [8.01, 47]]}, "properties": {
			"link_id": "7:back", "source_id": "7", "name": "High St", "from_node": "a", "to_node": "b", "length_m": 1000,
			"free_speed_mps": 20, "capacity_vps": 0.5, "jam_density_vpm": 0.125, "cumulative_in_veh": 60,
			"cumulative_out_veh": 20, "speed_mps": 16, "delay_veh_s": 500, "peak_queue_veh": 20}},
		{"type": "Feature", "geometry": null, "properties": {
			"link_id": "=1+1", "source_id": "=1+1", "name": "", "from_node": "b", "to_node": "c", "length_m": 0,
			"free_speed_mps": 10, "capacity_vps": 1, "jam_density_vpm": 1, "cumulative_in_veh": 0,
			"cumulative_out_veh": 0, "speed_mps": 10, "delay_veh_s": 0, "peak_queue_veh": 0}}]}`), &want))
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %s, error %v", &file, err)
	}
	l.Network.Coordinates = pb.Coordinates_COORDINATES_METRES
	if notices := GeoJSONNotices(l.Network); len(notices) != 2 || !strings.HasPrefix(notices[0], "1 of 2 links") || !strings.Contains(notices[1], "planar") {
		t.Errorf("notices %q", notices)
	}
}

type fullDisk struct{}

var errFull = errors.New("no space")

func (fullDisk) Write([]byte) (int, error) { return 0, errFull }

func TestWriteErrorsAreReturned(t *testing.T) {
	l := sample()
	for i, err := range []error{WriteCSV(fullDisk{}, Links(l)), WriteParquet(fullDisk{}, Links(l)), WriteGeoJSON(fullDisk{}, l)} {
		if !errors.Is(err, errFull) {
			t.Errorf("format %d: got %v", i, err)
		}
	}
}
