package ltm

// scatter adds weight x src[i] to dst[targets[i]].
func scatter(dst, src []float64, targets []int32, weight float64) {
	targets = targets[:len(src)]
	for i, value := range src {
		dst[targets[i]] += weight * value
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
