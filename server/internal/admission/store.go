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
	budget *budget

	mu        sync.Mutex
	named     map[itemKey]*Item
	unused    list.List // of *item, longest unused first
	bytes     int64
	tenants   map[string]int64 // bytes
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

	tenant  string
	memory  *Lease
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
	if err := s.makeRoom(what, it.tenant, it.Bytes); err != nil {
		return nil, err
	}
	it.deleted = it.key == (itemKey{}) && it.OnEvict == nil
	if it.key != (itemKey{}) {
		s.named[it.key] = it
	}
	it.users, it.memory = 1, s.budget.lastingLease(it.tenant)
	s.use(it.Needs...)
	s.account(it, it.Bytes)
	return it, nil
}

func (s *store) makeRoom(what, tenant string, bytes int64) error {
	// A tenant has the same part of the store as of the memory.
	memory := s.budget.shareOf(tenant)
	share := int64(float64(s.limit) * (float64(memory) / float64(s.budget.limit)))
	for memory < s.budget.limit && bytes <= s.limit && s.tenants[tenant]+bytes > share {
		if bytes > share || !s.evictOldest(func(it *Item) bool { return it.tenant == tenant }) {
			return limits.Exceeded(limits.FlagTenant, limits.FormatBytes(memory), "%s needs about %s, and the caller's paused runs and items in use hold %s of its %s in the store",
				what, limits.FormatBytes(bytes), limits.FormatBytes(s.tenants[tenant]), limits.FormatBytes(share))
		}
	}
	for s.bytes+bytes > s.limit {
		if bytes > s.limit || !s.evictOldest(func(*Item) bool { return true }) {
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
	if err := s.makeRoom(what, it.tenant, bytes); err != nil {
		return err
	}
	it.Bytes += bytes
	s.account(it, bytes)
	return nil
}

func (s *store) account(it *Item, bytes int64) {
	s.bytes += bytes
	s.tenants[it.tenant] += bytes
	if s.tenants[it.tenant] == 0 {
		delete(s.tenants, it.tenant)
	}
	it.memory.Set(it.memory.Held() + bytes)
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
			s.budget.wake() // This item can now go to make room.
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
	s.account(it, -it.Bytes)
	s.stopUsing(it.Needs)
}

func (s *store) evict(it *Item) {
	s.free(it)
	s.evictions++
	if it.OnEvict != nil {
		it.OnEvict()
	}
}

func (s *store) evictOldest(may func(*Item) bool) bool {
	for place := s.unused.Front(); place != nil; place = place.Next() {
		if it := place.Value.(*Item); !it.Kept && may(it) {
			s.evict(it)
			return true
		}
	}
	return false
}

func (s *store) evictOne(may func(*Item) bool) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.evictOldest(may)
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
	it.tenant = j.Tenant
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
