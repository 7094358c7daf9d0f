// Package admission admits requests under the server's limits. A handler begins a Job,
// charges it for memory, work and output before it uses them, and waits for a slot
// to compute in. The package also decodes requests, and stores what outlives a call.
package admission

import (
	"context"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"github.com/linkwave/linkwave/internal/limits"
)

// A Gate holds what all requests share: the limits, memory, slots and the store.
type Gate struct {
	Log     *zap.Logger
	Limits  limits.Limits
	threads int // the most for one request

	budget   *budget
	uploads  *uploadLine
	queue    *queue
	Store    *store
	loadings atomic.Int64
	spooled  atomic.Int64 // bytes

	alive, serving context.Context // end on Close, and on Drain too
	close, drain   context.CancelFunc
}

// NewGate returns a gate, which the caller must close. Every limit must be set.
func NewGate(bounds limits.Limits, threads int, log *zap.Logger) *Gate {
	g := &Gate{Log: log, Limits: bounds, threads: threads}
	g.budget = &budget{limit: bounds.MemoryBytes, share: bounds.TenantBytes, tenants: map[string]tally{}}
	g.uploads = &uploadLine{room: bounds.MemoryBytes / uploadsPart, longestLine: bounds.Queued}
	g.queue = &queue{slots: bounds.Running, longestLine: bounds.Queued, lines: map[string]*line{}}
	g.Store = &store{limit: bounds.StoredBytes, budget: g.budget, tenants: map[string]int64{}, named: map[itemKey]*Item{}}
	g.budget.evict = g.Store.evictOne
	g.alive, g.close = context.WithCancel(context.Background())
	g.serving, g.drain = context.WithCancel(g.alive)
	go g.expireIdle()
	return g
}

func (g *Gate) expireIdle() {
	ticker := time.NewTicker(min(max(g.Limits.Idle/4, time.Millisecond), time.Minute))
	defer ticker.Stop()
	for {
		select {
		case now := <-ticker.C:
			g.Store.expire(now.Add(-g.Limits.Idle))
		case <-g.alive.Done():
			return
		}
	}
}

// Serving returns a context that ends when the server starts to drain.
func (g *Gate) Serving() context.Context { return g.serving }

// Drain ends Serving.
func (g *Gate) Drain() { g.drain() }

// Close stops all jobs and frees all that is stored.
func (g *Gate) Close() {
	g.close()
	g.Store.expire(time.Now().Add(time.Hour)) // also what only the dropped items were using
}

// NewLease returns a lease for memory that outlasts a job, such as a stream's state.
func (g *Gate) NewLease(tenant string) *Lease { return g.budget.lastingLease(tenant) }

// Usage is a gate's load at one moment, and its totals since it began.
type Usage struct {
	Running, Queued, StoredItems int
	StoredBytes, MemoryBytes     int64
	Loadings, Evictions          int64
}

// Usage returns the gate's load.
func (g *Gate) Usage() Usage {
	u := Usage{MemoryBytes: g.budget.inUse(), Loadings: g.loadings.Load()}
	u.Running, u.Queued = g.queue.load()
	u.Queued += g.uploads.length()
	u.StoredItems, u.StoredBytes, u.Evictions = g.Store.load()
	return u
}
