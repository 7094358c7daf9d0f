package inputs

import (
	"github.com/linkwave/linkwave/server/internal/admission"
	"github.com/linkwave/linkwave/server/internal/routing"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

// RoutingBudget charges a search to the job.
func RoutingBudget(j *admission.Job, what string, threads int) routing.Budget {
	return routing.Budget{Threads: threads, Spend: func(bytes, work float64) error {
		if err := j.Charge(what, admission.Cost{Bytes: bytes, Work: work}); err != nil {
			return err
		}
		return j.Compute()
	}}
}

// freeFlowRoutes is the job's scenario.Compiler.Router.
func freeFlowRoutes(j *admission.Job, n *scenario.Network, pairs []scenario.Pair) ([][]int32, error) {
	routes, err := routing.FreeFlow(j.Context(), n, pairs, RoutingBudget(j, "finding routes for the trips", j.Threads()))
	return routes, j.Explain(err)
}
