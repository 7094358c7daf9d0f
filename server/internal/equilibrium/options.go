package equilibrium

import (
	"cmp"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

const (
	defaultIterations  = 100
	defaultGap         = 1e-4
	defaultLogitScale  = 60 // s
	defaultLogitRoutes = 5
	mostLogitRoutes    = 100
	// mostIterations keeps the course of a search within one message.
	mostIterations = 20_000
)

// Options are checked AssignOptions, with the defaults filled in.
type Options struct {
	objective   pb.Objective
	method      pb.AssignMethod
	iterations  int
	gap         float64 // 0 never stops early
	logitScale  float64
	logitRoutes int
}

// NewOptions checks the options at a path of a request.
func NewOptions(c *scenario.Compiler, path string, source *pb.AssignOptions) Options {
	o := Options{
		objective:  cmp.Or(source.GetObjective(), pb.Objective_OBJECTIVE_USER),
		method:     cmp.Or(source.GetMethod(), pb.AssignMethod_ASSIGN_METHOD_NEWTON),
		iterations: int(min(cmp.Or(source.GetIterations(), defaultIterations), mostIterations)), gap: defaultGap,
		logitScale: cmp.Or(source.GetLogitScaleS(), defaultLogitScale), logitRoutes: int(cmp.Or(source.GetLogitRoutes(), defaultLogitRoutes)),
	}
	if source != nil && source.Gap != nil {
		o.gap = source.GetGap()
	}
	it := c.Message(path)
	if _, known := pb.Objective_name[int32(o.objective)]; !known {
		it.Fault("objective", "unknown value %d", o.objective)
	}
	if _, known := pb.AssignMethod_name[int32(o.method)]; !known {
		it.Fault("method", "unknown value %d", o.method)
	}
	if o.system() && o.method != pb.AssignMethod_ASSIGN_METHOD_NEWTON {
		it.Fault("method", "must be left out for the system optimum, which has its own")
	}
	it.NotNegative("gap", o.gap)
	if it.NotNegative("logit_scale_s", o.logitScale) && o.logitScale < 1e-9 {
		it.Fault("logit_scale_s", "must be 0 or at least 1e-9, not %g", o.logitScale)
	}
	if source.GetLogitRoutes() > mostLogitRoutes {
		it.Fault("logit_routes", "must be at most %d, not %d", mostLogitRoutes, source.GetLogitRoutes())
	}
	return o
}

func (o Options) system() bool { return o.objective == pb.Objective_OBJECTIVE_SYSTEM }
func (o Options) logit() bool  { return o.method == pb.AssignMethod_ASSIGN_METHOD_LOGIT }
func (o Options) msa() bool    { return o.method == pb.AssignMethod_ASSIGN_METHOD_MSA }
