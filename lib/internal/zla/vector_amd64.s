//go:build !purego

#include "textflag.h"

// In all these kernels SI points into x, DI into y, and CX counts what is left.

#define ADVANCE(n) \
	ADDQ $(16*n), SI; \
	ADDQ $(16*n), DI; \
	SUBQ $n, CX

// DOT adds (xr·yr, xi·yi) to same and (xr·yi, xi·yr) to cross.
#define DOT(off, x, y, same, cross) \
	VMOVUPD     off(SI), x; \
	VMOVUPD     off(DI), y; \
	VFMADD231PD x, y, same; \
	VPERMILPD   $0x55, y, y; \
	VFMADD231PD x, y, cross

// func dotAVX(x, y []complex128, wide bool) complex128
TEXT ·dotAVX(SB), NOSPLIT, $0-72
	MOVQ   x_base+0(FP), SI
	MOVQ   x_len+8(FP), CX
	MOVQ   y_base+24(FP), DI
	VXORPD X0, X0, X0
	VXORPD X1, X1, X1
	VXORPD X2, X2, X2
	VXORPD X3, X3, X3
	CMPB   wide+48(FP), $0
	JEQ    four

eight:
	CMPQ CX, $8
	JLT  narrow
	DOT(0, Z4, Z5, Z0, Z1)
	DOT(64, Z6, Z7, Z2, Z3)
	ADVANCE(8)
	JMP  eight

narrow:
	VADDPD        Z2, Z0, Z0
	VADDPD        Z3, Z1, Z1
	VEXTRACTF64X4 $1, Z0, Y2
	VEXTRACTF64X4 $1, Z1, Y3

four:
	CMPQ CX, $4
	JLT  fold
	DOT(0, Y4, Y5, Y0, Y1)
	DOT(32, Y6, Y7, Y2, Y3)
	ADVANCE(4)
	JMP  four

fold:
	VADDPD       Y2, Y0, Y0
	VADDPD       Y3, Y1, Y1
	VEXTRACTF128 $1, Y0, X2
	VEXTRACTF128 $1, Y1, X3
	VADDPD       X2, X0, X0
	VADDPD       X3, X1, X1

one:
	TESTQ CX, CX
	JEQ   done
	DOT(0, X4, X5, X0, X1)
	ADVANCE(1)
	JMP   one

done:
	VHSUBPD X0, X0, X0
	VHADDPD X1, X1, X1
	VMOVSD  X0, ret_real+56(FP)
	VMOVSD  X1, ret_imag+64(FP)
	VZEROUPPER
	RET

// ROW adds to same and cross as DOT does, given y and its exchanged parts, for a row at r.
#define ROW(r, t, y, exchanged, same, cross) \
	VMOVUPD     (r)(AX*1), t; \
	VFMADD231PD t, y, same; \
	VFMADD231PD t, exchanged, cross

#define HALVE(y, x) \
	VEXTRACTF128 $1, y, X8; \
	VADDPD       X8, x, x

// STORE writes (same₀ − same₁, cross₀ + cross₁).
#define STORE(same, cross, off) \
	VUNPCKLPD cross, same, X8; \
	VUNPCKHPD cross, same, X9; \
	VADDSUBPD X9, X8, X8; \
	VMOVUPD   X8, off(DI)

// func dot4AVX2(sums *[4]complex128, n int, x, a, b, c, d *complex128)
TEXT ·dot4AVX2(SB), NOSPLIT, $0-56
	MOVQ   sums+0(FP), DI
	MOVQ   n+8(FP), CX
	MOVQ   x+16(FP), SI
	MOVQ   a+24(FP), R8
	MOVQ   b+32(FP), R9
	MOVQ   c+40(FP), R10
	MOVQ   d+48(FP), R11
	XORQ   AX, AX
	VXORPD X0, X0, X0
	VXORPD X1, X1, X1
	VXORPD X2, X2, X2
	VXORPD X3, X3, X3
	VXORPD X4, X4, X4
	VXORPD X5, X5, X5
	VXORPD X6, X6, X6
	VXORPD X7, X7, X7

