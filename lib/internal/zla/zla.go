// Package zla is the dense complex linear algebra under the collocation.
//
// A matrix is a row-major slice with a stride. Nearly all arithmetic happens
// in one kernel, which adds to a few rows of C the product of the same rows
// of A with a packed copy of B. Row-major A needs no packing, because the
// kernel reads it one broadcast number at a time.
//
// Each kernel exists in AVX-512, in AVX2 with FMA, and in plain Go, and the
// matrix kernels also in NEON. The best set that the processor has is chosen
// at start-up; GODEBUG=cpu.avx512f=off and GODEBUG=cpu.avx2=off step down. The
// sets round differently. With any one of them, the order of operations depends
// on the sizes of the operands alone, so results are the same to the bit for
// any number of threads.
package zla

import "rhp/lib/geom"

// An isa names a set of kernels. A processor that runs one runs those before it.
type isa int

const (
	portable isa = iota
	avx2
	avx512

	neon = avx2 // takes its place on arm64
)

// active is the set in use. Only tests change it.
var active = detect()

// tile returns the number of rows that a matrix kernel takes at once, and the
// width of the strips into which it wants B packed.
func (s isa) tile() (rows, width int) {
	if s == avx512 {
		return 6, 8
	}
	return 3, 4
}

// Dot returns Σ x[i]·y[i] over the indices of x, with no conjugation.
func Dot(x, y []complex128) complex128 { return dot(x, prefix(y, len(x))) }

// AddDots computes y[i] += Dot(x, rows[i][from:]) over the indices of y.
func AddDots(y, x []complex128, rows [][]complex128, from int) {
	var sums [4]complex128
	for ; len(y) >= 4; y, rows = y[4:], rows[4:] {
		dot4(&sums, x, rows[0][from:], rows[1][from:], rows[2][from:], rows[3][from:])
		y[0], y[1], y[2], y[3] = y[0]+sums[0], y[1]+sums[1], y[2]+sums[2], y[3]+sums[3]
	}
	for i := range y {
		y[i] += Dot(x, rows[i][from:])
	}
}

// Gemv computes y += alpha·A·x, where A has len(y) rows and len(x) columns.
func Gemv(y []complex128, alpha float64, a []complex128, stride int, x []complex128) {
	if checkShape(len(a), len(y), len(x), stride); len(x) == 0 {
		return
	}
	var sums [4]complex128
	i := 0
	for ; i+4 <= len(y); i += 4 {
		dot4(&sums, x, a[i*stride:], a[(i+1)*stride:], a[(i+2)*stride:], a[(i+3)*stride:])
		for k, sum := range sums {
			y[i+k] += complex(alpha*real(sum), alpha*imag(sum))
		}
	}
	for ; i < len(y); i++ {
		sum := dot(x, a[i*stride:])
		y[i] += complex(alpha*real(sum), alpha*imag(sum))
	}
}

// SquaredNorm returns Σ |x[i]|².
func SquaredNorm(x []complex128) float64 { return squares(x) }

// Axpy computes y[i] += alpha·x[i] over the indices of x.
func Axpy(alpha complex128, x, y []complex128) { axpy(alpha, x, prefix(y, len(x))) }

// ScaleTo computes dst[i] = alpha·x[i] over the indices of x. The two slices
// may be the same.
func ScaleTo(dst []complex128, alpha complex128, x []complex128) {
	scale(alpha, x, prefix(dst, len(x)))
}

// prefix is x[:n], but panics when n exceeds the length, not just the capacity.
func prefix(x []complex128, n int) []complex128 { return x[:len(x):len(x)][:n] }

// checkShape panics unless a slice of the given length holds a rows×cols
// matrix. The assembly kernels check nothing themselves.
func checkShape(length, rows, cols, stride int) {
	if rows < 0 || cols < 0 || stride < cols || rows > 0 && cols > 0 && length < (rows-1)*stride+cols {
		panic("zla: matrix does not fit its slice")
	}
}

// Vectors returns some vectors of zeros, in one allocation.
func Vectors(count, length int) [][]complex128 {
	all, room := make([][]complex128, count), make([]complex128, count*length)
	for i := range all {
		all[i] = room[i*length:][:length:length]
	}
	return all
}

// Largest returns the largest modulus of an entry.
func Largest(values []complex128) float64 {
	largest := 0.0
	for _, v := range values {
		largest = max(largest, geom.Abs(v))
	}
	return largest
}
