package admission

import (
	"container/list"
	"slices"
	"sync"
	"time"

	"github.com/linkwave/linkwave/internal/limits"
)

// A store holds what outlives a call: networks, route sets and runs. It is bounded
// by bytes and idle time, and never drops what is in use.
type store struct {
	limit  int64
	memory *Lease

	mu        sync.Mutex
	named     map[itemKey]*Item
	unused    list.List // of *item, longest unused first
	bytes     int64
	evictions int64
}

type itemKey struct{ tenant, id string }

// An Item is one stored value. One with neither key nor onEvict lasts only while
// it is in use, as a network that was sent inline does for its runs.
type Item struct {
	key     itemKey
	Value   any
	Bytes   int64
	Needs   []*Item // in use for as long as this item lasts
	OnEvict func()  // called with the store locked
	Kept    bool    // goes only for being idle, never to make room

	users   int
	since   time.Time     // unused
	place   *list.Element // in store.unused
	deleted bool          // goes with its last user
}

// put stores an item, in use by the caller. If its key is taken it returns the
// item that has it.
func (s *store) put(what string, it *Item) (*Item, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if existing := s.named[it.key]; existing != nil {
		s.use(existing)
		return existing, nil
	}
	if err := s.makeRoom(what, it.Bytes); err != nil {
		return nil, err
	}
	it.deleted = it.key == (itemKey{}) && it.OnEvict == nil
	if it.key != (itemKey{}) {
		s.named[it.key] = it
	}
	it.users = 1
	s.use(it.Needs...)
	s.account(it.Bytes)
	return it, nil
}

func (s *store) makeRoom(what string, bytes int64) error {
	for s.bytes+bytes > s.limit {
		if bytes > s.limit || !s.evictOldest() {
			return limits.Exceeded(limits.FlagStored, limits.FormatBytes(s.limit), "%s needs about %s, and paused runs and items in use hold %s",
				what, limits.FormatBytes(bytes), limits.FormatBytes(s.bytes))
		}
	}
	return nil
}

// grow adds to the size of an item that the caller uses.
func (s *store) grow(what string, it *Item, bytes int64) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := s.makeRoom(what, bytes); err != nil {
		return err
	}
	it.Bytes += bytes
	s.account(bytes)
	return nil
}

func (s *store) account(bytes int64) {
	s.bytes += bytes
	s.memory.Set(s.bytes)
}

// get returns an item, in use by the caller, or nil.
func (s *store) get(key itemKey) *Item {
	s.mu.Lock()
	defer s.mu.Unlock()
	it := s.named[key]
	if it != nil {
		s.use(it)
	}
	return it
}

// claim puts an item in use, unless it has gone.
func (s *store) claim(it *Item) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !it.deleted {
		s.use(it)
	}
	return !it.deleted
}

// Share adds a user to items that are in use.
func (s *store) Share(items ...*Item) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.use(items...)
}

func (s *store) use(items ...*Item) {
	for _, it := range items {
		it.users++
		if it.place != nil {
			s.unused.Remove(it.place)
			it.place = nil
		}
	}
}

func (s *store) Release(items ...*Item) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.stopUsing(items)
}

func (s *store) stopUsing(items []*Item) {
	for _, it := range items {
		it.users--
		if it.users > 0 {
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

// AllowEviction lets an item go to make room.
func (s *store) AllowEviction(it *Item) {
	s.mu.Lock()
	defer s.mu.Unlock()
	it.Kept = false
}

// Remove frees an item as soon as nobody uses it.
func (s *store) Remove(it *Item) {
	s.mu.Lock()
	defer s.mu.Unlock()
	it.deleted = true
	if it.place != nil {
		s.free(it)
	}
}

func (s *store) free(it *Item) {
	it.deleted = true
	if it.place != nil {
		s.unused.Remove(it.place)
		it.place = nil
	}
	delete(s.named, it.key)
	s.account(-it.Bytes)
	s.stopUsing(it.Needs)
}

func (s *store) evict(it *Item) {
	s.free(it)
	s.evictions++
	if it.OnEvict != nil {
		it.OnEvict()
	}
}

func (s *store) evictOldest() bool {
	for place := s.unused.Front(); place != nil; place = place.Next() {
		if it := place.Value.(*Item); !it.Kept {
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
	for place := s.unused.Front(); place != nil && !place.Value.(*Item).since.After(since); place = s.unused.Front() {
		s.evict(place.Value.(*Item))
	}
}

func (s *store) load() (items int, bytes, evictions int64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return len(s.named), s.bytes, s.evictions
}

// Store moves memory that the job has reserved into an item, which the job then uses.
// The id may be empty.
func (j *Job) Store(what, id string, it *Item) error {
	if id != "" {
		it.key = itemKey{j.Tenant, id}
	}
	const overhead = 1024
	it.Bytes += overhead
	bytes := it.Bytes
	stored, err := j.gate.Store.put(what, it)
	if err == nil {
		j.items = append(j.items, stored)
		j.memory.Set(j.memory.Held() - bytes)
	}
	return err
}

// Fetch returns the value that the job's tenant has stored under an id, or nil.
// It stays until the job ends.
func (j *Job) Fetch(id string) any {
	it := j.gate.Store.get(itemKey{j.Tenant, id})
	if it == nil {
		return nil
	}
	j.items = append(j.items, it)
	return it.Value
}

// Claim keeps an item until the job ends. It reports false if the item has gone.
func (j *Job) Claim(it *Item) bool {
	if !j.gate.Store.claim(it) {
		return false
	}
	j.items = append(j.items, it)
	return true
}

// Items returns the items that the job uses, in the order in which it came by them.
func (j *Job) Items() []*Item { return slices.Clone(j.items) }

// Grow adds to the size of an item that the job uses.
func (j *Job) Grow(what string, it *Item, bytes float64) error {
	if err := j.Reserve(what, bytes); err != nil {
		return err
	}
	defer j.Release(bytes)
	return j.gate.Store.grow(what, it, int64(bytes))
}
