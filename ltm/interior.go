package ltm

import (
	"maps"
	"math"
	"slices"
	"sort"

	"github.com/linkwave/linkwave/internal/wave"
	"github.com/linkwave/linkwave/ltm/internal/gates"
)

// An interior is the wave solution of a link that two delays do not describe. Both its
// junctions are stepped from time 0. A nil interior bounds nothing.
type interior struct {
	road    *wave.Road
	length  float64
	solved  bool      // a curved diagram or bottlenecks; otherwise only an initial state
	initial float64   // passenger cars at time 0
	byClass []float64 // their split
	start   []Segment
	touches map[gates.Kind][]float64 // rising times of the waypoints at each end
	classes []int32                  // those that the road tells apart, to meet bottlenecks at their own speeds
}

// addInteriors gives a wave solution to the links that need one, and steps their junctions.
func (r *Run) addInteriors(in *Input) {
	states, bottlenecks := map[int32]*InitialLink{}, map[int32][]Bottleneck{}
	for i := range in.Initial {
		states[int32(in.Initial[i].Link)] = &in.Initial[i]
	}
	for _, b := range r.bottlenecks {
		bottlenecks[int32(b.Link)] = append(bottlenecks[int32(b.Link)], b)
	}
	r.interiors = map[int32]*interior{}
	for _, link := range slices.Concat(r.network.curved, slices.Collect(maps.Keys(states)), slices.Collect(maps.Keys(bottlenecks))) {
		if r.layout.Exit[link] == none || r.interiors[link] != nil {
			continue
		}
		spec := r.network.links[link]
		inside := &interior{length: spec.Length, solved: spec.isCurved() || bottlenecks[link] != nil, byClass: make([]float64, r.network.Classes())}
		if state := states[link]; state != nil {
			inside.start = slices.Clone(state.Segments)
		}
		inside.road = newRoad(spec, inside.start, bottlenecks[link])
		inside.touches = touches(bottlenecks[link], spec.Length)
		inside.initial = inside.road.Initial(0)
		r.interiors[link] = inside
		r.choose(r.layout.Entry[link])
		r.choose(r.layout.Exit[link])
	}
}

// placeVehicles divides the initial vehicles among the commodities of their links.
func (r *Run) placeVehicles(states []InitialLink) {
	for _, state := range states {
		inside, total := r.interiors[int32(state.Link)], 0.0
		if inside.vehicles() == 0 {
			continue
		}
		for _, share := range state.Shares {
			total += share.Share
		}
		for _, share := range state.Shares {
			commodity := r.set.Commodities[r.set.OnLink(share.Route, state.Link, share.Pass)]
			turn := &r.set.Turns[commodity.Turn]
			q := r.queues[turn.Queue]
			if q.initial == nil {
				q.initial = make([]float64, len(q.commodities))
			}
			q.initial[q.slotOf[commodity.Rank]] += share.Share / total
			inside.byClass[turn.Class] += inside.initial * share.Share / total
			r.initial[turn.Class] += inside.initial * share.Share / total
		}
	}
	for _, b := range r.bottlenecks {
		if inside := r.interiors[int32(b.Link)]; inside != nil && inside.classes == nil && r.network.mixed {
			r.addStreams(inside, b.Link)
		}
	}
}

// addStreams tells a link's wave solution of the classes that use it.
func (r *Run) addStreams(inside *interior, link int) {
	var streams []wave.Stream
	for _, id := range r.set.QueuesOf.At(int32(link)) {
		class := r.set.Queues[id].Class
		inside.classes = append(inside.classes, class)
		streams = append(streams, inside.road.NewStream(wave.Curve{{Y: inside.byClass[class]}}, inside.length/r.network.FreeTime(link, int(class))))
	}
	inside.road.SetStreams(streams)
}

