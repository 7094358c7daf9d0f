package client_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/linkwave/linkwave/client"
	"github.com/linkwave/linkwave/internal/testkit/fixture"
	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

func TestRunGathersTheClosedForm(t *testing.T) {
	var steps []float64
	options := client.RunOptions{OnStep: func(step *linkwavev1.Step) { steps = append(steps, step.GetTimeS()) }}
	result := must(startServer(t).Run(t.Context(), fixture.Bottleneck(), options))(t)
	checkClose(t, "steps", steps, 50, 100, 150, 200, 250, 300)
	checkClose(t, "times", result.GetTimesS(), 0, 50, 100, 150, 200, 250, 300)
	checkClose(t, "into a", result.GetLinks()[0].GetCumulativeInVeh(), 0, 40, 80, 80, 80, 80, 80)
	checkClose(t, "out of b", result.GetLinks()[1].GetCumulativeOutVeh(), 0, 0, 0, 25, 50, 75, 80)
	checkClose(t, "narrow", result.GetRoutes()[0].GetTravelTimesS(), 130, 110)
	checkClose(t, "delay", []float64{result.GetSummary().GetTotalDelayVehS()}, 2400)
	if result.GetLinks()[1].GetId() != "b" || result.GetTiming() == nil || len(result.GetTotals()) != 7 {
		t.Errorf("got %v", result)
	}
}

func TestRunNamesSelectedLinksClassesAndGeneratedRoutes(t *testing.T) {
	scenario := fixture.Bottleneck()
	scenario.Network.VehicleClasses = []*linkwavev1.VehicleClass{{Id: "car"}, {Id: "van"}}
	scenario.Demand.Trips = []*linkwavev1.Trips{{Origin: "B", Destination: "C", VehicleClass: "van", RatesVps: []float64{0, 0.01}}}
	result := must(startServer(t).Run(t.Context(), scenario, client.RunOptions{Outputs: &linkwavev1.Outputs{
		Steps: &linkwavev1.StepSelection{
			Links: []string{"c", "b"}, ByClass: true, Fields: []linkwavev1.LinkField{linkwavev1.LinkField_LINK_FIELD_CUMULATIVE_IN},
		},
		RouteTimes: linkwavev1.RouteTimesForm_ROUTE_TIMES_FORM_PACKED,
	}}))(t)
	b, generated := result.GetLinks()[1], result.GetGeneratedRoutes()[0]
	if b.GetId() != "b" || b.GetClasses()[1].GetId() != "van" || len(b.GetCumulativeOutVeh()) > 0 {
		t.Errorf("link: %v", b)
	}
	checkClose(t, "vans", b.GetClasses()[1].GetCumulativeInVeh()[6:], 1)
	if !slices.Equal(generated.GetLinks(), []string{"b"}) || generated.GetId() != result.GetRoutes()[2].GetId() {
		t.Errorf("route %v has the times of %v", generated, result.GetRoutes()[2])
	}
}

// manyRoutes is large enough to be packed, with demand in no order and of uneven length.
func manyRoutes() *linkwavev1.Scenario {
	scenario, random := fixture.Bottleneck(), rand.New(rand.NewPCG(1, 2))
	ways := [][]string{{"a", "b"}, {"c"}, {"b"}}
	for _, i := range random.Perm(1500) {
		scenario.Routes = append(scenario.Routes, &linkwavev1.Route{Id: fmt.Sprint("r", i), Links: ways[i%3]})
	}
	for i := range 1400 {
		rates := []float64{random.Float64() / 2000, random.Float64() / 2000, random.Float64() / 2000}[:1+i%3]
		scenario.Demand.Routes = append(scenario.Demand.Routes, &linkwavev1.RouteDemand{Route: fmt.Sprint("r", i), RatesVps: rates})
	}
	return scenario
}

// loadPlainly uses the generated stub, which packs nothing.
func loadPlainly(t *testing.T, c *client.Client, scenario *linkwavev1.Scenario) (routes []*linkwavev1.RouteResult, err error) {
	stream := must(linkwavev1.NewLoadingServiceClient(c.Conn()).Load(t.Context(), &linkwavev1.LoadRequest{Scenario: scenario}))(t)
	for {
		part, err := stream.Recv()
		if err != nil || part.GetSummary() != nil {
			return routes, err
		}
		routes = append(routes, part.GetRouteTimes().GetRoutes()...)
	}
}

