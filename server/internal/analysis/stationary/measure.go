package stationary

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/linkwave/linkwave/ltm"
)

// Sizes of a disturbance, as parts of each road's scale.
const (
	seedSize  = 1e-5
	goneSize  = 1e-9 // well above the rounding within which a loading takes bounds to tie
	largeSize = 1e-2
)

const (
	samplesPerWindow = 128
	mostWindows      = 240
	fewestWindows    = 24
	channels         = 6
)

// A record is a disturbance over time.
type record struct {
	interval  float64             // between samples
	perWindow int                 // samples
	samples   [][channels]float64 // random sums over the roads
	peaks     []float64           // by window: the largest on any road
}

// Measure loads the network from a little off the state, and watches the inflows.
func (s *State) Measure(ctx context.Context) (Stability, error) {
	m := s.model
	step, window := m.problem.Options.Step, s.window()
	steps := math.Ceil(window / samplesPerWindow / step)
	r := record{interval: steps * step, perWindow: int(math.Ceil(window / (steps * step)))}
	window = r.interval * float64(r.perWindow)
	random := rand.New(rand.NewPCG(1, 1))
	routes, in := m.problem.Routes, s.disturbed(min((mostWindows+1)*window, 1e15), random)
	cost := ltm.Estimate(routes, in, window)
	windows := int(min(m.problem.Work/(cost.Work+float64(20*r.perWindow*len(m.roads))), mostWindows))
	if windows < 2 || cost.Bytes > m.problem.Bytes {
		return Stability{Measured: true}, ctx.Err()
	}
	run, err := ltm.Start(routes, in)
	if err != nil {
		return Stability{}, err
	}
	sample := s.sampler(run, r.interval, random)
	for len(r.peaks) < windows && r.ended() == Undecided && float64(run.Bytes()) < m.problem.Bytes {
		peak := 0.0
		for range r.perWindow {
			if err := run.Advance(ctx, int(steps)); err != nil {
				return Stability{}, err
			}
			m.problem.Yield()
			sums, most := sample()
			r.samples, peak = append(r.samples, sums), max(peak, most)
		}
		r.peaks = append(r.peaks, peak)
	}
	return r.judge(), nil
}

// window is the longest that a disturbance can hide inside one road: in waves, or in
// the mix of vehicles that do not stand almost still.
func (s *State) window() float64 {
	window := s.model.problem.Options.Step
	for i, r := range s.model.roads {
		link := s.diagramOf(r.link)
		light, dense := link.branches(s.flows[i])
		waves := link.Length * (max(light.pace, r.classes.slowest) + dense.pace)
		window = max(window, waves)
		if s.flows[i] > 0 {
			window = max(window, min(s.Links[r.link].Vehicles/s.flows[i], 10*waves))
		}
	}
	return window
}

// disturbed returns a loading under the frozen controls, in which
// each density is a little off.
func (s *State) disturbed(until float64, random *rand.Rand) ltm.Input {
	m := s.model
	in := ltm.Input{
		Demand:   ltm.Demand{Interval: until, Intervals: 1, Rates: m.problem.Rates},
		Controls: s.constantControls(until), Initial: s.Initial(), Options: m.problem.Options, TurnCapacities: m.problem.TurnCapacities,
	}
	for _, initial := range in.Initial {
		road, link := m.roadOf[initial.Link], s.diagramOf(initial.Link)
		light, dense := link.branches(s.flows[road])
		for k := range initial.Segments {
			density, size := &initial.Segments[k].Density, seedSize*m.roads[road].scale*(2*random.Float64()-1)
			if s.jammed[road] {
				size *= dense.pace
			} else {
				size *= light.pace
			}
			if *density+size > link.Triangle().JamDensity || *density+size < 0 {
				size = -size
			}
			*density += size
		}
	}
	return in
}

// sampler returns a function that compares the inflows since its last call with the state's.
func (s *State) sampler(run *ltm.Run, interval float64, random *rand.Rand) func() (sums [channels]float64, most float64) {
	roads := s.model.roads
	links, weights := make([]int, len(roads)), make([][channels]float64, len(roads))
	for i, r := range roads {
		links[i] = r.link
		for c := range channels {
			weights[i][c] = random.NormFloat64()
		}
	}
	before, now, ofClass := make([]float64, len(roads)), make([]float64, len(roads)), make([]float64, len(roads))
	return func() (sums [channels]float64, most float64) {
		clear(now)
		for class := range s.model.network.Classes() {
			run.ReadClass(ofClass, ltm.CumulativeIn, class, links)
			floats.AddScaled(now, s.model.problem.pce(class), ofClass)
		}
		for i := range roads {
			off := ((now[i]-before[i])/interval - s.flows[i]) / roads[i].scale
			most = max(most, math.Abs(off))
			for c := range sums {
				sums[c] += weights[i][c] * off
			}
		}
		before, now = now, before
		return sums, most
	}
}

