package server_test

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/linkwave/linkwave/client"
	"github.com/linkwave/linkwave/internal/inprocess"
	"github.com/linkwave/linkwave/internal/testkit/fixture"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server"
)

func exportClient(t testing.TB, limits server.Limits) *client.Client {
	t.Helper()
	pipe := inprocess.Serve(server.New(server.Config{Limits: limits}))
	t.Cleanup(pipe.Close)
	c, err := client.Connect(pipe.Target, client.Config{Attempts: 1, DialOptions: pipe.DialOptions})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { c.Close() })
	return c
}

func tryExport(t *testing.T, c *client.Client, scenario *pb.Scenario, options client.ExportOptions) (map[string][]byte, *pb.Result, error) {
	files := map[string][]byte{}
	result, err := c.Export(t.Context(), scenario, options, func(file *client.ExportedFile) (err error) {
		files[file.Name], err = io.ReadAll(file)
		return err
	})
	return files, result, err
}

func exported(t *testing.T, c *client.Client, scenario *pb.Scenario, kinds ...pb.FileKind) map[string][]byte {
	t.Helper()
	files, _, err := tryExport(t, c, scenario, client.ExportOptions{Files: kinds})
	if err != nil {
		t.Fatal(err)
	}
	return files
}

// csvColumn returns a column's numbers in the rows that start with an id.
func csvColumn(t *testing.T, file []byte, id, name string) (values []float64) {
	t.Helper()
	rows, err := csv.NewReader(bytes.NewReader(file)).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range rows[1:] {
		if row[0] == id {
			value, err := strconv.ParseFloat(row[slices.Index(rows[0], name)], 64)
			if err != nil {
				t.Fatal(err)
			}
			values = append(values, value)
		}
	}
	return values
}

// redLight is 1,000 m at 20 m/s with 0.2 veh/s for 400 s, and its exit closed from
// 100 s to 200 s. The 20 vehicles held clear at 0.6 - 0.2 veh/s, in 50 s, for a
// delay of 20 x 150 / 2 = 1,500 veh s.
func redLight() *pb.Scenario {
	return &pb.Scenario{
		Network: &pb.Network{Links: []*pb.Link{
			{Id: "road", SourceId: "17", FromNode: "a", ToNode: "b", LengthM: 1000, FreeSpeedMps: 20, CapacityVps: 0.6, JamDensityVpm: 0.15},
		}},
		Routes:   []*pb.Route{{Id: "through", Links: []string{"road"}}},
		Demand:   &pb.Demand{IntervalS: 200, Routes: []*pb.RouteDemand{{Route: "through", RatesVps: []float64{0.2, 0.2}}}},
		Controls: &pb.Controls{ExitCapacities: []*pb.LinkCapacity{{Link: "road", StartS: 100, EndS: 200}}},
		Settings: &pb.Settings{TimeStepS: 1, ReportIntervalS: 100, HorizonS: 450},
	}
}

func TestExportedTablesMatchTheClosedForm(t *testing.T) {
	scenario := redLight()
	scenario.Network.VehicleClasses = []*pb.VehicleClass{{Id: "car"}}
	files := exported(t, exportClient(t, server.Limits{}), scenario,
		pb.FileKind_FILE_KIND_LINKS_CSV, pb.FileKind_FILE_KIND_ROUTES_CSV, pb.FileKind_FILE_KIND_LINK_CLASSES_CSV)
	for _, row := range []struct {
		file, id, column string
		want             []float64
	}{
		{"links.csv", "road", "source_id", []float64{17, 17, 17, 17, 17}},
		{"links.csv", "road", "end_s", []float64{100, 200, 300, 400, 450}},
		{"links.csv", "road", "outflow_vps", []float64{0.1, 0, 0.4, 0.2, 0.2}},
		{"links.csv", "road", "on_link_veh", []float64{10, 30, 10, 10, 0}},
		{"links.csv", "road", "delay_veh_s", []float64{0, 1000, 500, 0, 0}},
		{"links.csv", "road", "interval_delay_veh_s", []float64{0, 1000, 500, 0, 0}},
		{"links.csv", "road", "cumulative_delay_veh_s", []float64{0, 1000, 1500, 1500, 1500}},
		{"links.csv", "road", "interval_distance_veh_m", []float64{15_000, 10_000, 30_000, 20_000, 5000}},
		{"links.csv", "road", "volume_over_capacity", []float64{0.1 / 0.6, 0, 0.4 / 0.6, 0.2 / 0.6, 0.2 / 0.6}},
		{"link_classes.csv", "road", "queue_veh", []float64{0, 20, 0, 0, 0}},
		// The vehicle that leaves at 100 s is the tenth in the queue.
		{"routes.csv", "through", "travel_time_s", []float64{100 + 10/0.6, 50}},
		{"routes.csv", "through", "rate_vps", []float64{0.2, 0.2}},
	} {
		got := csvColumn(t, files[row.file], row.id, row.column)
		if !slices.EqualFunc(got, row.want, func(a, b float64) bool { return math.Abs(a-b) < 1e-6 }) {
			t.Errorf("%s, %s: got %v, want %v", row.file, row.column, got, row.want)
		}
	}
}

