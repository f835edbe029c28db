//go:build !(amd64 || arm64) || purego

package zla

func detect() isa { return portable }

func gemmRows(rows, n, k int, alpha complex128, a []complex128, lda int, b, c []complex128, ldc int) {
	gemmRowsGo(rows, n, k, alpha, a, lda, b, c, ldc)
}