func touches(bottlenecks []Bottleneck, length float64) map[gates.Kind][]float64 {
	times := map[gates.Kind][]float64{}
	for _, b := range bottlenecks {
		for _, p := range b.Path {
			if p.Position*slack >= length {
				times[gates.Exit] = append(times[gates.Exit], p.Time)
			} else if p.Position <= length*(slack-1) {
				times[gates.Entry] = append(times[gates.Entry], p.Time)
			}
		}
	}
	slices.Sort(times[gates.Exit])
	slices.Sort(times[gates.Entry])
	return times
}

func newRoad(link Link, segments []Segment, bottlenecks []Bottleneck) *wave.Road {
	return wave.NewRoad(link.Length,
		convert(link.Corners(), func(c Corner) wave.Corner { return wave.Corner(c) }),
		convert(segments, func(s Segment) wave.Segment { return wave.Segment(s) }),
		convert(bottlenecks, func(b Bottleneck) wave.Bottleneck {
			return wave.Bottleneck{PassingRate: b.PassingRate, Path: convert(b.Path, func(p Waypoint) wave.Waypoint { return wave.Waypoint(p) })}
		}))
}

func convert[From, To any](values []From, to func(From) To) []To {
	converted := make([]To, len(values))
	for i, value := range values {
		converted[i] = to(value)
	}
	return converted
}

func (i *interior) vehicles() float64 {
	if i == nil {
		return 0
	}
	return i.initial
}

// arrivals returns the initial vehicles that some speed would have brought to the exit by a
// time (eq. 23a).
func (i *interior) arrivals(t, freeTime float64) float64 {
	if t >= freeTime {
		return i.initial
	}
	return min(i.road.Initial(i.length*(1-t/freeTime)), i.initial)
}

// driven returns the time that the initial vehicles would have spent on the link by t, at some speed.
func (i *interior) driven(t, freeTime float64) (time float64) {
	// A vehicle at a distance y from the exit adds min(y, reach), at so many seconds a metre.
	reach := i.length * t / freeTime
	for _, s := range i.start {
		near, far := max(0, i.length-s.To), i.length-s.From
		bend := min(max(reach, near), far)
		time += s.Density * ((bend*bend-near*near)/2 + reach*(far-bend))
	}
	return time * freeTime / i.length
}

// nextTouch returns when a bottleneck next comes to or leaves one end. A step that
// ran across that instant would let traffic slip past it.
func (i *interior) nextTouch(end gates.Kind, now float64) float64 {
	if i != nil {
		times := i.touches[end]
		if next := sort.SearchFloat64s(times, now+2*gates.Instant(now)); next < len(times) {
			return times[next]
		}
	}
	return math.Inf(1)
}

func (i *interior) sendable(t float64) float64 {
	if i.solved {
		return i.road.Sendable(t)
	}
	return i.road.InitialBound(t, i.length)
}

func (i *interior) receivable(t float64) float64 {
	if i.solved {
		return i.road.Receivable(t)
	}
	return i.road.InitialBound(t, 0)
}

// unhindered returns the count against which a queue at the exit itself is measured.
func (i *interior) unhindered(t float64) float64 {
	switch {
	case i == nil:
		return math.Inf(1)
	case i.solved:
		return i.road.Unhindered(t)
	}
	return i.road.InitiallyUnhindered(t)
}

func (i *interior) recordExit(p *period, left float64) {
	if i != nil && i.solved {
		const stepsBetweenForgetting = 64
		i.road.RecordExit(p.end, left)
		if p.tick%stepsBetweenForgetting == 0 {
			i.road.Forget()
		}
	}
}

// noteEntry tells a link's interior and its recording of the count at its entry.
func (r *Run) noteEntry(o *outlet, now float64) {
	if o.inside != nil && o.inside.solved {
		for stream, class := range o.inside.classes {
			o.inside.road.RecordStream(stream, now, o.inside.byClass[class]+r.sentInto(o.link, measure{class: class}))
		}
		o.inside.road.RecordEntry(now, o.entered)
	}
	if o.curves != nil {
		o.curves.noteEntry(now, func(m measure) float64 { return r.sentInto(o.link, m) })
	}
}
