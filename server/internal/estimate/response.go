package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/linkwave/linkwave/server/internal/admission"
)

// A response is J, the best guess at how the misfits change with the unknowns. It is the
// linear model plus lessons of rank one, each from an exact gradient, as in the adjoint
// Broyden method. They hold what the assignment matrix cannot know: that a queue hides
// demand from the counts behind it, and delays the other pairs in it.
type response struct {
	*search
	focus    []float64 // by misfit: the weight of its square in this stage
	linear   *linearModel
	gradient *slopes  // of the trial that J belongs to, or nil
	lessons  []lesson // oldest first
	most     int
	bytes    float64 // of the most lessons
}

// A lesson adds effect x cause' to J.
type lesson struct {
	effect []float64 // by misfit
	cause  []float64 // by unknown
}

func (s *search) newResponse() *response {
	const fewestLessons, mostLessons, room = 8, 100, 128 << 20 // room is in bytes
	size := 8 * (s.prior.unknowns + len(s.counts) + len(s.routeTimes))
	most := min(max(room/size, fewestLessons), mostLessons)
	return &response{search: s, most: most, bytes: float64((most + 3) * size)}
}

func (r *response) release() {
	if r.job.Release(r.bytes); r.linear != nil {
		r.job.Release(r.linear.bytes)
	}
}

// focused returns the misfits times their weights in this stage.
func (r *response) focused(misfits []float64) []float64 {
	return floats.MulTo(make([]float64, len(misfits)), r.focus, misfits)
}

// moveTo makes J that of a trial, so that it gives the objective's exact gradient.
func (r *response) moveTo(t *trial) (err error) {
	if r.linear != nil {
		r.job.Release(r.linear.bytes)
	}
	if r.linear, err = r.linearise(t); err != nil {
		return err
	}
	r.gradient, err = r.exactSlopes(t, r.focused(t.misfits))
	r.match(r.gradient)
	return err
}

// learnFrom studies the part of a move's effect that J did not expect. That of a failed
// move lies along the misfits that queues amplify most, so their slopes are worth a gradient.
func (r *response) learnFrom(move []float64, from, to *trial, failed bool) error {
	surprise := make([]float64, len(from.misfits))
	r.mulTo(surprise, move)
	for i := range surprise {
		surprise[i] = to.misfits[i] - from.misfits[i] - surprise[i]
	}
	switch {
	case r.uncovered: // Broyden's own update needs no derivative.
		floats.Scale(1/floats.Dot(move, move), surprise)
		r.learn(surprise, move)
	case failed:
		exact, err := r.exactSlopes(to, r.focused(surprise))
		if exact == nil {
			return err
		}
		r.match(exact)
		r.match(r.gradient)
	}
	return nil
}

// match makes the least change to J that gives some slopes, if there are any.
func (r *response) match(s *slopes) {
	if s == nil {
		return
	}
	rest := make([]float64, len(s.values))
	r.addTransposed(rest, s.weights)
	floats.SubTo(rest, s.values, rest)
	floats.Scale(1/floats.Dot(s.weights, s.weights), rest)
	r.learn(s.weights, rest)
}

func (r *response) learn(effect, cause []float64) {
	r.lessons = append(slices.Delete(r.lessons, 0, max(len(r.lessons)+1-r.most, 0)), lesson{effect, cause})
}

// mulTo sets dst, by misfit, to J x.
func (r *response) mulTo(dst, x []float64) {
	clear(dst)
	r.linear.mulTo(dst, x)
	for _, l := range r.lessons {
		floats.AddScaled(dst, floats.Dot(l.cause, x), l.effect)
	}
}

// addTransposed adds J' y to dst, by unknown.
func (r *response) addTransposed(dst, y []float64) {
	r.linear.addTransposed(dst, y)
	for _, l := range r.lessons {
		floats.AddScaled(dst, floats.Dot(l.effect, y), l.cause)
	}
}

// step returns a damped Gauss-Newton move from a trial, and what J expects it to take
// off the objective.
func (r *response) step(t *trial, damping float64) (move []float64, expected float64, err error) {
	slopes := slices.Clone(t.unknowns)
	r.addTransposed(slopes, r.focused(t.misfits))
	if move, err = r.solve(slopes, damping); err != nil {
		return nil, 0, err
	}
	floats.Scale(-min(1, longestMove/floats.Norm(r.logFactors(move), math.Inf(1))), move)
	change := make([]float64, len(t.misfits))
	r.mulTo(change, move)
	return move, -2*floats.Dot(slopes, move) - squares(r.focus, change) - floats.Dot(move, move), nil
}

// solve returns x with (J'J + 1 + damping) x = b, by conjugate gradients. Ending early
// leaves out the directions that the observations say least about.
func (r *response) solve(b []float64, damping float64) ([]float64, error) {
	const mostIterations, tolerance = 50, 1e-3
	x, rest, direction := make([]float64, len(b)), slices.Clone(b), slices.Clone(b)
	image, misfits := make([]float64, len(b)), make([]float64, len(r.counts)+len(r.routeTimes))
	work := float64(3*r.linear.matrix.Entries() + 30*r.prior.cells() + 20*len(misfits) + r.layout.added + len(r.lessons)*(len(b)+len(misfits)))
	size := floats.Dot(rest, rest)
	enough := tolerance * tolerance * size
	for i := 0; i < mostIterations && size > enough; i++ {
		if err := r.job.Charge("fitting the demand", admission.Cost{Work: work}); err != nil {
			return nil, err
		}
		floats.ScaleTo(image, 1+damping, direction)
		r.mulTo(misfits, direction)
		floats.Mul(misfits, r.focus)
		r.addTransposed(image, misfits)
		length, last := size/floats.Dot(direction, image), size
		floats.AddScaled(x, length, direction)
		floats.AddScaled(rest, -length, image)
		size = floats.Dot(rest, rest)
		floats.AddScaledTo(direction, rest, size/last, direction)
	}
	return x, nil
}
