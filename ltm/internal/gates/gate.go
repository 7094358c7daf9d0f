// Package gates turns capacity limits and signals into the capacity that they allow at
// one place over time.
package gates

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/linkwave/linkwave/internal/junctions"
)

// Instant is the time within which two events near t count as one.
func Instant(t float64) float64 { return 1e-9 + 1e-14*t }

// A Limit caps a flow in [Start, End). Its number is the caller's.
type Limit struct {
	Start, End, Capacity float64
	Number               int
}

// An Edge is where a green starts or ends within a cycle. Its number is the green's.
type Edge struct {
	Time   float64
	Number int
}

// A Gate is the capacity allowed at one place. It never changes. A nil gate allows anything.
type Gate struct {
	times  []float64
	limits []Limit // the lowest from times[i] to times[i+1]

	Kind          Kind
	Signal        int // the caller's number
	cycle, offset float64
	edges         []Edge // rising: a start, an end, a start and so on; nil without a signal
}

// At returns the capacity from t on, and a later time until which it holds.
func (g *Gate) At(t float64) (capacity, until float64) {
	if g == nil {
		return math.Inf(1), math.Inf(1)
	}
	limit, until := g.LimitAt(t)
	if g.edges == nil || limit.Capacity == 0 {
		return limit.Capacity, until
	}
	edge, change := g.nextEdge(t + Instant(t))
	if edge%2 == 0 {
		return 0, min(until, change)
	}
	return limit.Capacity, min(until, change)
}

var noLimit = Limit{Capacity: math.Inf(1), Number: -1}

// LimitAt returns the lowest limit from t on, and until when it is. Where there is
// none, its capacity is infinite.
func (g *Gate) LimitAt(t float64) (limit Limit, until float64) {
	t += Instant(t)
	next := sort.Search(len(g.times), func(i int) bool { return g.times[i] > t })
	limit, until = noLimit, math.Inf(1)
	if next > 0 {
		limit = g.limits[next-1]
	}
	if next < len(g.times) {
		until = g.times[next]
	}
	return limit, until
}

// nextEdge returns the signal's first edge after t, and its time.
func (g *Gate) nextEdge(t float64) (edge int, time float64) {
	cycles := math.Floor((t - g.offset) / g.cycle)
	for ahead := range 3 {
		start := g.offset + (cycles+float64(ahead))*g.cycle
		edge = sort.Search(len(g.edges), func(i int) bool { return start+g.edges[i].Time > t })
		if edge < len(g.edges) {
			return edge, start + g.edges[edge].Time
		}
	}
	return 1, math.Inf(1) // t is so large that a cycle is lost in its rounding
}

// EdgeAt says whether the signal switches at t, at which green's edge, and whether
// that is its start.
func (g *Gate) EdgeAt(t float64) (green int, start, found bool) {
	if !g.HasSignal() {
		return 0, false, false
	}
	edge, time := g.nextEdge(t - Instant(t))
	return g.edges[edge].Number, edge%2 == 0, time <= t+Instant(t)
}

// HasSignal says whether a signal governs the gate.
func (g *Gate) HasSignal() bool { return g != nil && g.edges != nil }

// Cycle returns the signal's cycle, or +Inf without one.
func (g *Gate) Cycle() float64 {
	if g.HasSignal() {
		return g.cycle
	}
	return math.Inf(1)
}

// FirstLimit returns when the gate first limits anything, from t on.
func (g *Gate) FirstLimit(t float64) float64 {
	limit, until := g.LimitAt(t)
	if g.edges != nil || limit != noLimit {
		return t
	}
	return until
}

// SetLimits reduces overlapping limits to their lowest at each time. It reorders them.
func (g *Gate) SetLimits(limits []Limit) {
	for _, limit := range limits {
		g.times = append(g.times, limit.Start, limit.End)
	}
	slices.Sort(g.times)
	g.times = slices.Compact(g.times)
	g.limits = slices.Repeat([]Limit{noLimit}, len(g.times))
	// The lowest limits go first, and later ones skip the periods already set.
	slices.SortStableFunc(limits, func(a, b Limit) int { return cmp.Compare(a.Capacity, b.Capacity) })
	unset := junctions.NewSets(len(g.times))
	for _, limit := range limits {
		first, _ := slices.BinarySearch(g.times, limit.Start)
		for i := unset.Find(int32(first)); g.times[i] < limit.End; i = unset.Find(i) {
			g.limits[i] = limit
			unset.Join(i, i+1)
		}
	}
}

// SetSignal gives the gate a signal. Greens that overlap are joined. It reorders them.
func (g *Gate) SetSignal(number int, cycle, offset float64, greens [][2]Edge) {
	g.Signal, g.cycle, g.offset = number, cycle, math.Mod(offset, cycle)
	slices.SortStableFunc(greens, func(a, b [2]Edge) int { return cmp.Compare(a[0].Time, b[0].Time) })
	for _, green := range greens {
		if last := len(g.edges) - 1; last < 0 || green[0].Time > g.edges[last].Time {
			g.edges = append(g.edges, green[0], green[1])
		} else if green[1].Time > g.edges[last].Time {
			g.edges[last] = green[1]
		}
	}
}

// Narrow starts each green later and ends it earlier, by up to some time.
func (g *Gate) Narrow(by float64) {
	for i := 0; i < len(g.edges); i += 2 {
		by := min(by, (g.edges[i+1].Time-g.edges[i].Time)/4)
		g.edges[i].Time, g.edges[i+1].Time = g.edges[i].Time+by, g.edges[i+1].Time-by
	}
}

func (g *Gate) equal(other *Gate) bool {
	if g == nil || other == nil {
		return g == other
	}
	return g.cycle == other.cycle && g.offset == other.offset && slices.Equal(g.edges, other.edges) && slices.Equal(g.limits, other.limits)
}

func (g *Gate) bytes() int64 {
	if g == nil {
		return 0
	}
	return int64(100 + 40*len(g.times) + 16*len(g.edges))
}
