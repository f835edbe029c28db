#include "textflag.h"
#include "row.h"

// The first three routines are entered with the arguments of a Go call in place. They touch only DX, where Go
// passes a closure, and the scratch register R12.

#define ENTRY(i) MOVL $(i), DX; JMP dispatch<>(SB)

TEXT row<>(SB), NOSPLIT|NOFRAME, $0-0
	ROW

TEXT dispatch<>(SB), NOSPLIT|NOFRAME, $0-0
	LEAQ ·entries(SB), R12
	MOVQ (R12)(DX*8), DX
	MOVQ (DX), R12
	JMP  R12

TEXT forward<>(SB), NOSPLIT|NOFRAME, $0-0
	MOVQ 8(DX), DX
	MOVQ (DX), R12
	JMP  R12

TEXT ·firstEntry(SB), NOSPLIT, $0-8
	LEAQ row<>(SB), AX
	MOVQ AX, ret+0(FP)
	RET

TEXT ·forwardCode(SB), NOSPLIT, $0-8
	LEAQ forward<>(SB), AX
	MOVQ AX, ret+0(FP)
	RET

TEXT ·Current(SB), NOSPLIT, $0-8
	MOVQ (TLS), AX
	MOVQ AX, ret+0(FP)
	RET
