//go:build !purego

#include "textflag.h"

// The matrix kernels for tiles of 6 rows and 8 columns.
//
//	R8–R13  the ends of the six rows of A; rows past the last repeat it
//	AX      the negative offset from those ends
//	SI      packed B
//	DI      the tile's corner in C
//	BX      the stride of C in bytes
//	DX      the columns that are left
//	K1, K2  the columns of this tile that exist

DATA signs<>+0(SB)/8, $-1.0
DATA signs<>+8(SB)/8, $1.0
GLOBL signs<>(SB), RODATA|NOPTR, $16

// POINT sets next to row i of A, given the row before, the stride in AX and the row count in CX.
#define POINT(i, before, next) \
	LEAQ    (before)(AX*1), next; \
	CMPQ    CX, $i; \
	CMOVQLE before, next

// SETUP wants a in R8, k in R9, lda in AX, rows in CX and ldc in BX.
#define SETUP \
	SHLQ $4, AX; \
	SHLQ $4, BX; \
	SHLQ $4, R9; \
	ADDQ R9, R8; \
	POINT(1, R8, R9); \
	POINT(2, R9, R10); \
	POINT(3, R10, R11); \
	POINT(4, R11, R12); \
	POINT(5, R12, R13)

// BEGIN starts a tile. It wants k in AX.
#define BEGIN \
	SHLQ    $4, AX; \
	NEGQ    AX; \
	MOVQ    $8, CX; \
	CMPQ    DX, CX; \
	CMOVQLT DX, CX; \
	ADDQ    CX, CX; \
	MOVQ    $1, R14; \
	SHLQ    CX, R14; \
	DECQ    R14; \
	KMOVW   R14, K1; \
	KSHIFTRW $8, K1, K2

#define ZERO(p, q) \
	VPXORQ p, p, p; \
	VPXORQ q, q, q

// NEXTROW moves R14 down a row of C, or leaves the tile when the count in CX is used up.
#define NEXTROW \
	DECQ CX; \
	JEQ  stored; \
	ADDQ BX, R14

// FETCH asks for the row of the tile at R14 ahead of its use, and moves down.
#define FETCH \
	PREFETCHT0 (R14); \
	PREFETCHT0 64(R14); \
	PREFETCHT0 127(R14); \
	ADDQ       BX, R14

// ROW adds Re a·B to (p, q) and Im a·B to (r, s), with B in Z24 and Z25.
#define ROW(off, a, p, q, r, s) \
	VBROADCASTSD off(a)(AX*1), Z26; \
	VBROADCASTSD (off+8)(a)(AX*1), Z27; \
	VFMADD231PD  Z24, Z26, p; \
	VFMADD231PD  Z25, Z26, q; \
	VFMADD231PD  Z24, Z27, r; \
	VFMADD231PD  Z25, Z27, s

#define STEP(off) \
	VMOVUPD (8*off)(SI), Z24; \
	VMOVUPD (8*off+64)(SI), Z25; \
	ROW(off, R8, Z0, Z1, Z2, Z3); \
	ROW(off, R9, Z4, Z5, Z6, Z7); \
	ROW(off, R10, Z8, Z9, Z10, Z11); \
	ROW(off, R11, Z12, Z13, Z14, Z15); \
	ROW(off, R12, Z16, Z17, Z18, Z19); \
	ROW(off, R13, Z20, Z21, Z22, Z23)

// UPDATE adds alpha·(p + i·r) to C. Z28 is (−1, 1), Z29 is Re alpha and Z30 is (−Im alpha, Im alpha).
#define UPDATE(off, mask, p, r) \
	VPERMILPD   $0x55, r, r; \
	VFMADD231PD Z28, r, p; \
	VMOVUPD.Z   off(R14), mask, Z24; \
	VPERMILPD   $0x55, p, r; \
	VFMADD231PD Z29, p, Z24; \
	VFMADD231PD Z30, r, Z24; \
	VMOVUPD     Z24, mask, off(R14)

#define UPDATEROW(p, q, r, s) \
	UPDATE(0, K1, p, r); \
	UPDATE(64, K2, q, s)

// func gemmRowsAVX512(rows, n, k int, a *complex128, lda int, b, c *complex128, ldc int, alpha complex128)
TEXT ·gemmRowsAVX512(SB), NOSPLIT, $8-80
	MOVQ rows+0(FP), CX
	MOVQ n+8(FP), DX
	MOVQ k+16(FP), R9
	MOVQ a+24(FP), R8
	MOVQ lda+32(FP), AX
	MOVQ b+40(FP), SI
	MOVQ c+48(FP), DI
	MOVQ ldc+56(FP), BX
	SETUP
	MOVQ AX, stride-8(SP)
	MOVQ R13, R15

	VBROADCASTF32X4 signs<>(SB), Z28
	VBROADCASTSD    alpha_real+64(FP), Z29
	VBROADCASTSD    alpha_imag+72(FP), Z30
	VMULPD          Z28, Z30, Z30

tile:
	MOVQ k+16(FP), AX
	BEGIN
	ZERO(Z0, Z1); ZERO(Z2, Z3); ZERO(Z4, Z5); ZERO(Z6, Z7)
	ZERO(Z8, Z9); ZERO(Z10, Z11); ZERO(Z12, Z13); ZERO(Z14, Z15)
	ZERO(Z16, Z17); ZERO(Z18, Z19); ZERO(Z20, Z21); ZERO(Z22, Z23)
	MOVQ DI, R14
	FETCH; FETCH; FETCH; FETCH; FETCH; FETCH

	// Each tile fetches one more row of A for the calls to come.
	ADDQ stride-8(SP), R15
	CMPQ AX, $-64
	JGT  single

	PCALIGN $32

quad:
	PREFETCHT0 (R15)(AX*1)
	STEP(0)
	STEP(16)
	STEP(32)
	STEP(48)
	ADDQ  $512, SI
	ADDQ  $64, AX
	CMPQ  AX, $-64
	JLE   quad
	TESTQ AX, AX
	JEQ   store

single:
	STEP(0)
	ADDQ $128, SI
	ADDQ $16, AX
	JNE  single

store:
	MOVQ rows+0(FP), CX
	MOVQ DI, R14
	UPDATEROW(Z0, Z1, Z2, Z3); NEXTROW
	UPDATEROW(Z4, Z5, Z6, Z7); NEXTROW
	UPDATEROW(Z8, Z9, Z10, Z11); NEXTROW
	UPDATEROW(Z12, Z13, Z14, Z15); NEXTROW
	UPDATEROW(Z16, Z17, Z18, Z19); NEXTROW
	UPDATEROW(Z20, Z21, Z22, Z23)

stored:
	ADDQ $128, DI
	SUBQ $8, DX
	JGT  tile
	VZEROUPPER
	RET
