//go:build !purego

#include "textflag.h"

// The matrix kernels for tiles of 3 rows and 4 columns.
//
//	R8–R10  the ends of the three rows of A; rows past the last repeat it
//	AX      the negative offset from those ends
//	R11     the value of AX at the start of a tile
//	R12     the number of rows
//	SI      packed B
//	DI      the tile's corner in C
//	BX      the stride of C in bytes
//	DX      the columns that are left

// SETUP wants a in R8, k in R11, lda in R13, rows in R12 and ldc in BX.
#define SETUP \
	SHLQ    $4, R13; \
	SHLQ    $4, BX; \
	SHLQ    $4, R11; \
	ADDQ    R11, R8; \
	NEGQ    R11; \
	LEAQ    (R8)(R13*1), R9; \
	CMPQ    R12, $1; \
	CMOVQLE R8, R9; \
	LEAQ    (R9)(R13*1), R10; \
	CMPQ    R12, $2; \
	CMOVQLE R9, R10

#define ZERO(p, q) \
	VXORPD p, p, p; \
	VXORPD q, q, q

// BEGIN starts a tile, and asks for its part of C ahead of its use.
#define BEGIN \
	MOVQ       R11, AX; \
	PREFETCHT0 63(DI); \
	PREFETCHT0 63(DI)(BX*1); \
	PREFETCHT0 63(DI)(BX*2); \
	ZERO(Y0, Y1); \
	ZERO(Y4, Y5); \
	ZERO(Y8, Y9)

// ROWS applies OP to the rows that exist, with R14 pointing into C.
#define ROWS(OP) \
	MOVQ DI, R14; \
	OP(Y0, Y1, X0, X1); \
	CMPQ R12, $1; \
	JEQ  stored; \
	ADDQ BX, R14; \
	OP(Y4, Y5, X4, X5); \
	CMPQ R12, $2; \
	JEQ  stored; \
	ADDQ BX, R14; \
	OP(Y8, Y9, X8, X9); \
	JMP  stored

// COLUMNS finishes a tile, with one macro for each number of columns, and goes on to the next.
#define COLUMNS(ONE, TWO, THREE, FOUR) \
	CMPQ DX, $3; \
	JLE  three; \
	ROWS(FOUR); \
three: \
	JLT  two; \
	ROWS(THREE); \
two: \
	CMPQ DX, $1; \
	JEQ  one; \
	ROWS(TWO); \
one: \
	ROWS(ONE); \
stored: \
	ADDQ $64, DI; \
	SUBQ $4, DX; \
	JGT  tile; \
	VZEROUPPER

#define ADD(off, v) VADDPD off(R14), v, v; VMOVUPD v, off(R14)
#define ADD1(p, q, xp, xq) ADD(0, xp)
#define ADD2(p, q, xp, xq) ADD(0, p)
#define ADD3(p, q, xp, xq) ADD(0, p); ADD(32, xq)
#define ADD4(p, q, xp, xq) ADD(0, p); ADD(32, q)

// ROW adds Re a·B to (p, q) and Im a·B to (r, s), with B in Y12 and Y13.
#define ROW(off, a, p, q, r, s) \
	VBROADCASTSD off(a)(AX*1), Y14; \
	VBROADCASTSD (off+8)(a)(AX*1), Y15; \
	VFMADD231PD  Y12, Y14, p; \
	VFMADD231PD  Y13, Y14, q; \
	VFMADD231PD  Y12, Y15, r; \
	VFMADD231PD  Y13, Y15, s

#define STEP(off) \
	VMOVUPD (4*off)(SI), Y12; \
	VMOVUPD (4*off+32)(SI), Y13; \
	ROW(off, R8, Y0, Y1, Y2, Y3); \
	ROW(off, R9, Y4, Y5, Y6, Y7); \
	ROW(off, R10, Y8, Y9, Y10, Y11)

// COMBINE leaves alpha·(p + i·r) in p, with the parts of alpha in Y12 and Y13.
#define COMBINE(p, r) \
	VPERMILPD      $5, r, r; \
	VADDSUBPD      r, p, p; \
	VPERMILPD      $5, p, r; \
	VMULPD         Y13, r, r; \
	VFMADDSUB213PD r, Y12, p

// func gemmRowsAVX2(rows, n, k int, a *complex128, lda int, b, c *complex128, ldc int, alpha complex128)
TEXT ·gemmRowsAVX2(SB), NOSPLIT, $0-80
	MOVQ rows+0(FP), R12
	MOVQ n+8(FP), DX
	MOVQ k+16(FP), R11
	MOVQ a+24(FP), R8
	MOVQ lda+32(FP), R13
	MOVQ b+40(FP), SI
	MOVQ c+48(FP), DI
	MOVQ ldc+56(FP), BX
	SETUP
	MOVQ R10, CX

tile:
	BEGIN
	ZERO(Y2, Y3); ZERO(Y6, Y7); ZERO(Y10, Y11)

	// Each tile fetches one more row of A for the calls to come.
	ADDQ R13, CX
	CMPQ AX, $-64
	JGT  single

	PCALIGN $32

quad:
	PREFETCHT0 (CX)(AX*1)
	STEP(0)
	STEP(16)
	STEP(32)
	STEP(48)
	ADDQ  $256, SI
	ADDQ  $64, AX
	CMPQ  AX, $-64
	JLE   quad
	TESTQ AX, AX
	JEQ   store

single:
	STEP(0)
	ADDQ $64, SI
	ADDQ $16, AX
	JNE  single

store:
	VBROADCASTSD alpha_real+64(FP), Y12
	VBROADCASTSD alpha_imag+72(FP), Y13
	COMBINE(Y0, Y2); COMBINE(Y1, Y3)
	COMBINE(Y4, Y6); COMBINE(Y5, Y7)
	COMBINE(Y8, Y10); COMBINE(Y9, Y11)
	COLUMNS(ADD1, ADD2, ADD3, ADD4)
	RET
