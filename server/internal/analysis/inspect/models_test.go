package inspect_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/linkwave/linkwave/ltm"
)

// The lead-vehicle problem of Daganzo 2006, section 4: an endless platoon follows a
// leader, vehicle 0, who crawls, stops and speeds up.
const (
	u, w       = 20.0, 5.0 // free and wave speeds
	jamSpacing = 5.0
	reaction   = jamSpacing / w
	theta      = 4 // u/w
	capacity   = u * w / (u + w) / jamSpacing
	spacing    = 30.0
	headStart  = 1200.0
	duration   = 140
)

var leader = bottleneck(0, 0, 0, headStart, 20, 1300, 50, 1300, 60, 1500, 80, 1700, 95, 1700, 150, 2800)

// lead is the leader's position. Before time 0 it drove at the free speed.
func lead(t float64) float64 {
	for i, b := range leader.Path[1:] {
		if a := leader.Path[i]; t >= a.Time && t <= b.Time {
			return a.Position + (b.Position-a.Position)*(t-a.Time)/(b.Time-a.Time)
		}
	}
	return headStart + u*t
}

func platoon(x float64) float64 { return (headStart - x) / spacing }

// root returns where a falling function crosses zero.
func root(low, high float64, f func(float64) float64) float64 {
	for range 60 {
		if middle := (low + high) / 2; f(middle) > 0 {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}

// waveLeaves returns when the backward wave through (t, x) is at the leader.
func waveLeaves(t, x float64) float64 {
	return root(-1000, 150, func(s float64) float64 { return x + w*(t-s) - lead(s) })
}

// primalFluid is eq. 9, at the corners of its objective.
func primalFluid(t, x float64) float64 {
	n := platoon(x - u*t)
	fromLeader := func(s float64) { n = min(n, capacity*(t-s)-capacity/u*(x-lead(s))) }
	latest := waveLeaves(t, x)
	for _, p := range leader.Path {
		if p.Time <= latest {
			fromLeader(p.Time)
			fromLeader(latest)
		}
	}
	return n
}

// dualFluid is eq. 16, solved.
func dualFluid(t, n float64) float64 {
	return min(headStart-n*spacing+u*t, lead(t-n*reaction)-n*jamSpacing)
}

// newellQueue is eq. 17, between detectors at the entry and the leader's start.
func newellQueue(t, x float64) float64 {
	detector := func(t, x float64) float64 {
		return root(0, 1000, func(n float64) float64 { return dualFluid(t, n) - x })
	}
	n := detector(t-x/u, 0)
	if then := t - (headStart-x)/w; then >= 0 {
		n = min(n, detector(then, headStart)+(headStart-x)/jamSpacing)
	}
	return n
}

// carFollowing is eq. 18.
func carFollowing(t float64, n int) float64 {
	if n == 0 {
		return lead(t)
	}
	return min(headStart-float64(n)*spacing+u*t, carFollowing(t-reaction, n-1)-jamSpacing)
}

// cellTransmission is eq. 19, or with cells of one vehicle and whole counts eq. 21.
// Arcs that leave the lattice or cross the leader take the boundary's data.
func cellTransmission(cell float64, round func(float64) float64, visit func(t, x, n float64)) {
	step := cell / u
	counts := make([][]float64, int(duration/step)+1)
	for l := range counts {
		t := float64(l) * step
		for m := 0; float64(m)*cell <= lead(t); m++ {
			x := float64(m) * cell
			free, queued := round(platoon(x-u*t)), math.Inf(1)
			if l > 0 && m > 0 {
				free = counts[l-1][m-1]
			}
			if l >= theta && m+1 < len(counts[l-theta]) {
				queued = counts[l-theta][m+1] + cell/jamSpacing
			} else if s := waveLeaves(t, x); s > -1e-9 {
				queued = round(w*(t-s)/jamSpacing + 1e-12)
			}
			counts[l] = append(counts[l], min(free, queued))
			visit(t, x, counts[l][m])
		}
	}
}

// follow is eq. 20 in metres, and eq. 22 in whole jam spacings.
func follow[T int | float64](unit float64, visit func(t, x, n float64)) {
	positions := make([]T, 130)
	for m := range positions {
		positions[m] = T((headStart - float64(m)*spacing) / unit)
	}
	for l := 1; l <= duration; l++ {
		t := float64(l) * reaction
		for m := len(positions) - 1; m > 0; m-- {
			positions[m] = min(positions[m]+T(u*reaction/unit), positions[m-1]-T(jamSpacing/unit))
			visit(t, float64(positions[m])*unit, float64(m))
		}
		positions[0] = T(lead(t) / unit)
	}
}

// sample visits a grid that has nothing to do with any lattice.
func sample(limit, by float64, visit func(t, y float64)) {
	for t := 0.0; t <= duration; t += 3.7 {
		for y := 0.0; y <= limit; y += by {
			visit(t, y)
		}
	}
}

func leadVehicleProblem() outcome {
	link := ltm.Link{Length: 3000, FreeSpeed: u, Capacity: capacity, JamDensity: 1 / jamSpacing}
	return corridor(link).fill(0, 0, headStart, 1/spacing).demand(duration, u/spacing).with(leader).runTo(duration)
}

func TestTheEightModelsGiveTheSameSurface(t *testing.T) {
	type visitor = func(t, x, n float64)
	link := leadVehicleProblem().Link(0)
	for _, model := range []struct {
		name   string
		within float64
		solve  func(visitor)
	}{
		{"primal fluid", exact, func(visit visitor) { sample(2600, 23, func(t, x float64) { visit(t, x, primalFluid(t, x)) }) }},
		{"dual fluid", exact, func(visit visitor) { sample(130, 1.3, func(t, n float64) { visit(t, dualFluid(t, n), n) }) }},
		{"Newell's queue", exact, func(visit visitor) { sample(headStart, 23, func(t, x float64) { visit(t, x, newellQueue(t, x)) }) }},
		{"car following", exact, func(visit visitor) { sample(130, 1, func(t, n float64) { visit(t, carFollowing(t, int(n)), n) }) }},
		{"ACT", exact, func(visit visitor) { cellTransmission(20, func(n float64) float64 { return n }, visit) }},
		{"CF(L)", exact, func(visit visitor) { follow[float64](1, visit) }},
		{"CA(M)", 1, func(visit visitor) { cellTransmission(jamSpacing, math.Floor, visit) }},
		{"CA(L)", exact, func(visit visitor) { follow[int](jamSpacing, visit) }},
	} {
		now, profile, worst, queued := 0.0, link.Profile(0), 0.0, 0
		model.solve(func(at, x, n float64) {
			if x < 0 || x > lead(at) {
				return
			}
			if at != now {
				now, profile = at, link.Profile(at)
			}
			state := profile.At(x)
			worst = max(worst, math.Abs(state.Count+max(platoon(x), 0)-n))
			if state.Speed < u/2 {
				queued++
			}
		})
		expect(t, model.name+"'s greatest difference", worst, 0, model.within)
		if queued < 100 {
			t.Errorf("%s was compared at only %d points in queues", model.name, queued)
		}
	}
}

func TestTrajectoriesFollowTheDualModel(t *testing.T) {
	route := leadVehicleProblem().route(0)
	for departure := 0.0; departure < 60; departure += 6.1 {
		n, last := platoon(-u*departure), 0.0
		for at, x := range route.Trajectory(departure, 0.9) {
			expect(t, fmt.Sprintf("X(%g, %g)", at, n), x, dualFluid(at, n), 1e-6)
			last = at
		}
		expect(t, "the last time", last, duration, 0)
	}
}
