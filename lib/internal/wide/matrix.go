package wide

import (
	"fmt"
	"math"

	"rhp/lib/cmat"
	"rhp/lib/internal/entrywise"
)

// A Matrix has the entries A[i,j]·exp(S[i,j]). If S has no entries, the exponents are zero.
// If A has none either, it is the identity of any size, as a factor in Mul.
type Matrix struct{ A, S cmat.Matrix }

// Of returns a plain matrix as a wide one.
func Of(m cmat.Matrix) Matrix { return Matrix{A: m} }

// Exponential returns diag(exp(s₁), exp(s₂), …).
func Exponential(s ...complex128) Matrix { return Matrix{cmat.Identity(len(s)), cmat.Diag(s...)} }

// Build returns the matrix with the given entries.
func Build(rows, cols int, entry func(i, j int) Number) Matrix {
	var aBuffer, sBuffer [9]complex128
	a, s := aBuffer[:0], sBuffer[:0]
	for i := range rows {
		for j := range cols {
			x := entry(i, j)
			a, s = append(a, x.M), append(s, x.S)
		}
	}
	return Matrix{cmat.New(rows, cols, a), cmat.New(rows, cols, s)}
}

func empty(m *cmat.Matrix) bool {
	rows, _ := m.Dims()
	return rows == 0
}

// Empty reports whether m is the zero value.
func (m Matrix) Empty() bool { return empty(&m.A) }

// Plain reports whether m has no exponents.
func (m Matrix) Plain() bool { return empty(&m.S) }

// Dims returns the numbers of rows and columns.
func (m Matrix) Dims() (rows, cols int) { return m.A.Dims() }

// At returns entry (i, j).
func (m Matrix) At(i, j int) Number {
	if m.Plain() {
		return New(m.A.At(i, j), 0)
	}
	return New(m.A.At(i, j), m.S.At(i, j))
}

// Map returns the matrix of f at each entry.
func (m Matrix) Map(f func(Number) complex128) cmat.Matrix {
	var aBuffer, sBuffer [9]complex128
	entries, exponents := m.A.AppendEntries(aBuffer[:0]), m.S.AppendEntries(sBuffer[:0])
	for k, a := range entries {
		x := Number{M: a}
		if len(exponents) > 0 {
			x.S = exponents[k]
		}
		entries[k] = f(x)
	}
	rows, cols := m.Dims()
	return cmat.New(rows, cols, entries)
}

// Value multiplies the entries out. It panics if A and S differ in shape.
func (m Matrix) Value() cmat.Matrix {
	if m.Plain() {
		return m.A
	}
	rows, cols := m.A.Dims()
	if r, c := m.S.Dims(); r != rows || c != cols {
		panic(fmt.Errorf("its entries are %d×%d, but its exponents are %d×%d", rows, cols, r, c))
	}
	return m.Map(Number.Value)
}

// Abs returns the moduli of the entries.
func (m Matrix) Abs() Matrix {
	return Matrix{entrywise.Abs(m.A), Of(m.S).Map(func(x Number) complex128 { return complex(real(x.M), 0) })}
}

// Transpose returns the transpose.
func (m Matrix) Transpose() Matrix { return Matrix{m.A.Transpose(), m.S.Transpose()} }

// Scale returns c·m.
func (m Matrix) Scale(c complex128) Matrix {
	if scaled := m.A.Scale(c); scaled.IsFinite() {
		return Matrix{scaled, m.S}
	}
	rows, cols := m.Dims()
	return Build(rows, cols, func(i, j int) Number { return m.At(i, j).Scale(c) })
}

// Add returns m + b.
func (m Matrix) Add(b Matrix) Matrix {
	if m.Plain() && b.Plain() {
		return Of(m.A.Add(b.A))
	}
	rows, cols := m.Dims()
	return Build(rows, cols, func(i, j int) Number { return m.At(i, j).Add(b.At(i, j)) })
}

