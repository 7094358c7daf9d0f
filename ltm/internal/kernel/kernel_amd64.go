//go:build !purego

package kernel

import (
	"unsafe"

	"golang.org/x/sys/cpu"
)

var wide = cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasBMI2 && cpu.X86.HasPOPCNT

//go:noescape
func spreadWide(dst *float64, chunks int, mask *uint64, a, b *float64, weightA, weightB float64)

//go:noescape
func sumsWide(dst, values *float64, ends *int32, parts int)

//go:noescape
func claimWide(flows, counts *Strip, steps int, low, high float64, arcs *Arc, arcCount int, shares *float64)

//go:noescape
func prefetch(address unsafe.Pointer, bytes uintptr)
