package runs

import (
	"sync"

	"github.com/linkwave/linkwave/internal/limits"
)

// An audience counts each tenant's watchers.
type audience struct {
	limit int

	mu      sync.Mutex
	tenants map[string]int
}

func (a *audience) enter(tenant string) error {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.tenants[tenant] >= a.limit {
		return limits.Exceeded(limits.FlagWatchers, a.limit, "the caller has too many watchers")
	}
	a.tenants[tenant]++
	return nil
}

func (a *audience) leave(tenant string) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.tenants[tenant]--
	if a.tenants[tenant] == 0 {
		delete(a.tenants, tenant)
	}
}

func (a *audience) count() (watchers int) {
	a.mu.Lock()
	defer a.mu.Unlock()
	for _, own := range a.tenants {
		watchers += own
	}
	return watchers
}
