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
// what holds up one approach of a junction holds up all.
func (r *Run) waitsFor(link int32) func(yield func(int32) bool) {
	return func(yield func(int32) bool) {
		j, own := r.junctions[r.layout.Exit[link]], r.approachOf(link)
		for i := range j.approaches {
			if a := &j.approaches[i]; (a == own || r.options.Junction == junction.CriticalLevel) && !r.blockers(j, a, yield) {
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

// findGridlock keeps the cycle already found for as long as it stands.
func (r *Run) findGridlock() {
	if r.gridlock != nil && r.stands(r.gridlock.Cycle) {
		return
	}
	r.gridlock = nil
	trapped := r.trappedLinks()
	if len(trapped) == 0 {
		return
	}
	var path []int
	visited := map[int]int{}
	for link := trapped[0]; ; {
		if at, seen := visited[link]; seen {
			r.gridlock = &Gridlock{Time: r.Time(), Cycle: path[at:]}
			return
		}
		visited[link], path = len(path), append(path, link)
		for next := range r.waitsFor(int32(link)) {
			if _, isTrapped := slices.BinarySearch(trapped, int(next)); isTrapped {
				link = int(next)
				break
			}
		}
	}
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
