package posing

import (
	"errors"
	"fmt"
	"math/cmplx"

	"rhp/lib/cmat"
	"rhp/lib/geom"
)

// A Residue is the condition that Φ·(I − exp(LogScale)·(N/(z − At) + Higher[0]/(z − At)² + …)) is
// analytic at a pole. For a simple one, that is Res Φ = lim Φ·exp(LogScale)·N.
type Residue struct {
	At       complex128
	N        cmat.Matrix
	Higher   []cmat.Matrix
	LogScale complex128
}

// Terms returns the matrices, by their order.
func (r Residue) Terms() []cmat.Matrix { return append([]cmat.Matrix{r.N}, r.Higher...) }

const (
	// RankRounding is the relative size of what counts as rounding in a residue matrix.
	RankRounding = 1e-14
	// highestOrder bounds the order of a pole. Each order loses about a digit on the circle around it.
	highestOrder = 16
)

// checkPoles returns an error for a residue condition that makes no sense.
func (p *Problem) checkPoles() error {
	if len(p.Residues) > MaxPoles {
		return fmt.Errorf("there are %d poles, which is %w of %d", len(p.Residues), ErrLimit, MaxPoles)
	}
	seen, multiple := map[complex128]int{}, 0
	for i, r := range p.Residues {
		err := r.check(p.Order)
		if j, twice := seen[r.At]; twice && err == nil {
			err = fmt.Errorf("pole %d is at the same point", j+1)
		}
		seen[r.At] = i
		for j, part := range p.Parts {
			for _, leg := range part.Legs {
				if _, on := leg.Holds(r.At); on && err == nil {
					err = fmt.Errorf("it lies on part %d, %s", j+1, part.Name)
				}
			}
		}
		if err != nil {
			return fmt.Errorf("pole %d, at z = %s: %w", i+1, geom.Show(r.At), err)
		} else if !r.Simple() {
			multiple++
		}
	}
	if most := MaxPieces / 4; multiple > most { // each becomes a circle of four arcs
		return fmt.Errorf("there are %d poles of higher order or rank, which is %w of %d", multiple, ErrLimit, most)
	}
	return nil
}

func (r Residue) check(size int) error {
	if len(r.Higher) >= highestOrder {
		return fmt.Errorf("its order is %d, %w of %d", len(r.Higher)+1, ErrLimit, highestOrder)
	}
	var terms []cmat.Matrix
	for _, n := range r.Terms() {
		if rows, cols := n.Dims(); rows != size || cols != size {
			return fmt.Errorf("its matrix is %d×%d, but the problem is %d×%d", rows, cols, size, size)
		}
		if !geom.Finite(r.At) || !geom.Finite(r.LogScale) || !n.IsFinite() {
			return errors.New("its data are not finite (AddPoleExp takes the logarithm of a huge constant)")
		}
		unit, _ := pivoted(n)
		terms = append(terms, unit)
	}
	for _, a := range terms {
		for _, b := range terms {
			if a.Mul(b).Norm() <= RankRounding*a.Norm()*b.Norm() {
				continue
			} else if len(terms) > 1 {
				return errors.New("any two of its matrices must have product zero, as those with entries in one corner have")
			}
			return errors.New("its matrix must have square zero, such as one with a single entry off the diagonal")
		}
	}
	return nil
}

// pivoted returns a matrix divided by its largest entry, and the position of that entry.
func pivoted(m cmat.Matrix) (unit cmat.Matrix, pivot int) {
	entries := m.AppendEntries(nil)
	for k, e := range entries {
		if cmplx.Abs(e) > cmplx.Abs(entries[pivot]) {
			pivot = k
		}
	}
	for k, c := 0, entries[pivot]; k < len(entries) && c != 0; k++ {
		entries[k] /= c
	}
	rows, cols := m.Dims()
	return cmat.New(rows, cols, entries), pivot
}

// OffDiagonal reports whether the entries of a square matrix lie in one block off the diagonal, in some order
// of the indices: no index has entries both in its row and in its column.
func OffDiagonal(m cmat.Matrix) bool {
	size, _ := m.Dims()
	for k := range size {
		inRow, inColumn := false, false
		for j := range size {
			inRow, inColumn = inRow || m.At(k, j) != 0, inColumn || m.At(j, k) != 0
		}
		if inRow && inColumn {
			return false
		}
	}
	return true
}

// Simple reports whether the pole has order one, and a matrix that has rank one or is OffDiagonal.
func (r Residue) Simple() bool {
	if rows, cols := r.N.Dims(); len(r.Higher) > 0 || rows != cols || rows == 0 {
		return false
	} else if OffDiagonal(r.N) {
		return true
	}
	u, v, _ := Factored(r.N)
	n, _ := pivoted(r.N)
	return u.Mul(v).Sub(n).Norm() <= RankRounding
}

// Factored writes a matrix of rank one as c·u·v, where c is its largest entry.
func Factored(m cmat.Matrix) (u, v cmat.Matrix, c complex128) {
	n, pivot := pivoted(m)
	size, _ := n.Dims()
	column, row := make([]complex128, size), make([]complex128, size)
	for k := range size {
		column[k], row[k] = n.At(k, pivot%size), n.At(pivot/size, k)
	}
	return cmat.New(size, 1, column), cmat.New(1, size, row), m.At(pivot/size, pivot%size)
}
