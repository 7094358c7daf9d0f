package kernel

import "unsafe"

// Prefetch asks the processor to bring values into its cache. It reads nothing, so
// another thread may be writing them.
func Prefetch[T any](values []T) {
	if len(values) > 0 {
		prefetch(unsafe.Pointer(unsafe.SliceData(values)), uintptr(len(values))*unsafe.Sizeof(values[0]))
	}
}

// PrefetchOne is Prefetch for one value. It may be nil.
func PrefetchOne[T any](value *T) { prefetch(unsafe.Pointer(value), unsafe.Sizeof(*value)) }
