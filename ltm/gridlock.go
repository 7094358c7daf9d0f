package ltm

import (
	"slices"

	"github.com/linkwave/linkwave/junction"
)

// Gridlock is a cycle of full links whose first vehicles each wait for the next.
type Gridlock struct {
	Time    float64 // when it was found
	Cycle   []int   // links, in driving order
	Trapped float64 // vehicles on the cycle and on the full links that wait for it
	OnCycle float64
}

// nearlyFull is the part of its storage at which a link counts as full. A cycle
// only ever approaches a standstill, as its last gaps go round and shrink.
const nearlyFull = 0.999

// Gridlock returns the gridlock that stood at the last check, or nil. The check
// runs about every 30 s.
func (r *Run) Gridlock() *Gridlock {
	if r.gridlock == nil {
		return nil
	}
	g := Gridlock{Time: r.gridlock.Time, Cycle: slices.Clone(r.gridlock.Cycle)}
	g.OnCycle, g.Trapped = r.vehiclesOn(g.Cycle), r.vehiclesOn(r.trappedLinks())
	g.Trapped = max(g.Trapped, g.OnCycle)
	return &g
}

func (r *Run) vehiclesOn(links []int) (vehicles float64) {
	for _, link := range links {
		vehicles += r.onLink(int32(link), measure{allClasses, true})
	}
	return vehicles
}

func (r *Run) isFull(o *outlet) bool {
	if o.exitColumn == 0 {
		return false
	}
	a := r.approachOf(o.link)
	return a.waiting > noise && o.entered-a.left >= nearlyFull*o.storage
}

// blockers yields the full links that an approach's first vehicles want, and for which they
// find no room aside.
func (r *Run) blockers(j *steppedJunction, a *approach, yield func(int32) bool) bool {
	if a.waiting <= noise {
		return true
	}
	for k := range a.movements {
		m := &a.movements[k]
		if m.share == 0 || a.roomAside(m, r.options.MinorTurnShare)-m.aside > (1-nearlyFull)*asideTime*a.capacity {
			continue
		}
		for _, at := range m.outlets[:len(m.outlets)-1] {
			if o := &j.outlets[at]; r.isFull(o) && !yield(o.link) {
				return false
			}
		}
	}
	return true
}

// waitsFor yields the full links that hold up a link. Under the critical-level model,
// what holds up one open approach of a junction holds up all.
func (r *Run) waitsFor(link int32) func(yield func(int32) bool) {
	return func(yield func(int32) bool) {
		j, own := r.junctions[r.layout.Exit[link]], r.approachOf(link)
		for i := range j.approaches {
			a := &j.approaches[i]
			holdsOwn := a == own || r.options.Junction == junction.CriticalLevel && (a.allowed > 0 || own.allowed == 0)
			if holdsOwn && !r.blockers(j, a, yield) {
				return
			}
		}
	}
}

// trappedLinks returns, in order, the full links from which waiting leads into a
// cycle. It peels off those that wait for nobody until no more can go.
func (r *Run) trappedLinks() []int {
	var full, free []int32
	for _, j := range r.stepped {
		for i := range j.approaches {
			if a := &j.approaches[i]; a.waiting > noise && !a.origin && r.outletOf(a.link) != nil && r.isFull(r.outletOf(a.link)) {
				full = append(full, a.link)
			}
		}
	}
	if len(full) == 0 {
		return nil
	}
	waits, waiters := map[int32]int{}, map[int32][]int32{}
	for _, link := range full {
		for next := range r.waitsFor(link) {
			waits[link]++
			waiters[next] = append(waiters[next], link)
		}
		if waits[link] == 0 {
			free = append(free, link)
		}
	}
	for ; len(free) > 0; free = free[1:] {
		for _, link := range waiters[free[0]] {
			if waits[link]--; waits[link] == 0 {
				free = append(free, link)
			}
		}
	}
	var trapped []int
	for _, link := range full {
		if waits[link] > 0 {
			trapped = append(trapped, int(link))
		}
	}
	slices.Sort(trapped)
	return trapped
}

// A suspect is a cycle of nearly full links that wait for each other. It may only be
// held up from outside, and recover. One that blocks itself loses its last gaps.
type suspect struct {
	cycle []int
	time  float64 // of the last look
	gaps  float64 // the room left on the cycle then
	first float64 // the room left after the first of the falls up to then, or 0
}

// findGridlock keeps the cycle already found for as long as it stands.
func (r *Run) findGridlock() {
	if r.gridlock != nil && r.stands(r.gridlock.Cycle) {
		return
	}
	r.gridlock = nil
	r.suspects = slices.DeleteFunc(r.suspects, func(s suspect) bool { return !r.stands(s.cycle) })
	r.findSuspects()
	for i := range r.suspects {
		if s := &r.suspects[i]; r.isLocking(s) {
			r.gridlock, r.suspects = &Gridlock{Time: r.Time(), Cycle: s.cycle}, nil
			return
		}
	}
}

// findSuspects follows the waiting from each trapped link, and notes the new cycles.
func (r *Run) findSuspects() {
	trapped := r.trappedLinks()
	if len(trapped) == 0 {
		return
	}
	visited := map[int]bool{}
	for _, s := range r.suspects {
		for _, link := range s.cycle {
			visited[link] = true
		}
	}
	for _, link := range trapped {
		var path []int
		for !visited[link] {
			visited[link], path = true, append(path, link)
			for next := range r.waitsFor(int32(link)) {
				if _, isTrapped := slices.BinarySearch(trapped, int(next)); isTrapped {
					link = int(next)
					break
				}
			}
		}
		if at := slices.Index(path, link); at >= 0 {
			gaps, _ := r.gapsOn(path[at:])
			r.suspects = append(r.suspects, suspect{cycle: path[at:], time: r.Time(), gaps: gaps})
		}
	}
}

// gapsOn returns the room left on a cycle, and the longest time that a gap takes to go round.
func (r *Run) gapsOn(cycle []int) (gaps, lap float64) {
	for _, link := range cycle {
		o := r.outletOf(int32(link))
		gaps, lap = gaps+o.storage-(o.entered-r.approachOf(o.link).left), lap+o.backward
		if gate := r.approachOf(o.link).gate; gate.HasSignal() {
			lap += gate.Cycle()
		}
	}
	return gaps, lap
}

// isLocking says whether a cycle has no gaps left, or they have shrunk on lap after lap.
// The first fall does not count, as it may be that to a trickle's level.
func (r *Run) isLocking(s *suspect) bool {
	const fall, proof = 0.999, 0.5
	gaps, lap := r.gapsOn(s.cycle)
	if gaps <= noise*float64(len(s.cycle)) {
		return true
	}
	if r.Time() < s.time+lap {
		return false
	}
	if gaps > fall*s.gaps {
		s.first = 0
	} else if s.first == 0 {
		s.first = gaps
	}
	s.time, s.gaps = r.Time(), gaps
	return gaps <= proof*s.first
}

func (r *Run) stands(cycle []int) bool {
	for i, link := range cycle {
		waits := false
		for next := range r.waitsFor(int32(link)) {
			waits = waits || int(next) == cycle[(i+1)%len(cycle)]
		}
		if !waits {
			return false
		}
	}
	return true
}
