package stationary

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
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
		f(fx, x)
		if b.spent() {
			return false
		}
		if floats.Distance(fx, x, math.Inf(1)) <= converged {
			return true
		}
		for i, step := range newtonStep(x, fx, f, b) {
			x[i] = min(withoutTrace(x[i]+step, true), 1)
		}
	}
	return false
}

// newtonStep solves (I - f'(x)) step = f(x) - x by the generalised conjugate residual
// method, with differences of f in place of its derivative. gonum's solvers need the
// matrix, which would take a sweep for each road.
func newtonStep(x, fx []float64, f mapping, b *budget) []float64 {
	const mostDirections, reach = 60, 1e-8
	step, residual, probe := make([]float64, len(x)), slices.Clone(fx), make([]float64, len(x))
	floats.AddScaled(residual, -1, x)
	goal := 1e-7 * floats.Norm(residual, 2)
	var directions, images [][]float64 // the images are orthonormal
	next := slices.Clone(residual)
	for len(images) < mostDirections && floats.Norm(residual, 2) > goal && !b.spent() {
		direction, image := next, make([]float64, len(x))
		floats.Scale(1/floats.Norm(direction, 2), direction)
		copy(probe, x)
		floats.AddScaled(probe, reach, direction)
		f(image, probe)
		for i := range image {
			image[i] = direction[i] - (image[i]-fx[i])/reach
		}
		for k, earlier := range images {
			along := floats.Dot(image, earlier)
			floats.AddScaled(image, -along, earlier)
			floats.AddScaled(direction, -along, directions[k])
		}
		b.spend(float64(3 * len(x) * (len(images) + 3)))
		length := floats.Norm(image, 2)
		if !(length > 1e-6) {
			break
		}
		floats.Scale(1/length, image)
		floats.Scale(1/length, direction)
		along := floats.Dot(residual, image)
		floats.AddScaled(step, along, direction)
		floats.AddScaled(residual, -along, image)
		directions, images = append(directions, direction), append(images, image)
		// Going on from the image (ORTHODIR) cannot stall where the residual did not move.
		next = slices.Clone(image)
	}
	floats.AddScaled(step, 1, residual)
	return step
}
