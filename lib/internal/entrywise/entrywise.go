// Package entrywise treats a small matrix as the list of its entries, as error bounds do.
package entrywise

import (
	"math"

	"rhp/lib/cmat"
	"rhp/lib/geom"
)

// Moduli returns the moduli of the entries, row after row, times a scale.
func Moduli(m cmat.Matrix, scale float64) []float64 {
	var buffer [9]complex128
	entries := m.AppendEntries(buffer[:0])
	sizes := make([]float64, len(entries))
	for e, v := range entries {
		sizes[e] = scale * geom.Abs(v)
	}
	return sizes
}

// Largest returns the largest modulus of an entry, and +Inf if one is NaN.
func Largest(m cmat.Matrix) float64 {
	var buffer [9]complex128
	largest := 0.0
	for _, v := range m.AppendEntries(buffer[:0]) {
		largest = max(largest, geom.Abs(v))
	}
	if math.IsNaN(largest) {
		return math.Inf(1)
	}
	return largest
}

// OffDiagonal returns the largest moduli above and below the diagonal, among the entries of a square matrix.
func OffDiagonal(entries []complex128) (upper, lower float64) {
	n := int(math.Sqrt(float64(len(entries))))
	for e, v := range entries {
		if e%n > e/n {
			upper = max(upper, geom.Abs(v))
		} else if e%n < e/n {
			lower = max(lower, geom.Abs(v))
		}
	}
	return upper, lower
}

// Unit returns the matrix whose only entry is a 1 at position e.
func Unit(size, e int) cmat.Matrix {
	entries := make([]complex128, size*size)
	entries[e] = 1
	return cmat.New(size, size, entries)
}

// Real returns the square matrix with the given entries. They are kept finite, so that zero times one is zero.
func Real(size int, values []float64) cmat.Matrix {
	entries := make([]complex128, len(values))
	for e, v := range values {
		entries[e] = complex(min(v, 1e300), 0)
	}
	return cmat.New(size, size, entries)
}

// Block returns the top left corner of m, filled up with zeros if m is smaller.
func Block(m cmat.Matrix, rows, cols int) cmat.Matrix { return resized(m, rows, cols, 0) }

// Pad returns the square matrix with m at its top left, and I after it.
func Pad(m cmat.Matrix, size int) cmat.Matrix { return resized(m, size, size, 1) }

func resized(m cmat.Matrix, rows, cols int, diagonal complex128) cmat.Matrix {
	oldRows, oldCols := m.Dims()
	if oldRows == rows && oldCols == cols {
		return m
	}
	var buffer [16]complex128
	entries := buffer[:0]
	for i := range rows {
		for j := range cols {
			var e complex128
			if i < oldRows && j < oldCols {
				e = m.At(i, j)
			} else if i == j {
				e = diagonal
			}
			entries = append(entries, e)
		}
	}
	return cmat.New(rows, cols, entries)
}

// Abs returns the matrix of the moduli of the entries.
func Abs(m cmat.Matrix) cmat.Matrix {
	var buffer [9]complex128
	entries := m.AppendEntries(buffer[:0])
	for k, e := range entries {
		entries[k] = complex(geom.Abs(e), 0)
	}
	rows, cols := m.Dims()
	return cmat.New(rows, cols, entries)
}
