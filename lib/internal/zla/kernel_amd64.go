//go:build !purego

package zla

import "golang.org/x/sys/cpu"

func detect() isa {
	switch {
	case !cpu.X86.HasAVX2 || !cpu.X86.HasFMA:
		return portable
	case !cpu.X86.HasAVX512F:
		return avx2
	}
	return avx512
}

func dot(x, y []complex128) complex128 {
	if active == portable {
		return dotGo(x, y)
	}
	return dotAVX(x, y, active == avx512)
}

func dot4(sums *[4]complex128, x, a, b, c, d []complex128) {
	if last := len(x) - 1; active == portable || last < 0 {
		dot4Go(sums, x, a, b, c, d)
	} else {
		_, _, _, _ = a[last], b[last], c[last], d[last]
		dot4AVX2(sums, len(x), &x[0], &a[0], &b[0], &c[0], &d[0])
	}
}

func squares(x []complex128) float64 {
	if active == portable {
		return squaresGo(x)
	}
	return squaresAVX2(x)
}

func axpy(alpha complex128, x, y []complex128) {
	if active == portable {
		axpyGo(alpha, x, y)
		return
	}
	axpyAVX(alpha, x, y, active == avx512)
}

func scale(alpha complex128, x, y []complex128) {
	if active == portable {
		scaleGo(alpha, x, y)
		return
	}
	scaleAVX(alpha, x, y, active == avx512)
}

func swap(x, y []complex128) {
	if active == portable {
		swapGo(x, y)
		return
	}
	swapAVX(x, y, active == avx512)
}

func gemmRows(rows, n, k int, alpha complex128, a []complex128, lda int, b, c []complex128, ldc int) {
	switch active {
	case avx512:
		gemmRowsAVX512(rows, n, k, &a[0], lda, &b[0], &c[0], ldc, alpha)
	case avx2:
		gemmRowsAVX2(rows, n, k, &a[0], lda, &b[0], &c[0], ldc, alpha)
	default:
		gemmRowsGo(rows, n, k, alpha, a, lda, b, c, ldc)
	}
}

// The vector kernels use AVX-512 if wide is set, and finish with AVX2.

//go:noescape
func dotAVX(x, y []complex128, wide bool) complex128

//go:noescape
func axpyAVX(alpha complex128, x, y []complex128, wide bool)

//go:noescape
func scaleAVX(alpha complex128, x, y []complex128, wide bool)

//go:noescape
func swapAVX(x, y []complex128, wide bool)

//go:noescape
func dot4AVX2(sums *[4]complex128, n int, x, a, b, c, d *complex128)

//go:noescape
func squaresAVX2(x []complex128) float64

// The matrix kernels need rows, n and k to be positive.

//go:noescape
func gemmRowsAVX512(rows, n, k int, a *complex128, lda int, b, c *complex128, ldc int, alpha complex128)

//go:noescape
func gemmRowsAVX2(rows, n, k int, a *complex128, lda int, b, c *complex128, ldc int, alpha complex128)

// fractionsByFours does the entries of Fractions that it can, and returns their number.
func fractionsByFours(dst []complex128, nodes, weights, scales []float64, w, r complex128) int {
	n := len(dst)
	if active == portable || n < 4 {
		return 0
	}
	fractionsAVX2(n, &dst[0], &nodes[0], &weights[0], &scales[0], w, r)
	return n
}

//go:noescape
func fractionsAVX2(n int, dst *complex128, nodes, weights, scales *float64, w, r complex128)
