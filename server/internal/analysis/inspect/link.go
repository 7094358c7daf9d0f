// Package inspect looks inside the links of a loading: it rebuilds each link's wave
// solution from the counts recorded at its ends. With vehicle classes, amounts are
// in passenger cars.
package inspect

import (
	"cmp"
	"slices"

	"github.com/linkwave/linkwave/internal/wave"
	"github.com/linkwave/linkwave/ltm"
)

// A Loading reads a run, which must stand still meanwhile and must have recorded
// every link asked about. Times asked about lie between 0 and the run's time.
type Loading struct {
	run         *ltm.Run
	network     *ltm.Network
	initial     map[int][]wave.Segment    // by link
	bottlenecks map[int][]wave.Bottleneck // by link, in order of their starts
}

// New returns a reader of a run that started with the given state and bottlenecks.
func New(run *ltm.Run, network *ltm.Network, initial []ltm.InitialLink, bottlenecks []ltm.Bottleneck) *Loading {
	l := &Loading{run, network, map[int][]wave.Segment{}, map[int][]wave.Bottleneck{}}
	for _, state := range initial {
		for _, s := range state.Segments {
			l.initial[state.Link] = append(l.initial[state.Link], wave.Segment(s))
		}
	}
	byStart := func(a, b ltm.Bottleneck) int { return cmp.Compare(a.Path[0].Time, b.Path[0].Time) }
	for _, b := range slices.SortedStableFunc(slices.Values(bottlenecks), byStart) {
		path := make([]wave.Waypoint, len(b.Path))
		for i, p := range b.Path {
			path[i] = wave.Waypoint(p)
		}
		l.bottlenecks[b.Link] = append(l.bottlenecks[b.Link], wave.Bottleneck{Path: path, PassingRate: b.PassingRate})
	}
	return l
}

// A Link is the traffic on one link since time 0.
type Link struct {
	length, freeSpeed float64
	road              *wave.Road    // nil for a point
	entry, exit       wave.Curve    // N at the ends
	streams           []wave.Stream // by class; nil if all traffic is passenger cars
	arrivals          wave.Curve    // the count that free flow would bring to the exit
	queue             wave.Curve
	blocks            []wave.Bottleneck // that nobody passes, in order of their starts
}

// Link solves a link. It takes time and memory in proportion to the run's steps.
func (l *Loading) Link(link int) *Link {
	spec := l.network.Link(link)
	k := &Link{length: spec.Length, freeSpeed: spec.Triangle().FreeSpeed, queue: curveOf(l.run.QueueCurve(link), 0)}
	initial := 0.0
	if k.length/k.freeSpeed >= ltm.PointTime {
		var corners []wave.Corner
		for _, c := range spec.Corners() {
			corners = append(corners, wave.Corner(c))
		}
		k.road = wave.NewRoad(k.length, corners, l.initial[link], l.bottlenecks[link])
		initial = k.road.Initial(0)
	}
	in, out := l.run.Curves(link)
	k.entry = curveOf(in, initial)
	for class, counts := range l.run.ClassCurves(link) {
		speed := k.freeSpeed
		if time := l.network.FreeTime(link, class); time > 0 {
			speed = k.length / time
		}
		k.streams = append(k.streams, k.road.NewStream(curveOf(counts, 0), speed))
	}
	if k.road == nil {
		return k
	}
	k.arrivals = arrivalsOf(k.streams, k.length)
	if k.streams == nil {
		k.arrivals = arrivalsOf([]wave.Stream{k.road.NewStream(k.entry, k.freeSpeed)}, k.length)
	}
	k.exit = k.withFreeFlowCorners(out)
	k.road.SetStreams(k.streams)
	k.road.Replay(k.entry, k.exit)
	for _, b := range l.bottlenecks[link] {
		if b.PassingRate == 0 {
			k.blocks = append(k.blocks, b)
		}
	}
	return k
}

func curveOf(counts []ltm.Count, offset float64) (c wave.Curve) {
	for _, count := range counts {
		c = c.Append(count.Time, count.Vehicles+offset)
	}
	return c
}

// arrivalsOf returns the streams' total count a distance downstream.
func arrivalsOf(streams []wave.Stream, distance float64) (total wave.Curve) {
	var times []float64
	for _, s := range streams {
		for _, p := range s.Counts {
			times = append(times, p.X+distance/s.Speed)
		}
	}
	slices.Sort(times)
	for _, t := range times {
		count := 0.0
		for _, s := range streams {
			count += s.Counts.At(t - distance/s.Speed)
		}
		total = total.Append(t, count)
	}
	return total
}

// withFreeFlowCorners returns the exit's curve with the corners that free flow
// brings between steps. Cutting them would show as a small queue at the exit.
func (k *Link) withFreeFlowCorners(counts []ltm.Count) wave.Curve {
	const negligible = 1e-9 // vehicles
	exit := wave.Curve{{}}
	for i, to := range counts[1:] {
		from := counts[i]
		if k.queue.Integral(from.Time, to.Time) <= negligible*(to.Time-from.Time) {
			for _, p := range k.arrivals[k.arrivals.After(from.Time):] {
				if p.X > to.Time*(1-1e-12) {
					break
				}
				if p.X > from.Time*(1+1e-12) {
					exit = exit.Append(p.X, min(max(p.Y, from.Vehicles), to.Vehicles))
				}
			}
		}
		exit = exit.Append(to.Time, to.Vehicles)
	}
	return exit
}
