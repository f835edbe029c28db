package model

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"

	"rhp/lib/cmat"
	"rhp/lib/geom"
)

// A Pole is the condition Res Φ = lim Φ·c·U·V at a point, for a column U and a row V
// with V·U = 0. The constant c is kept as its logarithm, since it may overflow.
type Pole struct {
	At   complex128
	U, V cmat.Matrix
	LogC complex128

	gauge     Word    // not yet applied to U, V and LogC
	cancelled float64 // the size of the terms that have cancelled in LogC
}

// LogSize returns the size of the terms of LogC. Their rounding is the relative error of c.
func (p Pole) LogSize() float64 { return geom.Abs(p.LogC) + p.cancelled }

// padded returns the same condition in a problem with more columns.
func (p Pole) padded(size int) Pole {
	p.U, p.V = block(p.U, size, 1), block(p.V, 1, size)
	return p
}

const (
	// rankRounding is the relative size of what counts as rounding in a residue matrix.
	rankRounding = 1e-14
	// highestOrder bounds the order of a pole. Each order loses about a digit on the circle around it.
	highestOrder = 16
)

// poles checks all residue conditions, and returns the simple ones.
func (p *Posed) poles() ([]Pole, error) {
	var poles []Pole
	for i, r := range p.Residues {
		err := r.check(p.order)
		for j := range i {
			if err == nil && p.Residues[j].At == r.At {
				err = fmt.Errorf("pole %d is at the same point", j+1)
			}
		}
		for j, part := range p.Parts {
			for _, leg := range part.Legs {
				if _, on := leg.Holds(r.At); on && err == nil {
					err = fmt.Errorf("it lies on part %d, %s", j+1, part.Name)
				}
			}
		}
		if err != nil {
			return nil, fmt.Errorf("pole %d, at z = %s: %w", i+1, geom.Show(r.At), err)
		}
		if r.simple() {
			r.N = p.turned(r.N)
			pole, _ := r.factored()
			poles = append(poles, pole.padded(p.size()))
		}
	}
	return poles, nil
}

func (r Residue) check(size int) error {
	if len(r.Higher) >= highestOrder {
		return fmt.Errorf("its order is %d, past the limit of %d", len(r.Higher)+1, highestOrder)
	}
	var terms []cmat.Matrix
	for _, n := range r.terms() {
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
			if a.Mul(b).Norm() <= rankRounding*a.Norm()*b.Norm() {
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

// simple reports whether the pole has order one and rank at most one.
func (r Residue) simple() bool {
	if rows, cols := r.N.Dims(); len(r.Higher) > 0 || rows != cols || rows == 0 {
		return false
	}
	_, exact := r.factored()
	return exact
}

// factored returns the pole with the row and the column of the largest entry of N, and whether that is all of N.
func (r Residue) factored() (pole Pole, exact bool) {
	n, pivot := pivoted(r.N)
	size, _ := n.Dims()
	u, v := make([]complex128, size), make([]complex128, size)
	for k := range size {
		u[k], v[k] = n.At(k, pivot%size), n.At(pivot/size, k)
	}
	pole = Pole{At: r.At, U: cmat.New(size, 1, u), V: cmat.New(1, size, v)}
	if c := r.N.At(pivot/size, pivot%size); c != 0 { // a constant that has underflowed leaves no pole at all
		pole.LogC = r.LogScale + cmplx.Log(c)
	}
	return pole, pole.U.Mul(pole.V).Sub(n).Norm() <= rankRounding
}

// Resolved returns the condition that Φ·Q meets, for the product Q of the gauges at the pole:
// U becomes Q⁻¹U, V becomes VQ, and 1/c grows by V·Q′·Q⁻¹·U. The radius bounds the distance
// over which Q may be sampled.
func (p Pole) Resolved(radius float64) (Pole, error) {
	if len(p.gauge) == 0 || p.U.Norm() == 0 {
		return p, nil
	}
	q := p.gauge.At(p.At)
	for range 40 {
		slope := Cauchy(p.gauge.At, p.At, radius, 1, 16)
		radius /= 2
		if slope.Sub(Cauchy(p.gauge.At, p.At, radius, 1, 16)).Norm()*radius > 1e-14*q.Norm() || !q.IsFinite() {
			continue
		}
		u, v := q.Inv().Mul(p.U), p.V.Mul(q)
		if growth := p.V.Mul(slope).Mul(u).At(0, 0); real(p.LogC) > 0 && growth != 0 {
			p.LogC = -cmplx.Log(cmplx.Exp(-p.LogC) + growth)
		} else if growth != 0 {
			p.LogC -= cmplx.Log(1 + cmplx.Exp(p.LogC)*growth)
		}
		p.U, p.V = u.Scale(complex(1/u.Norm(), 0)), v.Scale(complex(1/v.Norm(), 0))
		p.LogC += complex(math.Log(u.Norm())+math.Log(v.Norm()), 0)
		p.gauge = nil
		return p, nil
	}
	return p, fmt.Errorf("the deformation is not analytic at the pole z = %s", geom.Show(p.At))
}

// Cauchy returns the coefficient of (z − centre)^k of f, by the trapezoidal rule with n points on a circle.
func Cauchy(f Func, centre complex128, radius float64, k, n int) cmat.Matrix {
	var sum cmat.Matrix
	for j := range n {
		angle := 2 * math.Pi * (float64(j) + 0.5) / float64(n)
		term := f(centre + cmplx.Rect(radius, angle)).Scale(cmplx.Rect(math.Pow(radius, float64(-k))/float64(n), -float64(k)*angle))
		if j > 0 {
			term = term.Add(sum)
		}
		sum = term
	}
	return sum
}