// ended returns the verdict once the disturbance is gone or no longer small.
func (r *record) ended() Verdict {
	switch n := len(r.peaks); {
	case n >= 2 && r.peaks[n-1] < goneSize:
		return Dies
	case n >= 2 && r.peaks[n-1] > largeSize:
		return Grows
	}
	return Undecided
}

func (r *record) judge() Stability {
	s, windows := Stability{Measured: true, Verdict: r.ended()}, len(r.peaks)
	switch {
	case s.Verdict == Dies && r.peaks[windows-2] > 1e3*goneSize, s.Verdict == Dies && windows == 2:
		return s // it left the network rather than fading
	case s.Verdict != Undecided:
		windows-- // the last is lost in rounding, or bent by limits
	case windows > 2 && r.peaks[windows-1] < 1e-3*slices.Max(r.peaks):
		s.Verdict = Dies
	case windows < fewestWindows:
		return s
	default:
		quarter := windows / 4
		early, middle, late := slices.Max(r.peaks[:quarter]), slices.Max(r.peaks[quarter:2*quarter]), slices.Max(r.peaks[windows-quarter:])
		switch {
		case late < 0.8*middle:
			s.Verdict = Dies
		case late > 1.25*middle || late > 10*early:
			s.Verdict = Grows
		default:
			s.Verdict = Persists
		}
	}
	s.Factor, s.RoundTrip, s.Period = r.rhythm(r.samples[windows*r.perWindow/3 : windows*r.perWindow])
	return s
}

// rhythm finds the shortest lag after which the samples repeat with either sign, and
// their growth over it. Without one, the round trip is a window.
func (r *record) rhythm(samples [][channels]float64) (factor, roundTrip, period float64) {
	half := len(samples) / 2
	_, rate := compare(samples, half)
	if half == 0 || rate == 0 {
		return 0, 0, 0
	}
	rate = math.Log(rate) / float64(half)
	level := slices.Clone(samples)
	for i := range level {
		floats.Scale(math.Exp(-rate*float64(i)), level[i][:])
	}
	likeness := make([]float64, min(half, 12*r.perWindow))
	for lag := range likeness {
		likeness[lag], _ = compare(level, lag)
	}
	lag := firstEcho(likeness)
	if lag == 0 {
		return math.Exp(rate * float64(r.perWindow)), float64(r.perWindow) * r.interval, 0
	}
	_, growth := compare(level, lag)
	roundTrip = float64(lag) * r.interval
	period = roundTrip
	if likeness[lag] < 0 {
		period *= 2
	}
	return growth * math.Exp(rate*float64(lag)), roundTrip, period
}

// compare returns the correlation between samples and those a lag later, and the ratio of their sizes.
func compare(samples [][channels]float64, lag int) (correlation, ratio float64) {
	var before, after, both float64
	for i := lag; i < len(samples); i++ {
		a, b := samples[i-lag][:], samples[i][:]
		before, after, both = before+floats.Dot(a, a), after+floats.Dot(b, b), both+floats.Dot(a, b)
	}
	if before == 0 || after == 0 {
		return 0, 0
	}
	return both / math.Sqrt(before) / math.Sqrt(after), math.Sqrt(after / before)
}

// firstEcho returns the first lag at which a correlation that has faded peaks again
// at nearly its best, or 0.
func firstEcho(likeness []float64) int {
	size := func(lag int) float64 { return math.Abs(likeness[lag]) }
	faded := slices.IndexFunc(likeness, func(c float64) bool { return c < 0.5 })
	if faded < 0 {
		return 0
	}
	best := max(slices.Max(likeness[faded:]), -slices.Min(likeness[faded:]))
	for lag := max(faded, 1); lag+1 < len(likeness) && best > 0.5; lag++ {
		if size(lag) >= 0.95*best && size(lag) >= size(lag-1) && size(lag) >= size(lag+1) {
			return lag
		}
	}
	return 0
}
