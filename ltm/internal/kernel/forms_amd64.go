//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

var best = func() form {
	switch {
	case cpu.X86.HasAVX512F:
		return avx512
	case cpu.X86.HasAVX2:
		return avx2
	}
	return plain
}()

func (f form) sum(values []float64) float64 {
	switch f {
	case avx512:
		return sumAVX512(values)
	case avx2:
		return sumAVX2(values)
	default:
		return sumPlain(values)
	}
}

// The others return how many values they have done.

func (f form) addScaled(dst, a, b []float64, weight float64) int {
	switch {
	case f == plain || len(dst) == 0:
		return 0
	case f == avx512:
		addScaledAVX512(dst, a, b, weight)
	default:
		addScaledAVX2(dst, a, b, weight)
	}
	return len(dst)
}

func (f form) blend(dst, low, high []float64, part float64) int {
	switch {
	case f == plain || len(dst) == 0:
		return 0
	case f == avx512:
		blendAVX512(dst, low, high, part)
	default:
		blendAVX2(dst, low, high, part)
	}
	return len(dst)
}

func (f form) skipBelow(limits, low, high []float64, scale float64) int {
	switch {
	case f == plain || len(limits) == 0:
		return 0
	case f == avx512:
		return skipBelowAVX512(limits, low, high, scale)
	}
	return skipBelowAVX2(limits, low, high, scale)
}

//go:noescape
func sumAVX2(values []float64) float64

//go:noescape
func sumAVX512(values []float64) float64

//go:noescape
func addScaledAVX2(dst, a, b []float64, weight float64)

//go:noescape
func addScaledAVX512(dst, a, b []float64, weight float64)

//go:noescape
func blendAVX2(dst, a, b []float64, weight float64)

//go:noescape
func blendAVX512(dst, a, b []float64, weight float64)

//go:noescape
func skipBelowAVX2(dst, a, b []float64, weight float64) int

//go:noescape
func skipBelowAVX512(dst, a, b []float64, weight float64) int

// Prefetch asks for some memory to be brought into the cache.
//
//go:noescape
func Prefetch(spans []Span)
