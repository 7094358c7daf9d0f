//go:build !amd64 || purego

package kernel

var best = plain

func (form) sum(values []float64) float64 { return sumPlain(values) }

func (form) addScaled(_, _, _ []float64, _ float64) int { return 0 }

func (form) blend(_, _, _ []float64, _ float64) int { return 0 }

func (form) skipBelow(_, _, _ []float64, _ float64) int { return 0 }

// Prefetch does nothing on this machine.
func Prefetch([]Span) {}
