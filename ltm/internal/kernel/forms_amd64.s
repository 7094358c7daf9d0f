//go:build !purego

#include "textflag.h"

// Each loop takes a positive multiple of eight values, and rounds after every operation as
// plain Go does. A sum has eight lanes in both forms.

// FOLD adds the four lanes of Y0 into X0.
#define FOLD \
	VEXTRACTF128 $1, Y0, X1; \
	VADDPD       X1, X0, X0; \
	VHADDPD      X0, X0, X0

#define NEXT(lanes) \
	ADDQ $lanes, AX; \
	CMPQ AX, CX;     \
	JB   loop

// ARRAYS loads three arrays, and their weight into all lanes of a register.
#define ARRAYS(lanes) \
	MOVQ         dst_base+0(FP), DI;   \
	MOVQ         dst_len+8(FP), CX;    \
	MOVQ         a_base+24(FP), SI;    \
	MOVQ         b_base+48(FP), DX;    \
	VBROADCASTSD weight+72(FP), lanes; \
	XORQ         AX, AX

// FINISH sets dst = a + weight*v.
#define FINISH(weight, v) \
	VMULPD  weight, v, v;     \
	VADDPD  (SI)(AX*8), v, v; \
	VMOVUPD v, (DI)(AX*8)

// RISE sets v = b - a.
#define RISE(v) \
	VMOVUPD (DX)(AX*8), v; \
	VSUBPD  (SI)(AX*8), v, v

TEXT ·sumAVX2(SB), NOSPLIT, $0-32
	MOVQ   values_base+0(FP), SI
	MOVQ   values_len+8(FP), CX
	XORQ   AX, AX
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1

loop:
	VADDPD (SI)(AX*8), Y0, Y0
	VADDPD 32(SI)(AX*8), Y1, Y1
	NEXT(8)
	VADDPD Y1, Y0, Y0
	FOLD
	VZEROUPPER
	MOVSD  X0, ret+24(FP)
	RET

TEXT ·sumAVX512(SB), NOSPLIT, $0-32
	MOVQ   values_base+0(FP), SI
	MOVQ   values_len+8(FP), CX
	XORQ   AX, AX
	VXORPD Y0, Y0, Y0

loop:
	VADDPD        (SI)(AX*8), Z0, Z0
	NEXT(8)
	VEXTRACTF64X4 $1, Z0, Y1
	VADDPD        Y1, Y0, Y0
	FOLD
	VZEROUPPER
	MOVSD         X0, ret+24(FP)
	RET

TEXT ·addScaledAVX2(SB), NOSPLIT, $0-80
	ARRAYS(Y0)

loop:
	VMOVUPD (DX)(AX*8), Y1
	FINISH(Y0, Y1)
	NEXT(4)
	VZEROUPPER
	RET

TEXT ·addScaledAVX512(SB), NOSPLIT, $0-80
	ARRAYS(Z0)

loop:
	VMOVUPD (DX)(AX*8), Z1
	FINISH(Z0, Z1)
	NEXT(8)
	VZEROUPPER
	RET

TEXT ·blendAVX2(SB), NOSPLIT, $0-80
	ARRAYS(Y0)

loop:
	RISE(Y1)
	FINISH(Y0, Y1)
	NEXT(4)
	VZEROUPPER
	RET

TEXT ·blendAVX512(SB), NOSPLIT, $0-80
	ARRAYS(Z0)

loop:
	RISE(Z1)
	FINISH(Z0, Z1)
	NEXT(8)
	VZEROUPPER
	RET

#define GREATER $0x1e

TEXT ·skipBelowAVX2(SB), NOSPLIT, $0-88
	ARRAYS(Y0)

loop:
	RISE(Y1)
	VMULPD  Y0, Y1, Y1
	VCMPPD  GREATER, (DI)(AX*8), Y1, Y1
	VTESTPD Y1, Y1
	JNE     found
	NEXT(4)

found:
	VZEROUPPER
	MOVQ AX, ret+80(FP)
	RET

TEXT ·skipBelowAVX512(SB), NOSPLIT, $0-88
	ARRAYS(Z0)

loop:
	RISE(Z1)
	VMULPD   Z0, Z1, Z1
	VCMPPD   GREATER, (DI)(AX*8), Z1, K1
	KORTESTW K1, K1
	JNE      found
	NEXT(8)

found:
	VZEROUPPER
	MOVQ AX, ret+80(FP)
	RET

TEXT ·Prefetch(SB), NOSPLIT, $0-24
	MOVQ spans_base+0(FP), SI
	MOVQ spans_len+8(FP), CX

span:
	SUBQ $1, CX
	JB   done
	MOVQ (SI), AX
	MOVQ 8(SI), DX
	ADDQ $16, SI
	CMPQ AX, DX
	JAE  span
	ANDQ $-64, AX

line:
	PREFETCHT1 (AX)
	ADDQ       $64, AX
	CMPQ       AX, DX
	JB         line
	JMP        span

done:
	RET