func TestLargeScenariosGoUpPackedWithTheSameResult(t *testing.T) {
	server, scenario := startServer(t), manyRoutes()
	c := newCluster(t, inTurn(server))
	got := must(c.Run(t.Context(), scenario, client.RunOptions{}))(t)
	sent := c.streamed[0].(*linkwavev1.LoadRequest).GetScenario()
	if len(c.streamed) != 1 || len(sent.GetRoutes())+len(sent.GetDemand().GetRoutes()) > 0 {
		t.Error("the readable form was sent")
	}
	if !proto.Equal(scenario, manyRoutes()) {
		t.Error("the caller's scenario was changed")
	}
	want := must(loadPlainly(t, server, scenario))(t)
	if !proto.Equal(&linkwavev1.RouteTimes{Routes: got.GetRoutes()}, &linkwavev1.RouteTimes{Routes: want}) {
		t.Error("packing changed the route times")
	}
}

func TestPackingChangesNoFault(t *testing.T) {
	c := startServer(t)
	for name, spoil := range map[string]func(*linkwavev1.Scenario){
		"gap":             func(s *linkwavev1.Scenario) { s.Routes[700].Links = []string{"b", "a"} },
		"unknown link":    func(s *linkwavev1.Scenario) { s.Routes[700].Links = []string{"z"} },
		"no links":        func(s *linkwavev1.Scenario) { s.Routes[700].Links = nil },
		"no id":           func(s *linkwavev1.Scenario) { s.Routes[1].Id = "" },
		"repeated id":     func(s *linkwavev1.Scenario) { s.Routes[1].Id = "narrow" },
		"unknown class":   func(s *linkwavev1.Scenario) { s.Routes[700].VehicleClass = "tram" },
		"negative rate":   func(s *linkwavev1.Scenario) { s.Demand.Routes[900].RatesVps[0] = -1 },
		"unknown route":   func(s *linkwavev1.Scenario) { s.Demand.Routes[900].Route = "z" },
		"repeated demand": func(s *linkwavev1.Scenario) { s.Demand.Routes[900].Route = "narrow" },
	} {
		scenario := manyRoutes()
		spoil(scenario)
		_, got := c.Run(t.Context(), scenario, client.RunOptions{})
		_, want := loadPlainly(t, c, scenario)
		if len(client.Faults(want)) == 0 || !proto.Equal(status.Convert(got).Proto(), status.Convert(want).Proto()) {
			t.Errorf("%s:\ngot  %v\nwant %v", name, got, want)
		}
	}
}

func TestADroppedLoadingGoesOnWhereItBroke(t *testing.T) {
	want := must(startServer(t).Run(t.Context(), fixture.Bottleneck(), client.RunOptions{}))(t)
	c := newCluster(t, inTurn(startServer(t), startServer(t)))
	for _, messages := range []int{1, 2, 5, 10} {
		c.dropAfter, c.methods = messages, nil
		steps := 0
		checkSame(t, must(c.Run(t.Context(), fixture.Bottleneck(), client.RunOptions{OnStep: func(*linkwavev1.Step) { steps++ }}))(t), want)
		if steps != 6 || len(c.methods) != 2 {
			t.Errorf("dropped at message %d: %d steps in calls %v", messages, steps, c.methods)
		}
	}
}

// Another rate changes the steps' numbers, and no part's size.
func TestADroppedLoadingIsNotSplicedWithAnotherAnswer(t *testing.T) {
	scenario, server := fixture.Bottleneck(), startServer(t)
	c := newCluster(t, nil)
	c.next = func() *client.Client {
		if len(c.methods) == 2 {
			scenario.Demand.Routes[0].RatesVps[0] = 0.7
		}
		return server
	}
	c.dropAfter = 4
	if _, err := c.Run(t.Context(), scenario, client.RunOptions{}); status.Code(err) != codes.Aborted {
		t.Errorf("got %v", err)
	}
}

func TestRoutesReachAReplicaWithOneMoreCopyOfTheirNetwork(t *testing.T) {
	want := storedBottleneck(t, startServer(t)).GetRouteSetId()
	c := newCluster(t, func() *client.Client { return startServer(t) })
	got := storedBottleneck(t, c.Client).GetRouteSetId()
	if got != want || !slices.Equal(c.methods, []string{"PutNetwork", "PutRoutes", "PutRoutes"}) {
		t.Errorf("got %s after %v, want %s", got, c.methods, want)
	}
}

