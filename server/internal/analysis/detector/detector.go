// Package detector predicts cumulative counts along a road from those at its ends.
// Equation numbers refer to C. F. Daganzo, "A simple traffic analysis procedure".
package detector

import (
	"errors"
	"math"
	"slices"
	"sort"

	"github.com/linkwave/linkwave/internal/wave"
)

// A Problem is a road and its measured counts, all checked. Where there are two
// curves they share some time and number vehicles alike.
type Problem struct {
	Sections             []Section
	Upstream, Downstream wave.Curve // one may be nil
	Tolerance            float64    // vehicles, for simplifying the counts
	CountError           float64    // vehicles
	DensityError         float64    // vehicles a metre, in queues
	Spacing              float64    // m; 0 means a hundredth of each section
}

// A Meter bounds the work of one solution.
type Meter struct {
	// Check, if set, is told now and then of about the nanoseconds spent since the
	// last call, and of the most bytes needed at once. Its error stops the work.
	Check func(work, bytes float64) error

	work, held, peak int
	err              error
}

const (
	bytesPerFront = 400 // with its meetings, its corner and the growth of their lists
	bytesPerPoint = 32
	workPerUnit   = 15
)

func (m *Meter) spend(units, fronts int) {
	const betweenChecks = 50_000
	m.peak = max(m.peak, fronts*bytesPerFront+m.held*bytesPerPoint)
	if m.work += units; m.work > betweenChecks && m.Check != nil && m.err == nil {
		m.err, m.work = m.Check(float64(m.work*workPerUnit), float64(m.peak)), 0
	}
}

// MostInconsistencies bounds the list in a Solution.
const MostInconsistencies = 100

// An Inconsistency is a period in which a detector counts more than is possible.
type Inconsistency struct {
	Upstream   bool // eq. 11b fails; otherwise eq. 11a
	Start, End float64
	Excess     float64
}

// A Solution holds the counts at the ends of all sections.
type Solution struct {
	Start, End      float64
	Adjustment      float64 // the most by which the measured counts were moved
	Capped          bool    // some rose faster than capacity
	Stepped         bool    // the back of a queue was followed in steps
	Inconsistencies []Inconsistency

	problem   Problem
	stretches []stretch
	borders   []float64    // positions, from the entry to the exit
	counts    []wave.Curve // by border; nil until something bounds it
	meter     *Meter
}

// ErrUnsettled means that rounding kept the curves of sections in series from agreeing.
var ErrUnsettled = errors.New("detector: the counts between sections did not settle")

// Solve finds the counts between sections, and checks the measured ones against
// each other. Its error is the meter's or ErrUnsettled.
func Solve(p Problem, meter *Meter) (*Solution, error) {
	s := &Solution{problem: p, meter: meter, Start: math.Inf(-1), End: math.Inf(1), borders: []float64{0}}
	for _, c := range []wave.Curve{p.Upstream, p.Downstream} {
		if c != nil {
			s.Start, s.End = max(s.Start, c[0].X), min(s.End, c.Last().X)
		}
	}
	for i, section := range p.Sections {
		s.stretches, s.borders = append(s.stretches, newStretch(section, p.Spacing)), append(s.borders, s.borders[i]+section.Length)
		s.Stepped = s.Stepped || !s.stretches[i].concave && p.Upstream != nil
	}
	last := len(p.Sections)
	s.counts = make([]wave.Curve, last+1)
	entry, exit := s.prepare(p.Upstream, &s.stretches[0]), s.prepare(p.Downstream, &s.stretches[last-1])
	s.counts[0], s.counts[last] = entry, exit
	if err := s.settle(); err != nil {
		return nil, err
	}
	// Both the measured curve and its bound may be off by the error.
	margin := 2*(s.Adjustment+p.CountError) + 1e4*rounding(s.counts[0])
	if exit != nil {
		s.Inconsistencies = excesses(exit, s.counts[last], margin, false)
	}
	if entry != nil && exit != nil {
		s.Inconsistencies = append(s.Inconsistencies, excesses(entry, s.counts[0], margin+p.DensityError*s.borders[last], true)...)
	}
	slices.SortStableFunc(s.Inconsistencies, byStart)
	s.Inconsistencies = s.Inconsistencies[:min(len(s.Inconsistencies), MostInconsistencies)]
	return s, nil
}

