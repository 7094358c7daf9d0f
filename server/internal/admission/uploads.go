package admission

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/linkwave/linkwave/internal/limits"
)

// largeUpload is the size from which a request waits its turn to be read.
const largeUpload = mebibyte

// An uploadLine lets few large requests in at a time. A request needs several
// times its size before it knows all that it needs, so many at once would each
// hold a part of the memory and wait for the rest.
type uploadLine struct {
	room        int64 // bytes of the requests that one tenant may have in hand
	longestLine int

	mu       sync.Mutex
	admitted []*upload
	waiting  []*upload // oldest first
	moved    time.Time // when the last was admitted
}

// An upload is one request's place in the line.
type upload struct {
	line              *uploadLine
	tenant            string
	bytes             int64
	slow              bool // whether its body is hardly arriving
	granted, inTheWay chan struct{}
}

// inHand is the bytes of admitted uploads.
type inHand struct{ brisk, all int64 }

func (h inHand) plus(u *upload) inHand {
	h.all += u.bytes
	if !u.slow {
		h.brisk += u.bytes
	}
	return h
}

// join takes a place in the line, which the caller must end.
func (l *uploadLine) join(tenant string, bytes int64) (*upload, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	ahead := 0
	for _, other := range l.waiting {
		if other.tenant == tenant {
			ahead++
		}
	}
	if ahead >= l.longestLine {
		return nil, limits.Exceeded(limits.FlagQueued, l.longestLine, "too many of the caller's large requests are waiting to be read")
	}
	u := &upload{line: l, tenant: tenant, bytes: min(bytes, l.room), granted: make(chan struct{}), inTheWay: make(chan struct{}, 1)}
	l.waiting = append(l.waiting, u)
	l.admit()
	return u, nil
}

// await waits for the upload's turn. It calls makeWay the first time that the
// tenant's admitted uploads have all stopped arriving.
func (u *upload) await(ctx context.Context, makeWay func(*upload) error) error {
	check, inTheWay := time.NewTicker(patience), u.inTheWay
	defer check.Stop()
	for {
		select {
		case <-u.granted:
			return nil
		case <-inTheWay:
			inTheWay = nil
			if err := makeWay(u); err != nil {
				return err
			}
			check.Reset(patience)
		case <-ctx.Done():
			return ContextError(ctx)
		case <-check.C:
			if u.line.stuck() {
				return limits.Exceeded(limits.FlagMemory, limits.FormatBytes(uploadsPart*u.line.room),
					"the request waited %v to be read, behind uploads that are not arriving", patience)
			}
		}
	}
}

// uploadsPart is the memory limit over the line's room. Half of the limit is thus
// the most that bodies on their way can hold.
const uploadsPart = 8

// admit grants turns in order of arrival, past tenants that have their fill.
// Slow uploads make way for others: behind a proxy that reads a connection in
// order, a body may be held up by the very request that waits for it.
func (l *uploadLine) admit() {
	if len(l.waiting) == 0 {
		return
	}
	total, tenants, passed := inHand{}, map[string]inHand{}, map[string]bool{}
	for _, u := range l.admitted {
		total, tenants[u.tenant] = total.plus(u), tenants[u.tenant].plus(u)
	}
	full := false
	l.waiting = slices.DeleteFunc(l.waiting, func(u *upload) bool {
		own, all := tenants[u.tenant].plus(u), total.plus(u)
		passed[u.tenant] = passed[u.tenant] || own.brisk > l.room || own.all > 3*l.room
		full = full || !passed[u.tenant] && (all.brisk > 2*l.room || all.all > 4*l.room)
		if full || passed[u.tenant] {
			return false
		}
		total, tenants[u.tenant] = all, own
		l.admitted, l.moved = append(l.admitted, u), time.Now()
		close(u.granted)
		return true
	})
	for _, u := range l.waiting {
		if own := tenants[u.tenant]; own.all > 0 && own.brisk == 0 && len(u.inTheWay) == 0 {
			u.inTheWay <- struct{}{}
		}
	}
}

func (l *uploadLine) stuck() bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return time.Since(l.moved) > patience && !slices.ContainsFunc(l.admitted, func(u *upload) bool { return !u.slow })
}

func (l *uploadLine) length() int {
	l.mu.Lock()
	defer l.mu.Unlock()
	return len(l.waiting)
}

// setSlow may be called on nil.
func (u *upload) setSlow(slow bool) {
	if u == nil {
		return
	}
	u.line.mu.Lock()
	defer u.line.mu.Unlock()
	u.slow = slow
	u.line.admit()
}

// end gives up a turn or a place. It may be called again, and on nil.
func (u *upload) end() {
	if u == nil {
		return
	}
	l, isThis := u.line, func(other *upload) bool { return other == u }
	l.mu.Lock()
	defer l.mu.Unlock()
	l.admitted, l.waiting = slices.DeleteFunc(l.admitted, isThis), slices.DeleteFunc(l.waiting, isThis)
	l.admit()
}