two:
	CMPQ      CX, $2
	JLT       fold
	VMOVUPD   (SI)(AX*1), Y8
	VPERMILPD $0x55, Y8, Y9
	ROW(R8, Y10, Y8, Y9, Y0, Y1)
	ROW(R9, Y11, Y8, Y9, Y2, Y3)
	ROW(R10, Y12, Y8, Y9, Y4, Y5)
	ROW(R11, Y13, Y8, Y9, Y6, Y7)
	ADDQ      $32, AX
	SUBQ      $2, CX
	JMP       two

fold:
	HALVE(Y0, X0)
	HALVE(Y1, X1)
	HALVE(Y2, X2)
	HALVE(Y3, X3)
	HALVE(Y4, X4)
	HALVE(Y5, X5)
	HALVE(Y6, X6)
	HALVE(Y7, X7)
	TESTQ     CX, CX
	JEQ       done
	VMOVUPD   (SI)(AX*1), X8
	VPERMILPD $0x55, X8, X9
	ROW(R8, X10, X8, X9, X0, X1)
	ROW(R9, X11, X8, X9, X2, X3)
	ROW(R10, X12, X8, X9, X4, X5)
	ROW(R11, X13, X8, X9, X6, X7)

done:
	STORE(X0, X1, 0)
	STORE(X2, X3, 16)
	STORE(X4, X5, 32)
	STORE(X6, X7, 48)
	VZEROUPPER
	RET

#define SQUARE(off, x, sum) \
	VMOVUPD     off(SI), x; \
	VFMADD231PD x, x, sum

// func squaresAVX2(x []complex128) float64
TEXT ·squaresAVX2(SB), NOSPLIT, $0-32
	MOVQ   x_base+0(FP), SI
	MOVQ   x_len+8(FP), CX
	VXORPD X0, X0, X0
	VXORPD X1, X1, X1
	VXORPD X2, X2, X2
	VXORPD X3, X3, X3

eight:
	CMPQ CX, $8
	JLT  fold
	SQUARE(0, Y4, Y0)
	SQUARE(32, Y5, Y1)
	SQUARE(64, Y6, Y2)
	SQUARE(96, Y7, Y3)
	ADVANCE(8)
	JMP  eight

fold:
	VADDPD       Y1, Y0, Y0
	VADDPD       Y3, Y2, Y2
	VADDPD       Y2, Y0, Y0
	VEXTRACTF128 $1, Y0, X1

one:
	TESTQ CX, CX
	JEQ   done
	SQUARE(0, X4, X1)
	ADVANCE(1)
	JMP   one

done:
	VADDPD  X1, X0, X0
	VHADDPD X0, X0, X0
	VMOVSD  X0, ret+24(FP)
	VZEROUPPER
	RET

// PRODUCT leaves alpha·x in x, given the parts of alpha broadcast in re and im.
#define PRODUCT(off, x, t, re, im) \
	VMOVUPD        off(SI), x; \
	VPERMILPD      $0x55, x, t; \
	VMULPD         im, t, t; \
	VFMADDSUB213PD t, re, x

#define SCALE(off, x, t, re, im) \
	PRODUCT(off, x, t, re, im); \
	VMOVUPD x, off(DI)

#define AXPY(off, x, t, re, im) \
	PRODUCT(off, x, t, re, im); \
	VADDPD  off(DI), x, x; \
	VMOVUPD x, off(DI)

#define SWAP(off, x, t, re, im) \
	VMOVUPD off(SI), x; \
	VMOVUPD off(DI), t; \
	VMOVUPD x, off(DI); \
	VMOVUPD t, off(SI)

// EACH applies OP to all of x and y. It wants any alpha in Y0 and Y1, and wide in AX.
#define EACH(OP) \
	TESTB AX, AX; \
	JEQ   two; \
	VBROADCASTSD X0, Z0; \
	VBROADCASTSD X1, Z1; \
eight: \
	CMPQ CX, $8; \
	JLT  two; \
	OP(0, Z2, Z3, Z0, Z1); \
	OP(64, Z4, Z5, Z0, Z1); \
	ADVANCE(8); \
	JMP  eight; \
