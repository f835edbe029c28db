// Package cmat provides the small complex matrices that jumps return.
//
// A Matrix is an immutable value. Up to four entries live in the value itself,
// so scalar and 2×2 arithmetic allocates nothing. Arithmetic follows IEEE rules:
// the inverse of a singular matrix has entries that are not finite. Mismatched
// sizes and bad indices panic, as they do in gonum.
package cmat

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"
)

// Matrix is a small complex matrix, stored by rows and indexed from 0.
// It satisfies gonum's mat.CMatrix. The zero value has no entries.
type Matrix struct {
	_          [0]func() // forbids ==, which would compare the pointer below
	small      [4]complex128
	large      *[]complex128
	rows, cols int32
}

var _ mat.CMatrix = Matrix{}

// Scalar returns the 1×1 matrix (a).
func Scalar(a complex128) Matrix {
	return Matrix{small: [4]complex128{a}, rows: 1, cols: 1}
}

// M2 returns the 2×2 matrix with rows (a, b) and (c, d).
func M2(a, b, c, d complex128) Matrix {
	return Matrix{small: [4]complex128{a, b, c, d}, rows: 2, cols: 2}
}

// Mat returns the matrix with the given rows, which must be of one length.
func Mat(rows ...[]complex128) Matrix {
	if len(rows) == 0 {
		return Matrix{}
	}
	m := zero(len(rows), len(rows[0]))
	for i, row := range rows {
		if len(row) != len(rows[0]) {
			panic(fmt.Errorf("row %d of the matrix has %d entries, but row 0 has %d", i, len(row), len(rows[0])))
		}
		copy(m.data()[i*len(row):], row)
	}
	return m
}

// New returns the rows×cols matrix with a copy of the entries, given row after row.
func New(rows, cols int, entries []complex128) Matrix {
	if rows < 0 || cols < 0 || len(entries) != rows*cols {
		panic(fmt.Errorf("a %d×%d matrix cannot have %d entries", rows, cols, len(entries)))
	}
	m := zero(rows, cols)
	copy(m.data(), entries)
	return m
}

// Identity returns the n×n identity matrix.
func Identity(n int) Matrix {
	m := zero(n, n)
	d := m.data()
	for i := range n {
		d[i*n+i] = 1
	}
	return m
}

// Diag returns the diagonal matrix with the given entries.
func Diag(entries ...complex128) Matrix {
	n := len(entries)
	m := zero(n, n)
	for i, e := range entries {
		m.data()[i*n+i] = e
	}
	return m
}

func zero(rows, cols int) Matrix {
	m := Matrix{rows: int32(rows), cols: int32(cols)}
	if rows*cols > len(m.small) {
		large := make([]complex128, rows*cols)
		m.large = &large
	}
	return m
}

func (m *Matrix) data() []complex128 {
	if m.large != nil {
		return *m.large
	}
	return m.small[:m.rows*m.cols]
}

func (m *Matrix) clone() Matrix {
	if m.large == nil {
		return *m
	}
	return New(int(m.rows), int(m.cols), *m.large)
}

func (m *Matrix) is2() bool { return m.rows == 2 && m.cols == 2 }

// Dims returns the numbers of rows and columns.
func (m Matrix) Dims() (rows, cols int) { return int(m.rows), int(m.cols) }

// At returns the entry in row i and column j, counted from 0.
func (m Matrix) At(i, j int) complex128 {
	if uint(i) >= uint(m.rows) || uint(j) >= uint(m.cols) {
		panic(fmt.Errorf("a %d×%d matrix has no entry (%d, %d): indices count from 0", m.rows, m.cols, i, j))
	}
	return m.data()[i*int(m.cols)+j]
}

// AppendEntries appends the entries to dst, row after row, and returns the result.
func (m Matrix) AppendEntries(dst []complex128) []complex128 { return append(dst, m.data()...) }

// T returns the transpose as a mat.CMatrix. Transpose returns it as a Matrix.
func (m Matrix) T() mat.CMatrix { return m.Transpose() }

// H returns the conjugate transpose as a mat.CMatrix.
func (m Matrix) H() mat.CMatrix {
	t := m.Transpose()
	for i, e := range t.data() {
		t.data()[i] = complex(real(e), -imag(e))
	}
	return t
}

// Transpose returns the transpose of m.
func (m Matrix) Transpose() Matrix {
	r, c := m.Dims()
	t := zero(c, r)
	for k, e := range m.data() {
		t.data()[k%c*r+k/c] = e
	}
	return t
}

// IsFinite reports whether no entry is infinite or NaN.
func (m Matrix) IsFinite() bool {
	var sum complex128
	for _, e := range m.data() {
		sum += complex(0*real(e), 0*imag(e))
	}
	return sum == 0
}

// Norm returns the Frobenius norm. It is +Inf if an entry is not finite.
func (m Matrix) Norm() float64 { return norm(m.data()) }

// DistanceToIdentity returns the Frobenius norm of m − I, the strength of a jump.
// It is +Inf if an entry is not finite.
func (m Matrix) DistanceToIdentity() float64 {
	if m.is2() {
		return norm([]complex128{m.small[0] - 1, m.small[1], m.small[2], m.small[3] - 1})
	}
	n := m.order()
	c := m.clone()
	d := c.data()
	for i := range n {
		d[i*n+i]--
	}
	return norm(d)
}

func norm(entries []complex128) float64 {
	sum := 0.0
	for _, e := range entries {
		sum += real(e)*real(e) + imag(e)*imag(e)
	}
	if sum > 1e-290 && sum < 1e290 {
		return math.Sqrt(sum)
	}
	if sum != sum {
		return math.Inf(1)
	}
	// The squares left the range of float64. Powers of two scale without rounding.
	scale := 0x1p600
	if sum > 1 {
		scale = 0x1p-600
	}
	sum = 0
	for _, e := range entries {
		re, im := real(e)*scale, imag(e)*scale
		sum += re*re + im*im
	}
	return math.Sqrt(sum) / scale
}

func (m *Matrix) order() int {
	if m.rows != m.cols {
		panic(fmt.Errorf("the matrix is %d×%d, not square", m.rows, m.cols))
	}
	return int(m.rows)
}