// prepare simplifies measured counts, and holds them to the capacity of their section.
func (s *Solution) prepare(raw wave.Curve, on *stretch) wave.Curve {
	if raw == nil {
		return nil
	}
	raw = within(raw, s.Start, s.End)
	simple := simplify(raw, s.problem.Tolerance)
	valid := through(simple, passable(on.capacity(), nil, s.Start, s.End))
	if moved, noise := separation(raw, valid), 100*rounding(raw); moved > noise {
		s.Adjustment, s.Capped = max(s.Adjustment, moved), s.Capped || separation(simple, valid) > noise
	}
	return valid
}

// settle solves eq. 14. Starting from no bound at all, it lowers each border's curve
// to what its neighbours and its capacity allow. Every round trip of a wave makes
// the curves final for longer, and most problems need two or three rounds.
func (s *Solution) settle() error {
	capacities := make([]wave.Curve, len(s.counts))
	for i := range capacities {
		before, after := &s.stretches[max(i-1, 0)], &s.stretches[min(i, len(s.stretches)-1)]
		var limits []Limit
		if i > 0 {
			limits = s.problem.Sections[i-1].Limits
		}
		s.meter.spend(len(limits)*len(limits)/10, 0)
		capacities[i] = passable(min(before.capacity(), after.capacity()), limits, s.Start, s.End)
	}
	const mostRounds = 10_000
	for range mostRounds {
		changed := false
		tighten := func(border int, bound wave.Curve) {
			if old := s.counts[border]; bound != nil && s.meter.err == nil {
				next := through(lower(old, bound), capacities[border])
				changed = changed || old == nil || separation(old, next) > 1e3*rounding(next)
				s.counts[border], s.meter.held = next, s.meter.held+len(next)-len(old)
				s.meter.spend(10*(len(next)+len(capacities[border])), 0)
			}
		}
		for i := range s.stretches {
			tighten(i+1, s.stretches[i].fromEntry(s.counts[i], s.stretches[i].length, s.meter))
		}
		for i := range slices.Backward(s.stretches) {
			tighten(i, s.stretches[i].fromExit(s.entryOf(i), s.counts[i+1], 0, s.meter))
		}
		if !changed || s.meter.err != nil {
			return s.meter.err
		}
	}
	return ErrUnsettled
}

// entryOf is nil where the section is queued throughout.
func (s *Solution) entryOf(section int) wave.Curve {
	if section == 0 && s.problem.Upstream == nil {
		return nil
	}
	return s.counts[section]
}

// A Prediction is the counts at one position.
type Prediction struct {
	Counts     wave.Curve
	ErrorBound float64 // eq. 6 and 9
	// Before DeterminedFrom the counts are only an upper bound, unless the road started empty.
	DeterminedFrom float64
}

// At solves the three-detector problem (eq. 10) within the section that holds a position.
func (s *Solution) At(position float64) (Prediction, error) {
	i := min(max(sort.SearchFloat64s(s.borders, position)-1, 0), len(s.stretches)-1)
	on, entry := &s.stretches[i], s.entryOf(i)
	x := min(position-s.borders[i], on.length)
	counts := lower(on.fromEntry(entry, x, s.meter), on.fromExit(entry, s.counts[i+1], x, s.meter))
	if s.meter.err != nil {
		return Prediction{}, s.meter.err
	}
	var down, up float64
	for k, t := range s.stretches {
		if s.problem.Upstream != nil {
			down += t.light.slowest() * min(max(position-s.borders[k], 0), t.length)
		}
		up += t.queued.slowest() * min(max(s.borders[k+1]-position, 0), t.length)
	}
	queued := s.borders[len(s.stretches)] - position
	if len(s.stretches) > 1 {
		// A queue can hold traffic back at a border upstream, and so be felt downstream.
		queued = s.borders[len(s.stretches)]
	}
	s.meter.spend(len(s.stretches)*10, 0)
	return Prediction{
		Counts:         within(counts, s.Start, s.End),
		ErrorBound:     s.Adjustment + s.problem.CountError + s.problem.DensityError*max(queued, 0),
		DeterminedFrom: s.Start + max(down, up),
	}, nil
}
