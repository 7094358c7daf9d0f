package admission

import (
	"context"
	"sync"
	"time"

	"github.com/linkwave/linkwave/internal/limits"
)

// patience is how long a request waits for memory that other requests hold.
const patience = 2 * time.Minute

// A budget accounts for the memory of all requests, runs and stored items.
type budget struct {
	limit int64
	share int64                           // the most for one tenant
	evict func(may func(*Item) bool) bool // drops one stored item, if any can go

	mu      sync.Mutex
	all     tally
	tenants map[string]tally
	changed Signal
}

// A tally is memory in use.
type tally struct {
	used    int64
	lasting int64 // the part of used that no end of a computation will free
}

func (t tally) plus(bytes int64, lasting bool) tally {
	t.used += bytes
	if lasting {
		t.lasting += bytes
	}
	return t
}

// A Lease is one holder's part of a budget.
type Lease struct {
	budget  *budget
	tenant  string
	bytes   int64
	lasting bool
	closed  bool
}

func (b *budget) lease(tenant string) *Lease { return &Lease{budget: b, tenant: tenant} }

func (b *budget) lastingLease(tenant string) *Lease {
	return &Lease{budget: b, tenant: tenant, lasting: true}
}

func (b *budget) inUse() int64 {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.all.used
}

// shareOf returns the most that a tenant may hold. Without credentials the one
// tenant has no name, and nobody to share with.
func (b *budget) shareOf(tenant string) int64 {
	if tenant == "" {
		return b.limit
	}
	return min(b.share, b.limit)
}

func (l *Lease) change(bytes int64, lasting bool) {
	if l.closed {
		return
	}
	b := l.budget
	b.all = b.all.plus(-l.bytes, l.lasting).plus(bytes, lasting)
	b.tenants[l.tenant] = b.tenants[l.tenant].plus(-l.bytes, l.lasting).plus(bytes, lasting)
	if b.tenants[l.tenant].used == 0 {
		delete(b.tenants, l.tenant)
	}
	l.bytes, l.lasting = bytes, lasting
	b.changed.Raise()
}

// Set records what the holder has now. It cannot fail, so it is for memory that
// is freed or already allocated.
func (l *Lease) Set(bytes int64) {
	l.budget.mu.Lock()
	defer l.budget.mu.Unlock()
	l.change(max(bytes, 0), l.lasting)
}

// close frees the lease for good, even if a goroutine that outlives its call uses it again.
func (l *Lease) close() {
	l.budget.mu.Lock()
	defer l.budget.mu.Unlock()
	l.change(0, false)
	l.closed = true
}

// Held returns the lease's size.
func (l *Lease) Held() int64 {
	l.budget.mu.Lock()
	defer l.budget.mu.Unlock()
	return l.bytes
}

// addWithin grows the lease unless that takes the use past a part of the limit or
// of the tenant's share. It reports which of the two have room.
func (l *Lease) addWithin(bytes int64, part float64) (inLimit, inShare bool) {
	b := l.budget
	b.mu.Lock()
	defer b.mu.Unlock()
	inLimit = float64(b.all.used+bytes) <= part*float64(b.limit)
	inShare = float64(b.tenants[l.tenant].used+bytes) <= part*float64(b.shareOf(l.tenant))
	if inLimit && inShare {
		l.change(l.bytes+bytes, l.lasting)
	}
	return inLimit, inShare
}

// AddSpare grows the lease only with memory that loadings are unlikely to miss.
func (l *Lease) AddSpare(bytes int64) bool {
	inLimit, inShare := l.addWithin(bytes, 7.0/8)
	return inLimit && inShare
}

// add grows the lease, at the cost of stored items if need be. It reports false
// if the memory is not there now.
func (l *Lease) add(bytes int64) bool {
	for {
		inLimit, inShare := l.addWithin(bytes, 1)
		if inLimit && inShare {
			return true
		}
		if !l.budget.evict(func(it *Item) bool { return inShare || it.tenant == l.tenant }) {
			return false
		}
	}
}

// check refuses a request's total that would not fit even on an empty server.
func (l *Lease) check(what string, bytes float64) error {
	flag, limit := limits.FlagMemory, l.budget.limit
	if share := l.budget.shareOf(l.tenant); bytes <= float64(share) {
		return nil
	} else if bytes <= float64(limit) {
		flag, limit = limits.FlagTenant, share
	}
	return limits.Exceeded(flag, limits.FormatBytes(limit), "%s takes the request to about %s of memory", what, limits.FormatBytes(bytes))
}

// await is add that waits for computations to end. The leases of a waiter count as
// lasting, so that requests that wait for each other are refused, not stuck.
func (l *Lease) await(ctx context.Context, what string, bytes int64, others ...*Lease) error {
	b, timeout := l.budget, time.NewTimer(patience)
	defer timeout.Stop()
	own := append([]*Lease{l}, others...)
	b.mark(own, true)
	defer b.mark(own, false)
	for {
		changed := b.watch()
		if l.add(bytes) {
			return nil
		}
		if b.giveUp(own, bytes) {
			return l.full(what, bytes)
		}
		select {
		case <-changed:
		case <-ctx.Done():
			return ContextError(ctx)
		case <-timeout.C:
			return l.full(what, bytes)
		}
	}
}

func (b *budget) mark(leases []*Lease, lasting bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, l := range leases {
		l.change(l.bytes, lasting)
	}
}

func (b *budget) watch() <-chan struct{} {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.changed.Next()
}

// wake has waiters try again.
func (b *budget) wake() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.changed.Raise()
}

// giveUp reports whether a wait is hopeless. If so the waiter's memory stops
// counting as lasting at once, so that the other waiters do not give up too.
func (b *budget) giveUp(own []*Lease, bytes int64) bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	tenant := own[0].tenant
	if b.all.lasting+bytes <= b.limit && b.tenants[tenant].lasting+bytes <= b.shareOf(tenant) {
		return false
	}
	for _, l := range own {
		l.change(l.bytes, false)
	}
	return true
}

func (l *Lease) full(what string, bytes int64) error {
	b := l.budget
	b.mu.Lock()
	defer b.mu.Unlock()
	flag, limit, holders, used := limits.FlagMemory, b.limit, "runs and requests", b.all.used
	if share, own := b.shareOf(l.tenant), b.tenants[l.tenant].used; share < b.limit && own+bytes > share {
		flag, limit, holders, used = limits.FlagTenant, share, "the caller's runs and requests", own
	}
	return limits.Exceeded(flag, limits.FormatBytes(limit), "%s needs about %s of memory, but %s hold %s",
		what, limits.FormatBytes(bytes), holders, limits.FormatBytes(used))
}
