package server_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/linkwave/linkwave/client"
	"github.com/linkwave/linkwave/internal/testkit/fixture"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server"
)

func TestAReportsComparisonsNameEachFault(t *testing.T) {
	c, unsound := exportClient(t, server.Limits{}), redLight()
	unsound.Routes[0].Links[0] = "absent"
	for _, row := range []struct {
		options client.ExportOptions
		want    []string
	}{
		{client.ExportOptions{Report: &pb.ReportOptions{Baseline: unsound, Counts: []*pb.LinkCount{
			{Link: "absent", EndS: 60},
			{Link: "road", StartS: 60, EndS: 60},
			{Link: "road", StartS: math.NaN(), EndS: 60, CountVeh: -1},
			{Link: "road", EndS: math.Inf(1), CountVeh: 1e300},
		}}}, []string{
			"report.baseline.routes[0].links[0]", "report.counts[0].link", "report.counts[1].end_s",
			"report.counts[2].count_veh", "report.counts[2].start_s", "report.counts[3].count_veh", "report.counts[3].end_s",
		}},
		{client.ExportOptions{Report: &pb.ReportOptions{Baseline: fixture.Bottleneck()}}, []string{"report.baseline.network"}},
		{client.ExportOptions{Report: &pb.ReportOptions{Baseline: redLight()}, Files: []pb.FileKind{pb.FileKind_FILE_KIND_LINKS_CSV}}, []string{"files"}},
	} {
		_, _, err := tryExport(t, c, redLight(), row.options)
		var fields []string
		for _, fault := range client.Faults(err) {
			fields = append(fields, fault.GetField())
		}
		slices.Sort(fields)
		if !slices.Equal(fields, row.want) {
			t.Errorf("got %q from %v", fields, err)
		}
	}
}

func TestAReportOfAnUnsoundScenarioNamesTheFault(t *testing.T) {
	scenario := redLight()
	scenario.Network.Links[0].LengthM = -1
	_, _, err := tryExport(t, exportClient(t, server.Limits{}), scenario, client.ExportOptions{})
	if faults := client.Faults(err); len(faults) != 1 || faults[0].GetField() != "scenario.network.links[0].length_m" {
		t.Errorf("got %v", err)
	}
}

func TestAReportTellsWhereAComparisonMayMislead(t *testing.T) {
	c, cutOff, byTrips := exportClient(t, server.Limits{}), redLight(), redLight()
	cutOff.Settings.HorizonS = 200
	byTrips.Demand = &pb.Demand{IntervalS: 200, Trips: []*pb.Trips{{Origin: "a", Destination: "b", RatesVps: []float64{0.2}}}}
	count := func(start, end float64) *pb.ReportOptions {
		return &pb.ReportOptions{Counts: []*pb.LinkCount{{Link: "road", StartS: start, EndS: end}}}
	}
	for i, row := range []struct {
		scenario *pb.Scenario
		report   *pb.ReportOptions
		want     string
	}{
		{redLight(), &pb.ReportOptions{Baseline: redLight()}, ""},
		{redLight(), &pb.ReportOptions{Baseline: cutOff}, "the scenario has 0 at 450 s and the baseline 30 at 200 s"},
		{redLight(), &pb.ReportOptions{Baseline: byTrips}, "the baseline's trips take free-flow routes"},
		{redLight(), count(100, 900), ""}, // The road is empty when the loading ends.
		{cutOff, count(100, 900), "1 of 1 counts end after the loading does"},
		{redLight(), count(100, 250), "between report times, which are 100 s apart"},
	} {
		var notices string
		_, err := c.Export(t.Context(), row.scenario, client.ExportOptions{Report: row.report}, func(file *client.ExportedFile) error {
			notices = strings.Join(file.Notices, "\n")
			return nil
		})
		if err != nil || !strings.Contains(notices, row.want) || row.want == "" && notices != "" {
			t.Errorf("case %d: got %q and %v, want %q", i, notices, err, row.want)
		}
	}
}

func TestABaselineKeepsToTheLimits(t *testing.T) {
	long := redLight()
	long.Settings.HorizonS = 5000
	_, _, err := tryExport(t, exportClient(t, server.Limits{Steps: 1000}), redLight(), client.ExportOptions{Report: &pb.ReportOptions{Baseline: long}})
	if status.Code(err) != codes.ResourceExhausted || !strings.Contains(err.Error(), "--max-steps") {
		t.Errorf("got %v", err)
	}
}

// Whatever the numbers, the answer is a page or a refusal with a reason.
func FuzzReportComparisons(f *testing.F) {
	f.Add(100.0, 250.0, 20.0, 1000.0, 0.6, 0.2, 300.0, 7.0)
	f.Add(0.0, 1e-3, 1e15, 0.0, 1e-9, 1e6, 1.0, 1.0)
	f.Add(1e300, 2e300, 0.0, 1e300, 0.6, 1e9, 450.0, 450.0)
	c := exportClient(f, server.Limits{Steps: 2000})
	f.Fuzz(func(t *testing.T, start, end, count, length, capacity, rate, horizon, interval float64) {
		odd := redLight()
		odd.Network.Links[0].LengthM, odd.Network.Links[0].CapacityVps = length, capacity
		odd.Demand.Routes[0].RatesVps[0] = rate
		odd.Settings.HorizonS, odd.Settings.ReportIntervalS = horizon, interval
		counts := []*pb.LinkCount{{Link: "road", StartS: start, EndS: end, CountVeh: count}, {Link: "road", EndS: 1}}
		for _, pair := range [][2]*pb.Scenario{{redLight(), odd}, {odd, redLight()}} {
			_, _, err := tryExport(t, c, pair[0], client.ExportOptions{Report: &pb.ReportOptions{Baseline: pair[1], Counts: counts}})
			if !slices.Contains([]codes.Code{codes.OK, codes.InvalidArgument, codes.ResourceExhausted}, status.Code(err)) {
				t.Fatal(err)
			}
		}
	})
}
