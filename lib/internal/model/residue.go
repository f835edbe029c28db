package model

import (
	"math"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/internal/posing"
	"rhp/lib/internal/wide"
)

// A Residue is the whole condition Res Φ = lim Φ·N at a point. It is the sum of as many Poles as N has rank,
// and those are next to each other in a State.
type Residue struct {
	At      complex128
	N       wide.Matrix
	LogSize float64 // as for a Pole
}

// ByPoint splits a list of poles into those at each point.
func ByPoint(poles []Pole) (groups [][]Pole) {
	for len(poles) > 0 {
		rank := 1
		for rank < len(poles) && poles[rank].At == poles[0].At {
			rank++
		}
		groups, poles = append(groups, poles[:rank:rank]), poles[rank:]
	}
	return groups
}

// ResidueOf returns the sum of the poles at one point, without their gauges.
func ResidueOf(poles []Pole) Residue {
	r := Residue{At: poles[0].At}
	for _, p := range poles {
		r.LogSize = max(r.LogSize, p.LogSize())
	}
	size, _ := poles[0].U.Dims()
	r.N = wide.Build(size, size, func(i, j int) (sum wide.Number) {
		for _, p := range poles {
			sum, _ = r.sum(sum, wide.New(p.U.At(i, 0), p.LogC).Scale(p.V.At(0, j)))
		}
		return sum
	})
	return r
}

// sum returns x + y, and the factor by which the terms exceed it. What cancels to rounding is zero,
// since a large constant would otherwise raise the rank.
func (r Residue) sum(x, y wide.Number) (sum wide.Number, loss float64) {
	if sum = x.Add(y); x.M == 0 || y.M == 0 {
		return sum, 1
	}
	rounding := posing.RankRounding
	if x.S != y.S {
		rounding += 4 * wide.Epsilon * r.LogSize
	}
	if loss = math.Exp(x.LogAbs() - sum.LogAbs()); loss*rounding >= 1 {
		return wide.Number{}, 1
	}
	return sum, loss
}

// Complement returns the Schur complement of an entry, with zeros in its row and column.
func (r Residue) Complement(row, column int) Residue {
	size, _ := r.N.Dims()
	inverse, worst := r.N.At(row, column).Inv().Scale(-1), 1.0
	r.N = wide.Build(size, size, func(i, j int) wide.Number {
		if i == row || j == column {
			return wide.Number{}
		}
		entry, loss := r.sum(r.N.At(i, j), r.N.At(i, column).Mul(inverse).Mul(r.N.At(row, j)))
		worst = max(worst, loss)
		return entry
	})
	r.LogSize += worst - 1
	return r
}

// Poles returns the terms of rank one, by elimination with complete pivoting. It gives a zero matrix one term.
// The indices of the rows and of the columns that have entries must be distinct.
func (r Residue) Poles() (poles []Pole) {
	const tie = 0.01 // in the logarithm: equal entries, which symmetries make common, keep their order under rounding
	size, _ := r.N.Dims()
	for {
		row, column := 0, 0
		for e := range size * size {
			if r.N.At(e/size, e%size).LogAbs() > r.N.At(row, column).LogAbs()+tie {
				row, column = e/size, e%size
			}
		}
		pivot, u, v := r.N.At(row, column), make([]complex128, size), make([]complex128, size)
		if pivot.M == 0 && poles != nil {
			return slices.Clip(poles)
		} else if pivot.M == 0 {
			return []Pole{{At: r.At, U: cmat.New(size, 1, u), V: cmat.New(1, size, v)}}
		}
		for k := range size {
			u[k], v[k] = r.N.At(k, column).Mul(pivot.Inv()).Value(), r.N.At(row, k).Mul(pivot.Inv()).Value()
		}
		u[row], v[column] = 1, 1
		poles = append(poles, Pole{
			At:        r.At,
			U:         cmat.New(size, 1, u),
			V:         cmat.New(1, size, v),
			LogC:      pivot.Log(),
			Cancelled: r.LogSize,
		})
		r = r.Complement(row, column)
	}
}
