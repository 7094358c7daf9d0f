package server

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/proto"

	"github.com/linkwave/linkwave/internal/testkit/fixture"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

// gradient joins the parts, and returns the derivatives by rates beside them.
func (p parts) gradient() (whole *pb.Gradient, rates []float64) {
	whole = &pb.Gradient{}
	for _, part := range p {
		proto.Merge(whole, part.GetGradient())
		rates = append(rates, scenario.UnpackFloats(part.GetGradient().GetRatesVps())...)
	}
	return whole, rates
}

func wantSlopes(t testing.TB, what string, got []float64, want ...float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%s: %v, want %v", what, got, want)
	}
	for i := range want {
		if !(math.Abs(got[i]-want[i]) <= 1e-5*max(1, math.Abs(want[i]))) {
			t.Errorf("%s: %v, want %v", what, got, want)
			return
		}
	}
}

// A rate q for a time T into a capacity c delays others by (2q - c) T / 2c for each vehicle.
// Of those that leave in the next 100 s, the first 60 s meet the queue's 60 s, 18 s on average.
func TestMarginalCostsOfABottleneckMatchTheClosedForm(t *testing.T) {
	r, s := newRig(t, Limits{}), fixture.Bottleneck()
	s.Settings.HorizonS = 400
	output := r.load(t, s, &pb.Outputs{MarginalCosts: true})
	wantSlopes(t, "narrow", output.routes()[0].GetMarginalCostsS(), 100+110, 100+18)
	wantSlopes(t, "bypass", output.routes()[1].GetMarginalCostsS(), 100, 100)
	if output.summary().GetTiming().GetGradientS() <= 0 || r.load(t, s, nil).summary().GetTiming().GetGradientS() != 0 {
		t.Error("gradient_s must count derivatives, and only them")
	}
	packed := r.load(t, s, &pb.Outputs{MarginalCosts: true, RouteTimes: pb.RouteTimesForm_ROUTE_TIMES_FORM_PACKED})[1].GetPackedRouteTimes()
	wantSlopes(t, "packed", scenario.UnpackFloats(packed.GetMarginalCostsS()), 210, 118, 100, 100)
}

func TestAnUnusedRouteOutlastsALoadingThatEmpties(t *testing.T) {
	s := fixture.Bottleneck()
	s.Network.Links[2].LengthM, s.Settings.HorizonS = 20_000, 0
	wantSlopes(t, "bypass", newRig(t, Limits{}).load(t, s, &pb.Outputs{MarginalCosts: true}).routes()[1].GetMarginalCostsS(), 1000, 1000)
}

func TestWeightsMayFollowTheLoading(t *testing.T) {
	stream := must(newRig(t, Limits{}).Iterate(t.Context()))
	succeed(t, stream, &pb.IterateRequest{Scenario: fixture.Bottleneck(), Action: loadAll()})
	read := func(q *pb.GradientQuery) (*pb.Gradient, []float64) {
		output, _ := succeed(t, stream, &pb.IterateRequest{Action: &pb.IterateRequest_Read{Read: &pb.Outputs{Gradient: q}}})
		return output.gradient()
	}
	// By 51 s, between two steps, 51 q have entered. The exit of b runs at capacity from 100 s.
	g, rates := read(&pb.GradientQuery{ByCapacities: true, CountWeights: &pb.CountWeights{
		Links: []string{"a", "b"}, TimesS: []float64{51, 150}, CumulativeIn: []float64{2, 0, 0, 0}, CumulativeOut: []float64{0, 0, 0, 1},
	}})
	wantSlopes(t, "counts by rates", rates, 2*51, 0, 0, 0)
	wantSlopes(t, "counts by capacities", g.GetLinkCapacitiesVps(), 0, 50, 0)
	// The vehicle that leaves at 50 s waits 50 (q/c - 1).
	g, rates = read(&pb.GradientQuery{ByCapacities: true, RouteTimeWeights: scenario.PackFloats([]float64{1, 0, 0, 0})})
	wantSlopes(t, "a route time by rates", rates, 50/0.5, 0, 0, 0)
	wantSlopes(t, "a route time by capacities", g.GetLinkCapacitiesVps(), 0, -50*0.8/0.25, 0)
}

