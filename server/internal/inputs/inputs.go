// Package inputs compiles scenarios at a job's expense, and stores networks and
// route sets under a hash of their content.
package inputs

import (
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/linkwave/linkwave/ltm"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/admission"
	"github.com/linkwave/linkwave/server/internal/faults"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

func fetch[T any](j *admission.Job, field, id, kind, method string) (value T, err error) {
	if value, ok := j.Fetch(id).(T); ok {
		return value, nil
	}
	return value, status.Errorf(codes.NotFound, "%s: this server holds no %s %s; send it with %s", field, kind, faults.Quote(id), method)
}

// storedNetwork returns a stored network, which stays until the job ends.
func storedNetwork(j *admission.Job, field, id string) (*scenario.Network, error) {
	return fetch[*scenario.Network](j, field, id, "network", "PutNetwork")
}

// storedRoutes returns what a scenario's ids name, or nil if it has none.
func storedRoutes(j *admission.Job, path string, source *pb.Scenario) (routes *scenario.Routes, err error) {
	if id := source.GetNetworkId(); id != "" {
		network, err := storedNetwork(j, scenario.Join(path, "network_id"), id)
		if err != nil {
			return nil, err
		}
		routes = network.NoRoutes()
	}
	if id := source.GetRouteSetId(); id != "" {
		set, err := fetch[*scenario.Routes](j, scenario.Join(path, "route_set_id"), id, "route set", "PutRoutes")
		if err == nil && routes != nil && routes.Network != set.Network {
			return nil, faults.One(scenario.Join(path, "network_id"), "is not the network of route set %s", faults.Quote(id))
		}
		return set, err
	}
	return routes, nil
}

// Compiler returns a compiler that works at a job's expense.
func Compiler(j *admission.Job) *scenario.Compiler {
	return &scenario.Compiler{
		Reserve: j.Reserve,
		Router: func(n *scenario.Network, pairs []scenario.Pair) ([][]int32, error) {
			return freeFlowRoutes(j, n, pairs)
		},
		Extend: func(base *ltm.Routes, added []ltm.Route) (*ltm.Routes, error) {
			routes, err := base.AddContext(j.Context(), added, j.Threads())
			return routes, j.Explain(err)
		},
	}
}

// Compile checks and compiles a scenario, whose ids may name what is stored.
func Compile(j *admission.Job, source *pb.Scenario, path string) (*scenario.Scenario, error) {
	c := Compiler(j)
	compiled, err := CompileWith(j, c, source, path)
	if err == nil {
		err = c.Err()
	}
	if err != nil {
		return nil, err
	}
	return compiled, nil
}

// CompileWith leaves faults in c, to which the caller may add.
func CompileWith(j *admission.Job, c *scenario.Compiler, source *pb.Scenario, path string) (*scenario.Scenario, error) {
	stored, err := storedRoutes(j, path, source)
	if err != nil {
		return nil, err
	}
	return c.Scenario(path, source, stored), nil
}

// UnstoredBytes returns the memory of a route set and its network that none of
// some items accounts for.
func UnstoredBytes(routes *scenario.Routes, items []*admission.Item) int64 {
	network, own := routes.Network.Bytes(), routes.Bytes()
	for _, it := range items {
		switch value := it.Value.(type) {
		case *scenario.Network:
			network = 0
		case *scenario.Routes:
			network = 0
			if value == routes {
				own = 0
			}
		}
	}
	return network + own
}

// Settle replaces what was reserved for decoding and compiling with what is still
// needed. The caller must have let go of the request's large parts.
func Settle(j *admission.Job, s *scenario.Scenario) {
	j.Keep(UnstoredBytes(s.Routes, j.Items()) + s.Bytes())
}
