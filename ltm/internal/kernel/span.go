package kernel

import "unsafe"

// A Span is some memory to prefetch. It is only a hint, so it keeps nothing alive and may be stale.
type Span struct{ start, end uintptr }

// SpanOf returns the memory of some values. Of many it takes the first, and the processor
// finds the rest by itself.
func SpanOf[T any](values []T, mostBytes uintptr) Span {
	var one T
	start := uintptr(unsafe.Pointer(unsafe.SliceData(values)))
	return Span{start, start + min(mostBytes, uintptr(len(values))*unsafe.Sizeof(one))}
}

// SpanAt returns the memory of one value.
func SpanAt[T any](value *T) Span {
	start := uintptr(unsafe.Pointer(value))
	return Span{start, start + unsafe.Sizeof(*value)}
}
