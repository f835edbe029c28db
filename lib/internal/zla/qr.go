package zla

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/cmplxs"

	"rhp/lib/geom"
)

// gonum has neither QR nor SVD for complex matrices. A matrix here is a list of columns, of size about one.

// Reflect makes column j upper triangular by a Householder reflection, which it applies to the later ones too.
// It leaves rubbish below the diagonal. Reflecting each column in turn solves a least-squares problem.
func Reflect(columns [][]complex128, j int) {
	const tiny = 1e-18 // stands for a pivot that is zero
	v := columns[j][j:]
	norm := math.Sqrt(real(cmplxs.Dot(v, v)))
	if norm < tiny {
		v[0] = tiny
		return
	}
	pivot := complex(-norm, 0)
	if v[0] != 0 {
		pivot *= geom.Unit(v[0])
	}
	scale := -1 / (norm * (norm + geom.Abs(v[0])))
	v[0] -= pivot
	for _, other := range columns[j+1:] {
		cmplxs.AddScaled(other[j:], geom.Scale(scale, cmplxs.Dot(v, other[j:])), v)
	}
	v[0] = pivot
}

// Triangularise reflects the first n columns.
func Triangularise(columns [][]complex128, n int) {
	for j := range n {
		Reflect(columns, j)
	}
}

// BackSubstitute replaces b by the solution of a triangular system.
func BackSubstitute(columns [][]complex128, b []complex128) {
	for j, column := range slices.Backward(columns) {
		b[j] /= column[j]
		cmplxs.AddScaled(b[:j], -b[j], column[:j])
	}
}

// LeastSingularVector returns the unit vector that a matrix shrinks most, by inverse iteration. It overwrites the columns.
func LeastSingularVector(columns [][]complex128) []complex128 {
	const iterations = 8 // a vector that needs more is as good as the least one
	Triangularise(columns, len(columns))
	w := make([]complex128, len(columns))
	for j := range w {
		w[j] = complex(math.Cos(float64(j*j)), 0)
	}
	for range iterations {
		for j, column := range columns {
			w[j] = (w[j] - cmplxs.Dot(column[:j], w[:j])) / cmplx.Conj(column[j])
		}
		cmplxs.ScaleReal(1/cmplxs.Norm(w, 2), w)
		BackSubstitute(columns, w)
		cmplxs.ScaleReal(1/cmplxs.Norm(w, 2), w)
	}
	return w
}
