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
	evict func() bool // drops one stored item, if any can go

	mu      sync.Mutex
	used    int64
	lasting int64 // the part of used that no end of a computation will free
	changed Signal
}

// A Lease is one holder's part of a budget.
type Lease struct {
	budget  *budget
	bytes   int64
	lasting bool
	closed  bool
}

func (b *budget) lease() *Lease        { return &Lease{budget: b} }
func (b *budget) lastingLease() *Lease { return &Lease{budget: b, lasting: true} }

func (b *budget) inUse() int64 {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.used
}

func (l *Lease) change(bytes int64, lasting bool) {
	if l.closed {
		return
	}
	b := l.budget
	b.used += bytes - l.bytes
	if l.lasting {
		b.lasting -= l.bytes
	}
	if lasting {
		b.lasting += bytes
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

func (l *Lease) Held() int64 {
	l.budget.mu.Lock()
	defer l.budget.mu.Unlock()
	return l.bytes
}

// addWithin grows the lease unless that takes the budget's use past a ceiling.
func (l *Lease) addWithin(bytes, ceiling int64) bool {
	l.budget.mu.Lock()
	defer l.budget.mu.Unlock()
	fits := l.budget.used+bytes <= ceiling
	if fits {
		l.change(l.bytes+bytes, l.lasting)
	}
	return fits
}

// AddSpare grows the lease only with memory that loadings are unlikely to miss.
func (l *Lease) AddSpare(bytes int64) bool { return l.addWithin(bytes, l.budget.limit/8*7) }

// add grows the lease, at the cost of stored items if need be. It reports false
// if the memory is not there now.
func (l *Lease) add(bytes int64) bool {
	for !l.addWithin(bytes, l.budget.limit) {
		if !l.budget.evict() {
			return false
		}
	}
	return true
}

// check refuses what would not fit even on an empty server.
func (b *budget) check(what string, bytes float64) error {
	if bytes <= float64(b.limit) {
		return nil
	}
	return limits.Exceeded(limits.FlagMemory, limits.FormatBytes(b.limit), "%s takes the request to about %s of memory", what, limits.FormatBytes(bytes))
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
			return b.full(what, bytes)
		}
		select {
		case <-changed:
		case <-ctx.Done():
			return ContextError(ctx)
		case <-timeout.C:
			return b.full(what, bytes)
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

// giveUp reports whether a wait is hopeless. If so the waiter's memory stops
// counting as lasting at once, so that the other waiters do not give up too.
func (b *budget) giveUp(own []*Lease, bytes int64) bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.lasting+bytes <= b.limit {
		return false
	}
	for _, l := range own {
		l.change(l.bytes, false)
	}
	return true
}

func (b *budget) full(what string, bytes int64) error {
	return limits.Exceeded(limits.FlagMemory, limits.FormatBytes(b.limit), "%s needs about %s of memory, but runs and requests hold %s",
		what, limits.FormatBytes(bytes), limits.FormatBytes(b.inUse()))
}
