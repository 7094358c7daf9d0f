package report_test

import (
	"io"
	"testing"

	"github.com/linkwave/linkwave/client"
	"github.com/linkwave/linkwave/internal/inprocess"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server"
	"github.com/linkwave/linkwave/server/internal/report"
)

func reportOf(t *testing.T, scenario *pb.Scenario, options *pb.ReportOptions) (page []byte) {
	t.Helper()
	pipe := inprocess.Serve(server.New(server.Config{}))
	defer pipe.Close()
	c, err := client.Connect(pipe.Target, client.Config{Attempts: 1, DialOptions: pipe.DialOptions})
	if err != nil {
		t.Fatal(err)
	}
	defer c.Close()
	if _, err := c.Export(t.Context(), scenario, client.ExportOptions{Report: options}, func(file *client.ExportedFile) (err error) {
		page, err = io.ReadAll(file)
		return err
	}); err != nil {
		t.Fatal(err)
	}
	return page
}

// The road takes 0.25 veh/s at 0.0125 veh/m, and its exit is closed from 100 s to
// 300 s. The jam's tail moves upstream at 0.25 / (0.125 - 0.0125) = 2.2 m/s. The 50
// vehicles held clear in 200 s, for a delay of 50 x 400 / 2 = 10,000 veh s.
func TestALoadedRoadInChromium(t *testing.T) {
	b := report.StartBrowser(t)
	scenario := &pb.Scenario{
		Network: &pb.Network{Links: []*pb.Link{
			{Id: "road", FromNode: "a", ToNode: "b", LengthM: 1000, FreeSpeedMps: 20, CapacityVps: 0.5, JamDensityVpm: 0.125},
		}},
		Routes:   []*pb.Route{{Id: "through", Links: []string{"road"}}},
		Demand:   &pb.Demand{IntervalS: 600, Routes: []*pb.RouteDemand{{Route: "through", RatesVps: []float64{0.25}}}},
		Controls: &pb.Controls{ExitCapacities: []*pb.LinkCapacity{{Link: "road", StartS: 100, EndS: 300}}},
		Settings: &pb.Settings{TimeStepS: 1, ReportIntervalS: 10, HorizonS: 600},
	}
	b.Open(reportOf(t, scenario, nil))
	b.Expect("#figures", "Delay2.78 veh·h")
	b.Expect("#clock", "0:05:00")
	b.Expect("#bottleneck-table tbody", "road2.78500:05:00")
	b.Hover("#map", 0.5, 0)
	b.Expect("#tooltip", "Density 62.5 veh/kmQueue 50 veh")

	// At 270 s the tail is at 622 m. The plot shows 600 s and, in about 390 pixels, 1,000 m.
	b.Hover("#timespace .u-over", 0.45, -80)
	b.Expect("#timespace figcaption", "road · 0 km/h · 100% of jam density")
	b.Hover("#timespace .u-over", 0.45, -20)
	b.Expect("#timespace figcaption", "road · 72 km/h · 10% of jam density")
}
