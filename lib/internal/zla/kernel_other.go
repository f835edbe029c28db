//go:build !amd64 || purego

package zla

func detect() isa { return portable }

func dot(x, y []complex128) complex128 { return dotGo(x, y) }

func axpy(alpha complex128, x, y []complex128) { axpyGo(alpha, x, y) }

func scale(alpha complex128, x, y []complex128) { scaleGo(alpha, x, y) }

func swap(x, y []complex128) { swapGo(x, y) }

func gemmRows(rows, n, k int, alpha complex128, a []complex128, lda int, b, c []complex128, ldc int) {
	gemmRowsGo(rows, n, k, alpha, a, lda, b, c, ldc)
}

func realRows(rows, n, k int, a []complex128, lda int, b, c []complex128, ldc int) {
	realRowsGo(rows, n, k, a, lda, b, c, ldc)
}
