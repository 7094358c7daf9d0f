package assign

import (
	"context"
	"errors"

	"github.com/linkwave/linkwave/client"
	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// Plans are the equilibria of two scenarios, and how they differ.
type Plans struct {
	Comparison     *linkwavev1.Comparison
	Baseline, Plan *Solution
}

// Compare finds the baseline's equilibrium, the plan's from that, and the baseline's
// again from the plan's. It says whether the two differ by more than the searches leave
// open. Options.OnIteration hears of all three, each of which counts from 1.
func Compare(ctx context.Context, c *client.Client, baseline, plan *linkwavev1.Scenario, options Options) (*Plans, error) {
	wanted, err := options.message(baseline, plan)
	if err != nil {
		return nil, err
	}
	if options.StartFrom != nil {
		return nil, errors.New("assign: a comparison starts from the baseline's own flows, not from StartFrom")
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	stream, err := linkwavev1.NewAssignmentServiceClient(c.Conn()).Compare(ctx, &linkwavev1.CompareRequest{Baseline: baseline, Plan: plan, Options: wanted})
	before, after := newGatherer(baseline), newGatherer(plan)
	var plans *Plans
	for err == nil {
		var response *linkwavev1.CompareResponse
		response, err = stream.Recv()
		switch part := response.GetPart().(type) {
		case *linkwavev1.CompareResponse_Iteration:
			if options.OnIteration != nil {
				options.OnIteration(part.Iteration)
			}
		case *linkwavev1.CompareResponse_Flows:
			if response.GetStage() == linkwavev1.CompareStage_COMPARE_STAGE_BASELINE {
				before.add(part.Flows)
			} else {
				after.add(part.Flows)
			}
		case *linkwavev1.CompareResponse_Comparison:
			plans = &Plans{part.Comparison, before.solution(part.Comparison.GetBaseline()), after.solution(part.Comparison.GetPlan())}
		}
	}
	return plans, endOf(err, plans != nil)
}
