package admission

import (
	"context"
	"slices"
	"sync"

	"github.com/linkwave/linkwave/internal/limits"
)

// A queue hands out compute slots. A free slot goes to the waiting tenant that has
// the fewest, and among those to the one whose turn was longest ago.
type queue struct {
	slots, longestLine int

	mu      sync.Mutex
	running int
	lines   map[string]*line
	clock   uint64
}

// A line is one tenant's requests.
type line struct {
	running int
	waiting []chan struct{}
	turn    uint64
}

// enter waits for a slot. A request that had one before goes to the front of its
// line, because it holds memory, and is never refused.
func (q *queue) enter(ctx context.Context, tenant string, returning bool) error {
	granted := make(chan struct{})
	q.mu.Lock()
	l := q.lines[tenant]
	if l == nil {
		q.clock++
		l = &line{turn: q.clock}
		q.lines[tenant] = l
	}
	switch {
	case returning:
		l.waiting = slices.Insert(l.waiting, 0, granted)
	case len(l.waiting) < q.longestLine:
		l.waiting = append(l.waiting, granted)
	default:
		q.mu.Unlock()
		return limits.Exceeded(limits.FlagQueued, q.longestLine, "too many of the caller's requests are waiting to compute")
	}
	q.grant()
	q.mu.Unlock()
	select {
	case <-granted:
		return nil
	case <-ctx.Done():
		q.abandon(tenant, l, granted)
		return ContextError(ctx)
	}
}

func (q *queue) abandon(tenant string, l *line, granted chan struct{}) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if i := slices.Index(l.waiting, granted); i >= 0 {
		l.waiting = slices.Delete(l.waiting, i, i+1)
	} else {
		q.running, l.running = q.running-1, l.running-1
	}
	q.tidy(tenant, l)
}

func (q *queue) leave(tenant string) {
	q.mu.Lock()
	defer q.mu.Unlock()
	l := q.lines[tenant]
	q.clock++
	q.running, l.running, l.turn = q.running-1, l.running-1, q.clock
	q.tidy(tenant, l)
}

func (q *queue) tidy(tenant string, l *line) {
	if l.running == 0 && len(l.waiting) == 0 {
		delete(q.lines, tenant)
	}
	q.grant()
}

func (q *queue) grant() {
	for q.running < q.slots {
		l := q.first()
		if l == nil {
			return
		}
		close(l.waiting[0])
		q.running, l.running, l.waiting = q.running+1, l.running+1, slices.Delete(l.waiting, 0, 1)
	}
}

func (q *queue) first() (best *line) {
	for _, l := range q.lines {
		if len(l.waiting) > 0 && (best == nil || l.running < best.running || l.running == best.running && l.turn < best.turn) {
			best = l
		}
	}
	return best
}

// contested reports whether a tenant with fewer slots than this one is waiting.
func (q *queue) contested(tenant string) bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	rival := q.first()
	return rival != nil && rival.running < q.lines[tenant].running
}

func (q *queue) load() (running, queued int) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for _, l := range q.lines {
		queued += len(l.waiting)
	}
	return q.running, queued
}
