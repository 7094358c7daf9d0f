package ltm

import (
	"math"
	"slices"

	"github.com/linkwave/linkwave/ltm/internal/kernel"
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

// gridlockPeriod returns the steps between checks: whole blocks, about 30 s.
func (r *Run) gridlockPeriod() int {
	return r.plan.block * int(min(max(1, math.Round(30/(float64(r.plan.block)*r.options.Step))), 1<<30))
}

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

func (r *Run) vehiclesOn(links []int) float64 {
	vehicles := make([]float64, len(links))
	r.Read(vehicles, OnLink, links)
	return kernel.Sum(vehicles)
}

func (r *Run) isFull(link int32) bool {
	in := &r.inlets[r.inletOf[link]]
	if in.queue <= noise {
		return false
	}
	out := &r.outlets[r.outletOf[link]]
	return out.entered-in.passed >= nearlyFull*out.storage
}

// waitsFor yields the full links that the first vehicles of a link want.
func (r *Run) waitsFor(link int32) func(yield func(int32) bool) {
	return func(yield func(int32) bool) {
		in, j := &r.inlets[r.inletOf[link]], &r.nodes[r.plan.exitAt[link]]
		for _, a := range within(r.arcs, in.arcs) {
			if out := &r.outlets[j.outlets.from+a.Outlet]; a.Share > noise && out.open != nil && r.isFull(out.link) && !yield(out.link) {
				return
			}
		}
	}
}

// trappedLinks returns, in order, the full links from which waiting leads into a
// cycle. It peels off those that wait for nobody until no more can go.
func (r *Run) trappedLinks() []int {
	var full, free []int32
	for i := range r.nodes {
		j := &r.nodes[i]
		for at := j.inlets.from; j.hindered && at < j.firstOrigin; at++ {
			if in := &r.inlets[at]; in.queue > noise && r.isFull(in.carrier) {
				full = append(full, in.carrier)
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
