#include "textflag.h"
#include "row.h"

// The first three routines are entered with the arguments of a Go call in place. They touch only R26, where Go
// passes a closure, and the scratch register R16.

#define ENTRY(i) MOVD $(i), R26; JMP dispatch<>(SB)

TEXT row<>(SB), NOSPLIT|NOFRAME, $0-0
	ROW

TEXT dispatch<>(SB), NOSPLIT|NOFRAME, $0-0
	MOVD $·entries(SB), R16
	MOVD (R16)(R26<<3), R26
	MOVD (R26), R16
	JMP  (R16)

TEXT forward<>(SB), NOSPLIT|NOFRAME, $0-0
	MOVD 8(R26), R26
	MOVD (R26), R16
	JMP  (R16)

TEXT ·firstEntry(SB), NOSPLIT, $0-8
	MOVD $row<>(SB), R0
	MOVD R0, ret+0(FP)
	RET

TEXT ·forwardCode(SB), NOSPLIT, $0-8
	MOVD $forward<>(SB), R0
	MOVD R0, ret+0(FP)
	RET

TEXT ·Current(SB), NOSPLIT, $0-8
	MOVD g, ret+0(FP)
	RET
