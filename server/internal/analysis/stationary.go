// Package analysis turns requests for analyses into calls of the packages below it,
// which know no protobuf, and their results into messages.
package analysis

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/admission"
	"github.com/linkwave/linkwave/server/internal/analysis/stationary"
	"github.com/linkwave/linkwave/server/internal/faults"
	"github.com/linkwave/linkwave/server/internal/inputs"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

const mebibyte = 1 << 20

// stationaryWork is the nanoseconds that a search may take, and again a measurement.
const stationaryWork = 6e9

// FindStationaryState finds the state that a scenario's demand leads to if it is held for ever.
func FindStationaryState(j *admission.Job, request *pb.FindStationaryStateRequest, send func(*pb.FindStationaryStateResponse) error) error {
	c := inputs.Compiler(j)
	compiled, err := inputs.CompileWith(j, c, request.GetScenario(), "scenario")
	if err != nil {
		return err
	}
	c.Message("").NotNegative("time_s", request.GetTimeS())
	shares := chosenShares(c, compiled, request.GetCongestedShares())
	if err := c.Err(); err != nil {
		return err
	}
	answer, err := findState(j, compiled, request, shares)
	if err != nil {
		return err
	}
	return sendState(answer, func(part *pb.StationaryState) error { return send(&pb.FindStationaryStateResponse{State: part}) })
}

func chosenShares(c *scenario.Compiler, s *scenario.Scenario, given map[string]float64) map[int]float64 {
	shares, it := map[int]float64{}, c.Message("")
	for _, id := range slices.Sorted(maps.Keys(given)) {
		if share := given[id]; !(share >= 0 && share <= 1) {
			it.About("link", id).Fault("congested_shares", "must be from 0 to 1, not %g", share)
		} else if s != nil {
			link, _ := s.Network().FindLink(it, "congested_shares", id)
			shares[link] = share
		}
	}
	return shares
}

func findState(j *admission.Job, s *scenario.Scenario, request *pb.FindStationaryStateRequest, shares map[int]float64) (*pb.StationaryState, error) {
	problem, err := stationaryProblem(j, s, request)
	if err != nil {
		return nil, err
	}
	solution, err := stationary.Solve(j.Context(), problem)
	if err != nil {
		return nil, err
	}
	answer := &pb.StationaryState{StateCount: uint32(len(solution.States)), Notices: append(demandNotices(s, problem), solution.Notices...)}
	if len(solution.States) == 0 {
		return answer, nil
	}
	if request.GetStateIndex() >= answer.GetStateCount() {
		return nil, status.Errorf(codes.OutOfRange, "state_index: must be below %d, the number of states found", len(solution.States))
	}
	state, err := solution.States[request.GetStateIndex()].WithShares(shares)
	if fixed := (stationary.ShareError{}); errors.As(err, &fixed) {
		return nil, faults.One("congested_shares", "link %s: that share is not stationary in this state", faults.Quote(s.Network().LinkID(fixed.Link)))
	}
	judge := state.Stability
	if request.GetMeasureStability() {
		judge = state.Measure
	}
	stability, err := judge(j.Context())
	if j.Context().Err() != nil {
		return nil, admission.ContextError(j.Context())
	}
	if err != nil {
		answer.Notices = append(answer.Notices, fmt.Sprintf("no disturbance could be loaded, so the state is not called stable: %.300v", err))
	} else if stability.Verdict == stationary.Undecided {
		answer.Notices = append(answer.Notices, "a disturbance could not be followed for long enough, so the state is not called stable; a longer time step takes less work")
	}
	answer.Found, answer.Unique, answer.Gridlocked = true, solution.Unique(), state.Gridlocked
	answer.Stable, answer.Stability = stability.Verdict == stationary.Dies, stabilityMessage(stability)
	describeState(answer, s.Network(), state)
	if request.GetIncludeInitialState() {
		answer.InitialState, err = initialStateOf(j, s, state)
		return answer, err
	}
	return answer, nil
}

func stationaryProblem(j *admission.Job, s *scenario.Scenario, request *pb.FindStationaryStateRequest) (stationary.Problem, error) {
	bounds, links, passes := j.Limits(), float64(s.Network().Len()), float64(s.Routes.TotalLinks())
	input := s.Input(s.Settings(1))
	p := stationary.Problem{
		Routes: s.Routes.Engine, Controls: s.Controls, Time: request.GetTimeS(), Options: input.Options, TurnCapacities: input.TurnCapacities,
		Work:  min(stationaryWork, float64(bounds.Work)/4),
		Bytes: min(mebibyte*(16+min(links, 400))+100*passes, float64(bounds.MemoryBytes)/8),
		Yield: func() {
			if err := j.Yield(); err != nil {
				j.Cancel(err)
			}
		},
	}
	err := j.Charge("the stationary state", admission.Cost{Bytes: p.Bytes + 6000*links + 150*passes, Work: 2.2*p.Work + 2000*passes, Output: 100 * links})
	if err != nil {
		return p, err
	}
	p.Rates = make([]float64, s.Routes.Len())
	for _, class := range s.Network().Source().GetVehicleClasses() {
		p.PCE = append(p.PCE, cmp.Or(class.GetPce(), 1))
	}
	for route := range p.Rates {
		if rates := s.Rates(route); len(rates) > 0 && p.Time/s.Interval() < float64(len(rates)) {
			p.Rates[route] = rates[int(p.Time/s.Interval())]
		}
		// A loading takes such a rate for zero too.
		if p.Rates[route] < 1e-100 {
			p.Rates[route] = 0
		}
	}
	return p, j.Compute()
}

