// Package runs lists each tenant's loadings under ids, lends them to one call at a
// time, and feeds their steps to watchers.
package runs

import (
	"cmp"
	"slices"
	"sync"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/linkwave/linkwave/internal/limits"
	"github.com/linkwave/linkwave/server/internal/admission"
	"github.com/linkwave/linkwave/server/internal/faults"
)

// A Registry lists the runs of each tenant.
type Registry struct {
	gate     *admission.Gate
	replica  string
	audience *audience

	mu      sync.Mutex
	tenants map[string]map[string]*Run
	made    uint64
}

// NewRegistry returns an empty registry for the server that watchers reach at replica.
func NewRegistry(gate *admission.Gate, replica string) *Registry {
	return &Registry{
		gate: gate, replica: replica, tenants: map[string]map[string]*Run{},
		audience: &audience{limit: gate.Limits.Watchers, tenants: map[string]int{}},
	}
}

// Watchers returns the number of watchers of all runs.
func (g *Registry) Watchers() int { return g.audience.count() }

// CheckRoom refuses a tenant that has all the runs it may, before work is spent on another.
func (g *Registry) CheckRoom(tenant string) error {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.full(tenant, 0)
}

func (g *Registry) full(tenant string, extra int) error {
	if len(g.tenants[tenant])-extra < g.gate.Limits.Runs {
		return nil
	}
	return limits.Exceeded(limits.FlagRuns, g.gate.Limits.Runs, "the caller has too many runs; DeleteRun frees one")
}

func (g *Registry) add(r *Run, extra int) error {
	g.mu.Lock()
	defer g.mu.Unlock()
	if err := g.full(r.tenant, extra); err != nil {
		return err
	}
	if g.tenants[r.tenant] == nil {
		g.tenants[r.tenant] = map[string]*Run{}
	}
	g.made++
	g.tenants[r.tenant][r.ID], r.order = r, g.made
	return nil
}

func (g *Registry) remove(r *Run) bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	_, listed := g.tenants[r.tenant][r.ID]
	delete(g.tenants[r.tenant], r.ID)
	if len(g.tenants[r.tenant]) == 0 {
		delete(g.tenants, r.tenant)
	}
	return listed
}

// Find returns one of a tenant's runs, or NOT_FOUND.
func (g *Registry) Find(tenant, id string) (*Run, error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if r := g.tenants[tenant][id]; r != nil {
		return r, nil
	}
	return nil, noRun(id)
}

// List returns a tenant's runs, oldest first.
func (g *Registry) List(tenant string) (runs []*Run) {
	g.mu.Lock()
	defer g.mu.Unlock()
	for _, r := range g.tenants[tenant] {
		runs = append(runs, r)
	}
	slices.SortFunc(runs, func(a, b *Run) int { return cmp.Compare(a.order, b.order) })
	return runs
}

// Count returns the number of all tenants' runs.
func (g *Registry) Count() (runs int) {
	g.mu.Lock()
	defer g.mu.Unlock()
	for _, own := range g.tenants {
		runs += len(own)
	}
	return runs
}

func noRun(id string) error {
	return status.Errorf(codes.NotFound, "run_id: this server holds no run %s; it may have ended, been idle too long, or be on another replica", faults.Quote(id))
}
