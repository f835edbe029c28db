package zla

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync"
)

// ErrSingular reports a pivot that is exactly zero or not finite.
var ErrSingular = errors.New("matrix is singular or not finite")

// LU is the factorisation PA = LU, stored in the memory of A, or its first steps.
// Its methods may be called concurrently.
//
// The columns are factored in panels. A panel of L does not follow the row
// exchanges of later panels; the solves apply them to the vector in between.
type LU struct {
	a          []complex128
	rows, cols int
	steps      int // the number of columns that are eliminated
	stride     int
	width      int          // of a panel
	pivot      []int        // step i exchanged rows i and pivot[i]
	inverse    []complex128 // 1/U[i][i], or 0 where that is out of range
	zero       [][]bool     // for each panel, the tiles of rows below it in which L is zero
}

// Eliminate overwrites the first columns of a rows×cols matrix with their LU factors, by Gaussian elimination
// with pivots from all rows, on the cores that are free. It leaves the Schur complement in the rows and
// columns from steps on. After an error the contents of a are of no use.
func Eliminate(ctx context.Context, a []complex128, rows, cols, stride, steps int) (*LU, error) {
	checkShape(len(a), rows, cols, stride)
	if steps > min(rows, cols) {
		return nil, ErrSingular
	}
	f := &LU{a: a, rows: rows, cols: cols, steps: steps, stride: stride, width: blockWidth(steps),
		pivot: make([]int, steps), inverse: make([]complex128, steps)}
	f.zero = make([][]bool, f.panels())
	if err := f.eliminate(ctx); err != nil {
		return nil, err
	}
	return f, nil
}

func (f *LU) from(i, j int) []complex128 { return f.a[i*f.stride+j:] }

func (f *LU) row(i int) []complex128 { return f.from(i, 0)[:f.cols] }

// A span is the indices from lo up to but not including hi.
type span struct{ lo, hi int }

func (s span) len() int { return s.hi - s.lo }

func (f *LU) panels() int { return (f.steps + f.width - 1) / f.width }

func (f *LU) panel(j int) span { return span{j * f.width, min((j+1)*f.width, f.steps)} }

// halve cuts a span longer than unit near its middle, at a multiple of unit.
func (s span) halve(unit int) (first, second span) {
	mid := s.lo + (s.len()/2+unit-1)/unit*unit
	return span{s.lo, mid}, span{mid, s.hi}
}

// exchange repeats the row exchanges of some steps in some columns.
func (f *LU) exchange(steps, cols span) {
	for i := steps.lo; i < steps.hi; i++ {
		if p := f.pivot[i]; p != i {
			swap(f.from(i, cols.lo)[:cols.len()], f.from(p, cols.lo)[:cols.len()])
		}
	}
}

// update applies the elimination steps of a factored panel to columns on its right.
func (f *LU) update(panel, cols span) {
	f.exchange(panel, cols)
	f.substitute(panel, cols)
	f.subtract(span{panel.hi, f.rows}, panel, cols)
}

// markZeros records where a factored panel has zeros below it. Diagonal and
// triangular jumps leave so many that skipping them saves most of the work.
func (f *LU) markZeros(j int) {
	panel := f.panel(j)
	rows, _ := active.tile()
	for i := panel.hi; i < f.rows; i += rows {
		f.zero[j] = append(f.zero[j], isZero(min(rows, f.rows-i), panel.len(), f.from(i, panel.lo), f.stride))
	}
}

// updateSparse is update for whole panel j, which skips blocks of zeros.
func (f *LU) updateSparse(j int, cols span) {
	panel := f.panel(j)
	f.exchange(panel, cols)
	if !isZero(panel.len(), cols.len(), f.from(panel.lo, cols.lo), f.stride) {
		if f.substitute(panel, cols); panel.hi == f.rows {
			return
		}
		gemm(f.rows-panel.hi, cols.len(), panel.len(), -1, f.from(panel.hi, panel.lo), f.stride,
			f.from(panel.lo, cols.lo), f.stride, f.from(panel.hi, cols.lo), f.stride, f.zero[j])
	}
}

// subtract computes A[rows, cols] −= A[rows, inner]·A[inner, cols].
func (f *LU) subtract(rows, inner, cols span) {
	Gemm(rows.len(), cols.len(), inner.len(), -1, f.from(rows.lo, inner.lo), f.stride,
		f.from(inner.lo, cols.lo), f.stride, f.from(rows.lo, cols.lo), f.stride)
}

// substitute divides A[rows, cols] from the left by the unit lower triangle of A[rows, rows].
func (f *LU) substitute(rows, cols span) {
	const direct = 6
	if rows.len() > direct {
		top, bottom := rows.halve(direct)
		f.substitute(top, cols)
		f.subtract(bottom, top, cols)
		f.substitute(bottom, cols)
		return
	}
	for i := rows.lo + 1; i < rows.hi; i++ {
		for l := rows.lo; l < i; l++ {
			Axpy(-f.from(i, l)[0], f.from(l, cols.lo)[:cols.len()], f.from(i, cols.lo))
		}
	}
}

// leafWidth is the width at which the recursion of factorPanel ends.
const leafWidth = 8

