package equilibrium

import (
	"fmt"
	"math"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/admission"
	"github.com/linkwave/linkwave/server/internal/inputs"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

// Compare serves one call of AssignmentService.Compare.
func Compare(j *admission.Job, request *pb.CompareRequest, send func(*pb.CompareResponse) error) error {
	c := inputs.Compiler(j)
	options := NewOptions(c, "options", request.GetOptions())
	var baseline, plan *scenario.Scenario
	if err := compile(j, c, source{"baseline", request.GetBaseline(), &baseline}, source{"plan", request.GetPlan(), &plan}); err != nil {
		return err
	}
	request.Reset() // frees its large parts
	var solutions []*Solution
	var last *scenario.Scenario
	for i, s := range []*scenario.Scenario{baseline, plan, baseline} {
		stage := pb.CompareStage_COMPARE_STAGE_BASELINE + pb.CompareStage(i)
		solution, err := Solve(j, Problem{Scenario: s, StartFrom: last, Options: options, Report: func(it *pb.Iteration, _ bool) error {
			return send(&pb.CompareResponse{Stage: stage, Part: &pb.CompareResponse_Iteration{Iteration: it}})
		}})
		if err == nil && stage != pb.CompareStage_COMPARE_STAGE_RETURN {
			err = solution.SendFlows(j, func(part *pb.AssignedFlows) error {
				return send(&pb.CompareResponse{Stage: stage, Part: &pb.CompareResponse_Flows{Flows: part}})
			})
		}
		if err != nil {
			return err
		}
		solutions, last = append(solutions, solution), solution.Scenario
	}
	return send(&pb.CompareResponse{Part: &pb.CompareResponse_Comparison{Comparison: compare(solutions[0], solutions[1], solutions[2])}})
}

// compare is given the baseline, the plan, and the baseline searched again from the plan.
func compare(baseline, plan, again *Solution) *pb.Comparison {
	c := &pb.Comparison{Baseline: baseline.Assignment, Plan: plan.Assignment}
	open := baseline.leftOpen() + plan.leftOpen()
	difference := func(total func(*pb.Assignment) float64) *pb.Difference {
		change := total(plan.Assignment) - total(baseline.Assignment)
		margin := open + math.Abs(total(again.Assignment)-total(baseline.Assignment)) + 1e-9*total(baseline.Assignment)
		return &pb.Difference{ChangeVehS: change, MarginVehS: margin, Significant: math.Abs(change) > margin && baseline.finished && plan.finished}
	}
	c.TravelTime = difference(func(a *pb.Assignment) float64 { return a.GetSummary().GetTotalTravelTimeVehS() })
	c.Cost = difference((*pb.Assignment).GetTotalCostVehS)
	if !baseline.finished || !plan.finished {
		c.Notices = append(c.Notices, "Not every trip ends in both plans, so their totals cannot be compared. Look for gridlock, or load for longer.")
	}
	if a, b := baseline.Assignment.GetSummary().GetDepartedVeh(), plan.Assignment.GetSummary().GetDepartedVeh(); math.Abs(a-b) > 1e-6*a {
		c.Notices = append(c.Notices, fmt.Sprintf("The totals are over different demands: %.8g vehicles in the baseline, and %.8g in the plan.", a, b))
	}
	return c
}

// leftOpen returns by how many vehicle seconds a search may yet change its totals:
// what travellers could still save, and how far the total travel time has moved since
// the gap was ten times as wide.
func (s *Solution) leftOpen() float64 {
	const wider = 10
	iterations := s.Assignment.GetIterations()
	gap := func(it *pb.Iteration) float64 {
		switch {
		case it.LogitGap != nil:
			return it.GetLogitGap()
		case it.MarginalGap != nil:
			return it.GetMarginalGap()
		}
		return it.GetRelativeGap()
	}
	best, drift := iterations[s.Assignment.GetBestIteration()-1], 0.0
	for _, it := range iterations {
		if gap(it) <= wider*gap(best) {
			drift = max(drift, math.Abs(it.GetTotalTravelTimeVehS()-best.GetTotalTravelTimeVehS()))
		}
	}
	if best.LogitGap != nil || best.MarginalGap != nil {
		// Here some travellers pay more than the least by design.
		return drift + gap(best)*s.Assignment.GetTotalCostVehS()
	}
	return drift + s.excess
}