func (m *Matrix) appendEntries(entries []Number) []Number {
	rows, cols := m.A.Dims()
	plain := empty(&m.S)
	for i := range rows {
		for j := range cols {
			var s complex128
			if !plain {
				s = m.S.At(i, j)
			}
			entries = append(entries, New(m.A.At(i, j), s))
		}
	}
	return entries
}

// Mul returns m·b.
func (m Matrix) Mul(b Matrix) Matrix {
	switch {
	case m.Empty():
		return b
	case b.Empty():
		return m
	case m.Plain() && b.Plain():
		if product := m.A.Mul(b.A); product.IsFinite() {
			return Of(product)
		}
	}
	var xBuffer, yBuffer [9]Number
	x, y := m.appendEntries(xBuffer[:0]), b.appendEntries(yBuffer[:0])
	rows, inner := m.Dims()
	_, cols := b.Dims()
	return Build(rows, cols, func(i, j int) (sum Number) {
		for k := range inner {
			sum = sum.Add(x[i*inner+k].Mul(y[k*cols+j]))
		}
		return sum
	})
}

// Inv returns the inverse, by the adjugate for 2×2 and otherwise by Gauss–Jordan elimination.
func (m Matrix) Inv() Matrix {
	if m.Empty() {
		return m
	}
	var buffer [9]Number
	x := m.appendEntries(buffer[:0])
	n, _ := m.Dims()
	if n == 2 {
		r := x[0].Mul(x[3]).Add(x[1].Mul(x[2]).Scale(-1)).Inv()
		adjugate := [4]Number{x[3], x[1].Scale(-1), x[2].Scale(-1), x[0]}
		return Build(2, 2, func(i, j int) Number { return adjugate[2*i+j].Mul(r) })
	}
	unit := Of(cmat.Identity(n))
	y := unit.appendEntries(nil)
	pivotRow, used := make([]int, n), make([]bool, n)
	for k := range n {
		best, highest := -1, math.Inf(-1)
		for i := range n {
			if size := x[i*n+k].LogAbs(); !used[i] && (best < 0 || size > highest) {
				best, highest = i, size
			}
		}
		pivotRow[k], used[best] = best, true
		for i := range n {
			factor := x[i*n+k].Mul(x[best*n+k].Inv()).Scale(-1)
			for j := 0; j < n && i != best; j++ {
				x[i*n+j], y[i*n+j] = x[i*n+j].Add(factor.Mul(x[best*n+j])), y[i*n+j].Add(factor.Mul(y[best*n+j]))
			}
			if i != best {
				x[i*n+k] = Number{}
			}
		}
	}
	return Build(n, n, func(i, j int) Number { return y[pivotRow[i]*n+j].Mul(x[pivotRow[i]*n+i].Inv()) })
}

// A Bounded matrix has a bound on the error of each entry. Its arithmetic adds rounding to the bounds.
type Bounded struct{ Value, Error Matrix }

// Exact returns a matrix with no error.
func Exact(m Matrix) Bounded {
	rows, cols := m.Dims()
	return Bounded{m, Of(cmat.New(rows, cols, make([]complex128, rows*cols)))}
}

// Plus returns a + scale·b.
func (a Bounded) Plus(scale float64, b Bounded) Bounded {
	added := b.Error.Add(b.Value.Abs().Scale(Epsilon)).Scale(complex(math.Abs(scale), 0))
	return Bounded{a.Value.Add(b.Value.Scale(complex(scale, 0))), a.Error.Add(added)}
}

// Times returns a·b.
func (a Bounded) Times(b Bounded) Bounded {
	size := b.Value.Abs()
	return Bounded{a.Value.Mul(b.Value), a.Error.Mul(size).Add(a.Value.Abs().Mul(b.Error.Add(size.Scale(Epsilon))))}
}

// Between returns left·a·right, for factors that have no error.
func (a Bounded) Between(left, right Matrix) Bounded {
	return Bounded{left.Mul(a.Value).Mul(right), left.Abs().Mul(a.Error).Mul(right.Abs())}
}