func TestGradientsMatchFiniteDifferences(t *testing.T) {
	r := newRig(t, Limits{})
	for seed := range uint64(4) {
		s, random := town(seed, 3, 8), rand.New(rand.NewPCG(seed, 1))
		first := func(route int) string { return s.Routes[route].Links[0] }
		s.Settings.ReportIntervalS = 300
		s.Controls = &pb.Controls{
			ExitCapacities:  []*pb.LinkCapacity{{Link: first(0), StartS: 101, EndS: 333, CapacityVps: 0.07}},
			EntryCapacities: []*pb.LinkCapacity{{Link: first(1), StartS: 52, EndS: 411, CapacityVps: 0.09}},
			Signals:         []*pb.Signal{{Link: first(2), CycleS: 61.3, OffsetS: 7.7, Greens: []*pb.Green{{StartS: 3.1, EndS: 33.4}}}},
		}
		weights := func(n int) (values []float64) {
			for range n {
				values = append(values, random.NormFloat64())
			}
			return values
		}
		links, timeWeights := len(s.Network.Links), weights(8*4)
		q := &pb.GradientQuery{
			TravelTimeWeight: 0.01, DelayWeight: 0.02, RouteTimeWeights: scenario.PackFloats(timeWeights), ByCapacities: true, BySignals: true,
			CountWeights: &pb.CountWeights{TimesS: []float64{300}, CumulativeIn: weights(links), CumulativeOut: weights(links)},
		}
		value := func() float64 {
			output := r.load(t, s, nil)
			sum, counts := 0.01*output.summary().GetTotalTravelTimeVehS()+0.02*output.summary().GetTotalDelayVehS(), output.steps()[1].GetLinks()
			for i := range links {
				sum += q.CountWeights.CumulativeIn[i]*counts.CumulativeInVeh[i] + q.CountWeights.CumulativeOut[i]*counts.CumulativeOutVeh[i]
			}
			for cell, weight := range timeWeights {
				sum += weight * output.routes()[cell/4].TravelTimesS[cell%4]
			}
			return sum
		}
		base, smooth, all := value(), 0, 0
		check := func(name string, input *float64, h, got float64) {
			side := func(h float64) float64 {
				defer func(was float64) { *input = was }(*input)
				*input += h
				return (value() - base) / h
			}
			// The two sides differ at a kink.
			above, below := side(h), side(-h)
			if all++; math.Abs(above-below) <= 1e-4*max(1, math.Abs(above)) {
				smooth++
				wantSlopes(t, fmt.Sprint("seed ", seed, " by ", name), []float64{got}, (above+below)/2)
			}
		}
		g, rates := r.load(t, s, &pb.Outputs{Gradient: q}).gradient()
		for cell, got := range rates {
			check(fmt.Sprint("rate ", cell), &s.Demand.Routes[cell/4].RatesVps[cell%4], 1e-6, got)
		}
		for i, link := range s.Network.Links {
			check("the capacity of "+link.Id, &link.CapacityVps, 1e-6, g.LinkCapacitiesVps[i])
		}
		signal := s.Controls.Signals[0]
		check("the exit", &s.Controls.ExitCapacities[0].CapacityVps, 1e-6, g.ExitCapacitiesVps[0])
		check("the entry", &s.Controls.EntryCapacities[0].CapacityVps, 1e-6, g.EntryCapacitiesVps[0])
		check("the offset", &signal.OffsetS, 1e-5, g.SignalOffsetsS[0])
		check("the green's start", &signal.Greens[0].StartS, 1e-5, g.GreenStartsS[0])
		check("the green's end", &signal.Greens[0].EndS, 1e-5, g.GreenEndsS[0])
		if smooth < all*3/4 {
			t.Errorf("seed %d: only %d of %d inputs are away from kinks", seed, smooth, all)
		}
	}
}