two: \
	CMPQ CX, $2; \
	JLT  one; \
	OP(0, Y2, Y3, Y0, Y1); \
	ADVANCE(2); \
	JMP  two; \
one: \
	TESTQ CX, CX; \
	JEQ   done; \
	OP(0, X2, X3, X0, X1); \
done: \
	VZEROUPPER

// func axpyAVX(alpha complex128, x, y []complex128, wide bool)
TEXT ·axpyAVX(SB), NOSPLIT, $0-65
	VBROADCASTSD alpha_real+0(FP), Y0
	VBROADCASTSD alpha_imag+8(FP), Y1
	MOVQ         x_base+16(FP), SI
	MOVQ         x_len+24(FP), CX
	MOVQ         y_base+40(FP), DI
	MOVBLZX      wide+64(FP), AX
	EACH(AXPY)
	RET

// func scaleAVX(alpha complex128, x, y []complex128, wide bool)
TEXT ·scaleAVX(SB), NOSPLIT, $0-65
	VBROADCASTSD alpha_real+0(FP), Y0
	VBROADCASTSD alpha_imag+8(FP), Y1
	MOVQ         x_base+16(FP), SI
	MOVQ         x_len+24(FP), CX
	MOVQ         y_base+40(FP), DI
	MOVBLZX      wide+64(FP), AX
	EACH(SCALE)
	RET

// func swapAVX(x, y []complex128, wide bool)
TEXT ·swapAVX(SB), NOSPLIT, $0-49
	MOVQ    x_base+0(FP), SI
	MOVQ    x_len+8(FP), CX
	MOVQ    y_base+24(FP), DI
	MOVBLZX wide+48(FP), AX
	EACH(SWAP)
	RET

// func fractionsAVX2(n int, dst *complex128, nodes, weights, scales *float64, w, r complex128)
TEXT ·fractionsAVX2(SB), NOSPLIT, $0-72
	MOVQ         n+0(FP), CX
	MOVQ         dst+8(FP), DI
	MOVQ         nodes+16(FP), R8
	MOVQ         weights+24(FP), R9
	MOVQ         scales+32(FP), R10
	VBROADCASTSD w_real+40(FP), Y10
	VBROADCASTSD w_imag+48(FP), Y11
	VBROADCASTSD r_real+56(FP), Y12
	VBROADCASTSD r_imag+64(FP), Y13
	VMULPD       Y11, Y11, Y14
	XORQ         AX, AX

four:
	VMOVUPD      (R8)(AX*8), Y0
	VSUBPD       Y10, Y0, Y0       // dx
	VMOVUPD      (R10)(AX*8), Y2
	VMOVUPD      (R9)(AX*8), Y1
	VFNMADD231PD Y12, Y2, Y1       // a
	VMULPD       Y13, Y2, Y2       // b
	VMOVAPD      Y14, Y3
	VFMADD231PD  Y0, Y0, Y3        // dx² + y²
	VMULPD       Y0, Y1, Y4
	VFMADD231PD  Y11, Y2, Y4
	VMULPD       Y11, Y1, Y5
	VFNMADD231PD Y0, Y2, Y5
	VDIVPD       Y3, Y4, Y4        // the real parts
	VDIVPD       Y3, Y5, Y5        // the imaginary parts
	VUNPCKLPD    Y5, Y4, Y6
	VUNPCKHPD    Y5, Y4, Y7
	VPERM2F128   $0x20, Y7, Y6, Y4
	VPERM2F128   $0x31, Y7, Y6, Y5
	VMOVUPD      Y4, (DI)
	VMOVUPD      Y5, 32(DI)
	ADDQ         $64, DI
	ADDQ         $4, AX
	MOVQ         CX, BX
	SUBQ         AX, BX
	CMPQ         BX, $4
	JGE          four
	TESTQ        BX, BX
	JEQ          done

	// The last four overlap those before.
	SUBQ $4, BX
	ADDQ BX, AX
	SHLQ $4, BX
	ADDQ BX, DI
	JMP  four

done:
	VZEROUPPER
	RET
