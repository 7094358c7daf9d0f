//go:build !purego

#include "textflag.h"

// func prefetch(address unsafe.Pointer, bytes uintptr)
TEXT ·prefetch(SB), NOSPLIT, $0-16
	MOVQ address+0(FP), AX
	MOVQ bytes+8(FP), BX
	ADDQ AX, BX
	ANDQ $-64, AX

line:
	PREFETCHT1 (AX)
	ADDQ       $64, AX
	CMPQ       AX, BX
	JB         line
	RET

// func spreadWide(dst *float64, chunks int, mask *uint64, a, b *float64, weightA, weightB float64)
TEXT ·spreadWide(SB), NOSPLIT, $0-56
	MOVQ         dst+0(FP), DI
	MOVQ         chunks+8(FP), CX
	MOVQ         mask+16(FP), DX
	MOVQ         a+24(FP), R8
	MOVQ         b+32(FP), R9
	VBROADCASTSD weightA+40(FP), Z4
	VBROADCASTSD weightB+48(FP), Z5
	XORQ         SI, SI             // values of a and b used
	MOVL         $0xff, R10

chunk:
	MOVBLZX     (DX), AX
	KMOVB       AX, K1
	POPCNTL     AX, AX
	BZHIL       AX, R10, BX
	KMOVB       BX, K2
	VMULPD.Z    (R8)(SI*8), Z4, K2, Z0
	VMULPD.Z    (R9)(SI*8), Z5, K2, Z1
	ADDQ        AX, SI
	VADDPD      Z1, Z0, Z0
	VEXPANDPD.Z Z0, K1, Z0
	VADDPD      (DI), Z0, Z0
	VMOVUPD     Z0, (DI)
	ADDQ        $64, DI
	INCQ        DX
	DECQ        CX
	JNZ         chunk
	VZEROUPPER
	RET

// func sumsWide(dst, values *float64, ends *int32, parts int)
TEXT ·sumsWide(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ values+8(FP), R8
	MOVQ ends+16(FP), DX
	MOVQ parts+24(FP), CX
	XORQ SI, SI           // the next value
	MOVL $0xff, R10

part:
	MOVLQSX (DX), BX
	VPXORQ  Z0, Z0, Z0
	LEAQ    -8(BX), R9
	JMP     test

whole:
	VADDPD (R8)(SI*8), Z0, Z0
	ADDQ   $8, SI

test:
	CMPQ SI, R9
	JLT  whole

	// One to eight values are left.
	MOVQ          BX, AX
	SUBQ          SI, AX
	BZHIL         AX, R10, AX
	KMOVB         AX, K1
	VMOVUPD.Z     (R8)(SI*8), K1, Z1
	VADDPD        Z1, Z0, Z0
	VEXTRACTF64X4 $1, Z0, Y1
	VADDPD        Y1, Y0, Y0
	VEXTRACTF128  $1, Y0, X1
	VADDPD        X1, X0, X0
	VUNPCKHPD     X0, X0, X1
	VADDSD        X1, X0, X0
	VMOVSD        X0, (DI)
	MOVQ          BX, SI
	ADDQ          $8, DI
	ADDQ          $4, DX
	DECQ          CX
	JNZ           part
	VZEROUPPER
	RET

// func claimWide(flows, counts *Strip, steps int, low, high float64, arcs *Arc, arcCount int, shares *float64)
TEXT ·claimWide(SB), NOSPLIT, $0-64
	MOVQ         flows+0(FP), DI
	MOVQ         counts+8(FP), SI
	MOVQ         steps+16(FP), AX
	VBROADCASTSD low+24(FP), Z4
	VBROADCASTSD high+32(FP), Z5
	MOVQ         arcs+40(FP), DX
	MOVQ         arcCount+48(FP), CX
	MOVQ         shares+56(FP), R8
	MOVL         $0xffff, BX
	BZHIL        AX, BX, BX
	KMOVW        BX, K1
	KSHIFTRW     $8, K1, K2

	// Z0 and Z2 become the amounts of the first and second eight steps.
	VMAXPD   8(SI), Z4, Z0
	VMAXPD   (SI), Z4, Z1
	VMAXPD   72(SI), Z4, Z2
	VMAXPD   64(SI), Z4, Z3
	VMINPD   Z5, Z0, Z0
	VMINPD   Z5, Z1, Z1
	VMINPD   Z5, Z2, Z2
	VMINPD   Z5, Z3, Z3
	VSUBPD.Z Z1, Z0, K1, Z0
	VSUBPD.Z Z3, Z2, K2, Z2

arc:
	MOVLQSX      12(DX), AX     // Turn
	MOVLQSX      8(DX), BX      // Outlet
	VBROADCASTSD (R8)(AX*8), Z4
	IMULQ        $136, BX       // the size of a Strip
	VMULPD       Z4, Z0, Z1
	VMULPD       Z4, Z2, Z3
	VADDPD       8(DI)(BX*1), Z1, Z1
	VADDPD       72(DI)(BX*1), Z3, Z3
	VMOVUPD      Z1, 8(DI)(BX*1)
	VMOVUPD      Z3, 72(DI)(BX*1)
	ADDQ         $16, DX
	DECQ         CX
	JNZ          arc
	VZEROUPPER
	RET
