package inspect_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	"github.com/linkwave/linkwave/client"
	"github.com/linkwave/linkwave/internal/inprocess"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server"
)

func parse[M proto.Message](message M, text string) M {
	return must(message, protojson.Unmarshal([]byte(text), message))
}

// busRoute is two streets with a bus that drives 1000 m across their node.
func busRoute() *pb.Scenario {
	const street = `"free_speed_mps": 20, "capacity_vps": 1, "jam_density_vpm": 0.25`
	return parse(&pb.Scenario{}, `{
		"network": {"links": [
			{"id": "a", "from_node": "A", "to_node": "B", "length_m": 1200, `+street+`},
			{"id": "b", "from_node": "B", "to_node": "C", "length_m": 800, `+street+`}]},
		"routes": [{"id": "r", "links": ["a", "b"]}],
		"demand": {"interval_s": 500, "routes": [{"route": "r", "rates_vps": [0.8, 0.8, 0.8]}]},
		"controls": {"moving_bottlenecks": [
			{"link": "a", "route": "r", "start_s": 200, "start_m": 1000, "speed_mps": 5, "passing_rate_vps": 0.3}]},
		"settings": {"time_step_s": 1, "horizon_s": 1800, "report_interval_s": 60}}`)
}

func connect(t *testing.T) *client.Client {
	pipe := inprocess.Serve(server.New(server.Config{}))
	t.Cleanup(pipe.Close)
	c, err := client.Connect(pipe.Target, client.Config{Attempts: 1, DialOptions: pipe.DialOptions})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { c.Close() })
	return c
}

func ask(text string) client.RunOptions {
	return client.RunOptions{Outputs: parse(&pb.Outputs{}, text)}
}

const everything = `{
	"route_times": "ROUTE_TIMES_FORM_BY_ID",
	"profiles": [{"link": "a", "times_s": [0, 260], "positions_m": [0, 1100]}, {"link": "b", "times_s": [260], "positions_m": [50, 150]}],
	"trajectories": [{"route": "r", "departures_s": [250, 1790, 5000], "interval_s": 10}],
	"regions": [{}, {"links": ["b"], "start_s": 1300, "end_s": 1450, "interval_s": 100}]}`

func TestLoadLooksInsideLinks(t *testing.T) {
	r := must(connect(t).Run(t.Context(), busRoute(), ask(everything)))
	expect(t, "delay", r.Summary.TotalDelayVehS, heldDelay(0.8, aheadFlow, 150), 1e-6)

	if len(r.Profiles) != 3 || r.Profiles[1].TimeS != 260 || r.Profiles[2].Query != 1 {
		t.Fatalf("profiles %v", r.Profiles)
	}
	a, b := r.Profiles[1], r.Profiles[2]
	expect(t, "count at the entry", a.CountVeh[0], 0.8*260, exact)
	expect(t, "density behind the node", a.DensityVpm[1], behindDensity, exact)
	expect(t, "queue tail", a.QueueTailM, 1000+60*(behindFlow-0.8)/(behindDensity-0.04), exact)
	expect(t, "speed behind the bus", b.SpeedMps[0], behindFlow/behindDensity, exact)
	expect(t, "flow ahead of the bus", b.FlowVps[1], aheadFlow, exact)

	whole, cut, late := r.Trajectories[0], r.Trajectories[1], r.Trajectories[2]
	if !whole.Arrived || cut.Arrived || late.Arrived || len(late.TimesS) > 0 || !slices.Contains(whole.PositionsM, 1200) {
		t.Errorf("trajectories %v", r.Trajectories)
	}
	expect(t, "the trip's time", whole.TimesS[len(whole.TimesS)-1]-250, r.Routes[0].TravelTimesS[0], exact)
	if !slices.Equal(cut.TimesS, []float64{1790, 1800}) || !slices.Equal(cut.PositionsM, []float64{0, 200}) {
		t.Errorf("the trip that the horizon cuts off is %v", cut)
	}

	all, steady := r.Regions[0].Periods[0], r.Regions[1].Periods
	expect(t, "total time", all.TotalTimeVehS, r.Summary.TimeOnLinksVehS, 1e-6)
	expect(t, "total distance", all.TotalDistanceVehM, 1200*2000, 1e-5)
	if len(steady) != 2 || steady[1].StartS != 1400 || steady[1].EndS != 1450 || r.Regions[1].LengthM != 800 {
		t.Fatalf("region %v", r.Regions[1])
	}
	expect(t, "density", steady[1].DensityVpm, 0.04, exact)
	expect(t, "flow", steady[1].FlowVps, 0.8, exact)
	expect(t, "speed", steady[1].SpeedMps, 20, exact)
}

func TestEveryMethodGivesTheSameInside(t *testing.T) {
	c, options := connect(t), ask(everything)
	inside := func(r *pb.Result, err error) *pb.Result {
		return &pb.Result{Profiles: must(r, err).Profiles, Trajectories: r.Trajectories, Regions: r.Regions}
	}
	want := inside(c.Run(t.Context(), busRoute(), options))
	run, session := must(c.CreateRun(t.Context(), busRoute())), must(c.Iterate(t.Context(), busRoute()))
	defer session.Close()
	for method, got := range map[string]*pb.Result{
		"AdvanceRun":     inside(run.Advance(t.Context(), 1800, options)),
		"ReadRun":        inside(run.Read(t.Context(), options.Outputs)),
		"Iterate's load": inside(must(session.Load(client.Change{}, options.Outputs)).Result, nil),
		"Iterate's read": inside(must(session.Read(options.Outputs)).Result, nil),
	} {
		if !proto.Equal(got, want) {
			t.Errorf("%s gives %v, but Load %v", method, got, want)
		}
	}
}

