//go:build !amd64 || purego

package kernel

import "unsafe"

// The wide forms are never called here.
const wide = false

func spreadWide(*float64, int, *uint64, *float64, *float64, float64, float64) {}

func sumsWide(*float64, *float64, *int32, int) {}

func claimWide(*Strip, *Strip, int, float64, float64, *Arc, int, *float64) {}

func prefetch(unsafe.Pointer, uintptr) {}
