package ltm

import (
	"math"
	"slices"
	"sort"

	"github.com/linkwave/linkwave/internal/wave"
)

// An interior is the wave solution of a link that two delays do not describe.
type interior struct {
	road    *wave.Road
	length  float64
	solved  bool      // a curved diagram or bottlenecks; otherwise only an initial state
	initial float64   // passenger cars at time 0
	byClass []float64 // their split
	start   []Segment
	touches map[place][]float64 // rising times of the waypoints at each end
}

// addInteriors gives a wave solution to the links that need one.
func (r *Run) addInteriors(in *Input) {
	states, bottlenecks := map[int]*InitialLink{}, map[int][]Bottleneck{}
	for i := range in.Initial {
		states[in.Initial[i].Link] = &in.Initial[i]
	}
	for _, b := range r.bottlenecks {
		bottlenecks[b.Link] = append(bottlenecks[b.Link], b)
	}
	for link := range r.plan.usedLinks {
		state := states[int(link)]
		if state == nil && !r.plan.solved[link] {
			continue
		}
		spec := r.routes.network.links[link]
		inside := &interior{length: spec.Length, solved: r.plan.solved[link], byClass: make([]float64, r.routes.network.Classes())}
		if state != nil {
			inside.start = slices.Clone(state.Segments)
		}
		inside.road = newRoad(spec, inside.start, bottlenecks[int(link)])
		inside.touches = touches(bottlenecks[int(link)], spec.Length)
		inside.initial = inside.road.Initial(0)
		r.initial[link] = inside.initial
		r.inlets[r.inletOf[link]].rules = &exitRules{inside: inside}
		r.outlets[r.outletOf[link]].rules = &entryRules{inside: inside}
		if inside.initial > 0 {
			r.placeVehicles(link, inside, state.Shares)
		}
	}
}

func touches(bottlenecks []Bottleneck, length float64) map[place][]float64 {
	times := map[place][]float64{}
	for _, b := range bottlenecks {
		for _, p := range b.Path {
			if p.Position*slack >= length {
				times[atExit] = append(times[atExit], p.Time)
			} else if p.Position <= length*(slack-1) {
				times[atEntry] = append(times[atEntry], p.Time)
			}
		}
	}
	slices.Sort(times[atExit])
	slices.Sort(times[atEntry])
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

// placeVehicles makes a link's initial vehicles its first cohort.
func (r *Run) placeVehicles(link int32, inside *interior, shares []Share) {
	out, in, tree := &r.outlets[r.outletOf[link]], &r.inlets[r.inletOf[link]], &r.routes.suffixes
	w := &r.crew.workers[0]
	mix := w.newMix(int(out.width))
	for _, share := range shares {
		mix[r.routes.layout.slots[tree.onLink(share.Route, int(link), share.Pass)]] += share.Share
	}
	out.entered = inside.initial
	r.hold(out.history, out.entered, 0, int(out.history.mask)+1)
	r.sealOpen(w, out, mix)
	if inside.byClass[0] = inside.initial; in.lanes != nil {
		copy(inside.byClass, out.last.classes)
	}
}

// nextTouch returns when a bottleneck next comes to or leaves one end. A step that
// ran across that instant would let traffic slip past it.
func (i *interior) nextTouch(end place, now float64) float64 {
	if i != nil {
		times := i.touches[end]
		if next := sort.SearchFloat64s(times, now+2*instant(now)); next < len(times) {
			return times[next]
		}
	}
	return math.Inf(1)
}

func (i *interior) sendable(t float64) float64 {
	switch {
	case i == nil:
		return math.Inf(1)
	case i.solved:
		return i.road.Sendable(t)
	}
	return i.road.InitialBound(t, i.length)
}

func (i *interior) receivable(t float64) float64 {
	switch {
	case i == nil:
		return math.Inf(1)
	case i.solved:
		return i.road.Receivable(t)
	}
	return i.road.InitialBound(t, 0)
}
