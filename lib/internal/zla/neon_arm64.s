//go:build !purego

#include "textflag.h"

// R0 counts the steps that are left, R1–R3 point into the rows of A, R4 into
// packed B and R5 to the tile. V24–V27 hold a row of B.

#define ARGUMENTS \
	MOVD k+0(FP), R0; \
	MOVD a0+8(FP), R1; \
	MOVD a1+16(FP), R2; \
	MOVD a2+24(FP), R3; \
	MOVD b+32(FP), R4; \
	MOVD tile+40(FP), R5

#define ZERO(p, q, r, s) \
	VMOVI $0, p.B16; \
	VMOVI $0, q.B16; \
	VMOVI $0, r.B16; \
	VMOVI $0, s.B16

// ADDROW adds the row of B, times v, to four sums.
#define ADDROW(v, p, q, r, s) \
	VFMLA v.D2, V24.D2, p.D2; \
	VFMLA v.D2, V25.D2, q.D2; \
	VFMLA v.D2, V26.D2, r.D2; \
	VFMLA v.D2, V27.D2, s.D2

// COMBINE adds i·r to p. V30 is (−1, 1).
#define COMBINE(p, r) \
	VEXT  $8, r.B16, r.B16, r.B16; \
	VFMLA V30.D2, r.D2, p.D2

#define STORE \
	VST1.P [V0.D2, V1.D2, V2.D2, V3.D2], 64(R5); \
	VST1.P [V4.D2, V5.D2, V6.D2, V7.D2], 64(R5); \
	VST1   [V8.D2, V9.D2, V10.D2, V11.D2], (R5)

// func gemmTileNEON(k int, a0, a1, a2, b *complex128, tile *[3][4]complex128)
TEXT ·gemmTileNEON(SB), NOSPLIT, $0-48
	ARGUMENTS
	ZERO(V0, V1, V2, V3); ZERO(V12, V13, V14, V15)
	ZERO(V4, V5, V6, V7); ZERO(V16, V17, V18, V19)
	ZERO(V8, V9, V10, V11); ZERO(V20, V21, V22, V23)

	// V0–V11 sum Re a·B, and V12–V23 sum Im a·B.
step:
	VLD1.P  64(R4), [V24.D2, V25.D2, V26.D2, V27.D2]
	VLD2R.P 16(R1), [V28.D2, V29.D2]
	ADDROW(V28, V0, V1, V2, V3)
	ADDROW(V29, V12, V13, V14, V15)
	VLD2R.P 16(R2), [V30.D2, V31.D2]
	ADDROW(V30, V4, V5, V6, V7)
	ADDROW(V31, V16, V17, V18, V19)
	VLD2R.P 16(R3), [V28.D2, V29.D2]
	ADDROW(V28, V8, V9, V10, V11)
	ADDROW(V29, V20, V21, V22, V23)
	SUBS    $1, R0
	BNE     step

	VMOVQ $0xbff0000000000000, $0x3ff0000000000000, V30
	COMBINE(V0, V12); COMBINE(V1, V13); COMBINE(V2, V14); COMBINE(V3, V15)
	COMBINE(V4, V16); COMBINE(V5, V17); COMBINE(V6, V18); COMBINE(V7, V19)
	COMBINE(V8, V20); COMBINE(V9, V21); COMBINE(V10, V22); COMBINE(V11, V23)
	STORE
	RET