func TestRoutesMayBringTheirNetwork(t *testing.T) {
	want, scenario := storedBottleneck(t, startServer(t)).GetRouteSetId(), fixture.Bottleneck()
	stub := linkwavev1.NewLoadingServiceClient(startServer(t).Conn())
	request := &linkwavev1.PutRoutesRequest{Network: scenario.GetNetwork(), Routes: scenario.GetRoutes()}
	if got := must(stub.PutRoutes(t.Context(), request))(t).GetRouteSetId(); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	request.NetworkId = "net-other"
	_, err := stub.PutRoutes(t.Context(), request)
	if faults := client.Faults(err); len(faults) != 1 || faults[0].GetField() != "network_id" {
		t.Errorf("with another network's id: %v", err)
	}
}

func TestAReportsStoredBaselineIsSentAgain(t *testing.T) {
	c := newCluster(t, func() *client.Client { return startServer(t) })
	stored := storedBottleneck(t, c.Client)
	options := client.ExportOptions{Report: &linkwavev1.ReportOptions{Baseline: stored}}
	for _, scenario := range []*linkwavev1.Scenario{fixture.Bottleneck(), stored} {
		must(c.Export(t.Context(), scenario, options, func(*client.ExportedFile) error { return nil }))(t)
	}
	if options.Report.GetBaseline() != stored || stored.GetNetwork() != nil {
		t.Error("the caller's options were changed")
	}
}

func TestRetriesEnd(t *testing.T) {
	dead := startServer(t)
	c := newCluster(t, nil)
	c.next = func() *client.Client {
		c.dropAfter = 1
		return dead
	}
	if _, err := c.Run(t.Context(), fixture.Bottleneck(), client.RunOptions{}); status.Code(err) != codes.Unavailable || len(c.methods) != 3 {
		t.Errorf("got %v after %v", err, c.methods)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := dead.Run(ctx, fixture.Bottleneck(), client.RunOptions{}); status.Code(err) != codes.Canceled {
		t.Errorf("got %v", err)
	}
}

func TestLoadStreamsAndCanBeLeft(t *testing.T) {
	c, request := startServer(t), &linkwavev1.LoadRequest{Scenario: fixture.Bottleneck()}
	var parts []*linkwavev1.LoadResponse
	for part, err := range c.Load(t.Context(), request) {
		parts = append(parts, must(part, err)(t))
	}
	if parts[0].GetHeader() == nil || parts[len(parts)-1].GetSummary() == nil {
		t.Errorf("got %v", parts)
	}
	for part, err := range c.Load(t.Context(), request) {
		if must(part, err)(t).GetStep() != nil {
			break // An iterator that went on would panic.
		}
	}
}

func storedBottleneck(t *testing.T, c *client.Client) *linkwavev1.Scenario {
	t.Helper()
	scenario := fixture.Bottleneck()
	networkID := must(c.PutNetwork(t.Context(), scenario.GetNetwork()))(t)
	scenario.RouteSetId = must(c.PutRoutes(t.Context(), networkID, scenario.GetRoutes()))(t)
	scenario.Network, scenario.Routes = nil, nil
	return scenario
}

func TestStoredContentIsSentAgainAfterARestart(t *testing.T) {
	server := startServer(t)
	want := must(server.Run(t.Context(), fixture.Bottleneck(), client.RunOptions{}))(t)
	c := newCluster(t, func() *client.Client { return server })
	scenario := storedBottleneck(t, c.Client)
	server, c.methods = startServer(t), nil
	for range 2 {
		checkSame(t, must(c.Run(t.Context(), scenario, client.RunOptions{}))(t), want)
	}
	if !slices.Equal(c.methods, []string{"Load", "PutRoutes", "Load", "Load"}) {
		t.Errorf("the calls were %v", c.methods)
	}
	server = startServer(t)
	c.Forget(scenario.GetRouteSetId())
	if _, err := c.Run(t.Context(), scenario, client.RunOptions{}); status.Code(err) != codes.NotFound {
		t.Errorf("after Forget: %v", err)
	}
}

func TestStoredContentWorksWhenEveryCallReachesAnotherReplica(t *testing.T) {
	want := must(startServer(t).Run(t.Context(), fixture.Bottleneck(), client.RunOptions{}))(t)
	c := newCluster(t, inTurn(startServer(t), startServer(t), startServer(t)))
	scenario := storedBottleneck(t, c.Client)
	c.next = func() *client.Client { return startServer(t) }
	checkSame(t, must(c.Run(t.Context(), scenario, client.RunOptions{}))(t), want)
	must(c.Iterate(t.Context(), scenario))(t).Close()
}