func TestExportResolvesStoredNetworksAndTrips(t *testing.T) {
	c, scenario := exportClient(t, server.Limits{}), redLight()
	stored, err := pb.NewLoadingServiceClient(c.Conn()).PutNetwork(t.Context(), &pb.PutNetworkRequest{Network: scenario.Network})
	if err != nil {
		t.Fatal(err)
	}
	scenario.Network, scenario.NetworkId, scenario.Routes = nil, stored.GetNetworkId(), nil
	scenario.Demand = &pb.Demand{IntervalS: 40, Trips: []*pb.Trips{{Origin: "a", Destination: "b", RatesVps: []float64{0.25}}}}
	files := exported(t, c, scenario, pb.FileKind_FILE_KIND_ROUTES_CSV, pb.FileKind_FILE_KIND_REPORT)
	if got := string(files["routes.csv"]); !strings.HasSuffix(got, ",a,b,,0,40,0.25,50,false,50,1000\n") {
		t.Errorf("got %s", got)
	}
}

func TestExportAlsoAnswersAsLoadDoes(t *testing.T) {
	c := exportClient(t, server.Limits{})
	run := client.RunOptions{Outputs: &pb.Outputs{
		Steps:      &pb.StepSelection{Fields: []pb.LinkField{pb.LinkField_LINK_FIELD_VACANCY}},
		RouteTimes: pb.RouteTimesForm_ROUTE_TIMES_FORM_BY_ID,
		Profiles:   []*pb.ProfileQuery{{Link: "road", TimesS: []float64{190}, PositionsM: []float64{990}}},
	}}
	want, err := c.Run(t.Context(), redLight(), run)
	if err != nil {
		t.Fatal(err)
	}
	files, got, err := tryExport(t, c, redLight(), client.ExportOptions{RunOptions: run})
	if err != nil {
		t.Fatal(err)
	}
	want.Timing, want.Summary.Timing, got.Timing, got.Summary.Timing = nil, nil, nil, nil
	if !proto.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if len(files) != 1 || !bytes.Equal(files["report.html"], exported(t, c, redLight())["report.html"]) {
		t.Error("the files depend on the outputs")
	}
}

// A report alone thins its steps as they come, and on a small server it plays the
// loading again for its diagrams.
func TestTheReportIsTheSameHoweverItIsGathered(t *testing.T) {
	scenario := redLight()
	scenario.Settings = &pb.Settings{TimeStepS: 1, ReportIntervalS: 1, HorizonS: 2501}
	for i := range 60 {
		idle := proto.CloneOf(scenario.Network.Links[0])
		idle.Id, idle.FromNode = fmt.Sprint(i), fmt.Sprint("n", i)
		scenario.Network.Links = append(scenario.Network.Links, idle)
	}
	lean := exported(t, exportClient(t, server.Limits{MemoryBytes: 128 << 20}), scenario)
	full := exported(t, exportClient(t, server.Limits{}), scenario, pb.FileKind_FILE_KIND_LINKS_CSV, pb.FileKind_FILE_KIND_REPORT)
	if len(lean["report.html"]) == 0 || !bytes.Equal(lean["report.html"], full["report.html"]) {
		t.Error("the reports differ")
	}
	// The table is more than a stock client takes in one message.
	if table := full["links.csv"]; len(table) < 4<<20 || bytes.Count(table, []byte("\n")) != 1+61*2501 {
		t.Errorf("the table has %d bytes in %d lines", len(table), bytes.Count(table, []byte("\n")))
	}
}