// factorPanel factors some columns from the diagonal down, by halving them
// recursively. It exchanges rows within these columns only.
func (f *LU) factorPanel(cols span) error {
	if cols.len() <= leafWidth {
		return f.factorLeaf(cols)
	}
	left, right := cols.halve(leafWidth)
	if err := f.factorPanel(left); err != nil {
		return err
	}
	f.update(left, right)
	if err := f.factorPanel(right); err != nil {
		return err
	}
	f.exchange(right, left)
	return nil
}

var leafPool = sync.Pool{New: func() any { return new([]complex128) }}

// factorLeaf is factorPanel for a few columns. It works on a transposed copy,
// where the columns are contiguous.
func (f *LU) factorLeaf(cols span) error {
	m, w := f.rows-cols.lo, cols.len()
	ld := m | 4 // keeps the columns out of each other's cache sets
	pooled := leafPool.Get().(*[]complex128)
	defer leafPool.Put(pooled)
	*pooled = slices.Grow((*pooled)[:0], w*ld)
	t := (*pooled)[:w*ld]
	corner := f.from(cols.lo, cols.lo)

	for i := range m {
		for j, v := range corner[i*f.stride:][:w] {
			t[j*ld+i] = v
		}
	}
	for j := range w {
		col := t[j*ld:][:m]
		p, size := largest(col[j:])
		if !(size > 0 && size <= math.MaxFloat64) {
			return ErrSingular
		}
		p += j
		for at := 0; at < len(t); at += ld {
			t[at+j], t[at+p] = t[at+p], t[at+j]
		}
		f.pivot[cols.lo+j] = cols.lo + p
		below := col[j+1:]
		if size > 0x1p-1000 && size < 0x1p1000 {
			f.inverse[cols.lo+j] = 1 / col[j]
			ScaleTo(below, f.inverse[cols.lo+j], below)
		} else {
			for i := range below {
				below[i] /= col[j]
			}
		}
		for at := (j+1)*ld + j; at < len(t); at += ld {
			Axpy(-t[at], below, t[at+1:])
		}
	}
	for i := range m {
		row := corner[i*f.stride:][:w]
		for j := range row {
			row[j] = t[j*ld+i]
		}
	}
	return nil
}

// largest returns the first index at which |Re x| + |Im x| is greatest, and
// that value. Comparing bit patterns makes NaN the greatest of all.
func largest(x []complex128) (index int, size float64) {
	var best uint64
	for i, v := range x {
		if bits := math.Float64bits(math.Abs(real(v)) + math.Abs(imag(v))); bits > best {
			index, best = i, bits
		}
	}
	return index, math.Float64frombits(best)
}

// divide returns v/U[i][i].
func (f *LU) divide(v complex128, i int) complex128 {
	if r := f.inverse[i]; r != 0 {
		return v * r
	}
	return v / f.from(i, i)[0]
}

// solveRows is the number of rows that substitution takes at once, as Gemv does.
const solveRows = 4

// Forward applies the elimination to a right-hand side b, which has an entry for each row.
func (f *LU) Forward(b []complex128) {
	b = prefix(b, f.rows)
	for j := range f.panels() {
		p := f.panel(j)
		for i := p.lo; i < p.hi; i++ {
			b[i], b[f.pivot[i]] = b[f.pivot[i]], b[i]
		}
		for lo := p.lo; lo < p.hi; lo += solveRows {
			hi := min(lo+solveRows, p.hi)
			Gemv(b[lo:hi], -1, f.from(lo, p.lo), f.stride, b[p.lo:lo])
			for i := lo + 1; i < hi; i++ {
				b[i] -= dotGo(b[lo:i], f.from(i, lo))
			}
		}
		if p.hi < f.rows {
			Gemv(b[p.hi:], -1, f.from(p.hi, p.lo), f.stride, b[p.lo:p.hi])
		}
	}
}

// Backward is back substitution. x has an entry for each column: for those that were eliminated
// the result of Forward, which is overwritten with the unknown, and for the others the unknown.
func (f *LU) Backward(x []complex128) {
	x = prefix(x, f.cols)
	for hi := f.steps; hi > 0; hi -= solveRows {
		lo := max(0, hi-solveRows)
		Gemv(x[lo:hi], -1, f.from(lo, hi), f.stride, x[hi:])
		for i := hi - 1; i >= lo; i-- {
			x[i] = f.divide(x[i]-dotGo(x[i+1:hi], f.from(i, i+1)), i)
		}
	}
}

// BackwardTrans is the transpose of the linear map Backward.
func (f *LU) BackwardTrans(x []complex128) {
	x = prefix(x, f.cols)
	for i := range f.steps {
		x[i] = f.divide(x[i], i)
		axpy(-x[i], f.row(i)[i+1:], x[i+1:])
	}
}

// ForwardTrans is the transpose of the linear map Forward.
func (f *LU) ForwardTrans(b []complex128) {
	b = prefix(b, f.rows)
	for j := f.panels() - 1; j >= 0; j-- {
		p := f.panel(j)
		for i := f.rows - 1; i > p.lo; i-- {
			axpy(-b[i], f.from(i, p.lo)[:min(i, p.hi)-p.lo], b[p.lo:])
		}
		for i := p.hi - 1; i >= p.lo; i-- {
			b[i], b[f.pivot[i]] = b[f.pivot[i]], b[i]
		}
	}
}