func TestAPausedRunShowsWhatItsChangesDid(t *testing.T) {
	s := busRoute()
	s.Controls = nil
	run := must(connect(t).CreateRun(t.Context(), s))
	start := must(run.Read(t.Context(), ask(`{"profiles": [{"link": "a", "times_s": [0]}], "regions": [{}]}`).Outputs))
	if start.Profiles[0].QueueTailM != 1200 || len(start.Regions[0].Periods) > 0 {
		t.Errorf("at the start: %v", start)
	}
	must(run.Advance(t.Context(), 120, ask(`{}`)))
	if err := run.Update(t.Context(), nil, parse(&pb.Controls{}, `{"exit_capacities": [{"link": "b", "end_s": 1000}]}`)); err != nil {
		t.Fatal(err)
	}
	r := must(run.Advance(t.Context(), 180, ask(`{"profiles": [{"link": "b", "times_s": [180]}]}`)))
	expect(t, "queue tail", r.Profiles[0].QueueTailM, 800-60*0.8/(0.25-0.04), exact)
}

func TestLongOutputsFitInMessages(t *testing.T) {
	options := ask(`{
		"profiles": [{"link": "a", "times_s": [300]}],
		"trajectories": [{"route": "r", "departures_s": [0], "interval_s": 0.000501}],
		"regions": [{"links": ["a"], "end_s": 700, "interval_s": 0.01}]}`)
	options.Outputs.Profiles[0].PositionsM = slices.Repeat([]float64{700}, 100_000)
	periods := 0
	for part, err := range connect(t).Load(t.Context(), &pb.LoadRequest{Scenario: busRoute(), Outputs: options.Outputs}) {
		if size := proto.Size(must(part, err)); size >= 4<<20 {
			t.Errorf("a message has %d bytes", size)
		}
		periods += len(part.GetRegion().GetPeriods())
	}
	expect(t, "periods", float64(periods), 70000, 0)
}

func TestBadQueriesNameTheirField(t *testing.T) {
	c := connect(t)
	for field, outputs := range map[string]string{
		"profiles[0].link":                `{"profiles": [{"link": "z", "times_s": [1]}]}`,
		"profiles[0].times_s":             `{"profiles": [{"link": "a"}]}`,
		"profiles[0].times_s[0]":          `{"profiles": [{"link": "a", "times_s": ["NaN"]}]}`,
		"profiles[0].times_s[1]":          `{"profiles": [{"link": "a", "times_s": [1, 1801]}]}`,
		"profiles[0].positions_m":         `{"profiles": [{"link": "a", "times_s": [1], "positions_m": [0` + strings.Repeat(",0", 100_000) + `]}]}`,
		"profiles[0].positions_m[1]":      `{"profiles": [{"link": "b", "times_s": [1], "positions_m": [800, 801]}]}`,
		"trajectories[0].route":           `{"trajectories": [{"route": "z", "departures_s": [1]}]}`,
		"trajectories[0].departures_s[0]": `{"trajectories": [{"route": "r", "departures_s": [-1]}]}`,
		"trajectories[0].interval_s":      `{"trajectories": [{"route": "r", "departures_s": [1], "interval_s": 1e-300}]}`,
		"regions[0].links[0]":             `{"regions": [{"links": ["z"]}]}`,
		"regions[0].links[1]":             `{"regions": [{"links": ["a", "a"]}]}`,
		"regions[0].start_s":              `{"regions": [{"start_s": 2000}]}`,
		"regions[0].end_s":                `{"regions": [{"start_s": 20, "end_s": 10}]}`,
		"regions[1].end_s":                `{"regions": [{}, {"end_s": 2000}]}`,
		"regions[0].interval_s":           `{"regions": [{"interval_s": "Infinity"}]}`,
	} {
		_, err := c.Run(t.Context(), busRoute(), ask(outputs))
		if found := client.Faults(err); status.Code(err) != codes.InvalidArgument || len(found) != 1 || found[0].Field != "outputs."+field {
			t.Errorf("%s: got %v", field, err)
		}
	}
	for _, interval := range []float64{1e-9, 5e-324} {
		_, err := c.Run(t.Context(), busRoute(), ask(fmt.Sprintf(`{"regions": [{"interval_s": %g}]}`, interval)))
		if status.Code(err) != codes.ResourceExhausted {
			t.Errorf("periods of %g s: got %v", interval, err)
		}
	}
}

func TestQueriesOnAFaultyScenarioLeaveItsFaultsAlone(t *testing.T) {
	s := busRoute()
	s.Network.Links[1].CapacityVps, s.Routes[0].Links[0] = -1, "z"
	if _, err := connect(t).Run(t.Context(), s, ask(everything)); status.Code(err) != codes.InvalidArgument || strings.Contains(err.Error(), "outputs") {
		t.Errorf("got %v", err)
	}
}