func demandNotices(s *scenario.Scenario, p stationary.Problem) (notices []string) {
	if !slices.ContainsFunc(p.Rates, func(rate float64) bool { return rate > 0 }) {
		notices = append(notices, fmt.Sprintf("there is no demand at %g s", p.Time))
	} else if s.Intervals() > 1 {
		notices = append(notices, fmt.Sprintf("the demand of the interval from %g s is held for ever", math.Floor(p.Time/s.Interval())*s.Interval()))
	}
	if s.Network().Classes() > 0 {
		notices = append(notices, "flows, queues and vehicles on links count passenger-car equivalents")
	}
	return notices
}

func stabilityMessage(s stationary.Stability) *pb.Stability {
	message := &pb.Stability{Method: pb.StabilityMethod_STABILITY_METHOD_POINCARE_MAP, Factor: s.Factor, RoundTripS: s.RoundTrip, PeriodS: s.Period}
	message.Verdict = map[stationary.Verdict]pb.StabilityVerdict{
		stationary.Dies:     pb.StabilityVerdict_STABILITY_VERDICT_DIES,
		stationary.Persists: pb.StabilityVerdict_STABILITY_VERDICT_PERSISTS,
		stationary.Grows:    pb.StabilityVerdict_STABILITY_VERDICT_GROWS,
	}[s.Verdict]
	if s.Measured {
		message.Method = pb.StabilityMethod_STABILITY_METHOD_MEASURED
	}
	return message
}

var stationaryLinkTypes = map[stationary.Type]pb.StationaryLinkType{
	stationary.UnderCritical:   pb.StationaryLinkType_STATIONARY_LINK_TYPE_UNDER_CRITICAL,
	stationary.Critical:        pb.StationaryLinkType_STATIONARY_LINK_TYPE_CRITICAL,
	stationary.OverCritical:    pb.StationaryLinkType_STATIONARY_LINK_TYPE_OVER_CRITICAL,
	stationary.ZeroSpeedShock:  pb.StationaryLinkType_STATIONARY_LINK_TYPE_ZERO_SPEED_SHOCK,
	stationary.InnerBottleneck: pb.StationaryLinkType_STATIONARY_LINK_TYPE_INNER_BOTTLENECK,
}

func describeState(answer *pb.StationaryState, n *scenario.Network, state *stationary.State) {
	for i, link := range state.Links {
		answer.Links = append(answer.Links, &pb.StationaryLink{
			Id: n.LinkID(i), FlowVps: link.Flow, CongestedShare: link.Share, CongestedShareFree: link.ShareFree,
			Type: stationaryLinkTypes[link.Type], QueueVeh: link.Queue, VacancyVeh: link.Vacancy, OnLinkVeh: link.Vehicles,
		})
	}
	for _, origin := range state.Origins {
		answer.Origins = append(answer.Origins, &pb.StationaryOrigin{Link: n.LinkID(origin.Link), DemandVps: origin.Demand, FlowVps: origin.Flow})
	}
}

// initialStateOf lists a link again where its routes would not fit one message.
func initialStateOf(j *admission.Job, s *scenario.Scenario, state *stationary.State) (*pb.InitialState, error) {
	bytes := 0.0
	for route := range s.Routes.Len() {
		bytes += float64(len(s.Routes.Links(route)) * (20 + len(s.Routes.ID(route))))
	}
	if err := j.Charge("the initial state", admission.Cost{Bytes: 150 * float64(s.Routes.TotalLinks()), Output: bytes}); err != nil {
		return nil, err
	}
	initial := &pb.InitialState{}
	for _, link := range state.Initial() {
		id, shares := s.Network().LinkID(link.Link), make([]*pb.RouteShare, len(link.Shares))
		var segments []*pb.Segment
		for _, segment := range link.Segments {
			segments = append(segments, &pb.Segment{FromM: segment.From, ToM: segment.To, DensityVpm: segment.Density})
		}
		for i, share := range link.Shares {
			shares[i] = &pb.RouteShare{Route: s.Routes.ID(share.Route), Share: share.Share, Pass: uint32(share.Pass)}
		}
		err := admission.InBatches(shares, func(batch []*pb.RouteShare) error {
			initial.Links, segments = append(initial.Links, &pb.InitialLink{Link: id, Segments: segments, Routes: batch}), nil
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	return initial, nil
}

// sendState sends the verdicts first, and then the long lists in batches.
func sendState(answer *pb.StationaryState, send func(*pb.StationaryState) error) error {
	links, origins, initial := answer.GetLinks(), answer.GetOrigins(), answer.GetInitialState().GetLinks()
	answer.Links, answer.Origins = nil, nil
	if answer.GetInitialState() != nil {
		answer.InitialState = &pb.InitialState{}
	}
	err := send(answer)
	if err == nil {
		err = admission.InBatches(links, func(batch []*pb.StationaryLink) error { return send(&pb.StationaryState{Links: batch}) })
	}
	if err == nil {
		err = admission.InBatches(origins, func(batch []*pb.StationaryOrigin) error { return send(&pb.StationaryState{Origins: batch}) })
	}
	if err != nil {
		return err
	}
	return admission.InBatches(initial, func(batch []*pb.InitialLink) error {
		return send(&pb.StationaryState{InitialState: &pb.InitialState{Links: batch}})
	})
}
