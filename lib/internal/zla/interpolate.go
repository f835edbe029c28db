package zla

import (
	"math"
	"slices"
	"sync"
)

// crossBatch is the number of crosses that Interpolate takes before it updates the whole matrix.
// More suit the matrix kernel, and fewer keep the choice of pivots well informed.
const crossBatch = 8

var crossPool = sync.Pool{New: func() any { return new([]complex128) }}

// Interpolate computes an interpolative decomposition of the rows×cols matrix a, which it
// overwrites. It returns some columns and, in the memory of a, the len(chosen)×cols matrix t, with
//
//	a[:, j] ≈ Σ a[:, chosen[k]]·t[k, j]
//
// to within tol in the 2-norm of each row. The method is cross approximation with an explicit residual.
func Interpolate(a []complex128, rows, cols int, tol float64) (chosen []int, t []complex128) {
	checkShape(len(a), rows, cols, cols)
	pooled := crossPool.Get().(*[]complex128)
	defer crossPool.Put(pooled)
	*pooled = slices.Grow((*pooled)[:0], (min(rows, cols)+crossBatch)*cols+2*crossBatch*rows)
	work := (*pooled)[:cap(*pooled)]
	byColumns, byRows, basis := work[:crossBatch*rows], work[crossBatch*rows:], work[2*crossBatch*rows:]
	for limit := min(rows, cols); len(chosen) < limit; {
		var i int
		if rows, i = dropSmallRows(a, rows, cols, tol); rows == 0 {
			break
		}
		batch, taken := basis[len(chosen)*cols:], 0
		for ; taken < crossBatch && len(chosen) < limit; taken++ {
			row, column := batch[taken*cols:][:cols], byColumns[taken*rows:][:rows]
			copy(row, a[i*cols:])
			for k := range taken {
				axpy(-byColumns[k*rows+i], batch[k*cols:][:cols], row)
			}
			for _, j := range chosen {
				row[j] = 0
			}
			j, size := largest(row)
			if !(size > 0 && size <= math.MaxFloat64) || taken > 0 && size < tol {
				break
			}
			scale(1/row[j], row, row)
			row[j], chosen = 1, append(chosen, j)
			for l := range column {
				column[l] = a[l*cols+j]
			}
			for k := range taken {
				axpy(-batch[k*cols+j], byColumns[k*rows:][:rows], column)
			}
			for l, v := range column {
				byRows[l*crossBatch+taken] = v
			}
			pivot := column[i]
			column[i] = 0
			next, _ := largest(column)
			column[i], i = pivot, next
		}
		if taken == 0 {
			break
		}
		Gemm(rows, cols, taken, -1, byRows, crossBatch, batch, cols, a, cols)
	}
	t = a[:copy(a, basis[:len(chosen)*cols])]
	for k := len(chosen) - 2; k >= 0; k-- {
		row := t[k*cols:][:cols]
		for l := k + 1; l < len(chosen); l++ {
			axpy(-row[chosen[l]], t[l*cols:][:cols], row)
		}
	}
	return chosen, t
}

// dropSmallRows moves the rows with a norm above tol to the top, and returns their number and the largest.
func dropSmallRows(a []complex128, rows, cols int, tol float64) (kept, greatest int) {
	best := 0.0
	for kept < rows {
		row := a[kept*cols:][:cols]
		size := SquaredNorm(row)
		if !(size > tol*tol) {
			rows--
			copy(row, a[rows*cols:])
			continue
		}
		if size > best {
			best, greatest = size, kept
		}
		kept++
	}
	return kept, greatest
}
