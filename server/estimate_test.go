package server

import (
	"context"
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/proto"

	"github.com/linkwave/linkwave/internal/testkit/fixture"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// estimate returns the scenario with the fitted flows, and the estimation. Later requests follow the start at once.
func (r *rig) estimate(ctx context.Context, start *pb.EstimateStart, later ...*pb.EstimateRequest) (*pb.Scenario, *pb.Estimation, error) {
	stream, err := pb.NewEstimationServiceClient(r.conn).Estimate(ctx)
	for _, request := range append([]*pb.EstimateRequest{{Command: &pb.EstimateRequest_Start{Start: start}}}, later...) {
		if err == nil {
			err = stream.Send(request)
		}
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	responses, err := readAll[pb.EstimateResponse](stream, err)
	flows, estimation := &pb.AssignedFlows{}, &pb.Estimation{}
	for _, response := range responses {
		proto.Merge(flows, response.GetFlows())
		proto.Merge(estimation, response.GetEstimation())
	}
	given := start.GetScenario()
	return &pb.Scenario{
		Network: given.GetNetwork(), Controls: given.GetControls(), PackedRoutes: flows.GetPackedRoutes(), Demand: flows.GetDemand(), Settings: flows.GetSettings(),
	}, estimation, err
}

func (r *rig) mustEstimate(t *testing.T, start *pb.EstimateStart) (*pb.Scenario, *pb.Estimation) {
	t.Helper()
	fitted, estimation, err := r.estimate(t.Context(), start)
	if err != nil {
		t.Fatal(err)
	}
	// The fit that is reported must be that of the scenario that is returned.
	steps := r.load(t, fitted, nil).steps()
	for _, c := range estimation.GetCounts() {
		var passed float64
		for link := range fitted.Network.Links {
			for _, step := range steps {
				if out := step.Links.CumulativeOutVeh[link]; fitted.Network.Links[link].Id != c.Count.Link {
					break
				} else if step.TimeS == c.Count.StartS {
					passed -= out
				} else if step.TimeS == c.Count.EndS {
					passed += out
				}
			}
		}
		wantClose(t, "the count of "+c.String(), c.GetAfterVeh(), passed)
	}
	return fitted, estimation
}

func wantNear(t *testing.T, what string, got, want, within float64) {
	t.Helper()
	if !(math.Abs(got-want) <= within) {
		t.Errorf("%s is %v, want %v within %v", what, got, want, within)
	}
}

func wantNotice(t *testing.T, e *pb.Estimation, words string) {
	t.Helper()
	if !strings.Contains(strings.Join(e.GetNotices(), "\n"), words) {
		t.Errorf("%q is not among %q", words, e.GetNotices())
	}
}

// lightTraffic has 20 vehicles on the narrow route and 10 on the bypass, in each of two intervals.
func lightTraffic(counts ...*pb.LinkCount) *pb.EstimateStart {
	s := fixture.Bottleneck()
	s.Demand.Routes = []*pb.RouteDemand{{Route: "narrow", RatesVps: []float64{0.2, 0.2}}, {Route: "bypass", RatesVps: []float64{0.1, 0.1}}}
	return &pb.EstimateStart{Scenario: s, Counts: counts, Options: &pb.EstimateOptions{}}
}

func countOf(link string, start, end, vehicles float64) *pb.LinkCount {
	return &pb.LinkCount{Link: link, StartS: start, EndS: end, CountVeh: vehicles}
}

func TestEstimateFindsEachIntervalAndKeepsRouteShares(t *testing.T) {
	start := lightTraffic(countOf("b", 100, 200, 30), countOf("b", 100, 300, 46))
	start.HeldOutCounts, start.Options.CountError = []*pb.LinkCount{countOf("c", 100, 200, 15)}, 1e-4
	fitted, e := newRig(t, Limits{}).mustEstimate(t, start)
	for route, want := range [][]float64{{0.3, 0.16}, {0.15, 0.08}} {
		for i := range want {
			wantNear(t, "a rate", fitted.Demand.Routes[route].RatesVps[i], want[i], 1e-4)
		}
	}
	before := e.GetBefore()
	wantClose(t, "the RMSE before", before.GetCounts().GetRmseVeh(), math.Sqrt((10*10+6*6)/2.0))
	wantClose(t, "the held-out GEH before", before.GetHeldOutCounts().GetMeanGeh(), math.Sqrt(2*180*180/(360+540.0)))
	wantNear(t, "the held-out RMSE after", e.GetAfter().GetHeldOutCounts().GetRmseVeh(), 0, 0.01)
}

// With one cell, the objective is (u / 0.3)^2 + ((20 e^u - 30) / deviation)^2.
func TestEstimateWeighsACountAgainstThePrior(t *testing.T) {
	start := lightTraffic(countOf("b", 100, 200, 30))
	start.Options.CountError = 0.1
	_, e := newRig(t, Limits{}).mustEstimate(t, start)
	least := math.Inf(1)
	for u := 0.0; u < 1; u += 1e-5 {
		shift, miss := u/0.3, 20*math.Exp(u)-30
		least = min(least, shift*shift+miss*miss/30)
	}
	wantNear(t, "the objective", e.GetAfter().GetObjective(), least, 1e-3*least)
}

// The vehicle that leaves at 50 s takes 100 + 50 (q / 0.5 - 1) seconds.
func TestEstimateReadsDemandOffARouteTime(t *testing.T) {
	fitted, e := newRig(t, Limits{}).mustEstimate(t, &pb.EstimateStart{
		Scenario: fixture.Bottleneck(), Options: &pb.EstimateOptions{RouteTimeError: 1e-4},
		RouteTimes: []*pb.ObservedRouteTime{{Route: "narrow", EndS: 100, TravelTimeS: 115}},
	})
	wantClose(t, "the RMSE before", e.GetBefore().GetRouteTimeRmseS(), 15)
	wantNear(t, "the rate", fitted.Demand.Routes[0].RatesVps[0], 0.65, 1e-3)
}

func TestACountBehindAQueueDoesNotInflateTheDemand(t *testing.T) {
	start := &pb.EstimateStart{Scenario: fixture.Bottleneck(), Counts: []*pb.LinkCount{countOf("b", 100, 200, 54)}}
	fitted, e := newRig(t, Limits{}).mustEstimate(t, start)
	wantNear(t, "the rate", fitted.Demand.Routes[0].RatesVps[0], 0.8, 0.01)
	wantNotice(t, e, "above their link's capacity")
}

// disturbedTown returns a town whose routes' rates are off by up to 30%, and the true counts of every other link.
func (r *rig) disturbedTown(t *testing.T, seed uint64, change func(*pb.Scenario)) *pb.EstimateStart {
	start, random := &pb.EstimateStart{Scenario: town(seed, 4, 24)}, rand.New(rand.NewPCG(seed, 2))
	s := start.Scenario
	s.Settings.ReportIntervalS = 150
	change(s)
	steps := r.load(t, s, nil).steps()
	for i, link := range s.Network.Links {
		for k, step := range steps[1:] {
			count := countOf(link.Id, steps[k].TimeS, step.TimeS, max(step.Links.CumulativeOutVeh[i]-steps[k].Links.CumulativeOutVeh[i], 0))
			if i%4 == 0 || i%4 == 3 {
				start.Counts = append(start.Counts, count)
			} else {
				start.HeldOutCounts = append(start.HeldOutCounts, count)
			}
		}
	}
	for _, route := range s.Demand.Routes {
		factor := 0.7 + 0.6*random.Float64()
		for i := range route.RatesVps {
			route.RatesVps[i] *= factor
		}
	}
	return start
}

func TestEstimateRecoversCongestedTowns(t *testing.T) {
	r := newRig(t, Limits{})
	for seed := range uint64(4) {
		start := r.disturbedTown(t, seed, func(s *pb.Scenario) {
			if seed%2 == 1 {
				s.Controls = &pb.Controls{CapacityDrops: []*pb.CapacityDrop{{Link: s.Routes[0].Links[0], DischargeVps: 0.19, OnsetQueueVeh: 5}}}
			}
		})
		start.Options = &pb.EstimateOptions{CountError: 0.002}
		_, e := r.mustEstimate(t, start)
		mostLeft := 0.2
		if seed%2 == 1 {
			wantNotice(t, e, "do not cover capacity drops")
			mostLeft = 0.5 // without gradients
		}
		if before, after := e.GetBefore().GetCounts().GetRmseVeh(), e.GetAfter().GetCounts().GetRmseVeh(); after > mostLeft*before {
			t.Errorf("seed %d: the RMSE went from %g to %g", seed, before, after)
		}
	}
}

func TestEstimateGivesTheSameBitsAtAnyThreadCount(t *testing.T) {
	r := newRig(t, Limits{})
	start := r.disturbedTown(t, 7, func(s *pb.Scenario) { s.Settings.Threads = 1 })
	start.Options = &pb.EstimateOptions{Rounds: 4, HoldOut: 0.25}
	one, e := r.mustEstimate(t, start)
	start.Scenario.Settings.Threads = 2
	two, _ := r.mustEstimate(t, start)
	wantSameBits(t, "the demand", []*pb.Demand{two.Demand}, []*pb.Demand{one.Demand})
	wantNotice(t, e, "4 of the 16 counted links are held out")
}

// The bypass takes 10 s longer, which the narrow route's queue makes up for at 0.6 veh/s.
// So any more than 60 vehicles take the bypass.
func TestEstimateCanEndInAnEquilibrium(t *testing.T) {
	s := fixture.Bottleneck()
	s.Network.Links[2].LengthM += 10 * s.Network.Links[2].FreeSpeedMps
	s.Routes, s.Demand = nil, &pb.Demand{IntervalS: 100, Trips: []*pb.Trips{{Origin: "A", Destination: "C", RatesVps: []float64{0.8}}}}
	_, e := newRig(t, Limits{}).mustEstimate(t, &pb.EstimateStart{
		Scenario: s, Counts: []*pb.LinkCount{countOf("b", 0, 300, 60), countOf("c", 0, 300, 50)},
		Options: &pb.EstimateOptions{Equilibria: 12, CountError: 1e-3},
	})
	if after := e.GetAfter(); after.RelativeGap == nil || after.GetRelativeGap() > 1e-3 {
		t.Errorf("the result is no equilibrium: %v", after)
	}
	wantNear(t, "the vehicles", e.GetSummary().GetDepartedVeh(), 110, 1)
}

func TestEstimateStartsFromNothingAndKeepsChoosersFitted(t *testing.T) {
	r, start := newRig(t, Limits{}), lightTraffic(countOf("b", 100, 300, 40), countOf("a", 50, 250, 40))
	start.Scenario.Demand.Routes = []*pb.RouteDemand{{Route: "narrow", RatesVps: []float64{0, 0}}}
	_, e := r.mustEstimate(t, start)
	wantNear(t, "the vehicles on both routes", e.GetSummary().GetDepartedVeh(), 80, 0.01)
	wantNotice(t, e, "has no departures")

	start = lightTraffic(countOf("b", 100, 300, 20))
	start.Scenario.Demand.DepartureChoices = []*pb.DepartureChoice{{Origin: "A", Destination: "C", TripsVeh: 60, ArrivalStartS: 150, DepartureEndS: 200}}
	fitted, e := r.mustEstimate(t, start)
	wantClose(t, "the departures", r.load(t, fitted, nil).summary().GetDepartedVeh(), e.GetSummary().GetDepartedVeh())
}

func TestEstimateNamesWhatItCannotUse(t *testing.T) {
	r := newRig(t, Limits{})
	for want, spoil := range map[string]func(*pb.EstimateStart){
		`counts[0].link: unknown link "z"`:              func(s *pb.EstimateStart) { s.Counts[0].Link = "z" },
		`counts[0].count_veh: link "b": must`:           func(s *pb.EstimateStart) { s.Counts[0].CountVeh = -1 },
		"of 500 from 100 s to 200 s is impossible":      func(s *pb.EstimateStart) { s.Counts[0].CountVeh = 500 },
		"ends at 900 s, after the horizon of 300 s":     func(s *pb.EstimateStart) { s.Counts[0].EndS = 900 },
		"counts[0].end_s":                               func(s *pb.EstimateStart) { s.Counts[0].EndS = 100 },
		"held_out_counts[0].link":                       func(s *pb.EstimateStart) { s.HeldOutCounts = []*pb.LinkCount{countOf("z", 0, 1, 0)} },
		"there is no count or route time":               func(s *pb.EstimateStart) { s.Counts = nil },
		`route_times[0].route: unknown route "nowhere"`: func(s *pb.EstimateStart) { s.RouteTimes = []*pb.ObservedRouteTime{{Route: "nowhere"}} },
		"options.hold_out":                              func(s *pb.EstimateStart) { s.Options.HoldOut = 1 },
		"options.count_error":                           func(s *pb.EstimateStart) { s.Options.CountError = math.NaN() },
		"scenario.demand: has no routes or no":          func(s *pb.EstimateStart) { s.Scenario.Demand = nil },
	} {
		start := lightTraffic(countOf("b", 100, 200, 30))
		spoil(start)
		_, _, err := r.estimate(t.Context(), start)
		wantStatus(t, err, codes.InvalidArgument, want)
	}

	start := lightTraffic(countOf("b", 100, 200, 30), countOf("b", 200, 300, 500), countOf("c", 100, 200, 9))
	start.Scenario.Demand.Routes, start.Options.SkipImpossible = start.Scenario.Demand.Routes[:1], true
	_, e := r.mustEstimate(t, start)
	wantNotice(t, e, `left out: link "b" from 200 s to 300 s.`)
	wantNotice(t, e, `no demand can meet their counts: link "c".`)
}

func TestAnEstimateThatEndsEarlyStillSendsItsBest(t *testing.T) {
	r := newRig(t, Limits{})
	start := r.disturbedTown(t, 1, func(*pb.Scenario) {})
	fitted, e, err := r.estimate(t.Context(), start, &pb.EstimateRequest{Command: &pb.EstimateRequest_Stop{Stop: &pb.EstimateStop{}}})
	if err != nil || !e.GetInterrupted() || len(fitted.GetDemand().GetRoutes()) != 24 {
		t.Errorf("stopping gave %v and %v", err, e.GetAfter())
	}
	// The least limit that lets the prior be loaded ends the search.
	e = nil
	for work := time.Millisecond; e.GetSummary() == nil && work < time.Minute; work *= 2 {
		fitted, e, err = newRig(t, Limits{Work: work}).estimate(t.Context(), start)
	}
	wantStatus(t, err, codes.ResourceExhausted, "--max-work")
	if wantNotice(t, e, "best demand until then"); len(fitted.GetDemand().GetRoutes()) != 24 {
		t.Errorf("the flows are %v", fitted.Demand)
	}
}

func FuzzEstimate(f *testing.F) {
	r := newRig(f, fuzzLimits)
	start := lightTraffic(countOf("b", 100, 200, 45), countOf("a", 33, 271, 90))
	f.Add(must(proto.Marshal(start)))
	start.Scenario, start.HeldOutCounts = fixture.Bottleneck(), []*pb.LinkCount{countOf("c", 0, 300, 5)}
	start.RouteTimes = []*pb.ObservedRouteTime{{Route: "narrow", StartS: 20, EndS: 150, TravelTimeS: 120}}
	start.Options = &pb.EstimateOptions{
		Rounds: 3, PriorError: 0.5, CountError: 0.1, RouteTimeError: 0.2, HoldOut: 0.4, Equilibria: 1, Assign: &pb.AssignOptions{Iterations: 2}, SkipImpossible: true,
	}
	f.Add(must(proto.Marshal(start)))
	f.Fuzz(func(t *testing.T, wire []byte) {
		start := &pb.EstimateStart{}
		start.ProtoReflect().SetUnknown(wire)
		fitted, e, err := r.estimate(fuzzContext(t), start)
		wantSound(t, parts{{Part: &pb.LoadResponse_Summary{Summary: e.GetSummary()}}}, err)
		wantFinite(t, e)
		wantFinite(t, fitted)
	})
}
