package server

import (
	"container/list"
	"sync"
	"time"
)

// A store holds what outlives a call: networks, route sets and runs. It is bounded
// by bytes and idle time, and never drops what is in use.
type store struct {
	limit  int64
	memory *lease

	mu        sync.Mutex
	named     map[itemKey]*item
	unused    list.List // of *item, longest unused first
	bytes     int64
	evictions int64
}

type itemKey struct{ tenant, id string }

// An item is one stored value. One with neither key nor onEvict lasts only while
// it is in use, as a network that was sent inline does for its runs.
type item struct {
	key     itemKey
	value   any
	bytes   int64
	needs   []*item // in use for as long as this item lasts
	onEvict func()  // called with the store locked
	kept    bool    // goes only for being idle, never to make room

	users   int
	since   time.Time     // unused
	place   *list.Element // in store.unused
	deleted bool          // goes with its last user
}

// put stores an item, in use by the caller. If its key is taken it returns the
// item that has it.
func (s *store) put(what string, it *item) (*item, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if existing := s.named[it.key]; existing != nil {
		s.use(existing)
		return existing, nil
	}
	if err := s.makeRoom(what, it.bytes); err != nil {
		return nil, err
	}
	if it.deleted = it.key == (itemKey{}) && it.onEvict == nil; it.key != (itemKey{}) {
		s.named[it.key] = it
	}
	it.users = 1
	s.use(it.needs...)
	s.account(it.bytes)
	return it, nil
}

func (s *store) makeRoom(what string, bytes int64) error {
	for s.bytes+bytes > s.limit {
		if bytes > s.limit || !s.evictOldest() {
			return exhausted(flagStored, formatBytes(s.limit), "%s needs about %s, and paused runs and items in use hold %s",
				what, formatBytes(bytes), formatBytes(s.bytes))
		}
	}
	return nil
}

// grow adds to the size of an item that the caller uses.
func (s *store) grow(what string, it *item, bytes int64) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := s.makeRoom(what, bytes); err != nil {
		return err
	}
	it.bytes += bytes
	s.account(bytes)
	return nil
}

func (s *store) account(bytes int64) {
	s.bytes += bytes
	s.memory.set(s.bytes)
}

// get returns an item, in use by the caller, or nil.
func (s *store) get(key itemKey) *item {
	s.mu.Lock()
	defer s.mu.Unlock()
	it := s.named[key]
	if it != nil {
		s.use(it)
	}
	return it
}

// claim puts an item in use, unless it has gone.
func (s *store) claim(it *item) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !it.deleted {
		s.use(it)
	}
	return !it.deleted
}

// share adds a user to items that are in use.
func (s *store) share(items ...*item) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.use(items...)
}

func (s *store) use(items ...*item) {
	for _, it := range items {
		if it.users++; it.place != nil {
			s.unused.Remove(it.place)
			it.place = nil
		}
	}
}

func (s *store) release(items ...*item) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.stopUsing(items)
}

func (s *store) stopUsing(items []*item) {
	for _, it := range items {
		if it.users--; it.users > 0 {
			continue
		}
		if it.deleted {
			s.free(it)
		} else {
			it.since, it.place = time.Now(), s.unused.PushBack(it)
			s.account(0) // wakes those who wait for memory, as this item can now go
		}
	}
}

// allowEviction lets an item go to make room.
func (s *store) allowEviction(it *item) {
	s.mu.Lock()
	defer s.mu.Unlock()
	it.kept = false
}

// remove frees an item as soon as nobody uses it.
func (s *store) remove(it *item) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if it.deleted = true; it.place != nil {
		s.free(it)
	}
}

func (s *store) free(it *item) {
	if it.deleted = true; it.place != nil {
		s.unused.Remove(it.place)
		it.place = nil
	}
	delete(s.named, it.key)
	s.account(-it.bytes)
	s.stopUsing(it.needs)
}

func (s *store) evict(it *item) {
	s.free(it)
	if s.evictions++; it.onEvict != nil {
		it.onEvict()
	}
}

func (s *store) evictOldest() bool {
	for place := s.unused.Front(); place != nil; place = place.Next() {
		if it := place.Value.(*item); !it.kept {
			s.evict(it)
			return true
		}
	}
	return false
}

func (s *store) evictOne() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.evictOldest()
}

// expire drops the items that have not been used since a time.
func (s *store) expire(since time.Time) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for place := s.unused.Front(); place != nil && !place.Value.(*item).since.After(since); place = s.unused.Front() {
		s.evict(place.Value.(*item))
	}
}

func (s *store) load() (items int, bytes, evictions int64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return len(s.named), s.bytes, s.evictions
}
