package equilibrium

// An anderson speeds up an iteration x = g(x) by Anderson's method: it goes to the
// mix of the last few images whose residuals g(x) - x come nearest to cancelling.
type anderson struct {
	weights         []float32 // of each entry's residual
	residual, image []float64 // of the last point; nil before the first
	// The changes in those from one point to the next, in a ring.
	dResiduals, dImages [][]float32
	products            [][]float64 // of dResiduals with each other
	count               int
}

const (
	andersonMemory = 10
	andersonRidge  = 0.03 // keeps the mix small where the residuals are nearly alike
)

// advance replaces x by the next point, given its image.
func (a *anderson) advance(x, image []float64) {
	if a.residual == nil {
		a.residual, a.image = make([]float64, len(x)), make([]float64, len(x))
		for i := range x {
			a.residual[i], a.image[i], x[i] = float64(a.weights[i])*(image[i]-x[i]), image[i], image[i]
		}
		return
	}
	slot := a.count % andersonMemory
	if a.count++; slot == len(a.dImages) {
		a.dResiduals, a.dImages = append(a.dResiduals, make([]float32, len(x))), append(a.dImages, make([]float32, len(x)))
		a.products = append(a.products, make([]float64, andersonMemory))
	}
	for i := range x {
		residual := float64(a.weights[i]) * (image[i] - x[i])
		a.dResiduals[slot][i], a.dImages[slot][i] = float32(residual-a.residual[i]), float32(image[i]-a.image[i])
		a.residual[i], a.image[i], x[i] = residual, image[i], image[i]
	}
	for k, amount := range a.mix(slot) {
		for i, change := range a.dImages[k] {
			x[i] -= amount * float64(change)
		}
	}
}

// mix solves the least-squares problem by its normal equations.
func (a *anderson) mix(newest int) []float64 {
	size := len(a.dResiduals)
	amounts, rows := make([]float64, size), make([][]float64, size)
	for k, changes := range a.dResiduals {
		var product, amount float64
		for i, change := range changes {
			product += float64(change) * float64(a.dResiduals[newest][i])
			amount += float64(change) * a.residual[i]
		}
		a.products[k][newest], a.products[newest][k], amounts[k] = product, product, amount
	}
	for k := range rows {
		rows[k] = append(rows[k], a.products[k][:size]...)
		rows[k][k] = rows[k][k]*(1+andersonRidge) + 1e-300
	}
	// The matrix is positive definite, so elimination needs no pivots.
	for k, pivot := range rows {
		for other, row := range rows {
			if other == k {
				continue
			}
			factor := row[k] / pivot[k]
			for i := range row {
				row[i] -= factor * pivot[i]
			}
			amounts[other] -= factor * amounts[k]
		}
	}
	for k := range amounts {
		amounts[k] /= rows[k][k]
	}
	return amounts
}