func TestBadDerivativeQueriesAreNamed(t *testing.T) {
	r := newRig(t, Limits{})
	counts := func(c *pb.CountWeights) *pb.Outputs { return &pb.Outputs{Gradient: &pb.GradientQuery{CountWeights: c}} }
	matrix := func(q *pb.AssignmentMatrixQuery) *pb.Outputs { return &pb.Outputs{AssignmentMatrix: q} }
	for want, outputs := range map[string]*pb.Outputs{
		"outputs.gradient.delay_weight":       {Gradient: &pb.GradientQuery{DelayWeight: math.NaN()}},
		"route_time_weights: has 8 bytes":     {Gradient: &pb.GradientQuery{RouteTimeWeights: make([]byte, 8)}},
		"route_time_weights: row 1, column 0": {Gradient: &pb.GradientQuery{RouteTimeWeights: scenario.PackFloats([]float64{0, 0, math.Inf(1), 0})}},
		`links[0]: unknown link "z"`:          counts(&pb.CountWeights{Links: []string{"z"}}),
		"cumulative_out: has 2 weights":       counts(&pb.CountWeights{TimesS: []float64{1}, CumulativeOut: []float64{1, 2}}),
		"times_s[1]: 301 s is after":          counts(&pb.CountWeights{TimesS: []float64{1, 301}}),
		`links[1]: link "a" is named twice`:   matrix(&pb.AssignmentMatrixQuery{Links: []string{"a", "a"}}),
		"period_edges_s[1]: must be after":    matrix(&pb.AssignmentMatrixQuery{PeriodEdgesS: []float64{5, 5}}),
		"assignment_matrix.samples":           matrix(&pb.AssignmentMatrixQuery{Samples: 5000}),
	} {
		_, err := readAll(r.Load(t.Context(), &pb.LoadRequest{Scenario: fixture.Bottleneck(), Outputs: outputs}))
		wantStatus(t, err, codes.InvalidArgument, want)
	}
}

func TestWhatDerivativesDoNotCoverIsRefused(t *testing.T) {
	r, s := newRig(t, Limits{}), fixture.Bottleneck()
	id, outputs := r.create(t, s), &pb.Outputs{MarginalCosts: true}
	r.advance(t, id, 60)
	must(r.UpdateRun(t.Context(), &pb.UpdateRunRequest{RunId: id, Controls: &pb.Controls{}}))
	_, err := readAll(r.ReadRun(t.Context(), &pb.ReadRunRequest{RunId: id, Outputs: outputs}))
	wantStatus(t, err, codes.FailedPrecondition, "changed on its way")

	s.Controls = &pb.Controls{CapacityDrops: []*pb.CapacityDrop{{Link: "a", DischargeVps: 0.4}}}
	_, err = readAll(r.Load(t.Context(), &pb.LoadRequest{Scenario: s, Outputs: outputs}))
	wantStatus(t, err, codes.InvalidArgument, "outputs.marginal_costs", "capacity drops")
}

func FuzzDerivatives(f *testing.F) {
	r := newRig(f, fuzzLimits)
	f.Add(false, must(proto.Marshal(&pb.Outputs{MarginalCosts: true, AssignmentMatrix: &pb.AssignmentMatrixQuery{ByPair: true}})))
	f.Add(true, must(proto.Marshal(&pb.Outputs{
		Gradient: &pb.GradientQuery{
			TravelTimeWeight: 1, DelayWeight: -2, RouteTimeWeights: scenario.PackFloats([]float64{1, 2, 3, 4}), ByCapacities: true, BySignals: true,
			CountWeights: &pb.CountWeights{Links: []string{"b"}, TimesS: []float64{77, 900}, CumulativeIn: []float64{1, 2}, CumulativeOut: []float64{3, 4}},
		},
		AssignmentMatrix: &pb.AssignmentMatrixQuery{Links: []string{"c", "a"}, PeriodEdgesS: []float64{3, 70, 500}, AtEntry: true, Samples: 7},
	})))
	f.Fuzz(func(t *testing.T, untilEmpty bool, wire []byte) {
		request := &pb.LoadRequest{Scenario: fixture.Bottleneck(), Outputs: &pb.Outputs{}}
		request.Scenario.Settings.UntilEmpty = untilEmpty
		request.Scenario.Controls = &pb.Controls{Signals: []*pb.Signal{{Link: "a", CycleS: 30, Greens: []*pb.Green{{StartS: 2, EndS: 25}}}}}
		request.Outputs.ProtoReflect().SetUnknown(wire)
		output, err := readAll(r.Load(fuzzContext(t), request))
		wantSound(t, output, err)
		_, rates := parts(output).gradient()
		for _, slope := range rates {
			if math.IsNaN(slope) || math.IsInf(slope, 0) {
				t.Fatalf("the derivatives by rates are %v", rates)
			}
		}
	})
}
