package ltm

// scatter adds weight x src[i] to dst[targets[i]].
func scatter(dst []float64, targets []int32, src []float64, weight float64) {
	src = src[:len(targets)]
	for i, target := range targets {
		dst[target] += weight * src[i]
	}
}

// scatterTwo is scatter of the weighted sum of two sources.
func scatterTwo(dst []float64, targets []int32, a, b []float64, weightA, weightB float64) {
	a, b = a[:len(targets)], b[:len(targets)]
	for i, target := range targets {
		dst[target] += weightA*a[i] + weightB*b[i]
	}
}

// sum adds in four strands, which the processor can overlap.
func sum(values []float64) float64 {
	var a, b, c, d float64
	for ; len(values) >= 4; values = values[4:] {
		a, b, c, d = a+values[0], b+values[1], c+values[2], d+values[3]
	}
	for _, value := range values {
		a += value
	}
	return (a + b) + (c + d)
}
