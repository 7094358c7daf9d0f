package stationary

import (
	"math"
	"slices"
)

// converged is the largest change that a sweep may make to a fixed point.
const converged = 2e-14

// A mapping writes its value at x to dst.
type mapping func(dst, x []float64)

// newton seeks a fixed point in the unit cube from x, and reports whether x now is one.
// The map is smooth in pieces, so a step lands on its piece's fixed point. A step that
// makes things worse is kept, because it has entered another piece.
func newton(x []float64, f mapping, b *budget) bool {
	const mostSteps = 25
	fx := make([]float64, len(x))
	for range mostSteps {
		if f(fx, x); b.spent() {
			return false
		}
		if distance(fx, x) <= converged {
			return true
		}
		for i, step := range newtonStep(x, fx, f, b) {
			x[i] = min(withoutTrace(x[i]+step, true), 1)
		}
	}
	return false
}

// newtonStep solves (I - f'(x)) step = f(x) - x by the generalised conjugate residual
// method, with differences of f in place of its derivative.
func newtonStep(x, fx []float64, f mapping, b *budget) []float64 {
	const mostDirections, reach = 60, 1e-8
	step, residual, probe := make([]float64, len(x)), slices.Clone(fx), make([]float64, len(x))
	addScaled(residual, -1, x)
	goal := 1e-7 * norm(residual)
	var directions, images [][]float64 // the images are orthonormal
	next := slices.Clone(residual)
	for len(images) < mostDirections && norm(residual) > goal && !b.spent() {
		direction, image := next, make([]float64, len(x))
		scale(direction, 1/norm(direction))
		copy(probe, x)
		addScaled(probe, reach, direction)
		f(image, probe)
		for i := range image {
			image[i] = direction[i] - (image[i]-fx[i])/reach
		}
		for k, earlier := range images {
			along := dot(image, earlier)
			addScaled(image, -along, earlier)
			addScaled(direction, -along, directions[k])
		}
		b.spend(float64(3 * len(x) * (len(images) + 3)))
		length := norm(image)
		if !(length > 1e-6) {
			break
		}
		scale(image, 1/length)
		scale(direction, 1/length)
		along := dot(residual, image)
		addScaled(step, along, direction)
		addScaled(residual, -along, image)
		directions, images = append(directions, direction), append(images, image)
		// Going on from the image (ORTHODIR) cannot stall where the residual did not move.
		next = slices.Clone(image)
	}
	addScaled(step, 1, residual)
	return step
}

func dot(a, b []float64) (sum float64) {
	for i := range a {
		sum += a[i] * b[i]
	}
	return sum
}

func norm(a []float64) float64 { return math.Sqrt(dot(a, a)) }

func scale(a []float64, factor float64) {
	for i := range a {
		a[i] *= factor
	}
}

func addScaled(dst []float64, factor float64, a []float64) {
	for i := range dst {
		dst[i] += factor * a[i]
	}
}