func TestEveryKindOfFileCanBeMade(t *testing.T) {
	var kinds []pb.FileKind
	for kind := range len(pb.FileKind_name) - 1 {
		kinds = append(kinds, pb.FileKind(kind+1))
	}
	bare := &pb.Scenario{Network: redLight().Network, Settings: &pb.Settings{HorizonS: 60}}
	for _, scenario := range []*pb.Scenario{fixture.Bottleneck(), bare} {
		files := exported(t, exportClient(t, server.Limits{}), scenario, kinds...)
		for name, start := range map[string]string{
			"report.html": "<!doctype html>", "links.geojson": `{"type"`, "links.csv": "link_id,", "routes.csv": "route_id,",
			"link_classes.csv": "link_id,", "links.parquet": "PAR1", "routes.parquet": "PAR1", "link_classes.parquet": "PAR1",
		} {
			if !bytes.HasPrefix(files[name], []byte(start)) {
				t.Errorf("%s does not start with %s", name, start)
			}
		}
	}
}

func TestExportNamesEachFault(t *testing.T) {
	_, _, err := tryExport(t, exportClient(t, server.Limits{}), redLight(), client.ExportOptions{
		Files: []pb.FileKind{0, pb.FileKind_FILE_KIND_REPORT, pb.FileKind_FILE_KIND_REPORT, 99},
		Report: &pb.ReportOptions{
			Routes:     []string{"through", "absent"},
			Assignment: &pb.Assignment{Iterations: []*pb.Iteration{{RelativeGap: math.NaN()}}},
		},
	})
	var fields []string
	for _, fault := range client.Faults(err) {
		fields = append(fields, fault.GetField())
	}
	if want := []string{"files[0]", "files[2]", "files[3]", "report.routes[1]", "report.assignment.iterations[0].relative_gap"}; !slices.Equal(fields, want) {
		t.Errorf("got %q from %v", fields, err)
	}
}

func TestExportKeepsToTheLimits(t *testing.T) {
	long, wordy := redLight(), redLight()
	long.Settings = &pb.Settings{TimeStepS: 1, ReportIntervalS: 1, HorizonS: 500_000}
	wordy.Settings.ReportIntervalS, wordy.Network.Links[0].SourceId = 1, strings.Repeat("x", 900)
	for flag, row := range map[string]struct {
		limits   server.Limits
		scenario *pb.Scenario
	}{
		"--max-memory": {server.Limits{MemoryBytes: 48 << 20, OutputBytes: 1 << 30}, long},
		"--max-output": {server.Limits{OutputBytes: 100 << 10}, wordy},
	} {
		options := client.ExportOptions{Files: []pb.FileKind{pb.FileKind_FILE_KIND_LINKS_CSV}}
		_, _, err := tryExport(t, exportClient(t, row.limits), row.scenario, options)
		if status.Code(err) != codes.ResourceExhausted || !strings.Contains(err.Error(), flag) {
			t.Errorf("%s: got %v", flag, err)
		}
	}
}

func TestAFileThatIsCutOffDoesNotEndCleanly(t *testing.T) {
	scenario := redLight()
	scenario.Settings = &pb.Settings{TimeStepS: 1, ReportIntervalS: 1, HorizonS: 4000}
	scenario.Network.Links[0].SourceId = strings.Repeat("x", 900)
	options := client.ExportOptions{Files: []pb.FileKind{pb.FileKind_FILE_KIND_LINKS_CSV}}
	files, _, err := tryExport(t, exportClient(t, server.Limits{OutputBytes: 2 << 20}), scenario, options)
	if len(files["links.csv"]) == 0 || errors.Is(err, io.EOF) || status.Code(err) != codes.ResourceExhausted {
		t.Errorf("got %d bytes and %v", len(files["links.csv"]), err)
	}
}
